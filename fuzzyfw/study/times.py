"""The `times` of a study."""

import math
from typing import Annotated

import msgspec

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.validation import validated

MOST_TIMES = 100_000

_Time = Annotated[float, msgspec.Meta(ge=0)]


class Span(msgspec.Struct, forbid_unknown_fields=True, rename={"start": "from"}):
    """Times at even steps, with both ends."""

    to: _Time
    step: Annotated[float, msgspec.Meta(gt=0)]
    start: _Time = 0.0


Times = _Time | list[_Time] | Span


def parse_times(written: object) -> tuple[float, ...]:
    """Return the times in rising order, each once."""
    times = validated([] if written is None else written, Times)
    if isinstance(times, Span):
        times = _times_of_span(times)
    listed = times if isinstance(times, list) else [times]
    if not all(map(math.isfinite, listed)):
        raise InputError("a time must be finite", "Give a long time instead.")
    _check_count(len(listed))
    return tuple(sorted(set(listed)))


def _times_of_span(span: Span) -> list[float]:
    """Return the times of a span, with both its ends."""
    if span.to < span.start:
        raise InputError(f"'to' ({span.to:g}) comes before 'from' ({span.start:g})", "Swap them.")
    steps = (span.to - span.start) / span.step
    _check_count(steps)
    # Rounding makes three steps of 0.1 the 0.3 that a reader would look up.
    inner = (span.start + i * span.step for i in range(math.ceil(steps - 1e-9)))
    return [*(float(f"{time:.14g}") for time in inner), span.to]


def _check_count(count: float) -> None:
    """Raise InputError if there are too many times."""
    if not count <= MOST_TIMES:
        raise InputError(f"this is over the limit of {MOST_TIMES:,} times", "Take longer steps.")
