"""Crisp dynamic trees, against closed forms and against a plain model with no reductions."""

from math import exp

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import quad
from scipy.stats import gamma

import fuzzyfw
from fuzzyfw.plugin import LAWS
from tests.plugins.dynamic.plain import PlainTree, run, study


def failed(rate, time=1.0):
    return -np.expm1(-rate * time)


def pand(a, b, time=1.0):
    return failed(b, time) - b / (a + b) * failed(a + b, time)


RATES = {"a": 1, "b": 2, "c": 0.5}


@pytest.mark.parametrize(
    ("top", "keys", "probability", "mttf"),
    [
        ("spare(a, b)", {}, 1 - 2 * exp(-1) + exp(-2), 1.5),
        ("spare(a, b)", {"dormancy": {"b": 1}}, failed(1) * failed(2), 7 / 6),
        ("spare(a, b)", {"dormancy": {"b": 0.5}}, 1 - exp(-1) - exp(-2), 1.25),
        ("pand(a, b)", {}, pand(1, 2), np.inf),
        ("por(a, b)", {}, failed(3) / 3, np.inf),
        ("and(a, b)", {"orders": [["a", "b"]]}, 1 - 2 * exp(-1) + exp(-2), 1.5),
        ("a", {"exclusions": [["a", "b"]]}, failed(3) / 3, np.inf),
        ("a", {"phases": {"a": 3}}, gamma.cdf(1, 3), 3),
        ("a", {"dependencies": [{"trigger": "or(b, c)", "fails": "a"}]}, failed(3.5), 1 / 3.5),
        ("or(c, spare(a, b))", {}, 1 - 2 * exp(-1.5) + exp(-2.5), 2 / 1.5 - 1 / 2.5),
        ("and(c, not(pand(a, b)))", {}, failed(0.5) * (1 - pand(1, 2)), None),
    ],
)
def test_closed_forms(top, keys, probability, mttf):
    found = [output.crisp for output in run(top, RATES, **keys).runs[0].outputs]
    assert found == approx([probability, mttf][: 1 + bool(mttf)], rel=1e-9)


@pytest.mark.parametrize("top", ["and(a, b)", "spare(a, b)"])
def test_the_dependents_of_one_dependency_fail_together(top):
    dependency = {"trigger": "c", "fails": ["a", "b"], "probability": 0.3}
    result = run(top, {"a": 0, "b": 0, "c": 2}, dependencies=[dependency])
    assert result.output("probability").crisp == approx(0.3 * failed(2), rel=1e-8)


def test_dependencies_in_a_circle():
    circle = [{"trigger": x, "fails": [y]} for x, y in ("ab", "bc", "ca")]
    result = run("and(a, b, c)", RATES, dependencies=circle)
    assert result.output("probability").crisp == approx(failed(3.5))


def test_a_spare_that_may_not_start_and_a_weibull_beside_it():
    inputs = {"a": 1, "b": 1, "start": {"value": 0.1}, "w": {"weibull": {"scale": 2, "shape": 3}}}
    result = run("or(w, spare(a, or(b, start)))", inputs)

    def survival(t):
        return exp(-t - (t / 2) ** 3) * (1 + 0.9 * t)

    assert result.output("probability").crisp == approx(1 - survival(1), rel=1e-8)
    assert result.output("mttf").crisp == approx(quad(survival, 0, 30)[0], rel=1e-8)


@pytest.mark.parametrize("start", [0, 0.5])
def test_small_probabilities_and_stiff_rates_keep_their_digits(start):
    inputs = {"a": 1e-9, "b": 1e3, "c": 1e-9, "s": {"value": start}}
    result = run("spare(a, or(b, s), c)", inputs, times=[1e-7, 1e3, 1e9])
    found = [result.output("probability", t).crisp for t in (1e3, 1e9)]
    delay = 1e-3 * (1 - start)
    assert found == approx([gamma.cdf(1e-9 * (t - delay), 2) for t in (1e3, 1e9)], rel=1e-7, abs=0)


def test_a_race_spans_all_orders():
    race = [{"trigger": "c", "fails": ["a", "b"]}]
    result = run("pand(a, b)", {"a": 0, "b": 0, "c": 1}, dependencies=race)
    assert result.output("probability").support == approx((0, failed(1)))
    assert result.output("probability").crisp == approx(failed(1))
    assert (*result.output("mttf").support, result.output("mttf").crisp) == approx((1, np.inf, 1))
    assert "order of simultaneous failures" in " ".join(result.runs[0].warnings)


def test_the_worst_order_may_depend_on_the_time_that_is_left():
    """One order leaves a slow event to fail, and the other three quick ones in turn."""
    inputs = {"a": 0, "b": 0, "c": 1, "slow": 0.7, "quick": 4}
    keys = {"dependencies": [{"trigger": "c", "fails": ["a", "b"]}], "phases": {"quick": 3}}
    result = run("or(spare(pand(a, b), slow), spare(pand(b, a), quick))", inputs, [2], **keys)

    def integral(pick):
        def density(t):
            return exp(t - 2) * pick(failed(0.7, t), gamma.cdf(4 * t, 3))

        return quad(density, 0, 2, epsabs=1e-10)[0]

    assert result.output("probability").support == approx((integral(min), integral(max)), rel=1e-7)


def test_symmetric_triads_with_common_triggers():
    """Given the times of the triggers, the triads are independent, and easy to sample."""
    units = {f"u{triad}{place}": 0.11 for triad in range(4) for place in range(4)}
    spares = [", ".join(f"spare(u{t}{place}, u{t}3)" for place in range(3)) for t in range(4)]
    triggers = [{"trigger": f"n{j}", "fails": [f"u{t}{j}" for t in range(4)]} for j in range(4)]
    top = f"or({', '.join(f'at_least(2, {x})' for x in spares)})"
    result = run(top, units | {f"n{j}": 0.017 for j in range(4)}, dependencies=triggers)
    random, draws = np.random.default_rng(0), 300_000
    trigger = random.exponential(1 / 0.017, (4, 1, draws))
    first, second, third = np.sort(
        np.minimum(random.exponential(1 / 0.11, (3, 4, draws)), trigger[:3]), 0
    )
    spare = np.maximum(
        first, np.minimum(first + random.exponential(1 / 0.11, (4, draws)), trigger[3])
    )
    sampled = np.mean(np.median([spare, second, third], axis=0).min(axis=0) <= 1)
    assert result.output("probability").crisp == approx(sampled, abs=7e-4)
    # Storm gives this too, once its own symmetry reduction is turned off.
    assert result.output("probability").crisp == approx(0.019218576425)
    assert not result.runs[0].warnings
    assert result.runs[0].workings[-1].rows[0][-1] < 1500


@pytest.mark.parametrize("seed", range(24))
def test_a_random_tree_agrees_with_its_whole_state_space(seed):
    tree = PlainTree(seed, 4 + seed % 3) if seed % 4 else PlainTree(seed, 3).mirrored(seed)
    if result := tree.run():
        expected = tree.solve(1, min), tree.solve(1, max)
        assert result.output("probability").support == approx(expected, rel=1e-7, abs=1e-11)


@pytest.mark.parametrize("seed", range(100, 108))
def test_a_random_tree_agrees_with_a_simulation(seed):
    tree = PlainTree(seed)
    least, most = tree.run().output("probability").support
    assert least - 0.03 <= tree.simulate(3000, 1) <= most + 0.03


def test_without_times_there_is_the_mttf():
    inputs = {"a": {"failures": 3, "exposure": 3}, "b": 2}
    assert [x.crisp for x in run("spare(a, b)", inputs, times=[]).runs[0].outputs] == approx([1.5])


@pytest.mark.parametrize(
    ("top", "inputs", "keys", "words"),
    [
        ("pand(a, w)", {"w": {"weibull": {"scale": 1, "shape": 2}}}, {}, "'w'.*weibull"),
        ("spare(a, r)", {"r": {"rate": 1, "repair_time": 2}}, {}, "'r'.*no repair"),
        ("pand(a, not(b))", {}, {}, "NOT gate"),
        ("spare(a, b)", {}, {"dormancy": {"b": 2}}, "dormancy of b is 2"),
        ("spare(a, b)", {}, {"dormancy": {"bb": 1}}, "unknown event 'bb'"),
        ("wsp(a, b)", {}, {}, "Write spare"),
        ("fdep(a, b)", {}, {}, "under 'dependencies'"),
        ("spare(a, a)", {}, {}, "each once"),
        ("a", {}, {"orders": [["a"]]}, "two or more"),
        ("a", {}, {"dependencies": [{"trigger": "a", "fails": "or(b, c)"}]}, "only basic events"),
        ("and(spare(a, c), spare(or(a, b), c))", {}, {}, "may make both"),
        ("spare(a, b, c)", {}, {"max_states": 3}, "limit of 3"),
    ],
)
def test_refusals(top, inputs, keys, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        fuzzyfw.load(study(top, RATES | inputs, **keys)).run()


def test_a_dormancy_for_an_input_outside_the_tree_is_warned_of():
    result = run("spare(a, b)", RATES, dormancy={"c": 0.5})
    assert "no event of the tree: c" in " ".join(result.runs[0].warnings)


@pytest.mark.parametrize("times", [[1], []])
def test_a_static_part_past_the_node_limit_is_refused(times):
    names, random = [f"e{i}" for i in range(14)], np.random.default_rng(1)
    terms = [f"and({', '.join(random.choice(names, 3, replace=False))})" for _ in range(16)]
    inputs = RATES | dict.fromkeys(names, 0.2)
    with pytest.raises(fuzzyfw.InputError, match="limit on nodes"):
        run(f"or(spare(a, b), {', '.join(terms)})", inputs, times, node_limit=12)


@pytest.mark.parametrize("west", ["spare(w, s)", "or(x, spare(w, s))"])
def test_a_spare_gate_outside_the_top_competes_for_the_spare(west):
    """The spare is still free when `e` fails only if `e` fails before `w`, one time in five."""
    result = run("spare(e, s)", {"e": 1, "w": 4, "s": 2, "x": 1}, gates={"west": west})
    assert result.output("mttf").crisp == approx(1 + 0.2 / 2)


def test_a_spare_gate_outside_the_top_keeps_a_trigger_dormant():
    keys = {"gates": {"g": "spare(a, b)"}, "dependencies": [{"trigger": "b", "fails": "z"}]}
    assert run("z", RATES | {"z": 0}, **keys).output("mttf").crisp == approx(1.5)


def test_a_spare_gate_that_cannot_act_on_the_top_is_left_out():
    inputs = RATES | {"w": {"weibull": {"scale": 1, "shape": 2}}}
    result = run("spare(a, b)", inputs, gates={"idle": "spare(a, w)"})
    assert result.output("mttf").crisp == approx(1.5)
    assert "the top does not depend on the gate idle" in result.runs[0].warnings


@pytest.mark.parametrize("seed", range(200, 216))
def test_any_gate_may_be_the_top_while_the_rest_acts_on_it(seed):
    tree = PlainTree(seed, 3).mirrored(seed)
    tree.top = list(tree.gates)[seed % 2]
    if result := tree.run():
        expected = tree.solve(1, min), tree.solve(1, max)
        assert result.output("probability").support == approx(expected, rel=1e-7, abs=1e-11)


def test_a_lifetime_counts_as_exponential_by_what_it_computes():
    [exponential] = (type(law) for law in LAWS if law.name == "exponential")

    class Renamed(exponential):
        name = "renamed"

    class Wearing(exponential):
        def cumulative_hazard(self, time, rate):
            return rate * time + np.maximum(time - 1e6, 0)

    def probability(name, lifetime):
        keys = study("pand(a, b)", {"a": 1, "b": 2})
        keys["inputs"]["a"] = {name: {"rate": 1}}
        return fuzzyfw.load(keys, plugins=[lifetime]).run().output().value

    assert probability("renamed", Renamed) == approx(pand(1, 2))
    with pytest.raises(fuzzyfw.InputError, match="needs constant rates"):
        probability(f"{__name__}:exponential", Wearing)
