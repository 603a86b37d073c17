"""Two methods that fuzzyfw lacks, packaged as any third party would."""

from fuzzyfw.plugin import Defuzzifier, Estimator, hookimpl
from fuzzyfw_example.credibility import CredibilityQuantile
from fuzzyfw_example.mid_p import MidP


@hookimpl
def fuzzyfw_estimators() -> list[type[Estimator]]:
    return [MidP]


@hookimpl
def fuzzyfw_defuzzifiers() -> list[type[Defuzzifier]]:
    return [CredibilityQuantile]
