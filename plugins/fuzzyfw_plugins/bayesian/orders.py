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
    """Tables are numbered as their `scopes`. Each of the `pairs` makes the next table."""

    def __init__(self, scopes: Sequence[Scope], sizes: Sequence[int]) -> None:
        self.scopes, self.sizes = list(scopes), sizes
        self.pairs: list[tuple[int, int]] = []
        self.holders: dict[int, set[int]] = defaultdict(set)
        """For each variable, the tables that hold it and are not yet used."""
        for table, scope in enumerate(scopes):
            for variable in scope:
                self.holders[variable].add(table)

    def cells(self, table: int) -> int:
        return math.prod(self.sizes[variable] for variable in self.scopes[table])

    def total_cells(self) -> int:
        return sum(map(self.cells, range(len(self.scopes))))

    def multiply(self, a: int, b: int) -> int:
        """Add the product, summed over the variables that no other table holds."""
        made, kept = len(self.scopes), []
        for variable in dict.fromkeys(self.scopes[a] + self.scopes[b]):
            self.holders[variable] -= {a, b}
            if self.holders[variable]:
                self.holders[variable].add(made)
                kept.append(variable)
        self.scopes.append(tuple(kept))
        self.pairs.append((a, b))
        return made


def best_plan(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    """opt_einsum's order suits gates and most networks, but can go far astray on large ones."""
    uses = Counter(variable for scope in scopes for variable in scope)
    if sum(count**2 for count in uses.values() if count > _HUB) > _MOST_HUB_PAIRS:
        return _by_elimination(scopes, sizes)
    plan = _greedy(scopes, sizes)
    if plan.total_cells() <= _CHEAP:
        return plan
    return min(plan, _by_elimination(scopes, sizes), key=ContractionOrder.total_cells)


def _greedy(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    plan, waiting = ContractionOrder(scopes, sizes), list(range(len(scopes)))
    for places in greedy([*map(frozenset, scopes)], frozenset(), dict(enumerate(sizes))):
        waiting.append(plan.multiply(*(waiting.pop(x) for x in sorted(places, reverse=True))))
    return plan


def _by_elimination(scopes: Sequence[Scope], sizes: Sequence[int]) -> ContractionOrder:
    """Sum out next the variable whose tables together have the fewest cells."""
    plan = ContractionOrder(scopes, sizes)

    def weight(variable: int) -> int:
        clique = {other for table in plan.holders[variable] for other in plan.scopes[table]}
        return math.prod(sizes[other] for other in clique)

    weights = {variable: weight(variable) for variable in plan.holders}
    queue = sorted((cells, variable) for variable, cells in weights.items())
    while queue:
        cells, variable = heapq.heappop(queue)
        if cells == weights[variable] and plan.holders[variable]:
            made, *others = sorted(plan.holders[variable], key=plan.cells)
            for table in others:
                made = plan.multiply(made, table)
            for other in plan.scopes[made]:
                weights[other] = weight(other)
                heapq.heappush(queue, (weights[other], other))
    made, *others = sorted(set(range(len(plan.scopes))).difference(*plan.pairs))  # plain numbers
    for table in others:
        made = plan.multiply(made, table)
    return plan
