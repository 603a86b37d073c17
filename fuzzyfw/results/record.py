"""All that one command found. Every export and report is made from this record alone."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from fuzzyfw.core.results import Run, Skipped
from fuzzyfw.results.background import Background
from fuzzyfw.results.summary import Summary, summarise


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

    @cached_property
    def summary(self) -> Summary:
        """Return how far the runs' results range, and which choices cause that."""
        return summarise(self.runs)

    @property
    def warnings(self) -> list[str]:
        """Return the warnings of all the runs, each once."""
        return list(dict.fromkeys(warning for run in self.runs for warning in run.warnings))
