"""The best corner of a box, by branch and bound, for a module with many binate inputs.

With small probabilities most binate inputs are monotone over the whole box. Bounds on each input's
slope show which, and those are fixed at their better end. That narrows the box, and with it the
bounds on the other slopes. Where it stalls, the box is split at the most doubtful input.
"""

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.cofactors import add_to_rows
from fuzzyfw.reliability.diagram.layers import Diagram, column_batches, take_rows

_MOST_NODE_VISITS = 1 << 19  # for each column
_MOST_ROUNDS, _MOST_BOXES = 40, 64
_TOLERANCE = 1e-12


def best_corners(diagram: Diagram, first: Array, second: Array, signs: Array) -> Array | None:
    """Return the table that maximises `signs` × the probability, or None if it takes too long.

    Layer i tests literal 2i. In each column, an input has the probabilities of `first` or `second`.
    """
    columns = first.shape[1]
    near_one = diagram.sweep(first)[diagram.root] > 0.5  # then P − 1 has more digits than P
    ends = (np.array([[0.0], [1.0]]) - near_one) * signs
    corners, best = first.copy(), np.full(columns, -np.inf)
    owners, budget = np.arange(columns), _MOST_NODE_VISITS * columns
    for _ in range(_MOST_ROUNDS):
        budget -= diagram.size * owners.size
        if budget < 0 or owners.size > _MOST_BOXES * columns:
            return None
        parts = [
            _examine_boxes(diagram, first[:, part], second[:, part], ends[:, owners[part]])
            for part in column_batches(owners.size, 8 * diagram.size)
        ]
        bound, gain, loss, trial, value = (np.hstack(each) for each in zip(*parts, strict=True))
        np.maximum.at(best, owners, value)
        winners = value == best[owners]
        corners[:, owners[winners]] = trial[:, winners]
        alive = bound > (best + _TOLERANCE * np.abs(best))[owners]
        if not alive.any():
            return corners
        first, second, kept = _narrow_or_split_boxes(
            *(x[:, alive] for x in (first, second, gain, loss))
        )
        owners = owners[alive][kept]
    return None


def _examine_boxes(diagram: Diagram, first: Array, second: Array, ends: Array) -> tuple[Array, ...]:
    """Return a bound, the gains, the losses, a promising corner and its value, for each box.

    The bound is on the best value in the box. An input's gain and loss are the most that moving it
    from `first` to `second` can add to the value and take from it.
    """
    values = np.empty((diagram.size, 2, ends.shape[1]))  # each node's greatest, and minus its least
    values[:2] = np.stack([ends, -ends], axis=1)
    differs = (first != second).any(axis=1)
    for literal, nodes, high, low in diagram.layers:
        above, below, own = take_rows(values, high), take_rows(values, low), values[nodes]
        np.multiply(above, first[literal], out=own)
        own += below * first[literal ^ 1]
        if differs[literal] or differs[literal ^ 1]:
            np.maximum(own, above * second[literal] + below * second[literal ^ 1], out=own)
    weights = np.stack([np.minimum(first, second), np.maximum(first, second)], axis=1)
    reach = np.zeros_like(values)  # the least and the greatest probability of coming to a node
    reach[diagram.root] = 1
    slopes = np.zeros((2, len(diagram.layers), ends.shape[1]))
    lowest = int(differs.argmax()) // 2 if differs.any() else len(diagram.layers)
    for index in reversed(range(lowest, len(diagram.layers))):
        literal, nodes, high, low = diagram.layers[index]
        here = reach[nodes]
        if differs[literal] or differs[literal ^ 1]:
            rise = take_rows(values, high) + take_rows(values, low)[:, ::-1]
            slopes[:, index] = (rise * np.where(rise > 0, here[:, 1:], here[:, :1])).sum(axis=0)
        add_to_rows(reach, high, here * weights[literal])
        add_to_rows(reach, low, here * weights[literal ^ 1])
    moves = second - first
    moves = np.where(first[::2] < 0.5, moves[::2], -moves[1::2])
    gain, loss = np.where(moves > 0, slopes, slopes[::-1]) * np.abs(moves)
    trial = np.where((gain > loss).repeat(2, axis=0), second, first)
    value = diagram.sweep(trial, ends)[diagram.root].copy()
    return values[diagram.root, 0].copy(), gain, loss, trial, value


def _narrow_or_split_boxes(
    first: Array, second: Array, gain: Array, loss: Array
) -> tuple[Array, Array, NDArray[np.intp]]:
    """Return the boxes with each input of known sign fixed, and the box that each came from.

    A box that this barely narrows is also split in two, at its most doubtful input.
    """
    first = np.where((loss <= 0).repeat(2, axis=0), second, first)
    second = np.where((gain <= 0).repeat(2, axis=0), first, second)
    doubt, effect = np.minimum(gain, loss), np.maximum(gain, loss)
    fixed = np.where(doubt <= 0, effect, 0).sum(axis=0)
    split = np.flatnonzero(fixed < np.where(doubt > 0, effect, 0).max(axis=0))
    rows = 2 * doubt[:, split].argmax(axis=0) + np.array([[0], [1]])
    other_first, other_second = first[:, split], second[:, split]
    other_first[rows, np.arange(split.size)] = second[rows, split]
    second[rows, split] = first[rows, split]
    sources = np.append(np.arange(first.shape[1]), split)
    return np.hstack([first, other_first]), np.hstack([second, other_second]), sources
