"""What the report needs to draw a Boolean model."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.drawing import Illustration
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.structure import Structure


@dataclass(frozen=True)
class TreeDrawing(Illustration):
    """A structure for the report to draw. Return it from `System.drawings`.

    Attributes
    ----------
    structure : Structure
        Each of its tops is drawn.
    sources : sequence of str or Component
        For each event, the parameter whose best estimate stands beside it, or its lifetime.
    style : {"fault tree", "blocks"}
    """

    structure: Structure
    sources: Sequence[str | Component]
    style: Literal["fault tree", "blocks"] = "fault tree"


@dataclass(frozen=True)
class EventTreeDrawing(Illustration):
    """An event tree for the report to draw, with each sequence's output beside it.

    Attributes
    ----------
    initiator : str
    branches : sequence of str
    paths : sequence of (str, tuple)
        The name of a sequence, and for each branch True, False, or None where it does not fork.
    causes : Structure, optional
        The initiator's fault tree. With a gate on top, a bow-tie is drawn too.
    """

    initiator: str
    branches: Sequence[str]
    paths: Sequence[tuple[str, tuple[bool | None, ...]]]
    causes: Structure | None = None


@dataclass(frozen=True)
class SafetyDrawing(Illustration):
    """What the report shows of a safety function beside its outputs.

    Attributes
    ----------
    votes : mapping of str to (int, int)
        For each subsystem, how many channels must work and how many it has.
    time_unit : str
    curves : callable
        Given each parameter's value, it returns times over the mission, the probability that the
        function is failed at each, and the same for each subsystem by name.
    """

    votes: Mapping[str, tuple[int, int]]
    time_unit: str
    curves: Callable[[Mapping[str, float]], tuple[Array, Array, Mapping[str, Array]]]
