"""What a system's parameter stands for, and so which values it may take."""

import math
from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class Domain:
    """Estimated intervals are clipped to it, and numbers written outside it are refused.

    `counts` is the outcome that a pass/fail record counts here; None takes it as written. With
    `open_below`, `lowest` itself is refused. An `exact` parameter cannot be fuzzy.
    """

    noun: str = "a number"
    lowest: float = -math.inf
    highest: float = math.inf
    counts: Literal["successes", "failures"] | None = None
    open_below: bool = False
    exact: bool = False

    def __and__(self, other: "Domain") -> "Domain":
        """The domain of a parameter that serves in both roles."""
        narrower = min(self, other, key=lambda domain: (domain.highest, -domain.lowest))
        return Domain(
            narrower.noun,
            max(self.lowest, other.lowest),
            min(self.highest, other.highest),
            self.counts or other.counts,
            self.open_below or other.open_below,
            self.exact or other.exact,
        )

    def __str__(self) -> str:
        if math.isfinite(self.highest):
            return f"{self.noun} lies between {self.lowest:g} and {self.highest:g}"
        if self.open_below:
            return f"{self.noun} must be above {self.lowest:g}"
        return f"{self.noun} cannot be " + (f"below {self.lowest:g}" if self.lowest else "negative")
