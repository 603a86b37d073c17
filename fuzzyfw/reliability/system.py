"""The system behind block diagrams, networks and fault trees."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from typing import Any, TypeVar

import numpy as np

from fuzzyfw.core.arrays import Array, Point, as_point, floats
from fuzzyfw.core.domains import Meaning
from fuzzyfw.core.drawing import Drawing, Illustration
from fuzzyfw.core.errors import InputError, NotApplicable
from fuzzyfw.core.extremes import Bounds, Extremes, loosest
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.extension import extend
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.notes import warn
from fuzzyfw.core.parameters import FuzzyParameter
from fuzzyfw.core.results import CutSetSummary, Importance
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.core.system import System
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.reliability.average import time_average
from fuzzyfw.reliability.average_importance import cut_sets_of_average, importance_of_average
from fuzzyfw.reliability.b_lives import b_life_name, require_b_lives, time_to_reach
from fuzzyfw.reliability.common_cause import changes_in_time
from fuzzyfw.reliability.constant_rates import MOST_COMPONENTS, WorkingStates, constant_rates
from fuzzyfw.reliability.drawings import TreeDrawing
from fuzzyfw.reliability.evaluation import top_probabilities, top_ranges
from fuzzyfw.reliability.events import Events
from fuzzyfw.reliability.importance import (
    cut_sets_at_last_time,
    cut_sets_by_order,
    importance_at_last_time,
)
from fuzzyfw.reliability.mttf import mean_time_to_failure
from fuzzyfw.reliability.solver import Solver
from fuzzyfw.reliability.structure import Probabilities, Structure
from fuzzyfw.reliability.uncertainty import NEARLY_CERTAIN, Box

T = TypeVar("T")

_FEW_EVENTS = 100
_SAMPLES = 32
_MOST_PARAMETERS_IN_BATCHES = 100


@dataclass(eq=False)
class BooleanSystem(System):
    """A structure with a source of probability for each event, as a system.

    Its output is `probability` or `reliability`, or else one for each of the structure's `tops`.
    `dataclasses.replace(system, solve=...)` gives the same system under another solver.

    Parameters
    ----------
    structure : Structure
    sources : sequence of str or Component
        For each event, the name of a parameter or a component with a lifetime.
    top_fails : bool
        True in a fault tree, where a true event is a failure. Otherwise a true event works.
    times : sequence of float
        When to read the lifetimes, usually `context.times`.
    solve : callable
        Makes a `Solver` for a structure, as `DiagramSolver` does.
    wants_mttf : bool
        Add the output `mttf` where every event has a lifetime and none is repaired.
    network : Drawing, optional
        A graph to draw in place of the gates.
    wants_average : bool
        Add the output `average`: the mean of the one top from time 0 to each of the `times`.
        It is then the first output, and so the one that results lead with.
    b_lives : sequence of float
        For each share, add an output such as `b10`: the time by which that share has failed.
    """

    structure: Structure
    sources: Sequence[str | Component]
    top_fails: bool
    times: Sequence[float]
    solve: Callable[[Structure], Solver]
    wants_mttf: bool = True
    network: Drawing | None = None
    wants_average: bool = False
    b_lives: Sequence[float] = ()

    def __post_init__(self) -> None:
        """Declare the outputs and the parameters."""
        self.output = "probability" if self.top_fails else "reliability"
        self._outputs = tuple(self.structure.tops or [self.output])
        self._events = Events(self.sources, true_fails=self.top_fails)
        self._components = list(filter(changes_in_time, self._events.components.values()))
        self._is_timed = bool(self._components and self.times)
        self.timed: tuple[str, ...] = self._outputs if self._is_timed else ()
        self.timed += ("average",) * self.wants_average
        self.parameters = self._events.domains()
        self._b_lives = {b_life_name(share): share for share in self.b_lives}
        if self.b_lives:
            require_b_lives(self.structure, self._components)
        self._single: dict[str, BooleanSystem] = {}

    @property
    def cheap_in_batches(self) -> bool:
        """Return whether many cases cost little more than one: in a small, timeless model."""
        return len(self.parameters) <= _MOST_PARAMETERS_IN_BATCHES and not self._components

    @cached_property
    def solver(self) -> Solver:
        """Return the solver of the structure, which is made once."""
        return self.solve(self.structure)

    def probabilities(self, values: Point) -> Probabilities:
        """Return the events' probabilities, of the shape (events, cases, times, points)."""
        return self._events.probabilities(values, self._time_column())

    def probability_ranges(self, lower: Point, upper: Point) -> tuple[Probabilities, Probabilities]:
        """Return each event's lowest and highest probabilities over a box of parameters."""
        return self._events.ranges(lower, upper, self._time_column())

    chances, chance_ranges = probabilities, probability_ranges  # their earlier names

    def evaluate(self, values: Point) -> dict[str, Array]:
        """Return each output at these values of the parameters."""
        tops = self._top_values(
            values
        )  # Only now is it known whether the node limit rules out an MTTF.
        integrals = {name: integral(values) for name, integral in self._integrals.items()}
        return self._average_first(tops | integrals)

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return each output's range over boxes of parameters."""
        found = self._top_extremes(lower, upper)
        for name in self._integrals:
            found |= self._integral_extremes(name, found[self.output].bounds, lower, upper)
        return self._average_first(found)

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return each output's alpha-cuts.

        The integrals get levels of their own. They are costly, and lack the kinks for which a curve
        needs many levels.
        """
        smooth = all(len(signs) == 1 for signs in self._signs.values())
        smooth = smooth or self._is_only_bounded(inputs)
        found = extend(self._top_extremes, inputs, smooth=smooth)
        for name in self._integrals:
            extremes = partial(self._integral_extremes, name, found[self.output].bounds)
            found |= extend(extremes, inputs, smooth=smooth)
        return self._average_first(found)

    def explain(self, values: Point) -> None:
        """Warn of a missing MTTF, of a steady state, and of a reliability with repairs."""
        if self._has_mttf and self.solver.gave_bounds:
            warn(
                "past the node limit there is no MTTF, since the bounds are close at one time only"
            )
        if self._components and not self.times:
            warn(
                "the study has no `times`, so repairable components are taken in their steady state"
            )
        if not self.top_fails and any(
            component.distribution.restored for component in self._components
        ):
            warn(
                "with repairable components, `reliability` is the probability of being up: "
                "an availability"
            )

    def check(self) -> None:
        """Raise an InputError if a lifetime needs `times` and the study has none."""
        self._time_column()

    def drawing(self) -> Drawing | None:
        """Return the graph of a network, or None for a model of gates."""
        return self.network

    def drawings(self) -> Sequence[Illustration]:
        """Return what the report draws: the network, or else the tree of gates."""
        style: Any = "fault tree" if self.top_fails else "blocks"
        return [self.drawing() or TreeDrawing(self.structure, self.sources, style)]

    def meaning_of(self, output: str) -> Meaning:
        """Return whether the output is a time, a probability of failure or a reliability."""
        if output in self._b_lives or (output == "mttf" and output not in self.structure.tops):
            return "time"
        return "probability" if self.top_fails else "reliability"

    def monotonicity(self, output: str) -> dict[str, int]:
        """Return 1 for each parameter that the output rises with, and -1 if it falls."""
        is_life = output in self._b_lives or (output == "mttf" and self._has_mttf)
        flip = -1 if is_life and self.top_fails else 1
        signs = self._system_of_top(output)._signs
        return {name: flip * min(own) for name, own in signs.items() if len(own) == 1}

    def importance_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], result: FuzzyNumber | None
    ) -> Sequence[Importance]:
        """Return the events' importance for a top or its average, the most critical first."""
        if self._is_average_of_curve(output):
            return importance_of_average(self._box(parameters, "average"), result)
        if output in self._b_lives:
            cause = f"there is no importance for '{output}', which is a time"
            raise NotApplicable(cause, f"Ask for that of '{self.output}' at that time.")
        if output == "mttf" and output in self._integrals:
            cause = "there is no importance for 'mttf', which is an integral over all time"
            raise NotApplicable(cause, f"Ask for that of '{self.output}'.")
        return importance_at_last_time(
            self._system_of_top(output)._box(parameters, self.output), result
        )

    def cut_sets_of(
        self, output: str, parameters: Mapping[str, FuzzyParameter], most: int
    ) -> CutSetSummary:
        """Return the number of the output's minimal cut sets, and the `most` probable."""
        top = self._system_of_top(output)
        if not top.parameters.keys() <= parameters.keys():
            return cut_sets_by_order(top.structure, top.solver, most, top_fails=self.top_fails)
        if self._is_average_of_curve(output):
            return cut_sets_of_average(self._box(parameters, "average"), most)
        return cut_sets_at_last_time(top._box(parameters, self.output), most)

    def _average_first(self, outputs: dict[str, T]) -> dict[str, T]:
        """Return the outputs with `average`, if it is wanted, moved to the front."""
        return {"average": outputs["average"]} | outputs if self.wants_average else outputs

    def _is_average_of_curve(self, output: str) -> bool:
        """Return whether the output is the average of a top that changes in time."""
        return output == "average" and self.wants_average and bool(self._components)

    def _system_of_top(self, output: str) -> "BooleanSystem":
        """Return the system of just this top if there are several, and else this system."""
        if output in self.structure.tops and output not in self._single:
            under = self.structure.under(self.structure.tops[output])
            sources = dict(zip(self.structure.events, self.sources, strict=True))
            own = [sources[event] for event in under.events]
            self._single[output] = BooleanSystem(under, own, self.top_fails, self.times, self.solve)
        return self._single.get(output, self)

    def _box(self, parameters: Mapping[str, FuzzyParameter], output: str) -> Box:
        """Return the system at its last time, set up for the importance of this output."""
        last = replace(self, times=self.times[-1:], solve=lambda _: self.solver)
        time = float(self.times[-1]) if self._is_timed else None

        @cache
        def system_with_most_digits() -> BooleanSystem:
            """Return the system at its last time, or its negation if the output is near 1."""
            best = (
                last._average(box.point)
                if output == "average"
                else last._top_values(box.point)[output]
            )
            if best.min() <= NEARLY_CERTAIN:
                return last
            negation = replace(last, structure=self.structure.negated(), solve=self.solve)
            # An approximation from cut sets has one solver, whatever structure it is given.
            return last if negation.solver is self.solver else negation

        def extremes(lower: Point, upper: Point) -> Extremes:
            """Return the range of the output, or of its complement, over boxes of parameters."""
            system = system_with_most_digits()
            if output == "average":
                return system._integral_extremes(output, "exact", lower, upper)[output]
            return system._top_extremes(lower, upper)[output]

        box = Box(self.structure, self.solver, self._events, parameters, time, extremes)
        return box

    def _is_only_bounded(self, inputs: Mapping[str, AlphaCuts]) -> bool:
        """Return whether a large tree has only outer bounds, which need fewer levels."""
        if len(self.structure.events) <= _FEW_EVENTS or len(self._outputs) > 1:
            return False
        supports = {name: cuts.at(np.zeros(1)) for name, cuts in inputs.items()}
        box = (as_point({name: ends[side] for name, ends in supports.items()}) for side in (0, 1))
        return self._top_extremes(*box)[self.output].bounds == "outer"

    def _time_column(self) -> Array:
        """Return the times as a column, or infinity for a study in the steady state."""
        if self._is_timed:
            return floats(self.times)[:, None]
        for row, component in self._events.components.items():
            if not component.distribution.has_steady_state:
                event = self.structure.events[row]
                raise InputError(
                    f"'{event}' has a lifetime, but the study has no times to read it at",
                    "Add `times`, such as `times: [1000]`.",
                    at=("inputs", event),
                )
        return floats([[np.inf]])

    def _top_values(self, values: Point) -> dict[str, Array]:
        """Return the probability of each top, by its output's name."""
        tops = top_probabilities(self.solver, self._events, values, self._time_column())
        return dict(zip(self._outputs, tops, strict=True))

    def _top_extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return the range of each top over boxes of parameters, by its output's name."""
        tops = top_ranges(self.solver, self._events, lower, upper, self._time_column())
        found = dict(zip(self._outputs, tops, strict=True))
        if varying := {x for x in self._shared_nonmonotone if np.any(lower[x] != upper[x])}:
            # Past the node limit, a search would only find the range of the bounds' midpoint.
            for name in (x for x in self._outputs if not self.solver.gave_bounds_for(x)):
                if not varying.isdisjoint((top := self._system_of_top(name))._shared_nonmonotone):
                    found[name] = top._search_top_range(found[name], lower, upper)
        return found

    def _search_top_range(self, outer: Extremes, lower: Point, upper: Point) -> Extremes:
        """Return the top's range with one value for each parameter, found by a search.

        `outer` is the range if each event could take its own value. If the search reaches it, it is
        exact.
        """
        lower, upper = ({name: end[name] for name in self.parameters} for end in (lower, upper))
        signs = self.monotonicity(self.output)
        found = search_extremes(
            self._top_values, lower, upper, monotonicity=signs, samples=_SAMPLES
        )
        least, most, *_ = found[self.output]
        if self.solver.gave_bounds:
            return outer
        if outer.bounds == "exact" and np.allclose([least, most], outer[:2], rtol=1e-12, atol=0):
            return outer
        return Extremes(least, most, loosest(["searched", outer.bounds]))

    @cached_property
    def _signs(self) -> dict[str, set[int]]:
        """Return for each parameter a set with 1 if it may raise a top, and -1 if lower one."""
        events = self.structure.monotonicity()
        signs = defaultdict(set)
        for event, name, _, own in self._events.uses:
            signs[name].update({own * sign for sign in events[event]} if own else {1, -1})
        return signs

    @cached_property
    def _shared_nonmonotone(self) -> list[str]:
        """Return the parameters that events share, and in which a top may not be monotone."""
        uses = Counter(use.parameter for use in self._events.uses)
        return [name for name, count in uses.items() if count > 1 and len(self._signs[name]) > 1]

    @cached_property
    def _has_mttf(self) -> bool:
        """Return whether an MTTF is wanted, and the system's failure is final.

        That needs a coherent system of components that are never restored.
        """
        return (
            self.wants_mttf
            and not self.structure.tops
            and 0 < len(self._components) == len(self.sources)
            and all(component.distribution.has_mttf for component in self._components)
            and self.structure.is_coherent
        )

    @cached_property
    def _survival_solver(self) -> Solver:
        """Return a solver whose top is true while the system works."""
        return self.solve(self.structure.negated()) if self.top_fails else self.solver

    @cached_property
    def _working_states(self) -> WorkingStates | None:
        """Return the states in which the system works, or None if its solver may approximate."""
        from fuzzyfw.reliability.diagram.solver import DiagramSolver

        solver = self._survival_solver
        if type(solver).probability is not DiagramSolver.probability:
            return None
        states = WorkingStates(solver, len(self._components), true_fails=self.top_fails)
        return None if solver.gave_bounds else states

    @property
    def _integrals(self) -> dict[str, Callable[[Point], Array]]:
        """Return the function that computes each output that is an integral over time."""
        average = {"average": self._average} if self.wants_average else {}
        has_mttf = self._has_mttf and not self.solver.gave_bounds
        lives = {name: partial(self._b_life, share) for name, share in self._b_lives.items()}
        return {**average, **({"mttf": self._mttf} if has_mttf else {}), **lives}

    def _b_life(self, share: float, values: Point) -> Array:
        """Return the time by which the system has failed with this probability."""
        curve = partial(self._curve, self.solver, values)
        return time_to_reach(curve if self.top_fails else lambda time: 1 - curve(time), share)

    def _curve(self, solver: Solver, values: Point, time: Array) -> Array:
        """Return the probability of the solver's top at these times."""
        return floats(top_probabilities(solver, self._events, values, time)[0])

    def _mttf(self, values: Point) -> Array:
        """Return the mean time to failure at these values of the parameters."""
        if len(self._components) <= MOST_COMPONENTS:
            rates = constant_rates(self._components, values)
            if rates is not None and self._working_states:
                return self._working_states.mttf(rates)
        survival = partial(self._curve, self._survival_solver, values)
        return mean_time_to_failure(survival, self._components, values)

    def _average(self, values: Point) -> Array:
        """Return the mean of the top from time 0 to each of the study's times."""
        if not self._components:  # nothing changes in time
            return np.repeat(self._top_values(values)[self.output], len(self.times), axis=-2)
        curve = partial(self._curve, self.solver, values)
        return time_average(curve, self.times, self._components, values)

    def _integral_extremes(
        self, name: str, top: Bounds, lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Return the range of `average` or `mttf` over boxes of parameters, under its name.

        `top` is how the top's own range was found. The integral's can promise no more than that.
        """

        def integral(values: Point) -> dict[str, Array]:
            """Return that one output at these values of the parameters."""
            return {name: self._integrals[name](values)}

        signs = self.monotonicity(name)
        found = search_extremes(integral, lower, upper, monotonicity=signs, samples=_SAMPLES)[name]
        top = "approximate" if self.solver.gave_bounds else top  # it integrates their midpoint
        return {name: found._replace(bounds=loosest([found.bounds, top]))}
