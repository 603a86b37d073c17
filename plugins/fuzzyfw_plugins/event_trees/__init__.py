"""Event trees and bow-ties: sequences of branches over shared fault trees."""

from fuzzyfw.plugin import Model, hookimpl
from fuzzyfw_plugins.event_trees.model import EventTree


@hookimpl
def fuzzyfw_models() -> list[type[Model]]:
    """Return the models that this plugin offers."""
    return [EventTree]
