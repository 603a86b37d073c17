"""The JSON result: strict, with "inf" for infinity and null for no answer."""

import json
import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import fields, is_dataclass
from typing import Any

import msgspec
import numpy as np

from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.fuzzy.polygon import Polygon
from fuzzyfw.core.results import Input, Output, Run
from fuzzyfw.results.background import Provenance
from fuzzyfw.results.record import Record
from fuzzyfw.results.text import choice

FORMAT = 1


def as_dict(record: Record) -> dict[str, Any]:
    """Return the JSON result as Python dicts, lists, texts and numbers."""
    if record.stored is not None:
        return deepcopy(dict(record.stored))
    origin = record.provenance
    described = {key: getattr(record, key) for key in ("model", "of", "document", "assumptions")}
    return {
        "format": FORMAT,
        "title": record.title,
        "command": record.command,
        **{key: strict(value) for key, value in described.items() if value},
        **({"provenance": _provenance_entry(origin)} if origin else {}),
        **strict(record.settings),
        "runs": [_run_entry(run) for run in record.runs],
        "skipped": [_without_none(strict(skipped)) for skipped in record.skipped],
        **({"reading": list(record.reading)} if record.reading else {}),
        **({"summary": _summary_entry(record)} if record.command == "compare" else {}),
        **({"study": strict(origin.study)} if origin else {}),
    }


def as_json(record: Record) -> str:
    """Return the JSON result as text."""
    return json.dumps(record.stored or as_dict(record), allow_nan=False)


def strict(value: Any) -> Any:
    """Return a value as data that strict JSON can hold: NaN as None, and infinity as "inf"."""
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


def _provenance_entry(origin: Provenance) -> dict[str, Any]:
    """Return the provenance for the JSON. It has no clock time, so a run repeats exactly."""
    return {
        "version": origin.versions["fuzzyfw"],
        "command": origin.typed,
        "files": [{"path": path, "sha256": digest} for path, digest in origin.digests.items()],
        "packages": {name: x for name, x in origin.versions.items() if name != "fuzzyfw"},
        "platform": origin.platform,
        "repeat": origin.command,
        **_without_none({"spread": origin.spread}),
    }


def _summary_entry(record: Record) -> dict[str, Any]:
    """Return a comparison's summary, with any designs that were set against a baseline."""
    return {
        **strict(record.summary),
        **({"against": strict(record.against)} if record.against else {}),
    }


def _run_entry(run: Run) -> dict[str, Any]:
    """Return one run's entry in the JSON result."""
    numbers = {item.number: None for item in run.inputs}  # many inputs may share one
    cuts = {number: _cuts_entries(number, run) for number in numbers}
    return _without_none(
        {
            "name": run.name,
            "methods": strict(run.methods),
            "used": list(run.used),
            "settings": strict(run.settings) or None,
            "inputs": [_input_entry(item) | cuts[item.number] for item in run.inputs],
            "outputs": [
                _output_entry(output) | _cuts_entries(output.number, run) for output in run.outputs
            ],
            "of": run.of,
            "importance": strict(run.importance),
            "cut_sets": strict(run.cut_sets),
            "ranking": run.ranking and strict(run.ranking) | {"ranks": [*run.ranks().values()]},
            "assessments": [
                {"name": name, "headline": found.headline, "tables": strict(found.tables)}
                | ({"limits": strict(found.limits)} if found.limits else {})
                for name, found in run.assessments.items()
            ]
            or None,
            **{name: strict(found.data) for name, found in run.assessments.items()},
            "labels": run.labels or None,
            "workings": strict(run.workings),
            "warnings": list(run.warnings),
        }
    )


def _input_entry(item: Input) -> dict[str, Any]:
    """Return an input's entry in the JSON result, without its cuts."""
    keys = ("name", "label", "value", "crisp", "methods", "source", "note")
    return {key: strict(getattr(item, key)) for key in keys}


def _output_entry(output: Output) -> dict[str, Any]:
    """Return an output's entry in the JSON result, with any calibration but without its cuts."""
    keys = ("name", "time", "value", "crisp", "bounds")
    always = {key: strict(getattr(output, key)) for key in keys}
    flanks = output.number.cuts.ends
    quantiles = flanks.quantiles if isinstance(flanks, Polygon) else None
    optional = {"reached": output.reached, "meaning": output.meaning, "quantiles": quantiles}
    return always | _without_none(strict(optional)) | (strict(output.calibration) or {})


def _cuts_entries(number: FuzzyNumber, run: Run) -> dict[str, Any]:
    """Return a number's `cuts`, and any `truth_cuts`, as lists of ends at the run's levels."""
    layers = {}
    for key, cuts in zip(("cuts", "truth_cuts"), number.layers, strict=False):
        alpha = run.levels(cuts.height)
        lower, upper = cuts.at(alpha)
        layers[key] = {"alpha": strict(alpha), "lower": strict(lower), "upper": strict(upper)}
    return layers


def _without_none(record: Mapping[str, Any]) -> dict[str, Any]:
    """Return the mapping without the keys whose value is None."""
    return {key: value for key, value in record.items() if value is not None}
