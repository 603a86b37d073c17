import math

import numpy as np
import pytest
import skfuzzy

from fuzzyfw.plugin import InputError
from tests.plugins.rules.bases import SLOPES, answer, dialled, noted, study

X = np.linspace(0, 10, 81)
TWO = {"center1": 3, "slope1": 2, "center2": 7, "slope2": 2}


def grades(term, x=X):
    base = study(
        {"a": {"range": [0, 10], "terms": {"t": term}}, "y": SLOPES}, ["if a is t then y is up"]
    )
    return base.explain({"a": x}).grades["a"]["t"]


@pytest.mark.parametrize(
    ("term", "expected"),
    [
        ({"triangular": [0, 0, 4]}, skfuzzy.trimf(X, [0, 0, 4])),
        ({"trapezoidal": [2, 2, 5, 5]}, (X >= 2) & (X <= 5)),
        ({"trimf": [1, 2, 7], "height": 0.5}, skfuzzy.trimf(X, [1, 2, 7]) / 2),
        ({"trimf": [5, 5, 5]}, X == 5),
        ({"trapmf": [-math.inf, 0, 2, 4]}, skfuzzy.trapmf(X, [0, 0, 2, 4])),
        ({"linsmf": [2, 6]}, np.clip((X - 2) / 4, 0, 1)),
        ({"linzmf": [2, 2]}, X <= 2),
        ({"smf": [1, 8]}, skfuzzy.smf(X, 1, 8)),
        ({"zmf": [1, 8]}, skfuzzy.zmf(X, 1, 8)),
        ({"pimf": [1, 4, 5, 9]}, skfuzzy.pimf(X, 1, 4, 5, 9)),
        ({"pimf": [4, 4, 5, 9]}, (X >= 4) * skfuzzy.zmf(X, 5, 9)),
        ({"piecemf": [1, 3, 6]}, skfuzzy.piecemf(X, [1, 3, 6])),
        ({"ipiecemf": [1, 3, 6]}, skfuzzy.ipiecemf(X, [1, 3, 6])),
        ({"gpiecemf": [1, 2, 4, 5, 6, 9]}, skfuzzy.gpiecemf(X, [1, 2, 4], [5, 6, 9])),
        ({"gpiecemf": [5, 6, 9, 1, 2, 4]}, skfuzzy.gpiecemf(X, [5, 6, 9], [1, 2, 4])),
        ({"gaussmf": {"mean": 4, "sigma": 2}}, np.exp(-((X - 4) ** 2) / 8)),
        (
            {"gauss2mf": {"mean1": 3, "sigma1": 1, "mean2": 5, "sigma2": 2}},
            skfuzzy.gauss2mf(X, 3, 1, 5, 2),
        ),
        ({"gbellmf": {"center": 6, "width": 2, "slope": 3}}, 1 / (1 + ((X - 6) / 2) ** 6)),
        ({"sigmf": {"center": 4, "slope": -2}}, 1 / (1 + np.exp(2 * (X - 4)))),
        ({"gbellmf": [2, 3, 6]}, skfuzzy.gbellmf(X, 2, 3, 6)),
        ({"gaussmf": [0, 2]}, skfuzzy.gaussmf(X, 0, 2)),
        ({"gaussmf": [2, -1]}, skfuzzy.gaussmf(X, -1, 2)),
        ({"spike": [5, 4]}, np.exp(-2.5 * np.abs(X - 5))),
        ({"dsigmf": TWO}, skfuzzy.dsigmf(X, 3, 2, 7, 2)),
        ({"psigmf": TWO}, skfuzzy.psigmf(X, 3, 2, 7, 2)),
        ({"concave": {"inflection": 4, "end": 1}}, 3 / (2 + np.maximum(X, 1))),
        ({"cosine": {"center": 5, "width": 10}}, (1 + np.cos(np.pi * (X - 5) / 5)) / 2),
        ({"spike": {"center": 5, "width": 4}}, np.exp(-2.5 * np.abs(X - 5))),
        ({"arc": {"start": 10, "end": 0}}, np.sqrt(100 - X**2) / 10),
        ({"semi-ellipse": {"start": 0, "end": 10}}, np.sqrt(25 - (X - 5) ** 2) / 5),
        ({"polyline": [[2, 0.5], [4, 1], [4, 0]]}, np.interp(X, [2, 4], [0.5, 1], right=0)),
        ({"discrete": [[2, 0.5], [4, 1]]}, np.interp(X, [2, 4], [0.5, 1], left=0, right=0)),
        ({"pentagon": [1, 2, 5, 6, 9]}, np.interp(X, [1, 2, 5, 6, 9], [0, 0.5, 1, 0.5, 0])),
    ],
)
def test_a_term_has_its_grades_and_none_for_nan(term, expected):
    assert grades(term) == pytest.approx(np.asarray(expected, dtype=float), abs=1e-12)
    assert np.isnan(grades(term, np.nan))


def test_single_points_beside_a_wider_conclusion_count_only_by_themselves():
    terms = [{"trimf": [0, 0, 0]}, {"trimf": [10, 10, 10]}, {"trimf": [2, 3, 7]}]
    strengths = [1, 0.25, 1], [0, 0.75, 0], [0, 0, 1]
    found, (warning, _) = noted(lambda: answer(dialled(terms, [0, 10]), *strengths))
    assert found == pytest.approx([0, 7.5, 4], abs=1e-6)
    assert "'t0' has no area" in warning


def test_a_curved_shape_serves_as_a_conclusion():
    term, x = {"gaussian": [1, 3, 9]}, (np.arange(20_000) + 0.5) / 2000
    clipped = np.minimum(grades(term, x), 0.6)
    assert answer(dialled([term], [0, 10]), 0.6) == pytest.approx(x @ clipped / clipped.sum(), 1e-6)


@pytest.mark.parametrize(
    ("term", "said"),
    [
        ({"gaussmf": [1, 5]}, "{mean: 1, sigma: 5} for scikit-fuzzy's, or {sigma: 1, mean: 5}"),
        ({"sigmf": [1, 5]}, "tools differ"),
        ({"gaussmf": [0, 0]}, "sigma is 0"),
        ({"gaussian": [1, 5]}, "write {gaussmf"),
        ({"gbellmf": {"a": 1, "b": 2, "c": 3}}, "center: ..., width"),
        ({"gaussmf": {"mean": 1, "sigma": 0}}, "sigma is 0"),
        ({"trimf": [3, 2, 1]}, "out of order"),
        ({"trimf": [1, 2]}, "3 points"),
        ({"smf": [1, "x"]}, "expected a number"),
        ({"trimpf": [1, 2, 3]}, "Did you mean 'trimf'"),
        ({"discrete": [[1, 4]]}, "between 0 and 1"),
        ({"trimf": [1, 2, 3], "height": 2}, "between 0 and 1"),
        ({}, "one form"),
    ],
)
def test_a_faulty_term_is_refused_by_name(term, said):
    with pytest.raises(InputError, match=rf"variables\.a\.terms\.t.*{said}"):
        grades(term)
