"""Third parties' packages, installed by pip beside a wheel of fuzzyfw."""

import json
import shutil
from pathlib import Path

import pytest

from fuzzyfw.host.kinds import KINDS
from tests.environments import Environment

ROOT = Path(__file__).parents[2]


@pytest.mark.installs
def test_the_templates_and_the_example_work_in_a_fresh_environment(tmp_path):
    unshipped = shutil.ignore_patterns(".*", "__pycache__", "docs", "benchmarks")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=unshipped)
    fresh = Environment(tmp_path / "fresh", source)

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
    for folder in [*(folders[kind] for kind in KINDS), example]:
        fresh.run("pytest", folder)
        assert fuzzyfw("run", folder / "study.yaml")["runs"][0]["outputs"][0]["value"] > 0

    compare = ("compare", example / "study.yaml", "--all", "--vary", "evaluator=exact")
    alone, shared = (fuzzyfw(*compare, "--jobs", jobs)["runs"] for jobs in "12")
    assert alone == shared
    pairs = {
        tuple(run["methods"][x]["name"] for x in ("estimator", "defuzzifier")) for run in alone
    }
    assert {("mid-p", "centroid"), ("wilson", "credibility-quantile")} <= pairs
