"""Lambda-Tau by interval arithmetic, as the papers on fuzzy Lambda-Tau compute it.

Each rule is evaluated with every occurrence of a λ or a τ at its own worst end. The cuts are
therefore wider than any values of the inputs can give. They serve to compare with published work.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Component,
    Extremes,
    Point,
    Probabilities,
    extend,
    floats,
    search_extremes,
)
from fuzzyfw_plugins.lambda_tau.outages import Outage, not_applicable
from fuzzyfw_plugins.lambda_tau.system import LambdaTauSystem

_MOST_SETS = 2000
_HINT = "Leave `arithmetic` out, for the true extremes."


class _Intervals(NamedTuple):
    """The intervals of a node's λ and τ. Each has its lower and its upper end along axis 0."""

    rate: Array
    repair_time: Array


def _intervals_of(component: Component, lower: Point, upper: Point) -> _Intervals:
    """Return the intervals of a component's λ and τ, either of which may be a formula."""
    names = component.parameters
    if component.base is component.distribution:
        return _Intervals(*(floats([lower[names[x]], upper[names[x]]]) for x in _Intervals._fields))
    low, high = ({name: side[name] for name in names.values()} for side in (lower, upper))
    found = search_extremes(component.resolved, low, high)
    return _Intervals(*(floats(found[key][:2]) for key in _Intervals._fields))


class IntervalSystem(LambdaTauSystem):
    """The Lambda-Tau measures, with the system's λ and τ found by interval arithmetic."""

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return each output's range while the system's λ and τ each move over their interval."""
        events = [_intervals_of(component, lower, upper) for component in self.components]
        rates, times = self._top_intervals(events)
        with np.errstate(all="ignore"):  # Each measure is monotone in λ and in τ.
            corners = [self.measures(Outage(rate, rate * time)) for rate in rates for time in times]
        values = {name: floats([corner[name] for corner in corners]) for name in corners[0]}
        values["repair_time"] = times
        return {name: Extremes(x.min(0), x.max(0), "approximate") for name, x in values.items()}

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return each output's alpha-cuts."""
        return extend(self.extremes, inputs, smooth=True)

    def _top_intervals(self, events: Sequence[_Intervals]) -> _Intervals:
        """Return the system's intervals: gate by gate for a tree, and else by its cut sets."""
        if not self.rules.is_tree[-1]:
            return _or_of_ands([events[event] for event in members] for members in self._cut_sets)
        nodes = list(events)
        for gate, needed in zip(
            self.boolean.structure.gates, self.rules.failures_needed, strict=True
        ):
            _require_few(math.comb(len(gate.arguments), needed) if needed > 1 else 1)
            nodes.append(_or_of_ands(combinations([nodes[x] for x in gate.arguments], needed)))
        return nodes[-1]

    @cached_property
    def _cut_sets(self) -> list[tuple[int, ...]]:
        """Return the events of every minimal cut set."""
        alike = Probabilities(*np.full((2, len(self.components), 1), 0.5))
        found = self.boolean.solver.cut_sets(alike, _MOST_SETS, top_fails=self.boolean.top_fails)
        _require_few(found.total)
        sets = [members for members, _ in found.top]
        if not sets or not all(sets):
            raise not_applicable("the top is a constant, so it has no λ and τ", _HINT)
        return sets


def _require_few(sets: int) -> None:
    """Refuse a model that has more sets of failures than can be written out."""
    if sets > _MOST_SETS:
        cause = f"interval arithmetic takes up to {_MOST_SETS:,} sets of failures, not {sets:,}"
        raise not_applicable(cause, _HINT)


def _or_of_ands(groups: Iterable[Sequence[_Intervals]]) -> _Intervals:
    """Return the intervals of an OR over the AND of each group."""
    parts = [_and_of(group) for group in groups]
    if len(parts) == 1:
        return parts[0]
    rate = floats(sum(part.rate for part in parts))
    return _Intervals(rate, _quotient(floats(sum(x.rate * x.repair_time for x in parts)), rate))


def _and_of(parts: Sequence[_Intervals]) -> _Intervals:
    """Return the intervals of an AND, where D is the sum of the products of all τ but one."""
    if len(parts) == 1:
        return parts[0]
    (rate, product), d = parts[0], floats(1)
    for part in parts[1:]:
        d = d * part.repair_time + product
        rate, product = rate * part.rate, product * part.repair_time
    return _Intervals(d * rate, _quotient(product, d))


def _quotient(numerator: Array, denominator: Array) -> Array:
    """Return the interval of one positive interval divided by another."""
    if np.any(denominator[0] == 0):
        cause = "interval arithmetic would divide by a rate or a repair time that may be 0"
        raise not_applicable(cause, _HINT)
    return numerator / denominator[::-1]
