"""The tables that a result can give: as columns for a data frame, or worded for a paper."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, replace
from typing import Any, NamedTuple

from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import Run
from fuzzyfw.report import comparison, csv, wording
from fuzzyfw.results.record import Record


def columns(record: Record, name: str) -> dict[str, list[Cell]]:
    return csv.columns(record, _kind(record, name).records)


def worded(record: Record, name: str) -> list[Table]:
    kind = _kind(record, name)
    if record.command == "run":
        tables = kind.worded(record.runs[0])
    elif name == "outputs":
        shown = comparison.outputs_shown(record)
        tables = [comparison.combinations_table(record, *output) for output in shown]
    else:
        tables = [
            replace(table, title=f"{table.title} ({label})")
            for run, label in zip(record.runs, comparison.labels(record), strict=True)
            for table in kind.worded(run)
        ]
    if not any(table.rows for table in tables):
        raise InputError(f"this result's table '{name}' has no rows")
    return [table for table in tables if table.rows]


class _Kind(NamedTuple):
    records: csv.Records
    worded: Callable[[Run], list[Table]]


def _kind(record: Record, name: str) -> _Kind:
    if name not in _KINDS:
        raise unknown("table", name, _KINDS)
    if name in _ASKED_FOR and getattr(record.runs[0], name) is None:
        raise InputError(f"this result has no table '{name}'", f"Run with {_ASKED_FOR[name]}.")
    return _KINDS[name]


def _inputs(run: Run) -> Iterator[dict[str, Any]]:
    for item in run.inputs:
        figures = {
            "input": item.name,
            "label": item.label,
            "value": item.value,
            "crisp": item.crisp,
        }
        yield figures | csv.ends_of(item.number)


def _importance(run: Run) -> Iterator[dict[str, Any]]:
    for event in run.importance or ():
        figures = asdict(event)
        ranges = figures.pop("ranges") or {}
        yield (
            {"event": figures.pop("name"), "label": run.labels.get(event.name, "")}
            | figures
            | {
                f"{measure}_{side}": end
                for measure, ends in ranges.items()
                for side, end in zip(("lower", "upper"), ends, strict=True)
            }
        )


def _cut_sets(run: Run) -> Iterator[dict[str, Any]]:
    assert run.cut_sets is not None
    for rank, each in enumerate(run.cut_sets.top, 1):
        figures = {"rank": rank, "probability": each.probability, "order": len(each.events)}
        yield figures | {"events": each.events, "time": run.cut_sets.time}


def _alpha_cuts(run: Run) -> Iterator[dict[str, Any]]:
    for output in run.outputs:
        for layer, cuts in zip(("upper", "truth"), output.number.layers, strict=False):
            levels = run.levels(cuts.height)
            for alpha, lower, upper in zip(levels, *cuts.at(levels), strict=True):
                place = {"output": output.name, "time": output.time}
                place |= {"layer": layer} if output.number.truth_cuts else {}
                yield place | {"alpha": alpha, "lower": lower, "upper": upper}


def _alpha_cuts_table(run: Run) -> list[Table]:
    rows = list(_alpha_cuts(run))
    keys = list(dict.fromkeys(key for row in rows for key in row))
    cells = [[row.get(key) for key in keys] for row in rows]
    return [wording.without_empty_columns(Table("Alpha-cuts", keys, cells))]


_ASKED_FOR = {"importance": "importance=True", "cut_sets": "cut_sets=10"}
_KINDS: Mapping[str, _Kind] = {
    "outputs": _Kind(csv.outputs, lambda x: [wording.ranked_table(x), wording.outputs_table(x)]),
    "inputs": _Kind(_inputs, lambda run: [wording.inputs_table(run)]),
    "importance": _Kind(_importance, lambda run: [wording.importance_table(run)]),
    "cut_sets": _Kind(_cut_sets, lambda run: [wording.cut_sets_table(run)]),
    "alpha_cuts": _Kind(_alpha_cuts, _alpha_cuts_table),
}
