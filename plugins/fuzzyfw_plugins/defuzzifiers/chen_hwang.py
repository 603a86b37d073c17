"""Chen and Hwang's score, which fuzzy fault-tree studies call the possibility score."""

import numpy as np

from fuzzyfw.plugin import Array, Defuzzifier, FuzzySet, floats, warn


class ChenHwang(Defuzzifier):
    """The mean of where the flanks cross the two diagonals of the unit square.

    Formula: (R + 1 − L)/2, with R = sup min(μ(x), x) and L = sup min(μ(x), 1 − x), for μ scaled to
    height 1. For a trapezoid that is (d/(1 + d − c) + 1 − (1 − a)/(1 + b − a))/2.

    Assumes: the values lie in [0, 1]. Otherwise the diagonals span the number's own range, with a
    warning.
    """

    name = "chen-hwang"
    takes_batches = True

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return each set's score: the mean of the places where it crosses the two diagonals."""
        x, grades = np.broadcast_arrays(fuzzy_set.x, fuzzy_set.grades)
        grades = grades / grades.max(axis=-1, keepdims=True)
        outside = (x[..., :1] < 0) | (x[..., -1:] > 1)
        if outside.any():
            warn("chen-hwang is defined on [0, 1], so it was stretched over the result's own range")
        start = np.where(outside, x[..., :1], 0.0)
        span = np.where(outside, x[..., -1:] - start, 1.0)
        shares = (x - start) / span
        right = np.minimum(grades, shares).max(axis=-1)
        left = np.maximum(1 - grades, shares).min(axis=-1)  # 1 − L, which keeps small digits
        if not fuzzy_set.discrete:
            right = np.maximum(right, _crossings(shares, grades, 0.0).max(axis=-1))
            left = np.minimum(left, _crossings(shares, 1 - grades, 1.0).min(axis=-1))
        score = start[..., 0] + span[..., 0] * (left + right) / 2
        return floats(np.where(np.isfinite(span[..., 0]), score, x[..., 0] + x[..., -1]))


def _crossings(x: Array, line: Array, otherwise: float) -> Array:
    """Return the x at which each straight piece crosses the diagonal, or else `otherwise`."""
    gaps = line - x
    before, after = gaps[..., :-1], gaps[..., 1:]
    crosses = (before > 0) != (after > 0)
    share = before / np.where(crosses, before - after, 1.0)
    return floats(np.where(crosses, x[..., :-1] + share * np.diff(x), otherwise))
