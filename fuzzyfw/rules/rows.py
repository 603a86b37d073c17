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
    """An inference usually gives a rule base again, but it may give any system."""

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
        if isinstance(self.system, RuleEngine):
            return self.base._answers(columns, counts)
        found = super().answer(columns, counts)
        return {x: y.finished(found[x], np.isnan(found[x])) for x, y in self.base.outputs.items()}

    def evaluate(self, columns: Mapping[str, Any]) -> Mapping[str, Array]:
        if not self.in_words:
            return super().evaluate(columns)
        answers = floats([self._of_words(row) for row in zip(*columns.values(), strict=True)])
        outputs = self.base.outputs
        return dict(zip(outputs, answers.reshape(-1, len(outputs)).T, strict=True))

    def _observing(self, words: Mapping[str, str]) -> System:
        return self._prepare(replace(self.base, words=words, parameters={}))

    def _of_words(self, row: tuple[str, ...]) -> list[float]:
        if row not in self._by_words:
            with taking_notes() as notes:
                system = self._observing(dict(zip(self.inputs, row, strict=True)))
                found = system.evaluate({})
                system.explain({})
            Notes(notes.warnings).repeat()
            self._by_words[row] = [found[name].item() for name in self.base.outputs]
        return self._by_words[row]

    def warn(self, counts: RowCounts) -> None:
        outputs = self.base.outputs
        affected = outputs if counts.missing else counts.failed_outputs
        outcomes = {"no answer" if outputs[x].default is None else "the default" for x in affected}
        counts.warn_of_unanswered("no rule fires", " or ".join(sorted(outcomes)))
        for name, count in counts.out_of_range.items():
            low, high = self.base.inputs[name].range
            treated = "held at the nearest end" if self.base.inputs[name].clip else "used as given"
            rows = "" if counts.rows == 1 else f" in {count:,} of {counts.rows:,} rows"
            warn(f"{name} is outside its range [{low:g}, {high:g}]{rows}, and is {treated}")

    def check_words(self, name: str, words: str) -> None:
        Clause.parse(name, words, {name: self.base.inputs[name].terms})

    def explanation(self, columns: Mapping[str, Any]) -> Explanation:
        if self.in_words:
            return super().explanation(columns)
        shape = columns[self.inputs[0]].shape
        cleaned, missing = self.base._cleaned(columns, RowCounts())
        cleaned = self.base._chained(cleaned)

        def shaped(figures: Array, absent: Any = missing) -> Array:
            return np.where(absent, np.nan, figures).reshape((*figures.shape[:-1], *shape))

        with np.errstate(all="ignore"):
            grades, strengths = self.base.grades(cleaned), self.base.strengths(cleaned)
            intervals = {
                x: (shaped(a), shaped(b)) for x, (a, b) in self.base.intervals(cleaned).items()
            }
        for name, terms in grades.items():
            absent = ~np.isfinite(columns[name].ravel()) if name in self.inputs else missing
            terms.update({key: shaped(grade, absent) for key, grade in terms.items()})
        rules = [str(rule) for rule in self.base.rules]
        return Explanation(grades, rules, shaped(strengths), intervals)

    def show_workings(self, row: Mapping[str, Any]) -> None:
        if not self.in_words:
            super().show_workings(row)
        elif all(row.values()):
            self._observing({name: words.item() for name, words in row.items()}).explain({})


def show_firing(found: Explanation, row: Columns) -> None:
    """Of many rules only those that fire are listed, the strongest first."""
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
