"""What a model's event trees define: where each name leads, and where the walks start."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fuzzyfw.plugin import cycle_error, find_cycle, listing, post_order, unknown, warn
from fuzzyfw_plugins.openpsa.definitions import Names
from fuzzyfw_plugins.openpsa.elements import Element

_GROUPS = ("initiating-event-group", "consequence-group")


class Initiator(NamedTuple):
    """Where a walk starts. `element` defines the initiating event, or else is the tree."""

    element: Element
    tree: Element


class EventTrees:
    """`targets` maps each reference to the definition that it names. Circles are refused."""

    def __init__(self, defined: Mapping[str, Sequence[Element]]) -> None:
        self._defined = defined
        self.trees = defined["event-tree"]
        self.sequences = [x for tree in self.trees for x in tree.all("define-sequence")]
        self._global = {kind: _by_name(elements) for kind, elements in defined.items()}
        self.targets: dict[Element, Element] = {}
        needs = {x: self._resolve(x, {}) for kind in ("rule", *_GROUPS) for x in defined[kind]}
        for tree in self.trees:
            local = {kind: _by_name(tree.all(f"define-{kind}")) for kind in ("sequence", "branch")}
            needs[tree] = self._resolve(tree.child("initial-state"), local)
            needs |= {x: self._resolve(x, local) for own in local.values() for x in own.values()}
        if circle := find_cycle(needs, lambda element: needs.get(element, ())):
            raise cycle_error("definitions", (x.name for x in circle), place=circle[0].place)

    def _resolve(
        self, holder: Element, local: Mapping[str, Mapping[str, Element]]
    ) -> list[Element]:
        """Record what each reference inside `holder` names, and return those definitions."""
        found = []
        for element in holder.descendants():
            if (kind := element.tag) in ("sequence", "branch", *self._global):
                known = local.get(kind) or self._global.get(kind, {})
                if kind == "sequence" and element.name not in known:  # SCRAM shares them
                    known = {x.name: x for x in reversed(self.sequences)}
                self.targets[element] = _named(kind, element.name, known, element)
                found.append(self.targets[element])
        return found

    def initiators(self) -> list[Initiator]:
        """Return each initiating event with its tree, or else the trees that none links to."""
        trees: dict[Element, Element] = {}
        for holder in (*self._defined["initiating-event"], *self._defined[_GROUPS[0]]):
            if name := holder.get("event-tree"):
                tree = _named("event tree", name, self._global["event-tree"], holder)
                for member in self.members(holder):
                    if trees.setdefault(member, tree) is not tree:
                        raise holder.error(f"'{member.name}' starts two event trees", "Keep one.")
        linked = set(self.targets.values())
        unused = [tree for tree in self.trees if tree not in linked and tree not in trees.values()]
        if idle := [x for x in self._defined["initiating-event"] if x not in trees]:
            names = listing(x.name for x in idle)
            warn(f"{idle[0].place}: these initiating events name no event tree: {names}")
        if not trees:
            return [Initiator(tree, tree) for tree in unused]
        if unused:
            names = listing(tree.name for tree in unused)
            warn(f"{unused[0].place}: no initiating event leads to these event trees: {names}")
        return [Initiator(*pair) for pair in trees.items()]

    def members(self, holder: Element) -> list[Element]:
        """Return the members of a group and of its inner groups, or else the element alone."""

        def inner(element: Element) -> list[Element]:
            is_group = element.tag.endswith("-group")
            return [self.targets[x] for x in element.content] if is_group else []

        return [x for x in post_order([holder], inner) if not x.tag.endswith("-group")]


def _by_name(elements: Sequence[Element]) -> dict[str, Element]:
    names = Names()
    return {x.name: names.add("", x, "", private=False).element for x in elements}


def _named(kind: str, name: str, known: Mapping[str, Element], user: Element) -> Element:
    if name not in known:
        raise unknown(kind, name, known, place=user.place)
    return known[name]
