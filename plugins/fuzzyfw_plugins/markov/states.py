"""What the state models share: outputs at any times, and their extremes over boxes."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType

import numpy as np

from fuzzyfw.plugin import (
    Array,
    Cuts,
    Domain,
    Extremes,
    Point,
    System,
    extend,
    extend_curve,
    search_extremes,
    warn,
)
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

    def evaluate(self, values: Point) -> dict[str, Array]:
        return self._evaluate(values, self.outputs)

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        return self._extremes(survey(self.evaluate, lower, upper), lower, upper)

    def cuts(self, inputs: Mapping[str, Cuts]) -> dict[str, Cuts]:
        """As `extend(self.extremes, inputs)`, but with one survey of the supports."""
        lower, upper = ({name: x.support[side] for name, x in inputs.items()} for side in (0, 1))
        if all(np.ptp([lower[name], upper[name]]) == 0 for name in inputs):
            return extend(self._crisp, inputs)
        trends = survey(self.evaluate, lower, upper)
        # A turning point puts kinks in the flanks, which call for many levels of their own.
        smooth = {name: trends[name] for name in self.timed if trends[name].all()}
        cuts = extend(partial(self._at_corners, smooth), inputs) if smooth else {}
        for name in (name for name in self.timed if name not in smooth):
            cuts[name] = extend_curve(partial(self._search, name, trends[name]), inputs, self.times)
        if "mttf" in trends:
            extremes = partial(self._extremes, {"mttf": trends["mttf"]})
            cuts |= (_extend_logarithm if self.costly else extend)(extremes, inputs)
        return {output: cuts[output] for output in self.outputs}

    def explain(self, values: Point) -> None:
        if not self.timed:
            warn("the study has no `times`, so only the MTTF is given")

    def _evaluate(self, values: Point, outputs: Sequence[str]) -> dict[str, Array]:
        cases, _, points = shape = np.broadcast_shapes((1, 1, 1), *map(np.shape, values.values()))
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in values.items()}
        found = self.measure(flat, flat[_TIME][None] if _TIME in flat else self.times, outputs)
        return {name: found[name].reshape(-1, cases, points).swapaxes(0, 1) for name in outputs}

    def _times_of(self, output: str) -> Array:
        return self.times if output in self.timed else np.zeros((1, 1))

    def _crisp(self, lower: Point, _upper: Point) -> dict[str, Extremes]:
        return {name: Extremes(y, y) for name, y in self.evaluate(lower).items()}

    def _extremes(
        self, trends: Mapping[str, Trends], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        if all(np.array_equal(lower[name], upper[name]) for name in lower):
            return {name: y for name, y in self._crisp(lower, upper).items() if name in trends}
        smooth = {name: ways for name, ways in trends.items() if ways.all()}
        found = self._at_corners(smooth, lower, upper) if smooth else {}
        for name in trends.keys() - smooth:
            found[name] = self._search(name, trends[name], lower, upper, self._times_of(name))
        return {name: found[name] for name in trends}

    def _at_corners(
        self, trends: Mapping[str, Trends], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Each output at the two corners that its trends point to. Most share the same two."""
        rising = np.concatenate(list(trends.values())) > 0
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
            found[output] = Extremes(np.minimum(least, most), np.maximum(least, most), "searched")
            first += count
        return found

    def _search(
        self, output: str, trends: Trends, lower: Point, upper: Point, time: Array
    ) -> Extremes:
        """Each time has its own turning point, so each is searched as a box of its own."""
        shape = np.broadcast_shapes(time.shape, *map(np.shape, lower.values()))
        sides = [
            {name: np.broadcast_to(x, shape).ravel() for name, x in {**side, _TIME: time}.items()}
            for side in (lower, upper)
        ]
        kinds, kind_at = np.unique(trends, axis=0, return_inverse=True)
        times = self._times_of(output).ravel()
        order = np.argsort(times)
        kind_of = kind_at.ravel()[order[np.searchsorted(times[order], sides[0][_TIME])]]
        least, most = np.empty((2, kind_of.size))
        evaluate = partial(self._evaluate, outputs=[output])
        for kind in np.unique(kind_of):
            chosen = kind_of == kind
            pinned = {name: int(way) for name, way in zip(lower, kinds[kind], strict=True) if way}
            box = ({name: x[None, None, chosen] for name, x in side.items()} for side in sides)
            samples = _SAMPLES * (len(lower) - len(pinned))
            found = search_extremes(evaluate, *box, trends=pinned, samples=samples)[output]
            least[chosen], most[chosen] = found.lower.ravel(), found.upper.ravel()
        return Extremes(least.reshape(shape), most.reshape(shape), "searched")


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
