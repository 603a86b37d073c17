"""Grids, and the variants of defuzzifiers that other tools apply to a sampled set."""

from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, Defuzzifier, FuzzySet, floats
from fuzzyfw.rules import Variable
from fuzzyfw_plugins.rules.standard import standard_name

_Variant: TypeAlias = Callable[[Array, Array], Any]
"""From the points, and the grades in the shape (rows, points), to a value for each row."""


def grid_points(output: Variable, low: Any, high: Any) -> Array:
    """Return the points of the output's grid from `low` to `high`, along the first axis."""
    count = output.resolution
    if output.grid == "points":
        return floats(np.linspace(low, high, count))
    steps = np.arange(count) + (0.5 if output.grid == "midpoints" else 0.0)
    return floats(low + np.multiply.outer(steps, (high - low) / count))


def _trapezoid_centroid(x: Array, grades: Array) -> Any:
    """Return each row's centroid, with both integrals taken by the trapezoid rule."""
    return np.trapezoid(x * grades, x) / np.trapezoid(grades, x)


def _first_past_half(x: Array, grades: Array) -> Any:
    """Return, for each row, the first point at which the running sum of grades reaches half."""
    totals = grades.cumsum(axis=1)
    return x[(totals >= totals[:, -1:] / 2).argmax(axis=1)]


def _trapezoid_bisector(x: Array, grades: Array) -> Any:
    """Return, for each row, the first point at which the area passes half.

    The area up to a point is counted as if the set fell to 0 at the next point.
    """
    areas = grades.cumsum(axis=1) - grades[:, :1] / 2
    half = (areas[:, -1:] - grades[:, -1:] / 2) / 2
    return x[np.minimum((areas <= half).sum(axis=1), x.size - 1).clip(1)]


def _from_both_ends(grades: Array, steps: int) -> tuple[Any, Any, Array, Array]:
    """Return how many points the left and the right side take, and then the area of each side.

    At each of the steps, the side whose area is smaller takes its next point.
    """
    rows, taken, areas = np.arange(len(grades)), np.zeros((2, len(grades)), int), np.zeros((2, 1))
    for _ in range(steps):
        right = areas[0] > areas[1]
        side = np.array([~right, right])
        areas = areas + side * grades[rows, np.where(right, -1 - taken[1], taken[0])]
        taken += side
    return taken[0], taken[1], areas[0], areas[1]


def _meeting_bisector(x: Array, grades: Array) -> Any:
    """Return, for each row, the point at which the areas summed from both ends meet."""
    inner, _, left, right = _from_both_ends(grades[:, 1:-1], x.size - 2)
    return x[inner + (left <= right)]


def _blended_bisector(x: Array, grades: Array) -> Any:
    """Return, for each row, a weighted mean of the two points where sums from both ends meet."""
    from_left, from_right, left, right = _from_both_ends(grades, x.size)
    return (left * x[-from_right] + right * x[from_left - 1]) / (left + right)


def _maxima(grades: Array, slack: float = 0.0) -> Any:
    """Return a mask of the points whose grade is within `slack` of the row's highest."""
    return grades >= grades.max(axis=1, keepdims=True) * (1 - 1e-12) - slack


def _nearest_zero(x: Array, grades: Array) -> Any:
    """Return, for each row, the point of highest grade that lies nearest to 0."""
    return x[np.where(_maxima(grades), np.abs(x), np.inf).argmin(axis=1)]


def _farthest_from_zero(x: Array, grades: Array) -> Any:
    """Return, for each row, the point of highest grade that lies farthest from 0."""
    return x[np.where(_maxima(grades), np.abs(x), -1).argmax(axis=1)]


def _first_plateau(x: Array, grades: Array) -> Any:
    """Return, for each row, the mean of the first run of points that have the highest grade."""
    top = _maxima(grades, slack=1e-6)
    plateau = top & (np.cumsum(~top & np.logical_or.accumulate(top, axis=1), axis=1) == 0)
    return plateau @ x / plateau.sum(axis=1)


VARIANTS: Mapping[str, tuple[str, _Variant]] = {
    "trapezoid-centroid": ("centroid", _trapezoid_centroid),
    "first-bisector": ("bisector", _first_past_half),
    "trapezoid-bisector": ("bisector", _trapezoid_bisector),
    "meeting-bisector": ("bisector", _meeting_bisector),
    "blended-bisector": ("bisector", _blended_bisector),
    "smallest-magnitude": ("smallest-of-maxima", _nearest_zero),
    "largest-magnitude": ("largest-of-maxima", _farthest_from_zero),
    "first-plateau": ("mean-of-maxima", _first_plateau),
}
"""Each variant, with the defuzzifier that it stands in for."""


def defuzzifier_or_variant(
    output: Variable, defuzzifier: Defuzzifier
) -> Callable[[FuzzySet], Array]:
    """Return the output's variant of this defuzzifier if it has one, or else the defuzzifier."""
    if not output.variants or output.grid == "exact" or output.resolution < 3:
        return defuzzifier
    variants = dict(VARIANTS[name] for name in output.variants)
    variant = variants.get(standard_name(defuzzifier, output) or "")
    if variant is None:
        return defuzzifier
    return lambda sets: np.where(sets.grades.any(axis=1), variant(sets.x, sets.grades), np.nan)
