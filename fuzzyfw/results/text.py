"""Figures, intervals and choices as the short texts that people read."""

import math
from collections.abc import Mapping
from typing import Any

from fuzzyfw.core.notes import Cell
from fuzzyfw.core.results import Output, Run

_DIGITS = 6


def figure(value: Cell) -> str:
    """Return a cell as text. A number has six digits, or more if it is very near 1."""
    if value is None or isinstance(value, str):
        return value or ""
    if isinstance(value, int):
        return f"{value:,}"
    if math.isnan(value):
        return "no answer"
    gap = 1 - abs(value)
    digits = max(_DIGITS, 2 - math.floor(math.log10(gap))) if 1e-14 < gap < 1e-3 else _DIGITS
    return f"{value + 0.0:.{digits}g}"


class IntervalText(str):
    """The text of an interval that keeps its `ends`, so that it can be given other digits."""

    ends: tuple[float, float]


def interval(ends: tuple[float, float]) -> str:
    """Return the text `[lower, upper]`, or an empty text if there is no answer."""
    if math.isnan(ends[0]):
        return ""
    text = IntervalText(f"[{figure(ends[0])}, {figure(ends[1])}]")
    text.ends = ends
    return text


def choice(written: Any) -> str:
    """Return a method with its options, or any other setting, as one short text."""
    if isinstance(written, Mapping):
        options = [f"{key} {choice(value)}" for key, value in written.items() if key != "name"]
        name = str(written.get("name", ""))
        return f"{name} ({', '.join(options)})" if name and options else name or ", ".join(options)
    if isinstance(written, list | tuple):
        return f"[{', '.join(map(choice, written))}]"
    if isinstance(written, Output | Run):
        output = written if isinstance(written, Output) else written.outputs[0]
        return f"a result with the {output.name} {interval(output.support)}"
    if isinstance(written, bool | None):
        return str(written).lower()
    return figure(written) if isinstance(written, float) else str(written)
