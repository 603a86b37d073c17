"""The graph of a Markov chain, without its rates."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class Chain:
    """Transition i leads from `sources[i]` to `targets[i]` at the rate in row `rows[i]`."""

    degrees: Array
    start: int
    sources: Indices
    targets: Indices
    rows: Indices

    @property
    def size(self) -> int:
        return self.degrees.size

    @cached_property
    def shortfalls(self) -> Array:
        return 1 - self.degrees

    @cached_property
    def distances(self) -> Indices:
        """How many transitions it takes to reach each state, or -1."""
        onward = defaultdict(list)
        for source, target in zip(self.sources.tolist(), self.targets.tolist(), strict=True):
            onward[source].append(target)
        distances = [-1] * self.size
        distances[self.start] = 0
        queue = [self.start]
        for state in queue:
            for target in onward[state]:
                if distances[target] < 0:
                    distances[target] = distances[state] + 1
                    queue.append(target)
        return np.array(distances)

    @property
    def recovers(self) -> bool:
        return bool(np.any(self.degrees[self.targets] > self.degrees[self.sources]))

    def within(self, states: Indices, degrees: Array | float) -> "Chain":
        """These states in this order, and a last one of degree 0 that absorbs all that leaves."""
        numbers = np.full(self.size, states.size)
        numbers[states] = np.arange(states.size)
        kept = numbers[self.sources] < states.size
        return Chain(
            np.append(np.broadcast_to(degrees, states.shape), 0.0),
            int(numbers[self.start]),
            numbers[self.sources[kept]],
            numbers[self.targets[kept]],
            self.rows[kept],
        )

    def exits(self, rates: Array) -> Array:
        """`[state, point]`: the rate of leaving each state."""
        exits = np.zeros((self.size, rates.shape[1]))
        np.add.at(exits, self.sources, rates[self.rows])
        return exits
