"""Alpha-cuts: a fuzzy number's nested intervals, as a function of the level."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.extremes import Bounds, Extremes, loosest
from fuzzyfw.core.fuzzy.accuracy import Indices
from fuzzyfw.core.fuzzy.chebyshev import Flanks, Integrand
from fuzzyfw.core.fuzzy.polygon import Polygon
from fuzzyfw.core.fuzzy.refinement import tabulate


@dataclass(frozen=True, eq=False)
class AlphaCuts:
    """The alpha-cuts of a fuzzy number, or of a batch of them.

    Levels run along the last axis. Any axes before it hold the batch: cases and times.

    Parameters
    ----------
    ends : callable
        `ends(alpha) -> (lower, upper)` gives nested intervals for levels from 0 to `height`.
    height : float
    knots : sequence of float
        The levels at which a flank bends. Naming them saves the work of finding them.
    bounds : str
        How the cuts were found, as in `Extremes`.
    reached : pair of ndarray, optional
        As in `Extremes`, for the support.
    """

    ends: Callable[[Array], tuple[ArrayLike, ArrayLike]]
    height: float = 1.0
    knots: Sequence[float] = ()
    bounds: Bounds = "exact"
    reached: Ends | None = None

    @staticmethod
    def polygon(
        levels: Sequence[float], lower: Sequence[ArrayLike], upper: Sequence[ArrayLike]
    ) -> "AlphaCuts":
        """Return straight flanks through the cuts `[lower[i], upper[i]]` at `levels` from 0 up."""
        polygon = Polygon(floats(levels), _join_on_last_axis(lower), _join_on_last_axis(upper))
        return AlphaCuts(polygon, levels[-1], levels[1:-1])

    @staticmethod
    def from_levels(
        levels: ArrayLike,
        lower: ArrayLike,
        upper: ArrayLike,
        bounds: Bounds = "approximate",
        *,
        quantiles: ArrayLike | None = None,
    ) -> "AlphaCuts":
        """Return straight flanks through cuts that a method found at levels of its own choice.

        Parameters
        ----------
        levels : array_like
            Rising from 0 to the height. Straight lines join the cuts.
        lower, upper : array_like
            The ends, with the levels along the last axis.
        bounds : str
        quantiles : array_like, optional
            If the cuts summarise a probability distribution, its values at evenly spaced normal
            scores from -5 to 5, along the last axis. A study that takes this result as an input
            can then sample it.
        """
        alpha = floats(levels)
        if alpha.ndim != 1 or alpha.size < 2 or alpha[0] != 0 or not (np.diff(alpha) > 0).all():
            raise ValueError("the levels must rise from 0 to the height")
        low, high, _ = np.broadcast_arrays(floats(lower), floats(upper), alpha)
        polygon = Polygon(alpha, low, high, None if quantiles is None else floats(quantiles))
        return AlphaCuts(polygon, float(alpha[-1]), alpha[1:-1].tolist(), bounds)

    def at(self, alpha: ArrayLike) -> Ends:
        """Return the lower and upper ends at one level or at a list of levels."""
        levels = floats(alpha)
        lower, upper = map(floats, self.ends(levels.reshape(-1)))
        if not lower.shape == upper.shape == (*lower.shape[:-1], levels.size):
            lower, upper, _ = np.broadcast_arrays(lower, upper, levels.reshape(-1))
        return (lower, upper) if levels.ndim else (lower[..., 0], upper[..., 0])

    @cached_property
    def support(self) -> Ends:
        """Return the cut at level 0."""
        if isinstance(self.ends, Flanks):
            return self.ends.values[0, ..., 0, 0], self.ends.values[1, ..., 0, 0]
        if isinstance(self.ends, Polygon) and self.ends.lower.shape == self.ends.upper.shape:
            return self.ends.lower[..., 0], self.ends.upper[..., 0]
        return self.at(0.0)

    @cached_property
    def core(self) -> Ends:
        """Return the cut at the height."""
        if isinstance(self.ends, Flanks):
            return self.ends.values[0, ..., -1, -1], self.ends.values[1, ..., -1, -1]
        return self.at(self.height)

    @property
    def straight(self) -> bool:
        """Return whether the flanks are known to be straight between the knots."""
        return isinstance(self.ends, Polygon)

    def grade(self, x: ArrayLike) -> Array:
        """Return, for each `x`, the highest level whose cut holds it, or 0. It takes no batch."""
        points = floats(x).reshape(-1)
        if self.straight:
            levels, lower, upper = map(np.ravel, self.outline())
            rising = np.interp(points, lower, levels, left=0.0)
            grades = np.minimum(rising, np.interp(-points, -upper, levels, left=0.0))
        else:
            grades = np.zeros(points.size)
            for step in self.height * 0.5 ** np.arange(53):
                trial = np.minimum(grades + step, self.height)
                lower, upper = map(np.ravel, self.at(trial))
                grades = np.where((lower <= points) & (points <= upper), trial, grades)
        return np.where(np.isnan(points), np.nan, grades).reshape(np.shape(x))

    def integrate(self, integrand: Integrand) -> Array:
        """Return the integral of `integrand(alpha, lower, upper)` from level 0 to the height."""
        return self._table.integrate(integrand)

    def outline(self) -> tuple[Array, Array, Array]:
        """Return levels, lower ends and upper ends, so close that straight lines may join them."""
        return self._table.outline()

    def stretched(self, height: float) -> "AlphaCuts":
        """Return the same cuts with their levels scaled to another height."""
        if height == self.height:
            return self
        ratio = self.height / height

        def ends(alpha: Array) -> Ends:
            """Return the original cuts at the levels that correspond to `alpha`."""
            return self.at(np.where(alpha < height, alpha * ratio, self.height))

        return replace(self, ends=ends, height=height, knots=[x / ratio for x in self.knots])

    def _member(self, index: int) -> "AlphaCuts":
        """Return the number at a flat index of the batch. A single number serves any index."""
        if isinstance(self.ends, Flanks) and self.ends.values.ndim == 3:
            return self
        reached = self.reached and tuple(floats(x.flat[index % x.size]) for x in self.reached)
        ends = self._table.member(index)
        return AlphaCuts(ends, self.height, self.knots, self.bounds, reached)  # type: ignore[arg-type]

    @property
    def _table(self) -> Polygon | Flanks:
        """Return the stored flanks: the polygon if they are straight, and else polynomials."""
        return self.ends if isinstance(self.ends, Polygon) else self._flanks

    @cached_property
    def _flanks(self) -> Flanks:
        """Return the flanks as piecewise polynomials, which are fitted on first use."""
        if isinstance(self.ends, Flanks):
            return self.ends
        flanks = resolve(lambda alpha: {"": Extremes(*self.at(alpha))}, [self])[""].ends
        assert isinstance(flanks, Flanks)
        return flanks

    def __reduce__(self) -> tuple[Any, ...]:
        """Return what pickle needs. The stored flanks stand in for `ends`, which may not pickle."""
        # A closure does not pickle, but its table does.
        return AlphaCuts, (self._table, self.height, self.knots, self.bounds, self.reached)


def shared_levels(operands: Iterable[AlphaCuts], bends: Iterable[float] = ()) -> Array:
    """Return the levels that a result needs: 0, each knot and bend, and the least height."""
    operands = list(operands)
    height = min((cuts.height for cuts in operands), default=1.0)
    levels = [0.0]
    for knot in sorted({knot for cuts in operands for knot in cuts.knots}.union(bends)):
        if levels[-1] + 1e-12 < knot < height - 1e-12:
            levels.append(knot)
    return floats([*levels, height])


def stack_into_batch(parts: Sequence[AlphaCuts], sizes: Sequence[int]) -> AlphaCuts:
    """Return one batch made of these numbers or batches, each filling its `size` members.

    All the parts must have the same height.
    """

    def ends(alpha: Array) -> Ends:
        """Return the lower and upper ends of the whole batch at these levels."""
        lower, upper = np.empty((2, sum(sizes), 1, alpha.size))
        for cuts, size, stop in zip(parts, sizes, accumulate(sizes), strict=True):
            lower[stop - size : stop], upper[stop - size : stop] = cuts.at(alpha)
        return lower, upper

    levels = shared_levels(parts)
    flanks = Polygon(levels, *ends(levels)) if all(x.straight for x in parts) else ends
    bounds = loosest(cuts.bounds for cuts in parts)
    return AlphaCuts(flanks, parts[0].height, levels[1:-1].tolist(), bounds)


def resolve(
    function: Callable[[Array], Mapping[str, Extremes]],
    operands: Collection[AlphaCuts],
    bends: Iterable[float] = (),
    *,
    straight: bool = False,
    smooth: bool = False,
) -> dict[str, AlphaCuts]:
    """Return the alpha-cuts of each quantity whose ends `function(alpha)` computes.

    The function is called at as few levels as accuracy allows; with `straight`, only at the knots.
    """
    levels = shared_levels(operands, bends)
    height = float(levels[-1])
    rounds: list[Mapping[str, Extremes]] = []
    shapes: dict[str, tuple[int, ...]] = {}

    def sample(_: Indices | None, alpha: Array) -> Array:
        """Return all the quantities' ends at these levels, as `[side, series, level]`."""
        rounds.append(found := function(alpha))
        parts = {x: floats(np.broadcast_arrays(*found[x][:2], alpha)[:2]) for x in rounds[0]}
        shapes.update({name: part.shape[:-1] for name, part in parts.items()})
        return np.concatenate([part.reshape(2, -1, alpha.size) for part in parts.values()], axis=1)

    table = None if straight else tabulate(sample, levels, smooth=smooth)
    values = sample(None, levels) if table is None else table.values
    inherited = {cuts.bounds for cuts in operands}
    results, series = {}, slice(0)
    for name, first in rounds[0].items():
        series = slice(series.stop, series.stop + np.prod(shapes[name][1:], dtype=int))
        promises = {found[name].bounds for found in rounds}
        if table is not None and "searched" in promises:
            table.nest(series, height)
        own = values[:, series].reshape(*shapes[name], *values.shape[2:])
        results[name] = AlphaCuts(
            Polygon(levels, *own)
            if table is None
            else Flanks(np.append(table.starts, height), own),
            height,
            levels[1:-1].tolist(),
            loosest(promises | inherited),
            first.reached and (first.reached[0][..., 0], first.reached[1][..., 0]),
        )
    return results


def _join_on_last_axis(points: Sequence[ArrayLike]) -> Array:
    """Return the numbers or arrays, broadcast and joined along the last axis."""
    if all(isinstance(point, float | int) for point in points):
        return np.array(points, dtype=np.float64)
    return np.concatenate(np.broadcast_arrays(*(np.atleast_1d(floats(p)) for p in points)), axis=-1)


def widen_to_hold(cuts: AlphaCuts, values: Array) -> AlphaCuts:
    """Return the cuts, widened to hold one value for each number of the batch. NaN is ignored."""

    def widen(lower: Array, upper: Array) -> Ends:
        """Return these ends, moved outwards where the value lies beyond them."""
        held = values[(..., *[None] * (1 if cuts.straight else 2))]
        return np.where(held < lower, held, lower), np.where(held > upper, held, upper)

    if isinstance(cuts.ends, Polygon):
        return replace(cuts, ends=Polygon(cuts.ends.levels, *widen(*cuts.outline()[1:])))
    table = cuts._flanks
    return replace(cuts, ends=Flanks(table.edges, np.stack(widen(*table.values))))
