"""Reading a `skfuzzy.control.ControlSystem` as a study."""

from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

import numpy as np

from fuzzyfw.plugin import InputError, floats, listing
from fuzzyfw.rules import Clause, Junction, Rule, RuleBase
from fuzzyfw_plugins.rules.norms import S_NORMS, T_NORMS

DEFUZZIFIERS = {
    "centroid": "centroid",
    "bisector": "bisector",
    "mom": "mean-of-maxima",
    "som": "smallest-of-maxima",
    "lom": "largest-of-maxima",
}
"""By scikit-fuzzy's name."""

_T_NORMS = [norm.name for norm in T_NORMS]
_S_NORMS = [norm.name for norm in S_NORMS]
_TRIAL_GRADES = [(a, b) for a in (0.0, 0.2, 0.55, 0.9, 1.0) for b in (0.0, 0.3, 0.7, 1.0)]


def study_of(system: Any, clip: bool) -> dict[str, Any]:
    """Return the keys of a study that is equivalent to a scikit-fuzzy control system.

    With `clip`, inputs are held within their universes, as a simulation does by default.
    """
    inputs, outputs = list(system.antecedents), list(system.consequents)
    variables = {str(x.label): _variable_keys(x, "input") | {"clip": clip} for x in inputs}
    variables |= {str(x.label): _variable_keys(x, "output") | _output_keys(x) for x in outputs}
    if len(variables) < len(inputs) + len(outputs):
        raise InputError("two variables of the control system have one label", "Rename one.")
    blocks = [
        {**operators, "rules": [text for rule in rules for text in _sentences(rule)]}
        for operators, rules in groupby(system.rules, _operators)
    ]
    rules = blocks[0] if len(blocks) == 1 else {"rules": blocks}
    model = {"kind": "rules", "variables": variables, **rules}
    return {"title": "scikit-fuzzy control system", "model": model}


def _variable_keys(variable: Any, role: str) -> dict[str, Any]:
    """Return a study's keys for a scikit-fuzzy variable, with each term as a polyline."""
    x = floats(variable.universe)
    if x.ndim != 1 or x.size < 2 or not (np.diff(x) > 0).all():
        raise InputError(f"the universe of '{variable.label}' does not rise", "Sort it.")
    terms = {}
    for name, term in variable.terms.items():
        grades = floats(term.mf).clip(0, 1)
        slopes = np.diff(grades) / np.diff(x)
        bends = np.abs(np.diff(slopes)) > 1e-10 * np.abs(slopes[1:])  # the rest lie on a line
        points = np.column_stack([x, grades])[np.hstack([True, bends, True])]
        terms[str(name)] = {"polyline": points.tolist()}
    return {"role": role, "range": x[[0, -1]].tolist(), "terms": terms}


def _output_keys(output: Any) -> dict[str, Any]:
    """Return the keys that state a scikit-fuzzy output's defuzzifier and accumulation."""
    method = str(output.defuzzify_method).lower()
    if method not in DEFUZZIFIERS:
        hint = f"Choose from: {listing(DEFUZZIFIERS)}."
        raise InputError(f"'{output.label}' has the unknown defuzzify_method '{method}'", hint)
    keys = {
        "defuzzifier": DEFUZZIFIERS[method],
        "grid": "exact",
        "resolution": len(output.universe),
    }
    what = f"the accumulation_method of '{output.label}'"
    merging = _name_of_norm(output.accumulation_method, (*_S_NORMS, *_T_NORMS), what)
    return keys if merging == "max" else keys | {"accumulation": merging}


def _operators(rule: Any) -> dict[str, str]:
    """Return the names of a scikit-fuzzy rule's conjunction and disjunction."""
    return {
        "conjunction": _name_of_norm(rule.and_func, _T_NORMS, "the and_func of a rule"),
        "disjunction": _name_of_norm(rule.or_func, _S_NORMS, "the or_func of a rule"),
    }


def _name_of_norm(function: Callable[[float, float], Any], names: Iterable[str], what: str) -> str:
    """Return the name, among `names`, of the norm that gives the same values as `function`."""
    with np.errstate(all="ignore"):
        found = floats([function(*floats(pair)) for pair in _TRIAL_GRADES])
    known = np.isfinite(found)  # a formula may be 0/0 in a corner
    for name in names:
        if known[1:-1].all() and np.allclose(
            RuleBase.norm(name)(*floats(_TRIAL_GRADES).T)[known], found[known], rtol=0, atol=1e-12
        ):
            return name
    raise InputError(f"{what} is not an operator that fuzzyfw has", f"It has: {listing(names)}.")


def _sentences(rule: Any) -> list[str]:
    """Return a scikit-fuzzy rule as text: one sentence for each run of equal weights."""
    condition = _condition(rule.antecedent)
    return [
        str(Rule(condition, tuple(_condition(end.term) for end in ends), float(weight)))
        for weight, ends in groupby(rule.consequent, lambda end: end.weight)
    ]


def _condition(part: Any) -> Any:
    """Return the Clause or Junction for a scikit-fuzzy term or combination of terms."""
    if not hasattr(part, "kind"):
        return Clause(str(part.parent.label), str(part.label))
    kind, operands = part.kind, []
    if kind == "not":
        return Junction("not", (_condition(part.term1),))
    while getattr(part, "kind", None) == kind:  # a | b | c nests to the left, to any depth
        operands.append(part.term2)
        part = part.term1
    return Junction(kind, tuple(map(_condition, [part, *reversed(operands)])))
