"""The most probable minimal cut sets, found without listing the others."""

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.families import CutSetFamilies
from fuzzyfw.reliability.diagram.layers import Diagram

_NO_SET = -1.0


class _Forest(NamedTuple):
    """Every module's family in one numbering, with the probability of each node's best set.

    Nodes 0 and 1 are the ends. An event e stands as the node 2 + e, which has no branches.
    """

    member: Any
    """The node of the event or the module that going high adds to the set."""
    high: Any
    low: Any
    best: Array
    root: int


def most_probable(
    families: CutSetFamilies, failures: Array
) -> Iterator[tuple[tuple[int, ...], float]]:
    """Yield each minimal cut set's events and probability, from the likeliest down.

    A partial set is ranked by its best completion, which is known, so no search goes astray.
    """
    if families.failed_at_rest:
        yield (), 1.0
        return
    member, high, low, best, root = _build_forest(families, failures)
    first_inner, serial = 2 + len(failures), count()
    # The events chosen and the nodes still to expand are linked lists, which branches share.
    heap: list[Any] = [(0.0, 0, None, 1.0, (root, None, best[root]))] if root else []
    while heap:
        _, _, chosen, probability, todo = heappop(heap)
        while todo:
            node, todo, _ = todo
            if node >= first_inner:
                branches = [
                    _prepend(todo, best, high[node], member[node]),
                    _prepend(todo, best, low[node]),
                ]
                if branches[1][2] > branches[0][2]:
                    branches.reverse()
                todo, other = branches
                if other[2] != _NO_SET:
                    heappush(
                        heap, (-probability * other[2], next(serial), chosen, probability, other)
                    )
            elif node > 1:
                chosen, probability = (int(node) - 2, chosen), probability * best[node]
        events = []
        while chosen:
            event, chosen = chosen
            events.append(event)
        yield tuple(sorted(events)), float(probability)


def _prepend(todo: Any, best: Array, *nodes: int) -> Any:
    """Return the linked list `todo` with the nodes put in front.

    Each link also holds the greatest probability that the list from there on can give.
    """
    for node in nodes:
        if node == 0:
            return 0, None, _NO_SET
        todo = node, todo, best[node] * (todo[2] if todo else 1.0)
    return todo


def _build_forest(families: CutSetFamilies, failures: Array) -> _Forest:
    """Return all the modules' families in one numbering, with each node's best probability."""
    start = 2 + len(failures)
    size = start + sum(family.size - 2 for family in families.modules.values())
    member, high, low = np.zeros((3, size), dtype=np.intp)
    best = np.zeros(size)
    best[1], best[2:start] = 1, failures
    roots = {0: 0} | {node: node + 1 for node in range(1, len(failures) + 1)}
    for node, family in families.modules.items():
        numbers = _node_numbers(family, start)
        for literal, nodes, above, below in family.layers:
            own, added = numbers[nodes], roots[literal >> 1]
            member[own], high[own], low[own] = added, numbers[above], numbers[below]
            best[own] = np.maximum(best[added] * best[high[own]], best[low[own]])
        roots[node], start = int(numbers[family.root]), start + family.size - 2
    return _Forest(member, high, low, best, roots[families.plan.top >> 1])


def _node_numbers(family: Diagram, start: int) -> Any:
    """Return the forest's number for each node of a family whose inner nodes begin at `start`."""
    return np.concatenate(([0, 1], np.arange(start, start + family.size - 2)))
