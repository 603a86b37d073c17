"""The membership functions of scikit-fuzzy, MATLAB and fuzzylite, as terms.

scikit-fuzzy computes those that it has. Its splines divide by zero on a vertical flank, so such
a flank is a step here; it never sees a NaN, which it would give grade 1.
"""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fuzzyfw.plugin import Array, InputError, floats
from fuzzyfw.rules import Term

_SIGMAS = np.array([0.0, 2.0, 4.0])


def _skfuzzy() -> Any:
    """Return the scikit-fuzzy module, which is slow to import and so is imported on first use."""
    import skfuzzy

    return skfuzzy


def polyline(x: ArrayLike, grades: ArrayLike) -> Term:
    """Return the term that joins the points by straight lines, and is level beyond both ends.

    At a jump the grade is the highest of the grades there.
    """
    points: dict[float, list[float]] = {}
    for place, grade in zip(np.ravel(x).tolist(), np.ravel(grades).tolist(), strict=True):
        points.setdefault(place, []).append(grade)
    corners = {place: max(met) for place, met in points.items()}
    for place, met in points.items():
        for side, grade in ((-math.inf, met[0]), (math.inf, met[-1])):
            if grade < max(met):
                corners.setdefault(math.nextafter(place, side), grade)
    knots, heights = np.array(sorted(corners.items())).T.copy()
    return Term(
        lambda at: _skfuzzy().interp_membership(knots, heights, at, False), knots, "straight"
    )


def discrete(x: ArrayLike, grades: ArrayLike) -> Term:
    """Return the term with these listed points. Inputs between them are interpolated."""
    knots, heights = np.array([x, grades], dtype=float)
    return Term(lambda at: _skfuzzy().interp_membership(knots, heights, at), knots, "discrete")


def _curved_term(function: Callable[[Array], Array], *knots: ArrayLike) -> Term:
    """Return the curved term that has this membership function and these knots."""

    def grade(x: Array) -> Array:
        """Return the function's values at `x`, which may have any shape."""
        with np.errstate(all="ignore"):  # far tails overflow on their way to 0
            return function(np.ravel(x)).reshape(np.shape(x))

    return Term(grade, np.unique(np.hstack(knots)), "curved")


def _product(left: Term, right: Term) -> Term:
    """Return the term whose grade is the product of two terms' grades."""
    return _curved_term(lambda x: left.grade(x) * right.grade(x), left.knots, right.knots)


def _require_rising(*points: float) -> None:
    """Raise InputError if any point is lower than the one before it."""
    if list(points) != sorted(points):
        raise InputError("the points are out of order", "List them from the lowest up.")


def _require_nonzero(**widths: float) -> None:
    """Raise InputError, with its name, for a width that is 0."""
    for name, width in widths.items():
        if width == 0:
            raise InputError(f"{name} is 0", "Give the term some width.")


def trapmf(a: float, b: float, c: float, d: float) -> Term:
    """Return the trapezoid with feet at a and d and its top from b to c. A side may be infinite."""
    _require_rising(a, b, c, d)
    points = ([(a, 0.0), (b, 1.0)] if a > -math.inf else []) + (
        [(c, 1.0), (d, 0.0)] if d < math.inf else []
    )
    x, grades = np.array(points or [(0.0, 1.0)]).T
    if not np.isfinite(x).all():
        raise InputError("the term lies wholly at infinity", "Give it a finite flank.")
    return discrete([a], [1.0]) if a == d else polyline(x, grades)


def trimf(a: float, b: float, c: float) -> Term:
    """Return the triangle with feet at a and c and its peak at b."""
    return trapmf(a, b, b, c)


def linsmf(a: float, b: float) -> Term:
    """Return the straight ramp that rises from 0 at a to 1 at b."""
    return trapmf(a, b, math.inf, math.inf)


def linzmf(a: float, b: float) -> Term:
    """Return the straight ramp that falls from 1 at a to 0 at b."""
    return trapmf(-math.inf, -math.inf, a, b)


def smf(a: float, b: float) -> Term:
    """Return the S-shaped spline that rises from 0 at a to 1 at b."""
    if a >= b:
        return linsmf(a, b)
    return _curved_term(lambda x: _skfuzzy().smf(x, a, b), a, (a + b) / 2, b)


def zmf(a: float, b: float) -> Term:
    """Return the Z-shaped spline that falls from 1 at a to 0 at b."""
    if a >= b:
        return linzmf(a, b)
    return _curved_term(lambda x: _skfuzzy().zmf(x, a, b), a, (a + b) / 2, b)


def pimf(a: float, b: float, c: float, d: float) -> Term:
    """Return the spline that rises from a to b and falls from c to d."""
    return _product(smf(a, b), zmf(c, d))


def _piecewise_grades(a: float, b: float, c: float) -> Array:
    """Return the grades 0, b/c and 1 that `piecemf` has at a, b and c."""
    _require_rising(a, b, c)
    if b < 0 or c == 0:
        raise InputError("its grade at b is b/c", "Keep b at 0 or above, and c above 0.")
    return np.array([0.0, b / c, 1.0])


def piecemf(a: float, b: float, c: float) -> Term:
    """Return the polyline with the grades 0, b/c and 1 at a, b and c."""
    return polyline([a, b, c], _piecewise_grades(a, b, c))


def ipiecemf(a: float, b: float, c: float) -> Term:
    """Return the polyline with the grades 1, 1 − b/c and 0 at a, b and c."""
    return polyline([a, b, c], 1 - _piecewise_grades(a, b, c))


def gpiecemf(a: float, b: float, c: float, e: float, f: float, g: float) -> Term:
    """Return the polyline that rises as `piecemf(a, b, c)` and falls as `ipiecemf(e, f, g)`."""
    x, grades = (
        np.array([a, b, c, e, f, g]),
        np.append(_piecewise_grades(a, b, c), 1 - _piecewise_grades(e, f, g)),
    )
    if c > e:
        x, grades = np.roll(x, 3), np.roll(grades, 3)
    _require_rising(*x)
    return polyline(x, grades)


def gaussmf(*, mean: float, sigma: float) -> Term:
    """Return the Gaussian bell of height 1."""
    return gauss2mf(mean1=mean, sigma1=sigma, mean2=mean, sigma2=sigma)


def gauss2mf(*, mean1: float, sigma1: float, mean2: float, sigma2: float) -> Term:
    """Return the term whose left and right flanks come from two Gaussian bells."""
    _require_nonzero(sigma=min(abs(sigma1), abs(sigma2)))

    def grade(x: Array) -> Array:
        """Return the product of the left and the right flank at `x`."""
        bell = _skfuzzy().gaussmf
        if (mean1, sigma1) == (mean2, sigma2):
            return np.asarray(bell(x, mean1, sigma1))
        left, right = np.minimum(x, mean1), np.maximum(x, mean2)
        return np.asarray(bell(left, mean1, sigma1) * bell(right, mean2, sigma2))

    return _curved_term(grade, mean1 - abs(sigma1) * _SIGMAS, mean2 + abs(sigma2) * _SIGMAS)


def gbellmf(*, center: float, width: float, slope: float) -> Term:
    """Return the generalized bell, 1 / (1 + |(x − center) / width|^(2·slope))."""
    _require_nonzero(width=width)
    knots = center + width * np.array([-4, -2, -1, 0, 1, 2, 4])
    return _curved_term(lambda x: _skfuzzy().gbellmf(x, width, slope, center), knots)


def sigmf(*, center: float, slope: float) -> Term:
    """Return the sigmoid, 1 / (1 + exp(−slope·(x − center)))."""
    knots = center + np.array([-8, -3, 0, 3, 8]) / (slope or math.inf)
    return _curved_term(lambda x: _skfuzzy().sigmf(x, center, slope), knots)


def dsigmf(*, center1: float, slope1: float, center2: float, slope2: float) -> Term:
    """Return the term that is the absolute difference of two sigmoids."""
    return _sigmoid_difference(np.abs, center1, slope1, center2, slope2)


def clipped_dsigmf(*, center1: float, slope1: float, center2: float, slope2: float) -> Term:
    """Return the term that is the first sigmoid minus the second, or 0 where that is negative."""
    return _sigmoid_difference(lambda gap: np.maximum(gap, 0), center1, slope1, center2, slope2)


def _sigmoid_difference(
    positive: Callable[[Array], Array], center1: float, slope1: float, center2: float, slope2: float
) -> Term:
    """Return the term that is `positive` applied to the difference of two sigmoids."""

    def grade(x: Array) -> Array:
        """Return the difference of the sigmoids at `x`, made non-negative."""
        # Where both sigmoids are near 1, the difference of their complements is more accurate.
        upper = slope1 * (x - center1) + slope2 * (x - center2) > 0
        sign = np.where(upper, -1.0, 1.0)
        return positive(sign * _skfuzzy().dsigmf(x, center1, sign * slope1, center2, sign * slope2))

    knots = psigmf(center1=center1, slope1=slope1, center2=center2, slope2=slope2).knots
    # Where the sigmoids cross, the grade has a sharp notch. Far out it would widen the term's span.
    notch = (slope1 * center1 - slope2 * center2) / (slope1 - slope2 or math.inf)
    return _curved_term(
        grade, knots, notch if slope1 != slope2 and knots[0] < notch < knots[-1] else []
    )


def psigmf(*, center1: float, slope1: float, center2: float, slope2: float) -> Term:
    """Return the term that is the product of two sigmoids."""
    return _product(sigmf(center=center1, slope=slope1), sigmf(center=center2, slope=slope2))


def concave(*, inflection: float, end: float) -> Term:
    """Return the hyperbola that has grade 0.5 at `inflection` and reaches 1 at `end`."""
    reach = end - inflection
    _require_nonzero(**{"end − inflection": reach})
    return _curved_term(lambda x: 1 / (1 + np.maximum((end - x) / reach, 0)), end - reach * _SIGMAS)


def cosine(*, center: float, width: float) -> Term:
    """Return one hump of a cosine, which is 0 outside its width."""
    _require_nonzero(width=width)
    knots = center + width * np.array([-0.5, 0, 0.5])
    return _curved_term(lambda x: cosine_grades(x, center, width), knots)


def cosine_grades(x: Array, center: Array | float, width: Array | float) -> Array:
    """Return the grades at `x` of one cosine hump, which is 0 outside its width."""
    return floats(np.sin(np.pi * np.maximum(0.5 - np.abs((x - center) / width), 0)) ** 2)


def spike(*, center: float, width: float) -> Term:
    """Return the sharp peak exp(−|10·(x − center) / width|)."""
    _require_nonzero(width=width)
    knots = center + width * np.array([-1, -0.3, 0, 0.3, 1])
    return _curved_term(lambda x: np.exp(-np.abs(10 * (x - center) / width)), knots)


def arc(*, start: float, end: float) -> Term:
    """Return the quarter of an ellipse that goes from 0 at `start` to 1 at `end`."""
    _require_nonzero(**{"end − start": end - start})
    return _curved_term(
        lambda x: _circle_height(np.clip((x - start) / (end - start), 0, 1)), start, end
    )


def semi_ellipse(*, start: float, end: float) -> Term:
    """Return the half of an ellipse that has its feet at `start` and `end`."""
    _require_nonzero(**{"end − start": end - start})
    knots = (start, (start + end) / 2, end)
    return _curved_term(
        lambda x: _circle_height(np.clip(2 * (x - start) / (end - start), 0, 2)), *knots
    )


def _circle_height(share: Array) -> Array:
    """Return the height of a circle of radius 1, at a distance `share` from its left end."""
    return floats(np.sqrt(share * (2 - share)))


FUNCTIONS: Mapping[str, Callable[..., Term]] = {
    function.__name__.replace("_", "-"): function
    for function in (
        *(trimf, trapmf, linsmf, linzmf, smf, zmf, pimf, piecemf, ipiecemf, gpiecemf),
        *(gaussmf, gauss2mf, gbellmf, sigmf, dsigmf, clipped_dsigmf, psigmf),
        *(concave, cosine, spike, arc, semi_ellipse),
    )
}
"""Those that take points take them in order; the others take named parameters."""

_TWO_SIGMOIDS = {
    "scikit-fuzzy": "center1 slope1 center2 slope2",
    "MATLAB": "slope1 center1 slope2 center2",
}
ORDERS: Mapping[Callable[..., Term], Mapping[str, str]] = {
    gaussmf: {"scikit-fuzzy": "mean sigma", "MATLAB": "sigma mean"},
    gauss2mf: {"scikit-fuzzy": "mean1 sigma1 mean2 sigma2", "MATLAB": "sigma1 mean1 sigma2 mean2"},
    gbellmf: dict.fromkeys(("scikit-fuzzy", "MATLAB"), "width slope center"),
    sigmf: {"scikit-fuzzy": "center slope", "MATLAB": "slope center"},
    dsigmf: _TWO_SIGMOIDS,
    clipped_dsigmf: _TWO_SIGMOIDS,
    psigmf: _TWO_SIGMOIDS,
}
"""How each tool lists the parameters. The other functions are fuzzylite's alone, in its order."""
