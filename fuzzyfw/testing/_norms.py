"""The promises of norms."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.host.norms import defines
from fuzzyfw.testing._contract import Contract, promise, require, require_close, require_within

_GRADES = (0, 1e-9, 0.125, 0.25, 0.4, 0.5, 0.7, 0.875, 1)
_NEUTRAL_GRADES = {"t_norm": 1.0, "s_norm": 0.0}


class NormContract(Contract):
    """The checks of a norm. A compensating `and` needs no neutral grade and no associativity."""

    def choices(self) -> dict[str, Any]:
        """Return no choice, since an example names the norm among its own operators."""
        return {}

    def _functions(self, compensating: bool = True) -> Iterator[tuple[str, Callable[..., Array]]]:
        """Yield the name of each function that the norm defines, and it as one of two grades."""
        for name in _NEUTRAL_GRADES:
            if defines(type(self.method), name):
                yield name, getattr(self.method, name)
        if compensating and defines(type(self.method), "compensating_and"):
            yield "compensating_and", lambda *pair: self.method.compensating_and(floats(pair), 0.3)

    @promise
    def gives_grades(self) -> None:
        """Every pair of grades, 0 and 1 included, must give a grade from 0 to 1. Look for 0 ÷ 0."""
        for name, join in self._functions():
            with self.trying(f"`{name}`"):
                require_within(join(*np.meshgrid(_GRADES, _GRADES)), 0, 1, "a grade")

    @promise
    def has_its_neutral_grade(self) -> None:
        """A t-norm of a grade and 1, and an s-norm of a grade and 0, must be that grade. Rules that
        do not fire are passed over on the strength of this."""
        for name, join in self._functions(compensating=False):
            with self.trying(f"`{name}`"):
                neutral = np.full(len(_GRADES), _NEUTRAL_GRADES[name])
                what = f"a grade joined with {neutral[0]:g}"
                require_close(join(floats(_GRADES), neutral), _GRADES, what, size=1e-6)

    @promise
    def ignores_the_order(self) -> None:
        """Grades are joined in any order and any grouping, so the answer must depend on neither."""
        a, b, c = np.meshgrid(_GRADES, _GRADES, _GRADES)
        for name, join in self._functions():
            with self.trying(f"`{name}`"):
                require_close(join(b, a), join(a, b), "a pair in reverse", size=1)
                if name in _NEUTRAL_GRADES:
                    regrouped = join(a, join(b, c))
                    require_close(regrouped, join(join(a, b), c), "a regrouped triple", size=1)

    @promise
    def is_monotone(self) -> None:
        """A higher grade must never give a lower answer. Of the rules that conclude one term, only
        the strongest may be computed."""
        for name, join in self._functions():
            with self.trying(f"`{name}`"):
                joined = join(*np.meshgrid(_GRADES, _GRADES))
                steps = [np.diff(joined, axis=axis).min() for axis in (0, 1)]
                require(min(steps) >= -1e-12, "the answer falls as a grade rises")

    @promise
    def answers_each_point_alone(self) -> None:
        """One call gets the grades of many rules and rows. Keep to elementwise arithmetic."""
        a, b = (x.ravel() for x in np.meshgrid(_GRADES, _GRADES))
        for name, join in self._functions():
            with self.trying(f"`{name}`"):
                alone = [join(a[i : i + 1], b[i : i + 1]) for i in range(a.size)]
                require_close(join(a, b), alone, "a grade in the batch")
