"""A table of named columns, from which each format takes the columns that it shows."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fuzzyfw.core.notes import Table


@dataclass(frozen=True)
class ResultTable:
    """Columns of equal length, by name. A cell is a number, a text, a tuple of names or None."""

    title: str
    columns: Mapping[str, Sequence[Any]]

    @classmethod
    def from_rows(cls, title: str, rows: Iterable[Mapping[str, Any]]) -> "ResultTable":
        """Return the table with a column for each key of the rows, in order of appearance."""
        listed = list(rows)
        keys = dict.fromkeys(key for row in listed for key in row)
        return cls(title, {key: [row.get(key) for row in listed] for key in keys})

    @classmethod
    def from_table(cls, table: Table) -> "ResultTable":
        """Return a table of rows as named columns. A repeated heading is given a number."""
        columns: dict[str, list[Any]] = {}
        for index, heading in enumerate(table.columns):
            name = f"{heading} ({index + 1})" if heading in columns else heading
            columns[name] = [row[index] for row in table.rows]
        return cls(table.title, columns)

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def rows(self) -> list[dict[str, Any]]:
        """Return each row as a mapping from the columns' names to its cells."""
        cells = zip(*self.columns.values(), strict=True)
        return [dict(zip(self.columns, row, strict=True)) for row in cells]

    def select(self, *names: str) -> "ResultTable":
        """Return a table of these columns in this order, leaving out any that it does not have."""
        return ResultTable(self.title, {x: self.columns[x] for x in names if x in self.columns})

    def without(self, *names: str) -> "ResultTable":
        """Return a table of all the columns but these."""
        return self.select(*(name for name in self.columns if name not in names))

    def with_first(self, *names: str) -> "ResultTable":
        """Return the table with these columns moved to the front."""
        return self.select(*names, *self.columns)

    def with_last(self, *names: str) -> "ResultTable":
        """Return the table with these columns moved to the end."""
        return self.select(*self.without(*names).columns, *names)

    def with_columns(self, columns: Mapping[str, Sequence[Any]]) -> "ResultTable":
        """Return the table with these columns added, or put in place of those of their names."""
        return ResultTable(self.title, {**self.columns, **columns})

    def renamed(self, names: Mapping[str, str]) -> "ResultTable":
        """Return the table with each column that is a key of `names` under its new name."""
        return ResultTable(self.title, {names.get(k, k): x for k, x in self.columns.items()})

    def take(self, indices: Sequence[int]) -> "ResultTable":
        """Return a table of the rows at these positions."""
        taken = {name: [cells[i] for i in indices] for name, cells in self.columns.items()}
        return ResultTable(self.title, taken)

    def head(self, most: int | None) -> "ResultTable":
        """Return a table of the first `most` rows, or of all of them if that is None."""
        return ResultTable(self.title, {name: x[:most] for name, x in self.columns.items()})

    def without_empty_columns(self) -> "ResultTable":
        """Return a table of the columns that have at least one cell with something in it."""
        columns = self.columns.items()
        return self.select(*(k for k, cells in columns if any(x not in (None, "") for x in cells)))

    def as_table(self, title: str | None = None) -> Table:
        """Return the headings and the rows, as the writers of text, pages and sheets take them."""
        rows = [list(row) for row in zip(*self.columns.values(), strict=True)]
        return Table(self.title if title is None else title, list(self.columns), rows)
