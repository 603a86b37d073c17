"""A study's keys, gathered from its file, its tables, its model files and the command line."""

import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias, cast

from fuzzyfw.core.errors import InputError, Place, inside, listing
from fuzzyfw.core.notes import Notes, taking_notes, warn
from fuzzyfw.files.document import Document
from fuzzyfw.files.documents import read_document
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.files.foreign import refuse_foreign_file
from fuzzyfw.files.validation import check_keys, shown, validated
from fuzzyfw.host.method import blaming, choice_of, fault_of, options_of
from fuzzyfw.host.models import Format, Model
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.settings import KEYS, apply_setting, overlaid, split_path
from fuzzyfw.study.times import parse_times
from fuzzyfw.study.with_units import StudyUnits

FORMAT = 1
STUDY_SUFFIXES = (".yaml", ".yml", ".toml", ".json")
TABLE_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv")

Source: TypeAlias = str | os.PathLike[str] | Mapping[str, Any]
DocumentKeys: TypeAlias = dict[str, str | float | list[str | float] | None]
Assumptions: TypeAlias = str | list[str]


@dataclass(frozen=True)
class Definition:
    """`document` is whole: it names no table or model file. `files` are those that were read."""

    document: Document
    title: str
    path: Path | None
    files: tuple[Path, ...]
    times: tuple[float, ...]
    spread: float | None
    registry: Registry
    notes: Notes
    borrowed: frozenset[str]
    """The inputs that came from tables and model files, which may well hold more than is used."""
    review: Callable[[Any], list[str]] | None = None
    """That of the model file's Document, until it has been called."""
    reading: tuple[str, ...] = ()
    """A few lines that tell the user how the tables were read."""
    strict: bool = False
    """Whether every guess about a table, and every part that was not read, is refused."""
    read_at: int = field(default_factory=time.time_ns, compare=False)
    """When the files had been read, so that a later edit is not taken for what was used."""

    @property
    def folder(self) -> Path:
        """Return the folder that the study's relative paths start from."""
        return self.path.parent if self.path else Path()

    @property
    def time_unit(self) -> str | None:
        """Return the unit of the study's times, such as "hours", or None if it has none."""
        return _time_unit(self.document.data, self.registry)

    def section(self, key: str) -> dict[str, Any]:
        """Return the mapping under a key at the study's top, or an empty one."""
        return self.document.data.get(key) or {}


def read_definition(
    sources: Sequence[object],
    registry: Registry,
    *,
    settings: Mapping[str, Any] | None = None,
    spread: float | None = None,
    strict: bool = False,
) -> Definition:
    """Return the whole study that `sources` give: a study, model files, or both."""
    spread = from_python(spread)
    if spread is not None and not (isinstance(spread, int | float) and 0 <= spread < math.inf):
        raise InputError(
            f"the spread cannot be {shown(spread)}", "Give a share, such as 0.2 or 20%."
        )
    with taking_notes() as first_notes:
        document, path, model_files = _study_and_model_files(sources, registry)
    paths = [(split_path(key), value) for key, value in (settings or {}).items()]
    changes = [(keys, from_python(value, tuple(keys))) for keys, value in paths]
    early = [change for change in changes if not _is_applied_last(change[0])]
    is_workbook = path is not None and path.suffix.lower() in TABLE_SUFFIXES
    for keys, value in early:
        if not is_workbook or keys[0] in ("data", "scale", "time_unit") or keys == ["times"]:
            _apply(document, keys, value, registry)
    folder, review, finish = path.parent if path else Path(), None, None
    with taking_notes() as notes, document.placing_errors():
        first_notes.repeat()
        _check_top_keys(document, registry)
        own = set(document.data.get("inputs") or ())
        document, reading = _with_tables(
            document, folder, registry, model_files, is_workbook=is_workbook, strict=strict
        )
    for keys, value in early if is_workbook else ():
        if keys[0] != "data":
            _apply(document, keys, value, registry)
    with taking_notes() as model_notes, document.placing_errors():
        notes.repeat()
        times = _checked_times(document, registry)
        model_files = _named_model_files(document, folder) + model_files
        if model_files:
            choice = document.data.get("model", {}).pop("format", None)
            model = _read_model(
                model_files, times, registry, choice, document.data.get("model", {})
            )
            _warn_of_replacing(model, document, [keys for keys, _ in changes])
            document, review, finish = overlaid(model, document), model.review, model.finish
        borrowed = frozenset(document.data.get("inputs") or ()) - own
    for keys, value in changes:
        if _is_applied_last(keys):
            _apply(document, keys, value, registry)
    with document.placing_errors():
        times = _checked_times(document, registry)
        if finish and "model" in document.data:
            finish(document.data)
    files = (*([path] if path else []), *model_files)
    title = str(document.data.get("title") or (files[0].stem if files else "Study"))
    return Definition(
        document,
        title,
        path,
        files,
        times,
        spread,
        registry,
        model_notes,
        borrowed,
        review,
        reading,
        strict,
    )


def _is_applied_last(keys: list[str]) -> bool:
    """Return whether a setting must wait until the tables and model files are read.

    Such a setting may name something that they define, and that name may hold dots.
    """
    deep_in_model = keys[0] == "model" and len(keys) > 3 and keys[1] not in ("file", "format")
    return keys[0] in ("inputs", "experts") or deep_in_model


def format_of(path: Path, registry: Registry) -> Format | None:
    """Return the installed format that reads this file's suffix, or None if there is none."""
    suffix = path.suffix.lower()
    if suffix in STUDY_SUFFIXES:  # whatever a format claims; a study can still name that format
        return None
    found = [
        (entry.package, name)
        for entry, name in zip(registry.of_kind("format"), registry.names("format"), strict=True)
        if suffix in getattr(entry.method, "suffixes", ())
    ]
    if len(found) > 1:
        cause = f"{listing(package for package, _ in found)} each read {suffix} files"
        hint = f"Pick one in a study, with model: {{file: ..., format: {found[0][1]}}}."
        raise InputError(cause, hint, place=Place(str(path)))
    return registry.create(Format, found[0][1]) if found else None


def _study_and_model_files(
    given: Sequence[object], registry: Registry
) -> tuple[Document, Path | None, list[Path]]:
    """Return the study's document, its path if it has one, and the model files given."""
    sources = [_as_path_or_keys(source, registry) for source in given]
    models = [
        Path(source)
        for source in sources
        if not isinstance(source, Mapping) and format_of(Path(source), registry)
    ]
    studies = [s for s in sources if isinstance(s, Mapping) or Path(s) not in models]
    if len(studies) > 1 or not sources:
        cause = f"give one study at a time, not {listing(map(shown, map(str, studies))) or 'none'}"
        raise InputError(cause, "Only the files of one model can be given together.")
    if not studies:
        return Document({}, {(): Place(str(models[0]))}), None, models
    if isinstance(studies[0], Mapping):
        return Document(from_python(studies[0]), {(): Place("")}), None, models
    path = Path(studies[0])
    if path.suffix.lower() in TABLE_SUFFIXES:
        return Document({"data": {"file": path.name}}, {(): Place(str(path))}), path, models
    return _read_study(path, registry), path, models


def _as_path_or_keys(source: object, registry: Registry) -> Source:
    """Return a path or a mapping unchanged, and another library's object as a study's keys."""
    if isinstance(source, str | os.PathLike | Mapping):
        return source
    for entry in registry.of_kind("model"):
        if (keys := cast(type[Model], entry.method).study_from(source)) is not None:
            return keys
    cause = f"no installed plugin can load a {type(source).__name__}"
    raise InputError(cause, "Give a file's path, or a study's keys as a dict.")


def _read_study(path: Path, registry: Registry) -> Document:
    """Return the document in a study file.

    A file with an unknown suffix counts as a study only if it reads as one in YAML.
    """
    if path.suffix.lower() in (*STUDY_SUFFIXES, "") or not path.is_file():
        return read_document(path)
    reason = ""
    try:
        if not (document := read_document(path)).data.keys().isdisjoint(KEYS):
            return document
    except InputError as error:
        line = f" at line {error.place.line}" if error.place and error.place.line else ""
        reason = f" Read as YAML, it fails{line}: {error.cause}."
    refuse_foreign_file(path)
    hint = f"Studies and models end in {listing([*STUDY_SUFFIXES, *_format_suffixes(registry)])}."
    cause = f"no installed format reads the suffix '{path.suffix}'"
    raise InputError(cause, hint + reason, place=Place(str(path)))


def _format_suffixes(registry: Registry) -> list[str]:
    """Return the file suffixes that the installed formats read."""
    return [
        x for entry in registry.of_kind("format") for x in getattr(entry.method, "suffixes", ())
    ]


def _checked_times(document: Document, registry: Registry) -> tuple[float, ...]:
    """Check the keys at the study's top, and return its times, which are left without units."""
    _check_top_keys(document, registry)
    data = document.data
    units = StudyUnits(_time_unit(data, registry))
    with inside("times"):
        if "times" in data:
            data["times"] = units.times(data["times"])
        return parse_times(data.get("times"))


def _time_unit(data: Mapping[str, Any], registry: Registry) -> str | None:
    """Return the unit of time that the study names, or else its model's default, or None."""
    if "time_unit" in data:
        from fuzzyfw.study.units import time_named

        with inside("time_unit"):
            return time_named(validated(data["time_unit"], str))
    kind = data.get("model", {}).get("kind")
    models = (x for x in registry.of_kind("model") if kind in (x.name, f"{x.package}:{x.name}"))
    return next((cast(type[Model], x.method).default_time_unit for x in models), None)


def _check_top_keys(document: Document, registry: Registry) -> None:
    """Check the keys at the study's top, and drop the empty ones."""
    data = document.data
    if "command" in data and ("runs" in data or "provenance" in data):
        advice = (
            "Name the study that made it, or read it with `fuzzyfw show`. "
            "In Python, the result of fuzzyfw.open_result can be an input."
        )
        raise InputError("this is a stored result, not a study", advice)
    if data.get("format", FORMAT) != FORMAT:
        cause = f"this release reads format {FORMAT}, not {shown(data['format'])}"
        raise InputError(cause, "Upgrade fuzzyfw, or correct the number.", at=("format",))
    check_keys(
        data, [*KEYS, *registry.names("assessment"), *(["$schema"] if "$schema" in data else [])]
    )
    for key in [key for key, value in data.items() if value is None]:
        del data[key]
    for key in ("inputs", "model", "methods"):
        with inside(key):
            validated(data.get(key, {}), dict)
    with inside("labels"):
        validated(data.get("labels", {}), dict[str, str | float | None])
    for key, hint in (
        ("document", DocumentKeys),
        ("assumptions", Assumptions),
        ("studies", dict[str, dict[str, Any]]),
    ):
        if key in data:
            with inside(key):
                validated(data[key], hint)


def _with_tables(
    document: Document,
    folder: Path,
    registry: Registry,
    model_files: list[Path],
    *,
    is_workbook: bool,
    strict: bool,
) -> tuple[Document, tuple[str, ...]]:
    """Return the study with the keys of its tables, and the lines that say how they were read."""
    if "data" not in document.data:
        return document, ()
    from fuzzyfw.files.tables.options import StudyWorkbook, TableFile
    from fuzzyfw.study.tables.reader import TableReader

    written = document.data.pop("data")
    unit = _time_unit(document.data, registry)
    reader = TableReader(document.data | ({"time_unit": unit} if unit else {}), registry, strict)
    reader.mention_files(_named_model_files(document, folder, keep=True) + model_files)
    with taking_notes() as notes:
        tables = reader.read_files(written, folder, StudyWorkbook if is_workbook else TableFile)
    if strict and notes.warnings:
        cause = "a strict reading refuses what is guessed or not read: " + " ".join(notes.warnings)
        hint = "Correct the table, or settle each point with its options, such as `columns`."
        raise InputError(cause.removesuffix("."), hint)
    notes.repeat()
    for own in reader.time_units:
        stated = unit if "time_unit" in document.data else tables.data.setdefault("time_unit", own)
        if own != stated:
            cause = f"the study's times are in {stated}, but a table's `time_unit` is {own}"
            raise InputError(cause, "Name one unit, at the top of the study.", at=("time_unit",))
    return overlaid(tables, document, registry.names("shape")), tuple(reader.summary)


def _warn_of_replacing(model: Document, study: Document, settings: list[list[str]]) -> None:
    """Give the model file's warning for each of its inputs that a study or setting replaces."""
    paths = [f"{'.'.join(keys[1:])}." for keys in settings if keys[0] == "inputs"]
    for name, warning in model.if_replaced.items():
        if name in study.data.get("inputs", ()) or any(x.startswith(f"{name}.") for x in paths):
            warn(warning)


def _named_model_files(document: Document, folder: Path, keep: bool = False) -> list[Path]:
    """Return the paths under `model.file`, and remove that key unless `keep` is true."""
    with inside("model", "file"):
        model = document.data.get("model", {})
        named = validated((model.get if keep else model.pop)("file", []), str | list[str])
    return [folder / name for name in ([named] if isinstance(named, str) else named)]


def _read_model(
    files: list[Path],
    times: Sequence[float],
    registry: Registry,
    choice: Any,
    keys: Mapping[str, Any],
) -> Document:
    """Return the document that the chosen format, or that of their suffix, reads from files."""
    with inside("model", "format"):
        if (
            isinstance(choice, Mapping)
            and "name" not in choice
            and (by_suffix := format_of(files[0], registry))
        ):
            choice = {"name": choice_of(by_suffix)["name"], **choice}
        readers = [
            registry.create(Format, choice) if choice else format_of(f, registry) for f in files
        ]
    reader = readers[0]
    if reader is None or any(type(other) is not type(reader) for other in readers):
        refuse_foreign_file(files[0])
        cause = f"no one format reads {listing(file.name for file in files)}"
        raise InputError(
            cause,
            f"Model files end in {listing(_format_suffixes(registry))}.",
            at=("model", "file"),
        )
    if len(files) > 1 and not reader.joins_files:
        cause = f"a model in the format '{reader.name}' cannot be spread over several files"
        raise InputError(cause, "Name one at a time.", place=Place(str(files[1])))
    try:
        with blaming(reader):
            document = reader.for_model(keys).read(files, times)
    except InputError:
        refuse_foreign_file(files[0])  # XMLBIF, for one, shares its suffixes with other formats
        raise
    if not isinstance(document, Document) or not isinstance(document.data, dict):
        raise fault_of(reader, f"returned {document!r:.60}, not a Document of a study's keys")
    document.places.setdefault(("model",), Place(str(files[0])))
    return document


def _apply(document: Document, keys: list[str], value: Any, registry: Registry) -> None:
    """Apply a setting, and keep an assessment's first option where it was written alone."""
    head, written = keys[0], document.data.get(keys[0])
    is_alone = not isinstance(written, Mapping | bool | None)
    if (
        len(keys) > 1
        and is_alone
        and not keys[1].isdecimal()
        and head in registry.names("assessment")
    ):
        options = options_of(registry.find("assessment", head).method)
        document.data[head] = dict(zip(options, [written], strict=False))
    apply_setting(document, keys, value)
