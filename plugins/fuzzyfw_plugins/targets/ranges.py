"""An output's two one-sided limits at a confidence level, and how far they can be trusted."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from fuzzyfw.plugin import (
    AssessmentContext,
    Bounds,
    Evidence,
    FuzzyParameter,
    NotApplicable,
    Output,
    floats,
    progress,
)

Effort: TypeAlias = Literal["quick", "usual", "fine"]
"""How many random draws to spend: few during a search, and many close to a limit."""

_QUICK_DRAWS, _QUICK_DRAWS_IN_THIN_TAIL = 4096, 16_384
_THIN_TAIL = 0.02
_COSTLY_WORK = 30  # Markov transitions for each draw
_FIRST_COSTLY_DRAWS, _DRAWS_IN_A_TAIL = 1024, 50
_FINE_ACCURACY = 0.001
_STANDARD_ERRORS = 3
_INTERPOLATION_ERROR = 5e-4  # of the sampling evaluators' tables of quantiles
_TASK = "Rerunning for the targets"
_ERROR_COLUMNS = ("error of lower", "error of upper")


class OutputRange(NamedTuple):
    """The lower and the upper end of an output, with the allowance for each one's sampling error.

    `warnings` are those of the run that gave the ends.
    """

    ends: tuple[float, float]
    allowances: tuple[float, float]
    bounds: Bounds
    evaluator: str
    warnings: Sequence[str] = ()


class RangeFinder:
    """Finds the ranges of one run's outputs. Targets at the same level share one rerun."""

    def __init__(self, context: AssessmentContext) -> None:
        self.context = context
        self._chosen: Mapping[str, Any] = context.run.methods["evaluator"]
        self._reruns: dict[str, Any] = {}
        self._is_costly: dict[str, bool] = {}
        self.shows_progress, self._rerun_count = False, 0
        parameters = context.parameters
        self.is_monte_carlo = self._chosen["name"] == "monte-carlo"
        self.measured = [name for name, x in parameters.items() if x.origin.evidence is not None]
        self.pooled = [name for name, x in parameters.items() if _pools_evidence(x)]
        self.with_prior = [name for name, x in parameters.items() if _rests_on_prior(x)]
        fitted = (name for name, x in parameters.items() if x.origin.fit)
        self.fitted = list(dict.fromkeys(name.rpartition(".")[0] for name in fitted))
        with_evidence = {*self.measured, *self.pooled}
        others = (name for name in parameters if name not in with_evidence)
        uncertain = [name for name in others if _has_width(parameters[name])]
        self.chained = [name for name in context.chained if _has_width(parameters[name])]
        self.judged = [
            name
            for name in uncertain
            if name not in self.chained or parameters[name].origin.members
        ]
        # Another study's support stays as it is at every level, unless its distribution is drawn.
        drawn = {name for name in self.chained if parameters[name].origin.quantiles is not None}
        held = set(self.chained) - drawn if self.is_monte_carlo else self.chained
        self.highest_level = min((context.chained[name] for name in held), default=1.0)
        self.level_noun = "credibility" if self.with_prior or self.is_monte_carlo else "confidence"
        self.has_levels = bool(self.measured or self.pooled or (self.is_monte_carlo and uncertain))

    def is_costly(self, output: Output) -> bool:
        """Return whether the output takes too much work to be sampled dozens of times.

        A study that fixes its number of `draws` has chosen its own cost.
        """
        if not self.has_levels or self._chosen.get("draws") or self.has_closed_form(output):
            return False
        if output.name not in self._is_costly:
            work = self.context.work_per_draw(output.name)
            self._is_costly[output.name] = work > _COSTLY_WORK
        return self._is_costly[output.name]

    def end_progress(self) -> None:
        """Take down the count of reruns, if it was shown."""
        if self._rerun_count:
            progress(_TASK, self._rerun_count, self._rerun_count)

    def support(self, output: Output, evidence: Mapping[str, Evidence]) -> OutputRange:
        """Return the output's support under the study's own methods, with any new `evidence`."""
        run = self.context.rerun({}, evidence) if evidence else self.context.run
        return _range_in(run, output)

    def at_tails(
        self,
        output: Output,
        tails: tuple[float, float],
        evidence: Mapping[str, Evidence],
        effort: Effort,
    ) -> OutputRange:
        """Return the output's limits that leave out these probabilities below and above."""
        if self.has_closed_form(output):
            return self._from_one_record(output, tails, evidence)
        is_sampler = self._chosen["name"] in ("confidence", "monte-carlo")
        evaluator: dict[str, Any] = dict(self._chosen) if is_sampler else {"name": "confidence"}
        is_costly = self.is_costly(output)
        if is_costly and effort == "quick":
            needed = 2 ** math.ceil(math.log2(_DRAWS_IN_A_TAIL / min(tails)))
            evaluator["draws"] = min(max(_FIRST_COSTLY_DRAWS, needed), _QUICK_DRAWS_IN_THIN_TAIL)
        elif "draws" not in evaluator and effort == "quick":
            is_thin = min(tails) < _THIN_TAIL
            evaluator["draws"] = _QUICK_DRAWS_IN_THIN_TAIL if is_thin else _QUICK_DRAWS
        elif effort == "fine":
            evaluator["accuracy"] = min(_FINE_ACCURACY, evaluator.get("accuracy", 1))
        methods: dict[str, Any] = {"estimator": "by-evidence", "tails": list(tails)}
        if (effort == "quick" or is_costly) and self.judged and not self.is_monte_carlo:
            methods["levels"] = 1  # only the support is read
        try:
            run = self._rerun(output, methods | {"evaluator": evaluator}, evidence)
            return _range_in(run, output)
        except NotApplicable as error:
            if is_sampler:
                raise
            found = _range_in(self._rerun(output, methods, evidence), output)
            reason = f"{error.cause}, so the target takes each input at its own confidence limit"
            return found._replace(bounds="approximate", warnings=[*found.warnings, reason])

    def has_closed_form(self, output: Output) -> bool:
        """Return whether the output is monotone in the only evidence, so that no draws are needed.

        The evaluator `confidence` then estimates the result at that evidence's own limits.
        """
        parameters = self.context.parameters
        return (
            self._chosen["name"] in ("exact", "confidence")
            and len(self.measured) == 1
            and not self.pooled
            and all(x.number.cuts.bounds == "exact" for x in parameters.values())
            and self.measured[0] in self.context.system.monotonicity(output.name)
        )

    def over_boxes(self, output: Output, boxes: Mapping[str, Any]) -> tuple[Any, Any, Bounds]:
        """Return the output's least and greatest value in each box, and how they were found.

        `boxes[name]` holds a parameter's lower ends and its upper ends. Any parameter that is not
        named there ranges over its support.
        """
        count = max((np.size(ends[0]) for ends in boxes.values()), default=1)
        ends = {name: x.number.support for name, x in self.context.parameters.items()} | dict(boxes)
        lower, upper = (
            {name: np.resize(floats(x[side]), (count, 1, 1)) for name, x in ends.items()}
            for side in (0, 1)
        )
        with np.errstate(all="ignore"):
            found = self.context.system.extremes(lower, upper)[output.name]
        times = [x.time for x in self.context.run.outputs if x.name == output.name]
        least, most = (
            np.broadcast_to(x, (count, len(times), 1))[:, times.index(output.time), 0]
            for x in (found.lower, found.upper)
        )
        return least, most, found.bounds

    def _from_one_record(
        self, output: Output, tails: tuple[float, float], evidence: Mapping[str, Evidence]
    ) -> OutputRange:
        """Return the output's range while the only evidence lies between its own limits."""
        name, system = self.measured[0], self.context.system
        origin = self.context.parameters[name].origin
        record = evidence.get(name, origin.evidence)
        assert record is not None
        falls = (system.monotonicity(output.name)[name] < 0) != origin.complemented
        below, above = tails[::-1] if falls else tails
        sides = (
            record.quantiles(floats([below]), "lower"),
            record.quantiles(floats([1 - above]), "upper"),
        )
        ends = np.ravel(sides)
        domain = system.parameters[name]
        lowest = domain.lowest + (1e-100 if domain.open_below else 0.0)
        ends = np.sort(1 - ends if origin.complemented else ends).clip(lowest, domain.highest)
        least, most, bounds = self.over_boxes(output, {name: ends})
        return OutputRange((float(least[0]), float(most[0])), (0.0, 0.0), bounds, "confidence")

    def _rerun(
        self, output: Output, methods: Mapping[str, Any], evidence: Mapping[str, Evidence]
    ) -> Any:
        """Return the run under these methods, which is kept if the evidence is the study's own."""
        context, key = self.context.for_output(output.name), repr(methods)
        if context is not self.context:
            key += output.name
        if not evidence and key in self._reruns:
            return self._reruns[key]
        if self.shows_progress:
            self._rerun_count += 1
            progress(_TASK, self._rerun_count)
        run = context.rerun(methods, evidence)
        if not evidence:
            self._reruns[key] = run
        return run


def _range_in(run: Any, wanted: Output) -> OutputRange:
    """Return the support of an output in a run, with the sampling errors that its workings give."""
    output = run.output(wanted.name, wanted.time)
    lower, upper = output.support
    allowances = [0.0, 0.0]
    # The tables of chained studies come first, so the run's own is the last.
    tables = [x for x in run.workings if set(_ERROR_COLUMNS) <= set(x.columns)]
    evaluator = run.methods["evaluator"]["name"]
    if tables and evaluator in ("confidence", "monte-carlo") and output.bounds != "exact":
        rows = [dict(zip(tables[-1].columns, row, strict=True)) for row in tables[-1].rows]
        times = [x.time for x in run.outputs if x.name == output.name]
        own = [row for row in rows if row["output"] == output.name]
        if len(own) == len(times):
            for side, end in enumerate((lower, upper)):
                error = own[times.index(output.time)][_ERROR_COLUMNS[side]]
                scale = min(abs(end), upper - lower)
                allowance = _STANDARD_ERRORS * error + _INTERPOLATION_ERROR * scale
                allowances[side] = allowance if np.isfinite(end) else 0.0
    return OutputRange(
        (lower, upper), (allowances[0], allowances[1]), output.bounds, evaluator, run.warnings
    )


def _has_width(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter's support holds more than one value."""
    lower, upper = parameter.number.support
    return lower < upper


def _rests_on_prior(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter is a record that a prior has updated, or a pool with one."""
    origin = parameter.origin
    is_posterior = origin.evidence is not None and origin.evidence.is_posterior
    return is_posterior or any(map(_rests_on_prior, origin.members))


def _pools_evidence(parameter: FuzzyParameter) -> bool:
    """Return whether the parameter is a pool with a record or a sample in it, at any depth."""
    members = parameter.origin.members
    return any(x.origin.evidence is not None or _pools_evidence(x) for x in members)
