"""Results over time, or against a swept value that has been put in the place of the time."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.results import Limit, Output
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, COLOURS
from fuzzyfw.report.plots.limits import draw_levels
from fuzzyfw.report.plots.membership import CRISP, VALUE
from fuzzyfw.report.plots.scales import axis_name, fit_x, fit_y

Series = Sequence[Output]
Limits = Mapping[str, Sequence[Limit]]
"""The limits to draw on each panel, by the panel's name."""

_MOST_DOTTED = 25
_MOST_TIMES = 400


def bands(curves: Mapping[str, Series], limits: Limits, along: str = "time") -> Figure:
    """Return a figure of each output's value, within its support and its cut at half height."""
    figure, grid = _panels(curves)
    keys: dict[str, Artist] = {}
    for axes, (title, whole) in zip(grid, curves.items(), strict=True):
        series, own = _thinned(whole), limits.get(title, ())
        times, values, support = _times(series), _values(series), _cuts(series, 0.0)
        crisp = floats([output.crisp for output in series])
        ends = _fit_axes(axes, along, times, [values, crisp, *support], own)
        keys |= draw_levels(axes, own, at_times=along == "time")
        (keys["value"],) = axes.plot(times, values, zorder=3, **VALUE | _dots(series))
        if not np.array_equal(support[0], support[1], equal_nan=True):
            (keys["crisp"],) = axes.plot(times, crisp, zorder=4, **CRISP)
            for name, share, alpha in (("support", 0.0, 0.14), ("cut at half height", 0.5, 0.26)):
                band = _cuts(series, share).clip(*ends)
                keys[name] = axes.fill_between(times, *band, color=BLUE, alpha=alpha, linewidth=0)
    canvas.legend(figure, keys)
    return figure


def compared(
    curves: Mapping[str, Mapping[str, Series]], limits: Limits, along: str = "time"
) -> Figure:
    """Return a figure with a panel for each output and a line for each combination.

    The lines lie on the hull of their supports, and many lines become one band.
    """
    figure, grid = _panels(curves)
    keys: dict[str, Artist] = {}
    labels = dict.fromkeys(label for lines in curves.values() for label in lines)
    places = {label: index for index, label in enumerate(labels)}
    for axes, (title, lines) in zip(grid, curves.items(), strict=True):
        own = limits.get(title, ())
        every = {label: _thinned(series) for label, series in lines.items()}
        outputs = [output for series in every.values() for output in series]
        times, which = np.unique(_times(outputs), return_inverse=True)
        band, values = _hull(which, *_cuts(outputs, 0.0)), _hull(which, *[_values(outputs)] * 2)
        ends = _fit_axes(axes, along, times, [*band, *values], own)
        keys |= draw_levels(axes, own, at_times=along == "time")
        shade = axes.fill_between(times, *band.clip(*ends), color=BLUE, alpha=0.12, linewidth=0)
        if len(places) > len(COLOURS):
            keys["all their values"] = axes.fill_between(times, *values.clip(*ends), color=BLUE)
            continue
        for label, series in every.items():
            look = canvas.pen(places[label]) | _dots(series)
            (keys[label],) = axes.plot(_times(series), _values(series), **look)
    canvas.legend(figure, keys | {"all their supports": shade})
    return figure


def _hull(groups: NDArray[np.intp], lower: Array, upper: Array) -> Array:
    """Return two rows: the least of `lower` and the greatest of `upper` in each group."""
    hull = np.full((2, groups.max() + 1), np.nan)
    np.fmin.at(hull[0], groups, lower)
    np.fmax.at(hull[1], groups, upper)
    return hull


def _panels(curves: Mapping[str, object]) -> tuple[Figure, list[Axes]]:
    """Return a figure and its axes, with a titled panel for each name."""
    figure, grid = canvas.panels(len(curves), {1: 3.0, 2: 2.5}.get(len(curves), 1.9))
    for axes, name in zip(grid, curves, strict=True):
        canvas.title(axes, name)
    return figure, grid


def _fit_axes(
    axes: Axes, along: str, times: Array, heights: Sequence[Array], limits: Sequence[Limit]
) -> tuple[float, float]:
    """Fit and label both axes of a panel, and return the ends of the vertical one."""
    fit_x(axes, times)
    ends = fit_y(axes, np.append(heights, [limit.value for limit in limits]))
    axes.set(
        xlabel=axis_name(axes, along), ylabel=("log scale" if axes.get_yscale() == "log" else "")
    )
    axes.grid()
    return ends


def _thinned(series: Series) -> Series:
    """Return the outputs in order of time, with no more of them than a plot can show."""
    ordered = sorted(series, key=lambda output: output.time or 0.0)
    kept = np.linspace(0, len(ordered) - 1, min(len(ordered), _MOST_TIMES)).round()
    return [ordered[int(index)] for index in kept]


def _dots(series: Series) -> dict[str, Any]:
    """Return the style that marks each point with a dot, or no style if there are many."""
    return {"marker": "o", "markersize": 3} if len(series) <= _MOST_DOTTED else {}


def _times(series: Series) -> Array:
    """Return the time of each output, with 0 for one that has none."""
    return floats([output.time or 0.0 for output in series])


def _values(series: Series) -> Array:
    """Return the defuzzified value of each output."""
    return floats([output.value for output in series])


def _cuts(series: Series, share: float) -> Array:
    """Return two rows, with the ends of each output's cut at this share of its height."""
    return floats([output.number.cut(share * output.number.height) for output in series]).T
