"""The runs of one command, together with the live study that gave them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from fuzzyfw.core.results import Run, Skipped
from fuzzyfw.results.summary import Contrast
from fuzzyfw.study.analysis import Analysis


@dataclass(frozen=True)
class Findings:
    """What `run`, `compare` or `calibrate` has computed, before it is stored as a `Record`."""

    analysis: Analysis
    command: Literal["run", "compare", "calibrate"]
    runs: Sequence[Run]
    skipped: Sequence[Skipped] = ()
    settings: Mapping[str, Any] = field(default_factory=dict)
    """What else is needed to repeat the command, such as a seed."""
    overrides: Mapping[str, Any] = field(default_factory=dict)
    """The methods that a single run was given in place of the study's."""
    unswept: Analysis | None = None
    """The study as it is written. In a sweep, `analysis` is the first run's variant of it."""
    of: str | None = None
    """The output that the user chose."""
    variants: Sequence[Analysis] = ()
    """In a sweep, the study under each set of swept values. Each may read files of its own."""
    against: Sequence[Contrast] = ()
    """How each design stands against the one that the user named."""
    designs: Mapping[str, Analysis] = field(default_factory=dict)
    """The studies by name, where several are compared as designs."""
