"""Common causes, averages in event trees, and tests that find only a share of the failures."""

import math

import pytest
from scipy.integrate import quad

import fuzzyfw

TESTED = {"periodic_test": {"rate": "du", "interval": 1000}}


def pair(member, beta=0.1, times=(), inputs=None, methods=None, **model):
    keys = {"kind": "fault-tree", "top": "and(a, b)"}
    keys |= {"common_cause": [{"members": ["a", "b"], "beta": beta}]} | model
    given = {"a": member, "b": member} | (inputs or {})
    study = {"inputs": given, "model": keys, "times": list(times), "methods": methods or {}}
    return fuzzyfw.load(study)


def either(own, common):
    return common + (1 - common) * own**2


@pytest.mark.parametrize("times", [(), (10,)])
def test_fixed_probabilities_are_shared_out(times):
    run = pair(0.02, times=times).run(importance=True, cut_sets=5).runs[0]
    assert run.output().crisp == pytest.approx(either(0.018, 0.002))
    assert [x.events for x in run.cut_sets.top] == [("[a b]",), ("a", "b")]
    assert not run.warnings


@pytest.mark.parametrize("member", [{"rate": 1e-3}, {"weibull": {"scale": 1000, "shape": 1}}])
def test_a_lifetimes_hazard_is_shared_out_and_the_mttf_follows(member):
    run = pair(member, times=[500]).run().runs[0]
    assert run.output().crisp == pytest.approx(either(-math.expm1(-0.45), -math.expm1(-0.05)))
    assert run.output("mttf").crisp == pytest.approx(2 / 1e-3 - 1 / 1.9e-3, rel=1e-6)


@pytest.mark.parametrize(("beta", "mttf"), [(0, 1500), (1, 1000)])
def test_the_ends_of_beta(beta, mttf):
    assert pair({"rate": 1e-3}, beta, [1]).run().output("mttf").crisp == pytest.approx(mttf)


def test_a_fuzzy_beta_has_one_value_in_both_of_its_shares():
    found = pair(0.3, {"triangular": [0.05, 0.1, 0.4]}).run().output()
    assert found.support == pytest.approx([either(0.3 - x, x) for x in (0.015, 0.12)])


def test_the_average_of_tested_members_with_one_fuzzy_rate():
    inputs = {"du": {"triangular": [1e-5, 2e-5, 5e-5]}}
    found = pair(TESTED, times=[3000], inputs=inputs, average=True).run().output()

    def mean(rate):
        def curve(t):
            return either(-math.expm1(-0.9 * rate * t), -math.expm1(-0.1 * rate * t))

        return quad(curve, 0, 1000)[0] / 1000

    assert (found.bounds, found.support) == ("exact", pytest.approx((mean(1e-5), mean(5e-5))))


def test_members_that_differ_get_the_geometric_mean_and_a_warning():
    run = pair(0.01, inputs={"b": 0.04}).run().runs[0]
    assert run.output().crisp == pytest.approx(0.002 + 0.998 * 0.009 * 0.036)
    assert "geometric mean" in run.warnings[0]


@pytest.mark.parametrize(
    ("groups", "words"),
    [
        ([{"members": ["a"], "beta": 0.1}], "two or more"),
        ([{"members": ["a", "b"]}], "needs a beta"),
        ([{"members": ["a", "c"], "beta": 0.1}], "unknown event"),
        ([{"members": ["a", "b"], "beta": 5}], "between 0 and 1"),
        ([{"members": ["a", "b"], "beta": 0.1}] * 2, "two common causes"),
    ],
)
def test_a_slip_in_a_group_is_refused(groups, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        pair(0.1, common_cause=groups).run()


def test_lambda_tau_does_not_pass_over_a_common_cause():
    with pytest.raises(fuzzyfw.InputError, match="common_cause"):
        pair({"rate": 1e-3, "repair_time": 5}, methods={"evaluator": "lambda-tau"}).run()


def test_an_event_tree_averages_layers_that_are_tested_together():
    model = {"kind": "event-tree", "average": True, "frequency": {"triangular": [1, 2, 4]}}
    model |= {"sequences": {"fire": "and(a, b)", "safe": "not(a)", "always": True}}
    model |= {"consequences": {"cost": {"fire": 100, "safe": 1}}}
    study = {"inputs": {"a": TESTED, "b": TESTED, "du": 1e-4}, "model": model, "times": [2000]}
    run = fuzzyfw.load(study).run(importance=True, cut_sets=2).runs[0]
    both = quad(lambda t: math.expm1(-1e-4 * t) ** 2, 0, 1000)[0] / 1000
    safe = -math.expm1(-0.1) / 0.1
    assert run.output().name == "fire.average"
    assert run.output().support == pytest.approx((both, 4 * both))
    assert run.output("cost.average").crisp == pytest.approx(2 * (100 * both + safe))
    assert run.output("always.average").support == pytest.approx((1, 4))
    assert run.cut_sets.top[0].probability == pytest.approx(both)
    assert [x.probability for x in run.importance] == pytest.approx([1 - safe] * 2)


def test_an_event_tree_takes_common_causes():
    model = {"kind": "event-tree", "branches": ["a", "b"], "sequences": {"fire": ["yes", "yes"]}}
    model["common_cause"] = [{"members": ["a", "b"], "beta": 0.1}]
    found = fuzzyfw.load({"inputs": {"a": 0.02, "b": 0.02}, "model": model}).run().output()
    assert found.crisp == pytest.approx(either(0.018, 0.002))


def unavailability(times, **keys):
    inputs = {"a": {"periodic_test": {"rate": 1e-6, "interval": 1000} | keys}}
    study = {"inputs": inputs, "model": {"kind": "fault-tree", "top": "a"}, "times": times}
    return fuzzyfw.load(study).run().runs[0].outputs


def test_the_failures_that_no_test_covers_add_up():
    (found,) = unavailability([5400], test_coverage={"triangular": [0.7, 0.9, 1]})
    expected = [-math.expm1(-1e-6 * (400 + missed * 5000)) for missed in (0, 0.3)]
    assert (found.bounds, found.support) == ("exact", pytest.approx(expected))


@pytest.mark.parametrize("repair_time", [10, 900])
def test_a_repair_time_agrees_with_the_chain_of_a_repair_rate_to_first_order(repair_time):
    times, first = [200, 305, 1299, 1310, 4700], {"first_test": 300}
    found = unavailability(times, repair_time=repair_time, **first)
    chain = unavailability(times, repair_rate=1 / repair_time, **first)
    assert [x.crisp for x in found] == pytest.approx([x.crisp for x in chain], rel=2e-3)
