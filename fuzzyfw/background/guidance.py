"""What drives a result, and which input is most worth knowing better."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import Output, Run
from fuzzyfw.core.system import System
from fuzzyfw.host.method import blaming
from fuzzyfw.results.background import Guidance
from fuzzyfw.study.pipeline import Pipeline

_MOST_INPUTS_TRIED = 24


def guidance_for(pipeline: Pipeline, run: Run, output: Output) -> Guidance:
    """Return the events' importance for an output, and how much each input widens it.

    Importance that the run was not asked for is computed here, where the model offers it.
    """
    events = (run.importance or ()) if run.of == output.name else ()
    narrowing: Mapping[str, float] = {}
    with taking_notes(), np.errstate(all="ignore"):
        system, to_blame = pipeline.system(), pipeline.method_to_blame()
        parameters = pipeline.quantified().parameters
        with suppress(FuzzyfwError), blaming(to_blame):
            events = events or system.importance_of(output.name, parameters, output.number)
        with suppress(FuzzyfwError), blaming(to_blame):
            narrowing = _narrowing_by_input(system, parameters, output.name)
    narrowing = narrowing or {event.name: event.uncertainty or 0.0 for event in events}
    names = [*narrowing, *(event.name for event in events)]
    return Guidance(events, narrowing, {name: pipeline.study.inputs.label(name) for name in names})


def _narrowing_by_input(
    system: System, parameters: Mapping[str, FuzzyParameter], output: str
) -> dict[str, float]:
    """Return the share of the output's width that goes when each fuzzy input is known exactly.

    There is one box with each input at its best estimate, and a last box with none. The answer is
    empty if there are too many inputs, or if the output has no finite width.
    """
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
