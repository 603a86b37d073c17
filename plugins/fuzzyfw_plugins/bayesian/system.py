"""The system of a Bayesian network: its posteriors, their cuts, the causes and a drawing."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Domain,
    Drawing,
    Extremes,
    FuzzyParameter,
    InputError,
    Link,
    Meaning,
    Output,
    Point,
    Ranking,
    System,
    floats,
    inside,
    listing,
)
from fuzzyfw.reliability import Events, Probabilities
from fuzzyfw_plugins.bayesian.inference import Inference
from fuzzyfw_plugins.bayesian.network import Network, meaning_of_state, state_for_truth
from fuzzyfw_plugins.bayesian.posteriors import Posteriors
from fuzzyfw_plugins.bayesian.rows import REST, require_sum_of_one

# Where a state's name tells nothing, a record counts what it is written with, since
# `successes` may be the detections of an alarm.
_CELL = Domain("a probability", 0.0, 1.0, meaning="factor")
_WORKS = Domain("a reliability", 0.0, 1.0, "successes")
_MOST_OBSERVATIONS_SIFTED = 30


class NetworkSystem(System):
    """The posterior of each state of the queried nodes, as a function of the inputs."""

    def __init__(
        self,
        network: Network,
        observed: Mapping[str, int],
        query: Sequence[str],
        times: Sequence[float],
        corner_limit: int,
    ) -> None:
        self._network, self._observed, self._query = network, observed, query
        self._corner_limit = corner_limit
        self._events = events = Events(network.sources, true_fails=True)
        domains: dict[str, Domain] = {}
        for event, name, domain, _ in events.uses:
            own = domain if event in network.failures or event in events.components else _CELL
            if event in network.successes:
                own &= _WORKS
            domains[name] = domains.get(name, own) & own
        self.parameters = domains
        self._states = {
            f"{name}={word}": (state, network.nodes[name].states)
            for name in query
            for state, word in enumerate(network.nodes[name].states)
        }
        self._outputs = [*self._states]
        self.timed = set(self._outputs) if events.components and times else ()
        inference = Inference(network, observed, query)
        moments = times if self.timed else [np.inf]
        self._by_time = [Posteriors(inference, events, [*domains], time) for time in moments]
        if not self.timed:
            self._require_steady_states()

    def evaluate(self, values: Point) -> dict[str, Array]:
        shape, (points,) = self._points(values)
        with np.errstate(all="ignore"):
            return self._by_output([x.at(points) for x in self._by_time], shape)

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        shape, (low, high) = self._points(lower, upper)
        self._require_room(lower, upper)
        with np.errstate(all="ignore"):
            ranges = [x.ranges(low, high, shape[-1], self._corner_limit) for x in self._by_time]
        lows, highs, bounds = zip(*ranges, strict=True)
        least, most = self._by_output(lows, shape), self._by_output(highs, shape)
        return {name: Extremes(least[name], most[name], bounds[0]) for name in least}

    def explain(self, values: Point) -> None:
        """Refuse what is wrong at the best estimates."""
        points = self._points(values)[1][0]
        for posteriors in self._by_time:
            events = posteriors.probabilities(points)
            for table in self._network.tables.values():
                for row in (row for row in table.fuzzy if not row.has_rest):
                    total = events.true[row.events].sum() + row.numbers.sum()
                    with inside("model", "nodes", table.node):
                        require_sum_of_one(total, len(row.numbers), table.node, row.given)
        # At time 0 nothing has failed yet, which leaves only that time without an answer.
        self._require_possible(events)

    def check(self) -> None:
        self._require_possible(self._any_point())

    def meaning_of(self, output: str) -> Meaning:
        return meaning_of_state(*self._states[output])

    def ranking(
        self, outputs: Mapping[str, Output], parameters: Mapping[str, FuzzyParameter]
    ) -> Ranking | None:
        """Return the causes of what was observed, the most probable first, or None.

        Each cause is a node's yes or, if it has none, the state whose probability rises most.
        """
        nodes = self._network.nodes
        causes = [name for name in self._query if name not in self._observed]
        if not self._observed or not causes:
            return None
        before = replace(self._by_time[-1], inference=Inference(self._network, {}, causes))
        best = floats([parameters[name].best for name in self.parameters]).reshape(-1, 1)
        priors = before.at(best)[:, 0]
        rows: list[tuple[str, float, float, float]] = []
        for node, own in zip(causes, before.inference.rows, strict=True):
            names = [f"{node}={state}" for state in nodes[node].states]
            posteriors = floats([outputs[name].crisp for name in names])
            with np.errstate(all="ignore"):
                ratios = posteriors / priors[own]
            state = state_for_truth(True, nodes[node].states)
            i = int(np.nan_to_num(ratios).argmax()) if state is None else state
            rows.append((names[i], float(priors[own][i]), float(posteriors[i]), float(ratios[i])))
        order, *cells = zip(*sorted(rows, key=lambda row: -outputs[row[0]].value), strict=True)
        columns = dict(zip(("prior", "posterior", "ratio"), cells, strict=True))
        return Ranking(
            f"Causes, given {self._listed_observations(self._observed)}", "cause", order, columns
        )

    def drawing(self) -> Drawing:
        nodes = self._network.nodes
        details = {name: node.kind for name, node in nodes.items()}
        details |= {name: f"= {nodes[name].states[x]}" for name, x in self._observed.items()}
        captions = {name: f"{name}\n{detail}".strip() for name, detail in details.items()}
        links = [Link(parent, name) for name, node in nodes.items() for parent in node.parents]
        return Drawing(captions, links, "causal", tuple(self._observed))

    def _points(self, *ends: Point) -> tuple[tuple[int, ...], list[Array]]:
        """Return the shape (cases, 1, points), and each end as [parameter, point]."""
        shapes = {np.shape(end[name]) for end in ends for name in self.parameters}
        shape = np.broadcast_shapes((1, 1, 1), *shapes)
        points = np.empty((len(ends), len(self.parameters), *shape))
        for end, rows in zip(ends, points, strict=True):
            for name, row in zip(self.parameters, rows, strict=True):
                row[...] = end[name]
        return shape, list(points.reshape(*points.shape[:2], int(np.prod(shape))))

    def _by_output(self, by_time: Sequence[Array], shape: tuple[int, ...]) -> dict[str, Array]:
        """Return the outputs by name, from the array [state, point] of each time."""
        found = np.concatenate([x.reshape(-1, *shape) for x in by_time], axis=2)
        return dict(zip(self._outputs, found, strict=True))

    def _listed_observations(self, observed: Mapping[str, int]) -> str:
        """Return the observations as text for a message."""
        nodes = self._network.nodes
        return listing(f"{name}={nodes[name].states[state]}" for name, state in observed.items())

    def _any_point(self) -> Probabilities:
        """Return probabilities strictly between 0 and 1 that fit in every row."""
        rows = [row for table in self._network.tables.values() for row in table.fuzzy]
        rooms = ((1 - row.has_rest * row.numbers.sum()) / len(row.events) for row in rows)
        some = np.full((len(self._network.sources), 1), max(0.0, min(rooms, default=1.0)) / 2)
        return Probabilities(some, 1 - some)

    def _require_steady_states(self) -> None:
        """Raise InputError for a lifetime that cannot be read without times."""
        for table in self._network.tables.values():
            events = (event for row in table.fuzzy for event in row.events)
            components = filter(None, map(self._events.components.get, events))
            if not all(component.distribution.has_steady_state for component in components):
                cause = f"'{table.node}' has a lifetime, but the study has no times to read it at"
                raise InputError(cause, "Add `times`, such as `times: [1000]`.")

    def _require_possible(self, events: Probabilities) -> None:
        """Raise InputError, naming as few as conflict, if the observations cannot happen."""
        inference = self._by_time[0].inference
        if inference.possible(events):
            return
        where = " at the inputs' best estimates" if inference.possible(self._any_point()) else ""
        conflict = dict(self._observed)
        for name in self._observed if len(conflict) <= _MOST_OBSERVATIONS_SIFTED else ():
            others = {other: state for other, state in conflict.items() if other != name}
            if others and not Inference(self._network, others, []).possible(events):
                conflict = others
        together = " together" if len(conflict) > 1 else ""
        cause = f"{self._listed_observations(conflict)} cannot happen{together}{where}"
        hint = "Check the observations, and the gates and the zeros in the tables above them."
        raise InputError(cause, hint, at=("model", "observed"))

    def _require_room(self, lower: Point, upper: Point) -> None:
        """Raise InputError if the highest values of a row's inputs sum to more than it can hold."""
        rows = [
            (table.node, row)
            for table in self._network.tables.values()
            for row in table.fuzzy
            if row.shares is not None and (len(row.events) > 1 or row.numbers.any())
        ]
        times = floats([[posteriors.time] for posteriors in self._by_time])
        highest = self._events.ranges(lower, upper, times)[1].true if rows else np.zeros(0)
        for node, row in rows:
            total = highest[row.events].sum(axis=0).max() + row.has_rest * row.numbers.sum()
            if total > 1 + 1e-12:
                cause = f"the cells of '{node}'{row.given} can sum to {total:.6g}, which passes 1"
                hint = f"Narrow them, or use an input in every cell and no `{REST}`."
                raise InputError(cause, hint, at=("model", "nodes", node))
