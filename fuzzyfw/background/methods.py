"""The methods that played a part in a result, and what each says of itself."""

from collections.abc import Mapping
from typing import Any

from fuzzyfw.compare.findings import Findings
from fuzzyfw.host.discovery import Entry
from fuzzyfw.host.method import choice_of, documentation, options_of
from fuzzyfw.host.method_keys import METHOD_KEYS
from fuzzyfw.host.norms import Norm
from fuzzyfw.results.background import MethodUsed, OptionUsed
from fuzzyfw.study.inputs.quantities import Lifetime

_ORDER = (
    "model",
    "lifetime",
    "estimator",
    "aggregator",
    "conversion",
    "shape",
    "inference",
    "norm",
    "evaluator",
    "defuzzifier",
    "format",
    "assessment",
)


def methods_used(findings: Findings) -> list[MethodUsed]:
    """Return the methods that played a part, each with its documentation and its options."""
    found = []
    for entry, choices in _choices_by_entry(findings).items():
        options = [
            OptionUsed(key, option.description, [x[key] for x in choices if key in x])
            for key, option in options_of(entry.method).items()
        ]
        told = documentation(entry.method)
        found.append(MethodUsed(entry.kind, entry.name, entry.package, told, options))
    return found


def _choices_by_entry(findings: Findings) -> dict[Entry, list[Mapping[str, Any]]]:
    """Return each method that played a part, with the ways in which it was chosen.

    Some are chosen for a single input, or by the option of another method.
    """
    analysis, registry = findings.analysis, findings.analysis.definition.registry
    chosen: list[tuple[str, Any]] = [("model", {"name": analysis.model.name})]
    held = vars(analysis.model).values()
    chosen += [(x.kind, choice_of(x)) for x in held if isinstance(x, Norm)]
    forms = (analysis.inputs.forms[name] for name in sorted(analysis.inputs.touched))
    distributions = dict.fromkeys(form.distribution for form in forms if isinstance(form, Lifetime))
    chosen += [("lifetime", choice_of(distribution)) for distribution in distributions]
    assessments = (
        x for key, x in analysis.assessments.items() if key in findings.runs[0].assessments
    )
    chosen += [("assessment", choice_of(assessment)) for assessment in assessments]
    for run in findings.runs:
        chosen += [(METHOD_KEYS[k].kind, run.methods[k]) for k in run.used if k in METHOD_KEYS]
    for key, name in dict.fromkeys(x for i in findings.runs[0].inputs for x in i.methods.items()):
        chosen.append((METHOD_KEYS[key].kind, {"name": name}))
    entries = {(e.kind, f"{e.package}:{e.name}"): e for e in registry.entries}
    entries |= {(e.kind, e.name): e for e in sorted(registry.entries, key=_is_built_in)}
    found: dict[Entry, list[Mapping[str, Any]]] = {}
    for kind, choice in chosen:
        written = {"name": choice} if isinstance(choice, str) else choice
        if entry := entries.get((kind, written["name"])):
            found.setdefault(entry, []).append(written)
            options = options_of(entry.method).items()
            chosen += [(x.kind, written[key]) for key, x in options if x.kind and key in written]
    return dict(sorted(found.items(), key=lambda pair: _ORDER.index(pair[0].kind)))


def _is_built_in(entry: Entry) -> bool:
    """Return whether the method comes with fuzzyfw."""
    return entry.package == "fuzzyfw"
