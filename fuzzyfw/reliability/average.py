"""The mean of a probability from time 0 to each of the study's times, such as the PFDavg."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.common_cause import written_components
from fuzzyfw.reliability.proof_tests import SAME_INSTANT

Curve: TypeAlias = Callable[[Array], Array]
"""A function from a column of times to values of the shape (cases, times, points)."""

_TOLERANCE = 1e-9  # This is for the coarser of two rules. The finer one has many more digits.
_DEGREE = 16
_INSIDE = 4 * SAME_INSTANT  # The ends of a panel are read just inside it, since a test is a jump.
_MOST_TESTS = 100_000
_MOST_SPLITS, _SPLITS_A_PANEL = 20_000, 20
_NARROWEST = 1e-13
_VALUES_AT_ONCE = 1 << 20


class AveragingRule(NamedTuple):
    """Times and weights. The weighted sum of a curve's values at these times is its mean."""

    times: Array
    weights: Array


def time_average(
    curve: Curve, times: Sequence[float], components: Iterable[Component], values: Point
) -> Array:
    """Return the mean of `curve` from time 0 to each of `times`, as (cases, times, points)."""
    until, at_start = floats(times), _value_at_start(curve)
    *_, totals = (x for _, _, x in _settled_panels(curve, at_start, until, components, values))
    return np.where(until[:, None] > 0, totals / np.where(until > 0, until, 1)[:, None], at_start)


def averaging_rule(
    curve: Curve, until: float, components: Iterable[Component], values: Point
) -> AveragingRule:
    """Return times and weights that average `curve`, and curves like it, from 0 to `until`."""
    if until == 0:
        return AveragingRule(np.zeros(1), np.ones(1))
    batches = _settled_panels(curve, _value_at_start(curve), floats([until]), components, values)
    starts, ends = np.hstack([(starts, ends) for starts, ends, _ in batches])
    weights = np.outer((ends - starts) / until, _clenshaw_curtis()[1][0])
    return AveragingRule(_panel_times(starts, ends).ravel(), weights.ravel())


def _value_at_start(curve: Curve) -> Array:
    """Return the curve at time 0, or refuse a curve that is known at some times only."""
    try:
        return curve(np.zeros((1, 1)))
    except InputError as error:
        if error.at[-1:] != ("times",):
            raise
        cause = "an average needs every probability at all times, but one is known only at a few"
        hint = "Give that event a lifetime, such as `periodic_test`, or leave `average` out."
        raise InputError(cause, hint, at=("model", "average")) from None


def _settled_panels(
    curve: Curve, at_start: Array, until: Array, components: Iterable[Component], values: Point
) -> Iterator[tuple[Array, Array, Array]]:
    """Yield the starts and ends of each batch of finished panels, and the integrals so far.

    There is an integral up to each time of `until`. The span is cut at each proof test, and its
    panels are halved until two rules agree on them. There is always at least one batch.
    """
    if not np.isfinite(until).all():
        raise InputError("an average needs finite times", "Take inf out of `times`.", at=("times",))
    edges = np.unique([0.0, *until, *_test_times(components, values, float(until.max()))])
    waiting: list[tuple[float, float]] = list(pairwise(edges.tolist())) or [(0.0, 0.0)]
    totals = np.zeros((len(at_start), until.size, at_start.shape[2]))
    at_once = max(1, _VALUES_AT_ONCE // (_DEGREE * at_start.size))
    splits_left = _MOST_SPLITS + _SPLITS_A_PANEL * edges.size
    while waiting:
        (starts, ends), waiting = floats(waiting[-at_once:]).T, waiting[:-at_once]
        fine, error = _integrals_and_errors(curve, starts, ends)
        counts = (ends <= until[:, None]) * 1.0  # Whether each time's integral has each panel.
        # A panel must suit the first time that it counts for, whose integral is the smallest.
        first = np.where(counts > 0, until[:, None], np.inf).argmin(axis=0)
        so_far = (totals + counts @ fine)[:, first]
        rough = np.asarray((error > _TOLERANCE * (fine + so_far / edges.size)).any(axis=(0, 2)))
        split = rough & (ends - starts > _NARROWEST * until[first]) & (splits_left > 0)
        if (error[:, rough & ~split] > _TOLERANCE * so_far[:, rough & ~split]).any():
            warn("the probability is so jagged in time that its average has few right digits")
        totals += counts[:, ~split] @ fine[:, ~split]
        splits_left -= int(split.sum())
        for start, end in zip(starts[split], ends[split], strict=True):
            waiting += pairwise([start, (start + end) / 2, end])
        yield starts[~split], ends[~split], totals


def _test_times(components: Iterable[Component], values: Point, last: float) -> Array:
    """Return the times before `last` at which a proof test starts or ends.

    A lifetime is taken to be tested if it has a `first_test` and an `interval`. Any other jump in
    a curve is found by halving the panels, which only takes longer.
    """
    schedules = set()
    for component in (x for each in components for x in written_components(each)):
        if component.parameters.keys() >= {"first_test", "interval"}:
            own = component.arguments(values)
            for first in own["first_test"], own["first_test"] + own.get("test_duration", 0.0):
                pairs = np.broadcast_arrays(first, own["interval"])
                schedules |= set(zip(*(x.ravel().tolist() for x in pairs), strict=True))
    if sum(max(last - first, 0) / interval for first, interval in schedules) > _MOST_TESTS:
        cause = f"the average would span more than {_MOST_TESTS:,} proof tests"
        raise InputError(cause, "Choose an earlier time: the mean has long settled.", at=("times",))
    series = (first + step * np.arange((last - first) / step) for first, step in schedules)
    tests = np.concatenate([[], *series])
    return tests[tests < last]


def _panel_times(starts: Array, ends: Array) -> Array:
    """Return the times at which each panel is read, as (panels, nodes)."""
    start, end = starts[:, None], ends[:, None]
    margin = np.minimum(_INSIDE * end, (end - start) / 4)
    return floats(
        np.clip(start + (end - start) * _clenshaw_curtis()[0], start + margin, end - margin)
    )


def _integrals_and_errors(curve: Curve, starts: Array, ends: Array) -> tuple[Array, Array]:
    """Return each panel's integral and an estimate of its error, as (cases, panels, points)."""
    time = _panel_times(starts, ends)
    found = curve(time.reshape(-1, 1))
    found = found.reshape(len(found), *time.shape, -1)
    sums = np.einsum("rn,cpnx->rcpx", _clenshaw_curtis()[1], found)
    fine, coarse = sums * (ends - starts)[:, None]
    return fine, np.abs(fine - coarse)


@cache
def _clenshaw_curtis() -> tuple[Array, Array]:
    """Return the rule's nodes on [0, 1], and weights for all of them and for every second one.

    The nodes include the ends, so a quick repair just after time 0 cannot slip between them.
    """
    angles = np.pi * np.arange(_DEGREE + 1) / _DEGREE
    weights = np.zeros((2, angles.size))
    for row, step in enumerate((1, 2)):
        degrees = range(_DEGREE // step + 1)
        moments = [0 if k % 2 else 1 / (1 - k * k) for k in degrees]
        weights[row, ::step] = np.linalg.solve(np.cos(np.outer(degrees, angles[::step])), moments)
    return (1 - np.cos(angles)) / 2, weights
