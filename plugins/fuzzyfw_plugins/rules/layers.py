"""The centroid of straight terms under min and max, in closed form.

Where the terms stand in the order μ₁ ≥ μ₂ ≥ …, let Wₖ be the greatest of the first k strengths.
The aggregate there is Σ min(Wₖ, μₖ) − min(Wₖ₋₁, μₖ). Cut into level layers, each summand has an
area and a moment that are cubics in how far one W reaches into the layer.
"""

from collections import defaultdict
from collections.abc import Iterator
from functools import reduce

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw_plugins.rules.aggregate import Aggregate, Levels

_MOST_OVERLAPS = 2000  # beyond it, tracing each row's few corners is cheaper
_MAGNIFIED = 2.0**300  # so that tiny strengths do not underflow


class Layers:
    """Computes centroids of straight terms under min and max, from cubics found beforehand."""

    def __init__(self, aggregate: Aggregate) -> None:
        x = with_crossings(aggregate, aggregate.knots())
        grades = aggregate.term_grades(x)
        self.unit = 2.0 ** np.frexp(np.abs(x).max())[1]
        cubics: dict[tuple[tuple[int, ...], float, float], Array]
        cubics = defaultdict(lambda: np.zeros((3, 2)))
        for cell in range(x.size - 1):
            ends = grades[:, cell : cell + 2]
            order = [int(k) for k in np.argsort(-ends.sum(axis=1)) if ends[k].any()]
            for rank, k in enumerate(order):
                for floor, top, cubic in _box_and_wedge(*x[cell : cell + 2] / self.unit, *ends[k]):
                    cubics[tuple(sorted(order[: rank + 1])), floor, top] += cubic
                    if rank:
                        cubics[tuple(sorted(order[:rank])), floor, top] -= cubic
        groups = {group: None for group, _, _ in cubics}
        self.groups = {group: number for number, group in enumerate(groups)}
        self.owners = np.array([self.groups[group] for group, _, _ in cubics])
        self.floors, self.tops = np.array([key[1:] for key in cubics]).T[..., None]
        self.thicknesses = self.tops - self.floors
        self.cubics = np.stack([*cubics.values()], axis=1)[..., None] * _MAGNIFIED
        self.size = 4 * len(cubics)

    @staticmethod
    def applies_to(aggregate: Aggregate) -> bool:
        """Return whether the terms have some area, and overlap little enough for this method."""
        return 0 < aggregate.overlaps() < _MOST_OVERLAPS

    def __call__(self, levels: Levels, rows: int) -> Array:
        """Return the centroid of each row's aggregate, or NaN where it has no area."""
        greatest = np.concatenate(
            [reduce(np.maximum, (levels[k] for k in group)) for group in self.groups]
        )
        depth = greatest[self.owners].clip(self.floors, self.tops) - self.floors
        share = (depth / self.thicknesses)[:, None]
        first, second, third = self.cubics
        sums = third * share
        sums += second
        sums *= share
        sums += first
        sums *= depth[:, None]
        area, moment = reduce(np.add, sums)  # unlike `sum`, it rounds alike in any batch
        return np.where(area > 0, moment / area * self.unit, np.nan)


def with_crossings(aggregate: Aggregate, knots: Array) -> Array:
    """Return the knots, together with each place where two terms cross."""
    grades = aggregate.term_grades(knots)
    gaps = grades[:, None] - grades
    one, other, cell = np.nonzero((gaps[..., :-1] > 0) & (gaps[..., 1:] < 0))
    left, right = gaps[one, other, cell], gaps[one, other, cell + 1]
    return np.union1d(knots, knots[cell] + np.diff(knots)[cell] * (left / (left - right)))


def _box_and_wedge(
    start: float, stop: float, left: float, right: float
) -> Iterator[tuple[float, float, Array]]:
    """Yield the floor, the top and the coefficients of the box and of the wedge under a line.

    Filled to a share s, a layer holds depth·(c₀ + c₁s + c₂s²). Each c is an area and a moment.
    """
    width, low, high = stop - start, min(left, right), max(left, right)
    full = [width, width * (start + stop) / 2]
    if low > 0:
        yield 0.0, low, np.array([full, [0, 0], [0, 0]])
    if high > low:
        foot, side = (start, 1) if left < right else (stop, -1)
        wedge = [full, [-width / 2, -width * foot / 2], [0, -side * width**2 / 6]]
        yield low, high, np.array(wedge)
