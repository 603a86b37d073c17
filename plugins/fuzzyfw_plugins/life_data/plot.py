"""What a probability plot shows: the failures, the fitted line and its confidence band."""

import numpy as np
from scipy.special import ndtri

from fuzzyfw.plugin import Array, Fit, ProbabilityPlot, floats
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.families import Family
from fuzzyfw_plugins.life_data.simulation import units_at_risk

_MOST_POINTS = 400
_MOST_TURNBULL_STEPS = 500


def probability_plot(
    fit: Fit, data: LifeData, family: Family, tails: tuple[float, float]
) -> ProbabilityPlot:
    """Return the fit's probability plot, with the band that leaves out these tails."""
    if data.is_interval.any():
        (ages, shares), positions = _turnbull_estimate(data), "Turnbull's estimate"
    elif data.entry.any():
        (ages, shares), positions = _ranks(data, median=False), "the product-limit estimate"
    else:
        (ages, shares), positions = _ranks(data, median=True), "median ranks"
    shown = np.flatnonzero((shares > 1e-9) & (shares < 1 - 1e-9))
    if shown.size > _MOST_POINTS:  # both ends keep every point, since the paper spreads them out
        steps = np.geomspace(1, shown.size / 2, _MOST_POINTS // 2).astype(np.intp)
        shown = shown[np.unique([*(steps - 1), *(shown.size - steps)])]
    youngest = (ages[shown] if shown.size else data.last_age).min()
    times = np.geomspace(youngest / 2, data.last_age.max() * 2, 81)
    limits = floats([ndtri(tails[0]) - 1, 0, 1 - ndtri(tails[1])])[:, None]
    lower, best, upper = fit.band(times[None], limits)[0]
    return ProbabilityPlot(
        paper=family.paper,
        height=family.at_share,
        ages=ages[shown],
        shares=shares[shown],
        times=times,
        curves=(lower, best, upper),
        caption=f"{data.describe()}. The points are {positions}.",
    )


def _ranks(data: LifeData, *, median: bool) -> tuple[Array, Array]:
    """Return each age with failures, and the share failed by then, with survivors allowed for.

    These are Johnson's adjusted ranks, made into median ranks by Benard's formula if asked.
    """
    ages, index = np.unique(data.lower[data.is_exact], return_inverse=True)
    failures = np.bincount(index, data.count[data.is_exact], minlength=ages.size)
    shares = 1 - np.cumprod(1 - failures / (units_at_risk(data, ages) + 1))
    return ages, (shares * (data.units + 1) - 0.3) / (data.units + 0.4) if median else shares


def _turnbull_estimate(data: LifeData) -> tuple[Array, Array]:
    """Return the ages at which failures were found, and the shares failed that fit them best."""
    ages = np.unique([*data.upper, np.inf])
    last = np.searchsorted(ages, data.upper) + 1
    first = np.where(data.is_exact, last - 1, np.searchsorted(ages, data.lower, side="right"))
    entered = np.searchsorted(ages, data.entry, side="right")
    masses, size = np.full(ages.size, 1 / ages.size), ages.size + 1
    for _ in range(_MOST_TURNBULL_STEPS):
        failed = np.append(0, masses.cumsum())
        own = data.count / np.fmax(failed[last] - failed[first], 1e-12)
        # Each late entrant stands for others, which failed before they could be seen.
        unseen = data.count / np.fmax(1 - failed[entered], 1e-12)
        steps = np.bincount(first, own, size) - np.bincount(last, own, size)
        steps -= np.bincount(entered, unseen, size)
        masses *= np.fmax(steps.cumsum()[:-1] + unseen.sum(), 0)
        masses /= masses.sum()
    rises = masses[:-1] > 0.01 / data.units
    return ages[:-1][rises], masses.cumsum()[:-1][rises]
