"""A rate or a time keeps its unit inside formulas, factors, shares and chained studies."""

import json
from math import exp

import pytest

import fuzzyfw

RATE = {"failures": 2, "exposure": 100}
TIME = {"value": 0.5, "meaning": "time"}


def run(inputs, times=(10,), **model):
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": list(times)}).run().runs[0]


def says(found, words):
    return any(words in warning for warning in found.warnings)


@pytest.mark.parametrize(
    ("formula", "rate", "is_time"),
    [
        ("2 * mttf", 1, True),
        ("plain + mttf", 0.6, True),
        ("share * mttf", 0.1, True),
        ("1 / lam", 50, True),
        ("2 / mttf", 4, False),
        ("2 * lam", 0.04, False),
        ("lam * lam * mttf", 0.0002, False),
        ("plain * mttf", 0.05, False),
        ("1 / (mttf + 1 / lam)", 1 / 50.5, False),
    ],
)
def test_a_time_as_a_term_of_a_rate_gets_a_warning(formula, rate, is_time):
    share = {"value": 0.2, "meaning": "probability"}
    inputs = {"mttf": TIME, "lam": RATE, "plain": 0.1, "share": share}
    found = run(inputs, [0.1], kind="degradable", units=1, rate=formula, at_least=[1])
    assert found.output("reliability").crisp == pytest.approx(exp(-0.1 * rate))
    assert says(found, "which is a time") == is_time


@pytest.mark.parametrize(("share", "has_unit"), [(TIME, True), (0.5, False)])
def test_a_time_as_a_share_gets_a_warning(share, has_unit):
    nodes = {"child": {"parents": ["x"], "table": ["share", 0]}}
    network = run({"x": 0.1, "share": share}, kind="bayesian-network", nodes=nodes)
    inputs = {"a": {"rate": 0.01}, "b": {"rate": 0.01}, "share": share}
    tree = run(inputs, kind="dynamic-fault-tree", top="spare(a, b)", dormancy={"b": "share"})
    assert says(network, "unit of time") == says(tree, "unit of time") == has_unit


@pytest.mark.parametrize(
    ("term", "expected", "is_plain"),
    [
        ({"factors": [RATE]}, 1 - exp(-0.002 * 10), False),
        ({"factors": [0.02]}, 0.002, False),
        ({"frequency": 0.02, "factors": [TIME]}, 0.001, True),
        ({"frequency": 0.5, "factors": [RATE]}, 0.001, True),
    ],
)
def test_a_sequence_takes_its_meaning_from_its_factors(term, expected, is_plain):
    model = {"kind": "event-tree", "sequences": {"fire": {"when": "a", **term}}}
    inner = fuzzyfw.load({"inputs": {"a": 0.1}, "model": model}).run()
    found = run({"fire": inner}, kind="fault-tree", top="fire")
    assert found.output("probability").crisp == pytest.approx(expected)
    assert says(found, "a plain number") == is_plain


@pytest.mark.parametrize(
    ("times", "keys", "is_warned"),
    [([1000], {}, True), ([10, 20], {}, True), ([10], {}, False), ([1000], {"time": 10}, False)],
)
def test_a_chained_result_for_another_time_gets_a_warning(tmp_path, times, keys, is_warned):
    model = {"kind": "fault-tree", "top": "a", "mttf": False}
    path = tmp_path / "inner.json"
    path.write_text(json.dumps({"inputs": {"a": {"rate": 0.01}}, "model": model, "times": [10]}))
    found = run({"a": {"study": str(path), **keys}}, times, **model)
    assert found.output().crisp == pytest.approx(1 - exp(-0.1))
    assert says(found, "for the time 10") == is_warned
