"""Reading the observations from a file, a DataFrame or a mapping of columns."""

import math
import os
from collections.abc import Collection, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, Place, listing, unknown
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import NoHeader, Row, fold, shown, split_unit
from fuzzyfw.files.tables.opening import open_table
from fuzzyfw.files.tables.options import CommandLineTable, table_file
from fuzzyfw.files.tables.stream import Rows, open_rows
from fuzzyfw.host.learners import Observations
from fuzzyfw.study.observed_columns import (
    checked_for_labels,
    marked_as_observed,
    namesakes,
    warn_of_far_values,
    warn_of_rivals,
    warn_of_summary_row,
)

FEWEST_ROWS = 10
_LARGEST = 1e100  # squares and their sums must stay finite
_NOTABLE_SHARE_OF_COPIES = 0.05
_TEXT_HINT = (
    "Rules are learnt from numbers. If this row holds units, totals or a note, remove it. "
    "Otherwise code the column as numbers, or leave it out, which the command does with --ignore."
)


def read_observations(
    data: Any,
    target: str,
    inputs: Sequence[str] | None = None,
    ignore: Collection[str] = (),
    **options: str | None,
) -> tuple[Observations, int]:
    """Return the complete rows, and the number of rows that were left out for their gaps.

    Without `inputs`, every column is an input but the target and those in `ignore`. `options` are
    a file's sheet, decimal mark and encoding.
    """
    if isinstance(data, str | os.PathLike):
        columns, target = _file_columns(Path(data), target, inputs, ignore, options)
    else:
        columns, target = _python_columns(data, target, inputs)
    known = {name: np.isfinite(column) for name, column in columns.items()}
    complete = np.all(list(known.values()), axis=0)
    count, gaps = int(complete.sum()), int((~complete).sum())
    where = listing(_describe_gaps(name, columns[name]) for name, x in known.items() if not x.all())
    if count < (needed := max(FEWEST_ROWS, len(columns) + 2)):
        cause = f"learning needs at least {needed} complete rows here, and the table has {count}"
        hint = f"Fill or leave out the columns with gaps: {where}." if gaps else "Add observations."
        raise InputError(cause, hint)
    if gaps:
        warn(f"{gaps:,} of {complete.size:,} rows are left out, for their gaps in {where}")
    if inputs is None:
        _warn_of_namesakes(target, [name for name in columns if name != target])
        _warn_of_workings([name for name in columns if name != target])
    warn_of_summary_row(columns.values(), complete)
    columns = {name: column[complete] for name, column in columns.items()}
    for name, column in columns.items():
        if (size := np.abs(column).max()) > _LARGEST or 0 < size < 1 / _LARGEST:
            raise InputError(f"{name} reaches {size:g}, which is too extreme", "Change its unit.")
    _warn_of_copies(columns)
    warn_of_far_values(columns, "the rules")
    observed = columns.pop(target)
    return Observations(columns, target, observed), gaps


def _describe_gaps(name: str, column: Array) -> str:
    """Return the column's name with its number of gaps, and how many of those are infinite.

    An infinity, such as the logarithm of zero, does not look like a gap to the table's owner.
    """
    gaps, infinite = (~np.isfinite(column)).sum(), np.isinf(column).sum()
    detail = f", including {infinite:,} infinite" if infinite else ""
    return f"{name} ({gaps:,}{detail})"


def _warn_of_copies(columns: Mapping[str, Array]) -> None:
    """Warn if many rows repeat others, since a fit has then seen the rows that are held out.

    They stay in, because independent observations on a coarse scale also coincide.
    """
    table = np.column_stack(list(columns.values()))
    copies = len(table) - len(np.unique(table, axis=0))
    if copies >= _NOTABLE_SHARE_OF_COPIES * len(table):
        warn(
            f"{copies:,} of {len(table):,} rows repeat an earlier row exactly. If they are copies "
            "and not separate observations, the held-out error is too hopeful: remove them"
        )


def _warn_of_namesakes(target: str, inputs: Sequence[str]) -> None:
    """Warn of inputs that are named like the target, as a model's answers for it would be."""
    shorter = [x for x in inputs if marked_as_observed([target], [x])]
    if alike := list(dict.fromkeys([*namesakes(target, inputs), *shorter])):
        warn(
            f"the inputs include {listing(map(shown, alike))}, named like the target "
            f"{shown(target)}. If one holds the same quantity, such as the answers that `infer` "
            "adds, the held-out error misleads: take the observed column as the target, and "
            "leave the other out, which the command does with --ignore"
        )


def _warn_of_workings(inputs: Sequence[str]) -> None:
    """Warn of inputs that are named as the grades and strengths which `infer --explain` adds."""
    strengths = [x for x in inputs if x.startswith("rule ") and x.removeprefix("rule ").isdigit()]
    grades = [x for x in inputs if " is " in x and x.partition(" is ")[0] in inputs]
    if workings := [*grades, *strengths]:
        warn(
            f"the inputs include {listing(map(shown, workings))}, named like the workings that "
            "`infer --explain` adds. The learnt rules would need them for every answer: learn "
            "from a table that was printed without --explain"
        )


def _observed_title(target: str, header: Sequence[str], inputs: Sequence[str]) -> str:
    """Return the header to read a study's output from: `observed risk` in preference to `risk`."""
    others = [x for x in header if x not in inputs]
    title = marked_as_observed(others, [target]).get(target, target)
    warn_of_rivals(others, {target: title}, "If that is wrong, leave that column out")
    return title


def _matching(name: str, headers: Sequence[str]) -> list[str]:
    """Return the header that is this name, or else those that differ only in case or by a unit."""
    if name in headers:
        return [name]
    return [x for x in headers if x and fold(name) in (fold(x), fold(split_unit(x)[0]))]


def _header_of(name: str, headers: Sequence[str]) -> str:
    """Return the one header that a name stands for, or raise InputError."""
    if len(found := _matching(name, headers)) != 1:
        raise unknown("column", name, found or filter(None, headers))
    return found[0]


def _input_names(headers: Sequence[str], target: str, ignore: Collection[str] = ()) -> list[str]:
    """Return the headers of the inputs: all but the target, the ignored and the unnamed."""
    ignored = {target, *(_header_of(name, headers) for name in ignore)}
    # pandas writes its index under an empty header, and reads that back as "Unnamed: 0".
    if headers[0] in ("", "Unnamed: 0"):
        warn("the first column has no name, so it is taken for row numbers and left out")
        ignored.add(headers[0])
    if not (names := [x for x in headers if x and x not in ignored]):
        raise InputError(f"there is no column but {target}", "Add a column for each input.")
    return names


def _file_columns(
    path: Path,
    target: str,
    inputs: Sequence[str] | None,
    ignore: Collection[str],
    options: Mapping[str, str | None],
) -> tuple[dict[str, Array], str]:
    """Return a table's columns by name, and the name of the target's."""

    def refuse_text(name: str, cell: str) -> NoReturn:
        """Raise the error for a cell that is not a number."""
        raise InputError(f"{cell!r:.40} is not a number", _TEXT_HINT)

    def is_header(cells: list[str], below: list[Row]) -> bool:
        """Return whether a row names the target and something else."""
        return len(cells) > 1 and bool(_matching(target, cells))

    with ExitStack() as stack:
        if inputs is not None:
            names = [*inputs, target]
            titles = {}
            if path.is_file():  # a pipe can be read only once
                with taking_notes(), open_rows(path, inputs, (), None, None, **options) as rows:
                    header = rows.header
                if (title := _observed_title(target, header, inputs)) != target:
                    titles[target] = title
            rows = stack.enter_context(open_rows(path, names, (), titles, refuse_text, **options))
        else:
            file = table_file({"file": str(path), **options}, CommandLineTable)
            try:
                table = stack.enter_context(open_table(path, file, is_header, streamed=True))
            except NoHeader as failure:
                raise _no_header(failure.rows, target, Place(str(path))) from None
            target = _header_of(target, table.header.cells)
            names = [*_input_names(table.header.cells, target, ignore), target]
            if not all(table.header.cells[1:]):
                warn(f"{table.place(table.header.line)}: columns without a header are left out")
            rows = Rows(table, file, {name: name for name in names}, (), refuse_text)
        parts = [chunk.numbers for chunk in checked_for_labels(rows)]
    return {x: floats(np.concatenate([[], *(part[x] for part in parts)])) for x in names}, target


def _no_header(rows: Sequence[Row], target: str, place: Place) -> InputError:
    """Return the error for a table in which no row names both the target and an input."""
    cells = max((row.cells for row in rows), key=lambda x: sum(map(bool, x)), default=[])
    if sum(map(bool, cells)) < 2:
        hint = f"It needs a header, with a column for {target} and one for each input."
        return InputError("the table has fewer than two columns", hint, place=place)
    return unknown("column", target, filter(None, cells), place=place)


def _python_columns(
    data: Any, target: str, inputs: Sequence[str] | None
) -> tuple[dict[str, Array], str]:
    """Return the columns of a DataFrame or a mapping by name, and the name of the target's."""
    if not (isinstance(data, Mapping) or hasattr(data, "columns")):
        hint = "Give a DataFrame, a dict of columns, or the path of a table."
        raise InputError("the observations need their columns' names", hint)
    keys = list(data if isinstance(data, Mapping) else data.columns)
    headers = [" ".join(str(key).split()) for key in keys]
    title = " ".join(str(target).split())
    header = _header_of(_observed_title(title, headers, inputs) if inputs else title, headers)
    if inputs is None:
        target, chosen = header, {name: name for name in _input_names(headers, header)}
    else:
        chosen = {name: _header_of(name, headers) for name in inputs}
    columns = {}
    for name, title in (chosen | {target: header}).items():
        if headers.count(title) > 1:
            raise InputError(f"two columns are called '{title}'", "Keep one.")
        columns[name] = _numbers(name, data[keys[headers.index(title)]])
    if len({column.size for column in columns.values()}) > 1:
        sizes = listing(f"{name} {column.size:,}" for name, column in columns.items())
        raise InputError(f"the columns' lengths differ: {sizes}", "Give a value for each row.")
    return columns, target


def _numbers(name: str, values: Any) -> Array:
    """Return a column as floats with NaN for its gaps, or raise InputError if it holds text."""
    cells = np.asarray(values)
    if cells.ndim != 1:
        raise InputError(f"{name} is not a column", "Give a list with one value for each row.")
    if cells.dtype.kind in "mMc":
        raise InputError(f"{name} holds values of the type {cells.dtype}", _TEXT_HINT)
    gaps = np.asarray(values.isna()) if hasattr(values, "isna") else np.ma.getmaskarray(values)
    if cells.dtype.kind in "biuf":
        return np.where(gaps, np.nan, floats(cells))
    numbers = np.full(cells.size, np.nan)
    for row in np.flatnonzero(~gaps):
        if (number := _number(cells.item(row))) is None:
            cause = f"{name}: {cells.item(row)!r:.40} in row {row + 1:,} is not a number"
            raise InputError(cause, _TEXT_HINT)
        numbers[row] = number
    return numbers


def _number(cell: Any) -> float | None:
    """Return a cell's number, NaN if it is empty, or None if it holds something else."""
    if isinstance(cell, str):
        return math.nan if is_missing(cell.strip()) else parse_number(cell)
    try:
        return math.nan if cell is None else float(cell)
    except (TypeError, ValueError):
        return None
