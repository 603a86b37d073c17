"""Plots of a result, as matplotlib figures. Importing this package imports matplotlib."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

from fuzzyfw.core.errors import InputError, listing, unknown
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.report.plots import membership
from fuzzyfw.report.plots.canvas import as_svg, drawing_on, literal, styled
from fuzzyfw.report.plots.gallery import KINDS, Exhibit
from fuzzyfw.report.plots.palette import recolour
from fuzzyfw.report.subject import Subject

__all__ = ["as_svg", "drawn", "exhibit", "main_kind", "plot", "plot_number"]


def plot(subject: Subject, kind: str | None = None, ax: Any = None) -> Figure:
    """Return the figure of one kind of plot, drawn in the user's matplotlib style.

    On a single `ax`, a plot that has a panel for each output shows only the first.
    """
    subject.first.output()  # it refuses a run that has only cut sets
    axes = _axes_list(ax)
    if len(axes) == 1 and (kind or main_kind(subject)) in ("membership", "time", "sweep"):
        subject = replace(subject, output=subject.names[0])
    found = exhibit(subject, kind or main_kind(subject))
    if found is None:
        offered = listing(other for other in KINDS if exhibit(subject, other))
        raise InputError(f"this result has no plot '{kind}'", f"Choose from: {offered}.")
    return _in_users_style(found.draw, axes)


def plot_number(number: FuzzyNumber, ax: Any, line: Mapping[str, Any]) -> Figure:
    """Return the figure of one fuzzy number's membership function, in the user's style."""
    with drawing_on(_axes_list(ax)), styled(users_style=True):
        return membership.single(number, line)


def _axes_list(ax: Any) -> list[Axes]:
    """Return the argument `ax` as a list of axes, which is empty for None."""
    axes = [] if ax is None else np.ravel(np.asarray(ax, dtype=object)).tolist()
    if not all(isinstance(each, Axes) for each in axes):
        raise TypeError(f"ax must be a matplotlib Axes, or a list of them, not {ax!r:.60}")
    return axes


def _in_users_style(draw: Callable[[], Figure], axes: Sequence[Axes]) -> Figure:
    """Return the figure that `draw` makes in the user's style. What the axes held is untouched."""
    before = {part: _text_of(part) for each in axes for part in each.findobj()}
    with drawing_on(axes), styled(users_style=True):
        figure = draw()
        parts = [part for each in axes for part in each.findobj()] or figure.findobj()
        fresh = [x for x in parts if x not in before or _text_of(x) != before[x]]
        literal(part for part in fresh if isinstance(part, Text))
    recolour(fresh)
    return figure


def _text_of(part: object) -> str | None:
    """Return an artist's text, or None if it is not a text."""
    return part.get_text() if isinstance(part, Text) else None


def exhibit(subject: Subject, kind: str) -> Exhibit | None:
    """Return a kind of plot with its caption, not yet drawn, or None if it does not apply."""
    if kind not in KINDS:
        raise unknown("kind of plot", kind, KINDS)
    return KINDS[kind](subject)


def main_kind(subject: Subject) -> str:
    """Return the name of the kind of plot that says most about this result."""
    over_time = ["time"] if subject.time is None else []
    kinds = ["coverage", "sweep", "ranges"] if subject.compares else ["ranking", *over_time]
    return next((kind for kind in kinds if exhibit(subject, kind)), "membership")


def drawn(found: Exhibit) -> Figure:
    """Return the exhibit's figure, drawn in the report's own style."""
    with styled():
        figure = found.draw()
        literal(figure.findobj(Text))
    return figure
