"""The format's expressions, checked and compiled to terms."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import (
    Domain,
    cycle_error,
    find_cycle,
    floats,
    parse_number,
    post_order,
    unknown,
    warn,
)
from fuzzyfw_plugins.openpsa.definitions import Definition, Names, Scope
from fuzzyfw_plugins.openpsa.distributions import DISTRIBUTIONS, histogram_mean, histogram_quantile
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.operations import OPERATIONS
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm, Value

PROBABILITY = Domain("a probability", 0.0, 1.0)

_TO_HOURS = {"years": "8760", "years-1": "1/8760", "fit": "1e-9"}
_TESTS = ("test-initiating-event", "test-functional-event")
_NOT_FINITE = "Look for a division by zero, or a function outside its domain."


class Situation(NamedTuple):
    """Where a walk through an event tree stands: what started it, and the states taken."""

    initiator: str
    states: Mapping[str, str]

    def passes(self, test: Element) -> bool:
        if test.tag == "test-initiating-event":
            return test.name == self.initiator
        return self.states.get(test.name) == test.get("state")


class Expressions:
    """Compiles expressions. A parameter is compiled at its first use, into `parameters`."""

    def __init__(self, names: Names, times: Sequence[float]) -> None:
        self.parameters: dict[Definition, ExpressionTerm] = {}
        self._names, self._time = names, floats(times).reshape(1, -1, 1)
        self._on_paths: dict[tuple[Element, tuple[bool, ...]], ExpressionTerm] = {}
        self._other_units: list[Element] = []
        self._needs = {
            x: list(self._parameters_in(x.element.content[0], x.scope))
            for x in names.by_name.values()
        }
        if circle := find_cycle(self._needs, self._needs.__getitem__):
            place = circle[0].element.place
            raise cycle_error("parameters", (x.name for x in circle), place=place)

    def held_by(self, holder: Element, scope: Scope) -> ExpressionTerm:
        """Return the compiled form of the one expression inside `holder`."""
        term = self._compile(holder.content[0], scope, None)
        self._warn_of_units()
        return term

    def on_path(self, element: Element, situation: Situation) -> ExpressionTerm:
        """Return an event tree's expression, compiled once for paths that pass the same tests."""
        tests = [x for x in (element, *element.descendants()) if x.tag in _TESTS]
        key = element, tuple(map(situation.passes, tests))
        if key not in self._on_paths:
            self._on_paths[key] = self._compile(element, "", situation)
            if self._on_paths[key].timed:  # a frequency by the year is as it should be
                self._warn_of_units()
            self._other_units.clear()
        return self._on_paths[key]

    def _warn_of_units(self) -> None:
        for element in self._other_units:
            if factor := _TO_HOURS.get(unit := element.get("unit")):
                warn(
                    f"{element.place}: '{element.name}' is in {unit}, and units are not converted. "
                    f"The mission time is in hours: if the two meet, multiply by {factor}"
                )
        self._other_units.clear()

    def _compile(
        self, element: Element, scope: Scope, situation: Situation | None
    ) -> ExpressionTerm:
        """Return the term for an expression, after compiling the parameters that it needs."""

        # Parameters are compiled beforehand, since a long chain would be too deep to recurse into.
        def uncompiled(parameters: Iterable[Definition]) -> list[Definition]:
            return [x for x in parameters if x not in self.parameters]

        named = uncompiled(self._parameters_in(element, scope))
        for parameter in post_order(named, lambda x: uncompiled(self._needs[x])) if named else ():
            self._other_units.append(parameter.element)
            self.parameters[parameter] = self._term(parameter.element.content[0], parameter.scope)
        term = self._term(element, scope, situation)
        term.raise_fault()
        return term

    def _parameters_in(self, expression: Element, scope: Scope) -> Iterator[Definition]:
        """Yield the definition of each parameter that an expression refers to."""
        for element in (expression, *expression.descendants()):
            if element.tag == "parameter":
                yield self._find(element, scope)

    def _find(self, reference: Element, scope: Scope) -> Definition:
        parameter = self._names.find(reference.name, scope)
        if parameter is None:
            self._names.refuse_private(reference)
            raise unknown("parameter", reference.name, self._names.by_name, place=reference.place)
        _check_unit(reference, f"'{reference.name}'", parameter.element.get("unit"))
        return parameter

    def _term(
        self, element: Element, scope: Scope, situation: Situation | None = None
    ) -> ExpressionTerm:
        match tag := element.tag:
            case "float" | "int":
                return ExpressionTerm(element, parse_number(element.get("value")))
            case "bool" | "constant":
                return ExpressionTerm(element, float(element.truth))
            case "parameter":
                return self.parameters[self._find(element, scope)]
            case "system-mission-time":
                _check_unit(element, "the mission time", "hours")
                return ExpressionTerm(element, self._time, timed=True)
        if tag in _TESTS and situation:
            return ExpressionTerm(element, float(situation.passes(element)))
        arguments = [
            self._term(operand, scope, situation)
            for child in element.content
            for operand in (child.content if child.tag in ("case", "bin") else [child])
        ]
        if tag in DISTRIBUTIONS:
            return _distribution(element, arguments)
        if tag == "histogram":
            return _histogram(element, arguments)
        if tag not in OPERATIONS:
            hint = "Move it into the event tree." if tag in _TESTS else "Write its value instead."
            raise element.error(f"<{tag}> is not supported here", hint)
        term = ExpressionTerm.of(element, OPERATIONS[tag][1], arguments)
        term.refuse(np.isnan(term.best), f"<{tag}> has no finite value", _NOT_FINITE)
        return term


def check_within(term: ExpressionTerm, domain: Domain, user: Element, subject: str = "") -> None:
    """Refuse a best estimate that does not suit its use in `user`."""
    if isinstance(term.best, float) and domain.lowest < term.best < domain.highest:
        return  # nearly every event of a large model, for which numpy is slow
    if np.any(outside := _outside(term.best, domain)):
        raise user.error(*_complaint(subject or f"<{user.tag}>", term.best, outside, domain))


def _outside(values: Value, domain: Domain) -> Value:
    too_low: Value = domain.is_too_low(values)
    return too_low | (values > domain.highest) | ~np.isfinite(values)


def _complaint(subject: str, values: Value, outside: Value, domain: Domain) -> tuple[str, str]:
    """Return the cause and the hint of the error for the first value that is out of range."""
    value = np.extract(outside, values)[0]
    if np.isfinite(value):
        return f"{subject} is given {value:.15g}, but {domain}", ""
    return f"{subject} is given no finite value", _NOT_FINITE


def _check_unit(reference: Element, subject: str, unit: str) -> None:
    """Refuse a reference that asks for another unit than the `unit` of what it names."""
    asked = reference.get("unit")
    if asked and unit and asked != unit:
        cause = f"{subject} is in {unit}, not {asked}"
        raise reference.error(cause, "Units are not converted: use <mul> or <div>.")
    if asked in _TO_HOURS and not unit:
        cause = f"{subject} is defined with no unit, so it cannot be converted to {asked}"
        raise reference.error(cause, f'If it is in {asked}, add unit="{asked}" to its definition.')


def _distribution(element: Element, arguments: list[ExpressionTerm]) -> ExpressionTerm:
    tag, best = element.tag, [argument.best for argument in arguments]
    (form,) = (one for one in DISTRIBUTIONS[tag] if len(one.arguments) == len(arguments))
    term = ExpressionTerm.of(element, form.function, arguments, form.quantile)
    term.domains = form.arguments
    for values, domain in zip(best, form.arguments, strict=True):
        if np.any(outside := _outside(values, domain)):
            term.refuse(outside, *_complaint(f"<{tag}>", values, outside, domain))
    if tag == "uniform-deviate":
        term.refuse(best[0] > best[1], f"the bounds of <{tag}> are out of order", "Swap them.")
    if tag == "lognormal-deviate" and best[2:]:
        term.refuse(best[2] == 1, "an error factor's confidence level must be below 1", "Use 0.95.")
    if tag == "periodic-test" and best[6:]:
        term.refuse(best[6] > best[3], "the test lasts longer than the interval between tests")
    return term


def _histogram(element: Element, arguments: list[ExpressionTerm]) -> ExpressionTerm:
    warn(
        f"{element.place}: a <bin> is read as the specification says, as a bound and a value. "
        "SCRAM takes the second number for a weight, and gets another result"
    )
    term = ExpressionTerm.of(element, histogram_mean, arguments, histogram_quantile)
    for a, b in pairwise([arguments[0], *arguments[1::2]]):
        term.refuse(a.best >= b.best, "the bounds of <histogram> do not rise", "Put them in order.")
    return term
