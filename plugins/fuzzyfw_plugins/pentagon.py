"""Pentagons: the true one, and the one that the cuts of its paper describe."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Estimate,
    FuzzyNumber,
    InputError,
    NotApplicable,
    Shape,
    Values,
    hookimpl,
    option,
    warn,
)


class _FivePoints(Shape):
    """A shape of five points, in which b and d lie between the ends and the best estimate."""

    inner_confidence: float | None = option(
        None, "Take b and d from a second interval at this confidence, not midway.", gt=0, lt=1
    )

    @abstractmethod
    def _cuts(self, a: Values, b: Values, c: Values, d: Values, e: Values) -> AlphaCuts:
        """Return the alpha-cuts of the number with these five points."""

    def from_estimate(self, estimate: Estimate) -> FuzzyNumber:
        b, d = self._inner_points(estimate)
        return FuzzyNumber(self._cuts(estimate.lower, b, estimate.best, d, estimate.upper))

    def from_points(self, points: Sequence[float]) -> FuzzyNumber:
        if len(points) != 5:
            raise InputError(
                f"a pentagon has 5 points, not {len(points)}", "Write [a, b, c, d, e]."
            )
        return FuzzyNumber(self._cuts(*points))

    def _inner_points(self, estimate: Estimate) -> tuple[Values, Values]:
        """Return b and d: the ends of a second interval if that is asked for, or the midpoints."""
        a, c, e = estimate.lower, estimate.best, estimate.upper
        if self.inner_confidence is not None:
            if estimate.interval and estimate.tails:
                tail = (1 - self.inner_confidence) / 2
                if tail < max(estimate.tails) - 1e-12:
                    cause = f"inner_confidence {self.inner_confidence:g} exceeds the outer interval"
                    raise NotApplicable(cause, "Choose one below the study's confidence.")
                b, d = estimate.interval(tail, tail)
                return np.maximum(a, b), np.minimum(d, e)
            warn("there is no evidence for a second interval, so b and d are the midpoints")
        return (a + c) / 2, (c + e) / 2


class Pentagon(_FivePoints):
    """Five points, with a bend on each flank.

    Formula: the grades at (a, b, c, d, e) are (0, shoulder, 1, shoulder, 0). From an interval, b
    and d are the midpoints of [a, c] and [c, e]; with a shoulder of 0.5 that is the triangle.

    Assumes: nothing but the interval and the best estimate.

    Source: Mohana and Rosario, "Fuzzy System Reliability Analysis using Pentagon Fuzzy Numbers
    based on Statistical Data", definition 1.
    """

    name = "pentagon"
    takes_batches = True
    shoulder: float = option(0.5, "The grade at b and d.", gt=0, lt=1)

    def _cuts(self, a: Values, b: Values, c: Values, d: Values, e: Values) -> AlphaCuts:
        return AlphaCuts.polygon((0.0, self.shoulder, 1.0), (a, b, c), (e, d, c))


class MohanaPentagon(_FivePoints):
    """The cuts that Mohana and Rosario calculate with, which never reach the peak.

    Formula: the cut at α is [a + (c − b)α, e − (d − c)α]. With midpoints it is the trapezoid
    (a, b, d, e).

    Assumes: you want to follow the paper. These cuts contradict its own definition of a pentagon.

    Source: Mohana and Rosario, "Fuzzy System Reliability Analysis using Pentagon Fuzzy Numbers
    based on Statistical Data", definition 4.
    """

    name = "pentagon-mohana"
    takes_batches = True

    def _cuts(self, a: Values, b: Values, c: Values, d: Values, e: Values) -> AlphaCuts:
        top = np.minimum(a + (c - b), c), np.maximum(e - (d - c), c)
        return AlphaCuts.polygon((0.0, 1.0), (a, top[0]), (e, top[1]))


@hookimpl
def fuzzyfw_shapes() -> list[type[Shape]]:
    return [Pentagon, MohanaPentagon]
