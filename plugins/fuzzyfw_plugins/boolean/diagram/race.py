"""Builds a module's diagram under several variable orders in turns; the first to finish wins.

Turns are counted in nodes and not in time, so a tree always gets the same diagram.
"""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial

from fuzzyfw.plugin import progress
from fuzzyfw_plugins.boolean.diagram.build import build, operations
from fuzzyfw_plugins.boolean.diagram.layers import Diagram
from fuzzyfw_plugins.boolean.diagram.modules import Module
from fuzzyfw_plugins.boolean.diagram.native import exported, new_manager, with_stack_for
from fuzzyfw_plugins.boolean.diagram.orders import Heuristic, heuristics
from fuzzyfw_plugins.boolean.diagram.small import MOST_LEVELS, SmallManager

_SMALL_STEPS = 3000
_HEAD_START = 40_000
"""Nodes that the first order may make before the others are even worked out."""
_FIRST_CAPACITY = 312_500
_GROWTH = 8
_MOST_FAILURES = 2
_NODES_WORTH_A_BAR = 1_000_000
_TASK = "Building the decision diagram"


def race(module: Module, node_limit: int) -> Diagram | None:
    """The module's diagram, or None if the most promising orders pass the limit."""
    first, *others = heuristics(module)
    order = first(module)
    if len(order) <= MOST_LEVELS:
        with suppress(MemoryError):
            manager = SmallManager(len(order), min(_SMALL_STEPS, node_limit))
            *_, top = build(module, order, manager)
            return manager.exported(top.node, order)
    runners = [_Runner(module, each, node_limit) for each in (lambda _: order, *others)]
    runners[0].nodes = 0
    return with_stack_for(len(order), partial(_run, runners, operations(module)))


class _Runner:
    """One order's diagram in the making."""

    def __init__(self, module: Module, heuristic: Heuristic, node_limit: int) -> None:
        self.nodes = _HEAD_START
        self.operations = 0
        self.diagram: Diagram | None = None
        self._steps = self._attempts(module, heuristic, node_limit)

    def advance(self, nodes: float) -> bool:
        """Work until so many nodes are made. False once the work has ended, well or not."""
        return any(self.nodes > nodes for _ in self._steps)

    def _attempts(self, module: Module, heuristic: Heuristic, node_limit: int) -> Iterator[None]:
        """One operation cannot be interrupted, so only a small manager keeps a bad one short."""
        order, capacity = heuristic(module), 0
        stride = 1 + len(order) // 256  # counting the nodes takes a step for each level
        while capacity < node_limit:
            capacity = min(capacity * _GROWTH or _FIRST_CAPACITY, node_limit)
            with suppress(MemoryError):
                manager = new_manager(len(order), capacity)
                for done, top in enumerate(build(module, order, manager)):
                    if top is None and done % stride == 0:
                        nodes = manager.num_inner_nodes()
                        if nodes > capacity:
                            raise MemoryError
                        self.nodes = max(self.nodes, nodes)
                        self.operations = max(self.operations, done)
                        yield
                self.diagram = exported(top, order)
                return
            self.nodes = capacity
            yield


def _run(runners: list[_Runner], operations: int) -> Diagram | None:
    """Each runner may make twice the nodes of the one behind it."""
    last_ones = len(runners) - _MOST_FAILURES
    try:
        while len(runners) > last_ones:
            runners.sort(key=lambda runner: -runner.operations)
            _, runner = min(enumerate(runners), key=lambda pair: pair[1].nodes << pair[0])
            if runner.nodes > _NODES_WORTH_A_BAR:
                progress(_TASK, runners[0].operations, operations)
            if not runner.advance(runner.nodes * 1.1):
                if runner.diagram is not None:
                    return runner.diagram
                runners.remove(runner)
        return None
    finally:
        if any(each.nodes > _NODES_WORTH_A_BAR for each in (runner, *runners)):
            progress(_TASK, operations, operations)
