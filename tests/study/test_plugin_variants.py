"""Plugins that change a parent's formula, lack a complement, or have their options swept."""

from dataclasses import dataclass

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw
from fuzzyfw.plugin import (
    Assessment,
    AssessmentResult,
    Evidence,
    InputForm,
    InputKey,
    option,
)
from fuzzyfw.reliability.distributions import Weibull
from fuzzyfw_plugins.lifetimes import Lognormal


def run_one(lifetime, keys):
    study = {
        "inputs": {"a": {lifetime.name: keys}},
        "model": {"kind": "blocks", "top": "a"},
        "times": [50],
    }
    return fuzzyfw.load(study, plugins=[lifetime]).run()


class Durable(Weibull):
    """A far lower hazard."""

    name = "durable"

    def cumulative_hazard(self, time, scale, shape):
        return 1e-12 * (time / scale) ** shape


def test_a_new_hazard_replaces_an_inherited_condition():
    class Constant(Lognormal):
        """A constant hazard."""

        name = "constant"

        def cumulative_hazard(self, time, median, sigma):
            return time / median

    result = run_one(Constant, {"median": 100, "sigma": 1})
    assert result.output("reliability").crisp == approx(np.exp(-0.5))
    assert result.output("mttf").crisp == approx(100)


def test_a_new_hazard_has_its_own_mttf():
    result = run_one(Durable, {"scale": 100, "shape": 2})
    assert result.output("mttf").crisp == approx(1e8 * np.sqrt(np.pi) / 2)


def test_a_variant_that_would_lose_the_new_hazard_is_refused():
    with pytest.raises(fuzzyfw.PluginError, match="Override `for_keys` too"):
        run_one(Durable, {"scale": 100, "shape": 2, "location": 10})


def test_an_unchanged_subclass_keeps_its_variants():
    class Renamed(Weibull):
        """The same formula."""

        name = "renamed"

    result = run_one(Renamed, {"scale": 100, "shape": 2, "location": 10})
    assert result.output("reliability").crisp == approx(np.exp(-0.16))


@dataclass(frozen=True)
class Posterior(Evidence):
    good: float
    bad: float
    meaning = "reliability"

    @property
    def best(self):
        return self.good / (self.good + self.bad)

    def quantiles(self, levels, side):
        return stats.beta(self.good, self.bad).ppf(levels)


class PosteriorForm(InputForm):
    """A beta posterior of a reliability."""

    name = "posterior"
    keys = {"good": InputKey(float, "Successes."), "bad": InputKey(float, "Failures.")}

    def read(self, keys):
        return Posterior(**keys)


@pytest.mark.parametrize(("kind", "counts"), [("blocks", (30, 2)), ("fault-tree", (2, 30))])
def test_tails_are_those_of_the_outcome_that_the_model_needs(kind, counts):
    study = {"inputs": {"a": {"good": 30, "bad": 2}}, "model": {"kind": kind, "top": "a"}}
    result = fuzzyfw.load(study, plugins=[PosteriorForm]).run(tails=[0.2, 0.01])
    assert result.output().support == approx(stats.beta(*counts).ppf([0.2, 0.99]))


@pytest.mark.parametrize(
    ("kind", "evaluator", "tails", "outputs"),
    [
        ("blocks", "exact", [0.01, 0.2], ["reliability", "mttf"]),
        ("fault-tree", "exact", [0.01, 0.2], ["mttf"]),
        ("blocks", "exact", [0.1, 0.1], []),
        ("blocks", "confidence", [0.01, 0.2], []),
    ],
)
def test_a_warning_names_the_outputs_whose_tails_are_exchanged(kind, evaluator, tails, outputs):
    inputs = {"a": {"failures": 3, "exposure": 10_000}}
    study = {"inputs": inputs, "model": {"kind": kind, "top": "a"}, "times": [1000]}
    run = fuzzyfw.load(study).run(evaluator=evaluator, tails=tails).runs[0]
    told = " ".join(x.split(":")[0] for x in run.warnings if "`tails` apply" in x)
    assert [x for x in ("reliability", "probability", "mttf") if x in told] == outputs
    left_out = tails[1] if evaluator == "exact" else tails[0]
    shortest = 10_000 / stats.gamma(4).isf(left_out)
    assert run.output("mttf").support[0] == approx(shortest, rel=0.01)


class Total(Assessment):
    """The sum of two options."""

    name = "total"
    first: float = option(0.0, "One term.")
    second: float = option(0.0, "The other term.")

    def assess(self, context):
        return AssessmentResult(data={"sum": self.first + self.second})


@pytest.mark.parametrize(
    ("key", "sums"), [("total", [1, 2]), ("total.first", [1, 2]), ("total.second", [11, 12])]
)
def test_a_sweep_of_one_option_keeps_the_option_that_was_written_alone(key, sums):
    study = {"inputs": {"a": 0.9}, "model": {"kind": "blocks", "top": "a"}, "total": 10}
    result = fuzzyfw.load(study, plugins=[Total]).compare(**{key: [1, 2]})
    assert [run["total"]["sum"] for run in result.to_dict()["runs"]] == sums
