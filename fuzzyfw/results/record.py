"""All that one command found. Every export and report is made from this record alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from fuzzyfw.core.results import Run, Skipped
from fuzzyfw.results.background import Background, Provenance
from fuzzyfw.results.summary import Contrast, Summary, summarise


@dataclass(frozen=True)
class Record:
    """The outcome of `run`, `compare` or `calibrate`. Only its `background` knows the study."""

    title: str
    command: Literal["run", "compare", "calibrate"]
    runs: Sequence[Run]
    skipped: Sequence[Skipped] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """What else is needed to repeat the command, such as a seed."""
    of: str | None = None
    """The output that the user chose, which is then shown first."""
    model: str = ""
    """The kind of model, such as `fault-tree`."""
    reading: Sequence[str] = ()
    """A few sentences on how the study's tables were read."""
    background: Background = field(default_factory=Background)
    document: Mapping[str, Any] = field(default_factory=dict)
    """What identifies the study as a document, such as its `id` and `revision`."""
    assumptions: Sequence[str] = ()
    command_line: str | None = None
    """The command that the user typed, unless the record was made from Python."""
    stored: Mapping[str, Any] | None = None
    """The JSON that a reopened record was read from. It is handed on with any unknown keys."""
    stored_summary: Summary | None = None
    against: Sequence[Contrast] = ()
    """How each design of a comparison stands against the one that the user named."""

    @cached_property
    def summary(self) -> Summary:
        """Return how far the runs' results range, and which choices cause that."""
        return self.stored_summary or summarise(self.runs)

    @cached_property
    def provenance(self) -> Provenance | None:
        """Return where the result came from, with the command that was typed."""
        origin = self.background.provenance()
        return origin._replace(typed=self.command_line) if origin and self.command_line else origin

    @property
    def warnings(self) -> list[str]:
        """Return the warnings of all the runs, each once."""
        return list(dict.fromkeys(warning for run in self.runs for warning in run.warnings))
