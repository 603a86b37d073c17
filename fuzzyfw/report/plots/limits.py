"""The limits of a study's targets, drawn over a plot of results."""

from collections.abc import Sequence
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from fuzzyfw.core.results import Limit
from fuzzyfw.report.plots.canvas import COLOURS

_RED = COLOURS[-1]
_LINE: Any = {"color": _RED, "linewidth": 1.6, "zorder": 5}
BOUND: Any = {"color": _RED, "marker": "D", "markersize": 5, "linestyle": "", "zorder": 6}
BOUND_NAME = "bound that is tested"


def landmarks_of(limits: Sequence[Limit]) -> list[float]:
    """Return each limit and its bound, which an axis must have room for."""
    return [value for limit in limits for value in (limit.value, limit.bound)]


def draw_limits(
    axes: Axes, limits: Sequence[Limit], with_bounds: bool = False
) -> dict[str, Artist]:
    """Draw each limit as a vertical line that shades its failing side, and return legend keys."""
    keys: dict[str, Artist] = {}
    left, right = axes.get_xlim()
    distinct = dict.fromkeys((limit.value, limit.side) for limit in limits)
    for value, side in distinct:
        keys["target"] = axes.axvline(value, **_LINE)
        beyond = right if side == "at_most" else left
        keys["beyond the target"] = axes.axvspan(value, beyond, color=_RED, alpha=0.06, linewidth=0)
    if limits and with_bounds:
        bounds = [limit.bound for limit in limits]
        (keys[BOUND_NAME],) = axes.plot(bounds, [0] * len(bounds), clip_on=False, **BOUND)
    return keys


def draw_levels(axes: Axes, limits: Sequence[Limit], at_times: bool) -> dict[str, Artist]:
    """Draw each limit as a horizontal line, and return the legend entries.

    With `at_times`, the line is faint and a mark shows the one time at which the limit holds.
    """
    keys: dict[str, Artist] = {}
    for value, time in dict.fromkeys((limit.value, limit.time) for limit in limits):
        keys["target"] = axes.axhline(value, **_LINE | {"linewidth": 0.6 if at_times else 1.6})
        if at_times and time is not None:
            (keys["target"],) = axes.plot([time], [value], marker="X", markersize=7, **_LINE)
    return keys
