"""A stranger's defuzzifier is treated by what it computes, whatever its name or module."""

import inspect

import numpy as np
import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw.plugin import Defuzzifier, NotApplicable, Variable, option
from fuzzyfw_plugins.defuzzifiers import areas, fuzzyfw_defuzzifiers
from fuzzyfw_plugins.defuzzifiers.areas import Centroid
from fuzzyfw_plugins.rules.standard import standard_name
from tests.plugins.rules.bases import answer, dialled

STRAIGHT = [{"triangular": [0, 1, 6]}, {"triangular": [3, 9, 10]}]
CURVED = [{"gaussmf": {"mean": mean, "sigma": 2}} for mean in (2, 7)]
VAGUE = [{"vague": [0, 1, 6], "truth": [0.5, 1, 4]}, STRAIGHT[1]]
STRENGTHS = np.random.default_rng(0).uniform(0.1, 1, (2, 20))
WAYS = {
    "straight": (STRAIGHT, {}, "mamdani"),
    "curved": (CURVED, {}, "mamdani"),
    "variant": (STRAIGHT, {"resolution": 7, "variants": ["trapezoid-centroid"]}, "mamdani"),
    "type-2": (VAGUE, {}, "interval-type-2"),
    "scikit-fuzzy": (STRAIGHT, {}, "scikit-fuzzy"),
}


def copied(*edits):
    source = inspect.getsource(areas).replace('name = "centroid"', 'name = "mine"')
    for old, new in edits:
        assert old in source
        source = source.replace(old, new)
    names = {"__name__": __name__}
    exec(source, names)
    return names["Centroid"]


class Renamed(Centroid):
    """The same."""

    name = "renamed"


class Capped(Centroid):
    def of_set(self, fuzzy_set):
        return np.minimum(super().of_set(fuzzy_set), 5.0)


class Impostor(Defuzzifier):
    name = "centroid"

    def of_set(self, fuzzy_set):
        return np.minimum(Centroid().of_set(fuzzy_set), 5.0)


CAPPED_COPY = copied(("/ (3 * area))", "/ (3 * area)).clip(max=5.0)"))


def answers(way, defuzzifier):
    terms, output, inference = WAYS[way]
    study = dialled(terms, (0, 10), output=output)
    return answer(study, *STRENGTHS, defuzzifier=defuzzifier, inference=inference)


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("same", [Renamed, copied()])
def test_an_unchanged_subclass_or_copy_gets_the_built_ins_answers_to_the_bit(way, same):
    assert np.array_equal(answers(way, same), answers(way, "centroid"))


@pytest.mark.parametrize("way", ["straight", "curved"])
@pytest.mark.parametrize("changed", [Capped, Impostor, CAPPED_COPY])
def test_a_changed_one_gets_its_own_answers(way, changed):
    plain = answers(way, "centroid")
    assert plain.max() > 5.1
    assert answers(way, changed) == approx(np.minimum(plain, 5.0), rel=1e-6)


@pytest.mark.parametrize("changed", [Capped, Impostor])
def test_no_other_method_stands_in_for_a_changed_one(changed):
    assert answers("variant", changed).max() == 5.0
    for way in ("type-2", "scikit-fuzzy"):
        with pytest.raises(NotApplicable):
            answers(way, changed)


def test_the_claim_is_inherited_only_by_a_subclass_that_adds_nothing():
    class Mixin(Defuzzifier):
        def __call__(self, number):
            return super().__call__(number) + 1

    assert type("Again", (Renamed,), {"name": "again"}).equivalent_to == "centroid"
    for bases, members in [
        ((Capped,), {"name": "centroid"}),
        ((Centroid, Mixin), {}),
        ((Mixin, Centroid), {}),
        ((Centroid,), {"bias": option(0.0, "A shift.")}),
    ]:
        assert type("Changed", bases, members).equivalent_to is None


@pytest.mark.parametrize(
    "span", [(0, 1), (-7, 3), (1e5, 1e5 + 0.2), (1e12, 1e12 + 1), (0, 1e-200), (-1e299, 1e299)]
)
def test_the_built_ins_pass_the_trial_in_any_range(span):
    output = Variable(range=span, terms={})
    found = {standard_name(method(), output) for method in fuzzyfw_defuzzifiers()}
    maxima = {f"{which}-of-maxima" for which in ("mean", "smallest", "largest")}
    assert found == {"centroid", "bisector", *maxima, None}


class UpperEnd(Centroid):
    def of_cuts(self, cuts):
        return cuts.support[1]


class BothChanged(UpperEnd):
    def of_set(self, fuzzy_set):
        return self.of_cuts(fuzzy_set.cuts())


TRIANGLE = {"triangular": [0, 0.4, 1]}
AS_NUMBER = {"inputs": {"x": TRIANGLE}, "model": {"kind": "fault-tree", "top": "x"}}
AS_SET = {
    "inputs": {"x": 0.4},
    "model": {
        "kind": "rules",
        "variables": {name: {"range": [0, 1], "terms": {"mid": TRIANGLE}} for name in "xy"},
        "rules": ["if x is mid then y is mid"],
    },
}


@pytest.mark.parametrize(
    ("study", "subclass", "value", "missing"),
    [
        (AS_SET, UpperEnd, 1.4 / 3, "of_set"),
        (AS_NUMBER, Capped, 1.4 / 3, "of_cuts"),
        (AS_NUMBER, UpperEnd, 1, None),
        (AS_SET, Capped, 1.4 / 3, None),
        (AS_SET, BothChanged, 1, None),
        (AS_NUMBER, BothChanged, 1, None),
        (AS_SET, Renamed, 1.4 / 3, None),
    ],
)
def test_a_change_that_an_inherited_member_passes_over_is_warned_of(
    study, subclass, value, missing
):
    [run] = fuzzyfw.load(study).run(defuzzifier=subclass).runs
    assert run.output().value == approx(value)
    hints = [warning.rpartition(". ")[2] for warning in run.warnings]
    assert hints == ([f"Define `{missing}` too"] if missing else [])
