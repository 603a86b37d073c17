"""The numbers in a variable's terms that tuning may move, and how they keep their order.

Tuning searches over offsets, which are all 0 for the terms as they were written. Any offsets give
terms whose points are in the written order, and points that were equal stay equal.
"""

import math
from collections.abc import Mapping
from copy import deepcopy
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats

_POINT_LISTS = frozenset(
    {"triangular", "trapezoidal", "pentagon", "gaussian", "trimf", "trapmf"}
    | {"linsmf", "linzmf", "smf", "zmf", "pimf"}
)
_PLACES = frozenset({"mean", "center", "inflection", "start", "end"})
_SIZES = frozenset({"sigma", "width", "slope"})
_BELL_ORDER = ("width", "slope", "center")
_LARGEST_OFFSET = 6.0  # so that no gap between points closes altogether

_Slot = tuple[Any, Any]
"""A list or a mapping within the terms, and the index or the key of one number in it."""


class UnmovableTerm(Exception):
    """A term is of a form that tuning does not know. The argument is its name."""


class MovableTerms:
    """One variable's written terms, as a function of `size` offsets.

    `span` is the variable's range, or for a Sugeno output that of its answers. `columns` holds the
    observed inputs, which give the scale of a linear conclusion's coefficients.
    """

    def __init__(
        self, terms: Mapping[str, Any], span: tuple[float, float], columns: Mapping[str, Array]
    ) -> None:
        self._terms = deepcopy(dict(terms))
        self._span, self._columns = span, columns
        self._places: dict[float, list[_Slot]] = {}
        self._sizes: list[tuple[_Slot, float]] = []
        self._lines: list[tuple[dict[str, Any], dict[str, Any]]] = []
        self._has_constants = all(term.keys() == {"constant"} for term in self._terms.values())
        for name, term in self._terms.items():
            if not self._collect(term):
                raise UnmovableTerm(name)
        low, high = (-math.inf, math.inf) if self._has_constants else span
        self._points = floats(sorted(x for x in self._places if low < x < high))
        # Positive constants for a positive quantity, such as a failure rate, must stay positive.
        self._stays_positive = self._has_constants and span[0] >= 0 and self._points[0] > 0
        coefficients = sum(1 + len(line.get("linear", ())) for line, _ in self._lines)
        self.size = self._points.size + len(self._sizes) + coefficients

    def _collect(self, term: dict[str, Any]) -> bool:
        """Note where the term's numbers are, and return whether its form is known."""
        if term.keys() <= {"constant", "linear"} and not self._has_constants:
            self._lines.append((term, deepcopy(term)))
            return all(name in self._columns for name in term.get("linear", ()))
        form, *others = (key for key in term if key != "height")
        if form == "gbellmf" and isinstance(term[form], list):
            term[form] = dict(zip(_BELL_ORDER, term[form], strict=True))
        written = term[form]
        places: list[_Slot]
        sizes: list[_Slot] = []
        if form == "constant":
            places = [(term, form)]
        elif form == "polyline":
            places = [(point, 0) for point in written]
        elif form in _POINT_LISTS and isinstance(written, list):
            places = [(written, index) for index in range(len(written))]
        elif isinstance(written, dict) and {x.rstrip("12") for x in written} <= _PLACES | _SIZES:
            places = [(written, key) for key in written if key.rstrip("12") in _PLACES]
            sizes = [(written, key) for key in written if key.rstrip("12") in _SIZES]
        else:
            return False
        if others or not all(isinstance(x[key], int | float) for x, key in places + sizes):
            return False
        for holder, key in places:
            self._places.setdefault(holder[key], []).append((holder, key))
        self._sizes += [((holder, key), holder[key]) for holder, key in sizes]
        return True

    def at(self, offsets: Array, digits: int = 15) -> dict[str, Any]:
        """Return the written terms at these offsets, to this many digits of the variable's span."""
        width = self._span[1] - self._span[0]
        count = self._points.size
        moved = self._moved_points(offsets[:count]).tolist()
        finest = min(width, moved[0]) if self._stays_positive else width
        decimals = digits - 1 - math.floor(math.log10(finest))
        rounded = [round(x, decimals) + 0.0 for x in moved]
        if len({*rounded, *self._span}) < len({*moved, *self._span}):
            rounded = moved  # rounding must not merge two points
        for old, new in zip(self._points.tolist(), rounded, strict=True):
            for holder, key in self._places[old]:
                holder[key] = new
        rest = iter(offsets[count:].tolist())
        for (holder, key), size in self._sizes:
            holder[key] = float(f"{size * float(_factors(next(rest))):.{digits}g}")
        for line, written in self._lines:
            constant = written.get("constant", 0) + width * next(rest)
            for name, old in written.get("linear", {}).items():
                column = self._columns[name]
                change = next(rest) * width / (float(np.ptp(column)) or math.inf)
                line["linear"][name] = float(f"{old + change:.{digits}g}")
                # The line turns about the middle of the data, not about the input's zero.
                constant -= (line["linear"][name] - old) * float(column.mean())
            line["constant"] = round(constant, decimals)
        return deepcopy(self._terms)

    def _moved_points(self, offsets: Array) -> Array:
        """Return the movable points, after the offsets have scaled the gaps between them."""
        low, high = self._span
        if not offsets.size:
            return offsets
        if self._has_constants:
            gaps = np.diff(self._points) * _factors(offsets[1:])
            first = self._points[0] + (high - low) * offsets[0]
            if self._stays_positive and offsets[0] < 0:  # a curve that nears 0 without reaching it
                first = self._points[0] ** 2 / (self._points[0] - (high - low) * offsets[0])
            return floats(first + np.append(0, gaps.cumsum()))
        # An offset widens the gap below its point, and narrows the gap above.
        gaps = np.diff([low, *self._points, high]) * _factors(np.diff([0, *offsets, 0]) / 2)
        return floats(low + (high - low) * gaps.cumsum()[:-1] / gaps.sum())


def _factors(offsets: Array | float) -> Array:
    """Return the positive factor that each offset stands for."""
    return floats(np.exp(np.clip(offsets, -_LARGEST_OFFSET, _LARGEST_OFFSET)))
