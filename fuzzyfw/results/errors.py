"""Where a result keeps the errors of its runs against observations."""

from fuzzyfw.results.record import Record

ERRORS = "errors"
"""The key under which a run holds them, in the form of an assessment's result."""


def has_errors(record: Record) -> bool:
    """Return whether the record's runs were scored against observations."""
    return ERRORS in record.runs[0].assessments
