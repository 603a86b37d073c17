"""The events of a Boolean structure: their probabilities, from parameters and times."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.host.lifetimes import Component, Condition
from fuzzyfw.reliability.structure import Probabilities

_FAILURE = Domain("a probability", 0.0, 1.0, "failures", meaning="probability")
_SUCCESS = Domain("a reliability", 0.0, 1.0, "successes", meaning="reliability")


class ParameterUse(NamedTuple):
    """A parameter of an event, and how the event's probability moves with it."""

    event: int
    parameter: str
    domain: Domain
    monotonicity: int


class Events:
    """The probabilities of basic events, of the shape (events, cases, times, points).

    Parameters
    ----------
    sources : sequence of str or Component
        For each event, the name of the parameter that is its probability, or its component.
    true_fails : bool
        Whether a true event is a failure, as in a fault tree, or a component that works.

    Attributes
    ----------
    components : dict
        The components, by the index of their event.
    uses : list
        The `event`, `parameter`, `domain` and `monotonicity` of each use of a parameter: 1 or -1
        if the event's probability only rises or only falls with it, and otherwise 0.
    """

    def __init__(self, sources: Sequence[str | Component], *, true_fails: bool) -> None:
        """Sort the events into plain ones and components, and list their parameters."""
        self.true_fails = true_fails
        self.plain = {row: x for row, x in enumerate(sources) if not isinstance(x, Component)}
        self.components = {row: x for row, x in enumerate(sources) if isinstance(x, Component)}
        self.uses = [use for row, x in enumerate(sources) for use in self._parameter_uses(row, x)]

    def domains(self) -> dict[str, Domain]:
        """Return the domain of each parameter, over all of its uses."""
        domains: dict[str, Domain] = {}
        for _, name, domain, _ in self.uses:
            so_far = domains.get(name, domain)
            domains[name] = domain if so_far is domain else so_far & domain
        return domains

    def probabilities(self, values: Point, time: Array) -> Probabilities:
        """Return the events' probabilities at these `values`, for a column of times."""
        return self._stack_probabilities(
            values, [x.condition(values, time) for x in self.components.values()]
        )

    def ranges(
        self, lower: Point, upper: Point, time: Array
    ) -> tuple[Probabilities, Probabilities]:
        """Return each event's lowest and highest probabilities over a box of parameters.

        They are found as if no two events shared a parameter.
        """
        ends = [x.best_and_worst(lower, upper, time) for x in self.components.values()]
        lowest, highest = (0, 1) if self.true_fails else (1, 0)
        return (
            self._stack_probabilities(lower, [pair[lowest] for pair in ends]),
            self._stack_probabilities(upper, [pair[highest] for pair in ends]),
        )

    def bounds(self, lower: Point, upper: Point) -> Bounds:
        """Return "exact" if `ranges` is, or "searched" if a lifetime declares no monotonicity."""
        searched = any(x._needs_search(lower, upper) for x in self.components.values())
        return "searched" if searched else "exact"

    def _parameter_uses(self, row: int, source: str | Component) -> Iterator[ParameterUse]:
        """Yield each parameter of one event, with its domain and its effect on the event."""
        if not isinstance(source, Component):
            yield ParameterUse(row, source, _FAILURE if self.true_fails else _SUCCESS, 1)
            return
        for key, name in source.parameters.items():
            domain, monotonicity = source.distribution.parameters[key]
            yield ParameterUse(
                row, name, domain, (monotonicity or 0) * (1 if self.true_fails else -1)
            )

    def _stack_probabilities(self, values: Point, conditions: Sequence[Condition]) -> Probabilities:
        """Return all events' probabilities, from plain `values` and the components' conditions."""
        plain = [values[name] for name in self.plain.values()]
        shapes = {x.shape for x in plain} | {x.failed.shape for x in conditions}
        shape = np.broadcast_shapes((1, 1, 1), *shapes)
        true, false = np.empty((2, len(plain) + len(conditions), *shape))
        for row, probability in zip(self.plain, plain, strict=True):
            true[row] = probability
        rows = list(self.plain)
        false[rows] = 1 - true[rows]
        for row, condition in zip(self.components, conditions, strict=True):
            true[row], false[row] = condition if self.true_fails else condition[::-1]
        return Probabilities(true, false)
