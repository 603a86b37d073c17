"""Searching a rule base for its extremes, guided by its terms and its rules."""

from collections.abc import Callable
from functools import cache

import numpy as np

from fuzzyfw.core.arrays import Point
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.rules.engine import Columns, RuleEngine
from fuzzyfw.rules.rule import Clause


class RuleSearch:
    """A search for a rule base's extremes.

    It tries the terms' corners, where an answer may bend, and the point at which each rule fires
    most strongly.
    """

    def __init__(self, base: RuleEngine) -> None:
        self.corners = {name: base.inputs[name].corners().tolist() for name in base.parameters}

        @cache
        def peak(clause: Clause) -> float:
            """Return an input value where the clause holds best, or NaN if its term moves."""
            x = np.array(self.corners[clause.variable])
            term = base.inputs[clause.variable].terms[str(clause.term)]
            if term.given:
                return np.nan
            grades = clause.hedged(term.grade(x))
            top = x[grades == grades.max()]
            return float(top[top.size // 2])

        peaks = {name: np.full(len(base.rules), np.nan) for name in base.parameters}
        for index, rule in enumerate(base.rules):
            for clause in rule.clauses:
                if clause.variable in peaks and clause.term is not None:
                    peaks[clause.variable][index] = peak(clause)
        self.peaks = {name: column.tolist() for name, column in peaks.items()}

    def __call__(
        self, evaluate: Callable[[Point], Columns], lower: Point, upper: Point, samples: int = 1000
    ) -> dict[str, Extremes]:
        """Return the range of each output of `evaluate` over the boxes from `lower` to `upper`."""
        return search_extremes(
            evaluate, lower, upper, samples=samples, landmarks=self.corners, seeds=self.peaks
        )
