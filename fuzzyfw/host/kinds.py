"""The kinds of method, one base class each. The longer ones have modules of their own."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, ClassVar

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.evidence import Estimate, Evidence, Values
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber, cut_by_cut, layer_by_layer
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.system import System
from fuzzyfw.host.assessments import Assessment
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.evidence import InputForm
from fuzzyfw.host.learners import Learner
from fuzzyfw.host.lifetimes import Lifetime
from fuzzyfw.host.method import Method, blaming, fault_of
from fuzzyfw.host.models import Format, Model
from fuzzyfw.host.norms import Norm


class Shape(Method, ABC):
    """Builds a fuzzy number from an interval and a best estimate, or from written points."""

    kind = "shape"

    @abstractmethod
    def from_estimate(self, estimate: Estimate) -> FuzzyNumber:
        """Return the fuzzy number for an interval and its best estimate.

        Parameters
        ----------
        estimate : Estimate
            Already clipped to the quantity's domain.

        Returns
        -------
        FuzzyNumber
        """

    def check_points(self, points: Sequence[float]) -> None:
        """Raise InputError for written points that are out of order. By default they must rise."""
        for before, after in pairwise(points):
            if before > after:
                cause = f"the points are out of order: {before:.10g} comes before {after:.10g}"
                raise InputError(cause, "List them from the lowest to the highest.")

    def from_points(self, points: Sequence[float]) -> FuzzyNumber:
        """Return the number written as `{NAME: points}`. By default three points are an estimate.

        Parameters
        ----------
        points : sequence of float
            Finite, and accepted by `check_points`.

        Returns
        -------
        FuzzyNumber
        """
        if len(points) != 3:
            raise InputError(
                f"'{self.name}' takes 3 points, not {len(points)}", "Write [lowest, best, highest]."
            )
        return self.from_estimate(Estimate(points[0], points[1], points[2]))


class Estimator(Method, ABC):
    """Gives a confidence interval from evidence.

    Attributes
    ----------
    takes : tuple of type
        The subclasses of `Evidence` that it reads, such as `Sample` or `PassFail`.
    """

    kind = "estimator"
    takes: ClassVar[tuple[type[Evidence], ...]]

    def accepts(self, evidence: Evidence) -> bool:
        """Return whether it applies to this evidence: by default, whether `takes` has its type."""
        return isinstance(evidence, self.takes)

    def estimate(self, evidence: Any) -> Values:
        """Return the best estimate, which by default is the evidence's own `best`."""
        return evidence.best

    @abstractmethod
    def interval(self, evidence: Any, below: Values, above: Values) -> tuple[Values, Values]:
        """Return the lower and the upper end of a confidence interval.

        Parameters
        ----------
        evidence : Evidence
        below, above : float or array
            The probabilities to leave out on each side.

        Returns
        -------
        lower, upper : float or array
        """


class Evaluator(Method):
    """Carries fuzzy inputs through a system. Override any of its methods."""

    kind = "evaluator"
    takes_batches: ClassVar[bool | None] = True
    bounds: ClassVar[Bounds] = "approximate"
    """The most that it promises. A result gets the looser of this and its cuts' own `bounds`."""
    uses_estimator: ClassVar[bool] = True
    """False if it reads each parameter's evidence itself, in place of the estimator's interval."""

    def accepts(self, system: System) -> bool:
        """Return whether it applies to this system."""
        return True

    def prepare(self, system: System) -> System:
        """Return the system to evaluate. It is called once, however many inputs follow."""
        return system

    def propagate(self, system: System, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's alpha-cuts, for one layer of the fuzzy inputs.

        Parameters
        ----------
        system : System
            As `prepare` returned it.
        inputs : mapping of str to AlphaCuts
            By parameter.

        Returns
        -------
        mapping of str to AlphaCuts
            By output.
        """
        return system.cuts(inputs)

    def propagate_parameters(
        self, system: System, parameters: Mapping[str, FuzzyParameter]
    ) -> Mapping[str, FuzzyNumber]:
        """Return each output's fuzzy number, by default from `propagate` on each layer.

        Override it to see the evidence behind each parameter.
        """
        numbers = [parameter.number for parameter in parameters.values()]
        layers = []
        for cuts in layer_by_layer(numbers):
            outputs = self.propagate(system, dict(zip(parameters, cuts, strict=True)))
            if not isinstance(outputs, Mapping) or not all(
                isinstance(output, AlphaCuts) for output in outputs.values()
            ):
                raise fault_of(self, f"returned {outputs!r:.60}, not AlphaCuts for each output")
            layers.append(outputs)
        return {name: FuzzyNumber(*(layer[name] for layer in layers)) for name in layers[0]}

    def for_calibration(self, seed: int) -> "Evaluator":
        """Return the evaluator for a block of simulated trials, which may draw fewer samples."""
        return self


class Inference(Method, ABC):
    """Makes a system that reasons in words into one that gives crisp outputs."""

    kind = "inference"

    def accepts(self, system: System) -> bool:
        """Return whether it applies to this system."""
        return True

    def options_to_compare(self, system: Any) -> Mapping[str, Sequence[Any]] | None:
        """Return the values to try for each option, when methods are ranked by observations.

        None leaves this inference out, unless the user names it or asks for all methods.
        """
        return {}

    @abstractmethod
    def prepare(self, system: Any, defuzzifier: Defuzzifier) -> System:
        """Return the system with this method of drawing conclusions.

        Parameters
        ----------
        system : System
            As the model built it, and one that `accepts` agreed to.
        defuzzifier : Defuzzifier
            The study's choice.

        Returns
        -------
        System
        """


class Aggregator(Method, ABC):
    """Pools several opinions or estimates into one fuzzy number."""

    kind = "aggregator"

    @abstractmethod
    def pool(self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]) -> FuzzyNumber:
        """Return one fuzzy number that pools several.

        Parameters
        ----------
        numbers : sequence of FuzzyNumber
        weights : sequence of float
            They sum to 1. The host has replaced a fuzzy weight by its centroid.

        Returns
        -------
        FuzzyNumber
        """

    def pool_estimates(
        self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]
    ) -> FuzzyNumber:
        """Return the pool of a study's `estimates`, by default from `pool`.

        Override it if `pool` would depend on the quantity's unit.
        """
        return self.pool(numbers, weights)


class Conversion(Method, ABC):
    """Turns the score of an opinion into a probability."""

    kind = "conversion"
    keeps_scores: ClassVar[bool] = False
    """Whether the scale's numbers are the quantity itself, so that they may lie beyond [0, 1]."""

    @abstractmethod
    def probability(self, score: Array) -> Array:
        """Return the probability for each score. It must be monotone in the score."""

    def _of_values(self, scores: Values) -> Array:
        """Return `probability` of the scores, or raise PluginError unless each has one value."""
        with blaming(self), np.errstate(all="ignore"):
            found = floats(self.probability(floats(scores)))
        if found.shape != np.shape(scores) or np.isnan(found).any():
            raise fault_of(self, f"returned {found!r:.60}, not one value for each score")
        return found

    def __call__(self, scores: FuzzyNumber) -> FuzzyNumber:
        """Return the fuzzy probability for a fuzzy score, by the extension principle."""

        def ends(cut: Ends) -> Ends:
            """Return the lower and the upper probability for a cut of the score."""
            one, other = map(self._of_values, cut)
            return np.minimum(one, other), np.maximum(one, other)

        return cut_by_cut(ends, scores)


KINDS: Mapping[str, type[Method]] = {
    base.kind: base
    for base in (
        Shape,
        Defuzzifier,
        InputForm,
        Estimator,
        Evaluator,
        Inference,
        Norm,
        Aggregator,
        Conversion,
        Lifetime,
        Model,
        Format,
        Assessment,
        Learner,
    )
}


def plural(kind: str) -> str:
    """Return the word for several methods of this kind, as hooks and headings spell it."""
    return kind if kind == InputForm.kind else f"{kind}s"
