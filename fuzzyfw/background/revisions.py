"""Comparing two revisions, and running the first again with each change made alone."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from fuzzyfw.background import record_of
from fuzzyfw.compare.findings import Findings
from fuzzyfw.core.errors import FuzzyfwError, InputError
from fuzzyfw.core.notes import progress, taking_notes
from fuzzyfw.core.results import Output, Run
from fuzzyfw.host.registry import Registry
from fuzzyfw.results.changes import Edit, edits_between, in_standard_form, with_edit
from fuzzyfw.results.checking import TOLERANCE
from fuzzyfw.results.difference import Change, Difference, Figures, Revision, paired_outputs
from fuzzyfw.results.json import strict
from fuzzyfw.results.network_paths import network_path_in_study
from fuzzyfw.results.record import Record
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import read_definition
from fuzzyfw.study.units import parse_unit

_NO_STUDY = "a result of an early release does not hold its study"
_NOT_REPEATED = "the first study's copy does not give its result here"
_NO_OUTPUT = "the first study gives no output"
_SEVERAL_RUNS = "the results have several combinations"


def difference_of(
    records: tuple[Record, Record],
    files: tuple[Sequence[str], Sequence[str]],
    registry: Registry,
    of: str | None = None,
) -> Difference:
    """Return what differs between two records. It runs the first study once for each change."""
    before, after = records
    outputs = paired_outputs(before, after)
    lead = before.runs[0].output(of or before.of) if before.runs[0].outputs else None
    old, new = _study_of(before), _study_of(after)
    if old is None or new is None:
        edits, obstacle = edits_between(*map(_as_computed, records)), _NO_STUDY
    else:
        edits, obstacle = _without_default_methods(edits_between(old, new), *records), ""
        if len(before.runs) > 1 or len(after.runs) > 1:
            obstacle = _SEVERAL_RUNS
    trials = _Trials(old, edits, registry, lead) if old and lead else None
    if not obstacle and trials is None:
        obstacle = _NO_OUTPUT
    elif not obstacle and trials and not all(x.only_describes for x in edits):
        obstacle = trials.why_not_repeatable()
    if trials and not obstacle:
        changes = trials.all_measured()
    else:
        changes = [Change(x.key, x.before, x.after, reason=obstacle) for x in edits]
    leading = next(
        (x for x in outputs if lead and (x.name, x.time) == (lead.name, lead.time)), None
    )
    warnings = [f"no change was tried alone, because {obstacle}"] if obstacle and edits else []
    warnings += trials.warnings if trials else []
    warnings += _time_unit_warnings(old, new) if old and new else []
    if obstacle == _NO_STUDY:
        warnings.append("only the inputs' figures and the methods were compared, not the models")
    if not edits and not all(_agree(x.before, x.after) for x in outputs):
        warnings.append("the outputs differ, though no change was found that explains it")
    for names, record in zip(files, records, strict=True):
        warnings += [f"{names[0]}: {warning}" for warning in record.warnings]
    first, second = map(_revision, files, records)
    return Difference(first, second, leading, outputs, changes, warnings)


def record_of_study(analysis: Analysis) -> Record:
    """Return the record of running a study, or one with no outputs if it cannot run as it stands.

    Two rule bases without input values, say, can still be compared key by key.
    """
    try:
        run = analysis.pipeline().run()
    except InputError as error:
        run = Run(analysis.choose().written, [], [], [], [f"it cannot be run: {error.cause}"], [])
    return record_of(Findings(analysis, "run", [run]))


class _Trials:
    """Runs the first study with single changes, and reads the leading output of each run."""

    def __init__(
        self, study: Mapping[str, Any], edits: Sequence[Edit], registry: Registry, lead: Output
    ) -> None:
        self._study, self._registry, self._lead = study, registry, lead
        self._edits = edits
        self.warnings: list[str] = []
        self._additions = [x for x in edits if x.before is None and not x.only_describes]

    def why_not_repeatable(self) -> str:
        """Return why the unchanged study does not give the leading output, or an empty text."""
        edited = [with_edit({}, edit.path, edit.after) for edit in self._edits]
        if remote := network_path_in_study([self._study, *edited]):
            return f"a study names {remote!r:.80}, which is on another machine"
        try:
            again = self._output_with([])
        except FuzzyfwError as error:
            return f"{_NOT_REPEATED} ({_cause_of(error)})"
        return "" if _agree(Figures.of(again), Figures.of(self._lead)) else _NOT_REPEATED

    def all_measured(self) -> list[Change]:
        """Return every change with its effect, the largest first."""
        changes = []
        for done, edit in enumerate(self._edits, 1):
            changes.append(self._measured(edit))
            progress("changes", done, len(self._edits))
        return sorted(changes, key=lambda change: _effect_size(change, self._lead), reverse=True)

    def _measured(self, edit: Edit) -> Change:
        """Return the change with its effect, or with the reason why it cannot be made alone."""
        change, needed = Change(edit.key, edit.before, edit.after), self._additions_named_by(edit)
        try:
            output = self._lead if edit.only_describes else self._output_with([*needed, edit])
        except FuzzyfwError as error:
            return replace(change, reason=f"it cannot be made alone: {_cause_of(error)}")
        if output.time != self._lead.time:
            self.warnings.append(
                f"with {edit.key} changed, the study does not give {_with_time(self._lead)}, "
                f"so that change's `alone` is {_with_time(output)}"
            )
        return replace(
            change,
            alone=output.crisp,
            alone_value=output.value,
            alone_support=output.support,
            together_with=[x.key for x in needed],
        )

    def _additions_named_by(self, edit: Edit) -> list[Edit]:
        """Return the new inputs, gates and studies that a change names, even indirectly."""
        found = [edit]
        for each in () if edit.only_describes else found:
            text = repr(each.after)
            for addition in self._additions:
                name, section = addition.path[-1], addition.path[-2:-1]
                is_part = section in [("inputs",), ("studies",)] or "model" in addition.path[:-2]
                if not is_part or name not in text or addition in found:
                    continue
                if re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text):
                    found.append(addition)
        return found[1:]

    def _output_with(self, edits: Sequence[Edit]) -> Output:
        """Return the leading output of the study with these edits made."""
        study = dict(self._study)
        for edit in edits:
            study = with_edit(study, edit.path, edit.after)
            if edit.path in [("methods", "confidence"), ("methods", "tails")] and edit.after:
                rival = "tails" if edit.path[1] == "confidence" else "confidence"
                study = with_edit(study, ("methods", rival), None)
        spread = study.pop("spread", None)
        with taking_notes():
            definition = read_definition([study], self._registry, spread=spread)
            run = Analysis(definition).pipeline().run()
        times = [x.time for x in run.outputs if x.name == self._lead.name]
        return run.output(self._lead.name, self._lead.time if self._lead.time in times else None)


def _time_unit_warnings(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    """Return a warning if the two studies state different units of time."""
    units = [parse_unit(str(study.get("time_unit", ""))) for study in (old, new)]
    first, second = (unit.time if unit else None for unit in units)
    if first is None or second is None or first == second:
        return []
    return [
        f"the first revision counts time in {first} and the second in {second}, and nothing is "
        f"converted: time 1 in {first} is set beside time 1 in {second}, and rates and mean times "
        "keep their own units. Give both the same time_unit to compare like with like"
    ]


def _with_time(output: Output) -> str:
    """Return an output's name, with its time if it has one."""
    return output.name + ("" if output.time is None else f" at time {output.time:g}")


def _cause_of(error: FuzzyfwError) -> str:
    """Return an error's cause, without advice that is meant for the author of a study."""
    return error.cause if isinstance(error, InputError) else str(error)


def _study_of(record: Record) -> dict[str, Any] | None:
    """Return the record's whole study, with any `--spread` as a key, or None if it has none."""
    origin = record.provenance
    if origin is None or not origin.study:
        return None
    study = in_standard_form(origin.study) | {"spread": origin.spread}
    if record.command == "run":
        study.pop("compare", None)
    return study


def _as_computed(record: Record) -> dict[str, Any]:
    """Return what any result shows of its study: the inputs' figures, and the methods."""
    run = record.runs[0]
    inputs = {
        x.name: {"crisp": _rounded(x.crisp), "support": list(map(_rounded, x.number.support))}
        for x in run.inputs
    }
    return {"inputs": strict(inputs), "methods": strict(run.methods)}


def _rounded(figure: float) -> float:
    """Return a figure without the last digits, which may differ between two releases."""
    return float(f"{figure:.10g}")


def _without_default_methods(edits: list[Edit], before: Record, after: Record) -> list[Edit]:
    """Return the edits without those that only spell out a method which is used in any case."""

    def chosen(run: Run, edit: Edit) -> Any:
        """Return the run's whole choice for the key of `methods` that the edit changes."""
        return strict(run.methods.get(edit.path[1]))

    if len(before.runs) > 1 or len(after.runs) > 1:
        return edits
    return [
        edit
        for edit in edits
        if edit.path[0] != "methods" or chosen(before.runs[0], edit) != chosen(after.runs[0], edit)
    ]


def _effect_size(change: Change, lead: Output) -> tuple[float, ...]:
    """Return how far a change alone moves `crisp`, then the value, and then the support."""
    if change.alone is None or change.alone_value is None or change.alone_support is None:
        return (0.0, 0.0, 0.0, 1.0)  # an unknown effect comes before no effect
    ends = sum(map(_distance, change.alone_support, lead.support))
    return _distance(change.alone, lead.crisp), _distance(change.alone_value, lead.value), ends


def _distance(one: float, other: float) -> float:
    """Return how far apart two figures are. An answer is infinitely far from none."""
    if math.isnan(one) or math.isnan(other):
        return 0.0 if math.isnan(one) == math.isnan(other) else math.inf
    return 0.0 if math.isclose(one, other, rel_tol=1e-12) else abs(one - other)


def _agree(one: Figures | None, other: Figures | None) -> bool:
    """Return whether two outputs have the same figures, within round-off."""
    if one is None or other is None:
        return False
    ones, others = ([x.value, x.crisp, *x.support] for x in (one, other))
    return all(
        _distance(a, b) == 0 or math.isclose(a, b, rel_tol=TOLERANCE)
        for a, b in zip(ones, others, strict=True)
    )


def _revision(files: Sequence[str], record: Record) -> Revision:
    """Return what identifies a record to the reader."""
    version = record.provenance.versions["fuzzyfw"] if record.provenance else None
    return Revision(files, record.title, record.document, version)
