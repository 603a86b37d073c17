"""The rows of a sheet of gates or subsystems, as formulas."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fuzzyfw.plugin import Document, InputError, Sheet, reachable, warn
from fuzzyfw.reliability import quote_name
from fuzzyfw_plugins.boolean.sheet_columns import NO, YES, bearing_on_logic, column_roles

_ITEM = re.compile(r'"(?:[^"\\]|\\.)*+"|[(),;\n]|[^"(),;\n]+|"')
_CALL = re.compile(r"(?:and|or|not|xor|at_least|series|parallel|pand|por|spare) ?\(.*\)", re.I)
_VOTE = re.compile(r"(?:vote|voting|atleast)?(\d{1,9})(?:(oo|/|of|outof)(\d{1,9}))?")
_ERROR = re.compile(r"#N/A|#[A-Z][A-Z/0]+[!?]")
_VOTES = ("vote", "voting", "atleast", "kofn", "koon", "koutofn", "k/n", "moon", "combination")
_LEAVES = (
    *("", "-", "basic", "be", "undeveloped", "house", "primary", "component", "part", "leaf"),
    *("condition", "conditional", "conditioning"),
)
_ORDERED = ("pand", "por", "seq", "spare")
_MAY_REPEAT = ("inputs", "negated inputs", "parent", "condition", "negation", "type")


@dataclass
class _Gate:
    """A gate's rows, and its inputs as they are written in a formula."""

    rows: list[Any] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)


class GateSheetReader:
    """Reads a sheet into the `key` of a model of some `kind`."""

    def __init__(self, sheet: Sheet, kind: str, key: str) -> None:
        self._sheet, self._kind, self._key = sheet, kind, key
        self._roles = roles = column_roles(sheet.headers)
        self._linked = {name for row in sheet.rows for name in self._items(row, "inputs", "parent")}
        # Of an ID and a long name, the name is the one that the other rows refer to.
        roles["name"].sort(key=lambda at: -sum(row.cells[at] in self._linked for row in sheet.rows))
        roles.setdefault("label", roles["name"][1:])
        # A column such as n or Min may tell of the basic events alone, and is left to their reader.
        gate_rows = [row for row in sheet.rows if not self._is_leaf(row)]
        for role in roles.keys() & {"k", "n", "condition"}:
            roles[role] = [at for at in roles[role] if any(row.cells[at] for row in gate_rows)]
        for role, columns in roles.items():
            del columns[len(columns) if role in _MAY_REPEAT else 1 :]

    def document(self) -> Document:
        """Return the keys of the study that the sheet gives."""
        gates = self._gates()
        self._account_for_columns(gates)
        formulas: dict[str, str] = {}
        document = Document({"model": {"kind": self._kind, self._key: formulas}})
        for name, gate in gates.items():
            formulas[name] = self._formula(name, gate)
            document.places["model", self._key, name] = self._sheet.place(gate.rows[0])
            if label := self._cell(gate.rows[0], "label"):
                document.data.setdefault("labels", {})[name] = label
        if formulas:
            name, formula = next(iter(formulas.items()))
            self._sheet.summarise(f"{name} is {formula[:100]}{'...' if formula[100:] else '.'}")
        return document

    def _cell(self, row: Any, role: str) -> str:
        """Return the first filled cell that has a role."""
        cells = (" ".join(row.cells[at].split()) for at in self._roles.get(role, ()))
        return next(filter(None, cells), "")

    def _items(self, row: Any, *roles: str) -> list[str]:
        """Return the names that a row lists in the columns of these roles."""
        columns = (at for role in roles for at in self._roles.get(role, ()))
        items = [item for at in columns for item in _split(row.cells[at])]
        if error := next(filter(_ERROR.fullmatch, items), None):
            raise self._error(row, f"a cell holds the error {error}", "Correct its formula.")
        return items

    def _error(self, row: Any, cause: str, hint: str) -> InputError:
        return InputError(cause, hint, place=self._sheet.place(row))

    def _type(self, row: Any) -> str:
        """Return a row's type. Of two columns, one may only tell gates from events."""
        cells = (row.cells[at].lower() for at in self._roles.get("type", ()))
        types = [re.sub(r"gate|event|(?<=.)-|[\s_()]", "", cell) for cell in cells]
        logic = {x for x in types if x not in (*_LEAVES, "top", "intermediate", "subsystem")}
        if len(logic) > 1:
            raise self._error(row, "the row has two types", "Keep one column of types.")
        return logic.pop() if logic else next(filter(None, types), "")

    def _has_inputs(self, row: Any) -> bool:
        return bool(self._items(row, "inputs") or self._negated_names(row))

    def _is_leaf(self, row: Any) -> bool:
        """Return whether a row is that of a basic event or a component."""
        has_logic = self._has_inputs(row) or self._cell(row, "formula")
        return self._type(row) in _LEAVES and not has_logic

    def _gates(self) -> dict[str, _Gate]:
        """Return the gates by name. The rows of basic events are left to the reader of inputs."""
        gates: dict[str, _Gate] = {}
        children: dict[str, list[str]] = {}
        name = ""
        for row in self._sheet.rows:
            name = self._cell(row, "name") or (name if self._has_inputs(row) else "")
            if not name:
                raise self._error(row, "this row has no name", "Give it one.")
            is_leaf, parents = self._is_leaf(row), self._items(row, "parent")
            is_negated = is_leaf and self._is_flagged(row)
            if is_leaf and (self._conditions(row) or (is_negated and not parents)):
                cause = f"the event '{name}' has a condition or a negation that no gate takes"
                raise self._error(row, cause, "Write it into the inputs of a gate.")
            for parent in parents:
                child = f"not({quote_name(name)})" if is_negated else quote_name(name)
                children.setdefault(parent.strip('"'), []).append(child)
            if is_leaf:
                self._sheet.leave(row)
            else:
                self._add_row(name, gates.setdefault(name, _Gate()), row, children)
        for name, inputs in children.items():
            if name not in gates:
                cause = f"'{name}' is named as a parent, but is no gate"
                raise self._error(None, cause, "Give it a row with its type.")
            # A link may be written at both its ends.
            gates[name].inputs = list(dict.fromkeys(inputs)) if "parent" in self._roles else inputs
        return gates

    def _add_row(self, name: str, gate: _Gate, row: Any, children: dict[str, list[str]]) -> None:
        """Add a row to a gate, whose inputs may go on over several rows."""
        if gate.rows:
            first, last = gate.rows[0], gate.rows[-1]
            if self._type(row) not in ("", self._type(first)):
                raise self._error(
                    row, f"'{name}' is given twice, with different types", "Keep one."
                )
            differs = any(
                self._cell(row, x) not in ("", self._cell(first, x)) for x in ("k", "formula")
            )
            lists = [self._items(each, "inputs") for each in (last, row)]
            if min(map(len, lists)) > 1 and lists[0] == lists[1] and not differs:
                self._sheet.leave_unread(row, "repeats an earlier one")
                return
            if differs or (min(map(len, lists)) > 1 and row.line > last.line + 1):
                raise self._error(row, f"'{name}' is given twice, and differently", "Keep one.")
        gate.rows.append(row)
        children.setdefault(name, []).extend(self._inputs(row))

    def _inputs(self, row: Any) -> list[str]:
        """Return the inputs that one row gives, with those that it names as negated."""
        plain, negated = self._items(row, "inputs"), self._negated_names(row)
        if self._is_flagged(row, "negated inputs"):
            if len(plain) != 1:
                hint = "Name the negated inputs in that column, or write not(A) among the inputs."
                raise self._error(row, "it is not clear which input is negated", hint)
            negated = plain
        inputs = [*plain, *(name for name in negated if name not in plain)]
        return [f"not({_argument(x)})" if x in negated else _argument(x) for x in inputs]

    def _negated_names(self, row: Any) -> list[str]:
        items, inputs = self._items(row, "negated inputs", "negation"), self._items(row, "inputs")
        return [x for x in items if x in inputs or not (YES.fullmatch(x) or NO.fullmatch(x))]

    def _is_flagged(self, row: Any, role: str = "negation") -> bool:
        """Return whether a column such as Negated says yes."""
        flags = [x for x in self._items(row, role) if x not in self._items(row, "inputs")]
        return any(map(YES.fullmatch, flags))

    def _conditions(self, row: Any) -> list[str]:
        return [x for x in self._items(row, "condition") if not NO.fullmatch(x)]

    def _formula(self, name: str, gate: _Gate) -> str:
        """Return a gate's formula, with its condition and its negation."""
        first, kind = gate.rows[0], self._type(gate.rows[0])
        written = self._cell(first, "formula")
        inputs, flagged = gate.inputs, [row for row in gate.rows if self._is_flagged(row)]
        conditions = [_argument(x) for row in gate.rows for x in self._conditions(row)]
        if conditions and (kind != "inhibit" or written):
            cause = f"'{name}' has the condition {conditions[0][:60]}, but is no INHIBIT gate"
            raise self._error(first, cause, "Write the condition as an input of an AND gate.")
        if flagged and (len(gate.rows) > 1 or kind in ("not", "nand", "nor")):
            cause = f"it is not clear whether '{name}' is negated, or one of its inputs"
            hint = "Head the column 'Negated input', or write not(A) among the inputs."
            raise self._error(flagged[0], cause, hint)
        if written and inputs:
            warn(f"{self._sheet.place()}: where a row has a formula, its inputs were not read.")
        inputs = [*inputs, *(x for x in dict.fromkeys(conditions) if x not in inputs)]
        formula = written or self._call(name, first, inputs)
        return f"not({formula})" if flagged else formula

    def _call(self, name: str, row: Any, inputs: list[str]) -> str:
        """Return the formula that applies a row's type to its inputs."""
        kind = self._type(row)
        if kind in ("is", "transfer", "null") and len(inputs) == 1:
            return inputs[0]
        if len(inputs) == 1 and kind != "not" and _is_list_of_ids(inputs[0]):
            inputs = re.findall(r"\w+", inputs[0])
        if not inputs or not kind:
            lacking = "inputs" if kind else "type, such as AND or OR"
            raise self._error(row, f"'{name}' has no {lacking}", "Fill it in.")
        if kind == "inhibit" and len(inputs) < 2:
            hint = "Name it among the inputs, or in a column Condition."
            raise self._error(row, f"the INHIBIT gate '{name}' has no condition", hint)
        listed = ", ".join(inputs)
        if (needed := self._vote(name, row, len(inputs))) is not None:
            return f"at_least({needed}, {listed})"
        if kind in ("nand", "nor"):
            return f"not({kind[1:]}({listed}))"
        return f"{'and' if kind == 'inhibit' else kind}({listed})"

    def _vote(self, name: str, row: Any, count: int) -> int | None:
        """Return how many of its `count` inputs a voting gate needs, or None for another type."""
        kind, k, n = self._type(row), self._cell(row, "k"), self._cell(row, "n")
        beside = _VOTE.fullmatch(k.replace(" ", "").lower())
        vote = beside if kind in _VOTES else _VOTE.fullmatch(kind)
        if not vote and (kind in _VOTES or not kind.isalpha()):
            cause = f"the type '{self._cell(row, 'type')}' of '{name}' is not understood"
            raise self._error(row, cause, "Write a word such as AND, or a vote such as 2 of 3.")
        implied = {"or": 1, "parallel": 1, "and": count, "series": count}.get(kind)
        needed = int(vote[1]) if vote else implied
        if not NO.fullmatch(k) and not (beside and int(beside[1]) == needed):
            cause = f"'{name}' has the type '{self._cell(row, 'type')}', but needs {k[:20]} inputs"
            raise self._error(row, cause, "Write the vote as its type, such as 2 of 3.")
        for total in (vote and vote[3], beside and beside[3], n.isdecimal() and n[:9]):
            if total and int(total) not in (0, count):
                cause = f"'{name}' is {needed or kind} of {total}, but has {count} inputs"
                raise self._error(row, cause, "Correct one of them.")
        if vote and vote[2] == "oo" and self._key == "gates" and 2 * int(vote[1]) != count + 1:
            warn(
                f"{self._sheet.place(row)}: {vote[0]} was read as: at least {vote[1]} of the "
                f"inputs occur. A {vote[0]} architecture fails when {count - int(vote[1]) + 1} of "
                "its channels do."
            )
        return needed if vote else None

    def _account_for_columns(self, gates: dict[str, _Gate]) -> None:
        """Enter the columns that are read, and refuse another that may bear on the logic."""
        used = {at: role for role, columns in self._roles.items() for at in columns}
        rows = [row for gate in gates.values() for row in gate.rows]
        leaves = [row for row in self._sheet.rows if self._is_leaf(row)]
        is_ordered = any(self._type(row) in _ORDERED for row in rows)
        for at, header in enumerate(self._sheet.headers):
            if used.get(at) == "n" and not all(NO.fullmatch(x.cells[at]) for x in leaves):
                remedy = "Give the votes and the events' data a column each."
                self._sheet.leave_unread(at, "is filled for both gates and events", remedy)
            elif at in used:
                self._sheet.use(at, used[at])
            elif not (header and any(row.cells[at] for row in rows)):
                continue
            elif bearing := bearing_on_logic(header, [row.cells[at] for row in rows]):
                self._sheet.leave_unread(at, *bearing)
            elif is_ordered and re.search(r"order|sequence|priority|position", header, re.I):
                remedy = "List the inputs in their order, and remove the column."
                self._sheet.leave_unread(at, "may give the order of the inputs", remedy)
            elif stranger := self._unlinked_name_in(at, gates):
                remedy = "If it lists inputs, head it Inputs."
                self._sheet.leave_unread(at, f"names '{stranger}', as if it were an input", remedy)

    def _unlinked_name_in(self, column: int, gates: dict[str, _Gate]) -> str | None:
        """Return a gate or an event that a column names in the row of a gate that lacks it."""
        names = {quote_name(name): name for name in gates}

        @cache
        def gates_below(top: str) -> set[str]:
            return reachable([top], lambda x: [names[y] for y in gates[x].inputs if y in names])

        for name, gate in gates.items():
            for item in (x for row in gate.rows for x in _split(row.cells[column])):
                is_known = (item in self._linked or item in gates) and not item.isdecimal()
                if not is_known or item == name or _argument(item) in gate.inputs:
                    continue
                # A column such as Page or Top names a gate above, which adds no input.
                if item not in gates or name not in gates_below(item):
                    return item
        return None


def _split(text: str) -> Iterator[str]:
    """Yield the items of a cell. Commas in brackets or quotes part nothing."""
    item, depth = "", 0
    for token in [*_ITEM.findall(text), ""]:
        depth += (token == "(") - (token == ")")
        if token and (token not in ",;\n" or depth > 0):
            item += token
        else:
            if item.strip().strip(" -–"):
                yield " ".join(item.split()) if '"' not in item else item.strip()
            item = ""


def _argument(item: str) -> str:
    """Return an item of a cell as it is written in a formula."""
    is_formula = item[0] == '"' or _CALL.fullmatch(item) or item in ("true", "false")
    return item if is_formula else quote_name(item)


def _is_list_of_ids(argument: str) -> bool:
    """Return whether a quoted name is really several IDs between spaces, such as "G1 E2"."""
    words = re.split(r"[ +]+", argument[1:-1])
    are_ids = all(re.fullmatch(r"\w+", word) and re.search(r"\d", word) for word in words)
    return argument[0] == '"' and len(words) > 1 and are_ids
