"""The MTTF of constant rates, by recursion over states and by integration over time."""

import math
from fractions import Fraction
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyfw

RATES = st.lists(st.floats(-9, 3).map(lambda power: 10**power), min_size=2, max_size=10)


def mttf(top, rates, kind="blocks", **methods):
    inputs = {f"c{index}": {"rate": rate} for index, rate in enumerate(rates)}
    study = {"inputs": inputs, "model": {"kind": kind, "top": top}, "times": [1]}
    return fuzzyfw.load(study | {"methods": methods}).run().runs[0].output("mttf")


def exact_vote(needed, rates):
    """By inclusion and exclusion, in fractions."""
    return sum(
        (-1) ** (size - needed) * math.comb(size - 1, needed - 1) / sum(map(Fraction, some))
        for size in range(needed, len(rates) + 1)
        for some in combinations(rates, size)
    )


@given(RATES, st.integers(0, 9), st.sampled_from(["blocks", "fault-tree"]))
def test_votes_on_both_sides_of_the_limit_of_eight_components(rates, spare, kind):
    needed = len(rates) - spare % len(rates)
    k = needed if kind == "blocks" else len(rates) - needed + 1
    top = f"at_least({k}, {', '.join(f'c{index}' for index in range(len(rates)))})"
    expected = pytest.approx(exact_vote(needed, rates), rel=1e-13 if len(rates) <= 8 else 1e-7)
    assert mttf(top, rates, kind).crisp == expected


@pytest.mark.parametrize(
    ("top", "rates", "expected"),
    [
        ("series(c0, parallel(c1, c2))", [2, 0, 5], 1 / 2),
        ("parallel(c0, series(c1, c2))", [0, 1, 5], math.inf),
        ("parallel(c0, series(c1, c2))", [2, 0, 5], 1 / 2 + 1 / 5 - 1 / 7),
        ("parallel(series(c0, c1), series(c0, c2))", [1, 2, 4], 1 / 3 + 1 / 5 - 1 / 7),
    ],
)
def test_rates_of_zero_and_shared_components(top, rates, expected):
    assert mttf(top, rates).crisp == pytest.approx(expected, rel=1e-13)


def test_an_approximate_evaluator_integrates_its_own_reliability():
    top = "parallel(series(c0, c1), series(c0, c2))"
    as_if_independent = 1 / 3 + 1 / 5 - 1 / 8
    found = mttf(top, [1, 2, 4], evaluator="gate-by-gate")
    assert found.value == pytest.approx(as_if_independent, rel=1e-7)
