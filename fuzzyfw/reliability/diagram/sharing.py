"""Several tops over one set of gates, with each module that they have in common built once.

The modules of the whole structure are shared as they stand. What is left above them is simplified
and split anew for each top, because events that tie two tops together may be independent in one.
"""

from collections.abc import Sequence

from fuzzyfw.core.graphs import reachable
from fuzzyfw.reliability.diagram.graph import TRUE, Graph, GraphNode
from fuzzyfw.reliability.diagram.modules import Module, find_modules
from fuzzyfw.reliability.diagram.simplify import simplify


def modules_of_each_top(joint: Module, first: int) -> tuple[list[Module], list[int]]:
    """Return the distinct modules that replace `joint`, and the literal of each top.

    The new modules are numbered from `first`.
    """
    distinct: dict[tuple[GraphNode, ...], Module] = {}
    literals = {}
    tops = joint.gates[joint.top].arguments
    for top in dict.fromkeys(literal >> 1 for literal in tops):
        graph, inputs = _graph_under(joint, top)
        nodes, root = simplify(graph).with_ors_restored()
        numbers = dict(enumerate([0, *inputs]))
        for module in find_modules(nodes, root >> 1):
            # Inner gates count down from -1, so that equal modules of two tops look the same.
            numbers |= {gate: ~place for place, gate in enumerate(module.gates)}
            gates = tuple(
                GraphNode(kind, _renumber(arguments, numbers), k)
                for kind, arguments, k in module.gates.values()
            )
            if gates not in distinct:
                keys = [*range(-1, -len(gates), -1), first + len(distinct)]
                own = [numbers[number] for number in module.inputs]
                distinct[gates] = Module(dict(zip(keys, gates, strict=True)), own)
            numbers[module.top] = distinct[gates].top
        [literals[top]] = _renumber([root], numbers)
    return list(distinct.values()), [literals[literal >> 1] ^ (literal & 1) for literal in tops]


def _graph_under(joint: Module, top: int) -> tuple[Graph, list[int]]:
    """Return the graph of one node, and the inputs of `joint` that are its events."""
    seen = reachable([top], lambda node: joint.arguments_by_gate.get(node, ()))
    inputs = sorted(seen - joint.gates.keys() - {0})
    graph = Graph(len(inputs))
    literals = {0: TRUE} | {number: 2 * event for event, number in enumerate(inputs, 1)}
    for number in sorted(seen & joint.gates.keys()):
        kind, arguments, k = joint.gates[number]
        literals[number] = graph.gate(kind, [literals[x >> 1] ^ (x & 1) for x in arguments], k)
    graph.top = literals[top]
    return graph, inputs


def _renumber(literals: Sequence[int], numbers: dict[int, int]) -> tuple[int, ...]:
    """Return the literals with each node's number replaced by its new one."""
    return tuple([2 * numbers[literal >> 1] + (literal & 1) for literal in literals])
