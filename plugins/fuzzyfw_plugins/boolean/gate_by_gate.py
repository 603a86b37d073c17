"""The hand method: one gate at a time, as if its arguments were independent."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Evaluator, Extremes, System, chunks, floats, warn
from fuzzyfw.reliability import BooleanSystem, Cofactors, Gate, Probabilities, Solver, Structure

_Pair: TypeAlias = tuple[Array, Array]
"""The probabilities of true and false. Each is a sum of products, so neither loses digits."""
_Range: TypeAlias = tuple[_Pair, _Pair]
_SMALL_DIFFERENCE = 1e-6
"""Two cofactors that differ by less than this share leave too few digits in their difference."""
_TRIALS_AT_ONCE = 256


class GateByGate(Evaluator):
    """Each gate as if its arguments were independent, as is done by hand.

    Formula: AND is Πpᵢ, and OR is 1 − Π(1 − pᵢ), cut by cut.

    Assumes: no event lies under two gates. One that does is counted twice, with a warning.

    Source: Chavan and Bajaj, "Reliability analysis for components using Fuzzy Membership
    functions".
    """

    name = "gate-by-gate"
    takes_batches = True
    bounds = "exact"

    def accepts(self, system: System) -> bool:
        """Return whether the system is a fault tree or block diagram with one top."""
        return isinstance(system, BooleanSystem) and not (system.network or system.structure.tops)

    def prepare(self, system: System) -> System:
        """Return the system solved gate by gate, and warn if an event is repeated."""
        assert isinstance(system, BooleanSystem)
        if repeated := system.structure.repeated_events():
            warn(
                "gate-by-gate counts a repeated event as several, so the result is not the true "
                f"probability. Repeated: {', '.join(repeated)}"
            )
        return replace(system, solve=_IndependentGates)


class _IndependentGates(Solver):
    """A solver that takes the arguments of every gate to be independent."""

    def __init__(self, structure: Structure) -> None:
        """Keep the structure."""
        self._structure = structure

    def probability(self, chances: Probabilities) -> Array:
        """Return the probability that the top is true."""
        return self.extremes(chances, chances).lower

    def extremes(self, lowest: Probabilities, highest: Probabilities) -> Extremes:
        """Return the top's range, by carrying each event's range up through the gates."""
        (lower, _), (upper, _) = self._top_range(lowest, highest)
        return Extremes(
            lower, upper, "approximate" if self._structure.repeated_events() else "exact"
        )

    def cofactors(self, chances: Probabilities, *, top_fails: bool) -> Cofactors:
        """Return each event's cofactors, with no subtraction from a reliability that is near 1."""

        def failure(held: Probabilities) -> Array:
            """Return the probability that the system fails."""
            true, false = self._top_range(held, held)[0]
            return true if top_fails else false

        found = Cofactors.by_trial(failure, chances, top_fails)
        events, cases = np.nonzero(abs(found.birnbaum) < _SMALL_DIFFERENCE * found.positive)
        for some in chunks(len(events), _TRIALS_AT_ONCE):
            is_held = np.arange(len(chances.true))[:, None] == events[some]
            true, false = (side[:, cases[some]] for side in chances)
            found.birnbaum[events[some], cases[some]] = self._top_change(true, false, is_held)
        return found

    def _top_change(self, true: Array, false: Array, is_held: NDArray[np.bool_]) -> Array:
        """Return the rise in the top's probability as each case's held event turns true.

        The change is carried up through the gates, so it keeps its digits however small it is.
        """
        before, after = (
            list(zip(np.where(is_held, x, true), np.where(is_held, 1 - x, false), strict=True))
            for x in (0.0, 1.0)
        )
        changes, zero = list(is_held * 1.0), np.zeros(true.shape[1])
        for gate in self._structure.gates:
            moves = [(before[x], after[x], changes[x]) for x in gate.arguments]
            changes.append(_gate_change(gate, moves, zero))
            for nodes in before, after:
                arguments = [(nodes[x], nodes[x]) for x in gate.arguments]
                nodes.append(_gate_range(gate, arguments, zero)[0])
        return floats(changes[-1])

    def _top_range(self, lowest: Probabilities, highest: Probabilities) -> _Range:
        """Return the top's probabilities of true and false, at its least and its most likely."""
        nodes = list(zip(zip(*lowest, strict=True), zip(*highest, strict=True), strict=True))
        zero = np.zeros(lowest.true.shape[1])
        for gate in self._structure.gates:
            nodes.append(_gate_range(gate, [nodes[argument] for argument in gate.arguments], zero))
        return nodes[-1]


def _gate_range(gate: Gate, arguments: Sequence[_Range], zero: Array) -> _Range:
    """Return a gate's probabilities of true and false, at its least and at its most likely."""
    if gate.connective == "not":
        lowest, highest = arguments[0]
        return (highest[1], highest[0]), (lowest[1], lowest[0])
    if gate.connective == "xor":
        return reduce(_xor_range, arguments)
    k = {"and": len(arguments), "or": 1}.get(gate.connective, gate.k)
    lowest, highest = (_at_least(k, [ends[side] for ends in arguments], zero) for side in (0, 1))
    return lowest, highest


def _gate_change(gate: Gate, moves: Sequence[tuple[_Pair, _Pair, Array]], zero: Array) -> Array:
    """Return the change in a gate's probability, from each argument's before, after and change.

    The arguments move one by one. Each adds its change times the probability that it decides the
    gate, while the earlier ones have moved and the later ones have not.
    """
    if gate.connective == "not":
        return -moves[0][2]
    if gate.connective == "xor":
        total, even_minus_odd = zero, floats(zero + 1)
        for (true, false), (new_true, new_false), change in moves:
            total = total * (false - true) + change * even_minus_odd
            even_minus_odd = even_minus_odd * (new_false - new_true)
        return total
    k = {"and": len(moves), "or": 1}.get(gate.connective, gate.k)
    if k == 0 or k > len(moves):
        return zero
    if 2 * k > len(moves) + 1:  # Counting the false ones is shorter.
        k = len(moves) - k + 1
        moves = [((q, p), (s, r), change) for (p, q), (r, s), change in moves]
    exactly, totals = floats(np.zeros((2, k, zero.size)))  # Row j is for j arguments.
    exactly[0] = 1
    for before, after, change in moves:
        totals = _count_one_more(totals, before) + change * exactly
        exactly = _count_one_more(exactly, after)
    return floats(totals[-1])


def _count_one_more(counts: Array, argument: _Pair) -> Array:
    """Return the weight of each number of true arguments, once this argument is counted too."""
    true, false = argument
    counted = counts * false
    counted[1:] += counts[:-1] * true
    return counted


def _at_least(k: int, arguments: Sequence[_Pair], zero: Array) -> _Pair:
    """Return the probabilities that at least `k` independent arguments are true, and fewer."""
    if k == 0 or k > len(arguments):
        return zero + (k == 0), zero + (k != 0)
    if 2 * k > len(arguments) + 1:  # counting the false ones is shorter
        false, true = _at_least(len(arguments) - k + 1, [(q, p) for p, q in arguments], zero)
        return true, false
    exactly = np.zeros((k + 1, zero.size))  # the last row is k or more
    exactly[0] = 1
    for true, false in arguments:
        moved = exactly[:-1] * true
        exactly[:-1] *= false
        exactly[1:] += moved
    return exactly[-1], exactly[:-1].sum(axis=0)


def _xor_range(first: _Range, second: _Range) -> _Range:
    """Return the range of the exclusive OR of two independent arguments."""
    corners = np.array([(p * s + q * r, p * r + q * s) for p, q in first for r, s in second])
    (least_true, least_false), (most_true, most_false) = corners.min(axis=0), corners.max(axis=0)
    return (least_true, most_false), (most_true, least_false)
