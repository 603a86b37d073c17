"""The fuzzy importance measure (FIM) and the fuzzy uncertainty importance measure (FUIM).

Each is a Euclidean distance between two fuzzy results, summed over the alpha-cuts at 11 levels.
FIM compares the event failed with the event working. FUIM compares the event as it is known with
the event at its best estimate.
"""

import numpy as np

from fuzzyfw.core.arrays import as_point, floats
from fuzzyfw.reliability.structure import Probabilities
from fuzzyfw.reliability.uncertainty import Box

_LEVELS = 11


def fuzzy_measures(box: Box) -> dict[str, list[float]]:
    """Return the lists `fim` and `fuim`, by event, or nothing if the top is binate in an event."""
    signs = box.structure.monotonicity()
    if any(len(own) > 1 for own in signs):
        return {}
    cuts = {name: box.parameters[name].number.cuts for name in box.point}
    levels = np.linspace(0, min(x.height for x in cuts.values()), _LEVELS)
    ends = {x: x.at(levels) for x in set(cuts.values())}
    lower, upper = (as_point({name: ends[x][side] for name, x in cuts.items()}) for side in (0, 1))
    time = floats([[np.inf if box.time is None else box.time]])
    lowest, highest = (floats(x)[:, :, 0, 0] for x in box.events.ranges(lower, upper, time))
    falls = np.array([own == {-1} for own in signs])[:, None]
    sides = [np.where(falls, highest, lowest), np.where(falls, lowest, highest)]
    # The top is extreme at these two corners, and linear there in each event.
    corners = Probabilities(*np.concatenate(sides, axis=-1))
    slopes = box.solver.cofactors(corners, top_fails=box.top_fails).birnbaum
    moves = slopes * box.failures_above_best(corners)
    fim, fuim = (np.hypot(*np.split(x, 2, axis=-1)).sum(axis=-1) for x in (slopes, moves))
    return {"fim": fim.tolist(), "fuim": fuim.tolist()}
