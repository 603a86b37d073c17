"""A workbook's sheet of targets, with one target in each row."""

import re
from collections.abc import Sequence
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.grid import Stored, fold, shown
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.study.tables.headers import split_header

_TITLES = re.compile(r"(?:reliability|safety|risk)?(?:targets?|requirements?|goals?)")
_HEADERS = {
    "output": re.compile(r"outputs?|results?|measures?|quantity|metric"),
    "time": re.compile(r"(?:at|mission)?time"),
    "at_most": re.compile(r"atmost|max(?:imum)?|upperlimit|nomorethan"),
    "at_least": re.compile(r"atleast|min(?:imum)?|lowerlimit|nolessthan"),
    "limit": re.compile(r"limit|target|requirement"),
    "sil": re.compile(r"(?:target|required)?sil"),
    "mode": re.compile(r"(?:demand)?mode"),
    "confidence": re.compile(r"confidence(?:level)?"),
}
_LIMITS = {"at_most", "at_least", "limit", "sil"}
_WITH_SIDE = re.compile(
    r"(?i)(?:(?P<at_most><=|≤|at most)|(?P<at_least>>=|≥|at least)|(?P<sil>sil)) *(?P<figure>.+)"
)


def is_targets(title: str, headers: Sequence[str]) -> bool:
    """Return whether a table holds targets, by its sheet's title or by headers only they have."""
    keys = {_key_of(header) for header in headers}
    if _TITLES.fullmatch(fold(title)):
        return not keys.isdisjoint(_LIMITS)
    words = {fold(split_header(header)[0]) for header in headers}
    return "output" in words and not words.isdisjoint(("atmost", "atleast"))


def read_targets(sheet: Sheet) -> Document:
    """Return the study's `targets`. The assessment itself checks what the cells say."""
    columns: dict[str, int] = {}
    for at, header in enumerate(sheet.headers):
        if key := _key_of(header):
            if columns.setdefault(key, at) != at:
                cause = f"{shown(sheet.headers[columns[key]])} and {shown(header)} say one thing"
                raise InputError(cause, "Keep one column.", place=sheet.place())
            sheet.use(at, key.replace("_", " "))
    document = Document({"targets": []})
    for index, row in enumerate(sheet.rows):
        target: dict[str, Any] = {}
        try:
            for column, at in columns.items():
                if not is_missing(row.cells[at]):
                    key, value = _entry(sheet, column, row.cells[at], sheet.headers[at])
                    if target.setdefault(key, value) != value:
                        raise InputError("this row has two limits", "Give each a row of its own.")
        except InputError as error:
            raise InputError(error.cause, error.hint, place=sheet.place(row)) from None
        document.data["targets"].append(target)
        document.places["targets", index] = sheet.place(row)
    return document


def _key_of(header: str) -> str | None:
    """Return the key of a target that a column with this header holds, or None."""
    words = fold(split_header(header)[0])
    return next((key for key, pattern in _HEADERS.items() if pattern.fullmatch(words)), None)


def _entry(sheet: Sheet, key: str, text: str, header: str) -> tuple[str, Any]:
    """Return the key and the value that a cell gives, with any unit in the column's header."""
    if key == "output":
        return key, str(text)
    if key == "mode":
        return key, "-".join(text.lower().split())
    if found := _WITH_SIDE.fullmatch(text):
        side = next(name for name in ("at_most", "at_least", "sil") if found[name])
        if key not in ("limit", side):
            raise InputError(f"{shown(text)} does not belong under {shown(header)}", "Move it.")
        key, text = side, found["figure"]
    elif key == "limit":
        cause = f"{shown(text)} does not say whether it is an upper or a lower limit"
        raise InputError(cause, "Write <= or >= before it, or head the column At most or At least.")
    if not spelt(text):
        return key, str(text)  # It may have a unit of its own.
    number = sheet.input(text)
    unit = " ".join([*split_header(header)[1], *(["%"] if header.endswith("%") else [])])
    if not unit or not isinstance(number, int | float):
        return key, number
    if unit == "%":
        # A cell in the format of a percentage stores 90% as 0.9.
        if "%" in text or (key == "confidence" and number < 1):
            return key, number
        if isinstance(text, Stored) and number <= 1:
            cause = f"{text} under {shown(header)} may mean {text}% or {100 * number:.12g}%"
            raise InputError(cause, "Take the % out of the header, and write it in the cells.")
        return key, float(f"{number / 100:.15g}")
    return key, f"{number!r} {unit}"
