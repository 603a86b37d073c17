"""Where a search first looks in the unit cube, and which of those spots deserve a closer look."""

from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.search.descent import FEW_AXES, FINE, Indices

_MOST_RIVALS = 4
_SPOTS_FOR_A_LEADER = 12


class Survey(NamedTuple):
    """The first `corners` of the spots are corners with surveyed spots just inside them."""

    spots: Array
    corners: int
    spacing: float

    def rivals(self, costs: Array) -> tuple[Indices, Indices, Indices]:
        """Indices into `costs[box, spot, goal]` of good spots in other valleys than the best."""
        count = len(self.spots) // _SPOTS_FOR_A_LEADER if self.corners else 0
        leaders = np.argsort(costs, axis=1, kind="stable")[:, :count].swapaxes(1, 2)
        places = self.spots[leaders]
        found = np.zeros(leaders.shape, dtype=bool)
        for rank in range(1, count):
            gaps = np.abs(places[:, :, :rank] - places[:, :, rank, None]).max(axis=3)
            found[:, :, rank] = gaps.min(axis=2) > 1.01 * self.spacing
        box, goal, ranks = np.nonzero(found & (found.cumsum(axis=2) <= _MOST_RIVALS))
        return box, leaders[box, goal, ranks], goal


@lru_cache(maxsize=16)
def survey(axes: int, samples: int) -> Survey:
    """About `samples` spots: a grid if that many can make one, and else scattered."""
    if axes > FEW_AXES:
        diagonal = np.outer([0, 0.5, 1], np.ones(axes))
        scattered = _scattered(axes, samples // 2)
        return Survey(np.concatenate([diagonal, scattered.round(), scattered]), 0, 0.5)
    corners = floats(list(product((0, 1), repeat=axes)))
    just_inside = np.abs(corners[:, None] - FINE * np.eye(axes)).reshape(-1, axes)
    side = min(int(samples ** (1 / axes) + 0.5), samples // 4 + 1)
    if side < 3:
        rest = _scattered(axes, samples)
    else:
        rest = floats(list(product(np.linspace(0, 1, side), repeat=axes)))
        rest = rest[np.any(rest % 1 != 0, axis=1)]
    return Survey(np.concatenate([corners, just_inside, rest]), len(corners), 1 / max(side - 1, 2))


def _scattered(axes: int, count: int) -> Array:
    """A Latin hypercube, the same at every call."""
    ranks = np.random.default_rng(0).random((count, axes)).argsort(axis=0)
    return (ranks + 0.5) / count
