"""What the state models share: outputs at any times, and their extremes over boxes."""

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from types import MappingProxyType
from typing import TypeAlias

import numpy as np

from fuzzyfw.plugin import (
    AlphaCuts,
    Array,
    Domain,
    Ends,
    Extremes,
    Meaning,
    Point,
    System,
    extend,
    extend_curve,
    probe_monotonicity,
    search_each_time,
    warn,
)
from fuzzyfw_plugins.markov.quantities import Quantity

Signs: TypeAlias = Array
"""`[time, parameter]`: 1 if the output rises, -1 if it falls and 0 if it is not monotone."""

_FEW_SAMPLES, _SAMPLES = 16, 40  # for each parameter that is searched
_LIFT = 1.0  # added to an inverted curve, so that its noise near 0 is not taken for detail


class StateSystem(System):
    """A system that can be read at a different time for each point, which a search needs."""

    defaults = MappingProxyType({"evaluator": "markov"})
    costly = False
    inverted = False
    """Whether the curves come from a Laplace inversion, whose error is absolute, not relative."""

    def __init__(
        self,
        quantities: Sequence[Quantity],
        times: Sequence[float],
        timed: Sequence[str],
        mttf: bool,
    ) -> None:
        domains: dict[str, Domain] = {}
        for quantity in quantities:
            for name, domain in quantity.domains().items():
                domains[name] = domains[name] & domain if name in domains else domain
        for quantity in quantities:
            quantity.warn_of_reliability_terms(domains)
        self.parameters = domains
        self.times = np.array(times, dtype=float)[:, None]
        self.timed = tuple(timed) if times else ()
        self.outputs = (*self.timed, "mttf") if mttf else self.timed

    @abstractmethod
    def measure(self, values: Point, times: Array, outputs: Sequence[str]) -> Mapping[str, Array]:
        """Return each output as `[time, point]`, from `values[point]` and `times`.

        `times` is a column, or a row with one time for each point.
        """

    def evaluate(self, values: Point) -> dict[str, Array]:
        return self._evaluate(values, self.outputs)

    def meaning_of(self, output: str) -> Meaning:
        """Return "time" for the MTTF. The other outputs are probabilities of working."""
        return "time" if output == "mttf" else "reliability"

    def suited_to(self, lower: Point, upper: Point) -> "StateSystem":
        """Return the system, set up to be solved at many points of these boxes."""
        return self

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        suited = self.suited_to(lower, upper)
        return suited._extremes(suited._probe(lower, upper), lower, upper)

    def cuts(self, inputs: Mapping[str, AlphaCuts]) -> dict[str, AlphaCuts]:
        """Return `extend(self.extremes, inputs)`, but with one probe of the supports."""
        lower, upper = ({name: x.support[side] for name, x in inputs.items()} for side in (0, 1))
        if all(np.array_equal(lower[name], upper[name]) for name in inputs):
            return extend(self._crisp, inputs)
        suited = self.suited_to(lower, upper)
        cuts = suited._cuts(suited._probe(lower, upper), inputs)
        if "mttf" in cuts:
            warn_if_unbounded(cuts["mttf"])
        return cuts

    def explain(self, values: Point) -> None:
        if not self.timed:
            warn("the study has no `times`, so only the MTTF is given")

    def _evaluate(
        self, values: Point, outputs: Sequence[str], time: Array | None = None
    ) -> dict[str, Array]:
        """Return the outputs at the study's times, or at the `time` given for each point."""
        shapes = {np.shape(x) for x in (*values.values(), time) if x is not None}
        cases, _, points = shape = np.broadcast_shapes((1, 1, 1), *shapes)
        flat = {name: np.broadcast_to(value, shape).ravel() for name, value in values.items()}
        times = self.times if time is None else np.broadcast_to(time, shape).reshape(1, -1)
        found = self.measure(flat, times, outputs)
        return {name: found[name].reshape(-1, cases, points).swapaxes(0, 1) for name in outputs}

    def _probe(self, lower: Point, upper: Point) -> dict[str, Signs]:
        """Return each output's signs over the smallest box that holds all those given."""
        lift = _LIFT if self.inverted else 0.0
        found = probe_monotonicity(
            lambda x: {name: y + lift for name, y in self.evaluate(x).items()}, lower, upper
        )
        # Where a parameter has no effect, following the majority saves visiting more corners.
        majority = np.where(np.nansum(np.concatenate([*found.values()]), axis=0) < 0, -1, 1)
        return {name: np.nan_to_num(np.where(x == 0, majority, x)) for name, x in found.items()}

    def _cuts(
        self, signs: Mapping[str, Signs], inputs: Mapping[str, AlphaCuts]
    ) -> dict[str, AlphaCuts]:
        """Return the outputs' cuts, given the signs over the supports.

        A turning point puts kinks in the flanks, so such an output gets levels of its own.
        """
        cuts: dict[str, AlphaCuts] = {}
        if monotone := {name: signs[name] for name in self.timed if signs[name].all()}:
            at_corners = partial(self._at_corners, monotone)
            cuts |= _extend_lifted(at_corners, inputs, _LIFT if self.inverted else 0.0)
        for name in (name for name in self.timed if name not in monotone):
            cuts[name] = extend_curve(partial(self._search, name, signs[name]), inputs, self.times)
        if "mttf" in signs:
            extremes = partial(self._extremes, {"mttf": signs["mttf"]})
            cuts |= extend(extremes, inputs, smooth=self.costly or bool(signs["mttf"].all()))
        return {output: cuts[output] for output in self.outputs}

    def _times_of(self, output: str) -> Array:
        return self.times if output in self.timed else np.zeros((1, 1))

    def _crisp(self, lower: Point, _upper: Point) -> dict[str, Extremes]:
        return {name: Extremes(y, y) for name, y in self.evaluate(lower).items()}

    def _extremes(
        self, signs: Mapping[str, Signs], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        if all(np.array_equal(lower[name], upper[name]) for name in lower):
            return {name: y for name, y in self._crisp(lower, upper).items() if name in signs}
        monotone = {name: x for name, x in signs.items() if x.all()}
        found = self._at_corners(monotone, lower, upper) if monotone else {}
        for name in signs.keys() - monotone:
            found[name] = self._search(name, signs[name], lower, upper, self._times_of(name))
        return {name: found[name] for name in signs}

    def _at_corners(
        self, signs: Mapping[str, Signs], lower: Point, upper: Point
    ) -> dict[str, Extremes]:
        """Return each output at the two corners that its signs point to."""
        rising = np.concatenate(list(signs.values())) > 0
        corners, which = np.unique(np.concatenate([~rising, rising]), axis=0, return_inverse=True)
        point = {
            name: np.concatenate([upper[name] if high else lower[name] for high in side], axis=2)
            for name, side in zip(lower, corners.T, strict=True)
        }
        found, first = {}, 0
        for output, values in self._evaluate(point, list(signs)).items():
            cases, count, _ = values.shape
            values, rows = values.reshape(cases, count, len(corners), -1), np.arange(count)
            least, most = (values[:, rows, side[first + rows]] for side in which.reshape(2, -1))
            found[output] = Extremes(np.minimum(least, most), np.maximum(least, most), "searched")
            first += count
        return found

    def _search(
        self, output: str, signs: Signs, lower: Point, upper: Point, time: Array
    ) -> Extremes:
        """Return the extremes of an output that is not monotone, at a column or row of times."""
        by_time = {
            at: {name: int(sign) for name, sign in zip(lower, row, strict=True) if sign}
            for at, row in zip(self._times_of(output).ravel().tolist(), signs, strict=True)
        }
        found = search_each_time(
            lambda values, at: self._evaluate(values, [output], at),
            lower,
            upper,
            time,
            monotonicity=by_time.__getitem__,
            samples=_FEW_SAMPLES if self.costly else _SAMPLES,
        )
        return found[output]._replace(bounds="searched")


def warn_if_unbounded(mttf: AlphaCuts) -> None:
    if np.any(np.isinf(mttf.support[1]) & np.isfinite(mttf.core[1])):
        warn(
            "the MTTF has no upper bound: at some values of the inputs the system may never fail, "
            "or its mean life is beyond 1e308"
        )


def _extend_lifted(
    extremes: Callable[[Point, Point], Mapping[str, Extremes]],
    inputs: Mapping[str, AlphaCuts],
    lift: float,
) -> dict[str, AlphaCuts]:
    """Return the cuts of smooth outputs, which are raised by `lift` while they are interpolated.

    Upper ends are raised twice, so that noise is not taken for detail in the cuts' width either.
    """
    if not lift:
        return extend(extremes, inputs, smooth=True)

    def lifted(lower: Point, upper: Point) -> dict[str, Extremes]:
        found = extremes(lower, upper).items()
        return {name: Extremes(y.lower + lift, y.upper + 2 * lift, y.bounds) for name, y in found}

    def ends(cuts: AlphaCuts, alpha: Array) -> Ends:
        least, most = cuts.at(alpha)
        return least - lift, np.maximum(least - lift, most - 2 * lift)

    found = extend(lifted, inputs, smooth=True)
    return {name: replace(x, ends=partial(ends, x)) for name, x in found.items()}
