"""Calibrating the combinations of a plan, block by block."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.compare.batching import sharing_a_solution
from fuzzyfw.compare.calibration.draws import BLOCK, Draws
from fuzzyfw.compare.calibration.tally import Tally, calibrated
from fuzzyfw.compare.calibration.trials import Trials
from fuzzyfw.compare.calibration.truths import Sources, Truths
from fuzzyfw.compare.findings import Findings
from fuzzyfw.compare.plan import Combination, ComparisonPlan
from fuzzyfw.compare.running import (
    Outcome,
    Runner,
    Workforce,
    gathered,
    runs_and_skipped,
    stopped,
)
from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import FuzzyfwError, InputError
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.core.results import Run
from fuzzyfw.results.verdict import recommended
from fuzzyfw.study.choices import Choices
from fuzzyfw.study.propagate import crisp_outputs

MOST_TRIALS = 10_000_000
_MOST_SHARES = 100_000  # each waits in memory; beyond this a share takes several blocks


class Share(NamedTuple):
    """Some blocks of one combination's trials. They are numbered on from one truth to the next."""

    combination: Combination
    blocks: range


def calibrate(
    plan: ComparisonPlan, workforce: Workforce, trials: int, seed: int, truths: int = 1
) -> Findings:
    """Return how often each combination's result holds the truth, over simulated evidence."""
    _require_whole("number of trials", trials, 1, MOST_TRIALS)
    _require_whole("number of truths", truths, 1, MOST_TRIALS // trials)
    _require_whole("seed", seed, 0, 2**128)
    analysis = plan.analysis
    with analysis.definition.document.placing_errors():
        assumed = Truths(analysis, truths, seed)
        if not (assumed.sources.measured or assumed.sources.fitted):
            hint = "Give one as a sample, a pass/fail record, or failures and exposure."
            raise InputError("no input has evidence to draw afresh", hint, at=("inputs",))
    blocks = range(truths * -(-trials // BLOCK))
    step = 1 + len(blocks) * len(plan.combinations) // _MOST_SHARES
    spans = [blocks[start : start + step] for start in blocks[::step]]
    tasks = [
        [Share(combination, span) for combination in group]
        for group in sharing_a_solution(analysis, plan.combinations)
        for span in spans
    ]
    simulator = Simulator(Runner(analysis, plan.stages), trials, seed, truths)
    tallies, stop = gathered("trials", simulator, tasks, workforce)

    def outcome_of(combination: Combination) -> Outcome | None:
        parts: list[Any] = [tallies.get(Share(combination, span)) for span in spans]
        fault = next((part for part in parts if isinstance(part, FuzzyfwError)), None)
        return fault or (calibrated(parts, trials, assumed) if all(parts) else None)

    runs, skipped = runs_and_skipped(plan, outcome_of, stop)
    best = [] if assumed.untested else recommended(runs, trials)
    settings: dict[str, Any] = {"trials": trials, "seed": seed, "truths": truths}
    settings |= {
        "sampling": _sampling(assumed.sources),
        "untested": assumed.untested,
        "recommended": best,
    }
    return Findings(analysis, "calibrate", runs, skipped, settings | stopped(stop))


@dataclass
class Simulator:
    """The work of a calibration. The shares of a task differ only in their defuzzifier."""

    runner: Runner
    trials: int
    seed: int
    truths: int

    def __call__(self, task: Sequence[Share]) -> Iterator[Tally | FuzzyfwError]:
        outcomes = {share: self.runner.outcome(share.combination) for share in task}
        runs = {share: run for share, run in outcomes.items() if isinstance(run, Run)}
        tallies = dict(zip(runs, self._tallies(runs) if runs else (), strict=True))
        for share, outcome in outcomes.items():
            yield outcome if isinstance(outcome, FuzzyfwError) else tallies[share]

    def __reduce__(self) -> tuple[Any, ...]:
        return Simulator, (self.runner, self.trials, self.seed, self.truths)

    @cached_property
    def _assumed(self) -> Truths:
        return Truths(self.runner.analysis, self.truths, self.seed)

    def _tallies(self, runs: dict[Share, Run]) -> list[Tally]:
        analysis = self.runner.analysis
        first, run = next(iter(runs.items()))
        group = [share.combination.choices(analysis) for share in runs]
        tallies = [Tally(own if 0 in first.blocks else None) for own in runs.values()]
        for block in first.blocks:
            index, position = divmod(block, -(-self.trials // BLOCK))
            with taking_notes() as notes:
                truth = self._true_outputs(index, group[0], run)
            size = min(BLOCK, self.trials - position * BLOCK)
            values, lifetimes = self._assumed.values(index), self._assumed.lifetimes(index)
            draws = Draws(values, self.seed, block, size, lifetimes)
            found = Trials(analysis, draws, run, self.seed).answers(group)
            for tally, answers in zip(tallies, found, strict=True):
                tally.warnings |= notes.warnings
                tally.count(index, truth, answers, draws.repeats)
        return tallies

    def _true_outputs(self, truth: int, choices: Choices, run: Run) -> Array:
        """Return the true outputs, by the default evaluator, so that a short cut's error shows."""
        analysis = self.runner.analysis

        def outputs_under(methods: Choices) -> dict[str, Array]:
            def work() -> dict[str, Array]:
                pipeline = analysis.pipeline(methods)
                system = pipeline.system()
                parameters = self._assumed.parameters(truth, methods, system.parameters)
                return crisp_outputs(system, parameters, pipeline.method_to_blame())

            with taking_notes():
                return self.runner.stages.once(("truth", truth, methods.solution_key), work)

        default = analysis.chooser.choose().evaluator
        # Only the best estimates are wanted, so the chosen estimator need not run.
        plain = replace(choices, estimator=None) if truth else choices
        try:
            crisp = outputs_under(replace(plain, evaluator=default))
        except FuzzyfwError as error:
            warn(f"the truth is taken from the chosen evaluator itself, because {error}")
            crisp = {}
        if list(crisp) != list(dict.fromkeys(output.name for output in run.outputs)):
            try:
                crisp = outputs_under(plain)  # this evaluator gives measures of its own
            except FuzzyfwError as error:
                warn(f"one of the truths was left out, because {error}")
                return np.full(len(run.outputs), np.nan)
        counts = Counter(output.name for output in run.outputs)
        return np.hstack([np.resize(x, counts[name]) for name, x in crisp.items()])


def _sampling(found: Sources) -> dict[str, list[str]]:
    """Return the inputs by the distribution they are drawn from, and those that are `held`."""
    names: dict[str, dict[str, None]] = {}
    for form, name in found.measured.items():
        names.setdefault(form.evidence.sampling, {})[name] = None
    for name in found.fitted.values():
        names.setdefault("censored lifetime", {})[name] = None
    return {distribution: list(group) for distribution, group in names.items()} | {
        "held": found.held
    }


def _require_whole(what: str, value: object, least: int, most: int) -> None:
    if isinstance(value, bool) or not isinstance(value, int) or not least <= value <= most:
        limit = f" up to the limit of {most:,}" if most <= MOST_TRIALS else ""
        raise InputError(
            f"the {what} cannot be {value!r}", f"Give a whole number from {least}{limit}."
        )
