"""What is known of a quantity, as estimators and shapes receive it.

A field is a float. When many trials are simulated at once it is an array whose last axis has
length 1, so plain numpy arithmetic serves both, and broadcasts with a list of levels.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

from fuzzyfw.core.arrays import Array

Values: TypeAlias = Any
"""A float, or an array of them."""


@dataclass(frozen=True, eq=False)
class Sample:
    """`n` measurements. `values` holds them along its last axis, if they were given."""

    n: int
    mean: Values
    sd: Values
    values: Array | None = None

    @property
    def best(self) -> Values:
        return self.mean


@dataclass(frozen=True, eq=False)
class PassFail:
    """The outcome whose probability is wanted was seen `count` times in `trials`."""

    count: Values
    trials: int

    @property
    def best(self) -> Values:
        return self.count / self.trials


@dataclass(frozen=True, eq=False)
class FieldRecord:
    """`failures` in a total time of `exposure`."""

    failures: Values
    exposure: float

    @property
    def best(self) -> Values:
        return self.failures / self.exposure


Evidence: TypeAlias = Sample | PassFail | FieldRecord


@dataclass(frozen=True, eq=False)
class Estimate:
    """An interval and the best estimate in it, from which a shape builds a fuzzy number.

    Where an estimator made it, `tails` are the chances left out below and above, and
    `interval(lower_tail, upper_tail)` gives its interval for others. A spread has neither.
    """

    lower: Values
    best: Values
    upper: Values
    tails: tuple[float, float] | None = None
    interval: Callable[[Values, Values], tuple[Values, Values]] | None = None
