"""Every built-in parameter and output states its meaning, so that none is guessed from a name."""

from pathlib import Path
from typing import get_args

import pytest

import fuzzyfw
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import best_point
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import Domain, Meaning, Model, RuleBase, System

CONFIGS = Path(__file__).parents[2] / "configs"
REGISTRY = Registry()
RATES = {name: {"rate": 0.01} for name in "ab"}
REPAIRED = {name: {"rate": 0.01, "repair_time": 2} for name in "ab"}
LOW_HIGH = {"low": {"triangular": [0, 0, 1]}, "high": {"triangular": [0, 1, 1]}}
LISTED = {"low": {"discrete": [[0, 1], [1, 0]]}, "high": {"discrete": [[0, 0], [1, 1]]}}
CONSTANTS = {"low": {"constant": 0}, "high": {"constant": 1}}


def timed(inputs, **model):
    return {"inputs": inputs, "model": model, "times": [10]}


def rules(x, of_x, of_y):
    variables = {"x": {"terms": of_x}, "y": {"terms": of_y, "meaning": "rate"}}
    written = ["if x is low then y is high", "if x is high then y is low"]
    return {
        "inputs": {"x": x},
        "model": {"kind": "rules", "variables": variables, "rules": written},
    }


# A new built-in model fails the tests below until it has studies here.
STUDIES = {
    "bayesian-network": [CONFIGS / "bayesian-network.yaml"],
    "blocks": [
        timed(x, kind="blocks", top="series(a, b)", average=True) for x in (RATES, REPAIRED)
    ],
    "degradable": [timed({"c": 0.1}, kind="degradable", units=2, rate="2 * c", coverage="1 - c")],
    "dynamic-fault-tree": [timed(RATES, kind="dynamic-fault-tree", top="spare(a, b)")],
    "event-tree": [CONFIGS / "bow-tie.yaml"],
    "fault-tree": [timed(x, kind="fault-tree", top="and(a, b)") for x in (RATES, REPAIRED)],
    "fmea": [CONFIGS / "fmea-ranking.yaml"],
    "markov": [CONFIGS / "markov-repair.yaml"],
    "network": [timed(RATES, kind="network", source="s", sink="t", edges=[["s", "t", "a"]])],
    "safety-function": [CONFIGS / "safety-function.yaml"],
    "rules": [
        rules(0.3, LOW_HIGH, LOW_HIGH),
        rules(0.3, LOW_HIGH, CONSTANTS),
        rules("low", LISTED, LISTED),
    ],
}


def built_in(kind):
    return [entry for entry in REGISTRY.of_kind(kind) if entry.package == "fuzzyfw"]


def is_stated(domain):
    return bool(domain.meaning or domain.counts)


def pipelines(study):
    """Yield the study under each evaluator and inference that applies to it."""
    analysis = fuzzyfw.load(study)._analysis
    kinds = ["evaluator", "inference"] if isinstance(analysis.system, RuleBase) else ["evaluator"]
    yield analysis.pipeline(analysis.choose())
    for entry in (entry for kind in kinds for entry in built_in(kind)):
        pipeline = analysis.pipeline(analysis.choose({entry.kind: entry.name}))
        try:
            pipeline.system()
        except fuzzyfw.InputError:
            continue
        yield pipeline


@pytest.mark.parametrize("model", [entry.name for entry in built_in("model")])
def test_a_model_states_the_meaning_of_every_parameter_and_output(model, monkeypatch):
    monkeypatch.setattr(System, "meaning_of", lambda self, output: "guessed")
    for study in STUDIES[model]:
        with taking_notes():
            for pipeline in pipelines(study):
                system = pipeline.system()
                assert [name for name, x in system.parameters.items() if not is_stated(x)] == []
                outputs = system.evaluate(best_point(pipeline.quantified().parameters))
                meanings = {name: system.meaning_of(name) for name in outputs}
                allowed = ["rate"] if model == "rules" else get_args(Meaning)
                assert {name: x for name, x in meanings.items() if x not in allowed} == {}


@pytest.mark.parametrize("entry", built_in("lifetime"), ids=lambda entry: entry.name)
def test_a_lifetime_states_the_meaning_of_every_parameter(entry):
    lifetime = entry.method().for_keys(["10"]) if not entry.method.parameters else entry.method
    assert lifetime.parameters
    assert [name for name, x in lifetime.parameters.items() if not is_stated(x.domain)] == []


def test_the_outputs_of_a_degradable_system_mean_what_they_are():
    [run] = fuzzyfw.load(STUDIES["degradable"][0]).run().runs
    meanings = {output.name: output.meaning for output in run.outputs}
    assert meanings["at_least_1"] == meanings["availability"] == "reliability"
    assert (meanings["fuzziness_1"], meanings["mttf"]) == ("number", "time")


def test_a_plain_function_states_the_meanings_of_its_outputs():
    class Uptime(Model):
        name = "uptime"

        def build(self, context):
            return context.system(
                lambda x: {"uptime": x}, x=(0.99, Domain()), meanings={"uptime": "reliability"}
            )

    works = fuzzyfw.load({"model": {"kind": "uptime"}}, plugins=[Uptime]).run()
    tree = {"inputs": {"x": works}, "model": {"kind": "fault-tree", "top": "x"}}
    assert fuzzyfw.load(tree).run().output().crisp == pytest.approx(0.01)
