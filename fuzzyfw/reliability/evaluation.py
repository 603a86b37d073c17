"""A solver's answers for parameters and times, as (cases, times, points) for each top."""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.extremes import Extremes, loosest
from fuzzyfw.reliability.events import Events
from fuzzyfw.reliability.solver import Solver
from fuzzyfw.reliability.structure import Probabilities

_PROBABILITIES_AT_ONCE = 2_000_000


def top_probabilities(solver: Solver, events: Events, values: Point, time: Array) -> Array:
    """Return the probability of each top at these parameters, as (tops, cases, times, points)."""
    spans = (events.probabilities(values, span) for span in _time_batches(events, values, time))
    return np.concatenate(
        [_unflatten_by_top(solver.probability(_as_columns(x)), x) for x in spans], axis=-2
    )


def top_ranges(
    solver: Solver, events: Events, lower: Point, upper: Point, time: Array
) -> list[Extremes]:
    """Return each top's range, as if each event could take its own value of a shared parameter."""
    spans = []
    for span in _time_batches(events, lower, time):
        lowest, highest = events.ranges(lower, upper, span)
        least, most, bounds, reached = solver.extremes(_as_columns(lowest), _as_columns(highest))
        reached = reached and (
            _unflatten_by_top(reached[0], lowest),
            _unflatten_by_top(reached[1], lowest),
        )
        spans.append(
            Extremes(
                _unflatten_by_top(least, lowest), _unflatten_by_top(most, lowest), bounds, reached
            )
        )
    joined, of_events = _join_over_time(spans), events.bounds(lower, upper)
    tops = (_extremes_of_top(joined, row) for row in range(len(joined.lower)))
    return [top._replace(bounds=loosest([top.bounds, of_events])) for top in tops]


def _time_batches(events: Events, values: Point, time: Array) -> list[Array]:
    """Return the times in runs that are short enough to hold all their probabilities at once."""
    columns = next((value.size for value in values.values()), 1)
    rows = len(events.plain) + len(events.components)
    length = max(1, _PROBABILITIES_AT_ONCE // (columns * rows or 1))
    return [time[..., start : start + length, :] for start in range(0, time.shape[-2], length)]


def _as_columns(events: Probabilities) -> Probabilities:
    """Return the probabilities with cases, times and points flattened into one axis of columns."""
    shape = (len(events.true), int(np.prod(events.true.shape[1:])))
    return Probabilities(events.true.reshape(shape), events.false.reshape(shape))


def _unflatten_by_top(answer: Array, events: Probabilities) -> Array:
    """Return a solver's answer in the shape (tops, cases, times, points)."""
    return answer.reshape(-1, *events.true.shape[1:])


def _extremes_of_top(tops: Extremes, row: int) -> Extremes:
    """Return the extremes of the top in this row, marked exact if its bounds were reached."""
    ends = tops.lower[row], tops.upper[row]
    reached = tops.reached and (tops.reached[0][row], tops.reached[1][row])
    if reached and np.array_equal(ends, reached):
        return Extremes(*ends, "exact" if tops.bounds == "outer" else tops.bounds)
    if reached and np.isnan(reached).all():
        reached = None
    return Extremes(*ends, tops.bounds, reached)


def _join_over_time(spans: Sequence[Extremes]) -> Extremes:
    """Return the extremes of several runs of times as those of all the times."""
    ends = [(span.lower, span.upper, *(span.reached or span[:2])) for span in spans]
    least, most, *reached = (np.concatenate(end, axis=-2) for end in zip(*ends, strict=True))
    tried = (reached[0], reached[1]) if any(span.reached for span in spans) else None
    return Extremes(least, most, loosest(span.bounds for span in spans), tried)
