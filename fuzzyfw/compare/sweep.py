"""Sweeps: the study read again with other values for some of its keys, as `--set` gives them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

from fuzzyfw.core.errors import InputError
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import METHOD_KEYS, NUMBER_KEYS
from fuzzyfw.study.settings import KEYS
from fuzzyfw.study.stages import Stages

Reload: TypeAlias = Callable[[Mapping[str, Any]], Analysis]

SWEPT_KEYS = (*(key for key in KEYS if key not in ("format", "methods", "compare")), "spread")


@dataclass(eq=False)
class Variant:
    """The study under one set of swept values, and the work done on it so far."""

    settings: Mapping[str, Any]
    analysis: Analysis
    stages: Stages = field(default_factory=Stages)

    def __reduce__(self) -> tuple[Any, ...]:
        return Variant, (self.settings, self.analysis)


def is_swept(key: str) -> bool:
    """Return whether this is a key of the study itself, and not one of its `methods`."""
    return key.partition(".")[0] not in (*METHOD_KEYS, *NUMBER_KEYS)


def as_one_setting(times: list[Any]) -> list[Any]:
    """Return swept times as a single value to try, since one run gives every time."""
    if len(times) > 1 and not all(isinstance(time, int | float) for time in times):
        raise InputError("times must be swept as plain numbers", "List them all.", at=("times",))
    return [times] if len(times) > 1 else times
