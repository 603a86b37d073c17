"""Confidence intervals for samples, pass/fail records and field records."""

from fuzzyfw.plugin import Estimator, hookimpl
from fuzzyfw_plugins.estimators.records import (
    AgrestiCoull,
    ChiSquare,
    ClopperPearson,
    Jeffreys,
    Wald,
    Wilson,
)
from fuzzyfw_plugins.estimators.samples import Bootstrap, Normal, StudentT


@hookimpl
def fuzzyfw_estimators() -> list[type[Estimator]]:
    return [
        StudentT,
        Normal,
        Bootstrap,
        ClopperPearson,
        Wilson,
        Jeffreys,
        AgrestiCoull,
        Wald,
        ChiSquare,
    ]
