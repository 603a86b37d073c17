"""Experts' weights that stand in a table of their views: in a row, or in the headers."""

import math
import re
from collections.abc import Callable

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.cells import is_missing, spelt
from fuzzyfw.files.tables.grid import Row, fold, shown
from fuzzyfw.study.tables.block import Block, text_of
from fuzzyfw.study.tables.context import Reading
from fuzzyfw.study.tables.headers import Column, split_header
from fuzzyfw.study.tables.panel import role_of
from fuzzyfw.study.tables.vocabulary import WEIGHTS_ROW
from fuzzyfw.study.units import is_unit

_IN_HEADER = re.compile(r"(w[a-z]*)? *[=:]? *(\d[\d.,]* ?%?)", re.IGNORECASE)


def take_weights(
    block: Block, columns: list[Column], rows: list[Row], reading: Reading
) -> tuple[dict[str, float], Row | None]:
    """Return each expert's weight, and the row that they stood in."""
    firsts = {x.expert: x for x in reversed(columns) if x.expert and x.key not in (None, "ignore")}
    experts = sorted(firsts.values(), key=lambda column: column.index)
    if len(experts) < 2:
        return {}, None
    numerals = reading.numerals_for(block)
    name_at = next(column.index for column in columns if column.key == "name")
    are_bounded = any(reading.as_word(row.cells[x.index]) for row in rows[:50] for x in experts)
    are_bounded = are_bounded or _are_probabilities(rows, name_at, experts, reading)
    found = [x for x in rows if _holds_weights(x, name_at, experts, are_bounded, block, reading)]
    in_headers = _in_headers(experts, numerals.number, block)
    if len(found) + bool(in_headers) > 1:
        advice = reading.options.advice_for("rows", str(found[0].line), "ignore")
        cause = "the experts' weights are given twice"
        raise InputError(
            cause, f"Keep one set, or use {advice}.", place=block.place(found[-1].line)
        )
    if not found:
        return in_headers, None
    cells = [found[0].cells[column.index] for column in experts]
    if not all(map(spelt, cells)):
        cause = "the experts' weights are not all numbers"
        raise InputError(cause, "Give one for each.", place=block.place(found[0].line))
    numerals.learn(cells)
    return {
        str(x.expert): numerals.number(cell) for x, cell in zip(experts, cells, strict=True)
    }, found[0]


def refuse_weights_in_prose(notes: list[Row], block: Block, reading: Reading) -> None:
    """Refuse a note that seems to give the experts' weights, since it is not read."""
    for row in notes:
        if re.search(r"(?i)\bweight\D*\d.*\d", text_of(row)[:1000]):
            advice = reading.options.advice_for("rows", str(row.line), "ignore")
            cause = f"{shown(text_of(row))} seems to give the experts' weights"
            hint = f"Put them in a row 'Weights', or use {advice}."
            raise InputError(cause, hint, place=block.place(row.line))


def _holds_weights(
    row: Row, name_at: int, experts: list[Column], are_bounded: bool, block: Block, reading: Reading
) -> bool:
    """Return whether a row holds the weights, and refuse one that may be about the experts."""
    if choice := reading.choice_for(row):
        return choice == "weights"
    cells = [row.cells[x.index] for x in experts if not is_missing(row.cells[x.index])]
    if not cells or (reading.as_word(cells[0]) and not spelt(cells[0])):
        return False
    names = [split_header(cell)[0] for cell in row.cells[: experts[0].index] if cell]
    if any(WEIGHTS_ROW.fullmatch(fold(name)) for name in names):
        return not reading.is_mentioned(row.cells[name_at])
    numbers = [found[0] for cell in cells if (found := spelt(cell)) and not reading.as_word(cell)]
    is_whole = len(numbers) == len(experts) and _adds_up(numbers)
    if not names and is_whole:
        return True
    is_profile = any(role_of(name) for name in names)
    is_odd = is_whole or (are_bounded and len(numbers) == len(cells) and max(numbers) > 1)
    if (
        (is_profile or is_odd)
        and not reading.is_mentioned(row.cells[name_at])
        and (are_bounded or is_profile)
    ):
        advice = reading.options.advice_for("rows", str(names[0] if names else row.line), "weights")
        raise InputError(
            f"the row {shown(' '.join(names))} seems to be about the experts, and not an input",
            f"Use {advice}, or `ignore` or `input` there. Profiles go in a table of experts.",
            place=block.place(row.line),
        )
    return False


def _are_probabilities(
    rows: list[Row], name_at: int, experts: list[Column], reading: Reading
) -> bool:
    """Return whether the inputs that the model uses are all below 1, unlike a row of scores."""
    used = (row for row in rows[:50] if reading.is_mentioned(row.cells[name_at]))
    numbers = [found[0] for row in used for x in experts if (found := spelt(row.cells[x.index]))]
    return bool(numbers) and max(numbers) < 1


def _adds_up(numbers: list[float]) -> bool:
    return any(math.isclose(sum(numbers), whole, rel_tol=0.021) for whole in (1, 100))


def _in_headers(
    experts: list[Column], read: Callable[[str], float], block: Block
) -> dict[str, float]:
    """Return the weights in headers such as `Ann (w = 2)`, or `Ann (40%)` where they add up."""
    found = [next(filter(None, map(_IN_HEADER.fullmatch, x.asides)), None) for x in experts]
    found = [None if x and is_unit(x[0]) else x for x in found]
    if not any(found):
        if any(re.search(r"\d ?y", " ".join(column.asides)) for column in experts):
            warn(f"{block.grid.file}: the years in experts' headers were ignored.")
        return {}
    weights = {str(x.expert): read(text[2]) for x, text in zip(experts, found, strict=True) if text}
    is_called_so = all(text and text[1] for text in found)
    if not all(found) or not (is_called_so or _adds_up(list(weights.values()))):
        cause = "the figures in the experts' headers may be weights"
        raise InputError(cause, "Write (w = 2) for each, or put the weights in a row 'Weights'.")
    for column in experts:
        column.unknown_unit = ""
        if column.unit in column.asides and _IN_HEADER.fullmatch(column.unit):
            column.unit = ""
    return weights
