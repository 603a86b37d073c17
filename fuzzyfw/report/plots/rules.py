"""A rule base: its terms, and the surfaces of its outputs."""

from collections.abc import Callable, Mapping, Sequence
from itertools import combinations, cycle, islice
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.linguistic import LinguisticVariable, Term
from fuzzyfw.report.lettering import breadth, counted, shortened
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, COLOURS, GREY
from fuzzyfw.report.plots.membership import CRISP
from fuzzyfw.report.plots.scales import fit_y, is_point, mark

Evaluate = Callable[[Point], Mapping[str, Array]]
Slice = tuple[str, tuple[str, ...]]
"""An output, and the one or two inputs that it is drawn against."""

_MESH = 61
_NAME_ROWS = 3
_PANEL_BREADTH = 48  # in digits of the terms' names
_HERE: Any = {"marker": "o", "color": "white", "mec": "black", "ls": "", "clip_on": False}


def terms(variables: Mapping[str, LinguisticVariable], values: Mapping[str, float]) -> Figure:
    """Return a figure of each variable's terms, with a line at its entry in `values`."""
    figure, grid = canvas.panels(len(variables), 1.75, across=2)
    for axes, (name, variable) in zip(grid, variables.items(), strict=True):
        canvas.title(axes, f"{name}: {variable.label}" if variable.label else name)
        _draw_terms(axes, variable)
        if np.isfinite(values.get(name, np.nan)):
            axes.plot([values[name]] * 2, [0, 1], clip_on=True, **CRISP)
    if any(np.isfinite(values.get(name, np.nan)) for name in variables):
        canvas.legend(figure, {"at the best estimates": Line2D([], [], **CRISP)})
    return figure


def slices(inputs: Sequence[str], outputs: Sequence[str], most: int) -> list[Slice]:
    """Return at most `most` pairs of an output and the one or two inputs to draw it against."""
    pairs = combinations(inputs, min(2, len(inputs)))
    return list(islice(((output, pair) for pair in pairs for output in outputs), most))


def surfaces(
    evaluate: Evaluate,
    variables: Mapping[str, LinguisticVariable],
    best: Mapping[str, float],
    wanted: Sequence[Slice],
) -> Figure:
    """Return a figure with a panel for each slice. Inputs that it does not vary stay at `best`."""
    figure, grid = canvas.panels(len(wanted), 3.4 if len(wanted) == 1 else 2.6, across=2)
    meshes = [_mesh([variables[name] for name in names]) for _, names in wanted]
    found = [
        _outputs_on_mesh(evaluate, best, dict(zip(names, mesh, strict=True)))[output]
        for (output, names), mesh in zip(wanted, meshes, strict=True)
    ]
    keys = {}
    for axes, (output, names), mesh, heights in zip(grid, wanted, meshes, found, strict=True):
        canvas.title(axes, output)
        axes.set_xlabel(shortened(names[0], 40))
        if len(names) == 1:
            axes.plot(mesh[0], heights, color=BLUE)
            fit_y(axes, heights)
            axes.grid()
            keys["the best estimates"] = axes.axvline(best[names[0]], **CRISP)
        else:
            alike = [x for (name, _), x in zip(wanted, found, strict=True) if name == output]
            _contours(figure, axes, mesh, heights, np.ravel(alike))
            axes.set_ylabel(shortened(names[1], 26))
            (keys["the best estimates"],) = axes.plot(*(best[name] for name in names), **_HERE)
        mark(axes.xaxis)
    canvas.legend(figure, keys)
    return figure


def _mesh(variables: Sequence[LinguisticVariable]) -> Sequence[Array]:
    """Return a grid of points over the ranges of one or two variables, as an array for each."""
    steps = _MESH if len(variables) == 2 else 8 * _MESH
    return np.meshgrid(*(np.linspace(*variable.range, steps) for variable in variables))


def _outputs_on_mesh(
    evaluate: Evaluate, best: Mapping[str, float], varied: Mapping[str, Array]
) -> dict[str, Array]:
    """Return each output over the mesh of the `varied` inputs, with the others at `best`."""
    shape = next(iter(varied.values())).shape
    columns = {name: floats([value]) for name, value in best.items()}
    found = evaluate(as_point(columns | {name: x.ravel() for name, x in varied.items()}))
    return {name: heights.reshape(shape) for name, heights in found.items()}


def _contours(
    figure: Figure, axes: Axes, mesh: Sequence[Array], heights: Array, scale: Array
) -> None:
    """Draw filled contours. Their colours span `scale`, so that all panels of an output agree."""
    finite = scale[np.isfinite(scale)]
    axes.set(xlim=mesh[0][0, [0, -1]], ylim=mesh[1][[0, -1], 0])
    mark(axes.yaxis)
    if not np.isfinite(heights).all():
        axes.patch.set(hatch="////", edgecolor="#b9c1cc")
    if not finite.size or is_point(finite.min(), finite.max()):
        level = f"{finite[0]:.6g} wherever there is an answer" if finite.size else "no answer"
        axes.text(0.5, 0.8, level, transform=axes.transAxes, ha="center", backgroundcolor="white")
        return
    levels = np.array(MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(finite.min(), finite.max()))
    # Rounding would speckle a plateau that lies on a level, and leave holes above the last.
    hair = 1e-7 * (levels[1] - levels[0])
    heights = np.ma.masked_invalid(heights - hair).clip(levels[0] + hair, levels[-1] - hair)
    filled = axes.contourf(*mesh, heights, levels=levels, cmap="viridis")
    mark(figure.colorbar(filled, ax=axes, pad=0.02).ax.yaxis)


def _draw_terms(axes: Axes, variable: LinguisticVariable) -> None:
    """Draw one variable's terms, and write their names above them where there is room."""
    low, high = variable.range
    taken: list[float] = []  # how far each row of names reaches, as a share of the panel
    peaks = []
    for (name, term), colour in zip(variable.terms.items(), cycle(COLOURS)):
        x = _points(term, low, high)
        grades = term.grade(x)
        layers = [layer.grade(x) for layer in term.layers or (term,)]
        for layer in layers:
            axes.plot(
                x, layer, "o:" if term.form == "discrete" else "-", color=colour, ms=3, lw=1.2
            )
        if term.layers:
            axes.fill_between(x, layers[0], layers[1], color=colour, alpha=0.22, lw=0)
        top = np.flatnonzero(grades >= np.nanmax(grades) - 1e-9)
        peaks.append((x[top[top.size // 2]], shortened(name, 22), colour))
    unnamed = 0
    for peak, name, colour in sorted(peaks):
        half = (breadth(name) + 1) / _PANEL_BREADTH / 2
        centre = float(np.clip((peak - low) / ((high - low) or 1), half, 1 - half))
        row = next((r for r, end in enumerate(taken) if end <= centre - half), len(taken))
        unnamed += row == _NAME_ROWS
        if row < _NAME_ROWS:
            taken[row : row + 1] = [centre + half]
            place = axes.get_yaxis_transform()
            axes.text(centre, 1.06 + 0.19 * row, name, transform=place, color=colour, ha="center")
    axes.set_xlabel(f"no room to name {counted(unnamed, 'term')}" if unnamed else "")
    margin = 0.02 * ((high - low) or 1)
    axes.set(xlim=(low - margin, high + margin), ylim=(0, 1.06 + 0.19 * len(taken)))
    axes.set_yticks([0, 1], ["0", "1"], color=GREY)
    axes.spines["left"].set_bounds(0, 1)
    mark(axes.xaxis)


def _points(term: Term, low: float, high: float) -> Array:
    """Return the values at which to draw a term: an even grid, and points around its knots."""
    if term.form == "discrete":
        return term.knots
    knots = term.knots[(low <= term.knots) & (term.knots <= high)]
    hair = 1e-9 * (high - low)  # to either side of a knot, where the grade may jump
    x = np.concatenate([np.linspace(low, high, 161), knots, knots - hair, knots + hair])
    return np.unique(x.clip(low, high))
