"""The order in which tables are multiplied, a pair at a time. It decides the cost of inference."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import TypeAlias

from opt_einsum.paths import greedy

Scope: TypeAlias = tuple[int, ...]

_CHEAP = 100_000  # cells
_HUB, _MOST_HUB_PAIRS = 15, 10_000  # opt_einsum is slow on variables that many tables hold


class ContractionOrder:
    """An order in which to multiply tables, as a list of `pairs`.

    Tables are numbered as their `scopes`, and the product of each pair gets the next number.
    """

    def __init__(self, scopes: Sequence[Scope], sizes: Sequence[int]) -> None:
        self.scopes, self.sizes = list(scopes), sizes
        self.pairs: list[tuple[int, int]] = []
        self.holders: dict[int, set[int]] = defaultdict(set)
        """For each variable, the tables that hold it and are not yet used."""
        for table, scope in enumerate(scopes):
            for variable in scope:
                self.holders[variable].add(table)

    def cells(self, table: int) -> int:
        """Return the number of cells in one table."""
        return math.prod(self.sizes[variable] for variable in self.scopes[table])

    def total_cells(self) -> int:
        """Return the number of cells in all tables, which measures the cost of this order."""
        return sum(map(self.cells, range(len(self.scopes))))

    def multiply(self, a: int, b: int) -> int:
        """Multiply two tables, sum out the variables that no other holds, and return its number."""
        made, kept = len(self.scopes), []
        for variable in dict.fromkeys(self.scopes[a] + self.scopes[b]):
            self.holders[variable] -= {a, b}
            if self.holders[variable]:
                self.holders[variable].add(made)
                kept.append(variable)
        self.scopes.append(tuple(kept))
        self.pairs.append((a, b))
        return made


def best_order(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    """Return a cheap order in which to multiply the tables.

    opt_einsum's order suits gates and most networks, but can be very costly on large ones, so it is
    then compared with variable elimination.
    """
    uses = Counter(variable for scope in scopes for variable in scope)
    if sum(count**2 for count in uses.values() if count > _HUB) > _MOST_HUB_PAIRS:
        return _by_elimination(scopes, sizes)
    order = _greedy(scopes, sizes)
    if order.total_cells() <= _CHEAP:
        return order
    return min(order, _by_elimination(scopes, sizes), key=ContractionOrder.total_cells)


def _greedy(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    """Return the order that opt_einsum's greedy search finds."""
    order, waiting = ContractionOrder(scopes, sizes), list(range(len(scopes)))
    for places in greedy([*map(frozenset, scopes)], frozenset(), dict(enumerate(sizes))):
        waiting.append(order.multiply(*(waiting.pop(x) for x in sorted(places, reverse=True))))
    return order


def _by_elimination(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    """Return the order that always sums out the variable whose tables have the fewest cells."""
    order = ContractionOrder(scopes, sizes)

    def weight(variable: int) -> int:
        clique = {other for table in order.holders[variable] for other in order.scopes[table]}
        return math.prod(sizes[other] for other in clique)

    weights = {variable: weight(variable) for variable in order.holders}
    queue = sorted((cells, variable) for variable, cells in weights.items())
    while queue:
        cells, variable = heapq.heappop(queue)
        if cells == weights[variable] and order.holders[variable]:
            made, *others = sorted(order.holders[variable], key=order.cells)
            for table in others:
                made = order.multiply(made, table)
            for other in order.scopes[made]:
                weights[other] = weight(other)
                heapq.heappush(queue, (weights[other], other))
    made, *others = sorted(set(range(len(order.scopes))).difference(*order.pairs))  # plain numbers
    for table in others:
        made = order.multiply(made, table)
    return order
