"""The outline of a curved aggregate, found for each row by halving panels where it needs that."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, FuzzySet
from fuzzyfw_plugins.rules.aggregate import Aggregate, Levels

_TOLERANCE = 5e-7
"""Of a panel's fourth difference times its width, as a share of the area. Its error is far less."""
_FINEST_WIDTH = 1e-8
_MOST_HALVINGS = 40
_MOST_PANELS_A_ROUND = 2048  # only rounding noise asks for more in one row

_EIGHTHS = np.arange(9)[:, None] / 8
_SAG = np.array([[18, -5.75, -1], [0, 7.5, 0], [-1, -5.75, 18]]) / 90
"""Takes second differences to the shifts of a panel's three inner grades, such that straight lines
through its five points have the area and the first moment of the curve."""


class _Panels(NamedTuple):
    """Spans of the output's range. Each belongs to one row, and has five evenly spaced grades."""

    rows: NDArray[np.intp]
    starts: Array
    widths: Array
    grades: Array

    def only(self, chosen: NDArray[np.bool_] | NDArray[np.intp]) -> "_Panels":
        """Return the chosen panels."""
        rows, starts, widths, grades = self
        return _Panels(rows[chosen], starts[chosen], widths[chosen], grades[:, chosen])

    def least_area(self, rows: int) -> Array:
        """Return, for each row, a lower estimate of the area under its panels."""
        return np.bincount(self.rows, self.widths * self.grades.min(axis=0), rows).astype(float)


def trace_curved_sets(
    aggregate: Aggregate, knots: Array, levels: Levels, rows: int, *, find_support: bool = False
) -> FuzzySet:
    """Return each row's curved aggregate as a polyline, with more points where it bends most.

    With `find_support`, the places where the grade leaves 0 are also located closely.
    """
    owners = np.repeat(np.arange(rows), knots.size - 1)
    starts, stops = np.tile(knots[:-1], rows), np.tile(knots[1:], rows)

    def grades(x: Array, owners: NDArray[np.intp]) -> Array:
        """Return the aggregate's grades at `x`, each column in the row that `owners` gives."""
        return aggregate.grades(x, [own[:, owners] for own in levels])

    x = starts + (stops - starts) * _EIGHTHS[::2]
    x[-1] = stops
    pending = _Panels(owners, starts, stops - starts, grades(x, owners))
    area, peak, finished = np.zeros(rows), np.zeros(rows), []
    for _ in range(_MOST_HALVINGS):
        between = grades(pending.starts + pending.widths * _EIGHTHS[1::2], pending.rows)
        halves, error = _halve_panels(pending, between)
        top, bottom = halves.grades.max(axis=0), halves.grades.min(axis=0)
        np.maximum.at(peak, halves.rows, top)
        rough = error * halves.widths > _TOLERANCE * (area + halves.least_area(rows))[halves.rows]
        # The methods of maxima need to know where the top begins and ends.
        bulge = np.abs(np.diff(halves.grades, 2, axis=0)).max(axis=0) / 3
        at_top = (top + bulge >= peak[halves.rows] * (1 - 1e-14)) & (top - bottom > 1e-13 * top)
        at_foot = find_support & (bottom <= 0) & (top > 0)
        again = rough | (
            (at_top | at_foot) & (halves.widths > _FINEST_WIDTH * (knots[-1] - knots[0]))
        )
        again &= np.bincount(halves.rows, again, rows)[halves.rows] <= _MOST_PANELS_A_ROUND
        finished.append(halves.only(~again))
        area += finished[-1].least_area(rows)
        pending = halves.only(again)
        if not pending.rows.size:
            break
    fields = (np.concatenate(field, axis=-1) for field in zip(*finished, pending, strict=True))
    return _join_panels(_Panels(*fields), peak, knots[-1])


def _halve_panels(panels: _Panels, between: Array) -> tuple[_Panels, Array]:
    """Return the halves of each panel, and how far each half is from a cubic.

    Two fourth differences are taken, since one alone can miss a kink.
    """
    nine = np.empty((9, panels.rows.size))
    nine[::2], nine[1::2] = panels.grades, between
    fourth = np.abs(np.diff(nine, 4, axis=0))
    widths = panels.widths / 2
    halves = _Panels(
        np.concatenate([panels.rows, panels.rows]),
        np.concatenate([panels.starts, panels.starts + widths]),
        np.concatenate([widths, widths]),
        np.concatenate([nine[:5], nine[4:]], axis=1),
    )
    return halves, np.concatenate([np.maximum(*fourth[:2]), np.maximum(*fourth[3:])])


def _join_panels(panels: _Panels, peaks: Array, end: float) -> FuzzySet:
    """Return the fuzzy sets that the panels make. A shorter row repeats its last point."""
    panels = panels.only(np.lexsort([panels.widths, panels.starts, panels.rows]))
    five, rows = panels.grades, peaks.size
    shifted = five[1:4] - _SAG @ np.diff(five, 2, axis=0)
    five[1:4] = np.where((shifted >= 0) & (shifted < peaks[panels.rows]), shifted, five[1:4])
    counts = np.bincount(panels.rows, minlength=rows)
    used = np.arange(counts.max() + 1) < counts[:, None]
    x, grades = np.full((*used.shape, 4), end), np.empty((*used.shape, 4))
    grades[:] = five[4, counts.cumsum() - 1, None, None]
    x[used], grades[used] = (panels.starts + panels.widths * _EIGHTHS[:8:2]).T, five[:4].T
    return FuzzySet(np.maximum.accumulate(x.reshape(rows, -1), axis=1), grades.reshape(rows, -1))
