"""What one row of a sheet of gates says."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

from fuzzyfw.plugin import InputError
from fuzzyfw.reliability import quote_name
from fuzzyfw_plugins.boolean.sheet_columns import NO, YES

_ITEM = re.compile(r'"(?:[^"\\]|\\.)*+"|[(),;\n]|[^"(),;\n]+|"')
_CALL = re.compile(r"(?:and|or|not|xor|at_least|series|parallel|pand|por|spare) ?\(.*\)", re.I)
_ERROR = re.compile(r"#N/A|#[A-Z][A-Z/0]+[!?]")
_LEAVES = (
    *("", "-", "basic", "be", "undeveloped", "house", "primary", "component", "part", "leaf"),
    *("condition", "conditional", "conditioning"),
)


class GateRow(NamedTuple):
    """The row of a gate or a basic event. `source` is the row of the sheet."""

    source: Any
    name: str
    label: str
    kind: str
    """The type in lower case, without spaces or a word such as "gate"."""
    inputs: list[str]
    """They are written as in a formula, as are the `conditions`."""
    conditions: list[str]
    parents: list[str]
    is_negated: bool
    formula: str
    k: str
    n: str

    @property
    def is_leaf(self) -> bool:
        return self.kind in _LEAVES and not (self.inputs or self.formula)


def read_row(row: Any, roles: Mapping[str, Sequence[int]]) -> GateRow:
    """Return what a row says, given the columns that have each role."""
    cells = {role: [row.cells[at] for at in columns] for role, columns in roles.items()}

    def text(role: str) -> str:
        return " ".join(cells[role][0].split()) if cells.get(role) else ""

    def items(role: str) -> list[str]:
        return [item for cell in cells[role] for item in split(cell)] if role in cells else []

    plain, negation = items("inputs"), items("negation")
    return GateRow(
        row,
        text("name"),
        text("label"),
        _kind(tuple(cells.get("type", ()))),
        _inputs(plain, items("negated inputs"), negation),
        [as_argument(item) for item in items("condition") if not NO.fullmatch(item)],
        items("parent"),
        _says_yes(negation, plain),
        text("formula"),
        text("k"),
        text("n"),
    )


@lru_cache(maxsize=256)
def _kind(cells: tuple[str, ...]) -> str:
    """Return a row's type. Of two columns, one may only tell gates from events."""
    types = [re.sub(r"gate|event|(?<=.)-|[\s_()]", "", cell.lower()) for cell in cells]
    logic = {x for x in types if x not in (*_LEAVES, "top", "intermediate", "subsystem")}
    if len(logic) > 1:
        raise InputError("the row has two types", "Keep one column of types.")
    return logic.pop() if logic else next(filter(None, types), "")


def _says_yes(items: list[str], inputs: list[str]) -> bool:
    return bool(items) and any(YES.fullmatch(item) for item in items if item not in inputs)


def _inputs(plain: list[str], negated_inputs: list[str], negation: list[str]) -> list[str]:
    """Return a row's inputs. The other two columns name negated ones, or say yes or no."""
    if error := next(filter(_ERROR.fullmatch, plain), None):
        raise InputError(f"a cell holds the error {error}", "Correct its formula.")
    if not (negated_inputs or negation):
        return list(map(as_argument, plain))
    marks = [*negated_inputs, *negation]
    negated = [x for x in marks if x in plain or not (YES.fullmatch(x) or NO.fullmatch(x))]
    if _says_yes(negated_inputs, plain):
        if len(plain) != 1:
            hint = "Name the negated inputs in that column, or write not(A) among the inputs."
            raise InputError("it is not clear which input is negated", hint)
        negated += plain
    inputs = [*plain, *(name for name in negated if name not in plain)]
    return [f"not({as_argument(x)})" if x in negated else as_argument(x) for x in inputs]


def split(text: str) -> list[str]:
    """Return the items of a cell. Commas in brackets or quotes part nothing."""
    pieces, depth = [""], 0
    if re.search(r'["()]', text):
        for token in _ITEM.findall(text):
            depth += (token == "(") - (token == ")")
            if token in ",;\n" and depth <= 0:
                pieces.append("")
            else:
                pieces[-1] += token
    else:
        pieces = re.split("[,;\n]", text)
    items = (piece.strip() if '"' in piece else " ".join(piece.split()) for piece in pieces)
    return [item for item in items if item.strip(" -–")]


def as_argument(item: str) -> str:
    """Return an item of a cell as it is written in a formula."""
    is_formula = item[0] == '"' or _CALL.fullmatch(item) or item in ("true", "false")
    return item if is_formula else quote_name(item)
