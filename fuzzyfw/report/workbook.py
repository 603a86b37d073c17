"""The result as a workbook: a sheet each for outputs, rankings, cut sets, inputs and warnings."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from pathlib import Path

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Run
from fuzzyfw.files.tables.writing import as_xlsx
from fuzzyfw.files.text import write_atomically
from fuzzyfw.report.comparison import skipped_table, warnings
from fuzzyfw.report.csv import columns
from fuzzyfw.report.wording import ranked_table, without_empty_columns
from fuzzyfw.results.record import Record

_Record = dict[str, Cell]


def write_workbook(record: Record, path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        hint = "Give it a name such as results.xlsx."
        raise InputError("a workbook's name ends in .xlsx", hint, place=Place(str(path)))
    if path.resolve() in map(Path.resolve, record.background.files()):
        cause = "the results would overwrite one of the study's own files"
        raise InputError(cause, "Give them another name.", place=Place(str(path)))
    write_atomically(path, as_xlsx(x for x in _tables(record) if x.rows), backup=True)


def _tables(record: Record) -> Iterator[Table]:
    def of_runs(title: str, records_of: Callable[[Run], Iterable[_Record]]) -> Table:
        is_numbered = len(record.runs) > 1
        records = [
            {"combination": number if is_numbered else None, **record}
            for number, run in enumerate(record.runs, 1)
            for record in records_of(run)
        ]
        keys = list(dict.fromkeys(key for record in records for key in record))
        rows = [[record.get(key) for key in keys] for record in records]
        return without_empty_columns(Table(title, keys, rows))

    results = columns(record)
    del results["warnings"]
    first = [
        "output",
        "label",
        "time",
        "value",
        "crisp",
        "lower",
        "core_lower",
        "core_upper",
        "upper",
    ]
    results["label"] = [record.runs[0].labels.get(str(name)) for name in results["output"]]
    keys = list(dict.fromkeys(["combination"] * (len(record.runs) > 1) + first + list(results)[1:]))
    rows = list(zip(*(results[key] for key in keys), strict=True))
    yield without_empty_columns(Table("Results", keys, rows))
    yield of_runs("Ranking", _ranking)
    yield of_runs("Importance", _importance)
    yield of_runs("Cut sets", _cut_sets)
    if record.command == "run":
        yield of_runs("Inputs", _inputs)
    skipped = skipped_table(record)
    yield Table("Skipped", skipped.columns, skipped.rows)
    yield Table("Warnings", ("warning",), [[text] for text in warnings(record)])


def _ranking(run: Run) -> Iterator[_Record]:
    table = ranked_table(run)
    return (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def _importance(run: Run) -> Iterator[_Record]:
    for rank, event in enumerate(run.importance or (), 1):
        measures = {key: x for key, x in asdict(event).items() if key not in ("name", "ranges")}
        ends = {
            f"{key} {side}": end
            for key, pair in (event.ranges or {}).items()
            for side, end in zip(("lower", "upper"), pair, strict=True)
        }
        start: _Record = {"rank": rank, "event": event.name, "label": run.labels.get(event.name)}
        yield {**start, **measures, **ends}


def _cut_sets(run: Run) -> Iterator[_Record]:
    if run.cut_sets is None:
        return
    for rank, each in enumerate(run.cut_sets.top, 1):
        labels = [run.labels.get(name, name) for name in each.events]
        yield {
            "rank": rank,
            "probability": each.probability,
            "order": len(each.events),
            "events": ", ".join(each.events),
            "labels": "; ".join(labels) if labels != list(each.events) else None,
            "time": run.cut_sets.time,
        }
    count = run.cut_sets.count
    yield {"events": f"{len(run.cut_sets.top):,} of {count:,} minimal cut sets are listed"}


def _inputs(run: Run) -> Iterator[_Record]:
    for each in run.inputs:
        lower, upper = map(float, each.number.support)
        figures = {"value": each.value, "crisp": each.crisp, "lower": lower, "upper": upper}
        yield {"input": each.name, "label": each.label, **figures}
