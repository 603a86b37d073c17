"""The files that a study draws on."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.study.definition import Definition, read_definition

_TABLE_NAME = re.compile(r"(?i).*\.(?:[ct]sv|txt|dat|xls[xm]?|ods)")


def files_read(definition: Definition, chained: dict[Path, None] | None = None) -> list[Path]:
    """Return the paths of the study, its tables, models and plugins, and of chained studies."""
    seen = {} if chained is None else chained
    places = dict.fromkeys(place.file for place in definition.document.places.values())
    named = (Path(x) if Path(x).is_file() else Path(re.sub(r"\[[^[]*\]$", "", x)) for x in places)
    plugins = (Path(x) for x in definition.registry.plugins if isinstance(x, str | Path))
    files = [*definition.files, *filter(Path.is_file, named), *plugins]
    for name in _studies_named(definition.document.data):
        path = definition.folder / name
        if name in definition.section("studies"):
            continue
        if path.is_file() and path.resolve() not in seen:
            seen[path.resolve()] = None
            files.append(path)
            with suppress(FuzzyfwError):  # an input that the model does not use may be faulty
                files += files_read(_read_whole(path, definition), seen)
    return list({file.resolve(): file for file in files}.values())


def chained_studies(definition: Definition) -> dict[str, Any]:
    """Return the keys of every study that this one draws on, by its path from this one's folder.

    Each has its tables and model written into it, as the key `studies` needs.
    """
    found = dict(definition.section("studies"))
    own = {key: x for key, x in definition.document.data.items() if key != "studies"}
    waiting = [("", own), *found.items()]
    for parent, keys in waiting:
        for name in _studies_named(keys):
            path = Path(os.path.normpath(Path(parent).parent / name)).as_posix()
            if path in found or not os.path.isfile(definition.folder / path):  # noqa: PTH113
                continue
            with suppress(FuzzyfwError):  # an input that the model does not use may be faulty
                inner = _read_whole(definition.folder / path, definition)
                found[path] = inner.document.data
                waiting.append((path, found[path]))
    return found


def _read_whole(path: Path, parent: Definition) -> Definition:
    """Return a chained study with the tables of its fits, which only building its model reads."""
    definition = read_definition([path], parent.registry)
    if _names_table([definition.section("inputs"), definition.section("model")]):
        from fuzzyfw.study.analysis import Analysis

        with suppress(FuzzyfwError):  # an input that the model does not use may be faulty
            return Analysis(definition).definition
    return definition


def _names_table(written: Any) -> bool:
    """Return whether a key `file` or a table's file name stands at any depth of the data."""
    if isinstance(written, dict):
        return "file" in written or _names_table(list(written.values()))
    if isinstance(written, list):
        return any(_names_table(x) for x in written if isinstance(x, dict | list | str))
    return isinstance(written, str) and bool(_TABLE_NAME.fullmatch(written))


def _studies_named(written: Any) -> Iterator[str]:
    """Yield the file name under each `study` key, at any depth of the written data."""
    if isinstance(written, dict) and isinstance(written.get("study"), str):
        yield written["study"]
    elif isinstance(written, dict | list):
        for item in written.values() if isinstance(written, dict) else written:
            if isinstance(item, dict | list):  # a sample may have a million numbers
                yield from _studies_named(item)
