"""Finding the spare gates that act on the top event although they are not under it."""

from collections.abc import Collection, Sequence

from fuzzyfw.plugin import reachable
from fuzzyfw.reliability import Structure


def acting_from_outside(structure: Structure, tops: Sequence[int]) -> list[int]:
    """Return the spare gates that are under none of `tops`, but can change when the first fails.

    `tops` are the top event and then the constraints. A spare gate acts from outside if it can
    claim a unit that another gate needs, or if it keeps dormant something that matters, such as a
    trigger. What lies under such a gate then matters too, so the search is repeated.
    """
    gates = dict(enumerate(structure.gates, len(structure.events)))
    spares = {node: x.arguments for node, x in gates.items() if x.connective == "spare"}

    def inputs(node: int) -> Sequence[int]:
        return gates[node].arguments if node in gates else ()

    def parts_of(units: Collection[int]) -> set[int]:
        return reachable(units, lambda node: () if node in spares else inputs(node))

    active = reachable(tops[:1], lambda node: spares[node][:1] if node in spares else inputs(node))
    found: list[int] = []
    while True:
        kept = reachable([*tops, *found], inputs)
        claimable = [unit for gate in kept & spares.keys() for unit in spares[gate][1:]]
        sensitive = (kept - active) | parts_of(claimable)
        more = [x for x in spares if x not in kept and parts_of(spares[x]) & sensitive]
        if not more:
            return found
        found += more
