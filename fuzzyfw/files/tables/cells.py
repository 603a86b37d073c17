"""Numbers in cells, with a decimal point or comma and any grouping of thousands."""

import math
import re
from collections.abc import Iterable

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.tables.details import is_error
from fuzzyfw.files.tables.grid import Stored, shown
from fuzzyfw.files.tables.options import DECIMAL_MARKS, TableFile

_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none"}
_OTHER = {".": ",", ",": "."}
_MARK_NAMES = {".": "point", ",": "comma"}
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?")
_IN_DOUBT = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])(\d{3})")
_GROUPED = re.compile(  # groups of two are India's
    r"([-+−]?)([1-9]\d{0,2}([.,'\u2019 \xa0\u202f\u2009])(?:\d{2}\3|\d{3}\3)*\d{3})(?!\d|\3)(.*)"
)
# Copied from a PDF, 10⁻³ loses its raised position. Alone, 10-12 might be a range.
_PASTED_POWER = re.compile(r"(?:(?<=\d) ?[×xX*·⋅∙] ?10 ?\^? ?|^10(?=.\d$))\(?[-−–] ?(\d\d?)\)?$")


def is_missing(text: str) -> bool:
    return text.lower() in _MISSING


def spelt(text: str) -> tuple[float, str | None] | None:
    """The number in a cell, and the decimal mark that its spelling shows. `1,234` gives 1.234."""
    if _PLAIN.fullmatch(text):
        return float(text), "." if "." in text else None
    grouped = None if _IN_DOUBT.fullmatch(text) else _GROUPED.fullmatch(text)
    mark = None
    if grouped and not (grouped[3] in _OTHER and _is_lone_group(grouped)):
        sign, digits, between, rest = grouped.groups()
        text, mark = sign + digits.replace(between, "") + rest, _OTHER.get(between)
    plain = text.replace(",", ".")
    if (number := parse_number(plain)) is None and (power := _PASTED_POWER.search(plain)):
        number = parse_number(f"{plain[: power.start()] or 1}e-{power[1]}")
    if number is None:
        return None
    return number, "," if "," in text else "." if "." in text else mark


def split_list(text: str) -> list[str]:
    """The items of a cell such as `(0.1, 0.2, 0.3)` or `0,1; 0,2; 0,3`, or else the cell alone."""
    if spelt(text) and (len(re.findall("[ ,]", text)) < 2 or not re.fullmatch(r"[\d., ]+", text)):
        return [text]
    inner = text.strip("()[]{}<>⟨⟩ ")
    for between in (r"[;|\n]", r",\s", r"\s(?!%)", ","):
        if len(parts := [part.strip() for part in re.split(between, inner) if part.strip()]) > 1:
            return parts
    return [text]


def _is_lone_group(grouped: re.Match[str]) -> bool:
    """In `1.234e-5` and `12,345%` the mark is a decimal one."""
    return grouped[2].count(grouped[3]) == 1 and not grouped[4].startswith(_OTHER[grouped[3]])


class Numerals:
    """Reads the numbers of one table. Those that are beyond doubt settle those like `1,234`."""

    def __init__(self, options: TableFile, file: str, separator: str | None) -> None:
        self.options = options
        self.file = file
        self.separator = separator
        self.marks = {DECIMAL_MARKS[options.decimal]} if options.decimal else set()
        self._assumed: tuple[str, str] | None = None  # the first cell in doubt, and its mark

    @property
    def mark(self) -> str | None:
        """The table's decimal mark, where it is known."""
        if not self.marks and self.separator == ",":
            return "."
        return next(iter(self.marks)) if len(self.marks) == 1 else None

    def learn(self, cells: Iterable[str]) -> None:
        """Take note of the decimal marks in cells that should hold numbers."""
        if self.options.decimal:
            return
        for text in cells:
            news = ("," in text and "," not in self.marks) or (
                "." in text and "." not in self.marks
            )
            if news and type(text) is not Stored and not _IN_DOUBT.fullmatch(text):
                _, mark = spelt(text) or (None, None)
                self.marks.update(mark or "")
        if self._assumed and self.marks - {self._assumed[1]}:  # a stream learns as it goes
            raise self._doubt(self._assumed[0])

    def read(self, text: str, whole: bool = False) -> float:
        """The number in a cell, or NaN if it is missing. A `whole` number is a count."""
        if type(text) is not Stored and (doubt := _IN_DOUBT.fullmatch(text)):
            is_decimal = self._settle(text, doubt[1], doubt[2], whole) == doubt[1]
            text = text.replace(doubt[1], "." if is_decimal else "")
        if found := spelt(text):
            return found[0]
        if is_missing(text):
            return math.nan
        if is_error(text):
            hint = "Correct its formula, or empty the cell if it has no value."
            raise InputError(f"the cell holds the error {text}", hint)
        if text.startswith("="):
            hint = "Open the file in a spreadsheet program and save it again."
            raise InputError(f"the formula {shown(text)} has no saved result", hint)
        raise InputError(f"{shown(text)} is not a number", "Write the number alone.")

    def _settle(self, text: str, written: str, digits: str, whole: bool) -> str:
        """The decimal mark by which to read a cell in doubt."""
        if (
            not self.marks
            and whole
            and (written == "," or digits != "000" or self.separator == ";")
        ):
            return _OTHER[written]
        if len(self.marks) == 1:
            (mark,) = self.marks
        elif self.marks or written == "," or self.separator == ";":
            raise self._doubt(text)
        else:
            mark = "."
            if self.separator != "," and not self._assumed:
                advice = self.options.advice("decimal", "comma")
                warn(f"{self.file}: '{text}' was read with a decimal point. If not, use {advice}.")
        self._assumed = self._assumed or (text, mark)
        return mark

    def _doubt(self, text: str) -> InputError:
        written = "," if "," in text else "."
        small, large = text.replace(",", ".").rstrip("0").rstrip("."), text.replace(written, "")
        return InputError(
            f"'{text}' may be {small} or {large}",
            f"For {large} name the decimal mark with "
            f"{self.options.advice('decimal', _MARK_NAMES[_OTHER[written]])}; "
            f"for {small} it is `{_MARK_NAMES[written]}`.",
        )
