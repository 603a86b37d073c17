"""Measuring the error on rows that were kept out of the fit."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import progress, taking_notes, warn
from fuzzyfw.host.learners import Observations
from fuzzyfw.learning.fitting import is_constant, subset
from fuzzyfw.results.learning import HeldOut

Predictor = Callable[[Observations, Observations], Array]
"""Fits itself to the first rows, and returns its answers for the second."""

_PARTS = 5
_ENOUGH_ROWS = 60
_TASK = "Measuring the held-out error"


def hold_out(rows: Observations, predictors: Mapping[str, Predictor], seed: int) -> HeldOut:
    """Return each predictor's answers for a random fifth of the rows, after a fit to the others.

    A small table has more of its fifths held out in turn, until there are enough answers.
    """
    # The learners draw from the plain seed, and this split must be independent of theirs.
    order = np.random.default_rng([seed, 1]).permutation(rows.observed.size)
    parts = np.array_split(order, _PARTS)
    parts = parts[: math.ceil(_ENOUGH_ROWS / parts[0].size)]
    answers: dict[str, list[Array]] = {key: [] for key in predictors}
    for done, part in enumerate(parts):
        progress(_TASK, done, len(parts))
        others, held = subset(rows, np.setdiff1d(order, part)), subset(rows, part)
        with taking_notes():  # the fit to all rows gives the warnings that concern the user
            for key, predictor in predictors.items():
                answers[key].append(predictor(others, held))
    progress(_TASK, len(parts), len(parts))
    predicted = {key: np.concatenate(found) for key, found in answers.items()}
    answered = np.isfinite(list(predicted.values())).all(axis=0)
    if not answered.any():
        raise InputError("no rule fires for any held-out row", "Add rows, or use wider terms.")
    if not answered.all():
        warn(
            f"no rule fires for {(~answered).sum():,} of {answered.size:,} held-out rows, "
            "so the errors leave those out"
        )
    observed = rows.observed[np.concatenate(parts)]
    return HeldOut(observed[answered], {key: x[answered] for key, x in predicted.items()})


def straight_line(fitting: Observations, held: Observations) -> Array:
    """Return the answers for the `held` rows of the least-squares line through the others."""
    varying = {name: x for name, x in fitting.inputs.items() if not is_constant(x)}

    def design(rows: Observations) -> Array:
        """Return a column of ones beside the standardised inputs."""
        columns = ((rows.inputs[name] - x.mean()) / x.std() for name, x in varying.items())
        return np.column_stack([np.ones(rows.observed.size), *columns])

    return floats(design(held) @ np.linalg.lstsq(design(fitting), fitting.observed)[0])
