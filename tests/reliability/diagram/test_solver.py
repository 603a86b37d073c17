"""Sizes, limits and digits that small random structures do not reach."""

import subprocess
import sys
from math import comb
from unittest.mock import patch

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fuzzyfw.core.notes import following_progress
from fuzzyfw.plugin import Gate, InputError
from fuzzyfw.reliability import DiagramSolver
from fuzzyfw.reliability.diagram import branching, race
from tests.reliability.diagram.brute_force import chances_of, corners, structure_of


def all_at(chance, structure):
    return chances_of(np.full((len(structure.events), 1), chance))


def any_pair(events, pairs):
    gates = [Gate("and", pair) for pair in pairs]
    return structure_of(events, [*gates, Gate("or", tuple(range(events, events + len(gates))))])


def tangle(events):
    """No order of the events keeps this narrow."""
    rng = np.random.default_rng(0)
    pairs = [tuple(rng.choice(events, 2, replace=False).tolist()) for _ in range(3 * events)]
    return any_pair(events, [*pairs, *((event, (event + 1) % events) for event in range(events))])


def test_a_chain_of_ten_thousand_gates():
    links, gates, expected = 10_000, [], 0.3
    for link in range(links):
        gates.append(Gate("or" if link % 2 else "and", (link + 1, links + link if link else 0)))
        expected = 0.3 + 0.7 * expected if link % 2 else 0.3 * expected
    structure = structure_of(links + 1, gates)
    assert_allclose(DiagramSolver(structure).probability(all_at(0.3, structure)), expected)


def test_one_module_thousands_of_levels_deep():
    events, p = 3000, 0.01
    structure = any_pair(events, [(event, event + 1) for event in range(events - 1)])
    no_pair = np.linalg.matrix_power(np.array([[1 - p, p], [1 - p, 0]]), events)[0].sum()
    solver, limit = DiagramSolver(structure), sys.getrecursionlimit()
    assert_allclose(solver.probability(all_at(p, structure)), 1 - no_pair)
    assert solver.cut_sets(all_at(p, structure), 1, top_fails=True).total == events - 1
    assert sys.getrecursionlimit() == limit


def test_a_count_beyond_floating_point_is_exact():
    structure = structure_of(120, [Gate("at_least", tuple(range(120)), 60)])
    found = DiagramSolver(structure).cut_sets(all_at(0.5, structure), 2, top_fails=True)
    assert found.total == comb(120, 60)
    assert [len(events) for events, _ in found.top] == [60, 60]


def test_a_wide_xor_has_exact_extremes():
    structure = structure_of(41, [Gate("xor", tuple(range(41)))])
    found = DiagramSolver(structure).extremes(all_at(0.01, structure), all_at(0.98, structure))
    assert found.bounds == "exact"
    assert_allclose(np.ravel(found[:2]), [(1 - 0.98**41) / 2, (1 + 0.98**40 * 0.96) / 2])


def test_the_corners_reached_in_a_wide_box_are_nearly_the_extremes(monkeypatch):
    events, gates = 16, []
    for event in range(events):
        a, b, c, d = np.arange(event, event + 4) % events
        made = events + len(gates)
        gates += [
            Gate("xor", (int(a), int(b))),
            Gate("not", (int(d),)),
            Gate("and", (made, made + 1, int(c))),
        ]
    top = Gate("or", tuple(range(events + 2, events + len(gates), 3)))
    solver = DiagramSolver(structure_of(events, [*gates, top]))
    box = [chances_of(end) for end in np.sort(np.random.default_rng(0).random((2, events, 1)), 0)]
    truth = solver.probability(corners(*box))
    assert np.allclose(solver.extremes(*box)[:2], [[truth.min()], [truth.max()]], rtol=1e-12)
    monkeypatch.setattr(branching, "_MOST_ROUNDS", 0)
    found = solver.extremes(*box)
    assert found.bounds == "outer"
    assert found.lower < truth.min() < truth.max() < found.upper
    assert 0.8 < np.ptp(found.reached) / np.ptp(truth) <= 1 + 1e-12


@pytest.mark.parametrize(
    "structure", [tangle(60), structure_of(200, [Gate("at_least", tuple(range(200)), 100)])]
)
def test_the_node_limit_is_named(structure):
    solver, events = DiagramSolver(structure, 2000), all_at(0.1, structure)
    with pytest.warns(UserWarning, match=r"limit of 2,000 nodes.*model\.node_limit"):
        assert solver.extremes(events, events).bounds == "outer"
    with pytest.raises(InputError, match=r"limit of 2,000 nodes.*model\.node_limit"):
        solver.cut_sets(events, 1, top_fails=True)


@pytest.mark.parametrize(("outer", "inner"), [("or", "and"), ("and", "or")])
def test_a_branch_made_redundant_from_far_above_is_never_built(outer, inner):
    gates = list(tangle(60).gates)
    for connective, event in [(inner, 0), (outer, 1), (inner, 2), (outer, 0)]:
        gates.append(Gate(connective, (event, 60 + len(gates) - 1)))
    structure = structure_of(60, gates)
    expected = 1 - 0.9 * 0.99 if outer == "or" else 0.1 * 0.19
    assert_allclose(DiagramSolver(structure, 2000).probability(all_at(0.1, structure)), expected)


def test_a_build_that_outgrows_its_manager_starts_again_and_shows_progress():
    structure, heard = tangle(40), []
    expected = DiagramSolver(structure).probability(all_at(0.1, structure))
    with (
        patch.multiple(race, _FIRST_CAPACITY=200, _HEAD_START=100, _NODES_WORTH_A_BAR=0),
        following_progress(lambda _, done, total: heard.append(done / total)),
    ):
        assert_allclose(DiagramSolver(structure).probability(all_at(0.1, structure)), expected)
    assert heard == sorted(heard)
    assert heard[0] < heard[-1] == 1


def test_a_small_tree_does_not_import_oxidd():
    code = """if True:
        import sys, fuzzyfw
        model = {"kind": "fault-tree", "top": "or(and(a, b), and(b, c), and(c, a))"}
        study = fuzzyfw.load({"inputs": dict.fromkeys("abc", 0.1), "model": model})
        study.run(importance=True, cut_sets=3)
        assert "oxidd" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_plain_run_imports_neither_importance_nor_cut_sets():
    code = """if True:
        import sys, fuzzyfw
        model = {"kind": "fault-tree", "top": "or(a, and(b, c))"}
        fuzzyfw.load({"inputs": dict.fromkeys("abc", 0.1), "model": model}, spread=0.2).run()
        loaded = {name.partition(".diagram.")[2] for name in sys.modules}
        assert "plan" in loaded
        assert not loaded & {"cofactors", "families", "noncoherent", "race"}, loaded
    """
    subprocess.run([sys.executable, "-c", code], check=True)
