"""What a study says of itself, and where its result came from, as tables."""

from collections.abc import Mapping
from typing import Any

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.host.evidence import DESCRIBING_KEYS
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.record import Record

_LONGEST_VALUE = 400
_MOST_ITEMS = 100


def document_facts(record: Record) -> dict[str, str]:
    """Return each key of the study's `document` with its value as text."""
    return {
        key: ", ".join(map(str, value)) if isinstance(value, list) else str(value)
        for key, value in record.document.items()
        if value is not None
    }


def assumptions_table(record: Record) -> Table:
    """Return the study's assumptions, numbered."""
    return Table("Assumptions", ("#", "assumption"), list(enumerate(record.assumptions, 1)))


def evidence_table(record: Record, provenance: Provenance | None) -> Table:
    """Return each input as the study gives it, beside its source and note.

    The table has no rows if no input has a source or a note.
    """
    inputs = record.runs[0].inputs
    rows: list[list[Cell]] = []
    if any(item.source or item.note for item in inputs):
        written = (provenance.study.get("inputs") if provenance else None) or {}
        for item in inputs:
            evidence = _evidence_of(item.name, written)
            text = None if evidence is None else short_text(_without_descriptions(evidence))
            rows.append([item.name, text, item.source, item.note])
    return Table("Evidence and sources", ("input", "evidence", "source", "note"), rows)


def files_table(provenance: Provenance) -> Table:
    """Return the files that the study read, each with its SHA-256."""
    unknown = "not known: the file had changed, or could not be read again"
    rows = [[file, digest or unknown] for file, digest in provenance.digests.items()]
    return Table("Files", ("file", "SHA-256"), rows)


def short_text(value: Any) -> str:
    """Return a value as one line of YAML, which ends in … if it was too long to show whole."""
    text = value if isinstance(value, str) else dump_value(_with_short_lists(value))
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "…"


def _with_short_lists(value: Any) -> Any:
    """Return the value with each long list cut, since a large sample is slow to write as YAML."""
    if isinstance(value, dict):
        return {key: _with_short_lists(item) for key, item in value.items()}
    if isinstance(value, list):
        return [
            *map(_with_short_lists, value[:_MOST_ITEMS]),
            *(["…"] if value[_MOST_ITEMS:] else []),
        ]
    return value


def _evidence_of(parameter: str, written: Mapping[str, Any]) -> Any:
    """Return what the study writes for a parameter such as `valve` or `pump.rate`, or None."""
    if parameter in written:
        return written[parameter]
    component, _, key = parameter.rpartition(".")
    whole = written.get(component)
    if isinstance(whole, dict):
        for holder in (whole, *whole.values()):
            if isinstance(holder, dict) and key in holder:
                return holder[key]
    return whole


def _without_descriptions(written: Any) -> Any:
    """Return an input without its own label, source and note."""
    if not isinstance(written, dict):
        return written
    keys = {key: x for key, x in written.items() if key not in DESCRIBING_KEYS}
    return keys["value"] if list(keys) == ["value"] else keys
