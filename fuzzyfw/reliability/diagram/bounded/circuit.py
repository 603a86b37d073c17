"""A module as two-input AND gates and negations, in batches that can be built together."""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.bounded.pruning import Edges, NodeStore
from fuzzyfw.reliability.diagram.graph import FALSE, TRUE, Graph
from fuzzyfw.reliability.diagram.modules import Module


class Circuit:
    """A module rewritten as two-input AND gates and negations.

    Its literals are those of a `Graph` whose events are the module's inputs, in the given order.
    """

    def __init__(self, module: Module, order: Sequence[int]) -> None:
        """Rewrite the module's gates, and group them into batches of equal depth."""
        self.order = order
        graph = Graph(len(order))
        own = {number: 2 * place for place, number in enumerate(order, 1)}
        first = {number: place for place, number in enumerate(order)}
        for number, (kind, arguments, k) in module.gates.items():
            # Neighbours in the order are joined first, which keeps their diagrams small.
            ranked = sorted(arguments, key=lambda literal: first[literal >> 1])
            first[number] = first[ranked[0] >> 1]
            own[number] = _add_as_two_input_gates(
                graph, kind, [own[x >> 1] ^ x & 1 for x in ranked], k
            )
        self.top = graph.top = own[module.top]
        self.literals = 2 * len(graph.nodes)
        depths, uses = [0] * len(graph.nodes), graph.uses()
        rows: dict[int, list[tuple[int, ...]]] = {}
        for number, node in enumerate(graph.nodes):
            if node.arguments and uses[number]:
                depths[number] = 1 + max(depths[literal >> 1] for literal in node.arguments)
                rows.setdefault(depths[number], []).append((2 * number, *node.arguments))
        self._batches = [np.array(rows[depth]).T for depth in sorted(rows)]

    def error_weights(self, upper: Array) -> Array:
        """Return, for each node, an estimate of how far an error in it moves the top.

        `upper` holds an upper bound on the probability of each literal.
        """
        mass = np.zeros(self.literals // 2)
        mass[self.top >> 1] = 1
        for gates, a, b in reversed(self._batches):
            own = mass[gates >> 1] = np.minimum(mass[gates >> 1], 1)
            np.add.at(mass, a >> 1, own * upper[b])
            np.add.at(mass, b >> 1, own * upper[a])
        return mass

    def build_supersets(
        self, store: NodeStore, mass: Array, tolerance: float, task: str = ""
    ) -> Edges:
        """Return, for each literal, a diagram of a superset of the states in which it is true.

        The negation of that diagram is a subset for the opposite literal.
        """
        upper = np.full(self.literals, TRUE)
        upper[FALSE] = FALSE
        inputs = np.arange(2, 2 * len(self.order) + 2, 2)
        upper[inputs], upper[inputs ^ 1] = store.variables, store.variables ^ 1
        for done, (gates, a, b) in enumerate(self._batches):
            if task:
                progress(task, done, len(self._batches))
            a, b = (np.concatenate([upper[x ^ 1] ^ 1, upper[x]]) for x in (a, b))
            sides, masses = np.repeat([0, 1], len(gates)), np.tile(mass[gates >> 1], 2)
            subsets, upper[gates] = store.conjoin(a, b, sides, masses, tolerance).reshape(2, -1)
            upper[gates ^ 1] = subsets ^ 1
        return upper


def _add_as_two_input_gates(graph: Graph, kind: str, literals: list[int], k: int) -> int:
    """Add a gate of any kind to the graph as two-input gates, and return its literal."""
    if kind == "at_least":
        enough = [TRUE] + [FALSE] * k
        for place, literal in enumerate(reversed(literals)):
            for need in range(min(k, place + 1), max(0, k - len(literals) + place), -1):
                with_it = graph.all_of([literal, enough[need - 1]])
                enough[need] = graph.any_of([with_it, enough[need]])
        return enough[k]
    if len(literals) == 1:
        return literals[0]
    half = len(literals) // 2
    a, b = (
        _add_as_two_input_gates(graph, kind, part, k) for part in (literals[:half], literals[half:])
    )
    if kind == "xor":
        return graph.any_of([graph.all_of([a, b ^ 1]), graph.all_of([a ^ 1, b])])
    return graph.all_of([a, b]) if kind == "and" else graph.any_of([a, b])
