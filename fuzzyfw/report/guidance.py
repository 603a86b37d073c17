"""What drives a result, and which input is most worth knowing better."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fuzzyfw.compare.findings import Findings
from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import Importance, Output
from fuzzyfw.core.system import System
from fuzzyfw.host.method import blaming

_MOST_INPUTS_TRIED = 24


class Guidance(NamedTuple):
    """`narrowing` is the share of the result's width that goes when a name is known exactly."""

    importance: Sequence[Importance] = ()
    narrowing: Mapping[str, float] = {}


def guidance(findings: Findings, output: Output) -> Guidance:
    """Importance that the run was not asked for is worked out here, where the model offers it."""
    analysis, events = findings.analysis, findings.runs[0].importance or ()
    narrowing: Mapping[str, float] = {}
    if findings.command != "run":
        return Guidance(events)
    events = events if findings.runs[0].of == output.name else ()
    choices = analysis.choose(findings.overrides)
    with taking_notes(), np.errstate(all="ignore"):
        system, author = (
            analysis.pipeline(choices).system(),
            analysis.pipeline(choices).method_to_blame(),
        )
        parameters, _ = analysis.pipeline(choices).quantified()
        with suppress(FuzzyfwError), blaming(author):
            events = events or system.importance_of(output.name, parameters, output.number)
        with suppress(FuzzyfwError), blaming(author):
            narrowing = _by_trial(system, parameters, output.name)
    return Guidance(events, narrowing or {event.name: event.uncertainty or 0.0 for event in events})


def _by_trial(
    system: System, parameters: Mapping[str, FuzzyParameter], output: str
) -> dict[str, float]:
    """One box for each fuzzy input, with that input at its best estimate, and one with none."""
    supports = {name: parameter.number.support for name, parameter in parameters.items()}
    fuzzy = [name for name, (lower, upper) in supports.items() if lower < upper]
    if not 0 < len(fuzzy) <= _MOST_INPUTS_TRIED:
        return {}
    lower, upper = (
        {
            name: np.where([x == name for x in (*fuzzy, None)], parameters[name].best, ends[side])
            .astype(float)
            .reshape(-1, 1, 1)
            for name, ends in supports.items()
        }
        for side in (0, 1)
    )
    found = system.extremes(lower, upper)[output]
    widths = (found.upper - found.lower)[:, -1, 0]
    if widths.size <= len(fuzzy) or not 0 < widths[-1] < np.inf:
        return {}
    return dict(zip(fuzzy, (1 - widths[:-1] / widths[-1]).tolist(), strict=True))
