"""A decision diagram as arrays, swept one variable at a time for many cases at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.chunks import chunks

Rows: TypeAlias = NDArray[np.intp] | slice

_CELLS_IN_CACHE = 1 << 18
_MOST_CELLS = 1 << 25
_COLUMNS_WORTH_A_SWEEP = 256


class Layer(NamedTuple):
    """The nodes that test one literal, and where each goes if it is true and if it is false."""

    literal: int
    nodes: slice
    high: Rows
    low: Rows


class Diagram(NamedTuple):
    """A decision diagram. Nodes 0 and 1 are false and true, and the layers go bottom up."""

    layers: Sequence[Layer]
    root: int

    @property
    def size(self) -> int:
        """Return the number of nodes, with the two ends."""
        return int(self.layers[-1].nodes.stop) if self.layers else 2

    def sweep(self, weights: Array, ends: ArrayLike = (0, 1)) -> Array:
        """Return each node's sum, over its paths, of the product of the weights along the path.

        With probabilities for weights this is the node's probability, and nothing is subtracted.
        `ends` of shape (2, sums, 1) give several such sums side by side.
        """
        ends = np.asarray(ends)
        values = np.empty((self.size, *ends.shape[1:-1], weights.shape[1]), weights.dtype)
        values[0], values[1] = ends.tolist()
        for literal, nodes, high, low in self.layers:
            own = values[nodes]
            np.multiply(take_rows(values, high), weights[literal], out=own)
            own += take_rows(values, low) * weights[literal ^ 1]
        return values


def take_rows(values: Array, rows: Rows) -> Array:
    """Return these rows of `values`, without a copy if they are a slice."""
    return values[rows] if isinstance(rows, slice) else values.take(rows, axis=0)


def column_batches(
    columns: int, rows: int, at_least: int = _COLUMNS_WORTH_A_SWEEP
) -> Iterator[slice]:
    """Return slices of columns that fit the cache if they can, and a bounded memory always."""
    width = max(_CELLS_IN_CACHE // rows, min(at_least, _MOST_CELLS // rows), 1)
    return chunks(columns, width)


def threshold(k: int, literals: Sequence[int]) -> Diagram:
    """Return the diagram that is true if at least `k` of these distinct literals are.

    Each node stands for how many true literals are still needed.
    """
    layers = []
    below = np.array([1, 0])  # the nodes for a need of `fewest`, `fewest` + 1 and so on
    fewest, start = 0, 2
    for left, literal in enumerate(reversed(literals), 1):
        least, most = max(1, k - (len(literals) - left)), min(k, left)
        stop = start + most - least + 1
        high, low = (
            below[least - 1 - fewest : most - fewest],
            below[least - fewest :][: stop - start],
        )
        layers.append(Layer(literal, slice(start, stop), as_rows(high), as_rows(low)))
        below = np.concatenate(([1], np.arange(start, stop), [0]))
        fewest, start = least - 1, stop
    return Diagram(layers, start - 1)


def conjunction(literals: Sequence[int]) -> Diagram:
    """Return the diagram of the AND of these distinct literals."""
    layers = [
        Layer(literal, slice(node, node + 1), slice(node - 1, node), slice(0, 1))
        for node, literal in enumerate(reversed(literals), 2)
    ]
    return Diagram(layers, len(literals) + 1)


def disjunction(literals: Sequence[int]) -> Diagram:
    """Return the diagram of the OR of these distinct literals."""
    lows = [0, *range(2, len(literals) + 1)]
    layers = [
        Layer(literal, slice(node, node + 1), slice(1, 2), slice(low, low + 1))
        for node, (literal, low) in enumerate(zip(reversed(literals), lows, strict=True), 2)
    ]
    return Diagram(layers, len(literals) + 1)


def as_rows(numbers: NDArray[np.intp]) -> Rows:
    """Return the row numbers unchanged, or a lone one as a slice, which numpy need not copy."""
    return slice(int(numbers[0]), int(numbers[0]) + 1) if len(numbers) == 1 else numbers
