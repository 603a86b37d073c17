"""The posteriors at one time, as functions of the parameters, and their ranges."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzyfw.plugin import Array, Bounds, Ends, InputError, floats
from fuzzyfw.reliability import Events, Probabilities
from fuzzyfw_plugins.bayesian.inference import Inference
from fuzzyfw_plugins.bayesian.search import Boxes, Climber, Indices, at_corners

_MOST_CORNER_WORK = 2**25  # corners × cells
_MOST_SEARCH_WORK = 300_000_000  # states × cells
_CORNERS_LIKE_A_SEARCH = 8  # for each state
_DIFFERENCE = 1e-6


@dataclass
class Posteriors:
    """The posteriors at one time. Points are arrays [parameter, point], ordered as `names`."""

    inference: Inference
    events: Events
    names: list[str]
    time: float

    def probabilities(self, points: Array) -> Probabilities:
        """Return each event's probability at each point."""
        values = dict(zip(self.names, points[:, None, None], strict=True))
        found = self.events.probabilities(values, floats([[self.time]]))
        shape = (len(found.true), points.shape[1])
        return Probabilities(*(np.broadcast_to(x[:, 0, 0], shape) for x in found))

    def at(self, points: Array) -> Array:
        """Return the posteriors as [state, point]."""
        return self.inference.posteriors(self.probabilities(points))

    def ranges(
        self, lower: Array, upper: Array, levels: int, corner_limit: int
    ) -> tuple[Array, Array, Bounds]:
        """Return the least and the greatest posteriors [state, box], and how they were found."""
        curved = self._may_turn
        varies = np.any(lower != upper, axis=1)
        free = np.array([i for i in sorted(curved) if varies[i]], dtype=np.intp)
        boxes = Boxes(lower, upper, free, np.array([curved[i] for i in free], dtype=bool))
        cells, states = self.inference.cells, self.inference.states
        affordable = max(_MOST_CORNER_WORK // cells, _CORNERS_LIKE_A_SEARCH * states)
        if 2**free.size > min(corner_limit, affordable):
            return (*self._search_ranges(boxes, levels), "searched")
        least, most = at_corners(self.at, boxes, states)
        if not boxes.curved.any():
            return least, most, "exact"
        low, high = self._search_ranges(boxes, levels)
        return np.fmin(least, low), np.fmax(most, high), "searched"

    @cached_property
    def _may_turn(self) -> dict[int, bool]:
        """Return for each parameter that matters whether a posterior may turn between its ends.

        A posterior is a ratio of two linear functions of any one table. So it is monotone in an
        input that stands in that table alone, unless scaling its row makes the table nonlinear.
        """
        places: dict[int, set[object]] = defaultdict(set)
        for number, table in enumerate(self.inference.tables):
            for row in table.fuzzy:
                for event in row.events:
                    places[event].add((number, row.position if row.shares is None else None))
        index = {name: i for i, name in enumerate(self.names)}
        curved: dict[int, bool] = {}
        for event, name, _, _ in self.events.uses:
            if event in places:
                component = self.events.components.get(event)
                unknown = component is not None and any(
                    x == name and component.distribution.parameters[key].monotonicity is None
                    for key, x in component.parameters.items()
                )
                curved[index[name]] = index[name] in curved or len(places[event]) > 1 or unknown
        return curved

    def _search_ranges(self, boxes: Boxes, levels: int) -> Ends:
        """Return the least and the greatest posteriors [state, box] that a search finds."""
        inference = self.inference
        if inference.cells * inference.states > _MOST_SEARCH_WORK:
            cause = f"{inference.states:,} states are too many to search on a network of this size"
            most = _MOST_SEARCH_WORK // inference.cells
            raise InputError(cause, f"Query at most {most} states, or make fewer inputs fuzzy.")
        # The second of two states has the opposite odds of the first.
        seconds = np.array([x.start + 1 for x in inference.rows if x.stop - x.start == 2], np.intp)
        states = np.setdiff1d(np.arange(inference.states), seconds)
        least, most = np.empty((2, inference.states, boxes.lower.shape[1]))
        least[states], most[states] = Climber(self._log_odds, boxes).extremes(states, levels)
        least[seconds], most[seconds] = -most[seconds - 1], -least[seconds - 1]
        return 1 / (1 + np.exp(-least)), 1 / (1 + np.exp(-most))

    def _log_odds(self, points: Array, states: Indices) -> Ends:
        """Return one state's log odds at each point, and their derivatives by the parameters."""
        values, by_event = self.inference.log_odds(self.probabilities(points), states)
        index = {name: i for i, name in enumerate(self.names)}
        slopes = np.zeros(points.shape)
        for event, name in {use[:2] for use in self.events.uses}:
            slope = by_event[event]
            if event in self.events.components:
                slope = np.nan_to_num(slope) * self._derivative(event, name, points, index)
            slopes[index[name]] += slope
        return values, slopes

    def _derivative(self, event: int, name: str, points: Array, index: dict[str, int]) -> Array:
        """Return the derivative of a component's probability of failure by one parameter."""
        component, time = self.events.components[event], floats([[self.time]])
        values = {x: points[index[x], None, None] for x in component.parameters.values()}
        step = np.where(values[name] == 0, 1e-100, -_DIFFERENCE * values[name])
        here = component.condition(values, time)
        there = component.condition(values | {name: values[name] + step}, time)
        rise = np.where(here.failed < 0.5, there.failed - here.failed, here.working - there.working)
        return floats(rise / step).ravel()
