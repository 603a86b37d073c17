"""The expressions that paths collect, as inputs of the study.

A split fraction p and its complement become one event and its negation. They then stay
complements when p is fuzzy, so the sequences of a fork still sum to 1.
"""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

import numpy as np

from fuzzyfw.plugin import Domain, quote_name
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.expressions import PROBABILITY, Expressions, Situation, check_within
from fuzzyfw_plugins.openpsa.formulas import unused_name
from fuzzyfw_plugins.openpsa.inputs import Event
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm
from fuzzyfw_plugins.openpsa.walk import Collected

_FACTOR = Domain("a factor", 0.0)


class Factors:
    """Turns the expressions that paths collect into inputs, and adds those to `events`."""

    def __init__(
        self,
        collected: Iterable[tuple[Collected, ExpressionTerm]],
        trees: Sequence[Element],
        expressions: Expressions,
        events: dict[str, Event],
        taken: Collection[str],
    ) -> None:
        self._events, self._taken = events, taken
        self._origins: dict[ExpressionTerm, Collected] = {}
        for origin, term in collected:
            self._origins.setdefault(term, origin)
        self._names: dict[tuple[ExpressionTerm, int], str] = {}
        self._complements = {x: x.arguments[1] for x in self._origins if _is_one_minus(x)}
        for fork in (x for tree in trees for x in tree.descendants() if x.tag == "fork"):
            self._pair_numbers(fork, expressions)
        self._fractions = set(self._complements.values())

    def _pair_numbers(self, fork: Element, expressions: Expressions) -> None:
        """Record as complements the two plain numbers of a fork that sum to 1."""
        written = [x.content[0] for path in fork.content for x in path.all("collect-expression")]
        each_has_one = all(len(path.all("collect-expression")) == 1 for path in fork.content)
        if each_has_one and [x.tag for x in written] == ["float", "float"]:
            terms = (expressions.on_path(x, Situation("", {})) for x in written)
            less, more = sorted(terms, key=lambda term: term.best)
            if less.best >= 0 and math.isclose(less.best + more.best, 1, rel_tol=1e-15):
                self._complements[more] = less

    def split(self, terms: Iterable[ExpressionTerm]) -> tuple[list[str], list[str]]:
        """Return the product of the terms as formulas that must hold and inputs to multiply by."""
        formulas, factors, uses = [], [], Counter[ExpressionTerm]()
        for written in terms:
            term = self._complements.get(written, written)
            origin = self._origins.get(term) or self._origins[written]
            if term in self._fractions or term.timed:
                uses[term] += 1  # p twice on one path is p², so each use is an event of its own
                event = quote_name(self._name(term, uses[term], origin, PROBABILITY))
                formulas.append(event if term is written else f"not({event})")
            else:
                factors.append(self._name(term, 0, origin, _FACTOR))
        return formulas, factors

    def frequency(self, term: ExpressionTerm, initiator: Element) -> str:
        """Add an initiating event's frequency as an input, and return its name."""
        if term.timed:
            raise initiator.error(f"the frequency of '{initiator.name}' cannot depend on the time")
        return self._add(initiator.name, term, initiator, _FACTOR)

    def _name(self, term: ExpressionTerm, use: int, origin: Collected, domain: Domain) -> str:
        if (term, use) not in self._names:
            name = f"{origin.functional_event}={origin.state}" if origin.state else "factor"
            name = name if term in self._origins else f"not {name}"
            self._names[term, use] = self._add(name, term, origin.element, domain)
        return self._names[term, use]

    def _add(self, name: str, term: ExpressionTerm, element: Element, domain: Domain) -> str:
        check_within(term, domain, element)
        name = unused_name(name, self._events, self._taken)
        self._events[name] = Event(term, element, element.label)
        return name


def _is_one_minus(term: ExpressionTerm) -> bool:
    """Return whether the term is written as 1 minus a probability."""
    if term.element.tag != "sub" or len(term.arguments) != 2:
        return False
    one, other = term.arguments
    written_here = one.element in term.element.children and not one.arguments and not one.timed
    return written_here and one.best == 1 and bool(np.all((other.best >= 0) & (other.best <= 1)))
