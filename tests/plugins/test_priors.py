"""Priors, pooled records, and records that stopped at a failure."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import fuzzyfw

FIELD, DEMANDS = {"failures": 2, "exposure": 5e5}, {"failures": 1, "trials": 300}
LOGNORMAL = {"value": 3e-6, "error_factor": 5}
Z = stats.norm.ppf(0.95)


def study(written=None, kind="fault-tree", times=(1000,), **keys):
    inputs = {} if written is None else {"inputs": {"a": written}}
    return fuzzyfw.load({**inputs, "model": {"kind": kind, "top": "a"}, "times": [*times], **keys})


def run(*arguments, **keys):
    return study(*arguments, **keys).run().runs[0]


def figures(found):
    return [found.inputs[0].crisp, *found.inputs[0].number.support]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (FIELD | {"prior": {"gamma": [1.5, 2e-6]}}, stats.gamma(3.5, scale=1e-6)),
        (DEMANDS | {"prior": {"beta": [0.5, 100]}}, stats.beta(1.5, 399)),
        ({"records": [DEMANDS, DEMANDS], "prior": {"beta": [1, 99]}}, stats.beta(3, 697)),
    ],
)
def test_conjugate_priors(written, expected):
    found = run(written)
    assert figures(found) == pytest.approx([expected.mean(), *expected.interval(0.95)])
    assert not [x for x in found.warnings if "prior" in x]


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.integers(0, 40), st.floats(-4, -0.5), st.floats(1.2, 30), st.booleans())
def test_a_lognormal_posterior_equals_quadrature(failures, power, factor, is_rate):
    written = {"failures": failures, "exposure" if is_rate else "trials": 40}
    mean, lower, upper = figures(
        run(written | {"prior": {"value": 10**power, "error_factor": factor}})
    )

    logs = np.linspace(-35, 3 if is_rate else -1e-13, 400_001)
    with np.errstate(divide="ignore"):
        x = np.exp(logs)
        curve = failures * logs + (-40 * x if is_rate else (40 - failures) * np.log1p(-x))
    curve -= ((logs - power * np.log(10)) * Z / np.log(factor)) ** 2 / 2
    weights = np.exp(curve - curve.max())
    areas = integrate.cumulative_trapezoid(weights, initial=0)
    assert mean == pytest.approx(np.trapezoid(weights * x) / areas[-1], rel=1e-4)
    ends = np.interp([0.025, 0.975], areas / areas[-1], x)
    assert [lower, upper] == pytest.approx([ends[0], max(ends[1], mean)], rel=1e-4)


def test_a_posterior_is_complemented_for_blocks():
    written = DEMANDS | {"prior": {"mean": 2e-3, "error_factor": 4}}
    best, lower, upper = figures(run(written))
    assert figures(run(written, "blocks")) == pytest.approx([1 - best, 1 - upper, 1 - lower])


@pytest.mark.parametrize("failures", [0, 60])
def test_a_record_that_contradicts_its_prior_is_named(failures):
    found = run({"failures": failures, "exposure": 1e4, "prior": {"gamma": [20, 5e-5]}})
    side = "more" if failures else "fewer"
    assert any(x.startswith("a.rate: the record is very") and side in x for x in found.warnings)


def test_confidence_does_not_promise_a_level_for_a_prior():
    found = run(FIELD | {"prior": LOGNORMAL}, methods={"evaluator": "confidence"})
    assert found.output().bounds == "approximate"
    assert any("credible" in warning for warning in found.warnings)


def test_calibration_keeps_the_prior_and_draws_the_record():
    written = {"failures": 30, "exposure": 1e7, "prior": LOGNORMAL}
    found = study(written).calibrate(trials=400).runs[0].output().calibration
    assert 0.92 < found.coverage < 0.995


def test_a_lognormal_by_its_mean():
    median = 1e-3 / np.exp((np.log(3) / Z) ** 2 / 2)
    written = {"mean": 1e-3, "error_factor": 3}
    assert figures(run(written)) == pytest.approx([1e-3, median / 3, median * 3])
    sampled = run(written, methods={"evaluator": "monte-carlo", "confidence": 0.9}).output()
    assert sampled.support == pytest.approx([median / 3, median * 3], rel=0.02)


def test_records_add_up():
    assert figures(run({"records": {"x": FIELD, "y": FIELD}})) == figures(
        run({"failures": 4, "exposure": 1e6})
    )
    mixed = [DEMANDS, {"successes": 98, "trials": 100}]
    assert figures(run({"records": mixed})) == figures(run({"failures": 3, "trials": 400}))


@pytest.mark.parametrize(
    ("counts", "sizes", "differ"),
    [([5, 30], [1e3, 1e3], True), ([1, 9], [10, 990], False), ([3, 9], [10, 990], True)],
)
@pytest.mark.parametrize("size", ["exposure", "trials"])
def test_only_records_that_differ_by_more_than_chance_get_a_warning(counts, sizes, differ, size):
    records = [{"failures": x, size: n} for x, n in zip(counts, sizes, strict=True)]
    assert any("differ" in x for x in run({"records": records}).warnings) == differ


def test_unequal_estimates_point_to_records():
    found = run({"estimates": [FIELD, {"failures": 0, "exposure": 10}]})
    assert any("`records`" in warning for warning in found.warnings)


@pytest.mark.parametrize("evaluator", ["exact", "confidence"])
def test_a_record_that_stopped_at_a_failure_adds_none(evaluator):
    found = run(FIELD | {"stopped_at_failure": True}, methods={"evaluator": evaluator})
    rates = np.array(stats.gamma(2, scale=2e-6).interval(0.95))
    assert found.output().support == pytest.approx(-np.expm1(-1000 * rates), rel=0.01)


def test_several_stopped_records_each_lose_a_failure_but_the_largest():
    inputs = {x: FIELD | {"failures": 3, "stopped_at_failure": True} for x in "abcd"}
    keys = {"inputs": inputs, "model": {"kind": "fault-tree", "top": "or(a, b, c, d)"}}
    found = fuzzyfw.load(keys | {"times": [1]}).run(evaluator="confidence").runs[0].output()
    expected = stats.gamma.ppf([0.025, 0.975], [9, 13]) / 5e5
    assert found.support == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    ("written", "message"),
    [
        (FIELD | {"prior": {"beta": [1, 2]}}, "not a prior for a rate"),
        (DEMANDS | {"prior": {"gamma": [1, 2]}}, "not a prior for a probability"),
        (DEMANDS | {"prior": {"value": 3, "error_factor": 2}}, "below 1"),
        (DEMANDS | {"prior": {"value": "3 FIT", "error_factor": 2}}, "unit is that of a rate"),
        (FIELD | {"prior": {"value": "3 years", "error_factor": 2}}, "but a rate is needed"),
        (FIELD | {"prior": {"value": 1e-6, "error_factor": 1}}, "prior.error_factor.*above 1"),
        (FIELD | {"prior": {"value": 1e-6, "eror_factor": 3}}, "error_factor"),
        ({"records": [FIELD, DEMANDS]}, "cannot be pooled"),
        ({"records": [{"failures": 1}]}, "not a whole record"),
        ({"records": [{"failures": 9, "trials": 2}]}, "do not fit"),
        ({"failures": 0, "exposure": 9, "stopped_at_failure": True}, "no failure"),
    ],
)
def test_faults_are_refused(written, message):
    with pytest.raises(fuzzyfw.InputError, match=message):
        run(written, time_unit="hours")


def from_table(tmp_path, text):
    (path := tmp_path / "table.csv").write_text(text)
    return run(data=str(path), time_unit="hours")


@pytest.mark.parametrize(
    ("text", "written"),
    [
        (
            "Name,Failures,Exposure (h),Prior median (FIT),Prior EF,MTTR (h)\na,2,5e5,3000,5,8",
            {"rate": FIELD | {"prior": LOGNORMAL}, "repair_time": 8},
        ),
        (
            "Name,Failures,Demands,Prior,\n,,,Mean,Error factor\na,1,300,0.002,4",
            DEMANDS | {"prior": {"mean": 2e-3, "error_factor": 4}},
        ),
        (
            "Name,Failures,Trials,Prior alpha,Prior beta\na,1,300,0.5,100",
            DEMANDS | {"prior": {"beta": [0.5, 100]}},
        ),
        (
            "Name,Site,Failures,Exposure (years),MTTR (h)\na,North,2,10,8\na,South,1,20,8",
            {"rate": {"failures": 3, "exposure": 30 * 8760}, "repair_time": 8},
        ),
        (
            "Name,Plant,Failures,Hours,Prior shape,Prior scale\na,1,2,2e5,1.5,2e-6\n,2,0,3e5,,",
            FIELD | {"prior": {"gamma": [1.5, 2e-6]}},
        ),
        (
            "Name,Failures,Hours,Stopped at failure\na,2,5e5,yes",
            FIELD | {"stopped_at_failure": True},
        ),
    ],
)
def test_a_table_reads_as_the_study_does(text, written, tmp_path):
    found, expected = from_table(tmp_path, text).output(), run(written).output()
    assert [found.crisp, *found.support] == pytest.approx([expected.crisp, *expected.support])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Name,Failures,Hours,Prior mean\na,2,5e5,1e-6", "prior_error_factor"),
        ("Name,Failures,Hours,Prior alpha,Prior beta\na,2,5e5,1,1e6", "prior_"),
        ("Name,Site,Failures,Hours\na,N,2,5e5\na,N,2,5e5", "both for 'N'"),
        ("Name,Site,Failures,Hours,MTTR\na,N,2,5e5,8\na,S,2,5e5,9", "differ in 'repair_time'"),
        ("Name,Failures,Hours\na,2,5e5\na,2,5e5", "twice"),
    ],
)
def test_a_table_that_would_lose_something_is_refused(text, message, tmp_path):
    with pytest.raises(fuzzyfw.InputError, match=message):
        from_table(tmp_path, text)


@pytest.mark.parametrize("suffix", [".xlsx", ".toml", ".xml"])
def test_the_example_converts(suffix, cli, configs, tmp_path):
    assert cli("convert", configs / "priors.yaml", tmp_path / f"priors{suffix}").status == 0


def test_the_plot_shows_the_density_of_the_posterior():
    axes = study(FIELD | {"prior": {"gamma": [1.5, 2e-6]}}).run().plot("priors").axes[0]
    rates, drawn = axes.lines[1].get_data()
    expected = stats.gamma(3.5, scale=1e-6).pdf(rates) * rates
    assert axes.get_xscale() == "log"
    assert drawn / drawn.max() == pytest.approx(expected / expected.max(), abs=0.005)


@pytest.mark.parametrize("record", [FIELD, {"records": [FIELD, FIELD]}])
@pytest.mark.parametrize(
    ("prior", "place"),
    [
        ({"gamma": [1.5, "500000 hours"]}, r"prior\.gamma\[1\]"),
        ({"mean": "500000 hours", "error_factor": 3}, r"prior\.mean"),
    ],
)
def test_a_time_in_the_prior_of_a_rate_is_refused_at_its_place(record, prior, place):
    with pytest.raises(fuzzyfw.InputError, match=f"{place}: .* is a time, but a rate is needed"):
        run(record | {"prior": prior}, time_unit="hours")
