"""Warnings of life data whose limits deserve less trust, and of a lifetime that fits badly."""

import numpy as np
from scipy.special import chdtrc, xlogy

from fuzzyfw.plugin import Array, floats, warn
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.fit import LifeFit

_FEW_FAILURES = 5
_NOTABLE_AT_LOWEST_SLOPE = 0.01  # of the density's peak
_COARSE_STEP = 0.03  # of the median age at failure
_FEWEST_SPANS, _MOST_SPANS, _FAILURES_IN_A_SPAN = 3, 8, 5
_BAD_FIT = 0.01


def warn_of_weak_data(fit: LifeFit) -> None:
    """Give each warning that applies to this fit."""
    data = fit.data
    if not data.failures and fit.lifetime != "exponential":
        warn(
            "no unit has failed, so the life has no upper limit, and its lower limit rests on the "
            "given shape"
        )
    if fit.known_slope is None:
        if data.failures < _FEW_FAILURES and data.incomplete_share:
            warn("with fewer than five failures, the confidence level is only approximate")
        if fit.weight_at_lowest_slope > _NOTABLE_AT_LOWEST_SLOPE:
            warn(
                "the data hardly bound the shape, so the cuts depend on the limit that is set for "
                "it: a Weibull shape of 0.02, or a sigma of 50"
            )
        if data.entry.all():
            warn("no unit was watched from new, so upper limits on the life may be too low")
    if _looks_inspected(data):
        warn(
            "many failures share a few ages, as if they were found at inspections, which makes the "
            "limits too optimistic; if so, give each as the interval since the inspection before"
        )
    if (chance := chance_of_misfit(fit)) < _BAD_FIT:
        odds = f"p = {chance:.1g}" if chance > 1e-6 else "p < 1e-06"
        warn(
            f"the {fit.lifetime} lifetime fits these data badly ({odds}), so its limits may "
            "mislead; look for a mixture of failure modes in the report's probability plot"
        )


def _looks_inspected(data: LifeData) -> bool:
    """Return whether the exact failures pile up on ages that lie far apart."""
    ages = np.unique(data.lower[data.is_exact])
    failures = data.count[data.is_exact].sum()
    if ages.size < 2 or failures < max(_FEW_FAILURES, 1.5 * ages.size):
        return False
    return bool(np.median(np.diff(ages)) > _COARSE_STEP * np.median(ages))


def chance_of_misfit(fit: LifeFit) -> float:
    """Return the p-value of a test that the fitted hazard is right at all ages.

    The ages are divided into spans with about equal numbers of failures. A likelihood ratio
    compares the fit with one whose hazard has a factor of its own in each span. The degrees of
    freedom allow for one fitted parameter, so the test is cautious for two.
    """
    data = fit.data
    edges = _span_edges(data)
    if edges.size <= _FEWEST_SPANS:
        return 1.0

    def hazard(ages: Array) -> Array:
        """Return the fitted cumulative hazard at these ages."""
        with np.errstate(all="ignore"):
            return fit.family.hazard(fit.slope * (np.log(ages) - fit.centre) - fit.shift)

    def by_span(start: Array, end: Array) -> Array:
        """Return `[row, span]`: the part of the hazard between two ages that lies in each span."""
        at_edges = hazard(edges)
        ends = [hazard(x)[:, None].clip(at_edges[:-1], at_edges[1:]) for x in (start, end)]
        return floats(ends[1] - ends[0])

    def total_by_span(ages: Array) -> Array:
        """Return the hazard in each span that all the units ran up before these ages."""
        hazards = hazard(ages)
        return np.diff([data.count @ np.minimum(hazards, edge) for edge in hazard(edges)])

    survived = total_by_span(data.lower) - (total_by_span(data.entry) if data.entry.any() else 0)
    spans = np.searchsorted(edges, data.lower[data.is_exact]) - 1
    exact = np.bincount(spans, data.count[data.is_exact], minlength=survived.size)
    inside = by_span(data.lower[data.is_interval], data.upper[data.is_interval]).clip(1e-300, 1e6)
    counts = data.count[data.is_interval]

    def log_likelihood(factors: Array) -> float:
        """Return the log-likelihood with these factors, but for a constant."""
        found = counts @ np.log(-np.expm1(-inside @ factors))
        return float(found + xlogy(exact, factors).sum() - survived @ factors)

    factors = np.ones(survived.size)
    for _ in range(60 if counts.size else 1):  # the steps of expectation-maximisation
        expected = factors * ((counts / -np.expm1(-inside @ factors)) @ inside)
        factors = (exact + expected) / np.fmax(survived + counts @ inside, 1e-300)
    ratio = 2 * (log_likelihood(factors) - log_likelihood(np.ones(survived.size)))
    return float(chdtrc(survived.size - 1, max(ratio, 0.0)))


def _span_edges(data: LifeData) -> Array:
    """Return the ages from 0 to infinity that divide the failures into about equal groups."""
    spans = min(data.failures // _FAILURES_IN_A_SPAN, _MOST_SPANS)
    if spans < _FEWEST_SPANS:
        return floats([0, np.inf])
    ages, counts = data.upper[~data.is_survivor], data.count[~data.is_survivor]
    order = np.argsort(ages)
    wanted = np.arange(1, spans) / spans * data.failures
    inner = np.unique(ages[order][np.searchsorted(counts[order].cumsum(), wanted)])
    return floats([0, *inner[inner < ages.max()], np.inf])
