"""A safety function as a system."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Extremes,
    FuzzyNumber,
    FuzzyParameter,
    Meaning,
    NotApplicable,
    Point,
    System,
    extend,
    floats,
    probe_monotonicity,
    search_extremes,
    warn,
)
from fuzzyfw.reliability import CutSetSummary, Importance, SafetyDrawing, TreeDrawing
from fuzzyfw_plugins.safety import importance, workings
from fuzzyfw_plugins.safety.design import Design
from fuzzyfw_plugins.safety.drawings import drawings_of
from fuzzyfw_plugins.safety.measures import measures
from fuzzyfw_plugins.safety.monotonicity import proved_signs

_SAMPLES = 16
_PROBES_FOR_A_PARAMETER = 40
_MEANINGS: Mapping[str, Meaning] = {"pfd_avg": "probability", "pfh": "rate", "rrf": "number"}

Signs = Mapping[str, Mapping[str, int]]
"""For each output, the sign of each fuzzy parameter that has one."""


class SafetySystem(System):
    """The PFDavg and PFH of subsystems in series, by either set of equations."""

    def __init__(self, design: Design, equations: str) -> None:
        """Declare the parameters, and refuse the standard's equations for diverse channels."""
        self._design, self._equations, self.parameters = design, equations, design.domains
        own = [f"{x.name}.{measure}" for x in design.subsystems for measure in ("pfd_avg", "pfh")]
        self._outputs = [*_MEANINGS, *own]
        for subsystem in design.subsystems:
            if subsystem.is_diverse and equations != "exact":
                cause = "the standard's equations are for like channels, and these differ"
                at = ("subsystems", subsystem.name, "channels")
                raise NotApplicable(cause, "Use `equations: exact`.", at=at)

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return each output at these values of the parameters."""
        return measures(self._design, self._equations, values)

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return each output's range over boxes of parameters."""
        return self._extremes(*self._signs(lower, upper, self._outputs), lower, upper)

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return each output's alpha-cuts. The signs are found once, over the inputs' supports."""
        lower, upper = ({x: cuts.support[side] for x, cuts in inputs.items()} for side in (0, 1))
        signs, unproved = self._signs(lower, upper, self._outputs)
        fuzzy = _fuzzy_names(lower, upper)
        smooth = all(len(own) == len(fuzzy) for own in signs.values())
        return extend(partial(self._extremes, signs, unproved), inputs, smooth=smooth)

    def monotonicity(self, output: str) -> dict[str, int]:
        """Return 1 for each parameter that the output always rises with, and -1 if it falls."""
        return proved_signs(self._design, self._equations, output, None)

    def meaning_of(self, output: str) -> Meaning:
        """Return whether the output is a probability, a rate or a plain number."""
        return _MEANINGS.get(output.rpartition(".")[2], "number")

    def explain(self, values: Point) -> None:
        """Show each subsystem's share, and warn where the two sets of equations disagree."""
        workings.explain(self._design, self._equations, values)

    def drawings(self) -> Sequence[TreeDrawing | SafetyDrawing]:
        """Return the block diagram of the voting, and the curves over the mission."""
        return drawings_of(self._design)

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber | None
    ) -> Sequence[Importance]:
        """Return the importance of each channel and common cause, the most critical first."""
        design, best = self._design_behind(output), _best_estimates(parameters)
        supports = {name: x.number.support for name, x in parameters.items()}

        def extremes(lower: Point, upper: Point) -> Extremes:
            """Return the range of this one output over boxes of parameters."""
            return self._extremes(*self._signs(lower, upper, [output]), lower, upper)[output]

        uncertainty = {}
        # The shares describe the whole box of inputs, which a sampled result does not cover.
        if result is None or result.cuts.bounds in ("exact", "outer", "searched"):
            uncertainty = importance.uncertainty_of_parts(design, best, supports, extremes)
        return importance.importance_of_parts(design, output.rpartition(".")[2], best, uncertainty)

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> CutSetSummary:
        """Return the minimal cut sets, each with its mean probability over the mission."""
        return importance.cut_sets(self._design_behind(output), _best_estimates(parameters), most)

    def _design_behind(self, output: str) -> Design:
        """Return the subsystems that an output is about, for its importance and its cut sets."""
        if self._equations != "exact":
            warn("importance and cut sets come from the exact model, which has single channels")
        name = output.rpartition(".")[0]
        own = [x for x in self._design.subsystems if name in ("", x.name)]
        return replace(self._design, subsystems=own)

    def _signs(self, lower: Point, upper: Point, outputs: Sequence[str]) -> tuple[Signs, set[str]]:
        """Return the outputs' signs within a box, and the outputs whose signs were only probed."""
        fuzzy = _fuzzy_names(lower, upper)
        signs: dict[str, dict[str, int]] = {output: {} for output in outputs}
        for output in outputs if fuzzy else ():
            proved = proved_signs(self._design, self._equations, output, (lower, upper))
            signs[output] = {name: proved[name] for name in fuzzy if name in proved}
        unproved = [output for output in outputs if len(signs[output]) < len(fuzzy)]
        if unproved:
            budget = _PROBES_FOR_A_PARAMETER * len(fuzzy)
            probed = probe_monotonicity(partial(self._only, unproved), lower, upper, budget=budget)
            for output in unproved:
                seen = dict(zip(lower, probed[output][0].tolist(), strict=True))
                found = {x: int(seen[x]) or 1 for x in fuzzy if not np.isnan(seen[x])}
                signs[output] = found | signs[output]
        return signs, set(unproved)

    def _extremes(
        self, signs: Signs, unproved: set[str], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Return the range of each output of `signs`: at two corners, or else by a search."""
        fuzzy = _fuzzy_names(lower, upper)
        corner_of = {
            (output, end): tuple(own[name] == end for name in fuzzy)
            for output, own in signs.items()
            if own.keys() >= set(fuzzy)
            for end in (-1, 1)
        }
        corners = list(dict.fromkeys(corner_of.values()))
        at_corners = self._at_corners(corners, fuzzy, lower, upper) if corners else {}
        found = {}
        for output, own in signs.items():
            if (output, 1) in corner_of:
                least, most = (
                    at_corners[output][corners.index(corner_of[output, x])] for x in (-1, 1)
                )
                found[output] = Extremes(least, most, "searched" if output in unproved else "exact")
            else:
                only = partial(self._only, [output])
                found |= search_extremes(only, lower, upper, monotonicity=own, samples=_SAMPLES)
        return found

    def _at_corners(
        self, corners: Sequence[tuple[bool, ...]], fuzzy: Sequence[str], lower: Point, upper: Point
    ) -> dict[str, Array]:
        """Return each output with a first axis of corners. True picks a parameter's upper end."""
        values = dict(lower)
        for name, picks in zip(fuzzy, zip(*corners, strict=True), strict=True):
            values[name] = np.where(np.reshape(picks, (-1, 1, 1, 1)), upper[name], lower[name])
        return self.evaluate(values if fuzzy else {name: x[None] for name, x in values.items()})

    def _only(self, outputs: Sequence[str], values: Point) -> dict[str, Array]:
        """Return only these outputs, without solving the subsystems that they do not need."""
        names = {output.rpartition(".")[0] for output in outputs}
        needed = [x for x in self._design.subsystems if not names.isdisjoint(("", x.name))]
        found = measures(replace(self._design, subsystems=needed), self._equations, values)
        return {output: found[output] for output in outputs}


def _fuzzy_names(lower: Point, upper: Point) -> list[str]:
    """Return the parameters that vary within the box."""
    return [name for name in lower if np.any(lower[name] != upper[name])]


def _best_estimates(parameters: Mapping[str, FuzzyParameter]) -> dict[str, Array]:
    """Return each parameter's best estimate as a single number."""
    return {name: floats(parameter.best).reshape(()) for name, parameter in parameters.items()}
