"""The profust reliability of a chain with repair: the mean of the lowest degree seen so far."""

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw.reliability.markov import MarkovChain, transient_reward

_NEGLIGIBLE = 1e-15


def reliability(chain: MarkovChain, rates: Array, times: Array) -> Array:
    """Return the sum, over the degrees, of the probability of never having been below each.

    It falls with the degree, so a run of degrees is skipped if it is the same at both ends.
    """
    degrees = np.unique(np.append(chain.rewards[chain.rewards <= chain.rewards[chain.start]], 0.0))
    if degrees.size == 1:
        return np.zeros((len(times), rates.shape[1]))

    def stays(level: int) -> Array:
        states = np.flatnonzero(chain.rewards >= degrees[level])
        return transient_reward(chain.within(states, 1.0), rates, times)

    def between(low: int, at_low: Array, high: int, at_high: Array) -> Array:
        """Return the sum of the terms above `low`, up to and including `high`."""
        skipped = (at_low - at_high) * (degrees[high - 1] - degrees[low])
        if np.all(skipped <= _NEGLIGIBLE * np.maximum(at_low * degrees[low], first * degrees[1])):
            return np.asarray(at_high * (degrees[high] - degrees[low]))
        middle = (low + high) // 2
        at_middle = stays(middle)
        return between(low, at_low, middle, at_middle) + between(middle, at_middle, high, at_high)

    first, top = stays(1), degrees.size - 1
    total = first * degrees[1] + (between(1, first, top, stays(top)) if top > 1 else 0.0)
    return np.asarray(np.minimum(total, degrees[top]))
