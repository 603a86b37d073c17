"""Interpolated alpha-cuts against direct evaluation at levels that the refinement never saw."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fuzzyfw import by_vertices, defuzzify, number
from fuzzyfw.core.fuzzy.alpha_cuts import stack_into_batch
from fuzzyfw.plugin import AlphaCuts, Extremes, FuzzyNumber, cut_by_cut, extend, extend_curve

UNIT = number("triangular", [0, 1, 2]).cuts  # its lower end is the level


def levels_to_try(rng):
    near = 10 ** rng.uniform(-4, -1, 40)
    return np.concatenate([rng.random(200), near, 1 - near, np.linspace(0, 1, 101)])


def assert_accurate(found, true):
    found, true = np.array(found), np.array(true)
    allowed = 1e-6 * np.minimum(np.abs(true), true[1] - true[0]) + 1e-14 * np.abs(true).max(axis=0)
    assert np.all(np.abs(found - true) <= allowed + 1e-300)


def random_number(rng, lowest, highest):
    shape, size = [("triangular", 3), ("gaussian", 3), ("pentagon", 5)][rng.integers(3)]
    return number(shape, np.sort(rng.uniform(lowest, highest, size)).tolist())


def at_corners(function):
    def ends(a, b):
        values = [function(x, y) for x in a for y in b]
        return np.min(values, axis=0), np.max(values, axis=0)

    return ends


FUNCTIONS = {
    "signed product": (np.multiply, -5, 5),
    "exclusive or": (lambda a, b: a + b - 2 * a * b, 0, 1),
    "near one": (lambda a, b: 1 - 1e-6 * a * b, 0, 1),
    "high power": (lambda a, b: (a * b) ** 12, 0, 1),
    "many decades": (lambda a, b: np.exp(-400 * a * b), 0, 1),
    "capped": (lambda a, b: np.clip(a + b - 0.8, 0, 0.5), 0, 1),
}


@pytest.mark.parametrize("smooth", [False, True])
@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_cut_is_right_in_value_and_width(name, smooth):
    function, *span = FUNCTIONS[name]
    ends = at_corners(function)

    def extremes(lower, upper):
        return {"": Extremes(*ends(*((lower[x], upper[x]) for x in "ab")))}

    for seed in (0, 1, 2, 3, 62, 137):
        rng = np.random.default_rng(seed)
        a, b = (random_number(rng, *span).cuts for _ in "ab")
        alpha = levels_to_try(rng)
        found = extend(extremes, {"a": a, "b": b}, smooth=smooth)[""].at(alpha)
        assert_accurate(np.squeeze(found), ends(a.at(alpha), b.at(alpha)))


def table_of(x, y):
    def extremes(lower, upper):
        return {"": Extremes(np.interp(lower["x"], x, y), 2 + 0 * upper["x"])}

    return extremes


def test_a_bump_between_the_nodes_is_found_by_the_probes():
    cuts = extend(table_of([0, 0.4, 0.41, 0.43, 1], [0, 0.4, 0.43, 0.43, 1]), {"x": UNIT})[""]
    assert cuts.at(0.413)[0] == approx(0.43, rel=1e-7)


def test_a_bump_between_the_probes_is_found_at_its_corners():
    x = [0, 0.401, 0.402, 0.404, 1]
    table = table_of(x, [0, 0.401, 0.404, 0.404, 1])
    assert extend(table, {"x": UNIT}, corners={"x": x})[""].at(0.4025)[0] == approx(0.404)


@pytest.mark.parametrize(("shape", "most"), [("triangular", 13), ("gaussian", 200)])
def test_a_smooth_flank_takes_few_evaluations(shape, most):
    sizes = []

    def cube(lower, upper):
        sizes.append(lower["x"].size)
        return {"": Extremes(lower["x"] ** 3, upper["x"] ** 3)}

    extend(cube, {"x": number(shape, [1, 2, 4]).cuts}, smooth=True)
    assert sum(sizes) <= most


@pytest.mark.parametrize("lowest", [1e-9, 1e-20, 1e-100])
def test_a_reciprocal_is_followed_to_its_end(lowest):
    x = number("triangular", [lowest, 1, 1])
    assert defuzzify(1 / x) == approx((np.log(1 / lowest) / (1 - lowest) + 1) / 2, rel=1e-7)
    assert defuzzify(1 / (x * x)) == approx((1 / lowest + 1) / 2, rel=1e-7)


@pytest.mark.parametrize(("power", "value"), [(0.25, 7 / 6), (1, np.inf), (2, np.inf)])
def test_an_unbounded_support_has_a_value_if_the_integral_converges(power, value):
    with np.errstate(divide="ignore"):
        assert defuzzify(FuzzyNumber(AlphaCuts(lambda a: (1, a**-power)))) == approx(value)


def test_a_jump_is_located():
    step = cut_by_cut(lambda x: (np.where(x[0] < 1 / 3, 1.0, 2.0), x[1] + 2), FuzzyNumber(UNIT))
    assert [step.cut(1 / 3 + shift)[0] for shift in (-1e-10, 1e-10)] == [1, 2]


def test_a_span_that_cannot_be_resolved_is_named():
    def noisy(x):
        return x[0] + 1e-3 * np.sin(1e9 * x[0]) * (abs(x[0] - 0.5) < 0.2), x[1]

    with pytest.warns(
        UserWarning, match=r"between levels 0\.3\d* and 0\.7\d* could not be resolved"
    ):
        cut_by_cut(noisy, FuzzyNumber(UNIT))


def test_searched_cuts_hold_what_was_found_at_higher_levels():
    def missing_a_dip(lower, upper, time=0):
        x = lower["x"] + 0 * time
        return Extremes(np.where(x > 0.6, x - 0.5, x), upper["x"] + 0 * time, "searched")

    alone = extend(lambda *box: {"": missing_a_dip(*box)}, {"x": UNIT})[""]
    alpha = np.linspace(0, 1, 1001)
    for cuts in (alone, extend_curve(missing_a_dip, {"x": UNIT}, np.array([1.0, 2.0]))):
        assert np.all(np.diff(cuts.at(alpha)[0]) >= 0)
        assert cuts.at(0.5)[0] == approx(0.1)


def test_each_time_of_a_curve_has_its_own_kink():
    times = np.array([0.2, 0.55, 0.99])

    def capped(lower, upper, time):
        return Extremes(np.minimum(lower["x"], time), upper["x"] + 0 * time)

    cuts = pickle.loads(pickle.dumps(extend_curve(capped, {"x": UNIT}, times)))
    alpha = levels_to_try(np.random.default_rng(0))
    assert cuts.at(alpha)[0][0] == approx(np.minimum(alpha, times[:, None]), rel=1e-7)
    assert cuts.integrate(lambda a, lower, upper: lower)[0] == approx(times - times**2 / 2)


@pytest.mark.parametrize("bounds", ["outer", "searched", "sampled", "approximate"])
def test_bounds_survive_every_operation(bounds):
    cuts = replace(number("gaussian", [1, 2, 4]).cuts, bounds=bounds)
    x = FuzzyNumber(cuts)
    results = [
        cuts.stretched(0.5),
        stack_into_batch([UNIT, cuts], [1, 1])._member(1),
        pickle.loads(pickle.dumps(cuts)),
        extend(lambda a, b: {"": Extremes(a["x"], b["x"])}, {"x": cuts})[""],
        *(y.cuts for y in (-x, 1 / x, x * FuzzyNumber(UNIT))),
    ]
    assert {result.bounds for result in results} == {bounds}
    assert by_vertices(lambda a: a * a, x).cuts.bounds == "approximate"


def test_cuts_at_a_method_s_own_levels_are_joined_by_lines():
    cuts = AlphaCuts.from_levels([0, 0.2, 1], [[0, 1, 1], [0, 0, 2]], [4, 3, 2], "sampled")
    assert cuts.at(0.6)[0] == approx([1, 1])
    assert cuts.integrate(lambda alpha, lower, upper: lower) == approx([0.9, 0.8])
    with pytest.raises(ValueError, match="rise from 0"):
        AlphaCuts.from_levels([0.1, 1], [0, 1], [2, 1])
