from fractions import Fraction

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw
from tests.studies import number_from, study


def test_numpy_values_and_percentages_serve_as_numbers():
    sample = study({"X": {"n": np.int64(9), "mean": "80%", "sd": Fraction(3, 100)}})
    half = 0.01 * stats.t.ppf(0.95, 8)
    for methods in ({"confidence": np.float64(0.9)}, {"tails": np.array([0.05, 0.05])}):
        assert sample.run(**methods).output().support == approx((0.8 - half, 0.8 + half))
    vague = fuzzyfw.number("vague", iter([1, 2, 3]), heights=np.array([0.5, 1]))
    assert vague.truth_cuts.height == 0.5


def test_a_label_stays_text():
    assert study({"X": {"value": 0.5, "label": "5%"}}).run().runs[0].inputs[0].label == "5%"


def test_a_float_serves_as_a_fuzzy_number():
    triangle = fuzzyfw.number("triangular", [1, 2, 4])
    assert fuzzyfw.by_vertices(lambda x, y: x * y, triangle, 2).support == (2, 8)
    assert fuzzyfw.defuzzify(2.5) == 2.5


@pytest.mark.parametrize("points", [["a", 2, 3], 5])
def test_points_that_are_no_numbers_are_an_input_error(points):
    with pytest.raises(fuzzyfw.InputError, match="expected a"):
        fuzzyfw.number("triangular", points)


def test_check_reads_the_comparison_too():
    with pytest.raises(fuzzyfw.InputError, match=r"compare.shape.*Did you mean 'gaussian'"):
        study({"X": 0.5}, compare={"shape": ["triangular", "gausian"]}).check()


def test_a_setting_can_give_a_plain_number_a_spread():
    keys = {"inputs": {"1.5": 0.5}, "model": {"kind": "blocks", "top": 1.5}}
    result = fuzzyfw.load(keys, settings={"inputs.1.5.spread": "10%"}).run()
    assert result.output().support == approx((0.45, 0.55))


def test_every_clipped_input_is_named_in_the_workings():
    inputs = {f"e{i}": {"value": 0.9, "spread": 0.2 if i else 0.01} for i in range(20)}
    (run,) = study(inputs, f"series({', '.join(inputs)})").run().runs
    assert "and 7 more" in run.warnings[0]
    assert [name for (name,) in run.workings[0].rows] == list(inputs)[1:]


def test_a_tiny_sample_keeps_its_spread():
    lower, upper = number_from({"samples": [4e-200, 5e-200, 6e-200]}).support
    assert (upper - lower) / 2e-200 == approx(stats.t.ppf(0.975, 2) / 3**0.5)


def test_a_confidence_curve_takes_a_tail_above_one_half():
    methods = {"estimator": "jeffreys", "tails": [0.6, 0.1], "shape": "confidence-curve"}
    curve = number_from({"successes": 9, "trials": 10}, **methods)
    assert curve.cut(0.4) == approx((0.9, stats.beta.ppf(0.8, 9.5, 1.5)))


def test_an_estimate_of_no_weight_plays_no_part():
    low = {"vague": [0.1, 0.2, 0.3], "heights": [0.2, 0.3]}
    pooled = number_from({"estimates": [low, {"triangular": [0.5, 0.6, 0.9]}], "weights": [0, 1]})
    assert fuzzyfw.defuzzify(pooled) == approx(0.65)


def test_an_own_method_is_checked_even_where_it_plays_no_part():
    with pytest.raises(fuzzyfw.InputError, match=r"inputs.X.estimator.*Did you mean 'wald'"):
        number_from({"value": 0.5, "spread": 0.1, "estimator": "wlad"})
