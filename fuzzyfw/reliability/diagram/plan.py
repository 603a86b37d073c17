"""A structure compiled to one diagram a module."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError
from fuzzyfw.reliability.diagram.graph import FALSE, TRUE, Graph
from fuzzyfw.reliability.diagram.layers import Diagram, conjunction, disjunction, threshold
from fuzzyfw.reliability.diagram.modules import Module, find_modules
from fuzzyfw.reliability.diagram.sharing import modules_of_each_top
from fuzzyfw.reliability.diagram.simplify import simplify
from fuzzyfw.reliability.structure import Probabilities, Structure

_NEARLY_CERTAIN = 0.99


class ModuleStep(NamedTuple):
    """A module's diagram, the literal that it decides, and how that moves with each input."""

    literal: int
    diagram: Diagram
    monotonicity: dict[int, int]
    vote: str | None

    def probabilities(self, table: Array) -> tuple[Array, Array]:
        """Return the probabilities that the module is false and that it is true.

        `table` has a row of probabilities for each literal.
        """
        diagram = self.diagram
        return false_and_true(lambda ends: diagram.sweep(table, ends)[diagram.root].copy())


def false_and_true(probability: Callable[[tuple[int, int]], Array]) -> tuple[Array, Array]:
    """Return the probabilities of false and of true, each with all its digits.

    `probability` takes a weight for the false end and one for the true end, and returns their mean.
    """
    true = probability((0, 1))
    false = 1 - true
    if (close := true > _NEARLY_CERTAIN).any():
        false = np.where(close, probability((1, 0)), false)
        true = np.where(close, 1 - false, true)
    return false, true


@dataclass(frozen=True)
class EvaluationPlan:
    """Steps that fill a table of probabilities, which has a row for each literal."""

    events: int
    literals: int
    steps: list[ModuleStep]
    tops: list[int]
    row_count: int
    """How many rows an evaluation holds at once."""

    @property
    def top(self) -> int:
        """Return the literal of the one top."""
        [top] = self.tops
        return top

    @property
    def event_rows(self) -> slice:
        """Return the slice of a table's rows with the probabilities that the events are true."""
        return slice(2, 2 * self.events + 2, 2)

    def table(self, probabilities: Probabilities, columns: slice = slice(None)) -> Array:
        """Return a new table, with the rows of the constants and the events filled in."""
        true = probabilities.true[:, columns]
        table = np.zeros((self.literals, true.shape[1]))
        table[TRUE], table[FALSE] = 1, 0
        table[self.event_rows] = true
        table[1:][self.event_rows] = probabilities.false[:, columns]
        return table

    def fill(self, table: Array) -> Array:
        """Fill in each module's rows of the table, in place, and return the table."""
        for step in self.steps:
            table[step.literal ^ 1], table[step.literal] = step.probabilities(table)
        return table


class NodeLimitError(InputError):
    """A diagram would be too large."""


def node_limit_error(diagram: str, node_limit: int) -> NodeLimitError:
    """Return the error that says that this diagram passes the node limit."""
    return NodeLimitError(
        f"{diagram} passes the limit of {node_limit:,} nodes",
        "Simplify the model, or raise `model.node_limit`: a million nodes take about 150 MB.",
    )


class Compiler:
    """A structure's modules. Each diagram is built once, even if another passes the limit."""

    def __init__(self, structure: Structure, node_limit: int) -> None:
        """Simplify the structure and split it into modules. No diagram is built yet."""
        nodes, top = simplify(Graph.from_structure(structure)).with_ors_restored()
        self.modules, self.tops, self.nodes = list(find_modules(nodes, top >> 1)), [top], len(nodes)
        if structure.tops:
            own, self.tops = modules_of_each_top(self.modules.pop(), len(nodes))
            self.modules += own
            self.nodes += len(own)
        self.events, self.node_limit = len(structure.events), node_limit
        self._diagrams: dict[int, Diagram | None] = {}

    def diagram(self, module: Module) -> Diagram | None:
        """Return a module's diagram, built once, or None if it passes the node limit."""
        if module.top not in self._diagrams:
            self._diagrams[module.top] = _build_diagram(module, self.node_limit)
        return self._diagrams[module.top]

    def plan(self) -> EvaluationPlan:
        """Return the plan of the whole structure, or raise NodeLimitError if it is too large."""
        steps = []
        for module in self.modules:
            if (diagram := self.diagram(module)) is None:
                raise node_limit_error("the model's decision diagram", self.node_limit)
            steps.append(ModuleStep(2 * module.top, diagram, module.monotonicity(), module.vote))
        rows = 2 * self.nodes + max((step.diagram.size for step in steps), default=0)
        return EvaluationPlan(self.events, 2 * self.nodes, steps, self.tops, rows)


def _build_diagram(module: Module, node_limit: int) -> Diagram | None:
    """Return a new diagram of the module, or None if it passes the node limit."""
    kind, arguments, k = module.gates[module.top]
    if not module.vote:
        from fuzzyfw.reliability.diagram.race import race_orders  # many models have no use for it

        return race_orders(module, node_limit)
    if kind == "at_least":
        return threshold(k, arguments) if k * (len(arguments) - k + 1) <= node_limit else None
    return conjunction(arguments) if kind == "and" else disjunction(arguments)
