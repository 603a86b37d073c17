"""From evidence to an interval, and from an interval to a fuzzy number, within a domain."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import NotApplicable
from fuzzyfw.core.evidence import Estimate, Evidence, Values
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import warn
from fuzzyfw.host.answers import checked_number
from fuzzyfw.host.kinds import Estimator, Shape
from fuzzyfw.host.method import blaming, fault_of
from fuzzyfw.study.choices import Chooser
from fuzzyfw.study.inputs.meanings import warn_of_share_near_one
from fuzzyfw.study.inputs.quantities import Measured


class OwnQuantiles(Estimator):
    """The interval that evidence gives by itself, where it names no default estimator."""

    takes = (Evidence,)

    def interval(self, evidence: Evidence, below: Values, above: Values) -> Ends:
        """Return the evidence's own quantiles that leave out these two probabilities."""
        lower = evidence.quantiles(floats(below), "lower")
        return lower, evidence.quantiles(1 - floats(above), "upper")


@lru_cache(maxsize=64)
def _own_quantiles(kind: type[Evidence]) -> Estimator:
    """Return an `OwnQuantiles` named after the evidence, so that an error blames its plugin."""
    estimator = OwnQuantiles()
    vars(estimator).update(name=kind.__name__, _package=kind.__module__)
    return estimator


def default_estimator(evidence: Evidence, chooser: Chooser) -> Estimator:
    """Return the estimator for this evidence where the study chooses none that takes it."""
    name = evidence.default_estimator
    return chooser.built_in(Estimator, name) if name else _own_quantiles(evidence.__class__)


def counted_for(evidence: Evidence, domain: Domain) -> Evidence:
    """Return the evidence, or its complement if the domain counts the opposite outcome."""
    opposite = {"failures": "reliability", "successes": "probability"}.get(domain.counts or "")
    if opposite and evidence.meaning == opposite:
        return evidence.complement() or evidence
    return evidence


def oriented(measured: Measured, domain: Domain) -> Evidence:
    """Return the written evidence, checked and counting the outcome that the model asks about."""
    evidence = counted_for(measured.evidence, domain)
    if evidence is measured.evidence:
        evidence.check(domain)
    warn_of_share_near_one(evidence)
    return evidence


def estimate(estimator: Estimator, evidence: Evidence, tails: tuple[float, float]) -> Estimate:
    """Return the estimator's interval and best estimate, checked to be valid."""

    def interval(below: Values, above: Values) -> tuple[Values, Values]:
        """Return the estimator's lower and upper limits, or raise PluginError if they cross."""
        with blaming(estimator), np.errstate(all="ignore"):
            lower, upper = map(floats, estimator.interval(evidence, below, above))
            if not (lower <= upper + 1e-12 * np.abs(upper)).all():
                raise fault_of(estimator, "returned ends that are not an interval")
        return lower[()], upper[()]

    lower, upper = interval(*tails)
    with blaming(estimator):
        best = estimator.estimate(evidence)
        if not np.isfinite(best).all():
            raise fault_of(estimator, f"returned {best!r:.60} as the best estimate")
    return Estimate(lower, best if np.ndim(best) else float(best), upper, tails, interval)


def shape_estimate(shape: Shape, found: Estimate, domain: Domain) -> FuzzyNumber:
    """Return the fuzzy number of an estimate that `clip_to_domain` has returned."""
    number = checked_number(shape, lambda: shape.from_estimate(found))
    if not _leaves_domain(number.cuts, domain):
        return number
    if _leaves_domain(number.layers[-1], domain):
        raise fault_of(shape, f"reaches beyond the interval, though {domain}")
    if np.any(domain.is_too_low(np.maximum(number.cuts.support[0], domain.lowest))):
        raise NotApplicable(f"{domain}, but its outer layer reaches that", "Narrow the interval.")
    warn(f"{domain}, so the outer layer was clipped")

    def clipped(alpha: Array) -> Ends:
        """Return the ends of the cuts at these levels, moved into the domain."""
        lower, upper = np.clip(number.cuts.at(alpha), domain.lowest, domain.highest)
        return lower, upper

    return FuzzyNumber(replace(number.cuts, ends=clipped), number.truth_cuts)


def _leaves_domain(cuts: AlphaCuts, domain: Domain) -> bool:
    """Return whether the support reaches outside the domain by more than round-off."""
    lower, upper = cuts.support
    return bool(np.any(lower < domain.lowest - 1e-15) or np.any(upper > domain.highest + 1e-15))


def clip_to_domain(found: Estimate, domain: Domain) -> Estimate:
    """Return the estimate with every interval inside the domain and around the best estimate."""
    best = np.clip(found.best, domain.lowest, domain.highest)

    def fit(lower: Values, upper: Values) -> tuple[Values, Values]:
        """Return the two ends, moved into the domain and widened to hold the best estimate."""
        return (
            np.minimum(np.maximum(lower, domain.lowest), best),
            np.maximum(np.minimum(upper, domain.highest), best),
        )

    lower, upper = fit(found.lower, found.upper)
    if np.any((lower != found.lower) | (upper != found.upper)):
        _warn_of_clipping(found, domain)
    if not np.isfinite(upper - lower).all():
        raise NotApplicable("the interval has no end", "Give both tails a probability above 0.")
    if np.any(domain.is_too_low(lower)):
        raise NotApplicable(f"{domain}, but its interval reaches that", "Narrow the interval.")
    interval = found.interval
    others = interval and (lambda below, above: fit(*interval(below, above)))
    return replace(found, lower=lower, best=best, upper=upper, interval=others)


def _warn_of_clipping(found: Estimate, domain: Domain) -> None:
    """Warn of each way in which the interval was changed by more than round-off."""
    slack = 1e-12 * np.abs(found.best)
    for end, passed in (
        (domain.lowest, found.lower < domain.lowest - 1e-15),
        (domain.highest, found.upper > domain.highest + 1e-15),
    ):
        if np.any(passed):
            warn(f"the interval passed {end:g} and was clipped there")
    if np.any((found.lower > found.best + slack + 1e-15) | (found.upper < found.best - slack)):
        warn("the interval missed the best estimate and was widened to hold it")
