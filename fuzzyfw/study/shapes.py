"""Fuzzy numbers through shape plugins, checked on the way out."""

import math
from collections.abc import Mapping
from typing import Any

from fuzzyfw.core.errors import InputError, inside, unknown
from fuzzyfw.core.fuzzy.number import FuzzyNumber
from fuzzyfw.files.validation import validated
from fuzzyfw.host.answers import checked_number
from fuzzyfw.host.kinds import Shape
from fuzzyfw.host.method import blaming
from fuzzyfw.host.registry import Registry


def shape_key(written: Mapping[str, Any], registry: Registry) -> str | None:
    """Return the key that names a shape, as in `{triangular: [1, 2, 3]}`, or None."""
    names = {entry.name for entry in registry.of_kind("shape")}
    return next((key for key in written if key.rpartition(":")[2] in names), None)


def written_number(written: Mapping[str, Any], registry: Registry) -> tuple[FuzzyNumber, float]:
    """Return a number written in a shape, and its best estimate. Other keys are options."""
    key = shape_key(written, registry)
    if key is None:
        first = next(iter(written), "")
        raise unknown("shape", first, registry.names("shape"), at=(first,))
    options = {name: value for name, value in written.items() if name != key}
    shape = registry.create(Shape, {**options, "name": key})
    with inside(key):
        return number_in_shape(shape, written[key])


def number_in_shape(shape: Shape, written: Any) -> tuple[FuzzyNumber, float]:
    """Return the shape's number with these points, and its best estimate."""
    points = validated(written, list[float])
    if not all(map(math.isfinite, points)):
        raise InputError("every point must be finite")
    with blaming(shape):
        shape.check_points(points)
    number = checked_number(shape, lambda: shape.from_points(points))
    lower, upper = map(float, number.layers[-1].core)
    middle = points[len(points) // 2]
    is_peak = len(points) % 2 and lower <= middle <= upper
    return number, middle if is_peak else (lower + upper) / 2
