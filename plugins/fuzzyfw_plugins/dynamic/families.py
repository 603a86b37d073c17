"""Solving modules. Those of one shape share their state spaces, and are solved in one batch."""

from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import Array, Component, Point, chunks, floats
from fuzzyfw.reliability.markov import transient_reward
from fuzzyfw_plugins.dynamic.backward import Backward, Curve
from fuzzyfw_plugins.dynamic.exploration import explore
from fuzzyfw_plugins.dynamic.modules import Module
from fuzzyfw_plugins.dynamic.races import conflicts
from fuzzyfw_plugins.dynamic.semantics import Indices
from fuzzyfw_plugins.dynamic.state_space import ONE, StateSpace
from fuzzyfw_plugins.dynamic.tree import TreeNode

Curves: TypeAlias = Callable[[Array], Array]
"""From `times[time, point or 1]` to `[side, time, column]`. Where there are races, there
are two sides: the least and the greatest value over all orders."""

_FEW_STATES = 48  # up to here, a dense method is quick however stiff the chain
_MOST_JUMPS = 200
_CELLS_AT_ONCE = 1_000_000


class Family:
    """Modules of one shape. A table has the columns of the first, then of the second, and so on."""

    def __init__(self, modules: Sequence[Module], most_states: int) -> None:
        self.modules, self.most_states = modules, most_states
        self.may_race = bool(conflicts(modules[0].nodes).any())
        self.spaces: list[StateSpace] = []
        self.parameters = [
            [
                None,
                None,
                *map(_parameter, nodes),
                *(x.dormancy if x.standby else None for x in nodes),
            ]
            for nodes, _ in modules
        ]
        """For each module, the parameter in each row of its table."""
        self.formulas = {
            (row, column): node.source
            for column, (nodes, _) in enumerate(modules)
            for row, node in enumerate(nodes, 2)
            if isinstance(node.source, Component) and "rate" not in node.source.parameters
        }
        """The components whose rate is a formula, by their row and their module."""

    def table(self, values: Point, points: int) -> Array:
        """Return the rates, probabilities and dormancies of all modules, as `[row, column]`."""
        nodes = self.modules[0].nodes
        table = np.zeros((2 + 2 * len(nodes), len(self.modules), points))
        table[[ONE, *(row for row, node in enumerate(nodes, 2) if node.kind == "fdep")]] = 1
        for column, names in enumerate(self.parameters):
            for row, name in enumerate(names):
                if name is not None:
                    table[row, column] = values[name]
        for (row, column), component in self.formulas.items():
            table[row, column] = component.resolved(values)["rate"]
        return table.reshape(len(table), -1)

    def space(self, table: Array) -> StateSpace:
        """Return the smallest known state space that suits these numbers, or else a new one."""
        if not (suitable := [space for space in self.spaces if space.suits(table)]):
            suitable = [explore(self.modules[0], table, self.most_states)]
            self.spaces += suitable
        return min(suitable, key=lambda space: space.size)

    def curves(self, table: Array, *, failed: bool, keep_digits: bool = False) -> Curves:
        """Return the probability over time that each module has `failed`, or that it has not.

        With `keep_digits`, a survival that is too small to matter to an MTTF is still resolved.
        """
        space = self.space(table)
        distinct, which = _distinct_columns(table)
        weights = space.weights(distinct)
        fastest = float(np.bincount(space.sources, weights.max(axis=1)[space.rows]).max(initial=0))
        stepped: list[list[Curve]] = []

        def at(times: Array) -> Array:
            back: Indices | slice
            if np.all(times == times[:, :1]):
                times, points, back = times[:, :1], np.arange(distinct.shape[1]), which
            else:
                times, points, back = (
                    np.resize(times.T, (which.size, len(times))).T,
                    which,
                    slice(None),
                )
            last = float(times.max())
            quick = space.size <= _FEW_STATES or fastest * last <= _MOST_JUMPS
            if space.chains and quick and last * max(fastest, 1) < 1e250:
                found = transient_reward(space.chains[failed], weights[:, points], times)
                return floats(found[None, :, back])
            if not stepped:
                stepped.extend(
                    [
                        Curve(space, part, pick, failed=failed, keep_digits=keep_digits)
                        for part in _chunks(space, weights)
                    ]
                    for pick in (np.min, np.max)[: 1 + space.races]
                )
            return floats([_evaluate_curves(side, times, points) for side in stepped])[..., back]

        return at

    def mean_time(self, table: Array) -> Array:
        """Return each module's own MTTF, as `[side, column]`."""
        space = self.space(table)
        distinct, which = _distinct_columns(table)
        parts = list(_chunks(space, space.weights(distinct)))
        picks = (np.min, np.max)[: 1 + space.races]
        sides = [np.hstack([Backward(space, x, pick).mean_time() for x in parts]) for pick in picks]
        return floats(sides)[:, which]

    def time_scales(self, table: Array) -> list[float]:
        """Return a time below and one above every module's mean life, or none with no rate."""
        space = self.space(table)
        rates = space.weights(table)[space.rate_rows()]
        if not (rates := rates[rates > 0]).size:
            return []
        depth = float(space.heights.max())
        return [1 / (rates.max() * depth * len(self.modules)), (1 + depth / 10) / rates.min()]


def _parameter(node: TreeNode) -> str | None:
    source = node.source
    return source.parameters.get("rate") if isinstance(source, Component) else source


def _distinct_columns(table: Array) -> tuple[Array, Indices]:
    """Return the distinct columns, and for each original column its index among them.

    A survey moves one parameter at a time, so most of a module's columns are repeats.
    """
    keys = np.ascontiguousarray(table.T).view(f"V{table.itemsize * len(table)}").ravel()
    _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
    return table[:, firsts], which


def _chunks(space: StateSpace, weights: Array) -> Iterator[Array]:
    at_once = max(1, _CELLS_AT_ONCE // (space.size + space.rows.size))
    return (weights[:, some] for some in chunks(weights.shape[1], at_once))


def _evaluate_curves(curves: Sequence[Curve], times: Array, points: Indices) -> Array:
    """Return `[time, column]` from curves that each cover a run of consecutive points."""
    times = np.broadcast_to(times, (len(times), points.size))
    found, first = np.empty(times.shape), 0
    for curve in curves:
        own = (first <= points) & (points < first + curve.weights.shape[1])
        found[:, own] = curve.at(times[:, own], points[own] - first)
        first += curve.weights.shape[1]
    return found
