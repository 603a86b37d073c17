"""Orders in which a diagram may test a module's inputs. No one of them suits every tree."""

from collections.abc import Callable

from fuzzyfw_plugins.boolean.diagram.modules import Module


def candidates(module: Module) -> list[list[int]]:
    depth = dict.fromkeys(module.inputs, 0)
    weight = dict.fromkeys(module.inputs, 1)
    for number, gate in module.gates.items():
        depth[number] = 1 + max([depth[literal >> 1] for literal in gate.arguments])
        weight[number] = sum([weight[literal >> 1] for literal in gate.arguments])
    orders = [
        _depth_first(module, weight.__getitem__),
        _depth_first(module, lambda number: -depth[number]),
        module.inputs,
    ]
    return [order for place, order in enumerate(orders) if order not in orders[:place]]


def _depth_first(module: Module, key: Callable[[int], float]) -> list[int]:
    """The inputs as a walk meets them that takes each gate's arguments by rising `key`."""
    order, seen, waiting = [], set(), [module.top]
    while waiting:
        number = waiting.pop()
        if number in seen:
            continue
        seen.add(number)
        if number in module.gates:
            below = [literal >> 1 for literal in module.gates[number].arguments]
            waiting += reversed(sorted(below, key=key))
        else:
            order.append(number)
    return order
