"""Proof tests: where a time lies in a schedule of tests, and what tests and repairs do to a part.

A tested component is working, failed without anyone knowing, or under repair. Each phase between
two events of the schedule is a transition matrix over these three states, from a row to a column.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.host.lifetimes import Condition, after_hazard

SAME_INSTANT = 1e-12
"""Two times are one instant if they differ by less than this share.

A time such as 0.4 years is no exact multiple of 0.1 in floating point. Without this tolerance,
the unit of time would decide whether a result is read just before a test or just after it.
"""

_WORKING, _FAILED, _IN_REPAIR = range(3)
_REPAIRS_TO_SETTLE = 37  # After so many repair times, what is left is below round-off.


class SchedulePosition(NamedTuple):
    """Where each time lies among the tests."""

    full_intervals: Array
    """The number of whole intervals from the first test to the latest one that has started."""
    since_test: Array
    """The time since the latest test started. It is exactly 0 at the instant of a test."""
    is_untested: NDArray[np.bool_]
    """Whether the time is no later than the start of the first test."""


def schedule_position(time: Array, interval: Array, first_test: Array) -> SchedulePosition:
    """Return where each time lies among tests that start at `first_test` and repeat regularly."""
    slack = SAME_INSTANT * time
    intervals, since_test = np.divmod(np.maximum(time - first_test, 0), interval)
    is_due = interval - since_test <= slack
    since_test = np.where(is_due | (since_test <= slack), 0.0, since_test)
    return SchedulePosition(intervals + is_due, since_test, time * (1 - SAME_INSTANT) <= first_test)


def time_since_renewal(time: Array, interval: Array, first_test: Array) -> Array:
    """Return the time since the last perfect test. A test at this very instant does not count."""
    # Looking back from just before `time` keeps a test at that instant out of sight.
    since_first = time - first_test
    intervals = np.floor((since_first - SAME_INSTANT * time) / interval)
    return np.where(intervals < 0, time, np.minimum(since_first - intervals * interval, interval))


def hazard_under_partial_tests(
    time: Array,
    rate: Array,
    interval: Array,
    first_test: Array,
    test_coverage: Array | float = 1.0,
    repair_time: Array | float = 0.0,
) -> Array:
    """Return −ln P(up) for a component of whose failures the tests find only a share.

    The rest is never found. A failure that is found is repaired after an exponential time with the
    mean `repair_time`, during which the component may fail again.
    """
    since_test = time_since_renewal(time, interval, first_test)
    hazard = rate * (since_test + (1 - test_coverage) * (time - since_test))
    if not np.any(repair_time):
        return hazard
    tests = np.round((time - since_test - first_test) / interval) + 1
    tests = np.where(since_test < time, tests, 0)
    unfinished = min(tests.max(), np.max(_REPAIRS_TO_SETTLE * repair_time / interval) + 1)
    for back in range(int(unfinished)):  # A repair may outlast the next tests.
        span = np.where(tests == back + 1, first_test, interval)
        found = -np.expm1(-test_coverage * rate * span)
        in_repair = found * np.exp(-(since_test + back * interval) / repair_time)
        hazard = hazard - np.where((tests > back) & (repair_time > 0), np.log1p(-in_repair), 0.0)
    return hazard


def condition_under_tests(
    time: Array,
    rate: Array,
    repair_rate: Array,
    interval: Array,
    first_test: Array,
    rate_in_test: Array | float = 0.0,
    test_harm: Array | float = 0.0,
    test_duration: Array | float = 0.0,
    available_in_test: Array | float = 1.0,
    test_coverage: Array | float = 1.0,
    bad_restart: Array | float = 0.0,
) -> Condition:
    """Return the probabilities that a tested and repaired component is down and that it is up.

    The defaults are a test that takes no time, does no harm and finds every failure. The answer is
    NaN where a test lasts longer than its interval.
    """
    # The time is left out, so that what is the same in every interval is computed only once.
    rate, repair_rate, harm, duration, coverage, *_ = np.broadcast_arrays(
        *(rate, repair_rate, test_harm, test_duration, test_coverage),
        *(interval, first_test, rate_in_test, available_in_test, bad_restart),
    )

    def in_service(span: Array) -> Array:
        """Return the transition matrices over a span between tests."""
        return _service_matrix(span, rate, repair_rate, bad_restart)

    def in_test(span: Array) -> Array:
        """Return the transition matrices from the start of a test until `span` has passed."""
        broken = harm - (1 - harm) * np.expm1(-rate_in_test * span)
        matrix = in_service(span)  # A component under repair is not tested.
        matrix[..., _WORKING, _WORKING] = 1 - broken
        matrix[..., _WORKING, _FAILED] = broken * (1 - coverage)
        matrix[..., _WORKING, _IN_REPAIR] = broken * coverage
        matrix[..., _FAILED, _FAILED], matrix[..., _FAILED, _IN_REPAIR] = 1 - coverage, coverage
        return matrix

    intervals, since_test, is_untested = schedule_position(time, interval, first_test)
    whole_interval = in_test(duration) @ in_service(interval - duration)
    at_test = _state_after_steps(in_service(first_test)[..., :1, :], whole_interval, intervals)
    after_test = np.maximum(since_test - duration, 0)
    latest_test = in_test(np.minimum(since_test, duration) if duration.any() else duration)
    now = (at_test @ latest_test @ in_service(after_test))[..., 0, :]
    is_off_line = (after_test <= SAME_INSTANT * time) & (available_in_test == 0)
    tested_and_sound = at_test[..., 0, _WORKING] * latest_test[..., _WORKING, _WORKING]
    off_line = np.where(is_off_line, tested_and_sound, 0.0)
    down = np.minimum(now[..., _FAILED] + now[..., _IN_REPAIR] + off_line, 1)
    up = np.maximum(now[..., _WORKING] - off_line, 0)
    untested = after_hazard(rate * time)
    failed = np.where(is_untested, untested.failed, down)
    working = np.where(is_untested, untested.working, up)
    return Condition(*(np.where(duration <= interval, x, np.nan) for x in (failed, working)))


def _service_matrix(
    span: Array, rate: Array, repair_rate: Array, bad_restart: Array | float
) -> Array:
    """Return the transition matrices, in the last two axes, over a span that holds no test."""
    from scipy.special import exprel

    repaired = -np.expm1(-repair_rate * span)
    slower, gap = np.minimum(rate, repair_rate), np.abs(rate - repair_rate)
    restored = (1 - bad_restart) * repair_rate * span * np.exp(-slower * span) * exprel(-gap * span)
    matrix = np.zeros((*restored.shape, 3, 3))
    matrix[..., _WORKING, _FAILED], matrix[..., _WORKING, _WORKING] = after_hazard(rate * span)
    matrix[..., _FAILED, _FAILED] = 1
    matrix[..., _IN_REPAIR, _WORKING] = restored
    matrix[..., _IN_REPAIR, _FAILED] = np.maximum(repaired - restored, 0)
    matrix[..., _IN_REPAIR, _IN_REPAIR] = np.exp(-repair_rate * span)
    return matrix


def _state_after_steps(state: Array, matrix: Array, counts: Array) -> Array:
    """Return the probabilities of the states after `counts` steps of `matrix`, by squaring it."""
    counts = np.nan_to_num(counts)
    while np.any(counts >= 1):
        counts, odd = np.divmod(counts, 2)
        state = np.where(odd[..., None, None] == 1, state @ matrix, state)
        matrix = matrix @ matrix
        matrix /= matrix.sum(axis=-1, keepdims=True)  # Otherwise round-off doubles at each step.
    return state
