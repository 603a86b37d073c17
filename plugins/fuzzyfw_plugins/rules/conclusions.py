"""The rules that conclude one output, grouped by the set that they conclude."""

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

from fuzzyfw.plugin import Array, Clause, RuleBase


@dataclass(frozen=True)
class Group:
    """`clause` has only the hedges that act on the set. `lines` are its rules' in `levels`."""

    clause: Clause
    implication: str
    lines: slice


class Conclusions:
    def __init__(self, base: RuleBase, output: str) -> None:
        on_strength = base.outputs[output].hedges == "strength"
        members: dict[tuple[Clause, str], list[tuple[int, Clause]]] = defaultdict(list)
        for index, rule in enumerate(base.rules):
            implication = rule.operators.get("implication", base.operators["implication"])
            for clause in rule.conclusions:
                if clause.variable == output:
                    concluded = replace(clause, hedges=()) if on_strength else clause
                    members[concluded, implication].append((index, clause))
        self.groups: list[Group] = []
        order: list[int] = []
        self._hedged: dict[Clause, list[int]] = defaultdict(list)
        for key, found in members.items():
            self.groups.append(Group(*key, slice(len(order), len(order) + len(found))))
            for index, clause in found:
                if on_strength and clause.hedges:
                    self._hedged[clause].append(len(order))
                order.append(index)
        self.size = len(order)
        as_written = order == list(range(len(base.rules))) and not self._hedged
        self._order = None if as_written else np.array(order, dtype=np.intp)

    def levels(self, strengths: Array) -> Array:
        """The strength with which each conclusion holds, group after group."""
        if self._order is None:
            return strengths
        levels = strengths.take(self._order, axis=0)
        for clause, lines in self._hedged.items():
            fired = levels[lines] > 0  # `not` must not wake a rule that did not fire
            levels[lines] = np.where(fired, clause.hedged(levels[lines]), 0.0)
        return levels
