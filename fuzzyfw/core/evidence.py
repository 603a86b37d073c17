"""What is known of a quantity, as estimators and shapes receive it.

A field is a float. When many trials are simulated at once it is an array of shape (trials, 1, 1),
so plain numpy arithmetic serves both, and broadcasts with a list of levels.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any, ClassVar, Literal, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.domains import Domain, Meaning, require_inside
from fuzzyfw.core.errors import InputError, NotApplicable, inside
from fuzzyfw.core.notes import warn

Values: TypeAlias = Any
"""A float, or an array of them."""

Side: TypeAlias = Literal["lower", "middle", "upper", "belief"]
"""Which of its distributions the evidence is asked for. See `Evidence.quantiles`."""

_ADDED_OUTCOMES: Mapping[Side, tuple[float, float]] = {
    "lower": (0, 1),
    "middle": (0, 0),
    "upper": (1, 0),
    "belief": (0.5, 0.5),
}
"""For each side, what is added to a record's count and to its other trials."""


class Evidence(ABC):
    """Data about one quantity. Subclass it as a frozen dataclass with `best` and `quantiles`.

    Attributes
    ----------
    meaning : {"probability", "reliability", "rate", "time"} or None
        What the quantity stands for. With None it is whatever the model needs.
    default_estimator : str or None
        The estimator to use where the study chooses none that takes this evidence. With None, the
        interval is read from `quantiles`.
    sampling : str
        The name of the distribution that `simulate` draws from, which `calibrate` reports.
    is_posterior : bool
        Whether it rests on a prior, so that its intervals are credible intervals.
    """

    default_estimator: ClassVar[str | None] = None
    sampling: ClassVar[str] = "simulated"
    is_posterior: ClassVar[bool] = False

    @property
    def meaning(self) -> Meaning | None:
        """Return what the quantity stands for, or None if it is whatever the model needs."""
        return None

    @property
    def amount(self) -> float | None:
        """Return how much data there is, such as the exposure, or None if that has no measure."""
        return None

    @property
    @abstractmethod
    def best(self) -> Values:
        """Return the best estimate of the quantity."""

    @abstractmethod
    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return the quantiles of the quantity's distribution, given this evidence.

        Parameters
        ----------
        levels : array
            Probabilities from 0 to 1.
        side : {"lower", "middle", "upper", "belief"}
            Lower confidence limits are read from "lower", and upper limits from "upper". "middle"
            lies between them, and leans to neither side. `monte-carlo` draws from "belief".
            Evidence with one distribution, such as a posterior, ignores the side.
        """

    def simulate(
        self, truth: float, generator: "np.random.Generator", size: tuple[int, ...]
    ) -> "Evidence":
        """Return a batch of fresh evidence, gathered as this was, if the quantity were `truth`.

        `size` is (trials, 1, 1), which each field that varies must have as its shape.
        """
        cause = f"the evidence {type(self).__name__} cannot be simulated"
        raise NotApplicable(cause, "Its plugin must define `simulate` for `calibrate` to work.")

    def select(self, trials: Any) -> "Evidence":
        """Return one trial of a batch for an integer, or a smaller batch for a slice or array."""
        selected = copy(self)
        for name, values in varying_fields(self).items():
            chosen = values[trials]
            if chosen.ndim < values.ndim:
                chosen = chosen.item() if chosen.size == 1 else chosen[0]
            vars(selected)[name] = chosen
        return selected

    def complement(self) -> "Evidence | None":
        """Return the same data as evidence of the opposite outcome, or None if there is none.

        With None, the host takes 1 minus the fuzzy number where it must, and warns that it did.
        """
        return None

    def extended(self, more: float) -> "Evidence | None":
        """Return the evidence after `more` of its `amount` with no failure, or None if unknown.

        With it, an undecided target can say how much further evidence would settle it.
        """
        return None

    def check(self, domain: Domain) -> None:
        """Raise InputError if what the user wrote cannot be about a quantity of this domain."""
        require_inside(domain, self.best, self.best)

    def clipped(self, domain: Domain) -> "Evidence":
        """Return simulated evidence, moved into the domain if it can have been drawn outside it."""
        return self


def varying_fields(batch: Evidence) -> dict[str, Any]:
    """Return the fields that hold a value for each trial. Single evidence has none."""
    return {
        name: values
        for name, values in vars(batch).items()
        if isinstance(values, np.ndarray) and values.ndim == 3
    }


@dataclass(frozen=True, eq=False)
class Sample(Evidence):
    """Repeated measurements of one quantity.

    Attributes
    ----------
    n : int
    mean, sd : float or array
    values : array, optional
        The measurements along the last axis, if they were given.
    """

    n: int
    mean: Values
    sd: Values
    values: Array | None = None

    default_estimator = "student-t"
    sampling = "normal"

    @property
    def amount(self) -> float:
        """Return the sample size."""
        return self.n

    @property
    def best(self) -> Values:
        """Return the mean."""
        return self.mean

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return the quantiles of the mean's t distribution, which serves for every side."""
        scores = _special_quantiles("stdtrit", levels, self.n - 1)
        scores = np.where(floats(levels) > 0, scores, -np.inf)
        with np.errstate(invalid="ignore"):
            shifts = np.where(self.sd > 0, self.sd / np.sqrt(self.n) * scores, 0.0)
        return floats(self.mean + shifts)

    def simulate(
        self, truth: float, generator: "np.random.Generator", size: tuple[int, ...]
    ) -> "Sample":
        """Return a Sample that holds a batch of normal samples, of this size and deviation."""
        n = self.n
        means = generator.normal(truth, self.sd / np.sqrt(n), size)
        deviations = self.sd * np.sqrt(generator.chisquare(n - 1, size) / (n - 1))
        if self.values is None:
            return Sample(n, means, deviations)
        return _SeededSamples(n, means, deviations, seeds=generator.integers(2**52, size=size))

    def select(self, trials: Any) -> "Sample":
        """Return one trial of a batch for an integer, or a smaller batch for a slice or array."""
        selected: Any = super().select(trials)
        if np.ndim(selected.mean) == 0 and selected.values is not None:
            return replace(self, mean=selected.mean, sd=selected.sd, values=selected.values.ravel())
        return replace(self, **vars(selected))

    def check(self, domain: Domain) -> None:
        """Raise InputError if the mean or a measurement lies outside the domain."""
        if self.values is not None:
            for index in (int(self.values.argmin()), int(self.values.argmax())):
                with inside("samples", index):
                    require_inside(domain, *self.values[[index, index]])
        super().check(domain)

    def clipped(self, domain: Domain) -> "Sample":
        """Return the sample, shifted so that its mean lies in the domain."""
        mean = np.clip(self.mean, domain.lowest, domain.highest)
        if np.all(mean == self.mean):
            return self
        warn(f"the mean that was drawn was clipped, since {domain}")
        values = None if self.values is None else self.values + (mean - self.mean)
        return Sample(self.n, mean, self.sd, values)


@dataclass(frozen=True, eq=False)
class _SeededSamples(Sample):
    """A batch of samples whose measurements are drawn only when selected, to save memory."""

    seeds: Any = None

    def select(self, trials: Any) -> Sample:
        """Return the chosen trials as a Sample, with their measurements drawn from the seeds."""
        chosen: Any = Evidence.select(self, trials)
        # The pattern of a normal sample is independent of its mean and its deviation.
        generators = (np.random.default_rng(int(seed)) for seed in np.ravel(chosen.seeds))
        pattern = floats([generator.standard_normal(self.n) for generator in generators])
        pattern -= pattern.mean(axis=1, keepdims=True)
        pattern /= pattern.std(axis=1, ddof=1, keepdims=True)
        values = chosen.mean + chosen.sd * pattern.reshape(*np.shape(chosen.sd)[:-1], -1)
        return Sample(self.n, chosen.mean, chosen.sd, values)


@dataclass(frozen=True, eq=False)
class PassFail(Evidence):
    """A record of trials that each passed or failed.

    Attributes
    ----------
    count : int or array
        How often the outcome whose probability is wanted was seen.
    trials : int
    counts : {"failures", "successes"}
        Which outcome that is.
    """

    count: Values
    trials: int
    counts: Literal["failures", "successes"] = field(default="failures", kw_only=True)

    default_estimator = "clopper-pearson"
    sampling = "binomial"

    @property
    def meaning(self) -> Meaning:
        """Return "probability" for a count of failures, and "reliability" for one of successes."""
        return "probability" if self.counts == "failures" else "reliability"

    @property
    def amount(self) -> float:
        """Return the number of trials."""
        return self.trials

    @property
    def best(self) -> Values:
        """Return the share of the trials that had the counted outcome."""
        return self.count / self.trials

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return beta quantiles: Clopper and Pearson's for the limits, and Jeffreys' for belief."""
        added_to_count, added_to_others = _ADDED_OUTCOMES[side]
        a, b = self.count + added_to_count, self.trials - self.count + added_to_others
        found = _special_quantiles("betaincinv", levels, a, b)
        return np.where(b == 0, 1.0, np.where(a == 0, 0.0, found))

    def simulate(
        self, truth: float, generator: "np.random.Generator", size: tuple[int, ...]
    ) -> "PassFail":
        """Return a PassFail that holds a batch of binomial counts, in as many trials."""
        return replace(self, count=generator.binomial(self.trials, min(truth, 1), size))

    def extended(self, more: float) -> "PassFail":
        """Return the record after this many more trials, all of which passed."""
        count = self.count + (int(more) if self.counts == "successes" else 0)
        return replace(self, count=count, trials=self.trials + int(more))

    def complement(self) -> "PassFail":
        """Return the record that counts the other outcome."""
        counts: Any = "successes" if self.counts == "failures" else "failures"
        return replace(self, count=self.trials - self.count, counts=counts)


@dataclass(frozen=True, eq=False)
class FieldRecord(Evidence):
    """Failures seen in service.

    Attributes
    ----------
    failures : int or array
    exposure : float
        The total running time. In a batch of records that stopped at a failure it is an array.
    stopped_at_failure : bool
        Whether observation ran until a set number of failures, and not until a set time.
    """

    failures: Values
    exposure: float
    stopped_at_failure: bool = field(default=False, kw_only=True)

    default_estimator = "chi-square"
    sampling = "poisson"

    def __post_init__(self) -> None:
        """Refuse a record that is said to end at a failure, but has none."""
        if self.stopped_at_failure and np.any(self.failures == 0):
            cause = "a record with no failure cannot have stopped at one"
            raise InputError(cause, "Remove 'stopped_at_failure'.")

    @property
    def meaning(self) -> Meaning:
        """Return "rate"."""
        return "rate"

    @property
    def amount(self) -> float:
        """Return the exposure."""
        return self.exposure

    @property
    def best(self) -> Values:
        """Return the failures in one unit of exposure."""
        return self.failures / self.exposure

    def quantiles(self, levels: Array, side: Side) -> Array:
        """Return gamma quantiles: the chi-square limits, and Jeffreys' posterior for belief."""
        shape = self.failures + (0 if self.stopped_at_failure else _ADDED_OUTCOMES[side][0])
        found = _special_quantiles("gammaincinv", levels, shape)
        return np.where(shape == 0, 0.0, found / self.exposure)

    def simulate(
        self, truth: float, generator: "np.random.Generator", size: tuple[int, ...]
    ) -> "FieldRecord":
        """Return a FieldRecord that holds a batch of Poisson counts, in the same exposure.

        A record that stopped at a failure keeps its count, and its exposure is drawn.
        """
        if self.stopped_at_failure:
            if truth <= 0:
                raise NotApplicable("at a rate of 0, a record that stops at a failure never ends")
            exposure: Values = generator.gamma(self.failures, 1 / truth, size)
            return replace(self, failures=np.full(size, self.failures), exposure=exposure)
        # numpy changes its algorithm at a mean of 10, so round-off must not move a whole count.
        expected = self.failures if truth == self.best else truth * self.exposure
        return replace(self, failures=generator.poisson(expected, size))

    def extended(self, more: float) -> "FieldRecord":
        """Return the record after this much more exposure, which ends with no further failure."""
        return replace(self, exposure=self.exposure + more, stopped_at_failure=False)

    def check(self, domain: Domain) -> None:
        """Raise InputError if the rate lies outside the domain."""
        if self.best > domain.highest == 1:
            cause = f"this record gives a rate of {self.best:g}, but {domain}"
            raise InputError(cause, "Use it where a rate is needed, or add `times` for a lifetime.")
        super().check(domain)


def _special_quantiles(function: str, levels: Array, *parameters: Values) -> Array:
    """Return `scipy.special.function(*parameters, levels)`, remembered for single evidence."""
    from scipy import special

    levels = floats(levels)
    if levels.ndim != 1 or levels.size > 1024 or any(map(np.ndim, parameters)):
        return floats(getattr(special, function)(*parameters, levels))
    return _remembered_quantiles(function, levels.tobytes(), *map(float, parameters))


@lru_cache(maxsize=8192)
def _remembered_quantiles(function: str, levels: bytes, *parameters: float) -> Array:
    """Return a scipy.special function at `levels`, given as bytes so that they can be cached."""
    from scipy import special

    return floats(getattr(special, function)(*parameters, np.frombuffer(levels)))


@dataclass(frozen=True, eq=False)
class Estimate:
    """An interval and the best estimate in it, from which a shape builds a fuzzy number.

    Attributes
    ----------
    lower, best, upper : float or array
    tails : pair of float, optional
        Where an estimator made it, the probabilities left out below and above.
    interval : callable, optional
        Where an estimator made it, `interval(below, above)` gives its ends for other tails.
    """

    lower: Values
    best: Values
    upper: Values
    tails: tuple[float, float] | None = None
    interval: Callable[[Values, Values], tuple[Values, Values]] | None = None
