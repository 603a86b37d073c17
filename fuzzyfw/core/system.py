"""A system: what a model builds, and what an evaluator carries fuzzy inputs through."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.fuzzy.cuts import Cuts, resolve, shared_levels

Point: TypeAlias = Mapping[str, Array]
"""Values by parameter, each of shape (cases, 1, points)."""


class Link(NamedTuple):
    """A line of a drawing, between two of its nodes."""

    start: str
    end: str
    label: str = ""


@dataclass(frozen=True)
class Drawing:
    """A graph for the report: captions by node, the leftmost node first."""

    nodes: Mapping[str, str]
    links: Sequence[Link]
    style: Literal["chain", "network", "directed network"] = "chain"


class System(ABC):
    """A crisp function of named parameters, evaluated on whole arrays.

    Each parameter comes as an array of shape (cases, 1, points). Each output has the shape
    (cases, times, points) if it is in `timed`, and else (cases, 1, points).
    """

    parameters: Mapping[str, Domain]
    timed: Collection[str] = ()
    defaults: Mapping[str, Any] = MappingProxyType({})
    """Choices under `methods` that suit this system where the study makes none."""

    @abstractmethod
    def evaluate(self, values: Point) -> Mapping[str, Array]:
        """Each output by name, with NaN where there is no answer."""

    def extremes(self, lower: Point, upper: Point) -> Mapping[str, Extremes]:
        """Each output's range over boxes of parameters. Override it to do better than a search."""
        from fuzzyfw.core.search.boxes import search_extremes

        return search_extremes(self.evaluate, lower, upper)

    def cuts(self, inputs: Mapping[str, Cuts]) -> Mapping[str, Cuts]:
        """`extremes` at every level. Override it to give a costly output levels of its own."""
        return extend(self.extremes, inputs)

    def explain(self, values: Point) -> None:  # noqa: B027
        """`show` the workings at the best estimates. Called once in a run."""

    def check(self) -> None:  # noqa: B027
        """`warn` of weak spots that a run does not look for. Called by `fuzzyfw check`."""

    def drawing(self) -> Drawing | None:
        return None


def as_point(values: Mapping[str, Array]) -> dict[str, Array]:
    """Arrays of shape (points,) or (cases, 1, points), all brought to one such shape."""
    shape = np.broadcast_shapes((1, 1, 1), *{array.shape for array in values.values()})
    if shape[0] == 1:  # the usual case, in which a view is far cheaper than broadcast_to
        return {
            name: array.reshape(shape) if array.size == shape[2] else np.full(shape, array)
            for name, array in values.items()
        }
    return {name: np.broadcast_to(array, shape) for name, array in values.items()}


def extend(
    extremes: Callable[[Point, Point], Mapping[str, Extremes]],
    inputs: Mapping[str, Cuts],
    *,
    straight: bool = False,
) -> dict[str, Cuts]:
    """The extension principle: each output's cut is its `extremes` over the inputs' cuts.

    With `straight`, that is done at the knots alone, and straight lines join them.
    """
    distinct = set(inputs.values())  # large models give many inputs one number
    crisp = all(np.array_equal(*cuts.support) for cuts in distinct)

    def at_levels(alpha: Array) -> Mapping[str, Extremes]:
        ends = {cuts: cuts.at(alpha[:1] if crisp else alpha) for cuts in distinct}
        lower, upper = (
            {name: ends[cuts][side] for name, cuts in inputs.items()} for side in (0, 1)
        )
        return extremes(as_point(lower), as_point(upper))

    return resolve(at_levels, shared_levels(distinct), straight=straight or crisp)
