"""Whether working links join two nodes, as a structure of AND and OR gates.

Links are decided one at a time. All that matters of those decided is which nodes of the frontier
can reach which, so alike states merge, and a grid costs its width rather than its many paths.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, partial
from typing import NamedTuple, TypeAlias

from fuzzyfw.plugin import InputError, listing, progress, warn
from fuzzyfw.reliability import Gate, Structure, StructureBuilder
from fuzzyfw_plugins.boolean.reduction import Span, merge_series_and_parallel

MOST_STATES = 300_000
_JOINED, _CUT = -1, -2

_Reach: TypeAlias = frozenset[tuple[str, str]]
"""The pairs (a, b) such that working links lead from a to b."""
_Layer: TypeAlias = list[tuple[int, int]]
"""For each state, the next layer's state if the link fails and if it works."""


class Edge(NamedTuple):
    """A link between two nodes, and the name of the event that it works."""

    start: str
    end: str
    event: str


def connection_structure(
    edges: Sequence[Edge], source: str, sink: str, *, directed: bool
) -> Structure:
    """Return the structure whose top is true if working links lead from the source to the sink."""
    builder = StructureBuilder()
    events = {name: builder.event(name) for name in dict.fromkeys(edge.event for edge in edges)}
    spans = (Span(start, end, events[event]) for start, end, event in edges)
    ordered = _sweep_order(
        source, merge_series_and_parallel(spans, (source, sink), builder, directed=directed)
    )
    choice = cache(partial(_branch_on_link, builder))
    nodes = [_CUT]
    for edge, layer in zip(
        ordered[::-1], _state_transitions(ordered, source, sink, directed)[::-1], strict=True
    ):
        below = [*nodes, _CUT, _JOINED]
        nodes = [choice(edge.works, below[fails], below[works]) for fails, works in layer]
    if nodes[0] == _CUT:
        raise InputError(f"no path leads from '{source}' to '{sink}'", "Check the nodes' names.")
    structure = builder.build(nodes[0])
    if idle := sorted({edge.event for edge in edges} - set(structure.events)):
        warn(f"no path from the source to the sink needs {listing(idle)}")
    if shared := _shared_events(edges):
        warn(f"links that name one input are one component, and fail together: {listing(shared)}")
    return structure


def _shared_events(edges: Sequence[Edge]) -> list[str]:
    """Return the events that stand for more than one link.

    A link that is written once in each direction counts as one.
    """
    uses = defaultdict(list)
    for start, end, event in edges:
        uses[event].append((start, end))
    return [event for event, (first, *rest) in uses.items() if rest not in ([], [first[::-1]])]


def _branch_on_link(builder: StructureBuilder, link: int, if_failed: int, if_working: int) -> int:
    """Return the node that is `if_working` where the link works, and else `if_failed`.

    A working link never does harm, so no NOT is needed.
    """
    if if_failed == if_working:
        return if_failed
    with_link = link if if_working == _JOINED else builder.gate(Gate("and", (link, if_working)))
    return with_link if if_failed == _CUT else builder.gate(Gate("or", (with_link, if_failed)))


def _sweep_order(source: str, edges: Sequence[Span]) -> list[Span]:
    """Return the links that the source may use, in an order that keeps the frontier narrow."""
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for start, end, _ in edges:
        neighbours[start][end] = neighbours[end][start] = None
    rank: dict[str, int] = {}
    waiting = {node: len(others) for node, others in neighbours.items()}  # unranked neighbours
    candidates = {source: None}

    def growth(node: str) -> int:
        """Return by how many nodes the frontier grows if this node is taken next."""
        closed = sum(other in rank and waiting[other] == 1 for other in neighbours[node])
        return (waiting.get(node, 0) > 0) - closed

    while candidates:
        node = min(candidates, key=growth)
        rank[node] = len(rank)
        candidates |= {other: None for other in neighbours[node] if other not in rank}
        del candidates[node]
        for other in neighbours[node]:
            waiting[other] -= 1
    usable = [edge for edge in edges if edge.start in rank]
    return sorted(usable, key=lambda edge: sorted((rank[edge.start], rank[edge.end]), reverse=True))


def _state_transitions(
    edges: Sequence[Span], source: str, sink: str, directed: bool
) -> list[_Layer]:
    """Return, for each link in turn, the state to which each state goes if it fails or works."""
    last_use = {node: index for index, edge in enumerate(edges) for node in edge[:2]}
    layers: list[_Layer] = []
    states: dict[_Reach, int] = {frozenset(): 0}
    total = 0
    for index, (start, end, _) in enumerate(edges):
        progress("sweeping the network", index + 1, len(edges))
        arcs = [(start, end)] if directed else [(start, end), (end, start)]
        settle = partial(
            _state_after_link, source=source, sink=sink, last_use=last_use, index=index
        )
        outcomes = [(settle(reach), settle(_with_arcs(reach, arcs))) for reach in states]
        states = {}
        numbers = [
            [x if isinstance(x, int) else states.setdefault(x, len(states)) for x in pair]
            for pair in outcomes
        ]
        layers.append([(fails, works) for fails, works in numbers])
        total += len(states)
        if total > MOST_STATES:
            cause = f"the network is too tangled: it is over the limit of {MOST_STATES:,} states"
            raise InputError(cause, "Leave out the least important cross links, or split it.")
    return layers


def _with_arcs(reach: _Reach, arcs: Sequence[tuple[str, str]]) -> _Reach:
    """Return which nodes reach which once these arcs are added."""
    for start, end in arcs:
        before = [start, *(a for a, b in reach if b == start)]
        after = [end, *(b for a, b in reach if a == end)]
        reach |= {(a, b) for a in before for b in after if a != b}
    return reach


def _state_after_link(
    reach: _Reach, source: str, sink: str, last_use: dict[str, int], index: int
) -> _Reach | int:
    """Return _JOINED or _CUT if the links up to `index` decide it, or else what still matters.

    That is the part of `reach` that later links can make use of.
    """
    if (source, sink) in reach:
        return _JOINED
    fed = {source, *(b for a, b in reach if a == source)}
    draining = {sink, *(a for a, b in reach if b == sink)}
    if any(all(last_use.get(node, -1) <= index for node in side) for side in (fed, draining)):
        return _CUT
    return frozenset(
        (a, b)
        for a, b in reach
        if (a == source and last_use[b] > index)
        or (b == sink and last_use[a] > index)
        or (b not in fed and a not in draining and last_use[a] > index and last_use[b] > index)
    )
