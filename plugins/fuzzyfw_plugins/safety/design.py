"""A safety function as it was read, and the rates of its parts at given values of its inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from math import prod
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import Domain, Point


class Rates(NamedTuple):
    """How a channel or a common cause fails and is restored. Each field is a number or an array."""

    undetected: Any
    detected: Any
    test_coverage: Any
    repair_time: Any
    test_interval: float

    def scaled(self, undetected: Any, detected: Any) -> "Rates":
        """Return the same part with its two failure rates multiplied by these shares."""
        return self._replace(
            undetected=self.undetected * undetected, detected=self.detected * detected
        )


@dataclass(frozen=True)
class Channel:
    """One channel. `parameters` names the system's parameter for each key that the study gives."""

    parameters: Mapping[str, str]
    test_interval: float

    def rates(self, values: Point) -> Rates:
        """Return the channel's whole rates, before a common cause takes its share."""
        given: dict[str, Any] = {key: values[name] for key, name in self.parameters.items()}
        undetected, detected = given.get("undetected"), given.get("detected", 0.0)
        if (coverage := given.get("diagnostic_coverage")) is not None:
            dangerous = given["dangerous"] if undetected is None else undetected / (1 - coverage)
            undetected, detected = dangerous * (1 - coverage), dangerous * coverage
        restoring = given.get("test_coverage", 1.0), given.get("repair_time", 0.0)
        return Rates(undetected, detected, *restoring, self.test_interval)


@dataclass(frozen=True)
class Subsystem:
    """Channels of which `needed` must work. `betas` names the parameters β and βD, if it has any.

    `channels` holds one channel if all `count` of them are alike, and otherwise each of them.
    """

    name: str
    needed: int
    count: int
    channels: Sequence[Channel]
    betas: tuple[str, str] | None

    @property
    def fault_tolerance(self) -> int:
        """Return how many channels may fail while the subsystem still works."""
        return self.count - self.needed

    @property
    def vote(self) -> str:
        """Return the vote as it is usually written, such as 2oo3."""
        return f"{self.needed}oo{self.count}"

    @property
    def is_diverse(self) -> bool:
        """Return whether its channels differ."""
        return len(self.channels) > 1

    @property
    def channel_names(self) -> list[str]:
        """Return the name of each channel, as importance, cut sets and the drawing show it."""
        if self.count == 1:
            return [self.name]
        return [f"{self.name}.{number}" for number in range(1, self.count + 1)]

    @property
    def common_name(self) -> str:
        """Return the name of its common cause."""
        return f"{self.name}.common"

    @property
    def parameters(self) -> set[str]:
        """Return the names of all the parameters that it depends on."""
        own = (name for channel in self.channels for name in channel.parameters.values())
        return {*own, *(self.betas or ())}

    def parts(self, values: Point) -> tuple[list[Rates], Rates | None]:
        """Return the independent rates of each entry of `channels`, and the common cause's rates.

        Among diverse channels, the common cause takes its share of the geometric mean of their
        rates, and is restored as slowly as the worst of them.
        """
        whole = [channel.rates(values) for channel in self.channels]
        if self.betas is None:
            return whole, None
        beta, beta_detected = (values[name] for name in self.betas)
        typical = whole[0]
        if self.is_diverse:
            typical = Rates(
                prod(x.undetected ** (1 / self.count) for x in whole),
                prod(x.detected ** (1 / self.count) for x in whole),
                reduce(np.minimum, (x.test_coverage for x in whole)),
                reduce(np.maximum, (x.repair_time for x in whole)),
                max(x.test_interval for x in whole),
            )
        own = [x.scaled(1 - beta, 1 - beta_detected) for x in whole]
        return own, typical.scaled(beta, beta_detected)


@dataclass(frozen=True)
class Design:
    """Subsystems in series. `hours` is the number of hours in the study's `time_unit`.

    `fuzzy_rates` says for each rate that is not one plain number whether it lacks a unit.
    """

    subsystems: Sequence[Subsystem]
    mission_time: float
    domains: Mapping[str, Domain]
    time_unit: str
    hours: float
    fuzzy_rates: Mapping[str, bool]

    @property
    def test_intervals(self) -> set[float]:
        """Return the different test intervals of its channels."""
        return {x.test_interval for subsystem in self.subsystems for x in subsystem.channels}
