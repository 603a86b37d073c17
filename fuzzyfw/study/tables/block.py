"""One table of a sheet, with the names of its rows and columns as the user sees them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

from fuzzyfw.core.errors import Place
from fuzzyfw.files.tables.grid import Grid, Row, Spanned, fold
from fuzzyfw.study.tables.headers import Header, joined


@dataclass
class Block:
    """One table. Its rows are as wide as its header, and `notes` are the rows outside it."""

    grid: Grid
    kind: Any
    line: int
    headers: list[Header]
    rows: list[Row]
    notes: list[Row] = field(default_factory=list)
    left: int = 0
    """The sheet's column in which the table starts."""
    lines: Sequence[int] | None = None
    """The sheet's row for each column, if the table was transposed. Lines then count columns."""

    @property
    def short_name(self) -> str:
        """The name of the file and the sheet, without the folders."""
        sheet = f"[{self.grid.title}]" if self.grid.file.endswith(f"[{self.grid.title}]") else ""
        return PurePath(self.grid.file.removesuffix(sheet)).name + sheet

    def place(self, line: int | None = None) -> Place:
        """Return the place of a row, for a message."""
        return Place(self.grid.file, None if self.lines else line)

    def column_name(self, index: int) -> str:
        """Return a column's name on the sheet: "column B", or "row 2" in a transposed table."""
        return f"row {self.lines[index]}" if self.lines else self._column(self.left + index)

    def row_name(self, line: int) -> str:
        """Return a row's name on the sheet, such as "row 3"."""
        return self._column(line - 1) if self.lines else f"row {line}"

    def _column(self, index: int) -> str:
        letters, rest = "", index + 1
        while rest and not self.grid.separator:
            rest, digit = divmod(rest - 1, 26)
            letters = chr(ord("A") + digit) + letters
        return f"column {letters or index + 1}"

    def with_columns(self, columns: Sequence[int]) -> "Block":
        """Return a copy in which the other columns are empty."""
        kept = set(columns)
        headers = [header if at in kept else () for at, header in enumerate(self.headers)]
        rows = [
            Row(row.line, [cell if at in kept else "" for at, cell in enumerate(row.cells)])
            for row in self.rows
        ]
        return replace(self, headers=headers, rows=[row for row in rows if any(row.cells)])

    def transposed(self) -> "Block":
        """Return a copy with a row for each column. The first filled column becomes the header."""
        lines = [self.line, *(row.line for row in self.rows)]
        table = [list(map(joined, self.headers)), *(row.cells for row in self.rows)]
        columns = enumerate(zip(*table, strict=True), self.left + 1)
        top, *rows = (Row(number, list(cells)) for number, cells in columns if any(cells))
        headers: list[Header] = [("name",), *((cell,) for cell in top.cells[1:])]
        if rows and fold(rows[0].cells[0]) in ("unit", "units"):
            units = ["", *rows.pop(0).cells[1:]]
            headers = [
                (*x, f"({unit})") if unit else x for x, unit in zip(headers, units, strict=True)
            ]
        return replace(self, headers=headers, rows=rows, line=top.line, lines=lines)


def text_of(row: Row) -> str:
    """Return the cells of a row as one text."""
    return " ".join(cell for cell in row.cells if cell and type(cell) is not Spanned)


def is_lone(row: Row) -> bool:
    """Return whether a row holds one cell, perhaps merged across the table."""
    return sum(bool(cell) and type(cell) is not Spanned for cell in row.cells) == 1
