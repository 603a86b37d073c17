"""The ledger: every column and row of a table ends as read, descriptive or unread.

`report_unread` alone decides what an unread part costs. Warnings that arise while tables are read
are all guesses or unread parts, so the strict mode turns each of them into a refusal.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.core.notes import Cell, show, warn
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.block import Block, text_of
from fuzzyfw.study.tables.headers import joined

LEDGER_HEADINGS = ("where", "holds", "read as")
MOST_ROWS_APART = 60  # in a longer table, like rows are listed together
_MOST_LISTED = 200
_MOST_COLUMNS_IN_SUMMARY = 12


def report_unread(cause: str, place: Place, remedy: str = "", way_to_ignore: str = "") -> None:
    """Refuse a part that was not read if it may bear on the answer, and else warn of it.

    A part may bear on the answer when the caller has a `remedy`, which says how to have it read.
    The way to ignore it always comes second.
    """
    if not remedy:
        warn(f"{place.file}: {cause}.")
        return
    last_resort = f" If it has no bearing on the answer, use {way_to_ignore}."
    raise InputError(cause, remedy + (last_resort if way_to_ignore else ""), place=place)


class _ColumnEntry(NamedTuple):
    status: Literal["read", "descriptive", "unread"]
    text: str


@dataclass(order=True)
class _RowRun:
    """A row, or several consecutive rows that were read alike."""

    line: int
    name: str
    meaning: str
    last_line: int = 0
    last_name: str = ""


class Ledger:
    """What became of each column and row of one table. Call `close` when it has been read."""

    def __init__(self, block: Block, options: TableFile, is_strict: bool) -> None:
        self._block, self._options, self._is_strict = block, options, is_strict
        self._columns: dict[int, _ColumnEntry] = {}
        self._runs: list[_RowRun] = []
        self._notes: dict[int, str] = {}
        self._is_long = len(block.rows) > MOST_ROWS_APART
        self._subjects_by_warning: dict[str, dict[str, None]] = {}
        self._sentences: list[str] = []

    def has_column(self, index: int) -> bool:
        """Return whether the column has been entered."""
        return index in self._columns

    def read_column(self, index: int, meaning: str) -> None:
        """Enter a column that was read, with what it was read as."""
        self._columns[index] = _ColumnEntry("read", meaning)

    def descriptive_column(self, index: int, reason: str = "descriptive") -> None:
        """Enter a column that cannot change the answer. It costs nothing."""
        self._columns[index] = _ColumnEntry("descriptive", reason)

    def unread_column(self, index: int, reason: str = "", remedy: str = "") -> None:
        """Enter a column that was not read. `reason` completes "the column 'X' ..."."""
        header, title = joined(self._block.headers[index]), self._title(index)
        self._columns[index] = _ColumnEntry("unread", f"ignored: it {reason or 'is unknown'}")
        subject = f"the column {title}" if header else title
        if remedy:
            advice = self._options.advice_for("columns", header or f"column {index + 1}", "ignore")
            report_unread(
                f"{subject} {reason}", self._block.place(self._block.line), remedy, advice
            )
        elif reason:
            report_unread(f"{subject} {reason}, and was ignored", self._block.place())
        else:
            self.warn_about(title, "these columns are not understood, and were ignored")

    def doubtful_column(self, index: int, way_to_read: str) -> None:
        """Enter an unknown column whose cells alone suggest a meaning. It costs a warning."""
        header = joined(self._block.headers[index]) or f"column {index + 1}"
        self._columns[index] = _ColumnEntry("unread", "ignored: it is unknown")
        advice = self._options.advice_for("columns", header, "ignore")
        cause = (
            f"the column {self._title(index)} is not understood, and was ignored. {way_to_read} "
            f"If it has no bearing on the answer, use {advice}"
        )
        report_unread(cause, self._block.place())

    def read_row(self, line: int, name: str, meaning: str) -> None:
        """Enter a row that was read, or that only describes."""
        if self._is_long and self._runs and (last := self._runs[-1]).meaning == meaning:
            last.last_line, last.last_name = line, name
        elif len(self._runs) <= _MOST_LISTED:
            self._runs.append(_RowRun(line, name, meaning))

    def unread_row(self, row: Row, reason: str, remedy: str = "") -> None:
        """Enter a row that was not read. `reason` completes "the row 'X' ..."."""
        name = next(filter(None, row.cells), "")
        if row not in self._block.notes[:_MOST_LISTED]:
            self.read_row(row.line, name, f"ignored: it {reason}")
        else:
            self.read_note(row.line, f"ignored: it {reason}")
        if remedy:
            advice = self._options.advice_for("rows", str(row.line), "ignore")
            place = self._block.place(row.line)
            report_unread(f"the row {shown(name)} {reason}", place, remedy, advice)
        else:
            subject = f"{shown(name)} ({self._block.row_name(row.line)})"
            self.warn_about(subject, f"a row that {reason} was ignored")

    def read_note(self, line: int, meaning: str) -> None:
        """Enter a title or a note that was read, such as one that states a unit."""
        self._notes[line] = meaning

    def warn_about(self, subject: str, warning: str) -> None:
        """Add a subject to a warning, which is given once for all its subjects."""
        self._subjects_by_warning.setdefault(warning, {})[subject] = None

    def assume(self, assumption: str) -> None:
        """Enter a guess so usual that only a strict reading objects to it."""
        if self._is_strict:
            report_unread(assumption, self._block.place())

    def summarise(self, sentence: str) -> None:
        """Add a sentence to the reading that is shown below the results."""
        self._sentences.append(sentence)

    def close(self, noun: str) -> list[str]:
        """Give the warnings and the full ledger, and return the few lines of the reading."""
        for warning, subjects in self._subjects_by_warning.items():
            report_unread(f"{warning}: {listing(subjects)}", self._block.place())
        show(f"{self._block.grid.file} was read as {noun}", LEDGER_HEADINGS, self._as_rows())
        return [
            f"{self._block.short_name} holds {noun}: {self._columns_in_words()}.",
            *self._sentences,
        ]

    def _title(self, index: int) -> str:
        header = joined(self._block.headers[index])
        return shown(header) if header else self._block.column_name(index)

    def _columns_in_words(self) -> str:
        entries = sorted(self._columns.items())
        parts = [f"{self._title(at)} as {x.text}" for at, x in entries if x.status == "read"]
        if (more := len(parts) - _MOST_COLUMNS_IN_SUMMARY) > 0:
            parts[_MOST_COLUMNS_IN_SUMMARY:] = [f"{more} more columns"]
        if others := [self._title(at) for at, x in entries if x.status != "read"]:
            parts.append(f"not used: {listing(others)}")
        return "; ".join(parts)

    def _as_rows(self) -> list[list[Cell]]:
        block = self._block
        rows: list[list[Cell]] = [
            [block.column_name(index), _short(joined(block.headers[index])), entry.text]
            for index, entry in sorted(self._columns.items())
        ]
        for note in block.notes[:_MOST_LISTED]:
            meaning = self._notes.get(note.line, "a title or a note")
            rows.append([f"row {note.line}", _short(text_of(note)), meaning])
        for run in sorted(self._runs[:_MOST_LISTED]):
            where, name = block.row_name(run.line), _short(run.name)
            if run.last_line:
                where += " to " + block.row_name(run.last_line).partition(" ")[2]
                name += f" ... {_short(run.last_name)}"
            rows.append([where, name, self._notes.get(run.line, run.meaning)])
        for run in self._runs[_MOST_LISTED:]:
            rows.append([f"from {block.row_name(run.line)}", "...", "too varied to list"])
        return rows


def _short(text: str) -> str:
    return shown(text)[1:-1]
