"""Families of t-norms with one parameter, each with its dual s-norm.

The textbook formulas overflow or lose their digits for tiny grades and extreme parameters, so each
is rearranged around the smaller and the larger grade.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from fuzzyfw.plugin import Array, Norm, floats, option
from fuzzyfw_plugins.rules.norms import standard

_MINIMUM = ("min", "max")
_PRODUCT = ("product", "probabilistic-sum")
_LUKASIEWICZ = ("bounded-difference", "bounded-sum")
_DRASTIC = ("drastic-product", "drastic-sum")


class _Family(Norm, ABC):
    """A family whose formulas take the smaller grade `low` and the larger grade `high`."""

    @abstractmethod
    def _limit(self) -> tuple[str, str] | None:
        """Return the standard t-norm and s-norm to use where the formulas have only a limit."""

    @abstractmethod
    def _both(self, low: Array, high: Array) -> Array:
        """Return the t-norm, for grades strictly between 0 and 1."""

    @abstractmethod
    def _either(self, low: Array, high: Array) -> Array:
        """Return the s-norm, for grades strictly between 0 and 1."""

    def t_norm(self, a: Array, b: Array) -> Array:
        if limit := self._limit():
            return standard(limit[0], a, b)
        low, high = np.minimum(a, b), np.maximum(a, b)
        with np.errstate(all="ignore"):
            return np.where((low <= 0) | (high >= 1), low, np.clip(self._both(low, high), 0, low))

    def s_norm(self, a: Array, b: Array) -> Array:
        if limit := self._limit():
            return standard(limit[1], a, b)
        low, high = np.minimum(a, b), np.maximum(a, b)
        with np.errstate(all="ignore"):
            inner = np.clip(self._either(low, high), high, 1)
        return np.where((low <= 0) | (high >= 1), high, inner)


def _log_length(ratio: Array, power: float) -> Array:
    """Return the logarithm of (1 + ratio^power)^(1/power), for a ratio of at most 1."""
    return floats(np.log1p(ratio**power) / power)


class Yager(_Family):
    """Yager's t-norms and s-norms, from the drastic ones to the minimum and the maximum.

    Formula: `and` is max(0, 1 − ((1 − a)^p + (1 − b)^p)^(1/p)), and `or` is
    min(1, (a^p + b^p)^(1/p)). A power p of 0 is drastic, 1 is Łukasiewicz's, and infinity is min.
    """

    name = "yager"
    power: float = option(2.0, "The exponent p. A larger one is nearer to min and max.", ge=0)

    def _limit(self) -> tuple[str, str] | None:
        return {0: _DRASTIC, 1: _LUKASIEWICZ, math.inf: _MINIMUM}.get(self.power)

    def _both(self, low: Array, high: Array) -> Array:
        return floats(low - (1 - low) * np.expm1(_log_length((1 - high) / (1 - low), self.power)))

    def _either(self, low: Array, high: Array) -> Array:
        return floats(high * np.exp(_log_length(low / high, self.power)))


class Hamacher(_Family):
    """Hamacher's t-norms and s-norms, which are ratios of polynomials.

    Formula: `and` is a·b ÷ (γ + (1 − γ)(a + b − a·b)), and `or` is 1 − and(1 − a, 1 − b).
    A γ of 0 is `hamacher-product`, 1 is the product, 2 is Einstein's, and infinity is drastic.
    """

    name = "hamacher"
    gamma: float = option(0.5, "The parameter γ. A larger one makes `and` stricter.", ge=0)

    def _limit(self) -> tuple[str, str] | None:
        return _DRASTIC if self.gamma == math.inf else None

    def _both(self, low: Array, high: Array) -> Array:
        return low * (high / (high + low * (1 - high) + self.gamma * (1 - low) * (1 - high)))

    def _either(self, low: Array, high: Array) -> Array:
        some = low * (1 - high) + high * (1 - low) + self.gamma * low * high
        return some / (some + (1 - low) * (1 - high))


class Dombi(_Family):
    """Dombi's t-norms and s-norms, which join the odds of the grades.

    Formula: `and` is 1 ÷ (1 + ((1/a − 1)^p + (1/b − 1)^p)^(1/p)), and `or` is
    1 − and(1 − a, 1 − b). A power p of 0 is drastic, 1 is `hamacher-product`, and infinity is min.
    """

    name = "dombi"
    power: float = option(2.0, "The exponent p. A larger one is nearer to min and max.", ge=0)

    def _limit(self) -> tuple[str, str] | None:
        return {0: _DRASTIC, math.inf: _MINIMUM}.get(self.power)

    def _factor(self, low: Array, high: Array) -> Array:
        """Return the factor by which the second grade changes the odds of the deciding one."""
        return floats(np.exp(_log_length(low / high * ((1 - high) / (1 - low)), self.power)))

    def _both(self, low: Array, high: Array) -> Array:
        return low / (low + (1 - low) * self._factor(low, high))

    def _either(self, low: Array, high: Array) -> Array:
        return high / (high + (1 - high) / self._factor(low, high))


class Frank(_Family):
    """Frank's t-norms and s-norms, for which `and` plus `or` is a + b, as with probabilities.

    Formula: `and` is log_s(1 + (s^a − 1)(s^b − 1) ÷ (s − 1)), and `or` is a + b − and(a, b).
    A base s of 0 is min, 1 is the product, and infinity is Łukasiewicz's.
    """

    name = "frank"
    base: float = option(2.0, "The base s. A larger one makes `and` stricter.", ge=0)

    def _limit(self) -> tuple[str, str] | None:
        return {0: _MINIMUM, 1: _PRODUCT, math.inf: _LUKASIEWICZ}.get(self.base)

    def _both(self, low: Array, high: Array) -> Array:
        rate = math.log(self.base)
        share = np.expm1(rate * low) * (np.expm1(rate * high) / math.expm1(rate))
        if rate > 0:
            return floats(np.log1p(share) / rate)
        # Near a share of −1, 1 + share has no digits left, so s^low is taken out of it first.
        rest = np.expm1(rate * high) + np.exp(rate * (high - low)) * np.expm1(rate * (1 - high))
        near_minimum = low + np.log(rest / math.expm1(rate)) / rate
        return floats(np.where(share > -0.5, np.log1p(share) / rate, near_minimum))

    def _either(self, low: Array, high: Array) -> Array:
        return floats(high + (low - self._both(low, high)))
