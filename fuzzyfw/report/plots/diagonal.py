"""Coverage against the confidence that each cut stands for."""

from collections.abc import Mapping

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.results import Calibration
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import GREY, RULE


def diagonal(records: Mapping[str, Calibration]) -> Figure:
    """Return a figure of coverage against confidence: all levels, and a close-up of the widest."""
    figure, (whole, corner) = canvas.panels(2, 3.2)
    keys: dict[str, Artist] = {}
    curves = {label: floats(record.curve).T for label, record in records.items()}
    start = min(0.75, *(curve[0, -1] - 0.05 for curve in curves.values()))
    for axes, lowest in ((whole, 0.0), (corner, start)):
        axes.fill_between([0, 1], [0, 1], color=RULE, alpha=0.45, linewidth=0)
        axes.plot([0, 1], [0, 1], color=GREY, linewidth=0.8)
        for index, (label, curve) in enumerate(curves.items()):
            (keys[label],) = axes.plot(*curve, marker="o", markersize=3.5, **canvas.pen(index))
        margin = 0.02 * (1 - lowest)
        axes.set(xlim=(lowest, 1), ylim=(lowest - margin, 1 + margin))
        axes.set(xlabel="confidence of the cut, 1 − α", ylabel="coverage")
        axes.text(0.96, 0.05, "too narrow", transform=axes.transAxes, ha="right", color=GREY)
        for axis in (axes.xaxis, axes.yaxis):
            axis.set_major_formatter(lambda x, _: f"{np.round(100 * x, 6):g}%")
    whole.set_title("every level")
    corner.set_title("the widest cuts")
    canvas.legend(figure, keys)
    return figure
