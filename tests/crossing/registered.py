"""What is installed, so that a new method joins the crossing test by being registered."""

import os

from fuzzyfw.host.registry import Registry

ROUNDS = int(os.environ.get("FUZZYFW_CROSSING_ROUNDS", "1"))
"""How many times each case is drawn. `make crossings` raises it."""

_REGISTRY = Registry()


def methods_of(kind):
    """Return the installed classes of one kind of method, by name."""
    return {entry.name: entry.method for entry in _REGISTRY.of_kind(kind)}
