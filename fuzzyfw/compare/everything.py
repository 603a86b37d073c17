"""`--all`: every installed combination that applies, without choices that play no part."""

import math
from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from fuzzyfw.compare.grid import Axes, with_options
from fuzzyfw.compare.plan import Combination, ComparisonPlan
from fuzzyfw.core.errors import FuzzyfwError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.host.kinds import Evaluator
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.choices import METHOD_KEYS

_LATER_KEYS = ("inference", "evaluator", "defuzzifier")
_OPINION_KEYS = ("score", "aggregator")  # in the order in which they leave too large a grid


def add_everything(plan: ComparisonPlan, fixed: Axes) -> None:
    """Add every applicable combination. The keys in `fixed` take only the values given there."""
    with taking_notes():
        found = {
            key: _applicable_methods(plan, key) for key in _keys_in_use(plan) if key not in fixed
        }
        sampling = [
            choice for choice in found.get("evaluator", ()) if _is_other_sampler(plan, choice)
        ]
        if sampling:
            found["evaluator"] = [x for x in found["evaluator"] if x not in sampling]
        grids, apart = _grids(plan, found, fixed), {}
        for key in _OPINION_KEYS:
            if grids is None and len(found.get(key, ())) > 1:
                own = plan.analysis.choose().written.get(key, "none")
                apart[key] = [choice for choice in found.pop(key) if choice != own]
                grids = _grids(plan, found, fixed)
        if grids is None:
            plan.check_limit(_axes(plan, found, fixed))
        for grid in grids or ():
            plan.add(grid)
        for key, choices in apart.items():
            plan.add(with_options(plan.analysis, {**fixed, key: choices}))
            plan.warnings.append(
                f"every combination would pass the limit of {plan.most:,}, so each `{key}` is "
                "tried only with the study's other methods"
            )
        if sampling and not _has_crisp_inputs(plan, {}):
            options = {key: x for key, x in fixed.items() if not key.startswith("evaluator.")}
            plan.add(with_options(plan.analysis, {**options, "evaluator": sampling}))


def _axes(plan: ComparisonPlan, found: Axes, fixed: Axes) -> dict[str, Any]:
    """Return the values to try for each key, each method with its options."""
    return dict(with_options(plan.analysis, {**{k: x for k, x in found.items() if x}, **fixed}))


def _grids(plan: ComparisonPlan, found: Axes, fixed: Axes) -> list[Axes] | None:
    """Return grids that hold every combination, or None if they would pass the plan's limit."""
    axes = _axes(plan, found, fixed)
    later = {key: axes.pop(key) for key in _LATER_KEYS if key in axes}
    held = {key.partition(".")[0] for key in fixed}
    room = plan.most - len(plan.combinations)
    if math.prod(map(len, axes.values())) > room:
        return None
    grids: list[Axes] = []
    for values in product(*axes.values()):
        first = dict(zip(axes, values, strict=True))
        rest = _for_crisp_inputs(plan.analysis, later) if _has_crisp_inputs(plan, first) else later
        rest = {**rest, **{key: later[key] for key in later if key in held}}
        grids.append({key: [value] for key, value in first.items()} | rest)
        room -= math.prod(map(len, rest.values()))
        if room < 0:
            return None
    return grids


def _is_other_sampler(plan: ComparisonPlan, choice: Any) -> bool:
    """Return whether the choice is an evaluator that samples, and is not the study's own."""
    own, evaluator = (plan.analysis.choose(x).evaluator for x in ({}, {"evaluator": choice}))
    return evaluator.bounds == "sampled" and evaluator.name != own.name


def _keys_in_use(plan: ComparisonPlan) -> list[str]:
    """Return the keys of `methods` whose choice can change this study's result."""
    analysis = plan.analysis
    used = analysis.pipeline(analysis.choose(), plan.stages).quantified().used
    keys = ["estimator"] if "confidence" in used else []
    keys += [key for key in ("shape", "aggregator", "score") if key in used]
    return keys + [k for k in _LATER_KEYS if k != "inference" or k in analysis.system.defaults]


def _applicable_methods(plan: ComparisonPlan, key: str) -> list[Any]:
    """Return the methods for a key that apply, the study's own first.

    The others become failures.
    """
    analysis = plan.analysis
    own = analysis.choose().written.get(key, {})
    names = analysis.definition.registry.names(METHOD_KEYS[key].kind)
    applying: list[Any] = ["none"] if key == "score" else []
    for name in sorted(names, key=lambda name: name != own.get("name")):
        overrides = {key: own if name == own.get("name") else {"name": name}}
        try:
            choices = analysis.choose(overrides)
            used = analysis.pipeline(choices, plan.stages).quantified().used
            Combination(overrides).require_applying(choices, used)
        except FuzzyfwError as error:
            plan.failures.append((Combination(overrides), error))
        else:
            applying.append(overrides[key])
    return applying


def _has_crisp_inputs(plan: ComparisonPlan, overrides: Mapping[str, Any]) -> bool:
    """Return whether every input is a single point under these choices."""
    try:
        parameters = (
            plan.analysis.pipeline(plan.analysis.choose(overrides), plan.stages)
            .quantified()
            .parameters
        )
    except FuzzyfwError:  # its run will say why
        return False
    numbers = {parameter.number for parameter in parameters.values()}
    return all(np.array_equal(*x.cuts.support) for x in numbers)


def _for_crisp_inputs(analysis: Analysis, axes: Axes) -> dict[str, Any]:
    """Return the axes without the evaluators and defuzzifiers that cannot change a crisp result."""
    kept = dict(axes)
    plain = [choice for choice in axes.get("evaluator", ()) if _only_propagates(analysis, choice)]
    own = analysis.choose().written["evaluator"]
    spare = [choice for choice in plain if choice != (own if own in plain else plain[0])]
    if spare:
        kept["evaluator"] = [choice for choice in axes["evaluator"] if choice not in spare]
    if not analysis.system.uses_defuzzifier:
        kept.pop("defuzzifier", None)
    return kept


def _only_propagates(analysis: Analysis, choice: Any) -> bool:
    """Return whether this evaluator leaves the system's crisp function as it is."""
    return type(analysis.choose({"evaluator": choice}).evaluator).prepare is Evaluator.prepare
