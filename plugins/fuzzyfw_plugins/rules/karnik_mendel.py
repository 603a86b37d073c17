"""The Karnik–Mendel interval: the least and the greatest centroid of a set between two layers.

The least takes the upper layer to the left of a switch point, and the lower layer to its right.
The greatest does the opposite. Each switch point is that centroid itself.
"""

import math

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Ends, FuzzySet, floats

_MOST_STEPS = 200
_TOLERANCE = 1e-6  # of a step, as a share of the range; the error is about its square
_MOST_BLOCKS = 32


def centroid_interval(lower: FuzzySet, upper: FuzzySet) -> Ends:
    """Return the least and the greatest centroid of a set between two layers, for each row.

    The sets have the shape (rows, points). A row whose upper layer is empty gets NaN.

    The grades of `upper` may be overwritten.
    """
    if upper.discrete:
        return _centroid_interval_on_grid(upper.x, lower.grades.T, upper.grades.T)
    least = _least_centroid(lower.x.T, lower.grades.T, upper.x.T, upper.grades.T)
    mirrored = (-lower.x.T[::-1], lower.grades.T[::-1], -upper.x.T[::-1], upper.grades.T[::-1])
    return least, -_least_centroid(*mirrored)


def mean_interval(x: Array, lower: Array, upper: Array) -> Ends:
    """Return the range of Σxw ÷ Σw for weights between the bounds. `x` rises along axis 0."""
    extra, area, moment = upper - lower, lower.sum(axis=0), (x * lower).sum(axis=0)
    least = _least_mean(x, extra, area, moment)
    return least, -_least_mean(-x[::-1], extra[::-1], area, -moment)


def _least_mean(x: Array, extra: Array, area: Array, moment: Array) -> Array:
    """Return the least mean that is reached while the `extra` weights are added one by one."""
    means = _running_sums(x * extra, moment) / _running_sums(extra, area)
    return floats(np.fmin.reduce(means, axis=0))


def _running_sums(steps: Array, start: Array | float = 0.0) -> Array:
    """Return `start` and the running sums after it along axis 0. On many rows this beats cumsum."""
    sums = np.empty((len(steps) + 1, steps.shape[1]))
    sums[0] = start
    if len(steps) > steps.shape[1]:
        sums[1:] = steps.cumsum(axis=0) + start
    else:
        for step, last, total in zip(steps, sums, sums[1:], strict=False):
            np.add(last, step, out=total)
    return sums


def _centroid_interval_on_grid(x: Array, lower: Array, upper: Array) -> Ends:
    """Return the least and the greatest centroid of discrete sets that share the points `x`.

    One matrix product finds the block of points that holds each switch. Only that block is then
    tried point by point.
    """
    extra, rows = np.subtract(upper, lower, out=upper), np.arange(lower.shape[1])
    size = max(math.isqrt(x.size), -(-x.size // _MOST_BLOCKS))
    starts, weights = np.arange(0, x.size, size), np.array([np.ones(x.size), x])
    # For each direction, the weights that give the area and the moment before each block.
    steps = np.array([np.arange(x.size), np.arange(x.size)[::-1]])
    before = weights[:, None] * (steps[:, None, None] < starts[:, None])
    sums = (before.reshape(-1, x.size) @ extra).reshape(2, 2, starts.size, -1)
    sums += (weights @ lower)[:, None]
    ends = []
    for sign, (area, moment) in zip((1, -1), sums, strict=True):
        points, moment = sign * x[::sign], sign * moment
        # The mean goes on falling as long as it lies beyond the next point.
        block = _count_true(moment[1:] >= points[starts[1:], None] * area[1:])
        tried = starts[block] + np.arange(size)[:, None]
        inside = np.minimum(tried, x.size - 1)
        added = extra.take((inside if sign > 0 else x.size - 1 - inside) * rows.size + rows)
        start = area[block, rows], moment[block, rows]
        ends.append(sign * _least_mean(points[inside], added * (tried < x.size), *start))
    return ends[0], ends[1]


def _count_true(truths: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return the number of true values in each column."""
    narrow = np.uint8 if len(truths) < 256 else np.intp  # bytes add up several times faster
    return np.asarray(truths.view(np.uint8).sum(axis=0, dtype=narrow), dtype=np.intp)


class _Integrals:
    """The area and the moment of polylines, from their left end up to any point."""

    def __init__(self, x: Array, grades: Array) -> None:
        self.x, self.grades = x, np.ascontiguousarray(grades)
        widths, left, right = np.diff(x, axis=0), self.grades[:-1], self.grades[1:]
        areas = widths * (left + right) / 2
        self.areas = _running_sums(areas)
        self.moments = _running_sums(x[:-1] * areas + widths**2 * (left + 2 * right) / 6)
        self.whole = floats([self.areas[-1], self.moments[-1]])

    def __call__(self, point: Array, rows: NDArray[np.intp]) -> Array:
        """Return the area and the moment to the left of one point in each of these rows."""
        count, inner = self.x.shape[1], self.x[1:-1]
        cell = (
            _count_true((inner if rows.size == count else inner[:, rows]) <= point) * count + rows
        )
        start, grade = self.x.take(cell), self.grades.take(cell)
        width, whole = point - start, self.x.take(cell + count) - start
        rise = (self.grades.take(cell + count) - grade) * (width / np.maximum(whole, 1e-300)).clip(
            0, 1
        )
        part = width * (grade + rise / 2)
        moment = start * part + width**2 * (grade / 2 + rise / 3)
        return floats([self.areas.take(cell) + part, self.moments.take(cell) + moment])


def _least_centroid(lower_x: Array, lower: Array, upper_x: Array, upper: Array) -> Array:
    """Return each row's least centroid between two continuous layers.

    This is the Karnik–Mendel iteration, which is Newton's method and falls steadily to its answer.
    """
    origin, span = upper_x[0], upper_x[-1] - upper_x[0]
    below = _Integrals(np.ascontiguousarray((lower_x - origin) / span), lower)
    above = _Integrals(np.ascontiguousarray((upper_x - origin) / span), upper)
    area, moment = above.whole + below.whole
    point, every = moment / area, np.arange(area.size)
    rows, moving = every, below.whole[0] > 0
    for _ in range(_MOST_STEPS):
        last = point[rows]
        area, moment = above(last, rows) + (below.whole[:, rows] - below(last, rows))
        point[rows] = np.where(moving, moment / area, last)
        moving &= np.abs(point[rows] - last) > _TOLERANCE
        if not moving.any():
            break
        if 3 * np.count_nonzero(moving) < rows.size:
            rows, moving = rows[moving], moving[moving]
    # With an empty lower layer, the limit is the point at which the upper one begins.
    empty = np.flatnonzero((below.whole[0] == 0) & (above.whole[0] > 0))
    point[empty] = above.x[((upper[:, empty] > 0).argmax(axis=0) - 1).clip(0), empty]
    return floats(origin + span * point)
