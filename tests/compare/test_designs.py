"""Designs that are set against each other."""

import itertools
import json

import pytest

import fuzzyfw

INPUTS = {
    "a": {"triangular": [0.01, 0.05, 0.2]},
    "b": {"triangular": [0.1, 0.2, 0.4]},
    "c": {"triangular": [0.001, 0.002, 0.02]},
}


def design(top, **inputs):
    return {"title": top, "inputs": INPUTS | inputs, "model": {"kind": "fault-tree", "top": top}}


def contrast(baseline, other):
    result = fuzzyfw.load(baseline).compare(designs=[fuzzyfw.load(other)], against="1")
    return result.to_dict()["summary"]["against"][0], str(result)


def test_the_supports_are_those_of_brute_force():
    found, words = contrast(design("a"), design("or(and(a, b), c)"))
    corners = itertools.product(*(x["triangular"] for x in INPUTS.values()))
    pairs = [(1 - (1 - a * b) * (1 - c), a) for a, b, c in corners]
    ratios, differences = [x / y for x, y in pairs], [x - y for x, y in pairs]
    assert found["ratio"] == pytest.approx([min(ratios), max(ratios)])
    assert found["difference"] == pytest.approx([min(differences), max(differences)])
    assert "depending on the inputs" in " ".join(words.split())


def test_a_shared_input_that_may_be_zero_cancels():
    clean = {"failures": 0, "trials": 50}
    found, _ = contrast(design("a", a=clean), design("and(a, b)", a=clean))
    assert found["ratio"] == pytest.approx([0.1, 0.4])


def test_an_input_of_the_same_name_with_other_figures_is_not_shared():
    found, _ = contrast(design("a"), design("a", a={"triangular": [0.02, 0.03, 0.04]}))
    assert (found["shared"], found["ratio"]) == ([], pytest.approx([0.1, 4]))


def test_lifetimes_fitted_to_other_data_are_not_shared():
    def fitted(*ages):
        return design("a", a={"weibull": {"failed": list(ages)}}) | {"times": [50]}

    same, _ = contrast(fitted(90, 120, 160, 200), fitted(90, 120, 160, 200))
    other, _ = contrast(fitted(90, 120, 160, 200), fitted(95, 125, 170, 210))
    assert same["ratio"] == [1, 1]
    assert other["ratio"][0] < 1 < other["ratio"][1]


def test_several_files_are_designs_with_a_verdict_each(cli, tmp_path):
    files = [tmp_path / "single.json", tmp_path / "guarded.json"]
    for file, top in zip(files, ("a", "and(a, b)"), strict=True):
        file.write_text(json.dumps(design(top) | {"targets": [{"at_most": 0.1}]}))
    status, out, _ = cli("compare", *files, "--against", files[0], "--json", "--require-targets")
    found = json.loads(out)
    verdicts = {run["name"]: run["targets"][0]["verdict"] for run in found["runs"]}
    assert (status, verdicts) == (3, {"single": "undecided", "guarded": "met"})
    assert found["summary"]["against"][0]["ratio"] == pytest.approx([0.1, 0.4])
    (tmp_path / "result.json").write_text(out)
    assert cli("verify", tmp_path / "result.json").status == 0
    assert "Design guarded is better than single" in cli("show", tmp_path / "result.json").out
    assert "Did you mean 'single'" in cli("compare", *files, "--against", "singel").err
