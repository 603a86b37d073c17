"""Decision diagrams in plain Python: for a small module, quicker than starting oxidd."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from fuzzyfw.reliability.diagram.layers import Diagram, Layer, as_rows

MOST_LEVELS = 150
"""`ite` recurses once a level."""


class NodeTable:
    """Each distinct node once, after those that it leads to. Nodes 0 and 1 are the ends."""

    def __init__(self, levels: int) -> None:
        """Start with only the two ends, which lie below all the levels."""
        self.nodes = [(levels, 0, 0), (levels, 1, 1)]
        self._numbers: dict[tuple[int, int, int], int] = {}

    def node(self, level: int, high: int, low: int) -> int:
        """Return the number of the node with this level and these branches, added if new."""
        node = level, high, low
        number = self._numbers.setdefault(node, len(self.nodes))
        if number == len(self.nodes):
            self.nodes.append(node)
        return number

    def export(self, root: int, order: Sequence[int]) -> Diagram:
        """Return the nodes under `root` as a `Diagram`. `order` has each level's input."""
        nodes, used = self.nodes, {root}
        for number in range(root, 1, -1):
            if number in used:
                used.update(nodes[number][1:])
        places, layers = {0: 0, 1: 1}, []
        bottom_up = sorted(used - {0, 1}, key=nodes.__getitem__, reverse=True)
        for level, numbers in groupby(bottom_up, key=lambda number: nodes[number][0]):
            start, edges = len(places), []
            for number in numbers:
                places[number] = len(places)
                edges.append((places[nodes[number][1]], places[nodes[number][2]]))
            high, low = np.array(edges).T
            layers.append(
                Layer(2 * order[level], slice(start, len(places)), as_rows(high), as_rows(low))
            )
        return Diagram(layers, places[root])


class SmallManager(NodeTable):
    """The part of oxidd's manager that a build needs. Like it, it raises MemoryError when full."""

    def __init__(self, levels: int, most_steps: int) -> None:
        """Start an empty manager that allows so many steps of `ite`."""
        super().__init__(levels)
        self._most_steps = most_steps
        self._results: dict[tuple[int, int, int], int] = {}

    def false(self) -> "SmallFunction":
        """Return the constant false."""
        return SmallFunction(self, 0)

    def true(self) -> "SmallFunction":
        """Return the constant true."""
        return SmallFunction(self, 1)

    def var(self, level: int) -> "SmallFunction":
        """Return the function that is true where the variable of this level is."""
        return SmallFunction(self, self.node(level, 1, 0))

    def ite(self, test: int, then: int, otherwise: int) -> int:
        """Return the node of "if `test` then `then` else `otherwise`"."""
        if test < 2 or then == otherwise:
            return then if test else otherwise
        if then == 1 and otherwise == 0:
            return test
        key = test, then, otherwise
        if key not in self._results:
            if len(self._results) > self._most_steps:
                raise MemoryError
            nodes = self.nodes
            (a, a1, a0), (b, b1, b0), (c, c1, c0) = nodes[test], nodes[then], nodes[otherwise]
            level = min(a, b, c)
            if a != level:
                a1 = a0 = test
            if b != level:
                b1 = b0 = then
            if c != level:
                c1 = c0 = otherwise
            high, low = self.ite(a1, b1, c1), self.ite(a0, b0, c0)
            self._results[key] = low if high == low else self.node(level, high, low)
        return self._results[key]


class SmallFunction(NamedTuple):
    """A Boolean function in a `SmallManager`, with the operators of an oxidd function."""

    manager: SmallManager
    node: int

    def ite(self, then: "SmallFunction", otherwise: "SmallFunction") -> "SmallFunction":
        """Return the function that is `then` where this one is true, and else `otherwise`."""
        return SmallFunction(self.manager, self.manager.ite(self.node, then.node, otherwise.node))

    def __and__(self, other: "SmallFunction") -> "SmallFunction":
        """Return the AND of the two functions."""
        return self.ite(other, self.manager.false())

    def __or__(self, other: "SmallFunction") -> "SmallFunction":
        """Return the OR of the two functions."""
        return self.ite(self.manager.true(), other)

    def __xor__(self, other: "SmallFunction") -> "SmallFunction":
        """Return the exclusive OR of the two functions."""
        return self.ite(~other, other)

    def __invert__(self) -> "SmallFunction":
        """Return the negation of this function."""
        return self.ite(self.manager.false(), self.manager.true())

    def node_level(self) -> int:
        """Return the level of the variable that this function tests first."""
        return self.manager.nodes[self.node][0]
