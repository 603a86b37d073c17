"""An event tree as it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from fuzzyfw.plugin import Component, Domain, Meaning
from fuzzyfw.reliability import Structure

Path: TypeAlias = tuple[bool | None, ...]
"""For each branch, whether it occurs. None stands for `any`."""


class WeightedTerm(NamedTuple):
    """The product of some parameters and the probability of a node of the structure."""

    node: int
    factors: tuple[str, ...]


@dataclass(frozen=True)
class ParsedEventTree:
    """An event tree in which each output is a sum of terms, with nodes as in `structure`."""

    structure: Structure
    sources: Mapping[str, str | Component]
    factors: Mapping[str, Domain]
    outputs: Mapping[str, Sequence[WeightedTerm]]
    sequences: Sequence[str]
    paths: Mapping[str, Sequence[Path]]
    """The paths of each sequence that was written as paths."""
    branches: Sequence[tuple[str, int]]
    initiator: tuple[str, int] | None
    frequency: str | None
    entry: int
    """The node that every sequence needs: the initiator and the constraint."""
    meanings: Mapping[str, Meaning]
    """What each output stands for."""
