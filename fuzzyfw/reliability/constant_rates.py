"""The exact MTTF of a small coherent system whose components have constant failure rates.

A state is the set of components that still work. The system stays in it for 1/Σλ on average, and
then loses component i with probability λᵢ/Σλ. So a working state's mean time to failure is
(1 + Σ λᵢ·T(state without i)) ÷ Σλ, and a failed state's is 0. Nothing is subtracted.
"""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.solver import Solver
from fuzzyfw.reliability.structure import Probabilities

MOST_COMPONENTS = 8
"""Each further component doubles the states, and integrating over time soon costs less."""

_POINTS_AT_ONCE = 512
_LEAST_SCALE = 1e-300  # below it, a sum of rates could overflow


def constant_rates(components: Sequence[Component], values: Point) -> Array | None:
    """Return the rates as (components, cases, 1, points), or None unless all are constant."""
    if not all(x.distribution.as_weibull and x.parameters for x in components):
        return None
    scales, shapes = zip(*(x.as_weibull(values) for x in components), strict=True)
    if not all(np.all(shape == 1) for shape in shapes):
        return None
    shape = np.broadcast_shapes((1, 1, 1), *map(np.shape, (*scales, *shapes)))
    means = floats([np.broadcast_to(scale, shape) for scale in scales])
    return 1 / means if np.all(means > _LEAST_SCALE) else None


class WorkingStates:
    """The states in which a system works, grouped by their number of working components.

    The top of the solver `survival` is true while the system works. `true_fails` tells whether a
    true event is a failed component.
    """

    def __init__(self, survival: Solver, components: int, *, true_fails: bool) -> None:
        """Ask the solver once about every state. Bit i of a state is set if component i works."""
        self._count = 1 << components
        bits = np.arange(self._count)[:, None] >> np.arange(components) & 1
        true = floats(1 - bits if true_fails else bits).T
        works = survival.probability(Probabilities(true, 1 - true)) > 0.5
        self._groups = []
        for size in range(components + 1):
            states = np.flatnonzero(works & (bits.sum(axis=1) == size))
            if states.size:
                members = np.nonzero(bits[states])[1].reshape(states.size, size).T
                self._groups.append((states, members, states ^ (1 << members)))

    def mttf(self, rates: Array) -> Array:
        """Return the mean time to failure from new, for rates with a row for each component."""
        columns = rates.reshape(len(rates), -1)
        found = np.empty(columns.shape[1])
        for some in chunks(found.size, _POINTS_AT_ONCE):
            found[some] = self._mttf_of_columns(columns[:, some])
        return found.reshape(rates.shape[1:])

    def _mttf_of_columns(self, rates: Array) -> Array:
        """Return the mean time to failure for each column of `rates[component, column]`."""
        means, has_zeros = np.zeros((self._count, rates.shape[1])), not rates.all()
        with np.errstate(all="ignore"):
            for states, members, after_failure in self._groups:
                own = rates[members]
                total = own.sum(axis=0)
                terms = own / total * means[after_failure]
                if has_zeros:  # a failure that never comes adds nothing, even times infinity
                    terms[own == 0] = 0.0
                means[states] = 1 / total + terms.sum(axis=0)
        return floats(means[-1])
