"""The solver behind the evaluator `exact`."""

from functools import cached_property

import numpy as np

from fuzzyfw.plugin import Array, Chances, Extremes, Solver, Structure
from fuzzyfw_plugins.boolean.diagram.extremes import extremes
from fuzzyfw_plugins.boolean.diagram.layers import batches
from fuzzyfw_plugins.boolean.diagram.plan import Plan, compile_plan

NODE_LIMIT = 30_000_000


class DiagramSolver(Solver):
    """Exact answers: a repeated event counts once. The structure is compiled on first use."""

    def __init__(self, structure: Structure, node_limit: int | None = None) -> None:
        self.structure = structure
        self.node_limit = NODE_LIMIT if node_limit is None else node_limit

    @cached_property
    def plan(self) -> Plan:
        return compile_plan(self.structure, self.node_limit)

    def probability(self, chances: Chances) -> Array:
        plan, top = self.plan, np.empty(chances.true.shape[1])
        for columns in batches(len(top), plan.rows):
            top[columns] = plan.fill(plan.table(chances, columns))[plan.top]
        return top

    def extremes(self, lowest: Chances, highest: Chances) -> Extremes:
        plan, ends = self.plan, np.empty((2, lowest.true.shape[1]))
        for columns in batches(ends.shape[1], 2 * plan.rows):
            ends[:, columns] = extremes(
                plan, plan.table(lowest, columns), plan.table(highest, columns)
            )
        return Extremes(ends[0], ends[1])
