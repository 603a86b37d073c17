"""Tables as a page holds them: worded, with keys to sort by, and in parts where too wide."""

import math
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report.wording import figure

MOST_ROWS = 5000
_MOST_COLUMNS = 10
_MOST_PARTS = 10
_FIGURES = re.compile(r"[\[<]?(-?(?:inf|\d[\d.]*(?:e[-+]?\d+)?))(?:%.*|, \S+\])?")
_LONGEST_UNBROKEN = 16


class Entry(NamedTuple):
    """`key` is the number to sort by, which may have more digits than the text."""

    text: str
    key: str


class Column(NamedTuple):
    heading: str
    look: str


class Grid(NamedTuple):
    title: str
    columns: Sequence[Column]
    rows: Sequence[Sequence[Entry]]
    note: str


def laid_out(table: Table) -> Iterator[Grid]:
    """Each part of a wide table repeats the first column."""
    rows = [[_entry(cell) for cell in row] for row in table.rows[:MOST_ROWS]]
    rows = [row + [Entry("", "")] * (len(table.columns) - len(row)) for row in rows]
    columns = [
        Column(str(heading), _look([row[index] for row in rows]))
        for index, heading in enumerate(table.columns)
    ]
    step = _MOST_COLUMNS - 1 if len(columns) <= _MOST_COLUMNS else _MOST_COLUMNS - 3
    starts = range(1, max(len(columns), 2), step)[:_MOST_PARTS]
    for start in starts:
        kept = [0, *range(start, min(start + step, len(columns)))]
        cut = start == starts[-1] and (len(rows) < len(table.rows) or kept[-1] + 1 < len(columns))
        note = (
            f"This table is cut short: it has {len(table.rows):,} rows of {len(columns)} columns."
        )
        yield Grid(
            table.title + " (continued)" * (start > 1),
            [columns[index] for index in kept],
            [[row[index] for index in kept] for row in rows],
            f"{note} The JSON result has them all." if cut else "",
        )


def _entry(cell: Cell) -> Entry:
    if isinstance(cell, str):
        found = _FIGURES.fullmatch(cell)
        key = found[1] if found else ""
    else:
        key = "" if cell is None or math.isnan(cell) else repr(float(cell))
    return Entry(figure(cell), key.replace("inf", "Infinity"))


def _look(entries: Sequence[Entry]) -> str:
    if any(x.key for x in entries) and all(x.key or x.text in ("", "no answer") for x in entries):
        return "interval" if any(x.text.startswith("[") for x in entries) else "figure"
    return "word" if all(len(x.text) <= _LONGEST_UNBROKEN for x in entries) else "words"
