"""The Lambda-Tau rules, from the outages of components to that of the system."""

from collections.abc import Callable, Sequence
from functools import cached_property, reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, BooleanSystem, NotApplicable, floats

_STEP = 2.0**-200  # A power of two scales without round-off, and its square is nothing.


class Outage(NamedTuple):
    """A rate λ and a load λτ. In these terms OR is a sum, and AND a product with its derivative."""

    rate: Array
    load: Array

    def either(self, other: "Outage") -> "Outage":
        """Return the outage of an OR of the two."""
        return Outage(self.rate + other.rate, self.load + other.load)

    def both(self, other: "Outage") -> "Outage":
        """Return the outage of an AND of the two."""
        return Outage(self.rate * other.load + other.rate * self.load, self.load * other.load)


_NEVER = Outage(floats(0), floats(0))
_ALWAYS = Outage(floats(0), floats(1))


class OutageRules:
    """The rules for one structure.

    Gate by gate, they give the sum over the minimal cut sets only if no event is repeated and no
    gate is a constant. Otherwise that sum is taken on the decision diagram of the cut sets.
    """

    def __init__(self, system: BooleanSystem) -> None:
        """Note how many failures each gate needs, and refuse a gate that has no rule."""
        self._system, structure = system, system.structure
        self.failures_needed: list[int] = []
        self.is_tree = [True] * len(structure.events)
        """For each node, whether every event under it is reached by one path only."""
        events_under = [1 << event for event in range(len(structure.events))]  # These are bit sets.
        for gate in structure.gates:
            if (needed := gate.failures_needed(system.top_fails)) is None:
                raise not_applicable(f"lambda-tau has no rule for the gate '{gate.connective}'")
            self.failures_needed.append(needed)
            events, is_tree = 0, bool(gate.arguments)
            for argument in gate.arguments:
                is_tree &= self.is_tree[argument] and not events & events_under[argument]
                events |= events_under[argument]
            events_under.append(events)
            self.is_tree.append(is_tree)

    def top_outage(self, events: Sequence[Outage]) -> Outage:
        """Return the system's outage, given that of each event."""
        if self.is_tree[-1] or not events:
            return self.node_outages(events)[-1]
        # The rate is the derivative of the load, which a tiny imaginary step gives exactly.
        weights = np.array(np.broadcast_arrays(*(x.load + _STEP * 1j * x.rate for x in events)))
        total = self._sum_of_products(weights.reshape(len(events), -1)).reshape(weights.shape[1:])
        return Outage(np.maximum(total.imag / _STEP, 0), np.maximum(total.real, 0))

    def node_outages(self, events: Sequence[Outage]) -> list[Outage]:
        """Return the outage of each event and then of each gate, which is right where `is_tree`."""
        nodes = list(events)
        for gate, needed in zip(self._system.structure.gates, self.failures_needed, strict=True):
            nodes.append(_outage_of_vote(needed, [nodes[argument] for argument in gate.arguments]))
        return nodes

    @cached_property
    def _sum_of_products(self) -> Callable[[NDArray[Any]], NDArray[Any]]:
        """Return the function that sums the product of the events' weights over the cut sets."""
        from fuzzyfw.reliability import CutSetSolver

        solver, top_fails = self._system.solver, self._system.top_fails
        return CutSetSolver(solver, "rare-event", top_fails=top_fails).sum_of_products


def not_applicable(cause: str, hint: str = "Use the evaluator 'exact'.") -> NotApplicable:
    """Return the error that refuses a model, placed at the study's choice of evaluator."""
    return NotApplicable(cause, hint, at=("methods", "evaluator"))


def _outage_of_vote(needed: int, outages: Sequence[Outage]) -> Outage:
    """Return the outage of the OR of the ANDs of every `needed` of these outages."""
    if needed == 1:
        return reduce(Outage.either, outages) if outages else _NEVER
    if needed == len(outages):
        return reduce(Outage.both, outages) if outages else _ALWAYS
    sets = [_ALWAYS, *[_NEVER] * max(needed, 0)]
    for outage in outages:
        for size in range(needed, 0, -1):
            sets[size] = sets[size].either(sets[size - 1].both(outage))
    return sets[-1]
