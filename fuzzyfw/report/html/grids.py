"""Tables as a page holds them: worded, with keys to sort by, and in parts where too wide."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report.lettering import breadth
from fuzzyfw.results.text import figure

_MOST_ROWS = 5000
_ROOMY, _TIGHT = 94, 110  # the page's breadth in digits, in the usual and in the small type
_MOST_PARTS = 10
_FIGURES = re.compile(r"[\[<]?(-?(?:inf|\d[\d.]*(?:e[-+]?\d+)?))(?:%.*|, \S+\])?")
_LONGEST_UNBROKEN = 16
_LONGEST_UNBROKEN_KEY = 36


class Entry(NamedTuple):
    """`key` is the number to sort by, which may have more digits than the text."""

    text: str
    key: str

    @property
    def pieces(self) -> list[str]:
        """Return the text of a study's key, split after each dot if it is too long for a line."""
        is_long = len(self.text) > _LONGEST_UNBROKEN_KEY
        return re.split(r"(?<=\.)", self.text) if is_long else [self.text]


class Column(NamedTuple):
    heading: str
    look: str
    breadth: float
    least: float
    """Its breadth when its lines are broken wherever they may be."""


class Grid(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Entry]]
    note: str
    tight: bool


def laid_out(table: Table) -> Iterator[Grid]:
    """Yield the table as one grid, or a wide one as several that each repeat the first column."""
    rows = [[_entry(cell) for cell in row] for row in table.rows[:_MOST_ROWS]]
    rows = [row + [Entry("", "")] * (len(table.columns) - len(row)) for row in rows]
    columns = [_column(str(x), [row[i] for row in rows]) for i, x in enumerate(table.columns)]
    parts = _parts(columns)
    cut = len(rows) < len(table.rows) or len(parts) > _MOST_PARTS
    note = f"Cut short, from {len(table.rows):,} rows of {len(columns):,} columns."
    for kept in parts[:_MOST_PARTS]:
        yield Grid(
            table.title if kept is parts[0] else f"{table.title} (continued)".lstrip(),
            [columns[index] for index in kept],
            [[row[index] for index in kept] for row in rows],
            note if cut else "",
            sum(columns[index].breadth for index in kept) > _ROOMY,
        )


def _parts(columns: Sequence[Column]) -> list[list[int]]:
    """Return the indices of the columns in each part of a table, so that each fits the page."""
    parts = [[0]] if columns else []
    for index in range(1, len(columns)):
        if sum(columns[i].least for i in [*parts[-1], index]) > _TIGHT:
            parts.append([0, 1] if columns[0].heading == "rank" and index > 1 else [0])
        parts[-1].append(index)
    return parts


def _column(heading: str, entries: Sequence[Entry]) -> Column:
    """Return a column's heading with its CSS class and the breadth that it needs."""
    if heading == "key":  # A study's keys are broken only between their words.
        needed = max((breadth(x) for entry in entries for x in entry.pieces), default=3)
        needed = min(needed, _LONGEST_UNBROKEN_KEY)
        return Column(heading, "key", needed + 3, needed + 2.5)
    look = _look(entries) if all(len(x) <= _LONGEST_UNBROKEN for x in heading.split()) else "words"
    longest = max((entry.text for entry in entries), key=len, default="")
    whole = min(breadth(longest), _LONGEST_UNBROKEN) if look == "words" else breadth(longest)
    least = {"interval": whole / 2 + 2, "words": 11}.get(look, whole)
    word = min(1.1 * max(map(breadth, heading.split()), default=0), _LONGEST_UNBROKEN)
    return Column(heading, look, max(whole, word) + 3, max(least, word) + 2.5)


def _entry(cell: Cell) -> Entry:
    """Return a cell's text, with the number to sort it by if it has one."""
    if isinstance(cell, str):
        found = _FIGURES.fullmatch(cell)
        key = found[1] if found else ""
    else:
        key = "" if cell is None or math.isnan(cell) else repr(float(cell))
    return Entry(figure(cell), key.replace("inf", "Infinity"))


def _look(entries: Sequence[Entry]) -> str:
    """Return a column's CSS class: "interval", "figure", "word" or "words"."""
    if any(x.key for x in entries) and all(x.key or x.text in ("", "no answer") for x in entries):
        return "interval" if any(x.text.startswith("[") for x in entries) else "figure"
    return "word" if all(len(x.text) <= _LONGEST_UNBROKEN for x in entries) else "words"
