"""A table with no meaning of its own, which a model or the reader of experts gives one."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from fuzzyfw.core.errors import Place
from fuzzyfw.files.tables.cells import is_missing, split_list
from fuzzyfw.files.tables.grid import Row, Spanned, fold
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.study.tables.block import Block, is_lone
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import Header, chosen_for, joined
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.tables.pooling import View, pooled


def renamed(headers: list[Header], options: TableFile) -> list[str]:
    """The headers as the option `columns` has them. That of an ignored column is empty."""
    chosen = (chosen_for(x, at, options.columns) or joined(x) for at, x in enumerate(headers))
    return ["" if fold(header) == "ignore" else header for header in chosen]


class PlainSheet(Sheet):
    def __init__(self, block: Block, reading: Reading, earlier: Mapping[str, Any]) -> None:
        self.title = block.grid.title or PurePath(block.grid.file).stem
        self.earlier = earlier
        self._ledger = Ledger(block, reading.options)
        self._unread_lines: set[int] = set()
        self._block, self._reading = block, reading
        self._reader = reading.cell_reader(block)
        self._used: dict[int, str] = {}
        self._left: dict[int, Row] = {}
        self.meanings: dict[int, str] = {}
        """How each row was read, by its line, where there is more to say than that it was."""
        self.headers = renamed(block.headers, reading.options)
        self.rows = [x for x in block.rows if reading.choice_for(x) != "ignore"]
        while self.rows and is_lone(self.rows[-1]) and self._is_footnote(self.rows[-1]):
            block.notes.append(self.rows.pop())
        cells = {cell for row in self.rows for cell in row.cells if cell[:1] in "([0123456789"}
        self._reader.numerals.learn(part for cell in cells if cell for part in split_list(cell))

    def _is_footnote(self, row: Row) -> bool:
        return len(self.rows) > 1 and row.line > self.rows[-2].line + 1

    def place(self, row: Row | None = None) -> Place:
        return self._block.place(row.line if row else self._block.line)

    def use(self, column: int, meaning: str) -> None:
        self._used[column] = meaning
        self._ledger.read_column(column, meaning)

    def describe(self, column: int) -> None:
        self._ledger.descriptive_column(column)

    def leave_unread(self, part: int | Row, reason: str, remedy: str = "") -> None:
        if isinstance(part, int):
            self._ledger.unread_column(part, reason, remedy)
        else:
            self._unread_lines.add(part.line)
            self._ledger.unread_row(part, reason, remedy)

    def summarise(self, sentence: str) -> None:
        self._ledger.summarise(sentence)

    def input(self, cells: str | Mapping[str, str]) -> Any:
        given = cells.items() if isinstance(cells, Mapping) else [(None, cells)]
        views = [
            View(expert, form, None, self._block.place())
            for expert, text in given
            if not is_missing(text)
            for form in self._reader.views(text)
        ]
        if len(views) == 1 and not isinstance(views[0].form, str):
            return views[0].form
        return pooled(views, self._reading.panel) if views else None

    def leave(self, row: Row) -> None:
        self._left[row.line] = row

    def left_over(self) -> Block | None:
        """The rows that are to be read as inputs, with the columns that may tell of them."""
        if not self._left:
            return None
        headers: list[Header] = [
            (meaning,) if (meaning := self._used.get(at)) in ("name", "label") else header
            for at, header in enumerate(self._block.headers)
        ]
        kept = [at for at in range(len(headers)) if self._used.get(at, "name") in ("name", "label")]
        return replace(self._block, headers=headers, rows=[*self._left.values()]).with_columns(kept)

    def close(self, noun: str) -> None:
        """Enter in the ledger what the table's reader has not mentioned, and close it."""
        ledger = self._ledger
        for at, header in enumerate(self._block.headers):
            if ledger.has_column(at):
                continue
            cells = (row.cells[at] for row in self.rows)
            if joined(header) and not self.headers[at]:
                ledger.descriptive_column(at, "ignored, as asked")
            elif not self._left and any(x and type(x) is not Spanned for x in cells):
                ledger.unread_column(at)
        for row in self.rows:
            if row.line not in self._left and row.line not in self._unread_lines:
                name = next(filter(None, row.cells))
                ledger.read_row(row.line, name, self.meanings.get(row.line, "read"))
        self._reading.summary += ledger.close(noun)
