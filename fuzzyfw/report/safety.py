"""A safety function's result in words: its safety integrity level (SIL), and what that omits."""

import math
from typing import NamedTuple

from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.results import Output, Run
from fuzzyfw.report.headline import estimate, plain

SCOPE = (
    "This covers random hardware failure only. It covers neither architectural constraints nor "
    "systematic capability, which a SIL also needs."
)


class Measure(NamedTuple):
    """A measure by which a SIL is judged. SIL n needs it below 10 to the power of `offset` − n."""

    title: str
    mode: str
    offset: int


MEASURES = {
    "pfd_avg": Measure("PFDavg", "low demand", 0),
    "pfh": Measure("PFH per hour", "high demand", -4),
}


def is_safety_function(run: Run) -> bool:
    """Return whether the run has the outputs of a safety function."""
    return {*MEASURES, "rrf"} <= {output.name for output in run.outputs}


def sil_sentences(run: Run) -> list[str]:
    """Return a sentence on the SIL of each measure, or none if this is no safety function."""
    if not is_safety_function(run):
        return []
    outputs = (run.output(name) for name in MEASURES)
    return [_sentence(x) for x in outputs if not any(map(math.isnan, (estimate(x), *x.support)))]


def _sentence(output: Output) -> str:
    """Return the band of the output's estimate, and the bands that its support reaches."""
    measure, quoted = MEASURES[output.name], estimate(output)
    band, best, worst = (_band(value, measure) for value in (quoted, *output.support))
    words = f"In {measure.mode}, the {measure.title} of {plain(quoted, output)} is {band}"
    if best != worst:
        return f"{words}. Its range is {best} at best, and {worst} at worst."
    return words + (", and so is its whole range." if len(set(output.support)) > 1 else ".")


def _band(value: float, measure: Measure) -> str:
    """Return words for the band in which a value lies."""
    limits = (float(f"1e{measure.offset - level}") for level in range(1, 5))
    level = sum(round_for_ties(value) < limit for limit in limits)
    return f"in the band of SIL {level}" if level else "too high for SIL 1"
