"""The variables of a rule base, and their terms."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.expression import Expression
from fuzzyfw.core.linguistic import LinguisticVariable


@dataclass(frozen=True, eq=False)
class Equation:
    """A term of a Sugeno output: a function of the inputs.

    Parameters
    ----------
    constant, coefficients : float, and mapping of str to float
        The value is `constant + Σ coefficient × input`.
    formula : Expression, optional
        Any other function, in their place.
    """

    constant: float = 0.0
    coefficients: Mapping[str, float] = field(default_factory=dict)
    formula: Expression | None = None

    @property
    def names(self) -> Sequence[str]:
        """Return the names of the inputs that the equation reads."""
        return self.formula.names if self.formula else list(self.coefficients)


@dataclass(frozen=True, eq=False, kw_only=True)
class Variable(LinguisticVariable):
    """An input or an output of a rule base.

    Parameters
    ----------
    range : tuple of float
        The declared range if `bounded`, and else the span of the terms.
    terms : mapping of str to Term
    equations : mapping of str to Equation
        What a Sugeno output has in place of `terms`.
    label, clip
        The keys of those names in a study.
    source : str, optional
        The output whose answer is this input's value.
    default, aggregation, accumulation, merge, threshold, hedges, grid, resolution, variants
        The keys of those names, which only an output has.
    meaning : str, optional
        What an output stands for as another study's input.
    weighted : {"average", "sum", None}
        None for a Mamdani output, whose concluded sets are aggregated.
    defuzzifier : Defuzzifier, optional
        The output's own. Ask `RuleBase.defuzzifier_of` for the one to use.
    """

    equations: Mapping[str, Equation] = field(default_factory=dict)
    bounded: bool = True
    clip: bool = False
    default: float | None = None
    aggregation: str = "max"
    hedges: Literal["term", "strength"] = "term"
    weighted: Literal["average", "sum"] | None = None
    grid: Literal["exact", "midpoints", "points", "starts"] = "exact"
    resolution: int = 101
    defuzzifier: Any = None
    source: str | None = None
    accumulation: str | None = None
    merge: Literal["term", "value"] = "term"
    threshold: float = 0.0
    variants: Sequence[str] = ()
    meaning: Meaning | None = None

    def corners(self) -> Array:
        """Return the ends of the range and the knots of all terms, in rising order."""
        return np.unique(np.hstack([self.range, *(term.knots for term in self.terms.values())]))

    def finished(self, answers: Array, missing: NDArray[np.bool_]) -> Array:
        """Return an output's answers with its `default` and `clip` applied.

        A `missing` row counts as one without an answer.
        """
        answers = np.where(missing, np.nan, answers)
        if self.default is not None:
            answers[np.isnan(answers)] = self.default
        return answers.clip(*self.range) if self.clip else answers
