"""A module's two bounding diagrams, built again with less pruning until they are close enough."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.notes import progress
from fuzzyfw.reliability.diagram.bounded.circuit import Circuit
from fuzzyfw.reliability.diagram.bounded.pruning import MOST_REQUESTS, ExportedNodes, NodeStore
from fuzzyfw.reliability.diagram.layers import Diagram, Layer, as_rows
from fuzzyfw.reliability.diagram.modules import Module
from fuzzyfw.reliability.diagram.orders import heuristics, latest_first, lightest_first

WANTED_WIDTH = 1e-3

_LARGEST_STEP, _SMALLEST_STEP = 40.0, 2.5
_GROWTH = 0.65  # the work grows about as the tolerance to minus this power
_MOST_OVERRUNS = 2
_NODES_WORTH_A_BAR = 30_000


class _Bound(NamedTuple):
    """A superset of a literal's states, its probability, and that of the other states."""

    probability: float
    rest: float
    nodes: ExportedNodes


def bounding_diagram(module: Module, table: Array, switch: int, node_limit: int) -> Diagram:
    """Return one diagram that bounds a module from both sides.

    It holds a superset of the module's states where the literal `switch` is true, and a subset
    where it is false. `table` holds the probability of each literal at the point where the two
    should be closest.
    """
    order = latest_first if heuristics(module)[0] is latest_first else lightest_first
    circuit = Circuit(module, order(module))
    inputs = 2 * np.array(circuit.order)
    budget = min(node_limit + circuit.literals, MOST_REQUESTS)  # the first round always fits
    ceilings = np.ones(circuit.literals)
    best: dict[int, _Bound] = {}
    tolerance, fitted, spent, overruns = math.inf, 1.0, 0, 0
    while overruns < _MOST_OVERRUNS:
        store = NodeStore(table[inputs], table[inputs ^ 1], budget)
        task = _progress_text(best, circuit.top) if spent > _NODES_WORTH_A_BAR else ""
        try:
            supersets = circuit.build_supersets(
                store, circuit.error_weights(ceilings), tolerance, task
            )
        except MemoryError:
            tolerance, overruns = math.sqrt(tolerance * fitted), overruns + 1
            continue
        finally:
            if task:
                progress(task, 1, 1)
        ceilings = np.minimum(ceilings, store.probability[supersets])
        for side in (circuit.top, circuit.top ^ 1):  # a later round is not always closer
            own, rest = store.probability[[supersets[side], supersets[side] ^ 1]]
            if side not in best or (
                own <= best[side].probability if own < rest else rest >= best[side].rest
            ):
                best[side] = _Bound(own, rest, store.export(supersets[side]))
        fitted, spent = (
            min(tolerance, ceilings[circuit.top], ceilings[circuit.top ^ 1]),
            store.spent,
        )
        step = min(_LARGEST_STEP, (0.8 * budget / (spent + 1)) ** (1 / _GROWTH))
        tolerance = fitted / step
        if (
            _relative_gap(best, circuit.top) <= WANTED_WIDTH
            or step < _SMALLEST_STEP
            or not tolerance
        ):
            break
    return _join_under_switch(
        best[circuit.top].nodes, best[circuit.top ^ 1].nodes, circuit.order, switch
    )


def _relative_gap(best: dict[int, _Bound], top: int) -> float:
    """Return the gap between the bounds, as a share of the rarer outcome's upper bound."""
    rarer, other = sorted((best[top], best[top ^ 1]), key=lambda bound: bound.probability)
    return 1 - other.rest / rarer.probability if rarer.probability else 0.0


def _progress_text(best: dict[int, _Bound], top: int) -> str:
    """Return the text of the progress bar, which says how far apart the bounds are."""
    return f"Past the node limit: narrowing bounds that are {_relative_gap(best, top):.2%} apart"


def _join_under_switch(
    upper: ExportedNodes, negated_lower: ExportedNodes, order: Sequence[int], switch: int
) -> Diagram:
    """Return one diagram whose root tests `switch` and leads to the upper or the lower bound."""
    levels = np.concatenate([upper.levels, negated_lower.levels])
    rank = np.argsort(-levels, kind="stable")
    numbers = np.empty(len(levels), np.intp)
    numbers[rank] = np.arange(2, len(levels) + 2)
    of_upper = np.concatenate([[0, 1], numbers[: len(upper.levels)]])
    of_lower = np.concatenate([[1, 0], numbers[len(upper.levels) :]])
    high = np.concatenate([of_upper[upper.high], of_lower[negated_lower.high]])[rank]
    low = np.concatenate([of_upper[upper.low], of_lower[negated_lower.low]])[rank]
    levels, root = levels[rank], len(levels) + 2
    starts = np.flatnonzero(np.diff(levels, prepend=-1, append=-1)).tolist()
    layers = [
        Layer(2 * order[levels[a]], slice(a + 2, b + 2), as_rows(high[a:b]), as_rows(low[a:b]))
        for a, b in pairwise(starts)
    ]
    roots = as_rows(of_upper[[upper.root]]), as_rows(of_lower[[negated_lower.root]])
    return Diagram([*layers, Layer(switch, slice(root, root + 1), *roots)], root)
