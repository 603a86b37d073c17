"""Fuzzy numbers alone, without a study."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, Point, floats
from fuzzyfw.core.errors import InputError, inside
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.fuzzy.extension import extend
from fuzzyfw.core.fuzzy.number import FuzzyNumber, as_fuzzy, layer_by_layer
from fuzzyfw.core.notes import warn
from fuzzyfw.core.search.boxes import search_extremes
from fuzzyfw.files.documents.python import from_python
from fuzzyfw.host.context import Kind
from fuzzyfw.host.defuzzifiers import Defuzzifier
from fuzzyfw.host.kinds import Shape
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.shapes import number_in_shape


def number(
    shape: str | Shape | type[Shape], points: Iterable[float], **options: Any
) -> FuzzyNumber:
    """Return the fuzzy number of this shape through these points.

    Parameters
    ----------
    shape : str, class or instance
        A name that `fuzzyfw plugins` lists, such as "triangular", or a `Shape` of your own.
    points : iterable of float
        The shape's points, in rising order.
    **options
        The shape's options.

    Examples
    --------
    >>> import fuzzyfw
    >>> fuzzyfw.number("vague", [1, 2, 3], heights=[0.8, 1])
    FuzzyNumber(support=[1, 3], core=[2, 2], height=0.8 and 1)
    """
    chosen = _make_method(Shape, shape, options)
    with inside(chosen.name):
        return number_in_shape(chosen, from_python(points))[0]


def defuzzify(
    number: FuzzyNumber | float,
    method: str | Defuzzifier | type[Defuzzifier] = "signed-distance",
    **options: Any,
) -> float:
    """Return the one value that a defuzzifier makes of a fuzzy number.

    Parameters
    ----------
    number : FuzzyNumber or float
    method : str, class or instance
        The defuzzifier's name, or a `Defuzzifier` of your own.
    **options
        The defuzzifier's options.

    Examples
    --------
    >>> import fuzzyfw
    >>> round(fuzzyfw.defuzzify(fuzzyfw.number("triangular", [1, 2, 6]), "centroid"), 9)
    3.0
    """
    return float(_make_method(Defuzzifier, method, options)(as_fuzzy(number)).item())


def apply(
    function: Callable[..., Any], /, *numbers: FuzzyNumber | float, **named: FuzzyNumber | float
) -> FuzzyNumber:
    """Return the fuzzy result of a function of fuzzy numbers, by the extension principle.

    Each argument has one value wherever the function uses it, so `x - x` is 0. The ends of each
    alpha-cut are found by a search, which may miss a narrow peak.

    Parameters
    ----------
    function : callable
        Gives one float from floats. It is much quicker if it also takes numpy arrays.
    *numbers, **named : FuzzyNumber or float
        Its arguments. Floats reach it as they are.

    Examples
    --------
    >>> import fuzzyfw
    >>> fuzzyfw.apply(lambda x: x * (5 - x), fuzzyfw.number("triangular", [1, 2, 4]))
    FuzzyNumber(support=[4, 6.25], core=[6, 6])
    """
    if not callable(function):
        raise TypeError(f"apply takes a function first, not {type(function).__name__}")
    given: dict[str, Any] = {str(index): x for index, x in enumerate(numbers)} | named
    fuzzy = {key: x for key, x in given.items() if as_fuzzy(x) is x}
    gaps = []

    def call(*values: Any) -> Any:
        arguments = given | dict(zip(fuzzy, values, strict=True))
        return function(*[arguments.pop(str(i)) for i in range(len(numbers))], **arguments)

    def evaluate(point: Point) -> dict[str, Array]:
        found = _elementwise(call, np.broadcast_arrays(*(point[key] for key in fuzzy)))
        gaps.append(np.isnan(found).any())
        return {"": found}

    def extremes(lower: Point, upper: Point) -> Mapping[str, Extremes]:
        return search_extremes(evaluate, lower, upper)

    if not fuzzy:
        return as_fuzzy(call())
    with np.errstate(all="ignore"):
        layers = [
            extend(extremes, dict(zip(fuzzy, cuts, strict=True)))[""]._member(0)
            for cuts in layer_by_layer(list(fuzzy.values()))
        ]
    if any(gaps):
        warn("the function gives NaN for some values of its arguments, which were left out")
    return FuzzyNumber(*layers)


def possibility(number: FuzzyNumber | float, threshold: FuzzyNumber | float) -> float:
    """Return the possibility that `number` >= `threshold`: the highest level at which it can hold.

    For `<=`, exchange the arguments. A vague number counts by its upper layer.

    Parameters
    ----------
    number, threshold : FuzzyNumber or float

    Examples
    --------
    >>> import fuzzyfw
    >>> fuzzyfw.possibility(fuzzyfw.number("triangular", [1, 2, 4]), 3)
    0.5
    """
    return _highest_level(np.greater_equal, as_fuzzy(number), as_fuzzy(threshold))


def necessity(number: FuzzyNumber | float, threshold: FuzzyNumber | float) -> float:
    """Return the necessity that `number` >= `threshold`: 1 minus the possibility of the contrary.

    Where a height is below 1, that height takes the place of 1.

    Parameters
    ----------
    number, threshold : FuzzyNumber or float

    Examples
    --------
    >>> import fuzzyfw
    >>> fuzzyfw.necessity(fuzzyfw.number("triangular", [1, 2, 4]), 1.25)
    0.75
    """
    first, second = as_fuzzy(number), as_fuzzy(threshold)
    return min(first.height, second.height) - _highest_level(np.greater, second, first)


def _highest_level(exceeds: np.ufunc, first: FuzzyNumber, second: FuzzyNumber) -> float:
    """Return the highest level at which the first's upper end `exceeds` the second's lower end."""
    if np.isnan([first.support, second.support]).any():
        return np.nan
    low, high = 0.0, min(first.height, second.height)
    for _ in range(9):  # each round narrows the bracket 64 times
        levels = np.linspace(low, high, 65)
        count = int(exceeds(first.cut(levels)[1], second.cut(levels)[0]).sum())
        low, high = levels[max(count - 1, 0)], levels[min(count, 64)]
    return round(float(low), 14)


def _elementwise(function: Callable[..., Any], arrays: Sequence[Array]) -> Array:
    """Return the function's values, from whole arrays if it takes them and else point by point."""
    with suppress(TypeError, ValueError):
        found = np.asarray(function(*[array.copy() for array in arrays]))  # it may change them
        if found.shape == arrays[0].shape and found.dtype.kind in "fiub":
            return floats(found)
    answers = [function(*row) for row in zip(*(x.ravel().tolist() for x in arrays), strict=True)]
    try:
        return floats([float(answer) for answer in answers]).reshape(arrays[0].shape)
    except (TypeError, ValueError):
        raise TypeError(f"the function must return one float, not {answers[0]!r:.60}") from None


def _make_method(base: type[Kind], choice: Any, options: Mapping[str, Any]) -> Kind:
    """Return the method of this kind that a name, a class or an instance stands for."""
    if isinstance(choice, str):
        return Registry().create(base, from_python({**options, "name": choice}))
    if isinstance(choice, type) and issubclass(choice, base):
        return Registry().create(base, choice(**from_python(options)) if options else choice)
    if not isinstance(choice, base):
        raise InputError(f"{choice!r:.60} is no {base.kind}", "Give its name, class or instance.")
    if options:
        raise InputError(f"this {base.kind} has its options already", "Give its class instead.")
    return Registry().create(base, choice)


def _plot(number: FuzzyNumber, ax: Any, line: Mapping[str, Any]) -> Any:
    """Draw a fuzzy number's membership function, and return the figure."""
    from fuzzyfw.report.plots import plot_number

    return plot_number(number, ax, line)


FuzzyNumber._plot = _plot
