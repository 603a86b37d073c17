"""Life data as rows of ages, and the checks that each row must pass."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, InputError

_MOST_UNITS = 1e12


@dataclass(frozen=True, eq=False)
class LifeData:
    """Each row has `count` units, watched from the age `entry`, that fail in (lower, upper].

    Equal ends are a failure at that age, and an infinite upper end is a survivor.
    `stopped_at_failure` says that the watching ended when a set number had failed.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    stopped_at_failure: bool = False

    @cached_property
    def is_exact(self) -> NDArray[np.bool_]:
        """Return which rows failed at a known age."""
        return np.equal(self.lower, self.upper)

    @cached_property
    def is_survivor(self) -> NDArray[np.bool_]:
        """Return which rows had not failed when they were last seen."""
        return np.isinf(self.upper)

    @cached_property
    def is_interval(self) -> NDArray[np.bool_]:
        """Return which rows were found failed at an inspection."""
        return ~(self.is_exact | self.is_survivor)

    @cached_property
    def last_age(self) -> Array:
        """Return the age at which each row was last seen."""
        return np.where(self.is_survivor, self.lower, self.upper)

    @cached_property
    def failures(self) -> int:
        """Return how many units failed."""
        return int(self.count[~self.is_survivor].sum())

    @cached_property
    def units(self) -> int:
        """Return how many units were watched."""
        return int(self.count.sum())

    @cached_property
    def incomplete_share(self) -> float:
        """Return the share of units not watched from new to an exact failure.

        It is 0 for a test that stopped at a failure, whose limits are then exact as well.
        """
        complete = self.count[self.is_exact & (self.entry == 0)].sum()
        return 0.0 if self.stopped_at_failure else float(1 - complete / self.units)

    def describe(self) -> str:
        """Return the numbers of units of each kind, in words."""
        kinds = {
            "failed at a known age": self.is_exact,
            "found failed at an inspection": self.is_interval,
            "survived": self.is_survivor,
            "entered late": self.entry > 0,
        }
        parts = [f"{self.count[x].sum():,.0f} {words}" for words, x in kinds.items() if x.any()]
        return f"{self.units:,} {'unit' if self.units == 1 else 'units'}: {', '.join(parts)}"


def checked(data: LifeData, error_at: Callable[[int, str, str], InputError]) -> LifeData:
    """Return the data without the rows that say nothing, or raise the error of a faulty row.

    `error_at(row, cause, hint)` makes an error that names the place where the row was written.
    """
    lower, upper, count, entry = data.lower, data.upper, data.count, data.entry
    faults = [
        (
            ~((count >= 0) & (count <= _MOST_UNITS) & (count == np.floor(count))),
            "the count {count:g} is not a whole number of units",
            "Give how many units had this age.",
        ),
        (
            ~((lower >= 0) & (entry >= 0) & (upper >= 0) & np.isfinite(lower + entry)),
            "an age is negative or not finite",
            "Give each age as a number from 0 up.",
        ),
        (
            lower > upper,
            "the interval from {lower:g} to {upper:g} runs backwards",
            "Give the last age at which the unit worked, and then that at which it had failed.",
        ),
        (
            (upper == 0) & (count > 0),
            "a unit failed at age 0, which no lifetime of these kinds allows",
            "Model failures on arrival as an event of their own, or give an interval from 0.",
        ),
        (
            (entry > lower) | ((entry == upper) & (count > 0)),
            "the unit is watched from age {entry:g}, which is not before its age of {lower:g}",
            "Count every age from when the unit was new.",
        ),
    ]
    for is_faulty, cause, hint in faults:
        if is_faulty.any():
            row = int(is_faulty.argmax())
            cells = {"lower": lower, "upper": upper, "count": count, "entry": entry}
            raise error_at(row, cause.format_map({k: x[row] for k, x in cells.items()}), hint)
    kept = (count > 0) & ~(data.is_survivor & (lower == entry))
    if not kept.any():
        raise InputError("no unit was watched for any time", "Give the ages of the units.")
    return LifeData(lower[kept], upper[kept], count[kept], entry[kept], data.stopped_at_failure)


def check_stopping_rule(data: LifeData) -> None:
    """Raise InputError unless the data can be those of a test that stopped at a failure."""
    last_failure = data.upper[data.is_exact].max(initial=0)
    survivors = data.lower[data.is_survivor]
    if data.entry.any() or data.is_interval.any() or (survivors != last_failure).any():
        raise InputError(
            "in a test that stopped at a failure, all units are watched from new, and all "
            "survivors have the age of the last failure",
            "Correct the ages, or remove 'stopped_at_failure'.",
            at=("stopped_at_failure",),
        )
