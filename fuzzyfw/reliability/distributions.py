"""The lifetime distributions that file formats share. The plugin `lifetimes` offers them."""

from collections.abc import Mapping, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.notes import warn
from fuzzyfw.host.lifetimes import Condition, Lifetime, LifetimeParameter, after_hazard
from fuzzyfw.reliability.proof_tests import (
    condition_under_tests,
    hazard_under_partial_tests,
    time_since_renewal,
)

_RATE = LifetimeParameter(Domain("a rate", 0.0, meaning="rate"), monotonicity=1)
_REPAIR_RATE = Domain("a repair rate", 0.0, meaning="rate")
_FAILURE = Domain("a probability", 0.0, 1.0, "failures", meaning="probability")
_SCHEDULE = {
    "interval": LifetimeParameter(
        Domain("a test interval", 0.0, open_below=True, exact=True, meaning="time"), monotonicity=1
    ),
    "first_test": LifetimeParameter(
        Domain("a time", 0.0, exact=True, meaning="time"), monotonicity=1
    ),
}


def _hazard(rate: Array, time: Array) -> Array:
    """Return rate × time, which is 0 for a rate of 0 even after an infinite time."""
    positive = rate > 0
    return floats(rate * time) if np.all(positive) else np.where(positive, rate * time, 0.0)


class Exponential(Lifetime):
    """A constant failure rate. `{rate: X}` is short for it.

    Formula: F(t) = 1 − exp(−rate·t).

    Assumes: the component does not age.
    """

    name = "exponential"
    parameters = {"rate": _RATE}

    def cumulative_hazard(self, time: Array, rate: Array) -> Array:
        """Return rate × time."""
        return _hazard(rate, time)

    def as_weibull(self, rate: Array) -> Ends:
        """Return the scale and the shape of the equal Weibull lifetime."""
        return 1 / rate, np.ones_like(rate)


class Weibull(Lifetime):
    """A failure rate that rises with age if the shape is above 1, and falls if it is below.

    Formula: F(t) = 1 − exp(−(t/scale)^shape). With a `location`, nothing fails before that time,
    and t is counted from it.
    """

    name = "weibull"
    parameters = {
        "scale": LifetimeParameter(
            Domain("a Weibull scale", 0.0, open_below=True, meaning="time"), monotonicity=-1
        ),
        "shape": LifetimeParameter(
            Domain("a Weibull shape", 0.0, open_below=True, meaning="number"), monotonicity=0
        ),
    }

    def cumulative_hazard(self, time: Array, scale: Array, shape: Array) -> Array:
        """Return (time / scale) to the power of the shape."""
        return (time / scale) ** shape

    def as_weibull(self, scale: Array, shape: Array) -> Ends:
        """Return the scale and the shape unchanged."""
        return scale, shape

    def for_keys(self, keys: Sequence[str]) -> Lifetime:
        """Return the three-parameter Weibull if a `location` is given, and else this one."""
        return _ShiftedWeibull() if "location" in keys else self


class _ShiftedWeibull(Lifetime):
    """The three-parameter Weibull, which a study writes as a `weibull` with a `location`."""

    name = "weibull"
    parameters = {
        **Weibull.parameters,
        "location": LifetimeParameter(
            Domain("a Weibull location", 0.0, meaning="time"), monotonicity=-1
        ),
    }

    def cumulative_hazard(self, time: Array, scale: Array, shape: Array, location: Array) -> Array:
        """Return the Weibull hazard of the time that has passed since `location`."""
        return (np.maximum(time - location, 0.0) / scale) ** shape


class Repairable(Lifetime):
    """Constant rates of failure and repair. `{rate: X, repair_time: X}` is short for it.

    Formula: the unavailability is rate/s · (1 − exp(−st)), with s = rate + 1/repair_time.

    Assumes: the component works at time 0, and its repair starts as soon as it fails.
    """

    name = "repairable"
    parameters = {
        "rate": _RATE,
        "repair_time": LifetimeParameter(
            Domain("a repair time", 0.0, meaning="time"), monotonicity=1
        ),
    }
    restored = True
    has_steady_state = True

    def condition(self, time: Array, rate: Array, repair_time: Array) -> Condition:
        """Return the probabilities of being down and of being up at each time."""
        load = rate * repair_time
        settled, unsettled = after_hazard(np.where(time > 0, (rate + 1 / repair_time) * time, 0.0))
        return Condition(load * settled / (1 + load), (1 + load * unsettled) / (1 + load))


class Glm(Lifetime):
    """A repairable component that may also be failed at the start: Open-PSA's GLM.

    Formula: the unavailability is on_demand·exp(−st) + rate/s · (1 − exp(−st)), with
    s = rate + repair_rate.
    """

    name = "glm"
    parameters = {
        "on_demand": LifetimeParameter(_FAILURE, monotonicity=1),
        "rate": _RATE,
        "repair_rate": LifetimeParameter(_REPAIR_RATE, monotonicity=-1),
    }
    restored = True

    def condition(
        self, time: Array, on_demand: Array, rate: Array, repair_rate: Array
    ) -> Condition:
        """Return the probabilities of being down and of being up at each time."""
        both = rate + repair_rate
        settled, unsettled = after_hazard(_hazard(both, time))
        down, up = (part / np.where(both > 0, both, 1.0) for part in (rate, repair_rate))
        return Condition(
            on_demand * unsettled + down * settled, (1 - on_demand) * unsettled + up * settled
        )


class PeriodicTest(Lifetime):
    """A standby component whose failures are found and repaired at regular tests.

    Formula: the unavailability is 1 − exp(−rate·s), with s the time since the last test.

    Assumes: tests are perfect and take no time. At the instant of a test the component is as it
    was just before. With a `test_coverage`, the other failures are never found. With a
    `repair_time`, a failure that is found is repaired in that mean time. A `repair_rate` gives
    Open-PSA's test, with further keys. Each test but the first then counts from its instant.
    """

    name = "periodic_test"
    parameters = {"rate": _RATE, **_SCHEDULE}
    defaults = {"first_test": "interval"}
    restored = True

    def cumulative_hazard(
        self, time: Array, rate: Array, interval: Array, first_test: Array
    ) -> Array:
        """Return the rate times the time since the last test."""
        return _hazard(rate, time_since_renewal(time, interval, first_test))

    def for_keys(self, keys: Sequence[str]) -> Lifetime:
        """Return the imperfect test that the further keys describe, or self if there are none."""
        for key in keys:
            if key not in (*_WITH_REPAIR, *_PARTIAL, "share"):
                raise unknown("key", key, {**_WITH_REPAIR, **_PARTIAL}, at=(key,))
        further = set(keys) - {*self.parameters, "share"}
        if further <= _PARTIAL.keys():
            return _PartialTest(keys) if further else self
        if "repair_time" in keys:
            cause = f"'repair_time' does not go with '{min(further - _PARTIAL.keys())}'"
            hint = "Write 'repair_rate' in its place, which is 1 divided by the repair time."
            raise InputError(cause, hint, at=("repair_time",))
        if further == {"repair_rate", "test_coverage"}:
            warn(
                "with `repair_rate`, a failure that one test misses may be found by the next; if "
                "it is never found, as in IEC 61508, write `repair_time` in its place"
            )
        return _TestWithRepair(keys)


_COVERAGE = Domain("a test's coverage", 0.0, 1.0, meaning="factor")
_PARTIAL = {
    "test_coverage": LifetimeParameter(_COVERAGE, monotonicity=-1),
    "repair_time": Repairable.parameters["repair_time"],
}


class _PartialTest(Lifetime):
    """A `periodic_test` with a `test_coverage` or a `repair_time`, and no `repair_rate`."""

    name = "periodic_test"
    defaults = PeriodicTest.defaults
    restored = True

    def __init__(self, keys: Sequence[str]) -> None:
        """Take the parameters of a perfect test, and the optional ones that are among `keys`."""
        optional = {key: x for key, x in _PARTIAL.items() if key in keys}
        self.parameters = {**PeriodicTest.parameters, **optional}

    def check_parameters(self, known: Mapping[str, float]) -> None:
        """Refuse a repair that outlasts the test interval."""
        repair, interval = known.get("repair_time", 0.0), known.get("interval", np.inf)
        if repair > interval > 0:
            cause = f"the repair time, {repair:g}, is beyond the test interval, {interval:g}"
            raise InputError(cause, "Give both in one unit of time.", at=("repair_time",))

    def cumulative_hazard(self, time: Array, **parameters: Array) -> Array:
        """Return minus the logarithm of the probability of being up."""
        return hazard_under_partial_tests(time, **parameters)


# A component that fails sooner may be back sooner, so no fuzzy parameter is known to be monotone.
_WITH_REPAIR = {
    "rate": LifetimeParameter(_RATE.domain),
    "rate_in_test": LifetimeParameter(_RATE.domain),
    "repair_rate": LifetimeParameter(_REPAIR_RATE),
    **_SCHEDULE,
    "test_harm": LifetimeParameter(_FAILURE),
    "test_duration": LifetimeParameter(
        Domain("a test's duration", 0.0, exact=True, meaning="time"), monotonicity=0
    ),
    "available_in_test": LifetimeParameter(
        Domain("a switch", exact=True, meaning="number"), monotonicity=0
    ),
    "test_coverage": LifetimeParameter(_COVERAGE),
    "bad_restart": LifetimeParameter(_FAILURE),
}
"""The parameters of a test with repair, in the order of Open-PSA's arguments."""


class _TestWithRepair(Lifetime):
    """A `periodic_test` with a `repair_rate`, whose tests may also be imperfect."""

    name = "periodic_test"
    defaults = PeriodicTest.defaults
    restored = True

    def __init__(self, keys: Sequence[str]) -> None:
        """Take the required parameters, and those optional ones that are among `keys`."""
        wanted = {"rate", "repair_rate", *_SCHEDULE, *keys}
        self.parameters = {key: x for key, x in _WITH_REPAIR.items() if key in wanted}

    def check_parameters(self, known: Mapping[str, float]) -> None:
        """Refuse a test that outlasts its interval, and a switch that is neither 0 nor 1."""
        duration, interval = known.get("test_duration", 0.0), known.get("interval", np.inf)
        if duration > interval > 0:
            cause = f"the test lasts {duration:g}, which is longer than its interval, {interval:g}"
            raise InputError(cause, "Give both in one unit of time.", at=("test_duration",))
        if known.get("available_in_test", 1) not in (0, 1):
            hint = "Write 0 if the component is down during a test, and 1 if it can still act."
            raise InputError("this is a switch, so it is 0 or 1", hint, at=("available_in_test",))

    def condition(self, time: Array, **parameters: Array) -> Condition:
        """Return the probabilities of being down and of being up."""
        return condition_under_tests(time, **parameters)


LAWS: tuple[Lifetime, ...] = (Exponential(), Weibull(), Repairable(), Glm(), PeriodicTest())
