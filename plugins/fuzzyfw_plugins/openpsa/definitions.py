"""What a model's files define, and which definition a name refers to."""

from collections import defaultdict
from dataclasses import dataclass
from typing import TypeAlias

from fuzzyfw.plugin import listing, warn
from fuzzyfw_plugins.openpsa.elements import Element

Scope: TypeAlias = str
"""The containers around a definition, each followed by a dot."""

_EVENTS = ("define-gate", "define-basic-event", "define-house-event")
_SUPPORTED_SETTING = ("set-house-event", "forward")
_DYNAMIC = (
    *("event-tree", "rule", "initiating-event", "initiating-event-group"),
    *("consequence", "consequence-group"),
)


@dataclass(slots=True, eq=False)
class Definition:
    """A named part of a model. `name` is what a study calls it: its full path, if private."""

    kind: str
    name: str
    scope: Scope
    element: Element


class Names:
    """A name space. Events share one; parameters, groups and containers each have their own."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._private_paths: dict[str, str] = {}

    def add(self, kind: str, element: Element, scope: Scope, *, private: bool) -> Definition:
        own = element.name
        definition = Definition(kind, scope + own if private else own, scope, element)
        for table, key in ((self.by_name, definition.name), (self._by_path, scope + own)):
            first = table.setdefault(key, definition)
            if first is not definition:
                hint = f"Remove or rename one; the first is at {first.element.place}."
                raise element.error(f"'{own}' is defined twice", hint)
        if private:
            self._private_paths.setdefault(own, definition.name)
        return definition

    def find(self, name: str, scope: Scope) -> Definition | None:
        """Return the definition with this local path, public name or full path, or None."""
        return self._by_path.get(scope + name) or self.by_name.get(name) or self._by_path.get(name)

    def names_by_path(self) -> dict[str, str]:
        """Return the name of each public definition in a container, by its full path."""
        return {path: x.name for path, x in self._by_path.items() if path != x.name}

    def refuse_private(self, reference: Element) -> None:
        """Raise an error that gives the full path, if the name is private to a container."""
        if path := self._private_paths.get(reference.name):
            cause = f"'{reference.name}' is private to its container"
            raise reference.error(cause, f"Write '{path}'.")


class Definitions:
    def __init__(self, roots: list[Element]) -> None:
        self.events, self.parameters = Names(), Names()
        self.groups: list[tuple[Definition, list[Definition]]] = []
        self.trees: list[Element] = []
        self.substitutions: list[Definition] = []
        self.alignments: list[Element] = []
        self.dynamic: dict[str, list[Element]] = {kind: [] for kind in _DYNAMIC}
        """By kind, the definitions of the format's event tree layer."""
        self._group_names, self._containers = Names(), Names()
        self._left_out: dict[str, list[Element]] = defaultdict(list)
        for root in roots:
            self._collect(root, "", private=False)
        self._warn_of_unsupported()

    def _collect(self, container: Element, scope: Scope, *, private: bool) -> None:
        for element in container.content:
            tag, kind = element.tag, element.tag.removeprefix("define-")
            hidden = element.get("role") == "private" if "role" in element.attributes else private
            if tag in _EVENTS:
                self.events.add(kind, element, scope, private=hidden)
            elif kind == "parameter":
                self.parameters.add(kind, element, scope, private=hidden)
            elif kind in ("fault-tree", "component"):
                if kind == "fault-tree":
                    self.trees.append(element)
                path = self._containers.add(kind, element, scope, private=True).name
                self._collect(element, f"{path}.", private=hidden)
            elif kind == "model-data":
                self._collect(element, scope, private=hidden)
            elif kind == "CCF-group":
                group = self._group_names.add(kind, element, scope, private=hidden)
                listed = element.child("members").content
                members = [self.events.add("basic-event", x, scope, private=hidden) for x in listed]
                self.groups.append((group, members))
            elif kind == "substitution":
                self.substitutions.append(Definition(kind, element.name, scope, element))
            elif kind == "alignment":
                self.alignments.append(element)
            elif kind in _DYNAMIC:
                self.dynamic[kind].append(element)
            else:
                self._left_out[tag].append(element)

    def _warn_of_unsupported(self) -> None:
        """Warn of what is not read, and drop the event trees if they need any of it."""
        for tag, elements in self._left_out.items():
            names = listing(element.get("name", "(no name)") for element in elements)
            warn(f"{elements[0].place}: <{tag}> is not supported, and is left out ({names})")
        holders = (*self.dynamic["event-tree"], *self.dynamic["rule"])
        for element in (x for holder in holders for x in holder.descendants()):
            direction = element.get("direction", "forward")
            if element.tag.startswith("set-") and (element.tag, direction) != _SUPPORTED_SETTING:
                way = f' direction="{direction}"' if direction != "forward" else ""
                cause = f"<{element.tag}{way}> is not supported"
                if not any(event.kind == "gate" for event in self.events.by_name.values()):
                    raise element.error(cause, "Use house events, set before they are collected.")
                warn(f"{element.place}: {cause}, so only the fault trees are read")
                self.dynamic = {kind: [] for kind in _DYNAMIC}
                return
