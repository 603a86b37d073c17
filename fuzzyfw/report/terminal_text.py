"""Text and tables for a terminal. Users' text is never read as markup or as control codes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rich import box
from rich.console import Console, ConsoleOptions, Group, RenderableType, RenderResult
from rich.table import Table as RichTable
from rich.text import Text

from fuzzyfw.core.notes import Table
from fuzzyfw.report.lettering import printable
from fuzzyfw.results.text import figure


def text(words: str, style: str = "") -> Text:
    """Return the words as rich text that is never read as markup or as control codes."""
    return Text(printable(words), style)


def drawn(table: Table, stressed: str = "value") -> RenderableType:
    """Return a table for rich to print, with its title above and the column `stressed` in bold."""
    grid = _Fitted(table, stressed)
    return Group(text(table.title, "bold"), grid) if table.title else grid


@dataclass
class _Fitted:
    """Where a table is too wide, its labels move below it, and then a model's own columns."""

    table: Table
    stressed: str

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        headings, rows = self.table.columns, self.table.rows

        def grid(columns: Sequence[int]) -> RichTable:
            cells = [[row[i] for i in columns] for row in rows]
            return _grid(Table("", [headings[i] for i in columns], cells), self.stressed)

        def too_wide(columns: Sequence[int]) -> bool:
            needed = console.measure(grid(columns), options=options.update_width(10_000))
            return needed.maximum > options.max_width

        kept, below = list(range(len(headings))), list[RenderableType]()
        if "label" in headings and too_wide(kept):
            at = kept.pop(headings.index("label"))
            below.append(pairs({str(row[at - 1]): str(row[at]) for row in rows if row[at]}))
        if "rank" in headings[:1] and "bounds" in headings[:-1] and too_wide(kept):
            end = kept.index(headings.index("bounds")) + 1
            below.insert(0, grid(kept[:2] + kept[end:]))
            kept = kept[:end]
        yield grid(kept)
        for part in below:
            yield Text()
            yield part


def _grid(table: Table, stressed: str) -> RichTable:
    """Return a table as one of rich's, with numbers aligned to the right."""
    grid = RichTable(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(table.columns):
        numeric = any(isinstance(row[index], float | int) for row in table.rows)
        grid.add_column(
            text(heading),
            justify="right" if numeric else "left",
            style="bold" if heading == stressed else "",
            overflow="fold",
        )
    for row in table.rows:
        grid.add_row(*(text(figure(cell)) for cell in row))
    return grid


def pairs(values: Mapping[str, str]) -> RenderableType:
    """Return a grid with each key beside its value."""
    grid = RichTable.grid(padding=(0, 2))
    grid.add_column(style="dim", no_wrap=True)
    grid.add_column(overflow="fold")
    for key, value in values.items():
        grid.add_row(text(key), text(value))
    return grid
