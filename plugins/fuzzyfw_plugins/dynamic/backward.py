"""Kolmogorov's backward equations on an acyclic state space, where open orders may be chosen.

Each state's value follows from those of its successors, so one sweep from the failed state to the
start solves an implicit step of any length. At each moment an open order takes the best or the
worst of its successors, which gives the extremes over all ways of settling the races.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial import chebyshev, legendre

from fuzzyfw.plugin import Array, floats, progress
from fuzzyfw_plugins.dynamic.state_space import CHOICE, COIN, Layer, StateSpace

Pick: TypeAlias = Callable[..., Any]
"""`np.min` or `np.max`."""

_STAGES = 8
_TOLERANCE = 1e-8  # of a step's highest Chebyshev coefficient; the curve's error is far smaller
_LEAST_FAILURE, _LEAST_SURVIVAL = 1e-30, 1e-18
_NEVER = 1e250  # a finite stand-in for infinity, which a weight of 0 can cancel
_FEW_TRANSITIONS = 5000
_QUIET_CELLS = 100_000


class Backward:
    """The value of each state, as `[state, point, stage]`, for `weights[row, point]`."""

    def __init__(self, space: StateSpace, weights: Array, pick: Pick) -> None:
        self.space, self.weights, self.pick = space, weights, pick
        self.exits = [weights[layer.rows].sum(axis=1)[..., None] for layer in space.layers]
        large = space.rows.size * weights.shape[1] > _FEW_TRANSITIONS
        self.inflows = [(_sparse if large else _dense)(x, weights) for x in space.layers]

    def sweep(self, values: Array, timed: Callable[[slice, Array, Array], Array]) -> Array:
        """Update `values` in place, from the failed state back to the start, and return them.

        `timed(states, inflow, exits)` must return the values of the states that take time.
        """
        for layer, inflow, exits in zip(self.space.layers, self.inflows, self.exits, strict=True):
            if layer.kind == CHOICE:
                values[layer.states] = self.pick(values[layer.targets], axis=1)
            elif layer.kind == COIN:
                values[layer.states] = inflow(values)
            else:
                values[layer.states] = timed(layer.states, inflow(values), exits)
        return values

    def repeated_for_points(self, column: Array) -> Array:
        """Return one value for each state, repeated for all points as `[state, point, 1]`."""
        return np.repeat(column[:, None, None], self.weights.shape[1], axis=1)

    def final(self, column: Array, cost: float = 0.0) -> Array:
        """Return the expected `column` of the last state, plus `cost` times the time to it."""
        values = self.repeated_for_points(column)
        with np.errstate(all="ignore"):
            self.sweep(values, lambda x, inflow, e: np.where(e, (cost + inflow) / e, values[x]))
        return floats(values[self.space.start, :, 0])

    def mean_time(self) -> Array:
        """Return the mean time to failure at each point, which is infinite if it may never come."""
        mean = self.final(_NEVER * self.space.rewards(failed=False), cost=1.0)
        return np.where(mean > _NEVER**0.5, np.inf, mean)


class Curve(Backward):
    """The probability of failure or of survival, by Radau collocation in adaptive steps."""

    def __init__(
        self,
        space: StateSpace,
        weights: Array,
        pick: Pick,
        *,
        failed: bool,
        keep_digits: bool = False,
    ) -> None:
        super().__init__(space, weights, pick)
        self.rewards = space.rewards(failed=failed)
        self.least = _LEAST_FAILURE if failed or keep_digits else _LEAST_SURVIVAL
        values = self.repeated_for_points(self.rewards)
        self.now = self.sweep(values, lambda states, *_: values[states])
        self.at_start = self.now[space.start, :, 0]
        self.edges, self.series = [0.0], [np.outer(self.at_start, np.eye(1, _STAGES + 1))]
        self.length = 0.1 / max([1e-290, *(float(exits.max()) for exits in self.exits)])

    def at(self, times: Array, points: Any) -> Array:
        """Return the probability at `times[time, column or 1]`.

        `points` gives the index of the point that each column stands for.
        """
        finite = np.where(np.isinf(times), 0.0, times)
        self._advance(float(finite.max()))
        edges = floats(self.edges)
        steps = np.searchsorted(edges, finite)
        shares = (finite - edges[steps]) / np.append(1, np.diff(edges))[steps]
        terms = chebyshev.chebvander(1 + 2 * shares, _STAGES)
        found = (floats(self.series)[steps, points] * terms).sum(axis=2)
        found = np.where(found < 100 * self.least, 0.0, np.minimum(found, 1.0))
        if np.isinf(times).any():
            found = np.where(np.isinf(times), self.final(self.rewards)[points], found)
        return found

    def _advance(self, end: float) -> None:
        """Take integration steps until the curve reaches the time `end`."""
        to_series, start = _collocation()[3], self.space.start
        loud = self.edges[-1] < end and self.now.size > _QUIET_CELLS
        while self.edges[-1] < end:
            values = self._step(self.length)
            size = np.abs(values[..., -1])
            allowed = _TOLERANCE * (size + size[start] / 10) + self.least
            tail = np.dot(values.reshape(-1, _STAGES), to_series[1:, -1]).reshape(size.shape)
            tail += self.now[..., 0] * to_series[0, -1]
            error = float(np.max(np.abs(tail) / allowed))
            if error <= 1:
                self.series.append(np.hstack([self.now[start], values[start]]) @ to_series)
                self.edges.append(self.edges[-1] + self.length)
                self.now = values[..., -1:].copy()
            self.length *= min(4.0, max(0.2, 0.9 * (error + 1e-30) ** (-1 / _STAGES)))
            if loud:
                progress("Solving the chain", min(self.edges[-1], end), end)

    def _step(self, length: float) -> Array:
        """Return the values of all states at the stages of one step of this length.

        It solves (1/length + exits × A) change = A × slope in the eigenbasis of the Radau matrix A.
        """
        roots, into, back, _ = _collocation()
        scaled = 1 / (length * roots)

        def timed(states: slice, inflow: Array, exits: Array) -> Array:
            slopes = (inflow - exits * self.now[states]).reshape(-1, _STAGES)
            modes = (slopes @ into).view(complex) / (scaled + exits.reshape(-1, 1))
            return floats(self.now[states] + (modes.view(float) @ back).reshape(inflow.shape))

        return self.sweep(np.repeat(self.now, _STAGES, axis=2), timed)


def _dense(layer: Layer, weights: Array) -> Callable[[Array], Array]:
    """Return a function from all states' values to the weighted sums that flow into a layer."""
    own = weights[layer.rows]
    return lambda values: np.einsum("stp,stpm->spm", own, values[layer.targets])


def _sparse(layer: Layer, weights: Array) -> Callable[[Array], Array]:
    """Return the same function as `_dense`. It is several times quicker, but loads scipy."""
    from scipy.sparse import csr_array

    (states, width), points = layer.rows.shape, weights.shape[1]
    columns = layer.targets[:, None] * points + np.arange(points)[:, None]
    entries = weights[layer.rows].swapaxes(1, 2).ravel(), columns.ravel().astype(np.int32)
    offsets = np.arange(0, columns.size + 1, width, dtype=np.int32)
    matrix = csr_array((*entries, offsets), shape=(states * points, layer.states.start * points))
    matrix.eliminate_zeros()

    def inflow(values: Array) -> Array:
        earlier = values[: layer.states.start].reshape(-1, values.shape[2])
        return floats(matrix @ earlier).reshape(states, points, -1)

    return inflow


@cache
def _collocation() -> tuple[Any, Array, Array, Array]:
    """Return the eigenvalues and the three matrices that a Radau step needs.

    They are one eigenvalue of each conjugate pair of the Radau matrix, the real matrices into and
    out of their eigenvectors, and the matrix from a step's values to their Chebyshev series.
    """
    nodes = np.sort(
        legendre.legroots([0] * (_STAGES - 1) + [1, -1]).real
    )  # NumPy 2.5 types them complex.
    basis = np.linalg.inv(legendre.legvander(nodes, _STAGES - 1))
    matrix = legendre.legval(nodes, legendre.legint(basis, lbnd=-1)).T / 2
    roots, vectors = np.linalg.eig(matrix)
    kept = roots.imag > 0
    into = np.ascontiguousarray(np.linalg.inv(vectors)[kept].T).view(float)
    back = np.ascontiguousarray(2 * vectors[:, kept].conj()).view(float).T
    to_series = np.linalg.inv(chebyshev.chebvander(np.append(-1, nodes), _STAGES)).T
    return roots[kept], into, floats(back), floats(to_series)
