"""Easier problems with the same answer: constants folded in, or one top at a time."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.extremes import Extremes, loosest
from fuzzyfw.reliability.solver import Solver
from fuzzyfw.reliability.structure import Gate, Probabilities, Structure


def constant_events(*cases: Probabilities) -> frozenset[tuple[int, bool]]:
    """Return each event that is surely true, or surely false, in all cases, with its value."""
    never = np.logical_and.reduce([~each.true.any(axis=1) for each in cases])
    always = np.logical_and.reduce([~each.false.any(axis=1) for each in cases])
    return frozenset((int(row), bool(always[row])) for row in np.flatnonzero(never ^ always))


def fold_constants(structure: Structure, fixed: frozenset[tuple[int, bool]]) -> Structure:
    """Return the structure with constants in place of the `fixed` events, which keep their rows."""
    count = len(structure.events)
    number = [*range(count), *range(count + 2, count + 2 + len(structure.gates))]
    for event, value in fixed:
        number[event] = count + value
    gates = [Gate("or", ()), Gate("and", ())]
    gates += [
        Gate(connective, tuple([number[node] for node in arguments]), k, name)
        for connective, arguments, k, name in structure.gates
    ]
    gates.append(Gate("and", (number[structure.top_nodes[0]],)))
    tops = {name: number[node] for name, node in structure.tops.items()}
    return Structure(structure.events, tuple(gates), tops)


class TopByTop(Solver):
    """Solves each of several tops alone, so that one that is too large does not stop the rest."""

    def __init__(self, structure: Structure, solve: Callable[[Structure], Solver]) -> None:
        """Make a solver for the part of the structure under each top."""
        rows = {event: row for row, event in enumerate(structure.events)}
        parts = [structure.under(top) for top in structure.top_nodes]
        self._solvers = [(solve(part), [rows[event] for event in part.events]) for part in parts]
        self._places = {top: place for place, top in enumerate(structure.tops)}

    @property
    def gave_bounds(self) -> bool:
        """Return whether an answer so far for any top came from bounds."""
        return any(solver.gave_bounds for solver, _ in self._solvers)

    def gave_bounds_for(self, top: str) -> bool:
        """Return whether an answer so far for this top came from bounds."""
        return self._solvers[self._places[top]][0].gave_bounds

    def probability(self, chances: Probabilities) -> Array:
        """Return the probability of each top, with a row for each."""
        return np.array([x.probability(_select_events(chances, rows)) for x, rows in self._solvers])

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return the range of each top's probability, with a row for each.

        `reached` is NaN for a top past the node limit, and equals the range for an exact one.
        """
        tops = [
            x.extremes(_select_events(lowest, rows), _select_events(highest, rows))
            for x, rows in self._solvers
        ]
        unknown = np.full((2, lowest.true.shape[1]), np.nan)
        ends = [(*x[:2], *(x[:2] if x.bounds == "exact" else x.reached or unknown)) for x in tops]
        lower, upper, least, most = np.swapaxes(ends, 0, 1)
        return Extremes(lower, upper, loosest(top.bounds for top in tops), (least, most))


def _select_events(events: Probabilities, rows: Sequence[int]) -> Probabilities:
    """Return the probabilities of the events in these rows."""
    return Probabilities(events.true[rows], events.false[rows])
