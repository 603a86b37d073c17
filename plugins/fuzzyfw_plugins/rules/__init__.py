"""Rules in words, and the ways to infer from them."""

from fuzzyfw.plugin import Inference, Model, hookimpl
from fuzzyfw_plugins.rules.inferences import (
    Compensatory,
    IntervalType2,
    Mamdani,
    ScikitFuzzy,
    Sugeno,
)
from fuzzyfw_plugins.rules.model import Rules


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    """Return the model `rules`."""
    return [Rules]


@hookimpl
def fuzzyfw_inferences() -> list[type[Inference]]:
    """Return the built-in inference methods."""
    return [Mamdani, Sugeno, Compensatory, IntervalType2, ScikitFuzzy]
