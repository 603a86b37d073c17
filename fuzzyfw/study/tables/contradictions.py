"""Checking a table's reading against the parts of the table that were not read.

A description, a title or a column of shares gives no input, but it may show that the author meant
something other than what was read. So a harmless header does not spare the cells below it.
"""

import math
import re

from fuzzyfw.core.errors import Place
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import Row, shown
from fuzzyfw.study.tables.block import text_of
from fuzzyfw.study.tables.columns import ColumnResolver
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.ledger import Ledger, report_unread
from fuzzyfw.study.units import NO_UNIT, parse_unit

_SEVERAL = r"(?:[2-9]|[1-9]\d\d?)"
_COUNT_OF_PARTS = re.compile(
    rf"(?<![\w.-]){_SEVERAL} ?(?i:off|pcs|pieces|identical)\b|(?i:\bqty)\W*{_SEVERAL}\b"
    rf"|(?:[^\W\d] |\()[x×] ?{_SEVERAL}(?:\)|$)|(?:^|\(){_SEVERAL} ?[x×](?:\)| [^\W\d])"
)
_NOT_WEIBULL = re.compile(
    r"(?i)(?:log.?normal|(?:log.?)?logistic|gamma|gumbel|gaussian)\W*(?:\dp)?"
)
_NOT_EXPONENTIAL = re.compile(r"(?i)(?:\dp\W*)?weibull\W*(?:\dp)?")
_CODED_NUMBER = re.compile(r"(?<![\w.])(-?\d[\d.]*) ?(?:=|means|denotes|indicates) ?[^\W\d]")
_LONGEST_TEXT, _ROWS_COMPARED = 300, 50


def check_against_unread(table: ColumnResolver, ledger: Ledger) -> None:
    """Enter in the ledger each column whose cells speak against the way the table is read."""
    for column in table.under(None):
        if not column.reason and (found := _contradiction_in(column, table)):
            ledger.unread_column(column.index, *found)
    if table.under("rate", "mttf") and not table.under("quantity"):
        for column in table.under("name", "label"):
            for cell in () if column.is_certain else table.cells[column.index]:
                if _COUNT_OF_PARTS.search(cell[:_LONGEST_TEXT]):
                    warning = (
                        "with no column Qty, these rows keep their rate as it stands, though they "
                        "seem to count several parts"
                    )
                    ledger.warn_about(shown(cell), warning)


def check_against_notes(table: ColumnResolver, notes: list[Row], place: Place) -> None:
    """Warn of a title or a note that qualifies the quantities, or makes a number a code."""
    for note in notes:
        text = text_of(note)[:_LONGEST_TEXT]
        for column in table.under("quantity"):
            if re.search(r"(?i)\b(?:incl\w*|already|times|multiplied)\b.*\b(?:qty|quantit)", text):
                cause = (
                    f"each row was multiplied by {column.title}; check that against {shown(text)}"
                )
                report_unread(cause, place)
        for code in _CODED_NUMBER.findall(text):
            for column in table.columns:
                if column.dimension in ("rate", "time") and code in table.cells[column.index]:
                    cause = (
                        f"{code} under {column.title} was read as a number, but see {shown(text)}"
                    )
                    report_unread(cause, place)


def _contradiction_in(column: Column, table: ColumnResolver) -> tuple[str] | tuple[str, str] | None:
    """Return what an unread column says against the reading, and the remedy if it is refused."""
    if law := _other_lifetime(column, table):
        return f"says {shown(law)}, but its row would be read with another distribution", (
            "Write that row's lifetime in a column Definition, or under the study's `inputs`."
        )
    if basis := _other_basis(column, table):
        return (
            f"says {shown(basis)} of a figure that was not read as "
            f"{table.bases_in(column)[basis]} (if it is, write that unit in the figure's cell)",
        )
    if _sets_events(column, table):
        return ("seems to set events to true or false, though their figures were used",)
    if _shares_leave_out_quantity(column, table):
        quantity = table.under("quantity")[0]
        return (
            f"holds shares of the rates as they stand, not of the rates times {quantity.title}",
            (f"If each rate is that of the whole row, use {table.advice(quantity, 'ignore')}."),
        )
    return None


def _other_basis(column: Column, table: ColumnResolver) -> str | None:
    """Return the first cell that says Demand beside a rate, or Hourly beside a plain value."""
    bases = table.bases_in(column)
    for row in table.rows if bases and not table.under("unit", "measure") else ():
        cell = row.cells[column.index]
        for figure in table.under("value", "mean", "rate") if cell in bases else ():
            is_rate = figure.dimension == "rate" or (parse_unit(figure.unit) or NO_UNIT).is_per
            if spelt(row.cells[figure.index]) and is_rate == (bases[cell] == "per demand"):
                return cell
    return None


def _sets_events(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column such as State holds True or False, as for house events."""
    is_state = re.search(r"(?i)\b(?:state|house|logic\w*|calc\w*|boundary)\b", column.header)
    return bool(is_state) and any(x.lower() in ("true", "false") for x in table.cells[column.index])


def _other_lifetime(column: Column, table: ColumnResolver) -> str | None:
    """Return the first cell that names a distribution other than the one that its row gives."""
    cells = table.cells[column.index]
    if not any(_NOT_WEIBULL.fullmatch(x) or _NOT_EXPONENTIAL.fullmatch(x) for x in cells):
        return None

    def has(row: Row, *keys: str) -> bool:
        return any(not is_missing(row.cells[x.index]) for x in table.under(*keys))

    for row in table.rows:
        cell = row.cells[column.index]
        if has(row, "scale"):
            # Beside an error factor, "lognormal" is said of the uncertainty and not of the life.
            if _NOT_WEIBULL.fullmatch(cell) and not has(row, "error_factor"):
                return cell
        elif has(row, "rate", "mttf") and _NOT_EXPONENTIAL.fullmatch(cell):
            return cell
    return None


def _shares_leave_out_quantity(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column holds each rate's share of the total, with no regard to quantity."""
    if not (table.under("rate") and table.under("quantity")):
        return False
    columns = column, table.under("rate")[0], table.under("quantity")[0]
    cells = ([spelt(row.cells[x.index]) for x in columns] for row in table.rows)
    rows = [[x[0] for x in found if x] for found in cells if all(found)]
    if len({rate for _, rate, _ in rows}) < 2 or any(min(row) < 0 for row in rows):
        return False
    total = sum(share for share, _, _ in rows)
    if not any(math.isclose(total, whole, rel_tol=0.02) for whole in (1, 100)):
        return False

    def are_shares_of(amounts: list[float]) -> bool:
        whole = sum(amounts)
        return all(
            abs(row[0] * whole - amount * total) <= 0.006 * total * whole  # rounded to a percent
            for row, amount in zip(rows, amounts, strict=True)
        )

    is_of_rates = are_shares_of([rate for _, rate, _ in rows])
    return is_of_rates and not are_shares_of([rate * count for _, rate, count in rows])


def may_lengthen_repair(column: Column, table: ColumnResolver) -> bool:
    """Return whether a column holds a wait, such as a spare's lead time, beside a repair time."""
    if not table.under("repair_time", "repair_rate") or not table.has_numbers(column):
        return False
    parsed = filter(None, map(parse_cell, table.cells[column.index][:_ROWS_COMPARED]))
    units = (parse_unit(text) or NO_UNIT for text in (column.unit, *(x.unit for x in parsed)))
    # Years are those of a warranty or an age, and not of a wait.
    return any(unit.time not in (None, "years") and not unit.is_per for unit in units)
