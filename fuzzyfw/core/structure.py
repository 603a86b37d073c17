"""A Boolean structure, and what a way of solving one must offer."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.extremes import Extremes

Connective: TypeAlias = Literal["and", "or", "at_least", "not", "xor"]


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

    def trends(self) -> list[set[int]]:
        """For each event, the ways in which it may move the top: {1}, {-1} or both."""
        trends: list[set[int]] = [set() for _ in range(len(self.events) + len(self.gates))]
        trends[-1].add(1)
        for node, gate in reversed(list(enumerate(self.gates, len(self.events)))):
            passed = trends[node]
            if gate.connective == "not":
                passed = {-trend for trend in passed}
            elif gate.connective == "xor":
                passed = {1, -1}
            for argument in gate.arguments:
                trends[argument] |= passed
        return trends[: len(self.events)]

    def negated(self) -> "Structure":
        top = len(self.events) + len(self.gates) - 1
        return Structure(self.events, (*self.gates, Gate("not", (top,))))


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
