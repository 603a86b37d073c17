"""The keys of an event tree."""

from collections.abc import Mapping, Sequence
from typing import Any

from fuzzyfw.plugin import REQUIRED, Context, Model, System, option

WrittenFormula = str | int | float | bool


class EventTree(Model):
    """An event tree, or with an initiating gate a bow-tie. Gives each sequence and consequence.

    Formula: a sequence is frequency × P(the initiator occurs, and the branches go as its path
    says). A consequence is Σ weight × sequence.

    Assumes: basic events are independent. Branches need not be: they may share events with each
    other and with the initiator.
    """

    name = "event-tree"
    sequences: Mapping[str, Any] = option(
        REQUIRED, "Each is a path (yes, no or any for each branch), a list of paths, or a formula."
    )
    branches: Sequence[WrittenFormula] = option((), "The gates or events at which paths fork.")
    gates: Mapping[str, WrittenFormula] = option({}, "Named formulas, as in a fault tree.")
    initiator: WrittenFormula | None = option(None, "The gate or event that starts every sequence.")
    frequency: Any = option(None, "How often the tree is entered. It multiplies every sequence.")
    consequences: Mapping[str, Mapping[str, Any]] = option(
        {}, "For each consequence, the weights of its sequences."
    )
    top: Any = option(None, "A formula that gives `probability`, apart from the tree.")
    constraint: WrittenFormula | None = option(None, "A formula that every outcome must also meet.")
    events: Sequence[str] = option((), "Basic events that may lack a probability.")
    common_cause: Sequence[Mapping[str, Any]] = option(
        (), "Groups of events that may fail together, as in a fault tree."
    )
    average: bool = option(False, "Lead with each output's mean over time, as NAME.average.")
    node_limit: int | None = option(None, "The most nodes of a decision diagram.", ge=1, le=2**31)

    def build(self, context: Context) -> System:
        """Return the system with an output for each sequence and each consequence."""
        from fuzzyfw_plugins.event_trees.reading import read_tree
        from fuzzyfw_plugins.event_trees.system import EventTreeSystem

        tree = read_tree(self, context)
        return EventTreeSystem(tree, context.times, self.node_limit, wants_average=self.average)
