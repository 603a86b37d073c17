"""Putting a structure together, with events and gates in any order."""

from collections.abc import Mapping

from fuzzyfw.reliability.structure import Gate, Structure, structure_under


class StructureBuilder:
    """Gives each event and gate a number, by which later gates refer to it."""

    def __init__(self) -> None:
        """Start with no events and no gates."""
        self._nodes: list[str | Gate] = []

    def event(self, name: str) -> int:
        """Add an event, and return its number."""
        self._nodes.append(name)
        return len(self._nodes) - 1

    def gate(self, gate: Gate) -> int:
        """Add a gate, and return its number."""
        self._nodes.append(gate)
        return len(self._nodes) - 1

    def build(self, top: int | Mapping[str, int]) -> Structure:
        """Return the structure of one top, or of several by name, less any unused nodes."""
        return structure_under(self._nodes, top)
