"""Axes that stay readable for 1e-12, for 0.9999991, for a single point and for infinity."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.report.lettering import breadth

_DIGIT = 5.6  # points


def is_point(low: float, high: float) -> bool:
    """Return whether the two differ by no more than rounding."""
    return low == high or high - low <= 1e-12 * min(abs(low), abs(high)) + 1e-280


def fit_x(axes: Axes, values: ArrayLike, *, log: bool = True) -> tuple[float, float]:
    """Set the horizontal axis to hold the finite values, and return its ends."""
    ends, logarithmic = span(floats(values), log)
    axes.set_xscale("log" if logarithmic else "linear")
    axes.set_xlim(*ends)
    mark(axes.xaxis)
    return ends


def fit_y(axes: Axes, values: ArrayLike) -> tuple[float, float]:
    """Set the vertical axis to hold the finite values, and return its ends."""
    ends, logarithmic = span(floats(values), True)
    axes.set_yscale("log" if logarithmic else "linear")
    axes.set_ylim(*ends)
    mark(axes.yaxis)
    return ends


def mark(axis: Axis) -> None:
    """Give an axis ticks that are whole figures, with no offset or factor to be overlooked."""
    logarithmic = axis.get_scale() == "log"
    axis.set_major_locator(LogLocator(numticks=5) if logarithmic else _Roomy(axis))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(_Whole())


def axis_name(axes: Axes, words: str = "") -> str:
    """Return the horizontal axis's label: the words, and "log scale" if it is logarithmic."""
    return ", ".join(filter(None, [words, ("log scale" if axes.get_xscale() == "log" else "")]))


def span(values: Array, log: bool = True) -> tuple[tuple[float, float], bool]:
    """Return the ends of an axis for these values, and whether it should be logarithmic."""
    finite = values[np.isfinite(values)].clip(-1e300, 1e300)
    low, high = (float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0)
    beyond = 0.3 if np.isposinf(values).any() else 0.05
    # A reliability that falls from 1 is expected on a linear scale, unless little else would show.
    decades, crowding = (300, 30) if 0.5 < high <= 1 else (99, 4)
    squashed = high > decades * low > 1e-280 and high > crowding * np.median(finite)
    if log and squashed:
        ratio = math.log(high) - math.log(low)
        return (low / math.exp(0.04 * ratio), min(high * math.exp(beyond * ratio), 1e305)), True
    width = high - low
    if is_point(low, high):
        width = 2 * abs(low) if abs(low) > 1e-280 else 2.0
    return (low - 0.05 * width, high + beyond * width), False


def _tick_labels(ticks: Sequence[float]) -> list[str]:
    """Return the ticks as texts, with the fewest digits that are true to each."""
    gaps = np.abs(np.diff(ticks))
    slack = 1e-3 * gaps.min() if gaps.size else 0.0
    ticks = [0.0 if abs(tick) < slack else tick for tick in ticks]
    digits = next(
        (n for n in range(6, 17) if all(abs(float(f"{x:.{n}g}") - x) <= slack for x in ticks)), 6
    )
    return [f"{tick:.{digits}g}" for tick in ticks]


class _Whole(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        """Return one value as text, for the pointer's position."""
        return f"{x:.12g}"

    def format_ticks(self, values: list[float]) -> list[str]:
        """Return the labels of all the ticks."""
        return _tick_labels(values)


class _Roomy(MaxNLocator):
    """As many round ticks as have room for their figures."""

    def __init__(self, axis: Axis) -> None:
        super().__init__(steps=[1, 2, 5, 10])
        self._across = axis is axis.axes.xaxis

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        """Return as many round ticks between the limits as have room for their labels."""
        axes: Axes = self.axis.axes  # type: ignore[union-attr]
        box = axes.get_position().transformed(axes.figure.transFigure)
        room = (box.width if self._across else box.height) * 72 / axes.figure.dpi
        ticks: list[float] = []
        for bins in (10, 8, 6, 4, 3, 2):
            self.set_params(nbins=bins)
            fewer = [x for x in super().tick_values(vmin, vmax) if vmin <= x <= vmax]
            if len(fewer) < 2 <= len(ticks):
                break
            ticks = fewer
            need = (
                _DIGIT * max(map(breadth, _tick_labels(ticks)), default=0) + 9
                if self._across
                else 18
            )
            if len(ticks) < 2 or room * (ticks[1] - ticks[0]) / (vmax - vmin) >= need:
                return ticks
        return [ticks[0], ticks[-1]]
