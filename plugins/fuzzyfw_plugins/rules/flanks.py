"""The centroid of curved terms under min and max, from running integrals that all rows share.

The aggregate is the same sum as in `layers`. Along a flank, where one term only rises and keeps
its rank, ∫ min(W, μ) is the integral of μ up to the place where μ = W, and a box from there on.
"""

from collections.abc import Iterator
from functools import reduce
from itertools import pairwise

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw_plugins.rules.aggregate import Aggregate, Answers, Levels
from fuzzyfw_plugins.rules.layers import with_crossings

_TOLERANCE = 3e-8
"""Of the area between a term and its chord in one cell, as a share of any area that holds it."""
_SMALLEST_SHARE = 1e-12
_MOST_TERMS = 12
_MOST_HALVINGS = 30
_MOST_POINTS = 100_000
_MOST_FLANKS = 500


class Flanks:
    """Computes centroids of curved terms from tables of running integrals.

    Rows whose area is too small for the tables' accuracy are handed to the function `traced`.
    """

    def __init__(self, aggregate: Aggregate, x: Array, traced: Answers) -> None:
        self.traced = traced
        self.unit = 2.0 ** np.frexp(np.abs(x).max())[1]
        grades, middles = aggregate.term_grades(x), aggregate.term_grades((x[:-1] + x[1:]) / 2)
        x, heights = x / self.unit, grades[:, :-1] + grades[:, 1:]
        self.least_area = _SMALLEST_SHARE * (heights @ np.diff(x)).max()
        self.flanks: list[tuple[int, list[int], _Flank]] = []
        for k in range(len(grades)):
            above = np.concatenate([heights[:k] >= heights[k], heights[k:] > heights[k]])
            for start, stop in _stretches(grades[k], above):
                ends = slice(start, stop + 1)
                if grades[k, ends].any():
                    flank = _Flank(x[ends], grades[k, ends], middles[k, start:stop])
                    self.flanks.append((k, np.flatnonzero(above[:, start]).tolist(), flank))

    @staticmethod
    def of(aggregate: Aggregate, traced: Answers) -> "Flanks | None":
        """Return the tables for an aggregate, or None if its terms are too many or too rough."""
        x = _fine_grid(aggregate) if len(aggregate.consequents) <= _MOST_TERMS else None
        if x is None:
            return None
        flanks = Flanks(aggregate, with_crossings(aggregate, x), traced)
        return flanks if len(flanks.flanks) <= _MOST_FLANKS else None

    def __call__(self, levels: Levels, rows: int) -> Array:
        """Return the centroid of each row's aggregate."""
        sums = np.zeros((2, rows))
        for k, above, flank in self.flanks:
            covered = reduce(np.maximum, (levels[other] for other in above), np.zeros((1, rows)))
            if (showing := np.flatnonzero(levels[k] > covered)).size:
                both = flank(np.concatenate([levels[k], covered])[:, showing])
                sums[:, showing] += both[:, 0] - both[:, 1]
        area, moment = sums
        answers = moment / area * self.unit
        if (tiny := np.flatnonzero(area <= self.least_area)).size:
            answers[tiny] = self.traced([own[:, tiny] for own in levels], tiny.size)
        return np.asarray(answers)


class _Flank:
    """The running area and moment of a stretch in which one term only rises or only falls."""

    def __init__(self, x: Array, grades: Array, middles: Array) -> None:
        if grades[0] > grades[-1]:
            x, grades, middles = x[::-1], grades[::-1], middles[::-1]
        sixths, moments = np.abs(np.diff(x)) / 6, x * grades
        simpson = [
            sixths * (grades[:-1] + 4 * middles + grades[1:]),
            sixths * (moments[:-1] + 2 * (x[:-1] + x[1:]) * middles + moments[1:]),
        ]
        # A first cell without width takes the flank down to grade 0.
        self.totals = np.pad(np.cumsum(simpson, axis=1), [(0, 0), (2, 0)])
        self.x, self.grades = np.append(x[0], x), np.maximum.accumulate(np.append(0.0, grades))
        self.steps, self.rises = np.diff(self.x), np.diff(self.grades).clip(1e-300)

    def __call__(self, levels: Array) -> Array:
        """Return the area and the moment of min(level, μ) over this flank, for each level."""
        top = np.minimum(levels, self.grades[-1])
        cell = self.grades[1:-1].searchsorted(top, "right")
        foot, low, end = self.x[cell], self.grades[cell], self.x[-1]
        shoulder = foot + (top - low) / self.rises[cell] * self.steps[cell]
        slope, box = np.abs(shoulder - foot) / 6, top * np.abs(end - shoulder)
        sums = self.totals[:, cell]
        sums[0] += 3 * slope * (low + top) + box
        sums[1] += slope * (foot * (2 * low + top) + shoulder * (low + 2 * top))
        sums[1] += box * (shoulder + end) / 2
        return sums


def _fine_grid(aggregate: Aggregate) -> Array | None:
    """Return points so close that chords follow every term, or None if too many are needed."""
    knots = aggregate.knots()
    x = np.unique(np.linspace(knots[:-1], knots[1:], 65))
    for _ in range(_MOST_HALVINGS):
        middles, widths, grades = (x[:-1] + x[1:]) / 2, np.diff(x), aggregate.term_grades(x)
        chords, peaks = (grades[:, :-1] + grades[:, 1:]) / 2, grades.max(axis=1)[:, None]
        lowest = np.minimum(grades[:, :-1], grades[:, 1:]).clip(_SMALLEST_SHARE * peaks + 1e-300)
        shares = np.minimum(np.abs(aggregate.term_grades(middles) - chords) / lowest, 1)
        rough = (shares * widths * peaks > _TOLERANCE * (chords @ widths)[:, None]).any(axis=0)
        if not rough.any():
            return x
        x = np.union1d(x, middles[rough])
        if x.size > _MOST_POINTS:
            break
    return None


def _stretches(grades: Array, above: Array) -> Iterator[tuple[int, int]]:
    """Yield the first and last point of each run in which a term keeps its direction and rank."""
    steps = np.diff(grades)
    moving = np.flatnonzero(np.abs(steps) > 1e-14 * grades[1:])
    turns = moving[1:][np.diff(steps[moving] > 0)]
    overtaken = np.flatnonzero(np.diff(above).any(axis=0)) + 1
    return pairwise(np.unique(np.concatenate([[0, steps.size], turns, overtaken])).tolist())
