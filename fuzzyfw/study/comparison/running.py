"""Running a plan."""

from dataclasses import replace

from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.results import Skipped
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.comparison.grid import Plan, as_written
from fuzzyfw.study.findings import Findings
from fuzzyfw.study.stages import Stages


def compare(analysis: Analysis, plan: Plan, *, importance: bool = False) -> Findings:
    stages, runs, skipped, errors = Stages(), [], list(plan.skipped), []
    for overrides, choices, name in plan.combinations:
        try:
            runs.append(replace(analysis.run(choices, stages, importance=importance), name=name))
        except FuzzyfwError as error:
            errors.append(error)
            skipped.append(Skipped(as_written(overrides), str(error), name))
    if not runs:
        raise errors[0]
    return Findings(analysis, "compare", runs, skipped)
