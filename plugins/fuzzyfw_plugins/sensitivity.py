"""How far each input alone moves an output: the figures of a tornado diagram."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import (
    Assessment,
    AssessmentContext,
    AssessmentResult,
    Output,
    Point,
    Table,
    chunks,
    hookimpl,
    option,
    round_for_ties,
    warn,
)

_VALUES_AT_ONCE = 1_000_000
_COLUMNS = ("input", "from", "to", "lowest", "highest", "swing", "bounds")


class _Swing(NamedTuple):
    """An output's range while one input moves from `start` to `end`. It is a row of the table."""

    name: str
    start: float
    end: float
    lowest: float
    highest: float
    size: float
    bounds: str


class Sensitivity(Assessment):
    """The range of an output as each fuzzy input alone moves over its support.

    Formula: the least and the greatest f(x) with xᵢ in its support and every other input at its
    best estimate. The swing is their difference, and the greatest swing is listed first.

    Assumes: one input varies at a time, so the swings do not show how inputs act together, and do
    not add up to the width of the result.
    """

    name = "sensitivity"
    output: str | None = option(None, "The output; by default that of --of, or else the first.")
    time: float | None = option(None, "One of the study's times; by default the last.")

    def assess(self, context: AssessmentContext) -> AssessmentResult:
        """Return a table of each fuzzy input's swing, the greatest first."""
        output = context.run.output(self.output or context.run.of, self.time)
        swings = sorted(_swings(context, output), key=_greatest_first)
        if not swings:
            warn("sensitivity has nothing to vary, as no input is fuzzy. Give a range, or --spread")
        subject = output.name if output.time is None else f"{output.name} at time {output.time:g}"
        table = Table(f"Sensitivity of {subject}, one input at a time", _COLUMNS, swings)
        return AssessmentResult([table])


def _swings(context: AssessmentContext, output: Output) -> Iterator[_Swing]:
    """Yield the output's range for each input whose support is more than a point."""
    parameters = context.parameters
    supports = {name: parameter.number.support for name, parameter in parameters.items()}
    fuzzy = [name for name, (lower, upper) in supports.items() if lower < upper]
    best = {name: float(parameter.best) for name, parameter in parameters.items()}
    times = [x.time for x in context.run.outputs if x.name == output.name]
    for part in chunks(
        len(fuzzy), _VALUES_AT_ONCE // max(1, len(best) * len(times)), "sensitivity"
    ):
        names = fuzzy[part]
        lower, upper = (_corners(best, {x: supports[x][side] for x in names}) for side in (0, 1))
        with np.errstate(all="ignore"):
            found = context.system.extremes(lower, upper)[output.name]
        lowest, highest = (
            np.broadcast_to(end, (len(names), len(times), 1))[:, times.index(output.time), 0]
            for end in (found.lower, found.upper)
        )
        for name, low, high in zip(names, lowest.tolist(), highest.tolist(), strict=True):
            size = 0.0 if low == high else high - low
            yield _Swing(name, *supports[name], low, high, size, found.bounds)


def _corners(best: Mapping[str, float], ends: Mapping[str, float]) -> Point:
    """Return one case for each name in `ends`, with it at that end and all others at `best`."""
    point = {name: np.full((len(ends), 1, 1), value) for name, value in best.items()}
    for case, (name, end) in enumerate(ends.items()):
        point[name][case] = end
    return point


def _greatest_first(swing: _Swing) -> float:
    """Return the key that sorts swings from the greatest down, with no answer last."""
    return math.inf if math.isnan(swing.size) else -round_for_ties(swing.size)


@hookimpl
def fuzzyfw_assessments() -> list[type[Assessment]]:
    """Return the built-in assessments."""
    return [Sensitivity]
