"""The built-in forms of evidence: samples, pass/fail records and field records."""

import math
from collections.abc import Mapping
from typing import Annotated, Any

from msgspec import Meta

from fuzzyfw.plugin import FieldRecord, InputError, InputForm, InputKey, PassFail, Sample, floats

_LARGEST = 1e300
_Number = Annotated[float, Meta(ge=-_LARGEST, le=_LARGEST)]
_Count = Annotated[int, Meta(ge=0, le=2**53)]


def _headers(words: str) -> list[str]:
    """Return the headers in a list that commas divide."""
    return words.split(", ")


_FAILURES = InputKey(
    _Count,
    "How many failures were seen.",
    unit="count",
    headers=_headers("Failures, failure, failed, fails, fail, failure count, observed failures"),
)


class SampleForm(InputForm):
    """Repeated measurements of one quantity, or their size, mean and standard deviation.

    Assumes: independent observations from a roughly normal population.
    """

    name = "sample"
    keys = {
        "n": InputKey(
            _Count,
            "How many measurements were made.",
            unit="count",
            headers=_headers("Sample size, size, count, observations, sample count, nobs"),
        ),
        "mean": InputKey(
            _Number,
            "The mean of the measurements.",
            unit="quantity",
            headers=_headers(
                "Mean, sample mean, average, avg, mean value, mean reliability, "
                "average reliability, xbar"
            ),
        ),
        "sd": InputKey(
            Annotated[float, Meta(ge=0, le=_LARGEST)],
            "The standard deviation of the measurements, on n − 1 degrees of freedom.",
            unit="quantity",
            headers=_headers(
                "Standard deviation, sample standard deviation, sample sd, std, stdev, std dev, "
                "std deviation, standard dev, sample std, sample std dev, s, sigma, σ"
            ),
        ),
        "samples": InputKey(
            list[_Number],
            "The measurements themselves.",
            unit="quantity",
            headers=_headers("Samples, measurements, readings"),
        ),
    }
    key_sets = [("n", "mean", "sd"), ("samples",)]

    def read(self, keys: Mapping[str, Any]) -> Sample:
        size = keys["n"] if "n" in keys else len(keys["samples"])
        if size < 2:
            hint = "Give two or more observations, or write {value: ..., spread: ...}."
            raise InputError(f"a sample of {size} tells nothing of its spread", hint)
        if "n" in keys:
            return Sample(size, keys["mean"], keys["sd"])
        values = floats(keys["samples"])
        mean = min(max(math.fsum(values) / size, values.min()), values.max())
        return Sample(size, float(mean), math.hypot(*(values - mean)) / math.sqrt(size - 1), values)


class PassFailForm(InputForm):
    """A record of trials that each passed or failed, which gives a probability.

    Assumes: independent trials with one probability.
    """

    name = "pass-fail"
    keys = {
        "successes": InputKey(
            _Count,
            "How many trials passed.",
            unit="count",
            headers=_headers("Successes, success, passes, passed, pass, survivors, survived"),
        ),
        "failures": _FAILURES,
        "trials": InputKey(
            Annotated[int, Meta(ge=1, le=2**53)],
            "How many trials were made.",
            unit="count",
            headers=_headers("Trials, tests, tested, units tested, demands, attempts"),
        ),
    }
    key_sets = [
        ("successes", "trials"),
        ("failures", "trials"),
        ("successes", "failures"),
        ("successes", "failures", "trials"),
    ]

    def read(self, keys: Mapping[str, Any]) -> PassFail:
        seen = keys.get("successes", 0) + keys.get("failures", 0)
        trials = keys.get("trials", seen)
        if not 0 < trials >= seen or (len(keys) == 3 and seen != trials):
            outcomes = " and ".join(f"{keys[key]} {key}" for key in keys if key != "trials")
            raise InputError(f"{outcomes} do not fit {trials} trials", "Check the counts.")
        if "successes" in keys:
            return PassFail(keys["successes"], trials, counts="successes")
        return PassFail(keys["failures"], trials)


class FieldRecordForm(InputForm):
    """The failures seen in a total running time, which gives a rate.

    Assumes: failures come as a Poisson process, and observation ended at a set time unless
    `stopped_at_failure` is true.
    """

    name = "field-record"
    keys = {
        "failures": _FAILURES,
        "exposure": InputKey(
            Annotated[float, Meta(gt=0, le=_LARGEST)],
            "The total running time.",
            unit="time",
            headers=_headers(
                "Exposure, exposure time, exposure hours, hours, operating hours, operating time, "
                "time in service, service hours, time on test, test time, run time, "
                "running hours, time"
            ),
        ),
        "stopped_at_failure": InputKey(
            bool,
            "Whether observation ran until a set number of failures, and not until a set time.",
            headers=_headers("Stopped at failure, failure terminated, failure truncated"),
        ),
    }
    key_sets = [("failures", "exposure"), ("failures", "exposure", "stopped_at_failure")]

    def read(self, keys: Mapping[str, Any]) -> FieldRecord:
        is_stopped = keys.get("stopped_at_failure", False)
        return FieldRecord(keys["failures"], keys["exposure"], stopped_at_failure=is_stopped)
