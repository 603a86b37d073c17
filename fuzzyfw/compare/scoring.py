"""`--observations`: the combinations of a comparison, ranked by their error on observed rows."""

import math
import os
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from fuzzyfw.compare.findings import Findings
from fuzzyfw.compare.grid import Axes, axes_of
from fuzzyfw.compare.plan import Combination, ComparisonPlan
from fuzzyfw.compare.running import Outcome, Runner, Workforce, compare, planned
from fuzzyfw.compare.sweep import Reload
from fuzzyfw.core.arrays import round_for_ties
from fuzzyfw.core.errors import FuzzyfwError, InputError
from fuzzyfw.core.notes import Table, taking_notes
from fuzzyfw.core.results import AssessmentResult, Run
from fuzzyfw.host.method import blaming, options_of
from fuzzyfw.results.errors import ERRORS
from fuzzyfw.results.summary import varied
from fuzzyfw.results.text import choice, figure
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.infer import Inferrer
from fuzzyfw.study.observations import ObservationFile, Observations, read_observations

_COLUMNS = ("output", "rank", "rmse", "mae", "rows", "unanswered")


def planned_for_observations(
    analysis: Analysis, vary: Mapping[str, Any], everything: bool, most: int, reload: Reload | None
) -> ComparisonPlan:
    """Return the plan to score: what the user or the study varies, or else the ways to infer."""
    has_own_grid = bool(vary or analysis.definition.document.data.get("compare"))
    if "inference" not in analysis.system.defaults or (has_own_grid and not everything):
        return planned(analysis, vary, everything, most, reload)
    plan = ComparisonPlan(analysis, most, reload=reload)
    with taking_notes():
        plan.sweep(axes_of(analysis, vary), lambda x, fixed: _add_inferences(x, fixed, everything))
    return plan


def _add_inferences(plan: ComparisonPlan, fixed: Axes, everything: bool) -> None:
    """Add each inference that applies, crossed with its common options and every defuzzifier.

    With `everything`, each other installed norm is also tried, one at a time.
    """
    analysis, registry = plan.analysis, plan.analysis.definition.registry
    own = analysis.choose().written
    others = [name for name in registry.names("defuzzifier") if name != own["defuzzifier"]["name"]]
    uses_defuzzifier = analysis.system.uses_defuzzifier
    defuzzifiers = {"defuzzifier": [own["defuzzifier"], *others]} if uses_defuzzifier else {}
    names = [name for name in registry.names("inference") if name != own["inference"]["name"]]
    for written in fixed.get("inference") or [own["inference"], *names]:
        try:
            pipeline = analysis.pipeline(analysis.choose({"inference": written}))
            inference = pipeline.choices.inference
            assert inference is not None
            if written is not own["inference"]:
                pipeline.system()
            with blaming(inference):
                options = inference.options_to_compare(analysis.system)
        except FuzzyfwError as error:
            plan.failures.append((Combination({"inference": written}), error))
            continue
        if options is None and not everything and written is not own["inference"]:
            continue
        declared = {f"inference.{key}": x for key, x in options_of(type(inference)).items()}
        held = {k: x for k, x in fixed.items() if k in declared or not k.startswith("inference.")}
        held["inference"] = [written]
        free = {f"inference.{key}": values for key, values in (options or {}).items()}
        free = {key: values for key, values in free.items() if key not in fixed}
        if free and written is own["inference"]:
            plan.add(held)  # the study's own operators may be none of the common ones
        plan.add(free | defuzzifiers | held)
        for key, tried in free.items() if everything else ():
            if declared[key].kind == "norm":
                rest = [x for x in registry.names("norm") if x not in tried]
                if usable := [x for x in rest if _can_choose(analysis, inference.name, key, x)]:
                    plan.add(held | {key: usable})


def _can_choose(analysis: Analysis, inference: str, path: str, norm: str) -> bool:
    """Return whether the inference takes this norm at a path such as `inference.conjunction`."""
    try:
        analysis.choose({"inference": {"name": inference, path.partition(".")[2]: norm}})
    except FuzzyfwError:
        return False
    return True


def compare_with_observations(
    plan: ComparisonPlan,
    source: Any,
    workforce: Workforce,
    importance: bool,
    of: str | None,
    against: str | None,
) -> Findings:
    """Run the plan's combinations, and return their runs, each with its errors and its rank."""
    source = ObservationFile(Path(source)) if isinstance(source, str | os.PathLike) else source
    with taking_notes() as notes:
        observations = read_observations(source, _any_inferrer(plan))
    studies = [part.analysis for part in plan.parts()]
    has_values = all(x.inputs.has(name) for x in studies for name in x.system.parameters)
    if not has_values and (importance or of is not None or against is not None):
        cause = "--importance, --of and --against need a value for each of the study's inputs"
        raise InputError(cause, "Give them under 'inputs', or leave that option out.")
    plan.warnings += notes.warnings
    scoring = partial(_Scorer, observations, has_values)
    found = compare(plan, workforce, importance, of, against, scoring)
    file = {"observations": str(source.path)} if isinstance(source, ObservationFile) else {}
    return replace(found, runs=_ranked(found.runs), settings={**found.settings, **file})


def _any_inferrer(plan: ComparisonPlan) -> Inferrer:
    """Return the inferrer of the first combination that has one, or else raise the first error."""
    errors = []
    for combination in plan.combinations:
        analysis = (combination.variant or plan).analysis
        try:
            with taking_notes():
                return Inferrer(analysis, combination.choices(analysis))
        except FuzzyfwError as error:
            errors.append(error)
    raise [*errors, *(error for _, error in plan.failures)][0]


@dataclass
class _Scorer:
    """The work of a comparison with observations. It can be sent to a worker."""

    observations: Observations
    has_values: bool
    """Whether the study gives every input a value. If not, its runs have errors but no outputs."""
    runner: Runner

    def __call__(self, task: Sequence[Combination]) -> Iterator[Outcome]:
        """Return an iterator over the run with its errors, or the fault, of each combination."""
        runs = self.runner(task) if self.has_values else [None] * len(task)
        return map(self._with_errors, task, runs)

    def _with_errors(self, combination: Combination, run: Outcome | None) -> Outcome:
        """Return a combination's run with its errors, or the fault that prevents that."""
        if isinstance(run, FuzzyfwError):
            return run
        analysis = (combination.variant or self.runner).analysis
        try:
            with taking_notes() as notes:
                choices = combination.choices(analysis)
                inferrer = Inferrer(analysis, choices)
                errors = [x._asdict() for x in self.observations.errors_of(inferrer)]
        except FuzzyfwError as error:
            return error
        if run is None:
            keys = ("evaluator", "inference", "defuzzifier")
            used = [key for key in keys if key in choices.written]
            run = Run(choices.written, used, [], [], [], [], name=combination.name)
        assessments = {ERRORS: AssessmentResult(data=errors), **run.assessments}
        warnings = list(dict.fromkeys([*run.warnings, *notes.warnings]))
        return replace(run, assessments=assessments, warnings=warnings)


def _ranked(runs: Sequence[Run]) -> list[Run]:
    """Return the runs, each with a table of its errors and ranks, and a sentence on the best.

    Fewer unanswered rows rank first, so that no combination wins by passing over hard rows.
    """
    found = [run.assessments[ERRORS].data for run in runs]
    columns, sentences = varied(runs), []
    for entries in zip(*found, strict=True):
        costs = [
            (x["unanswered"], math.inf if math.isnan(x["rmse"]) else round_for_ties(x["rmse"]))
            for x in entries
        ]
        order = sorted(costs)
        for entry, cost in zip(entries, costs, strict=True):
            entry["rank"] = bisect_left(order, cost) + 1
        best = costs.index(order[0])
        chosen = ", ".join(f"{key} {choice(x[best])}" for key, x in columns.items() if x[best])
        chosen = runs[best].name or (chosen and f"with {chosen}")
        ties = order.count(order[0]) - 1
        sentences.append(_sentence_on_best(entries[best], best + 1, chosen, ties))
    ranked = []
    for run, entries in zip(runs, found, strict=True):
        rows = [[entry["name"], *(entry[key] for key in _COLUMNS[1:])] for entry in entries]
        table = Table("Errors against the observations", list(_COLUMNS), rows)
        result = AssessmentResult([table], " ".join(sentences), entries)
        ranked.append(replace(run, assessments={**run.assessments, ERRORS: result}))
    return ranked


def _sentence_on_best(errors: Mapping[str, Any], number: int, chosen: str, ties: int) -> str:
    """Return the sentence that says which combination fits one output best."""
    name, answered = errors["name"], errors["rows"] - errors["unanswered"]
    if not answered:
        return f"No combination answers any observation of {name}."
    rows = f"{answered:,} of the {errors['rows']:,}" if errors["unanswered"] else f"{answered:,}"
    return (
        f"Combination {number}{f', {chosen},' if chosen else ''} fits {name} best: its RMSE "
        f"is {figure(errors['rmse'])} over {rows} observation{'s' * (errors['rows'] > 1)}"
        + (f"; {ties:,} more {'fits' if ties == 1 else 'fit'} as well." if ties else ".")
    )
