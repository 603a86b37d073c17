"""`context.system`: a model from a plain function."""

import math
from typing import Any

import numpy as np
import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw.plugin import REQUIRED, Domain, InputError, Model, option


class Chain(Model):
    name = "chain"
    rates: list[Any] = option(REQUIRED, "")
    start: Any = option(1.0, "")

    def build(self, context):
        def outputs(time, rates, start):
            reliability = start * np.exp(-sum(rates) * time)
            return {"reliability": reliability, "mttf": start / sum(rates), "parts": len(rates)}

        chance = Domain("a reliability", 0, 1, "successes")
        rates = [(rate, Domain("a rate", 0)) for rate in self.rates]
        return context.system(outputs, rates=rates, start=(self.start, chance))


def run(times, **keys):
    model = {"kind": "chain", "rates": ["pump", "pump", 0.1], **keys}
    study = {"inputs": {"pump": {"triangular": [0.1, 0.2, 0.4]}}, "model": model, "times": times}
    return fuzzyfw.load(study, plugins=[Chain]).run()


@pytest.mark.parametrize("times", [[2], [1, 2], [0, 1, 2]])
def test_only_the_outputs_that_use_the_time_are_read_at_each(times):
    result = run(times)
    assert [output.time for output in result.runs[0].outputs] == [*times, None, None]
    assert result.output("reliability", 2).support == approx((math.exp(-1.8), math.exp(-0.6)))
    assert result.output("mttf").support == approx((1 / 0.9, 1 / 0.3))
    assert result.output("parts").value == 3


def test_the_domain_says_which_outcome_a_record_counts():
    assert run([0], start={"failures": 1, "trials": 10}).output().crisp == approx(0.9)


@pytest.mark.parametrize(
    ("times", "keys", "message"),
    [
        ([], {}, "this model needs times"),
        ([1], {"rates": [1, "pomp"]}, r"model.rates\[1\]: unknown input 'pomp'"),
        ([1], {"start": [0.8, 0.9]}, "model.start: .* is not an input"),
        ([1], {"rates": [-1]}, r"model.rates\[0\]: a rate cannot be negative"),
    ],
)
def test_bad_input_is_refused_at_its_key(times, keys, message):
    with pytest.raises(InputError, match=message):
        run(times, **keys)


def run_declared(points, inputs=None, **declared):
    class Ratio(Model):
        name = "ratio"

        def build(self, context):
            def outputs(a, b):
                points.append(np.broadcast(a, b).size)
                return {"ratio": a / b, "hump": a * (3 - a) + b}

            return context.system(outputs, a=("a", Domain()), b=("b", Domain()), **declared)

    inputs = inputs or {"a": {"triangular": [1, 1.2, 2]}, "b": {"triangular": [2, 3, 4]}}
    return fuzzyfw.load({"inputs": inputs, "model": {"kind": "ratio"}}, plugins=[Ratio]).run()


def test_each_output_uses_its_own_declared_monotonicity():
    result = run_declared([], monotonicity={"ratio": {"a": 1, "b": -1}, "hump": {"b": 1}})
    ratio, hump = result.runs[0].outputs
    assert (ratio.bounds, hump.bounds) == ("exact", "searched")
    assert ratio.support == approx((0.25, 1))
    assert hump.support == approx((4, 6.25))


def test_monotone_outputs_need_no_search():
    points, inputs = [], {"a": {"triangular": [0.5, 1, 1.2]}, "b": {"triangular": [2, 3, 4]}}
    signs = {"ratio": {"a": 1, "b": -1}, "hump": {"a": 1, "b": 1}}
    result = run_declared(points, inputs, monotonicity=signs, cheap_in_batches=True)
    assert result.output("hump").support == approx((3.25, 6.16))
    assert sum(points) < 1000


def test_an_input_that_serves_two_opposite_arguments_is_searched():
    inputs = {"a": {"triangular": [1, 2, 3]}, "b": "a"}
    output = run_declared([], inputs, monotonicity={"ratio": {"a": 1, "b": -1}}).output("ratio")
    assert output.bounds == "searched"
    assert output.support == approx((1, 1))


@pytest.mark.parametrize("signs", [{"ratio": {"c": 1}}, {"ratio": {"a": 2}}, {"rato": {"a": 1}}])
def test_a_mistaken_declaration_is_the_fault_of_the_plugin(signs):
    with pytest.raises(fuzzyfw.PluginError, match="monotonicity"):
        run_declared([], monotonicity=signs)


@pytest.mark.parametrize(
    ("signs", "message"),
    [
        ({"ratio": {"a": 1, "b": 1}}, "'ratio' rises with 'b', but it falls"),
        ({"ratio": {"a": -1}}, "'ratio' falls with 'a', but it rises"),
        ({"hump": {"a": 1, "b": 1}}, "'hump' rises with 'a', but it falls"),  # its ends are equal
    ],
)
def test_a_sign_that_the_function_breaks_is_refused(signs, message):
    with pytest.raises(fuzzyfw.PluginError, match=message):
        run_declared([], monotonicity=signs)
