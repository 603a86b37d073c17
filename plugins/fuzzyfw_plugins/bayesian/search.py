"""The extremes of posteriors over boxes of parameters: at every corner, or by climbing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Ends, floats, progress

Indices: TypeAlias = NDArray[np.intp]

_NUMBERS_AT_ONCE = 2_000_000
_NEGLIGIBLE = 1e-11  # a change in the log odds
_MOST_STEPS = 300
_RANDOM_STARTS = 13
_SUMMITS_KEPT = 4


@dataclass
class Boxes:
    """Boxes of parameters, whose `lower` and `upper` corners are [parameter, box].

    A spot is a point given as shares of its box's sides. `free` are the parameters that vary.
    `curved` tells for each of them whether a posterior may turn between its ends.
    """

    lower: Array
    upper: Array
    free: Indices
    curved: NDArray[np.bool_]

    def points(self, boxes: Indices, spots: Array) -> Array:
        """Return the point [parameter, point] at each spot of these boxes."""
        points = self.lower[:, boxes]
        low, high = points[self.free], self.upper[np.ix_(self.free, boxes)]
        points[self.free] = np.clip(low * (1 - spots) + high * spots, low, high)
        return points

    def widths(self, boxes: Indices) -> Array:
        """Return the width of each free parameter in these boxes."""
        some = np.ix_(self.free, boxes)
        return self.upper[some] - self.lower[some]


def at_corners(posteriors: Callable[[Array], Array], boxes: Boxes, states: int) -> Ends:
    """Return the least and the greatest [state, box] over the corners that give an answer."""
    corners, count = 2**boxes.free.size, boxes.lower.shape[1]
    least, most = np.full((2, states, count), np.nan)
    at_once = 2 ** max(0, int(np.log2(_NUMBERS_AT_ONCE / (len(boxes.lower) + states))))
    width = min(corners, at_once)
    for start in range(0, corners * count, at_once):
        which, corner = np.divmod(np.arange(start, min(start + at_once, corners * count)), corners)
        spots = (corner >> np.arange(boxes.free.size)[:, None]) & 1
        found = posteriors(boxes.points(which, spots.astype(float))).reshape(states, -1, width)
        some = which[::width]
        least[:, some] = np.fmin(least[:, some], np.fmin.reduce(found, axis=-1))
        most[:, some] = np.fmax(most[:, some], np.fmax.reduce(found, axis=-1))
    return least, most


class Climber:
    """Follows the derivatives of a state's log odds until no one parameter can improve them.

    `log_odds(points, states)` gives their values, and their derivatives [parameter, point].
    """

    def __init__(self, log_odds: Callable[[Array, Indices], Ends], boxes: Boxes) -> None:
        self._log_odds, self._boxes = log_odds, boxes

    def extremes(self, states: Indices, levels: int) -> Ends:
        """Return the least and the greatest log odds [state, box]. Each case has `levels` boxes.

        The widest box of a case is climbed from several starts. Its other boxes start from the
        best few of the summits found there.
        """
        boxes, size = self._boxes, self._boxes.free.size
        count = boxes.lower.shape[1]
        spans = boxes.widths(np.arange(count)).sum(axis=0).reshape(-1, levels)
        widest = spans.argmax(axis=1) + levels * np.arange(len(spans))
        random = np.random.default_rng(0).random((_RANDOM_STARTS, size))
        starts = np.vstack(
            [np.outer([0.5, 0, 1], np.ones(size)), np.where(boxes.curved, random, random.round())]
        )
        goals = np.stack([np.tile(states, 2), np.repeat([-1, 1], states.size)])
        heights = np.empty((goals.shape[1], count))
        at_once = max(
            1, _NUMBERS_AT_ONCE // (len(boxes.lower) * max(_SUMMITS_KEPT * levels, len(starts)))
        )
        tasks = np.indices((goals.shape[1], widest.size)).reshape(2, -1)
        for first in range(0, tasks.shape[1], at_once):
            progress("searching the posteriors", first, tasks.shape[1])
            goal, case = tasks[:, first : first + at_once]
            found = self._climb_cases(goals[:, goal], widest[case], starts, levels)
            heights.reshape(len(heights), -1, levels)[goal, case] = found
        progress("searching the posteriors", tasks.shape[1], tasks.shape[1])
        return -heights[: states.size], heights[states.size :]

    def _climb_cases(self, goals: Indices, widest: Indices, starts: Array, levels: int) -> Array:
        """Return the greatest signed log odds [task, level].

        A goal is a state, with 1 to raise its odds or -1 to lower them.
        """
        task, start = np.indices((widest.size, len(starts))).reshape(2, -1)
        heights, spots = self._climb(goals[:, task], widest[task], starts[start].T)
        heights = np.where(np.isnan(heights), -np.inf, heights).reshape(widest.size, -1)
        order = np.argsort(-heights, axis=1, kind="stable")
        ranked = np.take_along_axis(heights, order, axis=1)
        distinct = np.ones(ranked.shape, dtype=bool)
        distinct[:, 1:] = ranked[:, 1:] < ranked[:, :-1] - 100 * _NEGLIGIBLE
        kept, rank = np.nonzero(distinct & (distinct.cumsum(axis=1) <= _SUMMITS_KEPT))
        ends = kept * len(starts) + order[kept, rank]
        ends, level = np.repeat(ends, levels), np.tile(np.arange(levels), ends.size)
        task = task[ends]
        boxes = widest[task] // levels * levels + level
        best = np.full((widest.size, levels), np.nan)
        np.fmax.at(best, (task, level), self._climb(goals[:, task], boxes, spots[:, ends])[0])
        return best

    def _climb(self, goals: Indices, boxes: Indices, spots: Array) -> Ends:
        """Return the signed log odds at the local maximum reached from each spot, and its spot.

        Each step moves all promising parameters at once or, if that fails, only the most promising.
        A step crosses the whole side, and is halved only for a curved parameter that overshoots.
        """
        spots, curved = spots.astype(float), self._boxes.curved[:, None]
        heights, slopes = self._signed_log_odds(goals, boxes, spots)
        steps, alone = np.ones(spots.shape), np.zeros(boxes.size, dtype=bool)
        active: Indices = np.arange(boxes.size)
        for _ in range(_MOST_STEPS):
            here, slope = floats(spots[:, active]), slopes[:, active]
            target = floats(np.clip(here + np.sign(slope) * steps[:, active], 0, 1))
            gains = floats(np.nan_to_num(slope * (target - here)))
            going = (gains.max(axis=0) > _NEGLIGIBLE) & (heights[active] < np.inf)
            if not going.any():
                break
            active = active[going]
            here, slope, target, gains = (x[:, going] for x in (here, slope, target, gains))
            leading = np.arange(len(gains))[:, None] == gains.argmax(axis=0)
            moved = np.where(alone[active], leading, gains > _NEGLIGIBLE)
            trial = np.where(moved, target, here)
            height, new_slope = self._signed_log_odds(goals[:, active], boxes[active], trial)
            better = height > heights[active]
            overshot = moved & curved & (new_slope * slope < 0)
            stuck = moved & ~better & (moved.sum(axis=0) == 1)
            halved = np.where(curved, np.abs(trial - here) / 2, 0.0)
            steps[:, active] = np.where(overshot | stuck, halved, steps[:, active])
            alone[active] = ~better & ~overshot.any(axis=0)
            won = active[better]
            spots[:, won], slopes[:, won] = trial[:, better], new_slope[:, better]
            heights[won] = height[better]
        return heights, spots

    def _signed_log_odds(self, goals: Indices, boxes: Indices, spots: Array) -> Ends:
        """Return the signed log odds, and their derivatives by the spot."""
        states, signs = goals
        values, slopes = self._log_odds(self._boxes.points(boxes, spots), states)
        by_spot = signs * slopes[self._boxes.free] * self._boxes.widths(boxes)
        by_spot[np.isinf(values) & np.isfinite(by_spot)] = 0.0  # these cannot leave 0 or 1
        return signs * values, np.nan_to_num(by_spot, posinf=1e300, neginf=-1e300)
