"""A study's formulas as flat gates, within what every reader of the format accepts.

That is: no nested formula, no repeated argument, a xor of two, and no connective where a simpler
one would do.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from fuzzyfw.plugin import Call, Formula, NotApplicable, parse_formula, warn

# A block diagram becomes the tree of its failure.
_DUALS = {"series": "or", "parallel": "and"}
_VOTES = ("at_least", "atleast", "at-least")


class FlatGate(NamedTuple):
    """`tag` is a connective, `true` or `false`, or empty for a gate that passes one event on."""

    tag: str
    arguments: tuple[str, ...] = ()
    least: int = 0


class FlatTree:
    """The `gates` under the model's tops and under what is added, and the `events` below."""

    def __init__(self, model: Mapping[str, Any], inputs: Mapping[str, Any]) -> None:
        if model.get("kind") not in ("fault-tree", "blocks", "event-tree"):
            cause = f"Open-PSA cannot hold a model of the kind '{model.get('kind')}'"
            hint = "It takes a fault tree, an event tree or blocks."
            raise NotApplicable(cause, hint, at=("model", "kind"))
        self.dual = model["kind"] == "blocks"
        self.gates: dict[str, FlatGate] = {}
        self.events: dict[str, None] = {}
        self._written = dict(model.get("subsystems" if self.dual else "gates") or {})
        self._given = {*self._written, *inputs, *model.get("events", ())}
        self._taken = set(self._given)
        self._pending: list[tuple[str, Formula]] = []
        self._reached: set[str] = set()
        self._parts = 0
        top, constraint = model.get("top"), model.get("constraint")
        if top is not None:
            tops = [self._parse(top)]
        elif model["kind"] == "event-tree":
            tops = []
        else:
            used = {x for text in self._written.values() for x in _names(self._parse(text))}
            used |= set() if constraint is None else _names(self._parse(constraint))
            tops = [name for name in self._written if name not in used]
        self.tops: list[str] = []
        for formula in tops:
            whole = (
                formula if constraint is None else Call("and", [formula, self._parse(constraint)])
            )
            is_gate = isinstance(whole, str) and whole in self._written
            self.tops.append(self._add(whole, "top", as_it_is=is_gate))

    def unused_gates(self) -> list[str]:
        """Return the model's gates that nothing added so far depends on."""
        return [name for name in self._written if name not in self._reached]

    def add(self, written: object, name: str) -> str:
        """Return the name of the gate or event for a formula, adding the gate `name` if need be."""
        formula = self._parse(written)
        return self._add(formula, name, as_it_is=isinstance(formula, str))

    def _add(self, formula: Formula, name: str, *, as_it_is: bool) -> str:
        if as_it_is:
            name = self._name(formula)
        else:
            self._pending.append((name := self._unused_name(name), formula))
        while self._pending:
            gate, formula = self._pending.pop()
            self.gates[gate] = self._flat(formula)
        return name

    def _unused_name(self, name: str) -> str:
        """Return this name, made unique by underscores at its end, and reserve it."""
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def _part(self, formula: Formula) -> str:
        """Queue a formula as a new gate such as `part-1`, and return that name."""
        self._parts += 1
        name = self._unused_name(f"part-{self._parts}")
        self._pending.append((name, formula))
        return name

    def _name(self, formula: Formula) -> str:
        if not isinstance(formula, str):
            return self._part(formula)
        if formula not in self._written:
            self.events[formula] = None
        elif formula not in self._reached:
            self._reached.add(formula)
            self._pending.append((formula, self._parse(self._written[formula])))
        return formula

    def _flat(self, formula: Formula) -> FlatGate:
        if isinstance(formula, bool):
            return FlatGate(str(formula != self.dual).lower())
        if isinstance(formula, str):
            return FlatGate("", (self._name(formula),))
        tag, arguments, least = self._connective(formula)
        if tag == "xor" and len(arguments) > 2:
            half = len(arguments) // 2
            halves = (arguments[:half], arguments[half:])
            arguments = [Call("xor", part) if part[1:] else part[0] for part in halves]
        names: dict[str, None] = {}
        for argument in arguments:
            name = self._name(argument)
            counts_twice = name in names and tag not in ("and", "or")
            if counts_twice and tag == "atleast":
                warn(f"an at_least repeats '{name}', for which SCRAM 0.16 may give a wrong result")
            names[self._part(name) if counts_twice else name] = None
        return FlatGate(tag if len(names) > 1 or tag == "not" else "", tuple(names), least)

    def _connective(self, call: Call) -> tuple[str, list[Formula], int]:
        if call.function not in _VOTES:
            return _DUALS.get(call.function, call.function), call.arguments, 0
        count, *arguments = call.arguments
        least = len(arguments) - int(str(count)) + 1 if self.dual else int(str(count))
        simpler = {1: "or", len(arguments): "and"}.get(least)
        return (simpler, arguments, 0) if simpler else ("atleast", arguments, least)

    def _parse(self, written: object) -> Formula:
        """Return a formula as parsed. One that is a single name needs no quotes."""
        text = str(written)
        return text if text in self._given else parse_formula(text)


def _names(formula: Formula) -> set[Formula]:
    """Return the names and constants that a formula uses."""
    found, pending = set[Formula](), [formula]
    while pending:
        if isinstance(part := pending.pop(), Call):
            pending += part.arguments[part.function in _VOTES :]
        else:
            found.add(part)
    return found
