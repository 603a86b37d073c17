"""Distributions as tables of their quantiles, from which drawing is a look-up.

The tables are evenly spaced in the normal score. Interpolating in them is right to about 0.1%,
and a hundred times faster than inverting a beta or gamma distribution for each draw.
"""

import math
from typing import Any, Literal, TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, Domain, FuzzyParameter, floats

SCORES = np.linspace(-5.12, 5.12, 257)
LEVELS = floats([math.erfc(-score / math.sqrt(2)) / 2 for score in SCORES])
WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
"""The probability of each entry, so that `table @ WEIGHTS` is the mean."""

Side: TypeAlias = Literal["lower", "middle", "upper", "belief"]
_OPPOSITE_SIDES: dict[Side, Side] = {"lower": "upper", "upper": "lower"}


def of_case(values: Any, case: int) -> float:
    """Return one case of a batch. A single number serves for all."""
    return float(values.flat[case % values.size] if isinstance(values, np.ndarray) else values)


def from_evidence(parameter: FuzzyParameter, case: int, side: Side) -> Array:
    """Return the table of the parameter's distribution for this side, in one case of a batch."""
    evidence = parameter.origin.evidence
    assert evidence is not None
    if np.ndim(evidence.best):
        evidence = evidence.select(case % len(evidence.best))
    if not parameter.origin.complemented:
        return floats(evidence.quantiles(LEVELS, side))
    return 1 - floats(evidence.quantiles(LEVELS, _OPPOSITE_SIDES.get(side, side)))[::-1]


def is_count(parameter: FuzzyParameter) -> bool:
    """Return whether its evidence has different distributions for the two limits, as counts do."""
    lower, upper = from_evidence(parameter, 0, "lower"), from_evidence(parameter, 0, "upper")
    return not np.array_equal(lower, upper)


def from_membership(lower: Array, upper: Array, levels: Array) -> Array:
    """Return the distribution whose density is in proportion to the membership function."""
    points, grades = np.concatenate([lower, upper[::-1]]), np.concatenate([levels, levels[::-1]])
    areas = np.diff(points).clip(0) * (grades[1:] + grades[:-1]) / 2
    return floats(np.interp(LEVELS * areas.sum(), np.append(0.0, areas.cumsum()), points))


def clipped(table: Array, domain: Domain) -> tuple[Array, float]:
    """Return the table within the domain, and the probability that lay outside."""
    lowest = domain.lowest + (1e-100 if domain.open_below else 0.0)
    if lowest <= table.min() and table.max() <= domain.highest:
        return table, 0.0
    inside = table.clip(lowest, domain.highest)
    return inside, float(WEIGHTS[inside != table].sum())
