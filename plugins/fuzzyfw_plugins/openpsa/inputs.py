"""The probabilities of events as the inputs of a study.

A lifetime distribution of the mission time stays one, and a parameter stays an input that events
share. Any other expression is evaluated here, at each of the study's times.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Ends, Place, listing, parse_number, warn
from fuzzyfw_plugins.openpsa.definitions import Definition
from fuzzyfw_plugins.openpsa.deviates import deviates_of, distributions
from fuzzyfw_plugins.openpsa.distributions import DISTRIBUTIONS, parameters_of
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.terms import ExpressionTerm, in_order


class Event(NamedTuple):
    probability: ExpressionTerm
    element: Element
    label: str


class _Lifetime(NamedTuple):
    distribution: str
    parameters: dict[str, ExpressionTerm]


class Inputs:
    """The study's inputs as `written`, and their `places`. No parameter gets a `taken` name."""

    def __init__(
        self,
        events: Mapping[str, Event],
        parameters: Mapping[Definition, ExpressionTerm],
        times: Sequence[float],
        confidence: float,
        taken: Collection[str],
        at_all_times: bool = False,
    ) -> None:
        self.written: dict[str, Any] = {}
        self.places: dict[str, Place] = {}
        self._times = times
        self._interval = cache(partial(ExpressionTerm.interval, confidence=confidence))
        self._names: dict[ExpressionTerm, str] = {}
        self._draws: dict[ExpressionTerm, str] = {}
        lifetimes = {name: _lifetime(event.probability) for name, event in events.items()}
        if not at_all_times:  # A test with repair is costly to search, so it is tabulated.
            lifetimes = {
                name: None if lifetime and _is_test_with_repair(lifetime) else lifetime
                for name, lifetime in lifetimes.items()
            }
        uses = [term for name, one in events.items() for term in _uses(one, lifetimes[name])]
        shared = self._name_parameters(uses, parameters, taken)
        self._unshared = self._find_lost_sharing(uses)
        for name, event in events.items():
            lifetime = lifetimes[name]
            written = self._written_lifetime(lifetime) if lifetime else self._use(event.probability)
            self._add(name, written, event)
        for name, parameter in shared.items():
            self._add(name, self._as_input(parameter.probability), parameter)

    def _name_parameters(
        self,
        uses: list[ExpressionTerm],
        parameters: Mapping[Definition, ExpressionTerm],
        taken: Collection[str],
    ) -> dict[str, Event]:
        """Return by name the parameters that become inputs, which are those in no arithmetic."""
        hidden = set(in_order(argument for term in uses for argument in term.arguments))
        free = {term for term in uses if not term.timed} - hidden
        shared = {}
        for parameter, term in parameters.items():
            if term in free and term not in self._names:
                unfit = parameter.name in taken or parse_number(parameter.name) is not None
                name = f"{parameter.name} (parameter)" if unfit else parameter.name
                self._names[term] = name
                shared[name] = Event(term, parameter.element, parameter.element.label)
        return shared

    def _add(self, name: str, written: Any, event: Event) -> None:
        if event.label and isinstance(written, dict):
            written = {**written, "label": event.label}
        elif event.label and not isinstance(written, str):
            written = {"value": written, "label": event.label}
        self.written[name], self.places[name] = written, event.element.place

    def _written_lifetime(self, lifetime: _Lifetime) -> dict[str, Any]:
        parameters = {key: self._use(term) for key, term in lifetime.parameters.items()}
        return parameters if list(parameters) == ["rate"] else {lifetime.distribution: parameters}

    def _use(self, term: ExpressionTerm) -> Any:
        return self._names.get(term) or self._as_input(term)

    def _as_input(self, term: ExpressionTerm) -> Any:
        """Return the keys of an input that holds the term's value, or its table over time."""
        if isinstance(term.best, float):
            return term.best
        count = len(self._times) if term.timed else 1
        best = np.broadcast_to(np.ravel(term.best), count)
        numbers = _estimates(term, best, self._interval(term)) if term.uncertain else best.tolist()
        if term.uncertain:
            numbers = [
                x | more for x, more in zip(numbers, self._sampling(term, count), strict=True)
            ]
        if term in self._unshared:
            numbers = [{**number, "bounds": "outer"} for number in numbers]
        if not term.timed:
            return numbers[0]
        times = (repr(float(time)).removesuffix(".0") for time in self._times)
        return {"tabulated": dict(zip(times, numbers, strict=True))}

    def _sampling(self, term: ExpressionTerm, count: int) -> list[dict[str, Any]]:
        """Return the keys for sampling the term at each time.

        Inputs that are functions of one deviate name it, so that it is drawn once for all.
        """
        first, *others = deviates_of(term)
        if others or term not in self._unshared:
            return distributions(term, count)
        draw = self._draws.setdefault(first, f"deviate {len(self._draws) + 1}")
        return [keys | {"draw": draw} if keys else keys for keys in distributions(term, count)]

    def _find_lost_sharing(self, uses: list[ExpressionTerm]) -> set[ExpressionTerm]:
        """Return the terms that become separate inputs though they share a deviate, and warn."""
        users: dict[ExpressionTerm, list[ExpressionTerm]] = defaultdict(list)
        for term, count in Counter(term for term in uses if term.uncertain).items():
            for under in in_order([term], lambda one: one.uncertain):
                if under.quantile:
                    users[under] += [term] * (1 if term in self._names else count)
        shared = [deviate for deviate, terms in users.items() if len(terms) > 1]
        if shared:
            places = listing(deviate.element.place for deviate in shared)
            warn(
                f"events that share a deviate through arithmetic or a common cause each take "
                f"their own value of it, so the cuts may be too wide: {places}"
            )
        return {term for deviate in shared for term in users[deviate]}


def _lifetime(term: ExpressionTerm) -> _Lifetime | None:
    """Return the term as a lifetime of the mission time or a fixed share of one, or None."""
    if term.element.tag not in ("mul", "define-CCF-group") or not term.timed:
        return _whole_lifetime(term)
    *factors, last = sorted(term.arguments, key=lambda argument: argument.timed)
    lifetime = _whole_lifetime(last)
    share = ExpressionTerm.of(term.element, lambda *values: math.prod(values), factors)
    if lifetime is None or share.timed or share.uncertain or not 0 <= share.best <= 1:
        return None
    return _Lifetime(lifetime.distribution, {**lifetime.parameters, "share": share})


def _whole_lifetime(term: ExpressionTerm) -> _Lifetime | None:
    tag = term.element.tag
    if tag not in DISTRIBUTIONS or term.arguments[-1].element.tag != "system-mission-time":
        return None
    arguments = list(term.arguments[:-1])
    if tag == "Weibull" and arguments[2:] and _is_written_zero(arguments[2], term):
        del arguments[2]
    form = next(x for x in DISTRIBUTIONS[tag] if len(x.arguments) == len(arguments) + 1)
    distribution = form.lifetime
    if not distribution or any(argument.timed for argument in arguments):
        return None
    declared = parameters_of(distribution, form.optional_keys)
    parameters = dict(zip(declared, arguments, strict=True))
    if any(parameters[name].uncertain for name, x in declared.items() if x.domain.exact):
        return None
    return _Lifetime(distribution, parameters)


def _is_written_zero(argument: ExpressionTerm, term: ExpressionTerm) -> bool:
    in_place = argument.element in term.element.children  # a study may override a parameter
    return in_place and argument.element.tag in ("float", "int") and argument.best == 0


def _uses(event: Event, lifetime: _Lifetime | None) -> Collection[ExpressionTerm]:
    return lifetime.parameters.values() if lifetime else [event.probability]


def _estimates(term: ExpressionTerm, best: Array, ends: Ends) -> list[dict[str, Any]]:
    """Return the keys `value` and `interval` of an uncertain term, at each time."""
    lower, upper = (np.broadcast_to(np.ravel(end), best.shape) for end in ends)
    if not np.isfinite([lower, upper]).all():
        cause = f"<{term.element.tag}> has no finite range between the quantiles of its deviates"
        raise term.element.error(cause, "Narrow them.")
    room = 1e-12 * np.abs(best)
    if np.any((best < lower - room) | (upper + room < best)):
        warn(
            f"{term.element.place}: the mean lies beyond the quantiles, so the interval ends at it"
        )
    rows = np.column_stack([best, np.minimum(lower, best), np.maximum(upper, best)]).tolist()
    return [{"value": value, "interval": interval} for value, *interval in rows]


def _is_test_with_repair(lifetime: _Lifetime) -> bool:
    """Return whether the lifetime is a periodic test of 5 or 11 arguments."""
    return lifetime.distribution == "periodic_test" and "repair_rate" in lifetime.parameters
