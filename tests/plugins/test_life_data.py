"""Life data: the estimates against scipy, the limits against closed forms, and fits in systems."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fuzzyfw
from fuzzyfw import InputError

FLEET = {
    "failed": [4100, 6900, 8800, 11200, 13500, 14800],
    "survived": [[5000, 4], [9000, 6], [15000, 14]],
}
COMPLETE = [17.0, 29.0, 33.0, 41.0, 46.0, 52.0, 68.0, 69.0, 84.0, 105.0, 128.0]


def study(inputs, top="a", times=(5000,), evaluator="exact", **model):
    model = {"kind": "fault-tree", "top": top, "mttf": False, **model}
    methods = {"evaluator": evaluator, "confidence": 0.9}
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": times, "methods": methods})


def run(*arguments, **keywords):
    return study(*arguments, **keywords).run().runs[0]


def estimates(found):
    return {item.name: item.crisp for item in found.inputs}


@pytest.mark.parametrize("lifetime", ["weibull", "lognormal", "rate"])
def test_the_estimates_are_scipys_for_every_kind_of_censoring(lifetime):
    exact, right, left = [3.1, 4.7, 6.0, 8.2, 9.9], [5.0, 10.0, 10.0, 12.0], [2.5, 4.0]
    between = [[4.0, 7.0], [6.0, 11.0]]
    data = stats.CensoredData(exact, left=left, right=right, interval=between)
    written = {"failed": exact, "survived": right, "between": between + [[0, x] for x in left]}
    family = {"weibull": stats.weibull_min, "lognormal": stats.lognorm, "rate": stats.expon}
    *shape, _, scale = family[lifetime].fit(data, floc=0, scale=8)
    expected = {
        "weibull": [scale, *shape],
        "lognormal": [scale, *shape],
        "rate": [1 / scale],
    }
    found = estimates(run({"a": {lifetime: written}}, times=[5]))
    assert list(found.values()) == pytest.approx(expected[lifetime], rel=2e-4)


def test_late_entry_counts_only_the_time_that_was_watched(tmp_path):
    (table := tmp_path / "t.csv").write_text("lower,upper,entry\n5,5,2\n9,9,4\n12,,0\n7,inf,6\n")
    found = run({"a": {"rate": {"file": table}}}, times=[1])
    assert estimates(found)["a.rate"] == pytest.approx(2 / 21, rel=1e-6)
    limits = stats.chi2.ppf([0.05, 0.95], [4, 6]) / 42
    assert found.inputs[0].number.support == pytest.approx(limits, rel=2e-3)


def test_a_test_stopped_at_a_failure_gets_no_added_failure():
    data = {"failed": [2, 5, 9], "survived": [[9, 4]], "stopped_at_failure": True}
    limits = stats.chi2.ppf([0.05, 0.95], 6) / (2 * 52)
    found = run({"a": {"rate": data}}, times=[1]).inputs[0]
    assert found.number.support == pytest.approx(limits, rel=2e-3)


@pytest.mark.parametrize("evaluator", ["exact", "confidence", "monte-carlo"])
def test_complete_lognormal_data_give_the_noncentral_t_limits(evaluator):
    logs, size = np.log(COMPLETE), len(COMPLETE)
    factors = stats.nct.ppf([0.95, 0.05], size - 1, stats.norm.ppf(0.9) * size**0.5) / size**0.5
    expected = np.exp(logs.mean() - factors * logs.std(ddof=1))
    inputs = {"a": {"lognormal": {"failed": COMPLETE}}}
    found = run(inputs, times=expected.tolist(), evaluator=evaluator, b_life=["10%"])
    assert found.output("b10").support == pytest.approx(expected, rel=0.01)
    assert found.outputs[0].support[1] == pytest.approx(0.1, rel=0.02)
    assert found.outputs[1].support[0] == pytest.approx(0.1, rel=0.02)


def test_the_mttf_under_confidence_comes_from_joint_draws():
    logs, size, random = np.log(COMPLETE), len(COMPLETE), np.random.default_rng(0)
    variances = logs.var() * size / random.chisquare(size - 1, 200_000)
    means = np.exp(random.normal(logs.mean(), np.sqrt(variances / size)) + variances / 2)
    inputs = {"a": {"lognormal": {"failed": COMPLETE}}}
    found = run(inputs, times=[30], evaluator={"name": "confidence", "draws": 2048}, mttf=True)
    assert found.output("mttf").support == pytest.approx(np.quantile(means, [0.05, 0.95]), rel=0.02)


def test_a_large_set_with_a_steep_shape_gets_the_limits_of_large_samples():
    random = np.random.default_rng(1)
    lives, ends = 100 * random.weibull(25, 20_000), random.uniform(0.001, 300, 20_000)
    data = {"failed": lives[lives <= ends], "survived": ends[lives > ends]}
    scale, shape = run({"a": {"weibull": data}}, times=[90]).inputs
    error = 0.78 * shape.crisp / math.sqrt(data["failed"].size)
    assert shape.number.support == pytest.approx(
        shape.crisp + np.array([-1.645, 1.645]) * error, abs=0.1 * error
    )
    lower, upper = scale.number.support
    assert (scale.crisp - lower) / (upper - lower) == pytest.approx(0.5, abs=0.02)


def test_wide_intervals_and_a_steep_shape_keep_the_pessimistic_side_pessimistic():
    between = [[59, 83], [95, 119], [89, 116], [65, 112], [101, 121], [79, 134], [90, 144]]
    inputs = {"a": {"weibull": {"between": between, "survived": [84, 91, 73, 81, 91, 57]}}}
    band, drawn = (run(inputs, times=[94], evaluator=x).output() for x in ("exact", "confidence"))
    assert drawn.support == pytest.approx(band.support, rel=0.05)
    assert band.crisp / 20 < band.support[0] < band.crisp < drawn.support[1] / 1.5


def test_no_failures_and_a_known_shape_give_weibayes():
    found = run({"a": {"weibull": {"shape": 2, "survived": [[9000, 6], 15000]}}}, b_life=[0.1])
    hazard = -math.log(0.05) * 5000**2 / (6 * 9000**2 + 15000**2)
    assert found.output().support == pytest.approx((0, -math.expm1(-hazard)), rel=3e-3)
    assert found.output("b10").crisp == found.output("b10").support[1] == math.inf
    assert not any("could not be resolved" in warning for warning in found.warnings)
    assert any("no unit has failed" in warning for warning in found.warnings)


MODELS = {
    "blocks": ({"kind": "blocks", "top": "a"}, lambda p: 1 - p),
    "network": (
        {"kind": "network", "source": 1, "sink": 2, "edges": [[1, 2, "a"]]},
        lambda p: 1 - p,
    ),
    "shared": (
        {"kind": "fault-tree", "top": "at_least(2, a, b, c)"},
        lambda p: p * p * (3 - 2 * p),
    ),
    "dynamic": ({"kind": "dynamic-fault-tree", "top": "and(a, b)"}, lambda p: p * p),
    "event tree": (
        {"kind": "event-tree", "branches": ["a"], "sequences": {"x": ["yes"], "y": ["no"]}},
        lambda p: p,
    ),
    "bayesian": (
        {"kind": "bayesian-network", "nodes": {"top": "or(a, b)"}, "query": "top"},
        lambda p: 2 * p - p * p,
    ),
}


@pytest.mark.parametrize("evaluator", ["exact", "confidence"])
@pytest.mark.parametrize("kind", MODELS)
def test_every_model_takes_the_fits_own_interval(kind, evaluator):
    inputs, (model, of_part) = {"a": {"weibull": FLEET}, "b": "a", "c": "a"}, MODELS[kind]
    own = np.array(run(inputs).output().support)
    methods = {"evaluator": evaluator, "confidence": 0.9}
    model = model | ({"mttf": False} if kind in ("blocks", "network", "shared") else {})
    keys = {"inputs": inputs, "model": model, "times": [5000], "methods": methods}
    found = fuzzyfw.load(keys).run().runs[0].outputs[0]
    tolerance = 1e-6 if evaluator == "exact" else 0.04
    assert found.support == pytest.approx(sorted(of_part(own)), rel=tolerance)


def test_the_same_data_written_twice_are_one_fit():
    inputs = {"a": {"weibull": FLEET}, "b": {"weibull": FLEET}}
    found = run(inputs, "and(a, b)", evaluator="confidence")
    assert found.output().support == pytest.approx(np.square(run(inputs).output().support), 0.04)
    assert found.output().bounds == "sampled"


def test_several_fits_lie_within_exact_and_are_called_approximate():
    other = {"failed": [8200, 13800, 17600, 22400, 27000, 29600]}
    inputs = {"a": {"weibull": FLEET}, "b": {"weibull": other}, "c": {"failures": 1, "trials": 90}}
    outer, found = (run(inputs, "or(a, b, c)", evaluator=x) for x in ("exact", "confidence"))
    (least, most), (lower, upper) = outer.output().support, found.output().support
    assert least <= lower < found.output().crisp < upper < most
    assert found.output().bounds == "approximate"
    assert any("2 separate fits" in warning for warning in found.warnings)


@pytest.mark.parametrize("lifetime", ["weibull", "lognormal"])
def test_a_present_age_conditions_on_survival(lifetime):
    curve = [x.crisp for x in run({"a": {lifetime: FLEET}}, times=[9000, 9500]).outputs]
    expected = (curve[1] - curve[0]) / (1 - curve[0])
    inputs = {"a": {lifetime: FLEET | {"age": 9000}}}
    band, drawn = (run(inputs, times=[500], evaluator=x) for x in ("exact", "confidence"))
    assert band.output().crisp == pytest.approx(expected, rel=1e-9)
    assert band.output().support == pytest.approx(drawn.output().support, rel=0.02)
    typed = {name.removeprefix("a."): x for name, x in estimates(band).items()} | {"age": 9000}
    assert run({"a": {lifetime: typed}}, times=[500]).output().crisp == pytest.approx(expected)


def test_the_mttf_from_a_present_age_is_the_mean_remaining_life():
    found = run({"a": {"weibull": {"scale": 100, "shape": 3, "age": 80}}}, times=[1], mttf=True)
    remaining = integrate.quad(lambda t: math.exp(0.8**3 - (t / 100) ** 3), 80, 400)[0]
    assert found.output("mttf").crisp == pytest.approx(remaining)


def test_b_lives_of_a_system_follow_the_ends_of_its_curve():
    inputs = {"a": {"rate": {"triangular": [1e-3, 2e-3, 4e-3]}}, "b": "a"}
    found = run(inputs, "parallel(a, b)", kind="blocks", b_life=[0.01, "0.5%"])
    hazard = -math.log(1 - 0.1)
    assert found.output("b1").support == pytest.approx((hazard / 4e-3, hazard / 1e-3))
    assert found.output("b0.5").crisp < found.output("b1").crisp


@pytest.mark.parametrize(
    ("inputs", "top"),
    [
        ({"a": 0.1}, "a"),
        ({"a": {"rate": 1, "repair_time": 1}}, "a"),
        ({"a": {"rate": 1}}, "not(a)"),
    ],
)
def test_a_b_life_needs_a_rising_curve(inputs, top):
    with pytest.raises(InputError, match="there is no B-life"):
        run(inputs, top, b_life=[0.1])


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"failed": [5], "survived": [9]}, "only one unit has failed"),
        ({"failed": [[5, 3]], "survived": [4]}, "cannot tell the shape"),
        ({"between": [[0, 5, 3]], "survived": [[5, 9]]}, "cannot tell the shape"),
        (
            {"between": [[0, 5, 8], [0, 9, 2]], "survived": [[5, 2], [9, 8]]},
            "cannot tell the shape",
        ),
        ({"between": [[0, 5, 3], [0, 7, 3]]}, "first inspection"),
        ({"between": [[7, 5, 3]]}, "runs backwards"),
        ({"failed": [0, 3, 4]}, "age 0"),
        ({"failed": [-1, 3, 4]}, "negative"),
        ({"failed": [[3, 1.5], 4]}, "whole number"),
        ({"failed": []}, "no unit was watched"),
        ({"failed": [3, 4], "survived": [9], "stopped_at_failure": True}, "last failure"),
        ({"failed": [3, 4], "scale": 5}, "unknown key 'scale'"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused(data, words):
    with pytest.raises(InputError, match=words):
        run({"a": {"weibull": data}})


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ({"failed": [3, 4, 7], "survived": [[9, 20]]}, "fewer than five"),
        ({"failed": [[100, 4], [200, 7], [300, 5]], "survived": [[300, 9]]}, "inspections"),
        (
            {"failed": [*np.linspace(1, 2, 30), *np.linspace(900, 1000, 30)]},
            "fits these data badly",
        ),
    ],
)
def test_weak_data_are_warned_of(data, words):
    assert any(words in warning for warning in run({"a": {"weibull": data}}, times=[2]).warnings)


@settings(max_examples=5, deadline=None, derandomize=True)
@given(st.integers(0, 10**6), st.sampled_from(["weibull", "lognormal"]), st.floats(-6, 6))
def test_the_unit_of_time_changes_nothing(seed, lifetime, power):
    random = np.random.default_rng(seed)
    lives = np.sort(random.weibull(random.uniform(0.5, 6), 12))

    def output(unit):
        data = {"failed": lives[:7] * unit, "survived": [[lives[7] * unit, 5]]}
        return run({"a": {lifetime: data}}, times=[lives[3] * unit]).output()

    first, second = output(1), output(10**power)
    assert first.support[0] < first.crisp < first.support[1]
    assert (*second.support, second.crisp) == pytest.approx((*first.support, first.crisp), rel=1e-3)


def test_calibration_draws_fresh_lives_for_each_truth():
    result = study({"a": {"weibull": FLEET}}).calibrate(trials=8, truths=2).to_dict()
    assert result["sampling"]["censored lifetime"] == ["a"]
    assert "coverage" in str(result["runs"][0])
