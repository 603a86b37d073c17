import json
import math

import pytest

import fuzzyfw
from fuzzyfw.files.documents import read_document
from tests.plugins.rule_formats.samples import FLL

TREE = """\
title: Pumps
times: [100]
inputs:
  pump: {failures: 2, trials: 50, label: Main pump}
  valve: {triangular: [0.01, 0.02, 0.04]}
  wear: 1e-4
  motor: {rate: wear}
  seal: {weibull: {scale: {value: 900, spread: 10%}, shape: 2}}
model: {kind: fault-tree, top: top, gates: {top: "or(and(pump, valve), motor, seal)"}}
"""

PLUGIN = '''\
from fuzzyfw.plugin import Format, hookimpl, option

class Names(Format):
    """The inputs' names."""
    name = "names"
    suffixes = (".names",)
    between: str = option(" ", "What stands between two names.")

    def read(self, files, times):
        raise NotImplementedError

    def write(self, study):
        return self.between.join(study["inputs"]) if self.between else None

@hookimpl
def fuzzyfw_formats():
    return [Names]
'''


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in {"tree.yaml": TREE, "fan.fll": FLL, "names.py": PLUGIN}.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def top_of(cli, *arguments):
    return json.loads(cli("run", *arguments, "--json").out)["runs"][0]["outputs"][0]


def test_a_study_keeps_every_key_in_every_syntax(cli, folder):
    for source, target in [("tree.yaml", "a.toml"), ("a.toml", "b.json"), ("b.json", "c.yml")]:
        assert cli("convert", source, target) == (0, "", "")
    assert read_document(folder / "c.yml").data == read_document(folder / "tree.yaml").data


def test_a_study_elsewhere_takes_in_its_tables_and_still_finds_other_studies(cli, folder):
    (folder / "parts.csv").write_text("name,value\nfuse,0.25\n")
    (folder / "whole.yaml").write_text(
        "data: parts.csv\ninputs: {pumps: {study: tree.yaml}}\n"
        "model: {kind: fault-tree, top: top, gates: {top: 'and(fuse, pumps)'}}\n"
    )
    (folder / "out").mkdir()
    assert cli("convert", "whole.yaml", "out/whole.json").status == 0
    expected = top_of(cli, "whole.yaml")
    (folder / "parts.csv").unlink()
    assert top_of(cli, "out/whole.json") == expected


def test_evidence_is_reduced_for_open_psa_and_that_is_told(cli):
    outcome = cli("convert", "tree.yaml", "tree.xml")
    assert "reduced to a best estimate and an interval: pump, valve" in outcome.err
    crisp = top_of(cli, "tree.xml", "--set", "times=[100]")["crisp"]
    assert crisp == pytest.approx(top_of(cli, "tree.yaml")["crisp"], rel=1e-12)


def test_settings_reach_the_file_and_what_is_left_out_is_told(cli, folder):
    changes = ["--set", "methods.defuzzifier=bisector", "--set", "inputs.heat=3"]
    outcome = cli("convert", "fan.fll", "b.fll", *changes)
    assert "defuzzifier: Bisector" in (folder / "b.fll").read_text()
    assert "so it lacks: inputs" in outcome.err
    assert fuzzyfw.load("b.fll").title == "fan"


def test_the_format_of_a_plugin_is_written_with_its_options(cli, folder):
    command = ("convert", "tree.yaml", "a.names", "--plugin", "names.py", "--option")
    assert cli(*command, "between=+").status == 0
    assert (folder / "a.names").read_text() == "pump+valve+wear+motor+seal"
    outcome = cli(*command, "between=''")
    assert outcome.status == 1
    assert "the format 'names'" in outcome.err


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["tree.yaml", "old.fis"], "cannot hold a model of the kind 'fault-tree'"),
        (["fan.fll", "old.xml"], "rules"),
        (["fan.fll", "old.txt"], ".fcl, .fis, .fll"),
        (["fan.fll", "./fan.fll"], "also being read"),
        (["fan.fll", "old.fcl", "--option", "dialect=iec"], "jfuzzylogic"),
        (["fan.fll", "old.fcl", "--option", "dialekt=x"], "Did you mean 'dialect'?"),
        (["fan.fll", "old.yaml", "--option", "dialect=x"], "no option 'dialect'"),
        (["fan.fll", "old.yaml", "--set", "methods.defuzzifier=centroyd"], "'centroid'"),
        (["none.fll", "old.yaml"], "no such file"),
    ],
)
def test_a_refusal_leaves_the_target_as_it_was(cli, folder, arguments, words):
    (folder / arguments[1]).write_text(FLL)
    outcome = cli("convert", *arguments)
    assert outcome.status == 2
    assert words in outcome.err
    assert (folder / arguments[1]).read_text() == FLL


LOSSY = '''\
import json
from fuzzyfw.plugin import Document, Format, hookimpl, option

class Lossy(Format):
    """A study's keys as JSON, with one piece of text replaced."""
    name = "lossy"
    suffixes = (".lossy",)
    old: str = option("", "The text to replace.")
    new: str = option("", "What takes its place.")

    def read(self, files, times):
        return Document(json.loads(files[0].read_text()))

    def write(self, study):
        return json.dumps(study).replace(self.old, self.new)

@hookimpl
def fuzzyfw_formats():
    return [Lossy]
'''


@pytest.mark.parametrize(
    ("source", "old", "new", "words"),
    [
        ("tree.yaml", "motor, seal", "motor", "'probability' at time 100 is 0.0228"),
        ("tree.yaml", "900", "901", "would change the answer"),
        ("tree.yaml", "seal)", "steal)", "could not be read back"),
        ("fan.fll", "centroid", "bisector", "'speed' at heat = "),
    ],
)
def test_a_file_that_changes_the_answer_is_not_written(cli, folder, source, old, new, words):
    (folder / "lossy.py").write_text(LOSSY)
    command = ("convert", source, "a.lossy", "--plugin", "lossy.py")
    outcome = cli(*command, "--option", f"old='{old}'", "--option", f"new='{new}'")
    assert outcome.status == 2
    assert words in outcome.err
    assert not (folder / "a.lossy").exists()
    faithful = cli(*command)
    assert (faithful.status, "not checked" in faithful.err) == (0, False)


def test_a_check_that_cannot_be_made_is_told(cli):
    outcome = cli("convert", "tree.yaml", "a.names", "--plugin", "names.py")
    assert "a.names was not checked" in outcome.err


@pytest.mark.parametrize("suffix", ["toml", "xlsx", "xml", "dft", "fis", "fcl", "fll"])
def test_every_example_is_written_faithfully_or_refused_by_the_format(cli, configs, suffix):
    written = 0
    for source in (x for kind in ("yaml", "xml", "dft") for x in configs.glob(f"*.{kind}")):
        outcome = cli("convert", source, f"{source.name}.{suffix}")
        assert outcome.status in (0, 2), outcome.err
        assert "read back" not in outcome.err
        assert "not checked" not in outcome.err
        written += outcome.status == 0
    assert written


def converted(cli, folder, study, suffix):
    """The outcome of converting a study, and the crisp outputs of the file at the same times."""
    (folder / "in.json").write_text(json.dumps(study))
    outcome = cli("convert", "in.json", f"out.{suffix}")
    if outcome.status:
        return outcome, None
    again = fuzzyfw.load({"model": {"file": f"out.{suffix}"}, "times": study.get("times")})
    return outcome, {x.name: x.crisp for x in again.run().runs[0].outputs}


@pytest.mark.parametrize(
    ("life", "expected"),
    [
        ({"weibull": {"scale": 100, "shape": 2, "share": 0.1}}, 0.0632120559),
        ({"exponential": {"rate": 0.01, "share": 0.1}}, 0.0632120559),
        ({"tabulated": {"100": 0.2, "share": 0.5}}, 0.1),
    ],
)
def test_a_share_is_kept_by_open_psa_and_refused_by_galileo(cli, folder, life, expected):
    study = {"inputs": {"a": life}, "model": {"kind": "fault-tree", "top": "a"}, "times": [100]}
    assert converted(cli, folder, study, "xml")[1] == pytest.approx({"probability": expected})
    assert "share" in converted(cli, folder, study, "dft")[0].err
    assert not (folder / "out.dft").exists()


@pytest.mark.parametrize(("top", "more"), [("t", {"probability": 0.28}), (None, {})])
def test_an_event_tree_keeps_its_top_and_names_the_gates_left_out(cli, folder, top, more):
    gates = {"t": "or(a, b)", "g": "and(t, c)", "idle": "and(a, c)"}
    model = {"kind": "event-tree", "top": top, "gates": gates, "branches": ["g"]}
    model["sequences"] = {"fire risk": ["yes"]}
    study = {"inputs": {"a": 0.1, "b": 0.2, "c": 0.3}, "model": model}
    outcome, found = converted(cli, folder, study, "xml")
    assert found == pytest.approx({"fire_risk": 0.084, **more})
    assert "no output depends on: idle" in outcome.err


def test_galileo_keeps_an_outside_spare_gate_and_avoids_signs_that_storm_refuses(cli, folder):
    inputs = {"e (A)": {"rate": 1}, "e [A]": {"rate": 4}, "s+": {"rate": 2}}
    gates = {"west": 'spare("e [A]", "s+")'}
    model = {"kind": "dynamic-fault-tree", "top": 'spare("e (A)", "s+")', "gates": gates}
    _, found = converted(cli, folder, {"inputs": inputs, "model": model}, "dft")
    assert found == pytest.approx({"mttf": 1.1})
    assert set("()[]+").isdisjoint((folder / "out.dft").read_text())


@pytest.mark.parametrize("suffix", ["fis", "fcl", "fll"])
def test_rules_that_conclude_equal_values_stay_merged(cli, folder, suffix):
    terms = {"a": {"constant": 10}, "b": {"constant": 10}, "c": {"constant": 90}}
    variables = {
        "x": {"range": [0, 2], "terms": {"mid": {"triangular": [0, 1, 2]}}},
        "y": {"terms": terms, "aggregation": "max", "merge": "value"},
    }
    rules = [f"if x is mid then y is {term}" for term in terms]
    study = {"model": {"kind": "rules", "variables": variables, "rules": rules}}
    (folder / "in.json").write_text(json.dumps(study))
    assert cli("convert", "in.json", f"out.{suffix}").status == 0
    assert top_of(cli, f"out.{suffix}", "--set", "inputs.x=1")["crisp"] == pytest.approx(50)


def test_an_evaluator_that_the_file_lacks_is_told_and_is_no_difference(cli):
    outcome = cli("convert", "tree.yaml", "a.xml", "--set", "methods.evaluator=rare-event")
    assert outcome.status == 0
    assert "does not hold the evaluator 'rare-event'" in outcome.err


def test_bounds_past_the_node_limit_are_no_difference(cli, folder):
    names = [f"e{i}" for i in range(14)]
    terms = [f"and(e{i}, e{(3 * i + 1) % 14}, e{(5 * i + 2) % 14})" for i in range(14)]
    model = {"kind": "fault-tree", "top": f"or({', '.join(terms)})", "node_limit": 12}
    study = {"inputs": dict.fromkeys(names, 0.2), "model": model}
    outcome, found = converted(cli, folder, study, "xml")
    lower, upper = fuzzyfw.load(study).run().output().support
    assert "not checked" not in outcome.err
    assert lower < found["probability"] < upper


@pytest.mark.parametrize("times", ["", "times: [500]", "times: {from: 0, to: 500, step: 250}"])
def test_galileo_tells_that_it_leaves_out_the_times(cli, folder, times):
    (folder / "spare.yaml").write_text(
        "inputs: {a: {rate: 0.001}, b: {rate: 0.001}}\n"
        f"model: {{kind: dynamic-fault-tree, top: 'spare(a, b)'}}\n{times}"
    )
    outcome = cli("convert", "spare.yaml", "spare.dft")
    assert outcome.status == 0
    assert ("does not hold the study's `times`" in outcome.err) == bool(times)


def test_a_lost_average_is_not_compared_with_another_output(cli, folder):
    (folder / "mean.yaml").write_text(
        "inputs: {a: {rate: 0.0002}}\nmodel: {kind: blocks, top: a, average: true}\ntimes: [500]"
    )
    outcome = cli("convert", "mean.yaml", "mean.xml")
    assert outcome.status == 0
    assert "model.average=true" in outcome.err
    average = top_of(cli, "mean.xml", "--set", "times=[500]", "--set", "model.average=true")
    assert average["crisp"] == pytest.approx(1 - (1 - math.exp(-0.1)) / 0.1)
