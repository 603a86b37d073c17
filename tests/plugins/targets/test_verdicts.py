"""Verdicts, bounds and advice, against closed forms."""

import json
import math

import pytest
from scipy import stats

import fuzzyfw


def study(inputs, top, *targets, kind="fault-tree", **keys):
    model = {"kind": kind, "top": top}
    return {"inputs": inputs, "model": model, "targets": list(targets), **keys}


def answer(*arguments, **keys):
    return fuzzyfw.load(study(*arguments, **keys)).run().to_dict()["runs"][0]["targets"][0]


def verdict_alone(inputs, top, target, **keys):
    written = study(inputs, top, **keys) | {"targets": {"require": [target], "advice": False}}
    return fuzzyfw.load(written).run().runs[0].limits[0].verdict


def rate(failures, exposure=1e5):
    return {"rate": {"failures": failures, "exposure": exposure}}


@pytest.mark.parametrize("level", [0.3, 0.5, 0.7, 0.99])
@pytest.mark.parametrize("own", [{"confidence": 0.5}, {"estimator": "wald", "tails": [0.01, 0.2]}])
def test_the_bound_is_one_sided_whatever_the_study_chose(level, own):
    record = {"a": {"failures": 2, "trials": 50}}
    upper, achieved = stats.beta.ppf(level, 3, 48), stats.beta.cdf(0.1, 3, 48)
    failing = answer(record, "a", {"at_most": 0.1, "confidence": level}, methods=own)
    working = answer(
        record, "a", {"at_least": 0.9, "confidence": level}, kind="blocks", methods=own
    )
    assert [failing["bound"], 1 - working["bound"]] == pytest.approx([upper, upper])
    for found in (failing, working):
        assert found["achieved_confidence"] == pytest.approx(achieved)
        assert found["verdict"] == ("met" if level < achieved else "undecided")


@pytest.mark.parametrize(
    ("inputs", "top"), [({"a": rate(3)}, "a"), ({"a": rate(1), "b": rate(2)}, "or(a, b)")]
)
def test_an_output_that_falls_takes_the_upper_limit_of_the_rate(inputs, top):
    target = {"output": "mttf", "at_least": 12000, "confidence": 0.9}
    found = answer(inputs, top, target, times=[10])
    assert found["bound"] == pytest.approx(1e5 / stats.gamma.ppf(0.9, 4), rel=0.01)
    assert found["achieved_confidence"] == pytest.approx(stats.gamma.cdf(1e5 / 12000, 4), abs=0.005)


@pytest.mark.parametrize("records", [{"a": rate(3), "b": 0}, {"a": rate(1), "b": rate(2)}])
def test_a_judgement_stays_at_its_unfavourable_end_at_every_level(records):
    inputs = records | {"guard": {"triangular": [0.1, 0.2, 0.5]}}
    target = {"at_most": 0.003, "confidence": 0.6}
    found = answer(inputs, "and(guard, or(a, b))", target, times=[100])
    assert found["bound"] == pytest.approx(
        -0.5 * math.expm1(-stats.gamma.ppf(0.6, 4) / 1e3), rel=0.01
    )
    needed = -math.log1p(-0.006) * 1e3
    assert found["achieved_confidence"] == pytest.approx(stats.gamma.cdf(needed, 4), abs=0.005)
    assert found["caveats"] == ["it rests on the judgement of guard"]


def test_a_bound_within_its_sampling_error_of_the_limit_is_undecided():
    inputs, few = {"a": rate(1), "b": rate(2)}, {"evaluator": {"name": "confidence", "draws": 256}}
    keys = {"times": [100], "methods": few}
    bound = answer(inputs, "or(a, b)", {"at_most": 1, "confidence": 0.9}, **keys)["bound"]
    found = answer(inputs, "or(a, b)", {"at_most": bound * 1.001, "confidence": 0.9}, **keys)
    assert (found["bound"], found["verdict"]) == (bound, "undecided")
    assert "sampling error" in found["caveats"][0]
    assert found["achieved_confidence"] < 0.9


def test_a_bound_that_is_not_exact_is_never_a_bare_met():
    inputs = {"a": {"triangular": [0.1, 0.2, 0.3]}, "b": {"triangular": [0.1, 0.2, 0.3]}}
    result = fuzzyfw.load(study(inputs, "and(a, b)", {"at_most": 0.5})).run(
        evaluator="weakest-t-norm"
    )
    assert "with reservations" in result.runs[0].assessments["targets"].headline
    assert any("not proved to be met" in warning for warning in result.warnings)


def test_monte_carlo_gives_the_percentile_of_a_lognormal_and_calls_it_a_belief():
    inputs, target = (
        {"a": {"value": 1e-3, "error_factor": 3}},
        {"at_most": 0.01, "confidence": 0.95},
    )
    found = answer(inputs, "a", target, methods={"evaluator": "monte-carlo"})
    assert found["bound"] == pytest.approx(3e-3, rel=0.01)
    assert "belief" in found["caveats"][0]


@pytest.mark.parametrize(
    ("target", "verdict", "possibility", "necessity"),
    [
        ({"at_most": 0.05}, "missed", 0, 0),
        ({"at_most": 0.15}, "undecided", 0.5, 0),
        ({"at_most": 0.35}, "undecided", 1, 0.75),
        ({"at_most": 0.4}, "met", 1, 1),
        ({"at_least": 0.1}, "met", 1, 1),
        ({"at_least": 0.125}, "undecided", 1, 0.75),
        ({"at_least": 0.3}, "undecided", 0.5, 0),
        ({"at_least": 0.5}, "missed", 0, 0),
    ],
)
def test_possibility_and_necessity_of_a_triangle(target, verdict, possibility, necessity):
    found = answer({"a": {"triangular": [0.1, 0.2, 0.4]}}, "a", target)
    assert found["verdict"] == verdict
    assert [found["possibility"], found["necessity"]] == pytest.approx([possibility, necessity])
    assert found["achieved_confidence"] is None


def test_a_limit_is_kept_at_equality_but_a_sil_is_not():
    inputs = {"a": 0.1, "b": 0.1}
    assert answer(inputs, "and(a, b)", {"at_most": 0.01})["verdict"] == "met"
    assert answer(inputs, "and(a, b)", {"sil": 2, "output": "probability"})["verdict"] == "missed"
    found = answer(inputs, "a", {"sil": 3, "mode": "high-demand", "output": "probability"})
    assert found["at_most"] == 1e-7


def test_a_time_and_a_limit_may_have_units():
    keys = {"times": ["1 year", "2 years"], "time_unit": "hours"}
    assert answer({"a": rate(1)}, "a", {"time": "1 year", "at_most": 0.5}, **keys)["time"] == 8760
    found = answer({"a": rate(1)}, "a", {"output": "mttf", "at_least": "2 years"}, **keys)
    assert found["at_least"] == 17520


@pytest.mark.parametrize("record", [{"failures": 1, "trials": 10}, {"successes": 9, "trials": 10}])
@pytest.mark.parametrize(
    ("kind", "limit"), [("fault-tree", {"at_most": 0.1}), ("blocks", {"at_least": 0.9})]
)
def test_the_trials_that_would_settle_it_are_the_fewest(record, kind, limit):
    fewest = next(n for n in range(10, 99) if stats.binom.cdf(1, n, 0.1) <= 0.05)
    found = answer({"a": record}, "a", limit | {"confidence": 0.95}, kind=kind)
    assert found["settled_by"] == [{"inputs": ["a"], "more": fewest - 10, "unit": "trials"}]


def test_a_verdict_on_a_prior_says_so_and_is_settled_by_more_exposure():
    record = {"failures": 1, "exposure": 1e5, "prior": {"gamma": [2, 1e-5]}}
    limit = 2e-5
    target = {"at_most": -math.expm1(-limit * 100), "confidence": 0.9}
    found = answer({"a": {"rate": record}}, "a", target, times=[100])
    assert found["achieved_confidence"] == pytest.approx(stats.gamma.cdf(limit * 2e5, 3))
    assert "prior" in found["caveats"][0]
    needed = stats.gamma.ppf(0.9, 3) / limit - 2e5
    assert needed <= found["settled_by"][0]["more"] < 1.01 * needed


def test_a_verdict_on_life_data_names_the_fit():
    inputs = {"a": {"weibull": {"failed": [90, 120, 160, 200, 230]}}}
    found = answer(inputs, "a", {"at_most": 0.99}, times=[50])
    assert any("fitted to a," in caveat for caveat in found["caveats"])


def test_the_advice_on_several_records_meets_the_target_when_it_is_followed():
    target = {"at_most": 0.005, "confidence": 0.9}
    found = answer({"a": rate(3), "b": rate(0, 1e6)}, "or(a, b)", target, times=[100])
    alone, together = found["settled_by"]
    assert (alone["inputs"], together["inputs"]) == (["a.rate"], ["a.rate", "b.rate"])
    for share, verdict in ((1, "met"), (0.8, "undecided")):
        inputs = {"a": rate(3, 1e5 + share * alone["more"]), "b": rate(0, 1e6)}
        assert verdict_alone(inputs, "or(a, b)", target, times=[100]) == verdict


@pytest.mark.parametrize("parts", [1, 2])
def test_met_at_90_percent_comes_at_most_one_time_in_ten_if_the_truth_just_misses(parts):
    """Every likely count of failures is tried and weighted, so there is no simulation error."""
    truth, share = 7e-5, 0.0
    target = {"at_most": -math.expm1(-truth * 100) * 0.999, "confidence": 0.9}
    for total in range(7):
        inputs = (
            {"a": rate(total // 2), "b": rate(total - total // 2)}
            if parts > 1
            else {"a": rate(total), "b": 0}
        )
        is_met = verdict_alone(inputs, "or(a, b)", target, times=[100]) == "met"
        share += is_met * stats.poisson.pmf(total, truth * 1e5)
    assert not is_met
    assert 0.05 < share <= 0.1


@pytest.mark.parametrize(
    ("target", "words"),
    [
        ({"confidence": 0.9}, "no limit"),
        ({"at_most": 0.2, "at_least": 0.1}, "one target for each"),
        ({"at_most": 0.2, "confidence": 90}, "Write 90%"),
        ({"at_least": 99.9}, "write 99.9%"),
        ({"at_most": 0.2, "time": 5}, "do not include 5"),
        ({"at_most": "soon"}, "not a number"),
        ({"sil": 2}, "pfd_avg"),
        ({"at_most": 0.2, "mode": "high-demand"}, "belongs to 'sil'"),
    ],
)
def test_a_faulty_target_is_refused_by_name(target, words):
    with pytest.raises(fuzzyfw.InputError, match=rf"targets\[0\].*{words}"):
        answer({"a": rate(1)}, "a", target, times=[100])


def test_one_target_needs_no_list_and_a_setting_reaches_a_listed_one():
    keys = study({"a": 0.1}, "a", {"at_most": 0.2})
    assert (
        fuzzyfw.load(keys | {"targets": {"at_most": 0.2}}).run().runs[0].limits[0].verdict == "met"
    )
    changed = fuzzyfw.load(keys, settings={"targets.0.at_most": 0.05})
    assert changed.run().runs[0].limits[0].verdict == "missed"


def test_the_verdict_leads_and_sets_the_exit_status(cli, configs):
    status, out, _ = cli("run", configs / "targets.yaml", "--require-targets")
    assert (status, out.splitlines()[2].split(":")[0]) == (3, "Target undecided")
    assert cli("run", configs / "confidence.yaml", "--require-targets").status == 2


@pytest.mark.parametrize(("kind", "axis"), [("membership", 0), ("time", 1)])
def test_the_limit_is_drawn(kind, axis):
    result = fuzzyfw.load(study({"a": rate(1)}, "a", {"at_most": 0.5}, times=[10, 100])).run()
    lines = result.plot(kind).axes[0].lines
    assert any(list(line.get_data()[axis]) == [0.5, 0.5] for line in lines)


def test_a_sheet_of_targets_is_read_and_survives_a_conversion(cli, tmp_path):
    (tmp_path / "targets.csv").write_text(
        "Output,Time (years),Limit,At least,Confidence (%)\n"
        "probability,1,<= 0.5,,90\nmttf,,,2 years,\n"
    )
    (tmp_path / "study.yaml").write_text(
        "{inputs: {a: {rate: {failures: 1, exposure: 1e5}}}, model: {kind: fault-tree, top: a},\n"
        " time_unit: hours, times: [8760, 9000], data: targets.csv}"
    )
    assert cli("convert", tmp_path / "study.yaml", tmp_path / "study.xlsx").status == 0
    for name in ("study.yaml", "study.xlsx"):
        first, second = fuzzyfw.load(tmp_path / name).run().to_dict()["runs"][0]["targets"]
        assert (first["time"], first["at_most"], first["confidence"]) == (8760, 0.5, 0.9)
        assert (second["name"], second["at_least"]) == ("mttf", 17520)


@pytest.mark.parametrize("top", ["a", "or(a, b)"])
@pytest.mark.parametrize("source", ["inner.json", "middle.json"])
def test_another_study_supports_no_level_above_its_own(tmp_path, top, source):
    def found(level, inner_confidence):
        for name, a, confidence in (
            ("inner.json", {"failures": 2, "trials": 100}, inner_confidence),
            ("middle.json", {"study": "inner.json"}, 0.9999),
        ):
            keys = {"inputs": {"a": a}, "model": {"kind": "fault-tree", "top": "a"}}
            (tmp_path / name).write_text(json.dumps(keys | {"methods": {"confidence": confidence}}))
        inputs = {"a": {"study": str(tmp_path / source)}, "b": {"failures": 0, "trials": 10**6}}
        return answer(inputs, top, {"at_most": 0.075, "confidence": level})

    assert stats.beta.ppf(0.975, 3, 98) < 0.075 < stats.beta.ppf(0.999, 3, 98)
    assert found(0.975, 0.95)["verdict"] == "met"
    too_high = found(0.999, 0.95)
    assert too_high["verdict"] == "undecided"
    assert too_high["achieved_confidence"] == (None if top == "a" else 0.975)
    assert found(0.999, 0.998)["bound"] == pytest.approx(stats.beta.ppf(0.999, 3, 98), rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "words"), [({"output": "probabilty"}, "unknown output"), ({"time": 5}, "include 5")]
)
def test_check_finds_a_fault_in_any_target(keys, words):
    inputs, sound = {"a": rate(1), "b": rate(2)}, {"at_most": 0.1, "confidence": 0.9}
    assert fuzzyfw.load(study(inputs, "or(a, b)", sound, times=[10])).check() == []
    with pytest.raises(fuzzyfw.InputError, match=words):
        fuzzyfw.load(study(inputs, "or(a, b)", sound, sound | keys, times=[10])).check()


def test_the_confidence_achieved_holds_a_judgement_at_its_worst():
    inputs = {"a": rate(1), "b": rate(2), "c": {"triangular": [0.001, 0.002, 0.02]}}
    found = answer(inputs, "or(a, b, c)", {"at_most": 0.09, "confidence": 0.8}, times=[1000])
    exact = stats.gamma.cdf(-100 * math.log(0.91 / 0.98), 4)
    assert found["achieved_confidence"] == pytest.approx(exact, abs=0.003)
