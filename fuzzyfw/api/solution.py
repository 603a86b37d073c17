"""The answer of `Study.solve`."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, Literal

from fuzzyfw.api.result import Result


@dataclass(frozen=True)
class Solution:
    """The value of a key at which a study's targets are just met.

    Attributes
    ----------
    key : str
    value : float, int or None
        A value that meets the targets, beside one that does not. None means that none was found.
    outcome : {"found", "none", "all", "not-monotone"}
        With "none" no value that was tried meets the targets, and with "all" every one does.
    side : {"at_most", "at_least"} or None
        Whether the targets are met below `value` or above it.
    present : float or None
        The key's value in the study.
    searched : pair of float
        The least and the greatest value that was tried.
    runs : int
        How many times the search ran the study.
    sentence : str
        All this in words.
    """

    key: str
    value: float | None
    outcome: Literal["found", "none", "all", "not-monotone"]
    side: Literal["at_most", "at_least"] | None
    present: float | None
    searched: tuple[float, float]
    runs: int
    sentence: str
    _run: Callable[[], Result] = field(repr=False, compare=False)

    @cached_property
    def result(self) -> Result:
        """Return the study's result at `value`, or as it is written if there is no value."""
        return self._run()

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON of `result` as Python data, with the attributes under `solution`."""
        own = {x.name: getattr(self, x.name) for x in fields(self) if x.repr}
        return self.result.to_dict() | {"solution": own | {"searched": list(self.searched)}}

    def __str__(self) -> str:
        return self.sentence
