"""The grammar of a cell: it gives what an engineer means, or it refuses."""

from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw import InputError
from fuzzyfw.files.tables.cells import Numerals, fill_dittos
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import Row
from fuzzyfw.files.tables.options import TableFile


def read(text, factor=None):
    """Return the value of a cell and its unit."""
    numerals = Numerals(TableFile("t.csv"), "t.csv", ",")
    numerals.learn([text])
    parsed = parse_cell(text)
    return numerals.estimate(parsed or text, factor), parsed.unit


def triangle(*points):
    return {"triangular": list(points)}


def interval(low, high):
    return {"trapezoidal": [low, low, high, high]}


@pytest.mark.parametrize(
    ("text", "value", "unit"),
    [
        ("2.5 E-03", 0.0025, ""),
        ("2,5E -03 /h", 0.0025, "/h"),
        ("10⁵ h", 1e5, "h"),
        ("10-6/h", 1e-6, "/h"),
        ("2 × 10⁻⁶ h⁻¹", 2e-6, "h^-1"),
        ("2 10^-6/h", 2e-6, "/h"),
        ("2 x 1e-6", 2e-6, ""),
        ("1e-6 h-1", 1e-6, "h-1"),
        ("5 per 1e6 h", 5, "per 1e6 h"),
        ("50 000 h", 50_000, "h"),
        ("500 (FIT)", 500, "(FIT)"),
        ("2 events/year", 2, "events/year"),
        ("0.3 ± 10%", {"value": 0.3, "spread": 0.1}, ""),
        ("500 FIT +/- 20 %", {"value": 500, "spread": 0.2}, "FIT"),
        ("8 ± 2 h", triangle(6, 8, 10), "h"),
        ("8 h ± 2 h", triangle(6, 8, 10), "h"),
        ("5% ± 1", triangle(0.04, 0.05, 0.06), ""),
        ("(5 ± 1)%", triangle(0.04, 0.05, 0.06), ""),
        ("2.0 ± 0.5e-6", triangle(1.5e-6, 2e-6, 2.5e-6), ""),
        ("(2,0 ± 0,5) × 10⁻⁶ /h", triangle(1.5e-6, 2e-6, 2.5e-6), "/h"),
        ("0.001 ± 5e-4", triangle(0.0005, 0.001, 0.0015), ""),
        ("50000 ± 1e4", triangle(40_000, 50_000, 60_000), ""),
        ("5-10 years", interval(5, 10), "years"),
        ("5 h to 10 h", interval(5, 10), "h"),
        ("10-12", interval(10, 12), ""),
        ("1% - 10%", interval(0.01, 0.1), ""),
        ("1–10 %", interval(0.01, 0.1), ""),
        ("1..4", interval(1, 4), ""),
        ("1-5e-6", interval(1e-6, 5e-6), ""),
        ("1e-6-5e-6", interval(1e-6, 5e-6), ""),
        ("10⁻⁶ – 10⁻⁵", interval(1e-6, 1e-5), ""),
        ("0.001-5e-3", interval(0.001, 0.005), ""),
        ("[1, 4]", interval(1, 4), ""),
        ("2 (1–4) FIT", triangle(1, 2, 4), "FIT"),
        ("2% (1-4)", triangle(0.01, 0.02, 0.04), ""),
        ("(1, 2, 4)E-3", triangle(0.001, 0.002, 0.004), ""),
        ("<1, 2, 4>", triangle(1, 2, 4), ""),
        ("0,1; 0,2; 0,4", triangle(0.1, 0.2, 0.4), ""),
        ("1\n2\n4", triangle(1, 2, 4), ""),
        ("100\n200\n400", triangle(100, 200, 400), ""),
        ("(100,200,400)", triangle(100, 200, 400), ""),
        ("1, 2, 4 h", triangle(1, 2, 4), "h"),
        ("1 in 1000", 0.001, ""),
        ("1:1000", 0.001, ""),
        ("1 in 10 years", 1, "per 10 years"),
        ("8:30", 8.5, "h"),
        ("1 day, 12:00:00", 36, "h"),
        ("8 h 30 min", 8.5, "h"),
        ("2d 6h", 54, "h"),
    ],
)
def test_a_cell_gives_what_it_means(text, value, unit):
    assert read(text) == (value, unit)


def test_in_a_column_of_percentages_a_spread_in_percent_is_absolute():
    assert read("5 ± 1%", Decimal("0.01"))[0] == triangle(0.04, 0.05, 0.06)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<1e-6", "is a bound"),
        ("≥ 5 years", "is a bound"),
        ("0.99 ± 0.5e-2", "one number or to both"),
        ("1-5e3", "one number or to both"),
        ("#N/A", "the error #N/A"),
        ('"', "ditto"),
        *[
            (text, "not a number")
            for text in (
                *("0.3 or 0.4", "5 h - 10 d", "2024-03-05", "0.01¹", "2.5(-3)", "2 +1/-0.5"),
                *("1 ± 2 ± 3", "± 0.1", "0.3*", "5 x 3", "5-"),
            )
        ],
    ],
)
def test_what_is_not_understood_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_unit_that_the_caller_has_not_seen_is_refused():
    with pytest.raises(InputError, match="not a number"):
        Numerals(TableFile("t.csv"), "t.csv", ",").estimate("5 years")


@settings(max_examples=200, derandomize=True)
@given(
    st.integers(1, 49),
    st.integers(50, 99),
    st.integers(-9, -3),
    st.sampled_from(["e{}", " E{}", " × 10^{}", "x10^({})", "·10{}"]),
    st.sampled_from(["-", " – ", " to ", "…"]),
    st.sampled_from(["", "/h", "FIT", "per year"]),
    st.sampled_from(["({0}{2}{1}){3}", "{0}{3}{2}{1}{3}", "{0}{2}{1}{3}"]),
    st.sampled_from(".,"),
)
def test_every_spelling_of_a_range_is_the_same_range(low, high, power, ten, to, unit, layout, mark):
    ends = (f"{x / 10}".replace(".", mark) for x in (low, high))
    text = f"{layout.format(*ends, to, ten.format(power))} {unit}".strip()
    assert read(text) == (interval(*(float(f"{x / 10}e{power}") for x in (low, high))), unit)


@pytest.mark.parametrize(
    "piece", ["1", "1,", "1 ", "1-", "(", "1.", "1 ± ", "⁵", "1e", "111 ", " "]
)
def test_a_very_long_cell_is_parsed_whole_or_not_at_all(piece):
    parsed = parse_cell(piece * 20_000 + "!")
    assert parsed is None


def test_a_ditto_mark_takes_the_cell_above():
    rows = [Row(1, ["A", "FIT", '"']), Row(2, ["B", '"', "1"]), Row(3, ["C", "ditto", "〃"])]
    filled = [row.cells for row in fill_dittos(rows)]
    assert filled == [["A", "FIT", '"'], ["B", "FIT", "1"], ["C", "FIT", "1"]]
