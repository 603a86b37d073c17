"""What a report or a plot is about: the record, seen through the parts that it can show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

import numpy as np

from fuzzyfw.core.drawing import Illustration
from fuzzyfw.core.errors import unknown
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.results import Output, Run
from fuzzyfw.host.method_keys import METHOD_KEYS
from fuzzyfw.reliability import EventTreeDrawing, TreeDrawing
from fuzzyfw.report import comparison
from fuzzyfw.report.headline import estimate
from fuzzyfw.report.lettering import counted
from fuzzyfw.results.background import Guidance
from fuzzyfw.results.record import Record

T = TypeVar("T")


@dataclass
class Subject:
    """Record with at least one run, perhaps narrowed to one `output` and one `time`.

    Inputs, rules and workings are those of the `first` run.
    """

    record: Record
    output: str | None = None
    time: float | None = None

    @property
    def first(self) -> Run:
        """Return the first run."""
        return self.record.runs[0]

    @property
    def compares(self) -> bool:
        """Return whether the record is of a comparison or a calibration."""
        return self.record.command != "run"

    @cached_property
    def labels(self) -> list[str]:
        """Return a short text for each run, after its number in the tables."""
        return [f"{n}. {label}" for n, label in enumerate(comparison.labels(self.record), 1)]

    def shared_label(self, group: Sequence[int]) -> str:
        """Return a label for several runs: the choices that they share, and their numbers."""
        runs = self.record.runs
        words = [" or ".join(dict.fromkeys(runs[index].name or "" for index in group))]
        if not all(runs[index].name for index in group):
            words = []
            for key, column in self._choices.items():
                if len(taken := dict.fromkeys(column[i] for i in group)) < len(set(column)):
                    words.append((f"{key} " if key not in METHOD_KEYS else "") + " or ".join(taken))
        which = f"#{comparison.numbers(group)}"
        which = which if len(which) < 20 else counted(len(group), "combination")
        return f"{', '.join(words)} ({which})" if words else which

    @cached_property
    def _choices(self) -> dict[str, list[str]]:
        """Return each run's choice as text, for each varied key."""
        return comparison.choices_by_key(self.record)

    @cached_property
    def names(self) -> list[str]:
        """Return the names of the outputs to show, with the one that the user chose first."""
        if self.output is not None and self.output not in self._series:
            raise unknown("output", self.output, self._series)
        if self.output is not None:
            return [self.output]
        limited = {limit.output for limit in self.first.limits}
        return sorted(self._series, key=lambda name: (name != self.record.of, name not in limited))

    def outputs(self, name: str) -> dict[int, Output]:
        """Return the output by the index of each run that has it.

        It is at the chosen time, or else at that of a target, or else at the last.
        """
        if self.time is None:
            runs = self.record.runs
            return {index: _leading(runs[index], series) for index, series in self.of(name).items()}
        return {index: self.record.runs[index].output(name, self.time) for index in self.of(name)}

    def of(self, name: str) -> dict[int, list[Output]]:
        """Return the output at all its times, by the index of each run that gives it."""
        return self._series[name]

    @cached_property
    def _series(self) -> dict[str, dict[int, list[Output]]]:
        """Return every output at all its times, by its name and then by the index of the run."""
        found: dict[str, dict[int, list[Output]]] = {}
        for index, run in enumerate(self.record.runs):
            for output in run.outputs:
                found.setdefault(output.name, {}).setdefault(index, []).append(output)
        return found

    @cached_property
    def foremost_output(self) -> Output:
        """Return the output that the first run is mainly about: chosen, limited or prominent."""
        if limits := [x for x in self.first.limits if self.record.of in (None, x.output)]:
            return self.first.output(limits[0].output, limits[0].time)
        return self.first.output(self.record.of or self.by_prominence[0])

    @cached_property
    def by_prominence(self) -> list[str]:
        """Return the first run's output names: ranked ones first, and sequences last."""
        later = dict.fromkeys(output.name for output in self.sequences)
        others = (output.name for output in self.first.outputs if output.name not in later)
        return list(dict.fromkeys([*self.first.ranks(), *others, *later]))

    @cached_property
    def sequences(self) -> list[Output]:
        """Return an event tree's sequences in the first run, the greatest first."""
        trees = (x for x in self.drawings if isinstance(x, EventTreeDrawing))
        names = {name for tree in trees for name, _ in tree.paths}
        last = {output.name: output for output in self.first.outputs if output.name in names}
        return sorted(last.values(), key=lambda output: -np.nan_to_num(estimate(output)))

    @cached_property
    def drawings(self) -> Sequence[Illustration]:
        """Return the model's drawings, or none if the record has no live study."""
        return self.record.background.drawings()

    @cached_property
    def guidance(self) -> Guidance:
        """Return what drives the foremost output, from the live study or else from the record."""
        run, output = self.first, self.foremost_output
        events = (run.importance or ()) if self.compares or run.of == output.name else ()
        stored = Guidance(events, {x.name: x.uncertainty or 0.0 for x in events}, run.labels)
        return self.record.background.guidance(output) or stored

    def description(self, output: str) -> str:
        """Return the output's label, or else that of a model's only top gate, or an empty text."""
        labels, drawings = self.first.labels, self.drawings
        if output in labels or len(drawings) != 1 or not isinstance(drawings[0], TreeDrawing):
            return labels.get(output, "")
        structure = drawings[0].structure
        top = structure.gates[-1].name if structure.gates else structure.events[0]
        return "" if structure.tops else labels.get(top) or labels.get("top", "")

    @cached_property
    def linguistic_model(self) -> LinguisticModel | None:
        """Return the model's variables and rules, or None if it has none."""
        return self.record.background.linguistic_model()


def _leading(run: Run, series: Sequence[Output]) -> Output:
    """Return the last of an output's times that has a limit, or else the last of all."""
    limited = {limit.time for limit in run.limits if limit.output == series[0].name}
    return next((output for output in reversed(series) if output.time in limited), series[-1])


def foremost(items: Sequence[T], most: int) -> list[T]:
    """Return at most `most` items: the first few and the last, which is often the MTTF."""
    return [*items] if len(items) <= most else [*items[: most - 1], items[-1]]
