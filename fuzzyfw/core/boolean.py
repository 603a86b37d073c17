"""The system behind block diagrams, networks and fault trees."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.extremes import Extremes, loosest
from fuzzyfw.core.laws import Condition, Part
from fuzzyfw.core.mttf import mean_time_to_failure
from fuzzyfw.core.notes import warn
from fuzzyfw.core.structure import Chances, Solver, Structure
from fuzzyfw.core.system import Drawing, Point, System


@dataclass(eq=False)
class BooleanSystem(System):
    """A structure, with a source for each event: a parameter's name, or a part with a lifetime.

    In a fault tree (`top_fails`) a true event is a failure; otherwise it is a part that works.
    `dataclasses.replace(system, solve=...)` gives the same system under another solver.
    """

    structure: Structure
    sources: Sequence[str | Part]
    top_fails: bool
    times: Sequence[float]
    solve: Callable[[Structure], Solver]
    wants_mttf: bool = True
    network: Drawing | None = None

    def __post_init__(self) -> None:
        self.output = "probability" if self.top_fails else "reliability"
        self._parts = [source for source in self.sources if isinstance(source, Part)]
        self.timed = (self.output,) if self._parts and self.times else ()
        chance = (
            Domain("a probability", 0.0, 1.0, "failures")
            if self.top_fails
            else Domain("a reliability", 0.0, 1.0, "successes")
        )
        parameters: dict[str, Domain] = {}
        for source in self.sources:
            for name, domain, _ in self._roles(source, chance):
                parameters[name] = parameters[name] & domain if name in parameters else domain
        self.parameters = parameters

    @cached_property
    def solver(self) -> Solver:
        return self.solve(self.structure)

    def chances(self, values: Point, time: Array | None = None) -> Chances:
        """The events' chances, of shape (events, cases, times, points)."""
        time = self._time() if time is None else time
        return _stacked(
            [
                self._oriented(source.condition(values, time))
                if isinstance(source, Part)
                else (values[source], 1 - values[source])
                for source in self.sources
            ]
        )

    def evaluate(self, values: Point) -> dict[str, Array]:
        outputs = {self.output: _probability(self.solver, self.chances(values))}
        if self._has_mttf:
            outputs["mttf"] = self._mttf(values)
        return outputs

    def chance_ranges(self, lower: Point, upper: Point) -> tuple[Chances, Chances]:
        """The events' chances where each is least likely to be true, and most likely."""
        time = self._time()
        ranges = [self._range(source, lower, upper, time) for source in self.sources]
        return _stacked([ends[0] for ends in ranges]), _stacked([ends[1] for ends in ranges])

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        lowest, highest = self.chance_ranges(lower, upper)
        found = self.solver.extremes(_columns(lowest), _columns(highest))
        shape = lowest.true.shape[1:]
        reached = found.reached and (
            found.reached[0].reshape(shape),
            found.reached[1].reshape(shape),
        )
        found = Extremes(
            found.lower.reshape(shape), found.upper.reshape(shape), found.bounds, reached
        )
        outputs = {self.output: found}
        if any(np.any(lower[name] != upper[name]) for name in self._torn_parameters):
            outputs[self.output] = self._within(found, lower, upper)
        if self._has_mttf:
            mttf = self._mttf_extremes(lower, upper)
            outputs["mttf"] = mttf._replace(bounds=loosest([mttf.bounds, found.bounds]))
        return outputs

    def explain(self, values: Point) -> None:
        if self._parts and not self.times:
            warn("the study has no `times`, so repairable parts are taken in their steady state")
        if not self.top_fails and any(part.law.as_weibull is None for part in self._parts):
            warn("with repairable parts, `reliability` is the chance of being up: an availability")

    def check(self) -> None:
        self._time()

    def drawing(self) -> Drawing | None:
        return self.network

    def _time(self) -> Array:
        if self.times:
            return floats(self.times)[:, None]
        for event, source in zip(self.structure.events, self.sources, strict=True):
            if isinstance(source, Part) and not source.law.has_steady_state:
                raise InputError(
                    f"'{event}' has a lifetime, but the study has no times to read it at",
                    "Add `times`, such as `times: [1000]`.",
                    at=("inputs", event),
                )
        return floats([[np.inf]])

    def _oriented(self, condition: Condition) -> tuple[Array, Array]:
        return condition if self.top_fails else (condition.working, condition.failed)

    def _range(
        self, source: str | Part, lower: Point, upper: Point, time: Array
    ) -> Sequence[tuple[Array, Array]]:
        if not isinstance(source, Part):
            return (lower[source], 1 - lower[source]), (upper[source], 1 - upper[source])
        ends = [self._oriented(end) for end in source.best_and_worst(lower, upper, time)]
        return ends if self.top_fails else ends[::-1]

    def _roles(self, source: str | Part, chance: Domain) -> list[tuple[str, Domain, int]]:
        """Each parameter of a source, its domain, and how it moves the event's chance."""
        if not isinstance(source, Part):
            return [(source, chance, 1)]
        sign = 1 if self.top_fails else -1
        roles = ((name, source.law.roles[role]) for role, name in source.parameters.items())
        return [(name, role.domain, sign * role.trend) for name, role in roles]

    @cached_property
    def _effects(self) -> Mapping[str, list[set[int]]]:
        """For each use of each parameter, the ways in which it may move the top."""
        effects = defaultdict(list)
        for source, trends in zip(self.sources, self.structure.trends(), strict=True):
            for name, _, trend in self._roles(source, Domain()):
                effects[name].append({trend * way for way in trends} if trend else {1, -1})
        return effects

    @cached_property
    def _torn_parameters(self) -> list[str]:
        """Those that several events share and that may pull them opposite ways."""
        effects = self._effects.items()
        return [name for name, uses in effects if len(uses) > 1 and len(set().union(*uses)) > 1]

    def _within(self, outer: Extremes, lower: Point, upper: Point) -> Extremes:
        """Letting each event take its own value of a shared parameter was too generous."""
        from fuzzyfw.core.search import search_extremes

        def probability(values: Point) -> dict[str, Array]:
            return {"": _probability(self.solver, self.chances(values))}

        start, end = self._corners(lower, upper)
        # Parameters that act one way are pinned at the end that favours the extreme sought.
        least = search_extremes(probability, *self._free(start, lower, upper))[""].lower
        most = search_extremes(probability, *self._free(end, lower, upper))[""].upper
        if outer.bounds == "approximate":
            return Extremes(least, most, "approximate")
        tight = np.allclose([least, most], outer[:2], rtol=1e-12, atol=0)
        return outer if tight and outer.bounds == "exact" else Extremes(least, most, "searched")

    def _corners(self, lower: Point, upper: Point) -> tuple[Point, Point]:
        """Where the parameters that act one way put the top lowest, and highest."""
        ways = {name: set().union(*uses) for name, uses in self._effects.items()}
        least, most = (
            {
                name: (lower if way == {sign} else upper)[name]
                for name, way in ways.items()
                if len(way) == 1
            }
            for sign in (1, -1)
        )
        return least, most

    @staticmethod
    def _free(pinned: Point, lower: Point, upper: Point) -> tuple[Point, Point]:
        return {**lower, **pinned}, {**upper, **pinned}

    @cached_property
    def _has_mttf(self) -> bool:
        return (
            self.wants_mttf
            and 0 < len(self._parts) == len(self.sources)
            and all(part.law.as_weibull for part in self._parts)
            and all(trends == {1} for trends in self.structure.trends())
        )

    @cached_property
    def _survival_solver(self) -> Solver:
        return self.solve(self.structure.negated()) if self.top_fails else self.solver

    def _mttf(self, values: Point) -> Array:
        with np.errstate(divide="ignore"):
            lifetimes = [
                part.law.as_weibull(**part.arguments(values))
                for part in self._parts
                if part.law.as_weibull
            ]
        return mean_time_to_failure(
            lambda time: _probability(self._survival_solver, self.chances(values, time)), lifetimes
        )

    def _mttf_extremes(self, lower: Point, upper: Point) -> Extremes:
        from fuzzyfw.core.search import search_extremes

        def search(pinned: Point) -> Extremes:
            box = self._free(pinned, lower, upper)
            return search_extremes(lambda values: {"": self._mttf(values)}, *box)[""]

        shortest, longest = map(search, self._corners(lower, upper)[:: -1 if self.top_fails else 1])
        return Extremes(shortest.lower, longest.upper, loosest([shortest.bounds, longest.bounds]))


def _stacked(pairs: Sequence[tuple[Array, Array]]) -> Chances:
    shapes = {true.shape for true, _ in pairs}
    stack = np.empty((2, len(pairs), *np.broadcast_shapes((1, 1, 1), *shapes)))
    for row, (true, false) in enumerate(pairs):
        stack[0, row], stack[1, row] = true, false
    return Chances(stack[0], stack[1])


def _columns(chances: Chances) -> Chances:
    shape = (len(chances.true), int(np.prod(chances.true.shape[1:])))
    return Chances(chances.true.reshape(shape), chances.false.reshape(shape))


def _probability(solver: Solver, chances: Chances) -> Array:
    return solver.probability(_columns(chances)).reshape(chances.true.shape[1:])
