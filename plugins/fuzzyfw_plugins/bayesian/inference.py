"""Exact inference at many points at once. A point gives every event a probability."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, chunks
from fuzzyfw.reliability import Probabilities
from fuzzyfw_plugins.bayesian.contraction import Contraction, Sum
from fuzzyfw_plugins.bayesian.network import Network, ProbabilityTable

_CELLS_AT_ONCE = 3_000_000
_FEW_OBSERVATIONS = 4


class Inference:
    """The posteriors of the `query` given the `observed` states, as rows: one for each state.

    Each queried node has a table of weights, all 1. The derivative of P(observations) by a weight
    is P(state, observations), so one pass forward and one back give every posterior.
    """

    def __init__(self, network: Network, observed: Mapping[str, int], query: Sequence[str]):
        nodes = network.nodes
        seen = {nodes[name].variable: state for name, state in observed.items()}
        asked = [nodes[name].variable for name in query]
        self.tables = network.tables_above([*seen, *asked])
        self._slices = [
            tuple(seen.get(x, slice(None)) for x in table.variables) for table in self.tables
        ]
        self._fuzzy = {i: table for i, table in enumerate(self.tables) if table.fuzzy}
        ends = np.cumsum([0, *(network.sizes[x] for x in asked)]).tolist()
        self.rows = [slice(*pair) for pair in pairwise(ends)]
        """Where each queried node's states are."""
        self._weights = dict(
            enumerate(zip(self.rows, map(seen.get, asked), strict=True), len(self.tables))
        )
        scopes = [table.variables for table in self.tables] + [(x,) for x in asked] + [()]
        constants = {
            i: np.asarray(table.cells[self._slices[i]])
            for i, table in enumerate(self.tables)
            if not table.fuzzy
        }
        self._contraction = Contraction(
            [tuple(x for x in scope if x not in seen) for scope in scopes],
            network.sizes,
            constants | {len(scopes) - 1: np.ones(())},  # so that there is always a pair
            rescale=len(seen) > _FEW_OBSERVATIONS,
        )
        self.states, self.cells = ends[-1], self._contraction.cells

    def possible(self, events: Probabilities) -> bool:
        """Return whether the observations can happen at one point."""
        return bool(self._sum(events, np.ones((self.states, 1)), derivatives=False).total[0] > 0)

    def posteriors(self, events: Probabilities) -> Array:
        """Return the posteriors [state, point], with NaN where the observations cannot happen."""
        found = np.zeros((self.states, events.true.shape[1]))
        for some, chunk in self._chunks(events):
            ones = np.broadcast_to(1.0, found[:, some].shape)
            joint = self._sum(chunk, ones, derivatives=True).derivatives
            for table, (rows, state) in self._weights.items():
                found[rows if state is None else rows.start + state, some] = joint[table]
        for rows in self.rows:
            found[rows] /= found[rows].sum(axis=0)
        return found

    def log_odds(self, events: Probabilities, states: NDArray[np.intp]) -> tuple[Array, Array]:
        """Return the log odds of one state at each point, and their derivatives [event, point]."""
        node = np.repeat(range(len(self.rows)), [x.stop - x.start for x in self.rows])
        values, slopes = np.zeros(states.size), np.zeros(events.true.shape)
        for some, chunk in self._chunks(events):
            own = np.arange(self.states)[:, None] == states[some]
            elsewhere = node[:, None] != node[states[some]]
            weights = np.hstack([own | elsewhere, ~own]).astype(float)
            twice = Probabilities(*(np.hstack([x, x]) for x in chunk))
            total, exponent, by_table = self._sum(twice, weights, derivatives=True)
            logs = np.log(total) + np.log(2) * exponent
            ratios = self._derivatives_by_event(by_table, twice.true) / total
            ratios[np.isnan(ratios)] = 0.0
            values[some] = np.subtract(*np.split(logs, 2))
            slopes[:, some] = np.subtract(*np.split(ratios, 2, axis=1))
        return values, slopes

    def _chunks(self, events: Probabilities) -> Iterator[tuple[slice, Probabilities]]:
        """Yield slices of the points that fit in memory, each with its events' probabilities."""
        size = max(1, _CELLS_AT_ONCE // self.cells)
        for some in chunks(events.true.shape[1], size):
            yield some, Probabilities(events.true[:, some], events.false[:, some])

    def _sum(self, events: Probabilities, weights: Array, *, derivatives: bool) -> Sum:
        """Return the probability of the observations, with these weights on the queried states."""
        varying = {
            i: _cells_at_points(table, events)[self._slices[i]] for i, table in self._fuzzy.items()
        }
        for table, (rows, state) in self._weights.items():
            varying[table] = weights[rows if state is None else rows.start + state]
        return self._contraction.sum(varying, weights.shape[1], derivatives=derivatives)

    def _derivatives_by_event(self, by_table: Mapping[int, Array], true: Array) -> Array:
        """Return the derivatives by each event, from those by the cells of each table."""
        found = np.zeros(true.shape)
        for i, table in self._fuzzy.items():
            by_cell = np.zeros((*table.cells.shape, true.shape[1]))
            by_cell[self._slices[i]] = by_table[i]
            by_row = by_cell.reshape(-1, *by_cell.shape[-2:])
            for row in table.fuzzy:
                derivatives = row.derivatives(by_row[row.position], true)
                for event, derivative in zip(row.events, derivatives, strict=True):
                    found[event] += derivative
        return found


def _cells_at_points(table: ProbabilityTable, events: Probabilities) -> Array:
    """Return the table's cells at each point, with its fuzzy rows filled in."""
    cells = np.repeat(table.cells[..., None], events.true.shape[1], axis=-1)
    by_row = cells.reshape(-1, *cells.shape[-2:])
    for row in table.fuzzy:
        by_row[row.position] = row.cells(*events)
    return cells
