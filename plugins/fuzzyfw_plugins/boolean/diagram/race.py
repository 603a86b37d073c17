"""Builds a module's diagram under several variable orders at once; the first to finish wins."""

from contextlib import suppress

from fuzzyfw_plugins.boolean.diagram.build import build
from fuzzyfw_plugins.boolean.diagram.layers import Diagram
from fuzzyfw_plugins.boolean.diagram.modules import Module
from fuzzyfw_plugins.boolean.diagram.orders import candidates
from fuzzyfw_plugins.boolean.diagram.small import MOST_LEVELS, SmallManager

_SMALL_STEPS = 4000


def race(module: Module, node_limit: int) -> Diagram | None:
    """The module's diagram, or None if it has too many nodes under every order."""
    orders = candidates(module)
    if len(module.inputs) <= MOST_LEVELS:
        with suppress(MemoryError):
            manager = SmallManager(len(orders[0]), min(_SMALL_STEPS, node_limit))
            *_, top = build(module, orders[0], manager)
            return top.exported([2 * number for number in orders[0]])
    from oxidd.bdd import BDDManager

    from fuzzyfw_plugins.boolean.diagram.native import exported

    capacity = 1 << 16
    while True:
        capacity = min(4 * capacity, node_limit)
        for order in orders:
            with suppress(MemoryError):
                native = BDDManager(capacity, capacity // 4, 1)
                native.add_vars(len(order))
                *_, top = build(module, order, native)
                return exported(top, [2 * number for number in order])
        if capacity == node_limit:
            return None
