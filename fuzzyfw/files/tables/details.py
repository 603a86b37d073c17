"""What a workbook knows of a cell beside its text: its format, its comment, and how it is marked.

A cell is always a `str`. One with details is an instance of a subclass that carries them, so the
details stay with the cell when a table is cut up or transposed.
"""

import re
from collections.abc import Container, Iterable, Mapping
from typing import Literal, NamedTuple

_ERROR = re.compile(
    r"#(?:N/A|NV|N/D|N/B|[^\W\d][\w/]{1,14}[!?]|¡[\w/]{1,14}!|GETTING_DATA)|Err:\d{3}",
    re.IGNORECASE,
)
_RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")


class CellDetails(NamedTuple):
    number_format: str = ""
    """The format's code in Excel, kept only if it shows a unit or a plus, or scales the number."""
    format_unit: str = ""
    """The text that the format shows after the number, as `0 "FIT"` does."""
    format_divisor: int = 1
    """The number is shown divided by this: by 1000 under the format `0,`."""
    comment: str = ""
    is_struck: bool = False
    struck_part: str = ""
    """Text that was struck through in a cell whose other text stands. It is not in the cell."""
    hidden: Literal["", "row", "column"] = ""
    shows_plus: bool = False
    """Whether the format shows a plus after the number."""


NO_DETAILS = CellDetails()


class DetailedCell(str):
    """The text of a cell, with its details."""

    details = NO_DETAILS


class Stored(DetailedCell):
    """A number that a workbook stored as one, so that its point is surely a decimal point."""


class Spanned(DetailedCell):
    """Text that reaches into this cell from a merged cell to its left."""


class TextRun(NamedTuple):
    """A stretch of a cell's text in one style."""

    text: str
    is_raised: bool = False
    is_struck: bool | None = None
    """None if the run is struck through just when its cell is."""


def details_of(cell: str) -> CellDetails:
    """Return the details of any cell. Plain text has the defaults."""
    return cell.details if isinstance(cell, DetailedCell) else NO_DETAILS


def with_details(cell: str, details: CellDetails) -> str:
    """Return a copy of the cell that carries these details."""
    if details == details_of(cell):
        return cell
    copy = type(cell)(cell) if isinstance(cell, DetailedCell) else DetailedCell(cell)
    copy.details = details
    return copy


def join_runs(runs: Iterable[TextRun], is_struck: bool = False) -> str:
    """Return rich text as a cell. Raised digits become superscripts, so that 10⁵ is not 105.

    `is_struck` is the style of the cell as a whole.
    """
    standing, struck = "", ""
    for run in runs:
        text = run.text.translate(_RAISED) if run.is_raised else run.text
        if (is_struck if run.is_struck is None else run.is_struck) and text.strip():
            struck += text
        else:
            standing += text
    standing, struck = standing.strip(), struck.strip()
    if struck and not standing:
        return with_details(struck, CellDetails(is_struck=True))
    return with_details(standing, CellDetails(struck_part=struck))


def is_error(cell: str) -> bool:
    """Return whether the cell shows a failed formula, such as #N/A or #REF!."""
    return cell[:1] in ("#", "E") and bool(_ERROR.fullmatch(cell))


def is_struck_row(cells: Iterable[str]) -> bool:
    """Return whether every filled cell of a row is struck through."""
    return {details_of(cell).is_struck for cell in cells if cell} == {True}


def is_hidden_row(cells: Iterable[str]) -> bool:
    """Return whether the row of these cells is hidden, by hand or by a filter."""
    return any(details_of(cell).hidden == "row" for cell in cells)


def mark_row(
    cells: list[str], is_hidden: bool, hidden_columns: Container[int], comments: Mapping[int, str]
) -> list[str]:
    """Return the cells of a row with their comments, and marked where they are hidden."""
    marked = cells + [""] * (max(comments, default=0) + 1 - len(cells))
    for column, cell in enumerate(marked):
        details = details_of(cell)
        if cell and (is_hidden or column in hidden_columns):
            details = details._replace(hidden="row" if is_hidden else "column")
        if column in comments:
            details = details._replace(comment=comments[column])
        marked[column] = with_details(cell, details)
    return marked
