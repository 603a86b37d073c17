"""Builds a module's diagram under several variable orders in turns; the first to finish wins.

Turns are counted in nodes and not in time, so a tree always gets the same diagram.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from threading import Event

from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.build import build_in_steps, count_operations
from fuzzyfw.reliability.diagram.layers import Diagram
from fuzzyfw.reliability.diagram.modules import Module
from fuzzyfw.reliability.diagram.native import (
    export_diagram,
    new_manager,
    require_room_to_grow,
    run_with_deep_stack,
)
from fuzzyfw.reliability.diagram.orders import Heuristic, heuristics
from fuzzyfw.reliability.diagram.small import MOST_LEVELS, SmallManager

_SMALL_STEPS = 3000
_HEAD_START = 30_000
"""The first order may make twice these nodes before the others are even worked out."""
_FIRST_CAPACITY = 312_500
_GROWTH = 8
_GROWTH_WHEN_BEHIND = 3
_LIMITS_IN_ALL = 2
"""The orders together may make this many times the limit."""
_NODES_WORTH_A_BAR = 1_000_000
_TASK = "Building the decision diagram"


def race_orders(module: Module, node_limit: int) -> Diagram | None:
    """Return the module's diagram, or None if the most promising orders pass the node limit."""
    first, *others = heuristics(module)
    order = first(module)
    if len(order) <= MOST_LEVELS:
        with suppress(MemoryError):
            manager = SmallManager(len(order), min(_SMALL_STEPS, node_limit))
            *_, top = build_in_steps(module, order, manager)
            return manager.export(top.node, order)
    runners = [_Runner(module, each, node_limit) for each in (lambda _: order, *others)]
    budget = _LIMITS_IN_ALL * node_limit
    return run_with_deep_stack(
        len(order), partial(_take_turns, runners, budget, count_operations(module))
    )


class _Runner:
    """Builds the diagram under one variable order, a turn at a time."""

    def __init__(self, module: Module, heuristic: Heuristic, node_limit: int) -> None:
        """Prepare a build, which does not start until `advance` is called."""
        self.nodes = 0
        self.need = _HEAD_START
        self.operations = 0
        self.diagram: Diagram | None = None
        self._growth, self._capacity = _GROWTH, 0
        self._steps = self._attempts(module, heuristic, node_limit)

    def advance(self, cancelled: Event, *, leading: bool) -> bool:
        """Make a tenth more nodes. Return False once the diagram is built or too large."""
        self._growth, nodes = _GROWTH if leading else _GROWTH_WHEN_BEHIND, self.nodes * 1.1
        require_room_to_grow(self._capacity)
        return any(self.nodes > nodes or cancelled.is_set() for _ in self._steps)

    def _attempts(self, module: Module, heuristic: Heuristic, node_limit: int) -> Iterator[None]:
        """Build the diagram in ever larger managers, and yield whenever it can pause.

        Only a full manager can stop an operation whose result explodes.
        """
        order, capacity = heuristic(module), 0
        stride = 1 + len(order) // 256  # counting the nodes takes a step for each level
        while capacity < node_limit:
            capacity = min(capacity * self._growth or _FIRST_CAPACITY, node_limit)
            self._capacity = capacity
            with suppress(MemoryError):
                manager = new_manager(len(order), capacity)
                for done, top in enumerate(build_in_steps(module, order, manager)):
                    if top is None and done % stride == 0:
                        nodes = manager.num_inner_nodes()
                        if nodes > capacity:
                            raise MemoryError
                        self.nodes = max(self.nodes, nodes)
                        self.operations = max(self.operations, done)
                        yield
                self.diagram = export_diagram(top, order)
                return
            manager = None  # free it before waiting for the next turn
            # The more suddenly it ran out of room, the more it will need.
            self.need = min(capacity * capacity // (self.nodes + 1), capacity * _GROWTH)
            self.nodes = capacity
            yield


def _take_turns(
    runners: list[_Runner], budget: int, operations: int, cancelled: Event
) -> Diagram | None:
    """Return the first diagram that a runner finishes, or None if the budget runs out.

    Each runner may make twice the nodes of the next most advanced one.
    """
    active, spent = list(runners), 0
    try:
        while active and spent < budget and not cancelled.is_set():
            active.sort(key=lambda runner: -runner.operations)
            turns = [max(each.nodes, each.need) << rank for rank, each in enumerate(active)]
            runner = active[turns.index(min(turns))]
            if not runner.advance(cancelled, leading=runner is active[0]):
                if runner.diagram is not None:
                    return runner.diagram
                active.remove(runner)
            spent = sum(each.nodes for each in runners)
            if spent > _NODES_WORTH_A_BAR:
                progress(_TASK, max(each.operations for each in runners), operations)
        return None
    finally:
        if spent > _NODES_WORTH_A_BAR:
            progress(_TASK, operations, operations)
