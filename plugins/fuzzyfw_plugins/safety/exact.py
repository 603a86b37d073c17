"""The exact model: the function's state at each time, averaged over the mission.

Times run along the last axis of every array. No probability is found by subtracting two that are
close, so very small results keep their digits.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from math import ceil, floor, log, prod
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Point, floats
from fuzzyfw_plugins.safety.design import Design, Rates, Subsystem

_NODES = 8
_REPAIRS_TO_SETTLE = 32
_SHORTEST_PANEL = 1e-9  # as a share of the shortest test interval


class PartState(NamedTuple):
    """A channel or a common cause at each time: three probabilities that sum to 1, and its rates.

    `hidden` is the probability of an undetected failure, and `revealed` of a detected one alone.
    """

    working: Any
    hidden: Any
    revealed: Any
    undetected_rate: Any = 0.0
    detected_rate: Any = 0.0


NEVER_FAILS = PartState(1.0, 0.0, 0.0)
ALWAYS_FAILED = PartState(0.0, 1.0, 0.0)


class Curves(NamedTuple):
    """The probabilities of being failed and working, and the frequency that PFH averages."""

    failed: Any
    working: Any
    frequency: Any


class _Counts(NamedTuple):
    """By number of failed channels, the probability that all are detected, and that some are not.

    The lists end at the vote's fault tolerance. `beyond` is the probability that more have failed.
    """

    all_revealed: list[Any]
    some_hidden: list[Any]
    beyond: Any


def part_state(rates: Rates, time: Array) -> PartState:
    """Return the state of a channel or a common cause at each time."""
    since_test = time % rates.test_interval
    exposure = since_test + (1 - rates.test_coverage) * (time - since_test)
    log_sound = -rates.undetected * exposure
    sound, load = np.exp(log_sound), rates.detected * rates.repair_time
    in_repair = 0.0
    if np.any(load):
        with np.errstate(divide="ignore"):
            settling = rates.detected + 1 / floats(rates.repair_time)
        in_repair = np.expm1(-settling * time) * (-load / (1 + load))
    revealed = _dot((sound, in_repair))
    return PartState(sound - revealed, -np.expm1(log_sound), revealed, *rates[:2])


def states_of(subsystem: Subsystem, values: Point, time: Array) -> dict[str, PartState]:
    """Return the state of each channel and of the common cause, by name."""
    own, common = subsystem.parts(values)
    states = [part_state(rates, time) for rates in own] * (subsystem.count // len(own))
    found = dict(zip(subsystem.channel_names, states, strict=True))
    return found | ({subsystem.common_name: part_state(common, time)} if common else {})


def subsystem_curves(subsystem: Subsystem, states: Mapping[str, PartState]) -> Curves:
    """Return a subsystem's curves, from the states of its parts."""
    channels, tolerance = [states[x] for x in subsystem.channel_names], subsystem.fault_tolerance
    copies = subsystem.count if all(channel is channels[0] for channel in channels) else 1
    frequency: Any = 0.0
    for index, last in enumerate(channels[: subsystem.count // copies]):
        others = _count_failures(channels[:index] + channels[index + 1 :], tolerance)
        revealed, hidden = others.all_revealed[tolerance], others.some_hidden[tolerance]
        # A detected failure counts only if another channel has already failed unseen.
        undetected = last.undetected_rate * copies
        rate = _dot((revealed, undetected), (hidden, undetected + last.detected_rate * copies))
        frequency = _dot((1.0, frequency), (rate, last.working))
    every = _with_channel(others, last)
    working = _dot(*((1.0, x) for x in (*every.all_revealed, *every.some_hidden)))
    if (common := states.get(subsystem.common_name)) is None:
        return Curves(every.beyond, working, frequency)
    return Curves(
        common.hidden + common.revealed + common.working * every.beyond,
        common.working * working,
        common.working * (frequency + common.undetected_rate * working),
    )


def in_series(subsystems: Iterable[Curves]) -> Curves:
    """Return the curves of a function that needs all these subsystems."""
    whole, *rest = subsystems
    for part in rest:
        whole = Curves(
            whole.failed + whole.working * part.failed,
            whole.working * part.working,
            whole.frequency * part.working + whole.working * part.frequency,
        )
    return whole


def curves_of(design: Design, values: Point, time: Array) -> dict[str, Curves]:
    """Return each subsystem's curves by its name, and the whole function's under the empty name."""
    own = {x.name: subsystem_curves(x, states_of(x, values, time)) for x in design.subsystems}
    return {"": in_series(own.values())} | own


def averaging_rule(design: Design, values: Point) -> tuple[Array, Array]:
    """Return times and weights that average the curves over the mission, for all these values.

    The curves are smooth between two proof tests, so each such span gets a Gauss rule. Spans are
    cut further where the curves bend quickly: at the start, while the first repairs settle, and
    after each test if a failure before the next one is likely.
    """
    mission, longest = design.mission_time, max(design.test_intervals)
    shortest = _SHORTEST_PANEL * min(design.test_intervals)
    total_rate, settling = 0.0, []
    for subsystem in design.subsystems:
        for rates in (channel.rates(values) for channel in subsystem.channels):
            total_rate += _largest(rates.undetected) * subsystem.count / len(subsystem.channels)
            if _largest(rates.detected * rates.repair_time):
                repair = floats(rates.repair_time)
                quickest = 1 / (_largest(rates.detected) + 1 / repair[repair > 0].min())
                settling += _powers(4, quickest / 2, _REPAIRS_TO_SETTLE * _largest(repair))
    tests = test_times(design)
    after_test = _powers(2, max(1 / total_rate, shortest), longest) if total_rate else []
    edges = np.concatenate([np.add.outer(tests, [0, *after_test]).ravel(), settling])
    edges = np.append(np.unique(edges[edges < mission]), mission)
    tolerance = max(subsystem.fault_tolerance for subsystem in design.subsystems)
    nodes, weights = _gauss_rule(_NODES + tolerance // 2)
    widths = np.diff(edges)[:, None]
    return (edges[:-1, None] + widths * nodes).ravel(), (widths * weights).ravel() / mission


def test_times(design: Design) -> Array:
    """Return time 0 and the time of each proof test before the mission ends, in order."""
    each = (x * np.arange(ceil(design.mission_time / x - 1e-9)) for x in design.test_intervals)
    return floats(np.unique(np.concatenate(list(each))))


def mean_of(curve: Any, weights: Array) -> Array:
    """Return a curve's mean over the mission. The curve may also be a constant."""
    return floats(
        (curve if np.shape(curve)[-1:] == weights.shape else curve + 0 * weights) @ weights
    )


def mean_of_product(states: Sequence[PartState], weights: Array) -> float:
    """Return the mean probability that all these parts are failed at once."""
    return mean_of(prod(x.hidden + x.revealed for x in states), weights).item()


def _count_failures(channels: Sequence[PartState], tolerance: int) -> _Counts:
    """Return the distribution of the number of failed channels, up to `tolerance`."""
    counts = _Counts([1.0] + [0.0] * tolerance, [0.0] * (tolerance + 1), 0.0)
    for channel in channels:
        counts = _with_channel(counts, channel)
    return counts


def _with_channel(counts: _Counts, channel: PartState) -> _Counts:
    """Return the counts after one more channel is added."""
    revealed, hidden, beyond = counts
    working, failed = channel.working, channel.hidden + channel.revealed
    new_revealed, new_hidden = [_dot((revealed[0], working))], [0.0]
    for n in range(1, len(revealed)):
        new_revealed.append(_dot((revealed[n], working), (revealed[n - 1], channel.revealed)))
        new_hidden.append(
            _dot((hidden[n], working), (hidden[n - 1], failed), (revealed[n - 1], channel.hidden))
        )
    beyond = _dot((1.0, beyond), (_dot((1.0, revealed[-1]), (1.0, hidden[-1])), failed))
    return _Counts(new_revealed, new_hidden, beyond)


def _dot(*pairs: tuple[Any, Any]) -> Any:
    """Return the sum of the pairs' products.

    Many factors are a plain 0 or 1, and skipping them saves much of the work on arrays.
    """
    total = None
    for first, second in pairs:
        if not (_is_plain(first, 0.0) or _is_plain(second, 0.0)):
            term = second if _is_plain(first, 1.0) else first * second
            total = term if total is None else total + term
    return 0.0 if total is None else total


def _is_plain(value: Any, number: float) -> bool:
    """Return whether the value is this number, and no array."""
    return type(value) is float and value == number


def _largest(values: Any) -> float:
    """Return the largest finite value, or 0 if there is none."""
    return float(np.max(values, where=np.isfinite(values), initial=0.0))


def _powers(base: int, low: float, high: float) -> list[float]:
    """Return the powers of `base` from about `low` to `high`.

    Fixed powers make the rule nearly the same for every batch of values.
    """
    exponents = range(floor(log(max(low, high * 1e-12), base)), floor(log(high, base)) + 1)
    return [float(base) ** exponent for exponent in exponents]


@cache
def _gauss_rule(count: int) -> tuple[Array, Array]:
    """Return the nodes and weights of the Gauss-Legendre rule on [0, 1]."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2
