import contextlib
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzyfw
from tests.plugins.rules.bases import LOW_HIGH, SLOPES, noted, study, with_gap


def test_fuzzy_inputs_reach_the_extremes_inside_their_cuts():
    output = {"terms": {"nil": {"constant": 0}, "one": {"constant": 1}}}
    rules = ["if w is up and w is down then y is one", "if w is up or w is down then y is nil"]
    base = study({"w": SLOPES, "y": output}, rules, {"w": {"triangular": [0.1, 0.3, 0.8]}})
    found = json.loads(base.run().to_json())["runs"][0]["outputs"][0]
    alpha = np.array(found["cuts"]["alpha"])  # y is min(w, 1 − w)
    assert found["cuts"]["lower"] == pytest.approx(0.1 + 0.2 * alpha, abs=1e-6)
    assert found["cuts"]["upper"] == pytest.approx(np.minimum(0.8 - 0.5 * alpha, 0.5), abs=1e-6)
    assert (found["crisp"], found["bounds"]) == (pytest.approx(0.3), "searched")


def test_a_gap_within_a_fuzzy_input_is_told():
    warnings = with_gap({"a": {"triangular": [8, 9, 12]}}).run().warnings
    assert "no rule fires for y in part" in warnings[0]
    assert "outside its range" in warnings[1]


def test_check_finds_gaps_conflicts_unused_terms_and_the_reach():
    rules = [
        "if a is lo and b is hi then y is lo",
        "if b is hi and (a is lo) then y is hi",
        "if a is not lo then y is lo",
    ]
    warnings = study(dict.fromkeys("abcy", LOW_HIGH), rules).check()
    assert warnings[:4] == [
        "rules conflict: if a is lo and b is hi then y is lo (rule 1), y is hi (rule 2), "
        "as at a = 0, b = 10, c = 0",
        "unused term of a: hi",
        "unused term of b: lo",
        "unused variable: no rule names c",
    ]
    assert warnings[4].startswith("gap: no rule fires for y at a = 0, b = 2.5")
    assert warnings[5].startswith("y can reach [1.66667, 5]")


def test_an_output_read_too_early_is_told():
    rules = ["if y is lo then z is lo", "if a is lo then y is lo"]
    warnings = study(dict.fromkeys("ayz", LOW_HIGH), rules, {"a": 1}).run().warnings
    assert warnings[0] == "rule 1 reads 'y is lo' before rule 2 has concluded it"


def test_check_is_silent_about_a_sound_rule_base():
    output = {"range": [0, 1], "terms": {"nil": {"constant": 0}, "one": {"constant": 1}}}
    rules = ["if w is up then y is one", "if w is down then y is nil"]
    assert study({"w": SLOPES, "y": output}, rules).check() == []


def test_a_variable_without_a_range_spans_its_terms_and_can_be_clipped():
    unranged = {"terms": LOW_HIGH["terms"], "clip": True}
    base = study({"a": unranged, "y": {"terms": LOW_HIGH["terms"]}}, ["if a is hi then y is lo"])
    found, warnings = noted(lambda: base.infer({"a": 99}))
    assert found["y"] == pytest.approx(5 / 3)
    assert warnings == ["a is outside its range [0, 10], and is held at the nearest end"]


@pytest.mark.parametrize(
    ("a", "y", "said"),
    [
        ({"range": [5, 1]}, {}, r"a\.range"),
        ({"terms": {"lo": {"constant": 1}}}, {}, "does not suit"),
        ({"default": 1}, {}, "only an output"),
        ({}, {"role": "input"}, "concludes this input"),
        ({}, {"defuzzifier": "centriod"}, "Did you mean 'centroid'"),
        ({}, {"weighted": "sum", "terms": {"lo": {"trimf": [0, 1, 2]}}}, "only rise"),
        ({}, {"terms": {"lo": {"linear": {"b": 1}}}}, "unknown input 'b'"),
        ({}, {"terms": {"lo": {"constant": 1}, "hi": {"smf": [0, 1]}}}, "does not suit"),
    ],
)
def test_a_faulty_variable_is_refused(a, y, said):
    with pytest.raises(fuzzyfw.InputError, match=said):
        study({"a": LOW_HIGH | a, "y": LOW_HIGH | y}, ["if a is lo then y is lo"])


def slots(data):
    """Every place in nested data, as its holder and its key."""
    keys = data if isinstance(data, dict) else range(len(data)) if isinstance(data, list) else ()
    return [slot for key in keys for slot in [(data, key), *slots(data[key])]]


@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::UserWarning")
@settings(max_examples=150)
@given(
    st.integers(0, 2**32),
    st.sampled_from([None, 0, -1, 1e-300, np.inf, np.nan, "a", True, [], {}, [[1]]]),
)
def test_a_damaged_model_gives_an_answer_or_a_clean_error(seed, junk):
    curves = {
        "lo": {"gbellmf": {"center": 1, "width": 2, "slope": 3}, "height": 0.9},
        "hi": {"polyline": [[2, 0], [9, 1]]},
    }
    lines = {"lo": {"trapmf": [0, 1, 2, 6]}, "hi": {"discrete": [[3, 0.2], [8, 1]]}}
    equations = {"lo": {"linear": {"a": 1}, "constant": 2}, "hi": {"formula": "a^2"}}
    model = {
        "variables": {
            "a": {"range": [0, 10], "terms": {"lo": {"zmf": [1, 9]}, "hi": {"linsmf": [0, 9]}}},
            "x": {"terms": lines, "default": 1},
            "y": {"range": [0, 9], "terms": curves, "resolution": 20, "grid": "points"},
            "z": {"terms": equations},
        },
        "rules": [
            {"if": ["a"], "then": "x", "table": {"lo": "lo", "hi": "hi"}},
            {"implication": "product", "rules": ["if a is lo then y is lo and z is lo"]},
            {"if": ["a"], "then": "z", "table": [None, "hi"]},
        ],
    }
    holder, key = slots(model)[seed % len(slots(model))]
    holder[key] = junk
    with contextlib.suppress(fuzzyfw.InputError):
        assert study(**model).infer({"a": [2, 7]})["y"].shape == (2,)


def test_the_search_finds_a_rule_that_fires_only_in_a_small_region():
    names = [f"x{i}" for i in range(9)]
    terms = {"near": {"triangular": [3.2, 3.3, 3.4]}, "all": {"trapezoidal": [0, 0, 10, 10]}}
    variables = {name: {"terms": terms} for name in names}
    variables["y"] = {"terms": {"low": {"constant": 0}, "high": {"constant": 100}}}
    rare = " and ".join(f"{name} is near" for name in names)
    rules = ["if x0 is all then y is low", f"if {rare} then y is high"]
    inputs = {name: {"triangular": [1, 6, 9]} for name in names}
    assert study(variables, rules, inputs).run().runs[0].output().support == pytest.approx((0, 50))
