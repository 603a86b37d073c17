"""Tells a worksheet of MIL-STD-1629, whose classes and criticality numbers are no ratings."""

import re
from collections.abc import Sequence

from fuzzyfw.plugin import InputError, Place

SEVERITY_CLASS = re.compile(r"\bsev(?:erity)?\W*(?:class|cat)", re.IGNORECASE)
ROMAN_CLASS = re.compile(r"(?:(?i:cat(?:egory)?|class)\W*)?(?:I{1,3}|IV)\b")


def _has(headers: Sequence[str], words: str) -> bool:
    return any(re.search(words, " ".join(header.split()), re.IGNORECASE) for header in headers)


def has_criticality_factors(headers: Sequence[str]) -> bool:
    """Return whether there are columns for a mode's ratio and for its effect's probability."""
    has_ratio = _has(headers, r"mode ratio|\balpha\b|\N{GREEK SMALL LETTER ALPHA}")
    return has_ratio and _has(headers, r"effect prob|\bbeta\b|β")


def is_criticality_sheet(headers: Sequence[str]) -> bool:
    """Return whether these are the headers of one of the standard's worksheets.

    A table of failure rates may list a severity too, and remains a table of inputs.
    """
    if not (_has(headers, r"\bmodes?\b") and _has(headers, r"\bsev(?:erity)?\b|criticality")):
        return False
    has_data = _has(headers, r"\brate\b|λ|lambda|mt[bt]f|\bfit\b|probability(?! level)")
    is_qualitative = _has(headers, "compensating provision|probability level") and not has_data
    return is_qualitative or has_criticality_factors(headers)


def criticality_refusal(place: Place) -> InputError:
    """Return the error that says why such a sheet is not ranked, and what to do."""
    return InputError(
        "this seems to be a criticality sheet of MIL-STD-1629, which is not supported: its "
        "severity classes run from the worst down, and its criticality numbers are no ratings",
        "To rank the modes, give columns Severity and Occurrence in which a higher number is "
        "worse, and ignore the standard's own columns with `columns`.",
        place=place,
    )
