"""One study's output as another's input."""

import math
from collections.abc import Sequence
from pathlib import Path

from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, inside, listing
from fuzzyfw.core.notes import warn
from fuzzyfw.core.results import Output, Run
from fuzzyfw.study.inputs.quantities import Chained

LONGEST_CHAIN = 30
_COUNTS = {"reliability": "successes", "availability": "successes", "probability": "failures"}


def refuse_circle(waiting: Sequence[Path | None], wanted: Path) -> None:
    """`waiting` are the studies that need the result of `wanted`."""
    files = [file for file in waiting if file]
    if wanted.resolve() in [file.resolve() for file in files]:
        names = " -> ".join(file.name for file in [*files, wanted])
        raise InputError(f"studies refer to each other in a circle: {names}", "Break the circle.")
    if len(files) > LONGEST_CHAIN:
        raise InputError(f"studies are chained beyond the limit of {LONGEST_CHAIN}", "Merge some.")


def chosen_output(run: Run, form: Chained) -> Output:
    names = dict.fromkeys(output.name for output in run.outputs)
    if form.output is None and len(names) > 1:
        raise InputError(f"{form.study} has several outputs", f"Add 'output': {listing(names)}.")
    with inside("output"):
        output = run.output(form.output, form.time)
    if form.time is None and sum(other.name == output.name for other in run.outputs) > 1:
        raise InputError(f"{form.study} gives '{output.name}' at several times", "Add 'time'.")
    if not all(map(math.isfinite, (*output.support, output.crisp))):
        raise InputError(f"{form.study} gives no finite '{output.name}'", "Run it to see why.")
    return output


def warn_of_opposite_sense(output: Output, form: Chained, domain: Domain) -> None:
    """As when a block diagram's reliability stands for an event of a fault tree."""
    if {_COUNTS.get(output.name), domain.counts} == {"successes", "failures"}:
        sense = "failure" if domain.counts == "failures" else "success"
        warn(f"the {output.name} of {form.study} is used as it is, for a chance of {sense}")
