"""A diagram's minimal solutions, as a zero-suppressed diagram.

The minimal solutions of a node are those of its low branch, and, with its variable added, those of
its high branch that contain none of them.
"""

import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.layers import Diagram
from fuzzyfw.reliability.diagram.small import NodeTable

_NODES_WORTH_A_BAR = 200_000
_recursion_lock = threading.RLock()  # the limit is shared by all threads


def minimal_solutions(diagram: Diagram, node_limit: int, *, monotone: bool) -> Diagram:
    """Return the diagram of the minimal solutions, or raise MemoryError past `node_limit`."""
    levels = len(diagram.layers)
    sets, found, numbers = _Sets(levels, node_limit, monotone), [0, 1], np.arange(diagram.size)
    with _deeper_recursion(levels):
        for index, (_, _, highs, lows) in enumerate(diagram.layers, 1):
            for high, low in zip(numbers[highs].tolist(), numbers[lows].tolist(), strict=True):
                needing = sets.without(found[high], found[low])
                found.append(
                    sets.node(levels - index, needing, found[low]) if needing else found[low]
                )
            if diagram.size > _NODES_WORTH_A_BAR:
                progress("Finding the minimal cut sets", len(found), diagram.size)
    order = [layer.literal >> 1 for layer in reversed(diagram.layers)]
    return sets.export(found[diagram.root], order)


class _Sets(NodeTable):
    """Families in which no set contains another. Node 0 has no set, and node 1 the empty set."""

    def __init__(self, levels: int, node_limit: int, monotone: bool) -> None:
        """Start with only the two ends."""
        super().__init__(levels)
        self._node_limit = node_limit
        self._monotone = monotone
        self._results: dict[int, int] = {}

    def without(self, family: int, others: int) -> int:
        """Return the node of those sets in `family` that contain no set of `others`."""
        level, high, low = self.nodes[family]
        other_level, other_high, other_low = self.nodes[others]
        while other_level < level and family > 1:
            others = other_low
            other_level, other_high, other_low = self.nodes[others]
        if others in (1, family):
            return 0
        if others == 0 or family < 2:
            return family
        key = family << 32 | others
        if (result := self._results.get(key)) is None:
            if len(self._results) + len(self.nodes) > self._node_limit:
                raise MemoryError
            if level == other_level:
                high, others = self.without(high, other_high), other_low
            if not self._monotone:  # else a set can contain another only by being it
                high = self.without(high, others)
            low = self.without(low, others)
            result = self._results[key] = self.node(level, high, low) if high else low
        return result


@contextmanager
def _deeper_recursion(levels: int) -> Iterator[None]:
    """Raise Python's recursion limit by `levels` within the block.

    That is safe at any depth, since calls from Python to Python take no machine stack.
    """
    with _recursion_lock:
        usual = sys.getrecursionlimit()
        sys.setrecursionlimit(usual + levels)
        try:
            yield
        finally:
            sys.setrecursionlimit(usual)
