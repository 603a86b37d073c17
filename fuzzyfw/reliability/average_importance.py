"""Which events matter to an average over time, such as the PFDavg: importance and cut sets.

The last instant would mislead, since a component that was just tested contributes nothing then.
So each probability in a measure is averaged from time 0 to the last time, before any division.
"""

from collections.abc import Iterator

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.chunks import chunks
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import warn
from fuzzyfw.core.results import CutSetSummary, Importance
from fuzzyfw.reliability.average import AveragingRule, averaging_rule
from fuzzyfw.reliability.evaluation import top_probabilities
from fuzzyfw.reliability.importance import (
    covers_the_box,
    cut_set_summary,
    rank_events,
    require_listable,
)
from fuzzyfw.reliability.solver import Cofactors, CutSets
from fuzzyfw.reliability.structure import Probabilities
from fuzzyfw.reliability.uncertainty import MOST_EVENTS_TRIED, Box, uncertainty_by_trial

_PROBABILITIES_AT_ONCE = 500_000
_FIRST_CANDIDATES, _MOST_CANDIDATES, _GROWTH = 64, 20_000, 4


def importance_of_average(box: Box, result: FuzzyNumber | None) -> list[Importance]:
    """Return each event's importance for the mean from 0 to `box.time`, the most critical first."""
    top, means = np.zeros(1), np.zeros((6, len(box.structure.events), 1))
    for events, weights in _weighted_probabilities(box, _rule_for(box)):
        given, failed = box.solver.cofactors(events, top_fails=box.top_fails), box.failures(events)
        top += given.top @ weights
        curves = (failed, *given[1:], given.birnbaum * failed, given.positive * failed)
        means[..., 0] += [curve @ weights for curve in curves]
    failures, positive, negative, birnbaum, critical, failed_with_top = means
    with np.errstate(all="ignore"):
        columns = {
            "criticality": (critical / top)[:, 0].tolist(),
            "diagnosis": (failed_with_top / top)[:, 0].tolist(),
        }
    if box.is_fuzzy and len(failures) > MOST_EVENTS_TRIED:
        warn(f"with over {MOST_EVENTS_TRIED} events, an average has no uncertainty importance")
    elif box.is_fuzzy and covers_the_box(result, box):
        columns["uncertainty"] = uncertainty_by_trial(box)
    cofactors = Cofactors(top, positive, negative, birnbaum)
    return rank_events(box.structure.events, failures, cofactors, box.time, **columns)


def cut_sets_of_average(box: Box, most: int) -> CutSetSummary:
    """Return the `most` minimal cut sets of the greatest mean probability from 0 to `box.time`.

    A set's mean is at most the product of its events' peaks. So the sets are listed by that
    product, until no set that is still unlisted can beat those in hand.
    """
    require_listable(most)
    rule = _rule_for(box)
    peaks = np.max([box.failures(x).max(axis=1) for x, _ in _weighted_probabilities(box, rule)], 0)
    pair = floats([peaks, 1 - peaks])[..., None]
    at_peaks = Probabilities(*(pair if box.top_fails else pair[::-1]))
    count = max(_FIRST_CANDIDATES, _GROWTH * most)
    while True:
        total, candidates = box.solver.cut_sets(at_peaks, count, top_fails=box.top_fails)
        means = np.zeros(len(candidates))
        for events, weights in _weighted_probabilities(box, rule):
            failures = box.failures(events)
            means += [failures[list(members)].prod(axis=0) @ weights for members, _ in candidates]
        order = np.argsort(-means, kind="stable")[:most]
        if not most or count >= total or candidates[-1][1] <= means[order[-1]] * (1 + 1e-9):
            break
        if count >= _MOST_CANDIDATES:
            warn(
                f"the cut sets listed have the greatest means of the {count:,} with the greatest "
                "peaks; another set may have a greater mean"
            )
            break
        count *= _GROWTH
    best = CutSets(total, [(candidates[index][0], float(means[index])) for index in order])
    return cut_set_summary(box.structure, best, box.time)


def _rule_for(box: Box) -> AveragingRule:
    """Return an averaging rule that resolves the top and every event, at the best estimates."""

    def top_and_events(time: Array) -> Array:
        """Return the top's probability and then each event's of failure, as rows of curves."""
        top = top_probabilities(box.solver, box.events, box.point, time)
        return np.concatenate([top, box.failures(box.events.probabilities(box.point, time))])[:, 0]

    assert box.time is not None
    return averaging_rule(top_and_events, box.time, box.events.components.values(), box.point)


def _weighted_probabilities(box: Box, rule: AveragingRule) -> Iterator[tuple[Probabilities, Array]]:
    """Yield the events' probabilities, with a column for each time, and those times' weights."""
    at_once = max(1, _PROBABILITIES_AT_ONCE // len(box.structure.events))
    for some in chunks(rule.times.size, at_once):
        true, false = box.events.probabilities(box.point, rule.times[some, None])
        yield Probabilities(true[:, 0, :, 0], false[:, 0, :, 0]), rule.weights[some]
