"""A table with no meaning of its own, which a model or the reader of experts gives one."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import Place
from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import Row, Spanned, fold, shown
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.files.tables.sheet import Sheet
from fuzzyfw.study.tables.block import Block, is_lone, text_of
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.free_text import FreeText, heads_free_text
from fuzzyfw.study.tables.headers import Header, chosen_for, joined
from fuzzyfw.study.tables.ledger import Ledger
from fuzzyfw.study.tables.marks import Marks
from fuzzyfw.study.tables.pooling import View, pooled
from fuzzyfw.study.tables.quantity_cells import read_quantity, refuse_unit_in_notes
from fuzzyfw.study.tables.records import words_in
from fuzzyfw.study.tables.unread import is_descriptive, report_comments_under


def renamed(headers: list[Header], options: TableFile) -> list[str]:
    """Return the headers as the option `columns` has them. That of an ignored column is empty."""
    chosen = (chosen_for(x, at, options.columns) or joined(x) for at, x in enumerate(headers))
    return ["" if fold(header) == "ignore" else header for header in chosen]


class PlainSheet(Sheet):
    """The `Sheet` that a model's plugin reads, and that of settings, scales and experts.

    `meanings` says how each row was read, by its line, where there is more to say than that it was.
    `explained_lines` are those of the notes that were taken for legends.
    """

    def __init__(self, block: Block, reading: Reading, earlier: Mapping[str, Any]) -> None:
        self.title = block.grid.title or PurePath(block.grid.file).stem
        self.earlier = earlier
        self.meanings: dict[int, str] = {}
        self.explained_lines: set[int] = set()
        self._block, self._reading = block, reading
        self._ledger = Ledger(block, reading.options, reading.is_strict)
        self._marks = Marks(block, reading, self._ledger)
        self._numerals = reading.numerals_for(block)
        self._used: dict[int, str] = {}
        self._left: dict[int, Row] = {}
        self._unread_lines: set[int] = set()
        self.headers = renamed(block.headers, reading.options)
        self.rows = self._marks.rows
        for at in self._marks.struck_columns:
            self.headers[at] = ""
            self._ledger.unread_column(at, "is struck through")
        self._empty_ignored_columns()
        while self.rows and is_lone(self.rows[-1]) and self._is_footnote(self.rows[-1]):
            block.notes.append(self.rows.pop())
        self._numerals.learn({x for row in self.rows for x in row.cells if x[:1] in "([0123456789"})

    def _empty_ignored_columns(self) -> None:
        """A reader may take a column with no header for more of its neighbour, such as Inputs."""
        headers = enumerate(self._block.headers)
        if ignored := {at for at, header in headers if joined(header) and not self.headers[at]}:
            rows = (
                Row(row.line, ["" if at in ignored else x for at, x in enumerate(row.cells)])
                for row in self.rows
            )
            self.rows = [row for row in rows if any(row.cells)]

    def _is_footnote(self, row: Row) -> bool:
        return len(self.rows) > 1 and row.line > self.rows[-2].line + 1

    def place(self, row: Row | None = None) -> Place:
        return self._block.place(row.line if row else self._block.line)

    def use(self, column: int, meaning: str) -> None:
        """Record that the column was read, and with what meaning."""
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
            for form in words_in(text, self._reading) or [self._numerals.estimate(text)]
        ]
        if len(views) == 1 and not isinstance(views[0].form, str):
            return views[0].form
        return pooled(views, self._reading.panel) if views else None

    def quantity(self, cell: str, unit: str, meaning: Meaning) -> tuple[Any, bool]:
        value, has_time = read_quantity(cell, unit, meaning, self._numerals)
        if not has_time:
            notes = [*self._block.notes, *filter(is_lone, self.rows)]
            refuse_unit_in_notes(cell, meaning, map(text_of, notes))
        return value, has_time

    def leave(self, row: Row) -> None:
        self._left[row.line] = row

    def report_comments(self) -> None:
        """Warn of comments on the cells that were read, since they may correct those cells."""
        for at, meaning in self._used.items():
            if meaning != "label":
                title = shown(joined(self._block.headers[at]))
                report_comments_under(title, [row.cells[at] for row in self.rows], self._ledger)

    def left_over(self) -> Block | None:
        """Return the rows that are to be read as inputs, with the columns that may tell of them."""
        if not self._left:
            return None
        headers: list[Header] = [
            (meaning,) if (meaning := self._used.get(at)) in ("name", "label") else header
            for at, header in enumerate(self._block.headers)
        ]
        kept = [at for at in range(len(headers)) if self._used.get(at, "name") in ("name", "label")]
        return replace(self._block, headers=headers, rows=[*self._left.values()]).with_columns(kept)

    def _report_free_text(self) -> None:
        """Quote the remarks, statuses and notes that the model has not accounted for."""
        text = FreeText(self._block, self._reading.options)
        rows = [row for row in self.rows if row.line not in self._unread_lines]
        own_rows = [row for row in rows if row.line not in self._left]
        for at, header in enumerate(self.headers):
            if self._ledger.has_column(at) or not header:
                continue
            if heads_free_text(header):
                text.add_column(at, rows)
                self._ledger.descriptive_column(at, "free text, which is not interpreted")
            elif self._left and not is_descriptive(header):
                text.add_column(at, own_rows)  # The reader of inputs never sees these rows.
        end = max((row.line for row in rows if not is_lone(row)), default=self._block.line)
        notes = (x for x in self._block.notes if x.line > end and not text_of(x).startswith("#"))
        text.add_notes([row for row in notes if row.line not in self.explained_lines])
        text.report()

    def close(self, noun: str) -> None:
        """Enter in the ledger what the table's reader has not mentioned, and close it."""
        ledger = self._ledger
        self._marks.check_columns(self._used)
        if not isinstance(self._block.kind, str):  # It is a model's table.
            self._report_free_text()
        for at, header in enumerate(self._block.headers):
            if ledger.has_column(at):
                continue
            cells = (row.cells[at] for row in self.rows)
            if joined(header) and not self.headers[at]:
                ledger.descriptive_column(at, "ignored, as asked")
            elif not self._left and any(x and type(x) is not Spanned for x in cells):
                if is_descriptive(joined(header)):
                    ledger.descriptive_column(at)
                else:
                    ledger.unread_column(at)
        for row in self.rows:
            if row.line not in self._left and row.line not in self._unread_lines:
                name = next(filter(None, row.cells))
                ledger.read_row(row.line, name, self.meanings.get(row.line, "read"))
        lines = ledger.close(noun)
        if self._block.kind != "settings":  # whose two columns say nothing worth a line
            self._reading.summary += lines
