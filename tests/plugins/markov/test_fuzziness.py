"""The effect of fuzziness, against scipy's binomial law on dense grids."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import binom

import fuzzyfw


def effect(units, needed, hazard, coverage):
    alive = np.exp(-hazard)
    covered = alive + coverage * (1 - alive)
    return covered**units * (alive / covered - binom.sf(needed - 1, units, alive / covered))


def study(units, needed, inputs, times, rate="lam", coverage="c"):
    model = {"kind": "degradable", "units": units, "rate": rate, "coverage": coverage}
    inputs = {name: {"triangular": list(points)} for name, points in inputs.items()}
    return fuzzyfw.load({"inputs": inputs, "model": model | {"at_least": [needed]}, "times": times})


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.sampled_from([1, 2, 3, 4, 7, 30, 500]), st.integers(0, 10_000))
def test_each_cut_holds_a_dense_grid_and_no_more(units, seed):
    rng = np.random.default_rng(seed)
    needed = int(rng.integers(1, units + 1))
    rate = np.sort(rng.random(3)) * [seed % 2, 1, 1]
    coverage = np.sort(np.clip(1 - (1.4 * rng.random(3) - 0.2) / max(1, units / 5), 0, 1))
    inputs, times = {"lam": rate.tolist(), "c": coverage.tolist()}, [0, 0.2, 1, 5]
    result = study(units, needed, inputs, times).run()
    for time, level in ((t, level) for t in times for level in (0, 0.37)):
        (a, b), (c, d) = (x[::2] + level * (x[1] - x[::2]) for x in (rate, coverage))
        grids = [
            np.ix_(np.linspace(a, b, n), np.linspace(c, d, m)) for n, m in [(3000, 3), (9, 400)]
        ]
        grid = np.concatenate([effect(units, needed, x * time, y).ravel() for x, y in grids])
        least, most = result.output(f"fuzziness_{needed}", time).number.cut(level)
        size = np.abs(grid).max()
        assert -1e-3 * size - 1e-15 <= least - grid.min() <= 1e-7 * size + 1e-15
        assert -1e-3 * size - 1e-15 <= grid.max() - most <= 1e-7 * size + 1e-15


@pytest.mark.parametrize("defuzzifier", ["signed-distance", "centroid", "bisector"])
def test_values_match_those_of_the_general_search(defuzzifier):
    """Naming one input in both the rate and the coverage calls for that search."""
    inputs, times = {"lam": (0.1, 0.4, 1.5), "c": (0.3, 0.8, 1)}, [0.5, 2]
    exact, searched = (
        study(4, 3, inputs, times, coverage=coverage).run(defuzzifier=defuzzifier)
        for coverage in ("c", "c + 0 * lam")
    )
    for time in times:
        ours, theirs = (
            pickle.loads(pickle.dumps(x.output("fuzziness_3", time))) for x in (exact, searched)
        )
        assert (ours.value, *ours.support) == pytest.approx((theirs.value, *theirs.support), 1e-6)
        assert (ours.bounds, theirs.bounds) == ("exact", "searched")


def test_arithmetic_in_the_rate_is_searched_first():
    result = study(2, 2, {"lam": (0, 1, 3)}, [1], "(lam - 2)^2", 1).run()
    assert result.output("reliability").support == pytest.approx((np.exp(-4), 1))
    assert result.output("fuzziness_2").support == pytest.approx((0, 0.25))
    assert result.output("reliability").bounds == "searched"


@pytest.mark.parametrize("units", [3, 1000])
def test_a_tiny_effect_keeps_its_digits(units):
    result = study(units, 1, {"lam": (1e-15, 2e-15, 3e-15)}, [1], coverage=1).run()
    assert result.output("fuzziness_1").support == pytest.approx((-3e-15, -1e-15), 1e-9, abs=0)
