"""A fuzzy set given by points. Unlike a fuzzy number, it need not be convex."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import cast

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts

_GAUSS_SHARES = (1 + np.sqrt(0.6) * np.array([-1.0, 0.0, 1.0])) / 2
_GAUSS_WEIGHTS = np.array([5.0, 8.0, 5.0]) / 18


@dataclass(frozen=True, eq=False)
class FuzzySet:
    """Grades at rising points `x`, joined by straight lines unless `discrete`.

    Parameters
    ----------
    x, grades : ndarray
        Points run along the last axis, and a repeated point makes a jump. Any axes before it hold
        a batch of sets, which may share one `x`.
    discrete : bool
        Whether the grade is 0 between the points.
    """

    x: Array
    grades: Array
    discrete: bool = False

    @staticmethod
    def of(cuts: AlphaCuts) -> "FuzzySet":
        """Return the fuzzy set whose alpha-cuts these are."""
        alpha, lower, upper = cuts.outline()
        x = np.concatenate([lower, upper[..., ::-1]], axis=-1)
        return FuzzySet(x, np.broadcast_to(np.append(alpha, alpha[::-1]), x.shape))

    def cuts(self) -> AlphaCuts:
        """Return the alpha-cuts of the set scaled to height 1, with any gaps in them filled."""
        return _HullCuts(_Hull(self))


class _Hull:
    """The alpha-cuts of a batch of fuzzy sets, with their gaps filled."""

    def __init__(self, fuzzy_set: FuzzySet) -> None:
        x, grades = np.broadcast_arrays(fuzzy_set.x, fuzzy_set.grades)
        self.batch = grades.shape[:-1]
        self.discrete = fuzzy_set.discrete
        self.x = x.reshape(-1, x.shape[-1])
        grades = grades.reshape(self.x.shape)
        peak = grades.max(axis=-1, keepdims=True)
        self.grades = np.divide(grades, peak, out=np.ones(grades.shape), where=peak > 0)

    def __call__(self, alpha: Array) -> Ends:
        """Return the first and last x that reach each level. Each set may have its own `alpha`."""
        levels = np.broadcast_to(alpha, (*self.batch, alpha.shape[-1])).reshape(len(self.x), -1)
        lower = self._first_reaching(self.x, self.grades, levels)
        upper = self._first_reaching(self.x[:, ::-1], self.grades[:, ::-1], levels)
        return lower.reshape(*self.batch, -1), upper.reshape(*self.batch, -1)

    def _first_reaching(self, x: Array, grades: Array, levels: Array) -> Array:
        """Return, for each set and level, the first x at which the grade reaches the level."""
        rows = np.arange(len(x))[:, None]
        # Complex numbers sort by row and then by grade, so one search serves all rows.
        records = rows + 1j * np.maximum.accumulate(grades, axis=-1)
        wanted = rows + 1j * np.clip(levels, np.finfo(float).tiny, 1.0)
        after = np.searchsorted(records.ravel(), wanted) - rows * x.shape[1]
        if self.discrete:
            return floats(x[rows, after])
        before = np.maximum(after - 1, 0)
        rise = grades[rows, after] - grades[rows, before]
        share = (levels - grades[rows, before]) / np.where(rise > 0, rise, np.inf)
        return floats(x[rows, before] + share * (x[rows, after] - x[rows, before]))


class _HullCuts(AlphaCuts):
    """The cuts of fuzzy sets. Each set bends at its own grades, so each has its own quadrature."""

    def integrate(self, integrand: Callable[[Array, Array, Array], Array]) -> Array:
        """Return the integral of `integrand(alpha, lower, upper)` over the levels, for each set."""
        hull = cast(_Hull, self.ends)
        knots = np.sort(hull.grades).reshape(*hull.batch, -1, 1)
        widths = np.diff(knots, axis=-2, prepend=0.0)
        alpha = (knots - widths * _GAUSS_SHARES).reshape(*hull.batch, -1)
        weights = (widths * _GAUSS_WEIGHTS).reshape(alpha.shape)
        return floats(np.sum(integrand(alpha, *hull(alpha)) * weights, axis=-1))
