"""Which components matter to a system's failure rate and to its downtime, by Lambda-Tau."""

from collections.abc import Sequence

import numpy as np

from fuzzyfw.plugin import Array, chunks, floats
from fuzzyfw.reliability import Cofactors, Importance, rank_events
from fuzzyfw_plugins.lambda_tau.outages import Outage, OutageRules

_EVENTS_AT_ONCE = 256
# The system's rate and load are linear in each event's, so a step of any size gives their slopes.
# After a huge step the event's cut sets outweigh all others, and the difference keeps its digits.
_HUGE_STEP = 2.0**300


def importance_for_downtime(
    names: Sequence[str], rules: OutageRules, events: Outage
) -> list[Importance]:
    """Return the classical measures, with each λτ as a probability of being down.

    `events` holds one rate and one load for each event, as columns.
    """
    top = rules.top_outage(list(map(Outage, *events)))
    down, never = (_top_with_each_event_as(rules, events, 0, load).load for load in (1, 0))
    slope = (_top_with_each_event_as(rules, events, 0, _HUGE_STEP).load - never) / _HUGE_STEP
    return rank_events(names, events.load, Cofactors(top.load, down, never, slope))


def importance_for_rate(
    names: Sequence[str], rules: OutageRules, events: Outage, repair_times: Array
) -> list[Importance]:
    """Return the measures of each event for the system's failure rate.

    The system's rate is linear in each event's, and the Birnbaum importance is that slope. The
    criticality and the diagnosis are both the share of failures in which the event takes part.
    """
    top = rules.top_outage(list(map(Outage, *events)))
    down, never = (_top_with_each_event_as(rules, events, 0, load) for load in (1, 0))
    stepped = _top_with_each_event_as(rules, events, _HUGE_STEP, _HUGE_STEP * repair_times)
    slope = (stepped.rate - never.rate) / _HUGE_STEP
    # If the event alone fails the system, it is down for good, which is worse than any rate.
    cofactors = Cofactors(top.rate, np.where(down.load >= 1, np.inf, down.rate), never.rate, slope)
    with np.errstate(all="ignore"):
        shares = (slope * events.rate / top.rate)[:, 0].tolist()
    loads = events.load[:, 0].tolist()
    return rank_events(names, events.rate, cofactors, diagnosis=shares, probability=loads)


def _top_with_each_event_as(
    rules: OutageRules, events: Outage, rate: float, load: Array | float
) -> Outage:
    """Return the system's outage, in a row for each event, if that event had this rate and load."""
    count, tops = len(events.rate), []
    for some in chunks(count, _EVENTS_AT_ONCE):
        is_replaced = np.arange(count)[:, None] == np.arange(count)[some]
        rates = np.where(is_replaced, rate, events.rate)
        loads = np.where(is_replaced, load, events.load)
        tops.append(floats(rules.top_outage(list(map(Outage, rates, loads)))))
    return Outage(*np.hstack(tops)[..., None])
