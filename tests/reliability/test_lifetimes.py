"""Lifetimes in Boolean models, against closed forms, quadrature and dense grids."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.stats import chi2

import fuzzyfw
from fuzzyfw.plugin import InputError
from fuzzyfw.reliability import evaluation


def run(top, inputs, times=(1000,), kind="blocks", **methods):
    model = {"kind": kind, **(top if isinstance(top, dict) else {"top": top})}
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": list(times)}).run(**methods)


def triangle(*points):
    return {"triangular": list(points)}


def weibull(scale, shape):
    return {"weibull": {"scale": scale, "shape": shape}}


def test_two_out_of_three_as_blocks_and_as_a_tree():
    inputs = {"lam": triangle(1e-4, 2e-4, 5e-4)} | {name: {"rate": "lam"} for name in "abc"}
    blocks, tree = (
        run("at_least(2, a, b, c)", inputs, [0, 1000], k) for k in ("blocks", "fault-tree")
    )
    x = np.exp([-0.5, -0.1])
    assert blocks.output("reliability", 0).support == (1, 1)
    assert blocks.output("reliability").support == pytest.approx(3 * x**2 - 2 * x**3)
    assert tree.output("probability").support == pytest.approx((1 - 3 * x**2 + 2 * x**3)[::-1])
    mean = 5 / 6 * (math.log(2) / 1e-4 + math.log(2.5) / 3e-4) / 2
    for mttf in (blocks.output("mttf"), tree.output("mttf")):
        assert (mttf.value, *mttf.support) == pytest.approx(
            (mean, 5 / 6 / 5e-4, 5 / 6 / 1e-4), 1e-9
        )
        assert mttf.bounds == "exact"


def test_the_bridge_network():
    edges = [["s", 1, "a"], ["s", 2, "b"], [1, 2, "c"], [1, "t", "d"], [2, "t", "e"]]
    inputs = {name: {"rate": 1e-3} for name in "abcde"}
    result = run({"source": "s", "sink": "t", "edges": edges}, inputs, kind="network")
    x = math.exp(-1)
    assert result.output("reliability").value == pytest.approx(
        2 * x**2 + 2 * x**3 - 5 * x**4 + 2 * x**5
    )
    assert result.output("mttf").value == pytest.approx(49 / 60 / 1e-3, rel=1e-10)


@given(st.floats(-6, 9), st.floats(0.1, 40))
def test_the_mean_of_any_weibull(decades, shape):
    mttf = run("a", {"a": weibull(10**decades, shape)}).output("mttf").value
    assert mttf == pytest.approx(10**decades * math.gamma(1 + 1 / shape), rel=1e-8)


@pytest.mark.parametrize("kind", ["blocks", "fault-tree"])
def test_rates_many_decades_apart(kind):
    inputs = {"a": {"rate": 1e-12}, "b": {"rate": 100}}
    parallel, series = ("parallel", "series") if kind == "blocks" else ("and", "or")
    assert run(f"{parallel}(a, b)", inputs, kind=kind).output("mttf").value == pytest.approx(
        1e12, 1e-9
    )
    assert run(f"{series}(a, b)", inputs, kind=kind).output("mttf").value == pytest.approx(
        0.01, 1e-9
    )


def test_a_mixed_system_against_quadrature():
    def survival(t):
        a, b = math.exp(-((t / 900) ** 6)), math.exp(-((t / 300) ** 0.6))
        return (a + b - a * b) * math.exp(-t / 5000)

    inputs = {"a": weibull(900, 6), "b": weibull(300, 0.6), "c": {"rate": 2e-4}}
    result = run("series(parallel(a, b), c)", inputs)
    assert result.output("reliability").value == pytest.approx(survival(1000))
    mean = quad(survival, 0, 2000)[0] + quad(survival, 2000, np.inf)[0]
    assert result.output("mttf").value == pytest.approx(mean, rel=1e-7)


def test_the_least_mean_life_lies_inside_a_fuzzy_shape():
    result = run("a", {"a": weibull(triangle(900, 1000, 1200), triangle(1, 2, 5))}, [500, 2000])
    assert result.output("mttf").support == pytest.approx((900 * 0.8856031944108887, 1200), 1e-9)
    assert result.output("mttf").bounds == "searched"
    for time, worst, best in ((500, 1, 5), (2000, 5, 1)):
        ends = np.exp([-((time / 900) ** worst), -((time / 1200) ** best)])
        assert result.output("reliability", time).support == pytest.approx(ends, rel=1e-9, abs=0)


def test_a_shared_shape_takes_one_value_in_all_its_parts():
    inputs = {"k": triangle(0.5, 2, 4), "a": weibull(800, "k"), "b": weibull(3000, "k")}
    output = run("series(a, b)", inputs).output("reliability")
    k = np.linspace(0.5, 4, 20001)
    grid = np.exp(-((1000 / 800) ** k) - (1000 / 3000) ** k)
    assert output.support == pytest.approx((grid.min(), grid.max()), rel=1e-8)
    assert output.bounds == "searched"


def test_a_shared_rate_that_acts_both_ways():
    inputs = {"lam": triangle(1e-4, 2e-4, 2e-3), "a": {"rate": "lam"}, "b": {"rate": "lam"}}
    result = run("and(a, not(b))", inputs, kind="fault-tree")
    assert result.output().support == pytest.approx((math.exp(-0.1) - math.exp(-0.2), 0.25))
    assert [output.name for output in result.runs[0].outputs] == ["probability"]


def test_a_field_record_gives_the_chi_square_interval():
    result = run("a", {"a": {"rate": {"failures": 3, "exposure": 4e4}}})
    rates = np.array([chi2.ppf(0.975, 8), chi2.ppf(0.025, 6)]) / 8e4
    assert result.output("reliability").support == pytest.approx(np.exp(-1000 * rates))
    assert result.output("mttf").support == pytest.approx(1 / rates)


def test_a_rate_that_may_be_zero():
    never = {"rate": {"failures": 0, "exposure": 4e4}}
    inputs, highest = {"a": never, "b": {"rate": 1e-4}}, -math.log(0.025) / 4e4
    assert run("parallel(a, b)", inputs).output("mttf").value == math.inf
    assert run("series(a, b)", inputs).output("mttf").support == pytest.approx(
        (1 / (1e-4 + highest), 1e4)
    )


def test_a_repairable_part_settles():
    inputs = {"a": {"rate": triangle(0.01, 0.02, 0.03), "repair_time": triangle(4, 5, 10)}}
    rate, repair = np.array([0.01, 0.03]), 1 / np.array([4, 10])
    steady = rate / (rate + repair)
    curve = run("a", inputs, [3], "fault-tree")
    assert curve.output().support == pytest.approx(steady * (1 - np.exp(-3 * (rate + repair))))
    settled = run("a", inputs, [])
    assert settled.output().support == pytest.approx(1 - steady[::-1])
    assert "steady state" in settled.warnings[0]


def test_small_probabilities_keep_their_digits():
    result = run("and(a, b)", {name: {"rate": 1e-20} for name in "ab"}, kind="fault-tree")
    assert result.output("probability").value == pytest.approx(1e-34, rel=1e-12, abs=0)


def test_fixed_chances_mix_with_lifetimes_and_times_may_come_in_runs(monkeypatch):
    monkeypatch.setattr(evaluation, "_PROBABILITIES_AT_ONCE", 50)
    result = run("series(a, b)", {"a": {"rate": 0.1}, "b": triangle(0.7, 0.8, 0.9)}, range(9))
    supports = [output.support for output in result.runs[0].outputs]
    np.testing.assert_allclose(supports, np.outer(np.exp(-0.1 * np.arange(9)), [0.7, 0.9]))


@pytest.mark.parametrize(
    ("part", "times", "said"),
    [
        ({"rate": 1e-3}, [], "'a' has a lifetime, but the study has no times"),
        ({"rate": -1e-3}, [1], "a rate cannot be negative"),
        (weibull(0, 2), [1], "a Weibull scale must be above 0"),
        ({"rate": 1, "repair_time": -2}, [1], "a repair time cannot be negative"),
    ],
)
def test_bad_input_is_named(part, times, said):
    with pytest.raises(InputError, match=said):
        run("a", {"a": part}, times)
