"""The confidence level behind a stored result, including one that it took from another study.

The JSON has no key for an inherited level. But a study warns whenever a result that it takes has a
lower level than its own, and warnings are stored and passed along a chain. So the level is read
from them, which also serves results that were stored earlier.
"""

import json
import re
from collections.abc import Mapping, Sequence
from typing import Any

from fuzzyfw.core.results import Run

_NUMBER = r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)"
_TWO_SIDED = re.compile(
    rf"gives its range at a confidence of {_NUMBER}%(?: \(tails {_NUMBER} and {_NUMBER}\))?"
)
_ONE_SIDED = re.compile(rf"gives its range at a one-sided confidence of {_NUMBER}%")


def stored_level(run: Run, study: Mapping[str, Any], files: Sequence[str]) -> float | None:
    """Return the lowest one-sided confidence behind a stored run, or None if it rests on none.

    `study` is the stored copy of its study, and `files` are those that the study read.
    """
    levels = [level for warning in run.warnings for level in _levels_named_in(warning)]
    # A result that was taken without a warning has no lower level than the study that took it.
    if "confidence" in run.used or _takes_results({**study, **run.settings}, files):
        levels.append(1 - float(max(run.methods["tails"])))
    return min(levels, default=None)


def _levels_named_in(warning: str) -> list[float]:
    """Return the one-sided levels that a warning gives for other studies' results."""
    levels = [float(percent) / 100 for percent in _ONE_SIDED.findall(warning)]
    for percent, below, above in _TWO_SIDED.findall(warning):
        tail = max(float(below), float(above)) if below else (1 - float(percent) / 100) / 2
        levels.append(1 - tail)
    return levels


def _takes_results(study: Mapping[str, Any], files: Sequence[str]) -> bool:
    """Return whether a stored study names another study, or was given a result from Python."""
    text = json.dumps(study)
    if '"study": ' in text or '"a result with the ' in text:
        return True
    # A study that a table names shows only among the files that were read.
    return any(name.lower().endswith((".yaml", ".yml", ".json")) for name in files[1:])
