"""Small made-up studies on which evaluators and inferences are tried."""

from typing import Any

_PROBABILITIES = {
    "a": {"triangular": [0.1, 0.2, 0.4]},
    "b": {"triangular": [0.3, 0.5, 0.6]},
    "c": {"triangular": [0.05, 0.1, 0.2]},
}
_RATES = {"a": {"triangular": [1e-3, 2e-3, 4e-3]}, "b": {"triangular": [2e-3, 3e-3, 5e-3]}}
_LOW_HIGH = {"low": {"triangular": [0, 0, 6]}, "high": {"triangular": [3, 7, 8]}}
_LISTED = {
    "low": {"discrete": [[0, 1], [5, 0.4], [10, 0]]},
    "high": {"discrete": [[0, 0], [5, 0.5], [10, 1]]},
}


def _fault_tree_study(title: str, top: str, inputs: dict[str, Any], **keys: Any) -> dict[str, Any]:
    """Return the keys of a study of one fault tree."""
    return {"title": title, "inputs": inputs, "model": {"kind": "fault-tree", "top": top}, **keys}


def _rule_study(title: str, x: Any, of_x: dict[str, Any], of_y: dict[str, Any]) -> dict[str, Any]:
    """Return the keys of a study with two rules from the input x to the output y."""
    variables = {"x": {"range": [0, 10], "terms": of_x}, "y": {"range": [0, 10], "terms": of_y}}
    rules = ["if x is low then y is high", "if x is high then y is low"]
    model = {"kind": "rules", "variables": variables, "rules": rules}
    return {"title": title, "inputs": {"x": x}, "model": model}


SYSTEMS = [
    _fault_tree_study(
        "a fault tree with a repeated event", "or(and(a, b), and(a, c))", _PROBABILITIES
    ),
    _fault_tree_study(
        "a fault tree of pass/fail records",
        "or(a, b)",
        {"a": {"failures": 4, "trials": 50}, "b": {"failures": 2, "trials": 30}},
    ),
    _fault_tree_study("a fault tree with NOT", "or(and(not(a), b), c)", _PROBABILITIES),
    _fault_tree_study(
        "repairable components at two times",
        "and(a, b)",
        {name: {"rate": rate, "repair_time": 5} for name, rate in _RATES.items()},
        times=[10, 100],
    ),
    {
        "title": "a degradable system at two times",
        "inputs": {"a": _RATES["a"]},
        "model": {"kind": "degradable", "units": 2, "rate": "a", "coverage": 0.9},
        "times": [10, 100],
    },
]

_ACROSS = {"triangular": [0, 4, 10]}  # no rule fires above 8
RULE_BASES = [
    _rule_study("a Mamdani rule base", _ACROSS, _LOW_HIGH, _LOW_HIGH),
    _rule_study(
        "a Sugeno rule base", _ACROSS, _LOW_HIGH, {"low": {"constant": 1}, "high": {"constant": 9}}
    ),
    _rule_study("a rule base with an input in words", "very high", _LISTED, _LISTED),
]
