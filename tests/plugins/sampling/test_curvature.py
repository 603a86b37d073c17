"""`confidence` where the result is curved in its records. All figures are made up."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw
from fuzzyfw_plugins.sampling.curvature import Curvature


def load(top, inputs, kind="fault-tree", **keys):
    model = {"kind": kind, "top": top}
    methods = {"evaluator": {"name": "confidence", "draws": 4096}}
    return fuzzyfw.load({"inputs": inputs, "model": model, "methods": methods, **keys})


def behind_barriers(count, failures, times):
    life = {"rate": {"failures": failures, "exposure": 3000}}
    inputs = {f"a{i}": life for i in range(count)} | {f"b{i}": 1e-4 for i in range(count)}
    top = ", ".join(f"and(a{i}, b{i})" for i in range(count))
    return load(f"or({top})", inputs, times=times)


def pairs(count, failures):
    inputs = {f"a{i}": {"failures": failures, "trials": 200} for i in range(count)}
    inputs |= {f"b{i}": f"a{i}" for i in range(count)}
    return load("or({})".format(", ".join(f"and(a{i}, b{i})" for i in range(count))), inputs)


def test_a_long_mission_reaches_the_exact_bound_for_equal_parts():
    times = [10, 100, 300, 500, 700, 1000]
    study = behind_barriers(20, 3, times)
    result, widest = study.run(), study.run(evaluator="exact")
    rate = stats.gamma.ppf(0.975, 61) / 60_000
    for time in times:
        bound = 1 - (1 + 1e-4 * np.expm1(-rate * time)) ** 20
        upper = result.output("probability", time).support[1]
        assert 0.99 * bound < upper < 1.2 * bound < 1.2 * widest.output(time=time).support[1]
    assert result.output().bounds == "approximate"
    [warning] = result.warnings
    assert warning.startswith("probability at 500, 700, 1000: ")
    assert "only approximate" in warning


def test_a_time_hardly_depends_on_which_other_times_are_asked_for():
    alone = behind_barriers(10, 3, [400]).run().output().support
    among = behind_barriers(10, 3, [100, 400, 600, 900]).run().output(time=400).support
    assert among == approx(alone, rel=0.03)


def test_pairs_on_shared_records_reach_the_exact_bound_for_equal_parts():
    result = pairs(4, 20).run()
    bound = 1 - (1 - stats.beta.ppf(0.025, 80, 721) ** 2) ** 4
    assert 0.9 * bound < result.output().support[0] < 1.005 * bound
    assert result.output().bounds == "sampled"
    assert not result.warnings


def test_a_parallel_mttf_reaches_the_exact_bound_and_stops_at_the_cut_of_exact():
    inputs = {f"a{i}": {"rate": {"failures": 5, "exposure": 5000}} for i in range(4)}
    study = load("parallel(a0, a1, a2, a3)", inputs, "blocks", times=[100])
    lower = study.run(evaluator={"name": "confidence", "draws": 1024}).output("mttf").support[0]
    harmonic = 1 + 1 / 2 + 1 / 3 + 1 / 4
    widest = harmonic * 5000 / stats.gamma.ppf(0.975, 6)
    assert 0.998 * widest < lower < harmonic * 20_000 / stats.gamma.ppf(0.975, 21)


def test_a_system_and_its_complement_get_the_same_correction():
    inputs = {f"a{i}": {"failures": 4, "trials": 50} for i in range(5)}
    inputs |= {f"b{i}": f"a{i}" for i in range(5)}
    tree = "or({})".format(", ".join(f"and(a{i}, b{i})" for i in range(5)))
    blocks = tree.replace("or(", "series(").replace("and(", "parallel(")
    failing = load(tree, inputs).run().output().support
    working = load(blocks, inputs, "blocks").run().output().support
    assert 1 - np.array(working[::-1]) == approx(failing, rel=0.06)


RATES = {name: {"rate": {"failures": 2, "exposure": 1000}} for name in "abc"}
RECORDS = {name: {"failures": x, "trials": 20} for name, x in zip("abc", (0, 2, 9), strict=True)}


@pytest.mark.parametrize(
    ("top", "inputs", "keys"),
    [
        ("or(a, and(b, c))", RECORDS, {}),
        ("at_least(2, a, b, c)", RECORDS, {}),
        ("or(a, b, c)", RATES, {"times": [10, 500]}),
        ("and(b, b2, c, c2)", RECORDS | {"b2": "b", "c2": "c"}, {}),
    ],
)
def test_a_result_that_is_linear_or_a_monotone_function_of_one_is_untouched(
    top, inputs, keys, monkeypatch
):
    corrected = load(top, inputs, **keys).run().runs[0].outputs
    monkeypatch.setattr(Curvature, "corrections", lambda *_: [])
    for output, plain in zip(
        corrected, load(top, inputs, **keys).run().runs[0].outputs, strict=True
    ):
        assert output.support == plain.support
        assert output.bounds == "sampled"


def test_each_side_keeps_its_level_on_a_long_mission():
    [run] = behind_barriers(8, 4, [1000]).calibrate(trials=100).runs
    assert run.output().calibration.truth_above < 0.04
    assert run.output().calibration.truth_below < 0.04


@pytest.mark.parametrize("guard", [1.0, 1e-7])
@pytest.mark.parametrize("outcome", ["{}", "not({})"])
def test_a_turning_point_is_noticed(guard, outcome):
    inputs = {"a": {"trapezoidal": [0.05, 0.1, 0.6, 0.65]}, "b": "a", "guard": guard}
    inputs["c"] = {"failures": 1, "trials": 100_000}
    result = load(outcome.format("and(guard, or(c, and(a, not(b))))"), inputs).run()
    lower, upper = result.output().support
    assert (upper if outcome == "{}" else 1 - lower) == approx(0.25 * guard, rel=1e-3)
    assert any("may rise or fall" in warning for warning in result.warnings)
