"""Pooling estimates and opinions, with every step shown."""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError, NotApplicable
from fuzzyfw.core.evidence import Values
from fuzzyfw.core.fuzzy.number import FuzzyNumber, cut_by_cut
from fuzzyfw.core.notes import Cell, show, warn
from fuzzyfw.host.answers import checked_number
from fuzzyfw.host.kinds import Aggregator, Defuzzifier
from fuzzyfw.study.inputs.opinions import onisawa

_CORNERS = ("lowest", "core from", "core to", "highest")


def pool(
    aggregator: Aggregator,
    numbers: Sequence[FuzzyNumber],
    bests: Sequence[Values],
    weights: Sequence[Array],
    words: Sequence[str] | None,
) -> tuple[FuzzyNumber, Values]:
    """The pooled number, and its best estimate: the nearest point of its core to the mean best."""
    shares = _shares(weights or [np.ones(())] * len(numbers))
    pooled = checked_number(aggregator, lambda: aggregator.pool(numbers, shares))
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
    if words:
        return pooled, (lower + upper) / 2
    mean = sum(share * best for share, best in zip(shares, bests, strict=True))
    return pooled, np.clip(mean, lower, upper)


def as_chance(
    pooled: FuzzyNumber, best: Values, score: Defuzzifier | None, domain: Domain
) -> tuple[FuzzyNumber, Values]:
    """Onisawa's probability of failure, or its complement where the model needs a reliability."""
    if score is None:
        chance = cut_by_cut(lambda cut: (onisawa(cut[0]), onisawa(cut[1])), pooled)
        show("converted by Onisawa's formula", _CORNERS, [_corners(chance)])
    else:
        best = score(pooled)
        chance = FuzzyNumber.crisp(float(onisawa(best)))
        show(f"scored by {score.name}", ("score", "probability"), [[float(best), chance.core[0]]])
    if domain.counts == "successes":
        warn("opinions are read as the chance of failure, so the reliability is 1 minus that")
        return 1 - chance, 1 - float(onisawa(best))
    return chance, float(onisawa(best))


def _shares(weights: Sequence[Array]) -> list[float]:
    if any(weight.size > 1 for weight in weights):
        raise NotApplicable("weights that are measured cannot be simulated", "Write them out.")
    total = sum(weight.item() for weight in weights)
    if total <= 0:
        raise InputError("every weight is 0", "Give at least one some weight.", at=("weights",))
    return [weight.item() / total for weight in weights]


def _corners(number: FuzzyNumber) -> list[Cell]:
    (lowest, highest), core = number.support, number.core
    return [lowest, *core, highest]
