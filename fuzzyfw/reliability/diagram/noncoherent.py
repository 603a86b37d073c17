"""The range of a non-coherent module: one that does not rise with all its inputs.

Its probability is linear in each input, so the extremes lie at corners.
"""

from functools import partial

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.reliability.diagram.branching import best_corners
from fuzzyfw.reliability.diagram.cofactors import cofactors_by_layer
from fuzzyfw.reliability.diagram.corners import orient_step, swap_halves, table_at_corners
from fuzzyfw.reliability.diagram.layers import Diagram, column_batches, take_rows
from fuzzyfw.reliability.diagram.plan import ModuleStep, false_and_true

_ALWAYS_ENUMERATED = 6
_MOST_NODE_VISITS = 1 << 21
"""For more inputs than that, corners are enumerated while corners × nodes stay below this."""
_FEW_INPUTS, _FEW_NODE_VISITS = 3, 1 << 12
"""Up to either of these, trying every corner is quicker than branch and bound."""
_WORTH_A_TRIAL = 1 << 19
_FEWEST_CLIMBS, _MOST_CLIMBS = 2, 24


def noncoherent_range(step: ModuleStep, box: Array) -> tuple[Ends, Ends | None]:
    """Return a module's extreme probabilities of being false and true, and what was reached.

    The second is None if the first is exact. Otherwise the first holds outer bounds.
    """
    step, table, free = orient_step(step, box)
    visits = step.diagram.size << len(free)
    if len(free) <= _FEW_INPUTS or visits <= _FEW_NODE_VISITS:
        return _extremes_by_enumeration(step, table, free), None
    if (corners := _corners_by_branching(step, table, free)) is not None:
        return step.probabilities(corners), None
    bounds = false_and_true(partial(_relaxed_bound, step.diagram, table, set(free)))
    reached = step.probabilities(_corner_by_climbing(step, table, free))
    if np.allclose(bounds, reached, rtol=1e-13, atol=0):
        return reached, None
    if len(free) <= _ALWAYS_ENUMERATED or visits <= _MOST_NODE_VISITS:
        return _extremes_by_enumeration(step, table, free), None
    return bounds, reached


def _half_signs(columns: int) -> Array:
    """Return −1 for each column in the left half of a box, and 1 for each in the right half."""
    return np.repeat([-1.0, 1.0], columns // 2)


def _extremes_by_enumeration(step: ModuleStep, table: Array, free: list[int]) -> Ends:
    """Return the extreme probabilities of false and true, by trying every corner."""
    if not free:
        return step.probabilities(table)
    columns, mirror = table.shape[1], swap_halves(table)
    signs = _half_signs(columns)
    false, true = np.full(columns, np.inf), np.full(columns, -np.inf)
    for batch in column_batches(
        1 << len(free), columns * (step.diagram.size + len(table)), at_least=1
    ):
        corners = table_at_corners(table, mirror, free, batch)
        found = np.reshape(step.probabilities(corners), (2, -1, columns)) * signs
        false = np.minimum(false, found[0].min(axis=0))
        true = np.maximum(true, found[1].max(axis=0))
    return false * signs, true * signs


def _relaxed_bound(diagram: Diagram, table: Array, free: set[int], ends: tuple[int, int]) -> Array:
    """Return an outer bound on the probability, in which each node picks its own best end.

    Nodes that test one input may pick different ends of its interval, so it may not be attained.
    """
    signs = _half_signs(table.shape[1]) * (ends[1] - ends[0])  # to seek the least, negate
    mirror = swap_halves(table)
    values = np.empty((diagram.size, table.shape[1]))
    values[:2] = np.outer(ends, signs)
    for index, (literal, nodes, high, low) in enumerate(diagram.layers):
        above, below, own = take_rows(values, high), take_rows(values, low), values[nodes]
        np.multiply(above, table[literal], out=own)
        own += below * table[literal ^ 1]
        if index in free:
            np.maximum(own, above * mirror[literal] + below * mirror[literal ^ 1], out=own)
    return floats(np.abs(values[diagram.root]))


def _widest_case(table: Array) -> list[int]:
    """Return the two columns of the case whose inputs have the widest intervals."""
    half = table.shape[1] // 2
    case = int(np.abs(table - swap_halves(table))[:, :half].sum(axis=0).argmax())
    return [case, half + case]


def _corners_by_branching(step: ModuleStep, table: Array, free: list[int]) -> Array | None:
    """Return the table at the best corners, or None if branch and bound takes too long.

    In a large box the widest case is tried first, so as to give up early.
    """
    movable = np.isin(np.arange(len(table)) // 2, free)[:, None]
    is_large = step.diagram.size * table.shape[1] > _WORTH_A_TRIAL
    parts = [table[:, _widest_case(table)], table] if is_large else [table]
    for part in parts:
        other = np.where(movable, swap_halves(part), part)
        corners = best_corners(step.diagram, part, other, _half_signs(part.shape[1]))
        if corners is None:
            break
    return corners


def _corner_by_climbing(step: ModuleStep, table: Array, free: list[int]) -> Array:
    """Return the table at a good corner, found by following the slopes in the widest case."""
    half, mirror = table.shape[1] // 2, swap_halves(table)
    ends = table[:, _widest_case(table)]
    movable = np.isin(np.arange(len(table) // 2), free)[:, None]
    climbs = min(_MOST_CLIMBS, max(_FEWEST_CLIMBS, _MOST_NODE_VISITS // (16 * step.diagram.size)))
    corner = ends
    for _ in range(climbs):
        other = np.where(corner == ends, swap_halves(ends), ends)
        gains = (
            cofactors_by_layer(step, corner)[2] * (other - corner)[::2] * movable * _half_signs(2)
        )
        if not (gains > 0).any():
            break
        corner = _best_move(step, corner, other, gains)
    moved = (corner != ends)[::2] | (corner != ends)[1::2]
    return np.where(moved.repeat(2, axis=0).repeat(half, axis=1), mirror, table)


def _best_move(step: ModuleStep, corner: Array, other: Array, gains: Array) -> Array:
    """Return the best of three next corners: all inputs that gain move, or some, or one.

    Moving them all may overshoot, but moving only the one that gains most cannot.
    """
    ranks = np.argsort(np.argsort(-gains, axis=0), axis=0)
    counts = np.array([len(gains), 1 + len(gains) // 8, 1])[:, None, None]
    moved = ((gains > 0) & (ranks < counts)).repeat(2, axis=1)
    tries = np.where(moved, other, corner)
    found = step.diagram.sweep(np.hstack(list(tries)))[step.diagram.root].reshape(-1, 2)
    return tries[(found * _half_signs(2)).argmax(axis=0), :, [0, 1]].T
