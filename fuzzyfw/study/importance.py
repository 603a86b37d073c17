"""Which events matter: importance measures and minimal cut sets.

Everything here speaks of failures, in a block diagram or a network too, at the study's last time.
"""

import math
from collections import Counter
from collections.abc import Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.boolean import BooleanSystem
from fuzzyfw.core.errors import InputError, NotApplicable
from fuzzyfw.core.notes import warn
from fuzzyfw.core.results import CutSet, CutSetSummary, Importance
from fuzzyfw.core.structure import Chances, Conditionals, Influence
from fuzzyfw.core.system import as_point
from fuzzyfw.study.propagate import best_point
from fuzzyfw.study.stages import Solved

MOST_CUT_SETS = 100_000
_MEASURES = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")
_MOST_EVENTS_PINNED = 64


class _Box(NamedTuple):
    """The events' chances at the best estimates, and at both ends of their supports."""

    best: Chances
    lowest: Chances
    highest: Chances


def measured_events(solved: Solved) -> list[Importance]:
    """Every event's measures, the most critical first."""
    system = _boolean(solved, "importance")
    box = _box(system, solved)
    best = system.solver.conditionals(box.best, top_fails=system.top_fails)
    if not best.top[0]:
        warn("the system cannot fail at the best estimates, so the ratios have no value")
    failures = _failures(system, box.best)
    columns: dict[str, Sequence[Any]] = {
        "name": system.structure.events,
        **dict(zip(_MEASURES, _measures(failures, best)[..., 0].tolist(), strict=True)),
        "probability": failures[:, 0].tolist(),
    }
    if not np.array_equal(box.lowest, box.highest) and _spans_the_box(system, solved, box):
        columns |= {"uncertainty": _uncertainty(system, box, best), **_ranges(system, box)}
    records = (
        Importance(**dict(zip(columns, row, strict=True)), time=_time(system))
        for row in zip(*columns.values(), strict=True)
    )
    return sorted(records, key=_rank)


def _rank(event: Importance) -> tuple[float, str]:
    """Round-off must not decide between events that are alike."""
    return 0.0 if math.isnan(event.criticality) else -float(f"{event.criticality:.11g}"), event.name


def minimal_cut_sets(solved: Solved, most: int) -> CutSetSummary:
    if isinstance(most, bool) or not isinstance(most, int) or not 0 <= most <= MOST_CUT_SETS:
        cause = f"cannot list {most!r} cut sets"
        raise InputError(cause, f"Ask for a whole number up to the limit of {MOST_CUT_SETS:,}.")
    system = _boolean(solved, "cut sets")
    chances = _last(system.chances(best_point(solved.knowns)))
    found = system.solver.cut_sets(chances, most, top_fails=system.top_fails)
    if any(trends != {1} for trends in system.structure.trends()):
        warn("with NOT or XOR, a cut set leaves out the events that must not occur")
    names = system.structure.events
    top = [CutSet(tuple(sorted(names[e] for e in events)), chance) for events, chance in found.top]
    return CutSetSummary(found.total, top, _time(system))


def _boolean(solved: Solved, wanted: str) -> BooleanSystem:
    if not isinstance(solved.system, BooleanSystem):
        mend = "Use a fault tree, blocks or a network, with an evaluator such as 'exact'."
        raise NotApplicable(f"this model and evaluator give no {wanted}", mend)
    return solved.system


def _time(system: BooleanSystem) -> float | None:
    return float(system.times[-1]) if system.timed else None


def _last(chances: Chances) -> Chances:
    return Chances(chances.true[:, 0, -1], chances.false[:, 0, -1])


def _failures(system: BooleanSystem, chances: Chances) -> Array:
    return chances.true if system.top_fails else chances.false


def _box(system: BooleanSystem, solved: Solved) -> _Box:
    supports = {name: known.number.cuts.support for name, known in solved.knowns.items()}
    lower, upper = (
        as_point({name: floats(ends[side]).reshape(1) for name, ends in supports.items()})
        for side in (0, 1)
    )
    best = system.chances(best_point(solved.knowns))
    return _Box(*map(_last, (best, *system.chance_ranges(lower, upper))))


def _spans_the_box(system: BooleanSystem, solved: Solved, box: _Box) -> bool:
    """Whether the evaluator lets all the inputs leave their best estimates at once."""
    lower, upper = solved.outputs.numbers[system.output].cuts.support
    whole = system.solver.extremes(box.lowest, box.highest)
    if _shares_parameters(system) or (upper - lower).flat[-1] >= (whole.upper - whole.lower)[0] * (
        1 - 1e-6
    ):
        return True
    warn("this evaluator gives importance at the best estimates only")
    return False


def _shares_parameters(system: BooleanSystem) -> bool:
    names = (
        name
        for source in system.sources
        for name in ({source} if isinstance(source, str) else set(source.parameters.values()))
    )
    return max(Counter(names).values(), default=0) > 1


def _measures(failure: Array, given: Conditionals) -> Array:
    top, sure, impossible, difference = given
    with np.errstate(all="ignore"):
        ratios = [difference * failure / top, sure * failure / top, sure / top, top / impossible]
    return np.array(np.broadcast_arrays(difference, *ratios))


def _ranges(system: BooleanSystem, box: _Box) -> dict[str, Sequence[Any]]:
    found = system.solver.influence(box.lowest, box.highest, top_fails=system.top_fails)
    if found is None:
        return {}
    failures = [_failures(system, end)[:, 0] for end in (box.lowest, box.highest)]
    ranges = _measure_ranges(found, failures).tolist()
    exact = found.exact & (not _shares_parameters(system))
    return {
        "ranges": [dict(zip(_MEASURES, map(tuple, ends), strict=True)) for ends in ranges],
        "bounds": np.where(exact, "exact", "outer").tolist(),
    }


def _measure_ranges(found: Influence, failures: list[Array]) -> Array:
    """`[event, measure, end]`. Each ratio is monotone in the event's chance and its influence."""
    corners = []
    for failure, relative in product(failures, found.relative.T):
        impossible = np.isfinite(relative) * 1.0
        difference = np.where(impossible, relative, 1.0)
        top = impossible + failure * difference
        corners.append(
            _measures(failure, Conditionals(top, impossible + difference, impossible, difference))
        )
    ranges = np.array([np.fmin.reduce(corners), np.fmax.reduce(corners)]).T
    ranges[:, 0] = found.difference
    return ranges


def _uncertainty(system: BooleanSystem, box: _Box, best: Conditionals) -> list[float]:
    """The share of the support's width that goes when each event is held at its best estimate."""
    if _shares_parameters(system):
        warn("uncertainty importance takes events that share a parameter as known one at a time")
    trends = system.structure.trends()
    both_ways = np.array([len(ways) > 1 for ways in trends])
    if both_ways.any() and len(trends) <= _MOST_EVENTS_PINNED:
        width, lost = _narrowing_by_trial(system, box)
    else:
        if both_ways.any():
            warn("uncertainty importance is approximate: it takes each event to act one way")
        falls = np.where(both_ways, best.difference[:, 0] < 0, [ways == {-1} for ways in trends])
        width, lost = _narrowing_by_slopes(system, box, falls)
    return (lost / width if width > 0 else np.zeros_like(lost)).tolist()  # type: ignore[no-any-return]


def _narrowing_by_slopes(system: BooleanSystem, box: _Box, falls: Array) -> tuple[float, Array]:
    """At the two extreme corners, the top is linear in each event."""
    ends = np.concatenate([box.lowest, box.highest], axis=-1)
    corners = Chances(*np.where(falls[:, None], ends[..., ::-1], ends))
    given = system.solver.conditionals(corners, top_fails=system.top_fails)
    moves = given.difference * (_failures(system, corners) - _failures(system, box.best))
    sign = 1 if system.top_fails else -1
    return sign * float(given.top[1] - given.top[0]), sign * (moves[:, 1] - moves[:, 0]) + 0.0


def _narrowing_by_trial(system: BooleanSystem, box: _Box) -> tuple[float, Array]:
    pinned = np.eye(len(system.sources), len(system.sources) + 1, dtype=bool)
    found = system.solver.extremes(
        *(Chances(*np.where(pinned, box.best, end)) for end in (box.lowest, box.highest))
    )
    if found.bounds == "outer":
        warn("uncertainty importance is approximate: it compares outer bounds")
    widths = found.upper - found.lower
    return float(widths[-1]), widths[-1] - widths[:-1]
