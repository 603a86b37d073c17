"""What a quantity stands for, and so which values it may take."""

import math
from dataclasses import dataclass
from typing import Any, Literal, TypeAlias

from fuzzyfw.core.errors import InputError

Meaning: TypeAlias = Literal["probability", "reliability", "rate", "time", "factor", "number"]
"""A probability of failure, its complement, a rate, a length of time, a factor of one of these,
or a plain number such as a rating or a temperature."""

_LOOSE: tuple[Meaning, ...] = ("number", "factor")


@dataclass(frozen=True)
class Domain:
    """What a system's parameter stands for, and the values that it may take.

    Estimated intervals are clipped to it, and numbers written outside it are refused.

    Parameters
    ----------
    noun : str
        What messages call it, such as "a rate".
    lowest, highest : float
        Its range.
    counts : {"successes", "failures"}, optional
        The outcome that a pass/fail record counts here. By default it is taken as written.
    open_below : bool
        Whether `lowest` itself is refused.
    exact : bool
        Whether the parameter cannot be fuzzy.
    meaning : {"probability", "reliability", "rate", "time", "factor", "number"}, optional
        The host converts an input of another meaning to this one, or refuses it. A "factor" and a
        "number" take any input as it is; opinions become a probability for the first, and stay a
        score for the second. By default it follows from `counts`. Without that it is a "factor",
        or a "number" if the range has no lower end.
    """

    noun: str = "a number"
    lowest: float = -math.inf
    highest: float = math.inf
    counts: Literal["successes", "failures"] | None = None
    open_below: bool = False
    exact: bool = False
    meaning: Meaning | None = None

    @property
    def _meanings(self) -> frozenset[Meaning]:
        """Return its meanings: one, or several for a parameter that serves in different roles."""
        if self.meaning:
            return frozenset([self.meaning])
        if self.counts:
            return frozenset(["probability" if self.counts == "failures" else "reliability"])
        return frozenset(["number" if self.lowest == -math.inf else "factor"])

    def is_too_low(self, values: Any) -> Any:
        """Return whether each value is below `lowest`, or equal to it where that is refused."""
        return values <= self.lowest if self.open_below else values < self.lowest

    def __and__(self, other: "Domain") -> "Domain":
        """Return the domain of a parameter that serves in both roles."""
        narrower = min(self, other, key=lambda domain: (domain.highest, -domain.lowest))
        fields = (
            narrower.noun,
            max(self.lowest, other.lowest),
            min(self.highest, other.highest),
            self.counts or other.counts,
            self.open_below or other.open_below,
            self.exact or other.exact,
        )
        both = self._meanings | other._meanings
        strict = both.difference(_LOOSE)
        if len(strict) > 1:
            return _SeveralMeanings(*fields, all_meanings=strict)
        return Domain(*fields, next(iter(strict)) if strict else max(both, key=_LOOSE.index))

    def __str__(self) -> str:
        if math.isfinite(self.highest):
            return f"{self.noun} lies between {self.lowest:g} and {self.highest:g}"
        if self.open_below:
            return f"{self.noun} must be above {self.lowest:g}"
        return f"{self.noun} cannot be " + (f"below {self.lowest:g}" if self.lowest else "negative")


@dataclass(frozen=True)
class _SeveralMeanings(Domain):
    """The domain of a parameter that serves in roles of different meanings."""

    all_meanings: frozenset[Meaning] = frozenset()

    @property
    def _meanings(self) -> frozenset[Meaning]:
        """Return all the meanings that the parameter has."""
        return self.all_meanings


def require_inside(domain: Domain, low: float, high: float) -> None:
    """Raise InputError if the range that the user wrote reaches outside the domain."""
    too_low = domain.is_too_low(low)
    if too_low or high > domain.highest:
        percent = domain.highest == 1 and not too_low and 2 <= high <= 100
        hint = f"For a percentage write {high:g}%." if percent else "Correct the number."
        raise InputError(f"{domain}, but this reaches {low if too_low else high:.10g}", hint)
