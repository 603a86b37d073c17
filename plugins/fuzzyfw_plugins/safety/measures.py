"""The outputs of a safety function by either set of equations, for whole batches of values."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fuzzyfw.plugin import Array, Point, chunks, floats
from fuzzyfw_plugins.safety import annex_b, exact
from fuzzyfw_plugins.safety.design import Design

_NUMBERS_AT_ONCE = 12_000  # Arrays of this size stay in the processor's cache.


def measures(design: Design, equations: str, values: Point) -> dict[str, Array]:
    """Return `pfd_avg`, `pfh`, `rrf`, and each subsystem's `NAME.pfd_avg` and `NAME.pfh`."""
    shape = np.broadcast_shapes((1, 1, 1), *{np.shape(values[name]) for name in design.domains})
    if equations == "exact":
        pairs = _exact_means(design, values, shape)
    else:
        mission = design.mission_time
        pairs = {x.name: annex_b.pfd_and_pfh(x, mission, values) for x in design.subsystems}
        pairs = {"": [sum(each) for each in zip(*pairs.values(), strict=True)]} | pairs
    found, zeros = {}, np.zeros(shape)
    for name, (pfd, frequency) in pairs.items():
        prefix = f"{name}." if name else ""
        found[f"{prefix}pfd_avg"] = pfd + zeros
        found[f"{prefix}pfh"] = frequency / design.hours + zeros
        if not name:
            with np.errstate(divide="ignore"):
                found["rrf"] = 1 / found["pfd_avg"]
    return found


def _exact_means(design: Design, values: Point, shape: tuple[int, ...]) -> Mapping[str, Any]:
    """Return the mean probability of failure and the mean frequency, by subsystem."""
    columns = {name: _as_column(values[name], shape) for name in design.domains}
    time, weights = exact.averaging_rule(design, columns)
    size = int(np.prod(shape))
    means = {name: np.empty((2, size)) for name in ("", *(x.name for x in design.subsystems))}
    # A subsystem whose values are the same at every point is solved only once.
    fixed = {
        x.name: exact.subsystem_curves(x, exact.states_of(x, columns, time))
        for x in design.subsystems
        if not any(columns[name].ndim for name in x.parameters)
    }
    for some in chunks(size, max(1, _NUMBERS_AT_ONCE // time.size)):
        part = {name: x[some] if x.ndim else x for name, x in columns.items()}
        curves = {
            x.name: fixed.get(x.name) or exact.subsystem_curves(x, exact.states_of(x, part, time))
            for x in design.subsystems
        }
        for name, own in ({"": exact.in_series(curves.values())} | curves).items():
            means[name][0, some] = exact.mean_of(own.failed, weights)
            means[name][1, some] = exact.mean_of(own.frequency, weights)
    return {
        name: (np.minimum(x[0], 1).reshape(shape), x[1].reshape(shape)) for name, x in means.items()
    }


def _as_column(values: Array, shape: tuple[int, ...]) -> Array:
    """Return the values with a row for each point, or as one number if they are all the same."""
    values = floats(values)
    if values.size and (values == values.flat[0]).all():
        return floats(values.flat[0])
    return np.broadcast_to(values, shape).reshape(-1, 1)
