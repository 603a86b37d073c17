"""A module's diagram, gate by gate, in any manager."""

from collections.abc import Iterator, Sequence
from operator import and_, or_, xor
from typing import Any

from fuzzyfw.reliability.diagram.modules import Module

_OPERATORS = {"and": and_, "or": or_, "xor": xor}


def build_in_steps(module: Module, order: Sequence[int], manager: Any) -> Iterator[Any]:
    """Build a module's diagram. Yield None after each operation, and at last its root.

    The pauses let builds under several orders take turns.
    """
    built = {2 * number: manager.var(level) for level, number in enumerate(order)}
    for number, (kind, arguments, k) in module.gates.items():
        for literal in arguments:
            if literal not in built:
                built[literal] = ~built[literal ^ 1]
        # Joining the lowest parts first lets each step reuse the nodes built so far.
        parts = sorted(map(built.__getitem__, arguments), key=_level, reverse=True)
        if kind == "at_least":
            enough = [manager.true()] + [manager.false()] * k
            for place, part in enumerate(parts):
                for need in range(min(k, place + 1), max(0, k - len(parts) + place), -1):
                    enough[need] = part.ite(enough[need - 1], enough[need])
                yield None
            whole = enough[k]
        else:
            whole = parts[0]
            for part in parts[1:]:
                whole = _OPERATORS[kind](whole, part)
                yield None
        built[2 * number] = whole
    yield whole


def count_operations(module: Module) -> int:
    """Return how many times `build_in_steps` yields for this module."""
    return 1 + sum(len(arguments) - (k == 0) for _, arguments, k in module.gates.values())


def _level(function: Any) -> int:
    """Return the level of the variable that a diagram tests first, or 0 for a constant."""
    return function.node_level() or 0
