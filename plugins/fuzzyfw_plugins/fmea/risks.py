"""The risk of one failure mode, from its ratings."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from fuzzyfw.plugin import Array, Domain, Extremes, Point, System, floats

RATING = Domain("a rating", 0.0, meaning="number")
_WEIGHT = Domain("a weight", 0.0, meaning="number")


class Product(System):
    """The risk priority number, which grows with each rating."""

    def __init__(self, ratings: Sequence[str]) -> None:
        self.parameters = dict.fromkeys(ratings, RATING)

    def evaluate(self, values: Point) -> dict[str, Array]:
        return {"risk": floats(math.prod(values[rating] for rating in self.parameters))}

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        return {"risk": Extremes(self.evaluate(lower)["risk"], self.evaluate(upper)["risk"])}


class GeometricMean(System):
    """The weighted geometric mean, which grows with each rating.

    Its logarithm is a ratio of sums that are linear in the weights, so its extremes lie at corners
    of the weights' ranges.
    """

    def __init__(self, ratings: Sequence[str]) -> None:
        self.weights = {rating: f"weight of {rating}" for rating in ratings}
        domains = dict.fromkeys(self.weights.values(), _WEIGHT)
        self.parameters = dict.fromkeys(ratings, RATING) | domains

    def evaluate(self, values: Point) -> dict[str, Array]:
        total = sum(values[weight] for weight in self.weights.values())
        powers = (values[x] ** (values[weight] / total) for x, weight in self.weights.items())
        return {"risk": np.where(total > 0, math.prod(powers), np.nan)}

    def extremes(self, lower: Point, upper: Point) -> dict[str, Extremes]:
        weights = self.weights.values()

        def at_corners(ratings: Point) -> Array:
            corners = (
                {**ratings, **{x: side[x] for x, side in zip(weights, sides, strict=True)}}
                for sides in product((lower, upper), repeat=len(weights))
            )
            return floats(np.broadcast_arrays(*(self.evaluate(x)["risk"] for x in corners)))

        # fmin and fmax pass over a corner at which every weight is 0.
        least, greatest = np.fmin.reduce(at_corners(lower)), np.fmax.reduce(at_corners(upper))
        return {"risk": Extremes(least, greatest)}
