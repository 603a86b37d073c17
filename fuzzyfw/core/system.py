"""A system: what a model builds, and what an evaluator carries fuzzy inputs through."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.domains import Domain, Meaning
from fuzzyfw.core.drawing import Drawing, Illustration
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.extension import extend
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import CutSetSummary, Importance, Output, Ranking
from fuzzyfw.core.rows import RowInference
from fuzzyfw.core.search.boxes import search_by_output, search_extremes

_ASK_A_STRUCTURE = "Use a model that combines events, with an evaluator such as 'exact'."
_MEANINGS_OF_NAMES: Mapping[str, Meaning] = {
    **dict.fromkeys(("probability", "unreliability", "unavailability"), "probability"),
    **dict.fromkeys(("reliability", "availability"), "reliability"),
    **dict.fromkeys(("rate", "failure_rate", "frequency"), "rate"),
    **dict.fromkeys(("mttf", "mtbf", "mttr", "repair_time"), "time"),
}


class System(ABC):
    """A crisp function of named parameters, evaluated on whole arrays.

    Each parameter comes as an array of shape (cases, 1, points). Each output has the shape
    (cases, times, points) if it is in `timed`, and else (cases, 1, points).

    Attributes
    ----------
    parameters : mapping of str to Domain
    timed : collection of str
        The outputs that have a value at each of the study's times.
    """

    parameters: Mapping[str, Domain]
    timed: Collection[str] = ()
    defaults: Mapping[str, Any] = MappingProxyType({})
    """The methods to use with this system where the study's `methods` chooses none."""

    @property
    def cheap_in_batches(self) -> bool:
        """Return whether many cases cost little more than one, and `explain` shows nothing.

        A comparison then evaluates many combinations as one batch.
        """
        return False

    def _for_output(self, output: str) -> "System":
        """Return a system that gives this output, and may leave out others to save work."""
        return self

    def _work_per_draw(self, values: Point) -> int:
        """Return about how many Markov transitions one point takes, or 0 if that is not known."""
        return 0

    @abstractmethod
    def evaluate(self, values: Point) -> Mapping[str, Array]:
        """Return each output by name, with NaN where there is no answer."""

    def extremes(self, lower: Point, upper: Point) -> Mapping[str, Extremes]:
        """Return each output's least and greatest value over boxes of parameters.

        By default, a parameter whose `monotonicity` is declared is put at the ends of its range,
        and the others are searched. Override it if the system can do better.
        """
        if type(self).monotonicity is System.monotonicity:
            return search_extremes(self.evaluate, lower, upper)
        return search_by_output(self.evaluate, lower, upper, self.monotonicity)

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> Mapping[str, AlphaCuts]:
        """Return each output's alpha-cuts, by calling `extremes` at the levels that are needed.

        Override it to give a costly output levels of its own.
        """
        return extend(self.extremes, inputs)

    def explain(self, values: Point) -> None:  # noqa: B027
        """Report the workings at the best estimates with `show`. It is called once in a run."""

    def check(self) -> None:  # noqa: B027
        """Warn of weak spots that a run does not look for. `fuzzyfw check` calls it."""

    @property
    def uses_defuzzifier(self) -> bool:
        """Return whether the choice of defuzzifier can change the outputs for crisp inputs."""
        return "inference" in self.defaults

    def row_inference(self, prepare: Callable[["System"], "System"]) -> RowInference:
        """Return the object with which `infer` answers rows of inputs.

        By default, each row needs a column for each parameter.
        `prepare` applies the study's inference and evaluator to this system or to another.
        """
        return RowInference(prepare(self))

    def linguistic_model(self) -> LinguisticModel | None:
        """Return the linguistic variables and statements for the report, or None."""
        return None

    def for_export(self, study: Mapping[str, Any]) -> Mapping[str, Any] | None:
        """Return the study's keys as a Format should receive them for writing.

        By default it returns None, and the host then replaces the inputs by their estimates.
        """
        return None

    def ranking(
        self, outputs: Mapping[str, Output], parameters: Mapping[str, FuzzyParameter]
    ) -> Ranking | None:
        """Return the outputs in order of rank, or None if they are not to be ranked.

        `outputs` holds each output at its last time.
        """
        return None

    def meaning_of(self, output: str) -> Meaning:
        """Return what an output stands for, which matters where another study takes it as input.

        By default the meaning is guessed from the output's name.
        """
        return _MEANINGS_OF_NAMES.get(output.casefold().replace(" ", "_"), "number")

    def monotonicity(self, output: str) -> Mapping[str, int]:
        """Return 1 for each parameter that the output rises with, and -1 for each it falls with.

        A parameter is left out if its effect is not known, or goes both ways.
        """
        return {}

    def drawing(self) -> Drawing | None:
        """Return a graph of the system for the report, or None."""
        return None

    def drawings(self) -> Sequence[Illustration]:
        """Return every picture of the system for the report: by default, its `drawing`."""
        return [drawing] if (drawing := self.drawing()) else []

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber
    ) -> Sequence[Importance]:
        """Return the events' importance for one output, the most important first."""
        raise NotApplicable("this model and evaluator give no importance", _ASK_A_STRUCTURE)

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> CutSetSummary:
        """Return how many minimal cut sets an output has, and the `most` most probable."""
        raise NotApplicable("this model and evaluator give no cut sets", _ASK_A_STRUCTURE)
