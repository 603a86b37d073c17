"""The solver that takes over where an exact diagram passes the node limit.

Each bounded module has a switch: an extra input that picks its superset if true, and its subset
if false. The truth lies within what the switches' probabilities from 0 to 1 give, so the sweeps
of exact diagrams serve unchanged, under negations too.
"""

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.notes import warn
from fuzzyfw.reliability.diagram.bounded.rounds import bounding_diagram
from fuzzyfw.reliability.diagram.cofactors import compute_cofactors
from fuzzyfw.reliability.diagram.extremes import top_extremes
from fuzzyfw.reliability.diagram.layers import column_batches
from fuzzyfw.reliability.diagram.modules import RISES
from fuzzyfw.reliability.diagram.plan import Compiler, EvaluationPlan, ModuleStep, node_limit_error
from fuzzyfw.reliability.solver import Cofactors, Solver
from fuzzyfw.reliability.structure import Probabilities

_MOST_GATES = 1_000_000


class BoundedSolver(Solver):
    """Answers from guaranteed bounds, for a structure with one top."""

    def __init__(self, compiler: Compiler, name: str, *cases: Probabilities) -> None:
        """Build bounds that are closest near the middle of these `cases`."""
        middle = np.mean(cases, axis=0)
        hardest = middle.min(axis=0).sum(axis=0).argmax()
        point = Probabilities(*middle[..., [hardest]])
        self._switches = slice(2 * compiler.nodes, None)
        self._plan = self._compile_plan(compiler, point)
        lower, upper = self._outer_bounds(point, point)[:, 0]
        self._width = float(_relative_width(lower, upper))
        percent = float(f"{100 * self._width:.2g}")
        self._warning = (
            f"the decision diagram{f' of {name!r}' if name else ''} passes the limit of "
            f"{compiler.node_limit:,} nodes, so the cuts are outer bounds, and `crisp` is the "
            f"midpoint of two bounds. These have a width of {percent:g}% in the middle of the "
            "inputs' ranges; a higher `model.node_limit` narrows them"
        )

    @property
    def gave_bounds(self) -> bool:
        """Return True, since every answer of this solver comes from bounds."""
        return True

    def _compile_plan(self, compiler: Compiler, point: Probabilities) -> EvaluationPlan:
        """Return the plan in which each module that is too large has a bounding diagram."""
        too_large = [module for module in compiler.modules if compiler.diagram(module) is None]
        literals = 2 * (compiler.nodes + len(too_large))
        self._plan = EvaluationPlan(len(point.true), literals, [], compiler.tops, literals)
        table, switch, steps = self._table(point, 0.5), 2 * compiler.nodes, []
        for module in compiler.modules:
            diagram, monotonicity, vote = compiler.diagram(module), module.monotonicity(), None
            if diagram is not None:
                vote = module.vote
            elif sum(k * len(arguments) for _, arguments, k in module.gates.values()) > _MOST_GATES:
                raise node_limit_error("the model's decision diagram", compiler.node_limit)
            else:
                diagram = bounding_diagram(module, table[:, 0], switch, compiler.node_limit)
                monotonicity, switch = monotonicity | {switch >> 1: RISES}, switch + 2
            steps.append(step := ModuleStep(2 * module.top, diagram, monotonicity, vote))
            table[step.literal ^ 1], table[step.literal] = step.probabilities(table)
        rows = literals + max(step.diagram.size for step in steps)
        return EvaluationPlan(len(point.true), literals, steps, compiler.tops, rows)

    def _table(self, events: Probabilities, switches: float, columns: slice = slice(None)) -> Array:
        """Return the table of the literals' probabilities, with every switch at `switches`."""
        table = self._plan.table(events, columns)
        table[self._switches][::2], table[self._switches][1::2] = switches, 1 - switches
        return table

    def _outer_bounds(self, lowest: Probabilities, highest: Probabilities) -> Array:
        """Return a lower and an upper bound on the top's probability, as `[end, case]`."""
        ends = np.empty((2, lowest.true.shape[1]))
        for columns in column_batches(ends.shape[1], 2 * self._plan.row_count):
            box = np.hstack([self._table(lowest, 0, columns), self._table(highest, 1, columns)])
            ends[:, columns] = top_extremes(self._plan, box)[0][:, 0]
        return ends

    def probability(self, chances: Probabilities) -> Array:
        """Return the midpoint of the bounds on the top's probability, with a warning."""
        warn(self._warning)
        lower, upper = self._outer_bounds(chances, chances)
        if (widest := _relative_width(lower, upper).max(initial=0)) > max(2 * self._width, 1e-3):
            share = 100 * 10 ** np.ceil(np.log10(widest))
            warn(f"at other times or inputs, the width of the bounds is up to {share:g}%")
        middle: Array = (lower + upper) / 2
        return middle

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return outer bounds on the range of the top's probability, with a warning."""
        warn(self._warning)
        lower, upper = self._outer_bounds(lowest, highest)
        return Extremes(lower, upper, "outer")

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        """Return the cofactors of the bounds' midpoint, with a warning."""
        warn("past the node limit importance is approximate: it is that of the bounds' midpoint")
        return compute_cofactors(self._plan, self._table(chances, 0.5), top_fails=top_fails)


def _relative_width(lower: Array, upper: Array) -> Array:
    """Return the width as a share of the probability or its complement, whichever is less."""
    return np.clip((upper - lower) / np.maximum(np.minimum(upper, 1 - lower), 1e-300), 0, 1)
