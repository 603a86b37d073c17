"""`fuzzyfw diff`, against closed forms. All figures are made up."""

import json
from pathlib import Path

import pytest

import fuzzyfw


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def diff(cli):
    def found(*studies):
        for name, study in zip("ab", studies, strict=False):
            Path(f"{name}.json").write_text(json.dumps(study))
        done = cli("diff", "a.json", "b.json", "--json")
        assert done.status == 0, done.err
        return json.loads(done.out)

    return found


def tree(top, methods=None, gates=None, **inputs):
    model = {"kind": "fault-tree", "top": top} | ({"gates": gates} if gates else {})
    return {"inputs": inputs, "model": model, "methods": methods}


def alone(found):
    return {change["key"]: change["alone"] for change in found["changes"]}


def test_the_bundled_revisions_as_studies_and_as_results(cli, configs):
    studies = [configs / f"tank-revision-{x}.yaml" for x in "ab"]
    found = json.loads(cli("diff", *studies, "--json", "--report", "diff.html").out)
    assert [*alone(found).items()][:3] == [
        ("inputs.sensor.failures", pytest.approx(1 - 0.99 * 0.998)),
        ("model.top", pytest.approx(1 - (1 - 0.005 * 0.05) * 0.998)),
        ("inputs.relief.value", pytest.approx(1 - 0.995 * 0.999)),
    ]
    assert found["changes"][1]["together_with"] == ["inputs.switch"]
    assert "inputs.sensor.failures" in Path("diff.html").read_text(encoding="utf-8")
    for name, study in zip("ab", studies, strict=True):
        Path(f"{name}.json").write_text(cli("run", study, "--json").out)
    assert json.loads(cli("diff", "a.json", "b.json", "--json").out)["changes"] == found["changes"]
    assert "+71.4%" in cli("diff", "a.json", studies[1]).out


def test_an_input_of_another_form_is_one_change(diff):
    found = diff(tree("a", a=0.1), tree("a", a={"failures": 1, "trials": 5}))
    assert alone(found) == {"inputs.a": 0.2}


def test_another_spelling_is_no_change(diff):
    before = tree("or(a,b)", a={"value": 0.1, "label": "A"}, b=0.2)
    after = tree("or( a, b )", {"shape": "triangular"}, b={"value": 0.2}, a=0.1)
    assert diff(before, after | {"labels": {"a": "A"}})["changes"] == []


def test_a_method_moves_the_value_but_not_the_crisp_result(diff):
    record = {"failures": 1, "trials": 5}
    after = tree("a", {"confidence": 0.8}, a=record)
    [change] = diff(tree("a", a=record), after)["changes"]
    assert (change["key"], change["alone"]) == ("methods.confidence", 0.2)
    assert change["alone_value"] == fuzzyfw.load(after).run().output().value


def test_a_new_gate_brings_its_inputs_and_a_removal_says_why_it_cannot_stand_alone(diff):
    before = tree("or(a, g)", gates={"g": "and(b, c)"}, a=0.1, b=0.2, c=0.3)
    after = tree("or(a, g)", gates={"g": "and(b, h)", "h": "or(d, a)"}, a=0.1, b=0.2, d=0.5)
    changes = {x["key"]: x for x in diff(before, after)["changes"]}
    assert changes["model.gates.g"]["alone"] == pytest.approx(1 - 0.9 * 0.9)
    assert changes["model.gates.g"]["together_with"] == ["model.gates.h", "inputs.d"]
    assert changes["inputs.c"]["alone"] is None
    assert "cannot be made alone" in changes["inputs.c"]["reason"]


def test_a_change_inside_a_chained_study_is_found(diff):
    results = []
    for value in (0.1, 0.3):
        Path("inner.json").write_text(json.dumps(tree("x", x=value)))
        study = fuzzyfw.load(tree("and(a, b)", a={"study": "inner.json"}, b=0.5))
        results.append(study.run().to_dict())
    Path("inner.json").unlink()
    assert alone(diff(*results)) == {'studies."inner.json".inputs.x': pytest.approx(0.15)}


def test_no_effect_is_given_where_it_cannot_be_computed(diff):
    before, after = (fuzzyfw.load(tree("a", a=x)).run().to_dict() for x in (0.1, 0.2))
    before["runs"][0]["outputs"][0]["crisp"] = 0.11
    assert alone(diff(before, after)) == {"inputs.a": None}
    del before["provenance"], before["study"]
    found = diff(before, after)
    assert alone(found) == {"inputs.a.crisp": None, "inputs.a.support": None}
    assert "early release" in found["warnings"][0]


def test_rule_bases_without_input_values_are_compared_too(cli):
    terms = {"low": {"triangular": [0, 0, 1]}, "high": {"triangular": [0, 1, 1]}}
    variables = {name: {"range": [0, 1], "terms": terms} for name in "xy"}
    for name, term in zip("ab", terms, strict=True):
        rules = ["if x is low then y is low", f"if x is high then y is {term}"]
        model = {"kind": "rules", "variables": variables, "rules": rules}
        Path(f"{name}.json").write_text(json.dumps({"model": model}))
    done = cli("diff", "a.json", "b.json", "--report", "diff.html")
    assert (done.status, "gives no output" in done.err) == (0, True)
    assert "…; if x is high then y is high" in Path("diff.html").read_text(encoding="utf-8")


def test_comparisons_are_paired_by_their_choices(diff):
    study = fuzzyfw.load(tree("a", a={"failures": 1, "trials": 5}))
    results = (study.compare(confidence=x).to_dict() for x in ([0.8, 0.9], [0.9, 0.8]))
    outputs = diff(*results)["outputs"]
    assert [x["before"] for x in outputs] == [x["after"] for x in outputs]
    assert len(outputs) == 2


@pytest.mark.parametrize("name", ["opinions", "fmea", "markov-repair", "chained", "bow-tie"])
def test_a_workbook_is_the_same_study(name, cli, configs):
    assert cli("examples", name, "--to", ".").status == 0
    assert cli("convert", f"{name}.yaml", "same.xlsx").status == 0
    assert json.loads(cli("diff", f"{name}.yaml", "same.xlsx", "--json").out)["changes"] == []


def test_an_effect_that_is_measured_at_another_time_says_so(diff):
    study = tree("a", a={"rate": 1e-4})
    found = diff(study | {"times": [1000]}, study | {"times": [2000]})
    assert alone(found) == {"times": pytest.approx(0.1812692469)}  # 1 - exp(-0.2)
    assert any("`alone` is probability at time 2000" in x for x in found["warnings"])


def test_the_report_breaks_long_keys_only_after_dots(cli, diff):
    name = "pressure_transmitter_of_the_separator"
    diff(*(tree(name, **{name: {"failures": x, "trials": 50}}) for x in (1, 2)))
    cli("diff", "a.json", "b.json", "--report", "d.html")
    assert f'<td class="key">inputs.<wbr>{name}.<wbr>failures</td>' in Path("d.html").read_text()


@pytest.mark.parametrize(("unit", "warned"), [("days", True), ("h", False)])
def test_another_unit_of_time_is_warned_of(diff, unit, warned):
    study = tree("a", a={"rate": "1e-4 per hour"}) | {"times": [10], "time_unit": "hours"}
    warnings = diff(study, study | {"time_unit": unit})["warnings"]
    assert any("counts time in hours and the second in" in x for x in warnings) == warned


def test_a_result_in_place_of_a_study_is_called_a_result(cli):
    Path("stored.json").write_text(fuzzyfw.load(tree("a", a=0.1)).run().to_json())
    Path("outer.json").write_text(json.dumps(tree("b", b={"study": "stored.json"})))
    for name in ("stored.json", "outer.json"):
        done = cli("run", name)
        assert done.status == 2
        assert "a stored result, not a study" in " ".join(done.err.split())
