"""The best point seen so far in each box. Every evaluation of a search passes through here."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.search.descent import Indices

NUMBERS_AT_ONCE = 2_000_000
_POINTS_AT_ONCE = 20_000
_HUGE = float(np.finfo(float).max)


class Incumbents:
    """The least `costs[box, goal]` seen, and their `points[box, goal, axis]`.

    The goals are each output at each time, and then their negatives. The axes are the parameters in
    `names`. The boxes are sorted so that those from `first[box]` to `last[box]` are nested, the
    innermost first.
    """

    def __init__(
        self,
        evaluate: Callable[[Point], Mapping[str, Array]],
        lower: Point,
        upper: Point,
        names: Sequence[str],
        pinned: Point,
    ) -> None:
        self.evaluate, self.names = evaluate, names
        self.shape = np.broadcast_shapes(*{x.shape for x in (*lower.values(), *upper.values())})
        others = [name for name in lower if name not in names]
        low, high = (self._table(ends, [*names, *others]) for ends in (lower, upper))
        cases = np.arange(len(low)) // self.shape[2]
        with np.errstate(invalid="ignore"):
            widths = np.nan_to_num(high - low)
            sizes = np.nansum(widths / widths.max(axis=0), axis=1)
        self.order = np.lexsort([sizes, *low.T[np.all(low == high, axis=0)], cases])
        low, high = low[self.order], high[self.order]
        nested = np.all((low[1:] <= low[:-1]) & (high[:-1] <= high[1:]), axis=1)
        self._nested = nested & (cases[1:] == cases[:-1])
        self.first = _run_starts(self._nested)
        self.last = len(low) - 1 - _run_starts(self._nested[::-1])[::-1]
        self.lower, self.upper = low[:, : len(names)], high[:, : len(names)]
        self._fixed = dict(zip(others, low.T[len(names) :], strict=True))
        self.pin(pinned)
        outputs = self._outputs(np.zeros(1, np.intp), self.lower[:1])
        self._rows = {name: np.shape(values)[1] for name, values in outputs.items()}
        self.width = sum(self._rows.values())
        self.costs = np.full((len(low), 2 * self.width), np.inf)
        self.points = np.repeat(self.lower[:, None], 2 * self.width, axis=1)

    def pin(self, pinned: Point) -> None:
        """Hold these parameters at these ends of their boxes from now on."""
        table = self._table(pinned, list(pinned))[self.order]
        self._fixed.update(zip(pinned, table.T, strict=True))
        self._innermost = _run_starts(self._nested & np.all(table[1:] == table[:-1], axis=1))

    def visit(self, boxes: Indices, points: Array, goals: Indices | None = None) -> Array:
        """Evaluate one point in each box, and return the costs of all goals, or of one each."""
        at_once = max(1, min(_POINTS_AT_ONCE, NUMBERS_AT_ONCE // (self.width + len(self._fixed))))
        found = np.empty((boxes.size, 2 * self.width) if goals is None else boxes.size)
        for some in chunks(boxes.size, at_once):
            outputs, count = self._outputs(boxes[some], points[some]), boxes[some].size
            rows = [np.broadcast_to(outputs[x], (1, n, count))[0] for x, n in self._rows.items()]
            costs = _as_costs(np.concatenate([*rows, *(-row for row in rows)])).T
            self._record(self._smallest_holding(boxes[some], points[some]), points[some], costs)
            found[some] = costs if goals is None else costs[np.arange(count), goals[some]]
        return found

    def spread_outward(self) -> None:
        """Give each box the best point of the boxes within it, where that beats its own."""
        own = np.arange(len(self.costs))
        for power in range(int((own - self.first).max()).bit_length()):
            inner = np.maximum(own - 2**power, self.first)
            boxes, goals = better = np.nonzero(self.costs[inner] < self.costs)
            self.costs[better] = self.costs[inner[boxes], goals]
            self.points[better] = self.points[inner[boxes], goals]

    def extremes(self) -> dict[str, Extremes]:
        """Return each output's least and greatest value found, in the boxes' original order."""
        self.spread_outward()
        costs = self.costs[np.argsort(self.order)]
        costs = np.where(costs == np.inf, np.nan, np.where(costs == _HUGE, np.inf, costs))
        found = costs.reshape(self.shape[0], self.shape[2], 2, -1).transpose(2, 0, 3, 1)
        parts = np.split(found, np.cumsum([*self._rows.values()])[:-1], axis=2)
        return {
            x: Extremes(y[0], -y[1], "searched") for x, y in zip(self._rows, parts, strict=True)
        }

    def _table(self, ends: Point, names: Sequence[str]) -> Array:
        """Return these parameters' ends as one array, `[box, parameter]`."""
        columns = floats([np.broadcast_to(ends[name], self.shape) for name in names])
        return columns.reshape(len(names), self.shape[0] * self.shape[2]).T

    def _outputs(self, boxes: Indices, points: Array) -> Mapping[str, Array]:
        """Return the outputs at one point of each box, with the fixed parameters filled in."""
        values = {name: column[boxes] for name, column in self._fixed.items()}
        values.update(zip(self.names, points.T.copy(), strict=True))
        return self.evaluate({name: column[None, None] for name, column in values.items()})

    def _smallest_holding(self, boxes: Indices, points: Array) -> Indices:
        """Return, for each point, the innermost of the nested boxes that still holds it."""
        inner, outer = self._innermost[boxes], boxes
        for _ in range(int((outer - inner).max()).bit_length()):
            middle = (inner + outer) // 2
            holds = np.all((self.lower[middle] <= points) & (points <= self.upper[middle]), axis=1)
            inner, outer = np.where(holds, inner, middle + 1), np.where(holds, middle, outer)
        return outer

    def _record(self, boxes: Indices, points: Array, costs: Array) -> None:
        """Keep each point for the goals on which it beats its box's best so far."""
        rows, goals = np.nonzero(costs < self.costs[boxes])
        cells, offered = boxes[rows] * costs.shape[1] + goals, costs[rows, goals]
        np.minimum.at(self.costs.ravel(), cells, offered)
        won = np.flatnonzero(offered == self.costs.ravel()[cells])[::-1]  # the first of equals wins
        self.points[boxes[rows[won]], goals[won]] = points[rows[won]]


def _run_starts(joined: NDArray[np.bool_]) -> Indices:
    """Return the index at which each item's run starts. `joined[i]` links i + 1 to i."""
    return np.maximum.accumulate(np.append(0, np.where(joined, 0, np.arange(joined.size) + 1)))


def _as_costs(values: Array) -> Array:
    """Return the values as costs to minimise, in which NaN is worse even than infinity."""
    if np.isfinite(values).all():
        return values
    return np.nan_to_num(values, nan=np.inf, posinf=_HUGE, neginf=-np.inf)
