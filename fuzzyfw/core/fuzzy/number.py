"""Fuzzy numbers, and their arithmetic."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from numbers import Real
from typing import TYPE_CHECKING, Any, ClassVar, TypeAlias, overload

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.core.arrays import Array, Ends, floats
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.extremes import Extremes
from fuzzyfw.core.fuzzy.alpha_cuts import AlphaCuts, resolve
from fuzzyfw.core.fuzzy.intervals import NO_ORDER, range_of
from fuzzyfw.core.fuzzy.sketch import sketch

Operand: TypeAlias = "FuzzyNumber | float"


def _operator_method(
    ufunc: np.ufunc, reflected: bool = False
) -> Callable[["FuzzyNumber", Operand], "FuzzyNumber"]:
    """Return the method, such as `__add__`, that applies a numpy function to a fuzzy number."""

    def method(self: "FuzzyNumber", other: Operand) -> Any:
        """Return the result of the operation, or NotImplemented for an unknown operand."""
        operands = (other, self) if reflected else (self, other)
        if isinstance(other, np.ndarray):
            return ufunc(*operands)
        return _apply_ufunc(ufunc, *operands) if isinstance(other, _OPERANDS) else NotImplemented

    return method


@dataclass(frozen=True, eq=False, repr=False)
class FuzzyNumber:
    """A fuzzy number, given by its alpha-cuts. `fuzzyfw.number` makes one.

    `+ - * / **`, `abs` and numpy's functions follow the extension principle, cut by cut and layer
    by layer. Operands count as independent, so `x - x` is not 0; see `fuzzyfw.apply`.

    Parameters
    ----------
    cuts : AlphaCuts
        For a vague number, those of the upper layer, which is 1 − falsity.
    truth_cuts : AlphaCuts, optional
        The lower layer of a vague number.

    Examples
    --------
    >>> import fuzzyfw
    >>> x = fuzzyfw.number("triangular", [1, 2, 4])
    >>> 2 * x + 1
    FuzzyNumber(support=[3, 9], core=[5, 5])
    >>> x.cut(0.5)
    (1.5, 3.0)
    >>> float(x.grade(3))
    0.5
    """

    cuts: AlphaCuts
    truth_cuts: AlphaCuts | None = None

    _plot: ClassVar[Callable[..., Any]]  # set by `fuzzyfw.api`, since the core draws nothing

    @staticmethod
    def crisp(value: ArrayLike) -> "FuzzyNumber":
        """Return a fuzzy number whose every cut is this one value."""
        return FuzzyNumber(AlphaCuts.polygon((0.0, 1.0), (value, value), (value, value)))

    @property
    def layers(self) -> tuple[AlphaCuts, ...]:
        """Return `cuts`, followed by `truth_cuts` if the number is vague."""
        return (self.cuts,) if self.truth_cuts is None else (self.cuts, self.truth_cuts)

    @property
    def height(self) -> float:
        """Return the highest membership grade."""
        return self.cuts.height

    @property
    def support(self) -> tuple[float, float]:
        """Return the alpha-cut at level 0."""
        return self.cut(0.0)

    @property
    def core(self) -> tuple[float, float]:
        """Return the alpha-cut at the height."""
        return self.cut(self.height)

    @overload
    def cut(self, level: float) -> tuple[float, float]: ...
    @overload
    def cut(self, level: Sequence[float] | Array) -> Ends: ...
    def cut(self, level: ArrayLike) -> tuple[float, float] | Ends:
        """Return the alpha-cut: the interval of the values whose grade is at least `level`.

        Many levels give an array of lower ends and an array of upper ends.
        """
        levels = floats(level)
        if not (valid := (levels >= 0) & (levels <= self.height)).all():
            cause = f"there is no cut at level {levels[~valid][0]:g}"
            raise InputError(cause, f"Levels run from 0 to {self.height:g}.")
        lower, upper = self.cuts.at(levels)
        if not levels.ndim:
            return lower.item(), upper.item()
        return lower.reshape(levels.shape), upper.reshape(levels.shape)

    def grade(self, x: ArrayLike) -> Array:
        """Return the membership grade of each `x`; for a vague number, that of the upper layer."""
        return self.cuts.grade(x)

    def clip(self, lowest: float | None, highest: float | None, out: None = None) -> "FuzzyNumber":
        """Return the number clipped to two limits, as `numpy.clip` does. None means no limit."""
        number = self if lowest is None else _apply_ufunc(np.maximum, self, lowest)
        return number if highest is None else _apply_ufunc(np.minimum, number, highest)

    def plot(self, ax: Any = None, **line: Any) -> Any:
        """Draw the membership function, and return the figure.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            By default a new figure is made, which is not registered with pyplot.
        **line
            As for `Axes.plot`, such as `label` and `color`.

        Returns
        -------
        matplotlib.figure.Figure
        """
        return FuzzyNumber._plot(self, ax, line)

    __add__, __radd__ = _operator_method(np.add), _operator_method(np.add, reflected=True)
    __sub__, __rsub__ = _operator_method(np.subtract), _operator_method(np.subtract, reflected=True)
    __mul__, __rmul__ = _operator_method(np.multiply), _operator_method(np.multiply, reflected=True)
    __truediv__, __rtruediv__ = (
        _operator_method(np.divide),
        _operator_method(np.divide, reflected=True),
    )
    __pow__, __rpow__ = _operator_method(np.power), _operator_method(np.power, reflected=True)

    def __neg__(self) -> "FuzzyNumber":
        """Return the number mirrored about 0."""
        return 0.0 - self

    def __pos__(self) -> "FuzzyNumber":
        """Return the number itself."""
        return self

    def __abs__(self) -> "FuzzyNumber":
        """Return the absolute value, by the extension principle."""
        return _apply_ufunc(np.absolute, self)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Any, **options: Any) -> Any:
        """Return a numpy function's fuzzy result, or an array of them if an operand is an array."""
        if method != "__call__" or any(hasattr(x, "iloc") for x in operands):
            return NotImplemented  # pandas then keeps its labels, and calls again with arrays
        compare = {"equal": operator.is_, "not_equal": operator.is_not}.get(ufunc.__name__)
        each = np.frompyfunc(compare or partial(_apply_ufunc, ufunc), ufunc.nin, 1)
        with np.errstate(all="ignore"):
            found = each(*(np.asarray(x, dtype=object) for x in operands), **options)
        return np.asarray(found, dtype=bool)[()] if compare else found

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any:
            """Return the numpy function of this name, bound to the number.

            On an array of objects, `np.exp` looks for a method `exp`.
            """
            if isinstance(ufunc := vars(np).get(name), np.ufunc):
                return partial(_apply_ufunc, ufunc, self)
            raise AttributeError(f"'FuzzyNumber' object has no attribute '{name}'")

    def __float__(self) -> float:
        """Raise TypeError, with advice on how to get one value from a fuzzy number."""
        raise TypeError(
            "a FuzzyNumber is not one float. Use numpy's functions in place of math's, "
            "fuzzyfw.apply(function, x) for your own, or fuzzyfw.defuzzify(x) for a value."
        )

    def __lt__(self, other: object) -> bool:
        """Raise TypeError, since fuzzy numbers have no order."""
        raise TypeError(NO_ORDER)

    __le__ = __gt__ = __ge__ = __lt__

    def _repr_svg_(self) -> str | None:
        """Return a small SVG picture for notebooks, or None if the number cannot be drawn."""
        return sketch(self.layers, repr(self))

    def __repr__(self) -> str:
        def interval(ends: Ends) -> str:
            """Return the ends as the text `[lower, upper]`."""
            lower, upper = (np.array2string(x, formatter={"all": "{:.6g}".format}) for x in ends)
            return f"[{lower}, {upper}]"

        heights = " and ".join(f"{layer.height:g}" for layer in reversed(self.layers))
        parts = {"support": interval(self.cuts.support), "core": interval(self.cuts.core)}
        if (inner := interval(self.layers[-1].support)) != parts["support"]:
            parts["truth_support"] = inner
        if any(layer.height != 1 for layer in self.layers) or (self.truth_cuts and len(parts) < 3):
            parts["height"] = heights
        return f"FuzzyNumber({', '.join(f'{key}={text}' for key, text in parts.items())})"


_OPERANDS = (FuzzyNumber, Real)


def as_fuzzy(operand: Operand) -> FuzzyNumber:
    """Return a fuzzy number unchanged, and a plain number as a crisp fuzzy one."""
    if isinstance(operand, FuzzyNumber):
        return operand
    try:
        return FuzzyNumber.crisp(float(operand))
    except (TypeError, ValueError):
        hint = "Make one with fuzzyfw.number, or take it from result.output().number."
        kind = type(operand).__name__
        raise TypeError(f"expected a FuzzyNumber or a float, not {kind}. {hint}") from None


def layer_by_layer(numbers: Sequence[FuzzyNumber]) -> list[list[AlphaCuts]]:
    """Return a list of the numbers' upper layers, then one of truth layers if any is vague."""
    depth = max((len(number.layers) for number in numbers), default=1)
    return [[number.layers[layer] for number in numbers] for layer in (0, -1)[:depth]]


def cut_by_cut(
    function: Callable[..., Ends], *numbers: FuzzyNumber, linear: bool = False
) -> FuzzyNumber:
    """Return the fuzzy number whose alpha-cuts are a function of other numbers' alpha-cuts.

    Parameters
    ----------
    function : callable
        Takes a `(lower, upper)` pair of arrays for each number, and returns such a pair.
    *numbers : FuzzyNumber
    linear : bool
        A promise that the function is linear, which keeps straight flanks exactly straight.
    """

    def combine_layer(layers: list[AlphaCuts]) -> AlphaCuts:
        """Return one layer of the result, from that layer of each number."""

        def ends(alpha: Array) -> dict[str, Extremes]:
            """Return the function of the layers' cuts at these levels, as one output."""
            return {"": Extremes(*function(*(layer.at(alpha) for layer in layers)))}

        return resolve(ends, layers, straight=linear and all(x.straight for x in layers))[""]

    return FuzzyNumber(*map(combine_layer, layer_by_layer(numbers)))


def by_vertices(function: Callable[..., FuzzyNumber], *numbers: Operand) -> FuzzyNumber:
    """Return `function(*numbers)` in vertex arithmetic: exact at vertices, and straight between.

    Vertices are paired whatever their heights, so a vague result keeps its apex.

    Parameters
    ----------
    function : callable
        Does arithmetic on fuzzy numbers.
    *numbers : FuzzyNumber or float

    Examples
    --------
    >>> import fuzzyfw
    >>> x = fuzzyfw.number("triangular", [1, 2, 4])
    >>> fuzzyfw.by_vertices(lambda a, b: a * b, x, x).cut(0.5)
    (2.5, 10.0)
    """

    def combine_layer(layers: list[AlphaCuts]) -> AlphaCuts:
        """Return one layer of the result, from that layer of each number."""
        height = min(layer.height for layer in layers)
        level = [layer.stretched(height) for layer in layers]
        exact = function(*map(FuzzyNumber, level)).cuts

        def vertices(alpha: Array) -> dict[str, Extremes]:
            """Return the exact result's cuts at these levels, marked as approximate."""
            return {"": Extremes(*exact.at(alpha), "approximate")}

        return resolve(vertices, [exact], straight=True)[""]

    return FuzzyNumber(*map(combine_layer, layer_by_layer([*map(as_fuzzy, numbers)])))


def _apply_ufunc(ufunc: np.ufunc, *operands: Operand) -> FuzzyNumber:
    """Return a numpy function of fuzzy or plain numbers, by the extension principle."""
    plain = [not isinstance(operand, FuzzyNumber) for operand in operands]
    linear = ufunc in (np.add, np.subtract, np.negative, np.positive)
    linear |= (ufunc is np.multiply and any(plain)) or (ufunc is np.divide and plain[1])
    return cut_by_cut(range_of(ufunc), *map(as_fuzzy, operands), linear=linear)
