"""A compiled expression: its value at the means of its deviates, and its range over them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, Point, floats, search_extremes
from fuzzyfw_plugins.openpsa.elements import Element

Value: TypeAlias = Any
"""A float, or an array that broadcasts to (1, times, points)."""
Function: TypeAlias = Callable[..., Value]


@dataclass(slots=True, eq=False)
class Term:
    """`best` is `function` of the arguments. A deviate has `quantile(level, *arguments)` too."""

    element: Element
    best: Value
    arguments: Sequence["Term"] = ()
    function: Function | None = None
    quantile: Function | None = None
    timed: bool = False
    uncertain: bool = False

    @classmethod
    def of(
        cls,
        element: Element,
        function: Function,
        arguments: Sequence["Term"],
        quantile: Function | None = None,
    ) -> "Term":
        with np.errstate(all="ignore"):
            best = function(*(floats(argument.best) for argument in arguments))
        timed = any(argument.timed for argument in arguments)
        uncertain = quantile is not None or any(argument.uncertain for argument in arguments)
        return cls(element, floats(best), arguments, function, quantile, timed, uncertain)

    @np.errstate(all="ignore")
    def interval(self, confidence: float) -> tuple[Array, Array]:
        """The least and the greatest value while each deviate lies between its quantiles."""
        steps = in_order([self], lambda term: term.uncertain)
        deviates = {term: str(index) for index, term in enumerate(steps) if term.quantile}

        def evaluate(levels: Point) -> dict[str, Array]:
            values: dict[Term, Array] = {}
            for term in steps:
                arguments = [values.get(one, floats(one.best)) for one in term.arguments]
                if term.quantile:
                    values[term] = term.quantile(levels[deviates[term]], *arguments)
                elif term.function:
                    values[term] = floats(term.function(*arguments))
            return {"": values[self]}

        lower, upper = (
            dict.fromkeys(deviates.values(), np.full((1, 1, 1), (1 + side) / 2))
            for side in (-confidence, confidence)
        )
        if len(steps) == 1:  # a quantile grows with its level
            return evaluate(lower)[""], evaluate(upper)[""]
        found = search_extremes(evaluate, lower, upper)[""]
        return found.lower, found.upper


def in_order(tops: Iterable[Term], wanted: Callable[[Term], bool] = bool) -> list[Term]:
    """The wanted terms under the tops, each once and after its arguments."""
    ordered: list[Term] = []
    seen: set[Term] = set()
    pending = [(term, False) for term in tops]
    while pending:
        term, ready = pending.pop()
        if ready:
            ordered.append(term)
        elif term not in seen and wanted(term):
            seen.add(term)
            pending.append((term, True))
            pending += ((argument, False) for argument in term.arguments)
    return ordered
