"""What it costs that a row, a column or a cell is struck through, hidden or commented out.

A struck row or column was withdrawn by its author, so it is left out. A hidden one may only be
filtered from view, so it is read. Both are guesses, and get a warning. This holds in every table.
"""

from collections.abc import Iterable

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.tables.cells import spelt
from fuzzyfw.files.tables.details import NO_DETAILS, details_of, is_struck_row
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.study.tables.block import Block
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import joined
from fuzzyfw.study.tables.ledger import Ledger


class Marks:
    """The `rows` of a table that stand, and its `struck_columns`."""

    def __init__(self, block: Block, reading: Reading, ledger: Ledger) -> None:
        self._block, self._reading, self._ledger = block, reading, ledger
        self._marked: list[Row] = []  # the standing rows in which some cell has details
        self.rows = list(block.rows)
        if reading.options.rows or not block.grid.separator:
            self.rows = [row for row in block.rows if self._stands(row)]
        self.struck_columns = [at for at in range(len(block.headers)) if self._is_struck_column(at)]
        block.notes = [row for row in block.notes if self._note_stands(row)]

    def _stands(self, row: Row) -> bool:
        choice = self._reading.choice_for(row)
        if choice == "ignore":
            self._ledger.read_row(row.line, "", "ignored, as asked")
            return False
        if choice or all(details_of(cell) is NO_DETAILS for cell in row.cells):
            return True
        if is_struck_row(row.cells):
            self._ledger.unread_row(row, "is struck through")
            names = (cell for cell in row.cells if cell and not spelt(cell))
            if name := next(names, None):
                advice = self._reading.options.advice_for("rows", str(row.line), "input")
                self._reading.struck_names[str(name)] = self._block.place(row.line), advice
            return False
        filled = [cell for cell in row.cells if cell]
        if filled and all(details_of(cell).hidden for cell in filled):
            self._ledger.warn_about(shown(filled[0]), "these hidden rows were read like the others")
        self._marked.append(row)
        return True

    def _is_struck_column(self, at: int) -> bool:
        header = [part for part in self._block.headers[at] if part][-1:]
        return bool(header) and is_struck_row(header)

    def _note_stands(self, row: Row) -> bool:
        if self._reading.choice_for(row) == "ignore" or is_struck_row(row.cells):
            return False
        is_full = len(row.cells) == len(self._block.headers) and row.line > self._block.line
        if is_full and row.cells[0][:1] == "#" and any(map(spelt, row.cells[1:])):
            self._ledger.unread_row(row, "begins with '#', like a comment,")
            return False
        return True

    def check_columns(self, read: Iterable[int]) -> None:
        """Refuse a struck cell in a column that was read, and report such a column if hidden."""
        for at in read if self._marked else ():
            title = shown(joined(self._block.headers[at]))
            cells = [(row, row.cells[at]) for row in self._marked if row.cells[at]]
            for row, cell in cells:
                if details_of(cell).is_struck:
                    cause = f"{shown(cell)} under {title} is struck through, but its row is not"
                    hint = "Write the value that holds, or strike the whole row through."
                    raise InputError(cause, hint, place=self._block.place(row.line))
            if any(
                details_of(cell).hidden == ("row" if self._block.lines else "column")
                for _, cell in cells
            ):
                self._ledger.warn_about(title, "these hidden columns were read like the others")
