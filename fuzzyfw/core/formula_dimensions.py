"""The dimension of a formula, as a power of time: 1 for a time, -1 for a rate, 0 for a share."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.expression import _VARIADIC, Expression

_TERMS_MUST_AGREE = (np.add, np.subtract, np.negative, np.abs, np.fmod, *_VARIADIC.values())


class _Term(NamedTuple):
    """A part of a formula: its power of time, and its value if it is a constant. NaN is unknown."""

    power: float
    value: float = math.nan


def power_of_time(expression: Expression, powers: Mapping[str, float]) -> float | None:
    """Return the formula's power of time, or None if it adds terms of different dimensions.

    `powers` holds that of each name. NaN stands for an unknown power, there and in the result.
    A plain number has no dimension as a factor, and takes that of the other terms in a sum.
    """
    stack: list[_Term] = []
    for step in expression._steps:
        if isinstance(step, str):
            stack.append(_Term(powers[step]))
        elif isinstance(step, tuple):
            terms = stack[-step.arity :]
            power = _power_of_result(step.function, terms)
            if power is None:
                return None
            with np.errstate(all="ignore"):
                value = float(step.function(*(np.float64(term.value) for term in terms)))
            stack[-step.arity :] = [_Term(float(np.round(power, 9)), value)]
        else:
            stack.append(_Term(0, step))
    return stack[0].power


def _power_of_result(function: Callable[..., Any], terms: list[_Term]) -> float | None:
    """Return the power of time of one operation's result, or None if its terms do not agree."""
    first, last = terms[0], terms[-1]
    if function is np.multiply:
        return first.power + last.power
    if function is np.divide:
        return first.power - last.power
    if function is np.sqrt:
        return first.power / 2
    if function is np.power:
        return first.power * last.value if first.power else 0
    if function in _TERMS_MUST_AGREE:
        known = {term.power for term in terms if term.power and not math.isnan(term.power)}
        if len(known) > 1:
            return None
        return known.pop() if known else sum(term.power for term in terms)
    return math.nan if any(term.power for term in terms) else 0
