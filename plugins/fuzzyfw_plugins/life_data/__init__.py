"""Life data: the ages of units that failed and of units that still work, fitted by a lifetime."""

from collections.abc import Mapping
from typing import Annotated, Any, ClassVar

from msgspec import Meta

from fuzzyfw.plugin import DataTable, Fit, InputForm, InputKey, hookimpl

_Ages = list[float | tuple[float, float]]
_Intervals = list[Annotated[list[float], Meta(min_length=2, max_length=3)]]
_KEYS = {
    "failed": InputKey(_Ages, "The ages at failure, each an age or [age, count].", unit="time"),
    "survived": InputKey(_Ages, "The ages of the units that had not failed.", unit="time"),
    "between": InputKey(
        _Intervals, "Failures found at inspections, each [from, to, count].", unit="time"
    ),
    "file": InputKey(DataTable, "A table of the ages, in place of those three lists."),
    "stopped_at_failure": InputKey(bool, "Whether the test ran until a set number had failed."),
}


class _LifeDataForm(InputForm):
    """What the three forms of life data share."""

    key_sets = [("failed",), ("survived",), ("between",), ("file",)]
    _family: ClassVar[str]

    def read(self, keys: Mapping[str, Any]) -> Fit:
        """Return the lifetime that fits the data best, with its uncertainty."""
        from fuzzyfw_plugins.life_data.reading import fit_written

        return fit_written(self._family, keys)


class WeibullLifeData(_LifeDataForm):
    """Ages of failed and of surviving units, fitted by a Weibull lifetime.

    Formula: `crisp` is at the maximum of the likelihood L. Limits are quantiles of L·σ^−k over
    (ln scale, ln σ), where σ = 1/shape and k is the share of units not watched from new to an exact
    failure. The pessimistic limit also counts one more failure, unless k = 0.

    Assumes: one population, and that a unit's leaving the record says nothing of its life. The
    limits are exact for k = 0. Otherwise simulation supports them, and they are not proved.
    """

    name = "weibull-life-data"
    under = _family = "weibull"
    keys = {
        **_KEYS,
        "shape": InputKey(Annotated[float, Meta(ge=0.02, le=1000)], "The shape, if it is known."),
    }


class LognormalLifeData(_LifeDataForm):
    """Ages of failed and of surviving units, fitted by a lognormal lifetime.

    Formula: that of `weibull-life-data`, over (ln median, ln sigma).
    """

    name = "lognormal-life-data"
    under = _family = "lognormal"
    keys = {
        **_KEYS,
        "sigma": InputKey(Annotated[float, Meta(ge=0.001, le=50)], "Sigma, if it is known."),
    }


class RateLifeData(_LifeDataForm):
    """Ages of failed and of surviving units, fitted by a constant failure rate.

    Formula: that of `weibull-life-data` with a shape of 1. For failures at known ages among
    survivors, it is the chi-square interval of a field record.
    """

    name = "rate-life-data"
    under = "rate"
    _family = "exponential"
    keys = _KEYS


@hookimpl
def fuzzyfw_evidence() -> list[type[InputForm]]:
    """Return the forms of evidence that this plugin offers."""
    return [WeibullLifeData, LognormalLifeData, RateLifeData]
