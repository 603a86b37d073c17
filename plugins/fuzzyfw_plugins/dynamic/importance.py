"""The importance of each event, at the best estimates and the last time.

An event counts as failed if its own life, spent in full service, would have ended by then. That is
independent of all else, so the classical measures apply, and in a static tree they are unchanged.
"""

import numpy as np

from fuzzyfw.plugin import Array, Point, floats, progress
from fuzzyfw.reliability import Cofactors, Probabilities
from fuzzyfw_plugins.dynamic.families import Family
from fuzzyfw_plugins.dynamic.solver import TreeSolver, require_exact
from fuzzyfw_plugins.dynamic.tree import TreeNode

_LEAST_PROBE = 1e-7  # a smaller hazard would change the module's probability by mere round-off


def cofactors_of(
    solver: TreeSolver, values: Point, time: float
) -> tuple[list[str], Array, Cofactors]:
    """Return the events' names, their probabilities, and the top's with and without each."""
    times, tables = floats([[time]]), solver.tables(values)
    curves = [family.curves(table, failed=True) for family, table in tables.items()]
    worst = Probabilities(
        *(x[-1, :, 0] for x in solver.probabilities(values, times, curves, failed=True))
    )
    outer = solver.diagram.cofactors(worst, top_fails=True)
    require_exact(solver.diagram)
    found = {
        node.name: (worst.true[row, 0], outer.negative[row, 0], outer.birnbaum[row, 0])
        for row, node in enumerate(solver.static)
        if node.name
    }
    for family, rows in solver.families.items():
        for module, table, row in zip(family.modules, tables[family].T, rows, strict=True):
            mirrors = family.space(table[:, None]).symmetries.orbits()
            inner: dict[int, tuple[float, float, float]] = {}
            for x, node in enumerate(module.nodes):
                if not (node.name and node.kind in ("event", "fdep")):
                    continue
                if mirrors[x] not in inner:
                    inner[mirrors[x]] = _within_module(family, table, x, node, time)
                probability, without, birnbaum = inner[mirrors[x]]
                negative = without * outer.positive[row, 0] + (1 - without) * outer.negative[row, 0]
                found[node.name] = probability, negative, birnbaum * outer.birnbaum[row, 0]
                progress("Trying each event", x, len(module.nodes))
            progress("Trying each event", 1, 1)
    probability, negative, birnbaum = floats(list(found.values())).reshape(-1, 3).T[..., None]
    positive = np.clip(negative + birnbaum, 0, 1)
    return list(found), probability, Cofactors(outer.top, positive, negative, birnbaum)


def _within_module(
    family: Family, table: Array, x: int, node: TreeNode, time: float
) -> tuple[float, float, float]:
    """Return an event's probability, its module's without it, and its Birnbaum importance."""
    value = float(table[2 + x])
    if node.kind == "fdep":  # it stands for an event with a fixed probability
        probe, probability, probed = 1.0, value, 1.0
    else:
        probe = max(value, _LEAST_PROBE / time) if time else 0.0
        probability, probed = (_erlang(node.k, rate * time) for rate in (value, probe))
    trials = np.repeat(table[:, None], 2, axis=1)
    trials[2 + x] = 0.0, probe
    without, with_probe = family.curves(trials, failed=True)(floats([[time]]))[-1, 0]
    return probability, without, (with_probe - without) / probed if probed else np.nan


def _erlang(phases: int, hazard: float) -> float:
    """Return the probability of having passed so many phases, each with this cumulative hazard."""
    if phases == 1:
        return float(-np.expm1(-hazard))
    from scipy.special import gammainc

    return float(gammainc(phases, hazard))
