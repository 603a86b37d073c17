"""Each finding of `check` is made where it is true, and its point shows it."""

import re

import numpy as np
import pytest

import fuzzyfw

WORDS = ["low", "mid", "high"]
TERMS = {
    x: {"triangular": y} for x, y in zip(WORDS, [[0, 0, 5], [0, 5, 10], [5, 10, 10]], strict=True)
}
TABLE = {"if": ["a", "b"], "then": "y", "table": [WORDS, ["mid", "mid", "high"], ["high"] * 3]}


def study(*rules, **more):
    variables = {name: {"range": [0, 10], "terms": TERMS} for name in "aby"}
    return fuzzyfw.load(
        {"model": {"kind": "rules", "variables": variables, "rules": rules, **more}}
    )


def findings(base, kind=""):
    return [text for text in base.check() if "can reach" not in text and text.startswith(kind)]


def point_in(text):
    return {name: float(value) for name, value in re.findall(r"(\w+) = ([-\d.e]*\d)", text)}


def test_a_sound_table_has_no_finding():
    assert not findings(study(TABLE))


@pytest.mark.parametrize(
    ("rule", "kind"),
    [
        ("if a is high then y is low", "contradicted rule"),
        ("if a is very high and b is not mid then y is not high", "contradicted rule"),
        ("if a is high or b is low then y is high", "rules conflict under 'or'"),
        ("if not (a is not high and b is not low) then y is high", "rules conflict under 'or'"),
        ("if b is high and a is high then y is low", "rules conflict: "),
        ("if b is high and (a is high or a is mid) then y is high", "repeated rule"),
    ],
)
def test_both_rules_of_a_finding_hold_fully_at_its_point(rule, kind):
    base = study(TABLE, rule)
    found = findings(base)
    assert found == findings(base, kind) != []
    for text in found:
        rules = [int(number) - 1 for number in re.findall(r"rule (\d+)", text)]
        assert base.explain(point_in(text)).strengths[rules] == pytest.approx([1, 1])


@pytest.mark.parametrize(
    ("rule", "conjunction", "dead"),
    [
        ("if a is low and a is high then y is low", "min", True),
        ("if a is low and a is high then y is low", "compensatory", False),
        ("if a is low and a is mid then y is low", "min", False),
        ("if a is low and a is mid then y is low", "bounded-difference", True),
        ("if a is low and a is high or b is low then y is low", "min", False),
        ("if a is low then y is low with 0", "min", True),
        ("if y is high and a is low and a is high then y is low", "min", True),
    ],
)
def test_a_rule_is_dead_if_it_fires_nowhere_on_a_fine_grid(rule, conjunction, dead):
    base = study(TABLE, rule, conjunction=conjunction)
    grid = dict(zip("ab", np.meshgrid(*[np.linspace(0, 10, 41)] * 2), strict=True))
    assert (base.explain(grid).strengths[-1].max() < 1e-12) == dead
    assert len(findings(base, "dead rule: rule 10")) == dead


def test_a_breach_of_a_trend_is_shown_by_its_two_points():
    smooth = {"conjunction": "product", "implication": "product", "aggregation": "sum"}
    assert not findings(study(TABLE, monotone={"y": {"a": "rising", "b": "rising"}}, **smooth))
    base = study(TABLE, monotone={"y": {"a": "falling"}}, **smooth)
    [text] = findings(base)
    *answers, start, end = map(
        float, re.search(r"from (\S+) to (\S+) .* (\S+) to (\S+),", text).groups()
    )
    assert base.infer(point_in(text) | {"a": [start, end]})["y"] == pytest.approx(answers, 1e-5)
    assert answers[0] < answers[1]


def test_a_trend_must_name_an_output_and_an_input():
    with pytest.raises(fuzzyfw.InputError, match=r"monotone.y.c: unknown input 'c'"):
        study(TABLE, monotone={"y": {"c": "rising"}})


def test_the_fmea_example_never_falls_and_an_fmea_warns_of_rules_that_do(configs, tmp_path):
    example = configs / "fmea.yaml"
    grid = np.meshgrid(*[np.linspace(1, 10, 19)] * 3)
    ratings = dict(zip(["severity", "occurrence", "detection"], grid, strict=True))
    risk = fuzzyfw.load(example).infer(ratings)["risk"]
    assert min(np.diff(risk, axis=axis).min() for axis in range(3)) > -1e-12
    dipping = tmp_path / "dipping.yaml"
    dipping.write_text(example.read_text().replace(": product", ": min").replace(": sum", ": max"))
    for file, falls in ((example, False), (dipping, True)):
        modes = {"leak": dict.fromkeys(ratings, 5)}
        model = {"kind": "fmea", "modes": modes, "rules": {"study": str(file)}}
        warnings = fuzzyfw.load({"model": model}).run().warnings
        assert any("should be rising with occurrence" in text for text in warnings) == falls
