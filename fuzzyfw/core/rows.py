"""Answering a table of inputs, row by row, as `fuzzyfw infer` does."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.errors import InputError, NotApplicable, listing
from fuzzyfw.core.notes import warn


@dataclass(frozen=True, eq=False)
class Explanation:
    """Why rows get their answers. Arrays have the inputs' shape, with NaN for a missing input.

    Attributes
    ----------
    grades : mapping
        `grades[input][term]` is the grade of an input in one of its terms.
    rules : sequence of str
        The rules as text.
    strengths : ndarray
        `strengths[i]` is the firing strength of `rules[i]`.
    intervals : mapping
        Under type-2 inference, the lower and the upper end for each rule and each output.
    """

    grades: Mapping[str, Mapping[str, Array]]
    rules: Sequence[str]
    strengths: Array
    intervals: Mapping[str, Ends] = field(default_factory=dict)


@dataclass
class RowCounts:
    """The rows that deserve a warning, counted over any number of chunks."""

    rows: int = 0
    missing: int = 0
    failed: int = 0
    first_unanswered: int = 0
    failed_outputs: dict[str, None] = field(default_factory=dict)
    out_of_range: dict[str, int] = field(default_factory=dict)
    beyond_data: dict[str, int] = field(default_factory=dict)

    def add_out_of_range(self, name: str, outside: NDArray[np.bool_]) -> None:
        """Count the rows, marked in `outside`, in which this input is outside its range."""
        if count := int(np.count_nonzero(outside)):
            self.out_of_range[name] = self.out_of_range.get(name, 0) + count

    def add_beyond_data(self, name: str, outside: NDArray[np.bool_]) -> None:
        """Count the rows in which this input is beyond the data that a model was learnt from."""
        if count := int(np.count_nonzero(outside)):
            self.beyond_data[name] = self.beyond_data.get(name, 0) + count

    def add(self, answers: Mapping[str, Array], missing: NDArray[np.bool_]) -> None:
        """Count one chunk's rows, and those of them that lack an input or an answer."""
        unanswered = missing
        for name, column in answers.items():
            failed = np.isnan(column) & ~missing
            if failed.any():
                self.failed_outputs[name] = None
                unanswered = unanswered | failed
        if count := int(np.count_nonzero(unanswered)):
            incomplete = int(np.count_nonzero(missing))
            self.missing += incomplete
            self.failed += count - incomplete
            first = self.rows + int(unanswered.argmax()) + 1
            self.first_unanswered = self.first_unanswered or first
        self.rows += missing.size

    def warn_of_unanswered(self, failure: str, outcome: str = "no answer") -> None:
        """Give one warning for all the rows without an answer, if there are any.

        `failure` says why the model gave none, and `outcome` what such a row gets.
        """
        if not (count := self.failed + self.missing):
            return
        failure, missing = f"{failure} for {listing(self.failed_outputs)}", "an input is missing"
        cause = missing if self.missing else failure
        if self.missing and self.failed:
            cause = f"{failure} in {self.failed:,}, and {missing} in {self.missing:,}"
        if self.rows == 1:
            warn(cause if outcome == "no answer" else f"{cause}, so the result is {outcome}")
        else:
            warn(
                f"{count:,} of {self.rows:,} rows {'gets' if count == 1 else 'get'} {outcome}: "
                f"{cause} (first in row {self.first_unanswered:,})"
            )


class RowInference:
    """Answers rows of inputs from a system, with one column for each of its parameters.

    Parameters
    ----------
    system : System
        The function from one row's inputs to its outputs.

    Attributes
    ----------
    inputs : sequence of str
        The columns that a row needs.
    optional : sequence of str
        Further inputs that a row may name, to no effect.
    in_words : bool
        Whether the columns hold words instead of numbers.
    """

    optional: Sequence[str] = ()
    in_words = False

    def __init__(self, system: Any) -> None:
        self.system = system
        self.inputs: Sequence[str] = list(system.parameters)

    def answer(self, columns: Mapping[str, Any], counts: RowCounts) -> dict[str, Array]:
        """Return each output for columns of one shape. A row with NaN or "" in it gets NaN."""
        flat = {name: columns[name].ravel() for name in self.inputs}
        missing = np.any([x == "" if self.in_words else ~np.isfinite(x) for x in flat.values()], 0)
        answers = {}
        for name, found in self.evaluate({x: flat[x][~missing] for x in flat}).items():
            answers[name] = np.full(missing.size, np.nan)
            answers[name][~missing] = found
        counts.add(answers, missing)
        return {name: x.reshape(columns[self.inputs[0]].shape) for name, x in answers.items()}

    def evaluate(self, columns: Mapping[str, Any]) -> Mapping[str, Array]:
        """Return each output for flat columns of complete rows, of which there may be none."""
        point = {}
        for name, column in columns.items():
            domain = self.system.parameters[name]
            outside = column[domain.is_too_low(column) | (column > domain.highest)]
            if outside.size:
                raise InputError(f"the input '{name}' is {outside[0]:g}, but {domain}")
            # With no rows, one stands in, so that the outputs get their names.
            spare = floats([np.clip(0.5, domain.lowest, domain.highest)])
            point[name] = (column if column.size else spare)[None, None]
        with np.errstate(all="ignore"):
            found = {name: floats(x) for name, x in self.system.evaluate(point).items()}
        if timed := [name for name, x in found.items() if x.ndim > 1 and x.shape[-2] > 1]:
            hint = "Give the study one time, such as --set times=[1000]."
            raise NotApplicable(f"'{timed[0]}' has several times, but a row has one answer", hint)
        return {name: np.resize(x, column.size) for name, x in found.items()}

    def warn(self, counts: RowCounts) -> None:
        """Warn of what was counted, once all rows are answered."""
        counts.warn_of_unanswered("the model has no value")

    def check_words(self, name: str, words: str) -> None:
        """Raise InputError if the input cannot take these words."""

    def explanation(self, columns: Mapping[str, Any]) -> Explanation:
        """Return the grades and rule strengths of every row. By default, raise NotApplicable."""
        hint = "Its workings come for one row: use --input, or `run --explain`."
        raise NotApplicable("this model has no rule strengths", hint)

    def show_workings(self, row: Mapping[str, Any]) -> None:
        """Show the tables that explain one row's answer."""
        self.system.explain({name: x.reshape(1, 1, 1) for name, x in row.items()})
