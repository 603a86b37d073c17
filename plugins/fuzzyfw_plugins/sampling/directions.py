"""Which way each result moves with each uncertain parameter, and which corners that calls for."""

from collections.abc import Mapping, Sequence

import numpy as np

from fuzzyfw.plugin import Array, floats, probe_monotonicity
from fuzzyfw_plugins.sampling.simulation import Simulation

_NOISE = 1e-7  # far below the sampling error
_JUST_ABOVE_ONE = 1.001
_FEWEST_POINTS, _POINTS_FOR_A_PARAMETER = 2048, 30


def declared_signs(simulation: Simulation, names: Sequence[str]) -> Array:
    """Return `signs[row, parameter]`: 1 or -1 where the system declares it, and else NaN."""
    known = {output: simulation.system.monotonicity(output) for output in simulation.times}
    signs = {output: [own.get(name, np.nan) for name in names] for output, own in known.items()}
    return floats([signs[output] for output, _ in simulation.rows])


def probed_signs(
    simulation: Simulation, declared: Array, names: Sequence[str], box: Mapping[str, Array]
) -> Array:
    """Return the `declared` signs, with the missing ones probed between the ends in `box`.

    0 means that the parameter has no effect. NaN is left where the result is not monotone.
    """
    agreed = np.all(declared == declared[0], axis=0)
    known = {name: int(x) for name, x, y in zip(names, declared[0], agreed, strict=True) if y}
    lower, upper = ({name: ends[side] for name, ends in box.items()} for side in (0, 1))
    # A reliability has its digits near 1, so noise is judged by the distance from just above it.
    near_one = np.all((simulation.crisp > 0.5) & (simulation.crisp <= 1), axis=0)
    origin = np.where(near_one, _JUST_ABOVE_ONE, 0.0)[:, None]
    found = probe_monotonicity(
        lambda values: {"rows": simulation.evaluate(values) - origin},
        lower,
        upper,
        known=known,
        budget=max(_FEWEST_POINTS, _POINTS_FOR_A_PARAMETER * (len(names) - len(known))),
        noise=_NOISE,
    )
    column = {name: index for index, name in enumerate(box)}
    probed = found["rows"][:, [column[name] for name in names]]
    return np.where(np.isnan(declared), probed, declared)


def corners(signs: Array) -> list[Array]:
    """Return few patterns of 1 and -1 that include each row's best and worst case.

    A sign of 0 fits either.
    """
    patterns: list[Array] = []
    for row in {row.tobytes(): row for row in signs}.values():
        for pattern in patterns:
            agreement = pattern * row
            if (agreement >= 0).all() or (agreement <= 0).all():
                pattern += (pattern == 0) * row * (-1 if agreement.sum() < 0 else 1)
                break
        else:
            patterns.append(row.copy())
    return [sign * np.where(pattern < 0, -1.0, 1.0) for pattern in patterns for sign in (1, -1)]
