"""The promises of lifetime distributions."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.domains import Domain
from fuzzyfw.host.lifetimes import Component
from fuzzyfw.study.definition import Source
from fuzzyfw.testing._contract import TOLERANCE, require, require_close
from fuzzyfw.testing._systems import Bench, SystemContract, on_each_study


class LifetimeContract(SystemContract):
    """The checks of a lifetime distribution."""

    def studies(self) -> list[Source]:
        """Return a study of one component with parameters near 1, or none if there are examples."""
        if self.examples:
            return []
        written = {key: _typical_input(x.domain) for key, x in self.method.parameters.items()}
        inputs, model = {"a": {self.full_name: written}}, {"kind": "fault-tree", "top": "a"}
        return [{"title": written, "inputs": inputs, "model": model, "times": [0, 0.3, 1, 3]}]

    def _components(self, bench: Bench) -> Iterator[tuple[Component, Array]]:
        """Yield each component that has the checked lifetime, with the times as a column."""
        inputs = bench.analysis.inputs
        found = [
            x
            for x in map(inputs.component, inputs.inputs)
            if x and type(x.distribution) is self.declared
        ]
        require(found, "no input has this lifetime")
        times = floats(sorted(inputs.times) or [np.inf])[:, None]
        return ((x, times) for x in found if set(x.parameters.values()) <= bench.best.keys())

    @on_each_study
    def fails_or_works(self, bench: Bench) -> None:
        """The probabilities of being failed and of working must add up to 1 at every time."""
        for component, times in self._components(bench):
            total = sum(component.condition(bench.random_points(1, 10), times))
            require_close(total, np.ones_like(total), "the sum of the two probabilities")

    @on_each_study
    def stays_failed(self, bench: Bench) -> None:
        """Without repair, the probability of being failed cannot fall with time. If it may,
        declare `restored = True`, and no MTTF is integrated from it."""
        for component, times in self._components(bench) if self.method.has_mttf else ():
            failed = component.condition(bench.random_points(1, 10), times).failed
            require(_never_falls(failed, axis=1), "the probability of being failed falls with time")

    @on_each_study
    def has_its_monotonicity(self, bench: Bench) -> None:
        """Exact cuts come from the ends of each parameter, by its `monotonicity`: 1 if failure
        gets more probable as it grows, -1 if less, 0 if either is possible, and else None."""
        lower, upper = bench.box()
        for component, times in self._components(bench):
            for key, name in component.parameters.items():
                direction = component.distribution.parameters[key].monotonicity
                steps = lower[name] + (upper[name] - lower[name]) * np.linspace(0, 1, 9)
                values: Point = {**bench.best, name: steps}
                failed = component.condition(values, times).failed[0]
                signs = [direction] if direction else [1, -1]
                kept = all(
                    any(_never_falls(sign * row, axis=0) for sign in signs) for row in failed
                )
                require(
                    kept or direction is None, f"'{key}' does not have the monotonicity {direction}"
                )


def _never_falls(values: Array, axis: int) -> bool:
    """Return whether the values never fall along the axis by more than the tolerance."""
    return not np.any(np.diff(values, axis=axis) < -TOLERANCE * np.abs(values).max())


def _typical_input(domain: Domain) -> Any:
    """Return an input within the domain: a triangle, or a number if the domain is exact."""
    start = domain.lowest if np.isfinite(domain.lowest) else min(0.0, domain.highest - 2)
    points = [start + share * min(2.0, domain.highest - start) for share in (0.3, 0.5, 0.8)]
    return points[1] if domain.exact else {"triangular": points}
