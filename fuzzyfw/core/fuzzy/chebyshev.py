"""Flanks as piecewise polynomials, refined until an error check passes.

Between knots a flank is smooth, so eleven levels usually hold it to eight digits. That makes
integrals accurate and lets a costly model be evaluated at a few levels instead of at every one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.polynomial.legendre import leggauss
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.notes import warn

_DEGREE = 10
_TOLERANCE = 1e-8
_PROMISED_ACCURACY = 1e-6
_CHORD_TOLERANCE = 1e-7
_OUTLINE_POINTS = 1 << 20
_ROUND_OFF = 1e-16
_MOST_PANELS = 1200
_SLIVER = 1e-12
# Panels are split at the default reported levels first, so those end up computed, not interpolated.
_REPORTED_STEPS = 100

_NODES = (1 - np.cos(np.pi * np.arange(_DEGREE + 1) / _DEGREE)) / 2
_TO_COEFFICIENTS = np.linalg.inv(chebvander(2 * _NODES - 1, _DEGREE))
_MOST_BEND = np.array([k * k * (k * k - 1) / 3 for k in range(_DEGREE + 1)])  # of each polynomial
_WEIGHTS = (
    np.array([0 if k % 2 else 1 / (1 - k * k) for k in range(_DEGREE + 1)]) @ _TO_COEFFICIENTS
)

# Each member of a batch may bend at a level of its own, and to follow them all would never end.
_ROUGH_TOLERANCE = 3e-4  # of the support's width
_ROUGH_PANELS = 96
_rough: ContextVar[bool] = ContextVar("rough", default=False)


@contextmanager
def roughly() -> Iterator[None]:
    """For simulated trials, whose support and value count but not the levels between."""
    token = _rough.set(True)
    try:
        yield
    finally:
        _rough.reset(token)


@dataclass(frozen=True, eq=False)
class Flanks:
    """`values[side, ..., panel, node]` at the Chebyshev nodes of the panels between `edges`."""

    edges: Array
    values: Array

    def __call__(self, alpha: Array) -> Ends:
        panel = np.searchsorted(self.edges[1:-1], alpha, side="right")
        start, end = self.edges[panel], self.edges[panel + 1]
        values = self.values[..., panel, :]
        first, last = values[..., 0], values[..., -1]
        with np.errstate(invalid="ignore"):
            ends = np.einsum("...an,an->...a", values, _basis((alpha - start) / (end - start)))
        ends = _between(ends, first, last)
        ends = np.where(alpha <= start, first, np.where(alpha >= end, last, ends))
        return ends[0], ends[1]

    def subdivided(self) -> tuple[Array, Array, Array]:
        """Levels and both flanks, at even steps across each panel."""
        steps = self._steps()
        shares = np.arange(1, steps + 1) / steps
        with np.errstate(invalid="ignore"):
            ends: Array = self.values @ _basis(shares).T
        ends = _between(ends, self.values[..., :1], self.values[..., -1:])
        ends[..., -1] = self.values[..., -1]
        ends = np.concatenate([self.values[..., 0, :1], ends.reshape(*ends.shape[:-2], -1)], -1)
        alpha = _levels(self.edges[:-1], self.edges[1:], shares)
        return np.append(0.0, alpha), ends[0], ends[1]

    def _steps(self) -> int:
        """As many as keep a chord within a tiny share of the support's width, and of the flank."""
        panels = self.edges.size - 1
        rough = _rough.get()
        most = max(8, 64 // panels) if rough else max(32, min(512, 8192 // panels))
        if not rough:  # a small batch can afford the steps that a flank over many decades needs
            most = min(max(most, _OUTLINE_POINTS // self.values[0, ..., 0].size), 8 * most)
        with np.errstate(all="ignore"):
            about_start = self.values - self.values[..., :1]
            bend = np.abs(about_start @ _TO_COEFFICIENTS.T) @ _MOST_BEND
            width = self.values[1, ..., :1, 0] - self.values[0, ..., :1, 0]
            size = np.minimum(width, np.abs(self.values[..., 1:-1]).min(axis=-1))
            worst = np.where(bend == 0, 0.0, bend / size).max()
            needed = np.sqrt(worst / 2 / _CHORD_TOLERANCE)
        return max(4, int(needed) + 1) if needed < most else most

    def integrate(self, integrand: Callable[[Array, Array, Array], Array]) -> Array:
        widths = np.diff(self.edges)
        values, nodes, weights = _quadrature(self.values)
        alpha = _levels(self.edges[:-1], self.edges[1:], nodes).ravel()
        lower, upper = values.reshape(*values.shape[:-2], -1)
        with np.errstate(invalid="ignore", over="ignore"):
            samples = integrand(alpha, lower, upper) + np.zeros(lower.shape)
            parts: Array = (samples.reshape(values.shape[1:]) @ weights) * widths
            if widths[0] < 2 * _SLIVER * self.edges[-1]:
                # An unbounded support: the integral converges if its parts have died away.
                rest = parts[..., 1:].sum(axis=-1)
                near_zero = parts[..., 1:][..., self.edges[2:] < 4 * self.edges[1]].sum(axis=-1)
                converges = np.abs(near_zero) <= _PROMISED_ACCURACY * np.abs(rest)
                improper = np.where(converges, 0.0, np.copysign(np.inf, near_zero))
                parts[..., 0] = np.where(np.isfinite(parts[..., 0]), parts[..., 0], improper)
            return np.asarray(parts.sum(axis=-1))


@dataclass(frozen=True, eq=False)
class RaggedFlanks:
    """As `Flanks`, with `edges[member]` of its own for each. Panels of no width fill the rows."""

    edges: Array
    values: Array

    def __call__(self, alpha: Array) -> Ends:
        lower, upper = np.stack([self.member(i)(alpha) for i in range(len(self.edges))], axis=1)
        return lower[None], upper[None]

    def member(self, index: int) -> Flanks:
        index %= len(self.edges)
        panels = self.edges[index].argmax()
        return Flanks(self.edges[index, : panels + 1], self.values[:, index, :panels])

    def integrate(self, integrand: Callable[[Array, Array, Array], Array]) -> Array:
        members, widths = len(self.edges), np.diff(self.edges)
        alpha = _levels(self.edges[:, :-1].ravel(), self.edges[:, 1:].ravel(), _NODES)
        lower, upper = self.values.reshape(2, 1, members, -1)
        samples = integrand(alpha.reshape(members, -1), lower, upper) + np.zeros(lower.shape)
        return floats(((samples.reshape(1, *widths.shape, -1) @ _WEIGHTS) * widths).sum(axis=-1))


def tabulate_each(
    function: Callable[[NDArray[np.intp], Array], Array], count: int, knots: Array
) -> RaggedFlanks:
    """Resolve `count` numbers apart. `function(members, alpha)` gives `[side, ..., point]`."""
    height = knots[-1]
    owners = np.repeat(np.arange(count), knots.size - 1)
    starts, ends = np.tile(knots[:-1], count), np.tile(knots[1:], count)
    kept: list[tuple[Any, Array, Array]] = []
    panels = np.full(count, knots.size - 1)
    while starts.size:
        alpha = _levels(starts, ends, _NODES)
        values = function(np.repeat(owners, _NODES.size), alpha.ravel()).reshape(2, *alpha.shape)
        if not kept:
            scales = _scale(values.reshape(2, count, -1, _NODES.size))[:, 0]
        middles, holds_reported = _split_points(starts, ends, height)
        widths = (ends - starts) / height
        pointwise, integral = _errors(values, scales[owners], 1.0, widths)
        split = (np.where(holds_reported, pointwise, integral) > _TOLERANCE) & (widths > _SLIVER)
        crowded = split & (panels[owners] > _MOST_PANELS)
        if (unresolved := integral[crowded].sum()) > _PROMISED_ACCURACY:
            warn(f"the cuts are rough, so the value may be off by {unresolved:.0e} of itself")
        split &= ~crowded
        panels += np.bincount(owners[split], minlength=count)
        kept.append((owners[~split], starts[~split], values[:, ~split].swapaxes(0, 1)))
        owners = np.tile(owners[split], 2)
        starts, ends = (
            np.append(a[split], b[split]) for a, b in [(starts, middles), (middles, ends)]
        )
    owners, starts, values = map(np.concatenate, zip(*kept, strict=True))
    columns = np.arange(panels.max() + 1)
    slots = (np.cumsum(panels) - panels)[:, None] + np.minimum(columns, panels[:, None] - 1)
    slots = np.lexsort([starts, owners])[slots]
    edges = np.where(columns < panels[:, None], starts[slots], height)
    return RaggedFlanks(edges, values.swapaxes(0, 1)[:, slots[:, :-1]])


def tabulate(function: Callable[[Array], Sequence[Array]], knots: Array) -> list[Flanks]:
    """Resolve several fuzzy numbers together. `function` gives `[side, ..., level]` for each."""
    height = knots[-1]
    starts, ends = knots[:-1], knots[1:]
    kept_starts: list[Array] = []
    kept_values: list[list[Array]] = []
    scales: list[tuple[Array, Array | float]] = []
    unresolved, rough = 0.0, _rough.get()
    most = _ROUGH_PANELS if rough else _MOST_PANELS
    while starts.size:
        alpha = _levels(starts, ends, _NODES)
        groups = [v.reshape(*v.shape[:-1], *alpha.shape) for v in function(alpha.ravel())]
        scales = scales or [_yardsticks(values, rough) for values in groups]
        middles, holds_reported = _split_points(starts, ends, height)
        widths = (ends - starts) / height
        errors = [_errors(x, *scale, widths) for x, scale in zip(groups, scales, strict=True)]
        pointwise, integral = np.max(errors, axis=0)
        error = integral if rough else np.where(holds_reported, pointwise, integral)
        split = (error > _TOLERANCE) & (widths > _SLIVER)
        if sum(map(len, kept_starts)) + starts.size + split.sum() > most:
            unresolved = float(integral[split].sum())
            split[:] = False
        kept_starts.append(starts[~split])
        kept_values.append([values[..., ~split, :] for values in groups])
        starts, ends = (
            np.append(starts[split], middles[split]),
            np.append(middles[split], ends[split]),
        )
    if unresolved > _PROMISED_ACCURACY and rough:
        warn("the cuts are rough, so the bias and the RMSE are approximate")
    elif unresolved > _PROMISED_ACCURACY:
        warn(f"the cuts are rough, so the value may be off by {unresolved:.0e} of itself")
    edges = np.concatenate(kept_starts)
    order = np.argsort(edges)
    return [
        Flanks(np.append(edges[order], height), np.concatenate(rounds, axis=-2)[..., order, :])
        for rounds in zip(*kept_values, strict=True)
    ]


def _basis(shares: Array) -> Array:
    """The weight of each node's value, at these shares of a panel's width."""
    angles = np.arccos(np.clip(2 * shares - 1, -1, 1))
    return floats(np.cos(np.outer(angles, range(_DEGREE + 1))) @ _TO_COEFFICIENTS)


def _quadrature(values: Array) -> tuple[Array, Array, Array]:
    """Values, nodes and weights. Gauss's are exact for a flank's square too, as in a centroid."""
    if _rough.get() or not np.isfinite(values).all():
        return values, _NODES, _WEIGHTS
    nodes, weights, basis = _gauss()
    return _between(values @ basis, values[..., :1], values[..., -1:]), nodes, weights


@cache
def _gauss() -> tuple[Array, Array, Array]:
    nodes, weights = leggauss(_DEGREE + 1)
    return (nodes + 1) / 2, weights / 2, _basis((nodes + 1) / 2).T


def _between(values: Array, first: Array, last: Array) -> Array:
    """A flank is monotone, so round-off must not carry it past the ends of its panel."""
    return np.fmin(np.fmax(values, np.minimum(first, last)), np.maximum(first, last))


def _levels(starts: Array, ends: Array, shares: Array) -> Array:
    return starts[:, None] * (1 - shares) + ends[:, None] * shares


def _split_points(starts: Array, ends: Array, height: float) -> tuple[Array, NDArray[np.bool_]]:
    middles = (starts + ends) / 2
    step = height / _REPORTED_STEPS
    reported = np.round(middles / step) * step
    inside = (starts + 1e-9 * step < reported) & (reported < ends - 1e-9 * step)
    return np.where(inside, reported, middles), inside


def _scale(values: Array) -> Array:
    """A typical size of each fuzzy number, which a pole at level 0 does not inflate."""
    sizes = np.abs(values[..., _DEGREE // 2])
    sizes = np.where(np.isfinite(sizes), sizes, 0.0).mean(axis=-1).max(axis=0)
    return np.asarray(sizes + sizes.max() * _ROUND_OFF / _TOLERANCE)[..., None]


def _yardsticks(values: Array, rough: bool) -> tuple[Array, Array | float]:
    """The scale of each number, and how many times the usual error it may have."""
    scale = _scale(values)
    if not rough:
        return scale, 1.0
    with np.errstate(all="ignore"):
        share = (values[1, ..., :1, 0] - values[0, ..., :1, 0]) / scale
    return scale, np.fmax(np.fmin(share, 1.0) * _ROUGH_TOLERANCE / _TOLERANCE, 1.0)


def _errors(values: Array, scale: Array, slack: Array | float, widths: Array) -> tuple[Any, Any]:
    """For each panel, the worst relative error of a level inside it, and of the integral."""
    with np.errstate(all="ignore"):
        tail = np.abs(values @ _TO_COEFFICIENTS[-2:].T).sum(axis=-1) / slack
        if not np.isfinite(tail).all():
            finite = np.isfinite(values)
            tail = np.where(finite.all(axis=-1), tail, np.where(finite.any(axis=-1), np.inf, 0.0))
        smallest = np.minimum(np.abs(values[..., 1]), np.abs(values[..., -2]))
        pointwise = np.where(np.isinf(tail), tail, tail / smallest)
        # A steep flank dwarfs `scale`; it is enough for such a panel to be right in itself.
        integral = np.fmin(tail / scale * widths, pointwise)
    # fmax passes over the 0/0 of a flank that is zero throughout.
    return (
        np.fmax.reduce(pointwise.reshape(-1, widths.size), initial=0.0),
        np.fmax.reduce(integral.reshape(-1, widths.size), initial=0.0),
    )
