"""Sharma and Chaudhary's chain, whose states have a closed form."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fuzzyfw.plugin import Array, Context, Drawing, Link, Point, show, warn
from fuzzyfw_plugins.markov.quantities import COVERAGE, RATE, Quantity
from fuzzyfw_plugins.markov.states import StateSystem

_MOST_THRESHOLDS = 200
_NUMBERS_AT_ONCE = 200_000
_LOG_OF_ZERO = -1e30  # finite, so that 0 to the power 0 is 1


class DegradableSystem(StateSystem):
    """With x = exp(−λt), k of n units work with probability C(n, k)·xᵏ·(c·(1 − x))ⁿ⁻ᵏ for k > 0."""

    def __init__(
        self, context: Context, units: int, rate: Any, coverage: Any, needed: Sequence[int] | None
    ) -> None:
        self.units = units
        self.rate = Quantity.read(context, rate, RATE, "rate", ("rate",))
        self.coverage = Quantity.read(context, coverage, COVERAGE, "coverage", ("coverage",))
        self.working = np.arange(1, units + 1)
        self.log_ways = np.array(
            [
                math.lgamma(units + 1) - math.lgamma(k + 1) - math.lgamma(units - k + 1)
                for k in self.working
            ]
        )
        self.thinned = needed is None and units > _MOST_THRESHOLDS
        if needed is None:
            needed = range(1, units + 1)
        if self.thinned:
            needed = [1, *(units * tenths // 10 for tenths in range(1, 11))]
        degrees = self.working / units
        self.weights: dict[str, Array] = {"reliability": degrees, "availability": degrees}
        self.weights |= {f"at_least_{k}": 1.0 * (self.working >= k) for k in needed}
        self.weights |= {f"fuzziness_{k}": degrees - (self.working >= k) for k in needed}
        super().__init__([self.rate, self.coverage], context.times, list(self.weights), mttf=True)

    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> dict[str, Array]:
        rate, coverage = np.broadcast_arrays(
            np.atleast_1d(self.rate(values)), self.coverage(values)
        )
        found = {"mttf": self._mttf(rate, coverage)[None]} if "mttf" in outputs else {}
        if timed := [name for name in outputs if name in self.weights]:
            shape = np.broadcast_shapes(times.shape, rate.shape)
            hazards, coverages = (
                np.broadcast_to(x, shape).ravel() for x in (rate * times, coverage)
            )
            weights = np.array([self.weights[name] for name in timed])
            sums = np.empty((len(timed), hazards.size))
            at_once = max(1, _NUMBERS_AT_ONCE // self.units)
            for start in range(0, hazards.size, at_once):
                chunk = slice(start, start + at_once)
                sums[:, chunk] = weights @ self._chances(hazards[chunk], coverages[chunk])
            found.update(zip(timed, np.minimum(sums, 1.0).reshape(-1, *shape), strict=True))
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
                f"with over {_MOST_THRESHOLDS} units, at_least_K and fuzziness_K are given at each "
                "tenth of them; list other K under `at_least`"
            )
        if self.timed and self.units <= 12:
            rate, coverage = self.rate(values).ravel(), self.coverage(values).ravel()
            chances = self._chances(rate * self.times[:, 0], coverage)[::-1]
            columns = ["time", *(f"{k} working" for k in self.working[::-1])]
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

    def _chances(self, hazard: Array, coverage: Array) -> Array:
        """A row for each number of working units, from 1."""
        with np.errstate(divide="ignore"):
            log_lost = np.maximum(np.log(-np.expm1(-hazard) * coverage), _LOG_OF_ZERO)
        working = self.working[:, None]
        logs = self.log_ways[:, None] - working * hazard + (self.units - working) * log_lost
        return np.asarray(np.exp(logs))

    def _mttf(self, rate: Array, coverage: Array) -> Array:
        """The mean of 1, c, c², ... over the units, divided by the rate."""
        with np.errstate(all="ignore"):
            total = -np.expm1(self.units * np.log(coverage)) / (1 - coverage)
            return np.asarray(np.where(coverage < 1, total / self.units, 1.0) / rate)
