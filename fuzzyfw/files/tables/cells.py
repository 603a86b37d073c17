"""The values of cells, read by the decimal mark of their table. See `grammar` for their forms."""

import math
from collections.abc import Iterable, Sequence
from decimal import Decimal
from itertools import chain
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.details import Stored, is_error
from fuzzyfw.files.tables.grammar import IN_DOUBT, OTHER_MARK, ParsedCell, parse_cell
from fuzzyfw.files.tables.grammar import spelt as spelt
from fuzzyfw.files.tables.grammar import split_list as split_list
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.files.tables.options import DECIMAL_MARKS, TableFile

_MISSING = {"", "-", "--", "–", "—", "?", "na", "n/a", "n.a.", "nan", "null", "none"}
_DITTO_SIGNS = (*'"“”„″〃', "''", ",,")
_DITTO_WORDS = ("ditto", "idem", "dito", "do.", "dto.", "as above", "same as above")
_DITTOS = frozenset(
    [
        *(form.format(sign) for sign in _DITTO_SIGNS for form in ("{}", "-{}-", "- {} -", "—{}—")),
        *(spell(word) for word in _DITTO_WORDS for spell in (str, str.capitalize, str.upper)),
    ]
)
_MARK_NAMES = {".": "point", ",": "comma"}
_SHAPES_BY_POINTS = {3: "triangular", 4: "trapezoidal", 5: "pentagon"}
_PERCENT = Decimal("0.01")


def is_missing(text: str) -> bool:
    """Return whether a cell is empty, or says that it has no value."""
    return text.lower() in _MISSING


def is_ditto(text: str) -> bool:
    """Return whether a cell stands for the one above it."""
    return text in _DITTOS


def fill_dittos(rows: Sequence[Row]) -> list[Row]:
    """Return the rows with each ditto mark replaced by the cell above it.

    A mark with nothing above it stays, and is refused where its cell is read.
    """
    if _DITTOS.isdisjoint(chain.from_iterable(row.cells for row in rows)):
        return list(rows)
    filled = list(rows[:1])
    for line, cells in rows[1:]:
        above = dict(enumerate(filled[-1].cells))
        copied = [(is_ditto(cell) and above.get(at)) or cell for at, cell in enumerate(cells)]
        filled.append(Row(line, copied))
    return filled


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
        """The table's decimal mark, or None if it is not known."""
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
            if news and type(text) is not Stored and (parsed := parse_cell(text)):
                for number in parsed.numbers:
                    if type(number) is not Stored and not IN_DOUBT.fullmatch(number):
                        _, mark = spelt(number) or (None, None)
                        self.marks.update(mark or "")
        if self._assumed and self.marks - {self._assumed[1]}:  # a stream learns as it goes
            raise self._doubt(self._assumed[0])

    def read(self, text: str, whole: bool = False) -> float:
        """Return the bare number in a cell, or NaN if it has none. A `whole` one is a count."""
        if type(text) is not Stored and (doubt := IN_DOUBT.fullmatch(text)):
            is_decimal = self._settle(text, doubt[1], doubt[2], whole) == doubt[1]
            text = text.replace(doubt[1], "." if is_decimal else "")
        if found := spelt(text):
            return found[0]
        if is_missing(text):
            return math.nan
        raise _not_a_number(text)

    def number(
        self, cell: str | ParsedCell, factor: Decimal | None = None, whole: bool = False
    ) -> float:
        """Return the one number in a cell, times the `factor` of its unit.

        A caller that gives a parsed cell has dealt with its unit. Text must have none.
        """
        parsed = _parsed(cell)
        if parsed.form == "odds":
            return float(factor or 1) / self._scaled(parsed.numbers[0], None, whole=True)
        if parsed.form == "about":
            warn(f"{self.file}: {shown(parsed.text)} was read as an exact number.")
        elif parsed.form not in ("number", "width"):
            raise _not_one_number(parsed)
        elif parsed.form == "width" and isinstance(cell, str):
            raise _not_a_number(cell)
        return self._scaled(parsed.numbers[0], factor, whole)

    def estimate(self, cell: str | ParsedCell, factor: Decimal | None = None) -> Any:
        """Return a cell as an input of a study: a number, or the keys of a fuzzy number.

        A caller that gives a parsed cell has dealt with its unit. Text must have none.
        """
        parsed = _parsed(cell)
        form, texts = parsed.form, parsed.numbers
        if form == "width":
            raise _not_a_number(parsed.text)
        if len(texts) == 1 or form == "unclear power":
            return self.number(parsed, factor)
        if form == "relative spread" and factor != _PERCENT:
            return {"value": self._scaled(texts[0], factor), "spread": self._scaled(texts[1], None)}
        points = [self._scaled(text, factor) for text in texts]
        if form in ("spread", "relative spread"):  # In a column of percentages, % is absolute.
            middle, width = (Decimal(repr(point)) for point in points)
            points = [float(middle - width), points[0], float(middle + width)]
        elif form == "range":
            points = [points[0], points[0], points[1], points[1]]
        if len(points) not in _SHAPES_BY_POINTS:
            hint = "Give 3, 4 or 5, or name the shape in a column 'shape'."
            raise InputError(f"{len(points)} points make no shape", hint)
        return {_SHAPES_BY_POINTS[len(points)]: points}

    def _scaled(self, text: str, factor: Decimal | None, whole: bool = False) -> float:
        number = self.read(text, whole)
        # A cell's own percent sign stands in place of the header's.
        if factor not in (None, 1) and not (text.endswith("%") and factor == _PERCENT):
            number = float(Decimal(repr(number)) * (factor or 0))
        if not math.isfinite(number):
            raise _not_a_number(text)
        return number

    def _settle(self, text: str, written: str, digits: str, whole: bool) -> str:
        """Return the decimal mark by which to read a cell in doubt."""
        if (
            not self.marks
            and whole
            and (written == "," or digits != "000" or self.separator == ";")
        ):
            return OTHER_MARK[written]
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
            f"{self.options.advice('decimal', _MARK_NAMES[OTHER_MARK[written]])}; "
            f"for {small} it is `{_MARK_NAMES[written]}`.",
        )


def _parsed(cell: str | ParsedCell) -> ParsedCell:
    """Return the parts of a cell, and refuse text that has a unit or holds no number."""
    if isinstance(cell, ParsedCell):
        return cell
    parsed = parse_cell(cell)
    if parsed is None:
        raise _not_a_number(cell)
    if parsed.unit and spelt(cell):
        cause = f"the format of the cell {shown(cell)} shows {shown(parsed.unit)} after its number"
        raise InputError(cause, "No unit is expected here. Give the cell a plain number format.")
    if parsed.unit:
        raise _not_a_number(cell)
    return parsed


def _not_a_number(text: str) -> InputError:
    if is_error(text):
        hint = "Correct its formula, or empty the cell if it has no value."
        return InputError(f"the cell holds the error {text}", hint)
    if text.startswith("="):
        hint = "Open the file in a spreadsheet program and save it again."
        return InputError(f"the formula {shown(text)} has no saved result", hint)
    if is_ditto(text):
        return InputError(f"the ditto mark {shown(text)} has no value above it", "Write the value.")
    return InputError(f"{shown(text)} is not a number", "Write the number alone.")


def _not_one_number(parsed: ParsedCell) -> InputError:
    text, first = shown(parsed.text), parsed.numbers[0][:20]
    if parsed.form in ("at most", "at least"):
        ends = f"0 to {first}" if parsed.form == "at most" else f"{first} to the highest value"
        hint = f"Write the value to use, or a range such as {ends}."
        return InputError(f"{text} is a bound, and not a value", hint)
    if parsed.form == "unclear power":
        hint = "Give each number its own power, or write brackets, as in (2.0 ± 0.5)e-3."
        return InputError(f"in {text} the power of ten may belong to one number or to both", hint)
    return InputError(f"{text} is not a number", "Write one number here, with no range or spread.")
