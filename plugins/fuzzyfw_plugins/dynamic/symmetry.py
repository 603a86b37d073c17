"""Subtrees that can trade places, so that states which differ only in that become one."""

import math
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

import numpy as np

from fuzzyfw_plugins.dynamic.semantics import Codes, Indices
from fuzzyfw_plugins.dynamic.tree import Nodes, TreeNode, parents_of

_UNORDERED = ("and", "or", "at_least", "mutex")


class Symmetries:
    """Each of `blocks` is `[copy, node]`: any two of its rows may be swapped, node for node.

    Nodes with different `labels` are never swapped.
    """

    def __init__(self, nodes: Nodes, labels: Sequence[Hashable]) -> None:
        self._nodes = nodes
        # For each node, its neighbours with the role that it has for them, or they for it.
        self._links: list[list[tuple[int, int]]] = [[] for _ in nodes]
        for parent, node in enumerate(nodes):
            for place, child in enumerate(node.children, 1):
                role = 1 if node.kind in _UNORDERED else place
                self._links[parent].append((role, child))
                self._links[child].append((-role, parent))
        self._colours = self._refined_colours(
            [(x[0], x[2:4], y) for x, y in zip(nodes, labels, strict=True)]
        )
        self._causes = self._cause_masks()
        unordered = (node for node in nodes if node.kind in _UNORDERED)
        self.blocks = _ordered_blocks([block for node in unordered for block in self._blocks(node)])
        self._weights = np.random.default_rng(0).integers(2**62, size=len(nodes))

    @property
    def order(self) -> int:
        """The size of the symmetry group, which is the most states that can become one."""
        return math.prod(math.factorial(len(block)) for block in self.blocks)

    def orbits(self) -> Indices:
        """Return for each node the first of the nodes that it can trade places with."""
        first = np.arange(len(self._nodes))
        for column in (column for block in self.blocks for column in block.T):
            first[np.isin(first, first[column])] = first[column].min()
        return first

    def sort(self, codes: Codes) -> None:
        """Put each state, in place, into the one form that it shares with its mirror images."""
        for block in self.blocks:
            copies = codes[block]
            keys = np.einsum("cns,n->cs", copies, self._weights[: block.shape[1]])
            codes[block] = np.take_along_axis(copies, keys.argsort(axis=0)[:, None], axis=0)

    def _refined_colours(self, marks: Sequence[Hashable]) -> list[int]:
        """Return a colour for each node, shared only where marks and neighbours' colours agree."""
        count = 0
        while True:
            numbers: dict[Hashable, int] = {}
            colours = [numbers.setdefault(mark, len(numbers)) for mark in marks]
            if len(numbers) in (count, len(colours)):
                return colours
            count = len(numbers)
            marks = [
                (colour, *sorted((role, colours[other]) for role, other in links))
                for colour, links in zip(colours, self._links, strict=True)
            ]

    def _cause_masks(self) -> list[int]:
        """Return for each node a bit mask of the nodes under it, and of their triggers."""
        masks: list[int] = []
        parents = parents_of(self._nodes)
        for x, node in enumerate(self._nodes):
            masks.append(1 << x)
            for child in node.children:
                masks[x] |= masks[child]
            for parent in (self._nodes[p] for p in parents[x] if self._nodes[p].kind == "fdep"):
                masks[x] |= 1 << parent.children[0]
        return masks

    def _blocks(self, gate: TreeNode) -> list[Indices]:
        """Return the sets of subtrees under a gate that can trade places, as `[copy, node]`."""
        blocks: list[list[list[int]]] = []
        children = list(dict.fromkeys(gate.children))
        for place, first in enumerate(children):
            own = [rows for rows in blocks if any(first in row for row in rows)]
            paired = {x for rows in own for row in rows if first not in row for x in row}
            found: dict[frozenset[int], list[list[int]]] = {}
            for other in children[place + 1 :]:
                alike = self._colours[other] == self._colours[first] and other not in paired
                if alike and (swap := self._swap(first, other)):
                    rows = found.setdefault(frozenset(swap), [sorted(swap)])
                    if set(swap.values()).isdisjoint(x for row in rows for x in row):
                        rows.append([swap[x] for x in rows[0]])
            blocks += found.values()
        return [np.array(rows) for rows in blocks]

    def _swap(self, first: int, second: int) -> dict[int, int] | None:
        """Return all the pairs that must trade places if these two do, or None if none fit."""
        swap, image, pairs = {first: second}, {first: second, second: first}, [(first, second)]
        for ours, theirs in pairs:
            offered = defaultdict(list)
            for role, y in set(self._links[theirs]) - set(self._links[ours]):
                offered[role, self._colours[y]].append(y)
            for role, x in sorted(set(self._links[ours]) - set(self._links[theirs])):
                partners = sorted(y for y in offered[role, self._colours[x]] if y not in image)
                if x in image or not partners:
                    continue
                y = max(partners, key=lambda y: (self._causes[x] & self._causes[y]).bit_count())
                swap[x], image[x], image[y] = y, y, x
                pairs.append((x, y))
        for x, y in image.items():
            mapped = Counter((role, image.get(other, other)) for role, other in self._links[x])
            if mapped != Counter(self._links[y]):
                return None
        return swap


def _ordered_blocks(blocks: list[Indices]) -> list[Indices]:
    """Return the blocks from the smallest up, with like inner blocks in each copy.

    The copies in a block must be sorted alike within, before they can be compared.
    """
    done: list[Indices] = []
    for block in sorted(blocks, key=lambda x: x.shape[1]):
        rows = [set(row) for row in block.tolist()]
        inner = [x for x in done if rows[0].issuperset(x.ravel().tolist())]
        done = [x for x in done if not any(row.issuperset(x.ravel().tolist()) for row in rows[1:])]
        done += [row[np.searchsorted(block[0], x)] for row in block[1:] for x in inner]
        done.append(block)
    return done
