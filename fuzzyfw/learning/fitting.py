"""One fit of a learner to some rows, and the answers of the study that results."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.host.learners import Learner, Observations
from fuzzyfw.host.method import blaming, fault_of, options_of
from fuzzyfw.host.registry import Registry, split_choice
from fuzzyfw.rules import Clause, Rule
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.definition import read_definition
from fuzzyfw.study.infer import Inferrer


def create_learner(registry: Registry, choice: Any, **arguments: int | None) -> Learner:
    """Return the chosen learner, with those of the `arguments` that are not None as options."""
    given = from_python({key: value for key, value in arguments.items() if value is not None})
    if not given:
        return registry.create(Learner, from_python(choice))
    if isinstance(choice, Learner):
        hint = "Give it to the learner when you make it."
        raise InputError(f"'{next(iter(given))}' cannot change a finished learner", hint)
    name, options = (choice.name, {}) if isinstance(choice, type) else split_choice(choice)  # type: ignore[attr-defined]
    method = choice if isinstance(choice, type) else registry.find("learner", name).method
    for key in given.keys() - options_of(method).keys():
        others = [x.name for x in registry.of_kind("learner") if key in options_of(x.method)]
        hint = f"Leave it out, or choose the learner {' or '.join(others)}." if others else ""
        raise InputError(f"the learner '{name}' takes no '{key}'", hint)
    if isinstance(choice, type):
        return registry.create(Learner, choice(**given))
    return registry.create(Learner, {"name": name, **from_python(options), **given})


def is_constant(column: Array) -> bool:
    """Return whether a column's values differ by no more than rounding."""
    return bool(np.ptp(column) <= 1e-14 * np.abs(column).max())


def range_of(column: Array) -> list[float]:
    """Return the lowest and the highest value of a column."""
    return [float(column.min()), float(column.max())]


def fit(learner: Learner, rows: Observations, seed: int, registry: Registry) -> dict[str, Any]:
    """Return the keys of the study that the learner makes of the rows. They are checked."""
    varying = {name: x.copy() for name, x in rows.inputs.items() if not is_constant(x)}
    if not varying or is_constant(rows.observed):
        return {"model": _constant_model(rows)}
    with blaming(learner):
        found = learner.learn(Observations(varying, rows.target, rows.observed.copy()), seed)
    if not isinstance(found, Mapping) or not isinstance(found.get("variables"), Mapping):
        raise fault_of(learner, f"returned {found!r:.60}, not the keys of a rule base")
    model = {"kind": "rules", **from_python(found)}
    with blaming(learner):
        for name in varying.keys() & model["variables"].keys():
            model["variables"][name] = {"range": range_of(varying[name])} | model["variables"][name]
    try:
        system = analysis_of({"model": model}, registry).system
    except InputError as error:
        raise fault_of(learner, f"returned a faulty rule base: {error}") from error
    if rows.target not in getattr(system, "outputs", ()) or system.parameters.keys() - varying:
        what = f"returned rules that do not give {rows.target} from the table's inputs"
        raise fault_of(learner, what)
    return {"model": model}


def _constant_model(rows: Observations) -> dict[str, Any]:
    """Return a rule base that always answers with the mean, for rows with nothing to learn."""
    name = next(iter(rows.inputs))
    variables = {
        name: {"terms": {"anywhere": {"polyline": [[0, 1], [1, 1]]}}},
        rows.target: {"terms": {"mean": {"constant": float(rows.observed.mean())}}},
    }
    rule = Rule(Clause(name, "anywhere"), (Clause(rows.target, "mean"),))
    return {"kind": "rules", "variables": variables, "rules": [str(rule)]}


def analysis_of(keys: Mapping[str, Any], registry: Registry) -> Analysis:
    """Return the study with these keys, with its model built."""
    return Analysis(read_definition([keys], registry))


def answers_of(keys: Mapping[str, Any], registry: Registry, rows: Observations) -> Array:
    """Return the study's answer for each row, with NaN where it has none, and no warning."""
    with taking_notes():
        analysis = analysis_of(keys, registry)
        return Inferrer(analysis, analysis.choose()).infer(rows.inputs)[rows.target]


def subset(rows: Observations, chosen: Any) -> Observations:
    """Return the rows that an array of indices or a mask chooses."""
    inputs = {name: column[chosen] for name, column in rows.inputs.items()}
    return Observations(inputs, rows.target, rows.observed[chosen])
