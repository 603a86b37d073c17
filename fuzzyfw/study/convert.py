"""Writing a study in another syntax, or its model in another tool's format."""

import os
from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.files.document import Document
from fuzzyfw.files.documents.writing import dump_document
from fuzzyfw.files.text import write_atomically
from fuzzyfw.host.fitted import Aged, Fitted
from fuzzyfw.host.method import blaming, choice_of, fault_of
from fuzzyfw.host.models import Format
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import STUDY_SUFFIXES, Definition, format_of
from fuzzyfw.study.inputs.quantities import Exact, Interval, Named
from fuzzyfw.study.read_back import require_same_outputs
from fuzzyfw.study.settings import apply_setting

_WRITTEN = (*STUDY_SUFFIXES, ".xlsx")


def convert(analysis: Analysis, target: Path, options: Mapping[str, Any] | None = None) -> None:
    """Write the study as the file `target`, with the `options` of its format.

    The file is first read back and compared with the study. If they differ, nothing is written.
    """
    definition = analysis.definition
    writer = _writer_for(definition, target, options or {})
    definition.notes.repeat()
    analysis.pipeline().system()  # a study that cannot run is not handed on
    with definition.document.placing_errors(), taking_notes() as notes:
        content = _as_study(analysis, target) if writer is None else as_format(analysis, writer)
    notes.repeat()
    if writer and analysis.pipeline().system() is not analysis.system:
        _warn_of_evaluator(analysis, target, notes.warnings)
    require_same_outputs(analysis, content, target, writer, notes.warnings)
    write_atomically(target, content, backup=True)


def _warn_of_evaluator(analysis: Analysis, target: Path, warnings: Collection[str]) -> None:
    """Warn that a model file lacks the study's own evaluator, unless its writer has said so."""
    chosen = analysis.definition.section("methods").get("evaluator")
    if chosen and not any("evaluator" in warning for warning in warnings):
        name = analysis.choose().evaluator.name
        warn(f"{target} does not hold the evaluator '{name}': choose it again to run the file")


def _writer_for(definition: Definition, target: Path, options: Mapping[str, Any]) -> Format | None:
    """Return the format that writes `target`, or None if it is a study file or a workbook."""
    registry, place = definition.registry, Place(str(target))
    if os.path.realpath(target) in map(os.path.realpath, definition.files):
        raise InputError("this file is also being read", "Write to another name.", place=place)
    if writer := format_of(target, registry):
        return registry.create(Format, {**choice_of(writer), **options})
    require_known_suffix(target, registry)
    if options:
        raise InputError(f"a study file has no option '{next(iter(options))}'", place=place)
    return None


def require_known_suffix(target: Path, registry: Registry) -> None:
    """Raise InputError unless the file's suffix is that of a study, a workbook or a format."""
    formats = (getattr(entry.method, "suffixes", ()) for entry in registry.of_kind("format"))
    suffixes = [*_WRITTEN, *(suffix for own in formats for suffix in own)]
    if target.suffix.lower() not in suffixes:
        cause = "the name does not tell which kind of file to write"
        raise InputError(cause, f"End it in one of: {listing(suffixes)}.", place=Place(str(target)))


def keys_for_file(analysis: Analysis, target: Path) -> dict[str, Any]:
    """Return the study's keys as the file `target` must hold them, with no table or model file."""
    definition = analysis.definition
    folder = definition.folder

    def with_moved_paths(written: Any) -> Any:
        """Return these keys with each path of another study leading from the new file."""
        if isinstance(written, list):
            return list(map(with_moved_paths, written))
        if not isinstance(written, dict):
            return written
        return {
            key: _path_from(target, folder, x) if _is_path(key, x, folder) else with_moved_paths(x)
            for key, x in written.items()
        }

    data = dict(definition.document.data)
    if "inputs" in data:
        data["inputs"] = {name: with_moved_paths(x) for name, x in data["inputs"].items()}
    data["model"] = with_moved_paths(data["model"])
    return data


def _as_study(analysis: Analysis, target: Path) -> str | bytes:
    """Return the content of a study file or a workbook that needs no table or model file."""
    definition, data = analysis.definition, keys_for_file(analysis, target)
    if target.suffix.lower() != ".xlsx":
        return dump_document(data, target.suffix)
    from fuzzyfw.files.tables.writing import as_xlsx
    from fuzzyfw.study.tables.writing import as_tables

    return as_xlsx(as_tables(data, analysis.model, definition.registry))


def _is_path(key: str, value: object, folder: Path) -> bool:
    """Return whether a key names a study file. A model may use the key `study` for other ends."""
    with suppress(OSError):  # a formula may be too long for a path
        return key == "study" and isinstance(value, str) and (folder / value).is_file()
    return False


def _path_from(target: Path, folder: Path, written: str) -> str:
    """Return a path that was written in `folder` as it must be written in the file `target`."""
    whole = (folder / written).resolve()
    start = target.parent.resolve()
    if Path(written).is_absolute() or whole.anchor != start.anchor:
        return whole.as_posix()
    return Path(os.path.relpath(whole, start)).as_posix()


def as_format(analysis: Analysis, writer: Format) -> str:
    """Return the study as the text of a format, which is given the inputs already estimated."""
    _refuse_what_no_format_holds(analysis, writer)
    study = _without_annotations(analysis.definition.document.data)
    if (own := analysis.system.for_export(study)) is not None:
        study = dict(own)
    else:
        _estimate_inputs(Document(study), analysis)
    with blaming(writer):
        text = writer.write(study)
    if not isinstance(text, str):
        raise fault_of(writer, f"returned {text!r:.60}, not text")
    unit = analysis.definition.time_unit
    if unit not in (None, "hours") and any(analysis.inputs.components.values()):
        warn(f"the rates and times are written in {unit}, but the file does not state that unit")
    return text


def _refuse_what_no_format_holds(analysis: Analysis, writer: Format) -> None:
    """Raise InputError if a component has a fitted lifetime or a present age."""
    for name, component in analysis.inputs.components.items():
        if component and isinstance(component.base, Fitted | Aged):
            what = "a fitted lifetime" if isinstance(component.base, Fitted) else "a present age"
            hint = "Convert to a study file, or give the parameters of a lifetime from new."
            cause = f"the format '{writer.name}' cannot hold {what}"
            raise InputError(cause, hint, at=("inputs", name))


def _without_annotations(data: Mapping[str, Any]) -> dict[str, Any]:
    """Return the study without its sources, notes and assumptions, and warn if it had any."""

    def bare(written: Any) -> Any:
        """Return an input without a `source` or a `note` at any depth."""
        if not isinstance(written, dict):
            return written
        kept = {key: bare(x) for key, x in written.items() if key not in ("source", "note")}
        return kept["value"] if list(kept) == ["value"] != list(written) else kept

    study = {key: x for key, x in data.items() if key not in ("document", "assumptions")}
    if "inputs" in study:
        study["inputs"] = {name: bare(x) for name, x in study["inputs"].items()}
    if study != data:
        warn("this format does not hold the sources, notes, assumptions or `document` of a study")
    return study


def _estimate_inputs(study: Document, analysis: Analysis) -> None:
    """Rewrite each input as a number, a `{value, interval}`, or a lifetime of those."""
    inputs, written = analysis.inputs, study.data.get("inputs", {})
    given = {name: x for name, x in analysis.system.parameters.items() if inputs.has(name)}
    parameters = analysis.pipeline().quantifier().parameters(given)
    if reduced := [x for x in parameters if not isinstance(inputs.quantity(x), Exact | Interval)]:
        warn(f"these inputs are reduced to a best estimate and an interval: {listing(reduced)}")
    estimated = dict(written)
    at_best = {name: floats(x.best) for name, x in parameters.items()}
    for name, keys in written.items():
        label = {"label": keys["label"]} if isinstance(keys, dict) and "label" in keys else {}
        is_component = inputs.components.get(name) is not None
        is_alias = isinstance(inputs.forms[name], Named)
        component = None if is_alias else inputs.component(name)
        if name in parameters and not is_component:
            estimated[name] = _estimate(parameters[name], label)
        elif component and parameters.keys() >= set(component.parameters.values()):
            names = component.parameters
            own = {
                key: _estimate(parameters[names[key]], {}) if key in names else float(best)
                for key, best in component.resolved(at_best).items()
            }
            if own.keys() - names.keys() and any(
                np.ptp(parameters[x].number.support) for key, x in names.items() if key not in own
            ):
                warn(f"the formulas of '{name}' are written at the best estimates of their inputs")
            spellings = keys if isinstance(keys, dict) else ()
            kind = next((x for x in spellings if x.split(":")[-1] == component.base.name), None)
            estimated[name] = ({kind: keys[kind] | own} if kind else own) | label
    study.data["inputs"] = estimated
    for name, parameter in parameters.items():
        if (at := inputs.quantity(name).at)[:1] == ("model",):  # it is written in place
            apply_setting(study, list(map(str, at)), _estimate(parameter, {}))


def _estimate(parameter: FuzzyParameter, label: dict[str, Any]) -> dict[str, Any] | float:
    """Return the keys for a parameter's best estimate and support, or else a plain number."""
    best, (lower, upper) = float(parameter.best), parameter.number.support
    interval = {"interval": [lower, upper]} if lower < upper else {}
    return {"value": best, **interval, **label} if interval or label else best
