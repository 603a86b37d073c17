"""Intervals for a proportion, from passes and fails, and for a rate, from a field record."""

from abc import abstractmethod

import numpy as np

from fuzzyfw.plugin import Array, Ends, Estimator, FieldRecord, PassFail, Values, floats


class _BetaQuantiles(Estimator):
    """An interval of beta quantiles. `_lower_prior` is added to the counts for the lower end."""

    takes = (PassFail,)
    _lower_prior: tuple[float, float]

    def interval(self, evidence: PassFail, below: Values, above: Values) -> Ends:
        from scipy.special import betainccinv, betaincinv

        seen, unseen = evidence.count, evidence.trials - evidence.count
        a, b = self._lower_prior
        return (
            np.where(seen > 0, betaincinv(seen + a, unseen + b, below), 0.0),
            np.where(unseen > 0, betainccinv(seen + b, unseen + a, above), 1.0),
        )


class ClopperPearson(_BetaQuantiles):
    """The exact binomial interval, which never covers less than it promises.

    Formula: for x in n, the quantiles of Beta(x, n − x + 1) below and Beta(x + 1, n − x) above.

    Assumes: independent trials with one probability. It is often wider than it needs to be.
    """

    name = "clopper-pearson"
    takes_batches = True
    _lower_prior = (0.0, 1.0)


class Jeffreys(_BetaQuantiles):
    """The Bayesian interval under Jeffreys' prior.

    Formula: the quantiles of Beta(x + ½, n − x + ½); the lower end is 0 at x = 0, and the upper
    end 1 at x = n.

    Assumes: independent trials with one probability. Its coverage is right on average.
    """

    name = "jeffreys"
    takes_batches = True
    _lower_prior = (0.5, 0.5)


class _NormalApproximation(Estimator):
    """An interval whose ends follow from the normal score z of each tail."""

    takes = (PassFail,)

    @abstractmethod
    def _end(self, x: Values, n: int, z: Array) -> Values:
        """Return the lower end for a negative z, and the upper end for a positive one."""

    def interval(self, evidence: PassFail, below: Values, above: Values) -> Ends:
        from scipy.special import ndtri

        x, n = evidence.count, evidence.trials
        return (
            np.where(below > 0, self._end(x, n, ndtri(below)), 0.0),
            np.where(above > 0, self._end(x, n, -ndtri(above)), 1.0),
        )


class Wilson(_NormalApproximation):
    """The score interval: a good default where exactness is not required.

    Formula: (x + z²/2 ∓ z·√(x(n − x)/n + z²/4)) ÷ (n + z²).

    Assumes: independent trials with one probability. Its coverage is right on average.
    """

    name = "wilson"
    takes_batches = True

    def _end(self, x: Values, n: int, z: Array) -> Values:
        end = (x + z**2 / 2 + z * np.sqrt(x / n * (n - x) + z**2 / 4)) / (n + z**2)
        return np.where((x == 0) & (z <= 0), 0.0, np.where((x == n) & (z >= 0), 1.0, end))


class AgrestiCoull(_NormalApproximation):
    """The Wald interval after adding z²/2 passes and as many fails.

    Formula: p ∓ z·√(p(1 − p)/m), with m = n + z² and p = (x + z²/2)/m.

    Assumes: independent trials with one probability. It may pass 0 or 1, and is then clipped.
    """

    name = "agresti-coull"
    takes_batches = True

    def _end(self, x: Values, n: int, z: Array) -> Values:
        return _wald_end((x + z**2 / 2) / (n + z**2), n + z**2, z)


class Wald(_NormalApproximation):
    """The textbook interval, which covers far less than it promises near 0 and 1.

    Formula: p ∓ z·√(p(1 − p)/n), with p = x/n.

    Assumes: many passes and many fails. With none of either it has no width.
    """

    name = "wald"
    takes_batches = True

    def _end(self, x: Values, n: int, z: Array) -> Values:
        return _wald_end(x / n, n, z)


def _wald_end(p: Values, n: Values, z: Array) -> Array:
    """Return the proportion moved by z of its standard errors."""
    return floats(p + z * np.sqrt(p * (1 - p) / n))


class ChiSquare(Estimator):
    """The exact interval for a constant failure rate.

    Formula: for k failures in the exposure T, the χ² quantiles on 2k degrees of freedom below and
    2k + 2 above, over 2T. A record that is `stopped_at_failure` has 2k at both ends.

    Assumes: failures come as a Poisson process.
    """

    name = "chi-square"
    takes_batches = True
    takes = (FieldRecord,)

    def interval(self, evidence: FieldRecord, below: Values, above: Values) -> Ends:
        from scipy.special import gammainccinv, gammaincinv

        failures = evidence.failures
        lower = np.where(failures > 0, gammaincinv(failures, below), 0.0)
        upper = gammainccinv(failures + (0 if evidence.stopped_at_failure else 1), above)
        return lower / evidence.exposure, upper / evidence.exposure
