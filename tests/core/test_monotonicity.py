"""The probe of monotonicity, and the search over times."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from fuzzyfw.plugin import probe_monotonicity, search_each_time


def signs(function, budget=None, known=None, **box):
    lower, upper = ({k: np.full((1, 1, 1), float(x[i])) for k, x in box.items()} for i in (0, 1))
    found = probe_monotonicity(
        lambda values: {"y": function(**values)}, lower, upper, budget=budget, known=known
    )
    return found["y"][0].tolist()


@pytest.mark.parametrize("budget", [None, 1])
def test_each_kind_of_sign(budget):
    box = dict.fromkeys("abcd", (0, 1))
    found = signs(lambda a, b, c, d: a - b**2 + 0 * c + (d - 0.2) ** 2, budget, **box)
    assert found == approx([1, -1, 0, np.nan], nan_ok=True)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0.002, 0.998), st.sampled_from([None, 1]), st.integers(0, 7))
def test_one_turning_point_is_found_wherever_it_lies(turn, budget, others):
    box = {f"z{i}": (1, 2) for i in range(others)}
    found = signs(lambda x, **z: (x - turn) ** 2 + sum(z.values()), budget, x=(0, 1), **box)
    assert found == approx([np.nan] + [1] * others, nan_ok=True)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(-0.9, 0.9), st.floats(0.003, 0.02))
def test_two_close_turning_points_are_found(middle, gap):
    [sign] = signs(lambda x: (x - middle) ** 3 - 3 * gap**2 * x, 100, x=(-1, 1))
    assert np.isnan(sign)


def test_a_slope_that_only_pauses_is_monotone():
    assert signs(lambda x: (x - 0.4) ** 3, x=(0, 1)) == [1]


def test_a_turning_point_low_in_many_decades():
    assert np.isnan(signs(lambda x: x + 1e-10 / x, x=(1e-7, 1))).all()


def test_a_known_parameter_is_not_moved_along_lines():
    assert signs(lambda a, b: a * b, known={"a": 1}, a=(1, 2), b=(-2, -1))[0] == 1


def test_each_time_has_its_own_peak():
    """x·exp(−xt) peaks at x = 1/t. At the first time that lies beyond the box."""
    times = np.array([[0.1], [1.0], [4.0]])
    found = search_each_time(
        lambda values, time: {"y": values["x"] * np.exp(-values["x"] * time)},
        {"x": np.full((1, 1, 1), 0.1)},
        {"x": np.full((1, 1, 1), 2.0)},
        times,
        monotonicity=lambda time: {"x": 1} if time < 0.5 else {},
        samples=20,
    )["y"]
    assert found.upper.ravel() == approx([2 * np.exp(-0.2), 1 / np.e, 0.25 / np.e])
    assert found.lower.ravel() == approx([0.1 * np.exp(-0.01), 0.1 * np.exp(-0.1), 2 * np.exp(-8)])
