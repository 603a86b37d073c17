"""The promises of models, inferences and evaluators, which all make or use a system."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial, wraps
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.evidence import Evidence, FieldRecord, PassFail
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.host.kinds import Evaluator
from fuzzyfw.rules.base import RuleBase
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import Source
from fuzzyfw.study.inputs.estimating import oriented
from fuzzyfw.study.inputs.quantities import Measured
from fuzzyfw.testing._contract import (
    Contract,
    batch,
    outline,
    promise,
    require,
    require_close,
    require_nested,
    require_within,
    title_of,
)
from fuzzyfw.testing._studies import RULE_BASES, SYSTEMS

_PROBABILITIES = ("reliability", "availability", "probability")


class Bench:
    """A study's system, prepared by the checked method, with its parameters and their cuts."""

    def __init__(self, analysis: Analysis, overrides: Mapping[str, Any]) -> None:
        choices = analysis.choose(overrides)
        self.analysis = analysis
        self.original, self.system = analysis.system, analysis.pipeline(choices).system()
        self.times = len(analysis.definition.times)
        parameters = analysis.pipeline(choices).quantifier().parameters(self.system.parameters)
        self.parameters = parameters
        self.quantifier = analysis.pipeline(choices).quantifier()
        self.inputs = {name: x.number.cuts for name, x in parameters.items()}
        self.best = as_point({name: floats(x.best) for name, x in parameters.items()})

    def box(self, level: float = 0.0) -> list[Point]:
        """Return the parameters' lower ends and their upper ends, at a share of the height."""
        ends = {name: cuts.at([level * cuts.height]) for name, cuts in self.inputs.items()}
        return [as_point({name: pair[side] for name, pair in ends.items()}) for side in (0, 1)]

    def random_points(self, cases: int, points: int, level: float = 0.0) -> Point:
        """Return seeded random values within the inputs' cuts, in the shape (cases, 1, points)."""
        lower, upper = self.box(level)
        generator = np.random.default_rng(0)
        return {x: generator.uniform(lower[x], upper[x], (cases, 1, points)) for x in lower}

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return the system's outputs as arrays, after checking that it gave some."""
        found = self.system.evaluate(values)
        require(isinstance(found, Mapping) and found, f"the system gave {found!r:.60}")
        return {name: floats(output) for name, output in found.items()}


def on_each_study(check: Callable[[Any, Bench], None]) -> Callable[[Any], None]:
    """Return a promise that runs `check` on the author's examples and on built-in studies."""

    @promise
    @wraps(check)
    def check_each_study(self: "SystemContract") -> None:
        """Run the check on each study."""
        for study in (*self.examples, *self.studies()):
            own = study in self.examples  # a spread gives its exact inputs a range to try
            with self.trying(title_of(study), may_refuse=not own):
                check(self, Bench(self.analysis(study, 0.1 if own else None), self.choices()))

    return check_each_study


def _require_held(values: Array, lower: Array, upper: Array, name: str) -> None:
    """Break the current promise unless each value that is not NaN lies between the bounds."""
    answered = np.where(np.isnan(values), lower, values)
    require_within(answered, lower, upper, f"'{name}' at a point within the inputs' cuts")


class SystemContract(Contract):
    """The checks of every kind of method that makes or uses a system."""

    def studies(self) -> Sequence[Source]:
        """Return the cases to try besides the author's examples."""
        return ()

    @on_each_study
    def answers_each_point_alone(self, bench: Bench) -> None:
        """A system gets the values of many levels, trials or rows in one array, and must answer
        each as if it came alone. Keep to elementwise arithmetic, and leave the arrays unchanged."""
        values = bench.random_points(2, 3)
        copies = {name: array.copy() for name, array in values.items()}
        together = bench.evaluate(copies)
        for name, array in copies.items():
            require(np.array_equal(array, values[name]), f"it changed the array of '{name}'")
        for case, point in np.ndindex(2, 3) if values else ():
            alone = bench.evaluate(
                {k: x[case, 0, point].reshape(1, 1, 1) for k, x in values.items()}
            )
            for name, output in together.items():
                shape = (2, bench.times if name in bench.system.timed else 1, 3)
                seen = (
                    f"'{name}' has the shape {output.shape}, not (cases, times, points) = {shape}"
                )
                require(output.shape == shape, seen)
                require_close(output[case, :, point], alone[name], f"'{name}' among other points")


class ModelContract(SystemContract):
    """The checks of a model."""

    @on_each_study
    def keeps_probabilities_between_0_and_1(self, bench: Bench) -> None:
        """An output called reliability, availability or probability lies in [0, 1]. Give each
        parameter a Domain, so that the host refuses or clips what the formula cannot take."""
        for name, output in bench.evaluate(bench.random_points(1, 20)).items():
            if name in _PROBABILITIES:
                require_within(output, 0, 1, f"'{name}'")

    @on_each_study
    def bounds_its_outputs(self, bench: Bench) -> None:
        """`extremes` must hold the output at every point of the box. The ends of the inputs give
        the ends of an output only if it rises with each; the default search needs no such thing."""
        ranges = bench.system.extremes(*bench.box())
        for name, output in bench.evaluate(bench.random_points(1, 20)).items():
            if ranges[name].bounds != "approximate":
                _require_held(output, ranges[name].lower, ranges[name].upper, name)


class InferenceContract(SystemContract):
    """The checks of an inference."""

    def studies(self) -> Sequence[Source]:
        """Return the made-up rule bases on which every inference is tried."""
        return RULE_BASES

    @on_each_study
    def answers_within_the_range(self, bench: Bench) -> None:
        """Each output variable needs an answer where its rules fire, and one that is drawn from
        its terms lies within its range. Divide a weighted sum by the sum of the strengths."""
        answers, fired = self._answers(bench)
        for name, variable in _rule_base_of(bench).outputs.items():
            require(name in answers, f"there is no output '{name}'")
            lower, upper = variable.range if not variable.weighted else (-np.inf, np.inf)
            found = np.where(fired[name], answers[name].ravel(), np.clip(0, lower, upper))
            require_within(found, lower, upper, f"'{name}'")

    @on_each_study
    def is_silent_where_no_rule_fires(self, bench: Bench) -> None:
        """A made-up answer hides a gap in the rules. Give NaN there: the host then counts such
        rows, warns, and applies the variable's `default`."""
        answers, fired = self._answers(bench)
        for name, variable in _rule_base_of(bench).outputs.items():
            unfounded = answers[name].ravel()[~fired[name]]
            if variable.default is None and unfounded.size:
                require_close(unfounded, unfounded * np.nan, f"'{name}' where no rule fires")

    def _answers(self, bench: Bench) -> tuple[dict[str, Array], dict[str, Any]]:
        """Return the outputs at random rows, and for each a mask of the rows where a rule fires."""
        base, values = _rule_base_of(bench), bench.random_points(1, 40)
        if base.words:
            return bench.evaluate(values), dict.fromkeys(base.outputs, np.ones(1, bool))
        strengths = base.strengths({name: column.ravel() for name, column in values.items()})
        concluded = [{clause.variable for clause in rule.conclusions} for rule in base.rules]
        fired = {
            y: strengths[[y in names for names in concluded]].any(axis=0) for y in base.outputs
        }
        return bench.evaluate(values), fired


def _rule_base_of(bench: Bench) -> RuleBase:
    """Return the study's rule base as the model built it, before any inference."""
    assert isinstance(bench.original, RuleBase)
    return bench.original


class EvaluatorContract(SystemContract):
    """The checks of an evaluator."""

    def studies(self) -> Sequence[Source]:
        """Return the made-up systems on which every evaluator is tried."""
        return SYSTEMS

    def _output_cuts(self, bench: Bench, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return the evaluator's cuts for each output, after checking that none is missing."""
        found = self.method.propagate(bench.system, inputs)
        for name in (names := bench.evaluate(bench.best)):
            given = found.get(name) if isinstance(found, Mapping) else found
            require(
                isinstance(given, AlphaCuts), f"it gave {given!r:.60} for '{name}', not AlphaCuts"
            )
        return {name: found[name] for name in names}

    @on_each_study
    def is_right_for_crisp_inputs(self, bench: Bench) -> None:
        """Where no input is fuzzy there is nothing to propagate, and every cut must be the
        system's own value."""
        crisp = {name: FuzzyNumber.crisp(x.item()).cuts for name, x in bench.best.items()}
        values = bench.evaluate(bench.best)
        for name, cuts in self._output_cuts(bench, crisp).items():
            for end in (*cuts.support, *cuts.core):
                require_close(end, values[name], f"an end of a cut of '{name}'")

    @on_each_study
    def has_nested_cuts(self, bench: Bench) -> None:
        """Each output is a fuzzy number, so each cut must lie inside those below it. An output
        may fall as an input rises: `system.extremes` and `system.cuts` allow for that."""
        for number in self.method.propagate_parameters(bench.system, bench.parameters).values():
            require_nested(number.cuts)

    @on_each_study
    def keeps_its_bounds(self, bench: Bench) -> None:
        """`bounds = "exact"` or `"outer"` tells users that a cut holds every result that the
        inputs' cuts allow, and `"exact"` that it holds no other. Else say `"approximate"`."""
        outputs = self._output_cuts(bench, bench.inputs)
        if self.method.bounds not in ("exact", "outer"):
            return
        truth = bench.system if isinstance(bench.original, RuleBase) else bench.original
        for level in (0.0, 0.5):
            values = truth.evaluate(bench.random_points(1, 20, level))
            ranges = truth.extremes(*bench.box(level))
            for name in (name for name in values if name in outputs):
                cuts, true = outputs[name], ranges[name]
                ends = cuts.at([level * cuts.height])
                if cuts.bounds != "approximate":
                    _require_held(values[name], *ends, name)
                if self.method.bounds == cuts.bounds == true.bounds == "exact":
                    require_close(ends, true[:2], f"an end of '{name}' at level {level:g}")

    @on_each_study
    def takes_batches(self, bench: Bench) -> None:
        """In calibration each input's cuts are a batch of trials, with levels along the last
        axis. Pass them on with `system.cuts` or `extend`, and never reduce over a whole array."""

        def narrow(cuts: AlphaCuts, share: Any) -> AlphaCuts:
            """Return straight cuts with the same core, and flanks `share` times as wide."""
            (a, d), (b, c) = (map(float, ends) for ends in (cuts.support, cuts.core))
            return AlphaCuts.polygon((0.0, 1.0), (b + share * (a - b), b), (c + share * (d - c), c))

        def outputs(share: Any) -> dict[str, AlphaCuts]:
            """Return the outputs' cuts when the inputs are narrowed, or fail less, by `share`."""
            if type(self.method).propagate_parameters is Evaluator.propagate_parameters:
                cuts = {name: narrow(x, share) for name, x in bench.inputs.items()}
                return self._output_cuts(bench, cuts)
            observe = partial(_with_fewer_failures, share)
            quantifier = replace(bench.quantifier, observe=observe, estimates={})
            given = quantifier.parameters(bench.system.parameters)
            found = self.method.for_calibration(0).propagate_parameters(bench.system, given)
            return {name: number.cuts for name, number in found.items()}

        shares = [1.0, 0.5]
        together, *alone = map(outputs, (batch(shares), *shares))
        for name, cuts in together.items() if bench.inputs else ():
            expected, found = floats([outline(one[name]) for one in alone]), outline(cuts)
            if found.size * len(shares) == expected.size:  # one answer serves every case
                found = np.resize(found, expected.shape)
            require_close(found, expected, f"an end of '{name}' in the batch")


def _with_fewer_failures(share: Any, form: Measured, domain: Domain) -> Evidence:
    """Return an input's evidence with its count of failures multiplied by `share`."""
    evidence = oriented(form, domain)
    if isinstance(evidence, PassFail):
        return replace(evidence, count=np.floor(evidence.count * share))
    if isinstance(evidence, FieldRecord):
        return replace(evidence, failures=np.floor(evidence.failures * share))
    return evidence
