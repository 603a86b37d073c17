"""Ways to read one value from a fuzzy number or set."""

from fuzzyfw.plugin import Defuzzifier, hookimpl
from fuzzyfw_plugins.defuzzifiers.areas import Bisector, Centroid
from fuzzyfw_plugins.defuzzifiers.chen_hwang import ChenHwang
from fuzzyfw_plugins.defuzzifiers.geometric import GeometricMean
from fuzzyfw_plugins.defuzzifiers.levels import GradedMean, SignedDistance
from fuzzyfw_plugins.defuzzifiers.maxima import LargestOfMaxima, MeanOfMaxima, SmallestOfMaxima


@hookimpl
def fuzzyfw_defuzzifiers() -> list[type[Defuzzifier]]:
    """Return the built-in defuzzifiers."""
    return [
        SignedDistance,
        GradedMean,
        Centroid,
        Bisector,
        MeanOfMaxima,
        SmallestOfMaxima,
        LargestOfMaxima,
        ChenHwang,
        GeometricMean,
    ]
