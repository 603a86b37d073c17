"""Merging a network's links in series and in parallel, which leaves a sweep far less to do."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from itertools import combinations, permutations
from typing import NamedTuple

from fuzzyfw.reliability import Gate, StructureBuilder


class Span(NamedTuple):
    """A way between two nodes. `works` is the number of the event or gate that opens it."""

    start: str
    end: str
    works: int


def merge_series_and_parallel(
    spans: Iterable[Span], terminals: Collection[str], builder: StructureBuilder, *, directed: bool
) -> list[Span]:
    """Return fewer spans that connect the terminals in the same way.

    Every node that is left, but for the terminals, has at least three neighbours.
    """
    kept: dict[tuple[str, str], int] = {}
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)

    def key(start: str, end: str) -> tuple[str, str]:
        """Return the pair of nodes under which a span is kept: sorted, unless it is directed."""
        return (start, end) if directed or start < end else (end, start)

    def add(start: str, end: str, works: int) -> None:
        """Keep a span, joined by an OR to any that is already between the same nodes."""
        beside = kept.get(key(start, end), works)
        kept[key(start, end)] = (
            works if beside == works else builder.gate(Gate("or", (beside, works)))
        )
        neighbours[start][end] = neighbours[end][start] = None

    for span in spans:
        if span.start != span.end:
            add(*span)
    waiting = list(neighbours)
    while waiting:
        node = waiting.pop()
        if node in terminals or len(neighbours[node]) > 2:
            continue
        around = neighbours.pop(node)
        for start, end in (permutations if directed else combinations)(around, 2):
            way = key(start, node), key(node, end)
            if all(step in kept for step in way):
                add(start, end, builder.gate(Gate("and", tuple(kept[step] for step in way))))
        for other in around:
            kept.pop(key(node, other), None)
            kept.pop(key(other, node), None)
            del neighbours[other][node]
        waiting += around
    return [Span(*ends, works) for ends, works in kept.items()]
