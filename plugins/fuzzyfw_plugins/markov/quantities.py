"""Rates and coverages: arithmetic on a study's inputs."""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Context,
    Domain,
    Expression,
    Extremes,
    InputError,
    Point,
    extend,
    inside,
    search_extremes,
    unknown,
    warn,
)

RATE = Domain("a rate", 0.0, meaning="rate")
COVERAGE = Domain("a coverage", 0.0, 1.0, "successes")
_SHARE = Domain("a share of a rate", 0.0, 1.0, meaning="factor")
_ROUND_OFF = 1e-15
_SAMPLES = 64

# One input is put just outside, on and inside each end of [0, 1], while the others take two values.
_PROBES = np.array([-1e-3, 0.0, 1e-3, 1 - 1e-3, 1.0, 1 + 1e-3])
_OTHERS = np.array([0.0137, 0.2718])[:, None]


@dataclass(frozen=True)
class Quantity:
    """A quantity that must stay in `domain`. `parameters` stand for the expression's names."""

    expression: Expression
    parameters: Mapping[str, str]
    domain: Domain
    name: str
    at: tuple[str | int, ...]
    reliability_terms: tuple[str, ...] = ()
    """The parameters that are reliabilities, but stand in the formula where a rate would."""

    @staticmethod
    def read(
        context: Context, written: Any, domain: Domain, name: str, at: tuple[str | int, ...]
    ) -> "Quantity":
        if isinstance(written, int | float) and not isinstance(written, bool):
            if not (math.isfinite(written) and domain.lowest <= written <= domain.highest):
                raise InputError(f"{name} is {written:g}, but {domain}", "Correct it.", at=at)
            return Quantity(Expression(repr(written)), {}, domain, name, ("model", *at))
        terms: tuple[str, ...] = ()
        if expression := _formula_in(context, written, name, at):
            parameters = {used: context.parameter(used, at=at) for used in expression.names}
            if domain is RATE:
                _warn_of_time_as_rate(context, expression, parameters, name)
                terms = _reliability_terms(context, expression, parameters)
        else:
            expression, parameters = Expression("x"), {"x": context.parameter(written, name, at=at)}
        return Quantity(expression, parameters, domain, name, ("model", *at), terms)

    @property
    def plain(self) -> str | None:
        """Return the parameter's name if the formula is that one parameter, and else None."""
        return self.parameters.get(self.expression.text)

    def __str__(self) -> str:
        return self.plain or self.expression.text

    def __call__(self, values: Point) -> Array:
        """Return the quantity's values, or raise InputError if any lies outside its domain."""
        found = self.expression({used: values[name] for used, name in self.parameters.items()})
        lowest, highest = self.domain.lowest, self.domain.highest
        sound = (found >= lowest) & (found <= highest) & (found < np.inf)
        if sound.all():
            return found
        # 1 - 0.9 - 0.1 is not quite 0.
        slack = _ROUND_OFF * sum(np.abs(values[name]) for name in self.parameters.values())
        sound = (found >= lowest - slack) & (found <= highest + slack) & (found < np.inf)
        if not sound.all():
            raise self._fault(values, found, int(sound.argmin()))
        return np.clip(found, lowest, highest)

    def extremes(self, lower: Point, upper: Point) -> Extremes:
        if self.plain or not self.parameters:
            return Extremes(np.array(self(lower), ndmin=3), np.array(self(upper), ndmin=3))
        box = ({name: side[name] for name in self.parameters.values()} for side in (lower, upper))
        return search_extremes(lambda values: {"": self(values)}, *box, samples=_SAMPLES)[""]

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> AlphaCuts:
        if self.plain:
            return inputs[self.plain]
        used = {name: inputs[name] for name in self.parameters.values()}
        return extend(lambda lower, upper: {"": self.extremes(lower, upper)}, used)[""]

    def domains(self) -> dict[str, Domain]:
        """Return each parameter's domain: `c * lam` needs lam ≥ 0, and `(1 - c) * lam` c ≤ 1."""
        if self.plain:
            return {self.plain: self.domain}
        return {name: self._domain_of(used) for used, name in self.parameters.items()}

    def warn_of_reliability_terms(self, domains: Mapping[str, Domain]) -> None:
        """Warn of each reliability that serves as a rate, unless another use complements it."""
        for parameter in self.reliability_terms:
            if domains[parameter].meaning in ("factor", "reliability"):
                warn(
                    f"{self.name}, {self}, grows in step with {parameter}, which is a reliability "
                    f"and is taken as written; for its failures, write (1 - {parameter})"
                )

    def _domain_of(self, used: str) -> Domain:
        values = dict.fromkeys(self.parameters, _OTHERS) | {used: _PROBES + 0 * _OTHERS}
        found = self.expression(values)
        signs = np.sign(found)
        if np.all(signs[:, 3:] == [1, 0, -1]):
            domain = _SHARE
        elif np.all(signs[:, :3] == [-1, 0, 1]):
            domain = Domain(f"a factor of {self.domain.noun}", 0.0, meaning="factor")
        else:
            domain = Domain(meaning="factor")
        if self.domain.counts is None:
            return domain
        # A coverage grows with the successes behind it, and falls with the failures.
        steps = np.diff(found[:, 2:4])
        if np.all(steps > 0) or np.all(steps < 0):
            return replace(domain, counts="successes" if steps[0] > 0 else "failures", meaning=None)
        return domain

    def _fault(self, values: Point, found: Array, index: int) -> InputError:
        value = found.flat[index]
        where = " and ".join(
            f"{name} is {np.broadcast_to(values[name], found.shape).flat[index]:g}"
            for name in self.parameters.values()
        )
        rule = self.domain if np.isfinite(value) else f"{self.domain.noun} must be a finite number"
        return InputError(
            f"{self.name}, {self}, is {value:g}{where and f' where {where}'}, but {rule}",
            "Correct the formula, or narrow its inputs." if where else "Correct it.",
            at=self.at,
        )


def _reliability_terms(
    context: Context, expression: Expression, parameters: Mapping[str, str]
) -> tuple[str, ...]:
    """Return the reliabilities of which a rate holds a multiple, as `2 * r` and `r + lam` do.

    In `lam * r` and `0.002 * r` the reliability is a share of some rate, which is usual. So only
    a slope that depends on no other input, and is 1 or more, counts.
    """
    others = dict.fromkeys(parameters, _OTHERS)
    step = 0.25
    probes = step * np.array([1.0, 2.0, 3.0]) + 0 * _OTHERS
    terms = []
    for used, parameter in parameters.items():
        if context.meaning_of(parameter) != "reliability":
            continue
        found = expression(others | {used: probes})
        if not np.isfinite(found).all():
            continue
        slopes = np.diff(found) / step
        if slopes[0, 0] > 1 - 1e-6 and np.allclose(slopes, slopes[0, 0], rtol=1e-6, atol=0):
            terms.append(parameter)
    return tuple(terms)


def _formula_in(
    context: Context, written: Any, name: str, at: tuple[str | int, ...]
) -> Expression | None:
    """Return the formula that is written, or None for an input, such as a name or `250 FIT`."""
    if not isinstance(written, str) or written in context.inputs:
        return None
    try:
        with inside(*at):
            expression = Expression(written)
        for used in expression.names:
            if used not in context.inputs:
                raise unknown("input", used, context.inputs, at=at)
    except InputError:
        with suppress(InputError):
            if context.meaning_of(context.parameter(written, name, at=at)) in ("rate", "time"):
                return None
        raise
    return expression


def _warn_of_time_as_rate(
    context: Context, expression: Expression, parameters: Mapping[str, str], name: str
) -> None:
    """Warn where a term of a rate is a multiple of a time, as `2 * mttf` and `1 / rate` are.

    An input that multiplies the time may turn it into a rate, unless it is a probability. So only
    a time whose slope in the formula depends on no such input gets the warning.
    """
    meanings = {used: context.meaning_of(parameter) for used, parameter in parameters.items()}
    others = {
        used: _OTHERS[:1] if meaning in ("probability", "reliability") else _OTHERS
        for used, meaning in meanings.items()
    }
    times = np.array([1.0, 2.0, 3.0]) + 0 * _OTHERS
    for used, meaning in meanings.items():
        if meaning not in ("time", "rate"):
            continue
        found = expression(others | {used: times if meaning == "time" else 1 / times})
        if not np.isfinite(found).all():
            continue
        slopes = np.diff(found)
        if slopes[0, 0] > 0 and np.allclose(slopes, slopes[0, 0], rtol=1e-6, atol=0):
            term = used if meaning == "time" else f"1 / {used}"
            warn(
                f"{name}, {expression.text}, grows in step with {term}, which is a time; "
                "a rate is 1 divided by a mean time"
            )
            return
    _warn_of_dimension(expression, meanings, name)


def _warn_of_dimension(
    expression: Expression, meanings: Mapping[str, str | None], name: str
) -> None:
    """Warn where a formula of rates and times is no rate, as `rate * time` is not.

    A rate halves when every time in it doubles and every rate halves. An input with no meaning
    may have any dimension, and so may a number that is added, so such formulas pass.
    """
    scales = {used: {"time": 2.0, "rate": 0.5}.get(x or "", 1.0) for used, x in meanings.items()}
    if None in meanings.values() or set(scales.values()) <= {1.0}:
        return
    values = {used: _OTHERS / (1 + index) for index, used in enumerate(meanings)}
    before = expression(values)
    after = expression({used: values[used] * scale for used, scale in scales.items()})
    if not (np.isfinite([before, after]).all() and before.all()):
        return
    ratios = after / before
    has_one_dimension = np.allclose(ratios, ratios[0], rtol=1e-9, atol=0)
    has_numbers = any(token.kind == "number" for token in Expression.tokens(expression.text))
    if not np.allclose(ratios, 0.5) and (has_one_dimension or not has_numbers):
        warn(
            f"{name}, {expression.text}, does not have the dimension of a rate, so the result "
            "depends on the unit of time; correct the formula, or if a plain number in it is a "
            "rate or a time, give that number a name and a unit under `inputs`"
        )
