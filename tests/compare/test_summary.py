import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fuzzyfw import FuzzyNumber
from fuzzyfw.core.results import Run
from fuzzyfw.plugin import Output
from fuzzyfw.results.summary import summarise
from tests.compare.samples import loop, one_input


def run(value, **methods):
    output = Output("y", None, value, value, FuzzyNumber.crisp(value), "exact")
    return Run({key: {"name": name} for key, name in methods.items()}, [], [], [output], [], [])


@given(st.integers(0, 1000), st.integers(2, 4), st.integers(2, 4))
def test_shares_are_the_main_effects_plus_half_the_interaction(seed, rows, columns):
    table = np.random.default_rng(seed).normal(size=(rows, columns))
    runs = [run(x, shape=i, defuzzifier=j) for (i, j), x in np.ndenumerate(table)]
    found = summarise(runs).outputs[0].value
    main = np.array([table.mean(axis=1).var(), table.mean(axis=0).var()]) / table.var()
    assert list(found.shares.values()) == pytest.approx(main + (1 - main.sum()) / 2)
    assert (found.lowest, found.highest) == (table.min(), table.max())
    assert found.changes["shape"] == pytest.approx(np.ptp(table, axis=0).max())


def test_an_idle_choice_gets_no_share_where_combinations_are_missing():
    runs = [
        run(1, shape="a", score="x"),
        run(1, shape="a", score="y"),
        run(2, shape="b", score="y"),
    ]
    assert summarise(runs).outputs[0].value.shares == pytest.approx({"shape": 1, "score": 0})


def test_choices_that_never_change_alone_share_alike():
    twice = [run(1, shape="a", score="x"), run(2, shape="b", score="y")] * 2
    found = summarise(twice).outputs[0].value
    assert found.shares == pytest.approx({"shape": 0.5, "score": 0.5})
    assert found.changes == {"shape": None, "score": None}


def test_infinite_and_missing_values():
    summary = summarise([run(x, shape=i) for i, x in enumerate([np.inf, np.nan, 2, np.inf])])
    assert (summary.outputs[0].value.lowest, summary.outputs[0].value.highest) == (2, np.inf)
    assert summary.identical == [[0, 3]]


@pytest.mark.parametrize("defuzzifier", ["centroid", "bisector", "mean-of-maxima"])
def test_the_midpoint_pentagon_is_the_triangle(defuzzifier):
    shapes = ["triangular", "gaussian", "pentagon", {"name": "pentagon", "shoulder": 0.51}, "vague"]
    result = loop().compare(shape=shapes, defuzzifier=defuzzifier)
    assert result.to_dict()["summary"]["identical"] == [[0, 2]]


def test_results_near_one_are_told_apart():
    study = one_input({"triangular": [1 - 9e-9, 1 - 2e-9, 1 - 1e-9]})
    summary = study.compare(defuzzifier=["centroid", "graded-mean"]).to_dict()["summary"]
    assert summary["identical"] == []
    assert summary["outputs"][0]["value"]["shares"] == pytest.approx({"defuzzifier": 1})


def test_options_count_apart_only_where_they_form_a_grid():
    grid = {"shape": "pentagon", "shape.shoulder": [0.3, 0.7], "shape.inner_confidence": [0.4, 0.5]}
    varied = loop().compare(**grid).to_dict()["summary"]["varied"]
    assert sorted(varied) == ["shape.inner_confidence", "shape.shoulder"]
    tied = [{"name": "pentagon", "shoulder": x, "inner_confidence": x} for x in (0.3, 0.5)]
    assert loop().compare(shape=tied).to_dict()["summary"]["varied"] == ["shape"]
