"""House events that change: with the phase of an alignment, or along a path of an event tree."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any, TypeAlias

from fuzzyfw.plugin import parse_number, quote_name, unknown
from fuzzyfw_plugins.openpsa.definitions import Names
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.formulas import above, joined, renamed, unused_name, users_of
from fuzzyfw_plugins.openpsa.gates import Gates

Settings: TypeAlias = Mapping[str, bool]


def setting_of(instruction: Element, events: Names) -> Settings:
    """Return the name and the value of the house event that a <set-house-event> sets."""
    house = events.find(instruction.name, "")
    if house is None or house.kind != "house-event":
        events.refuse_private(instruction)
        houses = [x.name for x in events.by_name.values() if x.kind == "house-event"]
        raise unknown("house event", instruction.name, houses, place=instruction.place)
    return {house.name: instruction.content[0].truth}


def align(alignment: Element, events: Names) -> tuple[dict[str, str], dict[str, Any]]:
    """Return formulas for the house events that change by phase, and the inputs of the phases.

    Each phase but the longest gets an event, whose probability is its share of the time that the
    phases before it leave. So every result is the mean over the phases, weighted by time.
    """
    shares = {x: parse_number(x.get("time-fraction")) or 0.0 for x in alignment.content}
    total = math.fsum(shares.values())
    if min(shares.values()) < 0 or abs(total - 1) > 1e-4:
        cause = f"the time fractions of '{alignment.name}' must be 0 or more and sum to 1"
        raise alignment.error(cause, f"They sum to {total:.6g}.")
    phases = sorted(shares, key=shares.__getitem__)
    inputs: dict[str, Any] = {}
    during: dict[tuple[str, bool], list[str]] = {}
    for phase in phases:
        conditions = [f"not({quote_name(earlier)})" for earlier in inputs]
        if phase is not phases[-1]:
            name = unused_name(f"{alignment.name}={phase.name}", inputs, events.by_name)
            label = phase.label or f"in the phase {phase.name}"
            inputs[name] = {"value": shares[phase] / total, "spread": 0, "label": label}
            conditions.append(quote_name(name))
            total -= shares[phase]
        settings = {k: v for x in phase.content for k, v in setting_of(x, events).items()}
        for setting in settings.items():
            during.setdefault(setting, []).append(joined("and", conditions))
    houses = {}
    for (house, value), changes in during.items():
        usual = any(constant.truth for constant in events.by_name[house].element.content)
        if value != usual:
            changed = joined("or", changes)
            houses[house] = f"not({changed})" if usual else changed
    return houses, inputs


class Variants:
    """Makes copies of gates in which house events are set.

    A copy's name lists only the house events below that gate.
    """

    def __init__(self, gates: Gates) -> None:
        self._gates = gates
        self._originals = {quote_name(name): name for name in gates.formulas}
        self._above: dict[str, set[str]] = {}

    @cached_property
    def _users(self) -> dict[str, list[str]]:
        return users_of(self._gates.formulas)

    def under(self, settings: Settings, formula: str) -> str:
        """Return the formula with these house events set, adding the copies of gates it needs."""
        if not settings:
            return formula
        gates, pending = self._gates, []
        for house in settings.keys() - self._above.keys():
            self._above[house] = above([quote_name(house)], self._users)

        def variant(quoted: str) -> str:
            name = self._originals.get(quoted, "")
            if name in settings:
                return str(settings[name]).lower()
            felt = sorted(house for house in settings if quoted in self._above[house])
            if not name or not felt:
                return quoted
            copy = f"{name} ({', '.join(f'{x}={str(settings[x]).lower()}' for x in felt)})"
            if copy not in gates.formulas:
                gates.formulas[copy], gates.places[copy] = "", gates.places[name]
                pending.append((copy, name))
            return quote_name(copy)

        formula = renamed(formula, variant)
        while pending:
            copy, name = pending.pop()
            gates.formulas[copy] = renamed(gates.formulas[name], variant)
        return formula
