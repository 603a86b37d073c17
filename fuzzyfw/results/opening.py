"""Opening a stored JSON result as a `Record`. It only reads data, and never runs the study."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError, Place, inside
from fuzzyfw.core.extremes import Bounds, loosest
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.fuzzy.polygon import Polygon
from fuzzyfw.core.results import AssessmentResult, Calibration, Input, Output, Run
from fuzzyfw.files.decoding import decode
from fuzzyfw.files.text import reading
from fuzzyfw.results import tables
from fuzzyfw.results.background import Background, Provenance
from fuzzyfw.results.json import FORMAT
from fuzzyfw.results.levels import stored_level
from fuzzyfw.results.network_paths import network_path_in
from fuzzyfw.results.rebuilding import member, rebuilt
from fuzzyfw.results.record import Record
from fuzzyfw.results.summary import Contrast, Summary

_Keys = Mapping[str, Any]
_HOW_TO_STORE = "Store one with: fuzzyfw run STUDY --json > result.json"
_SNIFFED_BYTES = 4096


@dataclass(eq=False, repr=False)
class StoredBackground(Background):
    """The background of a reopened result, which is only what its file holds."""

    path: Path
    origin: Provenance | None

    def files(self) -> Sequence[Path]:
        """Return the result's own file and those that it names, which no export may overwrite."""
        named = self.origin.digests if self.origin else ()
        return [self.path, *(Path(name) for name in named if not network_path_in(name))]

    def provenance(self) -> Provenance | None:
        """Return the stored provenance, which results of early releases do not have."""
        return self.origin


def open_record(path: Path) -> Record:
    """Return the result in a JSON file, or raise InputError if it is foreign, damaged or newer."""
    data, place = _parsed(path), Place(str(path))
    if not _is_result(data):
        is_study = isinstance(data, dict) and "model" in data and "provenance" not in data
        foreign = "this is not a result of fuzzyfw's commands run, compare or calibrate"
        cause = "this is a study, not a result" if is_study else foreign
        raise InputError(cause, _HOW_TO_STORE, place=place)
    if type(data["format"]) is int and data["format"] > FORMAT:
        cause = f"this result has format {data['format']}, and this release reads up to {FORMAT}"
        raise InputError(cause, "Upgrade fuzzyfw.", place=place)
    with reporting_damage(path):
        try:
            return _record(data, path)
        except InputError as error:
            raise _damaged(path, _cause_with_keys(error)) from None


def holds_result(path: Path) -> bool:
    """Return whether a file is a stored result, and so not a study or a model."""
    if not path.is_file():
        return False
    with reading(path) as file:
        start = file.read(_SNIFFED_BYTES).replace(b"\0", b"")  # PowerShell redirects as UTF-16
    if not start.lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"{"):
        return False
    try:
        return _is_result(_parsed(path))
    except InputError:
        return b'"runs"' in start or b'"provenance"' in start


@contextmanager
def reporting_damage(path: Path) -> Iterator[None]:
    """Report a failure to use the result in that file as damage to the file.

    Every value may have the right type, and the parts may still contradict each other.
    """
    try:
        yield
    except InputError:
        raise
    except (
        *(LookupError, TypeError, ValueError, AttributeError),
        *(ArithmeticError, RecursionError, StopIteration),
    ) as error:
        cause = f"its parts do not fit together ({type(error).__name__}: {error!s:.80})"
        raise _damaged(path, cause) from error


def _cause_with_keys(error: InputError) -> str:
    """Return an error's cause after the keys that lead to it."""
    return ": ".join(filter(None, [".".join(map(str, error.at)), error.cause]))


def _damaged(path: Path, cause: str) -> InputError:
    """Return the error for a result that cannot be used."""
    hint = "Get another copy, or run its study again."
    return InputError(f"this result is damaged: {cause}", hint, place=Place(str(path)))


def _is_result(data: Any) -> bool:
    """Return whether parsed JSON has the keys of a result, perhaps one of a newer format."""
    return isinstance(data, dict) and "format" in data and ("runs" in data or "provenance" in data)


def _parsed(path: Path) -> Any:
    """Return the JSON in a file. A result may be larger than the limit on a study."""
    with reading(path) as file:
        content = file.read()
    try:
        text = "".join(decode([content], str(path), None))
    except InputError:
        text = ""
    if not text.lstrip().startswith(("{", "[")):
        cause = "this is not a JSON result" if content.strip() else "the file is empty"
        raise InputError(cause, _HOW_TO_STORE, place=Place(str(path)))
    try:
        return json.loads(text, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise _damaged(path, f"its JSON is faulty or cut short ({error})") from None


def _refuse_constant(name: str) -> None:
    """Refuse NaN and Infinity, which strict JSON does not have."""
    raise ValueError(f"{name} is not allowed")


def _record(data: _Keys, path: Path) -> Record:
    """Return the record that the JSON describes. Keys that it does not know count as settings."""
    if data["format"] != FORMAT:
        raise InputError(f"{data['format']!r:.40} is no format", at=("format",))
    runs = _each(data, "runs", _run)
    if not runs:
        raise InputError("it has no runs")
    runs = [_for_chaining(run, data) for run in runs]
    known = {field.name for field in fields(Record)} | {"format", "summary", "provenance", "study"}
    # The first releases did not store the command, but each command has keys of its own.
    command = "calibrate" if "trials" in data else "compare" if "summary" in data else "run"
    return rebuilt(
        Record,
        {"command": command, **data},
        runs=runs,
        settings={key: x for key, x in data.items() if key not in known},
        background=StoredBackground(path, _provenance(data)),
        command_line=None,
        stored=data,
        stored_summary=member(data, "summary", Summary, None),
        against=member(member(data, "summary", _Keys, {}), "against", Sequence[Contrast], ()),
    )


def _for_chaining(run: Run, data: _Keys) -> Run:
    """Return the run with its unit of time, as stored, and its one-sided level on each output."""
    study, origin = member(data, "study", _Keys, {}), _provenance(data)
    unit = member({**study, **run.settings}, "time_unit", str | None, None)
    level = stored_level(run, study, list(origin.digests) if origin else [])
    return replace(run, outputs=[replace(x, _time_unit=unit, _level=level) for x in run.outputs])


def _each(data: _Keys, key: str, read: Any) -> list[Any]:
    """Return what `read` makes of each mapping in the list under `key`."""
    found = []
    for index, entry in enumerate(member(data, key, Sequence[_Keys])):
        with inside(key, index):
            found.append(read(entry))
    return found


def _provenance(data: _Keys) -> Provenance | None:
    """Return the stored provenance, or None if there is none."""
    if (stored := member(data, "provenance", _Keys, None)) is None:
        return None
    with inside("provenance"):
        files = _each(
            stored, "files", lambda x: (member(x, "path", str), member(x, "sha256", str | None))
        )
        versions = {"fuzzyfw": member(stored, "version", str)}
        versions |= member(stored, "packages", Mapping[str, str], {})
        platform, repeat = (member(stored, key, str, "") for key in ("platform", "repeat"))
        spread = member(stored, "spread", float | None, None)
        typed = member(stored, "command", str | None, None)
    study = member(data, "study", _Keys, {})
    return Provenance(versions, platform, dict(files), study, repeat, spread, typed)


def _run(data: _Keys) -> Run:
    """Return one run, with its assessments and their data."""
    inputs, outputs = _each(data, "inputs", _input), _each(data, "outputs", _output)
    methods = member(data, "methods", _Keys)
    with inside("methods"):
        member(methods, "tails", tuple[float, float])
        levels = member(methods, "levels", int)
    numbers = [*data["inputs"], *data["outputs"]]
    if any(len(x["cuts"]["alpha"]) != levels for x in numbers):
        raise InputError(f"some numbers do not have the {levels} levels that `methods` gives")
    assessments = {
        name: rebuilt(AssessmentResult, entry, data=data.get(name))
        for entry in member(data, "assessments", Sequence[_Keys], [])
        for name in [member(entry, "name", str)]
    }
    keys = {"used": _likely_used(methods, inputs), **data}
    run = rebuilt(Run, keys, inputs=inputs, outputs=outputs, assessments=assessments)
    if not (outputs or run.cut_sets or assessments):
        raise InputError("this run has no outputs")
    for layout in (tables.outputs_table, tables.ranking_table):
        layout(run).rows()  # they fail now, and not in some later export, if the ranking is wrong
    return run


def _likely_used(methods: _Keys, inputs: Sequence[Input]) -> list[str]:
    """Return the keys of the methods that played a part, for a result that does not list them."""
    used = {"evaluator", "inference", "defuzzifier", *(key for x in inputs for key in x.methods)}
    if "estimator" in used:
        used |= {"confidence", "tails"}
    return [key for key in methods if key in used]


def _input(data: _Keys) -> Input:
    """Return one input."""
    return rebuilt(Input, data, number=_number(data, "exact"))


def _output(data: _Keys) -> Output:
    """Return one output, whose entry also holds the figures of any calibration."""
    number = _number(data, member(data, "bounds", Bounds))
    calibration = rebuilt(Calibration, data) if "coverage" in data else None
    return rebuilt(Output, data, number=number, calibration=calibration)


def _number(data: _Keys, bounds: Bounds) -> FuzzyNumber:
    """Return the fuzzy number whose flanks join the stored cuts with straight lines."""
    layers = []
    for key in ("cuts", "truth_cuts") if "truth_cuts" in data else ("cuts",):
        stored = member(data, key, _Keys)
        with inside(key):
            alpha, lower, upper = (_array(stored, name) for name in ("alpha", "lower", "upper"))
            if not len(alpha) == len(lower) == len(upper) > 1:
                raise InputError("`alpha`, `lower` and `upper` must be equally long")
            if alpha[0] != 0 or not (np.diff(alpha) >= 0).all() or alpha[-1] > 1:
                raise InputError("the levels must rise from 0 to at most 1")
        quantiles = _array(data, "quantiles") if key == "cuts" and "quantiles" in data else None
        polygon = Polygon(alpha, lower, upper, quantiles)
        # Between the stored levels, a curved flank is known only approximately.
        is_exact = bounds == "sampled" or (_is_straight(lower) and _is_straight(upper))
        promise = bounds if is_exact else loosest([bounds, "approximate"])
        layers.append(AlphaCuts(polygon, float(alpha[-1]), alpha[1:-1].tolist(), promise))
    return FuzzyNumber(*layers)


def _array(data: _Keys, key: str) -> Array:
    """Return the list of numbers under `key`, with null as NaN."""
    items = data.get(key)
    if not (isinstance(items, list) and set(map(type, items)) == {float}):  # the usual, quick case
        items = member(data, key, Sequence[float])
    return np.array(items, dtype=float)


def _is_straight(ends: Array) -> bool:
    """Return whether the ends of evenly spaced cuts lie on one line, within round-off."""
    with np.errstate(all="ignore"):
        return bool((np.abs(np.diff(ends, 2)) <= 1e-14 * np.abs(ends).max()).all())


def as_chained(record: Record) -> Run:
    """Return a reopened result's only run, with a warning if it has lost its distribution."""
    run = record.runs[0]
    is_early = record.stored is not None and "provenance" not in record.stored
    if is_early and any(output.bounds == "sampled" for output in run.outputs):
        lost = "it was stored without its distribution, so it is used as a fuzzy number alone"
        return replace(run, warnings=[*run.warnings, lost])
    return run
