"""Every answer of the solver, on random structures, against their truth tables."""

from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from fuzzyfw.reliability import CutSetSolver, DiagramSolver, Probabilities, Solver
from fuzzyfw.reliability.diagram import importance_bounds, noncoherent, orders, race
from fuzzyfw.reliability.diagram.stand_ins import TopByTop
from tests.reliability.diagram import brute_force
from tests.reliability.diagram.brute_force import (
    ANY,
    MONOTONE,
    chances_of,
    generators,
    harsh_chances,
    random_structure,
)

pytestmark = pytest.mark.filterwarnings("ignore:the cut sets' probabilities")
connectives = st.sampled_from([MONOTONE, ANY])
often = settings(max_examples=120)


def random_box(rng, events, cases):
    """Some events are known exactly, and some intervals reach 0 or 1."""
    ends = np.sort(np.clip(rng.uniform(-0.1, 1.1, (2, events, cases)), 0, 1), axis=0)
    ends[1] = np.where(rng.random((events, 1)) < 0.2, ends[0], ends[1])
    return chances_of(ends[0]), chances_of(ends[1])


@often
@given(generators)
def test_probability_keeps_its_digits(rng):
    structure = random_structure(rng)
    chances = harsh_chances(rng, len(structure.events), 4)
    expected = brute_force.probability(structure, chances)
    assert_allclose(DiagramSolver(structure).probability(chances), expected, rtol=1e-11)


@pytest.mark.parametrize(
    "heuristic",
    [
        orders.nearest_first,
        orders.by_influence,
        orders.deepest_first,
        orders.latest_first,
        orders.lightest_first,
    ],
)
@given(generators)
def test_every_order_gives_the_same_in_oxidd(heuristic, rng):
    structure = random_structure(rng)
    chances = harsh_chances(rng, len(structure.events), 2)
    with patch.multiple(race, MOST_LEVELS=0, heuristics=lambda _: [heuristic] * 2):
        found = DiagramSolver(structure).probability(chances)
    assert_allclose(found, brute_force.probability(structure, chances), rtol=1e-11)


@often
@given(generators, st.sampled_from([0, 1 << 12]))
def test_extremes_are_those_of_the_corners(rng, few):
    structure = random_structure(rng, most_events=6)
    box = random_box(rng, len(structure.events), 3)
    with patch.object(noncoherent, "_FEW_NODE_VISITS", few):
        found = DiagramSolver(structure).extremes(*box)
    assert found.bounds == "exact"
    assert_allclose(found[:2], brute_force.extremes(structure, *box), rtol=1e-11)


@often
@given(generators)
def test_the_truth_lies_between_outer_bounds_and_what_was_reached(rng):
    structure = random_structure(rng, most_events=6)
    box = random_box(rng, len(structure.events), 3)
    limits = ("_FEW_INPUTS", "_FEW_NODE_VISITS", "_MOST_NODE_VISITS", "_ALWAYS_ENUMERATED")
    with patch.multiple(
        noncoherent, _corners_by_branching=lambda *_: None, **dict.fromkeys(limits, 0)
    ):
        found = DiagramSolver(structure).extremes(*box)
    least, most = brute_force.extremes(structure, *box)
    reached = found.reached if found.bounds == "outer" else found[:2]
    assert (np.diff([found.lower, least, reached[0]], axis=0) > -1e-12).all()
    assert (np.diff([reached[1], most, found.upper], axis=0) > -1e-12).all()


@often
@given(generators, st.booleans())
def test_cofactors(rng, top_fails):
    structure = random_structure(rng)
    chances = harsh_chances(rng, len(structure.events), 3)
    solver = DiagramSolver(structure)
    found = solver.cofactors(chances, top_fails=top_fails)
    sure, impossible = brute_force.conditionals(structure, chances, top_fails)
    assert_allclose(found.top, brute_force.failure(structure, chances, top_fails), rtol=1e-11)
    assert_allclose(found[1:3], [sure, impossible], rtol=1e-11)
    assert (np.abs(found.birnbaum - (sure - impossible)) <= 1e-11 * (sure + impossible)).all()
    by_trial = Solver.cofactors(solver, chances, top_fails=top_fails)
    assert_allclose(by_trial[1:], found[1:], atol=1e-13)


@often
@given(generators, connectives, st.booleans(), st.booleans())
def test_importance_bounds_are_exact_or_contain_the_truth(rng, connectives, top_fails, enumerates):
    structure = random_structure(rng, connectives, most_events=6)
    box = random_box(rng, len(structure.events), 1)
    with patch.object(importance_bounds, "_MOST_NODE_VISITS", enumerates << 20):
        found = DiagramSolver(structure).importance_bounds(*box, top_fails=top_fails)
    assert found.exact.all() or not enumerates
    sure, impossible = brute_force.conditionals(structure, brute_force.corners(*box), top_fails)
    with np.errstate(all="ignore"):
        truths = sure - impossible, (sure - impossible) / impossible
    for ends, truth in zip(found[:2], np.arctan(truths), strict=True):  # which tames infinity
        defined = ~np.isnan(truth).all(axis=1)
        least, most = np.nanmin(truth[defined], axis=1), np.nanmax(truth[defined], axis=1)
        slack = np.array([least, -most]) - np.arctan(ends[defined]).T * [[1], [-1]]
        assert (slack > -1e-9).all()
        assert (slack[:, found.exact[defined]] < 1e-9).all()


@often
@given(generators, connectives, st.booleans())
def test_cut_sets_come_from_the_likeliest_down(rng, connectives, top_fails):
    structure = random_structure(rng, connectives)
    chances = harsh_chances(rng, len(structure.events), 1)
    found = DiagramSolver(structure).cut_sets(chances, 1000, top_fails=top_fails)
    expected = brute_force.minimal_cut_sets(structure, top_fails)
    assert found.total == len(found.top) == len(expected)
    assert {events for events, _ in found.top} == expected
    products = [chances[not top_fails][list(events)].prod() for events, _ in found.top]
    assert_allclose([chance for _, chance in found.top], products, rtol=1e-13)
    assert_allclose(products, sorted(products, reverse=True), rtol=1e-13)


@given(generators, connectives, st.booleans())
def test_approximations_take_in_every_cut_set(rng, connectives, top_fails):
    structure = random_structure(rng, connectives)
    events = len(structure.events)
    chances = Probabilities(
        *np.concatenate([harsh_chances(rng, events, 3), chances_of(rng.random((events, 3)))], -1)
    )
    cuts = brute_force.minimal_cut_sets(structure, top_fails)
    products = np.reshape([chances[not top_fails][list(cut)].prod(axis=0) for cut in cuts], (-1, 6))
    with np.errstate(divide="ignore"):
        bound = -np.expm1(np.log1p(-products).sum(axis=0))
    for name, fails in {"rare-event": np.minimum(products.sum(axis=0), 1), "mcub": bound}.items():
        found = CutSetSolver(DiagramSolver(structure), name, top_fails=top_fails).probability(
            chances
        )
        if top_fails:
            assert_allclose(found, fails, rtol=1e-11)
        else:
            assert_allclose(found, 1 - fails, atol=1e-12)


@given(generators, st.booleans())
def test_each_of_several_tops_answers_as_it_does_alone(rng, apart):
    whole = random_structure(rng, most_events=6)
    nodes = rng.integers(len(whole.events) + len(whole.gates), size=rng.integers(1, 6))
    structure = whole.under({f"t{i}": int(node) for i, node in enumerate(nodes)})
    box = random_box(rng, len(structure.events), 3)
    solver = TopByTop(structure, DiagramSolver) if apart else DiagramSolver(structure)
    probabilities, found = solver.probability(box[0]), solver.extremes(*box)
    for row, node in enumerate(structure.top_nodes):
        alone = brute_force.with_top(structure, node)
        assert_allclose(probabilities[row], brute_force.probability(alone, box[0]), rtol=1e-11)
        ends = found.lower[row], found.upper[row]
        assert_allclose(ends, brute_force.extremes(alone, *box), rtol=1e-11)


@given(generators)
def test_folded_constants_never_outlive_the_cases_that_had_them(rng):
    structure = random_structure(rng)
    solver = DiagramSolver(structure)
    for _ in range(6):
        chances = chances_of(rng.choice([0, 1, 0.3], (len(structure.events), 1)))
        expected = brute_force.probability(structure, chances)
        assert_allclose(solver.probability(chances), expected, rtol=1e-11)


@given(generators)
def test_branch_and_bound_finds_the_best_corners(rng):
    structure = random_structure(rng, most_events=7)
    lowest, highest = random_box(rng, len(structure.events), 3)
    scale = rng.choice([1, 1e-3], (len(structure.events), 1))
    box = chances_of(lowest.true * scale), chances_of(highest.true * scale)
    with patch.multiple(noncoherent, _FEW_INPUTS=0, _FEW_NODE_VISITS=0, _corner_by_climbing=None):
        found = DiagramSolver(structure).extremes(*box)
    assert found.bounds == "exact"
    assert_allclose(found[:2], brute_force.extremes(structure, *box), rtol=1e-11)
