"""A stored result opens whole, and gives the same exports as the live one."""

import copy
import json
import os
import re
import time

import numpy as np
import pytest
from openpyxl import load_workbook

import fuzzyfw
from fuzzyfw import InputError

PARTS = {
    "a": {"failures": 2, "trials": 50, "source": "Log <1>"},
    "b": {"value": 0.1, "spread": 0.2},
}
TREE = {"inputs": PARTS, "model": {"kind": "fault-tree", "top": "or(a, b)"}}
BARE = """<opsa-mef><define-fault-tree name="t"><define-gate name="top"><or><basic-event name="a"/>
<basic-event name="b"/></or></define-gate></define-fault-tree></opsa-mef>"""
SAMPLED = {"evaluator": "monte-carlo"}
LIFE = {"inputs": {"a": {"rate": {"triangular": [0, 1e-3, 2e-3]}}}, "times": [0, 10]}
SHAPES = {
    "importance": lambda _: fuzzyfw.load(TREE).run(importance=True, cut_sets=3),
    "two layers": lambda _: fuzzyfw.load(TREE).run(shape="vague"),
    "sampled": lambda _: fuzzyfw.load(TREE).run(**SAMPLED),
    "infinite": lambda _: fuzzyfw.load(LIFE | {"model": {"kind": "blocks", "top": "a"}}).run(),
    "only cut sets": lambda _: fuzzyfw.load("bare.xml").run(cut_sets=2),
    "assessed": lambda _: fuzzyfw.load(TREE | {"targets": {"at_most": 0.2}}).run(),
    "compared": lambda _: fuzzyfw.load(TREE).compare(estimator=["wilson", "student-t", "wald"]),
    "swept": lambda _: fuzzyfw.load(TREE).compare(**{"inputs.b.value": [0.1, 0.2]}),
    "calibrated": lambda _: fuzzyfw.load(TREE).calibrate(trials=50, confidence=[0.9, 0.95]),
    "ranked": lambda configs: fuzzyfw.load(configs / "fmea.yaml").run(),
    "rules": lambda configs: fuzzyfw.load(configs / "type-2.yaml").run(),
    "sequences": lambda configs: fuzzyfw.load(configs / "bow-tie.yaml").run(),
    "from a table": lambda configs: fuzzyfw.load(configs / "spreadsheet.yaml").run(),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.xml").write_text(BARE)


def reopened(data, folder):
    (folder / "result.json").write_text(json.dumps(data))
    return fuzzyfw.open_result(folder / "result.json")


def figures_rounded(text):
    return re.sub(r"\d+\.\d{10,}", lambda found: f"{float(found[0]):.9g}", text)


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_of_result_gives_the_same_exports(shape, configs, tmp_path):
    live = SHAPES[shape](configs)
    again = reopened(live.to_dict(), tmp_path)
    assert again.to_json() == live.to_json()
    assert repr(again) == repr(live)
    assert again.to_latex() == live.to_latex()
    for table in ("outputs", "inputs", "alpha_cuts"):
        assert figures_rounded(again.to_csv(table)) == figures_rounded(live.to_csv(table))
    for name in live.runs[0].assessments:
        assert again.to_csv(name) == live.to_csv(name)


@pytest.mark.parametrize("shape", ["only cut sets", "assessed"])
def test_a_report_says_what_it_leaves_out(shape, configs, tmp_path):
    assert "from a stored result" in reopened(SHAPES[shape](configs).to_dict(), tmp_path).to_html()


def test_unknown_keys_and_assessments_survive(tmp_path):
    data = fuzzyfw.load(TREE).run().to_dict() | {"later": {"x": [1]}}
    table = {"title": "Costs", "columns": ["what", "euros"], "rows": [["a", 3]]}
    run = data["runs"][0]
    run["outputs"][0]["later"] = 1
    run |= {"cost": {"total": 3}, "assessments": [{"name": "cost", "tables": [table], "new": 0}]}
    again = reopened(data, tmp_path)
    assert again.to_dict() == data
    assert again.runs[0].assessments["cost"].data == {"total": 3}
    assert again.to_csv("cost") == "what,euros\na,3\n"


def test_a_sampled_result_chains_as_its_distribution(tmp_path):
    def outer(result):
        inputs = {"x": result, "y": {"value": 0.1, "error_factor": 2}}
        return fuzzyfw.load({"inputs": inputs, "model": {"kind": "fault-tree", "top": "and(x, y)"}})

    live = fuzzyfw.load(TREE).run(**SAMPLED)
    data = live.to_dict()
    expected = outer(live).run(**SAMPLED).output().support
    assert outer(reopened(data, tmp_path)).run(**SAMPLED).output().support == expected
    del data["provenance"], data["runs"][0]["outputs"][0]["quantiles"]
    assert "without its distribution" in " ".join(outer(reopened(data, tmp_path)).run().warnings)


def test_curved_flanks_are_marked_as_approximate_between_the_levels(tmp_path):
    live = fuzzyfw.load(TREE).run()
    output = reopened(live.to_dict(), tmp_path).output()
    assert (output.bounds, output.number.cuts.bounds) == ("exact", "approximate")
    assert np.allclose(output.number.cut(0.505), live.output().number.cut(0.505), rtol=1e-4)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (b"PK\x03\x04\x00\xff", "not a JSON result"),
        (b'{"a": 1}', "not a result of fuzzyfw"),
        (b'{"model": {}}', "a study, not a result"),
        (b'{"format": 2, "runs": 0}', "Upgrade"),
        (b'{"format": 1, "runs": [', "cut short"),
        (b"[" * 100_000, "damaged"),
        (b'{"format": 1, "title": "", "runs": [{"inputs": [3]}]}', "runs.0.inputs.0: 3 is not"),
    ],
    ids=range(8),
)
def test_another_file_gets_a_clear_message(content, words, tmp_path):
    (tmp_path / "x.json").write_bytes(content)
    with pytest.raises(InputError, match=f"x.json.*{words}"):
        fuzzyfw.open_result(tmp_path / "x.json")


def test_what_powershell_redirects_opens(tmp_path):
    text = fuzzyfw.load(TREE).run().to_json()
    (tmp_path / "x.json").write_text(text, encoding="utf-16")
    assert fuzzyfw.open_result(tmp_path / "x.json").to_json() == text


def places_in(data, path=()):
    items = data.items() if isinstance(data, dict) else enumerate(data[:1])
    for key, item in items:
        yield (*path, key)
        if isinstance(item, dict | list) and key != "study":
            yield from places_in(item, (*path, key))


def test_damage_anywhere_is_the_fault_of_the_file(cli, tmp_path):
    good = fuzzyfw.load(TREE).run(importance=True, cut_sets=1, levels=2).to_dict()
    statuses = set()
    for number, (*above, key) in enumerate(places_in(good)):
        holder = data = copy.deepcopy(good)
        for step in above:
            holder = holder[step]
        holder[key] = ["text", [], None, {"x": 1}, -1][number % 5]
        (tmp_path / "x.json").write_text(json.dumps(data))
        statuses.add(cli("show", tmp_path / "x.json", "--csv").status)
    assert statuses == {0, 2}


def test_the_workbook_holds_the_evidence_and_the_provenance(cli, configs, tmp_path):
    study = configs / "tank-revision-b.yaml"
    (tmp_path / "b.json").write_text(cli("run", study, "--json").out)
    assert cli("show", tmp_path / "b.json", "--xlsx", tmp_path / "b.xlsx").status == 0
    sheets = {sheet.title: list(sheet.values) for sheet in load_workbook(tmp_path / "b.xlsx")}
    assert sheets["Evidence"][1][:3] == (
        "sensor",
        "{failures: 4, trials: 400}",
        "Proof-test log of the first year",
    )
    assert ("revision", "B") in sheets["Document"]
    assert sheets["Assumptions"][1] == (1, "The bypass is locked shut.")
    assert sheets["Provenance"][-1][:2] == ("SHA-256", str(study))


def test_a_file_edited_after_loading_gets_no_digest(tmp_path):
    (tmp_path / "s.json").write_text(json.dumps(TREE))
    result = fuzzyfw.load(tmp_path / "s.json").run()
    (tmp_path / "s.json").write_text("{}")
    os.utime(tmp_path / "s.json", ns=(time.time_ns(),) * 2)
    assert result.to_dict()["provenance"]["files"][0]["sha256"] is None


def test_the_copy_of_a_chained_study_runs_alone(configs, tmp_path):
    live = fuzzyfw.load(configs / "chained.yaml").run()
    data = live.to_dict()
    assert len(data["provenance"]["files"]) > 1
    (tmp_path / "study.json").write_text(json.dumps(data["study"]))
    assert fuzzyfw.load(tmp_path / "study.json").run().to_dict()["runs"] == data["runs"]
