"""The approximate evaluators keep the digits of an importance far below the top's probability."""

from fractions import Fraction
from itertools import combinations
from math import prod

import pytest

import fuzzyfw

EVENTS = {"a": 1e-7, "b": 2e-9, "c": 3e-10, "d": 4e-8, "e": 1e-3}


def either(*chances):
    return 1 - prod(1 - x for x in chances)


def two_of(x, y, z):
    return x * y + x * z + y * z - 2 * x * y * z


def cut_sets(a, b, c, d, e):
    return [e, *map(prod, combinations([a, b, c, d], 3))]


VOTE = "or(e, at_least(3, a, b, c, d))"
CASES = [
    ("rare-event", VOTE, lambda **p: sum(cut_sets(**p))),
    ("mcub", VOTE, lambda **p: either(*cut_sets(**p))),
    (
        "gate-by-gate",
        "or(e, and(a, b, c), and(a, at_least(2, b, c, d)))",
        lambda a, b, c, d, e: either(e, a * b * c, a * two_of(b, c, d)),
    ),
    (
        "gate-by-gate",
        "not(xor(e, and(a, b, or(a, c, d))))",
        lambda a, b, c, d, e: 1 - e - (1 - 2 * e) * a * b * either(a, c, d),
    ),
]


@pytest.mark.parametrize(("evaluator", "top", "formula"), CASES)
def test_birnbaum_is_that_of_exact_fractions(evaluator, top, formula):
    study = fuzzyfw.load({"inputs": EVENTS, "model": {"kind": "fault-tree", "top": top}})
    [run] = study.run(evaluator=evaluator, importance=True).runs
    exact = {name: Fraction(x) for name, x in EVENTS.items()}
    assert len(run.importance) == len(EVENTS)
    for event in run.importance:
        expected = formula(**exact | {event.name: 1}) - formula(**exact | {event.name: 0})
        assert event.birnbaum == pytest.approx(float(expected), rel=1e-9, abs=0)


@pytest.mark.parametrize("evaluator", ["mcub", "gate-by-gate"])
def test_birnbaum_in_a_block_diagram_that_almost_surely_fails(evaluator):
    inputs = dict.fromkeys("abcd", 0.001)
    study = fuzzyfw.load({"inputs": inputs, "model": {"kind": "blocks", "top": "series(a,b,c,d)"}})
    [run] = study.run(evaluator=evaluator, importance=True).runs
    assert [x.birnbaum for x in run.importance] == pytest.approx([1e-9] * 4, rel=1e-9, abs=0)
