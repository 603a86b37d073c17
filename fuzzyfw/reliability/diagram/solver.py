"""The solver behind the evaluator `exact`. Importance and cut sets are imported when asked for."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.extremes import extremes
from fuzzyfw.reliability.diagram.layers import batches
from fuzzyfw.reliability.diagram.plan import Compiler, NodeLimitError, Plan
from fuzzyfw.reliability.diagram.stand_ins import TopByTop, constants, folded
from fuzzyfw.reliability.solver import Cofactors, CutSets, ImportanceBounds, Solver
from fuzzyfw.reliability.structure import Probabilities, Structure

if TYPE_CHECKING:
    from fuzzyfw.reliability.diagram.families import Families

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
        self.structure = structure
        self.node_limit = NODE_LIMIT if node_limit is None else node_limit
        self._families: dict[bool, Families] = {}
        self._folded: dict[frozenset[tuple[int, bool]], Solver] = {}
        self._folds = True
        self._fallback: Solver | None = None

    @cached_property
    def _compiler(self) -> Compiler:
        return Compiler(self.structure, self.node_limit)

    @cached_property
    def _plan(self) -> Plan:
        return self._compiler.plan()

    def require_exact(self) -> None:
        """Build the exact diagrams now. Past the node limit it raises, and gives no bounds."""
        _ = self._plan

    def _stand_in(self, *cases: Probabilities) -> Solver | None:
        """The solver that answers these cases in place of this one's own diagrams, if any."""
        if "_plan" in vars(self):
            return None
        if self._folds and (solver := self._with_constants(constants(*cases))):
            return solver
        return self._past_the_limit(*cases)

    def _past_the_limit(self, *cases: Probabilities) -> Solver | None:
        """None if the exact diagrams fit. The first cases steer any bounds."""
        if self._fallback is None:
            try:
                self.require_exact()
            except NodeLimitError:
                if self.structure.tops:
                    self._fallback = TopByTop(self.structure, self._without_folding)
                else:
                    from fuzzyfw.reliability.diagram.bounded import BoundedSolver

                    name = self.structure.gates[-1].name
                    self._fallback = BoundedSolver(self._compiler, name, *cases)
        return self._fallback

    @property
    def gave_bounds(self) -> bool:
        return any(x.gave_bounds for x in (self._fallback, *self._folded.values()) if x)

    def gave_bounds_for(self, top: str) -> bool:
        """Return whether an answer so far for this one of several tops came from bounds."""
        return any(x.gave_bounds_for(top) for x in (self._fallback, *self._folded.values()) if x)

    def _with_constants(self, fixed: frozenset[tuple[int, bool]]) -> Solver | None:
        """Events of probability 0 or 1 are switches, and folding them can shrink a model hugely."""
        for known, solver in list(self._folded.items()):
            if known <= fixed:
                return solver
        if not fixed or len(self._folded) >= _MOST_FOLDINGS:
            return None
        return self._folded.setdefault(fixed, self._without_folding(folded(self.structure, fixed)))

    def _without_folding(self, structure: Structure) -> Solver:
        solver = DiagramSolver(structure, self.node_limit)
        solver._folds = False
        return solver

    def probability(self, chances: Probabilities) -> Array:
        if other := self._stand_in(chances):
            return other.probability(chances)
        plan = self._plan
        tops = np.empty((len(plan.tops), chances.true.shape[1]))
        for columns in followed(tops.shape[1], plan.rows):
            tops[:, columns] = plan.fill(plan.table(chances, columns))[plan.tops]
        return tops if self.structure.tops else tops[0]

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        if other := self._stand_in(lowest, highest):
            return other.extremes(lowest, highest)
        plan, exact = self._plan, True
        found = np.empty((2, 2, len(plan.tops), lowest.true.shape[1]))
        for columns in followed(found.shape[-1], 2 * plan.rows):
            box = np.hstack([plan.table(lowest, columns), plan.table(highest, columns)])
            bounds, within = extremes(plan, box)
            found[..., columns] = bounds, bounds if within is None else within
            exact &= within is None
        ends, reached = found if self.structure.tops else found[:, :, 0]
        if exact:
            return Extremes(ends[0], ends[1])
        return Extremes(ends[0], ends[1], "outer", (reached[0], reached[1]))

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        from fuzzyfw.reliability.diagram.cofactors import cofactors

        if other := self._past_the_limit(chances):
            return other.cofactors(chances, top_fails=top_fails)
        parts = [
            cofactors(self._plan, self._plan.table(chances, columns), top_fails=top_fails)
            for columns in followed(chances.true.shape[1], 3 * self._plan.rows)
        ]
        return Cofactors(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))

    def importance_bounds(
        self, lowest: Probabilities, highest: Probabilities, *, top_fails: bool
    ) -> ImportanceBounds | None:
        from fuzzyfw.reliability.diagram.importance_bounds import importance_bounds

        if self._past_the_limit(lowest, highest):
            return None
        box = np.hstack([self._plan.table(lowest), self._plan.table(highest)])
        return importance_bounds(self._plan, box, top_fails=top_fails)

    def cut_sets(self, chances: Probabilities, most: int, *, top_fails: bool) -> CutSets:
        from fuzzyfw.reliability.diagram.ranking import most_probable

        families = self._cut_set_families(top_fails=top_fails)
        ranked = most_probable(families, families.failures(chances).reshape(-1))
        return CutSets(families.count(), list(islice(ranked, most)))

    def _cut_set_families(self, *, top_fails: bool) -> "Families":
        from fuzzyfw.reliability.diagram.families import minimal_cut_sets

        if top_fails not in self._families:
            found = minimal_cut_sets(self._plan, self.node_limit, top_fails=top_fails)
            self._families[top_fails] = found
        return self._families[top_fails]


def followed(columns: int, rows: int) -> Iterator[slice]:
    """Batches of columns, with a progress report if the work is long."""
    for batch in batches(columns, rows):
        yield batch
        if columns * rows > _CELLS_WORTH_A_BAR:
            progress("Evaluating the decision diagram", min(batch.stop, columns), columns)
