"""A system's parameters, once the study's inputs have been made fuzzy."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fuzzyfw.core.arrays import Array, as_point, floats
from fuzzyfw.core.evidence import Evidence, Values
from fuzzyfw.core.extremes import Bounds, loosest
from fuzzyfw.core.fits import Fit
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber


@dataclass(frozen=True, eq=False)
class Origin:
    """What a parameter was made from, for an evaluator that needs more than its alpha-cuts.

    Attributes
    ----------
    evidence : Evidence, optional
        A pass/fail record counts the outcome that the parameter stands for.
    record : Hashable
        The same for all parameters that draw on one written record or sample.
    members, weights : sequence
        The estimates of a pool, and their given weights, which sum to 1.
    quantiles : callable, optional
        The quantile function of the probability distribution that the input was written as.
    complemented : bool
        Whether the parameter is 1 minus what the other attributes describe.
    tails : pair of float
        The probabilities that the study's confidence leaves out below and above.
    fit : Fit, optional
        The fit, if this is one of the two parameters by which a system sees a fitted lifetime.
    """

    evidence: Evidence | None = None
    record: Hashable = None
    members: Sequence["FuzzyParameter"] = ()
    weights: Sequence[float] = ()
    quantiles: Callable[[Array], Array] | None = None
    complemented: bool = False
    tails: tuple[float, float] | None = None
    fit: Fit | None = None


class FuzzyParameter(NamedTuple):
    """A parameter's fuzzy number and best estimate.

    Attributes
    ----------
    number : FuzzyNumber
    best : float or array
    methods : mapping
        The names of the methods that made it, by their key.
    origin : Origin
    """

    number: FuzzyNumber
    best: Values
    methods: Mapping[str, str] = {}
    origin: Origin = Origin()


def best_point(parameters: Mapping[str, FuzzyParameter]) -> dict[str, Array]:
    """Return each parameter's best estimate, in the shape that a system takes."""
    return as_point({name: floats(parameter.best) for name, parameter in parameters.items()})


def with_weaker_bounds(layers: Iterable[AlphaCuts], bounds: Bounds) -> FuzzyNumber:
    """Return the fuzzy number with these layers, marked as no more exact than `bounds`."""
    return FuzzyNumber(*(replace(cuts, bounds=loosest([cuts.bounds, bounds])) for cuts in layers))


def bounds_of(parameters: Iterable[FuzzyParameter]) -> Bounds:
    """Return the `bounds` of the least exact of the parameters' alpha-cuts."""
    found = {cuts.bounds for parameter in parameters for cuts in parameter.number.layers}
    return loosest(["exact", *found])
