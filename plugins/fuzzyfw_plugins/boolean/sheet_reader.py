"""The rows of a sheet of gates or subsystems, as formulas."""

import re
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from fuzzyfw.plugin import Document, InputError, Sheet, reachable, warn
from fuzzyfw.reliability import quote_name
from fuzzyfw_plugins.boolean.sheet_columns import NO, bearing_on_logic, column_roles
from fuzzyfw_plugins.boolean.sheet_rows import GateRow, as_argument, read_row, split

_VOTE = re.compile(r"(?:vote|voting|atleast)?(\d{1,9})(?:(oo|/|of|outof)(\d{1,9}))?")
_VOTES = ("vote", "voting", "atleast", "kofn", "koon", "koutofn", "k/n", "moon", "combination")
_ORDERED = ("pand", "por", "seq", "spare")
_MAY_REPEAT = ("inputs", "negated inputs", "parent", "condition", "negation", "type")


@dataclass
class _Gate:
    """A gate's rows, and its inputs as they are written in a formula."""

    rows: list[GateRow] = field(default_factory=list)
    inputs: list[str] = field(default_factory=list)


class GateSheetReader:
    """Reads a sheet into the `key` of a model of some `kind`."""

    def __init__(self, sheet: Sheet, kind: str, key: str) -> None:
        self._sheet, self._kind, self._key = sheet, kind, key
        self._roles = roles = column_roles(sheet.headers)
        linking = [*roles.get("inputs", ()), *roles.get("parent", ())]
        self._linked = {x for row in sheet.rows for at in linking for x in split(row.cells[at])}
        # Of an ID and a long name, the name is the one that the other rows refer to.
        roles["name"].sort(key=lambda at: -sum(row.cells[at] in self._linked for row in sheet.rows))
        roles.setdefault("label", roles["name"][1:])
        for role in roles.keys() - _MAY_REPEAT:
            del roles[role][1:]
        self._rows = list(map(self._read_row, sheet.rows))
        self._names = {row.name for row in self._rows}
        # A column such as n or Min may tell of the basic events alone, and is left to their reader.
        gate_rows = [row.source for row in self._rows if not row.is_leaf]
        for role in roles.keys() & {"k", "n", "condition"}:
            roles[role] = [at for at in roles[role] if any(row.cells[at] for row in gate_rows)]

    def _read_row(self, row: Any) -> GateRow:
        try:
            return read_row(row, self._roles)
        except InputError as error:
            error.place = self._sheet.place(row)
            raise

    def document(self) -> Document:
        """Return the keys of the study that the sheet gives."""
        gates = self._gates()
        self._account_for_columns(gates)
        formulas: dict[str, str] = {}
        document = Document({"model": {"kind": self._kind, self._key: formulas}})
        for name, gate in gates.items():
            formulas[name] = self._formula(name, gate)
            document.places["model", self._key, name] = self._sheet.place(gate.rows[0].source)
            if label := gate.rows[0].label:
                document.data.setdefault("labels", {})[name] = label
        if formulas:
            name, formula = next(iter(formulas.items()))
            self._sheet.summarise(f"{name} is {formula[:100]}{'...' if formula[100:] else '.'}")
        return document

    def _error(self, row: GateRow, cause: str, hint: str) -> InputError:
        return InputError(cause, hint, place=self._sheet.place(row.source))

    def _gates(self) -> dict[str, _Gate]:
        """Return the gates by name. The rows of basic events are left to the reader of inputs."""
        gates: dict[str, _Gate] = {}
        children: dict[str, list[str]] = {}
        name = ""
        for row in self._rows:
            name = row.name or (name if row.inputs else "")
            if not name:
                raise self._error(row, "this row has no name", "Give it one.")
            is_negated = row.is_leaf and row.is_negated
            has_condition = row.is_leaf and row.conditions and self._roles["condition"]
            if has_condition or (is_negated and not row.parents):
                cause = f"the event '{name}' has a condition or a negation that no gate takes"
                raise self._error(row, cause, "Write it into the inputs of a gate.")
            for parent in row.parents:
                child = f"not({quote_name(name)})" if is_negated else quote_name(name)
                children.setdefault(parent.strip('"'), []).append(child)
            if row.is_leaf:
                self._sheet.leave(row.source)
            elif name in gates and self._is_repeated(name, gates[name], row):
                self._sheet.leave_unread(row.source, "repeats an earlier one")
            else:
                gates.setdefault(name, _Gate()).rows.append(row)
                children.setdefault(name, []).extend(row.inputs)
        for name, inputs in children.items():
            if name not in gates:
                cause = f"'{name}' is named as a parent, but is no gate"
                raise InputError(cause, "Give it a row with its type.", place=self._sheet.place())
            # A link may be written at both its ends.
            gates[name].inputs = list(dict.fromkeys(inputs)) if "parent" in self._roles else inputs
        return gates

    def _is_repeated(self, name: str, gate: _Gate, row: GateRow) -> bool:
        """Return whether a further row of a gate says the same again, and refuse a conflict.

        Any other row goes on with the gate's inputs.
        """
        first, last = gate.rows[0], gate.rows[-1]
        if row.kind not in ("", first.kind):
            raise self._error(row, f"'{name}' is given twice, with different types", "Keep one.")
        are_lists = len(row.inputs) > 1 and len(last.inputs) > 1
        is_same = are_lists and row.inputs == last.inputs
        is_apart = are_lists and not is_same and row.source.line > last.source.line + 1
        if is_apart or row.k not in ("", first.k) or row.formula not in ("", first.formula):
            raise self._error(row, f"'{name}' is given twice, and differently", "Keep one.")
        return is_same and (row.is_negated, row.conditions) == (last.is_negated, last.conditions)

    def _formula(self, name: str, gate: _Gate) -> str:
        """Return a gate's formula, with its condition and its negation."""
        first, inputs = gate.rows[0], gate.inputs
        kind, written = first.kind, first.formula
        flagged = [row for row in gate.rows if row.is_negated]
        conditions = [condition for row in gate.rows for condition in row.conditions]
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

    def _call(self, name: str, row: GateRow, inputs: list[str]) -> str:
        """Return the formula that applies a row's type to its inputs."""
        kind = row.kind
        if kind in ("is", "transfer", "null") and len(inputs) == 1:
            return inputs[0]
        if len(inputs) == 1 and kind != "not" and _is_list_of_ids(inputs[0]):
            inputs = re.findall(r"\w+", inputs[0])
        elif len(inputs) == 1 and kind != "not" and self._is_list_with_letters(inputs[0]):
            inputs = list(map(quote_name, inputs[0][1:-1].split()))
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

    def _is_list_with_letters(self, argument: str) -> bool:
        """Return whether a quoted name is really a list such as "A B" or "G1 C".

        A name such as "P1 A" may be one event, so every word must be a capital letter or the
        name of a row.
        """
        words = argument[1:-1].split()
        if argument[0] != '"' or len(words) < 2 or argument[1:-1] in self._names:
            return False
        return all(re.fullmatch("[A-Z]", word) or word in self._names for word in words)

    def _vote(self, name: str, row: GateRow, count: int) -> int | None:
        """Return how many of its `count` inputs a voting gate needs, or None for another type."""
        kind, k, n = row.kind, row.k, row.n
        beside = _VOTE.fullmatch(k.replace(" ", "").lower())
        vote = beside if kind in _VOTES else _VOTE.fullmatch(kind)
        if not vote and (kind in _VOTES or not kind.isalpha()):
            cause = f"the type '{row.kind.upper()}' of '{name}' is not understood"
            raise self._error(row, cause, "Write a word such as AND, or a vote such as 2 of 3.")
        implied = {"or": 1, "parallel": 1, "and": count, "series": count}.get(kind)
        needed = int(vote[1]) if vote else implied
        if not NO.fullmatch(k) and not (beside and int(beside[1]) == needed):
            cause = f"'{name}' has the type '{row.kind.upper()}', but needs {k[:20]} inputs"
            raise self._error(row, cause, "Write the vote as its type, such as 2 of 3.")
        for total in (vote and vote[3], beside and beside[3], n.isdecimal() and n[:9]):
            if total and int(total) not in (0, count):
                cause = f"'{name}' is {needed or kind} of {total}, but has {count} inputs"
                raise self._error(row, cause, "Correct one of them.")
        if vote and vote[2] == "oo" and self._key == "gates" and 2 * int(vote[1]) != count + 1:
            warn(
                f"{self._sheet.place(row.source)}: {vote[0]} was read as: at least {vote[1]} of "
                f"the inputs occur. A {vote[0]} architecture fails when {count - int(vote[1]) + 1} "
                "of its channels do."
            )
        return needed if vote else None

    def _account_for_columns(self, gates: dict[str, _Gate]) -> None:
        """Enter the columns that are read, and refuse another that may bear on the logic."""
        used = {at: role for role, columns in self._roles.items() for at in columns}
        rows = [row.source for row in self._rows if not row.is_leaf]
        leaves = [row.source for row in self._rows if row.is_leaf]
        is_ordered = any(row.kind in _ORDERED for row in self._rows)
        for at, header in enumerate(self._sheet.headers):
            if used.get(at) == "n" and not all(NO.fullmatch(x.cells[at]) for x in leaves):
                remedy = "Give the votes and the events' data a column each."
                self._sheet.leave_unread(at, "is filled for both gates and events", remedy)
            elif at in used and (header or any(row.cells[at] for row in self._sheet.rows)):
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
            for item in (x for row in gate.rows for x in split(row.source.cells[column])):
                is_known = (item in self._linked or item in gates) and not item.isdecimal()
                if not is_known or item == name or as_argument(item) in gate.inputs:
                    continue
                # A column such as Page or Top names a gate above, which adds no input.
                if item not in gates or name not in gates_below(item):
                    return item
        return None


def _is_list_of_ids(argument: str) -> bool:
    """Return whether a quoted name is really several IDs between spaces, such as "G1 E2"."""
    words = re.split(r"[ +]+", argument[1:-1])
    are_ids = all(re.fullmatch(r"\w+", word) and re.search(r"\d", word) for word in words)
    return argument[0] == '"' and len(words) > 1 and are_ids
