"""Terms whose parameters are inputs, so that they move from row to row."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NoReturn

import numpy as np

from fuzzyfw.plugin import Array, InputError, NotApplicable, floats, listing, warn
from fuzzyfw.rules import Term
from fuzzyfw_plugins.rules.membership import cosine_grades

_POLYGONS = {
    "triangular": (0, 1, 0),
    "trimf": (0, 1, 0),
    "trapezoidal": (0, 1, 1, 0),
    "trapmf": (0, 1, 1, 0),
}
_CurveAndEnds = tuple[Array, list[Array]]


def _two_sided_gaussian(
    x: Array, mean1: Array, sigma1: Array, mean2: Array, sigma2: Array
) -> _CurveAndEnds:
    """Return the grades at `x` of a Gaussian with two flanks, and the ends of its span."""
    left, right = np.minimum(x - mean1, 0) / sigma1, np.maximum(x - mean2, 0) / sigma2
    return np.exp(-(left**2 + right**2) / 2), [mean1 - 4 * sigma1, mean2 + 4 * sigma2]


def _sigmoid(x: Array, center: Array, slope: Array) -> _CurveAndEnds:
    """Return the grades at `x` of a sigmoid, and the ends of the span in which it rises."""
    return 1 / (1 + np.exp(slope * (center - x))), [center - 8 / slope, center + 8 / slope]


def _generalized_bell(x: Array, center: Array, width: Array, slope: Array) -> _CurveAndEnds:
    """Return the grades at `x` of a generalized bell, and the ends of its span."""
    grades = 1 / (1 + np.abs((x - center) / width) ** (2 * slope))
    return grades, [center - 4 * width, center + 4 * width]


def _cosine(x: Array, center: Array, width: Array) -> _CurveAndEnds:
    """Return the grades at `x` of one cosine hump, and the ends of its span."""
    return cosine_grades(x, center, width), [center - width / 2, center + width / 2]


def _two_sigmoids(positive: Callable[[Array], Array]) -> Callable[..., _CurveAndEnds]:
    """Return the curve function for `positive` applied to the difference of two sigmoids."""

    def curve(x: Array, *parameters: Array) -> _CurveAndEnds:
        """Return the grades at `x` of the difference, and the ends of both sigmoids' spans."""
        (one, ends), (other, more) = _sigmoid(x, *parameters[:2]), _sigmoid(x, *parameters[2:])
        return positive(one - other), ends + more

    return curve


_CURVES: Mapping[str, tuple[Callable[..., _CurveAndEnds], str]] = {
    "gaussmf": (_two_sided_gaussian, "mean sigma mean sigma"),
    "gauss2mf": (_two_sided_gaussian, "mean1 sigma1 mean2 sigma2"),
    "gbellmf": (_generalized_bell, "center width slope"),
    "sigmf": (_sigmoid, "center slope"),
    "dsigmf": (_two_sigmoids(np.abs), "center1 slope1 center2 slope2"),
    "clipped-dsigmf": (_two_sigmoids(lambda gap: gap.clip(0)), "center1 slope1 center2 slope2"),
    "cosine": (_cosine, "center width"),
}


def names_in(written: object, variables: Collection[str]) -> list[str]:
    """Return the names of the variables that stand among a written term's parameters."""
    if isinstance(written, Mapping | list | tuple):
        inner = written.values() if isinstance(written, Mapping) else written
        return [name for part in inner for name in names_in(part, variables)]
    return [written] if isinstance(written, str) and written in variables else []


def moving_term(kind: str, written: Any, reads: list[str], number: Callable[[Any], float]) -> Term:
    """Return a term some of whose parameters are the inputs named in `reads`.

    `number` checks and converts each of the other parameters.
    """
    parameters = [x if x in reads else number(x) for x in _parameters_in_order(kind, written)]

    def given(inputs: Mapping[str, Array]) -> Term:
        """Return the term as it is in each row of these inputs."""
        values = np.broadcast_arrays(*(inputs[x] if isinstance(x, str) else x for x in parameters))
        if kind not in _CURVES:
            return _polygon(floats(values[::2]), floats(values[1::2]))
        curve = _CURVES[kind][0]
        return Term(lambda x: curve(x, *values)[0], floats(curve(values[0], *values)[1]), "curved")

    def refuse(x: Array) -> NoReturn:
        """Raise NotApplicable, since the term has no grade until its inputs are known."""
        cause = f"this inference cannot take a term that depends on {listing(reads)}"
        raise NotApplicable(cause, "Choose 'mamdani' or 'sugeno'.")

    with np.errstate(all="ignore"):
        knots = given(dict.fromkeys(reads, floats(np.nan))).knots
    fixed = np.unique(knots[np.isfinite(knots)])
    return Term(refuse, fixed, "curved", given=given, reads=tuple(dict.fromkeys(reads)))


def _parameters_in_order(kind: str, written: Any) -> list[Any]:
    """Return a curve's parameters in order, or the x and the grade of each point in turn."""
    if kind in _CURVES:
        names = _CURVES[kind][1].split()
        if isinstance(written, Mapping) and written.keys() == set(names):
            return [written[name] for name in names]
        raise InputError(f"it takes the named parameters {listing(dict.fromkeys(names))}")
    if kind in _POLYGONS:
        if isinstance(written, list) and len(written) == len(_POLYGONS[kind]):
            return [x for point in zip(written, _POLYGONS[kind], strict=True) for x in point]
        raise InputError(f"it takes {len(_POLYGONS[kind])} points")
    if kind != "polyline":
        hint = f"These can: {listing([*_POLYGONS, 'polyline', *_CURVES])}."
        raise InputError(f"a {kind} term cannot take an input as a parameter", hint)
    if not all(isinstance(point, list) and len(point) == 2 for point in written):
        raise InputError("expected a list of points", "Write [[x, grade], [x, grade], ...].")
    return [x for point in written for x in point]


def _polygon(knots: Array, heights: Array) -> Term:
    """Return a straight term with points of its own in each row, both given as (points, rows)."""
    faulty = (np.diff(knots, axis=0) < 0).any(axis=0) | (np.abs(heights - 0.5) > 0.5).any(axis=0)

    def grade(x: Array) -> Array:
        """Return the grades at `x`, with NaN in the rows whose points are invalid."""
        if faulty.any():
            warn(
                "some inputs put a term's points out of order, or its grades outside [0, 1]; "
                "those rows count as rows where no rule fires"
            )
        grades = np.where(x <= knots[0], heights[0], np.where(x >= knots[-1], heights[-1], 0.0))
        for start, stop, left, right in zip(knots, knots[1:], heights, heights[1:], strict=False):
            line = left + (right - left) * (x - start) / (stop - start)
            line = np.where(stop > start, line, np.maximum(left, right))
            grades = np.maximum(grades, np.where((start <= x) & (x <= stop), line, 0.0))
        return np.where(faulty, np.nan, grades)

    return Term(grade, knots, "straight")
