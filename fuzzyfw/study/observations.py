"""Observed rows of a model's inputs and outputs, and how far its answers lie from them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.core.rows import RowCounts
from fuzzyfw.files.tables.grid import shown
from fuzzyfw.files.tables.stream import names_with_columns, open_rows
from fuzzyfw.study.infer import Inferrer
from fuzzyfw.study.observed_columns import (
    checked_for_labels,
    marked_as_observed,
    warn_of_far_values,
    warn_of_implausible_fit,
    warn_of_rivals,
    warn_of_summary_row,
)


@dataclass(frozen=True)
class ObservationFile:
    """A table of observations, with the headers and the options that help to read it."""

    path: Path
    headers: Mapping[str, str] = field(default_factory=dict)
    options: Mapping[str, str | None] = field(default_factory=dict)


class Errors(NamedTuple):
    """How one output fits its observations. `rmse` and `mae` are over the answered rows."""

    name: str
    rows: int
    unanswered: int
    rmse: float
    mae: float


@dataclass(frozen=True)
class Observations:
    """Flat columns of complete inputs, and what was observed of each output, with NaN for a gap.

    `row_numbers` counts from 1 in the user's table, which also has the rows that were left out.
    """

    inputs: Mapping[str, Any]
    outputs: Mapping[str, Array]
    row_numbers: Sequence[int]

    def errors_of(self, inferrer: Inferrer) -> list[Errors]:
        """Return each observed output's errors under the inferrer's methods."""
        counts = RowCounts()
        answers = inferrer.answers(inferrer.columns(self.inputs), counts)
        if counts.first_unanswered:
            counts.first_unanswered = self.row_numbers[counts.first_unanswered - 1]
        inferrer.rows.warn(counts)
        found = []
        for name, observed in self.outputs.items():
            if name not in answers:
                raise InputError(f"this model has no output '{name}', which was observed")
            warn_of_implausible_fit(name, observed, answers[name])
            misses = (answers[name] - observed)[~np.isnan(observed)]
            answered = np.abs(misses[~np.isnan(misses)])
            rmse = mae = np.nan
            if answered.size:
                rmse, mae = np.hypot.reduce(answered) / np.sqrt(answered.size), answered.mean()
            unanswered = misses.size - answered.size
            found.append(Errors(name, misses.size, unanswered, float(rmse), float(mae)))
        return found


def read_observations(source: Any, inferrer: Inferrer) -> Observations:
    """Return the observations in an `ObservationFile`, a data frame or a mapping of columns.

    A row that lacks an input is left out, and so is each gap in an output, with a warning.
    """
    with taking_notes():
        no_rows = inferrer.columns({name: [] for name in inferrer.names})
        outputs = [x for x in inferrer.answers(no_rows, RowCounts()) if x not in inferrer.names]
    place = Place(str(source.path)) if isinstance(source, ObservationFile) else None
    table = _columns_in(source, inferrer, outputs) if place else source
    inputs = inferrer.columns(table)
    shape = inputs[inferrer.names[0]].shape
    titles = {name: name for name in outputs}
    if not place:
        header = [x for x in table if isinstance(x, str) and x not in inferrer.names]
        titles |= marked_as_observed(header, outputs)
        warn_of_rivals(header, titles, "If that is wrong, leave the other column out")
    observed = {name: _observed(name, table[x], shape) for name, x in titles.items() if x in table}
    if not observed:
        hint = f"Add a column of observed values for any of: {listing(outputs)}."
        raise InputError("the observations have no column for an output", hint, place=place)
    complete = ~np.any([_gaps_in(column.ravel()) for column in inputs.values()], axis=0)
    if lacking := int(np.count_nonzero(~complete)):
        warn(f"{lacking:,} of {complete.size:,} observations lack an input, and are left out")
    kept = {name: column[complete] for name, column in observed.items()}
    for name, column in kept.items():
        if gaps := int(np.count_nonzero(np.isnan(column))):
            warn(f"{gaps:,} of {column.size:,} observations lack {name}, and are left out for it")
    if not (kept := {name: x for name, x in kept.items() if not np.isnan(x).all()}):
        hint = "A row needs every input, and at least one observed output."
        raise InputError("there is no complete observation", hint, place=place)
    warn_of_far_values(kept, "the errors")
    numeric = [x.ravel() for x in inputs.values() if x.dtype.kind == "f"]
    warn_of_summary_row([*numeric, *observed.values()], complete)
    row_numbers = (np.flatnonzero(complete) + 1).tolist()
    return Observations({x: inputs[x].ravel()[complete] for x in inputs}, kept, row_numbers)


def _columns_in(
    file: ObservationFile, inferrer: Inferrer, outputs: Sequence[str]
) -> dict[str, Any]:
    """Return the file's column for each input, and for each output that it has."""
    if strangers := [name for name in file.headers if name not in (*inferrer.names, *outputs)]:
        hint = f"Name one of: {listing([*inferrer.names, *outputs])}."
        raise InputError(f"the model has no input or output '{strangers[0]}'", hint)
    numeric, worded = ([], inferrer.names) if inferrer.rows.in_words else (inferrer.names, [])
    titles = {name: file.headers.get(name, name) for name in outputs}
    unnamed = [name for name in outputs if name not in file.headers]
    marked: dict[str, str] = {}
    if str(file.path) != "-" and file.path.is_file():  # a pipe can be read only once
        headers = {name: x for name, x in file.headers.items() if name not in outputs}
        with (
            taking_notes(),
            open_rows(file.path, numeric, worded, headers, None, **file.options) as rows,
        ):
            marked = marked_as_observed(rows.header, unnamed)
            present = {*names_with_columns(rows.header, titles | marked), *file.headers}
        outputs = [name for name in outputs if name in present] or outputs

    def read_text(name: str, cell: str) -> object:
        """Return the fuzzy number in an input's cell. An observed output must be a number."""
        if name in outputs:
            raise InputError(f"'{cell[:40]}' is not a number", "Leave a gap empty.")
        return inferrer.fuzzy.read(name, cell)

    parts: dict[str, list[Any]] = {name: [] for name in (*inferrer.names, *outputs)}
    names = [*numeric, *outputs]
    headers = {**file.headers, **marked}
    with open_rows(file.path, names, worded, headers, read_text, **file.options) as rows:
        # `rows.header` gives the columns that are read under the model's names for them.
        unread = [x for x in rows.header if x not in parts]
        if missed := marked_as_observed(unread, [x for x in unnamed if x not in marked]):
            name, title = next(iter(missed.items()))
            cause = f"both '{name}' and {shown(title)} may hold the observed {name}"
            hint = f'Name the right one, as in --column "{name}={title}".'
            raise InputError(cause, hint, place=rows.place())
        chosen = {name: marked.get(name, name) for name in unnamed if name in outputs}
        warn_of_rivals([*unread, *chosen.values()], chosen, "If that is wrong, give --column")
        for chunk in checked_for_labels(rows):
            for name, column in (chunk.numbers | chunk.words).items():
                parts[name].append(column)
    return {name: np.concatenate(own) if own else np.empty(0) for name, own in parts.items()}


def _observed(name: str, values: Any, shape: tuple[int, ...]) -> Array:
    """Return an output's observed values as a flat column, with NaN for each that is missing."""
    try:
        column = floats(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError):
        hint = "Give numbers, with NaN or None for a missing one."
        raise InputError(f"the observed {name} is not all numbers", hint) from None
    if column.shape != shape:
        cause = f"the observed {name} has the shape {column.shape}, and the inputs {shape}"
        raise InputError(cause, "Give one value for each row.")
    return np.where(np.isfinite(column), column, np.nan).ravel()


def _gaps_in(column: Any) -> Any:
    """Return a mask of the missing cells in a column of numbers, words or fuzzy numbers."""
    if column.dtype != object:
        return ~np.isfinite(column)
    return np.array(
        [
            not np.isfinite(x) if isinstance(x, float) else isinstance(x, str) and not x
            for x in column
        ],
        dtype=bool,
    )
