"""Every place where the aggregate of straight terms can bend, so that its outline is exact.

Between two knots each concluded set is made of one or two lines, each a fixed line times 1 or times
a rule's strength. The aggregate bends only where two such lines cross.
"""

from itertools import accumulate, combinations
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw_plugins.rules.aggregate import Aggregate, Levels

_MOST_OVERLAPS = 200_000


class _Line(NamedTuple):
    """A straight line in one cell. `left` and `right` are its end grades before it is scaled."""

    scale: int
    left: float
    right: float


class Corners:
    """Finds the places where the aggregate of straight terms bends, for many rows at once."""

    def __init__(self, aggregate: Aggregate) -> None:
        self.knots = aggregate.knots()
        self.firsts = list(
            accumulate((consequent.count for consequent in aggregate.consequents), initial=1)
        )
        grades = [consequent.term.grade(self.knots) for consequent in aggregate.consequents]
        pairs = [
            (cell, one, other)
            for cell in range(self.knots.size - 1)
            for one, other in self._pairs_that_may_cross(
                aggregate, [g[cell : cell + 2] for g in grades]
            )
        ]
        cells = np.array([pair[0] for pair in pairs], dtype=np.intp)
        self.starts, self.stops = self.knots[cells, None], self.knots[cells + 1, None]
        lines = np.array([pair[1:] for pair in pairs]).reshape(-1, 2, 3).transpose(2, 1, 0)
        self.scales = lines[0].astype(np.intp)
        self.lefts, self.rights = lines[1, ..., None], lines[2, ..., None]
        # Crossings move slightly uphill, so that rounding cannot put a plateau's end below it.
        margin = 8 * np.spacing(np.maximum(np.abs(self.starts), np.abs(self.stops)))
        self.nudges = margin * np.sign((self.rights - self.lefts).sum(axis=0))
        self.size = self.knots.size + len(pairs)

    @staticmethod
    def applies_to(aggregate: Aggregate) -> bool:
        """Return whether the aggregate is made of straight lines, with few enough pairs to try."""
        if aggregate.output.aggregation not in ("max", "sum") or not all(
            consequent.term.form == "straight" and consequent.implication in ("min", "product")
            for consequent in aggregate.consequents
        ):
            return False
        return aggregate.overlaps() < _MOST_OVERLAPS

    def __call__(self, levels: Levels, rows: int) -> Array:
        """Return the rising places where each row's aggregate may bend, as (points, rows).

        A row with fewer places than others repeats its last one.
        """
        scales = np.zeros((self.firsts[-1], rows))
        scales[0] = 1
        for first, own in zip(self.firsts, levels, strict=False):
            scales[first : first + len(own)] = own
        live = np.flatnonzero(scales.max(axis=1)[self.scales].all(axis=0))
        one, other = scales[self.scales[:, live]]
        left = one * self.lefts[0, live] - other * self.lefts[1, live]
        right = one * self.rights[0, live] - other * self.rights[1, live]
        crossing = np.sign(left) * np.sign(right) < 0
        starts, stops = self.starts[live], self.stops[live]
        places = starts + (stops - starts) * (left / (left - right)) + self.nudges[live]
        x = np.empty((rows, self.knots.size + live.size))
        x[:, : self.knots.size] = self.knots
        x[:, self.knots.size :] = np.where(crossing, places.clip(starts, stops), self.knots[-1]).T
        x.sort()
        return np.ascontiguousarray(x[:, : self.knots.size + crossing.sum(axis=0).max()].T)

    def _pairs_that_may_cross(
        self, aggregate: Aggregate, ends: list[Array]
    ) -> list[tuple[_Line, _Line]]:
        """Return the pairs of lines in one cell whose crossing would bend the aggregate."""
        lines: list[_Line] = []
        pairs: list[tuple[_Line, _Line]] = []
        for index, (consequent, (left, right)) in enumerate(
            zip(aggregate.consequents, ends, strict=True)
        ):
            if left or right:
                scales = range(self.firsts[index], self.firsts[index + 1])
                if consequent.implication == "product":
                    lines += [_Line(scale, left, right) for scale in scales]
                else:
                    term, cuts = _Line(0, left, right), [_Line(scale, 1, 1) for scale in scales]
                    lines += [term, *cuts]
                    pairs += [(term, cut) for cut in cuts]
        if aggregate.output.aggregation == "max":
            pairs = list(combinations(lines, 2))
        return [(a, b) for a, b in pairs if a.left != a.right or b.left != b.right]
