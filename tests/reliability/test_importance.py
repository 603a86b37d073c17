"""Importance and cut sets as a user gets them, against whole studies rerun with events pinned."""

import json
from itertools import product
from math import exp, inf

import numpy as np
import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw.plugin import InputError

MEASURES = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")
POINTS = {"a": (0.05, 0.1, 0.3), "b": (0.1, 0.2, 0.25), "c": (0.2, 0.3, 0.5), "d": (0.5, 0.6, 0.9)}
FUZZY = {name: {"triangular": list(points)} for name, points in POINTS.items()}
TREES = {
    "or(and(a, b), and(a, c), and(c, d))": lambda a, b, c, d: a & b | a & c | c & d,
    "or(and(a, not(b)), and(c, d))": lambda a, b, c, d: a & ~b | c & d,
    "or(xor(a, d), and(not(a), b, c))": lambda a, b, c, d: a ^ d | ~a & b & c,
}
STATES = np.array(list(product([False, True], repeat=4)))


def run(top, inputs=FUZZY, kind="fault-tree", times=None, **choices):
    study = {"inputs": inputs, "model": {"kind": kind, "top": top}}
    study |= {"times": times} if times else {}
    return fuzzyfw.load(study).run(importance=True, cut_sets=10, **choices).runs[0]


def by_name(found):
    return {event.name: event for event in found.importance}


def top_at(top, point):
    return np.where(STATES, point, 1 - np.array(point)).prod(axis=1) @ TREES[top](*STATES.T)


def measures_at(top, point, event):
    whole, own = top_at(top, point), point[event]
    sure, never = (top_at(top, [*point[:event], end, *point[event + 1 :]]) for end in (1, 0))
    return (
        sure - never,
        (sure - never) * own / whole,
        sure * own / whole,
        sure / whole,
        whole / never,
    )


@pytest.mark.parametrize("top", TREES)
def test_measures_ranges_and_uncertainty(top):
    found = by_name(run(top))
    best, ends = [p[1] for p in POINTS.values()], [p[::2] for p in POINTS.values()]
    width = np.ptp([top_at(top, corner) for corner in product(*ends)])
    for event, name in enumerate(POINTS):
        own = found[name]
        assert [getattr(own, key) for key in MEASURES] == approx(measures_at(top, best, event))
        at_corners = np.array([measures_at(top, corner, event) for corner in product(*ends)])
        ranges = np.transpose([own.ranges[key] for key in MEASURES])
        assert own.bounds == "exact"
        assert ranges == approx(np.array([at_corners.min(axis=0), at_corners.max(axis=0)]))
        pinned = product(*ends[:event], [best[event]], *ends[event + 1 :])
        narrowed = np.ptp([top_at(top, corner) for corner in pinned])
        assert own.uncertainty == approx(1 - narrowed / width, abs=1e-12)


def test_blocks_are_measured_as_their_fault_tree():
    working = {name: {"triangular": [1 - p for p in own[::-1]]} for name, own in POINTS.items()}
    blocks = run("series(parallel(a, b), parallel(a, c), parallel(c, d))", working, "blocks")
    tree = run(next(iter(TREES)))
    assert [each.events for each in blocks.cut_sets.top] == [("c", "d"), ("a", "c"), ("a", "b")]
    for ours, theirs in zip(blocks.importance, tree.importance, strict=True):
        assert ours.name == theirs.name
        for key in (*MEASURES, "probability", "uncertainty"):
            assert getattr(ours, key) == approx(getattr(theirs, key))
        assert np.array([*ours.ranges.values()]) == approx(np.array([*theirs.ranges.values()]))


def test_a_bridge_has_four_cuts_and_its_middle_matters_least():
    edges = [["s", "x", "a"], ["s", "y", "b"], ["x", "y", "m"], ["x", "t", "c"], ["y", "t", "d"]]
    model = {"kind": "network", "source": "s", "sink": "t", "edges": edges}
    study = fuzzyfw.load({"inputs": dict.fromkeys("abcdm", 0.9), "model": model})
    [found] = study.run(importance=True, cut_sets=9).runs
    cuts = {"".join(sorted(each.events)) for each in found.cut_sets.top}
    assert cuts == {"ab", "cd", "adm", "bcm"}
    assert found.importance[-1].name == "m"
    assert found.importance[-1].birnbaum == approx(2 * 0.9**2 * 0.1**2)
    assert found.importance[-1].ranges is found.importance[-1].uncertainty is None


def test_lifetimes_are_read_at_the_last_time_and_keep_their_digits():
    inputs = {"a": {"rate": {"value": 1e-12, "spread": 0.5}}, "b": {"rate": 1e-3}}
    found = run("parallel(a, b)", inputs, "blocks", times=[10, 100])
    assert found.cut_sets.time == found.importance[0].time == 100
    assert by_name(found)["a"].birnbaum == approx(1 - exp(-0.1))
    assert by_name(found)["b"].ranges["birnbaum"] == approx((0.5e-10, 1.5e-10), rel=1e-9, abs=0)
    assert [by_name(found)[name].uncertainty for name in "ab"] == approx([1, 0])


def test_a_single_point_of_failure_and_a_tiny_remainder():
    found = by_name(run("and(a, or(b, c))", {"a": 0.1, "b": 0.5, "c": 1e-20}))
    assert found["a"].rrw == inf
    assert found["b"].rrw == approx(0.5e20)


def test_a_shared_parameter_is_known_for_all_its_events_and_makes_the_ranges_outer():
    inputs = {"lam": {"value": 1e-3, "spread": 0.2}, "a": {"rate": "lam"}, "b": {"rate": "lam"}}
    found = run("or(a, b)", inputs, times=[100])
    assert {event.bounds for event in found.importance} == {"outer"}
    assert [event.uncertainty for event in found.importance] == [1, 1]


def test_a_large_tree_with_xor_says_that_its_uncertainty_is_approximate():
    inputs = {f"e{n}": {"value": 1e-4, "spread": 0.2} for n in range(120)}
    found = run(f"xor({', '.join(inputs)})", inputs)
    assert found.importance[0].uncertainty == approx(1 / 120, rel=1e-3)
    assert "uncertainty importance is approximate" in found.warnings[-1]


def test_each_evaluator_ranks_by_its_own_function():
    top = next(iter(TREES))
    rare = run(top, evaluator="rare-event")
    assert rare.output().crisp == approx(0.02 + 0.03 + 0.18)
    assert by_name(rare)["a"].birnbaum == approx(0.2 + 0.3)
    assert run(top, evaluator="mcub").output().crisp == approx(1 - 0.98 * 0.97 * 0.82)
    weakest = run(top, evaluator="weakest-t-norm")
    assert weakest.importance[0].ranges is None
    assert "best estimates only" in weakest.warnings[0]


def test_a_sum_past_one_is_held_with_a_warning():
    found = run("or(a, b)", {"a": 0.7, "b": 0.8}, evaluator="rare-event")
    assert found.output().value == 1
    assert "held at 1" in found.warnings[0]


def test_a_model_without_events_is_refused():
    study = fuzzyfw.load({"model": {"kind": "degradable", "units": 2, "rate": 0.1, "coverage": 1}})
    with pytest.raises(InputError, match="give no importance"):
        study.run(importance=True)


def test_the_command_prints_tables_and_strict_json(cli, tmp_path):
    path = tmp_path / "tree.json"
    path.write_text(
        json.dumps({"inputs": FUZZY, "model": {"kind": "fault-tree", "top": "and(a, or(b, c))"}})
    )
    shown = cli("run", path, "--importance", "--cut-sets", 1).out
    assert "2 minimal cut sets, of which the most probable" in shown
    assert "Importance over the inputs' supports" in shown
    [found] = json.loads(cli("run", path, "--importance", "--cut-sets", 0, "--json").out)["runs"]
    assert found["importance"][0]["ranges"]["rrw"] == ["inf", "inf"]
    assert (found["cut_sets"]["count"], found["cut_sets"]["top"]) == (2, [])
