"""A workbook's sheets of settings and of the scale of opinions."""

import re
from collections.abc import Container, Sequence
from typing import Any

from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.document import Document
from fuzzyfw.files.documents import parse_value
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.files.tables.cells import is_missing, spelt, split_list
from fuzzyfw.files.tables.grid import Row, Stored, fold, shown
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.study.choices import METHOD_KEYS, NUMBER_KEYS
from fuzzyfw.study.settings import KEYS, split_path
from fuzzyfw.study.tables.headers import split_header
from fuzzyfw.study.tables.merging import given_twice
from fuzzyfw.study.tables.plain import PlainSheet
from fuzzyfw.study.tables.vocabulary import STATISTICS, key_of
from fuzzyfw.study.units import is_unit, time_named

_PATHS = {
    **{fold(key): ["methods", key] for key in (*METHOD_KEYS, *NUMBER_KEYS)},
    **{key: ["times"] for key in ("time", "missiontime", "missiontimes")},
    **{key: ["model", "top"] for key in ("top", "topevent", "topgate")},
    **{key: ["model", "kind"] for key in ("model", "kind", "modelkind", "modeltype")},
    **{key: ["title"] for key in ("name", "study", "studyname", "studytitle")},
    "confidencelevel": ["methods", "confidence"],
    "defuzzification": ["methods", "defuzzifier"],
    "aggregation": ["methods", "aggregator"],
    "timeunit": ["data", "time_unit"],
}
_REMARKS = re.compile(
    r"authors?|analyst|date|rev(?:ision)?|version|project|client|site|plant|notes?|comments?"
    r"|description|status|document(?:no|number)?|\w+edby"
)
_TITLES = re.compile(r"(?:study|run|analysis)?(?:settings?|options|setup|config(?:uration)?)")
_WORDS = re.compile(r"words?|(?:linguistic|verbal)\w*|terms?")
_SHORT_WORDS = re.compile(r"abbr\w*|symbols?|codes?|short\w*|labels?|names?|ratings?|levels?")


def is_settings(title: str, headers: Sequence[str]) -> bool:
    """Return whether a sheet's title and a table's headers are those of settings."""
    first, second, *_ = [*filter(None, headers), "", ""]
    if fold(first) in ("setting", "settings", "key", "option") and fold(second) == "value":
        return True
    is_pair = fold(second) == "value" or _path_of(first) is not None
    return bool(_TITLES.fullmatch(fold(title)) and second and is_pair)


def is_prose_setting(row: Row, table_cells: Container[str]) -> bool:
    """Return whether a row of settings may speak of the units in the tables of inputs.

    A key such as `model.transitions` with its value and no remark speaks only of that key, unless
    it is the label of a name that stands in those tables.
    """
    key, *others = [cell for cell in row.cells if cell] or [""]
    section, _, name = key.partition(".")
    if section == "assumptions":
        return False
    if name and section in KEYS and len(others) == 1:
        return section == "labels" and name in table_cells
    return True


def read_settings(sheet: PlainSheet, line: int, assessments: Sequence[str] = ()) -> Document:
    """Return the study's keys, one from each row. The header, on `line`, may be such a row."""
    key_at, value_at, *others = (at for at, header in enumerate(sheet.headers) if header)
    unit_at = next((at for at in others if fold(sheet.headers[at]) in ("unit", "units")), None)
    for at in others:
        if at == unit_at:
            sheet.use(at, "unit")
        else:
            sheet.describe(at)
    sheet.use(key_at, "key")
    sheet.use(value_at, "value")
    has_header = fold(sheet.headers[value_at]) == "value"
    document = Document({})
    for row in sheet.rows if has_header else [Row(line, list(sheet.headers)), *sheet.rows]:
        key, text = row.cells[key_at], row.cells[value_at]
        if not text or (_REMARKS.fullmatch(fold(key)) and not key.startswith("document.")):
            sheet.meanings[row.line] = "a remark" if text else "empty"
            continue
        try:
            if (path := _path_of(key, assessments)) is None:
                names = [*KEYS, *METHOD_KEYS, *NUMBER_KEYS, *assessments, "top event", "time unit"]
                raise unknown("setting", key, names)
            if path == ["times"]:
                beside = row.cells[value_at + 1 :][:1] if unit_at is None else [row.cells[unit_at]]
                text, unit = _times_and_unit(text, [*split_header(key)[1], *beside])
                stated = [*split_header(key)[1], "" if unit_at is None else row.cells[unit_at]]
                if unit := unit or next((x for x in stated if not is_missing(x)), None):
                    _put(document, ["data", "time_unit"], time_named(unit))
            _put(document, path, value := _value(sheet, path, text))
            sheet.meanings[row.line] = f"{'.'.join(path)}: {dump_value(value)}"[:200]
        except InputError as error:
            raise InputError(error.cause, error.hint, place=sheet.place(row)) from None
        document.places[tuple(path)] = sheet.place(row)
        document.places.setdefault((path[0],), sheet.place(row))
    return document


def _path_of(key: str, assessments: Sequence[str] = ()) -> list[str] | None:
    if path := _PATHS.get(fold(split_header(key)[0]).removesuffix("method")):
        return path
    first, *rest = split_path(key) if key.strip(".[] ") else [""]
    section = fold(split_header(first)[0])
    if named := [name for name in assessments if fold(name) == fold(first)]:
        return [first if first in named else named[0], *rest]
    if section in KEYS:
        return [section, *rest]
    return ["methods", section, *rest] if section in METHOD_KEYS else None


def _times_and_unit(text: str, beside: list[str]) -> tuple[str, str | None]:
    found = re.fullmatch(r"(.*\d) *([a-zA-Z]+)", text)
    if found:
        return found[1], found[2]
    return text, next(filter(is_unit, beside), None)


def _value(sheet: Sheet, path: list[str], text: str) -> Any:
    if path[0] in ("title", "labels") and len(path) == 1 + (path[0] == "labels"):
        return str(text)
    if path[0] in ("document", "assumptions") and text[0] not in "{[":
        return str(text)
    if path == ["times"] and text[0] not in "{[":
        return [sheet.input(part) for part in split_list(text)]
    if type(text) is Stored or (spelt(text) and parse_number(text) is None):
        number = sheet.input(text) if type(text) is not Stored else parse_number(text)
        return int(text) if text.lstrip("-").isdecimal() else number
    value = {"True": True, "False": False}.get(text) or parse_value(text)
    is_name = path[-1] == "kind" or (path[0] == "methods" and len(path) == 2)
    return (
        value.lower().replace(" ", "-")
        if is_name and isinstance(value, str) and (" " in value or value.istitle())
        else value
    )


def _put(document: Document, path: list[str], value: Any) -> None:
    holder = document.data
    for key in path[:-1]:
        if isinstance(holder.get(key), str) and path[0] == "methods":
            holder[key] = {"name": holder[key]}
        holder = holder.setdefault(key, {})
        if not isinstance(holder, dict):
            raise InputError(f"'{key}' has a value already", "Keep one row.")
    if path == ["assumptions"]:  # each may have a row of its own
        holder.setdefault(path[0], []).extend(value if isinstance(value, list) else [value])
        return
    earlier = holder.setdefault(path[-1], value)
    if isinstance(earlier, dict) and isinstance(value, dict):
        earlier.update(value)
    elif earlier != value:
        raise InputError(f"{shown('.'.join(path))} is set twice", "Keep one row.")


def is_scale(title: str, headers: Sequence[str], below: Sequence[Row]) -> bool:
    """Return whether a table gives the words of a scale of opinions with their points."""
    words = [fold(split_header(header.partition(" / ")[0])[0]) for header in headers if header]
    if len(words) < 2 or not below or any(key_of(x) in ("expert", "opinion") for x in words):
        return False
    is_titled = "scale" in fold(title) and key_of(words[0]) not in STATISTICS
    has_events = any(
        key_of(x) == "name" and not _SHORT_WORDS.fullmatch(x) and x != "no" for x in words
    )
    is_named = any(map(_WORDS.fullmatch, words[:2])) or is_titled
    return is_named and not has_events and bool(_points_at(headers, below))


def _points_at(headers: Sequence[str], rows: Sequence[Row]) -> list[int]:
    """Return the columns of a scale's points: those so headed, and unheaded ones after them."""
    found: list[int] = []
    for at in range(max(len(row.cells) for row in rows)):
        header = headers[at] if at < len(headers) else ""
        cells = [row.cells[at] for row in rows[:5] if at < len(row.cells) and row.cells[at]]
        keys = {key_of(split_header(part)[0]) for part in header.split(" / ")}
        is_point = not keys.isdisjoint(STATISTICS) or re.fullmatch(r"[pxm]\d", fold(header))
        is_list = bool(cells) and len(split_list(cells[0])) > 2
        follows = not header and found[-1:] == [at - 1]
        if cells and spelt(split_list(cells[0])[0]) and (is_point or is_list or follows):
            found.append(at)
    return found


def read_scale(sheet: Sheet) -> Document:
    """Return the scale. Each row has a word, perhaps an abbreviation too, and its points."""
    points = _points_at(sheet.headers, sheet.rows)
    words = [fold(split_header(header)[0]) for header in sheet.headers]
    names = [at for at, x in enumerate(words) if _WORDS.fullmatch(x) or _SHORT_WORDS.fullmatch(x)]
    names = [at for at in names if at not in points] or [next(i for i, x in enumerate(words) if x)]
    for at in (*names, *points):
        sheet.use(at, "word" if at in names else "points")
    document = Document({"scale": {}})
    for row in sheet.rows:
        cells = [row.cells[at] for at in points if not is_missing(row.cells[at])]
        try:
            number = (
                sheet.input(cells[0] if len(cells) == 1 else f"({'; '.join(cells)})")
                if cells
                else None
            )
        except InputError as error:
            raise InputError(error.cause, error.hint, place=sheet.place(row)) from None
        for at in names if cells else ():
            spelt_out, asides = split_header(row.cells[at])
            for word in filter(None, (spelt_out, *asides)):
                own = next(iter(number.values())) if isinstance(number, dict) else number
                if document.data["scale"].setdefault(str(word), own) != own:
                    raise given_twice(word, document.places["scale", word], sheet.place(row))
                document.places["scale", word] = sheet.place(row)
    return document
