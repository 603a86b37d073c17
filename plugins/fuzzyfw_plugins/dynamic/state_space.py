"""The states of a module and their transitions, without the numbers that weight them."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array
from fuzzyfw.reliability.markov import MarkovChain
from fuzzyfw_plugins.dynamic.semantics import Indices
from fuzzyfw_plugins.dynamic.symmetry import Symmetries

TIMED, COIN, CHOICE = range(3)
"""A state is left at some rates, or at once: with some probabilities, or in an open order."""

ZERO, ONE = 0, 1
"""The first two rows of a module's table, `[row, point]`. Then come each node's rate or
probability, and then each node's dormancy. A negative row stands for 1 minus that row."""


class Layer(NamedTuple):
    """States of one kind that lead only to earlier layers. The arrays are `[state, transition]`."""

    kind: int
    states: slice
    targets: Indices
    rows: Indices


class StateSpace:
    """An acyclic graph, in which each state comes after those it leads to. State 0 has failed.

    It holds for any table each of whose rows equals the row that `assumed` names.
    """

    def __init__(
        self,
        kinds: Indices,
        transitions: NDArray[np.int32],
        start: int,
        assumed: Indices,
        symmetries: Symmetries,
    ) -> None:
        self.assumed, self.symmetries = assumed, symmetries
        sources, targets, first, second = transitions[:, transitions[0].argsort(kind="stable")]
        alias = _aliases(kinds, sources, targets)
        real = alias == np.arange(alias.size)
        sources, targets, first, second = (
            x[real[sources]].astype(np.intp) for x in (sources, alias[targets], first, second)
        )
        heights = _heights(kinds.size, sources, targets)
        order = np.flatnonzero(real)[np.lexsort([kinds[real], heights[real]])]
        numbers = np.zeros(kinds.size, np.intp)
        numbers[order] = np.arange(order.size)
        self.kinds, self.heights = kinds[order], heights[order]
        self.size, self.start = order.size, int(numbers[alias[start]])
        self.races = bool(np.any(self.kinds == CHOICE))
        # Transitions that differ in nothing become one, with a multiple of the weight.
        span = assumed.size
        products, product = np.unique((first + span) * span + second, return_inverse=True)
        keys = (numbers[sources] * self.size + numbers[targets]) * products.size + product
        keys, counts = np.unique(keys, return_counts=True)
        pairs, product = np.divmod(keys, max(1, products.size))
        self.sources, self.targets = np.divmod(pairs, self.size)
        weights, self.rows = np.unique(counts * products.size + product, return_inverse=True)
        self._counts, product = np.divmod(weights, max(1, products.size))
        self._first, self._second = np.divmod(products[product] - span * span, span)

    def suits(self, table: Array) -> bool:
        """Return whether the table has the zeros, ones and equal rows that the states assume."""
        return np.array_equal(table, table[self.assumed])

    def weights(self, table: Array) -> Array:
        """Return the rates and probabilities that `rows` refers to, and a last row of 0."""
        first = table[np.abs(self._first)]
        first = np.where(self._first[:, None] < 0, 1 - first, first)
        return np.vstack([self._counts[:, None] * first * table[self._second], table[ZERO]])

    def rate_rows(self) -> Indices:
        """Return the rows of the weights that are rates, and not probabilities."""
        return np.unique(self.rows[self.kinds[self.sources] == TIMED])

    def rewards(self, *, failed: bool) -> Array:
        """Return 1 for each state that has `failed`, or else for each that has not."""
        return np.where(np.arange(self.size) == 0, float(failed), float(not failed))

    @cached_property
    def chains(self) -> dict[bool, MarkovChain]:
        """The Markov chains for failure (True) and survival, or none if a state is untimed."""
        graph = self.start, self.sources, self.targets, self.rows
        sides = () if self.kinds.any() else (True, False)
        return {side: MarkovChain(self.rewards(failed=side), *graph) for side in sides}

    @cached_property
    def layers(self) -> list[Layer]:
        """The states that have transitions, in layers. Short rows are padded with weight 0."""
        firsts = np.flatnonzero(np.diff(3 * self.heights + self.kinds, prepend=0)).tolist()
        offsets = np.searchsorted(self.sources, np.arange(self.size + 1))
        layers = []
        for first, end in zip(firsts, [*firsts[1:], self.size], strict=False):
            begins, ends = offsets[first:end, None], offsets[first + 1 : end + 1, None]
            cells = begins + np.arange((ends - begins).max())
            held = np.minimum(cells, ends - 1)
            rows = np.where(cells < ends, self.rows[held], -1)
            layers.append(
                Layer(int(self.kinds[first]), slice(first, end), self.targets[held], rows)
            )
        return layers


def _aliases(kinds: Indices, sources: NDArray[np.int32], targets: NDArray[np.int32]) -> Indices:
    """Return for each state its forced successor if it takes no time, and else itself."""
    alias = np.arange(kinds.size)
    untimed = kinds[sources] != TIMED
    (states, offsets), targets = np.unique(sources[untimed], return_index=True), targets[untimed]
    while states.size:
        least, most = (pick.reduceat(alias[targets], offsets) for pick in (np.minimum, np.maximum))
        forced = np.where(least == most, least, states)
        if np.array_equal(forced, alias[states]):
            break
        alias[states] = forced
    return alias


def _heights(size: int, sources: Indices, targets: Indices) -> Indices:
    """Return for each state the greatest number of transitions that can follow it."""
    heights = np.zeros(size, np.intp)
    for height in range(1, size):
        if not sources.size:
            break
        heights[sources] = height
        deeper = heights[targets] == height
        sources, targets = sources[deeper], targets[deeper]
    return heights
