"""Conjunctions of decision diagrams that drop their improbable paths, from below or from above.

An edge is twice a node's number, plus one if negated. Node 0 is the constant true. The work goes
breadth first, one variable at a time, so that numpy handles all the requests of a level at once.
"""

from collections import defaultdict
from heapq import heappop, heappush
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.reliability.diagram.graph import FALSE, TRUE

Edges: TypeAlias = NDArray[np.int64]

_EDGE = (1 << 31) - 1
MOST_REQUESTS = 1 << 28
"""With more, two edges and a side would not fit one 64-bit key."""


class ExportedNodes(NamedTuple):
    """One diagram as arrays, with no negated edges.

    Nodes 0 and 1 are false and true. The arrays describe the nodes from 2 on.
    """

    levels: Edges
    high: Edges
    low: Edges
    root: int


class NodeStore:
    """Shared nodes, with each edge's probability at one point, which steers the pruning.

    `spent` counts the requests made so far. Past `budget`, `conjoin` raises MemoryError.
    """

    def __init__(self, true: Array, false: Array, budget: int) -> None:
        """Reserve room for `budget` requests, and make a node for each variable."""
        self._true, self._false, self._bottom = true, false, len(true)
        self.spent, self._budget, self._size = 0, budget, 1
        room = budget // 2 + len(true) + 1  # memory is taken only as it is written to
        self._level = np.empty(room, np.int32)
        self._high, self._low = np.empty((2, room), np.int32)
        self.probability = np.empty(2 * room)
        self._level[0], self.probability[:2] = self._bottom, (1, 0)
        self._unique: dict[int, tuple[Edges, Edges]] = {}
        ends = np.array([TRUE]), np.array([FALSE])
        self.variables = np.concatenate(
            [self._find_or_add_nodes(level, *ends) for level in range(len(true))]
        )

    def conjoin(self, a: Edges, b: Edges, upper: Edges, mass: Array, tolerance: float) -> Edges:
        """Return for each pair a subset of `a` AND `b`, or a superset where `upper` is 1.

        A request is pruned if its mass times the probability at stake is within the tolerance.
        """
        queue = _Queue(self._budget - self.spent, self._bottom)
        roots = self._request(queue, a, b, upper, mass)
        expanded: list[tuple[Any, ...]] = []
        while queue.levels:
            level, requests = queue.pop()
            keys, group = np.unique(queue.key[requests], return_inverse=True)
            mass = floats(np.bincount(group, queue.mass[requests]))
            a, b, upper = keys >> 32, keys >> 1 & _EDGE, keys & 1
            of_a, of_b = self.probability[a], self.probability[b]
            stake = np.minimum(of_a, of_b)
            rest = np.minimum(self.probability[a ^ 1], self.probability[b ^ 1])
            kept = mass * np.where(upper, np.minimum(stake, rest), stake) > tolerance
            answers = np.where(upper, np.where(of_a < of_b, a, b), FALSE)
            a, b, upper, mass = a[kept], b[kept], upper[kept], mass[kept]
            if not len(a):
                queue.answer[requests] = answers[group]
                continue
            masses = np.concatenate([mass * self._true[level], mass * self._false[level]])
            a, b = self._branches(a, level), self._branches(b, level)
            children = self._request(queue, a, b, np.concatenate([upper, upper]), masses)
            compact = (x.astype(np.int32) for x in (requests, group, answers, children))
            expanded.append((level, kept, *compact))
        self.spent += queue.size
        while expanded:
            level, kept, requests, group, answers, children = expanded.pop()
            answers[kept] = self._find_or_add_nodes(level, *queue.answer[children].reshape(2, -1))
            queue.answer[requests] = answers[group]
        return queue.answer[roots].astype(np.int64)

    def _request(self, queue: "_Queue", a: Edges, b: Edges, upper: Edges, mass: Array) -> Edges:
        """Queue the conjunction of each pair of edges, and return the requests' numbers."""
        a, b = np.minimum(a, b), np.maximum(a, b)
        never = (a == FALSE) | (a ^ 1 == b)
        levels = np.minimum(self._level[a >> 1], self._level[b >> 1])
        levels[never | (a == TRUE) | (a == b)] = self._bottom
        return queue.push(levels, a << 32 | b << 1 | upper, mass, np.where(never, FALSE, b))

    def _branches(self, edges: Edges, level: int) -> Edges:
        """Return where each edge leads if the level's variable is true, then where if false."""
        nodes, negated = edges >> 1, edges & 1
        here = self._level[nodes] == level
        sides = (self._high, self._low)
        return np.concatenate([np.where(here, side[nodes] ^ negated, edges) for side in sides])

    def _find_or_add_nodes(self, level: int, high: Edges, low: Edges) -> Edges:
        """Return the edges to the nodes with these branches, adding those that are new.

        A stored node's high edge is never negated.
        """
        edges, differ = high.astype(np.int64), high != low
        if not differ.any():
            return edges
        negated = edges[differ] & 1
        pairs = (edges[differ] ^ negated) << 32 | (low[differ] ^ negated)
        keys, group = np.unique(pairs, return_inverse=True)
        known, numbers = self._unique.get(level) or (np.array([1 << 62]), np.array([0]))
        places = np.searchsorted(known, keys)
        found, new = numbers[places], known[places] != keys
        if count := int(np.count_nonzero(new)):
            start, stop = self._size, self._size + count
            found[new], keys, self._size = np.arange(start, stop), keys[new], stop
            high, low = keys >> 32, keys & _EDGE
            self._level[start:stop], self._high[start:stop] = level, high
            self._low[start:stop] = low
            for side in (0, 1):
                self.probability[2 * start + side : 2 * stop : 2] = (
                    self._true[level] * self.probability[high ^ side]
                    + self._false[level] * self.probability[low ^ side]
                )
            known = np.concatenate([known, keys])
            order = known.argsort(kind="stable")  # merges the two sorted runs
            self._unique[level] = known[order], np.concatenate([numbers, found[new]])[order]
        edges[differ] = found[group] << 1 | negated
        return edges

    def export(self, edge: int) -> ExportedNodes:
        """Return the diagram under an edge as arrays, with its negated edges written out."""
        seen, front = np.zeros(2 * self._size, bool), np.array([edge])
        seen[:2] = True
        while len(front := np.unique(front[~seen[front]])):
            seen[front] = True
            front = np.concatenate([x[front >> 1] ^ front & 1 for x in (self._high, self._low)])
        edges = np.flatnonzero(seen)[2:]

        def numbered(targets: Edges) -> Edges:
            """Return the number that each of these edges has in the exported diagram."""
            return np.where(targets < 2, targets ^ 1, np.searchsorted(edges, targets) + 2)

        high, low = (numbered(x[edges >> 1] ^ edges & 1) for x in (self._high, self._low))
        levels = self._level[edges >> 1].astype(np.int64)
        return ExportedNodes(levels, high, low, int(numbered(np.array(edge))))


class _Queue:
    """Numbered requests, handed out level by level.

    A request at the bottom level already has its answer, and is never handed out.
    """

    def __init__(self, room: int, bottom: int) -> None:
        """Start empty, with room for so many requests."""
        self.key, self.mass = np.empty(room, np.int64), np.empty(room)
        self.answer = np.empty(room, np.int32)
        self.size, self._bottom = 0, bottom
        self.levels: list[int] = []
        self._runs: dict[int, list[tuple[int, int]]] = defaultdict(list)

    def push(self, levels: NDArray[np.int32], keys: Edges, mass: Array, answers: Edges) -> Edges:
        """Add requests and return their numbers, or raise MemoryError if there is no room."""
        start, stop = self.size, self.size + len(keys)
        if stop > len(self.key):
            raise MemoryError
        order = levels.argsort()
        numbers = np.empty(len(keys), np.int64)
        numbers[order], levels, self.size = np.arange(start, stop), levels[order], stop
        self.key[numbers], self.mass[numbers], self.answer[numbers] = keys, mass, answers
        firsts = [0, *((levels[1:] != levels[:-1]).nonzero()[0] + 1).tolist()]
        ends = [*firsts[1:], len(keys)]
        for level, first, end in zip(levels[firsts].tolist(), firsts, ends, strict=True):
            if level < self._bottom:
                if level not in self._runs:
                    heappush(self.levels, level)
                self._runs[level].append((start + first, start + end))
        return numbers

    def pop(self) -> tuple[int, Edges]:
        """Remove the topmost level that has requests, and return it with their numbers."""
        level = heappop(self.levels)
        return level, np.concatenate([np.arange(*run) for run in self._runs.pop(level)])
