import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.plugin import search_extremes


def search(function, *sides):
    """The extremes of `function(x0, x1, ...)` over one box."""
    lower, upper = (
        {f"x{i}": np.full((1, 1, 1), float(side[end])) for i, side in enumerate(sides)}
        for end in (0, 1)
    )

    def evaluate(values):
        with np.errstate(all="ignore"):
            return {"y": function(*(values[name] for name in lower))}

    found = search_extremes(evaluate, lower, upper)["y"]
    return found.lower.item(), found.upper.item(), found.bounds


def test_a_box_of_no_width_is_exact():
    assert search(np.add, (1, 1), (2, 2)) == (3, 3, "exact")


def test_a_monotone_function_gives_its_corners_to_the_last_digit():
    assert search(np.subtract, (0.1, 0.7), (0.2, 0.3)) == (0.1 - 0.3, 0.7 - 0.2, "searched")


@pytest.mark.parametrize("start", [0.0, 0.99, 0.9999])
def test_a_hump_is_found_even_close_to_an_end(start):
    assert search(lambda x: x * np.exp(-x), (start, 3))[1] == pytest.approx(1 / np.e, rel=1e-11)


def test_a_curved_valley():
    least = search(lambda x, y: 1 + (1 - x) ** 2 + 100 * (y - x * x) ** 2, (-2, 2), (-1, 3))[0]
    assert least == pytest.approx(1, rel=1e-9)


def test_a_kink_and_a_plateau():
    least, most, _ = search(
        lambda x, y: np.minimum(abs(x - 0.3141) + abs(y - 0.2718), 0.5), *[(0, 1)] * 2
    )
    assert (least, most) == pytest.approx((0, 0.5), abs=1e-8)


def test_a_sharp_peak_beats_a_broad_one_that_the_survey_ranks_higher():
    def peaks(x, y):
        return np.maximum(1 - np.hypot(x - 0.2, y - 0.2), 1.05 - 8 * np.hypot(x - 0.79, y - 0.69))

    assert search(peaks, (0, 1), (0, 1))[1] == pytest.approx(1.05, abs=1e-8)


def test_a_slanting_crease():
    least = search(lambda x, y: 1 + 3 * abs(x - 0.7 * y) + (y - 0.41) ** 2, (0, 1), (0, 1))[0]
    assert least == pytest.approx(1, abs=1e-9)


@pytest.mark.parametrize("axes", [5, 7, 40])
def test_many_parameters(axes):
    centres = np.linspace(-0.45, 1.3, axes)
    least, most, _ = search(
        lambda *x: 1 + sum((v - c) ** 2 for v, c in zip(x, centres, strict=True)), *[(0, 1)] * axes
    )
    assert least == pytest.approx(1 + np.sum((centres - centres.clip(0, 1)) ** 2), rel=1e-9)
    assert most == pytest.approx(1 + np.sum(np.maximum(centres, 1 - centres) ** 2), rel=1e-9)


def test_no_answer_is_passed_over_and_infinity_is_kept():
    assert search(np.sqrt, (-1, 4))[:2] == pytest.approx((0, 2), abs=1e-4)
    assert np.isnan(search(np.sqrt, (-2, -1))[:2]).all()
    assert search(lambda x: 1 / x, (0, 2))[:2] == (0.5, np.inf)
    assert search(lambda x: x + np.inf, (0, 2))[:2] == (np.inf, np.inf)


def test_each_case_time_and_level_has_its_own_extremes():
    times = np.array([0.5, 1.0, 2.0, 9.0])[:, None]
    lower = np.linspace(0.2, 0.8, 5) * np.array([1.0, 1.5])[:, None, None]
    upper, gain = lower.max() + 1 - lower / 2, np.array([1.0, 2.0])[:, None, None]

    def hump(x):
        return gain * x * times * np.exp(-x * times)

    found = search_extremes(
        lambda v: {"hump": v["k"] * v["x"] * times * np.exp(-v["x"] * times), "x": v["x"]},
        {"x": lower, "k": gain},
        {"x": upper, "k": gain},
    )
    np.testing.assert_allclose(found["hump"].upper, hump(np.clip(1 / times, lower, upper)), 1e-11)
    np.testing.assert_allclose(found["hump"].lower, np.minimum(hump(lower), hump(upper)), 1e-13)
    np.testing.assert_array_equal(found["x"][:2], [lower, upper])


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.lists(st.floats(-3, 3), min_size=5, max_size=5))
def test_a_dense_grid_finds_nothing_beyond(c):
    def wave(x, y):
        return np.sin(c[0] * x + c[1] * y + c[2]) + c[3] * x * y + c[4] * (y - 0.4) ** 2

    grid = wave(*np.meshgrid(*[np.linspace(0, 1, 301)] * 2))
    least, most, _ = search(wave, (0, 1), (0, 1))
    assert grid.min() - 1e-4 <= least <= grid.min() + 1e-10
    assert grid.max() - 1e-10 <= most <= grid.max() + 1e-4


def nested(*sides, levels=9):
    """Boxes that shrink from each (low, middle, high) to its middle, in no order."""
    alpha = np.random.default_rng(0).permutation(np.linspace(0, 1, levels))[None, None]
    return [
        {f"x{i}": side[end] * (1 - alpha) + alpha * side[1] for i, side in enumerate(sides)}
        for end in (0, 2)
    ]


@pytest.mark.parametrize("side", [(1e-7, 10), (0, 10), (1e-30, 10), (-10, -1e-7)])
def test_a_peak_in_a_low_decade(side):
    def two_peaks(x):
        return abs(x) / 20 + np.exp(-4 * np.log(abs(x) / 3e-5) ** 2)

    assert search(two_peaks, side)[1] == pytest.approx(1 + 1.5e-6, rel=1e-9)


@pytest.mark.parametrize("hint", ["landmarks", "seeds"])
def test_a_spike_is_found_where_the_caller_points(hint):
    peak = {"x0": 0.313, "x1": 0.771, "x2": 0.58, "x3": 0.127}

    def spike(v):
        return {"y": np.maximum(0, 1 - 50 * np.max([abs(v[x] - peak[x]) for x in peak], axis=0))}

    lower, upper = nested(*[(0, 0.5, 1)] * 4, levels=201 if hint == "seeds" else 3)
    marks = {name: [0.9, at, 7] for name, at in peak.items()}
    found = search_extremes(spike, lower, upper, samples=81, **{hint: marks})["y"]
    nearest = {name: np.clip(at, lower[name], upper[name]) for name, at in peak.items()}
    np.testing.assert_allclose(found.upper, spike(nearest)["y"], atol=1e-12)


@pytest.mark.parametrize("trends", [None, {"x2": 1}])
@pytest.mark.parametrize("seed", range(3))
def test_every_point_evaluated_lies_within_every_cut_that_holds_it(seed, trends):
    """The function is far too rugged for the search, and the trend is false."""
    weights, seen = np.random.default_rng(seed).normal(0, 30, (2, 3)), []

    def rugged(values):
        x = np.concatenate([values[f"x{i}"][0] for i in range(3)])
        seen.append((x, np.sin(weights @ x) * np.cos(weights @ x**2)))
        return {"y": seen[-1][1][None]}

    lower, upper = nested((0, 0.4, 1), (0.01, 0.2, 2), (-1, 0, 0))
    found = search_extremes(rugged, lower, upper, samples=20, trends=trends)["y"]
    x, y = (np.hstack(parts) for parts in zip(*seen, strict=True))
    low, high = (np.concatenate(list(ends.values()))[:, 0] for ends in (lower, upper))
    for box in range(low.shape[1]):
        held = y[:, np.all((low[:, box, None] <= x) & (x <= high[:, box, None]), axis=0)]
        np.testing.assert_allclose(found.lower[0, :, box], held.min(axis=1), rtol=0, atol=1e-13)
        np.testing.assert_allclose(found.upper[0, :, box], held.max(axis=1), rtol=0, atol=1e-13)
