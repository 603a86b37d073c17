"""Splitting a tree into independent dynamic modules, and a static structure over them."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Component, InputError, post_order
from fuzzyfw.reliability import Gate, Structure, StructureBuilder
from fuzzyfw_plugins.dynamic.tree import (
    DYNAMIC_GATES,
    RESTRICTIONS,
    Nodes,
    TreeNode,
    of_kind,
    parents_of,
    under,
)


class Module(NamedTuple):
    """Nodes that bear on the rest of the tree only through the one numbered `top`."""

    nodes: tuple[TreeNode, ...]
    top: int

    @property
    def shape(self) -> tuple[object, ...]:
        """A key that is equal for modules that differ only in their names and numbers."""
        return (self.top, *(node[:4] for node in self.nodes))


class Decomposition(NamedTuple):
    """A static structure, whose events are first the plain `events` and then the `modules`."""

    structure: Structure
    events: list[TreeNode]
    modules: list[Module]


def decompose(written: Nodes, top: int) -> Decomposition:
    """Return the tree as independent dynamic modules under a static structure."""
    clusters = _clusters(written)
    nodes, top = _without_static_dependencies(written, top, clusters)
    modules = _modules(nodes, top, clusters)
    order = post_order([top], lambda x: () if x in modules else nodes[x].children)
    events = [x for x in order if x not in modules and nodes[x].kind == "event"]
    roots = [x for x in order if x in modules]
    builder = StructureBuilder()
    numbers = {x: builder.event(nodes[x].name or f"#{x}") for x in (*events, *roots)}
    for x in (x for x in order if x not in numbers):
        children = tuple(numbers[child] for child in nodes[x].children)
        numbers[x] = builder.gate(Gate(nodes[x].kind, children, nodes[x].k))
    extracted = [_extract(nodes, x, modules[x]) for x in roots]
    return Decomposition(builder.build(numbers[top]), [nodes[x] for x in events], extracted)


def whole_module(nodes: Nodes, top: int) -> Module:
    """Return the whole tree as one module, or raise InputError if it cannot be one."""
    return _extract(nodes, top, (1 << len(nodes)) - 1)


def events_in_order(nodes: Nodes) -> list[TreeNode]:
    """Return the events whose time of failure matters, and not only whether they have failed."""
    return [nodes[x] for x in sorted(_clusters(nodes)) if nodes[x].kind == "event"]


def _clusters(nodes: Nodes) -> dict[int, int]:
    """Return a bit mask of the nodes coupled with each node whose time of failure matters."""
    parents = parents_of(nodes)

    def causes(x: int) -> list[int]:
        dependencies = (p for p in parents[x] if nodes[p].kind == "fdep")
        return [*nodes[x].children, *(p for p in dependencies if nodes[p].children[1] == x)]

    phased = [x for x in of_kind(nodes, "event") if nodes[x].k > 1]
    timed = set(post_order([*of_kind(nodes, *DYNAMIC_GATES, *RESTRICTIONS), *phased], causes))
    clusters: dict[int, int] = {}
    for start in (x for x in timed if x not in clusters):
        members = post_order([start], lambda x: timed.intersection([*causes(x), *parents[x]]))
        clusters |= dict.fromkeys(members, sum(1 << x for x in members))
    return clusters


def _without_static_dependencies(
    written: Nodes, top: int, clusters: dict[int, int]
) -> tuple[list[TreeNode], int]:
    """Return the nodes and the top, with each dependency outside the clusters made an OR gate.

    Dependencies may run in circles. Those are unrolled until every failure has gone all round.
    """
    nodes = list(written)
    known: dict[TreeNode, int] = {}
    dependencies: dict[int, list[int]] = {}
    for x in (x for x in of_kind(nodes, "fdep") if x not in clusters):
        trigger, dependent = nodes[x].children
        for below in under(written, trigger):
            _require_coherent(nodes[below], "under a trigger")
        dependencies.setdefault(dependent, []).append(x)
        if nodes[x].source:
            nodes.append(TreeNode("event", k=1, source=nodes[x].source))
        nodes[x] = TreeNode("and", (trigger, len(nodes) - 1) if nodes[x].source else (trigger,))

    def inputs(x: int) -> Iterable[int]:
        return () if x in clusters else dependencies.get(x, nodes[x].children)

    def gate(kind: str, children: list[int], k: int = 0, name: str = "") -> int:
        if kind in ("and", "or") and len(set(children)) == 1:
            return children[0]
        node = TreeNode(kind, tuple(children), k, name=name)
        if known.setdefault(node, len(nodes)) == len(nodes):
            nodes.append(node)
        return known[node]

    order = post_order([top], inputs)
    rank = {x: index for index, x in enumerate(order)}
    circles = {y for x in order for y in inputs(x) if rank[y] >= rank[x]}
    now = dict.fromkeys(circles, gate("or", []))
    for _ in range(len(circles) + 1):
        for x in order:
            node, children = nodes[x], [now[y] for y in inputs(x)]
            if x in clusters:
                now[x] = x
            elif node.kind == "event":
                now[x] = gate("or", [x, *children] if node.source else children)
            else:
                now[x] = gate(node.kind, children, node.k, node.name)
    return nodes, now[top]


def _modules(nodes: list[TreeNode], top: int, clusters: dict[int, int]) -> dict[int, int]:
    """Return the bit mask of each smallest independent subtree around a cluster, by its top.

    An AND or an OR gives only the children that are coupled to a module, under a new gate.
    """

    def children(x: int) -> tuple[int, ...]:
        return () if x in clusters else nodes[x].children

    _flatten(nodes, post_order([top], children), clusters)
    order = post_order([top], children)
    users = defaultdict[int, int](int)
    for user, child in ((x, y) for x in order for y in children(x)):
        users[child] |= 1 << user
    inside: dict[int, int] = {}  # all that a node depends on
    readers: dict[int, int] = {}  # all that use any of that, save those that use only the node
    modules: dict[int, int] = {}
    unclosed: set[int] = set()

    def split(x: int) -> bool:
        """Make a module of each independent group of children. Return whether any is not one."""
        left_open = False
        for group, mask in _groups(children(x), inside):
            if unclosed.isdisjoint(group):
                continue
            if _union(readers[y] | users[y] for y in group) & ~(mask | 1 << x):
                left_open = True
                continue
            modules[len(nodes)] = mask | 1 << len(nodes)
            inside[x] |= 1 << len(nodes)
            rest = [y for y in children(x) if y not in group]
            nodes.append(nodes[x]._replace(children=tuple(group)))
            nodes[x] = nodes[x]._replace(children=(*rest, len(nodes) - 1))
        return left_open

    for x in order:
        if x in clusters:
            inside[x] = clusters[x]
            readers[x] = _union(users[y] for y in _members(clusters[x]) if y != x)
        else:
            inside[x] = _union(inside[y] for y in children(x)) | 1 << x
            readers[x] = _union(readers[y] | users[y] for y in children(x))
        if x not in clusters and unclosed.isdisjoint(children(x)):
            continue
        splits = x not in clusters and nodes[x].kind in ("and", "or")
        still_open = not splits or split(x)
        if still_open and readers[x] & ~inside[x]:
            unclosed.add(x)
        elif still_open:
            modules[x] = inside[x]
    return modules


def _flatten(nodes: list[TreeNode], order: list[int], clusters: dict[int, int]) -> None:
    """Merge an OR into the one OR that uses it, and an AND likewise, to keep modules small."""
    static = [x for x in order if x not in clusters]
    uses = Counter(child for x in static for child in nodes[x].children)
    for x in (x for x in reversed(static) if nodes[x].kind in ("and", "or") and uses[x] >= 0):
        kept, unseen = [], list(reversed(nodes[x].children))
        while unseen:
            y = unseen.pop()
            if uses[y] == 1 and y not in clusters and nodes[y].kind == nodes[x].kind:
                unseen += reversed(nodes[y].children)
                uses[y] = -1
            else:
                kept.append(y)
        nodes[x] = nodes[x]._replace(children=tuple(dict.fromkeys(kept)))


def _groups(children: Iterable[int], inside: dict[int, int]) -> list[tuple[list[int], int]]:
    """Return the children in groups that share no node, each with the bit mask of its nodes."""
    groups: list[tuple[list[int], int]] = []
    for child in children:
        joined = [group for group in groups if group[1] & inside[child]]
        groups = [group for group in groups if not group[1] & inside[child]]
        members = [x for group, _ in joined for x in group]
        groups.append(([*members, child], _union(mask for _, mask in joined) | inside[child]))
    return groups


def _extract(nodes: Nodes, top: int, mask: int) -> Module:
    """Return the module of the nodes in `mask`, numbered afresh.

    An event with a fixed probability becomes the dependent of a trigger that has always failed.
    """
    numbers = {x: index for index, x in enumerate(under(nodes, top, *_members(mask)))}
    local = [
        nodes[x]._replace(children=tuple(numbers[y] for y in nodes[x].children)) for x in numbers
    ]
    for index, node in enumerate(local[:]):
        _require_coherent(node, "in a dynamic module")
        if node.kind == "event" and isinstance(node.source, str) and node.k == 1:
            local[index] = node._replace(source=None, name="")
            dependency = TreeNode("fdep", (len(local), index), name=node.name, source=node.source)
            local += [TreeNode("and"), dependency]
        elif node.kind == "event" and node.source:
            _require_exponential(node)
    return Module(tuple(local), numbers[top])


def _require_coherent(node: TreeNode, where: str) -> None:
    if node.kind in ("not", "xor"):
        cause = f"the {node.kind.upper()} gate {node} stands {where}, where failures must be final"
        hint = (
            "Use it only above the dynamic gates, and above all gates that share a spare, an "
            "event or a dependency with them. For and(a, not(b)), subtract the probability of "
            "and(a, b) from that of a."
        )
        raise InputError(cause, hint, at=node.at)


def _require_exponential(event: TreeNode) -> None:
    source = event.source
    if isinstance(source, str):
        raise InputError(f"{event} has phases, but no rate", "Give it a `rate`.", at=event.at)
    if source and not _has_constant_rate(source):
        raise InputError(
            f"{event} is in a dynamic module, which needs constant rates and no repair, "
            f"but its lifetime is {source.distribution.name}",
            "Give it just a `rate`, with `model.phases` if it wears out in stages.",
            at=event.at,
        )


def _has_constant_rate(component: Component) -> bool:
    """Return whether a lifetime is exponential in its `rate`, as tried over 24 decades."""
    if component.base.parameters.keys() != {"rate"}:
        return False
    rates = 10.0 ** np.arange(-12, 13, 2)
    times = 2 * rates[:, None]
    failed = Component(component.base, {"rate": "rate"}).condition({"rate": rates}, times).failed
    return np.allclose(failed, -np.expm1(-rates * times), rtol=1e-9, atol=1e-15)


def _union(masks: Iterable[int]) -> int:
    return reduce(or_, masks, 0)


def _members(mask: int) -> Iterator[int]:
    """Yield the position of each bit that is set."""
    while mask:
        yield (mask & -mask).bit_length() - 1
        mask &= mask - 1
