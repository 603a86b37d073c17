"""The range of the top's probability over a box of probabilities.

Modules are independent, so each one's range follows from the ranges of its inputs.
"""

import numpy as np

from fuzzyfw.core.arrays import Array, Ends
from fuzzyfw.reliability.diagram.modules import RISES
from fuzzyfw.reliability.diagram.plan import EvaluationPlan, ModuleStep


def top_extremes(plan: EvaluationPlan, box: Array) -> tuple[Array, Array | None]:
    """Return the least and the greatest probability of each top, and what was reached.

    Each is an array `[end, top, case]`. The second is None if the first is exact. Otherwise the
    first holds outer bounds, and the second the widest probabilities found at corners. The modules'
    rows of `box` are filled in.
    """
    reachable, bounded = box, set[int]()
    for step in plan.steps:
        own = [step.literal ^ 1, step.literal]
        bounds, reached = _module_range(step, box)
        if not bounded.isdisjoint(step.monotonicity):
            within, reached = _module_range(step, reachable)
            reached = reached or within
        if reached is not None:
            reachable = reachable if bounded else box.copy()
            bounded.add(step.literal >> 1)
        box[own], reachable[own] = bounds, reached or bounds
    return _read_tops(plan, box), _read_tops(plan, reachable) if bounded else None


def _read_tops(plan: EvaluationPlan, box: Array) -> Array:
    """Return the tops' probabilities from a filled box, as `[end, top, case]`."""
    ends = [box[top].reshape(2, -1)[:: -1 if top & 1 else 1] for top in plan.tops]
    return np.stack(ends, axis=1)


def _module_range(step: ModuleStep, box: Array) -> tuple[Ends, Ends | None]:
    """Return a module's extreme probabilities, and those reached if they are only bounds."""
    if all(direction == RISES for direction in step.monotonicity.values()):
        return step.probabilities(box), None
    from fuzzyfw.reliability.diagram.noncoherent import (
        noncoherent_range,  # only NOT and XOR need it
    )

    return noncoherent_range(step, box)
