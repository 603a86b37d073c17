"""A comparison or a calibration in a terminal, however long it is and however narrow that is."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from rich.cells import cell_len
from rich.console import Group, RenderableType
from rich.text import Text

from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.report import comparison
from fuzzyfw.report.terminal_text import drawn, pairs, text
from fuzzyfw.report.wording import outputs_table, without_empty_columns
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import figure

_MOST_LISTED = 24  # rows in the tables of all outputs but the first
_MOST_WITH_LEVELS = 12
_MOST_RANGES = 40
_MOST_IDENTICAL = 8
_GAP = "  "


def blocks(record: Record, width: int) -> Iterator[RenderableType]:
    """Yield the tables and sentences of a comparison or a calibration, for this width."""
    calibrated = record.command == "calibrate"
    yield from (_calibration_blocks if calibrated else _comparison_blocks)(record, width)
    tables = [comparison.ranks_table(record), comparison.ranking_table(record)]
    tables.append(comparison.skipped_table(record))
    yield from (drawn(table) for table in tables if table.rows)
    count = len(record.warnings)
    notes = comparison.shared_methods(record) | comparison.sampling_notes(record)
    yield pairs(notes | ({"warnings": str(count)} if count else {}))
    if calibrated:
        yield text(comparison.recommendation(record), "bold")


def _comparison_blocks(record: Record, width: int) -> Iterator[RenderableType]:
    """Yield a comparison's tables of figures, its ranges and its identical results."""
    if not record.runs[0].outputs:  # they were only scored against observations
        return
    if len(record.runs) == 1:
        yield from _overview(outputs_table(replace(record.runs[0], ranking=None)))
        return
    designs = (comparison.verdicts_table(record), comparison.contrasts_table(record))
    yield from (drawn(table, stressed="verdict") for table in designs if table.rows)
    listed = _outputs_listed(record)
    for output in listed:
        yield _fitted_combinations(comparison.combinations_table(record, *output), width)
        yield text(comparison.range_sentence(record, *output))
        causes = comparison.causes_table(record, *output)
        if len(causes.rows) > 1:
            yield drawn(causes)
    if len(record.summary.outputs) > len(listed):
        yield from _overview(comparison.ranges_table(record))
    if record.summary.identical:
        yield drawn(_shortened(comparison.identical_table(record)))


def _calibration_blocks(record: Record, width: int) -> Iterator[RenderableType]:
    """Yield a calibration's tables of coverage, and the sentence on whether promises are kept."""
    listed = _outputs_listed(record) if len(record.runs) > 1 else []
    for output in listed:
        yield _fitted_combinations(comparison.combinations_table(record, *output), width)
    coverages = comparison.coverages_table(record)
    if len(coverages.rows) > len(listed):
        yield from _overview(coverages)
    if len(record.runs) <= _MOST_WITH_LEVELS:
        yield drawn(comparison.levels_table(record))
    yield text(comparison.promise_sentence(record))


def _outputs_listed(record: Record) -> list[tuple[str, float | None]]:
    """Return the name and time of each output that gets a row for every combination."""
    return comparison.outputs_shown(record)[: 1 + _MOST_LISTED // max(len(record.runs), 10)]


def _overview(table: Table) -> Iterator[RenderableType]:
    """Yield the table at a few of its times, and a hint if rows were left out."""
    thinned = _thinned(table)
    yield drawn(without_empty_columns(thinned))
    if len(thinned.rows) < len(table.rows):
        yield text("--csv and --json give every output at every time.", "dim")


def _fitted_combinations(table: Table, width: int) -> RenderableType:
    """Return a table of combinations as text that fits the width.

    Where it is too wide, varied keys move from the rows to headings, or to a legend of names.
    """
    first_figure = next(i for i, x in enumerate(table.columns) if x in ("value", "coverage"))
    rows = [[text(figure(cell)).plain for cell in row] for row in table.rows]
    widths = [max(map(cell_len, column)) for column in zip(table.columns, *rows, strict=True)]
    named = table.columns[1] == "name" and len({row[1] for row in rows}) == len(rows)
    movable = list(range(1, first_figure))
    kept = list(range(len(widths)))
    while movable and sum(widths[i] + len(_GAP) for i in kept) - len(_GAP) > width:
        kept.remove(movable.pop(-1 if named else 0))
    moved = [i for i in range(first_figure) if i not in kept]

    def choices(row: Sequence[str]) -> str:
        return ", ".join(f"{table.columns[i]} {row[i]}" for i in moved).removeprefix("name ")

    def line(cells: Sequence[str]) -> str:
        pads = ((i, " " * (widths[i] - cell_len(cells[i]))) for i in kept)
        numeric = (not isinstance(table.rows[0][i], str) for i in kept)
        return _GAP.join(
            pad + cells[i] if right else cells[i] + pad
            for (i, pad), right in zip(pads, numeric, strict=True)
        )

    heading = line(table.columns)
    page = Text.assemble(text(table.title, "bold"), "\n", (heading.rstrip(), "bold"), "\n")
    page.append("─" * min(width, cell_len(heading)))
    for words, group in groupby(rows, lambda row: "" if named else choices(row)):
        page.append(f"\n{words}" if words else "", "cyan")
        page.append("".join(f"\n{line(row).rstrip()}" for row in group))
    legend = [Text(), pairs({row[0]: choices(row) for row in rows})] if named and moved else []
    return Group(page, *legend)


def _thinned(table: Table) -> Table:
    """Return the table with only a few evenly spaced times of each output."""
    curves = [list(rows) for _, rows in groupby(table.rows, lambda row: row[0])]
    each = max(1, min(12, _MOST_RANGES // len(curves)))
    rows = [
        row
        for curve in curves[:_MOST_RANGES]
        for row in curve[:: -((len(curve) - 1) // each + 1)][::-1]
    ]
    return Table(table.title, table.columns, rows)


def _shortened(table: Table) -> Table:
    """Return the table's first rows, and a last row that counts those left out."""
    more = len(table.rows) - _MOST_IDENTICAL
    last: list[list[Cell]] = [[f"and {more:,} more, in --json", ""]] if more > 0 else []
    return Table(table.title, table.columns, [*table.rows[:_MOST_IDENTICAL], *last])
