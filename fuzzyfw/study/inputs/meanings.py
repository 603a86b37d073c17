"""The one place where a quantity of one meaning is fitted to a parameter of another."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

import numpy as np

from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.evidence import Evidence, PassFail
from fuzzyfw.core.notes import warn
from fuzzyfw.core.parameters import FuzzyParameter

NOUNS: dict[Meaning, str] = {
    "probability": "a probability of failure",
    "reliability": "a reliability",
    "rate": "a rate",
    "time": "a time",
}
OPPOSITES: dict[Meaning, Meaning] = {"probability": "reliability", "reliability": "probability"}
"""The two meanings of an event's probability, each with its complement."""

_NEAR_ONE = 1e-10
_LOST_DIGITS = "so near 1 that 1 minus it keeps fewer than six digits, and importance may too"
_FAILING = "the probability of failing in one unit of time"
_FAILURES = "the failures in one unit of time"
_CONVERSIONS: dict[tuple[Meaning, Meaning], str] = {
    ("probability", "reliability"): "1 minus that is used",
    ("reliability", "probability"): "1 minus that is used",
    ("rate", "probability"): f"it is taken for {_FAILING}",
    ("rate", "reliability"): f"1 minus {_FAILING} is used",
    ("probability", "rate"): f"it is taken for {_FAILURES}",
    ("reliability", "rate"): f"1 minus that is taken for {_FAILURES}",
}
"""For each given and wanted meaning, the words that end the warning. Other pairs are refused."""


def convert_meaning(
    parameter: FuzzyParameter, given: Meaning | None, domain: Domain, subject: str, advice: str = ""
) -> FuzzyParameter:
    """Return the parameter in the meaning that the domain needs, or refuse it.

    A conversion gives a warning that starts with `subject` and ends with `advice`.
    """
    wanted = domain._meanings
    if given is None or given not in NOUNS or wanted.isdisjoint(NOUNS) or wanted == {given}:
        return parameter
    if len(wanted) > 1:
        roles = " and as ".join(sorted(NOUNS[meaning] for meaning in wanted))
        cause = f"{subject} {NOUNS[given]}, but the model uses this input as {roles}"
        raise InputError(cause, "Give each use an input of its own.")
    (needed,) = wanted
    if (given, needed) not in _CONVERSIONS:
        cause = f"{subject} {NOUNS[given]}, but the model needs {domain.noun}"
        raise InputError(cause, "Give that quantity itself.")
    consequence = _CONVERSIONS[given, needed]
    warn(f"{subject} {NOUNS[given]}; the model needs {NOUNS[needed]}, so {consequence}{advice}")
    if "reliability" not in (given, needed):  # all the others count failures
        return parameter
    number, best, methods, origin = parameter
    if given == "reliability" and np.any(1 - best < _NEAR_ONE):
        warn(f"{subject} {_LOST_DIGITS}")
    elif np.any((best > 0) & (best < _NEAR_ONE)) and needed == "reliability":
        warn(f"the reliability that is used is {_LOST_DIGITS}")
    origin = replace(origin, complemented=not origin.complemented)
    return FuzzyParameter(1 - number, 1 - best, methods, origin)


def warn_of_share_near_one(evidence: Evidence) -> None:
    """Warn where a pass/fail record's share is too near 1 to hold the rare outcome's digits."""
    if isinstance(evidence, PassFail):
        # If the other outcome was never seen, the interval still reaches to about one such case.
        others = np.maximum(evidence.trials - evidence.count, 1)
        if np.any(others / evidence.trials < _NEAR_ONE):
            warn(f"this record's share of {evidence.counts} is {_LOST_DIGITS}")


def convert_chained(
    parameter: FuzzyParameter, given: Meaning | None, domain: Domain, subject: str
) -> FuzzyParameter:
    """Return another study's output in the meaning that the domain needs, or refuse it.

    The warnings say how `meaning` on the input changes the reading.
    """
    needed = event_meaning(domain)
    if needed and given not in NOUNS:
        warn(
            f"{subject} a plain number, which is taken for {NOUNS[needed]}; say what it is with "
            "`meaning: probability`, `reliability` or `rate` on this input"
        )
    advice = ""
    if needed and given == OPPOSITES[needed]:
        advice = f"; to keep it as written, as under `not`, add `meaning: {needed}` to this input"
    return convert_meaning(parameter, given, domain, subject, advice)


def event_meaning(domain: Domain) -> Meaning | None:
    """Return "probability" or "reliability" if the domain needs just that, and otherwise None."""
    return next((meaning for meaning in OPPOSITES if domain._meanings == {meaning}), None)


def domain_for_meaning(meaning: Meaning, domain: Domain) -> Domain:
    """Return the domain of a quantity of this meaning, before it is converted to fit `domain`."""
    if meaning == "rate":  # it keeps the upper limit, so that an interval is clipped there
        return replace(domain, counts=None, meaning="rate") & Domain("a rate", 0.0)
    return Domain(NOUNS[meaning], 0.0, 1.0 if meaning in OPPOSITES else np.inf, meaning=meaning)


def common_meaning(meanings: Iterable[Meaning | None]) -> Meaning | None:
    """Return the first meaning that a member of a pool has, and refuse members that disagree."""
    known = list(dict.fromkeys(meaning for meaning in meanings if meaning in NOUNS))
    if len(known) > 1 and set(known) != {"probability", "reliability"}:
        nouns = " with ".join(NOUNS[meaning] for meaning in known if meaning)
        hint = "Give every estimate as the same quantity."
        raise InputError(f"this pools {nouns}", hint, at=("estimates",))
    return next(iter(known), None)


def domain_for_members(meaning: Meaning | None, domain: Domain) -> Domain:
    """Return the domain for a pool's members, in which successes and failures count alike."""
    if meaning in ("probability", "reliability") and domain._meanings.isdisjoint(NOUNS):
        counts: Literal["failures", "successes"]
        counts = "failures" if meaning == "probability" else "successes"
        return replace(domain, counts=counts, meaning=meaning)
    return domain


def with_counted_outcome(domain: Domain) -> Domain:
    """Return the domain with the outcome that a pass/fail record must count for it."""
    if domain._meanings == {"reliability"}:
        return replace(domain, counts="successes")
    if domain._meanings <= {"probability", "rate"}:
        return replace(domain, counts="failures")
    return domain
