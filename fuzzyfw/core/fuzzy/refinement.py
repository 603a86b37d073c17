"""Chooses the levels at which to evaluate a fuzzy result, so that every alpha-cut is accurate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.fuzzy.accuracy import EDGE, ErrorCheck, Indices
from fuzzyfw.core.fuzzy.chebyshev import (
    EPSILON,
    NODES,
    PROMISED_ACCURACY,
    Panels,
    is_rough,
)
from fuzzyfw.core.notes import warn

_MOST_PANELS = 2400
_MOST_ROUGH_PANELS = 96
# Branches of a flank meet at the top, and often at level 0, so the nodes there hide a kink nearby.
_EDGE_PROBES = floats([EDGE, 1 - EDGE])
_ALL_PROBES = floats([EDGE, *np.arange(1, 100) / 100, 1 - EDGE])


class Tabulation(NamedTuple):
    """Panels sorted by owner and level, and `values[side, series, panel, node]` in them.

    `samples` holds all that was evaluated: owners, levels and values, round by round.
    """

    owners: Indices
    starts: Array
    values: Array
    samples: list[tuple[Indices, Array, Array]]

    def nest(self, series: slice, height: float) -> None:
        """Widen each cut of `series`, in place, to hold all found at its level or above."""
        owners, levels, found = (np.concatenate(x, -1) for x in zip(*self.samples, strict=True))
        for owner in np.unique(owners):
            rows, own = np.flatnonzero(self.owners == owner), np.flatnonzero(owners == owner)
            own = own[np.argsort(-levels[own])]
            starts, panels = self.starts[rows], slice(rows[0], rows[-1] + 1)
            alpha = Panels(starts, np.append(starts[1:], height), height).levels(NODES)
            last = np.searchsorted(-levels[own], -alpha * (1 - 4 * EPSILON), side="right") - 1
            for side, widest in enumerate((np.fmin, np.fmax)):
                hull = widest.accumulate(found[side, series][:, own], axis=-1)[:, last]
                values = self.values[side, series, panels]
                np.copyto(values, hull, where=~np.isnan(values))


def tabulate(
    function: Callable[[Indices, Array], Array], knots: Array, count: int = 1, *, smooth: bool
) -> Tabulation:
    """Return the flanks' values in panels between `knots`, split until each panel is accurate.

    Each of `count` owners, such as the times of a curve, has panels of its own.

    `function(owners, levels)` gives `[side, series, point]`. The series of an owner share its
    panels. Flanks that are known to be `smooth` are probed near their ends only.
    """
    height, rough = float(knots[-1]), is_rough.get()
    owners: Indices = np.repeat(np.arange(count), knots.size - 1)
    panels = Panels(np.tile(knots[:-1], count), np.tile(knots[1:], count), height)
    probes = floats([]) if rough else height * (_EDGE_PROBES if smooth else _ALL_PROBES)
    sizes = np.full(count, knots.size - 1)
    kept: list[tuple[Indices, Array, Array]] = []
    samples, doubts = [], []
    while owners.size:
        alpha = panels.levels(NODES)
        who, levels = np.repeat(owners, NODES.size), alpha.ravel()
        if not kept:
            who = np.append(who, np.repeat(np.arange(count), probes.size))
            levels = np.append(levels, np.tile(probes, count))
        found = function(who, levels)
        samples.append((who, levels, found))
        values = found[..., : alpha.size].reshape(2, -1, *alpha.shape)
        with np.errstate(all="ignore"):
            if not kept:
                probed = found[..., alpha.size :].reshape(*values.shape[:2], count, probes.size)
                check = ErrorCheck(values.reshape(*probed.shape[:3], -1), probes, probed)
            breaks, errors = check.splits_and_errors(owners, panels, alpha, values)
        pieces = np.diff(breaks) > 0
        split = pieces.sum(axis=-1) > 1
        if split.any():
            np.add.at(sizes, owners, pieces.sum(axis=-1) - 1)
            split &= sizes[owners] <= (_MOST_ROUGH_PANELS if rough else _MOST_PANELS)
        if (doubtful := ~split & (errors > PROMISED_ACCURACY)).any():
            doubts.append(floats([panels.starts, panels.ends, errors])[:, doubtful])
        kept.append((owners[~split], panels.starts[~split], values[:, :, ~split]))
        pieces &= split[:, None]
        owners = owners[np.nonzero(pieces)[0]]
        panels = Panels(breaks[:, :-1][pieces], breaks[:, 1:][pieces], height)
    if doubts:
        _warn_of_unresolved(*np.concatenate(doubts, axis=-1))
    if len(kept) == 1:
        return Tabulation(*kept[0], samples)
    owners = np.concatenate([part[0] for part in kept])
    starts = np.concatenate([part[1] for part in kept])
    order = np.lexsort([starts, owners])
    values = np.concatenate([part[2] for part in kept], axis=2)[:, :, order]
    return Tabulation(owners[order], starts[order], values, samples)


def _warn_of_unresolved(starts: Array, ends: Array, errors: Array) -> None:
    """Warn that the cuts in these panels could not be computed to the promised accuracy."""
    if is_rough.get():
        warn("the cuts are rough, so the bias and the RMSE are approximate")
    else:
        warn(
            f"the alpha-cuts between levels {starts.min():.3g} and {ends.max():.3g} could not be "
            f"resolved, and may be off by {min(errors.max(), 1.0):.0e} of their value or width"
        )
