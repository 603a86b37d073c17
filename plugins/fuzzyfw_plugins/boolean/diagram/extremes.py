"""The range of the top's probability over a box of chances.

Modules are independent, so each one's range follows from the ranges of its inputs. Within a
module the probability is linear in each input, so the extremes lie at corners.
"""

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw_plugins.boolean.diagram.layers import batches
from fuzzyfw_plugins.boolean.diagram.modules import BOTH_WAYS, FALLS
from fuzzyfw_plugins.boolean.diagram.plan import Plan, Step


def extremes(plan: Plan, lowest: Array, highest: Array) -> tuple[Array, Array]:
    box = np.hstack([lowest, highest])
    half = lowest.shape[1]
    for step in plan.steps:
        box[step.literal ^ 1], box[step.literal] = _corners(step, box)
    least, most = box[plan.top, :half], box[plan.top, half:]
    return (most, least) if plan.top & 1 else (least, most)


def _corners(step: Step, box: Array) -> tuple[Array, Array]:
    half = box.shape[1] // 2
    mirror = np.roll(box, half, axis=1)
    table, free = box.copy(), []
    for layer in step.diagram.layers:
        pair = slice(layer.literal & ~1, (layer.literal | 1) + 1)
        direction = step.directions[layer.literal >> 1]
        if direction == FALLS:
            table[pair] = mirror[pair]
        elif direction == BOTH_WAYS and (box[pair] != mirror[pair]).any():
            free.append(pair)
    false, true = step.chances(table)
    sign = np.repeat([-1, 1], half)
    for corner in range(1, 1 << len(free)):
        for bit, pair in enumerate(free):
            table[pair] = (mirror if corner >> bit & 1 else box)[pair]
        f, t = step.chances(table)
        true = sign * np.maximum(sign * true, sign * t)
        false = sign * np.minimum(sign * false, sign * f)
    return false, true
