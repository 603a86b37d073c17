"""The exact range of numpy's functions over intervals, which is their effect on an alpha-cut."""

from collections.abc import Callable
from functools import partial, reduce
from itertools import product

import numpy as np

from fuzzyfw.core.arrays import Ends, floats
from fuzzyfw.core.errors import InputError

NO_ORDER = (
    "fuzzy numbers have no order. Use fuzzyfw.possibility(x, y) or fuzzyfw.necessity(x, y) "
    "for how far x >= y holds, or compare their values from fuzzyfw.defuzzify."
)
_MONOTONE = (
    *("add", "subtract", "multiply", "negative", "positive", "conjugate", "cbrt", "sqrt"),
    *("exp", "exp2", "expm1", "log", "log2", "log10", "log1p", "logaddexp", "logaddexp2"),
    *("arcsin", "arccos", "arctan", "sinh", "tanh", "arcsinh", "arccosh", "arctanh"),
    *("deg2rad", "rad2deg", "radians", "degrees", "minimum", "maximum", "fmin", "fmax"),
    *("erf", "erfc", "expit", "logit", "ndtr", "ndtri"),  # those of scipy.special
)


def range_of(function: np.ufunc) -> Callable[..., Ends]:
    """Return a numpy function's interval form, which takes and gives `(lower, upper)` pairs."""
    name = function.__name__
    if name in _MONOTONE:
        return partial(_range_at_corners, function)
    if name.startswith(("less", "greater")):
        raise TypeError(NO_ORDER)
    if name not in _OTHERS:
        raise TypeError(f"{name} does not take a FuzzyNumber. Use fuzzyfw.apply({name}, x).")
    return _OTHERS[name]


def _range_at_corners(function: np.ufunc, *intervals: Ends) -> Ends:
    """Return the range of a function that is monotone in each argument, from the box's corners."""
    with np.errstate(all="ignore"):
        corners = [function(*corner) for corner in product(*intervals)]
    lower, upper = reduce(np.minimum, corners), reduce(np.maximum, corners)
    if np.isnan(lower).any() and all(np.isfinite(ends).all() for ends in intervals):
        supports = " and ".join(map(_format_support, intervals))
        raise InputError(f"{function.__name__} is not defined on all of {supports}")
    return lower, upper


def _format_support(ends: Ends) -> str:
    """Return the widest of these intervals as text for a message."""
    return f"[{ends[0].min():g}, {ends[1].max():g}]"


def _absolute(x: Ends) -> Ends:
    """Return the range of |x| over the intervals."""
    return np.maximum(np.maximum(x[0], -x[1]), 0.0), np.maximum(-x[0], x[1])


def _divide(a: Ends, b: Ends) -> Ends:
    """Return the range of a / b, or raise ZeroDivisionError if b holds 0."""
    if np.any((b[0] <= 0) & (b[1] >= 0)):
        raise ZeroDivisionError(f"the divisor's support {_format_support(b)} holds 0")
    return _range_at_corners(np.divide, a, b)


def _power(base: Ends, exponent: Ends) -> Ends:
    """Return the range of base ** exponent, or raise an error where it is not defined."""
    if np.any((base[0] <= 0) & (base[1] >= 0) & (exponent[0] < 0)):
        raise ZeroDivisionError(f"a negative power of {_format_support(base)}, which holds 0")
    if np.any((base[0] < 0) & (exponent[0] < exponent[1])):
        raise InputError(f"a fuzzy power is not defined on all of {_format_support(base)}")
    even = np.all((exponent[0] == exponent[1]) & (exponent[0] % 2 == 0))
    return _range_at_corners(np.power, _absolute(base) if even else base, exponent)


def _sine_or_cosine(function: np.ufunc, peak: float, x: Ends) -> Ends:
    """Return the range of sin or cos over the intervals. `peak` is an x at which it is 1."""
    lower, upper = _range_at_corners(function, x)
    return (
        np.where(_holds_periodic_point(x, peak + np.pi, 2 * np.pi), -1.0, lower),
        np.where(_holds_periodic_point(x, peak, 2 * np.pi), 1.0, upper),
    )


def _tan(x: Ends) -> Ends:
    """Return the range of tan over the intervals, or raise InputError if one holds a pole."""
    if _holds_periodic_point(x, np.pi / 2, np.pi).any():
        raise InputError(f"tan has a pole in {_format_support(x)}")
    return _range_at_corners(np.tan, x)


def _holds_periodic_point(x: Ends, point: float, period: float) -> np.typing.NDArray[np.bool_]:
    """Return whether each interval holds `point` plus some multiple of `period`."""
    return np.asarray(np.ceil((x[0] - point) / period) <= (x[1] - point) / period)


_ONE = (floats(1.0), floats(1.0))
_OTHERS: dict[str, Callable[..., Ends]] = {
    "absolute": _absolute,
    "fabs": _absolute,
    "divide": _divide,
    "reciprocal": partial(_divide, _ONE),
    "power": _power,
    "float_power": _power,
    "square": lambda x: _range_at_corners(np.square, _absolute(x)),
    "cosh": lambda x: _range_at_corners(np.cosh, _absolute(x)),
    "hypot": lambda x, y: _range_at_corners(np.hypot, _absolute(x), _absolute(y)),
    "sin": partial(_sine_or_cosine, np.sin, np.pi / 2),
    "cos": partial(_sine_or_cosine, np.cos, 0.0),
    "tan": _tan,
}
