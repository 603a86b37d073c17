"""A chained study keeps its distribution, and its confidence is checked. Figures are made up."""

import json
import math
import pickle

import pytest
from pytest import approx
from scipy import stats

import fuzzyfw

VALVE = {"value": 1e-3, "error_factor": 10}
RECORD = {"failures": 2, "trials": 400}


def study(top, inputs, kind="fault-tree", **methods):
    return {"inputs": inputs, "model": {"kind": kind, "top": top}, "methods": methods}


def saved(path, keys):
    path.write_text(json.dumps(keys))
    return {"study": str(path)}


def lognormal_ends(median, sigma, confidence):
    return stats.lognorm.interval(confidence, sigma, scale=median)


@pytest.mark.parametrize("way", ["file", "result", "pickle"])
def test_a_monte_carlo_result_goes_on_with_the_tails_beyond_its_support(way, tmp_path):
    keys = study("valve", {"valve": VALVE}, evaluator="monte-carlo", confidence=0.5)
    trip = saved(tmp_path / "trip.json", keys) if way == "file" else fuzzyfw.load(keys).run()
    if way == "pickle":
        trip = pickle.loads(pickle.dumps(trip))
    inputs = {"trip": trip, "alarm": {"value": 0.01, "error_factor": 3}}
    outer = study("and(trip, alarm)", inputs, evaluator="monte-carlo")
    sigma = math.hypot(math.log(10), math.log(3)) / 1.64485
    support = fuzzyfw.load(outer).run().output().support
    assert support == approx(lognormal_ends(1e-5, sigma, 0.95), rel=0.04)


def test_two_uses_of_one_result_share_their_draws_also_as_reliabilities(tmp_path):
    trip = saved(tmp_path / "trip.json", study("valve", {"valve": VALVE}, evaluator="monte-carlo"))
    outer = study("parallel(a, b)", {"a": trip, "b": trip}, "blocks", evaluator="monte-carlo")
    lower, upper = fuzzyfw.load(outer).run().output().support
    expected = lognormal_ends(1e-6, 2 * math.log(10) / 1.64485, 0.95)
    assert (1 - upper, 1 - lower) == approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("written", "methods", "named"),
    [
        (RECORD, {"confidence": 0.7}, "70%"),
        (RECORD, {"confidence": 0.7, "evaluator": "confidence"}, "70%"),
        (RECORD, {"tails": [0.01, 0.04]}, "tails 0.01 and 0.04"),
        (VALVE, {"confidence": 0.9, "evaluator": "monte-carlo"}, "90%"),
        (RECORD, {}, None),
        (VALVE, {"confidence": 0.7}, None),
    ],
)
def test_another_confidence_is_named_where_it_played_a_part(written, methods, named, tmp_path):
    trip = saved(tmp_path / "trip.json", study("valve", {"valve": written}, **methods))
    warnings = fuzzyfw.load(study("trip", {"trip": trip})).run().warnings
    found = [warning for warning in warnings if "`confidence`" in warning]
    assert len(found) == bool(named)
    assert all(named in warning and "trip.json" in warning for warning in found)


def test_a_study_in_the_middle_passes_its_confidence_on(tmp_path):
    trip = saved(tmp_path / "trip.json", study("valve", {"valve": RECORD}))
    middle = saved(tmp_path / "middle.json", study("trip", {"trip": trip}))
    [warning] = fuzzyfw.load(study("x", {"x": middle}, confidence=0.99)).run().warnings
    assert "middle.json gives its range at a confidence of 95%" in warning


def test_a_comparison_warns_only_at_the_confidence_that_differs(tmp_path):
    trip = saved(tmp_path / "trip.json", study("valve", {"valve": RECORD}))
    result = fuzzyfw.load(study("trip", {"trip": trip})).compare(confidence=[0.8, 0.95])
    warned = [any("set the same" in warning for warning in run.warnings) for run in result.runs]
    assert warned == [True, False]
