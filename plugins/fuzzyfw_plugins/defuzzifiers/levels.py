"""Means over the levels of the cuts' midpoints."""

from fuzzyfw.plugin import AlphaCuts, Array, Defuzzifier


class SignedDistance(Defuzzifier):
    """The mean midpoint of the cuts.

    Formula: ∫ (L + U)/2 dα ÷ h, for the cuts [L, U] up to the height h.

    Assumes: every level counts alike. A set with a gap is read as if the gap were filled.

    Source: Mohana and Rosario, "Fuzzy System Reliability Analysis using Pentagon Fuzzy Numbers
    based on Statistical Data".
    """

    name = "signed-distance"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the mean, over the levels, of the midpoints of each number's cuts."""
        return cuts.integrate(lambda alpha, lower, upper: (lower + upper) / 2) / cuts.height


class GradedMean(Defuzzifier):
    """The mean midpoint of the cuts, with more weight on the higher ones.

    Formula: ∫ α(L + U)/2 dα ÷ ∫ α dα. For a triangle that is (a + 4c + e)/6.

    Assumes: plausible values matter most. A set with a gap is read as if the gap were filled.
    """

    name = "graded-mean"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the mean of the midpoints of each number's cuts, weighted by their levels."""
        return cuts.integrate(lambda alpha, lower, upper: alpha * (lower + upper)) / cuts.height**2
