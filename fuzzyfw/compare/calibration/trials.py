"""A block of trials through the pipeline: in batches where the methods allow, and else singly."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from fuzzyfw.compare.calibration.draws import BLOCK, Draws
from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.fuzzy.chebyshev import rough_accuracy
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.core.results import INNER_CONFIDENCES, Run
from fuzzyfw.host.fitted import standing_in
from fuzzyfw.host.method import blaming
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.inputs.quantities import Measured
from fuzzyfw.study.propagate import propagate

_NUMBERS_IN_CACHE = 2048  # fuzzy numbers, each at some dozens of levels
_MOST_NUMBERS = 1 << 16
_WORTH_A_BATCH = 32
_RESAMPLED_AT_ONCE = 64  # an estimator may draw thousands of resamples from each
_OBSERVATIONS_AT_ONCE = 1 << 21
_LEVELS = 1 - floats([1, *INNER_CONFIDENCES])
_AGREEMENT = 3e-3  # of the support's width


@dataclass
class Answers:
    """`figures[figure, output, trial]`, with NaN where a trial had no answer.

    The figures are the value, the lower end of each tested cut, and then each upper end.
    """

    figures: Array
    warnings: dict[str, None] = field(default_factory=dict)
    fault: FuzzyfwError | None = None


class Trials:
    """Runs the `draws` under combinations that differ only in their defuzzifier.

    `run` is the result of one of them on the evidence as written.
    """

    def __init__(self, analysis: Analysis, draws: Draws, run: Run, seed: int) -> None:
        self._analysis, self._draws, self._seed = analysis, draws, seed
        self._outputs, self._count = len(run.outputs), len(draws.repeats)
        self._names = list(dict.fromkeys(output.name for output in run.outputs))
        self._step = _batch_size(analysis, draws.forms, run)

    def answers(self, group: Sequence[Choices]) -> list[Answers]:
        """Return the answers of all trials, for each combination in the group."""
        with rough_accuracy():
            try:
                takes_batches = not (self._draws.lifetimes or _refuses_batches(group))
                if takes_batches and (found := self._in_batches(group)):
                    return found
            except FuzzyfwError:
                pass  # one trial at a time, the error either goes away or is reported
            if len(group) == 1:
                return [self._one_by_one(group[0])]
        return [self.answers([choices])[0] for choices in group]

    def _in_batches(self, group: Sequence[Choices]) -> list[Answers] | None:
        """Return the answers from batches, or None if a trial gives another answer when run alone.

        That shows that some method mixed up the trials of a batch.
        """
        starts = range(0, self._count, self._step)
        batches = [self._run_trials(group, slice(start, start + self._step)) for start in starts]
        found = [_concatenate(parts) for parts in zip(*batches, strict=True)]
        for trial in {0, self._count - 1}:
            for batched, alone in zip(found, self._run_trials(group, trial), strict=True):
                if not _agree(batched.figures[..., trial], alone.figures[..., 0]):
                    return None
        return found

    def _one_by_one(self, choices: Choices) -> Answers:
        parts, shape = [], (1 + 2 * _LEVELS.size, self._outputs, 1)
        for trial in range(self._count):
            try:
                with standing_in(self._draws.fits(trial)):
                    parts += self._run_trials([choices], trial)
            except FuzzyfwError as error:
                parts.append(Answers(np.full(shape, np.nan), fault=error))
        return _concatenate(parts)

    def _run_trials(self, group: Sequence[Choices], trials: int | slice) -> list[Answers]:
        analysis, first = self._analysis, group[0]
        size = np.size(self._draws.repeats[trials])
        with taking_notes() as notes:
            pipeline = analysis.pipeline(first)
            system = pipeline.system()
            observe = partial(self._draws.evidence, trials)
            parameters = replace(pipeline.quantifier(), observe=observe).parameters(
                system.parameters
            )
            with blaming(first.evaluator):
                evaluator = first.evaluator.for_calibration(self._seed + self._draws.block)
            numbers = propagate(system, evaluator, parameters, pipeline.method_to_blame()).numbers

        def by_output(arrays: Sequence[Array]) -> Array:
            times = (len(analysis.inputs.times) if x in system.timed else 1 for x in self._names)
            shaped = zip(arrays, ((size, count) for count in times), strict=True)
            return np.hstack([np.broadcast_to(array, shape) for array, shape in shaped]).T

        results = [numbers[name] for name in self._names]
        cuts = [x.cuts.at(_LEVELS * x.cuts.height) for x in results]
        ends = [
            by_output([x[side][..., i] for x in cuts]) for side, i in np.ndindex(2, _LEVELS.size)
        ]
        found = []
        for choices in group:
            with taking_notes() as own:
                values = by_output([choices.defuzzifier(number) for number in results])
            found.append(Answers(floats([values, *ends]), notes.warnings | own.warnings))
        return found


def _refuses_batches(group: Sequence[Choices]) -> bool:
    methods = (method for choices in group for method in vars(choices).values())
    return any(getattr(method, "takes_batches", None) is False for method in methods)


def _batch_size(analysis: Analysis, forms: Sequence[Measured], run: Run) -> int:
    numbers = max(
        len(analysis.system.parameters) * max(len(analysis.inputs.times), 1), len(run.outputs)
    )
    observed = [getattr(form.evidence, "values", None) for form in forms]
    count = sum(values.size for values in observed if values is not None)
    most = min(_RESAMPLED_AT_ONCE, _OBSERVATIONS_AT_ONCE // count) if count else BLOCK
    size = max(_NUMBERS_IN_CACHE // numbers, min(_WORTH_A_BATCH, _MOST_NUMBERS // numbers))
    return max(1, min(most, size))


def _agree(batched: Array, alone: Array) -> bool:
    with np.errstate(invalid="ignore"):
        width = alone[1 + _LEVELS.size] - alone[1]
    room = np.nan_to_num(np.where(np.isfinite(width), width, np.abs(alone)), posinf=0.0)
    return bool(np.isclose(batched, alone, 1e-9, _AGREEMENT * room, equal_nan=True).all())


def _concatenate(parts: Sequence[Answers]) -> Answers:
    return Answers(
        np.concatenate([part.figures for part in parts], axis=-1),
        {warning: None for part in parts for warning in part.warnings},
        next((part.fault for part in parts if part.fault), None),
    )
