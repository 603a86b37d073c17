"""Recognising the standard defuzzifiers, for which an inference may have a method of its own."""

import numpy as np

from fuzzyfw.plugin import Defuzzifier, FuzzySet, InputError, floats
from fuzzyfw.rules import Variable

# One lopsided set on [0, 1], with a plateau, and what each standard defuzzifier makes of it.
_POINTS = floats([0, 0.2, 0.4, 1])
_GRADES = floats([0, 1, 1, 0])
_STANDARD_VALUES = {
    "centroid": 19 / 45,
    "bisector": 0.4,
    "mean-of-maxima": 0.3,
    "smallest-of-maxima": 0.2,
    "largest-of-maxima": 0.4,
}
# It is tried across the output's range, at each end of the range, and with faint grades.
_STARTS = floats([0, 0, 0.99, 0.3])[:, None]
_WIDTHS = floats([1, 0.01, 0.01, 0.5])[:, None]
_HEIGHTS = floats([1, 0.7, 0.4, 1e-6])[:, None]


def standard_name(defuzzifier: Defuzzifier, output: Variable) -> str | None:
    """Return the name of the standard defuzzifier that this one equals on the output, or None.

    Its `equivalent_to` is tried on a few sets, since an edited copy may still carry that line.
    """
    name = defuzzifier.equivalent_to
    if name is None or name not in _STANDARD_VALUES:
        return None
    low, high = output.range
    if not max(1e-100, 1e-6 * abs(low)) < high - low < 1e100:
        low, high = 0.0, 1.0  # rounding would spoil the trial in such a range
    span = high - low
    starts, widths = low + span * _STARTS, span * _WIDTHS
    try:
        found = defuzzifier(FuzzySet(starts + widths * _POINTS, _HEIGHTS * _GRADES))
    except InputError:
        return None
    expected = (starts + widths * _STANDARD_VALUES[name]).ravel()
    return name if (np.abs(found - expected) <= 1e-8 * span).all() else None
