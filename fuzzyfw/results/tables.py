"""The tables of a result. Each is laid out here once, with every figure at its full precision."""

import json
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict
from functools import cache
from typing import Any, TypeAlias

from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import INNER_CONFIDENCES, Calibration, Output, Run
from fuzzyfw.results.json import strict
from fuzzyfw.results.record import Record
from fuzzyfw.results.table import ResultTable

Layout: TypeAlias = Callable[[Run], ResultTable]
"""A function that returns one of a run's tables."""

_ENDS = ("lower", "core_lower", "core_upper", "upper")


def outputs_table(run: Run) -> ResultTable:
    """Return a row for each output and time, with its figures and any calibration or rank."""
    ranks = run.ranks()
    rows = (_output_row(run, output, ranks) for output in run.outputs)
    return ResultTable.from_rows("Results", rows).with_last("reached_lower", "reached_upper")


def ranking_table(run: Run) -> ResultTable:
    """Return the ranked outputs at their last time, followed by the model's own columns."""
    if run.ranking is None:
        return ResultTable("Ranking", {})
    ranks, last = run.ranks(), {output.name: output for output in run.outputs}
    rows = (_output_row(run, last[name], ranks) for name in ranks)
    figures = ResultTable.from_rows("Ranking", rows).with_first("rank").without("time")
    figures = figures.with_columns({"label": [label_of(run, name) for name in ranks]})
    own = run.ranking.columns.items()
    return figures.with_columns({f"{k} (model)" if k in figures.columns else k: x for k, x in own})


def inputs_table(run: Run) -> ResultTable:
    """Return a row for each parameter of the model, with the methods that made it."""
    ends = cache(_ends_of)  # many inputs may share one number
    rows = (
        {"input": x.name, "label": x.label, "value": x.value, "crisp": x.crisp}
        | ends(x.number)
        | {"made by": ", ".join(x.methods.values())}
        | {key: text for key, text in (("source", x.source), ("note", x.note)) if text}
        for x in run.inputs
    )
    return ResultTable.from_rows("Inputs", rows).with_last("made by", "source", "note")


def importance_table(run: Run) -> ResultTable:
    """Return a row for each event, the most important first, with the ends of each range."""
    rows = []
    for rank, event in enumerate(run.importance or (), 1):
        row: dict[str, Any] = {"rank": rank, "event": event.name}
        row["label"] = run.labels.get(event.name, "")
        row |= {key: x for key, x in vars(event).items() if key not in ("name", "ranges")}
        for measure, (lower, upper) in (event.ranges or {}).items():
            row |= {f"{measure}_lower": lower, f"{measure}_upper": upper}
        rows.append(row | {"of": run.of})
    return ResultTable.from_rows("Importance", rows)


def cut_sets_table(run: Run) -> ResultTable:
    """Return a row for each listed minimal cut set. Its `events` are a tuple of names."""
    if run.cut_sets is None:
        return ResultTable("Cut sets", {})
    rows = []
    for rank, each in enumerate(run.cut_sets.top, 1):
        labels = tuple(run.labels.get(name, name) for name in each.events)
        rows.append(
            {
                "rank": rank,
                "probability": each.probability,
                "order": len(each.events),
                "events": each.events,
                "labels": None if labels == tuple(each.events) else "; ".join(labels),
                "time": run.cut_sets.time,
                "of": run.of,
            }
        )
    return ResultTable.from_rows("Cut sets", rows)


def alpha_cuts_table(run: Run) -> ResultTable:
    """Return a row for each output, time, layer and level, with the ends of that cut."""
    rows = []
    for output in run.outputs:
        for layer, cuts in zip(("upper", "truth"), output.number.layers, strict=False):
            place = {"output": output.name, "time": output.time}
            place |= {"layer": layer} if output.number.truth_cuts else {}
            levels = run.levels(cuts.height)
            for alpha, lower, upper in zip(levels, *cuts.at(levels), strict=True):
                rows.append(place | {"alpha": alpha, "lower": lower, "upper": upper})
    return ResultTable.from_rows("Alpha-cuts", rows)


LAYOUTS: Mapping[str, Layout] = {
    "outputs": outputs_table,
    "ranking": ranking_table,
    "inputs": inputs_table,
    "importance": importance_table,
    "cut_sets": cut_sets_table,
    "alpha_cuts": alpha_cuts_table,
}
_HOW_TO_GET = {
    "importance": "Run with importance=True.",
    "cut_sets": "Run with cut_sets=10.",
    "ranking": "Its model does not rank its outputs.",
}


def assessment_tables(run: Run) -> dict[str, Table]:
    """Return the tables of a run's assessments by name: `NAME`, then `NAME.2`, and so on."""
    return {
        name if number == 1 else f"{name}.{number}": table
        for name, found in run.assessments.items()
        for number, table in enumerate(found.tables, 1)
    }


def assessment_table_names(record: Record) -> list[str]:
    """Return the names of the tables that assessments gave in any of the runs."""
    return list(dict.fromkeys(name for run in record.runs for name in assessment_tables(run)))


def layout_named(record: Record, name: str) -> Layout:
    """Return the function that gives this table of each run. Raise InputError if there is none."""
    if name in _HOW_TO_GET and all(getattr(run, name) is None for run in record.runs):
        raise InputError(f"this result has no table '{name}'", _HOW_TO_GET[name])
    if name in LAYOUTS:
        return LAYOUTS[name]
    if name not in (assessed := assessment_table_names(record)):
        raise unknown("table", name, [*LAYOUTS, *assessed])
    return lambda run: ResultTable.from_table(assessment_tables(run).get(name, Table("", [], [])))


def stacked(tables: Sequence[ResultTable], leading: Iterable[Mapping[str, Cell]]) -> ResultTable:
    """Return the tables one below the other. Each table's rows start with its `leading` cells.

    Where the titles differ, a column `table` holds them. A table's own column keeps its name, and
    a leading column of the same name gets `(run)` after it.
    """
    titles = list(dict.fromkeys(table.title for table in tables if len(table)))
    heads = [
        {**head, **({"table": table.title} if len(titles) > 1 else {})}
        for head, table in zip(leading, tables, strict=True)
    ]
    columns: dict[str, list[Any]] = {}
    own = dict.fromkeys(key for table in tables for key in table.columns)
    for key in dict.fromkeys(key for head in heads for key in head):
        cells = [h.get(key) for h, x in zip(heads, tables, strict=True) for _ in range(len(x))]
        columns[f"{key} (run)" if key in own else key] = cells
    for key in own:
        columns[key] = [cell for x in tables for cell in x.columns.get(key, [None] * len(x))]
    return ResultTable(titles[0] if len(titles) == 1 else "", columns)


def numbered(record: Record, heading: str = "combination") -> list[dict[str, Cell]]:
    """Return for each run a cell with its number, or no cell if there is only one run."""
    count = len(record.runs)
    return [{heading: number} for number in range(1, count + 1)] if count > 1 else [{}]


def identified(record: Record) -> list[dict[str, Cell]]:
    """Return for each run the cells that tell which it is: its number, name, values and methods.

    A method's options have cells of their own beside it, such as `shape.shoulder`.
    """
    choices = [_flat_choices(run) for run in record.runs]
    keys = dict.fromkeys(key for chosen in choices for key in chosen)
    heads = list(dict.fromkeys(key.partition(".")[0] for key in keys))
    order = sorted(keys, key=lambda key: heads.index(key.partition(".")[0]))
    named = any(run.name for run in record.runs)
    return [
        {"combination": number, **({"name": run.name} if named else {})}
        | {key: chosen.get(key) for key in order}
        for number, (run, chosen) in enumerate(zip(record.runs, choices, strict=True), 1)
    ]


def label_of(run: Run, name: str) -> str | None:
    """Return a name's label. A ranked output such as `pump=failed` may borrow that of `pump`."""
    borrowed = "=" in name and run.ranking is not None and name in run.ranking.order
    return run.labels.get(name) or run.labels.get(name.partition("=")[0] if borrowed else name)


def _flat_choices(run: Run) -> dict[str, Cell]:
    """Return the swept values and the methods that played a part, with one cell for each option."""
    flat = dict(strict(run.settings))
    for key in run.used:
        chosen = strict(run.methods[key])
        parts = chosen if isinstance(chosen, dict) else {"name": chosen}
        flat |= {key if option == "name" else f"{key}.{option}": x for option, x in parts.items()}
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for key, value in flat.items()
    }


def _output_row(run: Run, output: Output, ranks: Mapping[str, int]) -> dict[str, Any]:
    """Return every figure of one output at one time, by the name of its column."""
    ends = _ends_of(output.number)
    return {
        "output": output.name,
        "label": run.labels.get(output.name),
        "time": output.time,
        "value": output.value,
        "crisp": output.crisp,
        **{key: ends.pop(key) for key in _ENDS},
        "bounds": output.bounds,
        **(_calibration_cells(output.calibration) if output.calibration else {}),
        **ends,
        **({"rank": ranks.get(output.name)} if ranks else {}),
        **dict(zip(("reached_lower", "reached_upper"), output.reached or (), strict=False)),
    }


def _ends_of(number: FuzzyNumber) -> dict[str, Any]:
    """Return the ends of each layer's support and core, and the heights if there are two layers."""
    ends: dict[str, float] = {}
    for prefix, cuts in zip(("", "truth_"), number.layers, strict=False):
        (lower, upper), core = cuts.support, cuts.core
        ends |= {prefix + k: x.item() for k, x in zip(_ENDS, (lower, *core, upper), strict=True)}
        ends |= {prefix + "height": cuts.height} if number.truth_cuts else {}
    return ends


def _calibration_cells(found: Calibration) -> dict[str, float]:
    """Return a calibration's figures, with a cell for the coverage of each inner cut."""
    figures = asdict(found)
    inner = dict(figures.pop("curve")[:-1])
    return figures | {f"coverage_at_{x:g}": inner.get(x, math.nan) for x in INNER_CONFIDENCES}
