"""Where only the upper layer fires, the type-2 answer is the middle of that layer's support."""

import numpy as np
import pytest

import fuzzyfw


@pytest.mark.parametrize("power", [1, 2, 3])
def test_a_support_that_the_implication_narrows_is_found_closely(power):
    rising = {"upper": {"triangular": [0, 10, 10]}, "lower": {"triangular": [9, 10, 10]}}
    variables = {
        "a": {"range": [0, 10], "terms": {"hi": rising}},
        "y": {"range": [0, 100], "terms": {"lo": {"triangular": [0, 10, 100]}}},
    }
    model = {"kind": "rules", "variables": variables, "rules": ["if a is hi then y is lo"]}
    model["implication"] = {"name": "yager", "power": power}
    study = fuzzyfw.load({"model": model, "methods": {"inference": "interval-type-2"}})
    a = np.array([0.7, 3.3, 6.1, 8.9])
    # Yager's t-norm of the strength and a grade is positive only above this grade.
    least = 1 - (1 - (1 - a / 10) ** power) ** (1 / power)
    middle = (10 * least + 100 - 90 * least) / 2
    assert study.infer({"a": a})["y"] == pytest.approx(middle, abs=1e-6)
