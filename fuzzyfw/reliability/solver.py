"""What a way of solving a structure offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.structure import Probabilities

_TRIALS_AT_ONCE = 64


class Cofactors(NamedTuple):
    """`Cofactors(top, positive, negative, birnbaum)`: how each event bears on the system's failure.

    Attributes
    ----------
    top : ndarray of shape (cases,)
        The probability that the system fails.
    positive, negative : ndarray of shape (events, cases)
        The same, given that the event has failed, and given that it has not.
    birnbaum : ndarray of shape (events, cases)
        Their difference, the Birnbaum importance.
    """

    top: Array
    sure: Array  # the fields keep their earlier names, which callers may use as keywords
    impossible: Array
    difference: Array

    @property
    def positive(self) -> Array:
        """Return the probability that the system fails, given that the event has failed."""
        return self.sure

    @property
    def negative(self) -> Array:
        """Return the probability that the system fails, given that the event has not."""
        return self.impossible

    @property
    def birnbaum(self) -> Array:
        """Return the Birnbaum importance of each event."""
        return self.difference

    @staticmethod
    def by_trial(
        failure: Callable[[Probabilities], Array], chances: Probabilities, top_fails: bool
    ) -> "Cofactors":
        """Return the cofactors, by calling `failure` with each event held failed and working."""
        events, cases = chances.true.shape
        given = np.empty((events, 2, cases))
        outcomes = floats([[top_fails], [not top_fails]])
        for start in range(0, events, _TRIALS_AT_ONCE):
            rows = np.arange(start, min(start + _TRIALS_AT_ONCE, events))
            held = np.tile(np.array(chances)[:, :, None, None], (1, 1, len(rows), 2, 1))
            held[0, rows, rows - start], held[1, rows, rows - start] = outcomes, 1 - outcomes
            given[rows] = failure(Probabilities(*held.reshape(2, events, -1))).reshape(-1, 2, cases)
            progress("Trying each event", int(rows[-1]) + 1, events)
        return Cofactors(failure(chances), given[:, 0], given[:, 1], given[:, 0] - given[:, 1])


class ImportanceBounds(NamedTuple):
    """`ImportanceBounds(birnbaum, relative, exact)`: the range of each event's importance.

    Attributes
    ----------
    birnbaum : ndarray of shape (events, 2)
        The least and the greatest Birnbaum importance over a box of probabilities.
    relative : ndarray of shape (events, 2)
        The same for the Birnbaum importance divided by the negative cofactor.
    exact : ndarray of bool
        Where it is false, the ranges are outer bounds.
    """

    difference: Array
    relative: Array
    exact: NDArray[np.bool_]

    @property
    def birnbaum(self) -> Array:
        """Return the least and the greatest Birnbaum importance of each event."""
        return self.difference


class CutSets(NamedTuple):
    """A structure's minimal cut sets.

    Attributes
    ----------
    total : int
        How many there are.
    top : sequence of (tuple of int, float)
        The events and the probability of the most probable, in order.
    """

    total: int
    top: Sequence[tuple[tuple[int, ...], float]]


class Solver(ABC):
    """Turns the probabilities of a structure's events into the probability of its top.

    Arrays have one row an event and one column a case. Answers have one value a case, and for a
    structure with several `tops` one row a top. `top_fails` is true in a fault tree; otherwise the
    system and its events fail by being false.
    """

    @property
    def gave_bounds(self) -> bool:
        """Return whether an answer so far came from bounds, as the exact one was too costly."""
        return False

    def gave_bounds_for(self, top: str) -> bool:
        """Return whether an answer so far for this one of several tops came from bounds."""
        return self.gave_bounds

    def __init_subclass__(cls) -> None:
        """Give a subclass each method under both its present and its earlier name."""
        for names in ("cofactors", "conditionals"), ("importance_bounds", "influence"):
            for defined, other in names, names[::-1]:
                if defined in vars(cls) and other not in vars(cls):
                    setattr(cls, other, vars(cls)[defined])

    @abstractmethod
    def probability(self, chances: Probabilities) -> Array:
        """Return the probability that the top is true."""

    @abstractmethod
    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return the range of the top's probability while each event lies between its ends."""

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        """Return the probability of failure, and the same with each event failed and working.

        By default this takes two evaluations for each event.
        """

        def failure(held: Probabilities) -> Array:
            """Return the probability that the system fails."""
            return self.probability(held) if top_fails else 1 - self.probability(held)

        return Cofactors.by_trial(failure, chances, top_fails)

    def importance_bounds(
        self, lowest: Probabilities, highest: Probabilities, *, top_fails: bool
    ) -> ImportanceBounds | None:
        """Return the range of each event's importance for one case, or None if not known."""
        return None

    def cut_sets(self, chances: Probabilities, most: int, *, top_fails: bool) -> CutSets:
        """Return the number of minimal cut sets, and the `most` probable of them in one case."""
        raise NotApplicable("this evaluator gives no cut sets", "Use the evaluator 'exact'.")

    conditionals, influence = cofactors, importance_bounds
