"""A safety function's plots: its result across the SIL bands, and its sawtooth over the mission."""

import math
from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from fuzzyfw.core.results import Output, Run
from fuzzyfw.reliability import SafetyDrawing
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, GREY, INK, RULE
from fuzzyfw.report.plots.membership import CRISP
from fuzzyfw.report.safety import MEASURES

_MOST_SUBSYSTEMS = 6
_MOST_DECADES_BEYOND = 3


def sil_bands(run: Run) -> Figure:
    """Return a figure of the fuzzy PFDavg and PFH, each drawn across the bands of its SILs."""
    figure, grid = canvas.panels(len(MEASURES), 1.65, across=1)
    keys: dict[str, Artist] = {}
    for axes, (name, measure) in zip(grid, MEASURES.items(), strict=True):
        canvas.title(axes, f"{measure.title}, for {measure.mode}")
        keys |= _across_bands(axes, run.output(name), measure.offset)
    canvas.legend(figure, keys)
    return figure


def sawtooth(drawing: SafetyDrawing, best: Mapping[str, float], average: float) -> Figure:
    """Return a figure of the probability of being failed at each time, with its mean."""
    figure, (axes,) = canvas.panels(1, 2.8)
    times, whole, subsystems = drawing.curves(best)
    keys: dict[str, Artist] = {}
    (keys["the whole function"],) = axes.plot(times, whole, color=INK, linewidth=1.2, zorder=3)
    keys["PFDavg"] = axes.axhline(average, color=INK, linestyle=":", zorder=4)
    largest = sorted(subsystems, key=lambda name: -subsystems[name].max())[:_MOST_SUBSYSTEMS]
    for index, name in enumerate(largest if len(subsystems) > 1 else ()):
        (keys[name],) = axes.plot(times, subsystems[name], linewidth=0.9, **canvas.pen(index))
    axes.set(xlim=(0, times[-1]), ylim=(0, None), ylabel="probability of being failed")
    axes.set_xlabel(f"time in {drawing.time_unit}")
    axes.grid()
    canvas.legend(figure, keys)
    return figure


def _across_bands(axes: Axes, output: Output, offset: int) -> dict[str, Artist]:
    """Draw the bands and the output's membership function, and return the legend's entries."""
    exponents = [math.log10(x) for x in (*output.support, output.crisp) if 0 < x < math.inf]
    lowest = max(math.floor(min([offset - 5, *exponents])), offset - 5 - _MOST_DECADES_BEYOND)
    edges = 10.0 ** np.array([lowest, *range(offset - 4, offset), max([offset, *exponents])])
    for index, words in enumerate(("SIL 4", "SIL 3", "SIL 2", "SIL 1", "no SIL")):
        low, high = edges[index : index + 2]
        axes.axvspan(low, high, color=RULE, alpha=0.2 if index % 2 else 0.6, linewidth=0)
        axes.text(math.sqrt(low * high), 1.18, words, ha="center", va="center", color=GREY)
    axes.set(xscale="log", xlim=(edges[0], edges[-1]), ylim=(0, 1.32), yticks=[0, 1])
    keys: dict[str, Artist] = {}
    if output.support[0] < output.support[1]:
        levels = np.linspace(0, output.number.height, 201)
        lower, upper = np.clip([output.number.cut(x) for x in levels], edges[0], edges[-1]).T
        look = {"facecolor": (BLUE, 0.3), "edgecolor": BLUE}
        keys["how possible each value is"] = axes.fill_betweenx(levels, lower, upper, **look)  # type: ignore[arg-type]
        axes.set_ylabel("membership")
    crisp = np.clip(output.crisp, edges[0] * 1.02, edges[-1])
    (keys["at the best estimates"],) = axes.plot([crisp] * 2, [0, 1], zorder=4, **CRISP)
    return keys
