"""The set that rules conclude together, as a function of the output's value."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, floats
from fuzzyfw.rules import Clause, RuleBase, Term
from fuzzyfw_plugins.rules.conclusions import Conclusions, conclusions_by_set

Levels: TypeAlias = Sequence[Array]
"""For each consequent, the strengths with which it is concluded, in the shape (count, rows)."""

Answers: TypeAlias = Callable[[Levels, int], Array]
"""Takes the levels and the number of rows, and returns each row's defuzzified value."""


@dataclass(frozen=True)
class Consequent:
    """A set that rules conclude under one implication. `merge` combines their strengths."""

    clause: Clause
    term: Term
    implication: str
    conclusions: Conclusions
    merge: Callable[[Array, Array], Array] | None

    @property
    def count(self) -> int:
        """Return how many strengths the set has in a row: 1 if they merge, else one per rule."""
        return 1 if self.merge else self.conclusions.size

    def levels(self, strengths: Array) -> Array:
        """Return the strengths with which this set is concluded, in the shape (lines, rows)."""
        levels = self.conclusions.levels(strengths)
        if isinstance(self.merge, np.ufunc):
            return floats(self.merge.reduce(levels, axis=0, keepdims=True))
        if self.merge:
            return floats(reduce(self.merge, levels))[None]
        # Few rules fire in a row, so most lines become 0.
        levels = np.sort(levels, axis=0)[::-1]
        return levels[: np.count_nonzero(levels.any(axis=1))]


class Aggregate:
    """The fuzzy set that all the rules conclude for one Mamdani output."""

    def __init__(self, base: RuleBase, name: str) -> None:
        self.output = base.outputs[name]
        self.norm = base.norm
        self.discrete = all(term.form == "discrete" for term in self.output.terms.values())
        self.consequents = [
            Consequent(
                clause,
                self._concluded_term(clause),
                implication,
                conclusions,
                self._strength_merger(implication),
            )
            for (clause, implication), conclusions in conclusions_by_set(base, name).items()
        ]

    def levels(self, strengths: Array) -> Levels:
        """Return, for each consequent, the strengths with which the rules conclude it."""
        return [consequent.levels(strengths) for consequent in self.consequents]

    def grades(self, x: Array, levels: Levels) -> Array:
        """Return the aggregate's grades at `x`, whose last axis runs over the rows of `levels`."""
        grades = np.zeros(x.shape)
        for consequent, own in zip(self.consequents, levels, strict=True):
            if own.any():
                self.add(grades, consequent, consequent.term.grade(x), own)
        return grades

    def add(self, grades: Array, consequent: Consequent, term_grades: Array, levels: Array) -> None:
        """Merge one consequent, limited to its `levels`, into `grades` in place."""
        implication, aggregation = (
            self.norm(consequent.implication),
            self.norm(self.output.aggregation),
        )
        for level in levels:
            implied = implication(term_grades, level)
            if isinstance(aggregation, np.ufunc):
                aggregation(grades, implied, out=grades)
            else:
                grades[...] = aggregation(grades, implied)

    def knots(self) -> Array:
        """Return the ends of the range, and every place within it where a term may bend."""
        low, high = self.output.range
        knots = np.concatenate(
            [[low, high], *(consequent.term.knots for consequent in self.consequents)]
        )
        return np.unique(knots.clip(low, high))

    def term_grades(self, x: Array) -> Array:
        """Return each consequent's grades at `x`, before any strength limits them."""
        return np.array([consequent.term.grade(x) for consequent in self.consequents])

    def overlaps(self) -> int:
        """Return how many pairs of consequents both have a grade, summed over the knots."""
        knots = self.knots()
        counts = sum(
            (consequent.term.grade(knots) > 0 for consequent in self.consequents), np.zeros(1)
        )
        return int(counts @ counts)

    def _strength_merger(self, implication: str) -> Callable[[Array, Array], Array] | None:
        """Return the norm that combines the strengths of rules that conclude the same set.

        It is None if each rule's set must be aggregated on its own.
        """
        if self.output.accumulation:
            return self.norm(self.output.accumulation)
        if self.output.aggregation == "max":
            return np.maximum
        return np.add if (self.output.aggregation, implication) == ("sum", "product") else None

    def _concluded_term(self, clause: Clause) -> Term:
        """Return the term that a clause concludes, with its hedges applied."""
        term = self.output.terms[str(clause.term)]
        plain = on_listed_points(term) if self.discrete else as_lines(term)
        if not clause.hedges:
            return plain
        form = "curved" if set(clause.hedges) - {"not"} else plain.form
        return Term(lambda x: clause.hedged(plain.grade(x)), plain.knots, form)


def on_listed_points(term: Term) -> Term:
    """Return a discrete term that has grade 0 at every point that it does not list."""
    return Term(lambda x: term.grade(x) * np.isin(x, term.knots), term.knots, "discrete")


def as_lines(term: Term) -> Term:
    """Return a discrete term as straight lines between its points, and any other term as it is."""
    if term.form != "discrete":
        return term
    before, after = np.nextafter(term.knots[[0, -1]], [-np.inf, np.inf])
    return Term(term.grade, np.hstack([before, term.knots, after]), "straight")
