"""The importance of each event, at the best estimates and the last time.

An event counts as failed if its own life, spent in full service, would have ended by then. That is
independent of all else, so the classical measures apply, and in a static tree they are unchanged.
"""

from typing import NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Point, floats, progress
from fuzzyfw.reliability import Cofactors, Probabilities
from fuzzyfw_plugins.dynamic.families import Family
from fuzzyfw_plugins.dynamic.solver import NEARLY_CERTAIN, TreeSolver, require_exact
from fuzzyfw_plugins.dynamic.tree import TreeNode

_LEAST_PROBE = 1e-7  # a smaller hazard would change the module's probability by mere round-off


class _Effect(NamedTuple):
    """How an event of this `probability` bears on its module.

    `given` and `without` each hold the module's probabilities of failure and of survival, if the
    event has failed and if it has not.
    """

    probability: float
    given: Array
    without: Array
    birnbaum: float


def cofactors_of(
    solver: TreeSolver, values: Point, time: float
) -> tuple[list[str], Array, Cofactors]:
    """Return the events' names, their probabilities, and the top's with and without each."""
    times, tables = floats([[time]]), solver.tables(values)
    curves = [family.curves(table, failed=True) for family, table in tables.items()]
    # An event matters only while the modules beside it survive, so small survivals count too.
    sides = solver.probabilities(values, times, curves, failed=True, keep_digits=True)
    worst = Probabilities(*(x[-1, :, 0] for x in sides))
    outer = solver.diagram.cofactors(worst, top_fails=True)
    require_exact(solver.diagram)
    found = {
        node.name: [x[row, 0] for x in (worst.true, outer.positive, outer.negative, outer.birnbaum)]
        for row, node in enumerate(solver.static)
        if node.name
    }
    for family, rows in solver.families.items():
        for module, table, row in zip(family.modules, tables[family].T, rows, strict=True):
            mirrors = family.space(table[:, None]).symmetries.orbits()
            inner: dict[int, _Effect] = {}
            top = floats([outer.positive[row, 0], outer.negative[row, 0]])
            for x, node in enumerate(module.nodes):
                if not (node.name and node.kind in ("event", "fdep")):
                    continue
                if mirrors[x] not in inner:
                    inner[mirrors[x]] = _within_module(family, table, x, node, time)
                effect = inner[mirrors[x]]
                slope = effect.birnbaum * outer.birnbaum[row, 0]
                found[node.name] = [
                    effect.probability,
                    effect.given @ top,
                    effect.without @ top,
                    slope,
                ]
                progress("Trying each event", x, len(module.nodes))
            progress("Trying each event", 1, 1)
    columns = floats(list(found.values())).reshape(-1, 4).T[..., None]
    probability, positive, negative, birnbaum = columns
    return list(found), probability, Cofactors(outer.top, positive, negative, birnbaum)


def _within_module(family: Family, table: Array, x: int, node: TreeNode, time: float) -> _Effect:
    """Return how an event bears on its module, from the module's curves with and without it."""
    value = float(table[2 + x])
    if node.kind == "fdep":  # it stands for an event with a fixed probability
        probe, probability, occurs, stays_away = 1.0, value, 1.0, 0.0
    else:
        probe = max(value, _LEAST_PROBE / time) if time else 0.0
        probability, _ = _erlang(node.k, value * time)
        occurs, stays_away = _erlang(node.k, probe * time)
    trials, times = np.repeat(table[:, None], 2, axis=1), floats([[time]])
    trials[2 + x] = 0.0, probe
    failed = family.curves(trials, failed=True)(times)[-1, 0]
    survived, rise = 1 - failed, failed[1] - failed[0]
    if failed.max() > NEARLY_CERTAIN:  # 1 − (almost 1) has lost its digits
        survived = family.curves(trials, failed=False, keep_digits=True)(times)[0, 0]
        if failed.min() > NEARLY_CERTAIN:
            failed, rise = 1 - survived, survived[0] - survived[1]
    without, with_probe = np.transpose([failed, survived])
    if not occurs:
        return _Effect(probability, np.full(2, np.nan), without, np.nan)
    given = np.clip((with_probe - stays_away * without) / occurs, 0, 1)
    return _Effect(probability, given, without, rise / occurs)


def _erlang(phases: int, hazard: float) -> tuple[float, float]:
    """Return the probabilities of having passed so many phases and of not having done so.

    Each phase has this cumulative hazard.
    """
    if phases == 1:
        return float(-np.expm1(-hazard)), float(np.exp(-hazard))
    from scipy.special import gammainc, gammaincc

    return float(gammainc(phases, hazard)), float(gammaincc(phases, hazard))
