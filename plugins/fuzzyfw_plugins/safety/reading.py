"""From the keys of a `safety-function` model to its design, with an error for each slip."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fuzzyfw.plugin import Context, Domain, InputError, KeyPath, listing, unknown, warn
from fuzzyfw_plugins.safety.design import Channel, Design, Subsystem

MOST_CHANNELS = 64
MOST_TESTS = 100_000
SHORTEST_BARE_INTERVAL = 168  # hours; a smaller number without a unit is likely years or months
HIGHEST_BARE_RATE = 1e-4  # per hour; a greater number without a unit is likely in FIT or per year

_RATE = Domain("a failure rate", 0.0, meaning="rate")
_DOMAINS = {
    "undetected": _RATE,
    "detected": _RATE,
    "dangerous": _RATE,
    "diagnostic_coverage": Domain("a diagnostic coverage", 0.0, 1.0, meaning="number"),
    "test_coverage": Domain("a test's coverage", 0.0, 1.0, meaning="number"),
    "repair_time": Domain("a repair time", 0.0, meaning="time"),
    "beta": Domain("a beta factor", 0.0, 1.0, meaning="number"),
    "beta_detected": Domain("a beta factor", 0.0, 1.0, meaning="number"),
}
_RATE_KEYS = ("undetected", "detected", "dangerous", "diagnostic_coverage")
_WAYS_TO_GIVE_RATES = (
    {"undetected"},
    {"undetected", "detected"},
    {"undetected", "diagnostic_coverage"},
    {"dangerous", "diagnostic_coverage"},
)
_CHANNEL_KEYS = (*_RATE_KEYS, "test_interval", "test_coverage", "repair_time")
_SUBSYSTEM_KEYS = ("vote", *_CHANNEL_KEYS, "beta", "beta_detected", "channels")
_VOTE = re.compile(r"(\d{1,6}) ?(?:oo|out of|of) ?(\d{1,6})", re.IGNORECASE | re.ASCII)
_HIGHEST_USUAL_RATE = 0.01  # per hour, which is a failure every four days
# In a study with a longer unit than hours, a bare figure beyond these was likely meant in hours.
_LOWEST_USUAL_RATE = 1e-8  # per hour
_LONGEST_USUAL_HOURS = {"test_interval": 10 * 8760, "mission_time": 50 * 8760}


def read_design(
    subsystems: Mapping[str, Mapping[str, Any]], mission_time: Any, context: Context
) -> Design:
    """Return the design that the model's keys describe."""
    if not subsystems:
        hint = "Add one, such as `valve: {vote: 1oo1, undetected: 900 FIT, test_interval: 1 year}`."
        raise InputError("the function has no subsystems", hint, at=("subsystems",))
    if context.times:
        warn("a safety function is averaged over its `mission_time`, so `times` plays no part")
    reader = _Reader(mission_time, context)
    if reader.hours != 1:
        warn(f"the study's times are in {context.time_unit}, but `pfh` is still per hour")
    read = [reader.subsystem(name, keys) for name, keys in subsystems.items()]
    intervals = {x.test_interval for subsystem in read for x in subsystem.channels}
    mission = reader.mission_time or max(intervals)
    if sum(mission / interval for interval in intervals) > MOST_TESTS:
        cause = f"the mission spans more than {MOST_TESTS:,} proof tests"
        raise InputError(cause, "Check the units of the test intervals.", at=("mission_time",))
    unit = context.time_unit or "hours"
    return Design(read, mission, reader.domains, unit, reader.hours, reader.fuzzy_rates)


def parse_vote(written: object, at: KeyPath = ()) -> tuple[int, int]:
    """Return how many channels are needed and how many there are, from a vote such as 2oo3."""
    found = _VOTE.fullmatch(" ".join(str(written).split()))
    if not found:
        cause = "there is no vote" if written is None else f"'{written!s:.40}' is not a vote"
        raise InputError(cause, "Write MooN, such as 2oo3 where 2 of 3 channels must work.", at=at)
    needed, count = int(found[1]), int(found[2])
    if not 1 <= needed <= count:
        cause = f"the vote {found[0]} needs {needed} working channels out of {count}"
        raise InputError(cause, "In MooN, M lies between 1 and N, as in 2oo3.", at=at)
    if count > MOST_CHANNELS:
        raise InputError(f"a vote has at most {MOST_CHANNELS} channels", at=at)
    return needed, count


def require_quick_repair(repair_time: float, test_interval: float, at: KeyPath) -> None:
    """Raise an InputError if the repair takes longer than the test interval."""
    if repair_time > test_interval:
        cause = f"the repair time, {repair_time:g}, is beyond the test interval, {test_interval:g}"
        hint = "Check their units, or write them out, as in `8 h` and `1 year`."
        raise InputError(cause, hint, at=at)


def warn_of_unlikely_rate(name: str, rate: float, is_bare: bool, unit: str, hours: float) -> None:
    """Warn if a rate was likely meant in another unit than the study's, which is `hours` long.

    A rate is bare if it was written without a unit.
    """
    per_hour = rate / hours
    if per_hour > (HIGHEST_BARE_RATE if is_bare else _HIGHEST_USUAL_RATE):
        warn(
            f"{name}: {per_hour:g} failures per hour is very high; if it is in FIT "
            "or per year, write that unit beside it"
        )
    elif is_bare and hours > 1 and 0 < per_hour < _LOWEST_USUAL_RATE:
        warn(
            f"{name}: {rate:g} is read in the study's unit, {unit}, which makes it only "
            f"{per_hour * 1e9:.2g} FIT; if it is per hour, write that unit beside it"
        )


def _has_bare_exposure(written: Any) -> bool:
    """Return whether an input is written as a record whose exposure has no unit."""
    exposure = written.get("exposure") if isinstance(written, Mapping) else None
    try:
        return float(str(exposure)) > 0  # YAML gives a number such as 3e6 as text.
    except ValueError:
        return False


class _Reader:
    """Reads subsystems, and gathers the `domains` of their parameters."""

    def __init__(self, mission_time: Any, context: Context) -> None:
        """Read the mission time, which stays None if the study gives none."""
        self._context = context
        self.hours = 1 / context.duration("1 hour")
        self.domains: dict[str, Domain] = {}
        self.fuzzy_rates: dict[str, bool] = {}
        self.mission_time = None
        if mission_time is not None:
            self.mission_time = self._fixed_time(mission_time, ("mission_time",))
        self._declared: dict[KeyPath, str] = {}

    def subsystem(self, name: str, written: Mapping[str, Any]) -> Subsystem:
        """Return one subsystem."""
        at = ("subsystems", name)
        if not name.strip():
            raise InputError("a subsystem has no name", "Give it one.", at=at)
        keys = _located(written, _SUBSYSTEM_KEYS, at)
        needed, count = parse_vote(written.get("vote"), (*at, "vote"))
        listed = written.get("channels")
        if listed is None:
            channels = [self._channel(keys, at)]
        elif not isinstance(listed, list | tuple) or len(listed) != count:
            cause = f"the vote {needed}oo{count} needs a list of {count} channels"
            hint = "Write [{undetected: X}, {undetected: X}], or leave it out if all are alike."
            raise InputError(cause, hint, at=(*at, "channels"))
        else:
            places = [(*at, "channels", index) for index in range(count)]
            channels = [
                self._channel(keys | _located(own, _CHANNEL_KEYS, place), place)
                for own, place in zip(listed, places, strict=True)
            ]
            if all(channel == channels[0] for channel in channels):
                channels = channels[:1]
        return Subsystem(name, needed, count, channels, self._betas(keys, needed, count, at))

    def _betas(
        self, keys: Mapping[str, tuple[Any, KeyPath]], needed: int, count: int, at: KeyPath
    ) -> tuple[str, str] | None:
        """Return the parameters β and βD, or None where all channels are needed."""
        given = [key for key in ("beta", "beta_detected") if key in keys]
        names = [self._parameter(key, *keys[key]) for key in given]
        if needed == count:
            return None
        if "beta" not in keys:
            cause = f"the redundant vote {needed}oo{count} needs a beta, the share of common causes"
            hint = "Add one such as `beta: 5%`, or `beta: 0` if the channels are independent."
            raise InputError(cause, hint, at=at)
        return names[0], names[-1]

    def _channel(self, keys: Mapping[str, tuple[Any, KeyPath]], at: KeyPath) -> Channel:
        """Return the channel that these keys describe."""
        rates = [key for key in _RATE_KEYS if key in keys]
        if set(rates) not in _WAYS_TO_GIVE_RATES:
            cause = f"the failure rates cannot be given by {listing(rates)}"
            cause += " alone" if len(rates) == 1 else " together"
            hint = "Give `undetected` and `detected`, or `dangerous` and `diagnostic_coverage`."
            raise InputError(cause if rates else "there is no failure rate", hint, at=at)
        if "test_interval" not in keys:
            hint = "Add the time between proof tests, such as `test_interval: 1 year`."
            raise InputError("there is no test_interval", hint, at=at)
        interval = self._fixed_time(*keys["test_interval"])
        given = [key for key in _CHANNEL_KEYS if key in keys and key in _DOMAINS]
        names = {key: self._parameter(key, *keys[key]) for key in given}
        known = {key: self._context.exact_value(name) for key, name in names.items()}
        has_detected = known.get("detected", 0) != 0 or known.get("diagnostic_coverage", 0) != 0
        if has_detected and "repair_time" not in keys:
            hint = "Add one such as `repair_time: 8 h`, or 0 if a detected failure trips at once."
            raise InputError("detected failures need a repair_time", hint, at=at)
        if repair_time := known.get("repair_time"):
            require_quick_repair(repair_time, interval, keys["repair_time"][1])
        if {"undetected", "diagnostic_coverage"} <= keys.keys():
            if known["diagnostic_coverage"] in (None, 1):  # At 100% the rates would be infinite.
                cause = "beside `undetected`, a diagnostic coverage is one number below 100%"
                hint = "Give `detected` in its place, or `dangerous` in place of `undetected`."
                raise InputError(cause, hint, at=keys["diagnostic_coverage"][1])
            name = names["diagnostic_coverage"]
            self.domains[name] = replace(self.domains[name], exact=True)
        if self.mission_time is None and known.get("test_coverage", 1) != 1:
            cause = "a test that misses some failures needs a mission_time, at which all is renewed"
            hint = "Add `mission_time: 10 years` under `model`, or a column Mission time (years)."
            raise InputError(cause, hint, at=keys["test_coverage"][1])
        if interval > (self.mission_time or interval) * (1 + 1e-12):
            cause = (
                f"the test interval, {interval:g}, is beyond mission_time, {self.mission_time:g}, "
                f"both in {self._context.time_unit or 'hours'}"
            )
            hint = "Check their units. For a channel that is never tested, make the two equal."
            raise InputError(cause, hint, at=keys["test_interval"][1])
        return Channel(names, interval)

    def _parameter(self, key: str, written: Any, at: KeyPath) -> str:
        """Return the parameter for one key, which is the same for all channels that inherit it."""
        if at in self._declared:
            return self._declared[at]
        if isinstance(written, list | tuple):
            hint = "For diverse channels write `channels: [{undetected: X}, {undetected: X}]`."
            raise InputError(f"'{key}' is a list, which is no input", hint, at=at)
        name = self._declared[at] = self._context.parameter(written, _name_at(at), at=at)
        domain, value = _DOMAINS[key], self._context.exact_value(name)
        self.domains[name] = self.domains.get(name, domain) & domain
        if domain.highest == 1 and (meaning := self._context.meaning_of(name)) in ("rate", "time"):
            raise InputError(f"{domain.noun} is a share, but this is a {meaning}", at=at)
        if key.endswith("coverage") and self._context.meaning_of(name) == "probability":
            warn(
                f"{name}: this input is a share of failures, and is taken as the coverage itself; "
                "to count the faults that were found, write {successes, trials}"
            )
        if domain is _RATE:
            is_bare = self._context.meaning_of(name) is None or _has_bare_exposure(written)
            if value is None:
                self.fuzzy_rates[name] = is_bare
            else:
                unit = self._context.time_unit or "hours"
                warn_of_unlikely_rate(name, value, is_bare, unit, self.hours)
        return name

    def _fixed_time(self, written: Any, at: KeyPath) -> float:
        """Return a test interval or the mission time, which is a schedule and so is not fuzzy."""
        name = self._context.parameter(written, _name_at(at), at=at)
        value = self._context.exact_value(name)
        if value is None or value <= 0 or self._context.meaning_of(name) not in (None, "time"):
            hint = "Write one such as 8760 or `1 year`. To try several, use `compare --vary`."
            raise InputError(f"{at[-1]} must be one length of time, above 0", hint, at=at)
        if self._context.meaning_of(name) is None:
            read = f"{name}: {value:g} is read as {self._context.time_unit or 'hours'}"
            hours, longest = round(value * self.hours, 6), _LONGEST_USUAL_HOURS[str(at[-1])]
            if hours < SHORTEST_BARE_INTERVAL:
                warn(f"{read}; if it is years or months, write that unit")
            elif value >= SHORTEST_BARE_INTERVAL and self.hours > 1 and hours > longest:
                warn(f"{read}; if it is hours, write that unit")
        return value


def _located(written: Any, valid: tuple[str, ...], at: KeyPath) -> dict[str, tuple[Any, KeyPath]]:
    """Return each key's value together with its place in the study, and refuse unknown keys."""
    if not isinstance(written, Mapping):
        raise InputError("a channel is a set of keys", "Write {undetected: X}.", at=at)
    for key in written:
        if key not in valid:
            raise unknown("key", key, valid, at=(*at, key))
    return {key: (value, (*at, key)) for key, value in written.items()}


def _name_at(at: KeyPath) -> str:
    """Return the name of an input that is written in place, such as `valves.2.undetected`."""
    if len(at) == 5:
        return f"{at[1]}.{int(at[3]) + 1}.{at[4]}"
    return ".".join(map(str, at[-2:]))
