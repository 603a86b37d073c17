"""The range of each event's Birnbaum importance, over a box of probabilities.

An input's importance is that in its module times the module's in the top, and the two depend on
different events. So the ranges are exact wherever each module's are.
"""

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.cofactors import cofactors_by_layer
from fuzzyfw.reliability.diagram.corners import orient_step, table_at_corners
from fuzzyfw.reliability.diagram.extremes import top_extremes
from fuzzyfw.reliability.diagram.modules import BINATE, RISES
from fuzzyfw.reliability.diagram.plan import EvaluationPlan, ModuleStep
from fuzzyfw.reliability.solver import ImportanceBounds

_MOST_NODE_VISITS = 1 << 19


def importance_bounds(plan: EvaluationPlan, box: Array, *, top_fails: bool) -> ImportanceBounds:
    """Return the range of each event's Birnbaum importance, over a box of one case.

    Each node is followed through whichever of its two literals means a failure.
    """
    failed = int(not top_fails)
    difference, relative = np.zeros((2, plan.literals // 2, 2))
    exact = np.full(plan.literals // 2, top_extremes(plan, box)[1] is None)
    difference[plan.top >> 1] = -1 if plan.top & 1 else 1
    relative[plan.top >> 1] = -1 if plan.top & 1 else np.inf
    for step in reversed(plan.steps):
        own = step.literal >> 1
        inputs = [layer.literal >> 1 for layer in step.diagram.layers]
        if inputs:
            slopes, without, attained = _candidate_cofactors(step, box, failed)
            with np.errstate(all="ignore"):
                difference[inputs] = _row_ranges(slopes[..., None] * difference[own])
                rest = np.abs(1 / relative[own] + np.minimum(without[..., None], 1))
                shares = slopes[..., None] * np.sign(relative[own]) / rest
            relative[inputs] = np.maximum(_row_ranges(shares), -1)
            exact[inputs] = exact[own] and attained
    events = slice(1, plan.events + 1)
    return ImportanceBounds(difference[events] + 0.0, relative[events] + 0.0, exact[events])


def _row_ranges(values: Array) -> Array:
    """Return each row's least and greatest value, skipping the NaN of a top that cannot fail."""
    rows = values.reshape(len(values), -1)
    return np.column_stack([np.fmin.reduce(rows, axis=1), np.fmax.reduce(rows, axis=1)])


def _candidate_cofactors(step: ModuleStep, box: Array, failed: int) -> tuple[Array, Array, bool]:
    """Return candidates for each input's extreme Birnbaum importance and negative cofactor.

    Both arrays have a row for each layer, and their hull holds every pair that can occur within the
    module. The flag tells whether the candidates are really attained.
    """
    layers = step.diagram.layers
    turned = np.array([(layer.literal & 1) != failed for layer in layers])[:, None]
    own, table, binate = orient_step(step, box)
    uncertain = np.flatnonzero((table[:, 0] != table[:, 1]).reshape(-1, 2).any(axis=1)).tolist()

    def at(points: Array) -> tuple[Array, Array, Array]:
        """Return each input's Birnbaum importance, positive cofactor and negative cofactor."""
        high, low, slopes = cofactors_by_layer(own, points)
        high, low = high[:, 1 - failed], low[:, 1 - failed]
        sign = np.where(turned == failed, 1, -1)
        return sign * slopes, np.where(turned, low, high), np.where(turned, high, low)

    if step.vote in ("and", "or"):  # one product decides
        return *at(table)[::2], True
    if own.diagram.size << len(uncertain) <= _MOST_NODE_VISITS:
        return *at(table_at_corners(table[:, :1], table[:, 1:], uncertain))[::2], True
    points, scales = _bounding_points(table)
    slopes, with_it, without = at(np.hstack([table, points]))
    with np.errstate(invalid="ignore"):
        with_it, without = (
            np.fmin(each[:, 2:] * scales, 1) if binate else np.sort(each[:, :2])
            for each in (with_it, without)
        )
        size = np.fmin(np.abs(slopes[:, 2:]) * scales, 1)
    monotonicity = np.array([step.monotonicity[layer.literal >> 1] for layer in layers])[:, None]
    monotone = np.where(monotonicity == RISES, size, -size[:, ::-1])
    monotone = np.where(monotonicity == BINATE, [-1, 1], monotone)
    least = np.maximum(with_it[:, 0] - without[:, 1], monotone[:, 0])
    most = np.minimum(with_it[:, 1] - without[:, 0], monotone[:, 1])
    return np.column_stack([least, least, most, most]), np.tile(without, 2), False


def _bounding_points(table: Array) -> tuple[Array, Array]:
    """Return two points and two factors, whose products bound any probability over the box.

    A probability is a sum of products with one literal of each input, so putting every literal at
    its least or its greatest bounds it. Scaled so that each pair sums to 1, those make a point.
    """
    ends = np.sort(table, axis=1).reshape(-1, 2, 2)
    sums = ends.sum(axis=1, keepdims=True)
    points = np.divide(ends, sums, out=np.full_like(ends, 0.5), where=sums > 0)
    with np.errstate(over="ignore"):
        return points.reshape(-1, 2), sums.prod(axis=(0, 1))
