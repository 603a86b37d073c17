"""Tells the rows and sheets of an FMEA that hold no failure mode of their own."""

import re
from collections.abc import Collection, Sequence

from fuzzyfw_plugins.fmea.headers import parse_header

_STATISTIC = re.compile(
    r"(?:sub)?totals?|sum|averages?|avg|mean|median|max|maximum|min|minimum|highest|lowest|worst"
    r"|thresholds?|cutoff"
)
_BESIDE_STATISTIC = re.compile(
    r"grand|sub|overall|case|of|for|all|the|ratings?|scores?|values?|rpn|risks?|action|acceptance"
    r"|modes|section|sheet|page"
)
_EXAMPLE = re.compile(
    r"^(?:example|ex\.|eg)$|^example ?[:–-]|^e\.g\.|[(\[]example\b"
    r"|\b(?:example|sample) (?:row|only)|\bdelete this (?:row|line)",
    re.IGNORECASE,
)
_BEFORE = re.compile(r"(?:before|initial|inherent|original|pre|gross|unmitigated)\b.{0,20}", re.I)
_AFTER = re.compile(r"(?:after|revised|residual|post|net|mitigated)\b.{0,20}", re.I)
_VERSION_OR_EXTRACT = re.compile(
    r"\b(?:top \d+|top risks?|summary|pareto|ranking|sorted|copy|backup|archive|old|previous|draft"
    r"|before|initial|inherent|original|version|v\d+|(?:19|20)\d\d)\b|\(\d\)$",
    re.IGNORECASE,
)
_RETIRED = re.compile(
    r"\W*(?:closed|retired|expired|archived?|cancell?ed|deleted|removed|obsolete|superseded"
    r"|withdrawn)\b",
    re.IGNORECASE,
)


def is_retired(title: str) -> bool:
    """Return whether a sheet's title is one such as "Closed" or "Retired risks"."""
    return bool(_RETIRED.match(title))


def names_a_statistic(label: str, items: Collection[str]) -> bool:
    """Return whether a label is one such as "Worst case", or "Pump average" for the item Pump.

    "Total loss of flow" is not, since it has words of its own.
    """
    words = re.findall(r"\w+", label.lower())
    if words[:1] == ["subtotal"] or words[-1:] == ["subtotal"]:
        return True
    if not any(map(_STATISTIC.fullmatch, words)):
        return False
    rest = [x for x in words if not (_STATISTIC.fullmatch(x) or _BESIDE_STATISTIC.fullmatch(x))]
    return not rest or any(rest == re.findall(r"\w+", item.lower()) for item in items)


def is_example(names: Sequence[str]) -> bool:
    """Return whether a row's names mark it as the example that came with a template."""
    return any(_EXAMPLE.search(name) for name in names if name)


def stage_column(before: Sequence[str], after: Sequence[str]) -> int | None:
    """Return the column in which one row says "Before" and another "After", or the like."""
    pairs = enumerate(zip(before, after, strict=True))
    return next((at for at, (x, y) in pairs if _BEFORE.fullmatch(x) and _AFTER.fullmatch(y)), None)


def is_version_or_extract(title: str) -> bool:
    """Return whether a sheet's title is one such as "After action", "Rev B" or "Top 10"."""
    return parse_header(title).is_after_action or bool(_VERSION_OR_EXTRACT.search(title))
