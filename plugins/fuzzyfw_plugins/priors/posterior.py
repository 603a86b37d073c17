"""The evidence that a prior and a record give together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import special

from fuzzyfw.plugin import Array, Evidence, Values, floats, show, warn
from fuzzyfw_plugins.priors.distributions import Prior

_UNLIKELY = 0.005  # in either tail, so that a right prior is doubted once in a hundred records
_SCORES = np.linspace(-6, 6, 1201)
_PERCENTILES = floats([0.1, 1, 5, 25, 50, 75, 95, 99, 99.9])


@dataclass(frozen=True, eq=False)
class Posterior(Evidence):
    """A prior, updated by the `failures` in a record whose exposure or trials are `size`.

    `about` is "reliability" for the complement of a probability of failure.
    """

    prior: Prior
    failures: Values
    size: float
    about: Literal["rate", "probability", "reliability"]

    is_posterior = True
    sampling = "poisson or binomial"

    @property
    def meaning(self) -> Literal["rate", "probability", "reliability"]:
        """Return what the posterior is about."""
        return self.about

    @property
    def amount(self) -> float:
        """Return the record's exposure or trials."""
        return self.size

    @property
    def best(self) -> Values:
        """Return the posterior mean."""
        mean = self._for_each_count(lambda posterior, _: posterior.mean, floats(0.0))
        mean = 1 - mean if self.about == "reliability" else mean
        return mean if mean.ndim else float(mean)

    def quantiles(self, levels: Array, side: str) -> Array:
        """Return the posterior's quantiles, which serve for every side."""
        if self.about == "reliability":
            return 1 - replace(self, about="probability").quantiles(1 - floats(levels), side)
        return self._for_each_count(lambda posterior, x: posterior.quantiles(x), floats(levels))

    def simulate(
        self, truth: float, generator: "np.random.Generator", size: tuple[int, ...]
    ) -> "Posterior":
        """Return a batch of posteriors from the same prior and fresh records of the same size."""
        if self.about == "rate":
            return replace(self, failures=generator.poisson(truth * self.size, size))
        failing = np.clip(truth if self.about == "probability" else 1 - truth, 0, 1)
        return replace(self, failures=generator.binomial(int(self.size), failing, size))

    def extended(self, more: float) -> "Posterior":
        """Return the posterior after this much more exposure or trials, with no failure."""
        return replace(self, size=self.size + more)

    def complement(self) -> "Posterior | None":
        """Return the posterior of the opposite outcome, or None for a rate."""
        if self.about == "rate":
            return None
        return replace(self, about="reliability" if self.about == "probability" else "probability")

    def explain(self) -> None:
        """Show the prior and the posterior, and warn if the record contradicts the prior."""
        both = self.prior, _after(self.prior, self.failures, self.size)
        rows = np.column_stack([_PERCENTILES, *(x.quantiles(_PERCENTILES / 100) for x in both)])
        title = "failure rate" if self.about == "rate" else "probability of failure"
        # The report draws each table that has these columns.
        columns = ("percentile", "prior", "posterior")
        show(f"updated {title}", columns, [*rows.tolist(), ["mean", *(x.mean for x in both)]])
        few, many = self._chances_under_prior()
        if (chance := min(few, many)) < _UNLIKELY:
            odds = f"of {chance:.1g}" if chance > 1e-6 else "below one in a million"
            warn(
                f"the record is very unlikely under the prior, which expects "
                f"{self.prior.mean * self.size:.3g} failures and gives {self.failures} or "
                f"{'fewer' if few < many else 'more'} a chance {odds}; check the units, and "
                "whether the prior describes this component"
            )

    def _chances_under_prior(self) -> tuple[float, float]:
        """Return the prior's chances of at most and of at least as many failures as were seen."""
        values, weights = self.prior.quantiles(special.ndtr(_SCORES)), np.exp(-(_SCORES**2) / 2)

        def at_least(count: float) -> float:
            """Return the chance of this many failures or more."""
            if count == 0 or (self.about != "rate" and count > self.size):
                return float(count == 0)
            if self.about == "rate":
                chances = special.gammainc(count, values * self.size)
            else:
                chances = special.betainc(count, self.size - count + 1, values)
            return float(np.average(chances, weights=weights))

        return 1 - at_least(self.failures + 1), at_least(self.failures)

    def _for_each_count(self, read: Callable[[Prior, Array], Values], levels: Array) -> Array:
        """Return `read(posterior, levels)` for each trial. Trials of one count share the work."""
        counts, levels = np.broadcast_arrays(self.failures, levels)
        found = np.empty(counts.shape)
        for count in set(np.ravel(self.failures).tolist()):
            own = counts == count
            found[own] = read(_after(self.prior, count, self.size), levels[own])
        return found


@lru_cache(maxsize=256)
def _after(prior: Prior, failures: float, size: float) -> Prior:
    """Return the posterior, which is kept because a lognormal's grid takes time to build."""
    return prior.after(failures, size)
