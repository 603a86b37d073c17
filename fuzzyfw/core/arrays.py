"""The array types that every layer shares."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[np.floating[Any]]
Ends: TypeAlias = tuple[Array, Array]
"""The lower and the upper ends of intervals."""


def floats(values: Any) -> Array:
    return np.asarray(values, dtype=np.float64)
