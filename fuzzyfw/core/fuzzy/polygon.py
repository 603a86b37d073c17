"""The flanks of a fuzzy number as straight lines between a few levels."""

from dataclasses import dataclass

import numpy as np

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.fuzzy.chebyshev import Integrand, gauss_rule


@dataclass(frozen=True, eq=False)
class Polygon:
    """Straight flanks: `lower[..., i]` and `upper[..., i]` end the cut at `levels[i]`.

    If the cuts summarise a probability distribution, `quantiles[..., i]` holds all of it.
    """

    levels: Array
    lower: Array
    upper: Array
    quantiles: Array | None = None

    def __call__(self, alpha: Array) -> Ends:
        """Return the lower and upper ends at these levels, by linear interpolation."""
        levels = self.levels
        if self.lower.ndim == self.upper.ndim == 1:
            return np.interp(alpha, levels, self.lower), np.interp(alpha, levels, self.upper)
        piece = np.searchsorted(levels[1:-1], alpha, side="right")
        share = (alpha - levels[piece]) / (levels[piece + 1] - levels[piece])
        return (
            _interpolate(self.lower[..., piece], self.lower[..., piece + 1], share),
            _interpolate(self.upper[..., piece], self.upper[..., piece + 1], share),
        )

    def member(self, index: int) -> "Polygon":
        """Return the number at a flat index of the batch. A single number serves any index."""

        def row(batch: Array) -> Array:
            """Return the wanted number's values from an array of the batch."""
            rows = batch.reshape(-1, batch.shape[-1])
            return floats(rows[index % len(rows)])

        quantiles = None if self.quantiles is None else row(self.quantiles)
        return Polygon(self.levels, row(self.lower), row(self.upper), quantiles)

    def outline(self) -> tuple[Array, Array, Array]:
        """Return the levels, and the lower and upper ends at them."""
        lower, upper = np.broadcast_arrays(*self(self.levels))
        return self.levels, lower, upper

    def integrate(self, integrand: Integrand) -> Array:
        """Return the integral of `integrand(alpha, lower, upper)` over all the levels."""
        nodes, weights = gauss_rule()
        widths = np.diff(self.levels)[:, None]
        alpha = (self.levels[:-1, None] + widths * nodes).ravel()
        lower, upper = np.broadcast_arrays(*self(alpha))
        with np.errstate(invalid="ignore", over="ignore"):
            samples = integrand(alpha, lower, upper) + np.zeros(lower.shape)
            return floats(samples @ (widths * weights).ravel())


def _interpolate(start: Array, end: Array, share: Array) -> Array:
    """Return the points a `share` of the way from `start` to `end`, exact even at infinite ends."""
    with np.errstate(invalid="ignore"):
        inner = start * (1 - share) + end * share
    return np.where((share == 0) | (start == end), start, np.where(share == 1, end, inner))
