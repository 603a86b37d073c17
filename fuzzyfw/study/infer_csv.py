"""Inferred rows as CSV: the input columns, then the outputs in full precision."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.notes import warn
from fuzzyfw.core.rows import RowCounts
from fuzzyfw.files.tables.stream import Chunk, Rows, csv_cell, open_rows
from fuzzyfw.study.infer import Inferrer
from fuzzyfw.study.observed_columns import marked_as_observed

_CELLS_AT_ONCE = 500_000


def typed_row(inferrer: Inferrer, typed: Sequence[tuple[str, str]]) -> dict[str, Any]:
    """Return a column of one value by name, from the names and values on a command line."""
    names = [name for name, _ in typed]
    for name in names:
        if name not in (known := [*inferrer.names, *inferrer.rows.optional]):
            raise unknown("input", name, known)
        if names.count(name) > 1:
            raise InputError(f"the input '{name}' is given twice", "Keep one.")
    return inferrer.columns(dict(typed))


def row_as_csv(inferrer: Inferrer, row: Mapping[str, Any], typed: Mapping[str, str]) -> str:
    """Return the CSV text, with a header, of one row's inputs and outputs."""
    columns = {**row, **inferrer.infer(row)}
    cells = (
        csv_cell(typed[name].strip())
        if column.dtype == object
        else _format_numbers(column.ravel())[0]
        for name, column in columns.items()
    )
    return f"{','.join(map(csv_cell, columns))}\n{','.join(cells)}\n"


def file_as_csv(
    inferrer: Inferrer,
    path: Path,
    *,
    explain: bool = False,
    headers: Mapping[str, str] | None = None,
    **options: str | None,
) -> Iterator[str]:
    """Yield, piece by piece, the CSV text of the table at `path` with the outputs added.

    `explain` adds a column for each grade and each rule's strength.
    """
    if undefined := [name for name in headers or () if name not in inferrer.names]:
        raise unknown("input", undefined[0], inferrer.names)
    counts, no_rows = RowCounts(), inferrer.columns({name: [] for name in inferrer.names})
    outputs = list(inferrer.answers(no_rows, counts))
    workings = _explanation_columns(inferrer, no_rows)[0] if explain else []
    numeric, worded = ([], inferrer.names) if inferrer.rows.in_words else (inferrer.names, [])
    at_once, started = max(_CELLS_AT_ONCE // len(outputs + workings), 1), False
    with open_rows(path, numeric, worded, headers, inferrer.fuzzy.read, **options) as rows:

        def header() -> str:
            """Return the CSV header line: the table's own columns, the outputs and the workings."""
            added = outputs + workings
            return ",".join(map(csv_cell, [*_kept_apart(rows.header, added), *added])) + "\n"

        for chunk in rows:
            _check_words(inferrer, chunk, rows)
            columns = inferrer.columns(chunk.words or chunk.numbers)
            for start in range(0, len(chunk.echo), at_once):
                part = {name: column[start : start + at_once] for name, column in columns.items()}
                found = inferrer.answers(part, counts)
                if not started:
                    outputs = list(found)
                elif len(found) > len(outputs):
                    warn("the first fuzzy row comes late in the table, so supports are left out")
                # A crisp answer is both ends of its own support.
                added = [found[x if x in found else x.rpartition(" ")[0]] for x in outputs]
                added += _explanation_columns(inferrer, part)[1] if explain else []
                lines = zip(
                    chunk.echo[start : start + at_once], *map(_format_numbers, added), strict=True
                )
                # The header waits for the first rows, so that an early fault prints nothing.
                yield ("" if started else header()) + "\n".join(map(",".join, lines)) + "\n"
                started = True
        yield "" if started else header()
    inferrer.rows.warn(counts)


def _kept_apart(own: Sequence[str], added: Sequence[str]) -> list[str]:
    """Return the table's own headers, with `observed` before any that an added column also has.

    A column that the table itself marks as observed, in any spelling, keeps that role: no renamed
    column takes the header that `compare` and `learn` would read in preference to it.
    """
    marked = marked_as_observed(own, added)
    headers, taken = [], {*own, *added, *(f"observed {name}" for name in marked)}
    for header in own:
        name = header
        while header in added and name in taken:
            name = f"observed {name}"
        if name != header:
            warn(f"the table's own column '{header}' is passed on as '{name}'")
        taken.add(name)
        headers.append(name)
    return headers


def _explanation_columns(
    inferrer: Inferrer, columns: Mapping[str, Array]
) -> tuple[list[str], list[Array]]:
    """Return the headers and the columns that `--explain` adds: grades, strengths and intervals."""
    found = inferrer.explanation(columns)
    titles = [f"{name} is {term}" for name, terms in found.grades.items() for term in terms]
    titles += [f"rule {index + 1}" for index in range(len(found.rules))]
    grades = [grade for terms in found.grades.values() for grade in terms.values()]
    titles += [f"{name} {end}" for name in found.intervals for end in ("lower", "upper")]
    ends = [end for pair in found.intervals.values() for end in pair]
    return titles, [*grades, *found.strengths, *ends]


def _check_words(inferrer: Inferrer, chunk: Chunk, rows: Rows) -> None:
    """Raise InputError, with the line, for words in the chunk that an input cannot take."""
    for name, column in chunk.words.items():
        for words in filter(None, dict.fromkeys(column)):
            try:
                inferrer.rows.check_words(name, words)
            except InputError as error:
                error.place = rows.place(chunk.lines[column.index(words)])
                raise


def _format_numbers(column: Array) -> list[str]:
    """Return each number as text in full precision, with "" for NaN."""
    texts = list(map(repr, column.tolist()))
    for index in np.flatnonzero(np.isnan(column)).tolist():
        texts[index] = ""
    return texts
