"""Which way each output is proved to move with each parameter.

A sign is 1 if the output rises with the parameter, -1 if it falls, and None if nothing is proved.
"""

from collections.abc import Iterator
from math import comb, prod

import numpy as np

from fuzzyfw.plugin import Point, floats
from fuzzyfw_plugins.safety.annex_b import hidden_time, orders_of_failure
from fuzzyfw_plugins.safety.design import Design, Rates, Subsystem

Box = tuple[Point, Point]

# In the exact model, each of these moves the probability of being failed one way at every time.
_EXACT_PFD = {"undetected": 1, "detected": 1, "dangerous": 1, "repair_time": 1, "test_coverage": -1}
# More detected failures shorten the standard's mean down time, so that rate has no fixed sign.
_ANNEX_B = {"undetected": 1, "dangerous": 1, "repair_time": 1, "test_coverage": -1}
_LIGHT_LOAD = 0.1


def proved_signs(design: Design, equations: str, output: str, box: Box | None) -> dict[str, int]:
    """Return the proved sign of each parameter that has one. With no box, it holds everywhere.

    A parameter that the output does not depend on gets 1, since any sign is true of it.
    """
    name, _, measure = output.rpartition(".")
    uses: dict[str, set[int | None]] = {parameter: set() for parameter in design.domains}
    for subsystem in design.subsystems:
        if name in ("", subsystem.name):
            for parameter, sign in _signs_of_uses(design, subsystem, equations, measure, box):
                uses[parameter].add(sign)
    flip = -1 if measure == "rrf" else 1
    agreed = {x: next(iter(signs), 1) for x, signs in uses.items() if len(signs) < 2}
    return {parameter: flip * sign for parameter, sign in agreed.items() if sign}


def _signs_of_uses(
    design: Design, subsystem: Subsystem, equations: str, measure: str, box: Box | None
) -> Iterator[tuple[str, int | None]]:
    """Yield the parameter and the sign of each of a subsystem's keys."""
    is_exact = equations == "exact"
    # The exact PFH has no proved signs: a function that is already failed cannot fail again.
    table = _ANNEX_B if not is_exact else {} if measure == "pfh" else _EXACT_PFD
    for channel in subsystem.channels:
        yield from ((name, table.get(key)) for key, name in channel.parameters.items())
    if subsystem.betas is None:
        return
    rises = (False, False)
    if box and measure != "pfh" and not subsystem.is_diverse:
        worst = _worst_rates(subsystem, box)
        if is_exact:
            rises = _exact_pfd_rises_with_betas(subsystem, worst, design.mission_time)
        else:
            rises = _annex_b_pfd_rises_with_beta(subsystem, worst, design.mission_time), False
    yield from ((x, 1 if up else None) for x, up in zip(subsystem.betas, rises, strict=True))


def _worst_rates(subsystem: Subsystem, box: Box) -> Rates:
    """Return rates that are at least as bad as a channel's anywhere in the box."""
    channel = subsystem.channels[0]
    highest = {name: floats(np.max(box[1][name])) for name in channel.parameters.values()}
    lowest = {name: floats(np.min(box[0][name])) for name in channel.parameters.values()}
    coverage = channel.parameters.get("diagnostic_coverage")
    least_detection = highest | ({coverage: lowest[coverage]} if coverage else {})
    with np.errstate(all="ignore"):
        return channel.rates(highest)._replace(
            undetected=channel.rates(least_detection).undetected,
            test_coverage=channel.rates(lowest).test_coverage,
        )


def _exact_pfd_rises_with_betas(
    subsystem: Subsystem, worst: Rates, mission_time: float
) -> tuple[bool, bool]:
    """Return whether the exact PFDavg is proved to rise with β, and with βD.

    A vote works with the probability V(p) if each channel does with p. A larger β harms it as long
    as the elasticity p·V'(p)/V(p) is at most 1, and the elasticity is greatest where p is least.
    The same holds for βD with a margin, since repairs are not exactly exponential in the rate.
    """
    load = worst.detected * worst.repair_time
    exposure = worst.test_interval + (1 - worst.test_coverage) * mission_time
    p = np.exp(-worst.undetected * exposure) / (1 + load)
    count, needed = subsystem.count, subsystem.needed
    terms = [comb(count, n) * p**n * (1 - p) ** (count - n) for n in range(needed, count + 1)]
    slope, works = needed * terms[0], sum(terms)
    rises = needed == 1 or (works > 0 and slope <= works)
    return bool(rises), bool(works > 0 and 2 * slope <= works and load <= _LIGHT_LOAD)


def _annex_b_pfd_rises_with_beta(subsystem: Subsystem, worst: Rates, mission_time: float) -> bool:
    """Return whether the common term surely gains more from β than the independent term loses."""
    dangerous, failures = worst.undetected + worst.detected, subsystem.fault_tolerance + 1
    later = (dangerous * hidden_time(worst, mission_time, n + 2) for n in range(1, failures))
    return bool(failures * orders_of_failure(subsystem) * prod(later) <= 1)
