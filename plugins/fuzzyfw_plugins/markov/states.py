"""What the state models share: outputs at any times, and their extremes over boxes."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Bounds,
    Cuts,
    Domain,
    Extremes,
    Point,
    System,
    extend,
    search_extremes,
    warn,
)
from fuzzyfw_plugins.markov.chain import Indices
from fuzzyfw_plugins.markov.quantities import Quantity
from fuzzyfw_plugins.markov.trends import Trends, survey

_TIME = "\0time"  # no input has this name
_SAMPLES = 16


class StateSystem(System):
    """A system that can be read at a different time for each point, which a search needs."""

    defaults = MappingProxyType({"evaluator": "markov"})
    costly = False

    def __init__(
        self,
        quantities: Iterable[Quantity],
        times: Sequence[float],
        timed: Sequence[str],
        mttf: bool,
    ) -> None:
        domains: dict[str, Domain] = {}
        for quantity in quantities:
            for name, domain in quantity.domains().items():
                domains[name] = domains[name] & domain if name in domains else domain
        self.parameters = domains
        self.times = np.array(times, dtype=float)[:, None]
        self.timed = tuple(timed) if times else ()
        self.outputs = (*self.timed, "mttf") if mttf else self.timed

    @abstractmethod
    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> Mapping[str, Array]:
        """Each output as `[time, point]`, from `values[point]` and `times[time, point or 1]`."""

    def known_trends(self, output: str) -> Mapping[str, int] | None:
        """Whether the output is sure to rise (1) or to fall (-1) with each parameter."""
        return None

    def evaluate(self, values: Point) -> dict[str, Array]:
        return self._evaluate(values, self.outputs)

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        return self._extremes(self._trends(lower, upper), lower, upper)

    def cuts(self, inputs: Mapping[str, Cuts]) -> dict[str, Cuts]:
        """As `extend(self.extremes, inputs)`, but with one survey of the supports."""
        lower, upper = ({name: x.support[side] for name, x in inputs.items()} for side in (0, 1))
        trends = self._trends(lower, upper)
        # A turning point puts kinks in the flanks, which call for many levels of their own.
        smooth = {name: x for name, x in trends.items() if name in self.timed and not x.turns}
        cuts = extend(partial(self._extremes, smooth), inputs) if smooth else {}
        for output in (name for name in trends if name not in smooth):
            extremes = partial(self._extremes, {output: trends[output]})
            by_logarithm = output == "mttf" and self.costly
            cuts |= (_extend_logarithm if by_logarithm else extend)(extremes, inputs)
        return {output: cuts[output] for output in self.outputs}

    def explain(self, values: Point) -> None:
        if not self.timed:
            warn("the study has no `times`, so only the MTTF is given")

    def _evaluate(self, values: Point, outputs: Sequence[str]) -> dict[str, Array]:
        cases, _, points = shape = np.broadcast_shapes((1, 1, 1), *map(np.shape, values.values()))
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in values.items()}
        found = self.measure(flat, flat[_TIME][None] if _TIME in flat else self.times, outputs)
        return {name: found[name].reshape(-1, cases, points).swapaxes(0, 1) for name in outputs}

    def _trends(self, lower: Point, upper: Point) -> dict[str, Trends]:
        known = {output: self.known_trends(output) for output in self.outputs}
        unsure = [output for output, ways in known.items() if ways is None]
        found = survey(partial(self._evaluate, outputs=unsure), lower, upper) if unsure else {}
        for output, ways in known.items():
            if ways is not None:
                rows = len(self.times) if output in self.timed else 1
                row = np.array([ways[name] for name in lower], dtype=np.int8)
                found[output] = Trends(np.tile(row, (rows, 1)), sure=True)
        return {output: found[output] for output in self.outputs}

    def _extremes(
        self, trends: Mapping[str, Trends], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        if all(np.array_equal(lower[name], upper[name]) for name in lower):
            return {name: Extremes(y, y) for name, y in self._evaluate(lower, list(trends)).items()}
        found = self._at_corners(trends, lower, upper)
        for output, (ways, _) in trends.items():
            for way in np.unique(ways[~ways.all(axis=1)], axis=0) if not ways.all() else ():
                rows = np.flatnonzero(np.all(ways == way, axis=1))
                pinned = {name: int(sign) for name, sign in zip(lower, way, strict=True) if sign}
                least, most, *_ = found[output]
                least[:, rows], most[:, rows] = self._search(output, rows, pinned, lower, upper)
        return found

    def _at_corners(
        self, trends: Mapping[str, Trends], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Each output at the two corners that its trends point to. Most share the same two."""
        rising = np.concatenate([ways for ways, _ in trends.values()]) > 0
        corners, which = np.unique(np.concatenate([~rising, rising]), axis=0, return_inverse=True)
        point = {
            name: np.concatenate([upper[name] if high else lower[name] for high in side], axis=2)
            for name, side in zip(lower, corners.T, strict=True)
        }
        found, first = {}, 0
        for output, values in self._evaluate(point, list(trends)).items():
            cases, count, _ = values.shape
            values, rows = values.reshape(cases, count, len(corners), -1), np.arange(count)
            least, most = (values[:, rows, side[first + rows]] for side in which.reshape(2, -1))
            bounds: Bounds = "exact" if trends[output].sure else "searched"
            found[output] = Extremes(np.minimum(least, most), np.maximum(least, most), bounds)
            first += count
        return found

    def _search(
        self, output: str, rows: Indices, pinned: Mapping[str, int], lower: Point, upper: Point
    ) -> tuple[Array, Array]:
        """Each time has its own turning point, so each is searched as a case of its own."""
        cases, _, points = next(iter(lower.values())).shape
        times = self.times[rows] if output in self.timed else np.zeros((1, 1))
        box = (
            {name: np.repeat(ends, rows.size, axis=0) for name, ends in side.items()}
            | {_TIME: np.tile(times, (cases, 1))[:, None]}
            for side in (lower, upper)
        )
        samples = _SAMPLES * (len(lower) - len(pinned))
        evaluate = partial(self._evaluate, outputs=[output])
        least, most, *_ = search_extremes(evaluate, *box, trends=pinned, samples=samples)[output]
        return least.reshape(cases, -1, points), most.reshape(cases, -1, points)


def _extend_logarithm(
    extremes: Callable[[Point, Point], Mapping[str, Extremes]], inputs: Mapping[str, Cuts]
) -> dict[str, Cuts]:
    """As `extend`, for an MTTF. It may span decades, and its logarithm needs far fewer levels."""

    def logarithms(lower: Point, upper: Point) -> dict[str, Extremes]:
        least, most, bounds, _ = extremes(lower, upper)["mttf"]
        return {"mttf": Extremes(np.log1p(least), np.log1p(most), bounds)}

    found = extend(logarithms, inputs)["mttf"]

    def ends(alpha: Array) -> tuple[Array, Array]:
        least, most = found.at(alpha)
        return np.expm1(least), np.expm1(most)

    return {"mttf": replace(found, ends=ends)}
