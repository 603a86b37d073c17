"""The files that a study draws on."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.study.definition import Definition, read_definition


def files_read(definition: Definition, chained: dict[Path, None] | None = None) -> list[Path]:
    """Return the paths of the study, its tables, models and plugins, and of chained studies."""
    seen = {} if chained is None else chained
    places = dict.fromkeys(place.file for place in definition.document.places.values())
    named = (Path(x) if Path(x).is_file() else Path(re.sub(r"\[[^[]*\]$", "", x)) for x in places)
    plugins = (Path(x) for x in definition.registry.plugins if isinstance(x, str | Path))
    files = [*definition.files, *filter(Path.is_file, named), *plugins]
    for name in _studies_named(definition.document.data):
        path = definition.folder / name
        if path.is_file() and path.resolve() not in seen:
            seen[path.resolve()] = None
            files.append(path)
            with suppress(FuzzyfwError):  # an input that the model does not use may be faulty
                files += files_read(read_definition([path], definition.registry), seen)
    return list({file.resolve(): file for file in files}.values())


def _studies_named(written: Any) -> Iterator[str]:
    """Yield the file name under each `study` key, at any depth of the written data."""
    if isinstance(written, dict) and isinstance(written.get("study"), str):
        yield written["study"]
    elif isinstance(written, dict | list):
        for item in written.values() if isinstance(written, dict) else written:
            yield from _studies_named(item)
