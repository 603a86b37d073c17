"""The minimal cut sets in which one more failure of each record would do the most harm."""

from collections.abc import Mapping, Sequence

import numpy as np

from fuzzyfw.plugin import Array, Component, NotApplicable, Point, System, floats
from fuzzyfw.reliability import BooleanSystem, Probabilities
from fuzzyfw_plugins.sampling.simulation import Simulation

_LISTED = 128
_TRIED = 3


class WorstCutSets:
    """Finds those cut sets, each as a mask over `records`, the parameters that have a record.

    `adverse` is 1 for each that harms the system by rising, and -1 for the others.
    """

    def __init__(self, system: System, records: Sequence[str]) -> None:
        if not isinstance(system, BooleanSystem) or system.structure.tops:
            raise NotApplicable("this model is not one fault tree, block diagram or network")
        if not system.structure.is_coherent:
            raise NotApplicable("this system is not coherent")
        signs = system.monotonicity(system.output)
        if not signs.keys() >= set(records):
            raise NotApplicable("a record may move this system either way")
        self._system, self._records = system, records
        self._harm = 1 if system.top_fails else -1
        self.adverse = floats([self._harm * signs[name] for name in records])
        column = {name: index for index, name in enumerate(records)}
        self._columns = [
            [column[name] for name in _parameters_of(source) if name in column]
            for source in system.sources
        ]
        self._all: Array | None = None

    def find(
        self, simulation: Simulation, means: Array, raised: Array, others: Mapping[str, float]
    ) -> Array:
        """Return the few cut sets that harm most when `raised` replaces their records' `means`."""

        def point(masks: Array) -> Point:
            values = np.where(masks, raised, means).T[:, None, None]
            fixed = {name: np.full(values.shape[1:], x) for name, x in others.items()}
            return fixed | dict(zip(self._records, values, strict=True))

        masks = self._all
        if masks is None:
            masks = self._candidates(point(np.tile([[False], [True]], len(means))))
        found = simulation.evaluate(point(masks))[0]
        ways = [self._system.monotonicity(output) for output in simulation.times]
        harms = dict(
            zip(
                simulation.times, (x[self._records[0]] * self.adverse[0] for x in ways), strict=True
            )
        )
        found *= floats([harms[output] for output, _ in simulation.rows])[:, None]
        order = np.argsort(-found, axis=1, kind="stable")
        last_time = next(iter(simulation.times.values())) - 1
        return floats(masks[np.unique([*order[:, 0], *order[last_time, :_TRIED]])])

    def _candidates(self, both: Point) -> Array:
        """Return all cut sets, or for a large tree the most probable under three weightings."""
        system = self._system
        events = system.probabilities(both)
        usual, raised = (events.true if system.top_fails else events.false)[:, 0, -1].T
        total, listed = self._most_probable(raised.clip(1e-30))
        if total <= _LISTED:
            self._all = self._masks(listed)
            return self._all
        # The rise alone favours small records, and certain failure favours important ones.
        rise = raised - usual
        listed += self._most_probable(np.where(rise > 0, rise, raised))[1]
        given = system.solver.cofactors(self._events(raised), top_fails=system.top_fails)
        important = np.argsort(-given.birnbaum[:, 0] * rise, kind="stable")[:_TRIED]
        failed = np.where(np.isin(np.arange(rise.size), important), 1.0, raised)
        return self._masks(listed + self._most_probable(failed)[1])

    def _most_probable(self, failures: Array) -> tuple[int, list[tuple[int, ...]]]:
        system = self._system
        found = system.solver.cut_sets(self._events(failures), _LISTED, top_fails=system.top_fails)
        return found.total, [events for events, _ in found.top]

    def _events(self, failures: Array) -> Probabilities:
        pair = failures[:, None], 1 - failures[:, None]
        return Probabilities(*pair[:: self._harm])

    def _masks(self, cut_sets: Sequence[tuple[int, ...]]) -> Array:
        distinct = sorted(
            {tuple(sorted({i for e in x for i in self._columns[e]})) for x in cut_sets}
        )
        masks = np.zeros((max(len(distinct), 1), len(self._records)))
        for mask, columns in zip(masks, distinct, strict=False):
            mask[list(columns)] = 1
        return masks


def _parameters_of(source: str | Component) -> list[str]:
    return [source] if isinstance(source, str) else list(source.parameters.values())
