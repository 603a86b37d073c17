"""The result as one flat table: a row for each combination, output and time."""

import json
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import asdict
from typing import Any, TypeAlias

from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Cell
from fuzzyfw.core.results import INNER_CONFIDENCES, Calibration, Output, Run
from fuzzyfw.files.tables.stream import csv_cell
from fuzzyfw.results.json import strict
from fuzzyfw.results.record import Record

Records: TypeAlias = Callable[[Run], Iterable[dict[str, Any]]]


def outputs(run: Run) -> Iterator[dict[str, Any]]:
    ranks, warnings = run.ranks(), "; ".join(run.warnings)
    for output in run.outputs:
        rank = {"rank": ranks.get(output.name)} if ranks else {}
        yield _figures(output) | rank | {"warnings": warnings}


def columns(record: Record, records: Records = outputs) -> dict[str, list[Cell]]:
    """Each run's records, after its swept values and choices.

    A method's options stand in columns of their own, such as `shape.shoulder`.
    """
    runs = record.runs
    if records is outputs and not runs[0].outputs and (found := runs[0].cut_sets):
        return {"events": [", ".join(each.events) for each in found.top]}
    named = any(run.name for run in runs)
    choices = [_choices(run) for run in runs]
    keys = dict.fromkeys(key for chosen in choices for key in chosen)
    heads = list(dict.fromkeys(key.partition(".")[0] for key in keys))
    order = sorted(keys, key=lambda key: heads.index(key.partition(".")[0]))
    order = ["combination", *["name"] * named, *order]
    if record.command == "run" and records is not outputs:
        order = []
    rows = [
        ({"combination": number, "name": run.name} | chosen, record)
        for number, (run, chosen) in enumerate(zip(runs, choices, strict=True), 1)
        for record in records(run)
    ]
    fields = sorted(dict.fromkeys(k for _, x in rows for k in x), key=lambda k: k == "warnings")
    return {key: [row[0].get(key) for row in rows] for key in order} | {
        key: [row[1].get(key) for row in rows] for key in fields
    }


def ends_of(number: FuzzyNumber) -> dict[str, float]:
    """The support and the core of each layer, and the heights if there are two."""
    ends: dict[str, float] = {}
    for prefix, cuts in zip(("", "truth_"), number.layers, strict=False):
        (lower, upper), (core_lower, core_upper) = cuts.support, cuts.core
        layer = {"lower": lower, "core_lower": core_lower, "core_upper": core_upper, "upper": upper}
        ends |= {prefix + key: end.item() for key, end in layer.items()}
        ends |= {prefix + "height": cuts.height} if number.truth_cuts else {}
    return ends


def as_csv(record: Record) -> str:
    table = columns(record)
    rows = [table, *zip(*table.values(), strict=True)]
    return "".join(",".join(map(_written, row)) + "\n" for row in rows)


def _choices(run: Run) -> dict[str, Any]:
    """The swept values, and the methods that played a part."""
    flat = dict(strict(run.settings))
    for key in run.used:
        chosen = strict(run.methods[key])
        parts = chosen if isinstance(chosen, dict) else {"name": chosen}
        flat |= {key if option == "name" else f"{key}.{option}": x for option, x in parts.items()}
    return {
        key: json.dumps(value, ensure_ascii=False) if isinstance(value, dict | list) else value
        for key, value in flat.items()
    }


def _figures(output: Output) -> dict[str, Any]:
    ends = ends_of(output.number)
    return {
        "output": output.name,
        "time": output.time,
        "value": output.value,
        "crisp": output.crisp,
        **{key: ends.pop(key) for key in list(ends)[:4]},
        "bounds": output.bounds,
        **(_calibration(output.calibration) if output.calibration else {}),
        **ends,
    }


def _calibration(found: Calibration) -> dict[str, float]:
    figures = asdict(found)
    inner = dict(figures.pop("curve")[:-1])
    return figures | {f"coverage_at_{x:g}": inner.get(x, math.nan) for x in INNER_CONFIDENCES}


def _written(cell: Cell) -> str:
    if cell is None or (isinstance(cell, float) and math.isnan(cell)):
        return ""
    return csv_cell(cell) if isinstance(cell, str) else str(cell)
