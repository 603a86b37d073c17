"""The extremes of a curve over boxes, where each time has turning points of its own."""

from collections.abc import Callable, Mapping

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.search.boxes import search_extremes

_TIME = "\0time"  # no parameter has this name


def search_each_time(
    evaluate: Callable[[Point, Array], Mapping[str, Array]],
    lower: Point,
    upper: Point,
    times: Array,
    *,
    monotonicity: Callable[[float], Mapping[str, int]] = lambda _: {},
    samples: int = 1000,
) -> dict[str, Extremes]:
    """Return each output's extremes over boxes, with a search of its own for each time.

    A point that is tried for one time is evaluated at that time alone. For many times, that costs
    far less than `search_extremes`, which evaluates every point at them all.

    Parameters
    ----------
    evaluate
        `evaluate(values, time)` is given one time for each point, in the shape of the values. It
        returns each output in that shape.
    lower, upper
        The ends of each parameter, in the shape (cases, 1, boxes).
    times
        A column of times, or a row with one time for each box.
    monotonicity
        For a time, the parameters with which every output then rises (1) or falls (-1).
    samples
        About how many points of each box are surveyed, for each parameter that is searched.

    Returns
    -------
    dict
        The `Extremes` of each output, in the shape to which the ends and `times` broadcast.
    """
    shape = np.broadcast_shapes((1, 1, 1), times.shape, *map(np.shape, lower.values()))
    sides = [
        {name: np.broadcast_to(x, shape).reshape(shape[0], 1, -1) for name, x in side.items()}
        for side in ({**lower, _TIME: times}, {**upper, _TIME: times})
    ]
    time_of_box = sides[0][_TIME][0, 0]
    times_by_signs: dict[tuple[tuple[str, int], ...], list[float]] = {}
    for time in np.unique(time_of_box).tolist():
        times_by_signs.setdefault(tuple(monotonicity(time).items()), []).append(time)

    def at_own_times(values: Point) -> Mapping[str, Array]:
        """Return the outputs by name, at points that carry their time as a parameter."""
        return evaluate({name: values[name] for name in lower}, values[_TIME])

    ends: dict[str, Array] = {}
    searched = False
    for pairs, alike in times_by_signs.items():
        signs, chosen = dict(pairs), np.isin(time_of_box, alike)
        low, high = ({name: x[..., chosen] for name, x in side.items()} for side in sides)
        free = len([x for x in lower if x not in signs and np.any(low[x] != high[x])])
        found = search_extremes(at_own_times, low, high, monotonicity=signs, samples=samples * free)
        searched |= bool(free)
        for name, extremes in found.items():
            both = ends.setdefault(name, np.empty((2, shape[0], 1, time_of_box.size)))
            both[0][..., chosen], both[1][..., chosen] = extremes.lower, extremes.upper
    return {
        name: Extremes(
            least.reshape(shape), most.reshape(shape), "searched" if searched else "exact"
        )
        for name, (least, most) in ends.items()
    }
