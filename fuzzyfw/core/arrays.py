"""The array types and the small numeric helpers that every layer shares."""

from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Ends: TypeAlias = tuple[Array, Array]
"""The lower and the upper ends of intervals."""
Point: TypeAlias = Mapping[str, Array]
"""Values by parameter, each of shape (cases, 1, points)."""


def floats(values: Any) -> Array:
    """Return the values as an array of double precision, copied only if they must be.

    Parameters
    ----------
    values : array_like

    Returns
    -------
    ndarray
    """
    return np.asarray(values, dtype=np.float64)


def as_point(values: Mapping[str, Array]) -> dict[str, Array]:
    """Return the arrays by name, broadcast to one shape (cases, 1, points).

    Each is given with the shape (points,) or (cases, 1, points).
    """
    shape = np.broadcast_shapes((1, 1, 1), *{array.shape for array in values.values()})
    if shape[0] == 1:  # the usual case, in which a view is far cheaper than broadcast_to
        return {
            name: array.reshape(shape) if array.size == shape[2] else np.full(shape, array)
            for name, array in values.items()
        }
    return {name: np.broadcast_to(array, shape) for name, array in values.items()}


def round_for_ties(value: float) -> float:
    """Return the value to nine significant digits, so that rounding errors do not break a tie.

    Parameters
    ----------
    value : float

    Returns
    -------
    float

    Examples
    --------
    >>> round_for_ties(0.1 + 0.2) == round_for_ties(0.3)
    True
    """
    return float(f"{value:.9g}")
