"""The minimal cut sets of a structure, as one zero-suppressed diagram for each module.

A cut set is a set of failures that alone, with everything else working, fails the top. Each path
to the end 1 is one such set: the literals at which it goes high.
"""

from dataclasses import dataclass

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.layers import Diagram, Layer, as_rows
from fuzzyfw.reliability.diagram.minimal import minimal_solutions
from fuzzyfw.reliability.diagram.modules import FALLS, RISES
from fuzzyfw.reliability.diagram.plan import EvaluationPlan, ModuleStep, node_limit_error
from fuzzyfw.reliability.structure import Probabilities


@dataclass(frozen=True)
class CutSetFamilies:
    """A family of sets for each module's node, the smallest module first.

    Literal 2n means that node n has left its state at rest, which is when nothing has failed.
    """

    plan: EvaluationPlan
    modules: dict[int, Diagram]
    top_fails: bool
    failed_at_rest: bool
    """Then the one minimal cut set is the empty one."""

    @property
    def row_count(self) -> int:
        """Return how many rows one evaluation holds in memory at once."""
        return self.plan.literals + max((each.size for each in self.modules.values()), default=0)

    def failures(self, probabilities: Probabilities) -> Array:
        """Return each event's probability of failure, whether that is being true or false."""
        return probabilities.true if self.top_fails else probabilities.false

    def total(self, weights: Array) -> Array:
        """Return the sum, over the cut sets, of the product of their events' weights."""
        table = np.ones((self.plan.literals, weights.shape[1]), weights.dtype)
        if self.failed_at_rest:
            return table[0]  # type: ignore[no-any-return]
        table[0] = 0  # a constant never leaves its state
        table[self.plan.event_rows] = weights
        for node, family in self.modules.items():
            table[2 * node] = family.sweep(table)[family.root]
        return table[self.plan.top & ~1]  # type: ignore[no-any-return]

    def count(self) -> int:
        """Return the number of minimal cut sets."""
        return int(self.total(np.ones((self.plan.events, 1), dtype=object))[0])


def minimal_cut_sets(plan: EvaluationPlan, node_limit: int, *, top_fails: bool) -> CutSetFamilies:
    """Return the minimal cut sets of the plan's top, as one diagram for each module."""
    at_rest = {0: True} | dict.fromkeys(range(1, plan.events + 1), not top_fails)
    modules = {}
    for step in plan.steps:
        node = step.literal >> 1
        diagram, at_rest[node] = _relative_to_rest(step.diagram, at_rest)
        monotone = _is_monotone(step, at_rest)
        if not (monotone and step.vote):  # else its paths are its minimal sets already
            try:
                diagram = minimal_solutions(diagram, node_limit, monotone=monotone)
            except MemoryError:
                raise node_limit_error("the diagram of the minimal cut sets", node_limit) from None
        modules[node] = diagram
    top_at_rest = at_rest[plan.top >> 1] ^ bool(plan.top & 1)
    return CutSetFamilies(plan, modules, top_fails, top_at_rest == top_fails)


def _relative_to_rest(diagram: Diagram, at_rest: dict[int, bool]) -> tuple[Diagram, bool]:
    """Return the diagram restated in terms of change, and the module's state at rest.

    The new diagram is true where the module leaves its state at rest, and each of its literals is
    true where an input leaves its own.
    """
    numbers = np.arange(diagram.size)
    turned = []
    for literal, nodes, *branches in diagram.layers:
        high, low = branches[::-1] if at_rest[literal >> 1] ^ (literal & 1) else branches
        turned.append(Layer(literal & ~1, nodes, high, low))
    state = diagram.root
    for _, nodes, _, low in reversed(turned):
        if state >= nodes.start:
            state = int(numbers[low][state - nodes.start])
    numbers[:2] ^= state
    layers = [
        Layer(*each[:2], as_rows(numbers[each.high]), as_rows(numbers[each.low])) for each in turned
    ]
    return Diagram(layers, int(numbers[diagram.root])), bool(state)


def _is_monotone(step: ModuleStep, at_rest: dict[int, bool]) -> bool:
    """Return whether the module is coherent: no change of an input undoes a change of its top.

    A change is a move away from `at_rest`, which holds each node's value when nothing has failed.
    """
    own = at_rest[step.literal >> 1]
    inputs = [layer.literal >> 1 for layer in step.diagram.layers]
    return all(step.monotonicity[n] == (RISES if at_rest[n] == own else FALLS) for n in inputs)
