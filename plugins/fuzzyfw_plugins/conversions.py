"""Ways to turn the score of an opinion into a probability."""

import numpy as np

from fuzzyfw.plugin import Array, Conversion, floats, hookimpl


class Onisawa(Conversion):
    """Onisawa's logarithmic scale, on which a medium score stands for a rare event.

    Formula: 10^−K with K = 2.301·((1 − s)/s)^⅓, for a score s. A score of 0.5 gives 0.005.

    Assumes: scores lie in [0, 1], and experts perceive a probability by its order of magnitude.
    """

    name = "onisawa"

    def probability(self, score: Array) -> Array:
        score = np.clip(score, 0.0, 1.0)  # round-off alone can carry a pooled score outside
        with np.errstate(divide="ignore"):
            return floats(10 ** (-2.301 * np.cbrt((1 - score) / score)))


class Unconverted(Conversion):
    """The score as it is.

    Assumes: the scale's numbers are already in the unit that the model needs.
    """

    name = "none"
    keeps_scores = True

    def probability(self, score: Array) -> Array:
        return score


@hookimpl
def fuzzyfw_conversions() -> list[type[Conversion]]:
    return [Onisawa, Unconverted]
