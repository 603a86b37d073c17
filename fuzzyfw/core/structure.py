"""A Boolean structure, and what a way of solving one must offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import NotApplicable

Connective: TypeAlias = Literal["and", "or", "at_least", "not", "xor"]
Bounds: TypeAlias = Literal["exact", "outer", "searched", "approximate"]


class Gate(NamedTuple):
    """A connective over earlier nodes.

    An `and` of nothing is true and an `or` of nothing false. `xor` is true for an odd number of
    true arguments, and `at_least` for `k` or more. A gate nested in a formula has no name.
    """

    connective: Connective
    arguments: tuple[int, ...]
    k: int = 0
    name: str = ""


@dataclass(frozen=True, eq=False)
class Structure:
    """Independent events under gates.

    Nodes are numbered: the events first, then the gates, each after all its arguments. The last
    node is the top, and every node lies under it.
    """

    events: tuple[str, ...]
    gates: tuple[Gate, ...]


class Extremes(NamedTuple):
    """The least and the greatest value over a box of inputs, and how they were found.

    With `outer` bounds, `reached` may hold the widest values found at real points of the box.
    """

    lower: Array
    upper: Array
    bounds: Bounds = "exact"
    reached: tuple[Array, Array] | None = None


class Chances(NamedTuple):
    """That each event is true and that it is false, with one row an event.

    Both are given because 1 − (almost 1) loses its digits.
    """

    true: Array
    false: Array


class Conditionals(NamedTuple):
    """The top probability, and a row for each event of: that probability when the event is
    sure, when it is impossible, and their difference."""

    top: Array
    sure: Array
    impossible: Array
    difference: Array


class CutSets(NamedTuple):
    """How many minimal cut sets there are, and the most probable: events, and probability."""

    total: int
    top: Sequence[tuple[tuple[int, ...], float]]


class Solver(ABC):
    """Turns the chances of a structure's events into the probability of its top.

    Arrays have one row an event and one column a case; answers have one value a case.
    """

    @abstractmethod
    def probability(self, chances: Chances) -> Array: ...

    @abstractmethod
    def extremes(self, lowest: Chances, highest: Chances) -> Extremes:
        """The range of the probability while each event lies between its two chances."""

    def conditionals(self, chances: Chances) -> Conditionals:
        raise NotApplicable("this evaluator gives no importance", "Use the evaluator 'exact'.")

    def cut_sets(self, chances: Chances, most: int, *, top_fails: bool) -> CutSets:
        """For one case. Unless `top_fails`, a cut set's events being false make the top false."""
        raise NotApplicable("this evaluator gives no cut sets", "Use the evaluator 'exact'.")
