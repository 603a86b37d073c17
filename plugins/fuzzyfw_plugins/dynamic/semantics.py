"""What a failure does to the state of a module, for many states at once."""

from collections.abc import Collection
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw_plugins.dynamic.modules import Module
from fuzzyfw_plugins.dynamic.tree import (
    CONSTRAINTS,
    RESTRICTIONS,
    claimants_of,
    of_kind,
    spare_module,
    under,
)

Flags: TypeAlias = NDArray[np.bool_]
Indices: TypeAlias = NDArray[np.intp]
Codes: TypeAlias = NDArray[np.uint16]

WORKING, FAILED, SAFE, FORGOTTEN = range(4)
"""A safe node can never fail, and a forgotten one can no longer bear on the top."""


class States(NamedTuple):
    """Many states of a module. Each attribute is an array `[node, state]`.

    `step` is an event's phase, the child that a spare gate uses, or 1 for a dependency whose
    outcome is about to be drawn. A spare is `free` until it is claimed. A standby is `awake` once
    it has been made active.
    """

    status: NDArray[np.uint8]
    step: NDArray[np.uint8]
    free: Flags
    awake: Flags

    @staticmethod
    def of(codes: Codes) -> "States":
        status, step = (codes & 3).astype(np.uint8), (codes >> 4).astype(np.uint8)
        return States(status, step, codes & 4 > 0, codes & 8 > 0)

    def codes(self) -> Codes:
        low = self.status | self.free.view(np.uint8) << 2 | self.awake.view(np.uint8) << 3
        return np.asarray(self.step.astype(np.uint16) << 4 | low)


class Semantics:
    """The rules of one module. The `hot` events fail alike whether dormant or active."""

    def __init__(self, module: Module, hot: Collection[int]) -> None:
        self.nodes = nodes = module.nodes
        self.top = module.top
        self.standby = np.array([x.standby and i not in hot for i, x in enumerate(nodes)])
        self.gates = [i for i, x in enumerate(nodes) if x.kind not in ("event", *CONSTRAINTS)]
        self.spares = of_kind(nodes, "spare")[::-1]
        self.children = [np.array(node.children, np.intp) for node in nodes]
        self.sleepers = {
            unit: [x for x in spare_module(nodes, unit) if self.standby[x]]
            for unit in claimants_of(nodes)
        }
        self.dependencies = np.array(of_kind(nodes, "fdep"), np.intp)
        pairs = np.array([nodes[x].children for x in self.dependencies], np.intp).reshape(-1, 2)
        self.triggers, self.dependents = pairs.T
        self.restricted = {
            x: [
                event
                for event in under(nodes, *nodes[x].children[nodes[x].kind == "seq" :])
                if nodes[event].kind == "event"
            ]
            for x in of_kind(nodes, *RESTRICTIONS)
        }

    def start(self, inert: Collection[int]) -> States:
        """Return the state at time 0, in which `inert` events and dependencies can never act."""
        states = States.of(np.zeros((len(self.nodes), 1), np.uint16))
        states.status[list(inert)] = SAFE
        states.free[list(self.sleepers)] = True
        states.free[[self.nodes[gate].children[0] for gate in self.spares]] = False
        return states

    def update(self, states: States) -> Flags:
        """Pass new failures up the gates, in place. Return which states break no restriction."""
        status = states.status
        for gate in self.gates:
            working = status[gate] == WORKING
            if self.nodes[gate].kind == "spare":
                status[gate, self._claim(gate, working, states)] = FAILED
            else:
                failed, safe = self._outcome(gate, status[self.children[gate]])
                status[gate] += working * np.where(failed, FAILED, safe * SAFE).astype(np.uint8)
        for gate in self.spares:
            active = (status[gate] == WORKING) & (states.awake[gate] | ~self.standby[gate])
            for place, unit in enumerate(self.nodes[gate].children):
                states.awake[self.sleepers[unit]] |= active & (states.step[gate] == place)
        allowed = np.ones(status.shape[1], dtype=bool)
        for restriction in self.restricted:
            first, second = status[self.children[restriction]]
            ordered = self.nodes[restriction].kind == "seq"
            allowed &= (second != FAILED) | (~_unfailed(first) if ordered else first != FAILED)
        return allowed

    def pending(self, states: States) -> Flags:
        """Return which dependencies are triggered but yet to act, as `[dependency, state]`."""
        status = states.status
        waiting = (status[self.dependencies] == WORKING) & (status[self.dependents] == WORKING)
        return np.asarray(waiting & (status[self.triggers] == FAILED))

    def forget(self, states: States) -> None:
        """Erase, in place, all that can no longer bear on the top, so that more states coincide."""
        status, step, free, awake = states
        working = status == WORKING
        free &= status != FAILED
        needed, wanted = np.zeros((2, *status.shape), dtype=bool)
        needed[self.top] = True
        count = 0
        while count < np.count_nonzero(needed):
            for gate in reversed(self.gates):
                live = needed[gate] & working[gate]
                if self.nodes[gate].kind != "spare":
                    needed[self.children[gate]] |= live
                    continue
                for place, unit in enumerate(self.nodes[gate].children):
                    wanted[unit] |= live & (step[gate] < place) & free[unit]
                    needed[unit] |= wanted[unit] | (live & (step[gate] == place))
            count = int(np.count_nonzero(needed))
            self._add_indirect_needs(states, working, needed, wanted)
        np.putmask(status, ~needed, FORGOTTEN)
        working &= needed
        step *= working
        awake &= working
        free &= wanted

    def _add_indirect_needs(
        self, states: States, working: Flags, needed: Flags, wanted: Flags
    ) -> None:
        """Mark as needed the spare gates, triggers and restrictions that act on needed nodes."""
        status, step, free, awake = states
        live = needed & working
        for gate in self.spares:  # a gate that may take or wake a unit
            for place, unit in enumerate(self.nodes[gate].children):
                asleep = (live[self.sleepers[unit]] & ~awake[self.sleepers[unit]]).any(axis=0)
                may_claim = (step[gate] < place) & free[unit] & (wanted[unit] | asleep)
                needed[gate] |= working[gate] & (may_claim | ((step[gate] == place) & asleep))
        for x, trigger, dependent in zip(
            self.dependencies, self.triggers, self.dependents, strict=True
        ):
            needed[x] = working[x] & live[dependent] & (status[trigger] != SAFE)
            needed[trigger] |= needed[x]
        for restriction, events in self.restricted.items():
            first, second = status[self.children[restriction]]
            if self.nodes[restriction].kind == "seq":
                binding = _unfailed(first) & (second == WORKING)
            else:
                binding = (first <= FAILED) & (second <= FAILED)
            needed[self.children[restriction]] |= binding & live[events].any(axis=0)

    def _outcome(self, gate: int, children: NDArray[np.uint8]) -> tuple[Flags, Flags]:
        """Return in which states a working gate has now failed, and in which it is safe."""
        kind, failed, safe = self.nodes[gate].kind, children == FAILED, children == SAFE
        if kind == "por":
            return failed[0], safe[0] | failed[1:].any(axis=0)
        if kind == "or":
            return np.any(failed, axis=0), np.all(safe, axis=0)
        if kind == "at_least":
            votes = self.nodes[gate].k
            return failed.sum(axis=0) >= votes, safe.sum(axis=0) > len(children) - votes
        if kind == "pand":
            safe[1:] |= failed[1:] & ~failed[:-1]
        return np.all(failed, axis=0), np.any(safe, axis=0)

    def _claim(self, gate: int, working: Flags, states: States) -> Flags:
        """Let a spare gate whose unit has failed take the next. Return where none is left."""
        status, step, free, _ = states
        seeking = np.zeros_like(working)
        for place, unit in enumerate(self.nodes[gate].children):
            failed = status[unit] == FAILED
            taken = seeking & free[unit] & ~failed
            seeking = (seeking & ~taken) | (working & failed & (step[gate] == place))
            step[gate, taken] = place
            free[unit] &= ~taken
        return seeking


def _unfailed(status: NDArray[np.uint8]) -> Flags:
    return np.asarray((status == WORKING) | (status == SAFE))
