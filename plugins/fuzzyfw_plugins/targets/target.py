"""One target, as a study writes it."""

import math
from typing import Annotated, Literal

import msgspec

from fuzzyfw.plugin import InputError


class Target(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True, frozen=True):
    """A limit on one output at one time."""

    output: str | None = None
    time: float | str | None = None
    at_most: float | str | None = None
    at_least: float | str | None = None
    sil: Annotated[int, msgspec.Meta(ge=1, le=4)] | None = None
    mode: Literal["low-demand", "high-demand", "continuous"] | None = None
    confidence: float | None = None

    def check(self) -> None:
        """Raise InputError unless the keys state exactly one limit, at a possible confidence."""
        given = [key for key in ("at_most", "at_least", "sil") if getattr(self, key) is not None]
        if not given:
            raise InputError("this target has no limit", "Add 'at_most', 'at_least' or 'sil'.")
        if len(given) > 1:
            cause = f"this target has both '{given[0]}' and '{given[1]}'"
            raise InputError(cause, "Write one target for each limit.", at=(given[1],))
        if not isinstance(self.limit, str) and not math.isfinite(self.limit):
            raise InputError("a limit must be finite", "Correct the number.", at=(given[0],))
        if self.mode and not self.sil:
            raise InputError("'mode' belongs to 'sil'", "Add 'sil', or leave it out.", at=("mode",))
        if (level := self.confidence) is not None and not 0 < level < 1:
            hint = f"Write {level:g}%." if 1 < level < 100 else "Write one such as 90%."
            cause = f"a confidence lies above 0 and below 1, but this is {level:g}"
            raise InputError(cause, hint, at=("confidence",))

    @property
    def is_high_demand(self) -> bool:
        """Return whether a SIL limits the frequency of failure, and not its probability."""
        return self.mode in ("high-demand", "continuous")

    @property
    def output_name(self) -> str | None:
        """Return the name of the output that is limited, or None for the first output."""
        if self.output is None and self.sil:
            return "pfh" if self.is_high_demand else "pfd_avg"
        return self.output

    @property
    def side(self) -> Literal["at_most", "at_least"]:
        """Return whether the limit is an upper or a lower one."""
        return "at_most" if self.at_least is None else "at_least"

    @property
    def limit(self) -> float | str:
        """Return the value that the output must not pass, as text if it has a unit."""
        if self.sil:
            return float(f"1e-{self.sil + 4 if self.is_high_demand else self.sil}")
        written: float | str = getattr(self, self.side)
        return written

    def __str__(self) -> str:
        written = msgspec.to_builtins(self)
        return "{" + ", ".join(f"{key}: {value}" for key, value in written.items()) + "}"
