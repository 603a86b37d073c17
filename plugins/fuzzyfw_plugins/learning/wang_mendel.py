"""The learner `wang-mendel`: a rule for each combination of terms that the rows fall in."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, Observations, progress, warn
from fuzzyfw_plugins.learning.sugeno import Premises, Rows
from fuzzyfw_plugins.learning.wording import (
    gaussian_term,
    rounded,
    rule_text,
    words_for_even_terms,
)

_TERM_COUNTS = (2, 3, 4, 5, 7, 9)
_MOST_VALIDATION_ROWS = 2000
_SIGMA = 1 / math.sqrt(8 * math.log(2))
"""In steps between terms. Neighbours then cross at the grade 0.5. Unlike triangles, Gaussian terms
also give an answer in a combination that no row fell in."""


class _RuleTable(NamedTuple):
    """The index of each rule's input terms and of its conclusion, and the rows without a rule."""

    conditions: NDArray[np.intp]
    conclusions: NDArray[np.intp]
    rows_left_out: int


def learn_wang_mendel(
    observations: Observations, terms: int | None, most_rules: int, seed: int
) -> dict[str, Any]:
    """Return the keys of a rule base in words, with this many terms for each variable."""
    inputs, target, observed = observations
    x = np.column_stack(list(inputs.values()))
    rows = Rows(
        (x - x.min(axis=0)) / np.ptp(x, axis=0), (observed - observed.min()) / np.ptp(observed)
    )
    terms = terms or _best_term_count(rows, most_rules, seed)
    table, words = _rule_table(rows, terms, most_rules), words_for_even_terms(terms)
    if table.rows_left_out:
        warn(
            f"only the {most_rules:,} rules with the most rows are kept, which leaves out "
            f"{table.rows_left_out:,} of {len(x):,} rows. Allow more rules, or use fewer terms"
        )
    variables: dict[str, Any] = {}
    for name, column in inputs.items():
        span = float(np.ptp(column))
        centres, sigma = np.linspace(column.min(), column.max(), terms), _SIGMA * span / (terms - 1)
        bells = [gaussian_term(centre, sigma, span) for centre in centres]
        variables[name] = {"terms": dict(zip(words, bells, strict=True))}
    low, high = observed.min(), observed.max()
    values = [{"constant": rounded(x, high - low, 6)} for x in np.linspace(low, high, terms)]
    variables[target] = {"range": [low, high], "terms": dict(zip(words, values, strict=True))}
    rules = [
        rule_text({x: words[i] for x, i in zip(inputs, cell, strict=True)}, target, words[answer])
        for cell, answer in zip(table.conditions, table.conclusions, strict=True)
    ]
    record = {"terms": terms}
    return {"conjunction": "product", "variables": variables, "rules": rules, "learnt": record}


def _rule_table(rows: Rows, terms: int, most_rules: int) -> _RuleTable:
    """Return the rules for rows whose columns all run from 0 to 1."""
    steps = rows.x * (terms - 1)
    nearest = np.rint(steps).astype(np.intp)
    grades: Array = np.exp(-0.5 * (((steps - nearest) / _SIGMA) ** 2).sum(axis=1))
    cells, members, counts = np.unique(nearest, axis=0, return_inverse=True, return_counts=True)
    means = np.bincount(members.ravel(), grades * rows.y) / np.bincount(members.ravel(), grades)
    kept = np.sort(np.argsort(-counts, kind="stable")[:most_rules])
    conclusions = np.rint(means[kept] * (terms - 1)).astype(np.intp)
    return _RuleTable(cells[kept], conclusions, int(counts.sum() - counts[kept].sum()))


def _best_term_count(rows: Rows, most_rules: int, seed: int) -> int:
    """Return the number of terms whose rules predict a random quarter of the rows best."""
    order = np.random.default_rng(seed).permutation(len(rows.y))
    held = min(max(order.size // 4, 1), _MOST_VALIDATION_ROWS)
    validation, fitting = rows.take(order[:held]), rows.take(order[held:])
    errors = []
    for terms in _TERM_COUNTS:
        table = _rule_table(fitting, terms, most_rules)
        log_widths = np.full(table.conditions.shape, math.log(_SIGMA))
        shares = Premises(table.conditions * 1.0, log_widths).shares(validation.x * (terms - 1))
        errors.append(np.mean((shares @ table.conclusions / (terms - 1) - validation.y) ** 2))
        progress("Trying numbers of terms", len(errors), len(_TERM_COUNTS))
    return _TERM_COUNTS[int(np.argmin(errors))]
