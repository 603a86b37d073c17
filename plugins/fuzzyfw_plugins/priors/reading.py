"""From the written keys to records, priors and posteriors."""

import math
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, TypeAlias

import msgspec
from msgspec import Meta

from fuzzyfw.plugin import FieldRecord, InputError, PassFail, inside, unknown
from fuzzyfw_plugins.priors.distributions import Beta, Gamma, Lognormal, Prior
from fuzzyfw_plugins.priors.posterior import Posterior

Record: TypeAlias = FieldRecord | PassFail
Positive = Annotated[float, Meta(gt=0, le=1e100)]
ErrorFactor = Annotated[float, Meta(gt=1, le=1e6)]
Count = Annotated[int, Meta(ge=0, le=2**53)]
Trials = Annotated[int, Meta(ge=1, le=2**53)]

_SCORE_AT_95_PERCENT = 1.6448536269514722
_COUNT = "a whole number from 0"
_RECORD_KEYS: Mapping[str, tuple[Any, str]] = {
    "failures": (Count, _COUNT),
    "successes": (Count, _COUNT),
    "trials": (Trials, "a whole number from 1"),
    "exposure": (Positive, "a time above 0"),
    "stopped_at_failure": (bool, "true or false"),
    **dict.fromkeys(("label", "source", "note"), (str | float, "text")),
}
_PRIOR_KEYS: Mapping[str, tuple[Any, str]] = {
    **dict.fromkeys(("value", "mean"), (Positive, "a number above 0")),
    "error_factor": (ErrorFactor, "a number above 1, up to a million"),
    "gamma": (tuple[Positive, Positive], "[shape, scale], both above 0"),
    "beta": (tuple[Positive, Positive], "[a, b], both above 0"),
    **dict.fromkeys(("source", "note"), (str | float, "text")),
}
_TEXT_KEYS = {"label", "source", "note"}
_RECORD_FORMS = (
    {"failures", "exposure"},
    {"failures", "exposure", "stopped_at_failure"},
    {"failures", "trials"},
    {"successes", "trials"},
    {"successes", "failures"},
    {"successes", "failures", "trials"},
)


def records_of(written: Sequence[Any] | Mapping[str, Any]) -> dict[str, Record]:
    """Return each site's record, under its name or else its number. All are of one kind."""
    records: dict[str, Record] = {}
    for at, own in written.items() if isinstance(written, Mapping) else enumerate(written):
        with inside("records", at):
            keys = _checked(own, _RECORD_KEYS)
            if keys.keys() not in _RECORD_FORMS:
                hint = "Write {failures, exposure} or {failures, trials}."
                raise InputError(f"{{{', '.join(keys)}}} is not a whole record", hint)
            record = record_of(keys)
            if not isinstance(record, type(next(iter(records.values()), record))):
                cause = "field records cannot be pooled with pass/fail records"
                raise InputError(cause, "Give every site an exposure, or every site its trials.")
        name = at if isinstance(at, str) else f"{at + 1} {own.get('label', '')}".strip()
        records[name] = record
    return records


def record_of(keys: Mapping[str, Any]) -> Record:
    """Return the field record or the pass/fail record that the checked keys hold."""
    if "exposure" in keys:
        is_stopped = keys.get("stopped_at_failure", False)
        return FieldRecord(keys["failures"], keys["exposure"], stopped_at_failure=is_stopped)
    outcomes = {key: keys[key] for key in ("successes", "failures") if key in keys}
    seen = sum(outcomes.values())
    trials = keys.get("trials", seen)
    if not 0 < trials >= seen or (len(outcomes) == 2 and seen != trials):
        counts = " and ".join(f"{count} {key}" for key, count in outcomes.items())
        raise InputError(f"{counts} do not fit {trials} trials", "Check the counts.")
    if "failures" in keys:
        return PassFail(keys["failures"], trials)
    return PassFail(keys["successes"], trials, counts="successes")


def updated(record: Record, keys: Mapping[str, Any]) -> Posterior:
    """Return the posterior of the record under the prior in `keys`, and show its workings."""
    with inside(*(["prior"] if "prior" in keys else [])):
        prior = _prior_of(_as_nested(keys), is_rate=isinstance(record, FieldRecord))
    if isinstance(record, FieldRecord):
        posterior = Posterior(prior, record.failures, record.exposure, "rate")
    elif record.counts == "failures":
        posterior = Posterior(prior, record.count, record.trials, "probability")
    else:
        cause = "a prior is about the probability of failure, but these records count successes"
        raise InputError(cause, "Write their failures.")
    posterior.explain()
    return posterior


def _as_nested(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the checked keys of `prior`, or what the keys such as `prior_mean` spell out."""
    if "prior" in keys:
        return _checked(keys["prior"], _PRIOR_KEYS)
    if "prior_shape" in keys:
        return {"gamma": (keys["prior_shape"], keys["prior_scale"])}
    if "prior_a" in keys:
        return {"beta": (keys["prior_a"], keys["prior_b"])}
    centre = (
        {"mean": keys["prior_mean"]} if "prior_mean" in keys else {"value": keys["prior_median"]}
    )
    return centre | {"error_factor": keys["prior_error_factor"]}


def _prior_of(keys: Mapping[str, Any], is_rate: bool) -> Prior:
    """Return the prior of a rate or of a probability."""
    conjugate = "{gamma: [shape, scale]}" if is_rate else "{beta: [a, b]}"
    hint = f"Write {{value, error_factor}}, {{mean, error_factor}} or {conjugate}."
    if keys.keys() == {"gamma" if is_rate else "beta"}:
        return Gamma(*keys["gamma"]) if is_rate else Beta(*keys["beta"])
    if keys.keys() not in ({"value", "error_factor"}, {"mean", "error_factor"}):
        noun = "a rate" if is_rate else "a probability"
        raise InputError(f"{{{', '.join(keys)}}} is not a prior for {noun}", hint)
    centre = keys.get("value") or keys["mean"]
    if centre >= 1 and not is_rate:
        cause = f"a prior for a probability must lie below 1, but this is at {centre:g}"
        raise InputError(cause, "For a percentage, add %.")
    sigma = math.log(keys["error_factor"]) / _SCORE_AT_95_PERCENT
    mu = math.log(centre) - (sigma**2 / 2 if "mean" in keys else 0.0)
    return Lognormal(mu, sigma, is_rate)


def _checked(written: Mapping[str, Any], types: Mapping[str, tuple[Any, str]]) -> dict[str, Any]:
    """Return the values that are not text, each as the type of its key, or raise InputError."""
    checked = {}
    for key, value in written.items():
        if key not in types:
            raise unknown("key", key, types, at=(key,))
        kind, needed = types[key]
        is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 2**53
        try:
            checked[key] = msgspec.convert(int(value) if is_whole else value, kind)
        except msgspec.ValidationError:
            raise InputError(f"expected {needed}, not {value!r:.60}", at=(key,)) from None
    return {key: x for key, x in checked.items() if key not in _TEXT_KEYS}
