"""Proving, by interval arithmetic, which way a formula moves with each of its names."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.expression import Expression, _Operation

_RISING = (np.exp, np.expm1, np.sinh, np.tanh, np.atan, np.asinh)
_RISING_WHERE_POSITIVE = (np.sqrt, np.log, np.log2, np.log10, np.log1p, np.abs)


class _Term(NamedTuple):
    """A part of a formula: its range, and for each name in it 1, -1 or None for unknown."""

    low: float
    high: float
    signs: Mapping[str, int | None]

    @property
    def sign(self) -> int | None:
        """Return 1 if the term is never negative, -1 if it is never positive, and else None."""
        return 1 if self.low >= 0 else -1 if self.high <= 0 else None


def formula_signs(
    formula: Expression, ranges: Mapping[str, tuple[float, float]]
) -> Mapping[str, int | None]:
    """Return 1 for each name that the formula rises with over `ranges`, and -1 if it falls.

    A name gets None where neither can be proved.
    """
    stack: list[_Term] = []
    with np.errstate(all="ignore"):
        for step in formula._steps:
            if isinstance(step, _Operation):
                stack[-step.arity :] = [_applied(step.function, stack[-step.arity :])]
            elif isinstance(step, str):
                stack.append(_Term(*ranges[step], {step: 1}))
            else:
                stack.append(_Term(step, step, {}))
    return stack[0].signs


def _applied(function: Callable[..., Any], terms: Sequence[_Term]) -> _Term:
    """Return the term that a function makes of its arguments."""
    a, b = terms[0], terms[-1]
    if not any(term.signs for term in terms) and all(x.low == x.high for x in terms):
        value = float(function(*(term.low for term in terms)))
        return _Term(value, value, {})
    if function is np.negative:
        return _Term(-a.high, -a.low, _combined((a, -1)))
    if function is np.subtract:
        return _applied(np.add, [a, _applied(np.negative, [b])])
    if function is np.add:
        return _Term(a.low + b.low, a.high + b.high, _combined((a, 1), (b, 1)))
    if function is np.multiply:
        ends = [x * y if x and y else 0.0 for x in a[:2] for y in b[:2]]
        return _Term(min(ends), max(ends), _combined((a, b.sign), (b, a.sign)))
    if function is np.divide and b.low >= 0:
        low, high = (1 / x if x else math.inf for x in (b.high, b.low))
        return _applied(np.multiply, [a, _Term(low, high, _combined((b, -1)))])
    if function is np.power and a.low >= 0:
        return _applied(np.exp, [_applied(np.multiply, [b, _applied(np.log, [a])])])
    if function in _RISING or (function in _RISING_WHERE_POSITIVE and a.low >= 0):
        return _Term(float(function(a.low)), float(function(a.high)), a.signs)
    return _Term(-math.inf, math.inf, _combined(*((term, None) for term in terms)))


def _combined(*parts: tuple[_Term, int | None]) -> dict[str, int | None]:
    """Return the signs of a result that rises (1) or falls (-1) with each of these terms."""
    signs: dict[str, int | None] = {}
    for term, direction in parts:
        for name, own in term.signs.items():
            sign = own * direction if own and direction else None
            signs[name] = sign if signs.get(name, sign) == sign else None
    return signs
