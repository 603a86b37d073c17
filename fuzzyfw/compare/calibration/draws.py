"""Fresh evidence of the same sizes as the study's, drawn from true values."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.domains import Domain
from fuzzyfw.core.evidence import Evidence, varying_fields
from fuzzyfw.core.fits import Fit
from fuzzyfw.study.inputs.estimating import counted_for
from fuzzyfw.study.inputs.quantities import Measured

BLOCK = 500
"""How many trials are drawn together, from a seed of their own."""


class Draws:
    """One block of trials. Those with the same counts are kept once, and `repeats` counts them."""

    def __init__(
        self,
        truths: Mapping[Measured, float],
        seed: int,
        block: int,
        size: int,
        lifetimes: Mapping[Fit, Mapping[str, float]],
    ) -> None:
        self.lifetimes, self._seed = lifetimes, seed
        self.forms, self.block = list(truths), block
        self._batches = {
            form: form.evidence.simulate(
                truth, np.random.default_rng([seed, block, index]), (BLOCK, 1, 1)
            )
            for index, (form, truth) in enumerate(truths.items())
        }
        self._kept: NDArray[Any] = np.arange(size)
        self.repeats: NDArray[Any] = np.ones(size)
        fields = [[*varying_fields(batch).values()] for batch in self._batches.values()]
        counted = (own and all(np.issubdtype(x.dtype, np.integer) for x in own) for own in fields)
        if not lifetimes and all(counted):
            counts = np.hstack([x[:size].reshape(size, -1) for own in fields for x in own])
            _, self._kept, self.repeats = np.unique(
                counts, axis=0, return_index=True, return_counts=True
            )

    def fits(self, trial: int) -> dict[Fit, Fit]:
        """Return, for each written fit, the fit to the fresh data of one trial."""
        return {
            fit: fit.simulate(
                truth, np.random.default_rng([self._seed, self.block, index, trial, 1])
            )
            for index, (fit, truth) in enumerate(self.lifetimes.items())
        }

    def evidence(self, trials: int | slice, form: Measured, domain: Domain) -> Evidence:
        """Return one trial's evidence for an integer, and a batch for a slice."""
        chosen = self._kept[trials] if isinstance(trials, slice) else int(self._kept[trials])
        return counted_for(self._batches[form].select(chosen).clipped(domain), domain)
