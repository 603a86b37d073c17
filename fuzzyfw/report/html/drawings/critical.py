"""The critical paths of a structure: the likeliest way from a top down to each critical event."""

import math
from collections.abc import Sequence

from fuzzyfw.core.results import Importance
from fuzzyfw.reliability import Structure

_MOST_EVENTS = 5
_LEAST_SHARE = 0.1  # of the greatest criticality


def critical_events(events: Sequence[Importance]) -> list[Importance]:
    """Return the few most critical events, the foremost first."""
    known = sorted((x for x in events if x.criticality > 0), key=lambda x: -x.criticality)
    return [x for x in known[:_MOST_EVENTS] if x.criticality >= _LEAST_SHARE * known[0].criticality]


def critical_paths(
    structure: Structure, events: Sequence[Importance], *, top_fails: bool
) -> frozenset[tuple[int, int]]:
    """Return the pairs of a gate's node and its argument's that lead to the critical events.

    Gates get rough probabilities, as if their arguments were independent. That only chooses among
    several paths to one event, and is never shown.
    """
    failures = {event.name: event.probability for event in events}
    rough = [failures.get(name, 0.0) for name in structure.events]
    for gate in structure.gates:
        needed = gate.failures_needed(top_fails)
        largest = sorted((rough[node] for node in gate.arguments), reverse=True)
        rough.append(
            min(1.0, sum(largest))
            if needed == 1 or gate.connective == "xor"
            else math.prod(largest[:needed])
        )
    likeliest = dict.fromkeys(structure.top_nodes, (1.0, -1))
    for node, gate in reversed(list(enumerate(structure.gates, len(structure.events)))):
        needs_all = gate.connective != "xor" and gate.failures_needed(top_fails) in (
            None,
            len(gate.arguments),
        )
        total = sum(rough[argument] for argument in gate.arguments) or 1.0
        for argument in gate.arguments if node in likeliest else ():
            share = likeliest[node][0] * (1.0 if needs_all else rough[argument] / total)
            likeliest[argument] = max(likeliest.get(argument, (-1.0, -1)), (share, node))
    pairs = set()
    names = {event.name for event in critical_events(events)}
    for node in (node for node, name in enumerate(structure.events) if name in names):
        while (parent := likeliest.get(node, (0.0, -1))[1]) >= 0:
            pairs.add((parent, node))
            node = parent
    return frozenset(pairs)
