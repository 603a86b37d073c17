"""What `confidence` does differently for fitted lifetimes.

A system sees each fit as two parameters. Sampled together, they give a joint draw of the fit's own
parameters, and the one named `draw` is pessimistic or optimistic as a record is. With `draw` at 0,
the other is a position in the fit's confidence band, where ±1 are the two medians.
"""

from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import Array, FuzzyParameter, floats
from fuzzyfw_plugins.sampling.simulation import Outcome, Simulation, quantiles_of


class FitColumns:
    """The columns of the tables of distributions that belong to fits.

    Attributes
    ----------
    positions, draws : list of int
        The two columns of each fit, in the same order.
    """

    def __init__(self, measured: Mapping[str, FuzzyParameter]) -> None:
        pairs: dict[object, dict[bool, int]] = {}
        for column, parameter in enumerate(measured.values()):
            if parameter.origin.fit is not None:
                is_draw = bool(np.array_equal(*parameter.number.cuts.support))
                pairs.setdefault(parameter.origin.fit, {})[is_draw] = column
        self.positions = [pair[False] for pair in pairs.values()]
        self.draws = [pair[True] for pair in pairs.values()]

    def __len__(self) -> int:
        """Return the number of fits."""
        return len(self.positions)

    def as_bands(self, tables: Array) -> Array:
        """Return `tables[low | middle | high, parameter, entry]` with each fit as its band."""
        bands = tables.copy() if self else tables
        bands[:, self.draws] = 0.0
        bands[:, self.positions] += floats([-1, 0, 1])[:, None, None]
        return bands

    def at_best(self, tables: Array) -> Array:
        """Return the tables with each fit held at its best estimate."""
        held = tables.copy() if self else tables
        held[:, self.draws + self.positions] = 0.0
        return held

    def at_medians(self, scenarios: Array) -> Array:
        """Return `[scenario, parameter]`: the medians, with each fit at that of its own side."""
        medians = scenarios[..., scenarios.shape[-1] // 2].copy()
        medians[:, self.positions] = np.where(medians[:, self.draws] > 1, 1.0, -1.0)
        medians[:, self.draws] = 0.0
        return medians


def recentre(simulation: Simulation, outcome: Outcome, at_medians: Array, limits: Array) -> None:
    """Widen, in place, the end that several fits leave too narrow by pulling the draws off centre.

    Let c be the result with each part at its median, `at_medians[scenario, row]`, divided by the
    median result. The end on the side of c is multiplied by c², but stops at
    `limits[side, row, level]`. A reliability is treated as 1 minus a probability of failure.
    """
    meanings = [simulation.system.meaning_of(output) for output, _ in simulation.rows]
    is_reliability = np.array(meanings) == "reliability"
    medians = quantiles_of(outcome.values, floats([0.5]))[..., 0]
    ratios = np.where(is_reliability, (1 - at_medians) / (1 - medians), at_medians / medians)
    ratios = np.where(np.isfinite(ratios) & (ratios > 0), ratios, 1.0)
    rows = np.arange(len(meanings))
    for side, sign in enumerate((-1, 1)):
        factors = ratios[np.nan_to_num(sign * medians).argmax(axis=0), rows, None] ** 2
        end = outcome.ends[side]
        moved = np.where(is_reliability[:, None], 1 - (1 - end) * factors, end * factors)
        end[:] = sign * np.fmax(sign * end, np.fmin(sign * moved, sign * limits[side]))
