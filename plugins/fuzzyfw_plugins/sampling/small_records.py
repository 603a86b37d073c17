"""Safeguards for the cut-set method, where one outcome is a large part of a record.

That method adds its failure to one cut set. This falls short if the result levels off in each
record, because the same risk spread over several records then does more harm. And Beta(x, n − x)
understates the variance of x/n by the factor (n − 1)/(n + 1), which matters for small n.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, FuzzyParameter, floats
from fuzzyfw_plugins.sampling.quantiles import LEVELS, WEIGHTS, of_case

_SCORE = 1.96  # of the end of a 95% interval
_NOTABLE_SHORTFALL = 0.05  # standard deviations
_FEW_TRIALS = 50
_SIMILAR_INFLUENCE = (1.5, 4.0)  # Each is a ratio within which records form a group.
_TOLERATED_MISS = 1.2  # as a multiple of the nominal tail: 3% in place of 2.5%


def spread_risk(tables: Array, rising: NDArray[np.bool_], tails: Array) -> Array:
    """Return `values[record, level]` at which all these records show no failure by chance `tails`.

    The records saw no failure, and `tables[record, entry]` are their distributions with one added.
    `rising` tells whether failures raise each one's value. The evidence cannot rule these values
    out, so an interval must hold the result that they give.
    """
    chance = tails ** (1 / len(tables))
    levels = np.where(rising[:, None], 1 - chance, chance)
    return floats([np.interp(x, LEVELS, table) for x, table in zip(levels, tables, strict=True)])


def few_trials(parameters: Sequence[FuzzyParameter], case: int) -> Array:
    """Return the number of trials of each small pass/fail record, and infinity for the rest."""
    trials = (getattr(x.origin.evidence, "trials", None) for x in parameters)
    counts = floats([np.inf if x is None else of_case(x, case) for x in trials])
    return np.where(counts <= _FEW_TRIALS, counts, np.inf)


def similar_groups(influence: Array) -> NDArray[np.bool_]:
    """Return `[group, record]`: the sets of several records that weigh about the most in a row.

    `influence[row, record]` is how far one more failure in the record moves the row.
    """
    greatest = influence.max(axis=1, keepdims=True)
    groups = np.concatenate([influence * ratio > greatest for ratio in _SIMILAR_INFLUENCE])
    return np.unique(groups[groups.sum(axis=1) > 1], axis=0)


def pooled_limit(estimates: Array, trials: Array, rising: NDArray[np.bool_], tail: float) -> Array:
    """Return values of pass/fail records that their total of failures cannot rule out.

    Each estimate moves the same share of the way to certain failure, until together they reach
    the Clopper–Pearson limit of the total, at a slightly larger tail than `tail`. `rising` tells
    whether failures raise each one's value.
    """
    from scipy.special import betaincinv

    survival = np.where(rising, 1 - estimates, estimates)
    successes = np.round(survival * trials).sum()
    if successes > 0:
        chance = min(_TOLERATED_MISS * tail, 0.5)
        limit = betaincinv(successes, trials.sum() - successes + 1, chance)
        survival = survival * limit * trials.sum() / successes
    return np.where(rising, 1 - survival, survival)


def understated_rows(
    parameters: Sequence[FuzzyParameter], case: int, tables: Array, gradients: Array
) -> NDArray[np.bool_]:
    """Return the rows whose draws lack more spread than the added failure makes up for.

    `tables` is `[low | middle | high, parameter, entry]`, and `gradients` is `[row, parameter]`.
    """
    low, middle, high = tables @ WEIGHTS
    variances = (tables[1] - middle[:, None]) ** 2 @ WEIGHTS
    missing = np.zeros_like(variances)
    for index, parameter in enumerate(parameters):
        if (trials := getattr(parameter.origin.evidence, "trials", None)) is not None:
            count = of_case(trials, case)
            # One trial tells nothing of its own variance, so the largest possible is taken.
            missing[index] = 2 * variances[index] / (count - 1) if count > 1 else 0.25
    added = np.abs(gradients * (high - low)).max(axis=1)
    drawn = np.sqrt(gradients**2 @ variances + added**2)
    needed = np.sqrt(drawn**2 + gradients**2 @ missing)
    return floats(_SCORE * (needed - drawn) - added / 2) > floats(_NOTABLE_SHORTFALL * needed)
