"""What a cell's number format says of its number: a percentage, a duration, a date or a unit."""

import re
from decimal import Decimal
from functools import lru_cache
from typing import Literal, NamedTuple

from fuzzyfw.files.tables.details import NO_DETAILS, CellDetails, Stored, with_details

# Quoted or escaped text, padding and fill, a colour or condition in brackets, or one character.
_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^][]*\]|General|[eE][-+]|.', re.DOTALL | re.IGNORECASE)
_ELAPSED_TIME = re.compile(r"\[(?:h+|m+|s+)\]", re.IGNORECASE)
_PLACEHOLDERS = ("0", "#", "?", "general")
_LONGEST_CODE = 255  # Excel's own limit


class NumberFormat(NamedTuple):
    kind: Literal["number", "percentage", "duration", "date"] = "number"
    details: CellDetails = NO_DETAILS


@lru_cache(maxsize=1024)
def parse_number_format(code: str) -> NumberFormat:
    """Return the meaning of a format's code, by its section for positive numbers."""
    tokens = _TOKEN.findall(code[:_LONGEST_CODE])
    tokens = tokens[: tokens.index(";")] if ";" in tokens else tokens
    lowered = [token.lower() for token in tokens]
    if any(map(_ELAPSED_TIME.fullmatch, tokens)):
        return NumberFormat("duration")
    digits = [at for at, token in enumerate(lowered) if token in _PLACEHOLDERS]
    if {"y", "m", "d", "h", "s"} & set(lowered[: digits[0] if digits else None]):
        return NumberFormat("date")
    kind: Literal["number", "percentage"] = "percentage" if "%" in tokens else "number"
    after = tokens[digits[-1] + 1 :] if digits else []
    commas = next((at for at, token in enumerate(after) if token != ","), len(after))
    unit = "".join(map(_literal_text, after[commas:])).strip()
    if unit == "+":  # no unit, but life data mark a survivor with it
        return NumberFormat(kind, CellDetails(code, "", 1000**commas, shows_plus=True))
    if not re.search(r"[\w%‰]", unit):  # a bracket or a sign of currency is no unit
        unit = ""
    if not unit and not commas:
        return NumberFormat(kind)
    return NumberFormat(kind, CellDetails(code, unit, 1000**commas))


def _literal_text(token: str) -> str:
    """Return the text that one token of a format shows as it stands."""
    if token[0] in '"\\':
        return token[1:].removesuffix('"')
    return "" if token[0] in "_*[%" else token


def number_cell(value: float, number_format: NumberFormat) -> str:
    """Return the cell for a stored number that is no date, at its full precision.

    A cell that is shown as 5% holds 0.05. It keeps its sign, so that a header's (%) cannot scale
    it twice. A duration is stored in days, and is given in hours.
    """
    if number_format.kind == "duration":
        return duration_cell(value * 24)
    if number_format.kind == "percentage":
        cell = Stored(f"{Decimal(repr(value)).scaleb(2):f}%")
    else:
        cell = Stored(repr(value).removesuffix(".0"))
    details = number_format.details
    return cell if details is NO_DETAILS else with_details(cell, details)


def duration_cell(hours: float) -> str:
    """Return a duration as a cell such as `8.5 h`, without the noise of its conversion."""
    return Stored(f"{hours:.13g} h")
