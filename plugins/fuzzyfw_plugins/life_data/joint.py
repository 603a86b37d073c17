"""The joint distribution of the shift and the slope, tabulated on a grid for drawing."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fuzzyfw.plugin import Array, floats

LOG_SLOPE_LIMITS = np.log([0.02, 1000.0])
SCORES = np.linspace(-5.5, 5.5, 177)
"""The normal scores at which quantiles are tabulated."""

_NODES, _SEARCH_NODES, _FINE_NODES = 49, 13, 481
_DEPTH = 21.0  # the grid ends where the log density has fallen by this much
_LATTICE = (6765, 4181)  # two Fibonacci numbers, which spread points evenly over a square
_STRETCH = 1.7

LogDensity = Callable[[Array, Array], Array]


class Grid(NamedTuple):
    """Even steps of the slope's logarithm, and for each a row of even steps of the shift."""

    log_slopes: Array
    shifts: Array

    @property
    def slopes(self) -> Array:
        """Return the slopes as a column."""
        return np.exp(self.log_slopes)[:, None]

    def moved(self, shift: float, log_slope: float) -> "Grid":
        """Return the grid with these amounts added to all its nodes."""
        return Grid(self.log_slopes + log_slope, self.shifts + shift)

    def row_masses(self, log_density: Array) -> Array:
        """Return the logarithm of the density's integral along each row."""
        top = np.fmax(log_density.max(axis=1), -1e300)
        steps = self.shifts[:, 1] - self.shifts[:, 0]
        return floats(top + np.log(np.exp(log_density - top[:, None]).sum(axis=1) * steps))


def grid_for(log_density: LogDensity, age_range: Array, known_slope: float | None) -> Grid:
    """Return a grid that covers all the weight of a density of (shift, ln slope)."""

    def rows(log_slopes: Array, nodes: int) -> Grid:
        """Return the grid with a row for each of these slopes."""
        slopes = np.exp(log_slopes)[:, None]
        widest = slopes * age_range + [-50.0, 70.0]
        return Grid(log_slopes, _narrowed(lambda x: log_density(x, slopes), widest, nodes))

    def masses(log_slopes: Array) -> Array:
        """Return the log density of the slope alone."""
        grid = rows(log_slopes[0], _SEARCH_NODES)
        return grid.row_masses(log_density(grid.shifts, grid.slopes))[None]

    if known_slope is not None:
        return rows(np.log([known_slope]), _NODES)
    return rows(_narrowed(masses, LOG_SLOPE_LIMITS[None], _NODES)[0], _NODES)


def _narrowed(log_density: Callable[[Array], Array], ranges: Array, nodes: int) -> Array:
    """Return even steps over the part of each range in which a one-peaked density has weight."""
    start, end = ranges.T
    last, rows = _SEARCH_NODES - 1, np.arange(len(ranges))
    for _ in range(20):
        points = np.linspace(start, end, _SEARCH_NODES, axis=1)
        found = log_density(points)
        has_weight = found >= found.max(axis=1, keepdims=True) - _DEPTH
        below = np.maximum(has_weight.argmax(axis=1) - 1, 0)
        above = np.minimum(last + 1 - has_weight[:, ::-1].argmax(axis=1), last)
        start, end = points[rows, below], points[rows, above]
        if (above - below > last // 2).all():
            break
    return np.linspace(start, end, nodes, axis=1)


class JointTable:
    """The quantiles of the slope, and those of the shift at each slope of a grid."""

    def __init__(self, grid: Grid, log_density: Array) -> None:
        self._slopes = np.exp(grid.log_slopes)
        self._shifts = _quantiles(grid.shifts, log_density)
        self._log_slopes = np.full(SCORES.size, grid.log_slopes[0])
        if self._slopes.size > 1:
            masses = grid.row_masses(log_density)
            self._log_slopes = _quantiles(grid.log_slopes[None], masses[None])[0]

    def draw(self, slope_score: Array, harm_score: Array) -> tuple[Array, Array]:
        """Return shifts and slopes for two normal scores. A higher `harm_score` fails sooner."""
        slope = np.exp(np.interp(slope_score, SCORES, self._log_slopes))
        row = np.interp(slope, self._slopes, np.arange(self._slopes.size))
        column = np.interp(-harm_score, SCORES, np.arange(SCORES.size))
        i, j = row.astype(np.intp), np.minimum(column.astype(np.intp), SCORES.size - 2)
        first, second = (
            self._shifts[k, j] * (j + 1 - column) + self._shifts[k, j + 1] * (column - j)
            for k in (i, np.minimum(i + 1, self._slopes.size - 1))
        )
        return first + (row - i) * (second - first), slope

    def quantiles(self, quantity: Callable[[Array, Array], Array], scores: Array) -> Array:
        """Return the quantiles of `quantity(shift, slope)[row, draw]`, as `[row, score]`."""
        if self._slopes.size == 1:  # every quantity is then monotone in the shift
            values = np.sort(quantity(*self.draw(SCORES, SCORES)), axis=1)
            return floats([np.interp(scores, SCORES, row) for row in values])
        *points, weights = weighted_scores()
        values, levels = quantity(*self.draw(*points)), ndtr(scores)
        found = np.empty((len(values), scores.size))
        for row, order in enumerate(np.argsort(values, axis=1)):
            own = weights[order]
            found[row] = np.interp(levels, own.cumsum() - own / 2, values[row, order])
        return found


@cache
def weighted_scores() -> tuple[Array, Array, Array]:
    """Return evenly spread pairs of normal scores, and their weights.

    The scores are stretched, and weighted to make up for it, so that the far tails have points.
    """
    from scipy.special import ndtri

    size, step = _LATTICE
    index = np.arange(size)
    scores = _STRETCH * ndtri((floats([index, index * step % size]) + 0.5) / size)
    weights = np.exp(-(scores**2).sum(axis=0) * (1 - _STRETCH**-2) / 2)
    return scores[0], scores[1], weights / weights.sum()


def _quantiles(nodes: Array, log_density: Array) -> Array:
    """Return each row's quantiles at `SCORES`, given its log density at evenly spaced nodes."""
    relative = np.fmax(log_density - log_density.max(axis=1, keepdims=True), -3 * _DEPTH)
    density = np.exp(relative @ _cubic_refinement())
    areas = np.cumsum(density, axis=1) - (density + density[:, :1]) / 2
    points, levels = np.linspace(nodes[:, 0], nodes[:, -1], _FINE_NODES, axis=1), ndtr(SCORES)
    return floats([np.interp(levels * y[-1], y, x) for x, y in zip(points, areas, strict=True)])


@cache
def _cubic_refinement() -> Array:
    """Return the matrix that interpolates from the grid to a finer one, through four nodes each."""
    place = np.linspace(0, _NODES - 1, _FINE_NODES)
    first = np.clip(place.astype(np.intp) - 1, 0, _NODES - 4)
    matrix = np.zeros((_NODES, _FINE_NODES))
    for node in range(4):
        factors = [(place - first - other) / (node - other) for other in range(4) if other != node]
        matrix[first + node, np.arange(_FINE_NODES)] = np.prod(factors, axis=0)
    return matrix
