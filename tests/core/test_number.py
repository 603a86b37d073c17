import operator
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import fuzzyfw
from fuzzyfw import by_vertices, defuzzify, number


def trapezoids(lowest, highest):
    points = st.lists(st.floats(lowest, highest), min_size=4, max_size=4)
    return points.map(lambda p: number("trapezoidal", sorted(round(x, 3) for x in p)))


@pytest.mark.parametrize("operation", [operator.add, operator.sub, operator.mul, operator.truediv])
@given(a=trapezoids(-5, 5), b=trapezoids(0.5, 5), flipped=st.booleans())
def test_arithmetic_is_the_range_over_each_pair_of_cuts(operation, a, b, flipped):
    b = -b if flipped else b
    result = operation(a, b)
    for level in (0, 0.13, 0.5, 0.87, 1):
        grid = operation(np.linspace(*a.cut(level), 9)[:, None], np.linspace(*b.cut(level), 9))
        assert result.cut(level) == approx((grid.min(), grid.max()), rel=1e-7, abs=1e-9)


def test_subtraction_crosses_the_ends():
    difference = number("trapezoidal", [5, 6, 7, 9]) - number("trapezoidal", [1, 2, 3, 4])
    assert (difference.support, difference.core) == ((1, 8), (3, 5))


def test_floats_mix_in_on_either_side():
    x = number("triangular", [1, 2, 4])
    assert (1 - x).support == (-3, 0)
    assert (np.float64(8) / x).support == (2, 8)
    assert (2 * x + 1).core == (5, 5)
    with pytest.raises(TypeError):
        x + "1"


def test_division_by_a_support_that_holds_zero_is_refused():
    with pytest.raises(ZeroDivisionError, match=r"\[-1, 2\] holds 0"):
        1 / number("triangular", [-1, 1, 2])


def test_the_value_of_a_reciprocal_has_a_closed_form():
    value = defuzzify(1 / number("triangular", [0.001, 1, 3]))
    assert value == approx((np.log(1000) / 0.999 + np.log(3) / 2) / 2, rel=1e-8)


def test_vertex_arithmetic_joins_the_exact_vertices_by_lines():
    a, b = number("pentagon", [1, 2, 4, 5, 8]), number("pentagon", [2, 3, 4, 6, 7])
    product = by_vertices(operator.mul, a, b)
    assert [product.cut(level) for level in (0, 0.25, 0.5, 1)] == [
        (2, 56),
        (4, 43),
        (6, 30),
        (16, 16),
    ]
    assert (a * b).cut(0.25) == approx((1.5 * 2.5, 6.5 * 6.5))


def test_vague_numbers_combine_layer_by_layer():
    a = number("vague", [1, 2, 3], heights=[0.5, 1])
    b = number("vague", [0, 4, 8], heights=[0.8, 0.9])
    assert [layer.height for layer in (a + b).layers] == [0.9, 0.5]
    assert (a + b).truth_cuts.core == approx((2 + 2.5, 2 + 5.5))
    assert by_vertices(operator.add, a, b).truth_cuts.core == approx((6, 6))
    assert (a + number("triangular", [0, 1, 2])).truth_cuts.core == approx((2.5, 3.5))


def test_grades():
    x = number("trapezoidal", [1, 1, 2, 4])
    assert x.grade([0.9, 1, 3, 4.1]) == approx([0, 1, 0.5, 0])
    assert (x * x).grade(9) == approx(0.5)
    assert number("gaussian", [-3, 0, 6]).grade([-1, 2, 7]) == approx([np.exp(-0.5)] * 2 + [0])


def test_a_long_sum_needs_no_recursion_and_pickles():
    total = sum([number("triangular", [0, 1, 3])] * 1200)
    assert pickle.loads(pickle.dumps(total)).cut(0.5) == approx((600, 2400))


def test_a_level_above_the_height_is_refused():
    with pytest.raises(fuzzyfw.InputError, match=r"0 to 0\.9"):
        number("vague", [1, 2, 3], heights=[0.5, 0.9]).cut(1)
