"""The format's arithmetic, comparisons and conditions."""

from functools import reduce

import numpy as np

from fuzzyfw_plugins.openpsa.terms import Function, Value


def _folded(function: Function) -> Function:
    return lambda *values: reduce(function, values)


def _switch(*values: Value) -> Value:
    """Return the value after the first true condition, or else the last value."""
    return np.select([condition != 0 for condition in values[:-1:2]], values[1::2], values[-1])


_UNARY = "abs acos asin atan cos cosh exp log log10 sin sinh tan tanh sqrt ceil floor"

OPERATIONS: dict[str, tuple[tuple[int, ...], Function]] = {
    "pi": ((0,), lambda: np.pi),
    **{name: ((1,), getattr(np, name)) for name in _UNARY.split()},
    "neg": ((1,), np.negative),
    "not": ((1,), np.logical_not),
    "mod": ((2,), np.fmod),
    "pow": ((2,), np.power),
    "eq": ((2,), np.equal),
    "df": ((2,), np.not_equal),
    "lt": ((2,), np.less),
    "gt": ((2,), np.greater),
    "leq": ((2,), np.less_equal),
    "geq": ((2,), np.greater_equal),
    "add": ((), _folded(np.add)),
    "sub": ((), _folded(np.subtract)),
    "mul": ((), _folded(np.multiply)),
    "div": ((), _folded(np.divide)),
    "min": ((), _folded(np.minimum)),
    "max": ((), _folded(np.maximum)),
    "mean": ((), lambda *values: sum(values) / len(values)),
    "and": ((), lambda *values: reduce(np.logical_and, values, True)),
    "or": ((), lambda *values: reduce(np.logical_or, values, False)),
    "ite": ((3,), _switch),
    "switch": ((), lambda *values: _switch(*values) if values[1:] else values[0]),
}
"""By tag: how many arguments it takes (any, if none is listed), and its function."""
