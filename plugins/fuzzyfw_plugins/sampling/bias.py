"""Whether the t distributions of several samples pull a result off its centre.

Records are corrected by an added failure, but samples have no such correction. In a product of
many, or where they are clipped, their errors add up on one side.
"""

from collections.abc import Mapping

import numpy as np

from fuzzyfw.plugin import Array, Ends, floats
from fuzzyfw_plugins.sampling.simulation import Scenarios, Simulation, quantiles_of

_DRAWS = 1024
_QUARTILES_APART = 1.349  # standard deviations
_NOTABLE_SHIFT = 0.07  # standard deviations; this raises a tail of 2.5% to about 3.5%


def biased_outputs(
    simulation: Simulation, names: list[str], tables: Array, held: Mapping[str, float], width: Array
) -> list[str]:
    """Return the outputs whose median over the draws lies notably off their central value.

    `tables` vary for the samples alone, and `width` is that of each row's 50% interval.
    """

    def median(values: Array) -> Ends:
        found = quantiles_of(values[0], floats([0.5]))
        return found, found

    fixed = {name: floats([value]) for name, value in held.items()}
    drawn = simulation.run(Scenarios(names, tables[None], fixed), median, _DRAWS, 0.0).ends[0]
    centres = dict(zip(names, tables[:, tables.shape[1] // 2], strict=True)) | dict(held)
    centre = simulation.evaluate({name: np.full((1, 1, 1), x) for name, x in centres.items()})[0]
    least = _NOTABLE_SHIFT * width / _QUARTILES_APART + 1e-12 * np.abs(centre[:, 0])
    return simulation.outputs_where(np.abs(drawn - centre)[:, 0] > least)
