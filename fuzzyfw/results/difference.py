"""What differs between two revisions of a study, as plain data."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from fuzzyfw.core.results import Output, Run
from fuzzyfw.results.json import FORMAT, strict
from fuzzyfw.results.record import Record


@dataclass(frozen=True)
class Figures:
    """An output's defuzzified value, its result at the best estimates, and its support."""

    value: float
    crisp: float
    support: tuple[float, float]

    @classmethod
    def of(cls, output: Output) -> "Figures":
        """Return the figures of an output."""
        return cls(output.value, output.crisp, output.support)


@dataclass(frozen=True)
class OutputPair:
    """One output in both revisions. A side is None if that revision does not have it."""

    name: str
    time: float | None
    before: Figures | None
    after: Figures | None
    combination: int | None = None


@dataclass(frozen=True)
class Change:
    """One key that differs, and the leading output with only that change made to the first study.

    `together_with` names the new keys, such as a new input, without which it cannot be made.
    If `alone` is None, `reason` says why.
    """

    key: str
    before: Any
    after: Any
    alone: float | None = None
    alone_value: float | None = None
    alone_support: tuple[float, float] | None = None
    together_with: Sequence[str] = ()
    reason: str = ""


@dataclass(frozen=True)
class Revision:
    """What identifies one of the two things compared."""

    files: Sequence[str]
    title: str
    document: Mapping[str, Any]
    version: str | None


@dataclass(frozen=True)
class Difference:
    """Two revisions, their outputs, and the changes with the largest effect first.

    `of` is the output that each change's effect is measured on.
    """

    before: Revision
    after: Revision
    of: OutputPair | None
    outputs: Sequence[OutputPair]
    changes: Sequence[Change]
    warnings: Sequence[str] = field(default_factory=list)

    def as_json(self) -> str:
        """Return the difference as JSON text."""
        return json.dumps({"format": FORMAT, "command": "diff", **strict(self)}, allow_nan=False)


def paired_outputs(before: Record, after: Record) -> list[OutputPair]:
    """Return each output of either record beside its namesake in the other, run by run."""
    pairs = _paired_runs(before.runs, after.runs)
    found = []
    for number, runs in enumerate(pairs, 1):
        old, new = (
            {(x.name, x.time): Figures.of(x) for x in run.outputs} if run else {} for run in runs
        )
        combination = number if len(pairs) > 1 else None
        found += [OutputPair(*key, old.get(key), new.get(key), combination) for key in old | new]
    return found


def _paired_runs(
    before: Sequence[Run], after: Sequence[Run]
) -> list[tuple[Run | None, Run | None]]:
    """Return the runs in pairs that have the same choices, or in order if no two have."""

    def choices(run: Run) -> str:
        """Return a text that is equal for runs with the same name, methods and swept values."""
        return json.dumps(strict([run.name, run.methods, run.settings]), sort_keys=True)

    old: dict[Any, Run] = {choices(run): run for run in before}
    new: dict[Any, Run] = {choices(run): run for run in after}
    if old.keys().isdisjoint(new):
        old, new = dict(enumerate(before)), dict(enumerate(after))
    return [(old.get(key), new.get(key)) for key in old | new]
