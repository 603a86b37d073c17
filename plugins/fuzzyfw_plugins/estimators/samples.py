"""Intervals for the mean of a sample."""

from functools import lru_cache

import numpy as np

from fuzzyfw.plugin import Array, Ends, Estimator, Sample, Values, floats, option

_DRAWS_AT_ONCE = 1 << 22


class StudentT(Estimator):
    """The interval for a normal sample of unknown spread.

    Formula: mean ∓ t(γ)·s/√n, on n − 1 degrees of freedom, for each tail γ.

    Assumes: independent observations from a roughly normal population.

    Source: as used in Mohana and Rosario, "Fuzzy System Reliability Analysis using Pentagon Fuzzy
    Numbers based on Statistical Data".
    """

    name = "student-t"
    takes_batches = True
    takes = (Sample,)

    def interval(self, evidence: Sample, below: Values, above: Values) -> Ends:
        from scipy.special import stdtrit

        tails = (
            np.where(tail > 0, stdtrit(evidence.n - 1, tail), -np.inf) for tail in (below, above)
        )
        return _interval_around_mean(evidence, *tails)


class Normal(Estimator):
    """The large-sample interval, which takes the sample's spread for the true one.

    Formula: mean ∓ z(γ)·s/√n.

    Assumes: a large sample. It is too narrow for a small one.
    """

    name = "normal"
    takes_batches = True
    takes = (Sample,)

    def interval(self, evidence: Sample, below: Values, above: Values) -> Ends:
        from scipy.special import ndtri

        return _interval_around_mean(evidence, ndtri(below), ndtri(above))


def _interval_around_mean(sample: Sample, below: Values, above: Values) -> Ends:
    """Return the ends that lie so many standard errors from the mean. Both scores are negative."""
    error = sample.sd / np.sqrt(sample.n)
    return (
        sample.mean + np.where(error > 0, below * error, 0.0),
        sample.mean - np.where(error > 0, above * error, 0.0),
    )


class Bootstrap(Estimator):
    """The bias-corrected and accelerated (BCa) bootstrap interval.

    Formula: the quantile of the resampled means at Φ(z₀ + (z₀ + z)/(1 − a(z₀ + z))), with the bias
    z₀ from the share of them below the mean, and the acceleration a from the jackknife.

    Assumes: the observations themselves are given, as `samples`, and there are not very few.
    """

    name = "bootstrap"
    takes_batches = True
    takes = (Sample,)
    resamples: int = option(9999, "How many resamples to draw.", ge=100, le=1_000_000)
    seed: int = option(0, "The same seed gives the same interval.", ge=0)

    def accepts(self, evidence: object) -> bool:
        return isinstance(evidence, Sample) and evidence.values is not None

    def interval(self, evidence: Sample, below: Values, above: Values) -> Ends:
        from scipy.special import ndtr, ndtri

        means, bias, acceleration = _resample_means(evidence, self.resamples, self.seed)

        def end(z: Values) -> Array:
            shifted = bias + np.clip(z, -38, 38)
            room = 1 - acceleration * shifted  # past its pole the level has run off the end
            level = np.where(room > 0, ndtr(bias + shifted / room), shifted > 0)
            return evidence.mean + _quantiles(means, level).reshape(  # type: ignore[no-any-return]
                np.broadcast_shapes(np.shape(evidence.mean), np.shape(z))
            )

        return end(ndtri(below)), end(-ndtri(above))


@lru_cache(maxsize=16)
def _resample_means(sample: Sample, resamples: int, seed: int) -> tuple[Array, Array, Array]:
    """Return the sorted resampled means less the mean, z₀ and a, with a row for each sample."""
    from scipy.special import ndtri

    deviations = floats(sample.values).reshape(-1, sample.n) - np.reshape(sample.mean, (-1, 1))
    generator, step = np.random.default_rng(seed), max(1, _DRAWS_AT_ONCE // sample.n)
    blocks = []
    for start in range(0, resamples, step):
        size = min(step, resamples - start)
        draws = (
            generator.integers(sample.n, size=(size, sample.n))
            + sample.n * np.arange(size)[:, None]
        )
        counts = np.bincount(draws.ravel(), minlength=draws.size).reshape(draws.shape)
        blocks.append(deviations @ counts.T / sample.n)
    means = np.sort(np.hstack(blocks))
    tie = 1e-9 * np.abs(deviations).max(axis=1, keepdims=True)
    share_below = ((means < -tie).mean(axis=1) + (means <= tie).mean(axis=1)) / 2
    squares = (deviations**2).sum(axis=1)
    skew = (deviations**3).sum(axis=1) / np.where(squares > 0, 6 * squares**1.5, 1.0)
    return means, ndtri(share_below)[:, None], skew[:, None]


def _quantiles(rising: Array, levels: Array) -> Array:
    """Return the quantiles of each sorted row, by linear interpolation."""
    position = levels * (rising.shape[1] - 1)
    before = np.minimum(position.astype(int), rising.shape[1] - 2)
    low, high = (np.take_along_axis(rising, index, axis=1) for index in (before, before + 1))
    return floats(low + (position - before) * (high - low))
