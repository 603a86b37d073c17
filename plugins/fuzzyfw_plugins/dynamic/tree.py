"""A dynamic fault tree as a list of nodes, each after its children."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from fuzzyfw.plugin import Component, KeyPath, post_order

DYNAMIC_GATES = ("pand", "por", "spare")
RESTRICTIONS = ("seq", "mutex")
CONSTRAINTS = ("fdep", *RESTRICTIONS)


class TreeNode(NamedTuple):
    """An event, a gate or a constraint.

    A constraint has two children: the trigger and the dependent, the earlier and the later, or two
    that exclude each other. `k` is a gate's votes or an event's phases. A `standby` event or spare
    gate is dormant until it is claimed. `source` is an event's lifetime, or the parameter that is
    the probability of an event or a dependency. An event with no source fails only as a dependent.
    """

    kind: str
    children: tuple[int, ...] = ()
    k: int = 0
    standby: bool = False
    name: str = ""
    source: Component | str | None = None
    dormancy: str | None = None

    @property
    def at(self) -> KeyPath:
        if self.kind == "event":
            return ("inputs", self.name)
        return ("model", "gates", self.name) if self.name else ("model",)

    def __str__(self) -> str:
        return f"'{self.name}'" if self.name else f"{self.kind}(...)"


Nodes: TypeAlias = Sequence[TreeNode]


def of_kind(nodes: Nodes, *kinds: str) -> list[int]:
    """Return the numbers of the nodes of these kinds."""
    return [index for index, node in enumerate(nodes) if node.kind in kinds]


def parents_of(nodes: Nodes) -> list[list[int]]:
    """Return for each node the numbers of the gates and constraints that use it."""
    parents: list[list[int]] = [[] for _ in nodes]
    for index, node in enumerate(nodes):
        for child in node.children:
            parents[child].append(index)
    return parents


def under(nodes: Nodes, *roots: int) -> list[int]:
    """Return the roots and all their descendants, each after its children."""
    return post_order(roots, lambda index: nodes[index].children)


def spare_module(nodes: Nodes, root: int) -> list[int]:
    """Return the events and spare gates that become active together with `root`."""
    reached = post_order([root], lambda x: () if nodes[x].kind == "spare" else nodes[x].children)
    return [index for index in reached if nodes[index].kind in ("event", "spare")]


def claimants_of(nodes: Nodes) -> dict[int, list[int]]:
    """Return for each unit of a spare gate the spare gates that list it."""
    claimants: dict[int, list[int]] = {}
    for gate in of_kind(nodes, "spare"):
        for child in nodes[gate].children:
            claimants.setdefault(child, []).append(gate)
    return claimants
