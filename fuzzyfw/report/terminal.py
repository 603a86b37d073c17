"""The result of a command as it appears in a terminal."""

import io
from collections.abc import Iterator

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.text import Text

from fuzzyfw.core.notes import Table
from fuzzyfw.core.results import Run
from fuzzyfw.report import headline
from fuzzyfw.report.assessments import assessed_tables, headlines
from fuzzyfw.report.comparison import warnings
from fuzzyfw.report.safety import SCOPE, sil_sentences
from fuzzyfw.report.terminal_text import drawn, pairs, text
from fuzzyfw.report.wording import (
    READING,
    cut_sets_table,
    importance_tables,
    inputs_table,
    is_average,
    methods_used,
    outputs_table,
    ranked_table,
    without_empty_columns,
)
from fuzzyfw.results.annotations import assumptions_table, evidence_table
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import figure

_MOST_ROWS_SHOWN = 20


def rendered(record: Record, *, explain: bool = False, width: int | None = None) -> RenderableType:
    """Return the result for rich to print, without the warnings, which go to standard error."""
    width = width or Console().width
    if record.command == "run":
        body = _run_blocks(record.runs[0], explain, width)
    else:
        from fuzzyfw.report.comparison.terminal import blocks as comparison_blocks

        body = comparison_blocks(record, width)
    blocks = [text(record.title, "bold"), *_leading_sentences(record), *body]
    blocks += map(drawn, assessed_tables(record, None if explain else 2 * _MOST_ROWS_SHOWN))
    if explain:
        tables = (assumptions_table(record), evidence_table(record, record.provenance))
        blocks += (drawn(without_empty_columns(table)) for table in tables if table.rows)
    if record.reading:
        blocks.append(Group(text(READING, "bold"), *map(text, record.reading)))
    return Group(*(part for block in blocks for part in (block, Text())))


def as_text(record: Record) -> str:
    """Return the result as plain text that is 100 columns wide, followed by its warnings."""
    console = Console(file=io.StringIO(), width=100, force_jupyter=False, color_system=None)
    with console.capture() as captured:
        console.print(rendered(record, width=console.width))
        for warning in warnings(record):
            console.print(text(f"warning: {warning}"))
    return "\n".join(line.rstrip() for line in captured.get().splitlines()).rstrip()


def _leading_sentences(record: Record) -> list[RenderableType]:
    """Return the assessments' headlines, and a sentence on an average or on the chosen output."""
    lines, run = headlines(record), record.runs[0]
    if record.command == "run" and run.outputs:
        if bands := sil_sentences(run):
            lines.append(" ".join([*bands, SCOPE]))
        output = run.output(record.of)
        if record.of or is_average(output):
            label = run.labels.get(output.name, "")
            lines.append(headline.sentence(output, label, output.meaning or "number"))
    return [text("\n".join(lines))] if lines else []


def _narrowed(table: Table, width: int) -> tuple[Table, dict[str, str]]:
    """Return the table, and the note that replaces a constant column `bounds` if it is too wide."""
    cells = [list(map(figure, column)) for column in zip(*table.rows, strict=True)]
    columns = dict(zip(table.columns, cells, strict=True))
    columns.pop("label", None)  # labels move below a table that is too wide
    needed = sum(max(map(cell_len, [key, *column])) + 2 for key, column in columns.items()) - 2
    if needed <= width or len(set(columns["bounds"])) > 1:
        return table, {}
    kept = [index for index, heading in enumerate(table.columns) if heading != "bounds"]
    rows = [[row[index] for index in kept] for row in table.rows]
    narrowed = Table(table.title, [table.columns[i] for i in kept], rows)
    return narrowed, {"bounds": columns["bounds"][0]}


def _run_blocks(run: Run, explain: bool, width: int) -> Iterator[RenderableType]:
    """Yield the tables of a single run, and the list of its methods."""
    tables = [table for table in (ranked_table(run), outputs_table(run)) if table.rows]
    outputs, common = _narrowed(tables[0], width) if len(tables) == 1 else (None, {})
    yield from map(drawn, [outputs] if outputs else tables)
    count = {"warnings": str(len(run.warnings))} if run.warnings else {}
    yield pairs(common | methods_used(run) | count)
    most = None if explain else _MOST_ROWS_SHOWN
    yield from map(drawn, importance_tables(run, most, ("birnbaum", "criticality")))
    if run.cut_sets:
        listed = cut_sets_table(run)
        yield drawn(listed) if listed.rows else text(listed.title, "bold")
    if explain:
        yield from (drawn(table) for table in (inputs_table(run), *run.workings) if table.rows)
