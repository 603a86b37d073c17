"""Cofactors: the top's probability with each event true and false, from two passes."""

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array
from fuzzyfw.reliability.diagram.layers import Diagram, Rows, take_rows
from fuzzyfw.reliability.diagram.plan import EvaluationPlan, ModuleStep
from fuzzyfw.reliability.solver import Cofactors


def compute_cofactors(plan: EvaluationPlan, table: Array, *, top_fails: bool) -> Cofactors:
    """Return the probability of failure, and the same with each event failed and working."""
    top = plan.top ^ (not top_fails)
    plan.fill(table)
    given = np.tile(table[top], (plan.literals, 1))  # the top's probability if a literal is true
    gain = np.zeros_like(given)  # and that, less its probability if the literal is false
    if top >> 1:
        given[top], given[top ^ 1] = 1, 0
        gain[top], gain[top ^ 1] = 1, -1
    for step in reversed(plan.steps):
        own, literals = step.literal, _literals(step)
        high, low, slopes = cofactors_by_layer(step, table)
        outcomes = given[[own ^ 1, own]]
        given[literals] = (high * outcomes).sum(axis=1)
        given[literals ^ 1] = (low * outcomes).sum(axis=1)
        gain[literals] = slopes * gain[own]
        gain[literals ^ 1] = -gain[literals]
    failed, working = np.arange(2, 2 * plan.events + 2).reshape(-1, 2).T[:: 1 if top_fails else -1]
    return Cofactors(table[top], given[failed], given[working], gain[failed] + 0.0)


def cofactors_by_layer(step: ModuleStep, table: Array) -> tuple[Array, Array, Array]:
    """Return the cofactors of one module's root for the literal of each layer.

    The first two arrays are the root's probabilities, as `[layer, false or true, column]`, if the
    literal is true and if it is false. The third is how much likelier a true literal makes the
    root.
    """
    if step.vote == "and":
        return _cofactors_of_and(table[_literals(step)], table[_literals(step) ^ 1])
    if step.vote == "or":
        low, high, slopes = _cofactors_of_and(table[_literals(step) ^ 1], table[_literals(step)])
        return high[:, ::-1], low[:, ::-1], slopes
    return _cofactors_by_paths(step.diagram, table)


def _literals(step: ModuleStep) -> NDArray[np.intp]:
    """Return the literal that each layer of the step's diagram tests."""
    return np.array([layer.literal for layer in step.diagram.layers], dtype=np.intp)


def _cofactors_of_and(true: Array, false: Array) -> tuple[Array, Array, Array]:
    """Return an AND gate's probabilities given each input true and false, and their slopes.

    It needs no walk of the diagram, since each cofactor is the product of the other inputs.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.where(true > 0.5, np.log1p(-false), np.log(true))
    others = np.zeros_like(logs)
    others[1:] += logs[:-1].cumsum(axis=0)
    others[:-1] += logs[:0:-1].cumsum(axis=0)[::-1]
    high, low = np.zeros((2, len(logs), 2, logs.shape[1]))
    high[:, 0], high[:, 1], low[:, 0] = 0 - np.expm1(others), np.exp(others), 1
    return high, low, high[:, 1]


def _cofactors_by_paths(diagram: Diagram, table: Array) -> tuple[Array, Array, Array]:
    """Return the root's probabilities given each layer's literal true and false, and slopes.

    It sums over the paths through each layer and past it, so small values keep their digits.
    """
    layers, columns = diagram.layers, table.shape[1]
    values = diagram.sweep(table, np.eye(2)[:, :, None])
    floors = np.repeat(np.arange(len(layers) + 1), np.diff([0, 2, *(x.nodes.stop for x in layers)]))
    reach = np.zeros((diagram.size, columns))
    reach[diagram.root] = 1
    arriving = np.zeros((len(layers) + 1, 2, columns))  # at the ends, then at each layer
    branches = np.empty((2, len(layers), 2, columns))
    slopes = np.empty((len(layers), columns))
    lowest = len(layers)
    for index, (literal, nodes, high, low) in reversed(list(enumerate(layers))):
        here, passing = reach[nodes], arriving[0] + arriving[lowest : index + 1].sum(axis=0)
        above, below = take_rows(values, high), take_rows(values, low)
        rise = above - below
        rise = np.where(below[:, 1] < 0.5, rise[:, 1], -rise[:, 0])  # whichever has more digits
        slopes[index] = np.einsum("nc,nc->c", here, rise)
        for side, (targets, onward) in enumerate([(high, above), (low, below)]):
            paths, weight = onward * here[:, None], table[literal ^ side]
            branches[side, index] = paths.sum(axis=0) + passing
            add_to_rows(reach, targets, here * weight)
            landings = floors[targets]
            add_to_rows(arriving, landings, paths * weight)
            lowest = landings.min(initial=lowest, where=landings > 0)
    return branches[0], branches[1], slopes


def add_to_rows(totals: Array, rows: Rows, amounts: Array) -> None:
    """Add the amounts to these rows of `totals`, in place. A row may be named several times."""
    if isinstance(rows, slice) or len(rows) == 1:
        totals[rows] += amounts
    else:  # add.at is quick only in one dimension
        width = totals[0].size
        cells = rows[:, None] * width + np.arange(width)
        np.add.at(totals.reshape(-1), cells.reshape(-1), amounts.reshape(-1))
