"""The kind `defuzzifier`, and the checks on what one returns."""

from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.notes import warn
from fuzzyfw.host.method import Method, blaming, fault_of

# A subclass that sets only these, and Python's own double-underscore data, gives the same answers.
_DESCRIPTIVE = {"name", "takes_batches", "equivalent_to", "_options", "_abc_impl"}
_DESCRIPTIVE |= {"__dict__", "__weakref__", "__annotate_func__"}


class Defuzzifier(Method):
    """Gives one value for each fuzzy number or set of a batch.

    Define at least one of `of_cuts`, `of_set` and `of_number`. The others are derived from it.
    A subclass of another defuzzifier also inherits those that its parent defines. It gets a warning
    where one of them answers in place of the one that it has changed.

    Attributes
    ----------
    equivalent_to : str or None
        The standard defuzzifier whose answers it gives, such as "centroid". An inference may then
        use a method of its own in place of `of_set`. By default it is the class's own `name`. A
        subclass inherits it only if it adds no function, option or data.
    """

    kind = "defuzzifier"
    equivalent_to: ClassVar[str | None] = None

    def __init_subclass__(cls, **keywords: Any) -> None:
        """Settle `equivalent_to` for a subclass that does not declare it."""
        super().__init_subclass__(**keywords)
        if "equivalent_to" in vars(cls):
            return
        declarer = next((base for base in cls.__mro__ if vars(base).get("equivalent_to")), None)
        if declarer is None:
            cls.equivalent_to = getattr(cls, "name", None)
        elif any(_adds_behaviour(base) for base in cls.__mro__ if base not in declarer.__mro__):
            cls.equivalent_to = None

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the value of one layer of a fuzzy number."""
        if type(self).of_set is Defuzzifier.of_set:
            return self.of_number(FuzzyNumber(cuts))
        return self.of_set(FuzzySet.of(cuts))

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the value of a fuzzy set, which may have several peaks."""
        return self.of_cuts(fuzzy_set.cuts())

    def of_number(self, number: FuzzyNumber) -> Array:
        """Return the value of a number with all its layers; by default the mean of their values."""
        values = [self._checked_values(partial(self._of_layer, x), x) for x in number.layers]
        return values[0] if len(values) == 1 else (values[0] + values[1]) / 2

    def __call__(self, number: FuzzyNumber | FuzzySet) -> Array:
        """Return the checked value. A crisp number gives itself, and an empty set gives NaN."""
        if isinstance(number, FuzzySet):
            return self._checked_values_of_sets(number)
        if type(self).of_number is Defuzzifier.of_number:
            return self.of_number(number)
        return self._checked_values(partial(self.of_number, number), number.cuts)

    def _of_layer(self, cuts: AlphaCuts) -> Array:
        """Return `of_cuts`, with a warning if it may pass over a subclass's own `of_set`."""
        if type(self).of_number is Defuzzifier.of_number:
            self._warn_if_passed_over("of_cuts", "fuzzy numbers", changed=["of_set"])
        return self.of_cuts(cuts)

    def _warn_if_passed_over(self, used: str, subject: str, changed: list[str]) -> None:
        """Warn if `used` comes from a named method, and a subclass defines one of `changed`."""
        classes = type(self).__mro__
        parent = next(cls for cls in classes if used in vars(cls))
        if "name" not in vars(parent):  # a base class, which is there to be completed
            return
        subclasses = classes[: classes.index(parent)]
        if own := [name for name in changed if any(name in vars(cls) for cls in subclasses)]:
            warn(
                f"the defuzzifier '{self.name}' changes `{own[0]}`, but {subject} go to the "
                f"`{used}` that it inherits from {parent.__name__}. Define `{used}` too"
            )

    def _checked_values_of_sets(self, sets: FuzzySet) -> Array:
        """Return `of_set` for each set, or NaN if it is empty. A bad answer raises PluginError."""
        filled = sets.grades.max(axis=-1) > 0
        values = np.full(filled.shape, np.nan)
        if not filled.any():
            return values
        self._warn_if_passed_over("of_set", "fuzzy sets", changed=["of_cuts", "of_number"])
        if not filled.all():
            x = sets.x if sets.x.ndim == 1 else sets.x[filled]
            sets = FuzzySet(x, sets.grades[filled], sets.discrete)
        with blaming(self), np.errstate(all="ignore"):
            answer = self.of_set(sets)
            found = floats(answer).ravel()
        if found.size != np.count_nonzero(filled) or np.isnan(found).any():
            raise fault_of(self, f"returned {answer!r:.60}, not one value for each fuzzy set")
        values[filled] = found
        return values

    def _checked_values(self, find: Callable[[], Array], cuts: AlphaCuts) -> Array:
        """Return `find()` for each number, or its one value if it is crisp.

        An answer of the wrong size, or NaN for an ordinary number, raises PluginError.
        """
        lower, upper = cuts.support
        settled = (lower == upper) | np.isnan(lower)
        if settled.all():
            return lower
        with blaming(self), np.errstate(all="ignore"):
            answer = find()
            values = floats(answer)
        if answer is None or values.size != lower.size:
            raise fault_of(self, f"returned {answer!r:.60}, not one value for each fuzzy number")
        values = np.where(settled, lower, values.reshape(lower.shape))
        lost = np.isnan(values) & ~settled
        if not lost.any():
            return values
        lost &= ~np.isnan(cuts.at([cuts.height])[0][..., 0])  # without a core there is no answer
        if np.any(lost & np.isfinite(lower) & np.isfinite(upper)):
            raise fault_of(self, "returned NaN for an ordinary fuzzy number")
        return np.where(lost, np.where(np.isinf(upper), upper, lower), values)  # such as 0 × ∞


def _adds_behaviour(cls: type) -> bool:
    """Return whether the class itself defines anything that could change an answer."""
    return any(
        key not in _DESCRIPTIVE and (not key.startswith("__") or callable(member))
        for key, member in vars(cls).items()
    )
