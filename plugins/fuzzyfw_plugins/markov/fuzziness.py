"""Where the effect of fuzziness is least and greatest, in a box of hazards λt and coverages c.

With x = exp(−λt) and the odds r = c·(1 − x)/x, the effect is xⁿ·φ(r), where the coefficients of the
polynomial φ are first negative and then positive. Descartes' rule of signs then leaves one valley
along c, and one valley followed by one peak along λt. At fixed odds the effect only shrinks as λt
grows, so its extremes lie on the box's edges.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Ends, Extremes, floats

_LOG_ODDS = np.linspace(-32, 16, 385)
_MISS = 3e-5  # beside a turning point, the effect is off by about the square of this
_LEAST_TURN = 1e-9
_FEW_TRIALS = 12


@dataclass(frozen=True)
class Fuzziness:
    """`effect(hazard, coverage)` is the reliability minus P(at least `needed` units work)."""

    units: int
    needed: int
    effect: Callable[[Array, Array], Array]

    def extremes(self, hazards: Ends, coverages: Ends) -> Extremes:
        (early, late), (poor, good) = hazards, coverages
        with np.errstate(all="ignore"):
            valley, peak = (
                _clip(np.log1p(self._odds(np.arctan(good) - turn) / good), early, late)
                for turn in (np.pi, 0)
            )
            worst = _clip(self._odds(floats(-np.pi / 2)) / np.expm1(early), poor, good)
        last = self.effect(late, poor)
        least = np.minimum(self.effect(valley, good), self.effect(early, worst))
        most = np.maximum(self.effect(peak, good), self.effect(early, poor))
        return Extremes(np.minimum(least, last), np.maximum(most, last))

    def _odds(self, angle: Array) -> Array:
        return floats(np.exp(np.interp(angle, *self._table, left=-np.inf, right=np.inf)))

    @cached_property
    def _table(self) -> tuple[Array, Array]:
        """Return angles and their log odds, so close that straight lines may join them."""
        logs = np.array([_LOG_ODDS[:-1], _LOG_ODDS[1:]])
        angles = self._angle(logs)
        table = [np.array([angles.ravel(), logs.ravel()])]
        while logs.size:
            middle = logs.mean(axis=0)
            angle = self._angle(middle)
            table.append(np.array([angle, middle]))
            miss = np.abs(angle - angles.mean(axis=0)) * (logs[1] - logs[0])
            turn = angles[1] - angles[0]
            rough = (miss * np.sqrt(self.units) > 4 * _MISS * turn) & (turn > _LEAST_TURN)
            logs, angles = _halves(logs, middle, rough), _halves(angles, angle, rough)
        angle, log = np.hstack(table)
        order = np.argsort(log)
        return np.maximum.accumulate(angle[order]), log[order]

    def _angle(self, log_odds: Array) -> Array:
        """Return the angle of (b, a), from which the effect's slopes follow.

        The slope along λt has the sign of c·b − a, and that along c the sign of b.
        The angle of (b, a) rises with the odds: from −π, past the valleys, to the peak and π/2.
        """
        n, spare, lost = self.units, self.units - self.needed, 1 / (1 + np.exp(-log_odds))
        a = tail(n - 1, spare + 1, lost) - (n - 1) * lost / n
        b = tail(n - 1, spare, lost) - ((n - 1) * lost + 1) / n
        return floats(np.arctan2(a, b))


def tail(trials: int, least: int, probability: Array) -> Array:
    """Return the binomial probability of `least` successes or more."""
    if not 0 < least <= trials:
        return np.full(probability.shape, float(least <= 0))
    if trials <= _FEW_TRIALS:  # quicker, and spares loading scipy
        terms = (
            math.comb(trials, k) * probability**k * (1 - probability) ** (trials - k)
            for k in range(least, trials + 1)
        )
        return floats(sum(terms))
    from scipy.special import betainc

    return floats(betainc(least, trials - least + 1, probability))


def _halves(ends: Array, middle: Array, chosen: NDArray[np.bool_]) -> Array:
    return np.hstack(
        [np.array([ends[0], middle])[:, chosen], np.array([middle, ends[1]])[:, chosen]]
    )


def _clip(values: Array, lowest: Array, highest: Array) -> Array:
    """Return the values within the limits. NaN, where any value will do, becomes `lowest`."""
    return floats(np.fmin(np.fmax(values, lowest), highest))
