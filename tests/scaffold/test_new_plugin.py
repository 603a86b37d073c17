"""`fuzzyfw new-plugin`, short of installing what it writes."""

import json
import os
import subprocess
import sys
import tomllib
from importlib.util import find_spec

import pytest
from packaging.utils import canonicalize_name

from fuzzyfw.host.kinds import KINDS
from tests.scaffold.answers import assert_right


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_templates_own_tests_pass(cli, tmp_path, monkeypatch):
    for kind in KINDS:
        assert cli("new-plugin", f"my-{kind}", "--kind", kind).status == 0
    folders = [str(folder) for folder in tmp_path.iterdir()]
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(folders))
    done = subprocess.run(
        [sys.executable, "-m", "pytest", *folders], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("kind", KINDS)
def test_every_templates_study_gives_the_answer_of_its_formula(kind, cli, tmp_path):
    cli("new-plugin", "mine", "--kind", kind, "--into", "mine")
    done = cli("run", "mine/study.yaml", "--plugin", "mine/fuzzyfw_mine.py", "--json")
    assert_right(kind, json.loads(done.out))


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("My Method v2.1", "defuzzifier"),
        ("2-sided", "estimator"),
        ("class", "shape"),
        ("numpy", "aggregator"),
        ("null", "evaluator"),
        ("1e3", "model"),
        ("Šidák", "inference"),
        ("метод", "shape"),
        ("plugins", "shape"),
        ("fuzzyfw", "shape"),
        ("yaml", "format"),
        ("xml", "format"),
        ("centroid", "defuzzifier"),
    ],
)
def test_an_awkward_name_is_registered_as_it_is(name, kind, cli, tmp_path):
    assert cli("new-plugin", name, "--kind", kind, "--into", "a/b c").status == 0
    folder = tmp_path / "a" / "b c"
    project = tomllib.loads((folder / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    (module,) = project["entry-points"]["fuzzyfw"].values()
    assert canonicalize_name(project["name"], validate=True) != "fuzzyfw"
    assert module.isidentifier()
    assert find_spec(module) is None
    plugin = ("--plugin", folder / f"{module}.py")
    listed = json.loads(cli("plugins", "--json", *plugin).out)
    assert [(x["kind"], x["name"]) for x in listed if x["package"] == f"{module}.py"] == [
        (kind, name)
    ]
    if name != "centroid":  # its study names the installed package
        status, _, err = cli("run", folder / "study.yaml", *plugin)
        assert (status, err) == (0, "")


def test_a_name_that_is_taken_gets_a_warning_and_a_study_that_picks_it(cli, tmp_path):
    assert "'fuzzyfw-vague:vague'" in cli("new-plugin", "vague", "--kind", "shape").err
    assert '"fuzzyfw-vague:vague"' in (tmp_path / "fuzzyfw-vague" / "study.yaml").read_text()


@pytest.mark.parametrize("name", ["", " ", "a:b", "a,b", "../up", 'say "a"', "a\n", "$x", "x" * 41])
def test_an_impossible_name_is_refused(name, cli, tmp_path):
    status, _, err = cli("new-plugin", name, "--kind", "shape")
    assert status == 2
    assert "cannot be a method's name" in err
    assert not list(tmp_path.iterdir())


def test_a_misspelt_kind_gets_the_nearest(cli):
    assert "Did you mean 'defuzzifier'?" in cli("new-plugin", "x", "--kind", "defuzifier").err


@pytest.mark.parametrize("obstacle", ["README.md", "tests/test_fuzzyfw_x.py", "tests", ""])
def test_it_overwrites_nothing_and_leaves_nothing_half_written(obstacle, cli, tmp_path):
    path = tmp_path / "here" / obstacle
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("mine")
    assert cli("new-plugin", "x", "--kind", "shape", "--into", "here").status == 2
    assert contents(tmp_path) == {path: b"mine"}


def test_a_new_repository_can_take_it(cli, tmp_path):
    (tmp_path / ".gitignore").write_text("mine")
    assert cli("new-plugin", "x", "--kind", "shape", "--into", ".").status == 0
    assert (tmp_path / "pyproject.toml").exists()
    assert (tmp_path / ".gitignore").read_text() == "mine"
