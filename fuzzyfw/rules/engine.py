"""The arithmetic of a rule base: from inputs through firing strengths to outputs."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Ends, Point
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import NotApplicable, listing
from fuzzyfw.core.notes import warn
from fuzzyfw.core.rows import RowCounts
from fuzzyfw.core.system import System
from fuzzyfw.rules.firing import Firing
from fuzzyfw.rules.norms import MakeNorm
from fuzzyfw.rules.rule import Rule
from fuzzyfw.rules.variables import Variable

Columns: TypeAlias = Mapping[str, Array]
"""A value for each row, by variable."""

_NUMBERS_IN_CACHE = 200_000
_MOST_ROWS_AT_ONCE = 2048


@dataclass(frozen=True, eq=False, kw_only=True)
class RuleEngine(System):
    """The part of `RuleBase` that computes. Its fields are described there."""

    inputs: Mapping[str, Variable]
    outputs: Mapping[str, Variable]
    rules: Sequence[Rule]
    operators: Mapping[str, str]
    gamma: float = 0.5
    words: Mapping[str, str] = field(default_factory=dict)
    parameters: Mapping[str, Domain]
    defaults: Mapping[str, Any] = field(default_factory=dict)
    monotone: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    make_norm: MakeNorm | None = None
    data_ranges: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    _conclude: Callable[[Columns, Array], Columns] | None = None

    uses_layers: ClassVar[bool] = False
    """Whether vague terms are taken as intervals, instead of at their mean grade."""

    def concluding(self, conclude: Callable[[Columns, Array], Columns]) -> Self:
        """Return a copy of the rule base whose outputs are `conclude(inputs, strengths)`.

        Missing inputs, `clip`, `default`, warnings, `--explain` and `check` are handled for it.

        Parameters
        ----------
        conclude : callable
            Takes the inputs' columns and the firing strengths, for a few thousand rows at a
            time. Returns a column for each output, with NaN where no rule fires.
        """
        if self.words:
            name, words = next(iter(self.words.items()))
            raise NotApplicable(
                f"this inference takes numbers, not '{words}'",
                "Give a number. Words need discrete terms and the inference 'compensatory'.",
                at=("inputs", name),
            )
        variables = {**self.inputs, **self.outputs}.items()
        vague = [name for name, x in variables if any(term.layers for term in x.terms.values())]
        if vague and not self.uses_layers:
            warn(
                f"{listing(vague)}: a vague term's grade is taken as the mean of its truth and "
                "1 − its falsity. The inference 'interval-type-2' keeps both."
            )
        return replace(self, _conclude=conclude)

    def grades(self, values: Columns) -> dict[str, dict[str, Array]]:
        """Return the membership grade of each input in each of its terms."""
        return {
            name: {
                key: (term.given(values) if term.given else term).grade(values[name])
                for key, term in variable.terms.items()
            }
            for name, variable in self.inputs.items()
            if name in values
        }

    def strengths(self, values: Columns) -> Array:
        """Return each rule's firing strength, weight included, in the shape (rules, rows)."""
        return self._firing(values, len(next(iter(values.values()))))

    def intervals(self, values: Columns) -> dict[str, Ends]:
        """Return, by name, the figures that the inference finds as intervals, for `--explain`."""
        return {}

    def evaluate(self, values: Point) -> Columns:
        """Return each output for inputs of any one shape, without any warning."""
        return self._answers(values, RowCounts())

    def _data_behind(self, name: str) -> str:
        """Return words for the data behind a learnt study, with this input's range in them."""
        least, most = self.data_ranges[name]
        return f"the data that the rules were learnt from, [{least:g}, {most:g}]"

    @cached_property
    def _firing(self) -> Firing:
        """Return the compiled conditions, which compute the rules' strengths."""
        return Firing(self.rules, self.inputs, self.outputs, self.operators, self.gamma)

    @cached_property
    def _may_lack_strengths(self) -> bool:
        """Return whether a strength can be NaN, through a chained input or a moving term."""
        terms = (term for variable in self.inputs.values() for term in variable.terms.values())
        return any(x.source for x in self.inputs.values()) or any(term.given for term in terms)

    @cached_property
    def _rules_by_output(self) -> dict[str, list[int]]:
        """Return the indices of the rules that conclude each output."""
        rules: dict[str, list[int]] = {name: [] for name in self.outputs}
        for index, rule in enumerate(self.rules):
            for clause in rule.conclusions:
                rules[clause.variable].append(index)
        return rules

    def _with_chained_inputs(self, columns: Columns) -> Columns:
        """Return the columns, with one added for each input whose `source` is an output.

        Each pass through the rules settles one more link of the chain.
        """
        sources = {name: x.source for name, x in self.inputs.items() if x.source}
        if sources:
            unknown = np.full(len(next(iter(columns.values()))), np.nan)
            columns = dict(columns) | dict.fromkeys(sources, unknown)
            for _ in sources:
                answers = self._raw_answers(columns)
                for name, source in sources.items():
                    column = self.outputs[source].finished(
                        answers[source], np.isnan(answers[source])
                    )
                    variable = self.inputs[name]
                    columns[name] = column.clip(*variable.range) if variable.clip else column
        return columns

    def _answers(self, values: Point, counts: RowCounts) -> dict[str, Array]:
        """Return each output in the inputs' shape, and add the problem rows to `counts`."""
        shape = values[next(iter(self.parameters))].shape
        columns, missing = self._finite_columns(values, counts)
        answers = self._raw_answers(self._with_chained_inputs(columns))
        counts.add(answers, missing)
        return {
            name: output.finished(answers[name], missing).reshape(shape)
            for name, output in self.outputs.items()
        }

    def _raw_answers(self, columns: Columns) -> dict[str, Array]:
        """Return the inference's column for each output, before `default` and `clip` apply.

        The rows are taken in chunks that fit the processor's cache.
        """
        if self._conclude is None:
            raise NotApplicable("a rule base needs an inference", "Set methods.inference.")
        rows = len(next(iter(columns.values())))
        at_once = min(
            max(_NUMBERS_IN_CACHE // self._firing.lines // 32, 1) * 32, _MOST_ROWS_AT_ONCE
        )
        answers: dict[str, Array] = {name: np.empty(rows) for name in self.outputs}
        with np.errstate(all="ignore"):
            np.setbufsize(256)  # until the block ends; a larger buffer makes broadcasting copy
            for part in chunks(rows, at_once):
                chunk = {name: column[part] for name, column in columns.items()}
                strengths = self.strengths(chunk)
                usable = np.nan_to_num(strengths) if self._may_lack_strengths else strengths
                concluded = self._conclude(chunk, usable)
                for name, answer in answers.items():
                    answer[part] = concluded[name]
                    if self._may_lack_strengths:
                        answer[part][
                            np.isnan(strengths[self._rules_by_output[name]]).any(axis=0)
                        ] = np.nan
        return answers

    def _finite_columns(
        self, values: Point, counts: RowCounts
    ) -> tuple[Columns, NDArray[np.bool_]]:
        """Return the inputs as flat, finite columns, and a mask of the rows that lack an input.

        An input that asks for `clip` is clipped. Values out of range are added to `counts`.
        """
        columns: dict[str, Array] = {}
        missing = np.zeros(values[next(iter(self.parameters))].size, dtype=bool)
        for name in self.parameters:
            variable, column = self.inputs[name], values[name].ravel()
            low, high = variable.range
            if name in self.data_ranges:
                least, most = self.data_ranges[name]
                beyond = (column < least) | (column > most)
                counts.add_beyond_data(name, beyond & np.isfinite(column))
            if not ((low <= column) & (column <= high)).all():
                known = np.isfinite(column)
                missing |= ~known
                column = np.where(known, column, low)
                if variable.bounded or variable.clip:
                    counts.add_out_of_range(name, (column < low) | (column > high))
                column = column.clip(low, high) if variable.clip else column
            columns[name] = column
        return columns, missing
