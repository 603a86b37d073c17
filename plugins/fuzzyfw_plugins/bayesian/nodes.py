"""From the keys of a study to a network."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    Context,
    InputError,
    KeyPath,
    cycle_error,
    find_cycle,
    floats,
    inside,
    listing,
    unknown,
    warn,
)
from fuzzyfw.reliability import GateParser, Structure
from fuzzyfw_plugins.bayesian.gates import Argument, add_gate, add_worst_of
from fuzzyfw_plugins.bayesian.network import (
    YES_NO,
    FuzzyRow,
    Network,
    NetworkNode,
    ProbabilityTable,
    find_state,
    is_working,
    state_for_truth,
)
from fuzzyfw_plugins.bayesian.rows import TableReader

_FORMS = {
    "table": ("table", "parents", "states"),
    "noisy_or": ("noisy_or", "otherwise"),
    "noisy_max": ("noisy_max", "otherwise", "states"),
}
_KEYS = {key for keys in _FORMS.values() for key in keys}
_KINDS = {"table": "", "noisy_or": "noisy-OR", "noisy_max": "noisy-MAX"}
_TRUTHS = {"yes": True, "true": True, "no": False, "false": False}
_TOP = "top"


class NetworkReader:
    """Builds `network`. An input becomes a root when something names it."""

    def __init__(
        self, context: Context, nodes: Mapping[str, Any], gates: Mapping[str, Any], top: Any
    ) -> None:
        self.network = Network()
        self._context = context
        self._written = {**gates, **nodes}
        self._at: dict[str, KeyPath] = {name: ("gates", name) for name in gates}
        self._at |= {name: ("nodes", name) for name in nodes}
        if both := [name for name in nodes if name in gates]:
            raise InputError(f"'{both[0]}' is both a gate and a node", at=("nodes", both[0]))
        self._top = None if top is None else self._name_of_top(str(top))
        formulas = {name: x for name, x in self._written.items() if isinstance(x, str | bool)}
        others = {name: x for name, x in self._written.items() if name not in formulas}
        for name, written in others.items():
            with inside(*self._at[name]):
                self._declare(name, written)
        if formulas:
            self._add_gates(self._parse_gates(formulas))
        for name, written in others.items():
            self._add_node(name, written)
        self._refuse_cycles()
        self._warn_of_complemented_cells()

    def observations(self, observed: Mapping[str, Any]) -> dict[str, int]:
        """Return the index of each observed node's state."""
        found = {}
        for name, written in observed.items():
            states = self._node(name, ("observed", name)).states
            word = _state_name(written)
            state, truth = find_state(word, states), _TRUTHS.get(word.casefold())
            if state is None and truth is not None:
                state = state_for_truth(truth, states)
            if state is None:
                cause = f"the node '{name}' has no state '{word}'"
                raise InputError(cause, f"Its states are {listing(states)}.", at=("observed", name))
            found[name] = state
        return found

    def queried(self, query: Any, anything_observed: bool) -> list[str]:
        """Return the names of the nodes to report: those of `query`, or else the default ones."""
        nodes = self.network.nodes
        if query is not None:
            names = [*dict.fromkeys(map(str, query if isinstance(query, list) else [query]))]
            for name in names:
                self._node(name, ("query",))
        elif anything_observed:
            in_order = dict.fromkeys([*self._context.inputs, *self._written])
            names = [name for name in in_order if name in nodes and not nodes[name].parents]
            names = [x for x in names if not isinstance(self._written.get(x), bool)] or names
        elif self._top:
            names = [self._top]
            self._node(self._top, ("top",))
        else:
            parents = {parent for node in nodes.values() for parent in node.parents}
            names = [name for name in self._written if name not in parents]
        if not names:
            raise InputError("there is no node to query", "Add 'nodes', or name one in 'query'.")
        return names

    def _name_of_top(self, top: str) -> str:
        """Return the name of the top's node, which is added as `top` if it is a formula."""
        if top in self._written or top in self._context.inputs:
            return top
        if _TOP in self._written or _TOP in self._context.inputs:
            raise InputError("the name 'top' is taken", "Make the formula a node.", at=("top",))
        self._written[_TOP], self._at[_TOP] = top, ("top",)
        return _TOP

    def _declare(self, name: str, written: Any) -> None:
        """Give the node its states, which its children need before any table is read."""
        form = _form_key(written)
        states = written.get("states", YES_NO) if form else YES_NO
        if not isinstance(states, list | tuple) or not states:
            raise InputError("'states' must be a list of names", at=("states",))
        words = [*map(_state_name, states)]
        if len(set(words)) < len(words):
            raise InputError(f"the node '{name}' has a state twice", at=("states",))
        table = written.get("table") if form == "table" and not written.get("parents") else None
        if name in self._context.inputs and not (isinstance(table, list) and name in table):
            hint = f"Rename one or, to override a root's cell, call the input '{name}={words[0]}'."
            raise InputError(f"'{name}' is both an input and a node", hint)
        self.network.nodes[name] = NetworkNode(self.network.variable(len(words)), words)

    def _node(self, name: str, at: KeyPath) -> NetworkNode:
        """Return the node of this name, first adding it as a root if it is an input."""
        if name not in self.network.nodes:
            if name not in self._context.inputs:
                raise unknown("node or input", name, [*self._written, *self._context.inputs], at=at)
            self.network.nodes[name] = NetworkNode(self.network.variable(2), YES_NO)
            self._add_root(name, name, ())
        return self.network.nodes[name]

    def _add_root(self, name: str, written: Any, at: KeyPath) -> None:
        """Add the table of a root whose probability of yes is an input."""
        context, network = self._context, self.network
        source = context.component(written, name, at=at) or context.parameter(written, name, at=at)
        row = FuzzyRow(0, [0], [network.event(source)], np.zeros(2), floats([0, 1]), "", True)
        network.add(ProbabilityTable((network.nodes[name].variable,), np.zeros(2), [row], name))
        network.failures.update(row.events)

    def _add_node(self, name: str, written: Any) -> None:
        """Add the table of a declared node, in whichever form it is written."""
        at, form, node = self._at[name], _form_key(written), self.network.nodes[name]
        if not form:
            self._add_root(name, written, at)
            return
        key = "parents" if form == "table" else form
        listed = written.get(key, [])
        listed = [listed] if form == "table" and isinstance(listed, str | int) else listed
        if not isinstance(listed, list if form == "table" else Mapping):
            hint = "Write [a, b]." if form == "table" else "Write {a: X, b: X}."
            raise InputError(f"'{key}' must name the parents", hint, at=(*at, key))
        parents = [*map(str, listed)]
        if len(set(parents)) < len(parents):
            raise InputError(f"the node '{name}' has a parent twice", at=(*at, key))
        reader = TableReader(self.network, self._context, name, node.states)
        if form == "table":
            rows = self._rows(name, parents, written["table"], (*at, form))
            where = (lambda i: (*at, form, i)) if parents else (lambda _: (*at, form))
            reader.add(node.variable, parents, rows, where)
            if not parents and len(node.states) == 2:
                self._mark_failures(node)
        else:
            parents = self._add_noisy(name, form, written, reader)
        kind = _KINDS[form] if parents else ""
        self.network.nodes[name] = node._replace(parents=parents, kind=kind)

    def _mark_failures(self, root: NetworkNode) -> None:
        """Mark the inputs of a two-state root as failures, unless their state is a working one."""
        network = self.network
        for row in network.tables[root.variable].fuzzy:
            for state, event in zip(row.columns, row.events, strict=True):
                if not is_working(state, root.states):
                    network.failures.add(event)

    def _rows(self, name: str, parents: Sequence[str], table: Any, at: KeyPath) -> list[Any]:
        """Return the rows of a written table, checked to be one for each state of the parents."""
        needed = math.prod(len(self._node(parent, at[:-1]).states) for parent in parents)
        rows = table if isinstance(table, list) else [table]
        if not parents and not (len(rows) == 1 and isinstance(rows[0], list)):
            return [rows]
        if len(rows) != needed:
            cause = f"the table of '{name}' has {len(rows):,} rows, not {needed:,}"
            hint = f"Give one for each combination of the states of {listing(parents)}."
            raise InputError(cause, hint if parents else "", at=at)
        return rows

    def _add_noisy(
        self, name: str, form: str, written: Mapping[str, Any], reader: TableReader
    ) -> list[str]:
        """Add the tables of a noisy-OR or noisy-MAX node, and return its parents.

        Each parent, and the leak, has an effect of its own. The node takes the worst of them.
        """
        at, node = self._at[name], self.network.nodes[name]
        effects, parents = [], []
        for key, cells in written[form].items():
            place = (*at, form, key)
            if form == "noisy_or":
                parent, truths = self._condition(str(key), place)
                rows = [cells if truth else 0 for truth in truths]
            else:
                parent, rows = str(key), self._rows(name, [str(key)], cells, place)
            effects.append(self.network.variable(len(node.states)))
            reader.add(effects[-1], [parent], rows, lambda _, place=place: place)  # type: ignore[misc]
            parents.append(parent)
        if written.get("otherwise") is not None:
            effects.append(self.network.variable(len(node.states)))
            reader.add(effects[-1], [], [written["otherwise"]], lambda _: (*at, "otherwise"))
        add_worst_of(self.network, node.variable, effects)
        return [*dict.fromkeys(parents)]

    def _condition(self, text: str, at: KeyPath) -> tuple[str, list[int]]:
        """Return the node that `NODE` or `NODE=STATE` names, and 1 or 0 for each of its states."""
        name, _, word = text.partition("=")
        if text in self.network.nodes or text in self._context.inputs or not word:
            name, word = text, ""
        states = self._node(name, at).states
        true = find_state(word, states) if word else state_for_truth(True, states)
        if true is None:
            cause = f"'{text}' does not tell which state of '{name}' counts"
            raise InputError(cause, f"Write {listing(f'{name}={x}' for x in states)}.", at=at)
        return name, [int(i == true) for i in range(len(states))]

    def _parse_gates(self, formulas: Mapping[str, Any]) -> Structure:
        """Return the Boolean structure of the nodes that are written as formulas."""
        nodes = self.network.nodes
        states = (f"{name}={state}" for name, node in nodes.items() for state in node.states)
        try:
            parser = GateParser(formulas, dict.fromkeys([*self._context.inputs, *nodes, *states]))
            gates = [name for name in formulas if name not in self._context.inputs]
            tops = {name: parser.parse(name) for name in gates}
        except InputError as error:
            if error.at[:1] == ("gates",):
                error.at = self._at[str(error.at[1])]
            raise
        return parser.build(tops) if tops else Structure((), ())

    def _add_gates(self, structure: Structure) -> None:
        """Add a variable for each gate, and a node for each gate that has a name."""
        network = self.network
        arguments: list[Argument] = []
        names: list[Sequence[str]] = []  # of the nodes that each event or gate stands for
        for event in structure.events:
            name, truths = self._condition(event, ("nodes",))
            arguments.append((network.nodes[name].variable, np.array(truths)))
            names.append([name])
        for gate in structure.gates:
            child = network.variable(2)
            with inside(*self._at.get(gate.name, ())):
                add_gate(network, child, gate, [arguments[i] for i in gate.arguments])
            parents = [*dict.fromkeys(name for i in gate.arguments for name in names[i])]
            arguments.append((child, np.array([1, 0])))
            names.append([gate.name] if gate.name else parents)
            if gate.name:
                nested = any(names[i] != names[i][:1] for i in gate.arguments)
                kind = f"at least {gate.k}" if gate.k else gate.connective
                network.nodes[gate.name] = NetworkNode(
                    child, YES_NO, parents, "gates" if nested else kind
                )

    def _warn_of_complemented_cells(self) -> None:
        """Warn where a cell holds the complement of its input, and its state does not tell so."""
        network = self.network
        for event, cell in network.neutral_cells.items():
            source = network.sources[event]
            meaning = self._context.meaning_of(source) if isinstance(source, str) else None
            if meaning == "reliability" and event in network.failures:
                given, taken = "a reliability", "the probability of failure"
            elif meaning == "probability" and event in network.successes:
                given, taken = "a probability of failure", "the reliability"
            else:
                continue
            warn(
                f"{source}: this input is {given}, but the cell of {cell} holds {taken}, which is "
                "1 minus that; call the states `works` and `failed` to settle which is meant"
            )

    def _refuse_cycles(self) -> None:
        """Raise InputError if a node is among its own ancestors."""
        nodes = self.network.nodes
        if cycle := find_cycle(nodes, lambda name: nodes[name].parents):
            hint = f"Take '{cycle[1 % len(cycle)]}' out of the parents of '{cycle[0]}'."
            raise cycle_error("nodes", cycle, hint=hint, at=self._at[cycle[0]])


def _form_key(written: Any) -> str:
    """Return the key that tells how a node is written, or "" for an input written in place."""
    if not isinstance(written, Mapping) or _KEYS.isdisjoint(written):
        return ""
    if strange := [key for key in written if key not in _KEYS]:
        raise unknown("key", strange[0], sorted(_KEYS), at=(strange[0],))
    for form, keys in _FORMS.items():
        if form in written and written.keys() <= set(keys):
            return form
    hint = (
        "Write {parents, states, table}, {noisy_or, otherwise} or {states, noisy_max, otherwise}."
    )
    raise InputError(f"{{{', '.join(written)}}} is not a whole node", hint)


def _state_name(state: Any) -> str:
    """Return a state's name as text, since YAML reads some as truth values or numbers."""
    return str(state).lower() if isinstance(state, bool) else str(state)
