"""The assessment `targets`: whether an output keeps a limit, and how sure that is."""

from collections.abc import Sequence

from fuzzyfw.plugin import (
    REQUIRED,
    Assessment,
    AssessmentContext,
    AssessmentResult,
    InputError,
    Limit,
    hookimpl,
    inside,
    option,
)
from fuzzyfw_plugins.targets.target import Target


class Targets(Assessment):
    """Says whether each output keeps its limit: met, missed or undecided.

    Formula: the bound is the output's unfavourable one-sided limit at the target's `confidence`,
    or without that key the unfavourable end of its support. A target is met if the bound keeps the
    limit, and missed if even the favourable end does not. SIL n is a `pfd_avg` below 10⁻ⁿ, or a
    `pfh` below 10⁻⁽ⁿ⁺⁴⁾.

    Assumes: what the evaluator `confidence` assumes, or `monte-carlo` if the study chose that.
    Under `confidence`, judgements stay at their unfavourable ends at every level.
    """

    name = "targets"
    require: list[Target] = option(
        REQUIRED, "The targets, each with `at_most`, `at_least` or `sil`."
    )
    advice: bool = option(True, "Whether to say which evidence would settle an undecided target.")

    def __post_init__(self) -> None:
        if not self.require:
            hint = "List one, such as {at_most: 1e-3}, or leave the key out."
            raise InputError("there is no target", hint, at=("require",))
        for index, target in enumerate(self.require):
            with inside("require", index):
                target.check()

    def assess(self, context: AssessmentContext) -> AssessmentResult:
        """Return each target's verdict, with its reasons and with advice on settling it."""
        from fuzzyfw_plugins.targets.answer import full_answer

        return full_answer(self.require, context, self.advice)

    def limits(self, context: AssessmentContext) -> Sequence[Limit]:
        """Return the verdicts alone, which cost far less than the full answer."""
        from fuzzyfw_plugins.targets.judging import judges_of

        return [judge.verdict().limit for judge in judges_of(self.require, context)]


@hookimpl
def fuzzyfw_assessments() -> list[type[Assessment]]:
    """Return the assessments that this plugin offers."""
    return [Targets]
