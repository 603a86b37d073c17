"""A chain written out state by state."""

from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Context,
    Drawing,
    InputError,
    Link,
    Point,
    chunks,
    listing,
    show,
    unknown,
    warn,
)
from fuzzyfw.reliability.markov import (
    MarkovChain,
    StateElimination,
    transient_effort,
    transient_reward,
)
from fuzzyfw_plugins.markov.birth_death import BirthDeath
from fuzzyfw_plugins.markov.profust import reliability
from fuzzyfw_plugins.markov.quantities import RATE, Quantity
from fuzzyfw_plugins.markov.states import StateSystem

_NUMBERS_AT_ONCE = 3_000_000
_WIDEST_FRONT = 5000
_MOST_ROWS_SHOWN = 200
_COSTLY_SIZE = 100
_MOST_EFFORT = 2e9  # a few seconds
_POINTS_IN_A_RUN = 100
_CORNERS_TRIED = 10


class ChainSystem(StateSystem):
    def __init__(
        self,
        context: Context,
        start: str,
        degrees: Mapping[str, float],
        transitions: Sequence[tuple[str, str, Any]],
        mttf: bool,
    ) -> None:
        _check_states(start, degrees, transitions)
        self.states = list(degrees)
        self.formulas, rows = _read_rates(context, transitions)
        numbers = {state: number for number, state in enumerate(degrees)}
        ends = np.array([(numbers[a], numbers[b]) for a, b, _ in transitions], dtype=np.intp)
        sources, targets = ends.reshape(-1, 2).T
        self.chain = MarkovChain(
            np.array(list(degrees.values())),
            numbers[start],
            sources,
            targets,
            np.array(rows, np.intp),
        )
        self.recovers = bool(np.any(self.chain.rewards[targets] > self.chain.rewards[sources]))
        self.costly = self.chain.size >= _COSTLY_SIZE
        self.birth_death = BirthDeath.of(self.chain) if self.costly else None
        self.elimination = StateElimination(self.chain)
        self.too_wide = mttf and self.elimination.width > _WIDEST_FRONT
        timed = ("reliability", "availability")
        super().__init__(self.formulas, context.times, timed, mttf and not self.too_wide)
        if not self.outputs:
            hint = "Add `times`, such as `times: [1000]`."
            raise InputError("without the MTTF, the chain needs times to be read at", hint)

    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> dict[str, Array]:
        points = max((value.size for value in values.values()), default=1)
        parts = []
        for chunk in chunks(points, _NUMBERS_AT_ONCE // (self.chain.rows.size + self.chain.size)):
            rates = self._rates({name: value[chunk] for name, value in values.items()})
            parts.append(
                self._measure(rates, times[:, chunk] if times.shape[1] > 1 else times, outputs)
            )
        return {name: np.concatenate([part[name] for part in parts], axis=1) for name in outputs}

    def suited_to(self, lower: Point, upper: Point) -> StateSystem:
        if self.birth_death is None or not self.timed:
            return self
        suited = copy(self)
        rates = self._rates(_some_corners(lower, upper))
        suited.inverted = self._is_too_slow(rates, self.times, _POINTS_IN_A_RUN)
        return suited

    def explain(self, values: Point) -> None:
        super().explain(values)
        self.check()
        rates = self._rates({name: value.ravel() for name, value in values.items()})
        if self.too_wide:
            warn(f"the MTTF is left out: it would need over {_WIDEST_FRONT:,} states in one matrix")
        elif "mttf" in self.outputs and np.isinf(self.elimination.mttf(rates)).all():
            warn(f"the MTTF is infinite: {self._why_infinite(rates[:, 0])}")
        if self.chain.rows.size <= _MOST_ROWS_SHOWN:
            pairs = zip(self._links(), rates[self.chain.rows, 0].tolist(), strict=True)
            rows = [(*link, rate) for link, rate in pairs]
            show("Transitions", ["from", "to", "rate", "at the best estimates"], rows)

    def check(self) -> None:
        if (lost := np.flatnonzero(self.chain.distances < 0)).size:
            warn(f"no transitions lead from the start to {listing(self.states[i] for i in lost)}")
        if self.chain.rewards[self.chain.start] == 0:
            warn("the start has degree 0, so the reliability and the MTTF are 0")

    def drawing(self) -> Drawing:
        order = np.lexsort([-self.chain.rewards, np.arange(self.chain.size) != self.chain.start])
        nodes = {self.states[i]: f"{self.states[i]} ({self.chain.rewards[i]:.3g})" for i in order}
        return Drawing(nodes, self._links())

    def _links(self) -> list[Link]:
        chain = self.chain
        return [
            Link(self.states[source], self.states[target], str(self.formulas[row]))
            for source, target, row in zip(chain.sources, chain.targets, chain.rows, strict=True)
        ]

    def _rates(self, values: Point) -> Array:
        points = max((value.size for value in values.values()), default=1)
        rates = np.empty((len(self.formulas), points))
        for row, formula in enumerate(self.formulas):
            rates[row] = formula(values)
        return rates

    def _measure(self, rates: Array, times: Array, outputs: Sequence[str]) -> dict[str, Array]:
        found = {"mttf": self.elimination.mttf(rates)[None]} if "mttf" in outputs else {}
        if set(outputs) == {"mttf"}:
            return found
        if self.birth_death and (self.inverted or self._is_too_slow(rates, times, rates.shape[1])):
            return found | self.birth_death.curves(rates, times)
        if "availability" in outputs or not self.recovers:
            found["reliability"] = found["availability"] = transient_reward(
                self.chain, rates, times
            )
        if "reliability" in outputs and self.recovers:
            found["reliability"] = reliability(self.chain, rates, times)
        return found

    def _is_too_slow(self, rates: Array, times: Array, points: int) -> bool:
        """Return whether the methods that keep every digit would take too long."""
        each = transient_effort(self.chain, rates, times, each_reward=self.recovers)
        return points * each > _MOST_EFFORT

    def _why_infinite(self, rates: Array) -> str:
        chain = self.elimination.chain
        open_ = rates[chain.rows] > 0
        sources, targets = chain.sources[open_], chain.targets[open_]
        reached = replace(chain, sources=sources, targets=targets).distances >= 0
        doomed = (
            replace(chain, start=chain.size - 1, sources=targets, targets=sources).distances >= 0
        )
        if np.any(reached & ~doomed):
            return "the system may stay for ever among states with a degree above 0"
        return "failure is certain, but the mean time is beyond 1e308, the largest number held"


def _some_corners(lower: Point, upper: Point) -> dict[str, Array]:
    """Return the lowest and the highest corner of the box that holds all boxes, and some others."""
    at_top = np.random.default_rng(0).integers(2, size=(len(lower), _CORNERS_TRIED))
    at_top[:, :2] = 0, 1
    return {
        name: np.where(sides, upper[name].max(), lower[name].min())
        for name, sides in zip(lower, at_top, strict=True)
    }


def _check_states(
    start: str, degrees: Mapping[str, float], transitions: Sequence[tuple[str, str, Any]]
) -> None:
    for state, degree in degrees.items():
        if not 0 <= degree <= 1:
            raise InputError(
                f"the degree of success of '{state}' is {degree:g}, outside [0, 1]",
                "Give 1 for full success, 0 for failure, or a share between them.",
                at=("states", state),
            )
    if start not in degrees:
        raise unknown("state", start, degrees, at=("start",))
    for index, (source, target, _) in enumerate(transitions):
        for key, state in (("from", source), ("to", target)):
            if state not in degrees:
                raise unknown("state", state, degrees, at=("transitions", index, key))
        if source == target:
            raise InputError(
                f"this transition leads from '{source}' to itself",
                "Remove it: in continuous time, staying needs no transition.",
                at=("transitions", index),
            )


def _read_rates(
    context: Context, transitions: Sequence[tuple[str, str, Any]]
) -> tuple[list[Quantity], list[int]]:
    """Return the distinct formulas, and the index of each transition's among them.

    Fuzzy rates that are written in place stay apart, even if they are equal.
    """
    formulas: list[Quantity] = []
    seen: dict[object, int] = {}
    rows = []
    for index, (source, target, rate) in enumerate(transitions):
        key = rate if isinstance(rate, str | float) else (index,)
        if key not in seen:
            seen[key] = len(formulas)
            name, at = f"the rate from {source} to {target}", ("transitions", index, "rate")
            formulas.append(Quantity.read(context, rate, RATE, name, at))
        rows.append(seen[key])
    return formulas, rows
