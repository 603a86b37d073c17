"""Norms as plugins: the families against their formulas, and what a norm is recognised as."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest

import fuzzyfw
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import InputError, Norm
from fuzzyfw.rules import RuleBase, operator_of
from fuzzyfw.testing import check_contract

OPTIONS = {"yager": "power", "hamacher": "gamma", "dombi": "power", "frank": "base"}
TEXTBOOK = {
    "yager": lambda a, b, p: max(0, 1 - ((1 - a) ** p + (1 - b) ** p) ** (1 / p)),
    "hamacher": lambda a, b, p: a * b / (p + (1 - p) * (a + b - a * b)),
    "dombi": lambda a, b, p: 1 / (1 + ((1 / a - 1) ** p + (1 / b - 1) ** p) ** (1 / p)),
    "frank": lambda a, b, p: (1 + (p**a - 1) * (p**b - 1) / (p - 1)).ln() / p.ln(),
}
ROWS = dict(zip("ab", np.random.default_rng(0).uniform(0, 1, (2, 50)), strict=True))


def family(name, value):
    return Registry().create(Norm, {"name": name, OPTIONS[name]: value})


def keys(*rules, **more):
    terms = {"lo": {"triangular": [0, 0, 1]}, "hi": {"triangular": [0, 1, 1]}}
    variables = {name: {"range": [0, 1], "terms": terms} for name in "aby"}
    rules = rules or ["if a is hi and b is hi then y is hi", "if a is lo or b is lo then y is lo"]
    return {"model": {"kind": "rules", "variables": variables, "rules": list(rules), **more}}


@pytest.mark.parametrize("name", OPTIONS)
def test_a_family_keeps_its_digits_at_extreme_grades_and_parameters(name):
    values = [1e-40, 1e-3, 1 + 1e-12, 7, 1e40] if name in ("frank", "hamacher") else [0.05, 3, 900]
    pairs = [(1e-20, 0.5), (0.3, 0.6), (0.9, 0.9), (0.6, 1 - 1e-12), (1e-9, 1e-8)]
    with localcontext(prec=90):
        for value in values:
            norm, p = family(name, value), Decimal(value)
            for pair in pairs:
                a, b = map(Decimal, pair)
                expected = TEXTBOOK[name](a, b, p), 1 - TEXTBOOK[name](1 - a, 1 - b, p)
                found = [join(*np.array(pair)[:, None])[0] for join in (norm.t_norm, norm.s_norm)]
                assert found == pytest.approx(list(map(float, expected)), rel=1e-11, abs=1e-70)
            check_contract(norm)


@pytest.mark.parametrize(
    ("name", "value", "near", "both", "either"),
    [
        ("yager", 0, 1e-9, "drastic-product", "drastic-sum"),
        ("yager", 1, 1 + 1e-9, "bounded-difference", "bounded-sum"),
        ("yager", math.inf, 1e9, "min", "max"),
        ("hamacher", 0, 1e-12, "hamacher-product", "hamacher-sum"),
        ("hamacher", 1, 1 + 1e-9, "product", "probabilistic-sum"),
        ("hamacher", 2, 2 + 1e-9, "einstein-product", "einstein-sum"),
        ("hamacher", math.inf, 1e300, "drastic-product", "drastic-sum"),
        ("dombi", 0, 1e-9, "drastic-product", "drastic-sum"),
        ("dombi", 1, 1 + 1e-9, "hamacher-product", "hamacher-sum"),
        ("dombi", math.inf, 1e9, "min", "max"),
        ("frank", 0, 1e-300, "min", "max"),
        ("frank", 1, 1 - 1e-9, "product", "probabilistic-sum"),
        ("frank", math.inf, 1e300, "bounded-difference", "bounded-sum"),
    ],
)
def test_a_family_reaches_and_approaches_its_limits(name, value, near, both, either):
    assert operator_of(family(name, value), "conjunction") == both
    assert operator_of(family(name, value), "disjunction") == either
    grades, norm = np.meshgrid(*[np.linspace(0, 1, 9)] * 2), family(name, near)
    slack = 1.1e-3 if name == "frank" else 1e-7  # Frank's nears its ends as log 2 ÷ log s
    assert norm.t_norm(*grades) == pytest.approx(RuleBase.norm(both)(*grades), abs=slack)
    assert norm.s_norm(*grades) == pytest.approx(RuleBase.norm(either)(*grades), abs=slack)


def test_one_family_serves_as_every_operator():
    roles = dict.fromkeys(["conjunction", "disjunction", "implication", "aggregation"], "yager")
    a, b, y = ROWS["a"], ROWS["b"], (np.arange(20_000)[:, None] + 0.5) / 20_000

    def both(u, v):
        return np.maximum(1 - np.hypot(1 - u, 1 - v), 0)

    def either(u, v):
        return np.minimum(np.hypot(u, v), 1)

    grades = either(both(y, both(a, b)), both(1 - y, either(1 - a, 1 - b)))
    expected = pytest.approx((y * grades).sum(axis=0) / grades.sum(axis=0), abs=2e-6)
    assert fuzzyfw.load(keys(**roles)).infer(ROWS)["y"] == expected
    assert fuzzyfw.load(keys()).infer(ROWS, inference={"name": "mamdani", **roles})["y"] == expected
    aggregation = roles.pop("aggregation")
    in_block = keys({**roles, "rules": keys()["model"]["rules"]})
    in_block["model"]["variables"]["y"]["aggregation"] = aggregation
    assert fuzzyfw.load(in_block).infer(ROWS)["y"] == expected


class Least(Norm):
    """The minimum under another name."""

    name = "least"

    def t_norm(self, a, b):
        return np.where(a < b, a, b)


class AlmostLeast(Least):
    """The minimum, but for a product on a narrow square."""

    def t_norm(self, a, b):
        within = (np.minimum(a, b) > 0.41) & (np.maximum(a, b) < 0.42)
        return np.where(within, 0.41 + (a - 0.41) * (b - 0.41) / 0.01, np.minimum(a, b))


def test_a_norm_is_known_by_what_it_computes():
    assert operator_of(Least(), "implication") == "min"
    assert operator_of(AlmostLeast(), "implication") == "least t-norm"


def test_an_answer_that_is_no_grade_names_the_plugin():
    class Twice(Least):
        def t_norm(self, a, b):
            return 2 * a

    with pytest.raises(fuzzyfw.PluginError, match=r"the norm 'least'.*no grade"):
        fuzzyfw.load(keys(conjunction="least"), plugins=[Twice]).infer(ROWS)


def test_a_norm_is_refused_where_it_cannot_serve():
    with pytest.raises(InputError, match=r"model.disjunction.*'min' cannot be the disjunction"):
        fuzzyfw.load(keys(disjunction="min"))
    with pytest.raises(InputError, match="Did you mean 'product'"):
        fuzzyfw.load(keys()).compare(**{"inference.conjunction": ["min", "prodct"]})


def test_a_result_still_holds_a_plain_operator_as_its_name():
    study = fuzzyfw.load(keys() | {"inputs": {"a": 0.2, "b": 0.7}})
    chosen = {"name": "mamdani", "conjunction": "product", "disjunction": "dombi"}
    written = study.run(inference=chosen).runs[0].methods["inference"]
    assert written == chosen | {"disjunction": {"name": "dombi", "power": 2}}


@pytest.mark.filterwarnings("ignore:.*MATLAB would give")
@pytest.mark.parametrize("suffix", ["fis", "fll", "fcl"])
@pytest.mark.parametrize("where", ["model", "block", "inference"])
def test_a_rule_file_imitates_or_refuses_a_norm(suffix, where, cli, tmp_path):
    def convert(gamma):
        chosen = {"conjunction": {"name": "hamacher", "gamma": gamma}}
        study = {
            "model": keys(**chosen),
            "block": keys({**chosen, "rules": keys()["model"]["rules"]}),
            "inference": keys() | {"methods": {"inference": chosen}},
        }[where]
        (tmp_path / "study.yaml").write_text(str(study))
        return cli("convert", tmp_path / "study.yaml", tmp_path / f"{gamma}.{suffix}")

    assert convert(1).status == 0
    product = fuzzyfw.load(keys(conjunction="product")).infer(ROWS)["y"]
    assert fuzzyfw.load(tmp_path / f"1.{suffix}").infer(ROWS)["y"] == pytest.approx(product)
    assert "cannot hold the conjunction 'hamacher t-norm (gamma 3.0)'" in convert(3).err
    assert not (tmp_path / f"3.{suffix}").exists()
