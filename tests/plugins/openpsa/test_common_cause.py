import numpy as np
import pytest

import fuzzyfw
from tests.plugins.openpsa.mef import (
    TIME,
    gate,
    group,
    model,
    needs_scram,
    parameter,
    probability,
    run,
    scram,
    use,
    x,
)

BOTH = gate("top", x("and", "a", "b"))


def both_fail(total, beta):
    return 1 - (1 - beta * total) * (1 - ((1 - beta) * total) ** 2)


@needs_scram
@pytest.mark.parametrize(
    "total", [0.1, x("exponential", 1e-5, TIME), x("Weibull", 3e4, 2, 99, TIME)]
)
@pytest.mark.parametrize(
    ("name", "factors"),
    [
        ("beta-factor", {4: 0.2}),
        ("MGL", {2: 0.1, 3: 0.2, 4: 0.3}),
        ("MGL", {2: 0.1, 3: 0.2}),
        ("alpha-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
        ("alpha-factor", {1: 0.9, 2: 0.1}),
        ("phi-factor", {1: 0.9, 2: 0.05, 3: 0.03, 4: 0.02}),
    ],
)
def test_groups_match_scram(saved, name, factors, total):
    top = gate("top", x("atleast", *"abcd", min=3))
    file = saved(model(top, group(name, "abcd", total, factors)))
    assert probability(file) == scram(file)


def test_a_groups_rate_stays_fuzzy_over_time_and_can_be_overridden(saved):
    pumps = group("beta-factor", "ab", x("exponential", use("rate"), TIME), {2: 0.2})
    file = saved(model(BOTH, pumps, parameter("rate", 1e-5)))
    result = run(file, times=[100, 5000], spread=0.5, inputs={"rate": 1e-4})
    for time in (100, 5000):
        totals = -np.expm1(-np.array([0.5e-4, 1.5e-4]) * time)
        assert result.output(time=time).support == pytest.approx(both_fail(totals, 0.2))


def test_a_member_is_overridden_in_its_own_failures_and_a_cause_by_its_name(saved):
    file = saved(model(BOTH, group("beta-factor", "ab", 0.1, {2: 0.2})))
    assert probability(file) == pytest.approx(both_fail(0.1, 0.2))
    assert probability(file, inputs={"a": 0}) == pytest.approx(0.02)
    assert probability(file, inputs={"[a b]": 0}) == pytest.approx(0.08**2)


def test_an_uncertain_factor_gives_cuts_that_hold_the_truth_and_a_warning(saved):
    result = run(
        saved(model(BOTH, group("beta-factor", "ab", 0.1, {2: x("uniform-deviate", 0.1, 0.3)})))
    )
    lower, upper = result.output().support
    assert lower < both_fail(0.1, 0.105) < both_fail(0.1, 0.295) < upper
    assert "too wide" in result.warnings[0]
    assert result.output().bounds == "outer"


def test_overriding_a_member_warns_that_the_common_cause_stays(saved):
    file = saved(model(BOTH, group("beta-factor", "ab", 0.1, {2: 0.2})))
    [warning] = run(file, inputs={"a": 0.3}).warnings
    assert "'a' replaces only that member's own failure" in warning
    assert fuzzyfw.load(file, settings={"inputs.a": 0.3}).run().runs[0].warnings == [warning]
    assert not run(file, inputs={"[a b]": 0.3}).warnings


def test_levels_may_be_left_out_and_a_member_unused(saved):
    pumps = (
        group("MGL", "abc", 0.1, {2: 0.2, 3: 1}).replace(' level="2"', "").replace(' level="3"', "")
    )
    assert probability(saved(model(BOTH, pumps))) == pytest.approx(both_fail(0.1, 0.2))
