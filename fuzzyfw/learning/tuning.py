"""Tuning the terms of a rule base on observations, while its rules and words stay."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.core.graphs import reachable
from fuzzyfw.core.notes import progress, warn
from fuzzyfw.host.learners import Observations
from fuzzyfw.host.registry import Registry
from fuzzyfw.learning.fitting import answers_of, subset
from fuzzyfw.learning.movable_terms import MovableTerms, UnmovableTerm
from fuzzyfw.rules import RuleBase

MOST_ROWS = 2000
_ROUNDS, _STEPS_PER_ROUND = 3, 8
_USUAL_OFFSET = 0.5  # how far the written terms are expected to be from the best
_DIFFERENCE = 1e-4
_TASK = "Tuning the terms"


def tune(
    keys: Mapping[str, Any], base: RuleBase, rows: Observations, seed: int, registry: Registry
) -> dict[str, Any]:
    """Return the study's keys with its terms moved to fit the rows. `base` is its rule base.

    It minimises the squared error plus a penalty for moving. The penalty is in proportion to the
    error that remains, so exact data move the terms freely, and few noisy rows move them little.
    """
    from scipy.optimize import least_squares

    rows = _answered_sample(keys, rows, seed, registry)
    movable = _movable_terms(keys, base, rows)
    ends = np.cumsum([terms.size for terms in movable.values()])
    scale = float(np.ptp(rows.observed)) or 1.0
    steps, total = 0, _ROUNDS * _STEPS_PER_ROUND

    def keys_at(offsets: Array, digits: int = 15) -> dict[str, Any]:
        """Return the study's keys with the terms at these offsets."""
        variables = dict(keys["model"]["variables"])
        for (name, terms), own in zip(movable.items(), np.split(offsets, ends[:-1]), strict=True):
            variables[name] = variables[name] | {"terms": terms.at(own, digits)}
        return {**keys, "model": keys["model"] | {"variables": variables}}

    def errors(offsets: Array) -> Array:
        """Return each row's error as a share of the target's span. No answer is a large error."""
        answers = answers_of(keys_at(offsets), registry, rows)
        return floats(np.nan_to_num((answers - rows.observed) / scale, nan=2.0))

    def residuals(offsets: Array, noise: float) -> Array:
        """Return the errors in units of the noise, followed by the penalties for moving."""
        return np.append(errors(offsets) / noise, offsets / _USUAL_OFFSET)

    def jacobian(offsets: Array, noise: float) -> Array:
        """Return the residuals' derivatives, by forward differences."""
        nonlocal steps
        here, columns = residuals(offsets, noise), []
        for index, step in enumerate(_DIFFERENCE * np.eye(offsets.size)):
            progress(_TASK, steps + index / offsets.size, total)
            columns.append((residuals(offsets + step, noise) - here) / _DIFFERENCE)
        steps += 1
        return np.column_stack(columns)

    offsets = np.zeros(ends[-1])
    for _ in range(_ROUNDS):
        if (noise := float(np.sqrt(np.mean(errors(offsets) ** 2)))) < 1e-7:
            break
        offsets = least_squares(
            residuals, offsets, jacobian, args=(noise,), max_nfev=_STEPS_PER_ROUND, ftol=1e-3
        ).x
    progress(_TASK, total, total)
    return keys_at(offsets, digits=6)


def _answered_sample(
    keys: Mapping[str, Any], rows: Observations, seed: int, registry: Registry
) -> Observations:
    """Return the rows to tune on: those that the rule base answers, up to a random `MOST_ROWS`."""
    answered = np.flatnonzero(np.isfinite(answers_of(keys, registry, rows)))
    if not answered.size:
        raise InputError("no rule fires for any row", "Check the units of the table's columns.")
    if missed := rows.observed.size - answered.size:
        warn(f"no rule fires for {missed:,} of {rows.observed.size:,} rows, so tuning skips them")
    if answered.size > MOST_ROWS:
        warn(f"the terms are tuned on a random {MOST_ROWS:,} of the {answered.size:,} rows")
        answered = np.random.default_rng(seed).choice(answered, MOST_ROWS, replace=False)
    return subset(rows, answered)


def _variables_behind(base: RuleBase, output: str) -> set[str]:
    """Return the output and every variable whose terms bear on its answer."""
    reads = {name: {x.source} - {None} for name, x in {**base.inputs, **base.outputs}.items()}
    for rule in base.rules:
        for conclusion in rule.conclusions:
            reads[conclusion.variable].update(clause.variable for clause in rule.clauses)
    return set(reachable([output], lambda name: map(str, reads[name])))


def _movable_terms(
    keys: Mapping[str, Any], base: RuleBase, rows: Observations
) -> dict[str, MovableTerms]:
    """Return the movable terms of each variable behind the target, and warn of what stays."""
    behind, movable = _variables_behind(base, rows.target), {}
    for name, variable in {**base.inputs, **base.outputs}.items():
        written = keys["model"]["variables"][name].get("terms")
        if name not in behind or not written:
            continue
        low, high = variable.range
        if variable.equations and name == rows.target:
            low, high = float(rows.observed.min()), float(rows.observed.max())
        try:
            terms = MovableTerms(written, (low, high if high > low else low + 1), rows.inputs)
        except UnmovableTerm as term:
            warn(f"the terms of {name} stay as they are, since tuning cannot move '{term}'")
            continue
        if terms.size:
            movable[name] = terms
    if not movable:
        hint = "Tuning moves the points inside a range, curves' parameters and Sugeno conclusions."
        raise InputError("this rule base has no term that tuning can move", hint)
    others = [x for x in base.outputs if x not in behind]
    if affected := [x for x in others if _variables_behind(base, x) & movable.keys()]:
        warn(f"the tuned terms also change the answers for {listing(affected)}")
    return movable
