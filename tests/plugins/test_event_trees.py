"""Event trees, against sums over every state of the events at every corner of the inputs."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fuzzyfw

EVENTS = "abcd"
INPUTS = [*EVENTS, "f", "w"]
PATHS = {"safe": [["no", "any"]], "cloud": [["yes", "no"]], "fire": [["yes", "yes"]]}


def tree(inputs=None, times=None, **keys):
    model = {"kind": "event-tree", "branches": ["a", "b"], "sequences": PATHS} | keys
    study = {"inputs": inputs or {"a": 0.1, "b": 0.2}, "model": model}
    return fuzzyfw.load(study | ({"times": times} if times else {}))


def crisp(study):
    return {x.name: x.crisp for x in study.run().runs[0].outputs}


def by_states(gates, values):
    """Each output of the random bow-tie, as a sum over the states of its events."""
    totals = dict.fromkeys(PATHS, 0.0)
    for states in product([False, True], repeat=len(EVENTS)):
        state = dict(zip(EVENTS, states, strict=True))
        start, first, second = (state[x] or (state[y] and state[z]) for x, y, z in gates)
        weight = np.prod([values[x] if state[x] else 1 - values[x] for x in EVENTS], axis=0)
        name = "safe" if not first else "fire" if second else "cloud"
        totals[name] = totals[name] + values["f"] * weight * start
    return totals | {"cost": 3 * totals["cloud"] + values["w"] * totals["fire"]}


@settings(max_examples=12)
@given(st.integers(0, 2**32).map(np.random.default_rng), st.sampled_from([*PATHS, "cost"]))
def test_a_bow_tie_against_brute_force(rng, of):
    gates = [rng.choice(list(EVENTS), 3, replace=False).tolist() for _ in range(3)]
    points = np.sort(rng.uniform(0.01, 0.9, (len(INPUTS), 3))) * [[1], [1], [1], [1], [9], [9]]
    start, *branches = (f"or({x}, and({y}, {z}))" for x, y, z in gates)
    inputs = {x: {"triangular": row.tolist()} for x, row in zip(INPUTS, points, strict=True)}
    cost = {"cost": {"cloud": 3, "fire": "w"}}
    study = tree(inputs, frequency="f", initiator=start, branches=branches, consequences=cost)
    [run] = study.run(importance=True, of=of).runs

    def corners(level):
        ends = points[:, ::2] * (1 - level) + points[:, 1:2] * level
        return dict(zip(INPUTS, np.transpose(list(product(*ends))), strict=True))

    best = dict(zip(INPUTS, points[:, 1], strict=True))
    for output in run.outputs:
        assert output.bounds == "exact"
        assert output.crisp == pytest.approx(by_states(gates, best)[output.name], rel=1e-12)
        for level in (0, 0.37):
            values = by_states(gates, corners(level))[output.name]
            assert_allclose(output.number.cut(level), [np.min(values), np.max(values)], rtol=1e-6)

    def slope(values, event):
        ends = [by_states(gates, values | {event: values[event] * 0 + x})[of] for x in (0, 1)]
        return ends[1] - ends[0]

    whole = by_states(gates, corners(0))[of]
    for event in run.importance:
        assert event.birnbaum == pytest.approx(slope(best, event.name), abs=1e-12)
        slopes = slope(corners(0), event.name)
        least, most = event.ranges["birnbaum"]
        slack = np.array([np.min(slopes) - least, most - np.max(slopes)])
        assert (slack > -1e-9).all()
        assert event.bounds == "outer" or (slack < 1e-9).all()
        if np.ptp(whole):
            held = corners(0) | {event.name: np.full(64, best[event.name])}
            share = 1 - np.ptp(by_states(gates, held)[of]) / np.ptp(whole)
            assert event.uncertainty == pytest.approx(share, abs=1e-9)


def test_paths_are_joined_by_or_and_terms_are_added():
    sequences = {
        "either": [["yes", "any"], ["any", "yes"]],
        "added": [{"when": ["yes", "any"], "factors": [0.5, 4]}, {"when": "b"}, {"factors": 3}],
        "formula": "xor(a, b)",
    }
    found = crisp(tree(sequences=sequences, frequency=10, top="and(a, b)"))
    assert list(found) == ["probability", *sequences]
    assert list(found.values()) == pytest.approx([0.02, 2.8, 34, 2.6])


def test_a_weight_that_is_also_an_event_is_one_number():
    inputs = {"a": {"triangular": [0.2, 0.3, 0.9]}, "b": 0.2}
    output = tree(inputs, consequences={"c": {"safe": "a"}}).run().output("c")
    assert output.bounds == "searched"
    assert output.support == pytest.approx((0.09, 0.25))


def test_branches_may_have_lifetimes():
    study = tree({"a": {"rate": 0.001}, "b": 0.5}, times=[100, 1000], frequency=2)
    assert study.run().output("fire", 1000).crisp == pytest.approx(1 - np.exp(-1))


def test_switches_are_left_out_of_a_spread_and_of_the_cut_sets():
    model = {"kind": "event-tree", "sequences": {"s": "and(on, or(off, a))", "never": "off"}}
    study = fuzzyfw.load({"inputs": {"on": 1, "off": 0, "a": 0.1}, "model": model}, spread=0.2)
    [run] = study.run(importance=True, cut_sets=5).runs
    assert run.output().support == pytest.approx((0.08, 0.12))
    assert "the spread leaves alone 2 probabilities of exactly 0 or 1" in run.warnings
    assert [x.name for x in run.importance] == ["a"]
    assert [x.events for x in run.cut_sets.top] == [("a",)]
    [run] = study.run(importance=True, cut_sets=5, of="never").runs
    assert (list(run.importance), run.cut_sets.count) == ([], 0)


@pytest.mark.parametrize(
    ("sequences", "warnings"),
    [
        (PATHS, []),
        (
            PATHS | {"cloud": ["any", "no"]},
            ["'safe' and 'cloud' overlap: both take the path [no, no]"],
        ),
        (PATHS | {"safe": ["no", "yes"]}, ["no sequence takes [no, no]"]),
        ({"x": "or(a, b)", "y": "and(not(a), not(b))"}, []),
        ({"x": "a", "y": "b", "z": "false"}, ["sequences x, y overlap", "leave a gap"]),
        ({"one/x": "a", "one/y": "not(a)", "two/x": "a"}, ["sequences of 'two' leave a gap"]),
    ],
)
def test_check_finds_overlaps_and_gaps(sequences, warnings):
    found = tree(sequences=sequences).check()
    assert len(found) == len(warnings)
    assert all(words in warning for words, warning in zip(warnings, found, strict=True))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"sequences": {"s": ["yes"]}}, "'s' has 1 state, but the tree has 2 branches"),
        ({"sequences": {"s": ["yes", "fails"]}}, "the state 'fails'"),
        ({"sequences": {"s": None}}, "neither a path nor a formula"),
        ({"sequences": {"s": {"if": "a"}}}, "unknown key 'if'"),
        ({"sequences": {}}, "no sequences"),
        ({"consequences": {"c": {"fires": 1}}}, "Did you mean 'fire'"),
        ({"consequences": {"fire": {"fire": 1}}}, "two outputs named 'fire'"),
        ({"consequences": {"c": {"fire": -1}}}, "a weight cannot be negative"),
        ({"initiator": 0.01}, "Give a number as 'frequency'"),
        ({"consequences": {"fire": 50}}, "not 50. About 'consequences': For each consequence"),
        ({"frequency": 1e70}, "larger unit"),
        ({"initiator": "pand(a, b)"}, "dynamic-fault-tree"),
    ],
)
def test_mistakes_are_named(keys, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        tree(**keys).run()


def test_of_needs_a_known_output(cli, configs):
    study = configs / "bow-tie.yaml"
    assert "(for fire)" in cli("run", study, "--cut-sets", "1", "--of", "fire")[1]
    assert "unknown output" in cli("run", study, "--importance", "--of", "flood")[2]
    assert cli("run", study, "--of", "fire")[0] == 0


def test_only_the_sequence_past_the_node_limit_is_bounded():
    inputs = {f"e{i}": {"value": 0.01, "spread": 0.2} for i in range(30)}
    sequences = {"hard": f"at_least(9, {', '.join(inputs)})", "easy": "and(e0, not(e1))"}
    keys = {"branches": [], "sequences": sequences, "frequency": 2}
    truth = tree(inputs, **keys).run().runs[0].outputs
    hard, easy = tree(inputs, node_limit=60, **keys).run().runs[0].outputs
    assert (hard.bounds, easy.bounds) == ("outer", "exact")
    assert easy.support == pytest.approx(truth[1].support)
    assert hard.support[0] <= truth[0].support[0] < truth[0].support[1] <= hard.support[1]


def test_a_comparison_ranks_the_events_for_the_chosen_output():
    runs = tree().compare(importance=True, of="cloud", shape=["triangular", "gaussian"]).runs
    assert [{x.name: x.birnbaum for x in run.importance} for run in runs] == [
        pytest.approx({"a": 0.8, "b": -0.1})
    ] * 2


def test_a_repeated_branch_gets_a_warning():
    assert any("listed twice" in warning for warning in tree(branches=["a", "a"]).check())
