"""The cap that another study puts on a target's level, and targets on models that are slow."""

from pathlib import Path

import pytest

import fuzzyfw

STANDBY = Path(__file__).parents[3] / "configs" / "standby.yaml"
RECORD = {"failures": 2, "trials": 400}


@pytest.mark.parametrize("place", ["pool", "named", "nested", "with a record", "formula", "markov"])
def test_a_chained_result_caps_the_level_wherever_it_stands(tmp_path, place):
    """The record's upper limit is 0.0179 at 97.5%, but 0.0278 at 99.9%."""
    path = tmp_path / "inner.yaml"
    path.write_text(f"inputs: {{p: {RECORD}}}\nmodel: {{kind: fault-tree, top: p}}")
    result = {"study": str(path)}
    inputs = {
        "pool": {"a": {"estimates": [result, result]}},
        "named": {"a": {"estimates": ["b", "b"]}, "b": result},
        "nested": {"a": {"estimates": [{"estimates": [result, 0.01]}, result]}},
        "with a record": {"a": {"estimates": [result, {"failures": 0, "trials": 4000}]}},
        "formula": {"a": {"rate": "1 * b"}, "b": {"estimates": [result, result]}},
        "markov": {"b": result},
    }[place]
    model, limit = {"kind": "fault-tree", "top": "a"}, {"at_most": 0.02}
    if place == "markov":
        transitions = [{"from": "up", "to": "down", "rate": "1 * b"}]
        model = {"kind": "markov", "start": "up", "states": {"up": 1, "down": 0}}
        model, limit = model | {"transitions": transitions}, {"at_least": 0.98}
    targets = [limit | {"confidence": level} for level in (0.9, 0.999)]
    keys = {"inputs": inputs, "model": model, "times": [1], "targets": targets}
    limits = fuzzyfw.load(keys).run().runs[0].limits
    assert [limit.verdict for limit in limits] == ["met", "undecided"]


def test_a_slow_model_gets_its_verdict_and_says_what_is_left_out():
    targets = [{"at_most": limit, "confidence": 0.9} for limit in (0.9, 0.5, 0.1)]
    result = fuzzyfw.load(STANDBY, settings={"targets": targets}).run()
    found = result.to_dict()["runs"][0]["targets"]
    assert [x["verdict"] for x in found] == ["met", "undecided", "missed"]
    assert found[0]["sampling_allowance"] > 0
    assert found[0]["achieved_confidence"] is None
    assert "are left out" in " ".join(str(result).split())


@pytest.mark.parametrize("evaluator", ["exact", "confidence"])
@pytest.mark.parametrize("steps", [1, 2])
def test_an_output_given_from_python_keeps_its_level(evaluator, steps):
    model = {"kind": "fault-tree", "top": "a"}
    output = (
        fuzzyfw.load({"inputs": {"a": RECORD}, "model": model}).run(evaluator=evaluator).output()
    )
    if steps == 2:
        output = fuzzyfw.load({"inputs": {"a": output}, "model": model}).run().output()
    targets = [{"at_most": 0.02, "confidence": level} for level in (0.9, 0.999)]
    result = fuzzyfw.load({"inputs": {"a": output}, "model": model, "targets": targets}).run()
    assert [limit.verdict for limit in result.runs[0].limits] == ["met", "undecided"]


def test_a_reopened_output_keeps_its_level(tmp_path):
    model, path = {"kind": "fault-tree", "top": "a"}, tmp_path / "result.json"
    path.write_text(fuzzyfw.load({"inputs": {"a": RECORD}, "model": model}).run().to_json())
    inputs = {"a": fuzzyfw.open_result(path).output()}
    targets = [{"at_most": 0.02, "confidence": level} for level in (0.9, 0.999)]
    result = fuzzyfw.load({"inputs": inputs, "model": model, "targets": targets}).run()
    assert [limit.verdict for limit in result.runs[0].limits] == ["met", "undecided"]
