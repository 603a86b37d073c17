"""A compiled expression: its value at the means of its deviates, and its range over them."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Domain,
    InputError,
    Point,
    floats,
    post_order,
    search_extremes,
    warn,
)
from fuzzyfw_plugins.openpsa.elements import Element

Value: TypeAlias = Any
"""A float, or an array that broadcasts to (1, times, points)."""
Function: TypeAlias = Callable[..., Value]


@dataclass(slots=True, eq=False)
class ExpressionTerm:
    """A compiled expression, whose `best` estimate is `function` of its arguments' ones.

    A deviate also has `quantile(level, *arguments)`.

    `domains` are those of a distribution's arguments. `faults` maps an error to the times at which
    it holds. It is raised only when the value is used, since a condition may guard against it.
    """

    element: Element
    best: Value
    arguments: Sequence["ExpressionTerm"] = ()
    function: Function | None = None
    quantile: Function | None = None
    timed: bool = False
    uncertain: bool = False
    domains: Sequence[Domain] = ()
    faults: dict[InputError, Value] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        element: Element,
        function: Function,
        arguments: Sequence["ExpressionTerm"],
        quantile: Function | None = None,
    ) -> "ExpressionTerm":
        with np.errstate(all="ignore"):
            best = function(*(floats(argument.best) for argument in arguments))
        timed = any(argument.timed for argument in arguments)
        uncertain = quantile is not None or any(argument.uncertain for argument in arguments)
        term = cls(element, floats(best), arguments, function, quantile, timed, uncertain)
        for argument, used in zip(arguments, _times_needed(element.tag, arguments), strict=False):
            for fault, where in argument.faults.items():
                term.faults[fault] = term.faults.get(fault, False) | (where & used)
        return term

    def refuse(self, where: Value, cause: str, hint: str = "") -> None:
        """Record an error that is raised if the value is used at a time when `where` holds."""
        if np.any(where):
            self.faults[self.element.error(cause, hint)] = where

    def raise_fault(self) -> None:
        for fault, where in self.faults.items():
            if np.any(where):
                raise fault

    def _clipped(self, values: list[Array], tell: bool) -> list[Array]:
        """Return the arguments' values, with each uncertain one kept within its domain."""
        for index, domain in enumerate(self.domains):
            inside = np.clip(values[index], domain.lowest, domain.highest)
            if self.arguments[index].uncertain and np.any(inside != values[index]):
                place = self.arguments[index].element.place
                if tell:
                    warn(f"{place}: the interval of this deviate was clipped, since {domain}")
                values[index] = inside
        return values

    @np.errstate(all="ignore")
    def at_levels(self, levels: Mapping["ExpressionTerm", Array], tell: bool = False) -> Array:
        """Return the value with each deviate at a quantile. With `tell`, clipping warns."""
        values: dict[ExpressionTerm, Array] = {}
        for term in in_order([self], lambda term: term.uncertain):
            arguments = [values.get(x, floats(x.best)) for x in term.arguments]
            arguments = term._clipped(arguments, tell)
            if term.quantile:
                values[term] = term.quantile(levels[term], *arguments)
            elif term.function:
                values[term] = floats(term.function(*arguments))
        return values[self]

    @np.errstate(all="ignore")
    def interval(self, confidence: float) -> tuple[Array, Array]:
        """Return the least and greatest value while each deviate is between its quantiles."""
        steps = in_order([self], lambda term: term.uncertain)
        deviates = {term: str(index) for index, term in enumerate(steps) if term.quantile}

        def evaluate(levels: Point) -> dict[str, Array]:
            return {"": self.at_levels({x: levels[key] for x, key in deviates.items()}, tell=True)}

        lower, upper = (
            dict.fromkeys(deviates.values(), np.full((1, 1, 1), (1 + side) / 2))
            for side in (-confidence, confidence)
        )
        if len(steps) == 1:  # a quantile grows with its level
            return evaluate(lower)[""], evaluate(upper)[""]
        found = search_extremes(evaluate, lower, upper)[""]
        return found.lower, found.upper


def _times_needed(tag: str, arguments: Sequence[ExpressionTerm]) -> Iterator[Value]:
    """Yield for each argument the times at which its value is needed."""
    undecided = np.True_
    if tag in ("ite", "switch"):
        for condition in arguments[:-1:2]:
            yield from (undecided, undecided & (condition.best != 0))
            undecided = undecided & (condition.best == 0)
    yield from repeat(undecided)


def in_order(
    tops: Iterable[ExpressionTerm], wanted: Callable[[ExpressionTerm], bool] = bool
) -> list[ExpressionTerm]:
    """Return the wanted terms under the tops, each once and after its arguments."""

    def last_first(terms: Iterable[ExpressionTerm]) -> list[ExpressionTerm]:
        return [term for term in terms if wanted(term)][::-1]

    return post_order(last_first(tops), lambda term: last_first(term.arguments))
