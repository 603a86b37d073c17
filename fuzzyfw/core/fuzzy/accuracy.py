"""Estimates the error of interpolated flanks, and says where to split a panel that is not accurate.

A panel passes if its polynomial's last coefficients are small, next to both the value and the cut's
width, and if it agrees with the probes: values computed at other levels as a check.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.fuzzy.chebyshev import (
    EPSILON,
    NARROWEST_PANEL,
    NODES,
    TINY,
    Panels,
    Polynomials,
    is_rough,
    tail_size,
)

Indices: TypeAlias = NDArray[np.intp]

EDGE = 1e-4
"""The distance of the outermost probes from level 0 and from the top."""
_TOLERANCE = 1e-8  # of the value
_WIDTH_SHARE = 5  # times that, of the cut's width
_PROBE_TOLERANCE = 2e-7
# A flank that fails in this many panels at once is noisy, and may be off by this share of itself.
_NOISE = ((4, 1e-11), (16, 1e-8), (128, 1e-4))
# Each simulated trial may bend at a level of its own, and to follow them all would never end.
_ROUGH_TOLERANCE = 3e-4  # of the support's width


class ErrorCheck:
    """Decides which panels are not accurate enough, and where to split them.

    `first[side, series, owner, node]` holds the values of the first round. A side is the lower or
    the upper flank, and an owner is a group of series that share their panels.
    """

    def __init__(self, first: Array, probes: Array, probed: Array) -> None:
        self._probes, self._probed = probes, probed
        widths = _finite_or_zero(first[1] - first[0])
        self._support_width = widths[..., 0]
        # A cut's width falls to 0 at the top, where no error could be small next to it.
        self._least_width = 0.02 * widths[..., NODES.size // 2]
        self._integral = np.zeros(self._least_width.shape)

    def splits_and_errors(
        self, owners: Indices, panels: Panels, alpha: Array, values: Array
    ) -> tuple[Array, Array]:
        """Return four rising levels that split each panel, and each panel's relative error.

        For a panel that needs no split, the levels are its start and then its end three times.
        """
        starts, ends, height = panels.starts, panels.ends, panels.height
        widths = (ends - starts) / height
        tail = tail_size(values)
        if not np.isfinite(tail).all():
            finite = np.isfinite(values)
            tail = np.where(finite.all(axis=-1), tail, np.where(finite.any(axis=-1), np.inf, 0.0))
        # A flank is monotone, so level times value is a lower bound on its integral.
        reach = (
            _finite_or_zero(np.abs(values[..., 1::4]) * alpha[:, 1::4]).max(axis=(0, -1)) / height
        )
        np.maximum.at(self._integral.T, owners, reach.T)
        integral = self._integral[:, owners]
        breaks = np.column_stack([starts, ends, ends, ends])
        if is_rough.get():
            errors = self._rough_errors(owners, values, tail, widths, integral)
            split = (errors > _TOLERANCE) & (widths > NARROWEST_PANEL)
            breaks[split, 1] = (starts + ends)[split] / 2
            return breaks, errors * split

        polynomials = Polynomials(values)
        excess, errors = self._errors(owners, panels, polynomials, tail, integral)
        split = _worst_per_panel(excess) > 1
        if (narrow := widths < NARROWEST_PANEL).any():
            # What is left is a jump or a pole, unless a flank is nearing a far end at level 0.
            end, second, last = values[..., 0], values[..., 1], values[..., -1]
            moving = _worst_per_panel(
                np.where(_finite_or_zero(np.abs(end)) > TINY, np.abs(second / last - 1), 0.0)
            )
            can_split = (ends > TINY) & (ends - starts >= NARROWEST_PANEL * ends)
            jump = narrow & ~(can_split & (moving > _TOLERANCE))
            split, errors = split & ~jump, errors * ~jump
        if (rows := np.flatnonzero(split)).size:
            worst = np.nan_to_num(excess[..., rows]).reshape(-1, rows.size).argmax(axis=0)
            flanks = values.reshape(-1, *alpha.shape)[worst, rows]
            inner = Panels(starts[rows], ends[rows], height).levels(_split_positions(flanks))
            breaks[rows, 1:3] = np.clip(inner, starts[rows, None], ends[rows, None])
        rows, levels, misses = self._failed_probes(owners, panels, polynomials, tail, ~split)
        breaks[rows, 1], errors[rows] = levels, misses
        return breaks, errors

    def _errors(
        self, owners: Indices, panels: Panels, fit: Polynomials, tail: Array, integral: Array
    ) -> tuple[Array, Array]:
        """Return each flank's error as a multiple of that allowed, and each panel's worst error."""
        starts, ends, height = panels.starts, panels.ends, panels.height
        widths = (ends - starts) / height
        first, last = fit.values[..., 0], fit.values[..., -1]
        most = _finite_or_zero(np.maximum(np.abs(first), np.abs(last)))
        value = np.minimum(np.abs(first), np.abs(last))
        error = tail + EPSILON * most
        if (zero := (value < TINY) | ((first < 0) != (last < 0))).any():
            # No error is small next to 0, so where a flank rests at 0 its width alone counts.
            inner = np.abs(fit.values[..., [1, -2]]).min(axis=-1)
            value = np.where(zero, np.where((widths < EDGE) & (value < TINY), np.inf, inner), value)
            error = np.where(zero, tail, error)
        # The level's own round-off, times the slope, blurs a flank that is about to cross 0.
        slope = np.abs(fit.values[..., [1, -1]] - fit.values[..., [0, -2]]).min(axis=-1) / NODES[1]
        value = np.fmax(value, 1e-5 * _finite_or_zero(slope) * (starts / (ends - starts)))
        width = np.fmax(first[1] - first[0], self._least_width[:, owners])
        size = np.fmin(value, _WIDTH_SHARE * width)
        excess = error / (np.fmax(_TOLERANCE * size, 16 * EPSILON * most * (size < value)) + TINY)
        relative = np.where(tail > 1e-13 * most, error / size, 0.0)
        if (logs := fit.logarithmic) is not None:
            relative[logs] = tail_size(np.log(fit.values[logs]))
            in_integral = np.fmax(relative, tail * widths / integral) / _TOLERANCE
            excess = np.where(logs, np.fmin(excess, in_integral), excess)
        # Beside a pole, such as 1 / rate where the rate falls to 0, the level's own round-off
        # moves the value. That is no error of the panel, since no closer level can be asked for.
        steepest = (np.abs(np.diff(fit.values)) / np.diff(NODES)).max(axis=-1) / (ends - starts)
        relative[tail <= 4 * EPSILON * ends * _finite_or_zero(steepest)] = 0.0
        if owners.size >= _NOISE[0][0]:
            noisy = (excess > 1) & (
                tail > 0.05 * tail_size(fit.values, 6)
            )  # coefficients level off
            counts = np.zeros((2, *self._integral.shape))
            np.add.at(counts.T, owners, noisy.T)
            for count, noise in _NOISE:
                excess[noisy & (counts[..., owners] >= count) & (tail < noise * most)] = 0.0
        return excess, _worst_per_panel(relative)

    def _rough_errors(
        self, owners: Indices, values: Array, tail: Array, widths: Array, integral: Array
    ) -> Array:
        """Return the error of each panel's integral, scaled to the looser, rough tolerance."""
        scale = integral + self._integral.max() * _TOLERANCE
        share = np.fmin(self._support_width[:, owners] / scale, 1.0)
        eased = tail / np.fmax(share * _ROUGH_TOLERANCE / _TOLERANCE, 1.0)
        # A steep flank dwarfs the scale; it is enough for such a panel to be right in itself.
        value = _finite_or_zero(np.abs(values[..., [1, -2]]).min(axis=-1))
        return _worst_per_panel(np.fmin(eased * widths / scale, eased / value))

    def _failed_probes(
        self,
        owners: Indices,
        panels: Panels,
        fit: Polynomials,
        tail: Array,
        among: NDArray[np.bool_],
    ) -> tuple[Indices, Array, Array]:
        """Return the panels whose polynomials miss a probe, the probes' levels and the errors.

        They are sorted with the worst miss last.
        """
        starts, ends, height = panels.starts, panels.ends, panels.height
        inside = (starts[:, None] < self._probes) & (self._probes < ends[:, None])
        rows, which = np.nonzero(inside & among[:, None])
        if not rows.size:
            return rows, floats([]), floats([])
        levels, true = self._probes[which], self._probed[:, :, owners[rows], which]
        fitted = fit.at(rows, Panels(starts[rows], ends[rows], height).positions(levels))
        width = np.fmax(true[1] - true[0], self._least_width[:, owners[rows]])
        noise = np.clip(10 * tail[..., rows], 32 * EPSILON * np.abs(true), 1e-9 * np.abs(true))
        misses = (np.abs(fitted - true) - noise - TINY) / np.fmin(np.abs(true), width)
        errors = _worst_per_panel(
            np.where(np.isfinite(fitted) == np.isfinite(true), misses, np.inf)
        )
        failed = np.argsort(errors)[np.count_nonzero(errors <= _PROBE_TOLERANCE) :]
        return rows[failed], levels[failed], errors[failed]


def _split_positions(flanks: Array) -> Array:
    """Return two positions at which to split each panel: around a clear kink, or the middle."""
    finite, sizes = np.isfinite(flanks), np.abs(flanks)
    steep = (sizes.min(axis=-1) > 0) & (sizes.max(axis=-1) > 1e6 * sizes.min(axis=-1))
    flanks = np.where(steep[:, None], np.log(sizes), flanks)
    flanks = np.where(finite.all(axis=-1, keepdims=True), flanks, finite)
    slopes = np.diff(flanks) / np.diff(NODES)
    turns = np.diff(slopes, prepend=slopes[:, :1], append=slopes[:, -1:])
    pairs = np.abs(turns[:, :-1]) + np.abs(turns[:, 1:])
    rows, gap = np.arange(len(flanks)), pairs.argmax(axis=-1)
    before, after, pair = turns[rows, gap], turns[rows, gap + 1], pairs[rows, gap]
    others = np.abs(turns).sum(axis=-1) / pair - 1
    # The lines through the nodes on either side of a kink meet where it is.
    spread = np.where(before * after < -0.01 * pair**2, 1.0, others + 1e-3)
    around = np.abs(after / pair)[:, None] + spread[:, None] * [-1, 1]
    positions = NODES[gap, None] + np.diff(NODES)[gap, None] * np.clip(around, -0.05, 1.05)
    # A turn at the outermost node alone means a kink somewhere beyond it.
    for node in (1, -2):
        positions[np.abs(turns[:, node]) > 0.9 * pair] = NODES[node]
    return np.where((others < 0.1)[:, None], np.clip(positions, NODES[1], NODES[-2]), 0.5)


def _worst_per_panel(errors: Array) -> Array:
    """Return each panel's greatest error over sides and series. NaN, from 0/0, is ignored."""
    return floats(np.fmax.reduce(errors, axis=(0, 1), initial=0.0))


def _finite_or_zero(values: Array) -> Array:
    """Return the values with NaN and infinity replaced by 0."""
    return np.where(np.isfinite(values), values, 0.0)
