import math

import numpy as np
import pytest

from fuzzyfw.plugin import InputError, NotApplicable, Place
from tests.plugins.rule_formats.samples import FCL, FLL, edited
from tests.plugins.rule_formats.tools import (
    TARGET_IDS,
    TARGETS,
    answers,
    assert_same_answers,
    converted,
    fuzzylite_answers,
    needs_fuzzylite,
    read,
    saved,
)

ROWS = {"a": np.linspace(0.5, 9.5, 7), "b": np.linspace(8.5, 1, 7)}
JFUZZYLOGIC = {"dialect": "jfuzzylogic"}
RULES = ["if a is lo and b is hi then y is lo", "if a is hi or b is lo then y is hi"]
CONSTANTS = {"terms": {"lo": {"constant": 1}, "hi": {"constant": 7}}}


def study(rules=RULES, y=None, lo=None, methods=None, **model):
    def variable():
        return {"range": [0, 10], "terms": {"lo": {"linzmf": [0, 9]}, "hi": {"linsmf": [1, 10]}}}

    variables = {"a": variable(), "b": variable(), "y": variable() | (y or {})}
    variables["a"]["terms"] |= {"lo": lo} if lo else {}
    keys = {"model": {"kind": "rules", "variables": variables, "rules": rules, **model}}
    return keys | ({"methods": methods} if methods else {})


def formula(text):
    return study(y={"terms": {"lo": {"formula": text}, "hi": {"constant": 7}}})


CHOSEN = {"name": "mamdani", "conjunction": "product", "disjunction": "probabilistic-sum"}
TABLE = {"if": ["a", "b"], "then": "y", "table": [["lo", "hi"], ["hi", None]]}


@pytest.mark.parametrize(("suffix", "options"), TARGETS, ids=TARGET_IDS)
@pytest.mark.parametrize(
    "keys",
    [
        study(methods={"inference": CHOSEN | {"resolution": 7}, "defuzzifier": "bisector"}),
        study(y={"clip": True, "default": 0, "grid": "points", "label": "a # b\nc"}),
        study([TABLE], aggregation="bounded-sum"),
        study(lo={"trimf": [-math.inf, 2, 6]}),
        study(lo={"pentagon": [0, 1, 2, 5, 6], "height": 0.8}),
        study(
            y={"terms": {"lo": {"pentagon": [0, 0, 0, 5, 6]}, "hi": {"pentagon": [3, 5, 6, 8, 9]}}}
        ),
        study(lo={"discrete": [[0.5, 1], [5, 0.5], [8, 1]]}),
        study(lo={"polyline": [[0.5, 0], [0.5, 1], [8, 0]]}),
        study(y=CONSTANTS | {"range": None}, methods={"inference": "sugeno"}),
        formula("-a^2 / 2e-1 + ln(b) * pi"),
    ],
)
def test_the_keys_of_a_study_reach_the_file(tmp_path, suffix, options, keys):
    converted(keys, tmp_path / f"a.{suffix}", options)
    assert_same_answers(answers(tmp_path / f"a.{suffix}", ROWS), answers(keys, ROWS))


@needs_fuzzylite
@pytest.mark.parametrize("suffix", ["fll", "fcl"])
@pytest.mark.parametrize(
    "keys",
    [
        formula("-a^2 / 2e-5 + ln(b) * pi - pow(a, -1)"),
        study(y={"weighted": "average"}),
        study([RULES[0], "if y is lo or a is hi then y is hi"], y={"resolution": 100}),
        study(
            ["if a is lo then y is very lo and y is hi"], {"hedges": "strength", "resolution": 100}
        ),
        study([RULES[0], {"implication": "product", "rules": RULES[1:]}], y={"resolution": 100}),
        study(y={**CONSTANTS, "weighted": "sum", "clip": True, "range": [3, 5]}),
    ],
)
def test_fuzzylite_agrees_on_its_own_constructs(tmp_path, suffix, keys):
    path = tmp_path / f"a.{suffix}"
    converted(keys, path)
    assert_same_answers({"y": fuzzylite_answers(path, ROWS, tmp_path)[0]}, answers(keys, ROWS))
    assert_same_answers(answers(path, ROWS), answers(keys, ROWS))


@pytest.mark.parametrize(
    ("suffix", "options", "keys", "words"),
    [
        ("fll", {}, study(conjunction="compensatory"), "the conjunction 'compensatory'"),
        ("fll", {}, study(methods={"defuzzifier": "graded-mean"}), "defuzzifier 'graded-mean'"),
        ("fll", {}, study(lo={"gaussian": [0, 1, 6]}), "a gaussian term"),
        ("fll", {}, study(["if a is lo then y is not lo"]), "the hedged set in 'y is not lo'"),
        ("fll", {}, formula("sign(a)"), "'sign'"),
        (
            "fcl",
            {},
            study(["if not (a is lo or b is lo) then y is lo"], conjunction="product"),
            "'not' before a bracket",
        ),
        ("fcl", JFUZZYLOGIC, study(["if a is very lo then y is lo"]), "hedge in 'a is very lo'"),
        ("fcl", JFUZZYLOGIC, study(lo={"zmf": [0, 5]}), "a zmf term"),
        ("fcl", JFUZZYLOGIC, study(y={"weighted": "average"}), "Tsukamoto"),
        ("fis", {}, study(["if a is lo or a is hi then y is lo"]), "'a' twice"),
        ("fis", {}, study([RULES[0], "if y is lo then y is hi"]), "an output in a condition"),
        ("fis", {}, study(lo={"smf": [0, 5], "height": 0.5}), "smf term with a height"),
        ("fis", {}, study([TABLE], CONSTANTS | {"aggregation": "max"}), "on a Sugeno output"),
        (
            "fis",
            {},
            study([RULES[0], {"implication": "product", "rules": RULES[1:]}]),
            "more than one implication",
        ),
    ],
)
def test_what_a_format_cannot_hold_is_refused(tmp_path, suffix, options, keys, words):
    with pytest.raises(InputError, match=words):
        converted(keys, tmp_path / f"a.{suffix}", options)
    assert not list(tmp_path.iterdir())


def test_a_refusal_points_into_the_source(tmp_path):
    text = edited("fll", "heat is hot or", "(heat is hot and damp is dry) or")
    with pytest.raises(NotApplicable, match="both 'and' and 'or'") as caught:
        converted(saved(tmp_path, "a.fll", text), tmp_path / "a.fis")
    assert caught.value.place == Place(str(tmp_path / "a.fll"), 28)


def test_what_only_a_comment_keeps_is_told(tmp_path):
    source = saved(tmp_path, "a.fll", FLL.replace("Centroid", "Centroid 50").replace("damp", "r-h"))
    (warning,) = converted(source, tmp_path / "a.fcl")
    for words in ("the label of heat", "the name 'r-h' (written r_h)", "the resolution of speed"):
        assert words in warning


def test_point_lists_become_matlab_functions_where_they_can(tmp_path):
    assert converted(saved(tmp_path, "a.fcl", FCL), tmp_path / "a.fis") == []
    assert "MF1='cold':'trapmf',[-inf -inf 0 20]" in (tmp_path / "a.fis").read_text()
    source = saved(tmp_path, "a.fcl", edited("fcl", "(0, 1) (20, 0)", "(0, 0.8) (20, 0)"))
    assert "MATLAB lacks discretemf" in converted(source, tmp_path / "a.fis")[0]


def test_jfuzzylogic_gets_its_own_grammar(tmp_path):
    converted(saved(tmp_path, "a.fll", FLL), tmp_path / "a.fcl", JFUZZYLOGIC)
    lines = [line.strip() for line in (tmp_path / "a.fcl").read_text().splitlines()]
    assert "heat : REAL; RANGE := (0 .. 40);" in lines
    assert "TERM wet := GBELL 0.4 2 1;" in lines
    assert lines[lines.index("RULEBLOCK rules1") :][1:6] == [
        "AND : PROD;",
        "ACT : MIN;",
        "ACCU : MAX;",
        "RULE 1 : IF heat IS cold AND damp IS NOT wet THEN speed IS slow;",
        "RULE 2 : IF heat IS hot OR damp IS wet THEN speed IS fast WITH 0.5;",
    ]


def test_a_comment_about_a_variable_that_has_gone_is_told(tmp_path):
    path = saved(tmp_path, "a.fll", FLL + '# fuzzyfw: {"variable": "old", "name": "o d"}')
    assert "there is no 'old'" in read(path)[1][0]


def test_inference_on_words_is_refused_even_where_it_is_only_the_default(configs, tmp_path):
    keys = read(configs / "ram-availability.yaml")[0]
    del keys["methods"]
    with pytest.raises(NotApplicable, match="the inference 'compensatory'"):
        converted(keys, tmp_path / "a.fll")
