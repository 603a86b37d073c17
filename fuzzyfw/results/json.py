"""The JSON result: strict, with "inf" for infinity and null for no answer."""

import json
import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import msgspec
import numpy as np

from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.results import Input, Output, Run
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import choice

FORMAT = 1


def as_dict(record: Record) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "title": record.title,
        **strict(record.settings),
        "runs": [_run(run) for run in record.runs],
        "skipped": [_present(strict(skipped)) for skipped in record.skipped],
        **({"reading": list(record.reading)} if record.reading else {}),
        **({"summary": strict(record.summary)} if record.command == "compare" else {}),
    }


def as_json(record: Record) -> str:
    return json.dumps(as_dict(record), allow_nan=False)


def strict(value: Any) -> Any:
    """Records and arrays as plain data that strict JSON can hold."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist() if np.isfinite(value).all() else strict(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    if isinstance(value, str | int | float | None):
        return value
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, FuzzyNumber | Output | Run):  # given from Python
        return choice(value)
    if is_dataclass(value):
        return {field.name: strict(getattr(value, field.name)) for field in fields(value)}
    return strict(msgspec.to_builtins(value, enc_hook=str))


def _run(run: Run) -> dict[str, Any]:
    numbers = {item.number: None for item in run.inputs}  # many inputs may share one
    cuts = {number: _layers(number, run) for number in numbers}
    return _present(
        {
            "name": run.name,
            "methods": strict(run.methods),
            "settings": strict(run.settings) or None,
            "inputs": [_input(item) | cuts[item.number] for item in run.inputs],
            "outputs": [_output(output) | _layers(output.number, run) for output in run.outputs],
            "of": run.of,
            "importance": strict(run.importance),
            "cut_sets": strict(run.cut_sets),
            "ranking": run.ranking and strict(run.ranking) | {"ranks": [*run.ranks().values()]},
            "assessments": [
                {"name": name, "headline": found.headline, "tables": strict(found.tables)}
                for name, found in run.assessments.items()
            ]
            or None,
            **{name: strict(found.data) for name, found in run.assessments.items()},
            "labels": run.labels or None,
            "workings": strict(run.workings),
            "warnings": list(run.warnings),
        }
    )


def _input(item: Input) -> dict[str, Any]:
    keys = ("name", "label", "value", "crisp", "methods")
    return {key: strict(getattr(item, key)) for key in keys}


def _output(output: Output) -> dict[str, Any]:
    keys = ("name", "time", "value", "crisp", "bounds")
    always = {key: strict(getattr(output, key)) for key in keys}
    return (
        always | _present({"reached": strict(output.reached)}) | (strict(output.calibration) or {})
    )


def _layers(number: FuzzyNumber, run: Run) -> dict[str, Any]:
    layers = {}
    for key, cuts in zip(("cuts", "truth_cuts"), number.layers, strict=False):
        alpha = run.levels(cuts.height)
        lower, upper = cuts.at(alpha)
        layers[key] = {"alpha": strict(alpha), "lower": strict(lower), "upper": strict(upper)}
    return layers


def _present(record: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in record.items() if value is not None}
