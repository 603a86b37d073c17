"""The combinations of a comparison in order of their error on observations."""

import json
from contextlib import suppress

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report.lettering import counted
from fuzzyfw.results.errors import ERRORS
from fuzzyfw.results.record import Record
from fuzzyfw.results.table import ResultTable
from fuzzyfw.results.tables import identified
from fuzzyfw.results.text import choice


def ranked_by_error(record: Record, most_rows: int | None = None) -> list[Table]:
    """Return a table for each observed output, with a row for each combination, the best first.

    A table of more than `most_rows` rows is cut short, and its title says so.
    """
    choices, tables = _varied_choices(record), []
    scored = (ResultTable.from_table(run.assessments[ERRORS].tables[0]) for run in record.runs)
    for entries in zip(*(table.rows() for table in scored), strict=True):
        table = ResultTable.from_rows("", entries).without("output")
        numbers = {"#": range(1, len(table) + 1)}
        table = table.with_columns({**numbers, **choices}).with_first("rank", "#", *choices)
        order = sorted(range(len(table)), key=table.columns["rank"].__getitem__)
        observations = counted(entries[0]["rows"], "observation")
        title = f"Errors in {entries[0]['output']} over {observations}"
        if most_rows and len(order) > most_rows:
            title += f": the best {most_rows:,} of {len(order):,} (--csv has them all)"
        shown = table.take(order[:most_rows]).without("rows")
        tables.append(shown.as_table(title))
    return tables


def _varied_choices(record: Record) -> dict[str, list[Cell]]:
    """Return a column for each method, option or swept key in which the runs differ.

    An option of the inference goes by its own name. Where a run leaves it out, it is as written.
    """
    table = ResultTable.from_rows("", identified(record)).without("combination", "design")
    columns = {}
    for key, cells in table.columns.items():
        if len(set(cells)) > 1:
            heading = key.removeprefix("inference.")
            blank = None if heading == key else "as written"
            columns[heading] = [blank if cell is None else _in_words(cell) for cell in cells]
    return columns


def _in_words(cell: Cell) -> Cell:
    """Return a cell that holds a method as JSON in the form `yager (power 2)`, and others as is."""
    if isinstance(cell, str) and cell.startswith("{"):
        with suppress(ValueError):
            return choice(json.loads(cell))
    return cell
