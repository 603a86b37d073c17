"""The last stage: defuzzify, and set the answer down as a `Run`."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import FuzzyfwError, listing
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Notes, taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import CutSetSummary, Input, Output, Run
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.inputs.fitted import with_own_parameters
from fuzzyfw.study.inputs.parameters import Inputs
from fuzzyfw.study.stages import Solved

_INTEGRALS = frozenset(["mttf", "average"])
_IN_LOGARITHMS = ("log-triangular", "geometric-mean")


def run_record(solved: Solved, choices: Choices, inputs: Inputs, notes: Notes) -> Run:
    """Return the `Run` of a solved study, with each output defuzzified.

    Its warnings are those in `notes`, which is still listening and may gain more here.
    """
    levels = set(inputs.chained.levels_taken)
    if "confidence" in solved.used:
        levels.add(1 - float(max(choices.tails)))
    level = min(levels, default=None)
    outputs = list(
        _defuzzified_outputs(solved, choices.defuzzifier, inputs.times, inputs.time_unit, level)
    )
    _warn_of_distant_values(outputs, choices)
    _warn_of_integrated_bands(solved, choices)
    methods = {"estimator": {"name": solved.estimator}, **choices.written}
    used = {*solved.used, "evaluator", "inference", "defuzzifier"}
    used.discard("estimator")
    if _estimator_affected_result(solved, choices):
        used.add("estimator")
    ranking = solved.system.ranking({output.name: output for output in outputs}, solved.parameters)
    return Run(
        methods,
        [key for key in methods if key in used],
        InputRecords(with_own_parameters(solved.parameters), choices.defuzzifier, inputs),
        outputs,
        list(notes.warnings),
        notes.tables,
        ranking=ranking,
        labels=inputs.labels,
    )


def _estimator_affected_result(solved: Solved, choices: Choices) -> bool:
    """Return whether an estimator affected the result. Warn if the chosen one was passed over."""
    estimated = [x for x in solved.parameters.values() if "estimator" in x.methods]
    # The estimator still serves the members of a pool, which no evaluator reads one by one.
    if choices.evaluator.uses_estimator or any(x.origin.evidence is None for x in estimated):
        return bool(estimated) or "estimator" in solved.used
    gave_best = any(map(_has_best_of_estimator, estimated))
    if choices.estimator and "estimator" in solved.used:
        part = "gives `crisp` alone" if gave_best else "plays no part"
        warn(
            f"the evaluator '{choices.evaluator.name}' reads the evidence itself, so the estimator "
            f"'{choices.estimator.name}' {part}"
        )
    return gave_best


def _has_best_of_estimator(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter's best estimate differs from that of its evidence."""
    origin = parameter.origin
    own = origin.evidence.best if origin.evidence else parameter.best
    return bool(np.any(parameter.best != (1 - own if origin.complemented else own)))


def bare_record(found: CutSetSummary, choices: Choices, inputs: Inputs, notes: Notes) -> Run:
    """Return a `Run` that has cut sets and no outputs, for a model whose inputs lack values."""
    warnings, labels = list(notes.warnings), inputs.labels
    return Run(choices.written, [], [], [], warnings, notes.tables, cut_sets=found, labels=labels)


def _defuzzified_outputs(
    solved: Solved,
    defuzzifier: Defuzzifier,
    times: Sequence[float],
    time_unit: str | None,
    level: float | None,
) -> Iterator[Output]:
    """Yield each output at each of its times, with its value and its crisp result."""
    for name, batch in solved.outputs.numbers.items():
        when = times if name in solved.system.timed else [None]
        ready = solved.outputs.values.get(defuzzifier)
        values = ready[name] if ready else _one_per_time(defuzzifier(batch), len(when))
        crisps = _one_per_time(solved.outputs.crisp[name], len(when))
        numbers, bounds = solved.outputs.numbers_by_time(name, len(when))
        meaning = solved.system.meaning_of(name)
        for time, value, crisp, number in zip(when, values, crisps, numbers, strict=True):
            reached = number.cuts.reached
            ends = reached and (float(reached[0]), float(reached[1]))
            yield Output(
                name,
                time,
                value,
                crisp,
                number,
                bounds,
                ends,
                meaning=meaning,
                _time_unit=time_unit,
                _level=level,
            )


def _warn_of_integrated_bands(solved: Solved, choices: Choices) -> None:
    """Warn of the outputs that combine a fit's limits at many times, unless the fit is drawn."""
    if choices.evaluator.uses_estimator and any(x.origin.fit for x in solved.parameters.values()):
        names = solved.outputs.numbers
        if integrals := [x for x in names if not _INTEGRALS.isdisjoint(x.split())]:
            warn(
                f"{listing(integrals)}: the cuts integrate the ends of a fit's confidence band, "
                "and are usually wider than the limits that the evaluator `confidence` gives"
            )


def _warn_of_distant_values(outputs: Sequence[Output], choices: Choices) -> None:
    """Warn of outputs whose value is over three times `crisp`, or under a third of it.

    Outputs that may be negative are passed over, since a ratio says nothing of them.
    """
    far = [x for x in outputs if x.value > 3 * x.crisp >= 0 or 0 <= 3 * x.value < x.crisp]
    groups: dict[str, dict[str, None]] = {}
    for output in (x for x in far if x.support[0] >= 0 and np.isfinite(x.value + x.crisp)):
        side = "over three times" if output.value > output.crisp else "under a third of"
        remedy = "Quote `crisp` with the support"
        if output.crisp == 0:
            side, remedy = "above", "As that is 0, quote the support's upper end"
        elif (choices.shape.name, choices.defuzzifier.name) != _IN_LOGARITHMS:
            remedy += ", or choose the shape {} and the defuzzifier {}".format(*_IN_LOGARITHMS)
        words = f"{side} `crisp`, the result at the best estimates. {remedy}"
        groups.setdefault(words, {})[output.name] = None
    for words, names in groups.items():
        warn(f"the value of {listing(names)} is {words}")


def _one_per_time(figures: Array, times: int) -> list[float]:
    """Return the figures as a list with one for each time. A single figure is repeated."""
    listed: list[float] = figures.ravel().tolist()
    return listed * times if len(listed) == 1 else listed


class InputRecords(Sequence[Input]):
    """Defuzzified on first use: most callers never look, and a large tree has thousands."""

    def __init__(
        self, parameters: Mapping[str, FuzzyParameter], defuzzifier: Defuzzifier, inputs: Inputs
    ):
        self._parameters, self._defuzzifier, self._inputs = parameters, defuzzifier, inputs

    @cached_property
    def _input_records(self) -> list[Input]:
        """Return an `Input` for each parameter, with its defuzzified value."""
        values = {
            number: self._value_or_nan(number)
            for number in {k.number for k in self._parameters.values()}
        }
        inputs = self._inputs
        return [
            Input(
                name,
                inputs.label(name),
                values[number],
                float(best),
                number,
                methods,
                inputs.annotation(name, "source"),
                inputs.annotation(name, "note"),
            )
            for name, (number, best, methods, _) in self._parameters.items()
        ]

    def _value_or_nan(self, number: FuzzyNumber) -> float:
        """Return the number's defuzzified value, or NaN if the defuzzifier refuses it."""
        with taking_notes():
            try:
                return self._defuzzifier(number).item()
            except FuzzyfwError:  # it suited the outputs, which are what was asked for
                return np.nan

    def __getitem__(self, index: Any) -> Any:
        return self._input_records[index]

    def __len__(self) -> int:
        return len(self._parameters)

    def __repr__(self) -> str:
        return repr(self._input_records)

    def __reduce__(self) -> tuple[Any, ...]:
        return list, (self._input_records,)
