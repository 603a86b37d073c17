"""Pooling estimates and opinions, with every step shown."""

from collections.abc import Sequence
from numbers import Real
from typing import cast

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError, NotApplicable
from fuzzyfw.core.evidence import Sample
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import Cell, show, warn
from fuzzyfw.core.parameters import FuzzyParameter, Origin, bounds_of, with_weaker_bounds
from fuzzyfw.host.answers import checked_number
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Aggregator, Conversion
from fuzzyfw.study.inputs.quantities import Pooled, Written

_CORNERS = ("lowest", "core from", "core to", "highest")
_UNEQUAL_RATIO = 3


def pool(
    aggregator: Aggregator,
    members: Sequence[FuzzyParameter],
    weights: Sequence[Array],
    words: Sequence[str] | None,
) -> FuzzyParameter:
    """Return the pool, whose best estimate is the point of its core nearest the members' mean."""
    numbers = [member.number for member in members]
    shares = _normalised_weights(weights or [np.ones(())] * len(numbers))
    method = aggregator.pool if words else aggregator.pool_estimates
    pooled = checked_number(aggregator, lambda: method(numbers, shares))
    pooled = with_weaker_bounds(pooled.layers, bounds_of(members))
    lower, upper = pooled.layers[-1].core
    if lower.ndim:  # a batch of simulated trials
        lower, upper = lower[..., None], upper[..., None]
    else:
        names = [f"{i} ({words[i - 1]})" if words else str(i) for i in range(1, len(numbers) + 1)]
        rows = [
            [n, share, *_corners(x)] for n, share, x in zip(names, shares, numbers, strict=True)
        ]
        columns = ("expert" if words else "estimate", "weight", *_CORNERS)
        show(f"pooled by {aggregator.name}", columns, [*rows, ["pooled", None, *_corners(pooled)]])
    methods = {key: name for member in members for key, name in member.methods.items()}
    methods["aggregator"] = aggregator.name
    if words:
        return FuzzyParameter(pooled, (lower + upper) / 2, methods)
    mean = sum(share * member.best for share, member in zip(shares, members, strict=True))
    origin = Origin(members=members, weights=shares)
    return FuzzyParameter(pooled, np.clip(mean, lower, upper), methods, origin)


def as_score(pooled: FuzzyParameter, score: Defuzzifier | None) -> FuzzyParameter:
    """Return pooled opinions as a score, made crisp if the study chose a `score`."""
    if score is None:
        return pooled
    best = float(score(pooled.number))
    show(f"scored by {score.name}", ("score",), [[best]])
    return pooled._replace(number=FuzzyNumber.crisp(best), best=best)


def as_probability(
    pooled: FuzzyParameter, score: Defuzzifier | None, conversion: Conversion
) -> FuzzyParameter:
    """Return the probability of failure that pooled opinions stand for."""
    methods = {**pooled.methods, "conversion": conversion.name}
    if score is None:
        number = checked_number(conversion, lambda: conversion(pooled.number))
        show(f"converted by {conversion.name}", _CORNERS, [_corners(number)])
        return FuzzyParameter(number, float(conversion._of_values(pooled.best)), methods)
    value = score(pooled.number)
    best = float(conversion._of_values(value))
    show(f"scored by {score.name}", ("score", "probability"), [[float(value), best]])
    return FuzzyParameter(FuzzyNumber.crisp(best), best, methods)


def require_scores(opinions: Pooled) -> None:
    """Refuse words that reach beyond [0, 1], where a conversion is not defined."""
    for word, member in zip(opinions.words or (), opinions.members, strict=True):
        lower, upper = cast(Written, member).number.support
        if not 0 <= lower <= upper <= 1:
            cause = f"the word '{word}' reaches {lower if lower < 0 else upper:g}"
            hint = "A scale of probabilities lies between 0 and 1, unless `conversion` is none."
            raise InputError(cause, hint)


def warn_of_unequal_records(members: Sequence[FuzzyParameter]) -> None:
    """Warn if records that count equally hold very different amounts of data."""
    amounts: dict[type, list[float]] = {}
    for evidence in (member.origin.evidence for member in members):
        if evidence is not None and isinstance(evidence.amount, Real) and evidence.amount:
            amounts.setdefault(type(evidence), []).append(evidence.amount)
    for kind, alike in amounts.items():
        least, most = min(alike), max(alike)
        adding = "join them into one sample" if kind is Sample else "add them up under `records`"
        if most > _UNEQUAL_RATIO * least:
            warn(
                f"these records count equally, though their exposure or size runs from {least:g} "
                f"to {most:g}; {adding}, or give `weights`"
            )


def _normalised_weights(weights: Sequence[Array]) -> list[float]:
    """Return the weights, scaled to sum to 1."""
    if any(weight.size > 1 for weight in weights):
        raise NotApplicable("weights that are measured cannot be simulated", "Write them out.")
    total = sum(weight.item() for weight in weights)
    if total <= 0:
        raise InputError("every weight is 0", "Give at least one some weight.", at=("weights",))
    return [weight.item() / total for weight in weights]


def _corners(number: FuzzyNumber) -> list[Cell]:
    """Return the ends of the support and of the core, in rising order."""
    (lowest, highest), core = number.support, number.core
    return [lowest, *core, highest]
