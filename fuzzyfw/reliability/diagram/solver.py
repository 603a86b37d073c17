"""The solver behind the evaluator `exact`. Importance and cut sets are imported when asked for."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.extremes import top_extremes
from fuzzyfw.reliability.diagram.layers import column_batches
from fuzzyfw.reliability.diagram.plan import Compiler, EvaluationPlan, NodeLimitError
from fuzzyfw.reliability.diagram.stand_ins import TopByTop, constant_events, fold_constants
from fuzzyfw.reliability.solver import Cofactors, CutSets, ImportanceBounds, Solver
from fuzzyfw.reliability.structure import Probabilities, Structure

if TYPE_CHECKING:
    from fuzzyfw.reliability.diagram.families import CutSetFamilies

NODE_LIMIT = 20_000_000
_MOST_FOLDINGS = 3
_CELLS_WORTH_A_BAR = 1 << 27


class DiagramSolver(Solver):
    """Exact answers from binary decision diagrams, which are built on first use.

    Parameters
    ----------
    structure : Structure
        If it has several tops, they share their diagrams. Cofactors and cut sets need one top.
    node_limit : int, optional
        The most nodes that one diagram may have; by default 20 million.
    """

    def __init__(self, structure: Structure, node_limit: int | None = None) -> None:
        """Keep the structure. Its diagrams are built when an answer is first needed."""
        self.structure = structure
        self.node_limit = NODE_LIMIT if node_limit is None else node_limit
        self._families: dict[bool, CutSetFamilies] = {}
        self._folded: dict[frozenset[tuple[int, bool]], Solver] = {}
        self._folds = True
        self._fallback: Solver | None = None

    @cached_property
    def _compiler(self) -> Compiler:
        """Return the structure split into modules, which is done once."""
        return Compiler(self.structure, self.node_limit)

    @cached_property
    def _plan(self) -> EvaluationPlan:
        """Return the exact diagrams, built once, or raise NodeLimitError."""
        return self._compiler.plan()

    def require_exact(self) -> None:
        """Build the exact diagrams now. Past the node limit it raises, and gives no bounds."""
        _ = self._plan

    def _substitute_solver(self, *cases: Probabilities) -> Solver | None:
        """Return the solver that answers these cases instead, or None if this one does."""
        if "_plan" in vars(self):
            return None
        if self._folds and (solver := self._solver_with_constants(constant_events(*cases))):
            return solver
        return self._fallback_solver(*cases)

    def _fallback_solver(self, *cases: Probabilities) -> Solver | None:
        """Return the fallback solver, or None if the exact diagrams fit the node limit.

        Bounds are made closest near the cases of the first call.
        """
        if self._fallback is None:
            try:
                self.require_exact()
            except NodeLimitError:
                if self.structure.tops:
                    self._fallback = TopByTop(self.structure, self._solver_without_folding)
                else:
                    from fuzzyfw.reliability.diagram.bounded import BoundedSolver

                    name = self.structure.gates[-1].name
                    self._fallback = BoundedSolver(self._compiler, name, *cases)
        return self._fallback

    @property
    def gave_bounds(self) -> bool:
        """Return whether any answer so far came from bounds."""
        return any(x.gave_bounds for x in (self._fallback, *self._folded.values()) if x)

    def gave_bounds_for(self, top: str) -> bool:
        """Return whether an answer so far for this one of several tops came from bounds."""
        return any(x.gave_bounds_for(top) for x in (self._fallback, *self._folded.values()) if x)

    def _solver_with_constants(self, fixed: frozenset[tuple[int, bool]]) -> Solver | None:
        """Return a solver with the `fixed` events as constants, or None if none should be made.

        Events of probability 0 or 1 are switches, and folding them in can shrink a model hugely.
        """
        for known, solver in list(self._folded.items()):
            if known <= fixed:
                return solver
        if not fixed or len(self._folded) >= _MOST_FOLDINGS:
            return None
        return self._folded.setdefault(
            fixed, self._solver_without_folding(fold_constants(self.structure, fixed))
        )

    def _solver_without_folding(self, structure: Structure) -> Solver:
        """Return a solver for the structure that will not fold in any constants of its own."""
        solver = DiagramSolver(structure, self.node_limit)
        solver._folds = False
        return solver

    def probability(self, chances: Probabilities) -> Array:
        """Return the probability that the top is true, with a row for each of several tops."""
        if other := self._substitute_solver(chances):
            return other.probability(chances)
        plan = self._plan
        tops = np.empty((len(plan.tops), chances.true.shape[1]))
        for columns in batches_with_progress(tops.shape[1], plan.row_count):
            tops[:, columns] = plan.fill(plan.table(chances, columns))[plan.tops]
        return tops if self.structure.tops else tops[0]

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return the range of that probability while each event lies between its two ends."""
        if other := self._substitute_solver(lowest, highest):
            return other.extremes(lowest, highest)
        plan, exact = self._plan, True
        found = np.empty((2, 2, len(plan.tops), lowest.true.shape[1]))
        for columns in batches_with_progress(found.shape[-1], 2 * plan.row_count):
            box = np.hstack([plan.table(lowest, columns), plan.table(highest, columns)])
            bounds, within = top_extremes(plan, box)
            found[..., columns] = bounds, bounds if within is None else within
            exact &= within is None
        ends, reached = found if self.structure.tops else found[:, :, 0]
        if exact:
            return Extremes(ends[0], ends[1])
        return Extremes(ends[0], ends[1], "outer", (reached[0], reached[1]))

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        """Return the probability of failure, and the same with each event failed and working."""
        from fuzzyfw.reliability.diagram.cofactors import compute_cofactors

        if other := self._fallback_solver(chances):
            return other.cofactors(chances, top_fails=top_fails)
        parts = [
            compute_cofactors(self._plan, self._plan.table(chances, columns), top_fails=top_fails)
            for columns in batches_with_progress(chances.true.shape[1], 3 * self._plan.row_count)
        ]
        return Cofactors(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    def importance_bounds(
        self, lowest: Probabilities, highest: Probabilities, *, top_fails: bool
    ) -> ImportanceBounds | None:
        """Return the range of each event's importance, or None past the node limit."""
        from fuzzyfw.reliability.diagram.importance_bounds import importance_bounds

        if self._fallback_solver(lowest, highest):
            return None
        box = np.hstack([self._plan.table(lowest), self._plan.table(highest)])
        return importance_bounds(self._plan, box, top_fails=top_fails)

    def cut_sets(self, chances: Probabilities, most: int, *, top_fails: bool) -> CutSets:
        """Return the number of minimal cut sets, and the `most` probable of them."""
        from fuzzyfw.reliability.diagram.ranking import most_probable

        families = self._cut_set_families(top_fails=top_fails)
        ranked = most_probable(families, families.failures(chances).reshape(-1))
        return CutSets(families.count(), list(islice(ranked, most)))

    def _cut_set_families(self, *, top_fails: bool) -> "CutSetFamilies":
        """Return all the minimal cut sets as diagrams, which are built once."""
        from fuzzyfw.reliability.diagram.families import minimal_cut_sets

        if top_fails not in self._families:
            found = minimal_cut_sets(self._plan, self.node_limit, top_fails=top_fails)
            self._families[top_fails] = found
        return self._families[top_fails]


def batches_with_progress(columns: int, rows: int) -> Iterator[slice]:
    """Yield slices of the columns, and report progress if the work is long."""
    for batch in column_batches(columns, rows):
        yield batch
        if columns * rows > _CELLS_WORTH_A_BAR:
            progress("Evaluating the decision diagram", min(batch.stop, columns), columns)
