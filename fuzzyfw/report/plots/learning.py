"""A learnt rule base: its answers against the observed values, and its terms before and after."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from fuzzyfw.core.linguistic import LinguisticVariable
from fuzzyfw.report.lettering import shortened
from fuzzyfw.report.plots import canvas, rules
from fuzzyfw.report.plots.canvas import BLUE, GREY
from fuzzyfw.report.plots.scales import mark
from fuzzyfw.results.learning import PREDICTORS, RULES, HeldOut

MOST_POINTS = 1000


def predicted_against_observed(held_out: HeldOut, target: str) -> Figure:
    """Return a figure with a panel for each predictor, all on one scale."""
    count = len(held_out.predicted)
    figure, grid = canvas.panels(count, 7.6 / count)
    shown = slice(MOST_POINTS)  # the rows are in random order
    values = [held_out.observed[shown], *(x[shown] for x in held_out.predicted.values())]
    ends = [np.min(values), np.max(values)]
    for axes, (key, answers) in zip(grid, held_out.predicted.items(), strict=True):
        canvas.title(axes, PREDICTORS[key], f"RMSE {held_out.rmse(key):.3g}")
        axes.plot(ends, ends, color=GREY, linewidth=0.8)
        colour = BLUE if key == RULES else GREY
        axes.plot(values[0], answers[shown], "o", color=colour, ms=3.5, mew=0, alpha=0.6)
        axes.set(xlabel=f"observed {shortened(target, 24)}", ylabel="predicted")
        mark(axes.xaxis)
        mark(axes.yaxis)
    return figure


def terms_before_and_after(
    before: Mapping[str, LinguisticVariable], after: Mapping[str, LinguisticVariable]
) -> Figure:
    """Return a figure with a row for each variable: its terms before tuning, and after it."""
    panels = {
        f"{shortened(name, 28)}, {stage}": LinguisticVariable(range=x.range, terms=x.terms)
        for name in after
        for stage, x in (("before", before[name]), ("after", after[name]))
    }
    return rules.terms(panels, {})
