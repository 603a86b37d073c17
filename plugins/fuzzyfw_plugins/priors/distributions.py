"""The gamma, beta and lognormal priors, and what a record makes of each.

A record's `size` is its exposure for a rate, and its number of trials for a probability.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy import special

from fuzzyfw.plugin import Array, floats

_GRID_POINTS = 8001
_NEGLIGIBLE = 45.0  # The grid ends where the logarithm of the density has fallen by this much.
_WIDEST_LOG = 700.0
_BISECTIONS = 64


@dataclass(frozen=True)
class Gamma:
    """A gamma distribution of a rate."""

    shape: float
    scale: float

    @property
    def mean(self) -> float:
        """Return the mean."""
        return self.shape * self.scale

    def quantiles(self, levels: Array) -> Array:
        """Return the quantiles at these levels."""
        return floats(self.scale * special.gammaincinv(self.shape, levels))

    def after(self, failures: float, size: float) -> "Gamma":
        """Return the posterior after this record."""
        return Gamma(self.shape + failures, 1 / (1 / self.scale + size))


@dataclass(frozen=True)
class Beta:
    """A beta distribution of a probability of failure."""

    a: float
    b: float

    @property
    def mean(self) -> float:
        """Return the mean."""
        return self.a / (self.a + self.b)

    def quantiles(self, levels: Array) -> Array:
        """Return the quantiles at these levels."""
        return floats(special.betaincinv(self.a, self.b, levels))

    def after(self, failures: float, size: float) -> "Beta":
        """Return the posterior after this record."""
        return Beta(self.a + failures, self.b + (size - failures))


@dataclass(frozen=True)
class Lognormal:
    """A lognormal distribution times a record's likelihood. That of a probability ends at 1.

    The density is log-concave in the logarithm of the quantity, so it has one peak, and an even
    grid across that peak integrates it.
    """

    mu: float
    sigma: float
    is_rate: bool
    failures: float = 0.0
    size: float = 0.0

    @property
    def mean(self) -> float:
        """Return the mean."""
        logs, density = self._grid
        return float(np.trapezoid(density * np.exp(logs), logs) / np.trapezoid(density, logs))

    def quantiles(self, levels: Array) -> Array:
        """Return the quantiles at these levels."""
        logs, density = self._grid
        areas = np.append(0.0, np.cumsum(density[1:] + density[:-1]))
        found = np.exp(np.interp(levels, areas / areas[-1], logs))
        highest = np.inf if self.is_rate else 1.0
        return np.where(levels <= 0, 0.0, np.where(levels >= 1, highest, found))

    def after(self, failures: float, size: float) -> "Lognormal":
        """Return the posterior after this record."""
        return replace(self, failures=self.failures + failures, size=self.size + size)

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        """Return even steps of the logarithm, and the density there as a share of its peak."""
        top = _WIDEST_LOG if self.is_rate else 0.0
        peak = _last_true(lambda u: self._slope(u) > 0, -_WIDEST_LOG, top)
        start = _last_true(lambda u: self._log_ratio(u, peak) > -_NEGLIGIBLE, peak, -_WIDEST_LOG)
        # The mean weighs the density by the quantity, which lengthens the upper tail.
        end = _last_true(lambda u: self._log_ratio(u, peak) + u - peak > -_NEGLIGIBLE, peak, top)
        logs = np.linspace(start, end, _GRID_POINTS)
        return logs, np.exp(self._log_ratio(logs, peak))

    def _slope(self, log: float) -> float:
        """Return the derivative of the logarithm of the density."""
        if self.is_rate:
            of_survival = self.size * math.exp(log)
        else:
            of_survival = (self.size - self.failures) / math.expm1(-log)
        return (self.mu - log) / self.sigma**2 + self.failures - of_survival

    def _log_ratio(self, logs: Array | float, peak: float) -> Array:
        """Return the logarithm of the density over that at the peak."""
        step = floats(logs) - peak
        of_prior = -step * (step + 2 * (peak - self.mu)) / (2 * self.sigma**2)
        with np.errstate(all="ignore"):
            growth = math.exp(peak) * np.expm1(np.minimum(step, _WIDEST_LOG))
            if self.is_rate:
                of_survival = -self.size * growth
            else:
                lost = np.minimum(growth / -math.expm1(peak), 1.0)
                of_survival = special.xlog1py(self.size - self.failures, -lost)
        return floats(of_prior + self.failures * step + of_survival)


Prior: TypeAlias = Gamma | Beta | Lognormal


def _last_true(holds: Callable[[float], object], start: float, end: float) -> float:
    """Return the point from `start` towards `end` after which `holds` is false, by bisection."""
    for _ in range(_BISECTIONS):
        middle = (start + end) / 2
        start, end = (middle, end) if holds(middle) else (start, middle)
    return start
