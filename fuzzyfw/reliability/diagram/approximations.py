"""Sums over all the minimal cut sets, however many there are."""

from collections.abc import Callable
from itertools import takewhile

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Ends
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.notes import warn
from fuzzyfw.reliability.diagram.families import CutSetFamilies
from fuzzyfw.reliability.diagram.ranking import most_probable
from fuzzyfw.reliability.diagram.solver import DiagramSolver, batches_with_progress
from fuzzyfw.reliability.solver import Cofactors, CutSets, Solver
from fuzzyfw.reliability.structure import Probabilities

_TERMS = 48
_TRIALS_AT_ONCE = 4096
_ROUND_OFF = 1e-15
_SMALL_DIFFERENCE = 1e-6
"""Two cofactors that differ by less than this share leave too few digits in their difference."""
_HUGE_STEP = 2.0**300
_CERTAIN_HAZARD = 746.0
"""From this hazard on, the probability of no failure is 0 in floating point."""


class CutSetSolver(Solver):
    """An approximation from all the minimal cut sets of a structure.

    Parameters
    ----------
    exact : DiagramSolver
        Of the same structure. Its diagrams are shared.
    method : {"rare-event", "mcub"}
        The sum of the cut sets' probabilities, or the minimal cut set upper bound.
    top_fails : bool
        True in a fault tree.
    """

    def __init__(self, exact: Solver, method: str, *, top_fails: bool) -> None:
        """Choose the approximation, and refuse a solver that has no decision diagrams."""
        if not isinstance(exact, DiagramSolver):
            raise NotApplicable("this model has no cut sets", "Use the evaluator 'exact'.")
        self._exact, self._top_fails = exact, top_fails
        # Each gives the probabilities that the system fails and that it works.
        methods = {"rare-event": self._rare_event, "mcub": self._upper_bound}
        self._outcomes: Callable[[Array], Ends] = methods[method]
        self._is_rare_event = method == "rare-event"

    @property
    def _families(self) -> CutSetFamilies:
        """Return the minimal cut sets, as diagrams that the exact solver builds once."""
        return self._exact._cut_set_families(top_fails=self._top_fails)

    def sum_of_products(self, weights: Array) -> Array:
        """Return the sum, over all minimal cut sets, of the product of their events' weights.

        `weights` has a row for each event and a column for each case, and may be complex.
        """
        families = self._families
        parts = batches_with_progress(weights.shape[1], families.row_count)
        return np.concatenate([families.total(weights[:, columns]) for columns in parts])

    def probability(self, chances: Probabilities) -> Array:
        """Return the approximate probability that the top is true, held between 0 and 1."""
        fails, works = self._outcomes(self._families.failures(chances))
        if (fails > 1).any():
            warn("the cut sets' probabilities sum past 1, so the sum is held at 1")
        return np.clip(fails if self._top_fails else works, 0, 1)

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return the approximation at the lowest and at the highest probabilities."""
        return Extremes(self.probability(lowest), self.probability(highest), "approximate")

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        """Return the approximate probability of failure with each event failed and working."""

        def failure(pinned: Probabilities) -> Array:
            """Return the approximate probability that the system fails."""
            return self._outcomes(self._families.failures(pinned))[0]

        found = Cofactors.by_trial(failure, chances, top_fails)
        failures = self._families.failures(chances)
        events, cases = np.nonzero(found.birnbaum < _SMALL_DIFFERENCE * found.positive)
        for some in chunks(len(events), _TRIALS_AT_ONCE):
            exact = self._birnbaum(failures[:, cases[some]], events[some])
            found.birnbaum[events[some], cases[some]] = exact
        return found

    def cut_sets(self, chances: Probabilities, most: int, *, top_fails: bool) -> CutSets:
        """Return the number of minimal cut sets, and the `most` probable of them."""
        return self._exact.cut_sets(chances, most, top_fails=top_fails)

    def _birnbaum(self, failures: Array, events: NDArray[np.intp]) -> Array:
        """Return the Birnbaum importance of one event in each case, with all its digits."""
        is_held = np.arange(len(failures))[:, None] == events
        without = np.where(is_held, 0.0, failures)

        def slope(weights: Array) -> Array:
            """Return the sum, over the event's cut sets, of the product of the other weights."""
            # The sum is linear in each weight. After a huge step the event's cut sets outweigh
            # all others, so the difference keeps its digits.
            stepped = self.sum_of_products(np.where(is_held, _HUGE_STEP, weights))
            return (stepped - self.sum_of_products(weights)) / _HUGE_STEP

        added = slope(without)
        if self._is_rare_event:
            return added
        for power in range(2, _TERMS + 1):  # This is the series of `_hazard`.
            term = slope(without**power) / power
            added += term
            if np.all(term <= _ROUND_OFF * added):
                break
        hazard = self._hazard(without)
        # The series is too slow for likely cut sets, but then the plain difference is large.
        likely = (added > 0.5) & (hazard < _CERTAIN_HAZARD)
        if likely.any():
            added[likely] = self._hazard((without + is_held)[:, likely]) - hazard[likely]
        return np.exp(-hazard) * -np.expm1(-added)

    def _rare_event(self, failures: Array) -> tuple[Array, Array]:
        """Return the sum of the cut sets' probabilities, and 1 minus that sum."""
        total = self.sum_of_products(failures)
        return total, 1 - total

    def _upper_bound(self, failures: Array) -> tuple[Array, Array]:
        """Return the minimal cut set upper bound, 1 − Π(1 − P), and its complement."""
        hazard = self._hazard(failures)
        return -np.expm1(-hazard), np.exp(-hazard)

    def _hazard(self, failures: Array) -> Array:
        """Return −Σ log(1 − P) over the cut sets, for each case.

        That is Σₖ Σ Pᵏ / k, and each Σ Pᵏ is one sweep with the k-th powers of the events'
        probabilities.
        """
        hazard, unsettled = np.zeros(failures.shape[1]), np.arange(failures.shape[1])
        for power in range(1, _TERMS + 1):
            term = self.sum_of_products(failures[:, unsettled] ** power) / power
            hazard[unsettled] += term
            so_far = hazard[unsettled]
            unsettled = unsettled[(term > _ROUND_OFF * so_far) & (so_far < _CERTAIN_HAZARD)]
            if not unsettled.size:
                break
        for column in unsettled:
            hazard[column] += self._rest_of_series(failures[:, column])
        return hazard

    def _rest_of_series(self, failures: Array) -> float:
        """Return the terms of the series in `_hazard` that follow the last one summed.

        They matter only for cut sets likelier than a half, which are few enough to list.
        """
        ranked = (probability for _, probability in most_probable(self._families, failures))
        likely = np.fromiter(takewhile(lambda probability: probability > 0.5, ranked), dtype=float)
        powers = np.arange(1, _TERMS + 1)
        with np.errstate(divide="ignore"):
            return float(-np.log1p(-likely).sum() - (likely[:, None] ** powers / powers).sum())
