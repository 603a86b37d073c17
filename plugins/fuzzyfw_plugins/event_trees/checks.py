"""Whether the sequences of a tree overlap, or leave a gap."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

import numpy as np

from fuzzyfw.plugin import InputError, listing, warn
from fuzzyfw.reliability import DiagramSolver, Gate, Probabilities, Structure
from fuzzyfw_plugins.event_trees.tree import ParsedEventTree, Path

_NODE_LIMIT = 200_000
_MOST_NAMED = 5
_SHORT_PATH = 8
_WORDS = {True: "yes", False: "no", None: "any"}
_DOUBLE = "so a sum over them counts it twice"


def check_sequences(tree: ParsedEventTree) -> None:
    """Warn of sequences that overlap, and of cases that are in no sequence.

    Sequences called INITIATOR/NAME are checked together with those of the same initiator.
    """
    groups = defaultdict(list)
    for name in tree.sequences:
        groups[name.rpartition("/")[0]].append(name)
    for initiator, names in groups.items():
        of = f" of '{initiator}'" if initiator else ""
        if len({term.factors for name in names for term in tree.outputs[name]}) > 1:
            continue  # fractions share out the cases, which no formula shows
        if all(name in tree.paths for name in names):
            _check_paths(
                {name: tree.paths[name] for name in names}, [x for x, _ in tree.branches], of
            )
            continue
        try:
            _check_formulas(tree, names, of)
        except InputError:
            warn(f"the sequences{of} are too large to be checked for overlaps and gaps")


def _check_paths(sequences: Mapping[str, Sequence[Path]], branches: Sequence[str], of: str) -> None:
    """Warn of overlaps and gaps among sequences that are written as paths."""
    paths = [(name, path) for name, own in sequences.items() for path in own]
    overlaps = {
        (first, second): tuple(y if x is None else x for x, y in zip(a, b, strict=True))
        for (first, a), (second, b) in combinations(paths, 2)
        if first != second and not any({x, y} == {True, False} for x, y in zip(a, b, strict=True))
    }
    for (first, second), shared in list(overlaps.items())[:_MOST_NAMED]:
        path = _path_text(shared, branches)
        warn(f"'{first}' and '{second}' overlap: both take the path {path}, {_DOUBLE}")
    if len(overlaps) > _MOST_NAMED:
        warn(f"{len(overlaps) - _MOST_NAMED:,} more pairs of sequences{of} overlap")
    if gaps := _gaps([path for _, path in paths]):
        shown = gaps[: _MOST_NAMED if len(branches) <= _SHORT_PATH else 1]
        more = " and others" if len(gaps) > len(shown) else ""
        listed = ", ".join(_path_text(gap, branches) for gap in shown)
        warn(f"the paths{of} leave a gap: no sequence takes {listed}{more}")


def _gaps(paths: Sequence[Path]) -> list[Path]:
    """Return the first few paths that none of these covers."""
    gaps: list[Path] = []
    waiting: list[tuple[Path, Sequence[Path]]] = [((None,) * len(paths[0]), paths)]
    while waiting and len(gaps) <= _MOST_NAMED:
        taken, rest = waiting.pop()
        forks = [
            [i for i, state in enumerate(path) if state is not None and taken[i] is None]
            for path in rest
        ]
        if not rest:
            gaps.append(taken)
        elif all(forks):
            i = min(own[0] for own in forks)
            for state in (True, False):
                fitting = [path for path in rest if path[i] in (state, None)]
                waiting.append(((*taken[:i], state, *taken[i + 1 :]), fitting))
    return gaps


def _check_formulas(tree: ParsedEventTree, names: Sequence[str], of: str) -> None:
    """Warn of overlaps and gaps among sequences that are written as formulas."""
    gates = list(tree.structure.gates)

    def gate(connective: str, *arguments: int, k: int = 0) -> int:
        """Add a gate, and return its node."""
        gates.append(Gate(connective, arguments, k))
        return len(tree.structure.events) + len(gates) - 1

    def possible(node: int) -> bool:
        """Return whether a node can be true: whether it may be when every event has one half."""
        part = Structure(tree.structure.events, tuple(gates)).under(node)
        half = Probabilities(*np.full((2, len(part.events), 1), 0.5))
        solver = DiagramSolver(part, _NODE_LIMIT)
        solver.require_exact()
        return bool(solver.probability(half)[0])

    nodes = {x: gate("or", *(term.node for term in tree.outputs[x])) for x in names}
    if possible(gate("at_least", *nodes.values(), k=2)):
        others = {x: gate("or", *(nodes[y] for y in names if y != x)) for x in names}
        shared = [x for x in names if possible(gate("and", nodes[x], others[x]))]
        warn(f"the sequences {listing(shared)} overlap: one case can be in several, {_DOUBLE}")
    if possible(gate("and", tree.entry, gate("not", gate("or", *nodes.values())))):
        warn(f"the sequences{of} leave a gap: some cases are in none of them")


def _path_text(path: Path, branches: Sequence[str]) -> str:
    """Return a path as text for a message. A long one lists only the branches that it forks at."""
    if len(path) <= _SHORT_PATH:
        return f"[{', '.join(_WORDS[state] for state in path)}]"
    forks = zip(branches, path, strict=True)
    taken = [name if state else f"not {name}" for name, state in forks if state is not None]
    return f"[{', '.join(taken)}]"
