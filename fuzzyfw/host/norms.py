"""The kind `norm`: an operator for `and` or `or` in a rule base."""

from collections.abc import Mapping

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError
from fuzzyfw.host.method import Method

FUNCTIONS_BY_KEY: Mapping[str, tuple[str, ...]] = {
    "conjunction": ("t_norm", "compensating_and"),
    "disjunction": ("s_norm",),
    "implication": ("t_norm",),
    "aggregation": ("s_norm",),
    "accumulation": ("s_norm", "t_norm"),
}
"""For each key that takes an operator, the functions that can serve there, the preferred first."""


class Norm(Method):
    """Joins the grades of a rule base. Define `t_norm`, `s_norm` or both, or `compensating_and`.

    The functions get arrays of one shape that hold grades from 0 to 1, and must not change them.
    """

    kind = "norm"

    def t_norm(self, a: Array, b: Array) -> Array:
        """Return the grade of `a and b`. It serves as a conjunction and as an implication."""
        raise NotImplementedError

    def s_norm(self, a: Array, b: Array) -> Array:
        """Return the grade of `a or b`. It serves as a disjunction and as an aggregation."""
        raise NotImplementedError

    def compensating_and(self, grades: Array, gamma: float) -> Array:
        """Return the grade of a whole `and`, for a conjunction that is not associative.

        Parameters
        ----------
        grades : ndarray
            The grades to join, along the first axis.
        gamma : float
            The rule base's `gamma`, from 0 to 1.
        """
        raise NotImplementedError

    def function_for(self, key: str) -> str:
        """Return the name of the function that serves for a key such as `conjunction`.

        Raise InputError if this norm defines none that can.
        """
        for function in FUNCTIONS_BY_KEY[key]:
            if defines(type(self), function):
                return function
        example = "max" if FUNCTIONS_BY_KEY[key][0] == "s_norm" else "min"
        needed = "an s-norm" if example == "max" else "a t-norm"
        hint = f"Choose {needed}, such as '{example}'. `fuzzyfw plugins norm` lists them."
        raise InputError(f"'{self.name}' cannot be the {key}", hint, at=(key,))


def defines(norm: type[Norm], function: str) -> bool:
    """Return whether a class of norm has its own `t_norm`, `s_norm` or `compensating_and`."""
    return getattr(norm, function) is not getattr(Norm, function)
