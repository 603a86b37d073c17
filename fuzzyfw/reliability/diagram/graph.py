"""A structure in the form that is easiest to rewrite.

A literal is twice a node's number, plus one if negated. Node 0 is the constant true, and the
events follow. NOT is a literal's low bit and OR is a negated AND, so one rule serves both.
"""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

from fuzzyfw.reliability.structure import Structure

TRUE, FALSE = 0, 1


class GraphNode(NamedTuple):
    """An event, or a gate over literals. The kind `tops` only holds several tops together."""

    kind: Literal["event", "and", "or", "xor", "at_least", "tops"]
    arguments: tuple[int, ...] = ()
    k: int = 0


class Graph:
    """Nodes, each after its arguments. Equal gates are one node, and constants fold away."""

    def __init__(self, events: int) -> None:
        """Start with the constant true and so many events, and no gates."""
        self.events = events
        self.nodes = [GraphNode("event")] * (events + 1)
        self.top = TRUE
        self._known: dict[object, int] = {}

    @classmethod
    def from_structure(cls, structure: Structure) -> "Graph":
        """Return the graph of a structure."""
        graph = cls(len(structure.events))
        literals = graph.event_literals()[1:]
        for connective, arguments, k, _ in structure.gates:
            literals.append(graph.gate(connective, [literals[node] for node in arguments], k))
        tops = [literals[node] for node in structure.top_nodes]
        graph.top = graph.gate("tops", tops) if structure.tops else tops[0]
        return graph

    def event_literals(self) -> list[int]:
        """Return the literals of the constant and the events, which every rewriting keeps."""
        return list(range(0, 2 * self.events + 1, 2))

    def gate(self, kind: str, literals: Sequence[int], k: int = 0) -> int:
        """Return the literal of a gate of this kind, which is added if it is new."""
        match kind:
            case "and":
                return self.all_of(literals)
            case "or":
                return self.any_of(literals)
            case "not":
                return literals[0] ^ 1
            case "xor":
                return self._xor_of(literals)
            case "at_least":
                return self._at_least(k, literals)
            case "tops":
                return self._add(GraphNode("tops", tuple(literals)))
        raise ValueError(f"a decision diagram has no rule for the gate '{kind}'")

    def all_of(self, literals: Iterable[int]) -> int:
        """Return the literal of the AND of these literals, which is added if it is new."""
        distinct = dict.fromkeys(literals)
        distinct.pop(TRUE, None)
        if FALSE in distinct or any(literal ^ 1 in distinct for literal in distinct):
            return FALSE
        if len(distinct) < 2:
            return next(iter(distinct), TRUE)
        return self._add(GraphNode("and", tuple(distinct)))

    def any_of(self, literals: Iterable[int]) -> int:
        """Return the literal of the OR of these literals, which is added if it is new."""
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def _xor_of(self, literals: Sequence[int]) -> int:
        """Return the literal that is true if an odd number of these literals are."""
        unpaired: set[int] = set()
        negated = 0
        for literal in literals:
            unpaired ^= {literal & ~1}
            negated ^= literal & 1
        negated ^= TRUE in unpaired
        whole, *others = sorted(unpaired - {TRUE}) or [FALSE]
        for other in others:  # in pairs, which may be modules, whose ranges are exact
            whole = self._add(GraphNode("xor", (whole, other)))
        return whole ^ negated

    def _at_least(self, k: int, literals: Sequence[int]) -> int:
        """Return the literal that is true if at least `k` of these literals are."""
        k -= literals.count(TRUE)
        rest = tuple(literal for literal in literals if literal > FALSE)
        if not 0 < k <= len(rest):
            return TRUE if k <= 0 else FALSE
        if k == 1:
            return self.any_of(rest)
        return self.all_of(rest) if k == len(rest) else self._add(GraphNode("at_least", rest, k))

    def _add(self, node: GraphNode) -> int:
        """Return the literal of a node, and add the node unless an equal one exists."""
        fresh = 2 * len(self.nodes)
        literal = self._known.setdefault((node.kind, node.k, *sorted(node.arguments)), fresh)
        if literal == fresh:
            self.nodes.append(node)
        return literal

    def uses(self) -> list[int]:
        """Return how often each node is an argument under the top. The top counts once."""
        uses = [0] * len(self.nodes)
        uses[self.top >> 1] = 1
        for number in range(self.top >> 1, self.events, -1):
            if uses[number]:
                for literal in self.nodes[number].arguments:
                    uses[literal >> 1] += 1
        return uses

    def with_ors_restored(self) -> tuple[list[GraphNode], int]:
        """Return the nodes and the top, with each gate negated that is true while no event is.

        This brings back the ORs, and leaves a negation only where the structure needs one.
        """
        nodes, turned = self.nodes[: self.events + 1], [0] * (self.events + 1)
        for kind, old, k in self.nodes[self.events + 1 :]:
            arguments = [literal ^ turned[literal >> 1] for literal in old]
            true_at_rest = sum([literal & 1 for literal in arguments])
            if kind == "xor":
                turned.append(true_at_rest & 1)
                nodes.append(GraphNode(kind, tuple([literal & ~1 for literal in arguments])))
            elif kind != "tops" and true_at_rest >= (k or len(arguments)):
                turned.append(1)
                opposites = tuple([literal ^ 1 for literal in arguments])
                nodes.append(
                    GraphNode(kind, opposites, len(old) + 1 - k)
                    if k
                    else GraphNode("or", opposites)
                )
            else:
                turned.append(0)
                nodes.append(GraphNode(kind, tuple(arguments), k))
        return nodes, self.top ^ turned[self.top >> 1]
