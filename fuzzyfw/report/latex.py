"""Tables for a paper, in the style of the LaTeX package booktabs."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report import comparison, wording
from fuzzyfw.report.lettering import printable
from fuzzyfw.results.record import Record
from fuzzyfw.results.tables import layout_named
from fuzzyfw.results.text import figure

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


def table_as_latex(record: Record, name: str, caption: str, label: str | None = None) -> str:
    """Return one of a result's named tables as a LaTeX float, worded as the report words it."""
    layout_named(record, name)  # it refuses a name that this result has no table for
    if record.command == "run":
        tables = wording.tables_named(record.runs[0], name)
    elif name == "outputs":
        shown = comparison.outputs_shown(record)
        tables = [comparison.combinations_table(record, *output) for output in shown]
    else:
        tables = [
            replace(table, title=f"{table.title} ({which})")
            for run, which in zip(record.runs, comparison.labels(record), strict=True)
            for table in wording.tables_named(run, name)
        ]
    if not any(table.rows for table in tables):
        raise InputError(f"this result's table '{name}' has no rows")
    return as_latex([table for table in tables if table.rows], caption, label)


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
    sides = "".join("r" if any(isinstance(x, int | float) for x in c) else "l" for c in columns)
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
    if re.fullmatch(_FIGURE, words) and (isinstance(cell, float) or re.search("e[-+]", words)):
        return f"${_mathematical(words)}$"
    if ends := _INTERVAL.fullmatch(words):
        return f"$[{_mathematical(ends[1])},\\ {_mathematical(ends[2])}]$"
    return escaped(words)


def _mathematical(words: str) -> str:
    """Return a number's text for math mode, with a power of ten in place of an exponent."""
    digits, _, power = words.replace("inf", r"\infty").partition("e")
    return rf"{digits} \times 10^{{{int(power)}}}" if power else digits
