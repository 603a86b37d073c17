"""Modules: gates that share nothing below them with the rest of the graph."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from fuzzyfw.core.graphs import reachable
from fuzzyfw.reliability.diagram.graph import GraphNode

RISES, FALLS, BINATE = 1, 2, 3


@dataclass(frozen=True)
class Module:
    """Gates by number, each after its arguments, over `inputs`: events and smaller modules."""

    gates: dict[int, GraphNode]
    inputs: list[int]

    @property
    def top(self) -> int:
        """Return the number of the module's last gate, which is its output."""
        return next(reversed(self.gates))

    @cached_property
    def arguments_by_gate(self) -> dict[int, list[int]]:
        """Return by gate number the list of its arguments' node numbers, without negations."""
        gates = self.gates.items()
        return {number: [literal >> 1 for literal in gate.arguments] for number, gate in gates}

    @property
    def vote(self) -> str | None:
        """Return "and", "or" or "at_least" if the module is one such gate, and else None.

        The gate's inputs must also be distinct.
        """
        kind, arguments, _ = self.gates[self.top]
        alone = len(self.gates) == 1 and len(arguments) == len(self.inputs)
        return kind if alone and kind != "xor" else None

    def monotonicity(self) -> dict[int, int]:
        """Return, for each input, whether the top RISES with it, FALLS, or is BINATE in it."""
        monotonicity = dict.fromkeys([*self.inputs, *self.gates], 0) | {self.top: RISES}
        for number, gate in reversed(self.gates.items()):
            own = BINATE if gate.kind == "xor" else monotonicity[number]
            for literal in gate.arguments:
                monotonicity[literal >> 1] |= opposite(own) if literal & 1 else own
        return {number: monotonicity[number] for number in self.inputs}


def opposite(direction: int) -> int:
    """Return the direction under a negation: RISES and FALLS swap, and BINATE stays."""
    return direction if direction == BINATE else BINATE - direction


def find_modules(nodes: Sequence[GraphNode], root: int) -> Iterator[Module]:
    """Yield the modules under `root`, each after those that it uses."""
    tops = _module_tops(nodes, root)

    def arguments(gate: int) -> list[int]:
        """Return the numbers of the nodes directly under a gate."""
        return [literal >> 1 for literal in nodes[gate].arguments]

    def inner_gates(gate: int) -> list[int]:
        """Return the gates directly under a gate that are not modules of their own."""
        return [x for x in arguments(gate) if nodes[x].arguments and x not in tops]

    for top in sorted(tops):
        gates = reachable([top], inner_gates)
        inputs = {number for gate in gates for number in arguments(gate)} - gates
        yield Module({number: nodes[number] for number in sorted(gates)}, sorted(inputs))


def _module_tops(nodes: Sequence[GraphNode], root: int) -> set[int]:
    """Return the gates that head a module.

    A depth-first walk meets the descendants of such a gate only while it is inside the gate. The
    method is from Dutuit and Rauzy, "A linear-time algorithm to find modules of fault trees".
    """
    first, last, left = ([0] * len(nodes) for _ in range(3))
    waiting, clock = [root], 0
    while waiting:
        number = waiting.pop()
        clock += 1
        if number < 0:
            left[~number] = clock
            continue
        last[number] = clock
        if not first[number]:
            first[number] = clock
            waiting.append(~number)
            waiting += [literal >> 1 for literal in nodes[number].arguments]

    tops = set()
    for number, node in enumerate(nodes):
        if node.arguments and first[number]:
            earliest = min([first[literal >> 1] for literal in node.arguments])
            latest = max([last[literal >> 1] for literal in node.arguments])
            if first[number] < earliest and latest < left[number]:
                tops.add(number)
            first[number], last[number] = min(first[number], earliest), max(last[number], latest)
    return tops
