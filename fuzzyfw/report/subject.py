"""What a report or a plot is about: the findings, seen through the parts that it can show."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from fuzzyfw.core.errors import unknown
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.results import Output, Run
from fuzzyfw.core.rule_base import RuleBase
from fuzzyfw.core.system import System
from fuzzyfw.report import comparison
from fuzzyfw.study.choices import METHOD_KEYS
from fuzzyfw.study.findings import Findings

T = TypeVar("T")


@dataclass
class Subject:
    """Findings with at least one run, perhaps narrowed to one `output` and one `time`.

    Inputs, rules and workings are those of the `first` run.
    """

    findings: Findings
    output: str | None = None
    time: float | None = None

    @property
    def first(self) -> Run:
        return self.findings.runs[0]

    @property
    def compares(self) -> bool:
        return self.findings.command != "run"

    @cached_property
    def labels(self) -> list[str]:
        """Numbered as in the tables."""
        return [f"{n}. {label}" for n, label in enumerate(comparison.labels(self.findings), 1)]

    def shared_label(self, group: Sequence[int]) -> str:
        """For several runs: their numbers, and the choices that they have in common."""
        if len(group) == 1:
            return self.labels[group[0]]
        taken = [dict.fromkeys(column[i] for i in group) for column in self._choices.values()]
        words = [
            " or ".join(words) if key in METHOD_KEYS else f"{key} {' or '.join(words)}"
            for (key, column), words in zip(self._choices.items(), taken, strict=True)
            if len(words) < len(set(column))
        ]
        return f"{comparison.numbers(group)}. {', '.join(words)}".removesuffix(". ")

    @cached_property
    def _choices(self) -> dict[str, list[str]]:
        return comparison.choices_by_key(self.findings)

    @cached_property
    def names(self) -> list[str]:
        """Of the outputs to show."""
        names = dict.fromkeys(o.name for run in self.findings.runs for o in run.outputs)
        if self.output is not None and self.output not in names:
            raise unknown("output", self.output, names)
        return [*names] if self.output is None else [self.output]

    def outputs(self, name: str) -> dict[int, Output]:
        """By the index of each run that gives it, the output at the chosen or the last time."""
        return {index: self.findings.runs[index].output(name, self.time) for index in self.of(name)}

    def of(self, name: str) -> dict[int, list[Output]]:
        """By the index of each run that gives it, the output at all its times."""
        runs = enumerate(self.findings.runs)
        found = {index: [o for o in run.outputs if o.name == name] for index, run in runs}
        return {index: series for index, series in found.items() if series}

    @property
    def rule_base(self) -> RuleBase | None:
        system = self.findings.analysis.system
        return system if isinstance(system, RuleBase) else None

    @cached_property
    def system(self) -> System:
        """The crisp function of the first run."""
        analysis, methods = self.findings.analysis, self.first.methods
        own = analysis.choose().written
        keys = [
            k for k in ("evaluator", "inference", "defuzzifier") if methods.get(k) != own.get(k)
        ]
        with taking_notes():
            return analysis.prepared(analysis.choose({key: methods.get(key) for key in keys}))


def foremost(items: Sequence[T], most: int) -> list[T]:
    """The first few and the last, which among outputs is often the MTTF."""
    return [*items] if len(items) <= most else [*items[: most - 1], items[-1]]
