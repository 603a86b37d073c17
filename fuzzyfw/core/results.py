"""What a study gives, as plain records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from fuzzyfw.core.arrays import Array, round_for_ties
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Cell, Table

INNER_CONFIDENCES = (0.2, 0.5, 0.8, 0.9)
"""Besides the support, a calibration tests the cut at 1 minus each of these."""


@dataclass(frozen=True)
class Input:
    """A parameter of the model. `crisp` is its best estimate, and `methods` those that made it."""

    name: str
    label: str
    value: float
    crisp: float
    number: FuzzyNumber
    methods: Mapping[str, str]
    source: str = ""
    """Where the evidence comes from, as the study says."""
    note: str = ""


@dataclass(frozen=True)
class Calibration:
    """How an output fared over simulated trials.

    With several truths, each share is the worst among them, and each mean is over them all.

    Attributes
    ----------
    coverage, coverage_error : float
        The share of the trials in which the support held the truth, and its Monte Carlo error.
    mean_width : float
        Of the support.
    bias, rmse : float
        The mean and the root mean square of the value minus the truth.
    truth : float
        The true output; of several, the one with the least coverage.
    truth_below, truth_above : float
        The shares of the trials in which the truth lay below the support, and above it.
    curve : tuple of pairs
        A confidence 1 − α, and the coverage of the cut at α. The last pair is the support's.
    """

    coverage: float
    coverage_error: float
    mean_width: float
    bias: float
    rmse: float
    truth: float
    truth_below: float = math.nan
    truth_above: float = math.nan
    curve: tuple[tuple[float, float], ...] = ()


@dataclass(frozen=True)
class Output:
    """One measure at one time. NaN means no answer.

    Attributes
    ----------
    name : str
    time : float or None
    value : float
        The defuzzified result.
    crisp : float
        The model at the best estimates.
    number : FuzzyNumber
    bounds : Bounds
        How the cuts were found.
    reached : pair of float, optional
        With `outer` bounds, the widest support found at real values of the inputs.
    calibration : Calibration, optional
        How it fared in `calibrate`.
    """

    name: str
    time: float | None
    value: float
    crisp: float
    number: FuzzyNumber
    bounds: Bounds
    reached: tuple[float, float] | None = None
    calibration: Calibration | None = None
    meaning: Meaning | None = None
    """What it stands for, which counts where it is another study's input."""
    _time_unit: str | None = field(default=None, repr=False, compare=False)
    """The unit of its study's times, if there is one."""
    _level: float | None = field(default=None, repr=False, compare=False)
    """The lowest one-sided confidence behind its support, if that is known to have one."""

    @property
    def support(self) -> tuple[float, float]:
        """Return the ends of the widest alpha-cut."""
        return self.number.support


@dataclass(frozen=True)
class Importance:
    """An event's five classical measures and its `probability` of failure, at the best estimates.

    With fuzzy inputs, `uncertainty` is the share of the result's width that goes when the event is
    known exactly, and `ranges` holds each measure's support, found as `bounds` says. `fim` and
    `fuim` are the fuzzy importance measure and the fuzzy uncertainty importance measure.
    """

    name: str
    birnbaum: float
    criticality: float
    diagnosis: float
    raw: float
    rrw: float
    probability: float
    uncertainty: float | None = None
    ranges: Mapping[str, tuple[float, float]] | None = None
    bounds: Bounds | None = None
    time: float | None = None
    fim: float | None = None
    fuim: float | None = None


@dataclass(frozen=True)
class CutSet:
    """One minimal cut set: events whose joint failure fails the system."""

    events: tuple[str, ...]
    probability: float


@dataclass(frozen=True)
class CutSetSummary:
    """How many minimal cut sets there are, and the most probable."""

    count: int
    top: Sequence[CutSet]
    time: float | None = None


@dataclass(frozen=True)
class Ranking:
    """Outputs that compete for attention, in order of rank.

    Parameters
    ----------
    title : str
    noun : str
        What one of them is, such as "mode".
    order : sequence of str
        Their names, the most important first.
    columns : mapping, optional
        Further headings, each with one cell for each name in `order`.
    """

    title: str
    noun: str
    order: Sequence[str]
    columns: Mapping[str, Sequence[Cell]] = field(default_factory=dict)


@dataclass(frozen=True)
class Limit:
    """A limit that an assessment sets on one output, and whether the output keeps it.

    The plots draw it, `--require-targets` tests it, and `solve` searches for where it is just met.

    Parameters
    ----------
    output : str
    time : float or None
    side : {"at_most", "at_least"}
    value : float
        The limit itself.
    bound : float
        The unfavourable end of the output, which was set against the limit.
    verdict : {"met", "missed", "undecided"}
    allowance : float, optional
        How far the bound must clear the limit, because of its sampling error.
    """

    output: str
    time: float | None
    side: Literal["at_most", "at_least"]
    value: float
    bound: float
    verdict: Literal["met", "missed", "undecided"]
    allowance: float = 0.0


@dataclass(frozen=True)
class AssessmentResult:
    """What an assessment found for one run.

    Parameters
    ----------
    tables : sequence of Table, optional
        Every export shows them. A cell is a text, a number or None.
    headline : str, optional
        A sentence that leads the terminal's output and the report.
    data : optional
        Lists, mappings, texts and numbers, which the run's JSON holds under the assessment's name.
    limits : sequence of Limit, optional
        The limits that it sets on outputs, each with its verdict.
    """

    tables: Sequence[Table] = ()
    headline: str = ""
    data: Any = None
    limits: Sequence[Limit] = ()


@dataclass(frozen=True)
class Run:
    """The answer under one combination of methods.

    `methods` holds every choice in full, and `used` the keys of those that played a part.
    `labels` describes names: those of inputs, outputs and the model's own parts.
    `of` is the output that was chosen, or that `importance` and `cut_sets` belong to.
    """

    methods: Mapping[str, Any]
    used: Sequence[str]
    inputs: Sequence[Input]
    outputs: Sequence[Output]
    warnings: Sequence[str]
    workings: Sequence[Table]
    importance: Sequence[Importance] | None = None
    cut_sets: CutSetSummary | None = None
    name: str | None = None
    ranking: Ranking | None = None
    labels: Mapping[str, str] = field(default_factory=dict)
    of: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    """In a sweep, the values that this run gave to keys of the study."""
    assessments: Mapping[str, AssessmentResult] = field(default_factory=dict)
    """What each assessment that the study asks for has found, by its key in the study."""

    @property
    def limits(self) -> list[Limit]:
        """Return the limits that the study's targets and other assessments set, with verdicts."""
        return [limit for found in self.assessments.values() for limit in found.limits]

    def ranks(self) -> dict[str, int]:
        """Return each ranked output's place, from 1. Outputs of equal value share a place."""
        values = {output.name: round_for_ties(output.value) for output in self.outputs}
        ranks: dict[str, int] = {}
        before = ""
        for place, name in enumerate(self.ranking.order if self.ranking else (), 1):
            ranks[name] = (
                ranks[before] if ranks and _is_tie(values[name], values[before]) else place
            )
            before = name
        return ranks

    def output(self, name: str | None = None, time: float | None = None) -> Output:
        """Return the output of that name and time: by default the first, at its last time."""
        if not self.outputs:
            held = "cut sets" if self.cut_sets else "errors against observations"
            raise InputError(f"this run has only {held}", "Give every input a value.")
        name = self.outputs[0].name if name is None else name
        named = [output for output in self.outputs if output.name == name]
        if not named:
            raise unknown("output", name, dict.fromkeys(output.name for output in self.outputs))
        if time is None or named[0].time is None:
            return named[-1]
        for output in named:
            if output.time == time:
                return output
        raise unknown("time", f"{time:g}", [f"{output.time:g}" for output in named])

    def levels(self, height: float) -> Array:
        """Return the levels at which a number of this height is reported."""
        steps: int = self.methods["levels"] - 1
        return np.arange(steps + 1) / steps * height


@dataclass(frozen=True)
class Skipped:
    """A combination that gave no answer, and why."""

    methods: Mapping[str, Any] = field(default_factory=dict)
    reason: str = ""
    name: str | None = None


def _is_tie(one: float, other: float) -> bool:
    """Return whether two values are equal, or both stand for no answer."""
    return one == other or (math.isnan(one) and math.isnan(other))
