"""A sheet with a row for each gate or subsystem: its name, its type and its inputs."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from fuzzyfw.plugin import Document, Model, Sheet, Table
from fuzzyfw.reliability import Call, Formula, parse_formula, quote_name


class GateSheets(Model):
    """Reads and writes the named formulas that stand under the model's key `sheet_key`."""

    sheet_key: ClassVar[str] = "gates"

    @classmethod
    def recognises_sheet(cls, headers: Sequence[str]) -> bool:
        from fuzzyfw_plugins.boolean.sheet_columns import column_roles

        roles = column_roles(headers)
        if "name" not in roles:
            return False
        words = " ".join(headers).lower()
        is_blocks = bool(re.search("subsystem|block|configuration|arrangement", words))
        has_logic = "type" in roles and ("inputs" in roles or "parent" in roles)
        has_formula = "formula" in roles and (is_blocks or "gate" in words)
        return (has_logic or has_formula) and is_blocks == (cls.sheet_key == "subsystems")

    @classmethod
    def read_sheet(cls, sheet: Sheet) -> Document:
        from fuzzyfw_plugins.boolean.sheet_reader import GateSheetReader

        return GateSheetReader(sheet, cls.name, cls.sheet_key).document()

    @classmethod
    def write_sheets(cls, study: Mapping[str, Any]) -> Sequence[Table]:
        labels, rows = study.get("labels", {}), []
        for name, written in study["model"].get(cls.sheet_key, {}).items():
            text = str(written).lower() if isinstance(written, bool) else str(written)
            rows.append([name, labels.get(name), *_type_and_inputs(parse_formula(text))])
        noun = cls.sheet_key.title()
        return [Table(noun, (noun[:-1], "Description", "Type", "Inputs"), rows)]


def _type_and_inputs(formula: Formula) -> tuple[str, str]:
    if not isinstance(formula, Call):
        return "IS", _written(formula)
    kind, inputs = formula.function.upper(), list(map(_written, formula.arguments))
    if kind == "AT_LEAST":
        kind = f"{inputs.pop(0)} of {len(inputs)}"
    return kind, ", ".join(inputs)


def _written(formula: Formula) -> str:
    """Return a formula as text. It does not recurse, since formulas may nest to any depth."""
    pieces: list[str] = []
    waiting: list[Formula | tuple[str]] = [formula]
    while waiting:
        item = waiting.pop()
        if isinstance(item, Call):
            pieces.append(f"{item.function}(")
            waiting += [(")",), *[x for each in item.arguments[::-1] for x in (each, (", ",))][:-1]]
        elif isinstance(item, tuple):
            pieces.append(item[0])
        else:
            pieces.append(quote_name(item) if isinstance(item, str) else str(item).lower())
    return "".join(pieces)
