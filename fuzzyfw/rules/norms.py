"""A `Norm` as the operator of a rule base.

A rule base holds each operator as text. A norm that computes a standard operator, such as the
minimum, becomes that operator's name, whatever its own name or class is. So fast paths and writers
of rule files, which compare names, go by what is computed. Any other norm becomes an `Operator`.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import inside
from fuzzyfw.host.method import blaming, choice_of, fault_of
from fuzzyfw.host.norms import Norm
from fuzzyfw.rules.operators import COMPENSATING, S_NORMS, T_NORMS, Operator

MakeNorm: TypeAlias = Callable[[Any], Norm]
"""Returns the norm for what a study writes: a name, or a mapping of `name` and options."""

_ROUNDING = 1e-9
_QUICK_TRIAL = slice(None, None, 97)


def operator_of(choice: Any, key: str, make_norm: MakeNorm | None = None) -> str:
    """Return the operator that a rule base holds for a norm under a key such as `conjunction`.

    Parameters
    ----------
    choice : Norm, str or mapping
        A norm, or what a study writes for one.
    key : {"conjunction", "disjunction", "implication", "aggregation", "accumulation"}
    make_norm : callable, optional
        Returns the norm for a written choice. It is needed unless `choice` is a norm.
    """
    with inside(key):
        norm: Norm = make_norm(choice) if make_norm else choice
    function = norm.function_for(key)
    if standard := _standard_name(norm, function):
        return standard
    options = choice_of(norm)
    name = f"{options.pop('name')} {function.replace('_', '-')}"
    settings = ", ".join(f"{option} {value}" for option, value in options.items())
    operator = Operator(f"{name} ({settings})" if settings else name)
    operator.compensates = function == "compensating_and"
    operator.function = _checked(norm, function)
    return operator


def _checked(norm: Norm, function: str) -> Callable[..., Array]:
    """Return the norm's function, made safe for what a rule base passes and checked as it answers.

    A grade above 1, which `sum` can give, counts as 1. NaN stands for a missing grade, and stays.
    """

    def answer(grades: Array, gamma: float | None = None) -> Array:
        """Return the norm of the grades along the first axis."""
        missing = np.isnan(grades).any(axis=0)
        grades = np.fmin(grades, 1.0)
        with blaming(norm), np.errstate(all="ignore"):
            arguments = tuple(grades) if gamma is None else (grades, gamma)
            found = floats(getattr(norm, function)(*arguments))
        if found.shape != missing.shape:
            raise fault_of(norm, f"returned the shape {found.shape}, not {missing.shape}")
        if (wrong := ~((found >= -_ROUNDING) & (found <= 1 + _ROUNDING))).any():
            given = " and ".join(f"{x:g}" for x in grades[:, wrong][:, 0])
            raise fault_of(norm, f"returned {found[wrong][0]:g} for {given}, which is no grade")
        return np.where(missing, np.nan, found.clip(0, 1))

    if function == "compensating_and":
        return answer
    return lambda a, b: answer(floats(np.broadcast_arrays(a, b)))


def _standard_name(norm: Norm, function: str) -> str | None:
    """Return the name of the standard operator that agrees with the norm on all trials, or None."""
    pairs, own = _trial_pairs(), getattr(norm, function)
    with blaming(norm), np.errstate(all="ignore"):
        if function == "compensating_and":
            triples = np.vstack([pairs, pairs[0, ::-1]])[:, ::7]
            trials = [(x, gamma) for x in (triples, triples[:2]) for gamma in (0.0, 0.3, 1.0)]
            for name, blend in COMPENSATING.items():
                if all(_agree(own(x.copy(), gamma), blend(x, gamma)) for x, gamma in trials):
                    return name
            return None
        found = floats(own(*pairs.copy()))
        if found.shape != pairs[0].shape:
            return None
        for name, formula in (T_NORMS if function == "t_norm" else S_NORMS).items():
            may_agree = _agree(found[_QUICK_TRIAL], formula(*pairs[:, _QUICK_TRIAL]))
            if may_agree and _agree(found, formula(*pairs)):
                return name
    return None


def _agree(found: Array, expected: Array) -> bool:
    """Return whether two sets of grades differ by rounding alone. A grade of 0 must be exact."""
    slack = 1e-13 * expected + 4e-16 * (expected > 0)
    return np.shape(found) == expected.shape and bool((np.abs(found - expected) <= slack).all())


@cache
def _trial_pairs() -> Array:
    """Return about 5,000 pairs of grades: a grid that is finer near 0 and 1, and equal pairs.

    A continuous t-norm is the minimum exactly if it leaves equal pairs as they are.
    """
    small = 2.0 ** -floats([6, 8, 11, 15, 20, 30, 45])
    grades = np.concatenate([np.arange(33) / 32, small, 1 - small, [0.1, 0.3, 0.7, 0.9]])
    equal = np.concatenate([np.arange(2048) / 2048, 2.0 ** -np.arange(11, 50, 0.25)])
    return np.hstack([floats(np.meshgrid(grades, grades)).reshape(2, -1), [equal, equal]])
