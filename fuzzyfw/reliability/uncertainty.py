"""Uncertainty importance: how much of the result's width goes when one event is known exactly."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.extremes import Bounds, Extremes, loosest
from fuzzyfw.core.notes import warn
from fuzzyfw.core.parameters import FuzzyParameter, best_point, bounds_of
from fuzzyfw.reliability.events import Events
from fuzzyfw.reliability.solver import Cofactors, Solver
from fuzzyfw.reliability.structure import Probabilities, Structure

MOST_EVENTS_TRIED = 100
NEARLY_CERTAIN = 1 - 1e-4
"""Above this probability, a width is measured on the complement, which keeps more digits."""


@dataclass
class Box:
    """A structure at one time, with its events at their best estimates and their supports' ends.

    `extremes` returns the range of the output over boxes of parameters. For an output near 1 it
    returns the range of the complement, so only the width of that range should be used.
    """

    structure: Structure
    solver: Solver
    events: Events
    parameters: Mapping[str, FuzzyParameter]
    time: float | None
    extremes: Callable[[Point, Point], Extremes]

    def __post_init__(self) -> None:
        """Work out the events' probabilities, and whether any fuzzy parameter is shared."""
        self.top_fails = self.events.true_fails
        self.owned: list[set[str]] = [set() for _ in self.structure.events]
        """The parameters of each event."""
        for use in self.events.uses:
            self.owned[use.event].add(use.parameter)
        used = {use.parameter: self.parameters[use.parameter] for use in self.events.uses}
        cuts = {name: parameter.number.cuts for name, parameter in used.items()}
        self.point = best_point(used)
        self.ends = [
            as_point({name: floats(x.support[side]).reshape(1) for name, x in cuts.items()})
            for side in (0, 1)
        ]
        lower, upper = self.ends
        time = floats([[np.inf if self.time is None else self.time]])
        corners = (
            self.events.probabilities(self.point, time),
            *self.events.ranges(lower, upper, time),
        )
        self.best, self.lowest, self.highest = (
            Probabilities(true[:, 0, 0], false[:, 0, 0]) for true, false in corners
        )
        fuzzy = {name for name in cuts if np.any(lower[name] != upper[name])}
        self.is_fuzzy = bool(fuzzy)
        self.shares_parameters = sum(len(own & fuzzy) for own in self.owned) > len(fuzzy)
        # Events that share a parameter cannot reach every corner of the box.
        own: Bounds = "outer" if self.shares_parameters else "exact"
        self.bounds = loosest([own, self.events.bounds(lower, upper), bounds_of(used.values())])

    def failures(self, events: Probabilities) -> Array:
        """Return each event's probability of failure, whether that is being true or false."""
        return events.true if self.top_fails else events.false

    def failures_above_best(self, events: Probabilities) -> Array:
        """Return how far each event's probability of failure lies above its best estimate."""
        rise = np.where(
            self.best.true < 0.5, events.true - self.best.true, self.best.false - events.false
        )
        return rise if self.top_fails else -rise

    def support_width(self) -> float:
        """Return the width of the output's range while every parameter moves over its support."""
        found = self.extremes(*self.ends)
        return float(np.ravel(found.upper - found.lower)[0])


def uncertainty_importance(box: Box, best: Cofactors) -> list[float]:
    """Return, for each event, the share of the support's width that goes at its best estimate."""
    signs = box.structure.monotonicity()
    binate = np.array([len(own) > 1 for own in signs])
    interact = binate.any() or box.shares_parameters
    if interact and len(signs) <= MOST_EVENTS_TRIED:
        return uncertainty_by_trial(box)
    if interact:
        warn(
            "uncertainty importance is approximate: it takes the result to be monotone in "
            "each event, and events to share no parameter"
        )
    falls = np.where(binate, best.birnbaum[:, 0] < 0, [own == {-1} for own in signs])
    return _uncertainty_by_slopes(box, falls)


def uncertainty_by_trial(box: Box) -> list[float]:
    """Return each event's uncertainty importance, from the range with its parameters fixed."""
    # There is one case for each event, and a last one in which nothing is fixed.
    pinned = {name: [name in own for own in [*box.owned, set()]] for name in box.point}
    lower, upper = (
        {name: np.where(pinned[name], box.point[name], end[name]) for name in pinned}
        for end in box.ends
    )
    found = box.extremes(lower, upper)
    if found.bounds == "outer":
        warn("uncertainty importance is approximate: it compares outer bounds")
    widths = np.ravel(found.upper - found.lower)
    return _as_shares(widths[-1] - widths[:-1], float(widths[-1]))


def _uncertainty_by_slopes(box: Box, falls: Array) -> list[float]:
    """Return each event's uncertainty importance, for a top that is monotone in every event.

    The top is then extreme at two corners of the box, and linear in each event there. `falls`
    marks the events that lower it.
    """
    ends = np.concatenate([box.lowest, box.highest], axis=-1)
    corners = Probabilities(*np.where(falls[:, None], ends[..., ::-1], ends))
    given = box.solver.cofactors(corners, top_fails=box.top_fails)
    moves = given.birnbaum * box.failures_above_best(corners)
    sign = 1 if box.top_fails else -1
    width = sign * float(given.top[1] - given.top[0])
    if given.top.min() > NEARLY_CERTAIN:
        width = box.support_width()
    return _as_shares(sign * (moves[:, 1] - moves[:, 0]) + 0.0, width)


def _as_shares(parts: Array, width: float) -> list[float]:
    """Return each part divided by the width, or zeros if there is no width."""
    return [float(part / width) if width > 0 else 0.0 for part in parts]
