"""Fuzzy dynamic trees: their cuts, their importance, and the other commands."""

import numpy as np
import pytest
from pytest import approx

import fuzzyfw
from tests.plugins.dynamic.plain import PlainTree, run, study


def rate(*points):
    return {"rate": {"triangular": list(points)}}


def test_a_spare_is_monotone_so_its_corners_are_exact():
    dormancy = {"b": {"triangular": [0.1, 0.2, 0.5]}}
    result = run("spare(a, b)", {"a": rate(1, 2, 3), "b": rate(1, 2, 4)}, dormancy=dormancy)

    def mean(a, b, share):
        return 1 / a + a / (a + share * b) / b

    assert result.output("mttf").number.cut(0.5) == approx(
        (mean(2.5, 3, 0.35), mean(1.5, 1.5, 0.15))
    )
    assert {output.bounds for output in result.runs[0].outputs} == {"exact"}


def test_a_priority_and_peaks_inside_the_cut_at_each_time():
    result = run("pand(a, b)", {"a": 1, "b": rate(0.3, 0.8, 9)}, times=[1, 3], mttf=False)
    for time, level in (1, 0), (1, 0.95), (3, 0.5):
        b = np.linspace(0.3 + 0.5 * level, 9 - 8.2 * level, 20001)
        grid = -np.expm1(-b * time) + b / (1 + b) * np.expm1(-(1 + b) * time)
        output = result.output("probability", time)
        assert output.number.cut(level) == approx((grid.min(), grid.max()), rel=1e-6)
        assert output.bounds == "searched"


@pytest.mark.parametrize("seed", range(8))
def test_no_sampled_point_lies_outside_the_support_of_a_random_tree(seed):
    tree, random = PlainTree(seed, 4), np.random.default_rng(seed)
    rates = {name: {"triangular": [x / 1.5, x, x * 1.5]} for name, x in tree.rates.items()}
    least, most = fuzzyfw.load(tree.study(rates=rates)).run().output("probability").support
    best = tree.rates
    for shares in random.choice([-1, 1, 0.3], (4, 4)):
        tree.rates = {
            name: x * 1.5**share for (name, x), share in zip(best.items(), shares, strict=True)
        }
        assert least - 1e-8 <= tree.solve(1) <= most + 1e-8


def test_one_input_has_one_value_in_all_the_events_that_name_it():
    inputs = {"x": {"triangular": [1, 2, 4]}, "a": {"rate": "x"}, "b": {"rate": "x"}}
    support = run("por(a, b)", inputs, mttf=False).output("probability").support
    assert support == approx(-np.expm1([-2, -8]) / 2)


def test_importance_is_the_static_one_where_the_tree_could_be_static():
    inputs = {"a": 1, "b": 1, "c": 0.5, "d": {"value": 0.2}, "e": 0}
    hot = study("or(c, spare(a, b, or(d, e)))", inputs, dormancy=dict.fromkeys("be", 1))
    static = study("or(c, and(a, b, or(d, e)))", inputs)
    found, expected = (
        {x.name: (x.birnbaum, x.criticality, x.diagnosis, x.raw, x.rrw) for x in ranked.importance}
        for ranked in (fuzzyfw.load(x).run(importance=True).runs[0] for x in (hot, static))
    )
    assert found == {name: approx(measures, rel=1e-6) for name, measures in expected.items()}


@pytest.mark.parametrize("rate", [1e-3, 3, 30, 60])
@pytest.mark.parametrize("top", ["or(spare(a, b), c)", "not(or(spare(a, b), c))"])
def test_importance_beside_a_module_that_has_almost_surely_failed(top, rate):
    loaded = fuzzyfw.load(study(top, {"a": rate, "b": rate, "c": 1e-3}))
    found = {x.name: abs(x.birnbaum) for x in loaded.run(importance=True).runs[0].importance}
    assert found["c"] == approx((1 + rate) * np.exp(-rate), rel=1e-6, abs=0)


@pytest.mark.parametrize("rate", [0.5, 20, 40])
@pytest.mark.parametrize("form", ["or({}, c)", "not(or({}, c))"])
def test_importance_inside_a_module_that_has_almost_surely_failed(form, rate):
    inputs = {"a": rate, "b": 1.5 * rate, "c": 0.1, "d": 0.7}
    hot = study(form.format("spare(a, or(b, d))"), inputs, dormancy=dict.fromkeys("bd", 1))
    static = study(form.format("and(a, or(b, d))"), inputs)
    found, expected = (
        {x.name: (x.birnbaum, x.criticality, x.raw, x.rrw) for x in ranked.importance}
        for ranked in (fuzzyfw.load(x).run(importance=True).runs[0] for x in (hot, static))
    )
    for name in "abc":
        assert found[name] == approx(expected[name], rel=1e-5, abs=0)


def test_the_importance_of_a_cold_spare():
    ranked = fuzzyfw.load(study("spare(a, b)", {"a": 1, "b": 2})).run(importance=True)
    top, own = ranked.output("probability").crisp, -np.expm1([-1, -2])
    assert [x.birnbaum for x in ranked.runs[0].importance] == approx(top / own)
    assert [x.criticality for x in ranked.runs[0].importance] == approx([1, 1])


@pytest.mark.parametrize("evaluator", ["confidence", "monte-carlo", "vertex", "weakest-t-norm"])
def test_other_evaluators_stay_within_the_exact_cuts(evaluator):
    records = {name: {"failures": 8, "exposure": 10} for name in "ab"}
    loaded = fuzzyfw.load(study("spare(a, b)", records))
    for name in "probability", "mttf":
        exact, other = (loaded.run(evaluator=x).output(name) for x in ("exact", evaluator))
        assert other.crisp == approx(exact.crisp)
        ends = [exact.support[0] * 0.999, *other.support, exact.support[1] * 1.001]
        assert ends == sorted(ends)
        assert other.support[0] < other.crisp < other.support[1]


def test_a_priority_gate_can_be_calibrated():
    records = {name: {"failures": 6, "exposure": 4} for name in "abc"}
    result = fuzzyfw.load(study("or(pand(a, b), c)", records)).calibrate(trials=20)
    assert [x.calibration.coverage for x in result.runs[0].outputs] == approx([1, 1], abs=0.1)


def test_the_integrated_mttf_is_that_of_the_whole_chain():
    """A Weibull of shape 1 is an exponential, but cannot join a chain."""
    keys = {"dependencies": [{"trigger": "d", "fails": "a", "probability": 0.4}]}
    found = [
        run("and(c, spare(a, b))", {"a": rate(1, 2, 3), "b": 50, "c": c, "d": 1}, **keys)
        for c in (0.5, {"weibull": {"scale": 2, "shape": 1}})
    ]
    assert found[0].output("mttf").support == approx(found[1].output("mttf").support, rel=1e-8)
