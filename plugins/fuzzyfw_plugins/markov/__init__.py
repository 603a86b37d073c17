"""State models: Markov chains whose states succeed to a degree."""

from fuzzyfw.plugin import Evaluator, Model, hookimpl
from fuzzyfw_plugins.markov.methods import Degradable, Markov, MarkovEvaluator


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    return [Markov, Degradable]


@hookimpl
def fuzzyfw_evaluators() -> list[type[Evaluator]]:
    return [MarkovEvaluator]
