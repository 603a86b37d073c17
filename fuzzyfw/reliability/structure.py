"""A Boolean structure: independent events under gates."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fuzzyfw.core.arrays import Array


class Gate(NamedTuple):
    """A connective over earlier nodes.

    Attributes
    ----------
    connective : str
        `and`, `or`, `not`, `at_least`, or `xor`, which is true for an odd number of true
        arguments. An `and` of nothing is true, and an `or` of nothing is false. Any other word
        can be drawn but not solved.
    arguments : tuple of int
        The numbers of its inputs in the `Structure`.
    k : int
        How many true arguments `at_least` needs.
    name : str
        Empty for a gate that is nested in a formula.
    """

    connective: str
    arguments: tuple[int, ...]
    k: int = 0
    name: str = ""

    def failures_needed(self, top_fails: bool) -> int | None:
        """Return how many arguments must fail for the gate to fail, or None if no count decides.

        `top_fails` is true in a fault tree. Otherwise a node fails by being false.
        """
        count = len(self.arguments)
        needed = {"or": 1, "and": count, "at_least": self.k}.get(self.connective)
        return needed if top_fails or needed is None else count - needed + 1


@dataclass(frozen=True, eq=False)
class Structure:
    """Independent events under gates. The nodes are numbered: the events first, then the gates.

    Attributes
    ----------
    events : tuple of str
        The events' names.
    gates : tuple of Gate
        Each comes after all its arguments.
    tops : mapping of str to int
        The node of each top, if there are several. Otherwise the last node is the top.
    """

    events: tuple[str, ...]
    gates: tuple[Gate, ...]
    tops: Mapping[str, int] = field(default_factory=dict)

    @property
    def top_nodes(self) -> list[int]:
        """Return the numbers of the tops, whether there is one or several."""
        return list(self.tops.values()) or [len(self.events) + len(self.gates) - 1]

    def under(self, top: int | Mapping[str, int]) -> "Structure":
        """Return the part that one node, or several named ones, depend on, with those as tops."""
        return structure_under([*self.events, *self.gates], top)

    def negated(self) -> "Structure":
        """Return the structure whose tops are true where these are false."""
        gates = [Gate("not", (top,)) for top in self.top_nodes]
        tops = {name: node for node, name in enumerate(self.tops, self._size)}
        return Structure(self.events, (*self.gates, *gates), tops)

    def monotonicity(self) -> list[set[int]]:
        """Return for each event {1} if the tops rise with it, {-1} if they fall, or both."""
        signs: list[set[int]] = [set() for _ in range(self._size)]
        for top in self.top_nodes:
            signs[top].add(1)
        for node, gate in reversed(list(enumerate(self.gates, len(self.events)))):
            passed = signs[node]
            if gate.connective == "not":
                passed = {-sign for sign in passed}
            elif gate.connective not in ("and", "or", "at_least"):
                passed = {1, -1}
            for argument in gate.arguments:
                signs[argument] |= passed
        return signs[: len(self.events)]

    trends = monotonicity  # its earlier name

    @property
    def is_coherent(self) -> bool:
        """Return whether no event can make a top false by becoming true."""
        return all(-1 not in signs for signs in self.monotonicity())

    def repeated_events(self) -> list[str]:
        """Return the names of the events from which more than one path leads to a top."""
        paths = [0] * self._size
        for top in self.top_nodes:
            paths[top] += 1
        for node, gate in reversed(list(enumerate(self.gates, len(self.events)))):
            for argument in gate.arguments:
                paths[argument] = min(paths[argument] + paths[node], 2)
        return [event for event, count in zip(self.events, paths, strict=False) if count > 1]

    @property
    def _size(self) -> int:
        """Return the number of nodes: events and gates together."""
        return len(self.events) + len(self.gates)


class Probabilities(NamedTuple):
    """The probabilities of events, one row an event.

    Attributes
    ----------
    true, false : ndarray
        That the event is true, and that it is false. Both are kept because 1 − (almost 1) loses
        its digits.
    """

    true: Array
    false: Array


def structure_under(nodes: list[str | Gate], top: int | Mapping[str, int]) -> Structure:
    """Return the structure of the top or tops, without the nodes that they do not depend on.

    In `nodes`, each gate must come after its arguments.
    """
    tops = {} if isinstance(top, int) else top
    needed = {top} if isinstance(top, int) else set(top.values())
    for index in range(max(needed), -1, -1):
        if index in needed and isinstance(node := nodes[index], Gate):
            needed.update(node.arguments)
    kept = [(index, nodes[index]) for index in sorted(needed)]
    events = {index: node for index, node in kept if isinstance(node, str)}
    gates = {index: node for index, node in kept if isinstance(node, Gate)}
    number = {index: new for new, index in enumerate([*events, *gates])}.__getitem__
    moved = [Gate(word, tuple(map(number, own)), k, name) for word, own, k, name in gates.values()]
    return Structure(tuple(events.values()), tuple(moved), {x: number(n) for x, n in tops.items()})
