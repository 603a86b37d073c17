"""The model against brute force, closed forms and the fault tree."""

from itertools import combinations

import numpy as np
import pytest
from pytest import approx
from scipy.stats import binom

import fuzzyfw
from fuzzyfw.core.arrays import as_point
from fuzzyfw.plugin import InputError
from fuzzyfw.report.html.drawings import causal
from fuzzyfw_plugins.bayesian import orders
from tests.plugins.bayesian.networks import RandomNetwork, load, outputs, triangle

ALARM = {"alarm": {"parents": ["leak"], "table": [0.9, 0.1]}}


@pytest.mark.parametrize("seed", range(24))
def test_corners_and_the_search_agree_with_brute_force(seed):
    network = RandomNetwork(seed, size=4)
    observed = {name: network.states[name][seed % 2] for name in ["n3", "n1"][: seed % 3]}
    expected = network.posteriors(network.corners(), observed)
    keys = {"observed": observed, "query": [*network.states]}
    if expected is None:
        with pytest.raises(InputError, match="cannot happen"):
            outputs(network.nodes, network.inputs, **keys)
        return
    lower, upper = (
        as_point({x: np.array([ends[i]]) for x, ends in network.ranges.items()}) for i in (0, 1)
    )
    for limit, bounds in (4096, "exact"), (1, "searched"):
        study = load(network.nodes, network.inputs, corner_limit=limit, **keys)
        found = study._analysis.system.extremes(lower, upper)
        assert found.keys() == expected.keys()
        for name, values in expected.items():
            assert np.ravel(found[name][:2]) == approx([np.min(values), np.max(values)], abs=1e-12)
            assert found[name].bounds == bounds


def test_a_fault_tree_pastes_in_and_its_diagnosis_is_the_posterior():
    inputs = {name: {"value": 0.01 * i, "spread": 0.3} for i, name in enumerate("abcde", 1)}
    gates = {"g": "at_least(2, a, b, c)", "h": "and(d, or(a, e), on)", "on": True, "t": "or(g, h)"}
    study = {"inputs": inputs, "model": {"kind": "fault-tree", "gates": gates}}
    tree = fuzzyfw.load(study).run(importance=True).runs[0]
    before = fuzzyfw.load(study, settings={"model.kind": "bayesian-network"}).run().output()
    assert (before.name, before.support) == ("t=yes", approx(tree.output().support))
    found = outputs(gates, inputs, observed={"t": True})
    assert {f"{x.name}=yes": x.diagnosis for x in tree.importance} == approx(
        {name: x.crisp for name, x in found.items() if name.endswith("yes")}
    )


@pytest.mark.parametrize(("gate", "k"), [("or(", 1), ("and(", 50), ("at_least(4, ", 4)])
def test_a_gate_of_fifty(gate, k):
    inputs = {f"x{i}": triangle(0.1, 0.2, 0.3) for i in range(50)}
    found = outputs({"top": f"{gate}{', '.join(inputs)})"}, inputs)
    assert found["top=yes"].support == approx(binom.sf(k - 1, 50, [0.1, 0.3]), rel=1e-9, abs=0)
    assert found["top=no"].support == approx(binom.cdf(k - 1, 50, [0.3, 0.1]), rel=1e-9, abs=0)


def test_an_input_in_two_tables_has_its_peak_inside():
    nodes = {"a": {"table": "p"}, "b": {"table": "p"}, "one": "xor(a, b)"}
    found = outputs(nodes, {"p": triangle(0.1, 0.3, 0.8)})["one=yes"]
    assert (found.support, found.bounds) == (approx((0.18, 0.5), 1e-9), "searched")
    assert found.number.cut(0.8) == approx((2 * 0.26 * 0.74, 2 * 0.4 * 0.6))


def test_an_input_in_two_rows_of_one_table_stays_exact():
    nodes = {"c": {"parents": ["a", "b"], "table": ["p", "p", 0.5, 0]}}
    found = outputs(nodes, {"a": 0.2, "b": 0.5, "p": triangle(0.1, 0.3, 0.8)})["c=yes"]
    assert (found.support, found.bounds) == (approx((0.22, 0.36)), "exact")


@pytest.mark.parametrize("limit", [1, 4096])
@pytest.mark.parametrize(
    ("row", "supports"),
    [
        (["x", 0.3, "rest"], [(0.1, 0.4), (0.3, 0.3), (0.3, 0.6)]),
        (["x", 0.6, 0.2], [(0.1, 0.4), (0.45, 0.675), (0.15, 0.225)]),
        (["x", "y"], [(0.1, 0.4), (0.3, 0.5), (0.1, 0.6)]),
        (["x", "y", {"value": 0.4}], [(0.1, 0.4 / 1.1), (0.3 / 1.1, 0.5), (0.4 / 1.3, 0.5)]),
    ],
)
def test_what_a_fuzzy_cell_means(row, supports, limit):
    inputs = {"x": triangle(0.1, 0.2, 0.4), "y": triangle(0.3, 0.4, 0.5)}
    found = outputs({"n": {"states": [1, 2, 3], "table": row}}, inputs, corner_limit=limit)
    assert [x.support for x in found.values()] == [approx(x) for x in supports]


@pytest.mark.parametrize("limit", [1, 4096])
def test_a_corner_where_the_observation_is_impossible_is_passed_over(limit):
    inputs = {"a": triangle(0, 0.1, 0.2), "b": triangle(0, 0.1, 0.5)}
    found = outputs({"t": "or(a, b)"}, inputs, observed={"t": "yes"}, corner_limit=limit)
    assert found["a=yes"].support == (0, 1)
    assert found["a=yes"].number.cut(0.5) == approx((0.05 / 0.335, 0.15 / 0.1925))


def test_many_rare_observations_do_not_underflow():
    nodes = {f"s{i}": {"parents": ["a"], "table": [1.01e-5, 1e-5]} for i in range(100)}
    found = outputs(nodes, {"a": triangle(0.1, 0.2, 0.5)}, observed=dict.fromkeys(nodes, "yes"))
    odds = 1.01**100 * np.array([1 / 9, 1])
    assert found["a=yes"].support == approx(odds / (1 + odds))


@pytest.mark.parametrize("limit", [1, 4096])
def test_lifetimes_as_roots(limit):
    inputs = {"leak": {"weibull": {"scale": triangle(50, 100, 200), "shape": triangle(1, 2, 3)}}}
    study = load(ALARM, inputs, {"times": [10, 400]}, observed={"alarm": "yes"}, corner_limit=limit)
    result = study.run()
    for time, hazards in (10, [0.05**3, 0.2]), (400, [2, 8**3]):
        p = -np.expm1(-np.array(hazards))
        assert result.output("leak=yes", time).support == approx(0.9 * p / (0.1 + 0.8 * p))


def test_records_count_failures_at_a_root_and_what_is_written_in_a_cell():
    record = {"successes": 9, "trials": 10}
    nodes = {"alarm": {"parents": ["leak"], "table": [record, 0]}}
    assert outputs(nodes, {"leak": record})["alarm=yes"].crisp == approx(0.1 * 0.9)


def test_gates_and_noisy_or_may_name_a_state():
    wind = {"states": ["calm", "breeze", "gale"], "table": ["50%", 0.3, 0.2]}
    nodes = {"wind": wind, "a": "not(wind=calm)", "b": {"noisy_or": {"wind=gale": 0.5}}}
    found = outputs(nodes)
    assert (found["a=yes"].value, found["b=yes"].value) == approx((0.5, 0.1))


def test_the_causes_are_ranked_with_prior_and_ratio():
    inputs = {"a": 0.1, "b": 0.2, "c": 0.5}
    run = load({"t": "or(a, b)", "u": "and(t, c)"}, inputs, observed={"t": "yes"}).run().runs[0]
    assert list(run.ranking.order) == ["b=yes", "c=yes", "a=yes"]
    assert run.ranking.columns["prior"] == approx((0.2, 0.5, 0.1))
    assert run.ranking.columns["ratio"] == approx((1 / 0.28, 1, 1 / 0.28))


def test_vague_inputs_comparison_and_calibration():
    keys = {"observed": {"alarm": "yes"}}
    vague = outputs(ALARM, {"leak": {"vague": [0.1, 0.2, 0.5], "heights": [0.6, 1]}}, **keys)
    assert vague["leak=yes"].support == approx((0.5, 0.9))
    assert vague["leak=yes"].number.truth_cuts.height == 0.6
    study = load(ALARM, {"leak": {"failures": 4, "trials": 40}}, **keys)
    names = ["wilson", "clopper-pearson"]
    for name, run in zip(names, study.compare(estimator=names).runs, strict=True):
        assert run.output().support == approx(study.run(estimator=name).output().support)
    assert 0.9 < study.calibrate(trials=200).runs[0].output().calibration.coverage <= 1


def root(*cells):
    return {"n": {"states": ["a", "b", "c"], "table": list(cells)}}


@pytest.mark.parametrize(
    ("nodes", "keys", "said"),
    [
        (root(0.5, 0.3, 0.1), {}, "'n' sum to 0.9, not 1"),
        (root("x", 0.3, 0.1), {}, "'n' sum to 0.6, not 1"),
        (root("x", 0.7), {}, "'n' can sum to 1.1"),
        (root(1.2, -0.2, 0), {}, "'n' has a probability of 1.2"),
        (root(0.5), {}, "a cell for each of its 3 states"),
        ({"n": {"parents": ["x"], "table": [0.1, [0.5, 0.6]]}}, {}, "'n' given x=no sum to 1.1"),
        ({"n": {"parents": ["x"], "table": [0.1]}}, {}, "'n' has 1 rows, not 2"),
        ({"n": {"parents": ["y"], "table": [0, 1]}}, {}, "unknown node or input 'y'"),
        ({"n": {"parents": ["m"], "table": [0, 1]}, "m": "or(x, n)"}, {}, "circle: n -> m -> n"),
        ({"n": "or(x, m)", "m": "not(n)"}, {}, r"model\.nodes\..*circle: n -> m"),
        ({"n": {"parent": ["x"], "table": [0, 1]}}, {}, "Did you mean 'parents'"),
        ({**root(1, 0, 0), "g": "or(n, x)"}, {}, "Write n=a, n=b, n=c"),
        ({"x": {"table": [0.5]}}, {}, "both an input and a node"),
        (root(1, 0, 0), {"observed": {"n": "d"}}, "'n' has no state 'd'"),
        (
            {"n": "not(x)", "m": 0.5},
            {"observed": {"m": "no", "n": "no", "x": "no"}},
            ": n=no, x=no cannot happen together",
        ),
        ({"n": {"rate": 1}}, {}, "'n' has a lifetime, but the study has no times"),
    ],
)
def test_mistakes_name_the_nodes(nodes, keys, said):
    with pytest.raises(InputError, match=said):
        outputs(nodes, {"x": triangle(0.1, 0.2, 0.4)}, **keys)


def test_rounding_is_scaled_away_with_a_warning():
    run = load(root(0.33, 0.33, 0.33)).run().runs[0]
    assert run.output().value == approx(1 / 3)
    assert "'n' miss a sum of 1" in run.warnings[0]


def test_a_dense_network_is_refused():
    inputs = {f"x{i}": 0.5 for i in range(24)}
    nodes = {f"{a}-{b}": f"xor({a}, {b})" for a in inputs for b in inputs if a < b}
    with pytest.raises(InputError, match="beyond the limit of 30,000,000"):
        load(nodes, inputs)


def test_the_second_order_agrees_with_brute_force(monkeypatch):
    network = RandomNetwork(3, size=7)
    observed = {"n6": network.states["n6"][0]}
    inputs = {name: ends[0] for name, ends in network.ranges.items()}
    monkeypatch.setattr(orders, "_greedy", orders._by_elimination)
    found = outputs(network.nodes, inputs, observed=observed, query=[*network.states])
    assert {name: x.value for name, x in found.items()} == approx(
        network.posteriors(inputs, observed)
    )


@pytest.mark.parametrize(
    ("states", "seen"), [([1.0, 2.0], 2.0), (["1.0", "2.0"], 2), (["0.10", "2.50"], 2.5)]
)
def test_a_state_that_looks_like_a_number_is_found(states, seen):
    nodes = {"load": {"states": states, "table": [0.7, 0.3]}}
    nodes["crack"] = {"parents": ["load"], "table": [0.01, 0.2]}
    assert outputs(nodes, observed={"load": seen}, query="crack")["crack=yes"].crisp == approx(0.2)


@pytest.mark.parametrize("states", [["works", "failed"], ["works", "failed", "degraded"]])
@pytest.mark.parametrize("record", [{"successes": 9, "trials": 10}, {"failures": 1, "trials": 10}])
@pytest.mark.parametrize("parents", [[], ["storm"]])
def test_a_record_counts_what_its_state_names(states, record, parents):
    others = [0] * (len(states) - 2)
    for row in ["x", "rest", *others], ["rest", "x", *others]:
        pump = {"states": states, "parents": parents, "table": [row] * 2 ** len(parents)}
        found = outputs({"pump": pump}, {"x": record, "storm": 0.5})
        assert found["pump=failed"].crisp == approx(0.1)


@pytest.mark.parametrize(
    ("states", "meanings"),
    [
        (["works", "degraded", "failed"], ["reliability", "probability", "probability"]),
        (["fine", "degraded", "failed"], ["number", "number", "probability"]),
        (["running", "failed"], ["reliability", "probability"]),
        (["yes", "no"], ["probability", "number"]),
    ],
)
def test_a_posterior_means_what_the_names_of_the_states_tell(states, meanings):
    found = outputs({"n": {"states": states, "table": [0.1] * (len(states) - 1) + ["rest"]}})
    assert [output.meaning for output in found.values()] == meanings


@pytest.mark.parametrize("seed", range(3))
def test_the_drawing_has_every_node_and_no_overlap(seed):
    network = RandomNetwork(seed, roots=5, size=8 + 12 * seed)
    study = load(network.nodes, network.inputs, query=[*network.states])
    sheet = causal.draw(study._analysis.system.drawing(), {})
    assert {box.name for box in sheet.boxes} == network.states.keys()
    for a, b in combinations(sheet.boxes, 2):
        assert abs(a.x - b.x) >= a.width or abs(a.y - b.y) >= a.height
    assert all(a.width / 2 <= a.x <= sheet.width - a.width / 2 for a in sheet.boxes)
