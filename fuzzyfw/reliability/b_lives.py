"""B-lives: the times by which given shares of a population of systems have failed."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.structure import Structure

_LAST_LOG_TIME = 700.0  # floats end soon after
_MOST_STEPS, _MOST_SECANTS = 80, 25
_TOLERANCE = 1e-12


def b_life_name(share: float) -> str:
    """Return the name of the output for a share that has failed, such as `b10` for 0.1."""
    return f"b{100 * share:.10g}"


def require_b_lives(structure: Structure, components: Sequence[Component]) -> None:
    """Raise InputError unless the system's probability of having failed rises with time."""
    if not components:
        cause, hint = "no input has a lifetime", "Give a rate or a lifetime, and `times`."
    elif any(component.distribution.restored for component in components):
        cause, hint = "a component is repaired or tested", "Remove `b_life`, or the repairs."
    elif structure.tops or not structure.is_coherent:
        cause, hint = "a failure may make this system work again", "Remove `b_life`."
    else:
        return
    raise InputError(f"there is no B-life, since {cause}", hint, at=("b_life",))


def time_to_reach(failed: Callable[[Array], Array], share: float) -> Array:
    """Return the time at which a rising curve reaches the share.

    It is 0 if the curve starts there, and infinite if it never gets there. `failed` takes and
    returns arrays of the shape (cases, times, points). Such curves are nearly straight on Weibull
    paper, so secants are drawn there, and the bracket is halved where they do not serve.
    """

    def excess(log_time: Array) -> Array:
        """Return how far the curve lies above the share, on Weibull paper."""
        return floats(np.log(np.log1p(-failed(np.exp(log_time)).clip(0, 1)) / np.log1p(-share)))

    with np.errstate(all="ignore"):
        first, last = np.split(excess(floats([[-1], [1]]) * _LAST_LOG_TIME), 2, axis=-2)
        early, late = (np.full(first.shape, sign * _LAST_LOG_TIME) for sign in (-1, 1))
        point, before, height_before = np.zeros(first.shape), late, last
        is_settled = ~((first < 0) & (last >= 0))
        for step in range(_MOST_STEPS):
            height = excess(point)
            early, late = np.where(height < 0, point, early), np.where(height < 0, late, point)
            is_settled |= (np.abs(height) < _TOLERANCE) | (late - early < _TOLERANCE)
            if is_settled.all():
                break
            secant = point - height * (point - before) / (height - height_before)
            serves = (early < secant) & (secant < late) & (step < _MOST_SECANTS)
            before, height_before = point, height
            point = np.where(is_settled, point, np.where(serves, secant, (early + late) / 2))
    found = np.where(np.isnan(first) | np.isnan(last), np.nan, np.exp(point))
    return np.where(first >= 0, 0.0, np.where(last < 0, np.inf, found))
