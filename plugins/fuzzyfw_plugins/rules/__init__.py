"""Rules in words, and the ways to infer from them."""

from fuzzyfw.plugin import Inference, Model, Norm, hookimpl
from fuzzyfw_plugins.rules.inferences import (
    Compensatory,
    IntervalType2,
    Mamdani,
    ScikitFuzzy,
    Sugeno,
)
from fuzzyfw_plugins.rules.model import Rules
from fuzzyfw_plugins.rules.norm_families import Dombi, Frank, Hamacher, Yager
from fuzzyfw_plugins.rules.norms import S_NORMS, T_NORMS, GammaProduct, MinMaxBlend


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    """Return the model `rules`."""
    return [Rules]


@hookimpl
def fuzzyfw_inferences() -> list[type[Inference]]:
    """Return the built-in inference methods."""
    return [Mamdani, Sugeno, Compensatory, IntervalType2, ScikitFuzzy]


@hookimpl
def fuzzyfw_norms() -> list[type[Norm]]:
    """Return the built-in operators."""
    return [*T_NORMS, *S_NORMS, MinMaxBlend, GammaProduct, Yager, Hamacher, Dombi, Frank]
