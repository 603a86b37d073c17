"""The lifetimes that the host makes of others: one that is fitted, and one that has an age.

A system sees a fit as two parameters, so that no model needs to know of fits.

- `fit` is a position in the fit's confidence band. The probability of failure rises with it at
  every time, so its cut gives the fit's own interval, and never the box of the parameters.
- `draw` is 0, except under an evaluator that samples. That sets it between 0 and 3, where the whole
  part chooses one of the fit's `SIDES`. Its fraction and `fit` then choose one joint draw.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.evidence import Side
from fuzzyfw.core.fits import Fit
from fuzzyfw.host.lifetimes import Condition, Lifetime, LifetimeParameter, _checked_condition

SIDES: tuple[Side, ...] = ("lower", "belief", "upper")
AGE = Domain("a present age", 0.0, exact=True, meaning="time")

_stand_ins: ContextVar[Mapping[Fit, Fit] | None] = ContextVar("stand_ins", default=None)


@contextmanager
def standing_in(fits: Mapping[Fit, Fit]) -> Iterator[None]:
    """Within a `with` block, let other fits, such as simulated ones, replace the written ones."""
    token = _stand_ins.set(fits)
    try:
        yield
    finally:
        _stand_ins.reset(token)


class Fitted(Lifetime):
    """A lifetime whose parameters come from a fit, for a component that works at `age`."""

    parameters = {
        "fit": LifetimeParameter(Domain("a position in a band", meaning="number"), monotonicity=1),
        "draw": LifetimeParameter(Domain("a joint draw", 0, 3, meaning="number"), monotonicity=1),
    }

    def __init__(self, distribution: Lifetime, fit: Fit, age: float) -> None:
        vars(self).update(name=f"fitted {distribution.name}")
        self._distribution, self._fit, self._age = distribution, fit, age
        self._last: tuple[Fit, Array, dict[str, Array]] | None = None

    def condition(self, time: Array, fit: Array, draw: Array) -> Condition:
        """Return the condition on a curve of the band or, where `draw` is not 0, of a draw."""
        own = (_stand_ins.get() or {}).get(self._fit, self._fit)
        position, draw = np.broadcast_arrays(fit, draw)
        if not (draw.any() or position.any()):
            return self._at(time, {key: np.full(draw.shape, x) for key, x in own.best.items()})
        if not draw.any():
            return Condition(*own.band(time, position, self._age))
        drawn = self._at(time, self._drawn(own, floats([position, draw])))
        if draw.all():
            return drawn
        return Condition(*np.where(draw > 0, drawn, own.band(time, position, self._age)))

    def _drawn(self, fit: Fit, choices: Array) -> dict[str, Array]:
        """Return the joint draws. The last are kept, since an integral asks for them many times."""
        last = self._last
        if last is None or last[0] is not fit or not np.array_equal(last[1], choices):
            last = self._last = fit, choices, _joint_draws(fit, *choices)
        return last[2]

    def _at(self, time: Array, parameters: Mapping[str, Array]) -> Condition:
        """Return the condition for these values of the distribution's own parameters."""
        if not self._age:
            return _checked_condition(self._distribution, time, parameters)
        return _given_survival(self._distribution, time, floats(self._age), parameters)


def _joint_draws(fit: Fit, second: Array, draw: Array) -> dict[str, Array]:
    """Return the parameters that each pair of a score and a value of `draw` stands for."""
    from scipy.special import ndtri

    sides = np.minimum(np.floor(draw), len(SIDES) - 1)
    first = ndtri((draw - sides).clip(1e-9, 1 - 1e-9))
    found: dict[str, Array] = {key: np.empty(draw.shape) for key in fit.best}
    for index, side in enumerate(SIDES):
        if (own := sides == index).any():
            for key, values in fit.draw(first[own], second[own], side).items():
                found[key][own] = values
    return found


class Aged(Lifetime):
    """Another lifetime, for a component that works at a present `age`, from which time counts."""

    def __init__(self, whole: Lifetime) -> None:
        if not whole.has_mttf:
            cause = f"a component with the lifetime '{whole.name}' cannot have a present age"
            raise InputError(cause, "Only one that is never restored can.", at=("age",))
        # Given survival to an age, a parameter need not move the result the way that it did.
        own = {key: LifetimeParameter(x.domain) for key, x in whole.parameters.items()}
        own["age"] = LifetimeParameter(AGE, monotonicity=0)
        vars(self).update(name=whole.name, parameters=own)
        self._whole = whole

    def check_parameters(self, known: Mapping[str, float]) -> None:
        """Let the whole lifetime check its own parameters."""
        self._whole.check_parameters({key: x for key, x in known.items() if key != "age"})

    def condition(self, time: Array, age: Array, **parameters: Array) -> Condition:
        """Return the condition after this further time."""
        return _given_survival(self._whole, time, age, parameters)


def _given_survival(
    lifetime: Lifetime, time: Array, age: Array, parameters: Mapping[str, Array]
) -> Condition:
    """Return the condition at `age + time` of a component that worked at `age`."""
    if lifetime.cumulative_hazard is not None:  # it keeps its digits where survival is unlikely
        start, end = (lifetime.cumulative_hazard(x, **parameters) for x in (age, age + time))
        hazard = np.where(time > 0, np.where(np.isinf(start), np.inf, end - start), 0.0)
        return Condition(-np.expm1(-hazard), np.exp(-hazard))
    now, later = (_checked_condition(lifetime, x, parameters) for x in (age, age + time))
    lost = np.where(now.failed < 0.5, later.failed - now.failed, now.working - later.working)
    can_work = now.working > 0
    return Condition(
        np.where(can_work, lost / now.working, 1.0 * (time > 0)),
        np.where(can_work, later.working / now.working, 1.0 * (time <= 0)),
    )
