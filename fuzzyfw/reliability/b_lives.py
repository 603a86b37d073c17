"""B-lives: the times by which given shares of a population of systems have failed."""

from collections.abc import Callable, Sequence

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.structure import Structure

_LAST_LOG_TIME = 700.0  # floats end soon after
_HALVINGS = 50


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
    """Return the first time at which a rising curve reaches the share, found by bisection.

    It is 0 if the curve starts there, and infinite if it never gets there. `failed` takes and
    returns arrays of the shape (cases, times, points).
    """
    first, last = np.split(failed(np.exp(floats([[-1], [1]]) * _LAST_LOG_TIME)), 2, axis=-2)
    log_time, step = np.zeros(first.shape), _LAST_LOG_TIME
    for _ in range(_HALVINGS):
        step /= 2
        log_time += np.where(failed(np.exp(log_time)) < share, step, -step)
    return np.where(first >= share, 0.0, np.where(last < share, np.inf, np.exp(log_time)))
