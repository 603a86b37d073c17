"""Long birth-death chains, by inverting the Laplace transforms of their two curves.

One pass along the chain gives both transforms, for all degrees at once and however stiff it is.
The inversion is Abate and Whitt's: a Fourier series, summed by Euler's rule.
"""

import math
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.plugin import Array, chunks, floats, warn
from fuzzyfw.reliability.markov import MarkovChain

Indices: TypeAlias = NDArray[np.intp]

_DAMPING = 28.0  # later times leak in by exp(−28), and round-off grows by exp(28 / 4)
_FEWEST_TERMS, _MOST_TERMS = 32, 2000
_TOLERANCE = 1e-10
_ROUND_OFF = 1e-11
_NEGLIGIBLE = 1e-20
_NODES_AT_ONCE = 8000
_SMALL = 1e-4


@dataclass(frozen=True, eq=False)
class BirthDeath:
    """States in a line from the start. Transition i leaves place `places[i]` by `ways[i]`:
    0 onward, 1 back, or 2 to a failure that is final."""

    degrees: Array
    places: Indices
    ways: Indices
    rows: Indices

    @staticmethod
    def of(chain: MarkovChain) -> "BirthDeath | None":
        final = (chain.rewards == 0) & ~np.isin(np.arange(chain.size), chain.sources)
        live = (chain.distances >= 0) & ~final
        line = np.flatnonzero(live)[np.argsort(chain.distances[live])]
        used = live[chain.sources]
        places, targets = chain.distances[chain.sources[used]], chain.targets[used]
        steps = chain.distances[targets] - places
        in_line = line.size and np.array_equal(chain.distances[line], np.arange(line.size))
        if not (in_line and np.all(final[targets] | (np.abs(steps) == 1))):
            return None
        ways = np.where(final[targets], 2, steps < 0)
        return BirthDeath(chain.rewards[line], places, ways, chain.rows[used])

    def curves(self, rates: Array, times: Array) -> dict[str, Array]:
        """Return the reliability and the availability as `[time, point]`, to about 1e-10."""
        flows = np.zeros((self.degrees.size, 3, rates.shape[1]))
        np.add.at(flows, (self.places, self.ways), rates[self.rows])
        times, points = np.broadcast_arrays(times, np.arange(rates.shape[1]))
        found = np.full((2, *times.shape), self.degrees[0])
        if (later := times > 0).any():
            found[:, later] = self._invert(flows, points[later], times[later])
        if found.min() < _SMALL:
            warn(
                f"this long chain is solved to about {_TOLERANCE:g}, "
                f"so results below {_SMALL:g} have under six right digits"
            )
        best = self.degrees.max()
        found = np.where(found < _ROUND_OFF, 0.0, np.where(found > best - _ROUND_OFF, best, found))
        return {"reliability": found[0], "availability": found[1]}

    def _invert(self, flows: Array, points: Indices, times: Array) -> Array:
        found, open_ = np.empty((2, times.size)), np.arange(times.size)
        series: Any = np.empty((2, 0, times.size))
        terms = self._fewest_terms(flows, times.max())
        while open_.size:
            orders = np.arange(series.shape[1], 2 * terms + 1)[:, None]
            nodes = (_DAMPING / 4 + 0.5j * np.pi * orders) / times[open_]
            new = self._in_chunks(flows, points[open_], nodes) * 1j ** (orders % 4)
            series = np.concatenate([series, new.real / times[open_]], axis=1)
            found[:, open_] = _euler_sum(series, terms)
            rough = np.abs(found[:, open_] - _euler_sum(series, terms - 6)).max(axis=0) > _TOLERANCE
            open_, series, terms = open_[rough], series[..., rough], terms * 3 // 2
            if open_.size and terms > _MOST_TERMS:
                warn(
                    "the chain's curves are so sharp that some results have under six right digits"
                )
                break
        return found

    def _fewest_terms(self, flows: Array, time: float) -> int:
        """Return enough terms to see any oscillation, which the error test would miss.

        An oscillation needs many states that differ from their neighbours, and the time of n steps
        has a relative spread of at least 1/√n. Either limits its frequency.
        """
        profile = np.column_stack([self.degrees, flows.max(axis=2)])
        uneven = (np.abs(np.diff(profile, 2, axis=0)) > 1e-9 * profile[1:-1]).any(axis=1).sum()
        steps = min(self.degrees.size, flows.sum(axis=1).max() * time)
        return _FEWEST_TERMS + int(min(2 * uneven, 2.5 * math.sqrt(steps)))

    def _in_chunks(self, flows: Array, points: Indices, nodes: Any) -> Any:
        parts = [
            self._transforms(flows, points[chunk], nodes[:, chunk])
            for chunk in chunks(points.size, _NODES_AT_ONCE // len(nodes), "Solving the chain")
        ]
        return np.concatenate(parts, axis=2)

    def _transforms(self, flows: Array, points: Indices, nodes: Any) -> Any:
        """Return the curves' Laplace transforms at `nodes`, by removing the states in turn."""
        nodes = np.ascontiguousarray(nodes)
        reliability, availability = totals = np.zeros((2, *nodes.shape), complex)
        ending, spent, earned = carried = np.zeros((3, *nodes.shape), complex)
        arrivals, stay, scratch = np.ones_like(carried)
        lowest = np.minimum.accumulate(self.degrees)
        for place, degree in enumerate(self.degrees):
            onward, back, final = flows[place][:, points] + 0j
            stay *= back
            carried *= stay
            ending += nodes
            if final.any():
                ending += final
            spent += 1
            earned += degree
            np.add(ending, onward, out=scratch)
            np.reciprocal(scratch, out=stay)
            arrivals *= stay
            availability += np.multiply(arrivals, earned, out=scratch)
            if lowest[place]:
                np.multiply(arrivals, spent, out=scratch)
                reliability += np.multiply(scratch, lowest[place], out=scratch)
            arrivals *= onward
            if place % 16 == 0:
                arrivals[np.abs(arrivals) < _NEGLIGIBLE] = 0
                if not arrivals.any():
                    break
        return totals


def _euler_sum(series: Array, terms: int) -> Array:
    """Return the sum of a series whose pairs alternate in sign, by averaging its partial sums."""
    averaged = 18
    shares = floats([math.comb(averaged, k) for k in range(averaged + 1)]) / 2**averaged
    sums = np.cumsum(series[:, : 2 * terms + 1], axis=1)[:, ::2] - series[:, :1] / 2
    return floats(shares @ sums[:, -shares.size :] * math.exp(_DAMPING / 4) / 2)
