"""Ways to pool several opinions or estimates."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Literal

import numpy as np

from fuzzyfw.plugin import (
    Aggregator,
    AlphaCuts,
    Array,
    Defuzzifier,
    Ends,
    FuzzyNumber,
    NotApplicable,
    cut_by_cut,
    floats,
    hookimpl,
    option,
    show,
    warn,
)

_UNION_LEVELS = 4096
_LEVELS_ON_A_CURVE = np.linspace(0, 1, 9)


class LinearPool(Aggregator):
    """The weighted mean of the fuzzy numbers.

    Formula: Σ wᵢAᵢ, cut by cut, with weights that sum to 1.

    Assumes: the weights say how far each expert is trusted.
    """

    name = "linear-pool"
    takes_batches = True

    def pool(self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]) -> FuzzyNumber:
        # A number of no weight must not lend the mean its height.
        numbers = [number for number, weight in zip(numbers, weights, strict=True) if weight]
        weights = [weight for weight in weights if weight]

        def mean(*cuts: Ends) -> Ends:
            lower, upper = (_weighted_mean([cut[side] for cut in cuts], weights) for side in (0, 1))
            return lower, upper

        return cut_by_cut(mean, *numbers, linear=True)


def _weighted_mean(values: Sequence[Array], weights: Sequence[float]) -> Array:
    """Return the weighted mean, clipped to its terms so that round-off cannot carry it past 1."""
    terms = floats(np.broadcast_arrays(*values))
    return floats(np.clip(np.tensordot(weights, terms, 1), terms.min(axis=0), terms.max(axis=0)))


class Similarity(Aggregator):
    """A weighted mean that favours the experts who agree with the others.

    Formula: S = 1 − the mean absolute difference of two experts' points, which are the ends of
    the support, the core and each cut at which a flank bends. An expert's agreement is the mean S
    with the others, and RA its share of the total. The weights are βw + (1 − β)RA.

    Assumes: agreement is a sign of being right. Opinions lie in [0, 1]. Estimates have a unit, so
    their differences are divided by their whole range.
    """

    name = "similarity"
    beta: float = option(0.5, "How much the given weights count against agreement.", ge=0, le=1)
    points: Literal[3, 4] = option(4, "Of a triangle, compare 4 points or 3, with the peak once.")

    def pool(self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]) -> FuzzyNumber:
        points = self._points(numbers)
        if len(numbers) > 1 and np.ptp(points) > 1:
            warn("similarity is defined on [0, 1], so differences were scaled by the whole range")
            return self.pool_estimates(numbers, weights)
        return self._by_consensus(numbers, weights, points)

    def pool_estimates(
        self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]
    ) -> FuzzyNumber:
        points = self._points(numbers)
        return self._by_consensus(numbers, weights, points / (np.ptp(points) or 1))

    def _by_consensus(
        self, numbers: Sequence[FuzzyNumber], weights: Sequence[float], points: Array
    ) -> FuzzyNumber:
        """Return the mean under weights that blend the given ones with the agreement."""
        if len(numbers) == 1:
            return numbers[0]
        similarity = 1 - np.abs(points[:, None] - points).mean(axis=-1)
        agreement = (similarity.sum(axis=1) - 1) / (len(numbers) - 1)
        total = agreement.sum()
        relative = agreement / total if total > 0 else np.full(len(numbers), 1 / len(numbers))
        consensus = self.beta * floats(weights) + (1 - self.beta) * relative
        experts = map(str, range(1, len(numbers) + 1))
        show("similarity", ["expert", *experts], _numbered_rows(similarity))
        columns = ("expert", "weight", "agreement", "relative agreement", "consensus weight")
        show(
            "agreement",
            columns,
            _numbered_rows(floats([weights, agreement, relative, consensus]).T),
        )
        return LinearPool().pool(numbers, consensus.tolist())

    def _points(self, numbers: Sequence[FuzzyNumber]) -> Array:
        """Return a row for each number, with the points that outline all of its layers."""
        layers = (0, -1) if any(number.truth_cuts for number in numbers) else (0,)
        return np.hstack([self._outlines([x.layers[i] for x in numbers]) for i in layers])

    def _outlines(self, layers: Sequence[AlphaCuts]) -> Array:
        """Return a row for each layer, with the ends of its cuts at levels that all rows share."""
        if any(cuts.support[0].size > 1 for cuts in layers):
            raise NotApplicable("similarity cannot weigh simulated evidence", "Use linear-pool.")
        bends = {0.0, 1.0, *(knot / cuts.height for cuts in layers for knot in cuts.knots)}
        curves = () if all(cuts.straight for cuts in layers) else _LEVELS_ON_A_CURVE
        shares = np.unique(np.round([*bends, *curves], 12))
        ends = floats([np.reshape(cuts.at(shares * cuts.height), (2, -1)) for cuts in layers])
        flanks, cores = ends[..., :-1].reshape(len(layers), -1), ends[..., -1]
        # By convention a triangle counts as a trapezoid, with its peak twice. A pentagon does not.
        has_one_peak = shares.size > 2 and np.allclose(cores[:, 0], cores[:, 1], 1e-12, 0)
        if has_one_peak or self.points == 3:
            cores = cores.mean(axis=1, keepdims=True)
        return np.hstack([flanks, cores])


def _numbered_rows(rows: Array) -> list[list[str | float]]:
    """Return the rows for a table, each after its number from 1 on."""
    return [[str(number), *row] for number, row in enumerate(rows.tolist(), 1)]


class SugenoPool(Aggregator):
    """The weighted mean of the estimates' centroids: one crisp value.

    Formula: Σwz ÷ Σw, with z the centroid of each estimate and w that of its weight.

    Assumes: the spread of the estimates need not be carried on.

    Source: Sharma and Chaudhary, "Reliability Analysis of a System by Using Sugeno (TSK) Fuzzy
    Model".
    """

    name = "sugeno"
    takes_batches = True
    defuzzifier: Defuzzifier = option("centroid", "Gives z from each estimate.")

    def pool(self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]) -> FuzzyNumber:
        values = [self.defuzzifier(number) for number in numbers]
        if all(value.size == 1 for value in values):
            columns = ("estimate", "weight", self.defuzzifier.name)
            show(
                "values of the estimates",
                columns,
                _numbered_rows(floats([weights, np.ravel(values)]).T),
            )
        return FuzzyNumber.crisp(_weighted_mean(values, weights)[..., None])


class Union(Aggregator):
    """The centroid of all the estimates together: one crisp value.

    Formula: the centroid of max μᵢ(x). The weights play no part.

    Assumes: each estimate is possible, and a wider one counts for more.

    Source: Sharma and Chaudhary, "Reliability Analysis of a System by Using Sugeno (TSK) Fuzzy
    Model".
    """

    name = "union"
    takes_batches = True

    def pool(self, numbers: Sequence[FuzzyNumber], weights: Sequence[float]) -> FuzzyNumber:
        if len(set(weights)) > 1:
            warn("the aggregator union takes no account of the weights")
        crisp = [np.array_equal(*number.cuts.support) for number in numbers]
        if all(crisp):
            values = np.unique([number.support[0] for number in numbers])
            return FuzzyNumber.crisp(values.mean())
        if any(crisp):
            warn("an exact estimate has no area, so it does not count in the union")
        layers = (0, -1) if any(number.truth_cuts for number in numbers) else (0,)
        centres = [_centre_of_union([number.layers[i] for number in numbers]) for i in layers]
        return FuzzyNumber.crisp(np.mean(centres, axis=0)[..., None])


def _centre_of_union(layers: Sequence[AlphaCuts]) -> Array:
    """Return the centroid of the union, by adding up the intervals that make it at each level."""
    area = moment = np.zeros(())
    for bottom, top in pairwise([0.0, *sorted({cuts.height for cuts in layers})]):
        alpha = bottom + (top - bottom) * (np.arange(_UNION_LEVELS) + 0.5) / _UNION_LEVELS
        ends = np.broadcast_arrays(*(x for c in layers if c.height >= top for x in c.at(alpha)))
        # Sorting starts and ends apart leaves the union as it was.
        starts, stops = np.sort(ends[::2], axis=0), np.sort(ends[1::2], axis=0)
        starts[1:] = np.maximum(starts[1:], stops[:-1])
        lengths = (stops - starts) * (top - bottom)
        area = area + lengths.sum(axis=(0, -1))
        moment = moment + (lengths * (starts + stops) / 2).sum(axis=(0, -1))
    return floats(moment / area)


@hookimpl
def fuzzyfw_aggregators() -> list[type[Aggregator]]:
    return [LinearPool, Similarity, SugenoPool, Union]
