"""Which events matter: importance measures and minimal cut sets.

Everything here speaks of failures, in a block diagram or a network too, at the study's last time.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, round_for_ties
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.extremes import loosest
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import warn
from fuzzyfw.core.results import CutSet, CutSetSummary, Importance
from fuzzyfw.reliability.fuzzy_importance import fuzzy_measures
from fuzzyfw.reliability.solver import Cofactors, CutSets, ImportanceBounds, Solver
from fuzzyfw.reliability.structure import Probabilities, Structure
from fuzzyfw.reliability.uncertainty import Box, uncertainty_importance

MOST_CUT_SETS = 100_000
_ROUND_OFF = 1e-15
_MEASURES = ("birnbaum", "criticality", "diagnosis", "raw", "rrw")


def rank_events(
    names: Sequence[str],
    failures: Array,
    cofactors: Cofactors,
    time: float | None = None,
    **columns: Sequence[Any],
) -> list[Importance]:
    """Return the five classical importance measures of each event, the most critical first.

    Parameters
    ----------
    names : sequence of str
    failures : ndarray of shape (events, 1)
        Each event's probability of failure.
    cofactors : Cofactors
        Of one case.
    time : float, optional
        The time at which these hold.
    **columns
        Further fields of the records, such as `uncertainty`, with a value for each event. A
        measure that is given here replaces the computed one.

    Returns
    -------
    list of Importance
        As `System.importance_of` returns them.
    """
    if not cofactors.top[0]:
        warn("the system cannot fail at the best estimates, so the ratios have no value")
    computed = dict(
        zip(_MEASURES, _classical_measures(failures, cofactors)[..., 0].tolist(), strict=True)
    )
    columns = computed | {"name": names, "probability": failures[:, 0].tolist()} | columns
    records = (
        Importance(**dict(zip(columns, row, strict=True)), time=time)
        for row in zip(*columns.values(), strict=True)
    )
    return sorted(records, key=_sort_key)


def importance_at_last_time(box: Box, result: FuzzyNumber | None) -> list[Importance]:
    """Return each event's measures at the best estimates and, with fuzzy inputs, their ranges."""
    best = box.solver.cofactors(box.best, top_fails=box.top_fails)
    columns: dict[str, Sequence[Any]] = {}
    if not np.array_equal(box.lowest, box.highest) and covers_the_box(result, box):
        columns["uncertainty"] = uncertainty_importance(box, best)
        columns |= {**fuzzy_measures(box), **_range_columns(box)}
    return rank_events(box.structure.events, box.failures(box.best), best, box.time, **columns)


def _sort_key(event: Importance) -> tuple[float, str]:
    """Return a key that sorts by falling criticality, and by name where only round-off differs."""
    return 0.0 if math.isnan(event.criticality) else -round_for_ties(event.criticality), event.name


def cut_sets_at_last_time(box: Box, most: int) -> CutSetSummary:
    """Return the number of minimal cut sets, and the `most` probable at the best estimates."""
    require_listable(most)
    found = box.solver.cut_sets(box.best, most, top_fails=box.top_fails)
    return cut_set_summary(box.structure, found, box.time)


def cut_sets_by_order(
    structure: Structure, solver: Solver, most: int, *, top_fails: bool
) -> CutSetSummary:
    """Return the `most` smallest cut sets, with NaN for a probability, where events lack one."""
    require_listable(most)
    alike = Probabilities(*np.full((2, len(structure.events), 1), 0.5))
    total, smallest = solver.cut_sets(alike, most, top_fails=top_fails)
    return cut_set_summary(structure, CutSets(total, [(own, math.nan) for own, _ in smallest]))


def require_listable(most: int) -> None:
    """Raise an InputError unless `most` is a number of cut sets that can be listed."""
    if isinstance(most, bool) or not isinstance(most, int) or not 0 <= most <= MOST_CUT_SETS:
        cause = f"cannot list {most!r} cut sets"
        raise InputError(cause, f"Ask for a whole number up to the limit of {MOST_CUT_SETS:,}.")


def cut_set_summary(
    structure: Structure, found: CutSets, time: float | None = None
) -> CutSetSummary:
    """Return a solver's cut sets as a record, with the events' names in place of their numbers."""
    if not structure.is_coherent:
        warn("with NOT or XOR, a cut set leaves out the events that must not occur")
    top = [CutSet(tuple(sorted(structure.events[e] for e in own)), p) for own, p in found.top]
    return CutSetSummary(found.total, top, time)


def covers_the_box(result: FuzzyNumber | None, box: Box) -> bool:
    """Return whether the result is as wide as it is when all inputs vary at once, and warn if not.

    Ranges of importance and uncertainty importance describe that box of inputs. They would be
    wrong beside the result of an evaluator that gives less, such as `weakest-t-norm`.
    """
    if result is None or result.cuts.bounds in ("exact", "outer"):
        return True
    is_searched = result.cuts.bounds == "searched"
    if is_searched and box.shares_parameters:
        return True
    lower, upper = (float(end.flat[-1]) for end in result.cuts.support)
    whole, noise = box.support_width(), _ROUND_OFF * upper
    has_no_digits = 0 < whole < 10 * noise  # Next to 1, the result's width may be all round-off.
    covers = is_searched if has_no_digits else upper - lower >= whole * (1 - 1e-6) - noise
    if not covers:
        warn("this evaluator gives importance at the best estimates only")
    return covers


def _classical_measures(failure: Array, given: Cofactors) -> Array:
    """Return the Birnbaum importance, criticality, diagnosis, RAW and RRW, along axis 0."""
    top, positive, negative, birnbaum = given
    with np.errstate(all="ignore"):
        ratios = [
            birnbaum * failure / top,
            positive * failure / top,
            positive / top,
            top / negative,
        ]
    return np.array(np.broadcast_arrays(birnbaum, *ratios))


def _range_columns(box: Box) -> dict[str, Sequence[Any]]:
    """Return each event's `ranges` and `bounds`, or nothing if the solver gives no ranges."""
    found = box.solver.importance_bounds(box.lowest, box.highest, top_fails=box.top_fails)
    if found is None:
        return {}
    failures = [box.failures(end)[:, 0] for end in (box.lowest, box.highest)]
    ranges = _measure_ranges(found, failures).tolist()
    return {
        "ranges": [dict(zip(_MEASURES, map(tuple, ends), strict=True)) for ends in ranges],
        "bounds": [loosest([box.bounds, "exact" if exact else "outer"]) for exact in found.exact],
    }


def _measure_ranges(found: ImportanceBounds, failures: list[Array]) -> Array:
    """Return the range of each classical measure, as `[event, measure, end]`.

    Each ratio is monotone in the event's probability and in `found.relative`, so its extremes lie
    at the four corners.
    """
    corners = []
    for failure, relative in product(failures, found.relative.T):
        negative = np.isfinite(relative) * 1.0
        birnbaum = np.where(negative, relative, 1.0)
        given = Cofactors(negative + failure * birnbaum, negative + birnbaum, negative, birnbaum)
        corners.append(_classical_measures(failure, given))
    ranges = np.array([np.fmin.reduce(corners), np.fmax.reduce(corners)]).T
    ranges[:, 0] = found.birnbaum
    return ranges
