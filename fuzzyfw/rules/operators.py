"""What hedges, `and` and `or` do to grades. The formulas stay accurate for tiny grades."""

import re
from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, floats

Join: TypeAlias = Callable[[Array, Array], Array]


class Operator(str):
    """The description of an operator that is none of the standard ones, with its function.

    If it `compensates`, the function takes all the grades of one `and`, and gamma. Otherwise it
    takes two grades.
    """

    function: Callable[..., Array]
    compensates: bool


def _divide_or(part: Array, whole: Array, otherwise: float) -> Array:
    """Return `part / whole`, or `otherwise` where `whole` is not positive."""
    return floats(np.divide(part, whole, out=np.full(whole.shape, otherwise), where=whole > 0))


HEDGES: Mapping[str, Callable[[Array], Array]] = {
    "not": lambda a: 1 - a,
    "very": np.square,
    "somewhat": np.sqrt,
    "extremely": lambda a: np.where(a <= 0.5, 2 * a**2, 1 - 2 * (1 - a) ** 2),
    "seldom": lambda a: np.where(a <= 0.5, np.sqrt(a / 2), 1 - np.sqrt((1 - a) / 2)),
}
_POWER = re.compile(r"\^(?=.*[1-9])\d{1,3}(?:\.\d{1,17})?")


def is_hedge(word: str) -> bool:
    """Return whether the word is one of HEDGES, or a power such as `^1.5`."""
    return word in HEDGES or (word[:1] == "^" and bool(_POWER.fullmatch(word)))


def hedged(hedge: str, grades: Array) -> Array:
    """Return the grades after one hedge, such as `very` or `^1.5`, is applied."""
    return HEDGES[hedge](grades) if hedge in HEDGES else floats(grades ** float(hedge[1:]))


T_NORMS: Mapping[str, Join] = {
    "min": np.minimum,
    "product": np.multiply,
    "bounded-difference": lambda a, b: np.maximum(np.minimum(a, b) - (1 - np.maximum(a, b)), 0),
    "drastic-product": lambda a, b: np.where(np.maximum(a, b) >= 1, np.minimum(a, b), 0.0),
    "einstein-product": lambda a, b: a * b / (1 + (1 - a) * (1 - b)),
    "hamacher-product": lambda a, b: a * _divide_or(b, a + b * (1 - a), 0.0),
    "nilpotent-min": lambda a, b: np.minimum(a, b) * (np.minimum(a, b) > 1 - np.maximum(a, b)),
}

S_NORMS: Mapping[str, Join] = {
    "max": np.maximum,
    "probabilistic-sum": lambda a, b: a + b * (1 - a),
    "bounded-sum": lambda a, b: np.minimum(a + b, 1),
    "drastic-sum": lambda a, b: np.where(np.minimum(a, b) > 0, 1.0, np.maximum(a, b)),
    "einstein-sum": lambda a, b: np.minimum((a + b) / (1 + a * b), 1),
    "hamacher-sum": lambda a, b: _divide_or(
        a * (1 - b) + b * (1 - a), a * (1 - b) + b * (1 - a) + (1 - a) * (1 - b), 1.0
    ),
    "nilpotent-max": lambda a, b: np.where(a + b < 1, np.maximum(a, b), 1.0),
    "sum": np.add,
}


def _min_max_blend(grades: Array, gamma: float) -> Array:
    """Return (1 − γ)·min + γ·max of the grades along the first axis."""
    return floats((1 - gamma) * grades.min(axis=0) + gamma * grades.max(axis=0))


def _gamma_product(grades: Array, gamma: float) -> Array:
    """Return product^(1 − γ) · (probabilistic sum)^γ of the grades along the first axis."""
    with np.errstate(divide="ignore"):
        either = -np.expm1(np.log1p(-np.minimum(grades, 1)).sum(axis=0))
    return floats(grades.prod(axis=0) ** (1 - gamma) * either**gamma)


COMPENSATING: Mapping[str, Callable[[Array, float], Array]] = {
    "compensatory": _min_max_blend,
    "gamma-product": _gamma_product,
}
"""These are not associative, so they take all the grades of one `and` along the first axis."""

_STANDARD: Mapping[str, Callable[..., Array]] = {**T_NORMS, **S_NORMS, **COMPENSATING}


def function_of(operator: str) -> Callable[..., Array]:
    """Return the function of a standard operator's name, or of an `Operator`."""
    return operator.function if isinstance(operator, Operator) else _STANDARD[operator]


def compensates(operator: str) -> bool:
    """Return whether the operator takes all the grades of one `and` at once, and gamma."""
    return operator.compensates if isinstance(operator, Operator) else operator in COMPENSATING


OPERATORS: Mapping[str, list[str]] = {
    "conjunction": [*T_NORMS, *COMPENSATING],
    "disjunction": [*S_NORMS],
    "implication": [*T_NORMS],
}
