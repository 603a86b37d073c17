"""An output's range over boxes: at corners where it is monotone, and by a search elsewhere."""

from collections.abc import Callable, Mapping
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Extremes,
    Point,
    floats,
    probe_monotonicity,
    search_each_time,
    search_extremes,
)

Function: TypeAlias = Callable[[Point, Array | None], Array]
"""Maps flat values, and a time for each or None, to `[side, time, point]`."""

_SAMPLES = 24  # for each parameter that is searched
_POINTS_ALWAYS_PROBED = 5


class Ranges:
    """Gives the range of `function` over any box within the one from `lower` to `upper`.

    Each parameter in `ties` takes the value of the one that it names. Those with no `known` sign
    are probed, at the cost of reading their slopes at five points and at `extra` more.
    """

    def __init__(
        self,
        function: Function,
        lower: Mapping[str, float],
        upper: Mapping[str, float],
        known: Mapping[str, int],
        ties: Mapping[str, str],
        extra: int,
    ) -> None:
        self._function, self._ties = function, ties
        self._names = [name for name in lower if name not in ties]
        self.signs = {name: known.get(name, 1) for name in self._names}
        unknown = [x for x in self._names if lower[x] < upper[x] and x not in known]
        self.is_exact = not unknown
        if unknown:
            low, high = ({name: floats(x[name]) for name in self._names} for x in (lower, upper))
            budget = (_POINTS_ALWAYS_PROBED + extra) * (1 + len(unknown))
            found = probe_monotonicity(self.evaluate, low, high, known=known, budget=budget)
            for name, signs in zip(self._names, np.concatenate([*found.values()]).T, strict=True):
                if np.all(signs >= 0) or np.all(signs <= 0):
                    self.signs[name] = 1 if np.all(signs >= 0) else -1
                else:
                    del self.signs[name]
        self.free = [name for name in self._names if name not in self.signs]

    def __call__(self, lower: Point, upper: Point, time: Array | None = None) -> Extremes:
        """Return the range over each box. With `time`, each of its values is searched apart."""
        low, high = ({name: side[name] for name in self._names} for side in (lower, upper))
        if time is None:
            samples = _SAMPLES * len(self.free)
            found = search_extremes(
                self.evaluate, low, high, monotonicity=self.signs, samples=samples
            )
        else:
            found = search_each_time(
                self.evaluate, low, high, time, monotonicity=lambda _: self.signs, samples=_SAMPLES
            )
        least, most = found["least"].lower, found.get("most", found["least"]).upper
        return Extremes(least, most, "exact" if self.is_exact else "searched")

    def evaluate(self, values: Point, time: Array | None = None) -> dict[str, Array]:
        """Return the `least` value over the orders of simultaneous failures, and the `most`."""
        values = {**values, **{name: values[other] for name, other in self._ties.items()}}
        return dict(zip(("least", "most"), in_batch(self._function, values, time), strict=False))


def in_batch(function: Function, values: Point, time: Array | None = None) -> Array:
    """Return `[side, case, time, point]`, from values of the shape (cases, 1, points)."""
    shapes = {np.shape(x) for x in (*values.values(), time) if x is not None}
    shape = np.broadcast_shapes((1, 1, 1), *shapes)
    flat = {name: np.broadcast_to(x, shape).ravel() for name, x in values.items()}
    found = function(flat, None if time is None else np.broadcast_to(time, shape).reshape(1, -1))
    return found.reshape(*found.shape[:2], shape[0], shape[2]).swapaxes(1, 2)
