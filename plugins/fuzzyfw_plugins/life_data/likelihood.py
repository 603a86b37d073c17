"""The likelihood of life data, and its maximum.

Ages enter as y = ln(age) − centre, and the standard variable is z = slope × y − shift.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, floats
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.families import Family

_AGE_BINS = 256
_INTERVAL_BINS, _WIDTH_BINS = 128, 12
_MOST_INTERVAL_HAZARD = 4.0  # by which 98% of the units that enter an interval have failed
_DIFFERENCE = 1e-3  # in standard errors
_SETTLED = 1e-4  # the error after such a step is about its square


class Likelihood:
    """The log-likelihood as a function of the shift and the slope.

    With `binned`, close ages of a large set are merged at their mean, which makes a grid of
    values quick. The maximum is always found from the ages as they are.
    """

    def __init__(self, data: LifeData, family: Family, *, binned: bool) -> None:
        self._family = family
        last = np.log(data.last_age)
        typical = ~data.is_survivor if data.failures else data.is_survivor
        self.centre = float(np.average(last[typical], weights=data.count[typical]))
        last, lower, entry = (x - self.centre for x in (last, *np.log([data.lower, data.entry])))
        self.age_range = floats([last.min(), last.max()])

        def group(rows: NDArray[np.bool_], ages: Array) -> tuple[Array, Array]:
            """Return the ages and the counts of these rows."""
            ages, counts = ages[rows], data.count[rows]
            if binned and ages.size > _AGE_BINS:
                ages, counts = _merged(_age_bins(ages, _AGE_BINS), counts, ages)
            return ages, counts

        self._exact = group(data.is_exact, last)
        self._worked = group(~data.is_exact & (data.lower > 0), lower)
        self._entered = group(data.entry > 0, entry)
        self._units = data.units
        self._intervals = [x[data.is_interval] for x in (lower, last, data.count)]
        if binned and self._intervals[0].size > _AGE_BINS:
            start, end, counts = self._intervals
            from_new = np.isinf(start)
            widths = _bin_of(np.log(np.where(from_new, 1.0, end - start)), _WIDTH_BINS)
            bins = _age_bins(end, _INTERVAL_BINS) * (_WIDTH_BINS + 2) + ~from_new * (widths + 1)
            self._intervals = _merged(bins, counts, start, end)
        # A density of y becomes a density of the age itself on division by the age.
        self._log_ages = data.count[data.is_exact] @ np.log(data.lower[data.is_exact])

    def __call__(self, shift: Array, slope: Array) -> Array:
        """Return the log-likelihood, which is minus infinity where it overflows."""
        family = self._family
        total = family.total_log_density(shift, slope, *self._exact) - self._log_ages
        total = total + self._exact[1].sum() * np.log(slope)
        total -= family.total_hazard(shift, slope, *self._worked)
        entered = family.total_hazard(shift, slope, *self._entered)
        if (counts := self._intervals[-1]).size:
            failing = -np.expm1(-self._interval_hazards(shift, slope))
            total += np.log(np.fmax(failing, 1e-300)) @ counts
        # Subtracting such large hazards leaves only round-off, which could pass for a maximum.
        is_sound = np.isfinite(total) & (entered < 1e9 * self._units)
        return np.where(is_sound, total + entered, -np.inf)

    def log_expected_failures(self, shift: Array, slope: Array) -> Array:
        """Return the logarithm of the hazard that all units ran up while they were watched.

        A unit stops running it up when it fails. So an interval's part is held to a limit, or a
        steep slope would make it enormous and draw all the weight of the pessimistic side.
        """
        exact, worked, entered = (
            self._family.total_hazard(shift, slope, *x)
            for x in (self._exact, self._worked, self._entered)
        )
        inside = np.tanh(self._interval_hazards(shift, slope) / _MOST_INTERVAL_HAZARD)
        total = exact + worked - entered + _MOST_INTERVAL_HAZARD * inside @ self._intervals[-1]
        found = np.log(total)
        return np.where(np.isfinite(found), found, -np.inf)

    def _interval_hazards(self, shift: Array, slope: Array) -> Array:
        """Return the hazard from the start to the end of each interval, along a last axis."""
        ends = (slope[..., None] * y - shift[..., None] for y in self._intervals[:2])
        start, end = map(self._family.hazard, ends)
        return floats(end - start)


def _bin_of(values: Array, bins: int) -> Array:
    """Return the number of the bin of each value, with equal bins over their range."""
    return floats(np.floor((values - values.min()) / (np.ptp(values) or 1.0) * bins))


def _age_bins(ages: Array, bins: int) -> Array:
    """Return bins that are narrow where ages crowd, in both tails, and across any gap."""
    ranks = np.empty(ages.size)
    ranks[np.argsort(ages)] = np.arange(ages.size) + 0.5
    return _bin_of(np.log(ranks / (ages.size - ranks)), bins * 5 // 8) + _bin_of(
        ages, bins * 3 // 8
    )


def _merged(bins: Array, counts: Array, *columns: Array) -> list[Array]:
    """Return the mean of each column in each bin that is not empty, and then the bins' counts."""
    index = bins.astype(np.intp)
    totals = floats(np.bincount(index, counts))
    filled = totals > 0
    sums = (np.bincount(index, counts * column)[filled] for column in columns)
    return [*(x / totals[filled] for x in sums), totals[filled]]


def maximise(function: Callable[[Array], Array], start: Array) -> Array:
    """Return the point where a smooth function is greatest, by Newton's method from `start`.

    `function` takes `points[point, coordinate]`, in units of about one standard error.
    """
    point, size = start, start.size
    axes = np.eye(size) * _DIFFERENCE
    diagonal = axes.sum(axis=0, keepdims=True)
    stencil = np.vstack([np.zeros(size), axes, -axes, diagonal, -diagonal])
    for _ in range(100):
        values = function(point + stencil)
        if not np.isfinite(values).all():
            break
        rises = values[1:] - values[0]
        ahead, behind = rises[:size], rises[size : 2 * size]
        bends = np.diag(ahead + behind)
        if size == 2:
            bends[0, 1] = bends[1, 0] = (rises[-2:].sum() - bends.trace()) / 2
        curvatures, directions = np.linalg.eigh(bends / _DIFFERENCE**2)
        gradient = (ahead - behind) / (2 * _DIFFERENCE)
        step = directions @ (gradient @ directions / np.abs(curvatures).clip(1e-6))
        step /= max(1.0, np.abs(step).max() / 2)
        while np.abs(step).max() > _DIFFERENCE and function((point + step)[None])[0] < values[0]:
            step /= 2
        point = point + step
        if np.abs(step).max() < _SETTLED:
            break
    return point
