"""Every form that fits a lifetime, crossed with every evaluator."""

import pytest

import fuzzyfw
from tests.crossing.registered import methods_of


@pytest.mark.parametrize("under", [x.under for x in methods_of("evidence").values() if x.under])
def test_every_fit_meets_every_evaluator_as_its_best_parameters_do(under):
    def run(written, evaluator):
        inputs = {"a": {under: written}, "b": "a", "c": {"failures": 2, "trials": 30}}
        model = {"kind": "fault-tree", "top": "and(or(a, c), b)"}
        keys = {"inputs": inputs, "model": model, "times": [2], "methods": {"evaluator": evaluator}}
        return fuzzyfw.load(keys).run().runs[0]

    data = {"failed": [3, 5, 6, 9, 11], "survived": [[12, 9]]}
    best = {x.name[2:]: x.crisp for x in run(data, "exact").inputs if x.name.startswith("a.")}
    for evaluator in methods_of("evaluator"):
        try:
            typed = run(best.get(under, best), evaluator).output()
        except fuzzyfw.InputError:  # this evaluator does not suit such a tree
            continue
        fitted = run(data, evaluator).output()
        assert fitted.crisp == pytest.approx(typed.crisp), evaluator
        assert fitted.support[0] < fitted.crisp < fitted.support[1], evaluator
