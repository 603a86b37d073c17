"""Tables for a paper, in the style of the LaTeX package booktabs."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report import comparison, paper, wording
from fuzzyfw.report.errors import ranked_by_error
from fuzzyfw.report.lettering import printable
from fuzzyfw.results.errors import ERRORS, has_errors
from fuzzyfw.results.record import Record
from fuzzyfw.results.tables import layout_named
from fuzzyfw.results.text import IntervalText, figure

_ESCAPES = {
    **{letter: f"\\{letter}" for letter in "&%$#_{}"},
    **{letter: f"${letter}$" for letter in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "±": r"$\pm$",
    "×": r"$\times$",
    "−": "$-$",
    "∞": r"$\infty$",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "α": r"$\alpha$",
    "β": r"$\beta$",
    "λ": r"$\lambda$",
    "μ": r"$\mu$",
    "σ": r"$\sigma$",
}
_FIGURE = r"-?(?:inf|[\d.]+(?:e[-+]\d+)?)"
_INTERVAL = re.compile(rf"\[({_FIGURE}), ({_FIGURE})\]")


def table_as_latex(
    record: Record,
    name: str,
    caption: str,
    label: str | None = None,
    *,
    digits: int | None = None,
    columns: str | Sequence[str] | None = None,
    pivot: str | None = None,
) -> str:
    """Return one of a result's named tables as a LaTeX float.

    It is worded as the report words it, unless `columns` or `pivot` shape it as a frame.
    """
    layout_named(record, name)  # it refuses a name that this result has no table for
    paper.check_digits(digits)
    if columns or pivot is not None:
        shaped = paper.shaped_frame(record, name, None, columns, pivot).as_table("")
        rows = [[", ".join(x) if isinstance(x, tuple) else x for x in row] for row in shaped.rows]
        tables = [replace(shaped, rows=rows)]
    elif record.command == "run":
        tables = wording.tables_named(record.runs[0], name, rounded=digits is None)
    elif has_errors(record) and name in ("outputs", ERRORS):
        shown = (
            comparison.outputs_shown(record) if record.runs[0].outputs and name != ERRORS else []
        )
        tables = [comparison.combinations_table(record, *output) for output in shown]
        tables += ranked_by_error(record)
    elif name == "outputs":
        shown = comparison.outputs_shown(record)
        tables = [comparison.combinations_table(record, *output) for output in shown]
    else:
        tables = [
            replace(table, title=f"{table.title} ({which})")
            for run, which in zip(record.runs, comparison.labels(record), strict=True)
            for table in wording.tables_named(run, name, rounded=digits is None)
        ]
    if not any(table.rows for table in tables):
        raise InputError(f"this result's table '{name}' has no rows")
    if digits is not None:
        tables = [_with_digits(table, digits, paper.unrounded_columns(record)) for table in tables]
    return as_latex([table for table in tables if table.rows], caption, label)


class _Figure(str):
    """The text of a rounded number, which is still set as a number."""

    __slots__ = ()


_NUMBERS = (int, float, _Figure)


def _with_digits(table: Table, digits: int, keys: Sequence[str]) -> Table:
    """Return the table with its numbers and intervals rounded, except in the `keys` columns."""

    def rounded(cell: Cell) -> Cell:
        """Return one cell with that many digits."""
        if isinstance(cell, IntervalText):
            return "[{}, {}]".format(*(paper.to_digits(end, digits) for end in cell.ends))
        is_number = isinstance(cell, float) and not math.isnan(cell)
        return _Figure(paper.to_digits(float(cell or 0), digits)) if is_number else cell

    rows = [
        [
            x if heading in keys else rounded(x)
            for heading, x in zip(table.columns, row, strict=True)
        ]
        for row in table.rows
    ]
    return replace(table, rows=rows)


def as_latex(tables: Sequence[Table], title: str, label: str | None = None) -> str:
    """Return one LaTeX float with the title as its caption, and a tabular for each table."""
    if label is not None and not re.fullmatch(r"[\w:./+-]+", label, re.ASCII):
        raise InputError(f"{label!r} cannot be a LaTeX label", "Use letters, digits and : . _ -")
    alone = tables[0].title if len(tables) == 1 else ""
    lines = [r"\begin{table}", r"\centering"]
    lines.append(rf"\caption{{{escaped(f'{title}: {alone}' if alone else title)}}}")
    lines += [rf"\label{{{label}}}"] if label is not None else []
    for index, table in enumerate(tables):
        lines += ([r"\par\medskip"] if index else []) + _tabular(table, titled=not alone)
    return "\n".join([*lines, r"\end{table}", ""])


def escaped(words: str) -> str:
    """Return the words as LaTeX source that prints them as they stand."""
    line = printable(" ".join(words.split())).translate(str.maketrans(_ESCAPES))
    return re.sub(r"([-`'!?,])(?=[-`',])", r"\1{}", line)  # no ligatures


def _tabular(table: Table, titled: bool) -> list[str]:
    """Return the lines of one table's `tabular`, with its title on top if `titled` is true."""
    columns = list(zip(*table.rows, strict=True))
    sides = "".join("r" if any(isinstance(x, _NUMBERS) for x in c) else "l" for c in columns)
    title = rf"\multicolumn{{{len(sides)}}}{{l}}{{{escaped(table.title)}}} \\"
    return [
        rf"\begin{{tabular}}{{{sides}}}",
        *([title] if titled and table.title else []),
        r"\toprule",
        _row(table.columns),
        r"\midrule",
        *map(_row, table.rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]


def _row(cells: Sequence[Cell]) -> str:
    """Return one row of a `tabular`."""
    line = " & ".join(map(_cell, cells))
    # LaTeX would read [ or * at the start as an argument of the line before.
    return ("{}" if line.startswith(("[", "*")) else "") + line + r" \\"


def _cell(cell: Cell) -> str:
    """Return a cell as LaTeX, with numbers and intervals in math mode."""
    words = figure(cell)
    if re.fullmatch(_FIGURE, words) and (
        isinstance(cell, float | _Figure) or re.search("e[-+]", words)
    ):
        return f"${_mathematical(words)}$"
    if ends := _INTERVAL.fullmatch(words):
        return f"$[{_mathematical(ends[1])},\\ {_mathematical(ends[2])}]$"
    return escaped(words)


def _mathematical(words: str) -> str:
    """Return a number's text for math mode, with a power of ten in place of an exponent."""
    digits, _, power = words.replace("inf", r"\infty").partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
