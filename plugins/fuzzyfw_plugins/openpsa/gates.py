"""The format's gates as the formulas of a fault tree."""

from collections.abc import Mapping

from fuzzyfw.plugin import Place, quote_name, unknown
from fuzzyfw_plugins.openpsa.definitions import Definition, Names
from fuzzyfw_plugins.openpsa.elements import Element
from fuzzyfw_plugins.openpsa.formulas import unused_name
from fuzzyfw_plugins.openpsa.grammar import EVENT_KINDS

_REFERENCES = frozenset(("event", *EVENT_KINDS))


class Gates:
    """The `formulas` and `places` of a model's gates, by name.

    `causes` are the events that fail each member of a common-cause group.

    `houses` holds a formula for each house event that is no constant.
    """

    def __init__(
        self, events: Names, causes: Mapping[Definition, list[str]], houses: Mapping[str, str]
    ) -> None:
        self.formulas: dict[str, str] = {}
        self.places: dict[str, Place] = {}
        self._houses = houses
        self._events, self._causes = events, causes
        self._written: dict[Definition, str] = {}
        self.undeclared: dict[str, Place] = {}
        for gate in events.by_name.values():
            if gate.kind == "gate":
                self._add(gate.name, self.formula(gate.element.content[0], gate), gate.element)

    def constraint(self, substitution: Definition) -> str:
        """Return the formula "the hypothesis implies the target" for a substitution."""
        element = substitution.element
        if element.all("source"):
            cause = "a substitution with a <source> edits cut sets, and has no exact probability"
            raise element.error(cause, "Remove it, or write its rule into the gates.")
        hypothesis, target = (
            self.formula(element.child(tag).content[0], substitution)
            for tag in ("hypothesis", "target")
        )
        if element.get("type") == "delete-terms" and target != "false":
            raise element.error("the target of delete terms must be the constant false")
        return f"not({hypothesis})" if target == "false" else f"or(not({hypothesis}), {target})"

    def _add(self, name: str, formula: str, element: Element) -> str:
        self.formulas[name], self.places[name] = formula, element.place
        return quote_name(name)

    def _add_helper(self, name: str, formula: str, element: Element) -> str:
        return self._add(unused_name(name, self.formulas, self._events.by_name), formula, element)

    def formula(self, element: Element, gate: Definition) -> str:
        """Return a study's formula for an element that stands in the definition `gate`."""
        tag = element.tag
        if tag in _REFERENCES:
            return self._reference(element, gate)
        children = element.content
        arguments = [self.formula(child, gate) for child in children]
        if tag == "cardinality":
            # Its arguments are written twice, so naming them keeps nested ones from doubling.
            arguments = [
                self._add_helper(f"{gate.name} (part {len(self.formulas)})", text, child)
                if child.children
                else text
                for text, child in zip(arguments, children, strict=True)
            ]
        return _connected(element, arguments)

    def _reference(self, element: Element, gate: Definition) -> str:
        name = element.name
        kind = element.get("type") if element.tag == "event" else element.tag
        event = self._events.find(name, gate.scope)
        if event is None:
            return self._undeclared(element, kind)
        if kind and kind != event.kind:
            cause = f"'{name}' is a {event.kind}, not a {kind}"
            raise element.error(cause, f'Write <{event.kind} name="{name}"/>.')
        if event not in self._written:
            self._written[event] = self._write(event)
        return self._written[event]

    def _write(self, event: Definition) -> str:
        if event.kind == "house-event":
            value = str(any(constant.truth for constant in event.element.content)).lower()
            return self._add(event.name, self._houses.get(event.name, value), event.element)
        if event in self._causes:
            either = f"or({', '.join(map(quote_name, self._causes[event]))})"
            return self._add_helper(f"{event.name} (any cause)", either, event.element)
        return quote_name(event.name)

    def _undeclared(self, element: Element, kind: str) -> str:
        """Return the quoted name of a basic event that no file declares, for a study to give."""
        name = element.name
        self._events.refuse_private(element)
        if kind not in ("", "basic-event"):
            names = [event.name for event in self._events.by_name.values() if event.kind == kind]
            raise unknown(kind, name, names, place=element.place)
        self.undeclared.setdefault(name, element.place)
        return quote_name(name)


def _connected(element: Element, arguments: list[str]) -> str:
    tag, listed = element.tag, ", ".join(arguments)
    match tag:
        case "constant":
            return str(element.truth).lower()
        case "nand" | "nor":
            return f"not({tag[1:]}({listed}))"
        case "imply":
            return f"or(not({arguments[0]}), {arguments[1]})"
        case "iff":  # it is associative, and each of its n − 1 steps negates a xor
            return f"xor({listed})" if len(arguments) % 2 else f"not(xor({listed}))"
        case "atleast" | "cardinality":
            return _counted(element, listed, len(arguments))
    return f"{tag}({listed})"


def _counted(element: Element, listed: str, count: int) -> str:
    """Return the formula for an <atleast> or a <cardinality> of the listed arguments."""
    least = int(element.get("min"))
    most = int(element.get("max")) if element.tag == "cardinality" else count
    if least > min(most, count):
        limit = f"its {count} arguments" if least > count else f"max, {most}"
        raise element.error(f"<{element.tag}> has min {least}, more than {limit}", "Lower min.")
    enough = f"at_least({least}, {listed})" if least else f"or(true, {listed})"
    if most >= count:
        return enough
    not_too_many = f"not(at_least({most + 1}, {listed}))"
    return f"and({enough}, {not_too_many})" if least else not_too_many
