"""The walk from an initiating event along every path of its event tree."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import NamedTuple, TypeAlias

import numpy as np

from fuzzyfw_plugins.openpsa.definitions import Names
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.event_trees import EventTrees, Initiator
from fuzzyfw_plugins.openpsa.expressions import Expressions, Situation
from fuzzyfw_plugins.openpsa.houses import Settings, setting_of
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm

MOST_STEPS = 1_000_000

_Rest: TypeAlias = "tuple[Element, _Rest] | None"
"""The elements still to be followed, as a linked list that forks can share."""


class Collected(NamedTuple):
    """A <collect-formula> or <collect-expression>, and the fork's state where it was met."""

    element: Element
    functional_event: str
    state: str


@dataclass(frozen=True)
class Route:
    """What has been gathered on the way from the initiating event to some point."""

    initiator: str
    formulas: tuple[tuple[Collected, Settings], ...] = ()
    factors: tuple[tuple[Collected, ExpressionTerm], ...] = ()
    houses: Settings = field(default_factory=dict)
    states: dict[str, str] = field(default_factory=dict)
    sequence: Element | None = None


class Walker:
    def __init__(self, trees: EventTrees, events: Names, expressions: Expressions) -> None:
        self._targets, self._events, self._expressions = trees.targets, events, expressions

    def routes(self, initiator: Initiator) -> Iterator[Route]:
        """Yield each route that ends in a sequence which links to no further tree."""
        start = initiator.tree.child("initial-state")
        pending: list[tuple[_Rest, Route]] = [((start, None), Route(initiator.element.name))]
        for _ in range(MOST_STEPS):
            if not pending:
                return
            rest, route = pending.pop()
            if rest is None:
                yield route
                continue
            element, rest = rest
            if element.tag == "fork":
                pending += [
                    ((x, rest), _after_fork(x, element, route)) for x in element.content[::-1]
                ]
                continue
            if element.tag == "event-tree" and (route.sequence is None or rest is not None):
                cause = "a link to an event tree must be the last instruction of a sequence"
                raise element.error(cause, "Move it to the end of a <define-sequence>.")
            route, inner = self._after(element, route)
            for child in reversed(inner):
                rest = child, rest
            pending.append((rest, route))
        cause = f"the paths of '{initiator.tree.name}' are over the limit of {MOST_STEPS:,} steps"
        raise initiator.tree.error(cause, "Split the tree.")

    def _after(self, element: Element, route: Route) -> tuple[Route, list[Element]]:
        """Return the route once it has passed the element, and the elements that come next."""
        inner, situation = element.content, Situation(route.initiator, route.states)
        collected = Collected(element, *next(reversed(route.states.items()), ("", "")))
        match element.tag:
            case "collect-formula":
                return replace(route, formulas=(*route.formulas, (collected, route.houses))), []
            case "collect-expression":
                factor = self._expressions.on_path(inner[0], situation)
                return replace(route, factors=(*route.factors, (collected, factor))), []
            case "set-house-event":
                houses = {**route.houses, **setting_of(element, self._events)}
                return replace(route, houses=houses), []
            case "if":
                holds = _holds(self._expressions.on_path(inner[0], situation))
                return route, inner[1:2] if holds else inner[2:]
            case "event-tree":
                start = self._targets[element].child("initial-state")
                return replace(route, states={}, sequence=None), [start]
            case "sequence":
                route = replace(route, sequence=self._targets[element])
        return route, self._targets.get(element, element).content


def _after_fork(path: Element, fork: Element, route: Route) -> Route:
    """Return the route once it has taken this path. The latest state comes last."""
    name = fork.get("functional-event")
    others = {key: state for key, state in route.states.items() if key != name}
    return replace(route, states=others | {name: path.get("state")})


def _holds(condition: ExpressionTerm) -> bool:
    """Return whether the condition of an <if> is true, which must not vary."""
    values = np.ravel(condition.best) != 0
    if condition.uncertain or values.any() != values.all():
        cause = "the condition of an <if> cannot be random, or change between the study's times"
        raise condition.element.error(cause, "Use a fork, or run one time at once.")
    return bool(values.all())
