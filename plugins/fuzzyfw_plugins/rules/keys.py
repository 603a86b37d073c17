"""What a study may write about a variable."""

from typing import Annotated, Any, Literal, TypeAlias

import msgspec

Grid: TypeAlias = Literal["exact", "midpoints", "points", "starts"]
Variant: TypeAlias = Literal[
    "trapezoid-centroid",
    "first-bisector",
    "trapezoid-bisector",
    "meeting-bisector",
    "blended-bisector",
    "smallest-magnitude",
    "largest-magnitude",
    "first-plateau",
]
Weighted: TypeAlias = Literal["average", "sum"]

MOST_RESOLUTION = 1_000_000


class VariableKeys(msgspec.Struct, forbid_unknown_fields=True):
    """The keys that a study may write for one variable of a rule base."""

    terms: dict[str, dict[str, Any]] = {}
    range: tuple[float, float] | None = None
    role: Literal["input", "output"] | None = None
    label: str = ""
    clip: bool = False
    default: float | None = None
    aggregation: Any = None
    defuzzifier: str | dict[str, Any] | None = None
    resolution: Annotated[int, msgspec.Meta(ge=1, le=MOST_RESOLUTION)] | None = None
    grid: Grid | None = None
    hedges: Literal["term", "strength"] | None = None
    weighted: Weighted | None = None
    source: str | None = None
    accumulation: Any = None
    merge: Literal["term", "value"] | None = None
    threshold: Annotated[float, msgspec.Meta(ge=0, lt=1)] | None = None
    variants: list[Variant] | None = None
    meaning: Literal["probability", "reliability", "rate", "time", "number"] | None = None


OUTPUT_KEYS = (
    "default",
    "aggregation",
    "defuzzifier",
    "resolution",
    "grid",
    "hedges",
    "weighted",
    "accumulation",
    "merge",
    "threshold",
    "variants",
    "meaning",
)
