"""Orders in which a diagram may test a module's inputs. No one of them suits every tree."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from fuzzyfw.reliability.diagram.modules import Module

Heuristic: TypeAlias = Callable[[Module], list[int]]

_GATES_AN_INPUT_OF_A_SWEEP = 10
"""So many gates come from a program that decides one event after another, as for a network."""
# These keep the choice of an order cheap beside the build.
_MOST_SUPPORT_BITS = 1 << 30
_MOST_RANKINGS_A_GATE = 16
_MOST_WEIGHINGS = 48
_MOST_GATES_WEIGHED = 50_000
_PULLS = 8


def heuristics(module: Module) -> list[Heuristic]:
    """Return the ordering heuristics that suit a module, the most dependable first."""
    chosen: list[Heuristic] = [nearest_first, by_influence, deepest_first, lightest_first]
    if len(module.inputs) * len(module.gates) > _MOST_SUPPORT_BITS:
        chosen = [lightest_first, deepest_first]
    if len(module.gates) > _GATES_AN_INPUT_OF_A_SWEEP * len(module.inputs):
        chosen.insert(0, latest_first)
    return chosen


def nearest_first(module: Module) -> list[int]:
    """Return the inputs in the order of a walk that prefers gates already partly placed.

    At each gate it turns to the argument with the largest share of its inputs in the order so far.
    """
    below = module.arguments_by_gate
    support = {number: 1 << bit for bit, number in enumerate(module.inputs)}
    for gate, arguments in below.items():
        support[gate] = 0
        for argument in arguments:
            support[gate] |= support[argument]
    size = {number: bits.bit_count() for number, bits in support.items()}

    def distance(number: int) -> tuple[float, int]:
        """Return the share of a node's inputs that are not yet placed, and how many it has."""
        return (support[number] & unplaced).bit_count() / size[number], size[number]

    order, unplaced = [], support[module.top]
    waiting = [[module.top]]  # groups of siblings that are still to be ranked
    while waiting:
        siblings = [number for number in waiting.pop() if support[number] & unplaced]
        if len(siblings) > 1:
            siblings.sort(key=distance)
            taken = 1 + len(siblings) // _MOST_RANKINGS_A_GATE
            waiting += [siblings[taken:], *([each] for each in reversed(siblings[:taken]))]
        elif siblings and siblings[0] in below:
            waiting.append(below[siblings[0]])
        elif siblings:
            order.append(siblings[0])
            unplaced ^= support[siblings[0]]
    return order


def by_influence(module: Module) -> list[int]:
    """Return the inputs with the most influential first.

    Each gate shares its weight among its arguments, and the heaviest inputs go next. They are then
    taken out, and the rest are weighed again.
    """
    below, left = module.arguments_by_gate, module.inputs
    order: list[int] = []
    weighings = min(_MOST_WEIGHINGS, 2 + _MOST_GATES_WEIGHED // len(below))
    taken = 1 + len(left) // weighings
    while left:
        weight = dict.fromkeys([*left, *below], 0.0) | {module.top: 1.0}
        for gate, arguments in reversed(below.items()):
            share = weight[gate] / len(arguments)
            for argument in arguments:
                weight[argument] += share
        left = sorted(left, key=weight.__getitem__, reverse=True)
        order, left = order + left[:taken], left[taken:]
        alive, before, below = set(left), below, {}
        for gate, arguments in before.items():
            if kept := [argument for argument in arguments if argument in alive]:
                below[gate] = kept
                alive.add(gate)
    return _pull_together(module, order)


def _pull_together(module: Module, order: list[int]) -> list[int]:
    """Return the order after moving each node, a few times, towards the centres of its gates."""
    places = {number: float(place) for place, number in enumerate(order)}
    for gate, arguments in module.arguments_by_gate.items():
        places[gate] = sum([places[argument] for argument in arguments]) / len(arguments)
    row = {number: index for index, number in enumerate(places)}
    groups, members = np.array(
        [
            (group, row[number])
            for group, (gate, arguments) in enumerate(module.arguments_by_gate.items())
            for number in (gate, *arguments)
        ]
    ).T
    place = np.array(list(places.values()))
    for _ in range(_PULLS):
        centres = np.bincount(groups, place[members]) / np.bincount(groups)
        pulled = np.bincount(members, centres[groups]) / np.bincount(members)
        place[np.argsort(pulled, kind="stable")] = np.arange(len(place))
    return [order[index] for index in np.argsort(place[: len(order)])]


def latest_first(module: Module) -> list[int]:
    """Return the inputs as the gates name them, from the last gate written to the first."""
    met = (
        number for arguments in reversed(module.arguments_by_gate.values()) for number in arguments
    )
    return [number for number in dict.fromkeys(met) if number not in module.arguments_by_gate]


def deepest_first(module: Module) -> list[int]:
    """Return the inputs in the order of a depth-first walk that takes deep arguments first."""
    depth = dict.fromkeys(module.inputs, 0)
    for gate, arguments in module.arguments_by_gate.items():
        depth[gate] = 1 + max([depth[argument] for argument in arguments])
    return _depth_first(module, lambda number: -depth[number])


def lightest_first(module: Module) -> list[int]:
    """Return the inputs in the order of a depth-first walk that takes small arguments first."""
    leaves = dict.fromkeys(module.inputs, 1.0)
    for gate, arguments in module.arguments_by_gate.items():
        leaves[gate] = sum([leaves[argument] for argument in arguments])
    return _depth_first(module, leaves.__getitem__)


def _depth_first(module: Module, key: Callable[[int], float]) -> list[int]:
    """Return the inputs in the order of a depth-first walk that sorts arguments by `key`."""
    order, seen, waiting = [], set(), [module.top]
    while waiting:
        number = waiting.pop()
        if number in seen:
            continue
        seen.add(number)
        if number in module.arguments_by_gate:
            waiting += sorted(module.arguments_by_gate[number], key=key)[::-1]
        else:
            order.append(number)
    return order
