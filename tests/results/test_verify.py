"""`fuzzyfw verify`, also of results whose command was tampered with. No test makes a connection."""

import json
import socket
from pathlib import Path

import pytest

import fuzzyfw

STUDY = """
assumptions: [It is dry.]
inputs: {a: {failures: 2, trials: 50, source: Log}, b: {study: inner.yaml}}
model: {kind: fault-tree, top: "or(a, b)"}
"""
INNER = "{inputs: {c: 0.1}, model: {kind: fault-tree, top: c}}"
PLUGIN = """
from pathlib import Path
from fuzzyfw.plugin import Defuzzifier

Path("loaded").touch()


class Lowest(Defuzzifier):
    '''The lower end of the support.'''

    name = "lowest"

    def of_cuts(self, cuts):
        return cuts.support[0]
"""
COMPARE = "compare s.yaml --vary shape=triangular,pentagon"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    def refuse(*_):
        pytest.fail("a connection was attempted")

    monkeypatch.setattr(socket.socket, "connect", refuse)
    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.chdir(tmp_path)
    for name, text in {"s.yaml": STUDY, "inner.yaml": INNER, "mine.py": PLUGIN}.items():
        Path(name).write_text(text)


@pytest.fixture
def store(cli):
    def stored(command="run s.yaml", claimed=None, edit=lambda _: None):
        data = json.loads(cli(*command.split(), "--json").out)
        data["provenance"]["command"] = claimed or data["provenance"]["command"]
        edit(data)
        Path("r.json").write_text(json.dumps(data))

    return stored


@pytest.mark.parametrize(
    "command",
    [
        "run s.yaml --importance --cut-sets 2 --spread 10% --set inputs.a.trials=60",
        COMPARE + " --vary inputs.a.failures=1,2",
        "calibrate s.yaml --trials 40 --seed 3",
    ],
)
def test_each_command_is_verified(command, store, cli):
    store(command)
    assert cli("verify", "r.json").status == 0


def test_baselines_and_observations_are_reopened_and_verified(store, cli):
    terms = {"low": {"triangular": [0, 0, 1]}, "high": {"triangular": [0, 1, 1]}}
    variables = {name: {"range": [0, 1], "terms": terms} for name in "xy"}
    rules = [f"if x is {term} then y is {term}" for term in terms]
    model = {"kind": "rules", "variables": variables, "rules": rules}
    Path("rules.json").write_text(json.dumps({"model": model}))
    Path("seen.csv").write_text("x,y\n0.1,0.3\n0.8,0.6\n")
    for command in (
        "compare s.yaml --vary inputs.a.failures=1,2 --against 1",
        "compare rules.json --observations seen.csv --vary defuzzifier=centroid,bisector",
    ):
        store(command)
        assert cli("show", "r.json").out == cli(*command.split()).out
        assert cli("verify", "r.json").status == 0
    Path("seen.csv").write_text("x,y\n0.1,0.3\n0.8,0.7\n")
    assert "seen.csv has changed" in cli("verify", "r.json").out


def test_a_result_from_python_is_verified_from_its_own_study(cli):
    study = fuzzyfw.load("s.yaml", spread=0.1)
    for result in (study.run(shape="pentagon"), study.compare(confidence=[0.8, 0.9])):
        data = result.to_dict()
        Path("r.json").write_text(json.dumps(data))
        assert cli("verify", "r.json").status == 0
        data["runs"][0]["outputs"][0]["value"] *= 1.001
        Path("r.json").write_text(json.dumps(data))
        assert cli("verify", "r.json").status == 3


def test_files_are_also_looked_for_beside_the_result(store, cli, tmp_path, monkeypatch):
    store()
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir("elsewhere")
    assert cli("verify", "../r.json").status == 0


@pytest.mark.parametrize("name", ["s.yaml", "inner.yaml"])
def test_a_changed_or_missing_file_is_named(name, store, cli):
    store()
    Path(name).write_text(Path(name).read_text() + "\n# a comment")
    changed = cli("verify", "r.json")
    Path(name).unlink()
    missing = cli("verify", "r.json")
    assert (changed.status, missing.status) == (3, 3)
    assert f"{name} has changed" in changed.out
    assert f"{name} is missing" in missing.out


@pytest.mark.parametrize(
    "edit",
    [
        lambda x: x["runs"][0]["inputs"][0].update(source="A better log"),
        lambda x: x["runs"][0]["outputs"][0]["cuts"]["upper"].__setitem__(0, 0.9),
        lambda x: x["runs"][0]["inputs"].pop(),
        lambda x: x["provenance"]["files"].pop(),
        lambda x: x["study"]["inputs"]["a"].update(trials=51),
        lambda x: x.pop("assumptions"),
        lambda x: (x.pop("assumptions"), x["provenance"].update(version="0.0")),
        lambda x: x["runs"][0]["warnings"].append("No."),
        lambda x: x["provenance"].update(repeat="fuzzyfw run study.yaml --spread 0.5"),
    ],
)
def test_an_edited_result_is_not_verified(edit, store, cli):
    store(edit=edit)
    assert cli("verify", "r.json").status == 3


def _claim_that_the_target_is_met(data):
    table = data["runs"][0]["assessments"][0]["tables"][0]
    table["rows"][0][table["columns"].index("verdict")] = "met"


@pytest.mark.parametrize(
    "edit",
    [
        _claim_that_the_target_is_met,
        lambda x: (_claim_that_the_target_is_met(x), x["provenance"].update(version="0")),
        lambda x: x["runs"][0]["assessments"][0].update(headline="Target met."),
        lambda x: x["runs"][0]["warnings"].clear(),
    ],
)
def test_an_edited_verdict_or_a_removed_warning_from_python_is_not_verified(edit, cli):
    Path("t.csv").write_text("Component,Failures,Trials,Colour\na,2,50,red\n")
    Path("s.yaml").write_text(
        "{data: t.csv, inputs: {unused: 0.1}, model: {kind: fault-tree, top: a},"
        " targets: [{output: probability, at_most: 0.001}]}"
    )
    data = fuzzyfw.load("s.yaml").run().to_dict()
    Path("r.json").write_text(json.dumps(data))
    assert cli("verify", "r.json").status == 0
    edit(data)
    Path("r.json").write_text(json.dumps(data))
    assert cli("verify", "r.json").status == 3


def test_another_release_may_word_its_warnings_differently(store, cli):
    store(
        edit=lambda x: (x["runs"][0]["warnings"].append("Old"), x["provenance"].update(version="0"))
    )
    done = cli("verify", "r.json")
    assert (done.status, "warnings was stored as ['Old']" in done.out) == (0, True)


def test_a_stored_command_writes_nothing_and_reaches_no_cluster(store, cli):
    extras = "--report a.html --xlsx=b.xlsx --latex c.tex --figure d.svg --jobs 9 --scheduler none"
    store(COMPARE, f"fuzzyfw {COMPARE} {extras}")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    done = cli("verify", "r.json")
    assert (done.status, "cluster, which is not used" in done.out) == (0, True)
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


@pytest.mark.parametrize(
    "claimed",
    [
        "fuzzyfw convert s.yaml out.toml",
        "fuzzyfw examples --to out",
        "fuzzyfw verify r.json",
        "touch out",
        "fuzzyfw run s.yaml; touch out",
        "fuzzyfw run s.yaml --help",
        "fuzzyfw run s.yaml -h",
        "fuzzyfw run 's.yaml",
        "fuzzyfw run .",
        "fuzzyfw run mine.py",
        "fuzzyfw run s.yaml --plugin mine.py",
        "fuzzyfw run s.yaml --plugin=mine.py",
        "fuzzyfw run s.yaml --set plugins=[mine.py]",
        "fuzzyfw compare s.yaml --vary scheduler=none",
        "fuzzyfw compare s.yaml --vary jobs=2",
    ],
)
def test_any_other_command_is_refused(claimed, store, cli):
    store(claimed=claimed)
    before = set(Path().iterdir())
    assert cli("verify", "r.json").status == 2
    assert set(Path().iterdir()) == before


def test_every_option_is_either_repeated_or_known_to_be_left_out():
    from fuzzyfw.cli import calibrate, compare, run, stored_command

    commands = (run.run, compare.compare, calibrate.calibrate)
    assert {x.name for command in commands for x in command.params} <= stored_command.KNOWN_OPTIONS


def test_network_paths_are_recognised_from_their_text_alone():
    from fuzzyfw.results.network_paths import network_path_in, network_path_in_study

    assert network_path_in("run s.yaml --set data={file: //host/a.csv}") == "//host/a.csv"
    assert network_path_in("run a//b.yaml --set title=https://host") is None
    assert network_path_in_study({"inputs": {"a": {"study": r"\\host\a"}}}) == r"\\host\a"
    assert network_path_in_study({"inputs": {"a": {"source": r"\\host\a"}}}) is None


def test_a_plugin_is_loaded_only_if_it_is_given_again(store, cli):
    store("run s.yaml --plugin mine.py --set methods.defuzzifier=lowest")
    Path("loaded").unlink()
    assert "give it again with --plugin" in cli("verify", "r.json").err
    assert (cli("show", "r.json").status, cli("diff", "r.json", "r.json").status) == (0, 0)
    assert not Path("loaded").exists()
    Path("mine.py").rename("moved.py")
    assert cli("verify", "r.json", "--plugin", "moved.py").status == 0


@pytest.mark.parametrize("options", [{}, {"against": "s"}, {"inputs.a.failures": [1, 3]}])
def test_designs_from_python_are_verified_until_they_are_edited(cli, options):
    Path("t.yaml").write_text(STUDY.replace("or(", "and("))
    text = fuzzyfw.load("s.yaml").compare(designs=[fuzzyfw.load("t.yaml")], **options).to_json()
    Path("r.json").write_text(text)
    assert cli("verify", "r.json").status == 0
    for edit in (
        lambda run: run["settings"].update(design="other"),
        lambda run: run["outputs"][0].update(crisp=0.5),
    ):
        data = json.loads(text)
        edit(data["runs"][-1])
        Path("r.json").write_text(json.dumps(data))
        assert cli("verify", "r.json").status == 3


@pytest.mark.parametrize("designs", [["s.yaml"], "s.yaml", {"name": None}])
def test_designs_that_are_not_studies_are_refused(designs):
    with pytest.raises(fuzzyfw.InputError, match="list of loaded studies"):
        fuzzyfw.load("s.yaml").compare(designs=designs)
