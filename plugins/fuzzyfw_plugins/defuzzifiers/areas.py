"""Values from the area under the membership function."""

import numpy as np

from fuzzyfw.plugin import AlphaCuts, Array, Defuzzifier, FuzzySet, floats


class Centroid(Defuzzifier):
    """The centre of the area under the membership function.

    Formula: ∫ xμ dx ÷ ∫ μ dx; on a discrete set, Σxμ ÷ Σμ.

    Assumes: every part of the area counts alike, so a long flank pulls hard.
    """

    name = "centroid"
    equivalent_to = "centroid"
    takes_batches = True

    def of_cuts(self, cuts: AlphaCuts) -> Array:
        """Return the centroid of each fuzzy number."""
        lowest, highest = cuts.support
        with np.errstate(all="ignore"):
            area = cuts.integrate(lambda alpha, lower, upper: upper - lower)
            # Dividing first keeps the digits of a value such as 1e-200, whose square would be 0.
            moment = cuts.integrate(
                lambda alpha, lower, upper: (upper - lower) / area[..., None] * (upper + lower) / 2
            )
            centre = np.where(area > 0, moment, (lowest + highest) / 2)
            # Round-off is all the area of a very thin number, and could put its centre anywhere.
            return np.where(
                np.isfinite(highest - lowest), np.clip(centre, lowest, highest), lowest + highest
            )

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the centroid of each fuzzy set."""
        x, grades = fuzzy_set.x, fuzzy_set.grades
        if fuzzy_set.discrete and x.ndim == 1:  # a rule base's grid: the hot path of a batch
            area, moment = grades @ np.ones(x.size), grades @ x
            if area.min() > 1e-150:
                return floats(moment / area)
        grades = _scale_to_height_1(grades)
        if fuzzy_set.discrete:
            return floats(np.sum(x * grades, axis=-1) / np.sum(grades, axis=-1))
        widths, left, right = np.diff(x), grades[..., :-1], grades[..., 1:]
        moments = x[..., :-1] * (2 * left + right) + x[..., 1:] * (left + 2 * right)
        # A running sum, unlike `sum`, rounds alike whatever else is in the batch.
        area = np.cumsum(widths * (left + right), axis=-1)[..., -1]
        return floats(np.cumsum(widths * moments, axis=-1)[..., -1] / (3 * area))


class Bisector(Defuzzifier):
    """The point that halves the area under the membership function.

    Formula: the x at which ∫ μ dx reaches half of the whole; the middle of a gap, if half lies on
    each side. On a discrete set, the first point at which Σμ reaches half.

    Assumes: nothing more. It is to the centroid what a median is to a mean.
    """

    name = "bisector"
    equivalent_to = "bisector"
    takes_batches = True

    def of_set(self, fuzzy_set: FuzzySet) -> Array:
        """Return the point that halves each set's area."""
        x, grades = np.broadcast_arrays(fuzzy_set.x, _scale_to_height_1(fuzzy_set.grades))
        halve = _median if fuzzy_set.discrete else _halving_point
        with np.errstate(all="ignore"):
            middle = (halve(x, grades) - halve(-x[..., ::-1], grades[..., ::-1])) / 2
            return np.where(np.isfinite(x[..., -1] - x[..., 0]), middle, x[..., 0] + x[..., -1])


def _scale_to_height_1(grades: Array) -> Array:
    """Return each set's grades divided by its highest, so that a faint set keeps its digits."""
    return floats(grades / grades.max(axis=-1, keepdims=True))


def _first_past_half(totals: Array) -> np.typing.NDArray[np.intp]:
    """Return the index of the first running total that reaches half of the last."""
    past = totals >= totals[..., -1:] * (0.5 - 1e-14)
    return np.asarray(np.argmax(past, axis=-1, keepdims=True))


def _median(x: Array, grades: Array) -> Array:
    """Return the first point of a discrete set at which the sum of the grades reaches half."""
    return np.take_along_axis(x, _first_past_half(np.cumsum(grades, axis=-1)), axis=-1)[..., 0]


def _halving_point(x: Array, grades: Array) -> Array:
    """Return the first x at which the area under a polyline reaches half of the whole."""
    widths, left, right = np.diff(x), grades[..., :-1], grades[..., 1:]
    areas = widths * (left + right) / 2
    totals = np.cumsum(areas, axis=-1)
    piece = _first_past_half(totals)
    end, width, first, last, through = (
        np.take_along_axis(values, piece, axis=-1)[..., 0]
        for values in (x[..., 1:], widths, left, right, totals)
    )
    half = totals[..., -1] / 2
    excess = np.where(through - half > 1e-13 * half, through - half, 0.0)
    # Step back from the piece's end by the root of a quadratic, in the form that does not cancel.
    root = np.sqrt(np.maximum(last**2 + 2 * excess * (first - last) / width, 0.0))
    return floats(end - np.where(excess > 0, 2 * excess / (last + root), 0.0))
