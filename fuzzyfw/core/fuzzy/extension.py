"""Zadeh's extension principle, one alpha-cut at a time."""

from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.extremes import Extremes, loosest
from fuzzyfw.core.fuzzy.accuracy import Indices
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts, resolve, shared_levels
from fuzzyfw.core.fuzzy.chebyshev import Flanks
from fuzzyfw.core.fuzzy.refinement import tabulate


def extend(
    extremes: Callable[[Point, Point], Mapping[str, Extremes]],
    inputs: Mapping[str, AlphaCuts],
    *,
    straight: bool = False,
    smooth: bool = False,
    corners: Mapping[str, ArrayLike] | None = None,
) -> dict[str, AlphaCuts]:
    """Return each output's alpha-cuts: at every level, its range over the inputs' alpha-cuts.

    Parameters
    ----------
    extremes : callable
        Gives each output's range over boxes, as `System.extremes` does.
    inputs : mapping of str to AlphaCuts
    straight : bool
        Evaluate at the inputs' knots alone, and join the results by straight lines.
    smooth : bool
        A promise that the outputs are smooth and monotone in each input. It saves checking the
        interpolation at a hundred levels.
    corners : mapping of str to array_like, optional
        Values of an input at which an output may bend. However close they lie, none is missed.

    Returns
    -------
    dict of str to AlphaCuts
        With the loosest `bounds` of the inputs and of `extremes`.
    """
    distinct = set(inputs.values())  # large models give many inputs one number
    crisp = all(np.array_equal(*cuts.support) for cuts in distinct)

    def at_levels(alpha: Array) -> Mapping[str, Extremes]:
        """Return each output's range over the inputs' cuts at these levels."""
        ends = {cuts: cuts.at(alpha[:1] if crisp else alpha) for cuts in distinct}
        lower, upper = (
            {name: ends[cuts][side] for name, cuts in inputs.items()} for side in (0, 1)
        )
        return extremes(as_point(lower), as_point(upper))

    bends = [
        level
        for name, values in (corners or {}).items()
        if name in inputs and inputs[name].support[0].size == 1 and not (straight or crisp)
        for level in inputs[name].grade(values).ravel().tolist()
    ]
    return resolve(at_levels, distinct, bends, straight=straight or crisp, smooth=smooth)


def extend_curve(
    extremes: Callable[[Point, Point, Array], Extremes],
    inputs: Mapping[str, AlphaCuts],
    times: Array,
) -> AlphaCuts:
    """Return the alpha-cuts at each time of one finite output whose kinks move with the time.

    Each time is evaluated at levels of its own, so that it does not pay for the others' kinks.

    Parameters
    ----------
    extremes : callable
        `extremes(lower, upper, time)` is given a column of all the times, or a row with one time
        for each point.
    inputs : mapping of str to AlphaCuts
    times : ndarray

    Returns
    -------
    AlphaCuts
        A batch of the shape (cases, times).
    """
    supports = [cuts.support for cuts in inputs.values()]
    if any(lower.size > 1 for lower, _ in supports) or all(a == b for a, b in supports):
        column = times.reshape(-1, 1)
        return extend(lambda a, b: {"": extremes(a, b, column)}, inputs, smooth=True)[""]
    promises = {cuts.bounds for cuts in inputs.values()}

    def sample(owners: Indices, alpha: Array) -> Array:
        """Return the output's ends, as `[side, 1, pair]`, for pairs of a time and a level."""
        levels, which = np.unique(alpha, return_inverse=True)
        ends = {name: cuts.at(levels) for name, cuts in inputs.items()}
        lower, upper = (
            {name: pair[side].reshape(1, 1, -1)[..., which] for name, pair in ends.items()}
            for side in (0, 1)
        )
        found = extremes(lower, upper, times.reshape(1, -1)[:, owners])
        promises.add(found.bounds)
        return floats(found[:2]).reshape(2, 1, -1)

    knots = shared_levels(inputs.values())
    height = float(knots[-1])
    table = tabulate(sample, knots, times.size, smooth=True)
    if "searched" in promises:
        table.nest(slice(None), height)
    counts = np.bincount(table.owners)[:, None]
    columns = np.arange(counts.max() + 1)
    slots = np.cumsum(counts, axis=0) - counts + np.minimum(columns, counts - 1)
    edges = np.where(columns < counts, table.starts[slots], height)
    flanks = Flanks(edges, table.values[:, :, slots[:, :-1]])
    return AlphaCuts(flanks, height, knots[1:-1].tolist(), loosest(promises))
