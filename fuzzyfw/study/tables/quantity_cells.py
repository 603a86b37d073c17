"""A cell of a model's sheet that holds a rate, a time or a share, with its unit."""

import re
from collections.abc import Iterable
from typing import Any

from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.errors import InputError
from fuzzyfw.files.tables.cells import Numerals, is_missing
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import shown
from fuzzyfw.study.units import NO_UNIT, SECONDS_IN, Unit, parse_unit

_EXAMPLES = {"rate": "FIT, per h or per year", "time": "h, months or years"}
_OTHER_TIME = r"(?:sec(?:ond)?|min(?:ute)?|day|week|month|year|yr)s?\b"
_UNIT_IN_PROSE = {
    "rate": re.compile(
        r"(?i)\b(?:fits?|fpmh|annual\w*|annum|[mb]illion)\b|\bper 1|/ ?10\b"
        rf"|(?:\bper|/) ?(?:{_OTHER_TIME}|[ay]\b)|\b10 ?[-^⁻⁶⁹]|\de[-+]?\d"
    ),
    "time": re.compile(rf"(?i)(?:\bin |[(\[:=] ?){_OTHER_TIME}"),
}


def read_quantity(cell: str, unit: str, meaning: Meaning, numerals: Numerals) -> tuple[Any, bool]:
    """Return what `Sheet.quantity` does: the input in hours, and whether it has a unit of time."""
    of_header = _fitting_unit(unit, meaning)
    if is_missing(cell):
        return None, False
    parsed = parse_cell(cell)
    if parsed is None:
        # The model looks a name up among the inputs. Any other text is refused by `estimate`.
        return (str(cell) if cell[0].isalpha() else numerals.estimate(cell)), False
    if meaning in _EXAMPLES and parsed.numbers[0].endswith("%") and not parsed.unit:
        raise InputError(f"{shown(cell)} is no {meaning}", f"Give it in {_EXAMPLES[meaning]}.")
    own = _fitting_unit(parsed.unit, meaning) if parsed.unit else of_header
    if own != of_header and of_header.factor != 1:
        cause = f"{shown(cell)} has a unit of its own, which differs from its header's"
        raise InputError(cause, "Write the unit in the header or in the cells, not in both.")
    return numerals.estimate(parsed, own.factor_to("hours")), own.time is not None


def refuse_unit_in_notes(cell: str, meaning: Meaning, notes: Iterable[str]) -> None:
    """Refuse a bare rate or time if a title or a note seems to give it another unit than hours."""
    if meaning in _UNIT_IN_PROSE and parse_cell(cell):
        note = next(filter(_UNIT_IN_PROSE[meaning].search, notes), None)
        if note is not None:
            cause = f"{shown(cell)} has no unit, and the note {shown(note)} may give it one"
            raise InputError(cause, f"Write the unit in the header, such as {_EXAMPLES[meaning]}.")


def _fitting_unit(text: str, meaning: Meaning) -> Unit:
    """Return the unit that the text spells, or refuse one that does not fit the meaning."""
    # A slash may only set the unit off, as in "T1 / h", or be part of it, as in "λ / h".
    for spelling in (text.removeprefix("/"), text):
        unit = parse_unit(spelling.strip())
        if unit is not None and _fits(unit, meaning):
            return unit
    hint = f"Write a unit such as {_EXAMPLES.get(meaning, '%')}."
    raise InputError(f"{shown(text)} is not understood as the unit of a {meaning}", hint)


def _fits(unit: Unit, meaning: Meaning) -> bool:
    """Return whether a quantity of this meaning can have the unit."""
    if meaning not in _EXAMPLES:
        return unit.time is None and unit.factor <= 1
    return unit == NO_UNIT or (unit.time in SECONDS_IN and unit.is_per == (meaning == "rate"))
