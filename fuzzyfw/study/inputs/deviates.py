"""The probability distribution that an input may carry beside its interval, for sampling."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError

Family: TypeAlias = Literal["uniform", "normal", "lognormal", "gamma", "beta", "table"]

_SCORE_AT_95_PERCENT = 1.6448536269514722
_TABLE_REACH = 5.0
_NEEDS: Mapping[Family, str] = {
    "uniform": "[lowest, highest]",
    "normal": "[mean, sd], with sd at least 0",
    "lognormal": "[mu, sigma], with sigma at least 0",
    "gamma": "[shape, scale], both above 0",
    "beta": "[alpha, beta], both above 0",
    "table": "two or more values",
}


@dataclass(frozen=True)
class Deviate:
    """A probability distribution. Calling it gives its quantiles.

    A table holds the values at evenly spaced normal scores from -5 to 5. They need not rise, so
    inputs that share a draw may move against each other.
    """

    family: Family
    numbers: tuple[float, ...]

    def __call__(self, levels: Array) -> Array:
        from scipy.special import betaincinv, gammaincinv, ndtri

        first, second, *_ = self.numbers
        match self.family:
            case "uniform":
                return first + (second - first) * levels
            case "normal":
                return floats(first + second * ndtri(levels))
            case "lognormal":
                return floats(np.exp(first + second * ndtri(levels)))
            case "gamma":
                return floats(second * gammaincinv(first, levels))
            case "beta":
                return floats(betaincinv(first, second, levels))
        scores = np.linspace(-_TABLE_REACH, _TABLE_REACH, len(self.numbers))
        if min(self.numbers) > 0:
            return floats(np.exp(np.interp(ndtri(levels), scores, np.log(self.numbers))))
        return floats(np.interp(ndtri(levels), scores, self.numbers))


def written_distribution(written: Mapping[Family, Sequence[float]]) -> Deviate:
    """Return the distribution that is written as `{family: [numbers]}`."""
    if len(written) != 1:
        hint = "Write one, such as {lognormal: [mu, sigma]}."
        raise InputError(f"this names {len(written)} distributions", hint, at=("distribution",))
    ((family, numbers),) = written.items()
    if not _are_valid_parameters(family, numbers):
        cause = f"these numbers make no {family} distribution"
        raise InputError(cause, f"Write {_NEEDS[family]}.", at=("distribution", family))
    return Deviate(family, tuple(numbers))


def of_error_factor(median: float, factor: float) -> Deviate | None:
    """Return the lognormal whose 95th percentile is `factor` times its median, if positive."""
    if median <= 0:
        return None
    return Deviate("lognormal", (np.log(median), np.log(factor) / _SCORE_AT_95_PERCENT))


def median_of_lognormal(mean: float, factor: float) -> float:
    """Return the median of the lognormal that has this mean and this error factor."""
    return mean * float(np.exp(-((np.log(factor) / _SCORE_AT_95_PERCENT) ** 2) / 2))


def _are_valid_parameters(family: Family, numbers: Sequence[float]) -> bool:
    """Return whether the numbers are valid parameters of this family."""
    if family == "table" or len(numbers) != 2:
        return family == "table" and len(numbers) >= 2
    if family == "uniform":
        return numbers[0] <= numbers[1]
    return numbers[1] >= 0 if family in ("normal", "lognormal") else min(numbers) > 0
