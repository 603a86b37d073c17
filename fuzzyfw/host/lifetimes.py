"""The kind `lifetime`, and the component that has one."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple, cast

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.host.method import Method, blaming, fault_of

_SAMPLES = 64


class Condition(NamedTuple):
    """A component's probabilities of being `failed` and `working`.

    Both are kept, because 1 − (almost 1) loses its digits.
    """

    failed: Array
    working: Array


def after_hazard(hazard: Array) -> Condition:
    """Return the probabilities of being failed and of working, given a cumulative hazard."""
    exponent = -hazard
    return Condition(-np.expm1(exponent), np.exp(exponent))


class LifetimeParameter(NamedTuple):
    """A parameter of a lifetime distribution.

    Attributes
    ----------
    domain : Domain
        The values that it may take.
    monotonicity : {1, -1, 0, None}
        1 if the probability of failure always rises with it, and -1 if it always falls. 0 if it
        is monotone in a direction that depends on the time and the other parameters, as with a
        Weibull shape. These give exact cuts. None promises nothing, so the cuts are searched for.
    """

    domain: Domain
    monotonicity: int | None = None

    @property
    def trend(self) -> int | None:
        """Return `monotonicity`, of which this is the earlier name."""
        return self.monotonicity


class Lifetime(Method):
    """Gives a component's probability of being failed at each time.

    Define `parameters`, and one of two methods, each of which takes the time and then the
    parameters by name: `cumulative_hazard`, or `condition`, which gives a `Condition`.
    A study writes `{NAME: {parameter: X}}`.

    Attributes
    ----------
    parameters : mapping of str to LifetimeParameter
    restored : bool
        Whether a failed component may come to work again.
    has_mttf : bool
        Whether an MTTF can be integrated: by default, unless it is `restored`.
    has_steady_state : bool
        Whether a study without times may read it at an infinite time.
    defaults : mapping of str to str
        For each parameter that a study may leave out, the parameter whose value it then takes.
    as_weibull : method or None
        Gives the scale and shape of a Weibull lifetime, which spares the MTTF a search for them.
    """

    kind = "lifetime"

    # With annotations alone, type checkers would take these for options.
    parameters = cast(Mapping[str, LifetimeParameter], None)
    cumulative_hazard = cast(Callable[..., Array], None)
    as_weibull = cast(Callable[..., tuple[Array, Array]] | None, None)
    defaults = cast(Mapping[str, str], {})
    restored = False
    has_steady_state = False

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Withdraw an inherited `condition` or `as_weibull` that describes an older formula."""
        super().__init_subclass__(**keywords)
        hazard, condition = _depth(cls, "cumulative_hazard"), _depth(cls, "condition")
        # A parent that defines both may build its `condition` on the hazard, so that one stays.
        parent: Any = cls.__mro__[condition]
        if hazard < condition and parent is not Lifetime and not parent.cumulative_hazard:
            cls.condition = Lifetime.condition  # type: ignore[method-assign]
        if min(hazard, condition) < _depth(cls, "as_weibull"):
            cls.as_weibull = None

    @property
    def has_mttf(self) -> bool:
        """Return whether an MTTF can be integrated."""
        return not self.restored

    @property
    def roles(self) -> Mapping[str, LifetimeParameter]:
        """Return `parameters`, of which this is the earlier name."""
        return self.parameters

    def condition(self, time: Array, *args: Any, **parameters: Any) -> Condition:
        """Return the probabilities of being failed and of working."""
        return after_hazard(self.cumulative_hazard(time, *args, **parameters))

    def for_keys(self, keys: Sequence[str]) -> "Lifetime":
        """Return the lifetime to use with the written keys, which by default is itself.

        Override it to return a copy whose `parameters` depend on those keys.
        """
        return self

    def check_parameters(self, known: Mapping[str, float]) -> None:
        """Raise InputError if values that each lie in their domain cannot be used together.

        `known` holds the parameters that the study gives as plain numbers.
        """

    def _written(self) -> "Lifetime":
        """Return the lifetime that the study names, which is this one unless it has formulas."""
        return self

    def _resolved(self, arguments: Point) -> dict[str, Array]:
        """Return the parameters of the lifetime that the study names, given this one's."""
        return dict(arguments)


def _depth(cls: type, member: str) -> int:
    """Return how many steps up the order of inheritance this member is defined."""
    return next(depth for depth, base in enumerate(cls.__mro__) if member in vars(base))


def keeps_formula(lifetime: Lifetime, variant: Lifetime) -> bool:
    """Return False if `for_keys` gave a parent's variant, which lacks a subclass's formula."""
    cls = type(lifetime)
    formula = min(_depth(cls, "cumulative_hazard"), _depth(cls, "condition"))
    return isinstance(variant, cls) or _depth(cls, "for_keys") <= formula


class SharedOut(Lifetime):
    """A fixed `share` of another lifetime's failures, such as those of a common cause."""

    has_mttf = False

    def __init__(self, whole: Lifetime) -> None:
        share = LifetimeParameter(
            Domain("a share", 0.0, 1.0, exact=True, meaning="factor"), monotonicity=1
        )
        vars(self).update(name=whole.name, parameters={**whole.parameters, "share": share})
        self.restored, self.has_steady_state = whole.restored, whole.has_steady_state
        self._whole, self.defaults = whole, whole.defaults

    def check_parameters(self, known: Mapping[str, float]) -> None:
        """Let the whole lifetime check its own parameters."""
        self._whole.check_parameters({key: x for key, x in known.items() if key != "share"})

    def condition(self, time: Array, share: Array, **parameters: Array) -> Condition:
        """Return the condition in which only `share` of the whole lifetime's failures count."""
        failed, working = _checked_condition(self._whole, time, parameters)
        return Condition(share * failed, 1 - share + share * working)


def _checked_condition(lifetime: Lifetime, time: Array, arguments: Point) -> Condition:
    """Return the lifetime's condition in the full shape, checked to hold probabilities."""
    with blaming(lifetime), np.errstate(all="ignore"):
        failed, working = map(floats, lifetime.condition(time, **arguments))
        # Parameters bring the axes of cases and points, which a lifetime without any still needs.
        shapes = {np.shape(x) for x in arguments.values()} or {(1, 1, 1)}
        shape = np.broadcast_shapes(np.shape(time), *shapes)
        if not failed.shape == working.shape == shape:
            failed, working = np.broadcast_to(failed, shape), np.broadcast_to(working, shape)
    if np.minimum(failed, working).min(initial=0.0) < -1e-12:
        raise fault_of(lifetime, "returned a probability outside [0, 1]")
    return Condition(failed, working)


@dataclass(frozen=True)
class Component:
    """`Component(distribution, parameters)`: a component with a lifetime.

    Attributes
    ----------
    distribution : Lifetime
        Its lifetime distribution.
    parameters : mapping
        For each parameter of the distribution, the name of the system's parameter that fills it.
        Where the study writes a formula for `rate`, each name in it has a key such as `rate:beta`.
    """

    law: Lifetime  # the field keeps its earlier name, which callers may use as a keyword
    parameters: Mapping[str, str]

    @property
    def distribution(self) -> Lifetime:
        """Return its lifetime distribution."""
        return self.law

    @property
    def base(self) -> Lifetime:
        """Return the lifetime that the study names: `distribution`, unless it has formulas."""
        return self.law._written()

    def resolved(self, values: Point) -> dict[str, Array]:
        """Return the parameters of `base` by name, with each formula computed from `values`."""
        return self.law._resolved(self.arguments(values))

    def arguments(self, values: Point) -> dict[str, Array]:
        """Return the distribution's parameters by name, picked from the system's `values`."""
        return {key: values[name] for key, name in self.parameters.items()}

    def condition(self, values: Point, time: Array) -> Condition:
        """Return the probabilities of being `failed` and `working` at each time."""
        return _checked_condition(self.distribution, time, self.arguments(values))

    def as_weibull(self, values: Point) -> tuple[Array, Array]:
        """Return the Weibull scale and shape, for a distribution that has `as_weibull`."""
        assert self.distribution.as_weibull is not None
        with np.errstate(divide="ignore", over="ignore"):
            return self.distribution.as_weibull(**self.arguments(values))

    def _needs_search(self, lower: Point, upper: Point) -> bool:
        """Return whether a parameter with no known monotonicity varies over this box."""
        return any(
            self.distribution.parameters[key].monotonicity is None
            and np.any(lower[name] != upper[name])
            for key, name in self.parameters.items()
        )

    def best_and_worst(
        self, lower: Point, upper: Point, time: Array
    ) -> tuple[Condition, Condition]:
        """Return the conditions with the least and the greatest probability of failure in a box."""
        low, high = self.arguments(lower), self.arguments(upper)
        signs = {key: self.distribution.parameters[key].monotonicity for key in self.parameters}
        if self._needs_search(lower, upper):
            return self._search_best_and_worst(
                low, high, time, {key: x for key, x in signs.items() if x}
            )

        def at_corners(direction: int) -> Array:
            """Return the conditions at the corners that may be the best (-1) or the worst (1)."""
            sides = {-1: [low], 0: [low, high], 1: [high]}
            ends = (
                [side[key] for side in sides[direction * (sign or 0)]]
                for key, sign in signs.items()
            )
            corners = (dict(zip(signs, corner, strict=True)) for corner in product(*ends))
            return np.array(
                [_checked_condition(self.distribution, time, corner) for corner in corners]
            )

        best, worst = at_corners(-1), at_corners(1)
        return (
            Condition(best[:, 0].min(axis=0), best[:, 1].max(axis=0)),
            Condition(worst[:, 0].max(axis=0), worst[:, 1].min(axis=0)),
        )

    def _search_best_and_worst(
        self, low: Point, high: Point, time: Array, signs: Mapping[str, int]
    ) -> tuple[Condition, Condition]:
        """Return the best and the worst condition that a search of the box finds."""

        def evaluate(arguments: Point) -> dict[str, Array]:
            """Return the probability of being failed, and minus that of working."""
            failed, working = _checked_condition(self.distribution, time, arguments)
            return {"failed": failed, "-working": -working}  # so that both move the same way

        found = search_extremes(evaluate, low, high, monotonicity=signs, samples=_SAMPLES)
        failed, negated = found["failed"], found["-working"]
        return Condition(failed.lower, -negated.lower), Condition(failed.upper, -negated.upper)
