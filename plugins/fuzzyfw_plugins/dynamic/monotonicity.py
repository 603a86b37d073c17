"""The parameters with which the top always fails sooner, or always later.

Give each event a fixed amount of wear that it can take. A higher rate then makes that event fail
sooner in every history, and it remains to follow which way each node moves the next.
"""

from collections import defaultdict
from collections.abc import Iterator

from fuzzyfw.plugin import Component
from fuzzyfw_plugins.dynamic.tree import Nodes, claimants_of, of_kind, parents_of, under

_EITHER = 0


def known_signs(nodes: Nodes, top: int) -> dict[str, int]:
    """Return 1 for each parameter that the top's probability rises with, and -1 if it falls."""
    causes = defaultdict(list)
    for cause, effect, sign in _influences(nodes):
        causes[effect].append((cause, sign))
    signs: list[set[int]] = [set() for _ in nodes]
    unseen = [(top, 1), *((x, sign) for x in _irregular(nodes) for sign in (1, -1))]
    for effect, sign in unseen:
        if sign not in signs[effect]:
            signs[effect].add(sign)
            unseen += [(x, y) for x, factor in causes[effect] for y in _product(sign, factor)]
    found = defaultdict[str | None, set[int]](set)
    for node, own in zip(nodes, signs, strict=True):
        uses = [(node.dormancy, 1)]
        if isinstance(source := node.source, Component):
            uses += [
                (x, source.distribution.parameters[k].monotonicity or 0)
                for k, x in source.parameters.items()
            ]
        else:
            uses.append((source, 1))
        for name, direction in uses:
            found[name].update(x for sign in own for x in _product(sign, direction))
    return {name: max(x, default=1) for name, x in found.items() if name and len(x) < 2}


def _product(sign: int, factor: int) -> tuple[int, ...]:
    """Return the signs that can result when an influence of this sign passes through another."""
    return (1, -1) if factor == _EITHER else (sign * factor,)


def _influences(nodes: Nodes) -> Iterator[tuple[int, int, int]]:
    """Yield each cause, its effect, and the sign of the influence.

    The sign is 1 if an earlier cause makes the effect no later, -1 if no earlier, and 0 if either.
    """
    for x, (kind, children, *_) in enumerate(nodes):
        if kind == "fdep":
            yield from ((children[0], x, 1), (x, children[1], 1))
        elif kind == "seq":
            yield children[0], children[1], 1
        elif kind != "mutex":
            first = {"not": -1, "xor": _EITHER}.get(kind, 1)
            later = {"pand": _EITHER, "por": -1}.get(kind, first)
            yield from (
                (child, x, later if place else first) for place, child in enumerate(children)
            )
        for place in range(1, len(children)) if kind == "spare" else ():
            for woken in (y for y in under(nodes, children[place]) if nodes[y].kind == "event"):
                yield from ((earlier, woken, 1) for earlier in children[:place])


def _irregular(nodes: Nodes) -> list[int]:
    """Return the nodes whose influence has no known sign, as under a shared spare."""
    parents, claimants = parents_of(nodes), claimants_of(nodes)

    def is_private(unit: int) -> bool:
        """Return whether only the unit uses its parts, which stay dormant if it fails early."""
        inside = set(under(nodes, unit))
        users = ((x, parent) for x in inside - {unit} for parent in parents[x])
        return all(
            p in inside or (nodes[p].kind == "fdep" and x != nodes[p][1][0]) for x, p in users
        )

    def may_race(gate: int) -> bool:
        below = set(under(nodes, gate))
        dependents = below.intersection(nodes[x].children[1] for x in of_kind(nodes, "fdep"))
        return len(dependents | {x for x in below if isinstance(nodes[x].source, str)}) > 1

    def is_irregular(x: int) -> bool:
        kind, children = nodes[x][:2]
        if kind == "spare":
            shared = any(len(claimants[unit]) > 1 for unit in children)
            return shared or not all(map(is_private, children[1:]))
        if kind == "seq":
            return nodes[children[1]].kind != "event"
        return kind == "mutex" or (kind in ("pand", "por") and may_race(x))

    return under(nodes, *(y for x in filter(is_irregular, range(len(nodes))) for y in nodes[x][1]))
