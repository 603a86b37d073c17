"""Fault trees and event trees in the Open-PSA Model Exchange Format."""

from collections.abc import Mapping, Sequence
from copy import copy
from pathlib import Path
from typing import Any

from fuzzyfw.plugin import Document, Format, hookimpl, option


class OpenPsa(Format):
    """Fault trees and event trees in the Open-PSA Model Exchange Format.

    Formula: A random deviate gives its mean as the best estimate, and its quantiles as the
    interval. A common-cause group becomes one event for each set of members that fail together.

    Assumes: A mission time of 8760 hours, unless the study has `times`. An alignment gives the mean
    over its phases, weighted by time.

    Source: The Open-PSA Initiative, The Open-PSA Model Exchange Format.
    """

    name = "open-psa"
    suffixes = (".xml", ".opsa")
    joins_files = True
    confidence: float = option(0.95, "The share of a random deviate in its interval.", gt=0, lt=1)
    alignment: str | None = option(None, "The alignment to use; by default the first.")

    _at_all_times = False

    def for_model(self, keys: Mapping[str, Any]) -> Format:
        """Return a reader that keeps every periodic test as a lifetime if an average is wanted."""
        reader = copy(self)
        reader._at_all_times = bool(keys.get("average"))
        return reader

    def read(self, files: Sequence[Path], times: Sequence[float]) -> Document:
        from fuzzyfw_plugins.openpsa.reader import read_model

        return read_model(files, times, self.confidence, self.alignment, self._at_all_times)

    def write(self, study: Mapping[str, Any]) -> str:
        from fuzzyfw_plugins.openpsa.writer import write_model

        return write_model(study, self.confidence)


@hookimpl
def fuzzyfw_formats() -> list[type[Format]]:
    return [OpenPsa]
