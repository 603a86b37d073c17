"""The rules that conclude one output, and the strengths with which they do."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fuzzyfw.plugin import Array
from fuzzyfw.rules import Clause, RuleBase, Variable


class Conclusions:
    """Some conclusions on one output, each with the number of its rule."""

    def __init__(self, members: Sequence[tuple[int, Clause]], output: Variable) -> None:
        self._threshold = output.threshold
        self.size = len(members)
        self._rules = np.array([rule for rule, _ in members], dtype=np.intp)
        self._hedged: dict[Clause, list[int]] = defaultdict(list)
        for line, (_, clause) in enumerate(members):
            if output.hedges == "strength" and clause.hedges:
                self._hedged[clause].append(line)
        self._as_written = not self._hedged and np.array_equal(self._rules, range(self.size))

    def levels(self, strengths: Array) -> Array:
        """Return the strength of each conclusion, after the output's threshold and any hedges."""
        if self._threshold:
            strengths = strengths * (strengths >= self._threshold)
        if self._as_written:
            return strengths[: self.size]
        levels = strengths.take(self._rules, axis=0)
        for clause, lines in self._hedged.items():
            fired = levels[lines] > 0  # `not` applies only to rules that fire
            levels[lines] = np.where(fired, clause.hedged(levels[lines]), 0.0)
        return levels


def conclusions_on(base: RuleBase, output: str) -> list[tuple[int, Clause]]:
    """Return the rule's index and the clause for every conclusion on this output."""
    return [
        (index, clause)
        for index, rule in enumerate(base.rules)
        for clause in rule.conclusions
        if clause.variable == output
    ]


def conclusions_by_set(base: RuleBase, output: str) -> dict[tuple[Clause, str], Conclusions]:
    """Return the conclusions on an output, grouped by their hedged set and their implication."""
    on_strength = base.outputs[output].hedges == "strength"
    groups = defaultdict(list)
    for index, clause in conclusions_on(base, output):
        implication = base.rules[index].operators.get("implication", base.operators["implication"])
        concluded = replace(clause, hedges=()) if on_strength else clause
        groups[concluded, implication].append((index, clause))
    return {key: Conclusions(members, base.outputs[output]) for key, members in groups.items()}
