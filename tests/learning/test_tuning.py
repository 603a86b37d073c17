"""Tuning recovers known terms, and keeps what the expert wrote."""

import json
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fuzzyfw
from fuzzyfw.learning.movable_terms import MovableTerms

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
WORDS = ("low", "mid", "high")
WEAR = np.linspace(0, 10, 300)


def triangles(middle):
    points = ([0, 0, middle], [0, middle, 10], [middle, 10, 10])
    return {word: {"triangular": x} for word, x in zip(WORDS, points, strict=True)}


def bells(middle, sigma):
    means = zip(WORDS, (0, middle, 10), strict=True)
    return {word: {"gaussmf": {"mean": mean, "sigma": sigma}} for word, mean in means}


def constants(*values):
    return {word: {"constant": x} for word, x in zip(WORDS, values, strict=True)}


def lines(slope):
    return {word: {"linear": {"wear": slope * i}, "constant": 1} for i, word in enumerate(WORDS)}


def study(wear, risk, **more):
    variables = {"wear": {"range": [0, 10], "terms": wear}, "risk": {"terms": risk}}
    rules = [f"if wear is {word} then risk is {word}" for word in WORDS]
    return {"model": {"kind": "rules", "variables": variables, "rules": rules}, **more}


def observed(keys, wear=WEAR):
    return {"wear": wear, **fuzzyfw.load(keys).infer({"wear": wear})}


def saved(tuned, tmp_path):
    tuned.save(tmp_path / "tuned.json")
    return json.loads((tmp_path / "tuned.json").read_text())


@pytest.mark.parametrize(
    ("start", "truth"),
    [
        ((triangles(5), triangles(5)), (triangles(3), triangles(6))),
        ((triangles(5), constants(1, 5, 9)), (triangles(7), constants(-2, 0, 12))),
        ((bells(5, 2), constants(1, 5, 9)), (bells(4, 1.5), constants(1, 5, 9))),
        ((triangles(5), lines(1)), (triangles(4), lines(1.5))),
    ],
    ids=["mamdani", "constants", "bells", "lines"],
)
def test_it_recovers_a_known_system(start, truth):
    rows = observed(study(*truth))
    tuned = fuzzyfw.learn(rows, "risk", start=study(*start))
    assert tuned.infer(rows)["risk"] == approx(rows["risk"], abs=0.02)
    assert tuned.learnt["held_out"]["start_rmse"] > 0.3


def test_it_tunes_under_the_studys_own_methods_and_keeps_its_other_keys(tmp_path):
    more = {"title": "Mine", "inputs": {"wear": 2}, "methods": {"defuzzifier": "bisector"}}
    start = study(triangles(5), triangles(5), **more)
    rows = observed(study(triangles(3), triangles(5), **more))
    keys = saved(fuzzyfw.learn(rows, "risk", start=start), tmp_path)
    assert keys["model"]["variables"]["wear"]["terms"]["mid"]["triangular"] == approx(
        [0, 3, 10], abs=0.01
    )
    assert {key: keys[key] for key in more} == more
    assert keys["model"]["rules"] == start["model"]["rules"]
    assert start == study(triangles(5), triangles(5), **more)


def test_contrary_data_leave_rates_positive_and_in_order(tmp_path):
    rows = {"wear": WEAR, "risk": 1e-4 * np.maximum(4 - abs(WEAR - 6), 0)}
    tuned = fuzzyfw.learn(rows, "risk", start=study(triangles(5), constants(1e-5, 1e-4, 1e-3)))
    terms = saved(tuned, tmp_path)["model"]["variables"]["risk"]["terms"]
    assert 0 < terms["low"]["constant"] < terms["mid"]["constant"] < terms["high"]["constant"]


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.lists(st.floats(-50, 50), min_size=4, max_size=4))
def test_any_offsets_keep_points_tied_and_in_order(offsets):
    terms = {
        "low": {"trapmf": [-np.inf, -np.inf, 2, 4]},
        "mid": {"trapezoidal": [2, 4, 6, 7]},
        "high": {"polyline": [[6, 0], [10, 1]]},
    }
    moved = MovableTerms(terms, (0, 10), {}).at(np.array(offsets), digits=6)
    a, b, c, d = moved["mid"]["trapezoidal"]
    assert 0 < a < b < c < d < 10
    assert moved["low"]["trapmf"] == [-np.inf, -np.inf, a, b]
    assert moved["high"]["polyline"] == [[c, 0], [10, 1]]


def test_it_warns_beyond_the_data_though_within_the_experts_range():
    keys = study(triangles(5), constants(1, 5, 9))
    tuned = fuzzyfw.learn(observed(keys, WEAR / 2), "risk", start=keys)
    with pytest.warns(UserWarning, match=r"the rules were learnt from, \[0, 5\]"):
        tuned.infer({"wear": 8})


def tuned_and_warnings(rows, start):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        tuned = fuzzyfw.learn(rows, "risk", start=start)
    return tuned, " ".join(str(warning.message) for warning in caught)


def test_tuning_again_warns_that_seen_rows_are_not_held_out():
    rows = observed(study(triangles(7), constants(1, 3, 9)))
    tuned, first = tuned_and_warnings(rows, study(triangles(5), constants(1, 5, 9)))
    assert not first
    assert "held-out errors are too low" in tuned_and_warnings(rows, tuned)[1]


def test_it_warns_if_a_straight_line_beats_the_tuned_rules():
    falling = {"wear": WEAR, "risk": 10 - WEAR}
    tuned, said = tuned_and_warnings(falling, study(triangles(5), constants(1, 5, 9)))
    assert tuned.learnt["held_out"]["line_rmse"] == approx(0, abs=1e-9)
    assert "a straight line predicts the held-out rows better than the tuned rules" in said


def test_terms_that_cannot_move_are_named():
    keys = study(triangles(5), constants(1, 5, 9) | {"high": {"formula": "wear"}})
    with pytest.warns(UserWarning, match="the terms of risk stay .* cannot move 'high'"):
        fuzzyfw.learn(observed(keys), "risk", start=keys)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rules": 3}, "tuning keeps the rules"),
        ({"target": "wear"}, "unknown output 'wear'"),
        ({"data": {"wear": WEAR + 20, "risk": WEAR}}, "no rule fires for any row"),
        ({"start": {"inputs": {"a": 1}, "model": {"kind": "blocks", "top": "a"}}}, "cannot be"),
    ],
)
def test_bad_input_is_refused(arguments, message):
    keys = study(triangles(5), constants(1, 5, 9))
    with pytest.raises(fuzzyfw.InputError, match=message):
        fuzzyfw.learn(**{"data": observed(keys), "target": "risk", "start": keys, **arguments})
