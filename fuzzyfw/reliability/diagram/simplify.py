"""Rewrites that keep a graph's meaning and shrink its diagrams."""

from collections import defaultdict
from collections.abc import Callable, Sequence

from fuzzyfw.reliability.diagram.graph import FALSE, TRUE, Graph, GraphNode

_MOST_ROUNDS = 6
_MOST_ASSUMED = 4096
"""Only so many literals, from the top down, get a bit in `_apply_absorption`."""


def simplify(graph: Graph) -> Graph:
    """Return an equivalent graph, rewritten so that its diagrams are smaller."""
    graph = _merge_nested_ands(graph)
    for _ in range(_MOST_ROUNDS):
        size = sum(graph.uses())
        graph = _merge_nested_ands(_factor_out_common_parts(_apply_absorption(graph)))
        if sum(graph.uses()) == size:
            break
    return _group_companions(graph)


class _GraphCopy:
    """A new graph that is being made from an old one, and where the old nodes have gone."""

    def __init__(self, old: Graph) -> None:
        """Start a new graph with the old one's events."""
        self.old = old
        self.new = Graph(old.events)
        self._moved = dict(enumerate(old.event_literals()))

    def move(self, literals: Sequence[int]) -> list[int]:
        """Return the literals of the new graph that stand for these of the old one."""
        moved = self._moved
        return [moved[literal >> 1] ^ (literal & 1) for literal in literals]

    def finish(self, kept: Sequence[int], rewrite_and: Callable[[Sequence[int]], int]) -> Graph:
        """Return the new graph, after copying into it the gates that are `kept`.

        `rewrite_and` makes each AND from its old arguments.
        """
        for number in range(self.old.events + 1, len(kept)):
            if kept[number]:
                kind, arguments, k = self.old.nodes[number]
                self._moved[number] = (
                    rewrite_and(arguments)
                    if kind == "and"
                    else self.new.gate(kind, self.move(arguments), k)
                )
        [self.new.top] = self.move([self.old.top])
        return self.new


def _merge_nested_ands(graph: Graph) -> Graph:
    """Return the graph with and(a, and(b, c)) as and(a, b, c), if the inner gate has one use."""
    nodes, uses, copy = graph.nodes, graph.uses(), _GraphCopy(graph)
    inner = {
        literal
        for node, used in zip(nodes, uses, strict=True)
        if used and node.kind == "and"
        for literal in node.arguments
        if not literal & 1 and uses[literal >> 1] == 1 and nodes[literal >> 1].kind == "and"
    }
    for literal in inner:
        uses[literal >> 1] = 0

    def merge(arguments: Sequence[int]) -> int:
        """Return the literal of one AND over these arguments and those of its inner ANDs."""
        flat, waiting = [], list(reversed(arguments))
        while waiting:
            literal = waiting.pop()
            if literal in inner:
                waiting += reversed(nodes[literal >> 1].arguments)
            else:
                flat.append(literal)
        return copy.new.all_of(copy.move(flat))

    return copy.finish(uses, merge)


def _apply_absorption(graph: Graph) -> Graph:
    """Return the graph with and(a, or(a, b)) reduced to a, however deep the second a lies.

    Inside one argument of an AND, the others may be taken as true. A gate with several parents
    may assume what holds under them all.
    """
    uses, nodes = graph.uses(), list(graph.nodes)
    bits: dict[int, int] = {}
    assumed = {graph.top >> 1: 0}
    for number in range(graph.top >> 1, graph.events, -1):
        if (true := assumed.pop(number, None)) is None:
            continue
        kind, arguments, k = nodes[number]
        if true:
            arguments = tuple(
                TRUE if true & bits.get(x, 0) else FALSE if true & bits.get(x ^ 1, 0) else x
                for x in arguments
            )
            nodes[number] = GraphNode(kind, arguments, k)
        for literal in arguments if kind == "and" else ():
            if uses[literal >> 1] > 1 and (literal in bits or len(bits) < _MOST_ASSUMED):
                true |= bits.setdefault(literal, 1 << len(bits))
        for literal in arguments:
            assumed[literal >> 1] = assumed.get(literal >> 1, true) & true
    if nodes == graph.nodes:
        return graph
    changed = Graph(graph.events)
    changed.nodes, changed.top = nodes, graph.top
    copy = _GraphCopy(changed)
    return copy.finish(changed.uses(), lambda arguments: copy.new.all_of(copy.move(arguments)))


def _factor_out_common_parts(graph: Graph) -> Graph:
    """Return the graph with or(and(a, b), and(a, c)) as and(a, or(b, c)), and the dual too."""
    uses, copy = graph.uses(), _GraphCopy(graph)
    new = copy.new

    def factor(arguments: Sequence[int]) -> int:
        """Return the literal of an AND, with what its arguments share factored out."""
        literals = copy.move(arguments)
        terms = {
            place: new.nodes[literal >> 1].arguments
            for place, (old, literal) in enumerate(zip(arguments, literals, strict=True))
            if literal & 1 and uses[old >> 1] == 1 and new.nodes[literal >> 1].kind == "and"
        }
        holders = defaultdict(list)
        for place, term in terms.items():
            for literal in term:
                holders[literal].append(place)
        for places in sorted(holders.values(), key=len, reverse=True):
            sharing = [place for place in places if place in terms]
            if len(sharing) > 1:
                joined = _factored_or(new, [terms.pop(place) for place in sharing])
                for place in sharing:
                    literals[place] = joined ^ 1
        return new.all_of(literals)

    return copy.finish(uses, factor)


def _factored_or(graph: Graph, terms: Sequence[Sequence[int]]) -> int:
    """Return the literal of the OR of some ANDs, with their common arguments factored out."""
    common = set(terms[0]).intersection(*terms[1:])
    rests = [graph.all_of([each for each in term if each not in common]) for term in terms]
    return graph.all_of([*(each for each in terms[0] if each in common), graph.any_of(rests)])


def _group_companions(graph: Graph) -> Graph:
    """Return the graph with a gate of their own for literals that only occur together in ANDs."""
    uses, copy = graph.uses(), _GraphCopy(graph)
    parents = defaultdict(list)
    private = [True] * len(uses)  # nothing below the node is used twice
    for number, (kind, arguments, _) in enumerate(graph.nodes):
        if uses[number] and arguments:
            private[number] = all(uses[each >> 1] == 1 and private[each >> 1] for each in arguments)
            for literal in arguments if kind == "and" else ():
                parents[literal].append(number)

    def company(literal: int) -> object:
        """Return a key that is equal for literals that may be grouped together."""
        own = parents[literal]
        movable = len(own) == uses[literal >> 1] and private[literal >> 1]
        return tuple(own) if movable else literal

    companies = {literal: company(literal) for literal in parents}

    def group(arguments: Sequence[int]) -> int:
        """Return the literal of an AND with one inner AND for each group of its arguments."""
        groups = defaultdict(list)
        for literal in arguments:
            groups[companies[literal]].append(literal)
        return copy.new.all_of([copy.new.all_of(copy.move(each)) for each in groups.values()])

    return copy.finish(uses, group)
