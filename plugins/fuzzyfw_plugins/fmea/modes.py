"""The system of an FMEA: one risk for each failure mode, and their order."""

import math
from bisect import bisect_right
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Domain,
    Extremes,
    FuzzyParameter,
    Meaning,
    Output,
    Point,
    Ranking,
    RowInference,
    System,
    listing,
    progress,
    round_for_ties,
    warn,
)
from fuzzyfw_plugins.fmea.risks import RATING, Product

T = TypeVar("T")


class FailureModes(System):
    """`modes` gives each mode's parameter for each rating.

    Each parameter of `risk` is either one of the `ratings`, or `shared` by all modes. `after`
    holds the ratings that changed with corrective action, which are only shown.
    """

    def __init__(
        self,
        modes: Mapping[str, Mapping[str, str]],
        risk: System,
        ratings: Mapping[str, str],
        shared: Mapping[str, str],
        after: Mapping[str, Mapping[str, float]],
    ) -> None:
        self._modes, self._risk, self._after = modes, risk, after
        self._arguments = {
            mode: {name: own[rating] for name, rating in ratings.items()} | dict(shared)
            for mode, own in modes.items()
        }
        domains = {name: RATING for own in modes.values() for name in own.values()}
        for arguments in self._arguments.values():
            for argument, name in arguments.items():
                domains[name] = domains.get(name, Domain()) & self._domain(argument)
        self.parameters = domains

    def evaluate(self, values: Point) -> dict[str, Array]:
        return {mode: _first(self._risk.evaluate(self._of(mode, values))) for mode in self._modes}

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        found = {}
        for mode in self._modes:
            ends = _first(self._risk.extremes(self._of(mode, lower), self._of(mode, upper)))
            found[mode] = ends._replace(bounds="outer") if self._is_loose(mode, ends) else ends
        return found

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return the cuts mode by mode, so that one mode's bends add no levels to the others."""
        done: dict[tuple[AlphaCuts, ...], AlphaCuts] = {}
        found = {}
        for count, mode in enumerate(self._modes, 1):
            arguments = self._of(mode, inputs)
            if (key := tuple(arguments.values())) not in done:
                done[key] = _first(self._risk.cuts(arguments))
            cuts = done[key]
            found[mode] = replace(cuts, bounds="outer") if self._is_loose(mode, cuts) else cuts
            progress("Failure modes", count, len(self._modes))
        return found

    def row_inference(self, prepare: Callable[[System], System]) -> RowInference:
        """Return the inference that takes each row for one more failure mode."""
        return self._risk.row_inference(lambda risk: risk)

    def ranking(
        self, outputs: Mapping[str, Output], parameters: Mapping[str, FuzzyParameter]
    ) -> Ranking:
        if lost := [mode for mode in self._modes if math.isnan(outputs[mode].value)]:
            warn(f"{listing(lost)}: the ratings give no risk, so these modes are ranked last")
        ranked = [mode for mode in self._modes if not math.isnan(outputs[mode].value)]
        order = sorted(ranked, key=lambda mode: -round_for_ties(outputs[mode].value)) + lost

        def rpn(mode: str, changed: Mapping[str, float]) -> float:
            best = {x: float(parameters[name].best) for x, name in self._modes[mode].items()}
            return round_for_ties(math.prod({**best, **changed}.values()))

        classical = [rpn(mode, {}) for mode in order]
        ascending = sorted(classical)
        ranks = [len(order) - bisect_right(ascending, number) + 1 for number in classical]
        columns: dict[str, Sequence[float | None]] = {"RPN": classical, "by RPN": ranks}
        if after := self._after:
            columns["RPN after action"] = [rpn(x, after[x]) if x in after else None for x in order]
        return Ranking("Failure modes by risk", "mode", order, columns)

    def meaning_of(self, output: str) -> Meaning:
        return "number"

    def _of(self, mode: str, values: Mapping[str, T]) -> dict[str, T]:
        return {argument: values[name] for argument, name in self._arguments[mode].items()}

    def _domain(self, argument: str) -> Domain:
        """Return the values that an argument may take. A rule base allows only its range."""
        model = self._risk.linguistic_model()
        if model is None or argument not in model.variables:
            return self._risk.parameters[argument]
        lowest, highest = model.variables[argument].range
        return Domain(f"{argument} in the rule base", lowest, highest, meaning="number")

    def _is_loose(self, mode: str, found: Extremes | AlphaCuts) -> bool:
        """Return whether exact bounds are only outer ones, as one input stands in two places.

        The two are varied independently, which leaves the bounds of a product exact.
        """
        names = list(self._arguments[mode].values())
        repeats = len(set(names)) < len(names) and not isinstance(self._risk, Product)
        return repeats and found.bounds == "exact"


def _first(outputs: Mapping[str, T]) -> T:
    return next(iter(outputs.values()))
