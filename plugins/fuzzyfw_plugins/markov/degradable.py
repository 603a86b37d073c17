"""Sharma and Chaudhary's chain, whose states have a closed form."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from fuzzyfw.plugin import Array, Context, Drawing, Link, Point, floats, show, warn
from fuzzyfw_plugins.markov.quantities import COVERAGE, RATE, Quantity
from fuzzyfw_plugins.markov.states import StateSystem

_MANY_UNITS = 200
_NUMBERS_AT_ONCE = 200_000
_LOG_OF_ZERO = -1e30  # finite, so that 0 to the power 0 is 1


class _Blend(NamedTuple):
    """An output: so much of the reliability, and so much of the chance that `needed` units work."""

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
        self.thinned = needed is None and units > _MANY_UNITS
        if self.thinned:
            needed = [1, *(units * tenths // 10 for tenths in range(1, 11))]
        elif needed is None:
            needed = range(1, units + 1)
        self.blends = dict.fromkeys(("reliability", "availability"), _Blend(1, 0, 1))
        self.blends |= {f"at_least_{k}": _Blend(0, 1, k) for k in needed}
        self.blends |= {f"fuzziness_{k}": _Blend(1, -1, k) for k in needed}
        super().__init__([self.rate, self.coverage], context.times, list(self.blends), mttf=True)

    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> dict[str, Array]:
        rate, coverage = np.atleast_1d(
            *np.broadcast_arrays(self.rate(values), self.coverage(values))
        )
        found = {"mttf": self._mttf(rate, coverage)[None]} if "mttf" in outputs else {}
        if timed := [name for name in outputs if name in self.blends]:
            hazard, coverage = np.broadcast_arrays(rate * times, coverage)
            blends = np.array([self.blends[name] for name in timed]).T[..., None]
            solve = self._by_tails if self.units > _MANY_UNITS else self._by_states
            rows = np.minimum(solve(blends, hazard.ravel(), coverage.ravel()), 1.0)
            found.update(zip(timed, rows.reshape(-1, *hazard.shape), strict=True))
        return found

    def known_trends(self, output: str) -> Mapping[str, int] | None:
        """A lower rate or a higher coverage leaves no fewer units on any path."""
        pairs = ((self.rate.plain, -1), (self.coverage.plain, 1))
        ways = {name: way for name, way in pairs if name}
        uses = len(self.rate.parameters) + len(self.coverage.parameters)
        return ways if len(ways) == uses and not output.startswith("fuzziness") else None

    def explain(self, values: Point) -> None:
        super().explain(values)
        if self.thinned and self.timed:
            warn(
                f"with over {_MANY_UNITS} units, at_least_K and fuzziness_K are given at each "
                "tenth of them; list other K under `at_least`"
            )
        if self.timed and self.units <= 12:
            rate, coverage = self.rate(values).ravel(), self.coverage(values).ravel()
            chances = self._chances(rate * self.times[:, 0], coverage)[::-1]
            columns = ["time", *(f"{k} working" for k in range(self.units, 0, -1))]
            show("State probabilities", columns, np.hstack([self.times, chances.T]).tolist())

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

    def _by_states(self, blends: Array, hazard: Array, coverage: Array) -> Array:
        """Weighing each state keeps the digits of a small difference between two measures."""
        profust, classical, needed = blends
        working = np.arange(1, self.units + 1)
        weights = profust * working / self.units + classical * (working >= needed)
        at_once = _NUMBERS_AT_ONCE // self.units
        chunks = [slice(start, start + at_once) for start in range(0, hazard.size, at_once)]
        return np.hstack([weights @ self._chances(hazard[x], coverage[x]) for x in chunks])

    def _by_tails(self, blends: Array, hazard: Array, coverage: Array) -> Array:
        """Given that every loss is covered, the number working is binomial."""
        from scipy.special import betainc

        profust, classical, needed = blends
        alive, lost = np.exp(-hazard), -np.expm1(-hazard)
        covered = np.maximum(alive + coverage * lost, 1e-300)
        tails = covered * betainc(needed, self.units - needed + 1, alive / covered)
        return floats(covered ** (self.units - 1) * (profust * alive + classical * tails))

    def _chances(self, hazard: Array, coverage: Array) -> Array:
        """A row for each number of working units, from 1."""
        with np.errstate(divide="ignore"):
            log_lost = np.maximum(np.log(-np.expm1(-hazard) * coverage), _LOG_OF_ZERO)
        working = np.arange(1, self.units + 1)[:, None]
        logs = _log_binomials(self.units) - working * hazard + (self.units - working) * log_lost
        return floats(np.exp(logs))

    def _mttf(self, rate: Array, coverage: Array) -> Array:
        """The mean of 1, c, c², ... over the units, divided by the rate."""
        with np.errstate(all="ignore"):
            total = -np.expm1(self.units * np.log(coverage)) / (1 - coverage)
            return np.asarray(np.where(coverage < 1, total / self.units, 1.0) / rate)


@cache
def _log_binomials(units: int) -> Array:
    return floats([[math.log(math.comb(units, k))] for k in range(1, units + 1)])
