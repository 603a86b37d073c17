"""The mean of the alpha-cuts on a logarithmic scale."""

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Defuzzifier,
    Ends,
    FuzzySet,
    NotApplicable,
    floats,
    warn,
)

_NEAR_ZERO = 1e-4  # of the height


class GeometricMean(Defuzzifier):
    """The mean of the cuts' ends in the logarithm, for results that span decades.

    Formula: exp(∫ (ln L + ln U)/2 dα ÷ h), for the cuts [L, U] up to the height h.

    Assumes: no value is negative, and ten times too high is as far off as ten times too low. It is
    0 if the lower end is 0 over a span of levels. A set with a gap is read as if the gap were
    filled.
    """

    name = "geometric-mean"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the geometric mean, over all levels, of the ends of each number's cuts."""
        with np.errstate(all="ignore"):
            _require_no_negative(cuts)
            if cuts.straight:
                levels, *ends = cuts.outline()
                means = _mean_logarithm(floats(ends)[..., :-1], floats(ends)[..., 1:])
                return _geometric_mean(cuts, means @ np.diff(levels) / cuts.height)
            return _geometric_mean(cuts, _mean_logarithms_of_curves(cuts))

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the geometric mean, over all levels, of the ends of each set's cuts."""
        cuts, grades = fuzzy_set.cuts(), np.sort(fuzzy_set.grades)
        _require_no_negative(cuts)
        levels = grades / grades[..., -1:]
        steps = np.diff(levels, prepend=0.0)
        # A flank is straight between the set's grades, but may jump at them.
        first, second = (floats(cuts.ends(levels - share * steps)) for share in (0.75, 0.25))
        starts, stops = np.maximum([1.5 * first - second / 2, 1.5 * second - first / 2], 0.0)
        with np.errstate(all="ignore"):
            return _geometric_mean(
                cuts, np.sum(_mean_logarithm(starts, stops) * steps, -1, where=steps > 0)
            )


def _require_no_negative(cuts: AlphaCuts) -> None:
    """Raise NotApplicable if a support reaches below 0 by more than round-off."""
    if np.any(cuts.support[0] < -1e-14 * cuts.support[1]):
        cause = "geometric-mean needs a result with no negative values"
        raise NotApplicable(cause, "Choose another defuzzifier, such as signed-distance.")


def _geometric_mean(cuts: AlphaCuts, logarithms: Array) -> Array:
    """Return the geometric mean, given the mean logarithms of the lower and the upper flank."""
    lowest, highest = cuts.support
    if np.any(np.isneginf(logarithms[0]) & (highest > 0)):
        warn("geometric-mean gives 0 where the lower end is 0 over a span of levels")
    value = np.where(np.isneginf(logarithms[0]), 0.0, np.exp(logarithms.mean(axis=0)))
    return floats(np.clip(value, lowest, highest))


def _mean_logarithm(start: Array, end: Array) -> Array:
    """Return the mean of ln(x) as x goes evenly from `start` to `end`."""
    most = np.maximum(np.maximum(start, end), 0.0)
    drop = np.abs(end - start) / most
    shortfall = np.where(drop < 1, 1 + (1 - drop) * np.log1p(-drop) / drop, 1.0)
    return floats(np.log(most) - np.where(drop > 0, shortfall, 0.0))


def _mean_logarithms_of_curves(cuts: AlphaCuts) -> Array:
    """Return the mean logarithm, over the levels, of the lower and of the upper curved flank."""

    def logarithms(alpha: Array) -> Array:
        """Return the logarithms of the lower and the upper ends at these levels."""
        return floats(np.log(np.maximum(cuts.at(alpha), 0.0)))

    edge = _NEAR_ZERO * cuts.height
    base, near, further, top = np.split(logarithms(floats([0, edge, 2 * edge, cuts.height])), 4, -1)
    unbounded, flat = np.isinf(base), ~np.isfinite(near)
    # Kept well away from 0, the logarithms are resolved to a fixed error and not a relative one.
    margin = 5 * np.clip(np.nan_to_num(near[1] - near[0], nan=1.0), 1e-6, 1.0)
    shift = floats([-margin, margin]) - top

    def shifted_logarithms(alpha: Array) -> Ends:
        """Return both flanks' logarithms, made finite and moved away from 0 for integration."""
        found = np.where(unbounded & (alpha < edge), near, logarithms(alpha)) + shift
        lower, upper = np.where(flat, floats([-margin, margin]), found)
        return lower, upper

    knots = [*cuts.knots, edge] if unbounded.any() else cuts.knots
    curves = AlphaCuts(shifted_logarithms, cuts.height, knots)
    sums = [
        curves.integrate(lambda _, lower, upper: lower),
        curves.integrate(lambda _, lower, upper: upper),
    ]
    # Next to an end of 0 or infinity, a flank is a power of the level, whose integral is known.
    power = np.where(unbounded, (further - near) / np.log(2), 0.0)
    means = floats(sums)[..., None] / cuts.height - shift - power * _NEAR_ZERO
    return floats(np.where(flat, near, means)[..., 0])
