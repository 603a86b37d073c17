import math
from pathlib import Path

import numpy as np
import pytest
from fuzzyfw_example import CredibilityQuantile, MidP
from pytest import approx
from scipy import stats

import fuzzyfw
from fuzzyfw.plugin import FieldRecord, PassFail
from fuzzyfw.testing import check_contract

STUDY = Path(__file__).parents[1] / "study.yaml"


@pytest.mark.parametrize("method", [MidP, CredibilityQuantile, CredibilityQuantile(level=0.9)])
def test_it_keeps_the_promises_of_its_kind(method):
    check_contract(method)


@pytest.mark.parametrize(
    ("evidence", "count", "law"),
    [
        (PassFail(7, 20), 7, lambda p: stats.binom(20, p)),
        (PassFail(1, 10**8), 1, lambda p: stats.binom(10**8, p)),
        (FieldRecord(3, 5e4), 3, lambda rate: stats.poisson(rate * 5e4)),
    ],
)
def test_mid_p_leaves_out_the_tails_that_it_was_given(evidence, count, law):
    lower, upper = (law(float(end)) for end in MidP().interval(evidence, 0.01, 0.04))
    assert lower.sf(count) + lower.pmf(count) / 2 == approx(0.01)
    assert upper.cdf(count - 1) + upper.pmf(count) / 2 == approx(0.04)


def test_mid_p_has_closed_forms_where_nothing_or_everything_fails():
    assert MidP().interval(PassFail(0, 20), 0.025, 0.025) == approx((0, 1 - 0.05 ** (1 / 20)))
    assert MidP().interval(PassFail(20, 20), 0.025, 0.025) == approx((0.05 ** (1 / 20), 1))
    assert MidP().interval(FieldRecord(0, 100), 0.025, 0.025) == approx((0, math.log(20) / 100))


@pytest.mark.parametrize("level", [0.05, 0.3, 0.5, 0.6, 0.95])
def test_the_quantile_agrees_with_the_definition_of_credibility(level):
    x = np.linspace(0, 10, 100_001)
    grades = np.interp(x, [1, 2, 5, 8, 9], [0, 0.5, 1, 0.5, 0])
    possible_below = np.maximum.accumulate(grades)
    possible_above = np.maximum.accumulate(grades[::-1])[::-1]
    credibility = (possible_below + 1 - possible_above) / 2
    value = CredibilityQuantile(level=level)(fuzzyfw.number("pentagon", [1, 2, 5, 8, 9]))
    assert value == approx(x[np.argmax(credibility >= level - 1e-12)], abs=2e-4)


def test_mid_p_narrows_the_study():
    study = fuzzyfw.load(STUDY, plugins=[MidP, CredibilityQuantile])
    exact, mid_p = (study.run(estimator=x).output().support for x in ("clopper-pearson", "mid-p"))
    assert exact[0] < mid_p[0] < mid_p[1] < exact[1]
