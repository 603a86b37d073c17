"""The strength of every rule for many rows at once."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import reduce
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.linguistic import Term
from fuzzyfw.rules.operators import compensates, function_of, hedged, is_hedge
from fuzzyfw.rules.rule import Clause, Junction, Rule
from fuzzyfw.rules.variables import Variable

_COST_OF_A_CALL = 4000  # in numbers copied


class _Operation(NamedTuple):
    """A term's grade, a constant, or an operator whose operands are indices of other nodes."""

    operator: str
    operands: tuple[int, ...] = ()
    constant: tuple[str, str] | float | None = None


class _Step:
    """One operator, which fills consecutive `lines` of the table from its operands' lines."""

    def __init__(self, operator: str, start: int, operands: NDArray[np.intp]) -> None:
        self.operator, self.operands = operator, operands
        self.lines = slice(start, start + operands.shape[1])
        self.runs: list[tuple[int, slice, slice]] = []
        self.function = None if is_hedge(operator) else function_of(operator)
        self.compensates = compensates(operator)
        if isinstance(self.function, np.ufunc):
            left, right = operands
            breaks = np.flatnonzero((np.diff(left) != 0) | (np.diff(right) != 1)) + 1
            self.runs = [
                (left[i], slice(right[i], right[i] + j - i), slice(start + i, start + j))
                for i, j in pairwise([0, *breaks, left.size])
            ]

    def fill(self, table: Array, gamma: float) -> None:
        """Compute this step's lines of the table, in place."""
        norm = self.function
        numbers = self.operands.size * table.shape[1]
        # In a full rule table the operands are runs of adjacent lines, which need no copying.
        if isinstance(norm, np.ufunc) and numbers > _COST_OF_A_CALL * len(self.runs):
            for left, right, lines in self.runs:
                norm(table[left], table[right], out=table[lines])
            return
        grades = table.take(self.operands, axis=0)
        if norm:
            table[self.lines] = norm(grades, gamma) if self.compensates else norm(*grades)
        else:
            # The disjunction `sum` may pass 1, where hedges are not defined.
            table[self.lines] = hedged(self.operator, np.minimum(grades[0], 1))


class Firing:
    """The rules' conditions, compiled to a table with a line for each distinct part of them.

    Parts of one depth and operator are computed in one step, so that a single row needs few calls
    to numpy, however many rules there are.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        inputs: Mapping[str, Variable],
        outputs: Mapping[str, Variable],
        operators: Mapping[str, str],
        gamma: float,
    ) -> None:
        self._gamma = gamma
        self._chained_inputs = {name for name, variable in inputs.items() if variable.source}
        graph = _ConditionGraph(outputs)
        strengths = [graph.add_rule(rule, {**operators, **rule.operators}) for rule in rules]
        groups: dict[tuple[int, str, int], list[_Operation]] = defaultdict(list)
        for node, depth in zip(graph.nodes, graph.depths, strict=True):
            groups[depth, node.operator, len(node.operands)].append(node)
        self._steps: list[_Step] = []
        self._terms: dict[str, dict[int, Term]] = defaultdict(dict)
        self._numbers: dict[int, float] = {}
        line = np.empty(len(graph.nodes), dtype=np.intp)
        self.lines = 0
        for (_, operator, arity), nodes in sorted(groups.items()):
            start, self.lines = self.lines, self.lines + len(nodes)
            line[[graph.nodes[node] for node in nodes]] = range(start, self.lines)
            if arity:
                operands = line[np.array([node.operands for node in nodes]).T]
                self._steps.append(_Step(operator, start, operands))
            for number, node in enumerate(nodes, start):
                match node.constant:
                    case (name, term):
                        self._terms[name][number] = inputs[name].terms[term]
                    case float() | int():
                        self._numbers[number] = node.constant
        lines = line[strengths]
        self._rules = slice(lines[0], lines[-1] + 1) if (np.diff(lines) == 1).all() else lines

    def __call__(self, values: Mapping[str, Array], rows: int) -> Array:
        """Return each rule's strength in each row, in the shape (rules, rows)."""
        table = np.empty((self.lines, rows))
        for line, number in self._numbers.items():
            table[line] = number
        for name, terms in self._terms.items():
            order = values[name].argsort()  # interpolation is faster on rising values
            rising = values[name][order]
            for line, term in terms.items():
                if term.given:
                    table[line] = term.given(values).grade(values[name])
                else:
                    table[line][order] = term.grade(rising)
                if name in self._chained_inputs:
                    table[line][np.isnan(values[name])] = np.nan
        for step in self._steps:
            step.fill(table, self._gamma)
        return table[self._rules]


class _ConditionGraph:
    """The rules' conditions as numbered operations, in which equal parts are shared."""

    def __init__(self, outputs: Mapping[str, Variable]) -> None:
        self.outputs = outputs
        self.nodes: dict[_Operation, int] = {}
        self.depths: list[int] = []
        self.concluded: dict[tuple[str, str | None], list[int]] = defaultdict(list)

    def add_rule(self, rule: Rule, operators: Mapping[str, str]) -> int:
        """Add a rule, and return the number of the node that gives its weighted strength."""
        strength = self.add_condition(rule.condition, operators)
        if rule.weight != 1:
            strength = self.add_node(
                "product", strength, self.add_node("number", constant=rule.weight)
            )
        for clause in rule.conclusions:
            on_strength = self.outputs[clause.variable].hedges == "strength"
            node = self.add_hedges(strength, clause.hedges if on_strength else ())
            self.concluded[clause.variable, clause.term].append(node)
        return strength

    def add_condition(self, part: Clause | Junction, operators: Mapping[str, str]) -> int:
        """Add a condition, and return the number of the node that gives its grade."""
        if isinstance(part, Clause):
            return self.add_hedges(self.add_term(part), part.hedges)
        parts = [self.add_condition(inner, operators) for inner in part.parts]
        if part.word == "not":
            return self.add_node("not", *parts)
        return self.add_junction(
            operators["conjunction" if part.word == "and" else "disjunction"], parts
        )

    def add_term(self, clause: Clause) -> int:
        """Return the number of the node that gives a clause's grade before its hedges.

        A clause on an output reads what the earlier rules have concluded.
        """
        if clause.term is None:
            return self.add_node("number", constant=1.0)
        if clause.variable not in self.outputs:
            return self.add_node("term", constant=(clause.variable, clause.term))
        earlier = self.concluded[clause.variable, clause.term]
        if not earlier:
            return self.add_node("number", constant=0.0)
        output = self.outputs[clause.variable]
        earlier[:] = [self.add_junction(output.accumulation or output.aggregation, earlier)]
        return earlier[0]

    def add_junction(self, operator: str, parts: list[int]) -> int:
        """Return the number of the node that joins the nodes `parts` by the operator."""
        if compensates(operator):
            return self.add_node(operator, *parts)
        return reduce(lambda left, right: self.add_node(operator, left, right), parts)

    def add_hedges(self, node: int, hedges: tuple[str, ...]) -> int:
        """Return the number of the node that applies the hedges to `node`."""
        for hedge in reversed(hedges):
            node = self.add_node(hedge, node)
        return node

    def add_node(
        self, operator: str, *operands: int, constant: tuple[str, str] | float | None = None
    ) -> int:
        """Return the number of the node for this operation, which is added if it is new."""
        number = self.nodes.setdefault(_Operation(operator, operands, constant), len(self.nodes))
        if number == len(self.depths):
            self.depths.append(1 + max((self.depths[operand] for operand in operands), default=0))
        return number
