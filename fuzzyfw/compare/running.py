"""Running the combinations of a plan. Finished results survive an error or an interrupt."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

from fuzzyfw.compare import batching
from fuzzyfw.compare.everything import add_everything
from fuzzyfw.compare.executors import Item, Work, WorkersLost, answers
from fuzzyfw.compare.findings import Findings
from fuzzyfw.compare.grid import axes_of
from fuzzyfw.compare.plan import Combination, ComparisonPlan, skipped
from fuzzyfw.compare.sweep import Reload, Variant
from fuzzyfw.core.errors import FuzzyfwError, InputError, listing
from fuzzyfw.core.notes import progress, taking_notes
from fuzzyfw.core.results import Run, Skipped
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.inputs.quantities import Chained
from fuzzyfw.study.records import InputRecords
from fuzzyfw.study.stages import Stages

Outcome: TypeAlias = Run | FuzzyfwError

METHODS_NOT_VARIED = "the result of another study, whose methods are not varied"


class Workforce(NamedTuple):
    jobs: int = 1
    scheduler: str | None = None


def planned(
    analysis: Analysis,
    vary: Mapping[str, Any],
    everything: bool,
    most: int,
    reload: Reload | None = None,
) -> ComparisonPlan:
    """Return the plan of combinations to run. `vary` or `everything` replaces the study's own."""
    plan = ComparisonPlan(analysis, most, reload=reload)
    if everything or vary:
        plan.sweep(
            axes_of(plan.analysis, vary), add_everything if everything else ComparisonPlan.add
        )
    else:
        plan.add_written()
    return plan


def planned_designs(
    studies: Sequence[tuple[Analysis, Reload | None]],
    vary: Mapping[str, Any],
    everything: bool,
    most: int,
) -> ComparisonPlan:
    """Return a plan in which each study is one design. Their own `compare` plays no part."""
    plan = ComparisonPlan(studies[0][0], most)
    names = _design_names([analysis for analysis, _ in studies])
    for name, (analysis, reload) in zip(names, studies, strict=True):
        plan.designs[name] = analysis
        own = ComparisonPlan(analysis, most - len(plan.combinations), reload=reload)
        own.sweep(axes_of(analysis, vary), add_everything if everything else ComparisonPlan.add)
        variants: dict[Variant | None, Variant] = {}
        for combination in [*own.combinations, *(x for x, _ in own.failures)]:
            source = combination.variant or Variant({}, analysis, own.stages)
            named = Variant({"design": name, **source.settings}, source.analysis, source.stages)
            combination.name = name
            combination.variant = variants.setdefault(combination.variant, named)
        plan.combinations += own.combinations
        plan.failures += own.failures
        plan.warnings += [x for x in own.warnings if x not in plan.warnings]
    return plan


def _design_names(studies: Sequence[Analysis]) -> list[str]:
    """Return names that tell studies apart: their files' stems, their paths, or their titles."""
    definitions = [study.definition for study in studies]
    for names in (
        [x.files[0].stem if x.files else x.title for x in definitions],
        [x.files[0].as_posix() if x.files else x.title for x in definitions],
    ):
        if len(set(names)) == len(names):
            return names
    return [f"{name} {number}" for number, name in enumerate(names, 1)]


def compare(
    plan: ComparisonPlan,
    workforce: Workforce,
    importance: bool = False,
    of: str | None = None,
    against: str | None = None,
    scoring: Callable[["Runner"], Work[Combination]] | None = None,
) -> Findings:
    """Run the plan's combinations, and return their runs and those that were skipped.

    `scoring` wraps the work, to set each combination against observations. Then one is enough.
    """
    alone = [x.overrides or x.variant for x in plan.combinations] == [None]
    if alone and not plan.failures and not scoring:
        hint = "Give --all, or --vary shape=triangular,gaussian, or add `compare` to the study."
        raise InputError("there is nothing to compare", hint)
    runner = Runner(plan.analysis, plan.stages, importance, of=of, assesses=True)
    tasks = [x for part in plan.parts() for x in batching.tasks(part.analysis, part.combinations)]
    outcomes, stop = gathered(
        "combinations", scoring(runner) if scoring else runner, tasks, workforce
    )
    runs, left_out = runs_and_skipped(plan, outcomes.get, stop)
    first = next(x for x in plan.combinations if isinstance(outcomes.get(x), Run)).variant or plan
    warnings = list(plan.warnings)
    if any(x.overrides for x in plan.combinations) and (held := _chained_inputs(first.analysis)):
        warnings += [f"{listing(held)}: {METHODS_NOT_VARIED}"]
    if warnings:
        runs = [replace(run, warnings=[*run.warnings, *warnings]) for run in runs]
    settings = stopped(stop)
    found = Findings(first.analysis, "compare", runs, left_out, settings, {}, plan.analysis, of)
    found = replace(found, designs=plan.designs)
    if against is None or stop:
        return found
    from fuzzyfw.compare.against import contrasts, index_of_baseline

    if failed := next((x for x in left_out if x.name == str(against)), None):
        raise InputError(f"'{against}' gave no result to compare with: {failed.reason}")
    pipelines = []
    for combination in (x for x in plan.combinations if isinstance(outcomes.get(x), Run)):
        source = combination.variant or plan
        pipelines.append(
            source.analysis.pipeline(combination.choices(source.analysis), source.stages)
        )
    return replace(found, against=contrasts(runs, pipelines, index_of_baseline(runs, str(against))))


def _chained_inputs(analysis: Analysis) -> list[str]:
    """Return the names of the parameters that are the result of another study."""
    given = filter(analysis.inputs.has, analysis.system.parameters)
    return [name for name in given if isinstance(analysis.inputs.quantity(name), Chained)]


@dataclass
class Runner:
    """The work of a comparison. A worker's copy has its own stages, and sends no inputs back."""

    analysis: Analysis
    stages: Stages
    importance: bool = False
    remote: bool = False
    of: str | None = None
    assesses: bool = False

    def __call__(self, task: Sequence[Combination]) -> Iterator[Outcome]:
        """Return an iterator over the run, or the error, of each combination in the task."""
        source = task[0].variant or self
        batching.solve_in_batches(source.analysis, task, source.stages)
        return map(replace(self, analysis=source.analysis, stages=source.stages).outcome, task)

    def outcome(self, combination: Combination) -> Outcome:
        """Return the run of one combination, or the error that stopped it."""
        try:
            choices = combination.choices(self.analysis)
            pipeline = self.analysis.pipeline(choices, self.stages)
            if choices.estimator:
                with taking_notes():
                    used = pipeline.solved().used
                combination.require_applying(choices, used)
            run = pipeline.run(importance=self.importance, of=self.of)
            run = pipeline.with_assessments(run) if self.assesses else run
        except FuzzyfwError as error:
            return error
        except MemoryError:
            return FuzzyfwError("memory ran out")
        run = replace(run, inputs=()) if self.remote else run
        return run if combination.name is None else replace(run, name=combination.name)

    def __reduce__(self) -> tuple[Any, ...]:
        return Runner, (self.analysis, Stages(), self.importance, True, self.of, self.assesses)


def gathered(
    title: str, work: Work[Item], tasks: Sequence[Sequence[Item]], workforce: Workforce
) -> tuple[dict[Item, Any], BaseException | None]:
    """Return the answer for each item that was finished, and what stopped the rest, or None."""
    found: dict[Item, Any] = {}
    total = sum(map(len, tasks))
    try:
        with closing(answers(work, tasks, *workforce)) as stream:
            for item, answer in stream:
                found[item] = answer
                progress(title, len(found), total)
    except (KeyboardInterrupt, WorkersLost) as stop:
        return found, stop if len(found) < total else None
    return found, None


def stopped(stop: BaseException | None) -> dict[str, Any]:
    """Return the setting that marks a result as interrupted, or no setting if `stop` is None."""
    return {"interrupted": True} if stop else {}


def runs_and_skipped(
    plan: ComparisonPlan,
    outcome_of: Callable[[Combination], Outcome | None],
    stop: BaseException | None,
) -> tuple[list[Run], list[Skipped]]:
    """Return the runs and the skipped combinations. If there is no run, raise the first error."""
    unfinished = FuzzyfwError(f"not finished: {str(stop or '') or 'interrupted'}")
    outcomes = [(each, outcome_of(each) or unfinished) for each in plan.combinations]
    runs = [
        _with_settings_and_inputs(plan, each, run) for each, run in outcomes if isinstance(run, Run)
    ]
    failures = [(each, error) for each, error in outcomes if isinstance(error, FuzzyfwError)]
    if not runs:
        raise stop or [*failures, *plan.failures][0][1]
    return runs, [skipped(*failure) for failure in (*plan.failures, *failures)]


def _with_settings_and_inputs(plan: ComparisonPlan, combination: Combination, run: Run) -> Run:
    """Return the run with its swept values, and with the inputs that a worker did not send back."""
    if combination.variant:
        run = replace(run, settings=combination.variant.settings)
    if isinstance(run.inputs, InputRecords) or not run.outputs:
        return run
    source = combination.variant or plan
    analysis, choices = source.analysis, combination.choices(source.analysis)
    parameters = batching.DeferredParameters(analysis, choices, source.stages)
    return replace(run, inputs=InputRecords(parameters, choices.defuzzifier, analysis.inputs))


def part_by_part(plan: ComparisonPlan, work: Callable[[ComparisonPlan], Findings]) -> Findings:
    """Return the joined findings of `work`, called once for the study or each swept variant."""
    if not any(combination.variant for combination in plan.combinations):
        return work(plan)
    found: list[Findings] = []
    failures = list(plan.failures)
    stop = None
    for part in plan.parts():
        try:
            if stop:
                raise FuzzyfwError("not finished: interrupted")
            found.append(work(part))
            stop = found[-1].settings.get("interrupted")
        except FuzzyfwError as error:
            failures += [(combination, error) for combination in part.combinations]
    if not found:
        raise failures[-1][1]
    return replace(
        found[0],
        runs=[run for each in found for run in each.runs],
        skipped=[*(skipped(*x) for x in failures), *(x for each in found for x in each.skipped)],
        settings={**found[0].settings, **({"interrupted": True} if stop else {})},
        unswept=plan.analysis,
    )
