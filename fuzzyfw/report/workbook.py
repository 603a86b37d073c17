"""The result as a workbook, with a sheet for each of its tables."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Run
from fuzzyfw.files.tables.writing import as_xlsx
from fuzzyfw.files.text import write_atomically
from fuzzyfw.report import comparison, wording
from fuzzyfw.results import annotations, tables
from fuzzyfw.results.record import Record
from fuzzyfw.results.table import ResultTable

_FIGURES = ("value", "crisp", "lower", "core_lower", "core_upper", "upper")


def write_workbook(record: Record, path: Path) -> None:
    """Write the workbook whole or not at all, and never over one of the study's own files."""
    if path.suffix.lower() != ".xlsx":
        hint = "Give it a name such as results.xlsx."
        raise InputError("a workbook's name ends in .xlsx", hint, place=Place(str(path)))
    refuse_own_file(record, path)
    write_atomically(path, as_xlsx(x for x in _sheets(record) if x.rows), backup=True)


def refuse_own_file(record: Record, path: Path) -> None:
    """Raise InputError if writing to this path would overwrite one of the study's own files."""
    if path.resolve() in map(Path.resolve, record.background.files()):
        cause = "the results would overwrite one of the study's own files"
        raise InputError(cause, "Give them another name.", place=Place(str(path)))


def _sheets(record: Record) -> Iterator[Table]:
    """Yield each sheet as a table under the sheet's name. Some may have no rows."""

    def sheet(name: str, layout: tables.Layout) -> Table:
        every = tables.stacked([layout(run) for run in record.runs], tables.numbered(record))
        return every.without_empty_columns().as_table(name)

    yield _results(record).without_empty_columns().as_table("Results")
    yield sheet("Ranking", lambda run: ResultTable.from_table(wording.ranked_table(run)))
    yield sheet("Importance", _importance)
    yield sheet("Cut sets", _cut_sets)
    yield sheet("Assessments", _assessments)
    for name in tables.assessment_table_names(record):
        yield sheet(name, tables.layout_named(record, name))
    if record.command == "run":
        yield sheet("Inputs", _inputs)
    evidence = annotations.evidence_table(record, record.provenance)
    yield replace(wording.without_empty_columns(evidence), title="Evidence")
    yield Table("Document", ("key", "value"), list(annotations.document_facts(record).items()))
    yield annotations.assumptions_table(record)
    skipped = comparison.skipped_table(record)
    yield Table("Skipped", skipped.columns, skipped.rows)
    yield Table("Warnings", ("warning",), [[text] for text in comparison.warnings(record)])
    yield Table("Reading", (wording.READING,), [[line] for line in record.reading])
    yield Table("Provenance", ("what", "name", "value"), list(_provenance_rows(record)))


def _provenance_rows(record: Record) -> Iterator[Sequence[Cell]]:
    """Yield the command, the versions, and each file with its SHA-256."""
    if origin := record.provenance:
        yield ["command", None, origin.typed or "(called from Python)"]
        yield from (["version", name, version] for name, version in origin.versions.items())
        yield ["platform", None, origin.platform]
        yield from (["SHA-256", *row] for row in annotations.files_table(origin).rows)


def _results(record: Record) -> ResultTable:
    """Return the outputs of every run, with the figures ahead of the methods."""
    every = tables.stacked(list(map(tables.outputs_table, record.runs)), tables.identified(record))
    every = every.with_first("combination", "output", "label", "time", *_FIGURES)
    return every if len(record.runs) > 1 else every.without("combination")


def _importance(run: Run) -> ResultTable:
    """Return the events' importance, with a space in headings such as `birnbaum lower`."""
    table = tables.importance_table(run)
    return table.renamed({name: name.replace("_", " ") for name in table.columns})


def _cut_sets(run: Run) -> ResultTable:
    """Return the listed cut sets, and a last row that says how many there are in all."""
    table = tables.cut_sets_table(run)
    if run.cut_sets is None:
        return table
    rows = [row | {"events": ", ".join(row["events"])} for row in table.rows()]
    rows.append({"events": f"{len(table):,} of {run.cut_sets.count:,} minimal cut sets are listed"})
    listed = ResultTable.from_rows(table.title, rows)
    return listed if run.outputs else listed.without("probability")


def _assessments(run: Run) -> ResultTable:
    """Return each assessment's headline, and the title of each of its sheets."""
    rows = [{"name": k, "says": x.headline} for k, x in run.assessments.items() if x.headline]
    titles = tables.assessment_tables(run).items()
    rows += [{"name": name, "its sheet holds": x.title} for name, x in titles if x.rows]
    return ResultTable.from_rows("Assessments", rows)


def _inputs(run: Run) -> ResultTable:
    """Return the inputs, with the support ahead of the other ends."""
    table = tables.inputs_table(run)
    return table.with_first("input", "label", "value", "crisp", "lower", "upper")
