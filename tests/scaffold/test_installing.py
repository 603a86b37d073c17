"""Third parties' packages, installed by pip beside a wheel of fuzzyfw."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from fuzzyfw.host.kinds import KINDS
from tests.environments import Environment
from tests.scaffold.answers import assert_right
from tests.test_docs import BLOCK

ROOT = Path(__file__).parents[2]


@pytest.mark.installs
def test_the_templates_the_example_and_the_tutorial_work_in_a_fresh_environment(tmp_path):
    unshipped = shutil.ignore_patterns(".*", "__pycache__", "docs", "benchmarks")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=unshipped)
    fresh = Environment(tmp_path / "fresh", source, "pip")

    def fuzzyfw(*arguments):
        return json.loads(fresh.run("fuzzyfw", *arguments, "--json"))

    folders = {kind: tmp_path / kind for kind in (*KINDS, "broken")}
    for kind, folder in folders.items():
        template = kind if kind in KINDS else "shape"
        fresh.run("fuzzyfw", "new-plugin", f"my-{kind}", "--kind", template, "--into", folder)
    (folders["broken"] / "fuzzyfw_my_broken.py").write_text("import no_such_library")
    example = source / "plugins" / "example"
    first, *others = folders.values()
    fresh.install("--editable", f"{first}[test]", *others, example)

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


def follow_the_tutorial(fresh, folder):
    """In a real shell, with the `pip` steps that the test of the docs passes over."""
    variables = {**os.environ, "PATH": f"{fresh.folder / 'bin'}:{os.environ['PATH']}"}
    for language, title, block in BLOCK.findall((ROOT / "docs/plugins.md").read_text("utf-8")):
        if title:
            (folder / title).write_text(block, encoding="utf-8")
        elif language == "python":
            subprocess.run(["python", "-c", block], cwd=folder, env=variables, check=True)
        else:
            typed = [x[2:] for x in block.splitlines() if x.startswith("$ ")] or [block]
            subprocess.run(["sh", "-ec", "\n".join(typed)], cwd=folder, env=variables, check=True)
    assert "the lower end of the cut" in (folder / "grinding.html").read_text(encoding="utf-8")
