"""Rules in words, and three ways to infer from them."""

from fuzzyfw.plugin import Inference, Model, hookimpl
from fuzzyfw_plugins.rules.inferences import Compensatory, Mamdani, Sugeno
from fuzzyfw_plugins.rules.model import Rules


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    return [Rules]


@hookimpl
def fuzzyfw_inferences() -> list[type[Inference]]:
    return [Mamdani, Sugeno, Compensatory]
