"""`--all`: every installed combination that applies, without choices that play no part."""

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


def add_everything(plan: ComparisonPlan, fixed: Axes) -> None:
    """Add every applicable combination. The keys in `fixed` take only the values given there."""
    with taking_notes():
        found = {key: _applying(plan, key) for key in _keys_in_use(plan) if key not in fixed}
        sampling = [choice for choice in found.get("evaluator", ()) if _samples(plan, choice)]
        if sampling:
            found["evaluator"] = [x for x in found["evaluator"] if x not in sampling]
        axes = with_options(plan.analysis, {**{k: x for k, x in found.items() if x}, **fixed})
        later = {key: axes.pop(key) for key in _LATER_KEYS if key in axes}
        held = {key.partition(".")[0] for key in fixed}
        plan.check_limit(axes)
        for values in product(*axes.values()):
            first = dict(zip(axes, values, strict=True))
            rest = _for_crisp_inputs(plan.analysis, later) if _crisp(plan, first) else later
            rest = {**rest, **{key: later[key] for key in later if key in held}}
            plan.add({key: [value] for key, value in first.items()} | rest)
        if sampling and not _crisp(plan, {}):
            options = {key: x for key, x in fixed.items() if not key.startswith("evaluator.")}
            plan.add(with_options(plan.analysis, {**options, "evaluator": sampling}))


def _samples(plan: ComparisonPlan, choice: Any) -> bool:
    """Whether this is a costly evaluator that samples, and not the study's own."""
    own, evaluator = (plan.analysis.choose(x).evaluator for x in ({}, {"evaluator": choice}))
    return evaluator.bounds == "sampled" and evaluator.name != own.name


def _keys_in_use(plan: ComparisonPlan) -> list[str]:
    analysis = plan.analysis
    used = analysis.pipeline(analysis.choose(), plan.stages).quantified().used
    keys = ["estimator"] if "confidence" in used else []
    keys += [key for key in ("shape", "aggregator", "score") if key in used]
    return keys + [k for k in _LATER_KEYS if k != "inference" or k in analysis.system.defaults]


def _applying(plan: ComparisonPlan, key: str) -> list[Any]:
    """The methods of one kind that apply, the study's own first. The others become failures."""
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


def _crisp(plan: ComparisonPlan, overrides: Mapping[str, Any]) -> bool:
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
    """Drop the evaluators and defuzzifiers that cannot change a result from crisp inputs."""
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
    return type(analysis.choose({"evaluator": choice}).evaluator).prepare is Evaluator.prepare
