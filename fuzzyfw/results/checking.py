"""Comparing a stored result with the same result computed afresh."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

TOLERANCE = 1e-9
"""The relative difference that is put down to round-off, as between two machines."""

_WORDING = {"warnings", "reading", "workings", "headline", "tables", "reason"}
_NEVER_NEW = {"document", "assumptions", "study", "truth_cuts", "assessments"}


class Mismatch(NamedTuple):
    """A place in the JSON where the stored result differs from the fresh one.

    `is_wording` is true where the words or the layout may change from one release to the next.
    """

    key: str
    stored: Any
    fresh: Any
    is_wording: bool


class _Absent:
    def __repr__(self) -> str:
        return "nothing"


ABSENT = _Absent()


def mismatches(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> list[Mismatch]:
    """Return every place where two JSON results differ, apart from their provenance."""
    old, new = ({k: x for k, x in each.items() if k != "provenance"} for each in (stored, fresh))
    return list(_differences(old, new, "", is_wording=False))


def without_remarks_on_files(stored: Mapping[str, Any], fresh: Mapping[str, Any]) -> dict[str, Any]:
    """Return the stored result without the warnings and workings that the fresh one lacks.

    The copy of a study reads no files, so running it cannot repeat what was said about them.
    """
    runs = [dict(run) for run in stored["runs"]]
    for old, new in zip(runs, fresh["runs"], strict=False):
        titles = [table["title"] for table in new.get("workings", ())]
        if "workings" in old:
            old["workings"] = [table for table in old["workings"] if table["title"] in titles]
            if "workings" not in new:
                del old["workings"]
        if "warnings" in old:
            old["warnings"] = [text for text in old["warnings"] if text in new["warnings"]]
    return {**stored, "runs": runs}


def _differences(stored: Any, fresh: Any, key: str, is_wording: bool) -> Iterator[Mismatch]:
    """Yield the places at or below `key` where the two differ."""
    if stored == fresh:
        return
    if isinstance(stored, dict) and isinstance(fresh, dict):
        # An assessment's cells hold its verdicts, so they count unless the table has a new layout.
        has_verdicts = ".assessments[" in key and stored.get("columns") == fresh.get("columns")
        for name in stored | fresh:
            may_be_new_key = name not in stored and name not in _NEVER_NEW
            is_loose = is_wording or name in _WORDING or may_be_new_key
            is_loose = is_loose and not (has_verdicts and name == "rows")
            pair = stored.get(name, ABSENT), fresh.get(name, ABSENT)
            yield from _differences(*pair, f"{key}.{name}".removeprefix("."), is_loose)
    elif isinstance(stored, list) and isinstance(fresh, list) and len(stored) == len(fresh):
        for index, pair in enumerate(zip(stored, fresh, strict=True)):
            label = pair[1].get("name") if isinstance(pair[1], dict) else None
            place = f"{key}[{index}]" + (f"({label})" if label else "")
            yield from _differences(*pair, place, is_wording)
    elif type(stored) in (int, float) and type(fresh) in (int, float):
        are_counts = type(stored) is type(fresh) is int
        if are_counts or not math.isclose(stored, fresh, rel_tol=TOLERANCE):
            yield Mismatch(key, stored, fresh, is_wording=False)
    else:
        yield Mismatch(key, stored, fresh, is_wording)
