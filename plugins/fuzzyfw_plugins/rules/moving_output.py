"""A Mamdani output whose terms depend on the inputs, so that each row has its own outline."""

from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import Array, Defuzzifier, FuzzySet, chunks, floats
from fuzzyfw.rules import RuleBase, Term
from fuzzyfw_plugins.rules.aggregate import Aggregate, Levels
from fuzzyfw_plugins.rules.sampling import grid_points

_ROWS_AT_ONCE = 64
_POINTS_OF_A_CURVE = 2001
_MOST_LINES = 40


class MovingOutput:
    """Computes a Mamdani output whose terms depend on the inputs."""

    def __init__(self, base: RuleBase, name: str, defuzzifier: Defuzzifier) -> None:
        self.aggregate = Aggregate(base, name)
        self.defuzzifier = base.defuzzifier_of(name, defuzzifier)

    def __call__(self, inputs: Mapping[str, Array], strengths: Array) -> Array:
        """Return the output's defuzzified value in each row."""
        answers, levels = np.empty(strengths.shape[1]), self.aggregate.levels(strengths)
        for rows in chunks(answers.size, _ROWS_AT_ONCE):
            chunk = {name: column[rows] for name, column in inputs.items()}
            answers[rows] = self.defuzzifier(self._sets(chunk, [own[:, rows] for own in levels]))
        return answers

    def _sets(self, inputs: Mapping[str, Array], levels: Levels) -> FuzzySet:
        """Return each row's aggregate as a fuzzy set."""
        aggregate, output = self.aggregate, self.aggregate.output
        terms = {key: x.given(inputs) if x.given else x for key, x in output.terms.items()}
        zeros = np.zeros(len(next(iter(inputs.values()))))
        knots = np.vstack([x.knots.reshape(len(x.knots), -1) + zeros for x in terms.values()])
        ends = np.add.outer(output.range, zeros)
        low, high = ends if output.bounded else (knots.min(axis=0), knots.max(axis=0))
        if output.grid == "exact":
            beside = [np.nextafter(knots, side) for side in (-np.inf, np.inf)]  # for jumps
            x = np.sort(np.vstack([low, high, knots, *beside]).clip(low, high), axis=0)
            between = self._crossings(terms, levels, x)
            between = np.linspace(low, high, _POINTS_OF_A_CURVE) if between is None else between
            x = np.sort(np.vstack([x, between]), axis=0)
        else:
            x = grid_points(output, low, high)
        grades = np.zeros(x.shape)
        for own, curve, level in zip(
            aggregate.consequents, self._consequent_grades(terms, x), levels, strict=True
        ):
            aggregate.add(grades, own, curve, level)
        return FuzzySet(x.T, grades.T, discrete=output.grid != "exact")

    def _consequent_grades(self, terms: Mapping[str, Term], x: Array) -> list[Array]:
        """Return each consequent's hedged grades at `x`, before any strength limits them."""
        clauses = (consequent.clause for consequent in self.aggregate.consequents)
        return [clause.hedged(terms[str(clause.term)].grade(x)) for clause in clauses]

    def _crossings(self, terms: Mapping[str, Term], levels: Levels, x: Array) -> Array | None:
        """Return the places between the points `x` where the aggregate may bend.

        It is None if the aggregate is curved or has too many lines.
        """
        consequents, lines = self.aggregate.consequents, list[Array]()
        if self.aggregate.output.aggregation not in ("max", "sum") or not all(
            terms[str(own.clause.term)].form == "straight"
            and own.implication in ("min", "product")
            and set(own.clause.hedges) <= {"not"}
            for own in consequents
        ):
            return None
        for own, curve, level in zip(
            consequents, self._consequent_grades(terms, x), levels, strict=True
        ):
            scaled = own.implication == "product"
            lines += [curve, *(w * (curve if scaled else np.ones(x.shape)) for w in level)]
        if len(lines) > _MOST_LINES:
            return None
        one, other = np.triu_indices(len(lines), 1)
        gaps = floats(lines).reshape(-1, *x.shape)
        gaps = gaps[one] - gaps[other]
        left, right = gaps[:, :-1], gaps[:, 1:]
        crossing = left * right < 0
        places = np.where(crossing, x[:-1] + np.diff(x, axis=0) * left / (left - right), x[-1])
        places = np.sort(places.reshape(-1, x.shape[1]), axis=0)
        places = places[: crossing.sum(axis=(0, 1)).max()]
        # Points on both sides, so that rounding cannot put a plateau's end below the plateau.
        margin = 8 * np.spacing(np.abs(x).max(axis=0))
        return floats(np.vstack([places - margin, places + margin]).clip(x[0], x[-1]))
