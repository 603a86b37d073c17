"""The correction of `confidence` for results that are curved in their records.

Where a result f is curved in a parameter θ, its value at the estimate is biased, and drawing θ
adds as much again. Over many records these biases add up faster than the spread does.

The correction divides the density from which θ is drawn by |∂f/∂θ|. The mean of f over the draws
is then unbiased to second order, and exactly so in the common cases: for exp(−λt) it takes t from
the exposure, and for λ² it takes one failure from the count. Where f is linear in θ, it changes
nothing.

Quantiles pass unharmed through a rising or falling function, so curvature along the direction in
which f changes fastest does no harm. Only the remaining share of the curvature is corrected. That
share is 0 for a single record, and for rates in series.

Curvature also makes the draws understate the spread. That matters where failures are few, so with
N failures in all the correction is applied 1 + 2/√(N + 1) times over.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, chunks, floats
from fuzzyfw_plugins.sampling.quantiles import SCORES, WEIGHTS
from fuzzyfw_plugins.sampling.simulation import Simulation

LARGE_SHIFT = 1.0
"""In standard deviations. Beyond this, the level of an interval is only approximate."""

_STEP = 0.1  # standard deviations
_NOTABLE_SHIFT = 0.03  # standard deviations; this raises a tail of 2.5% to 2.7%
_LEAST_SHARE, _MOST_SHARE = 0.4, 1.02  # of another row's correction, which a row may borrow
_ROUND_OFF = 1e-14
_LEAST_CHANGE = 1e-7  # of a result's whole change along one parameter
_SPREAD = np.searchsorted(SCORES, [-1.01, -0.01, 0.99])
_KNOTS = np.searchsorted(SCORES, np.array([-5, -4, -3, -2.2, -1.4, -0.7]) - 0.01)
_NUMBERS_AT_ONCE = 1 << 21


class Correction(NamedTuple):
    """One reweighting of the parameters, made for the first of the `rows`.

    Each row takes its share of the change that this makes to its upper end, where its `direction`
    is 1, or to its lower end.
    """

    rows: NDArray[np.intp]
    shares: Array
    directions: Array


class Curvature:
    """How each row of a simulation curves in each of the parameters in `names`.

    `low[parameter, entry]` and `high` are their distributions for a lower and an upper limit. The
    other parameters stay at the values in `held`.

    Attributes
    ----------
    shifts : array
        For each row, how far the correction should move its draws, in standard deviations.
    gradients : array
        Each row's slope in each parameter, in the row's standard deviations per unit.
    """

    def __init__(
        self,
        simulation: Simulation,
        names: Sequence[str],
        low: Array,
        high: Array,
        held: Mapping[str, float],
    ) -> None:
        self._simulation, self._names, self._held = simulation, names, held
        # A mean time is about inversely proportional to the rates, so its reciprocal is used.
        meanings = {output: simulation.system.meaning_of(output) for output in simulation.times}
        by_row = np.array([meanings[output] for output, _ in simulation.rows])
        self._is_time = by_row == "time"
        self._worse = np.where(self._is_time | (by_row == "reliability"), -1, 1)
        below, self._centre, above = (low[:, _SPREAD] + high[:, _SPREAD]).T / 2
        self._knots = np.column_stack([low[:, _KNOTS], self._centre, high[:, -1 - _KNOTS[::-1]]])
        deviations = (above - below) / 2
        room = np.minimum(self._centre - low[:, 0], high[:, -1] - self._centre)
        steps = np.where(deviations > 0, np.minimum(_STEP, 0.9 * room / deviations), 0.0)
        self._slopes, bends, harmful, self._spread = self._derivatives(deviations, steps)
        self.gradients = np.nan_to_num(self._slopes / deviations, posinf=0.0, neginf=0.0)
        self._strengths = harmful * (1 + 2 * _share_of_one_outcome(self.gradients, low, high))
        moves = np.nan_to_num(-bends / self._slopes, posinf=0.0, neginf=0.0)
        self._moves = self._strengths[:, None] * moves
        self.shifts = np.where(self._is_time, 1, -1) * self._strengths * bends.sum(axis=1)

    def corrections(self, rows: NDArray[np.intp]) -> list[Correction]:
        """Return the corrections for those of the rows that need one.

        Each correction costs a simulation, so rows that need nearly the same share one.
        """
        waiting = rows[np.abs(self.shifts[rows]) > _NOTABLE_SHIFT]
        waiting, found = waiting[np.argsort(-np.abs(self.shifts[waiting]), kind="stable")], []
        while waiting.size:
            offered = self._slopes[waiting] @ self._moves[waiting[0]]
            shares = np.where(self._is_time, -self.shifts, self.shifts)[waiting] / offered
            shares[0] = 1.0
            served = (shares >= _LEAST_SHARE) & (shares <= _MOST_SHARE)
            directions = np.sign(self.shifts[waiting[served]])
            found.append(Correction(waiting[served], shares[served].clip(max=1), directions))
            waiting = waiting[~served]
        return found

    def reweighted(self, row: int, tables: Array) -> Array:
        """Return `tables[scenario, parameter, entry]` with the correction that this row needs."""
        from scipy.special import ndtri

        values = self._along_each_axis(self._knots)[row]
        changes, widths = np.abs(np.diff(values)), np.diff(self._knots)
        noise = 100 * _ROUND_OFF * np.abs(values[:, 1:])
        whole = np.nansum(np.where(np.isfinite(changes), changes, 0), axis=1, keepdims=True)
        clear = (changes > np.maximum(noise, _LEAST_CHANGE * whole)) & np.isfinite(changes / widths)
        middles, log_slopes = self._knots[:, :-1] + widths / 2, np.log(changes / widths)
        corrected = tables.copy()
        for index in np.flatnonzero(clear.sum(axis=1) > 1):
            own, known = tables[:, index], clear[index]
            logs = np.interp(own, middles[index, known], log_slopes[index, known])
            weights = WEIGHTS * np.exp(self._strengths[row] * (logs.min() - logs))
            levels = (weights.cumsum(axis=1) - weights / 2) / weights.sum(axis=1, keepdims=True)
            for scenario, scores in enumerate(ndtri(levels.clip(1e-15, 1 - 1e-15))):
                corrected[scenario, index] = np.interp(SCORES, scores, own[scenario])
        return corrected

    def shifted(self, rows: NDArray[np.intp], ends: Array) -> Array:
        """Return `ends[row, level]`, moved by the part of each row's shift that is beyond large.

        Reweighting falls short where it raises rates so far that their parts are sure to fail.
        That concerns only the unfavourable end, so a favourable one is returned unchanged.
        """
        shifts, is_time = self.shifts[rows, None], self._is_time[rows, None]
        moves = (shifts - shifts.clip(-LARGE_SHIFT, LARGE_SHIFT)) * self._spread[rows]
        moved = np.where(is_time, 1 / np.maximum(1 / ends - moves, 0), ends + moves)
        return np.where(shifts * self._worse[rows, None] > LARGE_SHIFT, moved, ends)

    def _derivatives(self, deviations: Array, steps: Array) -> tuple[Array, Array, Array, Array]:
        """Return slopes, second derivatives, the harmful share of those, and each row's spread.

        The spread is a standard deviation. The derivatives are `[row, parameter]`, at the centre,
        and count both row and parameter in standard deviations, as the `steps` do.
        """
        offsets = (steps * deviations)[:, None] * [-1, 0, 1]
        before, middle, after = self._along_each_axis(self._centre[:, None] + offsets).transpose(
            2, 0, 1
        )
        bends = after + before - 2 * middle
        clear = np.isfinite(bends) & (steps > 0)
        slopes = np.where(clear, (after - before) / (2 * steps), 0.0)
        bends = np.where(clear & (np.abs(bends) > _ROUND_OFF * np.abs(middle)), bends / steps**2, 0)
        spread = np.hypot.reduce(slopes, axis=1, keepdims=True)
        slopes = np.nan_to_num(slopes / spread)
        bends = np.nan_to_num(bends / spread, posinf=0.0, neginf=0.0)
        total, harmless = bends.sum(axis=1), bends.sum(axis=1)
        curved = np.flatnonzero(np.abs(total) > _NOTABLE_SHIFT / 3)  # the most that a shift grows
        for some in chunks(curved.size, max(1, _NUMBERS_AT_ONCE // max(bends.shape))):
            rows = curved[some]
            steepest = slopes[rows]
            step = np.fmin(_STEP, np.fmin.reduce(steps / np.abs(steepest), axis=1))
            offsets = step[:, None] * steepest * deviations
            values = self._values_at(self._centre + np.concatenate([offsets, -offsets]))
            both = values.reshape(len(bends), 2, -1)[rows, :, np.arange(rows.size)].sum(axis=1)
            harmless[rows] = (both - 2 * middle[rows, 0]) / step**2 / spread[rows, 0]
        return slopes, bends, np.nan_to_num(1 - harmless / total).clip(0, 1), spread

    def _along_each_axis(self, stops: Array) -> Array:
        """Return `values[row, parameter, stop]`, with one parameter at a time off the centre."""
        count, size = stops.shape
        parts = []
        at_once = _NUMBERS_AT_ONCE // (size * max(count, len(self._is_time)))
        for some in chunks(count, max(1, at_once)):
            axes = np.arange(count)[some]
            points = np.tile(self._centre, (axes.size, size, 1))
            points[np.arange(axes.size), :, axes] = stops[some]
            parts.append(self._values_at(points.reshape(-1, count)).reshape(-1, axes.size, size))
        return np.concatenate(parts, axis=1)

    def _values_at(self, points: Array) -> Array:
        """Return `values[row, point]` for `points[point, parameter]`, with times as reciprocals."""
        fixed = {name: np.full((1, 1, 1), value) for name, value in self._held.items()}
        varied = dict(zip(self._names, np.ascontiguousarray(points.T)[:, None, None], strict=True))
        values = self._simulation.evaluate(fixed | varied)[0]
        return floats(np.where(self._is_time[:, None], 1 / values, values))


def _share_of_one_outcome(slopes: Array, low: Array, high: Array) -> Array:
    """Return the most that one more outcome moves each row, as a share of the row's spread.

    For equal records with N failures in all it is about 1/√(N + 1), and for samples it is 0.
    """
    largest = np.abs(slopes * ((high - low) @ WEIGHTS)).max(axis=1)
    deviations = np.minimum(*(np.ptp(x[:, _SPREAD], axis=1) for x in (low, high))) / 2
    spread = np.hypot(np.hypot.reduce(slopes * deviations, axis=1), largest)
    return floats(np.nan_to_num(largest / spread))
