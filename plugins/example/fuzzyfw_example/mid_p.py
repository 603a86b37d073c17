"""An estimator for counts that is less wasteful than the exact intervals."""

from collections.abc import Callable

import numpy as np

from fuzzyfw.plugin import Array, Ends, Estimator, FieldRecord, PassFail, Values


class MidP(Estimator):
    """The exact interval for a count, with the observed count weighted by a half.

    Formula: for the count x, the lower end solves P(X > x) + ½P(X = x) = the lower tail, and the
    upper end P(X < x) + ½P(X = x) = the upper tail. X is binomial for a pass/fail record, and
    Poisson for failures in an exposure.

    Assumes: independent trials, or a constant rate. It is narrower than `clopper-pearson` and
    `chi-square`, and may cover a little less than it promises.
    """

    name = "mid-p"
    takes = (PassFail, FieldRecord)

    def interval(self, evidence: PassFail | FieldRecord, below: Values, above: Values) -> Ends:
        from scipy.special import betainc, gammainc  # here, since every start imports this module

        if isinstance(evidence, FieldRecord):
            count, ceiling = evidence.failures, float(np.finfo(float).max)
        else:
            count, ceiling = evidence.count, 1.0

        def at_least(k: Values, value: Array) -> Array:
            if isinstance(evidence, FieldRecord):
                return np.where(k > 0, gammainc(k, value * evidence.exposure), 1.0)
            tail = betainc(k, evidence.trials - k + 1, value)
            return np.where(k > evidence.trials, 0.0, np.where(k > 0, tail, 1.0))

        def mid_p(value: Array) -> Array:
            return (at_least(count, value) + at_least(count + 1, value)) / 2

        return _reaching(mid_p, below, ceiling), _reaching(mid_p, 1 - above, ceiling)


def _reaching(rising: Callable[[Array], Array], target: Values, ceiling: Values) -> Array:
    """Where a rising function reaches the target. Halving the logarithm keeps tiny roots exact."""
    floor = np.log(np.finfo(float).tiny)
    low, high = floor, np.log(ceiling)
    for _ in range(64):
        middle = (low + high) / 2
        short = rising(np.exp(middle)) < target
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return np.where(low == floor, 0.0, np.exp(high))
