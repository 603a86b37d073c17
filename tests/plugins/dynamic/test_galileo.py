import json

import numpy as np
import pytest
from pytest import approx

import fuzzyfw
from tests.plugins.dynamic.plain import PlainTree


@pytest.fixture
def load(tmp_path):
    def read(text):
        (tmp_path / "tree.dft").write_text(text, encoding="utf-8")
        return fuzzyfw.load({"model": {"file": str(tmp_path / "tree.dft")}, "times": [1]})

    return read


def test_free_layout_comments_and_a_dependency_under_an_or(load):
    text = """/* made
        up */ TOPLEVEL "the top"; "the top" OR F V; V vot2 a b
        c; // a comment; with a semicolon
        F fdep t a b; a lambda = 0 cov=1; b lambda=0; c prob=0; t lambda=1/2 dorm=.5;"""
    assert load(text).run().output("probability").crisp == approx(-np.expm1(-0.5))


@pytest.mark.parametrize(("gate", "mttf", "warned"), [("csp", 2, True), ("wsp", 1.5, False)])
def test_a_missing_dormancy(load, gate, mttf, warned):
    result = load(f"toplevel T; T {gate} A B; A lambda=1; B lambda=1;").run()
    assert result.output("mttf").crisp == approx(mttf)
    assert bool(result.runs[0].warnings) == warned


def test_a_static_tree_has_cut_sets(load):
    result = load("toplevel T; T 2of3 A B C; A lambda=1; B prob=0.1; C lambda=2;").run(cut_sets=5)
    assert result.runs[0].cut_sets.count == 3


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("B lambda=1 repair=2;", "'B' has repair=2"),
        ("B lambda=1 dorm=3;", "'B' has dorm=3"),
        ("B lambda=1,5;", "'B' has lambda=1,5"),
        ("B lambda=1 prob=0.5;", "exactly one distribution"),
        ("B rate=1 shape=2;", "'B' is in a dynamic module"),
        ("B pand-excl A A;", "'B' is of the kind 'pand-excl'"),
        ("B 2of3 A A;", "has 2 inputs"),
        ("B or A\nC lambda=1;", "';' is missing"),
        ("B or Z;", "unknown input or gate 'Z'"),
        ("B or T;", "circle"),
        ("A lambda=2;", "defined twice"),
        ('"B lambda=1;', "not closed"),
        ("B lambda=1", "does not end"),
    ],
)
def test_a_refusal_names_its_line(load, line, words):
    with pytest.raises(fuzzyfw.InputError, match=f"tree.dft:4: .*{words}"):
        load(f"toplevel T;\nT pand A B;\nA lambda=1;\n{line}").run()


@pytest.mark.parametrize("seed", range(6))
def test_a_written_tree_reads_back_the_same(load, cli, tmp_path, seed):
    original = fuzzyfw.load(PlainTree(seed).study())
    (tmp_path / "in.json").write_text(json.dumps(PlainTree(seed).study()))
    assert cli("convert", tmp_path / "in.json", tmp_path / "out.dft").status == 0
    again = load((tmp_path / "out.dft").read_text("utf-8"))
    assert again.run().output("probability").support == approx(
        original.run().output("probability").support
    )


def test_a_constraint_is_written_into_the_top(load, cli, tmp_path):
    model = {"kind": "fault-tree", "top": "or(a, b)", "constraint": "c d"}
    study = {"inputs": {"a": 0.1, "b": 0.2, "c d": 0.5}, "model": model}
    (tmp_path / "in.json").write_text(json.dumps(study))
    assert cli("convert", tmp_path / "in.json", tmp_path / "out.dft").status == 0
    again = load((tmp_path / "out.dft").read_text("utf-8"))
    assert again.run().output("probability").crisp == approx(0.14)


def test_an_inclusive_gate_before_a_bare_name_and_an_unused_interval(load):
    result = load("toplevel T; T pand<= A B; A lambda=1 interval=1; B lambda=1;").run()
    assert result.output("probability").crisp == approx(np.expm1(-1) ** 2 / 2)
