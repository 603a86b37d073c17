"""The families of lifetimes that are fitted: ln T = location + Z ÷ slope, for a standard Z."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import Array, Values, floats


class Family(ABC):
    """The distribution of the standard variable Z, and the names of the lifetime's parameters."""

    paper: str
    """The name of the probability paper on which this family is a straight line."""

    @abstractmethod
    def hazard(self, z: Array) -> Array:
        """Return the cumulative hazard of Z."""

    @abstractmethod
    def log_hazard_between(self, z: Array, rise: Array) -> Array:
        """Return the logarithm of the hazard from z to z + rise, even for a tiny rise."""

    @abstractmethod
    def at_hazard(self, hazard: Values) -> Array:
        """Return the value of Z that has this cumulative hazard."""

    @abstractmethod
    def parameters(self, location: Values, slope: Values) -> dict[str, Values]:
        """Return the lifetime's parameters by name."""

    @abstractmethod
    def line(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        """Return the location and the slope that the lifetime's parameters stand for."""

    def at_share(self, share: Values) -> Array:
        """Return the value of Z by which this share has failed."""
        return self.at_hazard(-np.log1p(-floats(share)))

    def total_hazard(self, shift: Array, slope: Array, ages: Array, counts: Array) -> Array:
        """Return the hazard at z = slope × age − shift, summed over ages given as logarithms."""
        return self.hazard(slope[..., None] * ages - shift[..., None]) @ counts

    @abstractmethod
    def total_log_density(self, shift: Array, slope: Array, ages: Array, counts: Array) -> Array:
        """Return the log density at z = slope × age − shift, summed in the same way."""


class Weibull(Family):
    """Z has the smallest extreme value distribution. The slope is the Weibull shape."""

    paper = "Weibull"

    def hazard(self, z: Array) -> Array:
        return np.exp(z)

    def log_hazard_between(self, z: Array, rise: Array) -> Array:
        return floats(z + rise + np.log(-np.expm1(-np.fmax(rise, 1e-300))))

    def at_hazard(self, hazard: Values) -> Array:
        return floats(np.log(hazard))

    def parameters(self, location: Values, slope: Values) -> dict[str, Values]:
        return {"scale": np.exp(location), "shape": slope}

    def line(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        return math.log(parameters["scale"]), parameters["shape"]

    def total_hazard(self, shift: Array, slope: Array, ages: Array, counts: Array) -> Array:
        # The shift factors out, so the sum over the ages is needed only once for each slope.
        oldest = ages.max(initial=-1e3)
        total = np.exp(slope[..., None] * (ages - oldest)) @ counts
        return floats(np.exp(np.log(total) + slope * oldest - shift))

    def total_log_density(self, shift: Array, slope: Array, ages: Array, counts: Array) -> Array:
        total_z = slope * (ages @ counts) - shift * counts.sum()
        return floats(total_z - self.total_hazard(shift, slope, ages, counts))


class Exponential(Weibull):
    """A Weibull whose slope is 1."""

    def parameters(self, location: Values, slope: Values) -> dict[str, Values]:
        return {"rate": np.exp(-location)}

    def line(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        return -math.log(parameters["rate"]) if parameters["rate"] else math.inf, 1.0


class Lognormal(Family):
    """Z is normal. The slope is 1 ÷ sigma."""

    paper = "lognormal"

    def hazard(self, z: Array) -> Array:
        from scipy.special import log_ndtr

        return floats(-log_ndtr(-z))

    def log_hazard_between(self, z: Array, rise: Array) -> Array:
        step = np.fmax(rise, 1e-6)  # over a smaller one, the hazard is in proportion to the rise
        hazard = np.fmax(self.hazard(z + step) - self.hazard(z), 1e-300)
        return floats(np.log(hazard) + np.log(np.fmax(rise, 1e-300) / step))

    def at_hazard(self, hazard: Values) -> Array:
        from scipy.special import ndtri_exp

        return floats(-ndtri_exp(-floats(hazard)))

    def parameters(self, location: Values, slope: Values) -> dict[str, Values]:
        return {"median": np.exp(location), "sigma": 1 / slope}

    def line(self, parameters: Mapping[str, float]) -> tuple[float, float]:
        return math.log(parameters["median"]), 1 / parameters["sigma"]

    def total_log_density(self, shift: Array, slope: Array, ages: Array, counts: Array) -> Array:
        units = counts.sum()
        mean = ages @ counts / max(units, 1)
        scatter = (ages - mean) ** 2 @ counts
        squares = units * (slope * mean - shift) ** 2 + slope**2 * scatter
        return floats(-(squares + units * math.log(2 * math.pi)) / 2)


FAMILIES = {"weibull": Weibull(), "lognormal": Lognormal(), "exponential": Exponential()}
"""Each family, by the name of its lifetime."""
