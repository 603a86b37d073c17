"""Boxes of probabilities, and their corners.

A box is a table whose left half holds each node at its least likely, and its right half at its
likeliest.
"""

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.layers import Diagram, Layer
from fuzzyfw.reliability.diagram.modules import BINATE, FALLS
from fuzzyfw.reliability.diagram.plan import ModuleStep


def orient_step(step: ModuleStep, box: Array) -> tuple[ModuleStep, Array, list[int]]:
    """Return the step over a small box of its own, that box, and the indices of its free layers.

    In the new step, layer i tests literal 2i. A monotone input stands at the end that suits each
    half of the box. A layer is free if its input is binate and uncertain.
    """
    layers = step.diagram.layers
    table = box[[layer.literal ^ side for layer in layers for side in (0, 1)]]
    free = []
    for index, layer in enumerate(layers):
        pair, direction = table[2 * index : 2 * index + 2], step.monotonicity[layer.literal >> 1]
        if direction == FALLS:
            pair[:] = swap_halves(pair)
        elif direction == BINATE and (pair != swap_halves(pair)).any():
            free.append(index)
    renamed = [Layer(2 * index, *layer[1:]) for index, layer in enumerate(layers)]
    return step._replace(diagram=Diagram(renamed, step.diagram.root)), table, free


def swap_halves(box: Array) -> Array:
    """Return the box with its left and right halves exchanged."""
    half = box.shape[-1] // 2
    return np.concatenate([box[..., half:], box[..., :half]], axis=-1)


def table_at_corners(
    table: Array, other: Array, free: list[int], which: slice = slice(None)
) -> Array:
    """Return copies of the table side by side, one for each corner in the free layers.

    In each copy, another subset of the free layers takes its probabilities from `other`.
    """
    corners = np.arange(1 << len(free))[which]
    swapped = np.zeros((len(table) // 2, len(corners), 1), dtype=bool)
    swapped[free, :, 0] = corners >> np.arange(len(free))[:, None] & 1
    copies = np.where(swapped.repeat(2, axis=0), other[:, None], table[:, None])
    return copies.reshape(len(table), -1)
