import numpy as np
import pytest

from tests.plugins.rules.bases import LOW_HIGH, SLOPES, answer, dialled, study

TERMS = {
    "flat": {"constant": 10},
    "slope": {"linear": {"a": 2, "b": -1}, "constant": 3},
    "wave": {"formula": "sin(a) / b"},
}
RULES = [
    "if a is up then y is flat with 0.5",
    "if b is up then y is flat",
    "if a is down and b is up then y is very slope",
    "if b is up then y is wave",
]


@pytest.mark.parametrize(("aggregation", "merge"), [(None, np.add), ("max", np.maximum)])
@pytest.mark.parametrize("weighted", ["average", "sum"])
def test_the_answer_is_the_weighted_mean(aggregation, merge, weighted):
    output = {"terms": TERMS, "aggregation": aggregation, "weighted": weighted}
    a, b = np.random.default_rng(0).random((2, 5, 4))
    weights = np.array([merge(a / 2, b), np.minimum(1 - a, b) ** 2, b])
    values = np.array([np.full(a.shape, 10), 2 * a - b + 3, np.sin(a) / b])
    expected = (weights * values).sum(axis=0) / (weights.sum(axis=0) if weighted != "sum" else 1)
    base = study({"a": SLOPES, "b": SLOPES, "y": output}, RULES)
    assert base.infer({"a": a, "b": b})["y"] == pytest.approx(expected)


def test_a_formula_of_a_rule_that_does_not_fire_does_no_harm():
    base = study({"a": SLOPES, "b": SLOPES, "y": {"terms": TERMS}}, RULES)
    assert base.infer({"a": 1, "b": 0})["y"] == 10


def test_a_monotone_set_gives_the_place_of_its_strength():
    terms = [{"linzmf": [2, 6]}, {"sigmf": {"center": 7, "slope": 2}}]
    base = dialled(terms, [0, 10], output={"weighted": "average"})
    expected = (0.25 * 5 + 0.9 * (7 + np.log(9) / 2)) / 1.15
    assert answer(base, 0.25, 0.9) == pytest.approx(expected, rel=1e-12)


def test_outputs_of_both_kinds_mix_and_may_stand_in_a_condition():
    variables = {
        "a": LOW_HIGH,
        "y": LOW_HIGH,
        "z": {"terms": {"one": {"constant": 1}, "nil": {"constant": 0}}},
    }
    rules = [
        "if a is lo then y is lo",
        "if y is lo then z is one",
        "if y is not lo then z is nil",
    ]
    assert study(variables, rules).infer({"a": 1}) == pytest.approx({"y": 31 / 18, "z": 0.8})
