"""A pandas DataFrame as a table."""

from numbers import Real
from typing import Any

from fuzzyfw.files.tables.grid import Grid, Row, Stored

FRAME = "the DataFrame"


class Frame:
    """A copy of a DataFrame's cells. The header is line 0, and its rows count from 1."""

    def __init__(self, rows: tuple[Row, ...]) -> None:
        self.rows = rows

    @staticmethod
    def of(frame: Any) -> "Frame":
        """Return a copy of a DataFrame. An index that holds names becomes a column."""
        index = frame.index
        if any(index.names) or index.inferred_type == "string":
            frame = frame.rename_axis([x or "name" for x in index.names])
            frame = frame.reset_index(drop=set(frame.index.names) <= set(frame.columns))
        cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
        lines = [list(map(str, frame.columns)), *cells]
        return Frame(tuple(Row(i, list(map(_text, row))) for i, row in enumerate(lines)))

    def grid(self) -> Grid:
        return Grid(FRAME, "", [Row(line, list(cells)) for line, cells in self.rows], None)

    def __repr__(self) -> str:
        return f"a DataFrame of {len(self.rows) - 1} rows"


def _text(cell: Any) -> str:
    if isinstance(cell, Real) and not isinstance(cell, bool):
        return Stored(str(cell).removesuffix(".0"))
    return str(cell).strip()
