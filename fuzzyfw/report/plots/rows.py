"""Plots with a row for each name: ranges, bars and coverage."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.results import Calibration
from fuzzyfw.report.lettering import shortened
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, GREY, INK, ORANGE
from fuzzyfw.report.plots.limits import BOUND, BOUND_NAME, draw_limits, landmarks_of
from fuzzyfw.report.plots.membership import CRISP, Shown
from fuzzyfw.report.plots.scales import axis_name, fit_x, mark

_ROW = 0.2  # inches
_DOT: Any = {"marker": "o", "markersize": 4.5, "linestyle": "", "zorder": 4}


def ranges(items: Sequence[Shown], name: str, crisp_means: str) -> Figure:
    """Return a figure with a row for each number: its support, cut at half height and value."""
    figure, (axes,) = _panels_of_rows([item.name for item in items])
    rows = np.arange(len(items))
    values, crisp = floats([(item.value, item.crisp) for item in items]).T
    support = floats([item.number.support for item in items]).T
    half = floats([item.number.cut(item.number.height / 2) for item in items]).T
    limits = [limit for item in items for limit in item.limits]
    ends = fit_x(axes, [*np.ravel([values, crisp, *support, *half]), *landmarks_of(limits)])
    keys: dict[str, Artist] = {}
    for label, cut, width in (("support", support, 1.2), ("cut at half height", half, 4.5)):
        axes.hlines(rows, *cut.clip(*ends), color=BLUE, linewidth=width)
        keys[label] = Line2D([], [], color=BLUE, linewidth=width, solid_capstyle="butt")
    (keys["value"],) = axes.plot(values, rows, color=ORANGE, markeredgecolor="white", **_DOT)
    keys["value"].set(markersize=6.5, markeredgewidth=0.7)
    if np.isfinite(crisp[0]) and np.allclose(crisp, crisp[0], rtol=1e-9, atol=0):
        keys[crisp_means] = axes.axvline(crisp[0], **CRISP)
    else:
        (keys[crisp_means],) = axes.plot(crisp, rows, "|", color=INK, markersize=9, zorder=3)
    keys |= draw_limits(axes, limits)
    for row, item in enumerate(items):
        for limit in item.limits:
            (keys[BOUND_NAME],) = axes.plot([limit.bound], [row], **BOUND)
    for row in rows[~np.isfinite(support[1])]:
        words = "no answer" if np.isnan(support[1, row]) else "to ∞"
        canvas.aside(axes, words, ends[1], row)
    axes.set_xlabel(axis_name(axes, shortened(name, 50)))
    canvas.legend(figure, keys)
    return figure


def bars(lengths: Sequence[tuple[str, float]], name: str) -> Figure:
    """Return a figure with a labelled bar for each pair of a name and a length."""
    figure, (axes,) = _panels_of_rows([label for label, _ in lengths])
    values = floats([length for _, length in lengths])
    finite = np.where(np.isfinite(values), values, 0.0)
    axes.barh(range(values.size), finite, height=0.62, color=BLUE)
    for row, (value, end) in enumerate(zip(values, finite.clip(0), strict=True)):
        canvas.aside(axes, f"{value:.3g}", end, row)
    low, high = min(finite.min(), 0.0), max(finite.max(), 0.0)
    axes.set_xlim(low, high + (0.16 * (high - low) or 1.0))
    axes.set(xlabel=name, xticks=[])
    axes.spines["bottom"].set_visible(False)
    return figure


def coverage(records: Mapping[str, Calibration], promised: Sequence[float]) -> Figure:
    """Return a figure of each combination's coverage, mean width, bias and RMSE."""
    figure, (held, wide, wrong) = _panels_of_rows([*records], count=3)
    rows = np.arange(len(records))
    share, error, width, bias, rmse = floats(
        [(c.coverage, c.coverage_error, c.mean_width, c.bias, c.rmse) for c in records.values()]
    ).T
    low, high = (share - 2 * error).clip(0, 1), (share + 2 * error).clip(0, 1)
    held.hlines(rows, low, high, color=BLUE, linewidth=1.2)
    held.plot(share, rows, color=BLUE, **_DOT)
    fit_x(held, [low, high, floats(promised), np.ones(rows.size)], log=False)
    keys: dict[str, Artist] = {
        "coverage ± 2 Monte Carlo errors": Line2D([], [], color=BLUE, marker="o", markersize=4.5)
    }
    if len(set(promised)) == 1:
        keys["confidence of the inputs"] = held.axvline(promised[0], **CRISP)
    else:
        (keys["confidence of the inputs"],) = held.plot(promised, rows, "|", color=INK, ms=9)
    wide.barh(rows, np.where(np.isfinite(width), width, np.nan), 0.62, color=BLUE, alpha=0.45)
    mark(wide.xaxis)
    (keys["bias"],) = wrong.plot(bias, rows, color=ORANGE, **_DOT)
    (keys["RMSE"],) = wrong.plot(rmse, rows, color=INK, fillstyle="none", **_DOT | {"marker": "D"})
    wrong.axvline(0, color=GREY, linewidth=0.6)
    fit_x(wrong, [bias, rmse, np.zeros(rows.size)], log=False)
    for axes, name in ((held, "coverage"), (wide, "mean width"), (wrong, "error of value")):
        axes.set_title(name)
    canvas.legend(figure, keys)
    return figure


def _panels_of_rows(names: Sequence[str], count: int = 1) -> tuple[Figure, list[Axes]]:
    """Return a figure and `count` axes side by side, with a row for each name."""
    figure, grid = canvas.panels(count, 0.6 + _ROW * len(names))
    for axes in grid:
        axes.set_ylim(len(names) - 0.4, -0.6)
        axes.set_yticks([])
        axes.tick_params(axis="y", length=0, labelcolor=INK)
        axes.spines["left"].set_visible(False)
        axes.grid(axis="x")
        for row in range(0, len(names), 2) if len(names) > 3 else ():
            axes.axhspan(row - 0.5, row + 0.5, color="#f3f5f8", linewidth=0, zorder=0)
    room = 58 if count == 1 else 46
    grid[0].set_yticks(range(len(names)), [shortened(name, room) for name in names])
    return figure, grid
