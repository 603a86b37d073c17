"""Results near 1, past the node limit, and with shared parameters. All figures are made up."""

from itertools import product
from math import exp, prod

import numpy as np
import pytest

import fuzzyfw
from fuzzyfw.plugin import System

RING = "or(and(a, b), and(b, c), and(c, d), and(d, e), and(e, a))"
FIXED = {"b": 0.2, "c": 0.3, "d": 0.4, "e": 0.25}


def load(inputs, kind, times=(), **model):
    return fuzzyfw.load({"inputs": inputs, "model": {"kind": kind, **model}, "times": list(times)})


def triangle(*points):
    return {"triangular": sorted(points)}


def uncertainties(study, **keys):
    return {x.name: x.uncertainty for x in study.run(importance=True, **keys).runs[0].importance}


def ring(a):
    """The probability of RING, from all 32 states."""
    chances = [a, *FIXED.values()]
    return sum(
        prod(p if x else 1 - p for x, p in zip(state, chances, strict=True))
        for state in product((0, 1), repeat=5)
        if any(state[i] and state[i - 1] for i in range(5))
    )


@pytest.mark.parametrize("limit", [2, 4, 8, None])
def test_bounded_sequences_hold_the_truth_and_leave_their_neighbours_exact(limit):
    inputs = {"p": triangle(0.1, 0.5, 0.9), "a": "p", "u": "p", "v": "p", **FIXED}
    sequences = {
        "safe": {"when": "not(g)", "factors": ["p"]},
        "small": "and(u, not(v))",
        "scaled": {"when": "not(u)", "factors": ["p"]},
    }
    losses = {"all": {"safe": 3, "small": 2}, "minor": {"small": 1, "scaled": 1}}
    model = {"gates": {"g": RING}, "sequences": sequences, "consequences": losses}
    result = load(inputs, "event-tree", node_limit=limit, **model).run()
    p = np.linspace(0.1, 0.9, 81)
    safe, small = p * (1 - ring(p)), p * (1 - p)
    for name, truth in {"safe": safe, "all": 3 * safe + 2 * small, "minor": 2 * small}.items():
        lower, upper = result.output(name).support
        assert lower <= truth.min() + 1e-9
        assert truth.max() <= upper + 1e-9
    for name, truth in {"small": small, "scaled": small}.items():
        assert result.output(name).support == pytest.approx((truth.min(), truth.max()), rel=1e-5)


@pytest.mark.parametrize(("second", "bounds"), [("w", "outer"), ("other", "exact")])
def test_ranges_of_importance_are_exact_only_if_no_weight_is_shared(second, bounds):
    inputs = {"trip": 0.1, "lit": triangle(0.1, 0.2, 0.4)}
    inputs |= {name: triangle(10, 20, 40) for name in {"w", second}}
    model = {
        "branches": ["trip", "lit"],
        "consequences": {"loss": {"safe": 1, "cloud": "w", "fire": second}},
    }
    model["sequences"] = {"safe": ["no", "any"], "cloud": ["yes", "no"], "fire": ["yes", "yes"]}
    [run] = load(inputs, "event-tree", **model).run(importance=True, of="loss").runs
    [lit] = [x for x in run.importance if x.name == "lit"]
    assert (lit.bounds, lit.ranges["birnbaum"]) == (bounds, pytest.approx((-3, 3)))


@pytest.mark.parametrize("size", [0.1, 1e-6])
@pytest.mark.parametrize("b", ["a", "own"])
def test_the_weakest_t_norm_is_not_given_the_uncertainty_of_the_whole_box(size, b):
    number = triangle(1 - size, 1 - 2 * size, 1 - 3 * size)
    inputs = {"a": number, "b": "a" if b == "a" else number, "c": number}
    study = load(inputs, "blocks", top="parallel(a, b, c)")
    assert set(uncertainties(study, evaluator="weakest-t-norm").values()) == {None}


@pytest.mark.parametrize("evaluator", ["exact", "gate-by-gate"])
@pytest.mark.parametrize(
    ("b", "of_a", "of_c"), [("a", 18 / 26, 10 / 26), ("own", 10 / 26, 10 / 26)]
)
@pytest.mark.parametrize(("kind", "gate"), [("blocks", "parallel"), ("fault-tree", "or")])
def test_uncertainty_keeps_its_digits_near_one(evaluator, b, of_a, of_c, kind, gate):
    """The complement spans 1 to 27 times 1e-18, and a known event has 2 in place of 1 to 3."""
    number = triangle(0.999997, 0.999998, 0.999999)
    inputs = {"a": number, "b": "a" if b == "a" else number, "c": number}
    found = uncertainties(load(inputs, kind, top=f"{gate}(a, b, c)"), evaluator=evaluator)
    assert (found["a"], found["c"]) == pytest.approx((of_a, of_c), rel=1e-6)


def test_uncertainty_of_events_that_have_almost_surely_failed():
    inputs = {"a": {"rate": triangle(40, 41, 42)}, "b": {"rate": triangle(41, 42, 43)}}
    found = uncertainties(load(inputs, "fault-tree", [1], top="and(a, b)"))
    assert found["a"] == pytest.approx(1 / (1 + exp(-1)), rel=1e-9)


@pytest.mark.parametrize("units", [2, 6])
def test_not_over_a_nearly_certain_dynamic_module(units):
    from scipy.stats import poisson

    inputs = {f"u{i}": {"rate": 1} for i in range(units)}
    time = 45 if units == 2 else 70
    study = load(inputs, "dynamic-fault-tree", [time], top=f"not(spare({', '.join(inputs)}))")
    assert study.run().output().crisp == pytest.approx(
        poisson.cdf(units - 1, time), rel=1e-6, abs=0
    )


def test_each_output_states_its_meaning_without_the_guess_from_its_name(monkeypatch):
    monkeypatch.delattr(System, "meaning_of")

    def meanings(study, **keys):
        return {x.name: x.meaning for x in study.run(**keys).runs[0].outputs}

    blocks = load({"a": {"rate": 1}}, "blocks", [1], top="a", average=True)
    assert meanings(blocks) == {
        "average": "reliability",
        "reliability": "reliability",
        "mttf": "time",
    }
    repaired = load({"a": {"rate": 1e-3, "repair_time": 1}}, "fault-tree", [1], top="a")
    found = meanings(repaired, evaluator="lambda-tau")
    assert [*found.values()] == ["rate", "time", "time", "reliability", "reliability", "number"]
    sequences = {"A/bad": {"when": "a", "frequency": 3}, "B/mttf": "a"}
    tree = load({"a": 0.1}, "event-tree", sequences=sequences)
    assert meanings(tree) == {"A/bad": "rate", "B/mttf": "probability"}
    assert tree.run().output().crisp == pytest.approx(0.3)


def test_at_least_k_units_working_is_a_reliability_in_another_study():
    units = load({}, "degradable", [1], units=2, rate=1, coverage=1).run()
    inputs = {"both": {"study": units, "output": "at_least_2"}}
    assert load(inputs, "fault-tree", [1], top="both").run().output().crisp == pytest.approx(
        1 - exp(-2)
    )
