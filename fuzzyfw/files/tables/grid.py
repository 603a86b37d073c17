"""Rows of text cells, whatever kind of file they came from."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.details import Spanned as Spanned
from fuzzyfw.files.tables.details import Stored as Stored

HEADER_ROWS = 200  # the header is looked for in so many rows
MOST_CELLS = 20_000_000

_NOT_A_LETTER = re.compile(r"[\W_]+")
_UNIT = re.compile(r"(.+?)\s*(?:[(\[](.*)[)\]]|(?:\bin )?(%))\s*", re.DOTALL)
_COMMENT = re.compile(r"#(?:[ #]|$)")


class Merge(NamedTuple):
    """A range of merged cells. Rows count from 1 and columns from 0; both ends are included."""

    top: int
    left: int
    bottom: int
    right: int


class Row(NamedTuple):
    line: int
    cells: list[str]


class Grid(NamedTuple):
    """All filled rows of a text file or of a sheet. Only a text file has a `separator`."""

    file: str
    title: str
    rows: list[Row]
    separator: str | None = None
    shows_formats: bool = True
    """False where a cell that is shown as 5% cannot be told from one shown as 0.05."""
    is_hidden: bool = False


class Batch(NamedTuple):
    """Consecutive rows. Where each is one line of a text file, `texts` holds those lines."""

    lines: Sequence[int]
    cells: Callable[[], Iterable[list[str]]]
    texts: list[str] | None = None

    @classmethod
    def of(cls, rows: list[Row]) -> "Batch":
        return cls([row.line for row in rows], lambda: (row.cells for row in rows))


IsHeader: TypeAlias = Callable[[list[str], list[Row]], bool]
"""Whether these cells head the table that is sought, given the next few rows."""


class NoHeader(Exception):
    """No row passed for a header. `rows` are the first ones, split in each way that was tried."""

    def __init__(self, rows: list[Row]) -> None:
        self.rows = rows


@dataclass
class StreamedTable:
    """A header, and the rows below it in batches. A workbook has no `separator`."""

    file: str
    header: Row
    batches: Iterator[Batch]
    separator: str | None = None
    above: Sequence[Row] = ()
    sheet: str = ""

    def place(self, line: int | None = None) -> Place:
        return Place(self.file, line)

    def rows(self, batch: Batch) -> Iterator[Row]:
        """Yield the rows that hold data, trimmed, and as wide as the header."""
        header = self.header.cells
        width = len(header)
        self.check_cells(len(batch.lines))
        for line, raw in zip(batch.lines, batch.cells(), strict=True):
            cells = list(map(str.strip, raw)) if self.separator else raw
            is_lone_gap = width == 1 and self.separator and raw == [""]  # pandas writes NaN so
            if not (any(cells) or is_lone_gap) or self._is_comment(cells, line):
                continue
            if len(cells) != width:
                self._check_overflow(cells[width:], line)
                cells = cells[:width] + [""] * (width - len(cells))
            if cells != header:  # files joined end to end repeat it
                yield Row(line, cells)

    def _is_comment(self, cells: list[str], line: int) -> bool:
        width = len(self.header.cells)
        if not is_comment(cells, width, is_text=bool(self.separator)):
            return False
        if len(cells) == width > 1 and all(re.match(r"[-+]?\.?\d", cell) for cell in cells[1:]):
            warn(f"{self.file}: rows that begin with '# ' were taken for comments, and skipped.")
        return True

    def check_cells(self, rows: int) -> None:
        """Refuse too many cells. Short rows are padded, so a small file could fill the memory."""
        if rows * len(self.header.cells) > MOST_CELLS:
            raise too_many_cells(self.file)

    def _check_overflow(self, extra: list[str], line: int) -> None:
        refuse_split_cell(extra, self.separator, self.place(line))
        if any(extra):
            warn(f"{self.file}: cells to the right of the last header were ignored.")


def refuse_split_cell(extra: list[str], separator: str | None, place: Place) -> None:
    """Refuse numbers to the right of the header, where a decimal comma has split a cell."""
    if separator in (",", " ") and any(re.match(r"[-+]?\.?\d", cell) for cell in extra):
        hint = f"Put a cell that holds '{separator}' in quotes, or write decimal points."
        raise InputError("this row has more cells than the header", hint, place=place)


def too_many_cells(file: str) -> InputError:
    cause = f"the table is over the limit of {MOST_CELLS:,} cells"
    return InputError(cause, "Remove columns, or split it.", place=Place(file))


def is_comment(cells: list[str], width: int = 0, is_text: bool = True) -> bool:
    """Return whether a row is a comment, under a header of `width` cells.

    A name may begin with # too. In a workbook it does so if the row has other cells. In a text
    file, where rows are often commented out, it must also be a number, as in `# 2 bearing`.
    """
    if cells[0][:1] != "#" or not _COMMENT.match(cells[0]):
        return False
    others = [cell for cell in cells[1:] if cell and type(cell) is not Spanned]
    if not is_text:
        return not others
    # Prose has commas too, but is not made of numbers and short words.
    holds_data = any(len(cell) < 3 or cell[0].isdigit() for cell in others)
    return not (holds_data and len(cells) >= width and re.match(r"# \d{1,3}\b", cells[0]))


def cell_text(value: object) -> str:
    """Return the text of a value that a workbook stored."""
    if type(value) in (int, float):
        return Stored(repr(value).removesuffix(".0"))
    return "" if value is None else str(value).strip()


def find_header(rows: Iterable[Row], is_header: IsHeader) -> Row | None:
    """Return the first row that passes for the header. Those above it are titles."""
    filled = [row for row in rows if any(row.cells)]
    for index, row in enumerate(filled):
        if is_header(row.cells, filled[index + 1 : index + 6]):
            return row
    return None


def fold(text: str) -> str:
    """Return a header without its letter case, spaces and punctuation."""
    return _NOT_A_LETTER.sub("", unicodedata.normalize("NFKC", text).casefold())


def split_unit(header: str) -> tuple[str, str]:
    """Return the words and the unit of a header such as `Exposure (h)`."""
    found = _UNIT.fullmatch(header[:200].replace("\uff08", "(").replace("\uff09", ")"))
    return (found[1], (found[2] or found[3] or "").strip()) if found else (header, "")


def shown(text: str) -> str:
    """Return a cell in quotes, short enough for a message."""
    text = " ".join(text.split())
    return f"'{text}'" if len(text) <= 60 else f"'{text[:57]}...'"
