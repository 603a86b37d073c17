import copy
import json

from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

import fuzzyfw
from fuzzyfw.study.times import parse_times
from tests.studies import study

LOOP = {
    "inputs": {
        "a.b": {"n": 10, "mean": 0.8, "sd": 0.02},
        "valve": {"triangular": [0.7, 0.9, 1]},
        "pump": {
            "rate": {"estimates": [1e-3, {"failures": 2, "exposure": 900}], "weights": [1, 2]}
        },
        "seal": {"opinions": ["low"]},
    },
    "model": {
        "kind": "blocks",
        "top": "series(a.b, valve, rest)",
        "subsystems": {"rest": "parallel(pump, seal)"},
    },
    "times": {"from": 0, "to": 0, "step": 1},
    "scale": {"low": [0, 0.1, 0.2]},
    "methods": {"shape": "pentagon", "tails": [0.01, 0.02]},
}


def test_settings_reach_dotted_names_list_items_and_options():
    before = copy.deepcopy(LOOP)
    changes = {
        "inputs.a.b.mean": 0.5,
        "inputs.valve.triangular[1]": 0.8,
        "methods.shape.shoulder": 0.3,
    }
    run = fuzzyfw.load(LOOP, settings=changes).run().runs[0]
    assert run.outputs[0].crisp == approx(0.4)
    assert run.methods["shape"] == {"name": "pentagon", "shoulder": 0.3}
    assert before == LOOP


def test_a_confidence_from_outside_replaces_the_tails():
    for result in (
        fuzzyfw.load(LOOP, settings={"methods.confidence": 0.9}).run(),
        fuzzyfw.load(LOOP).run(confidence=0.9),
    ):
        assert result.runs[0].methods["tails"] == [0.05, 0.05]


def test_the_reported_methods_repeat_the_run():
    first = fuzzyfw.load(LOOP).run()
    again = fuzzyfw.load({**LOOP, "methods": first.runs[0].methods}).run()
    assert again.to_dict()["runs"] == first.to_dict()["runs"]


def test_a_number_in_quotes_is_a_number_outside_the_inputs_too():
    quoted = {"confidence": "0.9", "levels": 11.0, "shape": {"name": "pentagon", "shoulder": "0.3"}}
    plain = {"confidence": 0.9, "levels": 11, "shape": {"name": "pentagon", "shoulder": 0.3}}
    one = fuzzyfw.load({**LOOP, "methods": quoted, "times": ["1e2"]}).run()
    other = fuzzyfw.load({**LOOP, "methods": plain, "times": [100]}).run()
    assert json.dumps(one.to_dict()["runs"]) == json.dumps(other.to_dict()["runs"])


def test_times():
    assert parse_times({"from": 0, "to": 0.4, "step": 0.1}) == (0, 0.1, 0.2, 0.3, 0.4)
    assert parse_times({"from": 10, "to": 35, "step": 10}) == (10, 20, 30, 35)
    assert parse_times([5, 1, 5]) == (1, 5)
    assert parse_times(7) == (7,)


def test_spread_widens_exact_inputs_alone_and_tells_of_clipping():
    inputs = {"A": 0.5, "B": 0.9, "C": {"triangular": [0.1, 0.2, 0.3]}}
    model = {"kind": "blocks", "top": "series(A, B, C)"}
    result = fuzzyfw.load({"inputs": inputs, "model": model}, spread=0.2).run()
    assert result.output().support == approx((0.4 * 0.72 * 0.1, 0.6 * 0.3))
    assert result.warnings == ["B: the interval passed 1 and was clipped there"]


def test_an_error_factor_divides_and_multiplies():
    assert study({"A": {"value": 0.03, "error_factor": 3}}).run().output().support == approx(
        (0.01, 0.09)
    )


def paths(data, path=()):
    yield path
    if isinstance(data, dict | list):
        for key in data if isinstance(data, dict) else range(len(data)):
            yield from paths(data[key], (*path, key))


@settings(max_examples=500)
@given(
    path=st.sampled_from(list(paths(LOOP))[1:]),
    junk=st.sampled_from(
        [
            None,
            True,
            -1,
            0,
            10**400,
            1e308,
            float("nan"),
            float("inf"),
            "",
            "x",
            [],
            [[]],
            {},
            {"x": 1},
        ]
    ),
)
def test_junk_anywhere_gives_a_clean_error_or_a_chance(path, junk):
    holder = data = copy.deepcopy(LOOP)
    for key in path[:-1]:
        holder = holder[key]
    holder[path[-1]] = junk
    try:
        value = fuzzyfw.load(data).run().output().value
    except fuzzyfw.InputError:
        return
    assert 0 <= value <= 1
