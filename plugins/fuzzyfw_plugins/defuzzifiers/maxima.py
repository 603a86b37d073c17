"""Values from the points of highest grade."""

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import AlphaCuts, Array, Defuzzifier, FuzzySet, floats


class SmallestOfMaxima(Defuzzifier):
    """The least of the values with the highest grade.

    Formula: the lower end of the core.

    Assumes: only the most plausible values matter.
    """

    name = "smallest-of-maxima"
    equivalent_to = "smallest-of-maxima"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the lower end of each number's core."""
        return cuts.core[0]

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the least of each set's points that have the highest grade."""
        return floats(np.where(_at_peak(fuzzy_set), fuzzy_set.x, np.inf).min(axis=-1))


class LargestOfMaxima(Defuzzifier):
    """The greatest of the values with the highest grade.

    Formula: the upper end of the core.

    Assumes: only the most plausible values matter.
    """

    name = "largest-of-maxima"
    equivalent_to = "largest-of-maxima"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the upper end of each number's core."""
        return cuts.core[1]

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the greatest of each set's points that have the highest grade."""
        return floats(np.where(_at_peak(fuzzy_set), fuzzy_set.x, -np.inf).max(axis=-1))


class MeanOfMaxima(Defuzzifier):
    """The mean of the values with the highest grade.

    Formula: the middle of the core. Several plateaus count by their lengths, and where there is
    none, each peak counts once.

    Assumes: only the most plausible values matter.
    """

    name = "mean-of-maxima"
    equivalent_to = "mean-of-maxima"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the middle of each number's core."""
        return (cuts.core[0] + cuts.core[1]) / 2

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the mean of each set's points that have the highest grade."""
        x, peak = np.broadcast_arrays(fuzzy_set.x, _at_peak(fuzzy_set))
        if fuzzy_set.discrete:
            return floats(np.mean(x, axis=-1, where=peak))
        joined = peak[..., :-1] & peak[..., 1:]
        lengths = np.diff(x) * joined
        first_of_peak = np.concatenate([peak[..., :1], peak[..., 1:] & ~joined], axis=-1)
        total = lengths.sum(axis=-1)
        flat = total > 1e-9 * (x[..., -1] - x[..., 0])
        moment = np.sum(lengths * (x[..., :-1] + x[..., 1:]) / 2, axis=-1)
        peaks = np.mean(x, axis=-1, where=first_of_peak)
        return floats(np.where(flat, moment / np.where(flat, total, 1.0), peaks))


def _at_peak(fuzzy_set: FuzzySet) -> NDArray[np.bool_]:
    """Return a mask of the points that have the set's highest grade, up to round-off."""
    grades = fuzzy_set.grades
    return np.asarray(grades >= grades.max(axis=-1, keepdims=True) * (1 - 1e-12))
