"""The range of a quantity over a box of inputs, and how it was found."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias, get_args

from fuzzyfw.core.arrays import Array, Ends

Bounds: TypeAlias = Literal["exact", "outer", "searched", "sampled", "approximate"]
"""From the strongest promise to the weakest. `outer` is guaranteed to contain the truth."""


class Extremes(NamedTuple):
    """The least and the greatest value over a box of inputs.

    Attributes
    ----------
    lower, upper : ndarray
    bounds : Bounds
        How they were found.
    reached : pair of ndarray, optional
        With `outer` bounds, the widest values found at real points of the box.
    """

    lower: Array
    upper: Array
    bounds: Bounds = "exact"
    reached: Ends | None = None


def loosest(promises: Iterable[Bounds]) -> Bounds:
    """Return the weakest of these kinds of bounds, in the order of `Bounds`."""
    return max(promises, key=get_args(Bounds).index)
