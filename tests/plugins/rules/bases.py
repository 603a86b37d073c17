"""Small rule bases as plain study data."""

import fuzzyfw
from fuzzyfw.core.notes import taking_notes

LOW_HIGH = {
    "range": [0, 10],
    "terms": {"lo": {"triangular": [0, 0, 5]}, "hi": {"triangular": [5, 10, 10]}},
}
SLOPES = {"range": [0, 1], "terms": {"up": {"linsmf": [0, 1]}, "down": {"linzmf": [0, 1]}}}


def study(variables, rules, inputs=None, methods=None, plugins=(), **keys):
    model = {"kind": "rules", "variables": variables, "rules": rules, **keys}
    data = {"inputs": inputs or {}, "model": model, "methods": methods or {}}
    return fuzzyfw.load(data, plugins=plugins)


def with_gap(inputs=None, **output):
    rules = ["if a is lo then y is lo", "if a is hi then y is hi"]
    return study({"a": LOW_HIGH, "y": LOW_HIGH | output}, rules, inputs)


def dialled(terms, span, methods=None, output=None, **keys):
    """Input `w0` is the strength of the rule that concludes the first term, and so on."""
    variables = {f"w{i}": SLOPES for i in range(len(terms))}
    variables["y"] = {
        "range": list(span),
        "terms": {f"t{i}": term for i, term in enumerate(terms)},
        **(output or {}),
    }
    rules = [f"if w{i} is up then y is t{i}" for i in range(len(terms))]
    return study(variables, rules, methods=methods, **keys)


def answer(dialled_study, *strengths, **methods):
    return dialled_study.infer({f"w{i}": w for i, w in enumerate(strengths)}, **methods)["y"]


def noted(work):
    """What `work()` returns, and its warnings."""
    with taking_notes() as notes:
        return work(), list(notes.warnings)
