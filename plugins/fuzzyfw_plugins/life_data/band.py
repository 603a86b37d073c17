"""A fit's confidence band: at every time, the limits of the probability of having failed.

Finding a quantile takes thousands of draws, so the band is tabulated once, over time and normal
score, as its distance from the fitted line. A smooth spline joins the entries, which keeps
integrals over time quick.
"""

import numpy as np
from scipy.ndimage import map_coordinates

from fuzzyfw.plugin import Array, Condition, floats
from fuzzyfw_plugins.life_data.families import Family
from fuzzyfw_plugins.life_data.joint import JointTable, weighted_scores

_STEP = 0.125
_REACH = 6.0  # in the inverse hyperbolic sine of the distance from the band's waist
_MOST_SCORE = 5.25
_PLACES = np.arange(-_REACH, _REACH + _STEP, _STEP)
_SCORES = np.arange(-_STEP, _MOST_SCORE + _STEP, _STEP)
_FARTHEST = 1e4  # the logarithm of a time of 0 or of infinity


class Band:
    """The band of the probability that a unit which works at `age` fails in a further time.

    `line` holds the shift, the slope and the centre of the best fit. `optimistic` is None for data
    without failures.
    """

    def __init__(
        self,
        family: Family,
        line: tuple[float, float, float],
        optimistic: JointTable | None,
        pessimistic: JointTable,
        age: float,
    ) -> None:
        self._family, self._age = family, age
        self._shift, self._slope, self._centre = line
        self._may_never_fail = optimistic is None
        if self._may_never_fail:  # distances are then measured from the pessimistic median
            self._shift = pessimistic.draw(np.zeros(1), np.zeros(1))[0].item()
        self._find_waist(pessimistic)
        log_times = (self._waist + np.sinh(_PLACES) / self._pace)[:, None]
        scores = np.concatenate([-_SCORES, _SCORES])
        with np.errstate(all="ignore"):
            quantiles = [
                table.quantiles(lambda a, b: self._level(a, b, log_times), scores)
                for table in {optimistic or pessimistic, pessimistic}
            ]
            best = self._level(self._shift, self._slope, log_times)
        below = np.min(quantiles, axis=0)[:, : _SCORES.size] - best
        above = np.max(quantiles, axis=0)[:, _SCORES.size :] - best
        widened = np.hstack([np.fmin(below, 0), np.fmax(above, 0)])  # so as to hold the best fit
        self._distances = widened / self._breadth(_PLACES)[:, None]

    def condition(self, time: Array, position: Array) -> Condition:
        """Return the condition at these times, on the curves at these positions in the band."""
        with np.errstate(all="ignore"):
            log_time = (np.log(time) - self._centre).clip(-_FARTHEST, _FARTHEST)
            place = np.arcsinh((log_time - self._waist) * self._pace)
            distance = self._interpolated(place, position) * self._breadth(place)
            best = self._level(self._shift, self._slope, log_time)
            # Between the best fit and the two medians, a position moves the curve in proportion.
            share = np.minimum(np.abs(position), 1)
            level = best + share * distance
            hazard = np.exp(level) if self._age else self._family.hazard(level)
            hazard = np.where(time > 0, np.where(np.isinf(time), np.inf, hazard), 0.0)
            if self._may_never_fail:
                hazard = np.where(position > 0, share * hazard, 0.0)
        return Condition(-np.expm1(-hazard), np.exp(-hazard))

    def _find_waist(self, table: JointTable) -> None:
        """Find the time at which the band is narrowest, and how fast it widens from there."""
        *scores, weights = weighted_scores()
        (of_shift, of_both), (_, of_slope) = np.cov(table.draw(*scores), aweights=weights)
        self._widens = of_slope > 1e-20 * self._slope**2
        self._waist, self._pace = 0.0, self._slope
        if self._widens:
            self._waist = of_both / of_slope
            self._pace = np.sqrt(of_slope / (of_shift - of_both * self._waist))

    def _breadth(self, place: Array) -> Array:
        """Return about how many times wider than at its waist the band is at this place."""
        if not self._widens:
            return np.ones_like(place)
        # Times far shorter than the present age all have the same width.
        return np.cosh(np.maximum(place, -_REACH) if self._age else place)

    def _level(self, shift: Array | float, slope: Array | float, log_time: Array) -> Array:
        """Return the quantity that is tabulated: z, or from a present age the log of the hazard."""
        if not self._age:
            return slope * log_time - shift
        log_age = np.log(self._age) - self._centre
        rise = slope * np.logaddexp(0, log_time - log_age)
        return self._family.log_hazard_between(floats(slope * log_age - shift), rise)

    def _interpolated(self, place: Array, position: Array) -> Array:
        """Return the cubic B-spline of the distances, which keeps their signs and their order."""
        score = (np.abs(position) - 1).clip(0, _MOST_SCORE - 2 * _STEP)
        column = score / _STEP + 1 + (position > 0) * _SCORES.size
        indices = np.broadcast_arrays(
            (place.clip(-_REACH - 1, _REACH + 1) + _REACH) / _STEP, column
        )
        return floats(map_coordinates(self._distances, indices, mode="nearest", prefilter=False))
