"""A weighted sum of probabilities, written as the probability of one gate.

Each weight w becomes an event of the tiny probability w × SCALE. The gate "the first of these
events that occurs picks its term" then has the probability SCALE × Σ w × P(term), since two such
events never occur together within round-off. So a consequence gets its exact cuts and its
importance from the same diagrams as any fault tree.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from operator import and_

from fuzzyfw.reliability import Gate, Structure, StructureBuilder
from fuzzyfw_plugins.event_trees.tree import WeightedTerm

SCALE = 2.0**-200  # a power of two, so that scaling loses nothing
LARGEST_WEIGHT = 1e40


class WeightedStructure:
    """A structure with a top for each sum of terms.

    `weights` holds the factors of each added event, and `scales` what each top was multiplied by.
    The events in `constants` are replaced by their values.
    """

    def __init__(
        self,
        structure: Structure,
        sums: Mapping[str, Sequence[WeightedTerm]],
        constants: Mapping[str, bool] | None = None,
    ) -> None:
        """Copy the structure, and add a top for each sum."""
        self._builder = builder = StructureBuilder()
        for event in structure.events:
            if constants and event in constants:
                builder.gate(Gate("and" if constants[event] else "or", ()))
            else:
                builder.event(event)
        for gate in structure.gates:
            builder.gate(gate)
        self.weights: dict[str, tuple[str, ...]] = {}
        self.scales: dict[str, float] = {}
        self.structure = builder.build({name: self._sum(name, x) for name, x in sums.items()})

    def _sum(self, name: str, terms: Sequence[WeightedTerm]) -> int:
        """Add the gates of one weighted sum, note its scale, and return its node."""
        common = reduce(and_, (Counter(term.factors) for term in terms))
        node, self.scales[name] = terms[0].node, 1.0
        if len(terms) > 1:
            node, self.scales[name] = self._gate("or"), SCALE
            for term in reversed(terms):
                picked = self._weight(Counter(term.factors) - common)
                others = self._gate("and", self._gate("not", picked), node)
                node = self._gate("or", self._gate("and", picked, term.node), others)
        if common:
            node = self._gate("and", self._weight(common), node)
            self.scales[name] *= SCALE
        return node

    def _weight(self, factors: Counter[str]) -> int:
        """Add an event that stands for the product of these factors, and return its node."""
        name = f"\0weight {len(self.weights)}"  # no input has such a name
        self.weights[name] = tuple(factors.elements())
        return self._builder.event(name)

    def _gate(self, connective: str, *arguments: int) -> int:
        """Add a gate, and return its node."""
        return self._builder.gate(Gate(connective, arguments))
