"""Setting designs against one of them, with each input that they share at one value."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import PurePath

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.extremes import loosest
from fuzzyfw.core.notes import progress, taking_notes
from fuzzyfw.core.parameters import FuzzyParameter, bounds_of
from fuzzyfw.core.results import Output, Run
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.host.method import blaming
from fuzzyfw.results.summary import Contrast, varied
from fuzzyfw.results.text import choice
from fuzzyfw.study.pipeline import Pipeline

_NUDGE = 1e-9  # of a parameter's range
_ROUND_OFF = 1e-12


def names_of(runs: Sequence[Run]) -> list[str]:
    """Return a name for each run: its own if no other has it, and else with its varied choices."""
    columns, own = varied(runs).values(), [run.name for run in runs]
    return [
        name
        if name and own.count(name) == 1
        else ", ".join([*filter(None, [name]), *(choice(column[index]) for column in columns)])
        for index, name in enumerate(own)
    ]


def index_of_baseline(runs: Sequence[Run], wanted: str) -> int:
    """Return the index of the run that has this name or file, or else this number from 1."""
    names = names_of(runs)
    for name in (wanted, PurePath(wanted).stem):
        if names.count(name) > 1:
            raise InputError(f"several combinations are called '{name}'", "Give its number.")
        if name in names:
            return names.index(name)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(runs):
            return int(wanted) - 1
    raise unknown("combination", wanted, names)


def contrasts(runs: Sequence[Run], pipelines: Sequence[Pipeline], baseline: int) -> list[Contrast]:
    """Return each other run's ratio to the baseline and difference from it, for each output."""
    names, found = names_of(runs), list[Contrast]()
    for index, run in enumerate(runs):
        if index != baseline:
            outputs = list(_common_outputs(run, runs[baseline]))
            if not outputs:
                cause = f"'{names[index]}' and '{names[baseline]}' have no output in common"
                raise InputError(cause, "Give both the same kind of model, and the same times.")
            with taking_notes(), np.errstate(all="ignore"):
                pair = _Pair(pipelines[index], pipelines[baseline], outputs)
                found += pair.contrasts(names[index], names[baseline])
        progress("contrasts", index + 1, len(runs))
    return found


def _common_outputs(run: Run, baseline: Run) -> Iterator[Output]:
    """Yield the outputs that both runs have, at the times of any targets or else the last time."""
    theirs = {(x.name, x.time) for x in baseline.outputs}
    common = [x for x in run.outputs if (x.name, x.time) in theirs]
    last = {x.name: x.time for x in common}
    limited = {(x.output, x.time) for x in run.limits} & theirs
    for output in sorted(common, key=lambda x: x.name != run.of):
        if (output.name, output.time) in limited or output.time == last[output.name]:
            yield output


class _Pair:
    """A design and its baseline, as one function of all their parameters.

    A parameter is shared if it has the same name, support and best estimate in both.
    """

    def __init__(self, design: Pipeline, baseline: Pipeline, outputs: Sequence[Output]) -> None:
        self._pipelines, self._outputs = (design, baseline), outputs
        own, theirs = (x.quantified().parameters for x in self._pipelines)
        same = {name for name in own if name in theirs and _are_alike(own[name], theirs[name])}
        self._shared = [name for name in own if name in same and np.ptp(own[name].number.support)]
        self._keys = [
            {name: f"{0 if name in same else side}:{name}" for name in parameters}
            for side, parameters in enumerate((own, theirs))
        ]
        self._parameters = {
            key: parameters[name]
            for keys, parameters in zip(self._keys, (own, theirs), strict=True)
            for name, key in keys.items()
        }
        self._lower, self._upper = (
            {key: floats([[[x.number.support[side]]]]) for key, x in self._parameters.items()}
            for side in (0, 1)
        )

    def contrasts(self, name: str, baseline: str) -> Iterator[Contrast]:
        """Yield the supports of the ratio and of the difference, for each output."""
        found = search_extremes(self._evaluate, self._lower, self._upper)
        best = self._evaluate({k: floats([[[x.best]]]) for k, x in self._parameters.items()})
        for index, output in enumerate(self._outputs):
            ratio, difference = found[f"ratio {index}"], found[f"difference {index}"]
            yield Contrast(
                name,
                baseline,
                output.name,
                output.time,
                (ratio.lower.item(), ratio.upper.item()),
                (difference.lower.item(), difference.upper.item()),
                best[f"ratio {index}"].item(),
                loosest([ratio.bounds, bounds_of(self._parameters.values())]),
                self._shared,
            )

    def _evaluate(self, values: Point) -> dict[str, Array]:
        """Return each output's ratio and difference. 0 ÷ 0 is read just inside the box."""
        found, nearby = {}, None
        for index, (own, theirs) in enumerate(self._both(values)):
            ratio = own / theirs
            if np.isnan(ratio).any():
                nearby = nearby or self._both(self._nudged(values))
                ratio = np.where(np.isnan(ratio), np.divide(*nearby[index]), ratio)
            is_tie = np.isclose(own, theirs, rtol=_ROUND_OFF, atol=0)
            found[f"ratio {index}"] = np.where(is_tie & (own != 0), 1.0, ratio)
            found[f"difference {index}"] = np.where(is_tie, 0.0, own - theirs)
        return found

    def _nudged(self, values: Point) -> Point:
        """Return the points moved very slightly towards the middle of the box."""
        middle = {key: (self._lower[key] + self._upper[key]) / 2 for key in values}
        return {key: x + _NUDGE * (middle[key] - x) for key, x in values.items()}

    def _both(self, values: Point) -> list[tuple[Array, Array]]:
        """Return the design's and the baseline's value of each output at these points."""
        shape = np.broadcast_shapes((1, 1, 1), *(x.shape for x in values.values()))
        sides = []
        for pipeline, keys in zip(self._pipelines, self._keys, strict=True):
            point = {name: np.broadcast_to(values[key], shape) for name, key in keys.items()}
            with blaming(pipeline.method_to_blame()):
                found = pipeline.system().evaluate(point)
            times = pipeline.study.definition.times
            sides.append([np.broadcast_to(_at_time(found, x, times), shape) for x in self._outputs])
        return list(zip(*sides, strict=True))


def _at_time(found: Mapping[str, Array], output: Output, times: Sequence[float]) -> Array:
    """Return a system's values of one output at that output's time."""
    values = floats(found[output.name])
    if output.time is None or values.ndim < 3 or values.shape[1] == 1:
        return values
    return values[:, [times.index(output.time)]]


def _are_alike(one: FuzzyParameter, other: FuzzyParameter) -> bool:
    """Return whether two parameters have the same support and best estimate."""
    # A fit's parameters are places in its band, which have the same range whatever the data.
    own, theirs = (x.origin.fit and x.origin.fit.best for x in (one, other))
    if own != theirs:
        return False
    first, second = ([*x.number.support, x.best] for x in (one, other))
    return np.allclose(first, second, rtol=_ROUND_OFF, atol=0)
