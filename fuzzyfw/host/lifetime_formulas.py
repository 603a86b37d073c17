"""A lifetime in which some parameters are formulas of the study's inputs."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, Point
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, KeyPath
from fuzzyfw.core.expression import Expression
from fuzzyfw.core.formula_signs import formula_signs
from fuzzyfw.host.lifetimes import Condition, Lifetime, LifetimeParameter, _checked_condition

_ROUND_OFF = 1e-15


class ParameterFormula(NamedTuple):
    """A formula, the domain of each name in it and of its result, and where it is written."""

    expression: Expression
    domains: Mapping[str, Domain]
    result: Domain
    at: KeyPath

    def __call__(self, values: Point) -> Array:
        """Return the formula's values, or raise InputError if one lies outside its domain."""
        found, domain = self.expression(values), self.result
        # 1 - 0.9 - 0.1 is not quite 0.
        inside = np.clip(found, domain.lowest, domain.highest)
        with np.errstate(invalid="ignore"):
            is_near = np.abs(found - inside) <= _ROUND_OFF * self._size_of_terms(values, found)
        is_sound = is_near & ~domain.is_too_low(inside)
        if is_sound.all():
            return inside
        index = int(is_sound.argmin())
        value = found.flat[index]
        where = " and ".join(
            f"{name} is {np.broadcast_to(x, found.shape).flat[index]:g}"
            for name, x in values.items()
        )
        rule = domain if np.isfinite(value) else f"{domain.noun} must be a finite number"
        cause = f"{self.expression.text} is {value:g}{where and f' where {where}'}, but {rule}"
        hint = "Correct the formula, or narrow its inputs." if where else "Correct it."
        raise InputError(cause, hint, at=self.at)

    def _size_of_terms(self, values: Point, found: Array) -> Array | float:
        """Return the size that round-off in the formula is measured against."""
        if not np.any((found < self.result.lowest) | (found > self.result.highest)):
            return 0.0
        nudged = (self.expression({**values, name: x * 1.5}) for name, x in values.items())
        return 8 * sum((np.abs(x - found) for x in nudged), np.abs(found))


class WithFormulas(Lifetime):
    """Another lifetime, whose parameters under the keys of `formulas` are computed.

    Each name in a formula is a parameter of this lifetime, such as `rate:beta`. So an input that
    several formulas share is one parameter of the system, and has one value in all of them.
    """

    def __init__(self, base: Lifetime, formulas: Mapping[str, ParameterFormula]) -> None:
        parameters = {key: x for key, x in base.parameters.items() if key not in formulas}
        for key, formula in formulas.items():
            ranges = {name: (x.lowest, x.highest) for name, x in formula.domains.items()}
            outer = base.parameters[key].monotonicity
            for name, inner in formula_signs(formula.expression, ranges).items():
                sign = None if outer is None or inner is None else outer * inner
                parameters[f"{key}:{name}"] = LifetimeParameter(formula.domains[name], sign)
        vars(self).update(name=base.name, parameters=parameters, _base=base, _formulas=formulas)
        self.restored, self.has_steady_state = base.restored, base.has_steady_state
        if base.as_weibull:
            self.as_weibull = self._as_weibull

    @property
    def has_mttf(self) -> bool:
        """Return whether the lifetime as written has an MTTF."""
        return self._written().has_mttf

    def condition(self, time: Array, **arguments: Array) -> Condition:
        """Return the condition of the lifetime as written, at the values of its formulas."""
        return _checked_condition(self._written(), time, self._resolved(arguments))

    def _as_weibull(self, **arguments: Array) -> tuple[Array, Array]:
        """Return the Weibull scale and shape at the values of the formulas."""
        as_weibull = self._written().as_weibull
        assert as_weibull is not None
        scale, shape = np.broadcast_arrays(*as_weibull(**self._resolved(arguments)))
        return scale, shape

    def _written(self) -> Lifetime:
        """Return the lifetime that the study names."""
        base: Lifetime = vars(self)["_base"]
        return base

    def _resolved(self, arguments: Point) -> dict[str, Array]:
        """Return the parameters of the lifetime as written, with each formula computed."""
        formulas: Mapping[str, ParameterFormula] = vars(self)["_formulas"]
        return {
            key: formulas[key]({x: arguments[f"{key}:{x}"] for x in formulas[key].domains})
            if key in formulas
            else arguments[key]
            for key in self._written().parameters
        }
