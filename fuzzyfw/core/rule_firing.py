"""The strength of every rule for many rows at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.rule_operators import COMPENSATING, HEDGES, NORMS
from fuzzyfw.core.rule_variables import Variable
from fuzzyfw.core.rules import Clause, Junction, Rule


class _Node(NamedTuple):
    """A grade (`term`), a `number`, or an operator on other nodes, which go by their numbers."""

    operator: str
    operands: tuple[int, ...] = ()
    constant: tuple[str, str] | float | None = None


class Firing:
    """Conditions compiled to a table with a line for each distinct part of any of them.

    Parts of one depth and operator are computed in one step, so the number of calls to numpy does
    not grow with the number of rules.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        inputs: Mapping[str, Variable],
        outputs: Mapping[str, Variable],
        operators: Mapping[str, str],
        gamma: float,
    ) -> None:
        self._inputs, self._gamma = inputs, gamma
        graph = _Graph(outputs)
        strengths = [graph.add_rule(rule, {**operators, **rule.operators}) for rule in rules]
        groups: dict[tuple[int, str, int], list[_Node]] = defaultdict(list)
        for node, depth in zip(graph.nodes, graph.depths, strict=True):
            groups[depth, node.operator, len(node.operands)].append(node)
        self._steps: list[tuple[str, slice, NDArray[np.intp]]] = []
        self._leaves: list[tuple[int, tuple[str, str] | float | None]] = []
        line = np.empty(len(graph.nodes), dtype=np.intp)
        self.lines = 0
        for (_, operator, arity), nodes in sorted(groups.items()):
            start, self.lines = self.lines, self.lines + len(nodes)
            line[[graph.nodes[node] for node in nodes]] = range(start, self.lines)
            if arity:
                operands = line[np.array([node.operands for node in nodes]).T]
                self._steps.append((operator, slice(start, self.lines), operands))
            else:
                self._leaves += enumerate((node.constant for node in nodes), start)
        self._rules = _as_slice(line[strengths])

    def __call__(self, values: Mapping[str, Array], rows: int) -> Array:
        table = np.empty((self.lines, rows))
        for line, leaf in self._leaves:
            if isinstance(leaf, tuple):
                table[line] = self._inputs[leaf[0]].terms[leaf[1]].grade(values[leaf[0]])
            else:
                table[line] = leaf
        for operator, lines, operands in self._steps:
            grades = table.take(operands, axis=0)
            if operator in COMPENSATING:
                table[lines] = COMPENSATING[operator](grades, self._gamma)
            elif operator in HEDGES:
                table[lines] = HEDGES[operator](np.minimum(grades[0], 1))  # `sum` may pass 1
            elif isinstance(norm := NORMS[operator], np.ufunc):
                norm(*grades, out=table[lines])
            else:
                table[lines] = norm(*grades)
        return table[self._rules]


def _as_slice(indices: NDArray[np.intp]) -> slice | NDArray[np.intp]:
    """Consecutive indices as a slice, which numpy takes without a copy."""
    consecutive = len(indices) and (np.diff(indices) == 1).all()
    return slice(indices[0], indices[-1] + 1) if consecutive else indices


class _Graph:
    def __init__(self, outputs: Mapping[str, Variable]) -> None:
        self.outputs = outputs
        self.nodes: dict[_Node, int] = {}
        self.depths: list[int] = []
        self.concluded: dict[tuple[str, str | None], list[int]] = defaultdict(list)

    def add_rule(self, rule: Rule, operators: Mapping[str, str]) -> int:
        strength = self.condition(rule.condition, operators)
        if rule.weight != 1:
            strength = self.node("product", strength, self.node("number", constant=rule.weight))
        for clause in rule.conclusions:
            on_strength = self.outputs[clause.variable].hedges == "strength"
            node = self.hedged(strength, clause.hedges if on_strength else ())
            self.concluded[clause.variable, clause.term].append(node)
        return strength

    def condition(self, part: Clause | Junction, operators: Mapping[str, str]) -> int:
        if isinstance(part, Clause):
            return self.hedged(self.grade(part), part.hedges)
        parts = [self.condition(inner, operators) for inner in part.parts]
        if part.word == "not":
            return self.node("not", *parts)
        return self.joined(operators["conjunction" if part.word == "and" else "disjunction"], parts)

    def grade(self, clause: Clause) -> int:
        if clause.term is None:
            return self.node("number", constant=1.0)
        if clause.variable not in self.outputs:
            return self.node("term", constant=(clause.variable, clause.term))
        earlier = self.concluded[clause.variable, clause.term]
        if not earlier:
            return self.node("number", constant=0.0)
        earlier[:] = [self.joined(self.outputs[clause.variable].aggregation, earlier)]
        return earlier[0]

    def joined(self, operator: str, parts: list[int]) -> int:
        if operator in COMPENSATING:
            return self.node(operator, *parts)
        return reduce(lambda left, right: self.node(operator, left, right), parts)

    def hedged(self, node: int, hedges: tuple[str, ...]) -> int:
        for hedge in reversed(hedges):
            node = self.node(hedge, node)
        return node

    def node(
        self, operator: str, *operands: int, constant: tuple[str, str] | float | None = None
    ) -> int:
        number = self.nodes.setdefault(_Node(operator, operands, constant), len(self.nodes))
        if number == len(self.depths):
            self.depths.append(1 + max((self.depths[operand] for operand in operands), default=0))
        return number
