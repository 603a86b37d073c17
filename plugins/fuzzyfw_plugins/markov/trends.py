"""Which way each output moves with each parameter, seen along lines through a box."""

from collections.abc import Callable, Mapping
from itertools import product
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Point

# The stops next to the ends catch a turning point that lies close to one.
_STOPS = np.array([0, 1e-4, 0.25, 0.5, 0.75, 1 - 1e-4, 1])
_MOST_CORNERED_AXES = 4
_MOST_BASES = 8
_NOISE = 1e-10
_ROUND_OFF = 1e-14

Trends: TypeAlias = NDArray[np.int8]
"""`[time, parameter]`: 1 if the output rises, -1 if it falls and 0 if it does both."""


def survey(
    evaluate: Callable[[Point], Mapping[str, Array]], lower: Point, upper: Point
) -> dict[str, Trends]:
    """The trends over the smallest box that holds all those given."""
    low = np.array([ends.min() for ends in lower.values()])
    high = np.array([upper[name].max() for name in lower])
    axes = np.flatnonzero(low < high)
    rows: dict[str, int] = {}

    def along_lines(bases: Array) -> Array:
        """`[output and time, base, axis, stop]`"""
        lines = np.where(
            np.eye(axes.size, dtype=bool)[:, None], _STOPS[:, None], bases[:, None, None]
        )
        spots, which = np.unique(lines.reshape(-1, axes.size), axis=0, return_inverse=True)
        points = np.tile(low, (len(spots), 1))
        points[:, axes] = low[axes] * (1 - spots) + high[axes] * spots
        found = evaluate(dict(zip(lower, points.T[:, None, None], strict=True)))
        rows.update((name, values.shape[1]) for name, values in found.items())
        table = np.minimum(np.concatenate([values[0] for values in found.values()]), 1e300)
        return np.asarray(table[:, which.reshape(lines.shape[:3])])

    if not axes.size:
        found = evaluate({name: np.full((1, 1, 1), x) for name, x in zip(lower, low, strict=True)})
        return {name: np.ones((y.shape[1], low.size), np.int8) for name, y in found.items()}
    lines = along_lines(_bases(axes.size))
    if axes.size > _MOST_CORNERED_AXES:
        # Not every corner was visited, so look again from those that the trends point to.
        corners = np.unique(_ways(lines) > 0, axis=0)[:_MOST_BASES]
        lines = np.concatenate([lines, along_lines(np.concatenate([corners, ~corners]) * 1.0)], 1)
    ways = np.ones((len(lines), low.size), dtype=np.int8)
    ways[:, axes] = _ways(lines)
    parts = np.split(ways, np.cumsum(list(rows.values()))[:-1])
    return dict(zip(rows, parts, strict=True))


def landmarks(lower: Point, upper: Point) -> dict[str, Array]:
    """The middle and some corners of the smallest box that holds all those given."""
    shares = dict(zip(lower, _bases(len(lower)).T, strict=True))
    return {name: lower[name].min() * (1 - x) + upper[name].max() * x for name, x in shares.items()}


def _bases(axes: int) -> Array:
    """The points that the lines run through, as shares of the box's sides."""
    if axes <= _MOST_CORNERED_AXES:
        corners = np.array(list(product((0, 1), repeat=axes)))
    else:
        half = np.random.default_rng(0).integers(2, size=(_MOST_BASES // 2, axes))
        corners = np.concatenate([half, 1 - half])
    return np.concatenate([corners, np.full((1, axes), 0.5)])


def _ways(lines: Array) -> Trends:
    steps = np.diff(lines)
    noise = _NOISE * np.maximum(np.abs(lines[..., 1:]), np.abs(lines[..., :-1]))
    rises, falls = (np.any(way * steps > noise, axis=(1, 3)) for way in (1, -1))
    # A faint trend counts too: an availability of 1 − 1e-12 has its digits there.
    drift = steps.sum(axis=(1, 3))
    faint = np.sign(drift) * (np.abs(drift) > _ROUND_OFF * np.abs(lines).max(axis=(1, 3)))
    ways = np.where(rises | falls, 1 * rises - 1 * falls, faint)
    # Where a parameter has no effect, following the majority saves visiting more corners.
    majority = np.where(ways.sum(axis=0) < 0, -1, 1)
    return np.where(rises & falls, 0, np.where(ways == 0, majority, ways)).astype(np.int8)
