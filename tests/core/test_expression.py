import contextlib
import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.plugin import Expression, InputError


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1 + 2 * 3 - 4 / 8", 6.5),
        ("8 / 4 / 2 - 1 - 1", -1),
        ("2 ^ 3 ** 2", 512),
        ("-2^2", -4),
        ("2^-1 * 4", 2),
        ("+3 * -(1 - 2)", 3),
        ("50% × 1e-3 ÷ .5 − 1", -0.999),
        ("MAX(1, min(5, 4), 2) + sqrt (9)", 7),
        ("cos(pi) + ln(exp(2)) + pow(2, 3) + gt(2, 1) + round(2.5)", 13),
    ],
)
def test_arithmetic(text, value):
    assert Expression(text)({}) == pytest.approx(value)


def test_names_may_be_quoted_or_not_ascii_and_hold_arrays():
    formula = pickle.loads(pickle.dumps(Expression("2*λ*(1 - 'fault cover') + λ")))
    assert formula.names == ("λ", "fault cover")
    assert formula({"λ": np.array([1, 2]), "fault cover": 0.75}).tolist() == [1.5, 3]


def test_division_by_zero_is_infinite():
    assert Expression("1 / 0")({}) == math.inf


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "value is missing"),
        ("2 * * 3", "value is missing before '\\*'"),
        ("2 rate", "operator is missing before 'rate'"),
        ("(1", "not closed"),
        ("1)", "not opened"),
        ("0,5", "decimals"),
        ("'rate", "quoted name"),
        ("sqr(2)", "Did you mean 'sqrt'"),
        ("exp(1, 2)", "Give it 1"),
        ("1e999", "too large"),
    ],
)
def test_faults_are_named(text, said):
    with pytest.raises(InputError, match=said):
        Expression(text)


def test_depth_has_no_limit():
    assert Expression("-(" * 5000 + "1" + ")" * 5000)({}) == 1


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"12.e%+-*/^(),'x ²", "min(", "exp("]), max_size=10))
def test_any_text_gives_a_number_or_a_clean_error(pieces):
    with contextlib.suppress(InputError):
        formula = Expression("".join(pieces))
        assert formula(dict.fromkeys(formula.names, 2.0)).shape == ()
