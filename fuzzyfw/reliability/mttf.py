"""The mean time to failure of a system whose components are never restored."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, Point, floats
from fuzzyfw.core.notes import warn
from fuzzyfw.host.lifetimes import Component

_TOLERANCE = 1e-7  # between two step sizes; the finer has about twice the digits
_FIRST_STEPS = 48
_MOST_STEPS = 50_000
_START = -3.3  # exp(u - exp(-u)) is 6e-14 here
_TIMES_AT_ONCE = 64
_LAST_LOG_TIME = 700.0  # floats end soon after
_BISECTIONS = 13


def mean_time_to_failure(
    survival: Callable[[Array], Array],
    components: Sequence[Component],
    values: Point,
    weibulls: Sequence[tuple[Array, Array]] = (),
) -> Array:
    """Return the integral of a system's reliability over all time.

    It is the trapezoid rule in u, with t ∝ exp(u − exp(−u)), which covers any number of decades
    and converges geometrically on a smooth curve.

    Parameters
    ----------
    survival : callable
        The reliability at times of the shape (cases, times, points), which may be infinite.
    components : sequence of Component
        Their lifetimes tell over which span of time to integrate.
    values : mapping
        The components' parameters, each of the shape (cases, 1, points).
    weibulls : sequence of pairs, optional
        The scale and shape of further Weibull lifetimes that the span must cover.

    Returns
    -------
    numpy.ndarray
        Of the shape (cases, 1, points); infinite where the integral diverges.
    """
    first, last = _log_span(components, values, weibulls)
    span = last - first + 1 - _START

    def total(shares: Array) -> Array:
        """Return the sum of the integrand at these shares of the span of u."""
        result = np.zeros(span.shape)
        for start in range(0, shares.size, _TIMES_AT_ONCE):
            u = _START + span * shares[start : start + _TIMES_AT_ONCE, None]
            time = np.exp(np.minimum(first + u - np.exp(-u), _LAST_LOG_TIME))
            result += np.sum(survival(time) * time * (1 + np.exp(-u)), axis=1, keepdims=True)
        return result

    late = np.exp(last + floats([[-1], [0], [np.inf]]))
    before_end, at_end, for_ever = np.split(survival(late), 3, axis=1)
    # The integral diverges unless the reliability falls faster than 1/t.
    endless = (for_ever > 0) | ((at_end > 0) & (at_end * np.e >= before_end * (1 - 1e-9)))
    steps = _FIRST_STEPS
    mean = total(np.arange(steps) / steps) / steps
    while True:
        coarse, mean = mean, (mean + total((np.arange(steps) + 0.5) / steps) / steps) / 2
        steps *= 2
        unsettled = np.abs(mean - coarse) > _TOLERANCE * mean
        if not np.any(unsettled & ~endless) or steps > _MOST_STEPS:
            break
    cut_short = (last >= _LAST_LOG_TIME - 1) & (at_end * np.exp(last) > _TOLERANCE * mean)
    if np.any((unsettled | cut_short) & ~endless):
        warn("a lifetime is so sharp or long-tailed that the MTTF has under seven right digits")
    return np.where(endless, np.inf, mean * span)


def _log_span(
    components: Sequence[Component], values: Point, weibulls: Sequence[tuple[Array, Array]]
) -> Ends:
    """Return the logs of a time by which little has failed, and of one when nothing works."""
    count = len(components) + len(weibulls)
    weibulls = [*weibulls, *(x.as_weibull(values) for x in components if x.distribution.as_weibull)]
    spans = [_bisected_span(x, values, count) for x in components if not x.distribution.as_weibull]
    if weibulls:
        spans.append(_weibull_span(weibulls, count))
    firsts, lasts = (floats(np.broadcast_arrays(*ends)) for ends in zip(*spans, strict=True))
    first, last = firsts.min(axis=0), np.minimum(lasts.max(axis=0), _LAST_LOG_TIME)
    never_fails = np.isinf(first)
    return np.where(never_fails, 0.0, np.minimum(first, last)), np.where(never_fails, 0.0, last)


def _weibull_span(weibulls: Sequence[tuple[Array, Array]], count: int) -> Ends:
    """Return the logs of the times between which these Weibull lifetimes all but surely end."""
    scales, shapes = floats([np.broadcast_arrays(*pair) for pair in weibulls]).swapaxes(0, 1)
    earliest = np.log(scales) - np.log(count) / shapes
    latest = np.log(scales) + np.log(40 + np.log(count) + 4 / shapes) / shapes
    return earliest.min(axis=0), latest.max(axis=0, where=np.isfinite(scales), initial=-np.inf)


def _bisected_span(component: Component, values: Point, count: int) -> Ends:
    """Return the logs of the times between which one component fails, found by bisection.

    The span runs from a cumulative hazard of 1/count until time × reliability is negligible.
    """

    def working(log_time: Array) -> Array:
        """Return the component's reliability at the time with this logarithm."""
        return component.condition(values, np.exp(log_time)).working

    at_start = working(floats([[-np.inf]]))
    dawn = np.full(at_start.shape, -_LAST_LOG_TIME)
    first = _bisect(lambda x: working(x) > at_start * np.exp(-1 / count), dawn)[0]
    negligible = 1e-16 / count * at_start * np.exp(first)
    last = _bisect(lambda x: working(x) * np.exp(x) > negligible, first)[1]
    never_works = at_start == 0
    return np.where(never_works, np.inf, first), np.where(never_works, -np.inf, last)


def _bisect(holds: Callable[[Array], Array], low: Array) -> Ends:
    """Return a lower and an upper bound on the log of the time at which `holds` turns false."""
    high = np.full(low.shape, _LAST_LOG_TIME)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        too_early = holds(middle)
        low, high = np.where(too_early, middle, low), np.where(too_early, high, middle)
    return low, high
