"""A rule base's answers to rows of inputs, with their warnings and their workings."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.notes import Cell, Notes, show, taking_notes, warn
from fuzzyfw.core.rows import Explanation, RowCounts, RowInference
from fuzzyfw.core.system import System
from fuzzyfw.rules.engine import Columns, RuleEngine
from fuzzyfw.rules.rule import Clause

_FEW_RULES = 10
_MOST_RULES_SHOWN = 200


class RuleRows(RowInference):
    """Answers rows of numbers or words from a rule base.

    An inference usually turns the rule base into another, but it may return any system.
    """

    def __init__(self, base: RuleEngine, prepare: Callable[[System], System]) -> None:
        super().__init__(prepare(base))
        self.base = self.system if isinstance(self.system, RuleEngine) else base
        self.inputs = [x for x in base.inputs if x in base.parameters or x in base.words]
        self.optional = [
            name for name in base.inputs if name not in self.inputs and not base.inputs[name].source
        ]
        self.in_words = not self.system.parameters
        self._prepare = prepare
        self._by_words: dict[tuple[str, ...], list[float]] = {}

    def answer(self, columns: Mapping[str, Any], counts: RowCounts) -> dict[str, Array]:
        """Return each output's column after `default` and `clip`, and count the problem rows."""
        if isinstance(self.system, RuleEngine):
            return self.base._answers(columns, counts)
        found = super().answer(columns, counts)
        return {x: y.finished(found[x], np.isnan(found[x])) for x, y in self.base.outputs.items()}

    def evaluate(self, columns: Mapping[str, Any]) -> Mapping[str, Array]:
        """Return each output for flat columns of complete rows, whether of numbers or words."""
        if not self.in_words:
            return super().evaluate(columns)
        answers = floats(
            [self._outputs_for_words(row) for row in zip(*columns.values(), strict=True)]
        )
        outputs = self.base.outputs
        return dict(zip(outputs, answers.reshape(-1, len(outputs)).T, strict=True))

    def _system_for_words(self, words: Mapping[str, str]) -> System:
        """Return the prepared system in which the inputs are these words."""
        return self._prepare(replace(self.base, words=words, parameters={}))

    def _outputs_for_words(self, row: tuple[str, ...]) -> list[float]:
        """Return the outputs' values for one row of words. Each distinct row is computed once."""
        if row not in self._by_words:
            with taking_notes() as notes:
                system = self._system_for_words(dict(zip(self.inputs, row, strict=True)))
                found = system.evaluate({})
                system.explain({})
            Notes(notes.warnings).repeat()
            self._by_words[row] = [found[name].item() for name in self.base.outputs]
        return self._by_words[row]

    def warn(self, counts: RowCounts) -> None:
        """Warn of the rows that got no answer, and of inputs outside their range."""
        outputs = self.base.outputs
        affected = outputs if counts.missing else counts.failed_outputs
        outcomes = {"no answer" if outputs[x].default is None else "the default" for x in affected}
        counts.warn_of_unanswered("no rule fires", " or ".join(sorted(outcomes)))
        for name, count in counts.beyond_data.items():
            rows = "" if counts.rows == 1 else f", in {count:,} of {counts.rows:,} rows"
            warn(f"{name} is outside the range of {self.base._data_behind(name)}{rows}")
        for name, count in counts.out_of_range.items():
            low, high = self.base.inputs[name].range
            if self.base.data_ranges.get(name) == (low, high) and not self.base.inputs[name].clip:
                continue  # the warning above has said it
            treated = "held at the nearest end" if self.base.inputs[name].clip else "used as given"
            rows = "" if counts.rows == 1 else f" in {count:,} of {counts.rows:,} rows"
            warn(f"{name} is outside its range [{low:g}, {high:g}]{rows}, and is {treated}")

    def check_words(self, name: str, words: str) -> None:
        """Raise InputError unless the words are one of the input's terms, with any hedges."""
        Clause.parse(name, words, {name: self.base.inputs[name].terms})

    def explanation(self, columns: Mapping[str, Any]) -> Explanation:
        """Return the grades, the rule strengths and any type-2 intervals for every row."""
        if self.in_words:
            return super().explanation(columns)
        shape = columns[self.inputs[0]].shape
        cleaned, missing = self.base._finite_columns(columns, RowCounts())
        cleaned = self.base._with_chained_inputs(cleaned)

        def in_input_shape(figures: Array, absent: Any = missing) -> Array:
            """Return the figures in the inputs' shape, with NaN in the `absent` rows."""
            return np.where(absent, np.nan, figures).reshape((*figures.shape[:-1], *shape))

        with np.errstate(all="ignore"):
            grades, strengths = self.base.grades(cleaned), self.base.strengths(cleaned)
            intervals = {
                x: (in_input_shape(a), in_input_shape(b))
                for x, (a, b) in self.base.intervals(cleaned).items()
            }
        for name, terms in grades.items():
            absent = ~np.isfinite(columns[name].ravel()) if name in self.inputs else missing
            terms.update({key: in_input_shape(grade, absent) for key, grade in terms.items()})
        rules = [str(rule) for rule in self.base.rules]
        return Explanation(grades, rules, in_input_shape(strengths), intervals)

    def show_workings(self, row: Mapping[str, Any]) -> None:
        """Show the tables that explain one row's answer."""
        if not self.in_words:
            super().show_workings(row)
        elif all(row.values()):
            self._system_for_words({name: words.item() for name, words in row.items()}).explain({})


def show_firing(found: Explanation, row: Columns) -> None:
    """Show one row's grades and rule strengths as tables, the strongest rule first.

    If there are many rules, only those that fire are listed.
    """
    grades: list[list[Cell]] = [
        [name, row[name].item(), key, grade.item()]
        for name, terms in found.grades.items()
        for key, grade in terms.items()
    ]
    show("Grades", ["input", "value", "term", "grade"], grades)
    strengths = found.strengths.ravel()
    title, listed = "Rule strengths", np.argsort(-strengths, kind="stable")
    if listed.size > _FEW_RULES:
        firing = int(np.count_nonzero(strengths > 0))
        title += f": {firing:,} of {listed.size:,} rules fire"
        if firing > _MOST_RULES_SHOWN:
            title += f"; the strongest {_MOST_RULES_SHOWN}"
        listed = listed[: min(firing, _MOST_RULES_SHOWN)]
    rows = [[str(index + 1), strengths[index].item(), found.rules[index]] for index in listed]
    show(title, ["rule", "upper strength" if found.intervals else "strength", "text"], rows)
    unlisted = {f"rule {index + 1}" for index in np.setdiff1d(range(strengths.size), listed)}
    ends = [(x, a.item(), b.item()) for x, (a, b) in found.intervals.items() if x not in unlisted]
    if ends:
        show("Firing and centroid intervals", ["of", "lower", "upper"], ends)
