"""Samples, pass/fail records and field records: their forms, and their confidence intervals."""

from fuzzyfw.plugin import Estimator, InputForm, hookimpl
from fuzzyfw_plugins.estimators.forms import FieldRecordForm, PassFailForm, SampleForm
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
def fuzzyfw_evidence() -> list[type[InputForm]]:
    return [SampleForm, PassFailForm, FieldRecordForm]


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
