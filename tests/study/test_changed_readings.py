"""A warning tells where an input is complemented, or used at a time that it does not hold for."""

import json
from math import exp

import pytest

import fuzzyfw

SUCCESSES = {"successes": 45, "trials": 50}
FAILURES = {"failures": 5, "trials": 50}


def run(inputs, times=None, **model):
    keys = {"inputs": inputs, "model": model} | ({"times": times} if times else {})
    return fuzzyfw.load(keys).run().runs[0]


def says(found, words):
    return any(words in warning for warning in found.warnings)


def chained(path, event, **keys):
    """Write a fault tree of one event, and return the input that takes its probability."""
    model = {"kind": "fault-tree", "top": "a"}
    path.write_text(json.dumps({"inputs": {"a": event}, "model": model, **keys}))
    return {"study": str(path), "output": "probability"}


@pytest.mark.parametrize("links", [1, 2])
@pytest.mark.parametrize(
    ("time", "stated", "warns"),
    [(100, {}, True), (1000, {}, False), (100, {"time": 1000}, False), (100, {"time": 100}, True)],
)
def test_a_time_is_kept_through_studies_without_times(tmp_path, links, time, stated, warns):
    event = chained(tmp_path / "first.json", {"rate": 0.001}, times=[1000])
    for link in range(links):
        event = chained(tmp_path / f"link{link}.json", event)
    inputs = {"x": event | stated, "y": {"rate": 0.001}}
    found = run(inputs, [time], kind="fault-tree", top="or(x, y)")
    assert found.output("probability").crisp == pytest.approx(1 - exp(-1 - time / 1000))
    assert says(found, "is for the time 1000, but is used unchanged") == warns


def test_an_unknown_time_is_reported_at_its_own_key(tmp_path):
    event = chained(tmp_path / "first.json", {"rate": 0.001}, times=[1000])
    with pytest.raises(fuzzyfw.InputError, match=r"x\.time: unknown time"):
        run({"x": event | {"time": 500}}, kind="fault-tree", top="x")


@pytest.mark.parametrize(
    ("record", "other", "factor", "warns"),
    [(SUCCESSES, "b", 0.9, False), (SUCCESSES, "r", 0.1, True), (FAILURES, "r", 0.1, False)],
)
def test_a_factor_that_is_also_an_event(record, other, factor, warns):
    sequences = {"scaled": {"when": "b", "factors": ["r"]}, "other": other}
    found = run({"b": 0.5, "r": record}, kind="event-tree", sequences=sequences)
    assert found.output("scaled").crisp == pytest.approx(0.5 * factor)
    assert says(found, "as a factor too") == warns


@pytest.mark.parametrize(
    ("record", "states", "first", "warns"),
    [
        (SUCCESSES, ["opens", "stuck"], 0.1, True),
        (SUCCESSES, ["no", "yes"], 0.1, True),
        (SUCCESSES, ["yes", "no"], 0.1, False),
        (SUCCESSES, ["works", "stuck"], 0.9, False),
        (SUCCESSES, ["failed", "opens"], 0.1, False),
        (FAILURES, ["stuck", "opens"], 0.1, False),
    ],
)
def test_a_record_at_a_root_with_two_states(record, states, first, warns):
    nodes = {"valve": {"states": states, "table": ["r", "rest"]}}
    found = run({"r": record}, kind="bayesian-network", nodes=nodes)
    assert found.output(f"valve={states[0]}").crisp == pytest.approx(first)
    assert says(found, "1 minus that") == warns


@pytest.mark.parametrize(("other", "cell", "warns"), [("a", 0.9, False), ("r", 0.1, True)])
def test_a_record_in_a_child_table_and_at_a_root(other, cell, warns):
    nodes = {"alarm": {"parents": ["a"], "table": ["r", 0]}, "gate": f"not({other})"}
    found = run({"a": 0.5, "r": SUCCESSES}, kind="bayesian-network", nodes=nodes)
    assert found.output("alarm=yes").crisp == pytest.approx(0.5 * cell)
    assert says(found, "the cell of alarm=yes given a=yes") == warns


@pytest.mark.parametrize("is_pooled", [False, True])
@pytest.mark.parametrize(
    ("event", "top", "probability", "warns"),
    [
        ({"rate": 0.001}, "spare(x, s)", (1 - exp(-1)) ** 2, True),
        ({"rate": 0.001}, "and(x, spare(d, s))", (1 - exp(-1)) * (1 - 2 * exp(-1)), False),
        (0.1, "spare(x, s)", 0.1 * (1 - exp(-1)), False),
    ],
)
def test_a_result_in_a_dynamic_module(tmp_path, is_pooled, event, top, probability, warns):
    result = chained(tmp_path / "first.json", event, times=[1000])
    x = {"estimates": ["result", "result"]} if is_pooled else "result"
    inputs = {"result": result, "x": x, "d": {"rate": 0.001}, "s": {"rate": 0.001}}
    found = run(inputs, [1000], kind="dynamic-fault-tree", top=top, mttf=False)
    assert found.output("probability").crisp == pytest.approx(probability)
    assert says(found, "failed from the start") == warns
