import pytest
from hypothesis import given
from hypothesis import strategies as st

import fuzzyfw
from fuzzyfw.plugin import Output
from fuzzyfw.report import headline


def output(lower, value, upper, name="probability", bounds="exact"):
    number = fuzzyfw.number("triangular", [lower, value, upper])
    return Output(name, None, value, value, number, bounds)


@pytest.mark.parametrize(
    ("points", "shown"),
    [
        ((0.000487, 0.01012, 0.03386), ("0.00048", "0.01", "0.034")),
        ((0.999912, 0.9999634, 0.9999971), ("0.999912", "0.999963", "0.9999971")),
        ((41230, 58603.15, 93111), ("41,000", "59,000", "94,000")),
        ((1.2341e-9, 1.2345e-9, 1.2349e-9), ("1.2341e-9", "1.2345e-9", "1.2349e-9")),
    ],
)
def test_digits_suit_the_range(points, shown):
    found = output(*points)
    lower, upper = headline.ends(found)
    assert (lower, headline.plain(found.value, found), upper) == shown


@given(st.lists(st.floats(-1e12, 1e12, allow_subnormal=False), min_size=3, max_size=3, unique=True))
def test_the_rounded_range_holds_the_true_one(points):
    lowest, _, highest = points = sorted(points)
    lower, upper = (float(end.replace(",", "")) for end in headline.ends(output(*points)))
    assert lower <= lowest + 1e-13 * abs(lowest)
    assert upper >= highest - 1e-13 * abs(highest)


def test_a_crisp_result_has_no_range():
    words = headline.sentence(output(0.25, 0.25, 0.25, "fire"), "A jet fire", "rate")
    assert words == "The rate of “A jet fire” is 0.25."


def test_the_figures_of_one_output_share_a_notation():
    assert headline.ends(output(1e-6, 2e-5, 4e-4)) == ("0.000001", "0.0004")
    assert headline.ends(output(1e-7, 2e-6, 4e-5)) == ("1e-7", "4e-5")


def test_a_best_estimate_of_zero_is_not_quoted_first():
    found = Output(
        "probability", None, 0.05, 0.0, fuzzyfw.number("triangular", [0, 0, 0.2]), "exact"
    )
    words = headline.sentence(found, "", "probability")
    assert words.startswith("The probability of failure is about 0.05 ")
    assert words.endswith("With every input at its best estimate it is 0.")
