"""The kind `assessment`: a question about a system, answered after each run."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import Any, Literal

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import AssessmentResult, Limit, Run
from fuzzyfw.core.system import System
from fuzzyfw.host.method import Method

TAKEN_NAMES = frozenset(
    {
        *("format", "title", "inputs", "data", "model", "labels", "times", "scale", "experts"),
        *("scores", "methods", "compare", "spread", "name", "settings", "outputs", "of", "ranking"),
        *("importance", "cut_sets", "alpha_cuts", "assessments", "workings", "warnings"),
        "time_unit",
        "errors",
        *("document", "assumptions", "studies", "used"),
    }
)
"""An assessment's name is a key of the study, a key of each run's JSON, and the name of a table."""


class AssessmentContext(ABC):
    """The run that an assessment is asked about.

    Attributes
    ----------
    run : Run
        Its `outputs`, `inputs`, `labels` and `methods`. `run.output(name, time)` picks one output.
    system : System
        The crisp function, as the run's evaluator and inference prepared it.
    parameters : mapping of str to FuzzyParameter
        The fuzzy number and the best estimate of each of the system's parameters.
    chained : mapping of str to float
        The parameters that are or pool the result of another study, each with the lowest one-sided
        confidence of such a result's support. That is 1 if it depends on no confidence level.
    """

    run: Run
    system: System
    parameters: Mapping[str, FuzzyParameter]
    chained: Mapping[str, float] = MappingProxyType({})

    def for_output(self, output: str) -> "AssessmentContext":
        """Return a context whose reruns give only this output, or `self` if that saves nothing."""
        return self

    def work_per_draw(self, output: str) -> int:
        """Return about how many Markov transitions one draw of the output takes; 0 if unknown."""
        best = {name: floats(x.best) for name, x in self.parameters.items()}
        return self.system._for_output(output)._work_per_draw(best)

    @abstractmethod
    def in_study_units(self, text: str, dimension: Literal["rate", "time"]) -> float:
        """Return a rate or a time with a unit, such as `2 years`, in the study's unit of time."""

    @abstractmethod
    def rerun(
        self, methods: Mapping[str, Any], evidence: Mapping[str, Evidence] | None = None
    ) -> Run:
        """Return the same study's run with some of its methods changed, and with no assessment.

        Parameters
        ----------
        methods : mapping
            Keys of `methods`, as in `{"evaluator": "confidence", "tails": [0, 0.1]}`. The others
            stay as they are in this run. The new run's `warnings` are not passed on to the user.
            With `"levels": 1`, each input without evidence has its support at every level. That is
            quicker to sample, and only the outputs' supports are then of use.
        evidence : mapping, optional
            Other evidence for some of the parameters that have evidence, by the parameter's name.
            It also reaches any other parameter that draws on the same record.
        """


class Assessment(Method, ABC):
    """Answers a question about a system with tables, which every export then shows.

    A study asks for it by a key at its top that is the assessment's `name`. The key holds the
    options, or `true` for their defaults. Any other value is that of the first option.
    """

    kind = "assessment"

    @abstractmethod
    def assess(self, context: AssessmentContext) -> AssessmentResult:
        """Return the answer for one run. A comparison asks once for each combination.

        Parameters
        ----------
        context : AssessmentContext
        """

    def limits(self, context: AssessmentContext) -> Sequence[Limit]:
        """Return the `limits` of the answer, which is all that `solve` asks for at each step.

        Override it if they cost much less than the whole answer.
        """
        return self.assess(context).limits
