"""A result's tables for programs: the columns of a data frame, and CSV."""

import math
from typing import Any

from fuzzyfw.core.results import Run
from fuzzyfw.files.tables.stream import csv_cell
from fuzzyfw.results.errors import ERRORS, has_errors
from fuzzyfw.results.record import Record
from fuzzyfw.results.table import ResultTable
from fuzzyfw.results.tables import identified, layout_named, stacked

_LEFT_OUT = {
    "outputs": ("label",),
    "inputs": ("made by",),
    "importance": ("rank",),
    "cut_sets": ("labels",),
}


def frame(record: Record, name: str = "outputs") -> ResultTable:
    """Return one table of all the runs, with columns that tell the runs apart.

    The outputs of a result that has only cut sets are the events of those cut sets, and those
    of one that has only errors against observations are these errors.
    """
    runs = record.runs
    if name == "outputs" and not runs[0].outputs and runs[0].cut_sets:
        return ResultTable("", {"events": [", ".join(x.events) for x in runs[0].cut_sets.top]})
    if name == "outputs" and has_errors(record) and not runs[0].outputs:
        return frame(record, ERRORS)
    tables = [x.without(*_LEFT_OUT.get(name, ())) for x in map(layout_named(record, name), runs)]
    if name != "outputs":
        return tables[0] if record.command == "run" else stacked(tables, identified(record))
    if has_errors(record):
        tables = [_with_errors(table, run) for table, run in zip(tables, runs, strict=True)]
    warnings = ["; ".join(run.warnings) for run in runs]
    column = [text for text, table in zip(warnings, tables, strict=True) for _ in range(len(table))]
    return stacked(tables, identified(record)).with_columns({"warnings": column})


def _with_errors(outputs: ResultTable, run: Run) -> ResultTable:
    """Return a run's table of outputs with columns for their errors against observations."""
    errors = {entry["name"]: entry for entry in run.assessments[ERRORS].data}
    own = [errors.get(name, {}) for name in outputs.columns["output"]]
    keys = {"error_rank": "rank"} | {key: key for key in ("rmse", "mae", "rows", "unanswered")}
    return outputs.with_columns({k: [entry.get(x) for entry in own] for k, x in keys.items()})


def as_csv(record: Record, name: str = "outputs") -> str:
    """Return one table of all the runs as CSV text, with a header row."""
    table = frame(record, name).as_table()
    return "".join(",".join(map(_csv_text, row)) + "\n" for row in [table.columns, *table.rows])


def _csv_text(cell: Any) -> str:
    """Return a cell as CSV writes it. No answer is an empty cell."""
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    text = ", ".join(cell) if isinstance(cell, tuple) else cell
    return csv_cell(text) if isinstance(text, str) else str(text)
