"""`solve`, against closed forms."""

import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import fuzzyfw
from fuzzyfw.compare.solving.search import Search, Trial


def load(inputs, top, *targets, kind="fault-tree", **keys):
    model = {"kind": kind, "top": top}
    return fuzzyfw.load({"inputs": inputs, "model": model, "targets": list(targets), **keys})


@pytest.mark.parametrize("reliability", [0.9, 0.99, 0.999, 0.99999])
@pytest.mark.parametrize("record", [{"failures": 0, "trials": 5}, {"successes": 5, "trials": 5}])
def test_the_success_run_is_the_fewest_whole_trials(reliability, record):
    study = load({"a": record}, "a", {"at_least": reliability, "confidence": 0.95}, kind="blocks")
    found = study.solve("inputs.a.trials")
    assert found.value == math.ceil(math.log(0.05) / math.log(reliability))
    assert (type(found.value), found.side, found.outcome) == (int, "at_least", "found")
    assert found.runs <= 20


def test_the_failures_that_may_be_allowed():
    study = load({"a": {"failures": 0, "trials": 200}}, "a", {"at_most": 0.1, "confidence": 0.9})
    most = max(x for x in range(40) if stats.binom.cdf(x, 200, 0.1) <= 0.1)
    assert study.solve("inputs.a.failures").value == most


@pytest.mark.parametrize("written", [1e-9, 1e-3, "250 FIT", {"failures": 1, "exposure": 1e4}])
@pytest.mark.parametrize("between", [None, (0, 1)])
def test_the_worst_rate_is_rounded_to_the_side_that_meets_the_target(written, between):
    study = load({"a": {"rate": written}}, "a", {"at_most": 0.01}, times=[1000], time_unit="hours")
    found, exact = study.solve("inputs.a.rate", between=between), -math.log(0.99) / 1000
    assert exact * (1 - 1e-4) < found.value <= exact
    assert found.result.runs[0].limits[0].verdict == "met"
    assert found.runs <= 20


def test_a_value_close_to_the_edge_of_what_is_allowed_is_found():
    study = load({"a": 0.3, "b": 0.99999}, "series(a, b)", {"at_least": 0.9999}, kind="blocks")
    assert 1 - study.solve("inputs.a").value == pytest.approx(1 - 0.9999 / 0.99999, rel=1e-3)


def test_it_says_if_no_value_or_every_value_meets_the_targets():
    for limit, outcome in ((0.05, "none"), (1, "all")):
        found = load({"a": 0.02, "b": 0.1}, "or(a, b)", {"at_most": limit}).solve("inputs.a")
        assert (found.value, found.outcome) == (None, outcome)


def test_a_narrow_window_is_found_and_called_not_monotone():
    found = load({"a": 0.001}, "a", {"at_least": 0.03}, {"at_most": 0.04}).solve("inputs.a")
    assert (found.outcome, found.value) == ("not-monotone", 0.03)
    assert "from 0.03 to 0.04" in found.sentence


@given(st.floats(-8, 8), st.floats(0.2, 5), st.booleans())
def test_the_search_brackets_the_root_of_any_power(exponent, power, rises):
    root, sign = 10**exponent, 1 if rises else -1

    def test(value):
        margin = sign * math.log((1 + (value / root) ** power) / 2)
        return Trial(margin >= 0, margin)

    search = Search(test, whole=False)
    search.scan_around(1.0)
    [(met, unmet)] = search.crossings()
    assert test(met).met
    assert not test(unmet).met
    assert met == pytest.approx(root, rel=2e-4)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["inputs.pump.rate.exposur"], "Did you mean 'exposure'"),
        (["inputs.pump"], "inputs.pump.rate"),
        (["model.top"], "not a number"),
        (["inputs.valve.trials", "--between", "5"], "two different"),
        (["inputs.valve.trials", "--between", "-9,-1"], "at least 1"),
    ],
)
def test_a_faulty_question_is_refused(cli, configs, arguments, words):
    status, _, err = cli("solve", configs / "targets.yaml", "--for", *arguments)
    assert status == 2
    assert words in err


def test_the_command_gives_null_and_status_3_without_a_solution(cli, configs):
    arguments = ("--for", "inputs.valve.trials", "--between", "10,20", "--json")
    status, out, _ = cli("solve", configs / "targets.yaml", *arguments)
    assert (status, json.loads(out)["solution"]["value"]) == (3, None)


def test_a_second_crossing_below_1_is_seen():
    found = load({"a": 0.4, "b": "a"}, "and(a, not(b))", {"at_most": 0.16}).solve("inputs.a")
    assert (found.outcome, found.value) == ("not-monotone", 0.2)
    assert "from 0.8 to 1" in found.sentence
