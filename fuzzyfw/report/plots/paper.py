"""Probability plots: failures and a fitted lifetime, on paper that makes the fit a line."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.fits import ProbabilityPlot
from fuzzyfw.report.plots.canvas import BLUE, INK, legend, panels, title

_TICKS = floats([1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.99, 0.999])


def probability_plots(plots: Mapping[str, ProbabilityPlot], band: str) -> Figure:
    """Return a figure with a panel for each plot, by its title. `band` names the band's level."""
    figure, every = panels(len(plots), 4.0 if len(plots) == 1 else 3.3, across=2)
    for axes, (name, plot) in zip(every, plots.items(), strict=True):
        _draw(axes, plot)
        title(axes, name, f"on {plot.paper} paper")
    line, points = every[0].lines[:2]
    legend(figure, {"failures": points, "best fit": line, band: every[0].collections[0]})
    return figure


def _draw(axes: Axes, plot: ProbabilityPlot) -> None:
    """Draw one plot, with the share failed marked in percent."""
    lower, best, upper = (plot.height(x.clip(1e-12, 1 - 1e-12)) for x in plot.curves)
    axes.fill_between(plot.times, lower, upper, color=BLUE, alpha=0.16, linewidth=0)
    axes.plot(plot.times, best, color=BLUE)
    axes.plot(plot.ages, plot.height(plot.shares), "o", color=INK, markersize=3)
    shares = plot.shares if plot.shares.size else plot.curves[2]
    least = float(np.clip(shares.min() / 4, 1e-7, 0.04))
    most = float(np.clip(max(shares.max(), plot.curves[1].max()), 0.25, 0.9995))
    ticks = _TICKS[(least <= _TICKS) & (most >= _TICKS)]
    axes.set_yticks(plot.height(ticks), [f"{100 * share:.4g}%" for share in ticks])
    axes.set(xscale="log", xlabel="age", ylabel="share failed", xlim=plot.times[[0, -1]])
    bottom, top = plot.height(floats([least, most]))
    axes.set_ylim(bottom, top + 0.04 * (top - bottom))
    is_short = plot.times[-1] < 1000 * plot.times[0]
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if is_short else (1,), numticks=8))
    axes.xaxis.set_major_formatter(lambda age, _: f"{age:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())
    axes.grid(visible=True, which="major")
