"""The flanks of a fuzzy number as piecewise polynomials in the level.

The levels are split into panels, and each panel holds a flank's values at eleven Chebyshev nodes.
That makes integrals accurate, and lets a costly model be evaluated at a few levels only.
`refinement` chooses the panels.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, cached_property
from typing import TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Ends, floats

Integrand: TypeAlias = Callable[[Array, Array, Array], Array]

PROMISED_ACCURACY = 1e-6
NARROWEST_PANEL = 1e-12
TINY = 1e-300
EPSILON = float(np.finfo(float).eps)

_DEGREE = 10
NODES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
_MIDPOINTS = (NODES[:-1] + NODES[1:]) / 2
_TO_COEFFICIENTS = np.linalg.inv(chebvander(2 * NODES - 1, _DEGREE))
_BARYCENTRIC = (-1.0) ** np.arange(_DEGREE + 1) * np.where((NODES > 0) & (NODES < 1), 1, 0.5)
_CURVATURES = np.array([k * k * (k * k - 1) / 3 for k in range(_DEGREE + 1)])  # the greatest
_WEIGHTS = floats([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)]) @ _TO_COEFFICIENTS
_CHORD_TOLERANCE = 1e-7
_OUTLINE_POINTS = 1 << 20

is_rough: ContextVar[bool] = ContextVar("rough", default=False)


@contextmanager
def rough_accuracy() -> Iterator[None]:
    """Within a `with` block, refine only supports and values, which suits simulated trials."""
    token = is_rough.set(True)
    try:
        yield
    finally:
        is_rough.reset(token)


class Panels:
    """Spans of levels. A position in one runs from 0 at its start to 1 at its end.

    Near the top, positions are even in the square root of the distance from it, which makes a round
    peak smooth. Near level 0 they are even in a high root of the level, which suits a long tail.
    """

    def __init__(self, starts: Array, ends: Array, height: float) -> None:
        self.starts, self.ends, self.height = starts, ends, height
        near_top = starts >= 0.85 * height
        near_zero = (starts > 0) & (ends <= 0.15 * height)
        self._origin: Array | float = 0.0
        self._power: Array | float = 1.0
        self._first, self._last = starts[..., None], ends[..., None]
        if (near_top | near_zero).any():
            self._origin = near_top[..., None] * height
            self._power = (1.0 + near_top + 7 * near_zero)[..., None]
            self._first, self._last = self._root(self._first), self._root(self._last)

    def levels(self, positions: Array) -> Array:
        """Return the levels at `positions`, along a new last axis."""
        roots = self._first * (1 - positions) + self._last * positions
        if isinstance(self._power, float):
            return roots
        inner = np.abs(self._origin - roots**self._power)
        starts, ends = self.starts[..., None], self.ends[..., None]
        return np.where(positions == 0, starts, np.where(positions == 1, ends, inner))

    def slopes(self, positions: Array) -> Array:
        """Return the derivative of the level by the position, at `positions` in each panel."""
        roots = self._first * (1 - positions) + self._last * positions
        return floats(np.abs(self._last - self._first) * self._power * roots ** (self._power - 1))

    def positions(self, alpha: Array) -> Array:
        """Return the position, from 0 to 1, of one level in each panel."""
        roots = self._root(np.minimum(np.maximum(alpha, self.starts), self.ends)[..., None])
        return floats((roots - self._first) / (self._last - self._first))[..., 0]

    def _root(self, alpha: Array) -> Array:
        """Return the levels on the scale on which each panel's positions are evenly spaced."""
        return floats(np.abs(alpha - self._origin) ** (1 / self._power))


class Polynomials:
    """Interpolates `values[..., panel, node]`, or their logarithms where those fit better."""

    def __init__(self, values: Array) -> None:
        self.values = self._fitted = values
        self.logarithmic: NDArray[np.bool_] | None = None
        least = np.minimum(values[..., 0], values[..., -1])
        most = np.maximum(values[..., 0], values[..., -1])
        if (wide := (least > TINY) & (most / 4 > least)).any():
            with np.errstate(all="ignore"):
                logs = np.log(values[wide])
                better = (
                    tail_size(logs) * least[wide] < tail_size(values[wide]) + EPSILON * most[wide]
                )
            if better.any():
                wide[wide] = better
                self._fitted, self.logarithmic = values.copy(), wide
                self._fitted[wide] = logs[better]

    def at(self, panels: NDArray[np.intp], positions: Array) -> Array:
        """Return the value at one position in each of these panels."""
        after = np.searchsorted(NODES[1:-1], positions) + 1
        with np.errstate(all="ignore"):
            # Differences from the nearest node keep the digits of a flank that barely moves.
            nearest = self._fitted[..., panels, np.searchsorted(_MIDPOINTS, positions)]
            offsets = self._fitted[..., panels, :] - nearest[..., None]
            found = nearest + np.einsum(
                "...an,an->...a", offsets, _interpolation_weights(positions)
            )
            if self.logarithmic is not None:
                found = np.where(self.logarithmic[..., panels], np.exp(found), found)
        before, behind = self.values[..., panels, after - 1], self.values[..., panels, after]
        found = _clip_between(found, before, behind)
        return np.where(positions <= 0, before, np.where(positions >= 1, behind, found))

    def across(self, positions: Array) -> Array:
        """Return the values at these positions in every panel."""
        with np.errstate(all="ignore"):
            found = self._fitted @ _interpolation_weights(positions).T
            if self.logarithmic is not None:
                found[self.logarithmic] = np.exp(found[self.logarithmic])
        return _clip_between(found, self.values[..., :1], self.values[..., -1:])


@dataclass(frozen=True, eq=False)
class Flanks:
    """Both flanks as piecewise polynomials: `values[side, ..., panel, node]` between `edges`.

    Each member of a batch may have a row of `edges` to itself, filled up with panels of no width.
    """

    edges: Array
    values: Array

    def __call__(self, alpha: Array) -> Ends:
        """Return the lower and upper ends at these levels, by interpolation."""
        if self.edges.ndim > 1:
            lower, upper = np.stack([self.member(i)(alpha) for i in range(len(self.edges))], axis=1)
            return lower[None], upper[None]
        index = np.searchsorted(self.edges[1:-1], alpha, side="right")
        panels = Panels(self.edges[index], self.edges[index + 1], self.edges[-1])
        lower, upper = self._polynomials.at(index, panels.positions(alpha))
        return lower, upper

    def member(self, index: int) -> "Flanks":
        """Return the number at a flat index of the batch. A single number serves any index."""
        members = self.values.reshape(2, -1, *self.values.shape[-2:])
        index %= members.shape[1]
        if self.edges.ndim == 1:
            return Flanks(self.edges, members[:, index])
        count = self.edges[index].argmax()
        return Flanks(self.edges[index, : count + 1], members[:, index, :count])

    def outline(self) -> tuple[Array, Array, Array]:
        """Return levels at small steps across each panel, and the lower and upper ends at them."""
        if self.edges.ndim > 1:
            alpha = np.union1d(
                np.sin(np.linspace(0, np.pi / 2, 4001)) * self.edges.max(), self.edges
            )
            return alpha, *self(alpha)
        steps = self._outline_step_count()
        positions = np.arange(1, steps + 1) / steps
        if steps >= 512:  # a round peak bends most in the last steps
            positions = np.union1d(positions, 1 - np.geomspace(1e-7, 4 / steps, 48))
        ends = self._polynomials.across(positions)
        ends[..., -1] = self.values[..., -1]
        ends = np.concatenate([self.values[..., 0, :1], ends.reshape(*ends.shape[:-2], -1)], -1)
        return np.append(0.0, self._panels.levels(positions)), ends[0], ends[1]

    def integrate(self, integrand: Integrand) -> Array:
        """Return the integral of `integrand(alpha, lower, upper)` over all the levels."""
        weights: Array
        if is_rough.get() or not np.isfinite(self.values).all():
            nodes, weights, values = NODES, _WEIGHTS, self.values
        else:
            nodes, weights = gauss_rule()
            values = self._polynomials.across(nodes)
        alpha = self._panels.levels(nodes).reshape(*self.edges.shape[:-1], -1)
        lower, upper = values.reshape(*values.shape[:-2], -1)
        with np.errstate(invalid="ignore", over="ignore"):
            samples = integrand(alpha, lower, upper) + np.zeros(lower.shape)
            parts: Array = (
                samples.reshape(values.shape[1:]) * self._panels.slopes(nodes)
            ) @ weights
            if self.edges.ndim == 1 and self.edges[1] < 2 * NARROWEST_PANEL * self.edges[-1]:
                # An unbounded support: the integral converges if its parts have died away.
                rest = parts[..., 1:].sum(axis=-1)
                near_zero = parts[..., 1:][..., self.edges[1:-1] < 2 * self.edges[1]].sum(axis=-1)
                converges = np.abs(near_zero) <= PROMISED_ACCURACY * np.abs(rest)
                improper = np.where(converges, 0.0, np.copysign(np.inf, near_zero))
                parts[..., 0] = np.where(np.isfinite(parts[..., 0]), parts[..., 0], improper)
            return np.asarray(parts.sum(axis=-1))

    @cached_property
    def _panels(self) -> Panels:
        """Return the panels that lie between the edges."""
        return Panels(self.edges[..., :-1], self.edges[..., 1:], self.edges.max())

    @cached_property
    def _polynomials(self) -> Polynomials:
        """Return the polynomials that interpolate the values."""
        return Polynomials(self.values)

    def _outline_step_count(self) -> int:
        """Return how many steps a panel needs for straight lines to follow its flanks closely."""
        panels = self.edges.size - 1
        rough = is_rough.get()
        most = max(8, 64 // panels) if rough else max(32, min(512, 8192 // panels))
        if not rough:  # a small batch can afford the steps that a flank over many decades needs
            most = min(max(most, _OUTLINE_POINTS // self.values[0, ..., 0].size), 8 * most)
        with np.errstate(all="ignore"):
            alpha = self._panels.levels(NODES)
            shares = (alpha - alpha[:, :1]) / (alpha[:, -1:] - alpha[:, :1])
            rise = self.values - self.values[..., :1]
            bend = np.abs((rise - rise[..., -1:] * shares) @ _TO_COEFFICIENTS.T) @ _CURVATURES
            width = self.values[1, ..., :1, 0] - self.values[0, ..., :1, 0]
            size = np.minimum(width, np.abs(self.values[..., 1:-1]).min(axis=-1))
            worst = np.where(bend == 0, 0.0, bend / size).max()
            needed = np.sqrt(worst / 2 / _CHORD_TOLERANCE)
        return max(4, int(needed) + 1) if needed < most else most

    def __reduce__(self) -> tuple[type, tuple[Array, Array]]:
        """Return what pickle needs, without the cached panels and polynomials."""
        return Flanks, (self.edges, self.values)


def tail_size(values: Array, degree: int = _DEGREE) -> Array:
    """Return the summed size of two Chebyshev coefficients, those of `degree` and the one below.

    For the highest degree, that estimates the error of the interpolation.
    """
    coefficients = (values - values[..., :1]) @ _TO_COEFFICIENTS[degree - 1 : degree + 1].T
    return floats(np.abs(coefficients[..., 0]) + np.abs(coefficients[..., 1]))


@cache
def gauss_rule() -> tuple[Array, Array]:
    """Return Gauss–Legendre nodes and weights on [0, 1], exact even for a flank's square."""
    nodes, weights = leggauss(_DEGREE + 1)
    return (nodes + 1) / 2, weights / 2


def _interpolation_weights(positions: Array) -> Array:
    """Return the weight of each node's value in the interpolated value at each position."""
    distances = positions[:, None] - NODES
    terms = _BARYCENTRIC / np.where(np.abs(distances) < TINY, TINY, distances)
    return floats(terms / terms.sum(axis=-1, keepdims=True))


def _clip_between(values: Array, first: Array, last: Array) -> Array:
    """Return the values clipped to lie between `first` and `last`, as a monotone flank must."""
    return np.fmin(np.fmax(values, np.minimum(first, last)), np.maximum(first, last))
