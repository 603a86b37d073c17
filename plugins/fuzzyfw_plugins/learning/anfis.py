"""The learner `anfis`: from a table to standardised rows, and from their fit to a study's keys."""

import math
from typing import Any

import numpy as np

from fuzzyfw.plugin import Array, InputError, Observations, floats
from fuzzyfw_plugins.learning.sugeno import Premises, Rows, normal_equations, solve_ridge
from fuzzyfw_plugins.learning.training import MOST_ROWS_TO_TUNE_ON, Training
from fuzzyfw_plugins.learning.wording import gaussian_term, rounded, rule_text, words_for_places

_MOST_COEFFICIENTS = 3000


def learn_anfis(observations: Observations, rules: int | None, seed: int) -> dict[str, Any]:
    """Return the keys of a Sugeno rule base that is fitted to the observations."""
    x, y = np.column_stack(list(observations.inputs.values())), observations.observed
    _check_size(rules or 2, *x.shape)
    means, scales = x.mean(axis=0), x.std(axis=0)
    rows = Rows((x - means) / scales, (y - y.mean()) / y.std())
    line = _common_slopes(rows)
    rest = Rows(rows.x, rows.y - rows.x @ line)
    chosen = Training(rest, seed).best(rules)
    count = len(chosen.premises.centres)
    conclusions = np.tile(np.append(line, 0), (count, 1))
    record: dict[str, Any] = {}
    if count > 1:
        equations = normal_equations(chosen.premises, rest)
        conclusions += solve_ridge(*equations, chosen.shrinkage).reshape(count, -1)
        record = {"shrinkage": float(f"{chosen.shrinkage:.3g}"), "steps": chosen.steps}
        if len(y) > MOST_ROWS_TO_TUNE_ON:
            record["rows_for_terms"] = MOST_ROWS_TO_TUNE_ON
    sample = slice(None, None, math.ceil(len(y) / MOST_ROWS_TO_TUNE_ON))
    levels = chosen.premises.typical(rows.x[sample], y[sample])
    centres, log_widths = chosen.premises
    premises = Premises(means + centres * scales, log_widths + np.log(scales))
    slopes = conclusions[:, :-1] * y.std() / scales
    at_means = y.mean() + conclusions[:, -1] * y.std()
    return _as_keys(observations, premises, slopes, at_means, levels) | {"learnt": record}


def _check_size(rules: int, rows: int, inputs: int) -> None:
    """Raise InputError if there are too many rules for the rows, or too many coefficients."""
    if rules > max(rows, 2):
        cause = f"{rows} rows to fit are too few for {rules} rules"
        raise InputError(cause, "Ask for fewer rules, or let the learner choose.")
    if rules * (inputs + 1) > _MOST_COEFFICIENTS:
        cause = (
            f"{rules} rules of {inputs} inputs are over the limit of "
            f"{_MOST_COEFFICIENTS:,} coefficients"
        )
        raise InputError(cause, "Use fewer rules or fewer inputs.")


def _common_slopes(rows: Rows) -> Array:
    """Return the slopes of one ridge regression, shrunk as generalised cross-validation says."""
    left, singular, right = np.linalg.svd(rows.x, full_matrices=False)
    projected, count = rows.y @ left, len(rows.y)
    shrinkages = count * 10.0 ** np.arange(-12, 2.1, 0.25)[:, None]
    kept = singular**2 / (singular**2 + shrinkages)
    unexplained = np.sum((rows.y - left @ projected) ** 2)
    errors = unexplained + (((1 - kept) * projected) ** 2).sum(axis=1)
    best = np.argmin(errors / np.maximum(count - 1 - kept.sum(axis=1), 1e-9) ** 2)
    return floats((projected * singular / (singular**2 + shrinkages[best])) @ right)


def _as_keys(
    observations: Observations, premises: Premises, slopes: Array, at_means: Array, levels: Array
) -> dict[str, Any]:
    """Return the variables and rules in the table's own units, from the lowest answer up.

    `at_means` holds the value of each rule's conclusion where every input is at its mean.
    `levels` holds the target's typical value where each rule governs, which names its conclusion.
    """
    inputs, target, observed = observations
    means = floats([column.mean() for column in inputs.values()])
    order = np.argsort(levels, kind="stable")
    conditions: list[dict[str, str]] = [{} for _ in order]
    variables: dict[str, Any] = {}
    for (name, column), centres, log_widths in zip(
        inputs.items(), premises.centres.T, premises.log_widths.T, strict=True
    ):
        span, terms = float(np.ptp(column)), {}
        users = [rule for rule in np.argsort(centres) if math.isfinite(log_widths[rule])]
        words = words_for_places((centres[users] - column.min()) / span)
        for rule, word in zip(users, words if order.size > 1 else ["anywhere"], strict=True):
            terms[word] = gaussian_term(centres[rule], math.exp(log_widths[rule]), span)
            conditions[rule][name] = word
        variables[name] = {"terms": terms}
    span, equations, rules = float(np.ptp(observed)), {}, []
    words = words_for_places((levels - observed.min()) / span)
    for rule in order:
        word = words[rule] if order.size > 1 else "line"
        written = [float(f"{slope:.8g}") for slope in slopes[rule]]
        constant = rounded(at_means[rule] - means @ written, span, 9)
        equations[word] = {"linear": dict(zip(inputs, written, strict=True)), "constant": constant}
        rules.append(rule_text(conditions[rule], target, word))
    variables[target] = {"range": [observed.min(), observed.max()], "terms": equations}
    return {"conjunction": "product", "variables": variables, "rules": rules}
