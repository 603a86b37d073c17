"""The promises of shapes, defuzzifiers, aggregators and conversions."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.evidence import Estimate, Sample
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.core.fuzzy.sets import FuzzySet
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.host.kinds import Estimator
from fuzzyfw.study.inputs.estimating import estimate
from fuzzyfw.testing._contract import (
    Contract,
    batch,
    outline,
    promise,
    require,
    require_close,
    require_nested,
    require_within,
)

_TRIANGLES = [(0.2, 0.5, 0.6), (0.0, 0.0, 0.3), (0.9, 0.99, 1.0), (1e-9, 2e-9, 7e-9)]
_OFF_THE_UNIT = [(800.0, 1000.0, 1500.0), (-3.0, -1.0, 2.0)]
_LAYER_BY_LAYER = [[0.2, 0.3, 0.4, 0.1, 0.3, 0.6], [0.2, 0.3, 0.4, 0.5, 0.1, 0.3, 0.4, 0.7]]
_GRID = floats([0.0, 0.1, 0.3, 0.4, 0.6, 0.8, 1.0])
_SETS = {
    "a set with a flat top": [0.0, 0.0, 0.6, 0.6, 0.2, 0.0, 0.0],
    "a set with two peaks": [0.0, 0.8, 0.0, 0.0, 0.0, 0.3, 0.0],
    "a set cut off at its range": [0.0, 0.0, 0.0, 0.0, 0.1, 0.5, 1.0],
}


def triangle(lower: Any, best: Any, upper: Any, height: Any = 1.0) -> FuzzyNumber:
    """Return the triangular fuzzy number, or the batch of them, with these corners."""
    return FuzzyNumber(AlphaCuts.polygon((0.0, height), (lower, best), (upper, best)))


def _require_fuzzy_number(made: Any) -> FuzzyNumber:
    """Return what a method made, after checking that it is a FuzzyNumber."""
    require(isinstance(made, FuzzyNumber), f"it returned {made!r:.60}, not a FuzzyNumber")
    number: FuzzyNumber = made
    return number


def _require_sound(number: FuzzyNumber) -> None:
    """Break the current promise unless the cuts are finite and the cuts and layers are nested."""
    for layer in number.layers:
        require_nested(layer)
        require(np.isfinite(outline(layer)).all(), "some ends of its cuts are not finite")
    if truth := number.truth_cuts:
        require(truth.height <= number.height, "the truth layer is the higher one")
        levels = np.linspace(0, truth.height, 9)
        require_within(truth.at(levels), *number.cuts.at(levels), "an end of the truth layer")


def _require_same_cuts(together: FuzzyNumber, alone: Sequence[FuzzyNumber]) -> None:
    """Break the current promise unless a batch has the same cuts as its members have alone."""
    for i, layer in enumerate(together.layers):
        expected = [outline(number.layers[i].stretched(layer.height)) for number in alone]
        require_close(outline(layer), expected, "an end of a cut in the batch")


class ShapeContract(Contract):
    """The checks of a shape."""

    def _estimate_from_sample(self, mean: Any, tail: Any = 0.025) -> Estimate:
        """Return the Student-t estimate for a made-up sample of ten with this mean."""
        student = self.registry.create(Estimator, "fuzzyfw:student-t")
        return estimate(student, Sample(10, mean, mean / 10), (tail, tail))

    def _estimates(self) -> dict[str, Estimate]:
        """Return the estimates on which to try the shape, by description."""
        triples = [*_TRIANGLES, *_OFF_THE_UNIT, (0.5, 0.5, 0.5)]
        plain = {f"the estimate {triple}": Estimate(*triple) for triple in triples}
        return {**plain, "an estimate from a sample": self._estimate_from_sample(0.8)}

    def _number(self, found: Estimate) -> FuzzyNumber:
        """Return the fuzzy number that the shape makes of an estimate."""
        return _require_fuzzy_number(self.method.from_estimate(found))

    @promise
    def has_nested_cuts(self) -> None:
        """Each cut must lie inside those below it: as the level rises, the lower end may only
        rise and the upper end only fall. Every evaluator relies on that."""
        for case, found in self._estimates().items():
            with self.trying(case):
                _require_sound(self._number(found))
        rising = [[round(0.1 + step**2 / 100, 2) for step in range(n)] for n in range(3, 9)]
        for points in [*rising, *_LAYER_BY_LAYER]:
            with self.trying(f"the written points {points}"):
                self.method.check_points(points)
                _require_sound(_require_fuzzy_number(self.method.from_points(points)))

    @promise
    def stays_in_the_interval(self) -> None:
        """The host has already clipped the interval to what the quantity can be, so a support
        that passes it may hold a negative rate or a probability above 1. Of two layers, the
        outer may be wider: the host clips it."""
        for case, found in self._estimates().items():
            with self.trying(case):
                support = self._number(found).layers[-1].support
                require_within(support, found.lower, found.upper, "an end of the support")

    @promise
    def peaks_at_the_best_estimate(self) -> None:
        """No value is more plausible than the best estimate, so the top cut must hold it."""
        for case, found in self._estimates().items():
            with self.trying(case):
                require_within(found.best, *self._number(found).cuts.core, "the best estimate")

    @promise
    def takes_batches(self) -> None:
        """Calibration hands over many estimates at once, with arrays in their fields. Use numpy's
        functions (np.where, np.minimum, np.sqrt) in place of `if`, `min` and `math`."""
        means = [0.2, 0.5, 0.8]
        with self.trying("three estimates at once"):
            alone = [self._number(self._estimate_from_sample(mean)) for mean in means]
            _require_same_cuts(self._number(self._estimate_from_sample(batch(means))), alone)
        tails = [0.005, 0.025, 0.1]
        with self.trying("three confidence levels at once"):
            alone = [self._number(self._estimate_from_sample(0.8, tail)) for tail in tails]
            with suppress(TypeError, ValueError):  # a comparison then takes them one by one
                _require_same_cuts(
                    self._number(self._estimate_from_sample(0.8, batch(tails))), alone
                )


class DefuzzifierContract(Contract):
    """The checks of a defuzzifier."""

    @promise
    def lies_in_the_support(self) -> None:
        """The value stands for the fuzzy number or set, so it must be one that it allows. The
        height may be below 1: divide an integral over the levels by `cuts.height`."""
        for points in [*_TRIANGLES, *_OFF_THE_UNIT]:
            for height in (1.0, 0.6):
                with self.trying(f"the triangle {points} of height {height:g}"):
                    value = self.method(triangle(*points, height))
                    require_within(value, points[0], points[2], "the value")
        for case, grades in _SETS.items():
            for discrete in (False, True):
                with self.trying(f"{case} (discrete)" if discrete else case):
                    fuzzy_set = FuzzySet(_GRID, floats(grades), discrete)
                    require_within(self.method(fuzzy_set), *fuzzy_set.cuts().support, "the value")

    @promise
    def moves_with_a_shift(self) -> None:
        """Adding a constant to the number must add it to the value. A method that is tied to one
        scale need only move the same way, if it warns or refuses outside that scale."""
        with self.trying("the triangle (0.2, 0.5, 0.6) shifted by 0.25"):
            before, after = (self.method(triangle(*floats(_TRIANGLES[0]) + x)) for x in (0, 0.25))
            if self._is_tied_to_a_scale():
                require(after > before, f"the value goes from {before:.8g} to {after:.8g}")
            else:
                require_close(after - before, 0.25, "the change in the value")

    @promise
    def takes_batches(self) -> None:
        """One call gets the numbers of all times and trials, or the sets of many rows. Levels and
        points run along the last axis, so reduce with `axis=-1`, and index with `[..., i]`."""
        with self.trying("four triangles at once"):
            together = self.method(triangle(*map(batch, zip(*_TRIANGLES, strict=True))))
            alone = [self.method(triangle(*points)) for points in _TRIANGLES]
            require_close(together, alone, "a value in the batch")
        with self.trying("three sets at once"):
            grades = floats(list(_SETS.values()))
            alone = [self.method(FuzzySet(_GRID, row)) for row in grades]
            for x in (_GRID, np.tile(_GRID, (len(grades), 1))):
                require_close(self.method(FuzzySet(x, grades)), alone, "a value in the batch")

    def _is_tied_to_a_scale(self) -> bool:
        """Return whether the defuzzifier warns of, or refuses, numbers outside [0, 1]."""
        with taking_notes() as notes:
            try:
                for points in _OFF_THE_UNIT:
                    self.method(triangle(*points))
            except InputError:
                return True
        return bool(notes.warnings)


class AggregatorContract(Contract):
    """The checks of an aggregator."""

    _OPINIONS = ((0.1, 0.2, 0.3), (0.2, 0.5, 0.6), (0.7, 0.8, 0.95))
    _WEIGHTS = (0.5, 0.3, 0.2)

    def _pool(self, triples: Sequence[Sequence[Any]], weights: Sequence[float]) -> FuzzyNumber:
        """Return the aggregator's pool of these triangles."""
        return _require_fuzzy_number(
            self.method.pool([triangle(*x) for x in triples], list(weights))
        )

    @promise
    def has_nested_cuts(self) -> None:
        """The pooled number goes on to an evaluator, so each cut must lie inside those below."""
        with self.trying(f"the triangles {self._OPINIONS}"):
            _require_sound(self._pool(self._OPINIONS, self._WEIGHTS))
        with self.trying("a vague number and an exact one"):
            vague = FuzzyNumber(triangle(0.1, 0.2, 0.4).cuts, triangle(0.1, 0.2, 0.4, 0.8).cuts)
            _require_sound(
                _require_fuzzy_number(self.method.pool([vague, FuzzyNumber.crisp(0.3)], [0.5, 0.5]))
            )

    @promise
    def stays_among_the_opinions(self) -> None:
        """The pool may hold no value beyond what every expert allows, even with one expert or
        when all agree. The weights already sum to 1."""
        for triples, weights in [
            (self._OPINIONS, self._WEIGHTS),
            (self._OPINIONS[2:] * 3, self._WEIGHTS),
            (self._OPINIONS[:1], (1.0,)),
        ]:
            with self.trying(f"the triangles {triples}"):
                support = self._pool(triples, weights).cuts.support
                require_within(support, np.min(triples), np.max(triples), "an end of the support")

    @promise
    def ignores_the_order(self) -> None:
        """Listing the experts, with their weights, in another order must change nothing."""
        with self.trying(f"the triangles {self._OPINIONS} in reverse"):
            forward = self._pool(self._OPINIONS, self._WEIGHTS)
            backward = self._pool(self._OPINIONS[::-1], self._WEIGHTS[::-1])
            require_close(outline(backward.cuts), outline(forward.cuts), "an end of a cut")

    @promise
    def takes_batches(self) -> None:
        """In calibration some of the numbers are batches of trials. `cut_by_cut` with plain
        arithmetic serves both; otherwise raise NotApplicable for a batch."""
        fixed, *trials = self._OPINIONS
        with self.trying("one number pooled with a batch of two"):
            together = [*map(batch, zip(*trials, strict=True))]
            alone = [self._pool([fixed, trial], (0.6, 0.4)) for trial in trials]
            _require_same_cuts(self._pool([fixed, together], (0.6, 0.4)), alone)


class ConversionContract(Contract):
    """The checks of a conversion."""

    _SCORES = np.linspace(0, 1, 41)

    @promise
    def gives_probabilities(self) -> None:
        """Every score from 0 to 1, the ends included, must give a probability."""
        with self.trying("the scores from 0 to 1"):
            require_within(self.method._of_values(self._SCORES), 0, 1, "a probability")

    @promise
    def is_monotone(self) -> None:
        """Only the ends of each cut are converted, so the probability must only rise, or only
        fall, as the score grows."""
        with self.trying("the scores from 0 to 1"):
            steps = np.diff(self.method._of_values(self._SCORES))
            require((steps >= 0).all() or (steps <= 0).all(), "it both rises and falls")

    @promise
    def answers_each_point_alone(self) -> None:
        """One call gets the scores of many levels. Keep to elementwise arithmetic."""
        with self.trying("41 scores at once"):
            alone = [self.method._of_values(floats([score])) for score in self._SCORES]
            require_close(self.method._of_values(self._SCORES), alone, "a value in the batch")
