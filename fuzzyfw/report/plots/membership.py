"""Membership functions: one to a panel, or several laid over each other."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.results import Limit
from fuzzyfw.report.lettering import shortened
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, GREY, INK, ORANGE
from fuzzyfw.report.plots.limits import draw_limits, landmarks_of
from fuzzyfw.report.plots.scales import axis_name, fit_x, is_point, mark, span
from fuzzyfw.results.text import figure as worded

VALUE: Any = {"color": ORANGE, "linewidth": 1.3}
CRISP: Any = {"color": INK, "linewidth": 1.0, "linestyle": (0, (3, 2.5))}
_SHARES = (1 - np.cos(np.linspace(0, np.pi, 65))) / 2  # closer where flanks bend most


class Shown(NamedTuple):
    """A fuzzy number with the words and figures that go with it."""

    name: str
    number: FuzzyNumber
    value: float
    crisp: float
    label: str = ""
    limits: Sequence[Limit] = ()


def memberships(items: Sequence[Shown], crisp_means: str) -> Figure:
    """Return a figure with a panel for each item's membership function."""
    height = {1: 2.4, 2: 2.1}.get(len(items), 1.75)
    figure, grid = canvas.panels(len(items), height if is_fuzzy(items[0].number) else 1.4)
    keys: dict[str, Artist] = {}
    for axes, item in zip(grid, items, strict=True):
        canvas.title(axes, item.name, item.label or (" " if any(x.label for x in items) else ""))
        keys |= _draw_membership(axes, item, crisp_means)
    grid[0].set_ylabel("membership")
    if keys:
        canvas.legend(figure, keys)
    return figure


def single(number: FuzzyNumber, line: Mapping[str, Any]) -> Figure:
    """Return a figure of one fuzzy number's membership function."""
    figure, (axes,) = canvas.panels(1, 2.4)
    ends, logarithmic = span(floats(_landmarks(number)))
    if not axes.has_data():
        _set_grade_axis(axes)
        axes.set_xscale("log" if logarithmic else axes.get_xscale())
        axes.set_ylabel(axes.get_ylabel() or "membership")
        mark(axes.xaxis)
    outer, *inner = (outline(cuts, ends) for cuts in number.layers)
    (drawn,) = axes.plot(*outer, **line)
    for points in inner:
        axes.plot(*points, color=drawn.get_color(), linewidth=0.8)
    shade = _between(outer, *inner) if inner else outer
    axes.fill(*shade, color=drawn.get_color(), alpha=0.3 if inner else 0.12, linewidth=0)
    _mark_infinity(axes, [number])
    return figure


def overlaid(
    numbers: Mapping[str, FuzzyNumber],
    name: str,
    others: Sequence[FuzzyNumber],
    limits: Sequence[Limit] = (),
) -> Figure:
    """Return a figure of several membership functions on the same axes."""
    figure, (axes,) = canvas.panels(1, 2.9)
    _set_grade_axis(axes)
    marks = [x for number in (*numbers.values(), *others) for x in _landmarks(number)]
    ends = fit_x(axes, [*marks, *(limit.value for limit in limits)])
    keys: dict[str, Artist] = {}
    for index, (label, number) in enumerate(numbers.items()):
        look = canvas.pen(index)
        outlines = [outline(layer, ends) for layer in number.layers]
        for points in outlines:
            (keys[label],) = axes.plot(*points, zorder=3, **look)
        if len(outlines) > 1:
            axes.fill(*_between(*outlines), color=look["color"], alpha=0.15, linewidth=0)
    for layer in (layer for number in others for layer in number.layers):
        (keys["the others"],) = axes.plot(*outline(layer, ends), color="#b9c1cc", linewidth=0.6)
    axes.set(xlabel=axis_name(axes, shortened(name, 90)), ylabel="membership")
    _mark_infinity(axes, [*numbers.values(), *others])
    canvas.legend(figure, keys | draw_limits(axes, limits))
    return figure


def is_fuzzy(number: FuzzyNumber) -> bool:
    """Return whether the number has an answer, and a support that is wider than rounding."""
    low, high = number.support
    return not (math.isnan(low) or is_point(low, high))


def fingerprint(number: FuzzyNumber) -> bytes:
    """Return bytes that are equal for numbers that would look the same in a plot."""
    low, high = number.support
    ends = np.ravel([layer.at(_SHARES[::4] * layer.height) for layer in number.layers])
    if 1e-290 < high - low < math.inf:
        step = 10.0 ** math.floor(math.log10(high - low) - 6.5)
        ends = np.round(ends / step) * step + 0.0
    return np.append(ends, [layer.height for layer in number.layers]).tobytes()


def outline(cuts: AlphaCuts, ends: tuple[float, float]) -> tuple[Array, Array]:
    """Return the x and the grades of points up the left flank and down the right.

    An infinite end is put just outside `ends`.
    """
    alpha = np.union1d(_SHARES * cuts.height, cuts.knots if len(cuts.knots) < 500 else ())
    lower, upper = cuts.at(alpha)
    beyond = 0.1 * (ends[1] - ends[0])
    x = np.append(lower, upper[::-1]).clip(ends[0] - beyond, ends[1] + beyond)
    return x, np.append(alpha, alpha[::-1])


def _draw_membership(axes: Axes, item: Shown, crisp_means: str) -> dict[str, Artist]:
    """Draw one item's membership function on the axes, and return its entries for the legend."""
    low, high = item.number.support
    _set_grade_axis(axes)
    if math.isnan(low) or (math.isinf(low) and low == high):
        canvas.remark(axes, "no answer" if math.isnan(low) else "infinite")
        return {}
    ends = fit_x(
        axes, [*_landmarks(item.number), item.value, item.crisp, *landmarks_of(item.limits)]
    )
    axes.set_xlabel(axis_name(axes))
    limits = draw_limits(axes, item.limits, with_bounds=True)
    if is_point(low, high):
        axes.plot([low, low], [0, item.number.height], color=BLUE, marker="o", markevery=[1])
        why = "not fuzzy" if low == high else "too narrow to draw"
        if not limits:
            axes.set_xticks([low], [f"{worded(item.value)} ({why})"])
        return limits
    keys = _draw_layers(axes, item.number, ends)
    for name, x, look in (("value", item.value, VALUE), (crisp_means, item.crisp, CRISP)):
        if math.isfinite(x):
            axes.axvline(x, **look)
            keys[name] = Line2D([], [], **look)
    _mark_infinity(axes, [item.number])
    return keys | limits


def _draw_layers(axes: Axes, number: FuzzyNumber, ends: tuple[float, float]) -> dict[str, Artist]:
    """Draw a number's outline, or the band between its two layers, and return any legend entry."""
    outer = outline(number.cuts, ends)
    axes.plot(*outer, color=BLUE)
    if number.truth_cuts is None:
        axes.fill(*outer, color=BLUE, alpha=0.12, linewidth=0)
        return {}
    inner = outline(number.truth_cuts, ends)
    band: Any = {"color": BLUE, "alpha": 0.3, "linewidth": 0}
    axes.plot(*inner, color=BLUE, linewidth=0.8)
    axes.fill(*_between(outer, inner), **band)
    return {"band between truth and 1 − falsity": Patch(**band)}


def _between(outer: tuple[Array, Array], inner: tuple[Array, Array]) -> tuple[Array, Array]:
    """Return the x and y of the polygon between two outlines."""
    return np.append(outer[0], inner[0][::-1]), np.append(outer[1], inner[1][::-1])


def _landmarks(number: FuzzyNumber) -> list[float]:
    """Return the ends of the support, the core and the cut at half height, to fit an axis to."""
    return [*number.support, *number.cut(number.height / 2), *number.core]


def _set_grade_axis(axes: Axes) -> None:
    """Set the vertical axis up for grades from 0 to 1."""
    axes.set_ylim(0, 1.06)
    axes.set_yticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes.grid(axis="y")


def _mark_infinity(axes: Axes, numbers: Sequence[FuzzyNumber]) -> None:
    """Write a note on the axes if any of the numbers reaches to infinity."""
    if any(number.support[1] == math.inf for number in numbers):
        axes.text(1, 0.86, "goes on to ∞ →", transform=axes.transAxes, ha="right", color=GREY)
