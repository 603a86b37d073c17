"""The extremes of any function over boxes: a survey of each box, then descents from its best."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.search.descent import NOISE, Indices, descend
from fuzzyfw.core.search.incumbents import NUMBERS_AT_ONCE, Incumbents
from fuzzyfw.core.search.survey import Scale, Survey, landmark_grid, survey

_NEIGHBOURS = (-1, 1, 4, 16)
_EXCHANGES = 3
_GRID_OF_WIDEST, _GRID_OF_OTHERS = 20, 2  # landmark points in a box, as multiples of `samples`


def search_extremes(
    evaluate: Callable[[Point], Mapping[str, Array]],
    lower: Point,
    upper: Point,
    *,
    monotonicity: Mapping[str, int] | None = None,
    samples: int = 1000,
    landmarks: Mapping[str, Sequence[float]] | None = None,
    seeds: Mapping[str, Sequence[float]] | None = None,
    trends: Mapping[str, int] | None = None,  # the earlier name of `monotonicity`
) -> dict[str, Extremes]:
    """Return each output's least and greatest value, at each time, between `lower` and `upper`.

    Every value given was reached at a point of its box. Where a case's boxes are nested, as
    alpha-cuts are, every point evaluated counts for all the boxes that hold it. A parameter that
    spans over a decade is also searched in its logarithm. A narrow peak may still go unseen.

    Parameters
    ----------
    evaluate
        As `System.evaluate`. Points with no answer (NaN) are passed over.
    lower, upper
        The ends of each parameter, in the shape (cases, 1, boxes).
    monotonicity
        The parameters with which every output is known to rise (1) or to fall (-1).
    samples
        About how many points of each box are surveyed.
    landmarks
        For a parameter, the values at which an output may bend or peak. Their combinations are
        visited: all of them, or a sample if they are many times `samples`.
    seeds
        Points worth a visit, as a column for each parameter. Each is moved to the nearest point
        of every box. NaN, or no column, stands for the middle of the box.

    Returns
    -------
    dict
        The `Extremes` of each output: `exact` if nothing was left to search, else `searched`.
    """
    signs = monotonicity or trends or {}
    ends = [
        {name: (lower if own == sign else upper)[name] for name, own in signs.items()}
        for sign in (1, -1)
    ]
    free = [name for name in lower if name not in signs and np.any(lower[name] != upper[name])]
    if not free:
        least = evaluate({**lower, **ends[0]})
        most = evaluate({**upper, **ends[1]}) if signs else least
        return {name: Extremes(floats(least[name]), floats(most[name])) for name in least}
    best = Incumbents(evaluate, lower, upper, free, ends[0])
    goals = np.arange(2 * best.width)
    for pinned, some in zip(ends, np.split(goals, 2) if signs else [goals], strict=False):
        best.pin(pinned)
        _Search(best, some, samples).run(landmarks or {}, seeds or {})
    return best.extremes()


def search_by_output(
    evaluate: Callable[[Point], Mapping[str, Array]],
    lower: Point,
    upper: Point,
    monotonicity: Callable[[str], Mapping[str, int]],
) -> dict[str, Extremes]:
    """Return the same as `search_extremes`, given each output's own `monotonicity(output)`.

    An output that is monotone in every fuzzy parameter is read at two corners, and is `exact`.
    The others share one search, which keeps the signs that they agree on.
    """
    fuzzy = [name for name in lower if np.any(lower[name] != upper[name])]
    at_lower = evaluate(lower)
    if not fuzzy:
        return {name: Extremes(floats(x), floats(x)) for name, x in at_lower.items()}
    declared = {output: monotonicity(output) for output in at_lower}
    signs = {output: tuple(own.get(x, 0) for x in fuzzy) for output, own in declared.items()}
    if searched := [output for output, own in signs.items() if not all(own)]:
        columns = zip(*(signs[output] for output in searched), strict=True)
        agreed = tuple(column[0] if len(set(column)) == 1 else 0 for column in columns)
        signs |= dict.fromkeys(searched, agreed)
    found: dict[str, Extremes] = {}
    for pattern in dict.fromkeys(signs.values()):
        outputs = [output for output, own in signs.items() if own == pattern]
        known = {name: sign for name, sign in zip(fuzzy, pattern, strict=True) if sign}
        only = partial(_select_outputs, evaluate, outputs)
        found |= search_extremes(only, lower, upper, monotonicity=known)
    return {output: found[output] for output in at_lower}


def _select_outputs(
    evaluate: Callable[[Point], Mapping[str, Array]], outputs: Sequence[str], values: Point
) -> dict[str, Array]:
    """Return only these outputs of `evaluate(values)`, by name."""
    found = evaluate(values)
    return {output: found[output] for output in outputs}


class _Search:
    """Minimises some of the incumbents' `goals`. A spot is a point as shares of a box's sides."""

    def __init__(self, best: Incumbents, goals: Indices, samples: int) -> None:
        self.best, self.goals, self.samples = best, goals, samples
        self.plan = survey(len(best.names), samples)
        self.reached = np.full(best.costs.shape, np.inf)  # by each box's own descents
        self.inside = np.zeros(best.costs.shape[1], dtype=bool)  # goals not settled at corners

    def run(
        self, landmarks: Mapping[str, Sequence[float]], seeds: Mapping[str, Sequence[float]]
    ) -> None:
        """Search every box, and leave the best points in the incumbents."""
        best = self.best
        linear = Scale.linear(best.lower, best.upper)
        unmarked = np.array([name not in landmarks for name in best.names])
        wide = Scale.logarithmic(best.lower, best.upper, unmarked)
        at_once = max(1, NUMBERS_AT_ONCE // len(self.plan.spots) // max(best.width, unmarked.size))
        everywhere = np.arange(len(best.lower))
        for scale, boxes in (linear, everywhere), (wide, everywhere[wide.growth.any(axis=1)]):
            for start in range(0, boxes.size, at_once):
                self._survey(boxes[start : start + at_once], scale, self.plan)
        self._visit_landmarks(landmarks)
        self._visit_seeds(seeds)
        self._polish(wide)
        for _ in range(_EXCHANGES):
            self._visit_neighbours()
            if not self._polish(wide):
                break

    def _survey(self, boxes: Indices, scale: Scale, plan: Survey) -> None:
        """Evaluate the survey's spots in these boxes, and descend from the promising ones."""
        each = np.repeat(boxes, len(plan.spots))
        costs = self.best.visit(each, scale.points(each, np.tile(plan.spots, (boxes.size, 1))))
        surveyed = costs[:, self.goals].reshape(boxes.size, len(plan.spots), -1)
        least = surveyed.min(axis=1)
        np.minimum.at(self.reached, (boxes[:, None], self.goals), least)
        # A corner that beats the whole survey, with the points just inside it, needs no descent.
        inside = _is_clearly_lower(
            least, surveyed[:, : plan.corners].min(axis=1, initial=np.inf), NOISE
        )
        rows, columns = np.nonzero(inside)
        starts = [(rows, surveyed.argmin(axis=1)[inside], columns), plan.rivals(surveyed)]
        rows, picks, columns = map(np.concatenate, zip(*starts, strict=True))
        spots, costs = plan.spots[picks], surveyed[rows, picks, columns]
        self._descend(boxes[rows], self.goals[columns], scale, spots, costs, plan.spacing / 2)

    def _visit_landmarks(self, landmarks: Mapping[str, Sequence[float]]) -> None:
        """Evaluate, in each box, combinations of the values at which an output may bend."""
        best = self.best
        marks = [floats(landmarks.get(name, ())) for name in best.names]
        for box in range(len(best.lower)) if any(x.size for x in marks) else ():
            most = self.samples * (_GRID_OF_WIDEST if best.last[box] == box else _GRID_OF_OTHERS)
            grid = landmark_grid(best.lower[box], best.upper[box], marks, most)
            best.visit(np.full(len(grid), box), grid, np.zeros(len(grid), np.intp))

    def _visit_seeds(self, seeds: Mapping[str, Sequence[float]]) -> None:
        """Evaluate, in each box, the nearest point to each seed."""
        best, count = self.best, max(map(len, seeds.values()), default=0)
        table = floats([seeds.get(name, [np.nan] * count) for name in best.names]).T
        for box in range(len(best.lower)) if count else ():
            low, high = best.lower[box], best.upper[box]
            points = np.where(np.isnan(table), low / 2 + high / 2, table.clip(low, high))
            points = np.unique(points, axis=0)
            best.visit(np.full(len(points), box), points, np.zeros(len(points), np.intp))

    def _visit_neighbours(self) -> None:
        """Evaluate, in each box, the nearest point to the best of the boxes around and in it."""
        best, goals = self.best, np.flatnonzero(self.inside)
        own = np.arange(len(best.lower))
        others = np.clip(own + np.array(_NEIGHBOURS)[:, None], best.first, best.last)
        _, boxes, columns = found = np.nonzero(np.repeat((others != own)[..., None], goals.size, 2))
        points = best.points[others[found[:2]], goals[columns]]
        points = points.clip(best.lower[boxes], best.upper[boxes])
        new = np.any(points != best.points[boxes, goals[columns]], axis=1)
        best.visit(boxes[new], points[new], goals[columns[new]])

    def _polish(self, scale: Scale) -> bool:
        """Descend from each best point that no descent found, and return whether there was any."""
        best = self.best
        best.spread_outward()
        news = _is_clearly_lower(
            best.costs[:, self.goals], self.reached[:, self.goals], 1e4 * NOISE
        )
        boxes, columns = np.nonzero(news)
        goals = self.goals[columns]
        self.reached[boxes, goals] = best.costs[boxes, goals]
        spots = scale.spots(boxes, best.points[boxes, goals])
        costs = best.visit(boxes, scale.points(boxes, spots), goals)
        self._descend(boxes, goals, scale, spots, costs, self.plan.spacing / 8)
        return bool(boxes.size)

    def _descend(
        self, boxes: Indices, goals: Indices, scale: Scale, spots: Array, costs: Array, reach: float
    ) -> None:
        """Run a local minimisation from each spot, and record the cost that it reaches."""
        self.inside[goals] = True
        at_once = max(1, NUMBERS_AT_ONCE // (4 * (spots.shape[1] + 2) ** 2))
        for some in chunks(boxes.size, at_once):

            def cost(tasks: Indices, trials: Array, first: int = some.start) -> Array:
                """Return the cost of each task's trial spots, as `[task, trial]`."""
                box, goal = (np.repeat(x[first + tasks], trials.shape[1]) for x in (boxes, goals))
                points = scale.points(box, trials.reshape(box.size, -1))
                return self.best.visit(box, points, goal).reshape(tasks.size, -1)

            reached = descend(cost, spots[some], costs[some], reach)
            np.minimum.at(self.reached, (boxes[some], goals[some]), reached)


def _is_clearly_lower(costs: Array, others: Array, margin: float) -> Array:
    """Return where `costs` are lower than `others` by more than the relative `margin`."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(costs < others - np.nan_to_num(margin * np.abs(costs), posinf=0.0))
