"""The graph of a Markov chain, without its rates."""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array

Indices: TypeAlias = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class MarkovChain:
    """The states and transitions of a Markov reward model. The rates are given when it is solved.

    Parameters
    ----------
    rewards
        A number from 0 to 1 for each state, such as 1 where the system works and 0 elsewhere.
    start
        The state at time 0.
    sources, targets, rows
        Integer arrays. Transition i leads from `sources[i]` to another state, `targets[i]`, at the
        rate in row `rows[i]` of the rates. Transitions may share a row.
    """

    rewards: Array
    start: int
    sources: Indices
    targets: Indices
    rows: Indices

    @property
    def size(self) -> int:
        """Return the number of states."""
        return self.rewards.size

    @cached_property
    def distances(self) -> Indices:
        """Return the fewest transitions from the start to each state, or -1 if there is no way."""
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

    def within(self, states: Indices, rewards: Array | float) -> "MarkovChain":
        """Return the chain of only these states, in this order and with these rewards.

        One more state, of reward 0, comes last and absorbs all that leaves them.
        """
        numbers = np.full(self.size, states.size)
        numbers[states] = np.arange(states.size)
        kept = numbers[self.sources] < states.size
        return MarkovChain(
            np.append(np.broadcast_to(rewards, states.shape), 0.0),
            int(numbers[self.start]),
            numbers[self.sources[kept]],
            numbers[self.targets[kept]],
            self.rows[kept],
        )

    def exits(self, rates: Array) -> Array:
        """Return the total rate of leaving each state, as `[state, point]`."""
        exits = np.zeros((self.size, rates.shape[1]))
        np.add.at(exits, self.sources, rates[self.rows])
        return exits
