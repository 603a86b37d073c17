"""Which dependencies may give another outcome if they act in another order."""

import numpy as np

from fuzzyfw.plugin import post_order
from fuzzyfw_plugins.dynamic.semantics import Flags
from fuzzyfw_plugins.dynamic.tree import (
    RESTRICTIONS,
    Nodes,
    claimants_of,
    of_kind,
    parents_of,
)


def conflicts(nodes: Nodes) -> Flags:
    """Return, as `[i, j]`, whether the order of dependencies i and j can matter.

    That includes any dependency that j sets off.

    A dependency that conflicts with none that is pending may act first, with no loss.
    """
    dependencies, parents, claimants = (
        of_kind(nodes, "fdep"),
        parents_of(nodes),
        claimants_of(nodes),
    )
    # What each node, once its inputs change, competes for or is sensitive to.
    stakes = {x: [x] for x in of_kind(nodes, "pand", "por", *RESTRICTIONS)}
    for gate in of_kind(nodes, "spare"):
        units = nodes[gate].children
        if any(len(claimants[x]) > 1 or (x != units[0] and nodes[x].children) for x in units):
            stakes[gate] = [other for unit in units for other in claimants[unit]]
    touched = np.zeros((len(dependencies), len(nodes)), np.float32)
    for row, dependency in enumerate(dependencies):
        start = nodes[dependency].children[1]
        for x in post_order([start], lambda x: _affected_parents(x, nodes, parents)):
            touched[row, stakes.get(x, [])] = 1
            touched[row, x] = touched[row, x] or nodes[x].kind == "fdep"
    sets_off = touched[:, dependencies] + np.eye(len(dependencies), dtype=np.float32)
    for _ in range(len(dependencies).bit_length()):
        sets_off = np.minimum(sets_off @ sets_off, 1)
    touched[:, dependencies] = 0
    dependents = np.array([nodes[x].children[1] for x in dependencies])
    direct = (touched @ touched.T > 0) & (dependents != dependents[:, None])
    return np.asarray((direct @ sets_off.T > 0) & ~np.eye(len(dependencies), dtype=bool))


def _affected_parents(x: int, nodes: Nodes, parents: list[list[int]]) -> list[int]:
    """Return the gates and constraints whose state can change when node `x` fails."""
    return [p for p in parents[x] if nodes[p].kind != "fdep" or nodes[p].children[0] == x]
