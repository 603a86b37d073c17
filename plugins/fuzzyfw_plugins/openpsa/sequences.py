"""A model's event trees as the keys of the model `event-tree`."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import KeyPath, Place, parse_formula
from fuzzyfw_plugins.openpsa.definitions import Definition, Definitions
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.event_trees import EventTrees, Initiator
from fuzzyfw_plugins.openpsa.expressions import Expressions, Situation
from fuzzyfw_plugins.openpsa.factors import Factors
from fuzzyfw_plugins.openpsa.formulas import joined
from fuzzyfw_plugins.openpsa.gates import Gates
from fuzzyfw_plugins.openpsa.houses import Variants
from fuzzyfw_plugins.openpsa.inputs import Event
from fuzzyfw_plugins.openpsa.walk import Route, Walker


class _Start(NamedTuple):
    """An initiating event's frequency and gate, each in a list that may be empty."""

    factors: list[str]
    formulas: list[str]


class Sequences:
    """The study's `keys`, `labels` and `places` for event trees. Adds to `gates` and `events`.

    With `apart`, each sequence carries its initiating event's name, frequency and gate, as it does
    anyway where there are several.
    """

    def __init__(
        self,
        definitions: Definitions,
        expressions: Expressions,
        gates: Gates,
        events: dict[str, Event],
        *,
        apart: bool,
    ) -> None:
        self._definitions, self._expressions, self._gates = definitions, expressions, gates
        self._trees = trees = EventTrees(definitions.dynamic)
        self.keys: dict[str, Any] = {}
        self.labels: dict[str, str] = {}
        self.places: dict[KeyPath, Place] = {}
        walker = Walker(trees, definitions.events, expressions)
        walks = {initiator: list(walker.routes(initiator)) for initiator in trees.initiators()}
        every = [route for own in walks.values() for route in own]
        if not every:
            return
        collected = dict.fromkeys(x.element for route in every for x, _ in route.formulas)
        self._written = {x: self._formula(x.content[0]) for x in collected}
        self._variants = Variants(gates)
        taken = {*definitions.events.by_name, *gates.formulas, *gates.undeclared}
        factors = (pair for route in every for pair in route.factors)
        self._factors = Factors(factors, trees.trees, expressions, events, taken)
        self._apart = apart or len(walks) > 1
        starts = {x: self._start(x.element, events) for x in walks}
        sequences: dict[str, Any] = {}
        for initiator, own in walks.items():
            start = starts[initiator]
            if not self._apart:
                self.keys.update(zip(["frequency"], start.factors, strict=False))
                self.keys.update(zip(["initiator"], map(_unquoted, start.formulas), strict=False))
                start = _Start([], [])
            by_name = self._routes_by_sequence(initiator, own)
            plain = not self._apart and not any(route.factors for route in own)
            paths = self._as_paths(by_name) if plain else None
            sequences |= paths or {x: self._as_terms(y, start) for x, y in by_name.items()}
        self.keys["sequences"] = sequences
        if consequences := self._consequences(walks, sequences):
            self.keys["consequences"] = consequences

    def _formula(self, element: Element) -> str:
        return self._gates.formula(element, Definition("", "collected", "", element))

    def _start(self, initiator: Element, events: dict[str, Event]) -> _Start:
        if initiator.tag != "define-initiating-event" or not initiator.content:
            return _Start([], [])
        (item,) = initiator.content
        if item.tag in ("frequency", "parameter"):
            expression = item.content[0] if item.tag == "frequency" else item
            term = self._expressions.on_path(expression, Situation(initiator.name, {}))
            return _Start([self._factors.frequency(term, initiator)], [])
        formula = self._formula(item)
        event = events.get(_unquoted(formula))
        is_frequency = event is not None and np.any(event.probability.best > 1)
        return _Start([_unquoted(formula)], []) if is_frequency else _Start([], [formula])

    def _name(self, initiator: str, sequence: str) -> str:
        return f"{initiator}/{sequence}" if self._apart else sequence

    def _routes_by_sequence(
        self, initiator: Initiator, own: Sequence[Route]
    ) -> dict[str, list[Route]]:
        """Return the routes to each sequence, in the order in which those are defined."""
        ending = defaultdict(list)
        for route in own:
            ending[route.sequence].append(route)
        found: dict[str, list[Route]] = defaultdict(list)
        for sequence in filter(ending.__contains__, self._trees.sequences):
            name = self._name(initiator.element.name, sequence.name)
            found[name] += ending[sequence]
            self.places["model", "sequences", name] = sequence.place
            self.labels |= {name: sequence.label} if sequence.label else {}
        return found

    def _conditions(self, route: Route) -> list[str]:
        return [self._variants.under(own, self._written[x.element]) for x, own in route.formulas]

    def _as_paths(self, sequences: dict[str, list[Route]]) -> dict[str, Any] | None:
        """Return the sequences as paths of yes, no and any, and set the key `branches`.

        Return None unless every route collects only gates and events, each once, negated or not.
        """
        forks: dict[str, str] = {}
        states: dict[str, list[dict[str, str]]] = defaultdict(list)
        for name, own in sequences.items():
            for route in own:
                states[name].append(path := {})
                for (origin, _), text in zip(route.formulas, self._conditions(route), strict=True):
                    negated = text.startswith("not(")
                    branch = parse_formula(text[4:-1] if negated else text)
                    if not isinstance(branch, str) or branch in path:
                        return None
                    path[branch] = "no" if negated else "yes"
                    forks.setdefault(branch, origin.functional_event)
        if not forks:
            return None
        columns = [x for tree in self._trees.trees for x in tree.all("define-functional-event")]
        rank = {x.name: place for place, x in reversed(list(enumerate(columns)))}
        self.keys["branches"] = branches = sorted(forks, key=lambda x: rank.get(forks[x], -1))
        for branch in (x for x in branches if forks[x] in rank and x in self._gates.formulas):
            self.labels[branch] = columns[rank[forks[branch]]].label or forks[branch]
        paths = {
            name: [[path.get(branch, "any") for branch in branches] for path in own]
            for name, own in states.items()
        }
        return {name: own if own[1:] else own[0] for name, own in paths.items()}

    def _as_terms(self, own: Sequence[Route], start: _Start) -> Any:
        """Return a sequence as a formula or as terms to add.

        Routes that collect the very same expressions are ORed into one term.
        """
        alike = defaultdict(list)
        for index, route in enumerate(own):
            factors = tuple((origin.element, term) for origin, term in route.factors)
            alike[factors, index if factors and not route.formulas else None].append(route)
        terms = []
        for (collected, _), group in alike.items():
            events, names = self._factors.split(term for _, term in collected)
            either = joined("or", [joined("and", self._conditions(route)) for route in group])
            when = joined("and", [x for x in (*start.formulas, either, *events) if x != "true"])
            frequency = dict(zip(["frequency"], start.factors, strict=False))
            terms.append({"when": when} | frequency | ({"factors": names} if names else {}))
        return terms if terms[1:] else terms[0] if len(terms[0]) > 1 else terms[0]["when"]

    def _consequences(
        self, initiators: Collection[Initiator], sequences: Collection[str]
    ) -> dict[str, dict[str, Any]]:
        found = {}
        started = {initiator.element.name for initiator in initiators}
        dynamic = self._definitions.dynamic
        for holder in (*dynamic["consequence"], *dynamic["consequence-group"]):
            names = []
            for member in self._trees.members(holder):
                start, end = (member.child(tag).name for tag in ("initiating-event", "sequence"))
                names.append(self._name(start, end))
                if start not in started or names[-1] not in sequences:
                    raise member.error(f"'{start}' does not lead to the sequence '{end}'")
            if names:
                found[holder.name] = {name: {"value": 1, "spread": 0} for name in names}
                self.places["model", "consequences", holder.name] = holder.place
                self.labels |= {holder.name: holder.label} if holder.label else {}
        return found


def _unquoted(formula: str) -> str:
    """Return a formula that is one name without its quotes, and any other unchanged."""
    return name if isinstance(name := parse_formula(formula), str) else formula
