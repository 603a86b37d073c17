"""The set that rules conclude together, as a function of the output's value."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, RuleBase, Term
from fuzzyfw_plugins.rules.conclusions import Conclusions, Group

Levels: TypeAlias = Sequence[Array]
"""For each part, the strengths with which it is concluded, in the shape (count, rows)."""


@dataclass(frozen=True)
class Part:
    """A set that rules conclude under one implication, `count` times at most for one row."""

    term: Term
    implication: str
    count: int


class Aggregate:
    def __init__(self, base: RuleBase, name: str) -> None:
        self.output = base.outputs[name]
        self.norm = base.norm
        self.conclusions = Conclusions(base, name)
        self.parts = [self._part(group) for group in self.conclusions.groups]

    def levels(self, strengths: Array) -> Levels:
        all_levels = self.conclusions.levels(strengths)
        found = []
        for group in self.conclusions.groups:
            levels = all_levels[group.lines]
            if merge := self._merger(group):
                found.append(merge.reduce(levels, axis=0, keepdims=True))
            else:  # few rules fire in any one row, so sorting leaves most lines all 0
                levels = np.sort(levels, axis=0)[::-1]
                found.append(levels[: np.count_nonzero(levels.any(axis=1))])
        return found

    def grades(self, x: Array, levels: Levels) -> Array:
        """The grades at `x`, whose last axis runs over the rows of `levels`."""
        grades = np.zeros(x.shape)
        for part, own in zip(self.parts, levels, strict=True):
            if own.any():
                self.add(grades, part, part.term.grade(x), own)
        return grades

    def add(self, grades: Array, part: Part, term_grades: Array, levels: Array) -> None:
        implication, aggregation = self.norm(part.implication), self.norm(self.output.aggregation)
        for level in levels:
            implied = implication(term_grades, level)
            if isinstance(aggregation, np.ufunc):
                aggregation(grades, implied, out=grades)
            else:
                grades[...] = aggregation(grades, implied)

    def knots(self) -> Array:
        """The ends of the range, and every place within it where a term may bend."""
        low, high = self.output.range
        knots = np.concatenate([[low, high], *(part.term.knots for part in self.parts)])
        return np.unique(knots.clip(low, high))

    def _merger(self, group: Group) -> np.ufunc | None:
        """How rules with one conclusion can be made one rule without changing the set."""
        if self.output.aggregation == "max":
            return np.maximum
        return (
            np.add if (self.output.aggregation, group.implication) == ("sum", "product") else None
        )

    def _part(self, group: Group) -> Part:
        clause, term = group.clause, self.output.terms[str(group.clause.term)]
        discrete = all(other.form == "discrete" for other in self.output.terms.values())
        plain = on_listed_points(term) if discrete else _as_lines(term)
        bent = set(clause.hedges) - {"not"} and not discrete
        hedged = Term(
            lambda x: clause.hedged(plain.grade(x)), plain.knots, "curved" if bent else plain.form
        )
        count = 1 if self._merger(group) else group.lines.stop - group.lines.start
        return Part(hedged if clause.hedges else plain, group.implication, count)


def on_listed_points(term: Term) -> Term:
    """A discrete term, with grade 0 at every point that it does not list."""
    return Term(lambda x: term.grade(x) * np.isin(x, term.knots), term.knots, "discrete")


def _as_lines(term: Term) -> Term:
    """Beside continuous terms, a discrete one has its points joined, and drops to 0 outside."""
    if term.form != "discrete":
        return term
    before, after = np.nextafter(term.knots[[0, -1]], [-np.inf, np.inf])
    return Term(term.grade, np.hstack([before, term.knots, after]), "straight")
