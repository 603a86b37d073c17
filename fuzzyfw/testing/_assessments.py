"""The promises of assessments."""

from collections.abc import Callable
from typing import Any

from fuzzyfw.core.results import AssessmentResult, Run
from fuzzyfw.host.assessments import Assessment
from fuzzyfw.results.json import strict
from fuzzyfw.study.assessing import checked_answer
from fuzzyfw.study.pipeline import PipelineContext
from fuzzyfw.testing import _studies
from fuzzyfw.testing._contract import Contract, promise, require, title_of


class AssessmentContract(Contract):
    """The checks of an assessment."""

    def choices(self) -> dict[str, Any]:
        """Return no choices, since a study asks for an assessment by a key of its own."""
        return {}

    def _on_each_study(self, check: Callable[[Assessment, PipelineContext], None]) -> None:
        """Call `check` for each example, or for the made-up studies if there are no examples."""
        for study in self.examples or _studies.SYSTEMS:
            with self.trying(title_of(study), may_refuse=not self.examples):
                analysis = self.analysis(study)
                own = (x for x in analysis.assessments.values() if type(x) is self.declared)
                pipeline = analysis.pipeline()
                check(next(own, None) or self.method, PipelineContext(pipeline, pipeline.run()))

    @promise
    def gives_plain_tables(self) -> None:
        """Every export shows the answer without knowing its subject. So each table needs a title,
        different headings and rows of texts and numbers, and JSON must be able to hold `data`."""

        def check(assessment: Assessment, context: PipelineContext) -> None:
            """Break the promise if the answer is empty, or has a table without a title."""
            found = checked_answer(assessment, context)
            require(found != AssessmentResult(), "it gave no table, headline or data")
            require(all(table.title for table in found.tables), "a table has no title")

        self._on_each_study(check)

    @promise
    def gives_the_same_answer_twice(self) -> None:
        """A comparison asks one object about many runs, in any order, and a stored result must
        come out the same when it is run again. Keep no state, and seed any random draws."""

        def check(assessment: Assessment, context: PipelineContext) -> None:
            """Break the promise if two answers in a row differ."""
            first, second = (strict(checked_answer(assessment, context)) for _ in range(2))
            require(first == second, "the second answer differs from the first")

        self._on_each_study(check)

    @promise
    def leaves_the_run_alone(self) -> None:
        """The run is the user's result, and other combinations share its parts. Read it, and
        call `rerun` for figures under other methods."""

        def contents(run: Run) -> object:
            """Return the run's methods, labels, warnings and outputs as plain data."""
            return strict([run.methods, run.labels, run.warnings, run.outputs])

        def check(assessment: Assessment, context: PipelineContext) -> None:
            """Break the promise if answering changes the run or its parameters."""
            before = contents(context.run), list(context.parameters)
            checked_answer(assessment, context)
            after = contents(context.run), list(context.parameters)
            require(before == after, "it changed the run or its parameters")

        self._on_each_study(check)
