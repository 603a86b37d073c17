"""`confidence` on records in which one outcome counts for much, and on chained beliefs."""

import math

import pytest

import fuzzyfw


def behind_barriers(records, **keys):
    """Return the result of a tree in which each record's event passes a barrier 1 time in 100."""
    inputs = {f"part{i}": record for i, record in enumerate(records)}
    inputs |= {f"barrier{i}": 0.01 for i in range(len(records))}
    top = ", ".join(f"and(part{i}, barrier{i})" for i in range(len(records)))
    model = {"kind": "fault-tree", "top": f"or({top})", "mttf": False}
    return fuzzyfw.load({"inputs": inputs, "model": model, **keys}).run(evaluator="confidence")


@pytest.mark.parametrize(("count", "trials"), [(3, 2), (8, 5), (20, 10)])
def test_the_upper_end_holds_a_risk_that_is_spread_over_records_without_failures(count, trials):
    each = 1 - 0.025 ** (1 / (count * trials))
    output = behind_barriers([{"failures": 0, "trials": trials}] * count).output()
    assert output.support[1] == pytest.approx(1 - (1 - 0.01 * each) ** count, rel=0.005)


def test_the_same_holds_for_rates_on_a_long_mission():
    each = 1 - math.sqrt(0.025)
    output = behind_barriers([{"failures": 0, "exposure": 1000}] * 2, times=[1000]).output()
    assert output.support[1] >= 0.995 * (1 - (1 - 0.01 * each) ** 2)


@pytest.mark.parametrize(("trials", "warned"), [(1, True), (2, True), (100, False)])
def test_many_records_of_few_trials_get_a_warning(trials, warned):
    result = behind_barriers([{"failures": 1, "trials": trials}] * 8)
    assert any("few trials" in warning for warning in result.runs[0].warnings) == warned
    assert result.output().bounds == ("approximate" if warned else "sampled")


@pytest.mark.parametrize(("inner", "warned"), [("monte-carlo", True), ("confidence", False)])
def test_a_chained_monte_carlo_result_gets_a_warning(inner, warned):
    record, model = {"failures": 1, "trials": 30}, {"kind": "fault-tree", "top": "or(a, b)"}
    first = fuzzyfw.load({"inputs": {"a": record, "b": record}, "model": model})
    inputs = {"a": first.run(evaluator=inner), "b": record}
    result = fuzzyfw.load({"inputs": inputs, "model": model}).run(evaluator="confidence")
    assert any("`monte-carlo` result" in warning for warning in result.runs[0].warnings) == warned
    assert result.output().bounds == ("approximate" if warned else "sampled")


@pytest.mark.parametrize(("kind", "gate"), [("fault-tree", "or"), ("blocks", "series")])
def test_records_of_few_trials_in_series_get_no_warning(kind, gate):
    inputs = {name: {"failures": 1, "trials": 3} for name in "abcdefgh"}
    model = {"kind": kind, "top": f"{gate}({', '.join(inputs)})"}
    result = fuzzyfw.load({"inputs": inputs, "model": model}).run(evaluator="confidence")
    assert result.output().bounds == "sampled"


@pytest.mark.parametrize(("count", "trials", "truth"), [(10, 10, 0.05), (5, 5, 0.2)])
def test_an_upper_end_that_misses_a_plausible_truth_gets_a_warning(count, trials, truth):
    total = count * trials
    chance_of_at_most_one = (1 - truth) ** total + total * truth * (1 - truth) ** (total - 1)
    assert chance_of_at_most_one > 0.025
    result = behind_barriers([{"failures": int(i == 0), "trials": trials} for i in range(count)])
    assert result.output().support[1] < 1 - (1 - 0.01 * truth) ** count
    assert any("few trials" in warning for warning in result.runs[0].warnings)
    assert result.output().bounds == "approximate"


def test_small_records_without_failures_need_no_warning():
    assert behind_barriers([{"failures": 0, "trials": 10}] * 10).output().bounds == "sampled"


@pytest.mark.parametrize("nested", [False, True])
def test_a_study_whose_only_records_are_pooled_is_told_so(nested):
    pool = {"estimates": [{"failures": 1, "trials": 30}, {"failures": 2, "trials": 50}]}
    inputs = {"pump": {"estimates": [pool, 0.04]} if nested else pool}
    study = fuzzyfw.load({"inputs": inputs, "model": {"kind": "fault-tree", "top": "pump"}})
    warnings = " ".join(study.run(evaluator="confidence").runs[0].warnings)
    assert "inside a pool" in warnings
    assert "no input has a record" not in warnings
