"""A rule base: its terms, and the surfaces of its outputs."""

from collections.abc import Mapping, Sequence
from itertools import combinations, cycle, islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.rule_variables import Term, Variable
from fuzzyfw.core.system import System, as_point
from fuzzyfw.report.lettering import breadth, shortened
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, COLOURS, GREY
from fuzzyfw.report.plots.membership import CRISP
from fuzzyfw.report.plots.scales import fit_y, is_point, mark

Slice = tuple[str, tuple[str, ...]]
"""An output, and the one or two inputs that it is drawn against."""

_MESH = 61
_NAME_ROWS = 3
_PANEL_BREADTH = 48  # in digits of the terms' names
_HERE: Any = {"marker": "o", "color": "white", "markeredgecolor": "black", "linestyle": ""}


def terms(variables: Mapping[str, Variable], values: Mapping[str, float]) -> Figure:
    """`values` are marked: the inputs' best estimates, and the outputs that they lead to."""
    figure, grid = canvas.panels(len(variables), 1.75, across=2)
    for axes, (name, variable) in zip(grid, variables.items(), strict=True):
        canvas.title(axes, f"{name}: {variable.label}" if variable.label else name)
        _terms(axes, variable)
        if np.isfinite(values.get(name, np.nan)):
            axes.plot([values[name]] * 2, [0, 1], clip_on=True, **CRISP)
    if any(np.isfinite(values.get(name, np.nan)) for name in variables):
        canvas.legend(figure, {"at the best estimates": Line2D([], [], **CRISP)})
    return figure


def slices(inputs: Sequence[str], outputs: Sequence[str], most: int) -> list[Slice]:
    """Each output against the first pair of inputs, then against the next pair, and so on."""
    pairs = combinations(inputs, min(2, len(inputs)))
    return list(islice(((output, pair) for pair in pairs for output in outputs), most))


def surfaces(
    system: System,
    variables: Mapping[str, Variable],
    best: Mapping[str, float],
    wanted: Sequence[Slice],
) -> Figure:
    """The inputs that a panel does not vary stay at `best`."""
    figure, grid = canvas.panels(len(wanted), 3.4 if len(wanted) == 1 else 2.6, across=2)
    keys = {}
    for axes, (output, names) in zip(grid, wanted, strict=True):
        steps = _MESH if len(names) == 2 else 8 * _MESH
        mesh = np.meshgrid(*(np.linspace(*variables[name].range, steps) for name in names))
        heights = _evaluated(system, best, dict(zip(names, mesh, strict=True)))[output]
        canvas.title(axes, output)
        axes.set_xlabel(shortened(names[0], 40))
        if len(names) == 1:
            axes.plot(mesh[0], heights, color=BLUE)
            fit_y(axes, heights)
            axes.grid()
            keys["the best estimates"] = axes.axvline(best[names[0]], **CRISP)
        else:
            _contours(figure, axes, mesh, heights)
            axes.set_ylabel(shortened(names[1], 26))
            (keys["the best estimates"],) = axes.plot(*(best[name] for name in names), **_HERE)
        mark(axes.xaxis)
    canvas.legend(figure, keys)
    return figure


def _evaluated(
    system: System, best: Mapping[str, float], varied: Mapping[str, Array]
) -> dict[str, Array]:
    shape = next(iter(varied.values())).shape
    columns = {name: np.ravel(x) for name, x in {**best, **varied}.items()}
    with taking_notes(), np.errstate(all="ignore"):
        found = system.evaluate(as_point(columns))
    return {name: heights.reshape(shape) for name, heights in found.items()}


def _contours(figure: Figure, axes: Axes, mesh: Sequence[Array], heights: Array) -> None:
    finite = heights[np.isfinite(heights)]
    axes.set(xlim=mesh[0][0, [0, -1]], ylim=mesh[1][[0, -1], 0])
    mark(axes.yaxis)
    if finite.size < heights.size:
        axes.patch.set(hatch="////", edgecolor="#b9c1cc")
    if not finite.size or is_point(finite.min(), finite.max()):
        level = f"{finite[0]:.6g} wherever a rule fires" if finite.size else "no rule fires"
        axes.text(0.5, 0.8, level, transform=axes.transAxes, ha="center", backgroundcolor="white")
        return
    filled = axes.contourf(*mesh, np.ma.masked_invalid(heights), levels=11, cmap="viridis")
    mark(figure.colorbar(filled, ax=axes, pad=0.02).ax.yaxis)


def _terms(axes: Axes, variable: Variable) -> None:
    low, high = variable.range
    taken: list[float] = []  # how far each row of names reaches, as a share of the panel
    peaks = []
    for (name, term), colour in zip(variable.terms.items(), cycle(COLOURS)):
        x = _points(term, low, high)
        grades = term.grade(x)
        axes.plot(x, grades, "o:" if term.form == "discrete" else "-", color=colour, ms=3, lw=1.2)
        top = np.flatnonzero(grades >= np.nanmax(grades) - 1e-9)
        peaks.append((x[top[top.size // 2]], shortened(name, 22), colour))
    for peak, name, colour in sorted(peaks):
        half = (breadth(name) + 1) / _PANEL_BREADTH / 2
        centre = float(np.clip((peak - low) / ((high - low) or 1), half, 1 - half))
        row = next((r for r, end in enumerate(taken) if end <= centre - half), len(taken))
        if row < _NAME_ROWS:
            taken[row : row + 1] = [centre + half]
            place = axes.get_yaxis_transform()
            axes.text(centre, 1.06 + 0.19 * row, name, transform=place, color=colour, ha="center")
    margin = 0.02 * ((high - low) or 1)
    axes.set(xlim=(low - margin, high + margin), ylim=(0, 1.06 + 0.19 * len(taken)))
    axes.set_yticks([0, 1], ["0", "1"], color=GREY)
    axes.spines["left"].set_bounds(0, 1)
    mark(axes.xaxis)


def _points(term: Term, low: float, high: float) -> Array:
    if term.form == "discrete":
        return term.knots
    knots = term.knots[(low <= term.knots) & (term.knots <= high)]
    hair = 1e-9 * (high - low)  # to either side of a knot, where the grade may jump
    x = np.concatenate([np.linspace(low, high, 161), knots, knots - hair, knots + hair])
    return np.unique(x.clip(low, high))
