"""Learning or tuning from start to end: read the rows, measure the error, fit, and record."""

from collections.abc import Mapping
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.errors import InputError, listing, unknown
from fuzzyfw.core.linguistic import LinguisticModel
from fuzzyfw.core.notes import Cell, warn
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.host.learners import Learner, Observations
from fuzzyfw.host.method import choice_of
from fuzzyfw.host.registry import Registry
from fuzzyfw.learning.fitting import analysis_of, answers_of, fit, is_constant, range_of
from fuzzyfw.learning.held_out import Predictor, hold_out, straight_line
from fuzzyfw.learning.observations import read_observations
from fuzzyfw.learning.tuning import tune
from fuzzyfw.results.learning import LINE, RULES, START, HeldOut, Learning
from fuzzyfw.rules import RuleBase
from fuzzyfw.study.analysis import Analysis
from fuzzyfw.study.convert import keys_for_file


def learn_rules(
    data: Any, target: str, learner: Learner, seed: int, registry: Registry, **reading: Any
) -> Learning:
    """Return what the learner makes of the table. `reading` goes to `read_observations`."""
    rows, gaps = read_observations(data, target, **reading)
    constant = [name for name, column in rows.inputs.items() if is_constant(column)]
    if is_constant(rows.observed) or len(constant) == len(rows.inputs):
        what = rows.target if is_constant(rows.observed) else "every input"
        cause = f"{what} is the same in all rows, so there is nothing to learn"
        raise InputError(cause, "Add rows in which it differs.")
    if constant:
        warn(f"these columns are the same in all rows, and are left out: {listing(constant)}")

    def learnt_rules(fitting: Observations, held: Observations) -> Any:
        """Return the answers for the held rows of the rules that are learnt from the others."""
        return answers_of(fit(learner, fitting, seed, registry), registry, held)

    held_out = hold_out(rows, {RULES: learnt_rules, LINE: straight_line}, seed)
    keys = learn_keys(rows, learner, seed, registry)
    keys["model"]["learnt"] |= _source_and_errors(data, gaps, held_out)
    _warn_of_sign(keys, rows, registry)
    if _line_is_better(held_out, rows):
        warn(
            "a straight line predicts the held-out rows better than the learnt rules. Try anfis "
            "with 1 rule, or the logarithm of any input that has a long tail"
        )
    return Learning(keys, held_out, _described(keys, registry))


def learn_keys(
    rows: Observations, learner: Learner, seed: int, registry: Registry
) -> dict[str, Any]:
    """Return the keys of the whole study that the learner makes of the rows."""
    model = fit(learner, rows, seed, registry)["model"]
    used = analysis_of({"model": model}, registry).system.parameters
    rows = rows._replace(inputs={name: rows.inputs[name] for name in used})
    method = {"learner": choice_of(learner), **model.pop("learnt", {})}
    return {
        "title": f"Rules for {rows.target}",
        "inputs": {
            name: {"value": float(np.median(column)), "label": "median of the observations"}
            for name, column in rows.inputs.items()
        },
        "model": model | {"learnt": _record(method, rows, seed)},
    }


def tune_rules(data: Any, target: str, start: Analysis, seed: int, **reading: Any) -> Learning:
    """Return the study `start` with its terms tuned on the table."""
    base, registry = start.system, start.definition.registry
    # Paths to other studies must lead from the working folder, where the result is loaded.
    keys: dict[str, Any] = {"title": start.definition.title} | keys_for_file(start, Path("tuned"))
    if not isinstance(base, RuleBase) or keys["model"]["kind"] != "rules":
        cause = f"a model of the kind '{start.model.name}' cannot be tuned"
        raise InputError(cause, "Start from a study of the kind 'rules'.")
    if base.words:
        raise InputError("a rule base whose inputs are words cannot be tuned", "Give it numbers.")
    if target not in base.outputs:
        raise unknown("output", target, base.outputs)
    start.notes.repeat()
    rows, gaps = read_observations(data, target, list(base.parameters), **reading)
    # The search builds the study hundreds of times, and needs only these keys.
    bare: dict[str, Any] = {key: keys[key] for key in ("model", "methods", "scale") if key in keys}
    tuned = tune(bare, base, rows, seed, registry)["model"]
    predictors: dict[str, Predictor] = {
        RULES: lambda x, held: answers_of(tune(bare, base, x, seed, registry), registry, held),
        START: lambda _, held: answers_of(bare, registry, held),
        LINE: straight_line,
    }
    held_out = hold_out(rows, predictors, seed)
    if held_out.rmse(RULES) > held_out.rmse(START) + 1e-6 * rows.observed.std():
        warn("the rules predict the held-out rows better before tuning than after it")
    if _line_is_better(held_out, rows):
        warn(
            "a straight line predicts the held-out rows better than the tuned rules. Check that "
            "the table has the study's units, and that the rules follow its trends"
        )
    method: dict[str, Any] = {"tuned": start.definition.title}
    if earlier := keys["model"].get("learnt"):
        method["earlier"] = earlier
        # The record does not hold the earlier rows, so we cannot tell whether any are repeated.
        warn(
            "the starting rules were already fitted to observations. If this table repeats any "
            "of those rows, the held-out errors are too low, above all the one before tuning. "
            "Tune on new rows only, or test on other rows with `compare --observations`"
        )
    record = _record(method, rows, seed) | _source_and_errors(data, gaps, held_out)
    after = keys | {"model": tuned | {"learnt": record}}
    _warn_of_sign(bare | {"model": tuned}, rows, registry)
    changes = _changes(keys["model"]["variables"], tuned["variables"])
    return Learning(after, held_out, _described(after, registry), base.linguistic_model(), changes)


def _line_is_better(held_out: HeldOut, rows: Observations) -> bool:
    """Return whether a straight line's held-out error is clearly below that of the rules."""
    return bool(held_out.rmse(RULES) > 1.05 * held_out.rmse(LINE) + 1e-6 * rows.observed.std())


def _record(method: Mapping[str, Any], rows: Observations, seed: int) -> dict[str, Any]:
    """Return the value of the key `learnt`, which tells how the study was made."""
    return {
        "target": rows.target,
        **method,
        "seed": seed,
        "version": version("fuzzyfw"),
        "ranges": {name: range_of(column) for name, column in rows.inputs.items()},
        "rows": rows.observed.size,
    }


def _source_and_errors(data: Any, gaps: int, held_out: HeldOut) -> dict[str, Any]:
    """Return the keys of `learnt` that name the table and give the held-out errors."""
    errors = {f"{key}_rmse": float(f"{held_out.rmse(key):.6g}") for key in held_out.predicted}
    return {
        "rows_with_gaps": gaps,
        **({"table": Path(data).name} if isinstance(data, str | PathLike) else {}),
        "held_out": {"rows": held_out.observed.size, **errors},
    }


def _described(keys: Mapping[str, Any], registry: Registry) -> LinguisticModel:
    """Return the variables and the rules of a study, for the report."""
    model = analysis_of(keys, registry).system.linguistic_model()
    return model or LinguisticModel({}, [], [], {})


def _warn_of_sign(keys: Mapping[str, Any], rows: Observations, registry: Registry) -> None:
    """Warn if the rules can give a negative answer for a target, such as a rate, that never is.

    The table's rows are tried, and random points within and on the edges of the inputs' ranges.
    """
    if rows.observed.min() < 0:
        return
    shares = np.random.default_rng(0).uniform(-0.5, 1.5, (len(rows.inputs), 2000)).clip(0, 1)
    points = {
        name: np.append(column, column.min() + share * np.ptp(column))
        for (name, column), share in zip(rows.inputs.items(), shares, strict=True)
    }
    answers = answers_of(keys, registry, rows._replace(inputs=points))
    if (least := np.nanmin(answers, initial=0)) < -1e-6 * np.ptp(rows.observed):
        warn(
            f"{rows.target} is never negative in the table, but the rules can give {least:.3g} "
            f"within the inputs' ranges. To prevent that, give {rows.target} `clip: true`, which "
            "holds it within its `range`"
        )


def _changes(before: Mapping[str, Any], after: Mapping[str, Any]) -> list[list[Cell]]:
    """Return a row for each term that tuning changed: its variable, its name and both forms."""

    def numbers(term: Mapping[str, Any]) -> str:
        """Return a term as text, without the name of its form, which tuning never changes."""
        return dump_value(next(iter(term.values())) if len(term) == 1 else term)

    return [
        [name, word, numbers(term), numbers(after[name]["terms"][word])]
        for name, variable in before.items()
        for word, term in variable.get("terms", {}).items()
        if term != after[name]["terms"][word]
    ]
