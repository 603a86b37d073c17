"""What the report draws of an event tree."""

from collections.abc import Sequence

from fuzzyfw.reliability import EventTreeDrawing, Gate, Structure, TreeDrawing
from fuzzyfw_plugins.event_trees.tree import ParsedEventTree, Path

_MOST_EVENTS_DRAWN = 200
"""A larger model's fault trees would bury the report."""


def drawings_of(tree: ParsedEventTree) -> Sequence[EventTreeDrawing | TreeDrawing]:
    """Return the drawing of the event tree, and one of its fault trees if they are small."""
    structure = tree.structure
    forks = {node: index for index, (_, node) in enumerate(tree.branches)}
    names = [name for name, _ in tree.branches]
    rows: list[tuple[str, dict[int, bool]]] = []
    for name in tree.sequences:
        if name in tree.paths:
            rows += [(name, _states_by_branch(path)) for path in tree.paths[name]]
            continue
        for term in tree.outputs[name]:
            for states in _paths_of(structure, _gate(structure, term.node).arguments[1]):
                for node in (node for node in states if node not in forks):
                    forks[node] = len(names)
                    names.append(_name(structure, node) or f"formula of {name}")
                rows.append((name, {forks[node]: state for node, state in states.items()}))
    paths = [(name, tuple(map(states.get, range(len(names))))) for name, states in rows]
    start = tree.initiator[0] if tree.initiator else tree.frequency or "start"
    knot = [tree.initiator[1]] if tree.initiator else []
    causes = structure.under(knot[0]) if knot else None
    found: list[EventTreeDrawing | TreeDrawing] = [EventTreeDrawing(start, names, paths, causes)]
    if len(structure.events) <= _MOST_EVENTS_DRAWN:
        nodes = [*knot, *forks]
        tops = {_name(structure, x) or "formula": x for x in nodes if _gate(structure, x).arguments}
        if tops:
            gates = structure.under(tops)
            found.append(TreeDrawing(gates, [tree.sources[event] for event in gates.events]))
    return found


def _states_by_branch(path: Path) -> dict[int, bool]:
    """Return a path's state at each branch at which it forks, by the branch's index."""
    return {index: state for index, state in enumerate(path) if state is not None}


def _paths_of(structure: Structure, node: int) -> list[dict[int, bool]]:
    """Return the paths of a formula such as or(and(a, not(b)), c), each as states by node."""
    paths = []
    for path in _arguments(structure, node, "or"):
        states = {}
        for part in _arguments(structure, path, "and"):
            gate = _gate(structure, part)
            negated = gate.connective == "not" and not gate.name
            states[gate.arguments[0] if negated else part] = not negated
        paths.append(states)
    return paths


def _arguments(structure: Structure, node: int, connective: str) -> Sequence[int]:
    """Return the node's arguments if it is an unnamed gate of this kind, and else the node."""
    gate = _gate(structure, node)
    return gate.arguments if gate.connective == connective and not gate.name else [node]


def _gate(structure: Structure, node: int) -> Gate:
    """Return the gate of a node. For an event, it has the event's name and no connective."""
    count = len(structure.events)
    return (
        structure.gates[node - count] if node >= count else Gate("", (), 0, structure.events[node])
    )


def _name(structure: Structure, node: int) -> str:
    """Return the name of an event or a gate, which is empty for a nested gate."""
    return _gate(structure, node).name
