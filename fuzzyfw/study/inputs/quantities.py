"""The forms in which a quantity may be known, before any method has touched it."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import KeyPath
from fuzzyfw.core.evidence import Evidence
from fuzzyfw.core.extremes import Bounds
from fuzzyfw.core.fits import Fit
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Notes
from fuzzyfw.core.results import Run
from fuzzyfw.host import lifetimes
from fuzzyfw.study.inputs.deviates import Deviate


@dataclass(frozen=True, eq=False)
class Form:
    """An input as written. `at` is where it stands, and `own` holds its own choice of methods."""

    at: KeyPath
    own: Mapping[str, Any] = field(default_factory=dict, kw_only=True)
    meaning: Meaning | None = field(default=None, kw_only=True)
    """What a number stands for, where the study says so."""


@dataclass(frozen=True, eq=False)
class Exact(Form):
    """A number that is known exactly."""

    value: float

    @property
    def numbers(self) -> tuple[float, ...]:
        """Return a key that is equal for inputs with the same value."""
        return (self.value,)


@dataclass(frozen=True, eq=False)
class Interval(Form):
    """A best estimate in an interval, which a shape will make fuzzy."""

    lower: float
    best: float
    upper: float
    bounds: Bounds = "exact"
    distribution: Deviate | None = None
    draw: str | None = None
    """Inputs that give the same name here are sampled at the same quantile."""

    @property
    def numbers(self) -> tuple[Hashable, ...]:
        """Return a key that is equal for inputs with the same interval and distribution."""
        return self.lower, self.best, self.upper, self.bounds, self.distribution, self.draw


@dataclass(frozen=True, eq=False)
class Measured(Form):
    """Evidence, as it was written."""

    evidence: Evidence
    notes: Notes = field(default_factory=Notes)
    """What its form said while reading it, which is repeated under the input's name."""

    @property
    def counts(self) -> str | None:
        """Return the outcome that the evidence counts, if it is about a probability."""
        outcomes = {"probability": "failures", "reliability": "successes"}
        return outcomes.get(self.evidence.meaning or "")


@dataclass(frozen=True, eq=False)
class Written(Form):
    """A fuzzy number that is written out, with its best estimate."""

    number: FuzzyNumber
    best: float


@dataclass(frozen=True, eq=False)
class Pooled(Form):
    """Several estimates or, where `words` are given, opinions that stand for those words."""

    members: Sequence["Quantity"]
    weights: Sequence["Quantity"] | None
    words: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class FitPart(Form):
    """One of the two parameters by which a system sees a fit. `host/fitted.py` describes them."""

    fit: Fit
    is_draw: bool


@dataclass(frozen=True, eq=False)
class Chained(Form):
    """An output of another study."""

    study: str
    output: str | None
    time: float | None
    run: Run | None = None
    """A result that was given from Python. `study` then only describes it."""
    time_has_unit: bool = False


@dataclass(frozen=True, eq=False)
class Named(Form):
    """Another input or, if there is none of that name, words for the model to read."""

    name: str


@dataclass(frozen=True, eq=False)
class Lifetime(Form):
    """A lifetime distribution, with a quantity for each of its parameters."""

    distribution: lifetimes.Lifetime
    parameters: Mapping[str, "Quantity"]


Quantity: TypeAlias = Exact | Interval | Measured | Written | Pooled | Chained | Named | FitPart
