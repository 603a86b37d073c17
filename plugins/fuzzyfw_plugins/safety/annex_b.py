"""The simplified equations of IEC 61508-6, Annex B, for M out of N like channels."""

from math import perm, prod
from typing import Any

import numpy as np

from fuzzyfw.plugin import Point
from fuzzyfw_plugins.safety.design import Rates, Subsystem


def hidden_time(rates: Rates, mission_time: float, divisor: int) -> Any:
    """Return how long an undetected failure lasts: `divisor` is 2 for the first, 3 for the next."""
    coverage = rates.test_coverage
    wait = coverage * rates.test_interval + (1 - coverage) * mission_time
    return wait / divisor + rates.repair_time


def orders_of_failure(subsystem: Subsystem) -> float:
    """Return in how many orders just enough channels can fail to fail the subsystem."""
    return float(perm(subsystem.count, subsystem.fault_tolerance + 1))


def pfd_and_pfh(subsystem: Subsystem, mission_time: float, values: Point) -> tuple[Any, Any]:
    """Return a subsystem's PFDavg, and its PFH in the study's unit of time."""
    whole = subsystem.channels[0].rates(values)
    (own,), common = subsystem.parts(values)
    dangerous = whole.undetected + whole.detected
    own_share = (own.undetected + own.detected) / np.where(dangerous > 0, dangerous, 1.0)
    in_repair = whole.detected * whole.repair_time
    steps = [
        own_share * (whole.undetected * hidden_time(whole, mission_time, step + 2) + in_repair)
        for step in range(subsystem.fault_tolerance + 1)
    ]
    one_failure_away = orders_of_failure(subsystem) * prod(steps[:-1])
    pfd, pfh = one_failure_away * steps[-1], one_failure_away * own.undetected
    if common is None:
        return pfd, pfh
    common_pfd = common.undetected * hidden_time(common, mission_time, 2)
    return pfd + common_pfd + common.detected * common.repair_time, pfh + common.undetected
