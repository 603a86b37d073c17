"""The search for points at which an output goes against the trend that it should have."""

from collections.abc import Callable, Mapping
from math import prod

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.linguistic import LinguisticVariable
from fuzzyfw.rules.consistency import describe_row

_TOLERANCE = 1e-5  # of the answers' span; a traced centroid is right only to 1e-6
_ROUNDING = 1e-12
_ROWS_FOR_A_STEP = 300
_LEAST_STEPS = 9


def trend_breaches(
    evaluate: Callable[[Point], Mapping[str, Array]],
    inputs: Mapping[str, LinguisticVariable],
    trends: Mapping[str, Mapping[str, str]],
    rows: int = 20_000,
) -> list[str]:
    """Return a sentence for each trend that is breached, with the two points of the worst breach.

    It is a search along lines through the inputs' ranges, so it can miss a narrow breach.

    Parameters
    ----------
    evaluate : callable
        Returns each output for arrays of the inputs.
    inputs : mapping of str to Variable
        Every input that `evaluate` needs.
    trends : mapping
        For each output, the inputs with which it should be `rising` or `falling`.
    rows : int, optional
        About how many points to try for each input that has a trend.
    """
    found = []
    for name in dict.fromkeys(name for own in trends.values() for name in own):
        points = _lines_along(name, inputs, rows)
        answers = evaluate(points)
        for output, own in trends.items():
            if name in own and (worst := _worst_breach(answers[output], own[name] == "rising")):
                line, start, end = worst
                x, y = points[name][line], answers[output][line]
                held = describe_row({k: v[line, 0] for k, v in points.items() if k != name})
                found.append(
                    f"{output} should be {own[name]} with {name}, but it "
                    f"{'falls' if own[name] == 'rising' else 'rises'} from {y[start]:.6g} to "
                    f"{y[end]:.6g} as {name} rises from {x[start]:.10g} to {x[end]:.10g}"
                    + (f", at {held}" if held else "")
                )
    return found


def _lines_along(
    name: str, inputs: Mapping[str, LinguisticVariable], rows: int
) -> dict[str, Array]:
    """Return points in the shape (lines, steps). Along a line, only the input `name` changes."""
    steps = rows if len(inputs) == 1 else max(rows // _ROWS_FOR_A_STEP, _LEAST_STEPS)
    along = _values_of(inputs[name], steps)
    count, others = max(rows // along.size, 1), [key for key in inputs if key != name]
    each = int(count ** (1 / max(len(others), 1)))
    axes = [_values_of(inputs[key], each) for key in others]
    if prod(axis.size for axis in axes) <= 2 * count:
        held = [grid.ravel() for grid in np.meshgrid(*axes, indexing="ij")]
    else:
        random = np.random.default_rng(0)
        held = [random.choice(axis, count) for axis in axes]
    columns = np.broadcast_arrays(along[None], *(column[:, None] for column in held))
    return {key: x.copy() for key, x in zip([name, *others], columns, strict=True)}


def _values_of(variable: LinguisticVariable, least: int) -> Array:
    """Return rising values: the terms' corners, and at least one more between each two of them."""
    low, high = variable.range
    knots = np.hstack([variable.range, *(term.knots for term in variable.terms.values())])
    corners = np.unique(knots.clip(low, high))
    corners = corners[np.append(np.diff(corners) > _ROUNDING * (high - low), True)]
    if corners.size > 4 * max(least, _LEAST_STEPS):  # curved terms have many knots
        return np.linspace(low, high, 4 * max(least, _LEAST_STEPS) + 1)
    parts = 2 ** max(int(np.log2(max(least / max(corners.size - 1, 1), 1))), 1)
    between = corners[:-1, None] + np.diff(corners)[:, None] * np.arange(parts) / parts
    return np.append(between, corners[-1])


def _worst_breach(answers: Array, rising: bool) -> tuple[int, int, int] | None:
    """Return the line, the first and the last step of the largest move against a trend, or None."""
    signed = np.where(np.isfinite(answers), answers if rising else -answers, np.nan)
    known = signed[~np.isnan(signed)]
    if not known.size:
        return None
    drops = np.nan_to_num(np.fmax.accumulate(signed, axis=1) - signed)
    line, end = map(int, np.unravel_index(drops.argmax(), drops.shape))
    if drops[line, end] <= _TOLERANCE * np.ptp(known) + _ROUNDING * np.abs(known).max():
        return None
    return line, end - int(np.nanargmax(signed[line, end::-1])), end
