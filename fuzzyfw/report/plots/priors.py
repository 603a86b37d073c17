"""Priors beside their posteriors, drawn from the percentiles in a run's workings."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import Figure

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.notes import Table
from fuzzyfw.report.plots import canvas
from fuzzyfw.report.plots.canvas import BLUE, GREY
from fuzzyfw.report.plots.scales import axis_name, fit_x

_COLUMNS = ("percentile", "prior", "posterior")
_POINTS = 200


def updates_in(workings: Sequence[Table]) -> list[Table]:
    """Return the tables that hold the percentiles of a prior and of its posterior."""
    return [table for table in workings if tuple(table.columns) == _COLUMNS]


def priors(tables: Sequence[Table]) -> Figure:
    """Return a figure with a panel for each table, which shows the densities of the logarithm."""
    figure, grid = canvas.panels(len(tables), 1.9)
    keys: dict[str, Artist] = {}
    for axes, table in zip(grid, tables, strict=True):
        name, _, below = table.title.rpartition(": ")
        canvas.title(axes, name or below, below if name else "")
        shares, *columns = floats([x for x in table.rows if not isinstance(x[0], str)]).T
        (before, wide), (after, narrow) = (_density(shares / 100, x) for x in columns)
        values = np.concatenate([before, after])
        fit_x(axes, np.geomspace(values.min(), values.max(), 9) if values.size else values)
        if axes.get_xscale() != "log":
            wide, narrow = wide / before, narrow / after
        (keys["prior"],) = axes.plot(before, wide, color=GREY, linestyle="--")
        (keys["posterior"],) = axes.plot(after, narrow, color=BLUE)
        axes.fill_between(after, narrow, color=BLUE, alpha=0.14, linewidth=0)
        # A prior such as Jeffreys' has a pole, which must not flatten the posterior.
        peak = narrow.max(initial=0) or 1.0
        axes.set(yticks=[], ylim=(0, 1.05 * np.clip(wide.max(initial=0), peak, 2 * peak)))
        axes.set(ylabel="density", xlabel=axis_name(axes))
    canvas.legend(figure, keys)
    return figure


def _density(levels: Array, quantiles: Array) -> tuple[Array, Array]:
    """Return values, and the density of their logarithm, from a few quantiles.

    The logarithm of a quantile is a smooth function of the normal score, so a spline joins them.
    """
    from scipy.interpolate import CubicSpline

    kept = (quantiles > 1e-300) & (np.diff(quantiles, prepend=0) > 0)
    if np.count_nonzero(kept) < 2:
        return np.empty(0), np.empty(0)
    scores = [NormalDist().inv_cdf(level) for level in levels[kept]]
    # A probability crowds against 1, which its log odds undo.
    ceiling = 1.0 if quantiles.max() < 1 else np.inf
    spline = CubicSpline(scores, np.log(quantiles[kept] / (1 - quantiles[kept] / ceiling)))
    fine = np.linspace(scores[0], scores[-1], _POINTS)
    fine = fine[spline(fine, 1) > 0]
    odds = np.exp(spline(fine))
    stretch = 1 + odds / ceiling
    return odds / stretch, stretch * np.exp(-(fine**2) / 2) / spline(fine, 1)
