"""Where a search first looks in a box, and which of those spots deserve a closer look."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.search.descent import FEW_AXES, FINE, Indices

_MOST_RIVALS = 4
_SPOTS_FOR_A_LEADER = 12
_DECADE = math.log(10)
_MOST_DECADES = 8  # for a side that reaches 0, or nearly


class Scale(NamedTuple):
    """Maps spots of the unit cube to points of boxes. All three members are `[box, axis]`.

    Equal steps along a side grow geometrically, by exp(`growth`) from one end to the other.
    """

    lower: Array
    upper: Array
    growth: Array

    @staticmethod
    def linear(lower: Array, upper: Array) -> "Scale":
        """Return the scale that is linear along every axis."""
        return Scale(lower, upper, np.zeros(lower.shape))

    @staticmethod
    def logarithmic(lower: Array, upper: Array, axes: NDArray[np.bool_]) -> "Scale":
        """Return the scale that is logarithmic along those `axes` that span over a decade."""
        with np.errstate(all="ignore"):
            growth = np.log(np.abs(upper / lower))
            wide = axes & (np.abs(growth) > _DECADE) & ((lower >= 0) | (upper <= 0))
        limit = _MOST_DECADES * _DECADE
        return Scale(lower, upper, np.where(wide, growth.clip(-limit, limit), 0.0))

    def points(self, boxes: Indices, spots: Array) -> Array:
        """Return the point of its box for each spot. It is exact at the ends, and never outside."""
        lower, upper, growth = (member[boxes] for member in self)
        with np.errstate(invalid="ignore"):
            shares = spots
            if growth.any():
                shares = np.where(growth, np.expm1(growth * spots) / np.expm1(growth), spots)
            inner = np.fmin(np.fmax(lower + (upper - lower) * shares, lower), upper)
        return np.where(spots == 1, upper, inner)

    def spots(self, boxes: Indices, points: Array) -> Array:
        """Return the spot of the unit cube for each point of a box: the inverse of `points`."""
        lower, upper, growth = (member[boxes] for member in self)
        with np.errstate(invalid="ignore"):
            shares = np.nan_to_num((points - lower) / (upper - lower))
            spots = np.where(growth, np.log1p(shares * np.expm1(growth)) / growth, shares)
        return np.where(points == upper, 1.0, spots.clip(0, 1))


class Survey(NamedTuple):
    """The spots at which a search first looks. The first `corners` of them are corners."""

    spots: Array
    corners: int
    spacing: float

    def rivals(self, costs: Array) -> tuple[Indices, Indices, Indices]:
        """Return indices into `costs[box, spot, goal]` of good spots far from any better one."""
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
    """Return about `samples` spots to try first: a grid if that many suffice, else scattered."""
    if axes > FEW_AXES:
        diagonal = np.outer([0, 0.5, 1], np.ones(axes))
        scattered = _latin_hypercube(axes, samples // 2)
        return Survey(np.concatenate([diagonal, scattered.round(), scattered]), 0, 0.5)
    corners = floats(list(product((0, 1), repeat=axes)))
    just_inside = np.abs(corners[:, None] - FINE * np.eye(axes)).reshape(-1, axes)
    side = min(int(samples ** (1 / axes) + 0.5), samples // 4 + 1)
    if side < 3:
        rest = _latin_hypercube(axes, samples)
    else:
        rest = floats(list(product(np.linspace(0, 1, side), repeat=axes)))
        rest = rest[np.any(rest % 1 != 0, axis=1)]
    return Survey(np.concatenate([corners, just_inside, rest]), len(corners), 1 / max(side - 1, 2))


def landmark_grid(lower: Array, upper: Array, marks: Sequence[Array], most: int) -> Array:
    """Return the combinations of each axis's ends and `marks`, or a sample of `most` of them."""
    stops = [
        np.union1d([a, b], x[(a < x) & (x < b)])
        for a, b, x in zip(lower, upper, marks, strict=True)
    ]
    if math.prod(x.size for x in stops) <= most:
        return floats(list(product(*stops)))
    shares = _latin_hypercube(len(stops), most).T
    return floats(
        [x[(share * x.size).astype(int)] for x, share in zip(stops, shares, strict=True)]
    ).T


def _latin_hypercube(axes: int, count: int) -> Array:
    """Return `count` spots of a Latin hypercube, which are the same at every call."""
    ranks = np.random.default_rng(0).random((count, axes)).argsort(axis=0)
    return (ranks + 0.5) / count
