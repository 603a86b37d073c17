"""Which channels and common causes matter most to a safety function: importance and cut sets."""

from collections.abc import Callable, Mapping
from itertools import combinations, islice
from math import comb, nan

import numpy as np

from fuzzyfw.plugin import Array, Extremes, InputError, NotApplicable, Point, round_for_ties
from fuzzyfw.reliability import CutSet, CutSetSummary, Importance
from fuzzyfw_plugins.safety import exact
from fuzzyfw_plugins.safety.design import Design, Subsystem

_MOST_CUT_SETS = 100_000


def importance_of_parts(
    design: Design, measure: str, best: Point, uncertainty: Mapping[str, float]
) -> list[Importance]:
    """Return each part's importance for the PFDavg or the PFH, the most critical first.

    Each probability is averaged over the mission before any division. For the PFH, the measures
    that take a part as failed from the start are NaN, since it could then not fail again.
    """
    time, weights = exact.averaging_rule(design, best)
    states = {x.name: exact.states_of(x, best, time) for x in design.subsystems}
    curves = {x.name: exact.subsystem_curves(x, states[x.name]) for x in design.subsystems}

    def mean(curve: Array) -> np.float64:
        """Return the curve's mean over the mission."""
        return np.float64(exact.mean_of(curve, weights).item())

    def top_with(subsystem: Subsystem, held: Mapping[str, exact.PartState]) -> Array:
        """Return the measure's curve while some parts of a subsystem are held in a state."""
        own = exact.subsystem_curves(subsystem, states[subsystem.name] | dict(held))
        whole = exact.in_series((curves | {subsystem.name: own}).values())
        return np.asarray(whole.frequency if measure == "pfh" else whole.failed)

    top, found = mean(top_with(design.subsystems[0], {})), []
    for subsystem in design.subsystems:
        for name, state in states[subsystem.name].items():
            failed = state.hidden + state.revealed
            without = mean(top_with(subsystem, {name: exact.NEVER_FAILS}))
            given = top_with(subsystem, {name: exact.ALWAYS_FAILED})
            given = given * nan if measure == "pfh" else given
            with np.errstate(all="ignore"):
                record = Importance(
                    name,
                    birnbaum=float(mean(given) - without),
                    criticality=float(1 - without / top),
                    diagnosis=float(mean(given * failed) / top),
                    raw=float(mean(given) / top),
                    rrw=float(top / without),
                    probability=float(mean(failed)),
                    uncertainty=uncertainty.get(name),
                )
            found.append(record)
    return sorted(found, key=lambda x: (-round_for_ties(np.nan_to_num(x.criticality)), x.name))


def uncertainty_of_parts(
    design: Design,
    best: Point,
    supports: Mapping[str, tuple[float, float]],
    extremes: Callable[[Point, Point], Extremes],
) -> dict[str, float]:
    """Return, by part, the share of the output's width that goes if its inputs are exact."""
    owned: dict[str, set[str]] = {}
    for subsystem in design.subsystems:
        for index, name in enumerate(subsystem.channel_names):
            channel = subsystem.channels[index % len(subsystem.channels)]
            owned[name] = set(channel.parameters.values())
        if subsystem.betas:
            owned[subsystem.common_name] = subsystem.parameters
    # There is one case for each part, and a last one in which nothing is fixed.
    fixed = {x: np.reshape([x in own for own in (*owned.values(), ())], (-1, 1, 1)) for x in best}
    lower, upper = (
        {x: np.where(fixed[x], best[x], supports[x][side]) for x in best} for side in (0, 1)
    )
    found = extremes(lower, upper)
    *widths, whole = np.ravel(found.upper - found.lower).tolist()
    if not 0 < whole < np.inf:
        return {}
    return {
        name: round(1 - width / whole, 10) + 0.0 for name, width in zip(owned, widths, strict=True)
    }


def cut_sets(design: Design, best: Point, most: int) -> CutSetSummary:
    """Return the number of minimal cut sets, and the `most` of the greatest mean probability."""
    if isinstance(most, bool) or not isinstance(most, int) or not 0 <= most <= _MOST_CUT_SETS:
        hint = f"Ask for a whole number up to the limit of {_MOST_CUT_SETS:,}."
        raise InputError(f"cannot list {most!r} cut sets", hint)
    time, weights = exact.averaging_rule(design, best)
    total, listed = 0, []
    for subsystem in design.subsystems:
        states, size = exact.states_of(subsystem, best, time), subsystem.fault_tolerance + 1
        count = comb(subsystem.count, size)
        if subsystem.is_diverse and count > _MOST_CUT_SETS:
            raise NotApplicable(f"'{subsystem.name}' has over {_MOST_CUT_SETS:,} cut sets")
        every = combinations(subsystem.channel_names, size)
        sets = list(every if subsystem.is_diverse else islice(every, most))
        sets += [(subsystem.common_name,)] if subsystem.betas else []
        listed += [CutSet(x, exact.mean_of_product([states[n] for n in x], weights)) for x in sets]
        total += count + bool(subsystem.betas)
    listed.sort(key=lambda cut_set: -round_for_ties(cut_set.probability))
    return CutSetSummary(total, listed[:most])
