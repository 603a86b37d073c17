"""Sharma and Chaudhary's chain, whose states have a closed form."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Bounds,
    Context,
    Drawing,
    Extremes,
    Link,
    Meaning,
    Point,
    chunks,
    extend,
    extend_curve,
    floats,
    show,
    warn,
)
from fuzzyfw_plugins.markov.fuzziness import Fuzziness, tail
from fuzzyfw_plugins.markov.quantities import COVERAGE, RATE, Quantity
from fuzzyfw_plugins.markov.states import StateSystem, warn_if_unbounded

_MANY_UNITS = 200
_STATES_PER_TAIL = 24  # that cost as much to sum
_NUMBERS_AT_ONCE = 200_000
_LOG_OF_ZERO = -1e30  # finite, so that 0 to the power 0 is 1


class _Blend(NamedTuple):
    """An output: `profust` × reliability + `classical` × P(at least `needed` units work)."""

    profust: int
    classical: int
    needed: int


class DegradableSystem(StateSystem):
    """With x = exp(−λt), k > 0 of n units work with probability C(n, k)·xᵏ·(c·(1 − x))ⁿ⁻ᵏ."""

    def __init__(
        self, context: Context, units: int, rate: Any, coverage: Any, needed: Sequence[int] | None
    ) -> None:
        self.units = units
        self.rate = Quantity.read(context, rate, RATE, "rate", ("rate",))
        self.coverage = Quantity.read(context, coverage, COVERAGE, "coverage", ("coverage",))
        self._pair = {"rate": self.rate, "coverage": self.coverage}
        self.thinned = needed is None and units > _MANY_UNITS
        if self.thinned:
            needed = [1, *(units * tenths // 10 for tenths in range(1, 11))]
        elif needed is None:
            needed = range(1, units + 1)
        self.blends = dict.fromkeys(("reliability", "availability"), _Blend(1, 0, 1))
        self.blends |= {f"at_least_{k}": _Blend(0, 1, k) for k in needed}
        self.blends |= {f"fuzziness_{k}": _Blend(1, -1, k) for k in needed}
        super().__init__([self.rate, self.coverage], context.times, list(self.blends), mttf=True)
        self.humps = {
            name: Fuzziness(units, blend.needed, partial(self._one, blend))
            for name, blend in self.blends.items()
            if blend.classical < 0 and self.timed
        }
        self.share_inputs = bool(
            set(self.rate.parameters.values()) & set(self.coverage.parameters.values())
        )

    def meaning_of(self, output: str) -> Meaning:
        """Return what an output stands for. `at_least_K` is a probability of working."""
        is_fuzziness = output in self.blends and self.blends[output].classical < 0
        return "number" if is_fuzziness else super().meaning_of(output)

    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> dict[str, Array]:
        rate, coverage = np.atleast_1d(
            *np.broadcast_arrays(self.rate(values), self.coverage(values))
        )
        found = {"mttf": self._mttf(rate, coverage)[None]} if "mttf" in outputs else {}
        if timed := [name for name in outputs if name in self.blends]:
            rows = self._solve([self.blends[name] for name in timed], rate * times, coverage)
            found.update(zip(timed, rows, strict=True))
        return found

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        if self.share_inputs:
            return super().extremes(lower, upper)
        ranges = {name: x.extremes(lower, upper) for name, x in self._pair.items()}
        lower = {name: ends.lower for name, ends in ranges.items()}
        upper = {name: ends.upper for name, ends in ranges.items()}
        found = self._monotone_extremes(lower, upper) | self._mttf_extremes(lower, upper)
        for name, hump in self.humps.items():
            found[name] = _hump_extremes(hump, lower, upper, self.times)
        bounds = _bounds_of(ranges)
        return {name: found[name]._replace(bounds=bounds) for name in self.outputs}

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return the outputs' cuts, which follow exactly from those of the rate and coverage."""
        if self.share_inputs:
            return super().cuts(inputs)
        both = {name: x.cuts(inputs) for name, x in self._pair.items()}
        found = extend(self._mttf_extremes, both, smooth=True)
        if self.timed:
            found |= extend(self._monotone_extremes, both, smooth=True)
        for name, hump in self.humps.items():
            found[name] = extend_curve(partial(_hump_extremes, hump), both, self.times)
        warn_if_unbounded(found["mttf"])
        bounds = _bounds_of(both)
        return {name: replace(found[name], bounds=bounds) for name in self.outputs}

    def explain(self, values: Point) -> None:
        super().explain(values)
        if not self.rate(values).any():
            warn("the MTTF is infinite: the rate is 0")
        if self.thinned and self.timed:
            warn(
                f"with over {_MANY_UNITS} units, at_least_K and fuzziness_K are given at each "
                "tenth of them; list other K under `at_least`"
            )
        if self.timed and self.units <= 12:
            rate, coverage = self.rate(values).ravel(), self.coverage(values).ravel()
            probabilities = self._probabilities(rate * self.times[:, 0], coverage)[::-1]
            columns = ["time", *(f"{k} working" for k in range(self.units, 0, -1))]
            show("State probabilities", columns, np.hstack([self.times, probabilities.T]).tolist())

    def drawing(self) -> Drawing:
        rate, coverage = (
            f.plain or (f"({f})" if f.parameters else str(f)) for f in (self.rate, self.coverage)
        )
        links = [Link("1", "0", rate)]
        for k in range(2, self.units + 1):
            links.append(Link(str(k), str(k - 1), f"{k}·{rate}·{coverage}"))
            links.append(Link(str(k), "0", f"{k}·{rate}·(1 − {coverage})"))
        nodes = {str(k): f"{k} working ({k / self.units:.3g})" for k in range(self.units, -1, -1)}
        return Drawing(nodes, links[::-1])

    def _monotone_extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        """Return the ranges of the outputs that fall with the rate and rise with the coverage."""
        names = [name for name in self.timed if name not in self.humps]
        if not names:
            return {}
        blends = [self.blends[name] for name in names]
        least = self._solve(blends, upper["rate"] * self.times, lower["coverage"])
        most = self._solve(blends, lower["rate"] * self.times, upper["coverage"])
        return {name: Extremes(a, b) for name, a, b in zip(names, least, most, strict=True)}

    def _mttf_extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        least = self._mttf(upper["rate"], lower["coverage"])
        return {"mttf": Extremes(least, self._mttf(lower["rate"], upper["coverage"]))}

    def _one(self, blend: _Blend, hazard: Array, coverage: Array) -> Array:
        return floats(self._solve([blend], hazard, coverage)[0])

    def _solve(self, blends: Sequence[_Blend], hazard: Array, coverage: Array) -> Array:
        hazard, coverage = np.broadcast_arrays(hazard, coverage)
        if self.units <= min(_MANY_UNITS, _STATES_PER_TAIL * len(blends)):
            rows = self._by_states(blends, hazard.ravel(), coverage.ravel())
        else:
            rows = floats([self._by_tails(blend, hazard, coverage) for blend in blends])
        return np.minimum(rows, 1.0).reshape(-1, *hazard.shape)

    def _by_states(self, blends: Sequence[_Blend], hazard: Array, coverage: Array) -> Array:
        """Return each blend as a sum over states, which keeps the digits of small differences."""
        profust, classical, needed = np.array(blends).T[..., None]
        working = np.arange(1, self.units + 1)
        weights = profust * working / self.units + classical * (working >= needed)
        parts = chunks(hazard.size, _NUMBERS_AT_ONCE // self.units)
        return np.hstack([weights @ self._probabilities(hazard[x], coverage[x]) for x in parts])

    def _by_tails(self, blend: _Blend, hazard: Array, coverage: Array) -> Array:
        """Return one blend from binomial tails, which apply given that every loss is covered."""
        (profust, classical, needed), units = blend, self.units
        alive, lost = np.exp(-hazard), -np.expm1(-hazard) * coverage
        covered = np.maximum(alive + lost, 1e-300)
        alive, lost = alive / covered, lost / covered
        mean = profust * alive
        if classical:
            # Near 1, the difference of two measures is taken between their shortfalls.
            young = (lost < alive) & bool(profust)
            mean = np.where(young, -lost, mean)
            mean[young] += tail(units, units - needed + 1, lost[young])
            mean[~young] += classical * tail(units, needed, alive[~young])
        return floats(covered**units * mean)

    def _probabilities(self, hazard: Array, coverage: Array) -> Array:
        """Return the states' probabilities, with a row for each number of working units from 1."""
        with np.errstate(divide="ignore"):
            log_lost = np.maximum(np.log(-np.expm1(-hazard) * coverage), _LOG_OF_ZERO)
        working = np.arange(1, self.units + 1)[:, None]
        logs = _log_binomials(self.units) - working * hazard + (self.units - working) * log_lost
        return floats(np.exp(logs))

    def _mttf(self, rate: Array, coverage: Array) -> Array:
        """Return the MTTF: the mean of 1, c, c², ... over the units, divided by the rate."""
        with np.errstate(all="ignore"):
            total = -np.expm1(self.units * np.log(coverage)) / (1 - coverage)
            return np.asarray(np.where(coverage < 1, total / self.units, 1.0) / rate)


def _hump_extremes(hump: Fuzziness, lower: Point, upper: Point, time: Array) -> Extremes:
    hazards = lower["rate"] * time, upper["rate"] * time
    return hump.extremes(hazards, (lower["coverage"], upper["coverage"]))


def _bounds_of(ranges: Mapping[str, AlphaCuts | Extremes]) -> Bounds:
    return "searched" if any(x.bounds == "searched" for x in ranges.values()) else "exact"


@cache
def _log_binomials(units: int) -> Array:
    return floats([[math.log(math.comb(units, k))] for k in range(1, units + 1)])
