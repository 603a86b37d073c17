"""Shaping a result's table for a paper: fewer digits, chosen columns, and a pivot."""

import math
from collections.abc import Sequence
from typing import Any

from fuzzyfw.core.errors import InputError, listing, unknown
from fuzzyfw.report.frames import frame
from fuzzyfw.results.record import Record
from fuzzyfw.results.table import ResultTable
from fuzzyfw.results.tables import identified
from fuzzyfw.results.text import choice

MOST_DIGITS = 17
_ROW_NAMES = ("output", "input", "event", "events", "time", "layer", "alpha")
_LIMITS = ("at most", "at least")  # a rounded limit would state another requirement
_MAIN_FIGURES = ("value", "birnbaum", "probability")


def shaped_frame(
    record: Record,
    name: str,
    digits: int | None = None,
    columns: str | Sequence[str] | None = None,
    pivot: str | None = None,
) -> ResultTable:
    """Return a table of all the runs, with the options of `Result.to_frame` applied."""
    check_digits(digits)
    table = frame(record, name)
    chosen = [columns] if isinstance(columns, str) else list(columns or ())
    for column in [*chosen, *([] if pivot is None else [pivot])]:
        if column not in table.columns:
            raise unknown("column", column, table.columns)
    keys = key_columns(record)
    if digits is not None:
        figures = table.without(*unrounded_columns(record)).columns.items()
        table = table.with_columns({k: [rounded(x, digits) for x in cells] for k, cells in figures})
    if pivot is not None:
        return _pivoted(table, pivot, chosen, keys)
    return table.select(*chosen) if chosen else table


def key_columns(record: Record) -> list[str]:
    """Return the columns that say what a row is about."""
    return [*identified(record)[0], *_ROW_NAMES]


def unrounded_columns(record: Record) -> list[str]:
    """Return the columns that `digits` leaves whole: the keys, and the limits of targets."""
    return [*key_columns(record), *_LIMITS]


def check_digits(digits: int | None) -> None:
    """Raise InputError unless `digits` is None or a usable number of significant digits."""
    if digits is not None and not (type(digits) is int and 1 <= digits <= MOST_DIGITS):
        raise InputError(f"digits cannot be {digits!r}", f"Give from 1 to {MOST_DIGITS}.")


def rounded(cell: Any, digits: int) -> Any:
    """Return a float rounded as `to_digits` writes it, and any other cell unchanged."""
    return float(to_digits(cell, digits)) if isinstance(cell, float) else cell


def to_digits(value: float, digits: int) -> str:
    """Return a number with this many significant digits, including zeros at the end.

    A number just below 1, such as a reliability, gets the digits that keep it from becoming 1.
    """
    if value == 0 or not math.isfinite(value):
        return f"{value + 0.0:g}"
    while 1e-14 < 1 - value < 0.5 and float(f"{value:.{digits}g}") == 1:
        digits += 1
    mantissa, sign, power = f"{value:#.{digits}g}".partition("e")
    if sign and 0 < int(power) < 6:
        return f"{float(mantissa + sign + power):.0f}"
    return mantissa.removesuffix(".") + sign + power


def _pivoted(
    table: ResultTable, pivot: str, chosen: Sequence[str], keys: Sequence[str]
) -> ResultTable:
    """Return the table with a column for each value in the column `pivot`, and for each figure."""
    figures = [x for x in chosen if x not in keys and x != pivot]
    figures = figures or [x for x in _MAIN_FIGURES if x in table.columns and x != pivot][:1]
    if not figures:
        raise InputError("this table has no main figure to pivot", "Name one in `columns`.")
    names = [x for x in chosen if x in keys and x != pivot] or _row_names(table, pivot, keys)
    rows: dict[tuple[Any, ...], dict[str, Any]] = {}
    for row in table.rows():
        named = {name: row[name] for name in names}
        cells = rows.setdefault(tuple(named.values()), named)
        value = row[pivot]
        heading = value if isinstance(value, str) else f"{pivot} {_as_heading(value)}"
        for figure in figures:
            column = f"{heading}: {figure}" if len(figures) > 1 or heading in names else heading
            if column in cells:
                cause = f"several rows would share one cell of the column '{column}'"
                hint = f"Add what tells them apart to `columns`: {listing(_varying(table, keys))}."
                raise InputError(cause, hint)
            cells[column] = row[figure]
    return ResultTable.from_rows(table.title, rows.values())


def _as_heading(value: Any) -> str:
    """Return a value of the pivot column in full, so that no two values share a heading."""
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    return "none" if value is None else choice(value)


def _varying(table: ResultTable, keys: Sequence[str]) -> list[str]:
    """Return the key columns whose cells are not all the same."""
    return [key for key in keys if len(set(table.columns.get(key, ()))) > 1]


def _row_names(table: ResultTable, pivot: str, keys: Sequence[str]) -> list[str]:
    """Return the columns that name the rows of a pivoted table.

    These are the first column that names a row's subject, and each key column that tells apart
    some rows which the pivot and the earlier columns do not.
    """
    subjects = [x for x in _ROW_NAMES[:4] if x in table.columns and x != pivot][:1]
    last = ("tails", "combination")  # they repeat what other columns say more plainly
    candidates = sorted(_varying(table, keys), key=lambda key: (key in last, key == "combination"))

    def count(columns: Sequence[str]) -> int:
        """Return how many different rows these columns and the pivot have."""
        return len(set(zip(*(table.columns[x] for x in (pivot, *columns)), strict=True)))

    names = list(subjects)
    for key in candidates:
        if count([*names, key]) > count(names):
            names.append(key)
    return names
