"""fuzzyfw outside a checkout, installed by pip: first alone, then beside third parties' packages.

Installing the dependencies is slow, so the two tests share an environment, in this order.
"""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

from fuzzyfw.host.kinds import KINDS
from tests.environments import Environment
from tests.scaffold.answers import assert_right
from tests.test_docs import BLOCK

ROOT = Path(__file__).parents[1]


def copy_of_source(folder):
    unshipped = shutil.ignore_patterns(".*", "__pycache__", "tests", "docs", "benchmarks", "build")
    return shutil.copytree(ROOT, folder / "source", ignore=unshipped)


@pytest.fixture(scope="module")
def fresh(tmp_path_factory):
    """An environment with a wheel of fuzzyfw, whose source is gone."""
    folder = tmp_path_factory.mktemp("installed")
    source = copy_of_source(folder)
    environment = Environment(folder / "fresh", as_wheel(source))
    shutil.rmtree(source)
    return environment


def as_wheel(source):
    command = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "."]
    subprocess.run(command, cwd=source, check=True)
    return next(source.glob("fuzzyfw-*.whl"))


def as_git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = [
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
    ]
    for command in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Test"]):
        subprocess.run(["git", *command], cwd=source, check=True)
    return f"git+{source.as_uri()}"


@pytest.mark.installs
def test_the_tutorial_and_the_examples_run_in_a_fresh_environment(fresh, tmp_path):
    added = list(fresh.folder.glob("**/site-packages/pytest"))
    assert not added, "The environment must hold only what the package asks for."
    for name in ("mohana-grinding", "fmea"):
        fresh.run("fuzzyfw", "examples", name, "--to", ".")
        fresh.run("fuzzyfw", "run", f"{name}.yaml", "--report", f"{name}.html")
    result = json.loads(fresh.run("fuzzyfw", "run", "mohana-grinding.yaml", "--json"))
    assert result["runs"][0]["outputs"][0]["value"] == pytest.approx(0.8166820388)
    fresh.run("fuzzyfw", "examples", "tutorial.ipynb", "--to", ".")
    cells = json.loads((fresh.folder / "tutorial.ipynb").read_text("utf-8"))["cells"]
    code = "\n".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    fresh.run("python", "-c", code)
    assert "Cooling is lost" in (fresh.folder / "cooling.html").read_text("utf-8")
    assert list(fresh.folder.glob("**/site-packages/fuzzyfw/py.typed"))
    assert not list(fresh.folder.glob("**/site-packages/plugins"))

    source = copy_of_source(tmp_path)
    fresh.install("--force-reinstall", "--no-deps", as_git_url(source))
    shutil.rmtree(source, ignore_errors=True)
    fresh.run("fuzzyfw", "examples", "chained", "--to", ".")
    assert b"reliability" in fresh.run("fuzzyfw", "run", "chained.yaml")


@pytest.mark.installs
def test_the_templates_the_example_and_the_tutorial_work_in_a_fresh_environment(fresh, tmp_path):
    def fuzzyfw(*arguments):
        return json.loads(fresh.run("fuzzyfw", *arguments, "--json"))

    folders = {kind: tmp_path / kind for kind in (*KINDS, "broken")}
    for kind, folder in folders.items():
        template = kind if kind in KINDS else "shape"
        fresh.run("fuzzyfw", "new-plugin", f"my-{kind}", "--kind", template, "--into", folder)
    (folders["broken"] / "fuzzyfw_my_broken.py").write_text("import no_such_library")
    example = shutil.copytree(ROOT / "plugins" / "example", tmp_path / "example")
    first, *others = folders.values()
    fresh.install("--editable", f"{first}[test]", example)
    # The first was built in isolation. The others ask for the same tools, and so can share them.
    assert all(build_system(folder) == build_system(first) for folder in others)
    fresh.install("pip", *build_system(first)["requires"])
    fresh.install("--no-build-isolation", *others)

    strangers = {(x["package"], x["name"]) for x in fuzzyfw("plugins") if x["package"] != "fuzzyfw"}
    assert strangers == {
        *((f"fuzzyfw-my-{kind}", f"my-{kind}") for kind in KINDS),
        *(("fuzzyfw-example", name) for name in ("mid-p", "credibility-quantile")),
    }
    for name, folder in {**{kind: folders[kind] for kind in KINDS}, "example": example}.items():
        fresh.run("pytest", folder)
        assert_right(name, fuzzyfw("run", folder / "study.yaml"))

    compare = ("compare", example / "study.yaml", "--all", "--vary", "evaluator=exact")
    alone, shared = (fuzzyfw(*compare, "--jobs", jobs)["runs"] for jobs in "12")
    assert alone == shared
    pairs = {
        tuple(run["methods"][x]["name"] for x in ("estimator", "defuzzifier")) for run in alone
    }
    assert {("mid-p", "centroid"), ("wilson", "credibility-quantile")} <= pairs
    if os.name == "posix":
        follow_the_tutorial(fresh, tmp_path)


def build_system(folder):
    return tomllib.loads((folder / "pyproject.toml").read_text("utf-8"))["build-system"]


def follow_the_tutorial(fresh, folder):
    """In a real shell, with the `pip` steps that the test of the docs passes over."""
    variables = fresh.variables | {"PATH": f"{fresh.folder / 'bin'}:{os.environ['PATH']}"}
    for language, title, block in BLOCK.findall((ROOT / "docs/plugins.md").read_text("utf-8")):
        if title:
            (folder / title).write_text(block, encoding="utf-8")
        elif language == "python":
            subprocess.run(["python", "-c", block], cwd=folder, env=variables, check=True)
        else:
            typed = [x[2:] for x in block.splitlines() if x.startswith("$ ")] or [block]
            subprocess.run(["sh", "-ec", "\n".join(typed)], cwd=folder, env=variables, check=True)
    assert "the lower end of the cut" in (folder / "grinding.html").read_text(encoding="utf-8")
