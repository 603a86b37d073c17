"""The kind `assessment`. All figures are made up."""

import json
import pickle

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw
from fuzzyfw.host.assessments import TAKEN_NAMES
from fuzzyfw.plugin import Assessment, AssessmentResult, Table, option, warn
from fuzzyfw.study.settings import KEYS

TREE = {
    "inputs": {
        "a": {"triangular": [0.1, 0.2, 0.4]},
        "b": {"triangular": [0.01, 0.02, 0.06]},
        "c": 0.5,
    },
    "model": {"kind": "fault-tree", "top": "or(a, and(b, c))"},
}
VALVE = {
    "inputs": {"valve": {"failures": 2, "trials": 100}},
    "model": {"kind": "fault-tree", "top": "valve"},
}


class Limits(Assessment):
    """Whether one-sided confidence limits keep below given values."""

    name = "limits"
    each: list[dict[str, float]] = option([], "Each limit, with its confidence.")

    def assess(self, context):
        verdicts = []
        for limit in self.each:
            methods = {"evaluator": "confidence", "tails": [0, 1 - limit["confidence"]]}
            bound = context.rerun(methods).output().support[1]
            verdicts.append({"bound": np.float64(bound), "met": bound <= limit["at_most"]})
        warn("these are made up")
        tables = [
            Table("Limits", ["bound", "met"], [list(x.values()) for x in verdicts]),
            Table("Remarks", ["text"], [["<b>[red]=1"]]),
        ]
        return AssessmentResult(tables, f"{sum(x['met'] for x in verdicts)} met <i>.", verdicts)


def with_limits():
    limits = [{"at_most": 0.05, "confidence": 0.7}, {"at_most": 0.05, "confidence": 0.95}]
    return fuzzyfw.load(VALVE | {"limits": limits}, plugins=[Limits])


def test_it_reruns_the_study_and_adds_a_key_to_the_json():
    [run] = with_limits().run().to_dict()["runs"]
    bounds = [stats.beta.ppf(level, 3, 98) for level in (0.7, 0.95)]
    assert [x["bound"] for x in run["limits"]] == approx(bounds, rel=1e-4)
    assert [x["met"] for x in run["limits"]] == [True, False]
    assert run["warnings"][-1] == "these are made up"
    assert run["outputs"] == fuzzyfw.load(VALVE).run().to_dict()["runs"][0]["outputs"]


def test_a_rerun_keeps_the_other_choices_of_its_run():
    class Again(Assessment):
        name = "again"

        def assess(self, context):
            return AssessmentResult(data=context.rerun({"confidence": 0.5}).methods)

    study = fuzzyfw.load(VALVE | {"again": True}, plugins=[Again])
    [run] = study.run(shape="gaussian", estimator="wilson", levels=11).runs
    assert run.assessments["again"].data == run.methods | {"confidence": 0.5, "tails": [0.25] * 2}


def test_every_export_shows_it(tmp_path):
    from openpyxl import load_workbook

    result = with_limits().run()
    bound = result.runs[0].assessments["limits"].tables[0].rows[0][0]
    assert repr(result).splitlines()[2] == "1 met <i>."
    for page in (result.to_html(), result._repr_html_()):
        assert page.index("1 met &lt;i&gt;.") < page.index("<table")
        assert "<b>[red]" not in page
    for text in (repr(result), result.to_html(), result.to_latex("limits")):
        assert f"{bound:.6g}" in text
    assert result.to_csv("limits").splitlines()[:2] == ["bound,met", f"{bound},yes"]
    assert result.to_frame("limits.2")["text"].tolist() == ["<b>[red]=1"]
    result.to_xlsx(tmp_path / "out.xlsx")
    book = load_workbook(tmp_path / "out.xlsx")
    assert book["limits"]["A2"].value == approx(bound, rel=1e-14)
    assert book["Assessments"]["B2"].value == "1 met <i>."


def test_a_comparison_assesses_each_combination_and_a_calibration_none():
    result = with_limits().compare(**{"inputs.valve.failures": [0, 2]})
    frame = result.to_frame("limits")
    assert frame["inputs.valve.failures"].tolist() == [0, 0, 2, 2]
    assert frame["bound"][0] == approx(1 - 0.3**0.01, rel=1e-4)
    assert "With inputs.valve.failures 0: 2 met" in repr(result)
    assert not with_limits().calibrate(trials=5).runs[0].assessments


def test_sensitivity_has_the_closed_form():
    result = fuzzyfw.load(TREE | {"sensitivity": True}).run()
    frame = pickle.loads(pickle.dumps(result)).to_frame("sensitivity").set_index("input")
    assert list(frame.index) == ["a", "b"]
    assert frame.loc["a", ["lowest", "highest"]].tolist() == approx([0.109, 0.406])
    assert frame.loc["b", ["lowest", "highest"]].tolist() == approx([0.204, 0.224])


def test_sensitivity_says_when_it_has_nothing_to_vary():
    result = fuzzyfw.load(VALVE | {"inputs": {"valve": 0.1}, "sensitivity": True}).run()
    assert "no input is fuzzy" in result.warnings[0]
    assert "Sensitivity of" not in repr(result) + result.to_html()


def test_sensitivity_in_a_batch_is_that_of_a_single_run():
    study = fuzzyfw.load(VALVE | {"sensitivity": True})
    for run in study.compare(confidence=[0.8, 0.9], shape=["triangular", "pentagon"]).runs:
        [row] = run.assessments["sensitivity"].tables[0].rows
        assert row[3:5] == approx(run.output().support)


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        (True, np.exp([-0.3, -0.1])),
        ({"time": 10}, np.exp([-0.03, -0.01])),
        ("mttf", [1000 / 3, 1000]),
    ],
)
def test_sensitivity_takes_an_output_and_a_time(written, expected):
    inputs = {"a": {"rate": {"triangular": [1e-3, 2e-3, 3e-3]}}}
    keys = {"inputs": inputs, "model": {"kind": "blocks", "top": "a"}, "times": [10, 100]}
    [run] = fuzzyfw.load(keys | {"sensitivity": written}).run().runs
    assert run.assessments["sensitivity"].tables[0].rows[0][3:5] == approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("written", "words"),
    [("{outptu: a}", "outptu"), ("[1]", "sensitivity"), ("nothing", "unknown output 'nothing'")],
)
def test_a_fault_under_its_key_names_the_line(written, words, tmp_path):
    path = tmp_path / "study.yaml"
    lines = [f"{key}: {json.dumps(value)}" for key, value in TREE.items()]
    path.write_text("\n".join([*lines, f"sensitivity: {written}"]), encoding="utf-8")
    with pytest.raises(fuzzyfw.InputError, match=words) as caught:
        fuzzyfw.load(path).run()
    assert caught.value.place.line == 3


@pytest.mark.parametrize("suffix", ["yaml", "toml", "xlsx"])
@pytest.mark.parametrize("written", [True, {}, {"output": "probability"}, "probability"])
def test_it_survives_convert(suffix, written, cli, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(TREE | {"sensitivity": written}), encoding="utf-8")
    assert cli("convert", tmp_path / "a.json", tmp_path / f"b.{suffix}").status == 0
    assert "sensitivity" in fuzzyfw.load(tmp_path / f"b.{suffix}").run().runs[0].assessments


@pytest.mark.parametrize(
    "answer",
    [
        None,
        AssessmentResult(Table("t", ["a"], [[1]])),
        AssessmentResult([Table("t", ["a", "a"], [[1, 2]])]),
        AssessmentResult([Table("t", ["a", "b"], [[1]])]),
        AssessmentResult(data={"a": object()}),
    ],
)
def test_a_malformed_answer_is_blamed_on_the_plugin(answer):
    class Wrong(Assessment):
        name = "wrong"

        def assess(self, context):
            return answer

    with pytest.raises(fuzzyfw.PluginError, match="the assessment 'wrong'"):
        fuzzyfw.load(TREE | {"wrong": True}, plugins=[Wrong]).run()


def test_it_cannot_take_the_name_of_another_key():
    [run] = fuzzyfw.load(TREE).run(importance=True, cut_sets=1).to_dict()["runs"]
    assert {*KEYS, *run} <= TAKEN_NAMES

    class Usurper(Limits):
        name = "outputs"

    with pytest.warns(UserWarning, match="needs another name"):
        fuzzyfw.load(TREE, plugins=[Usurper])
