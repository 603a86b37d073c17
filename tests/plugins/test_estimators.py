import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from tests.studies import number_from, study

records = st.integers(1, 500).flatmap(lambda n: st.tuples(st.integers(0, n), st.just(n)))
SAMPLE = [0.62, 0.71, 0.64, 0.93, 0.66, 0.69, 0.61, 0.85, 0.63, 0.67, 0.74, 0.6]


@pytest.mark.parametrize(("name", "peer"), [("clopper-pearson", "exact"), ("wilson", "wilson")])
@given(record=records, confidence=st.sampled_from([0.8, 0.95, 0.999]))
def test_proportions_agree_with_scipy(name, peer, record, confidence):
    x, n = record
    found = number_from({"successes": x, "trials": n}, estimator=name, confidence=confidence)
    assert found.support == approx(stats.binomtest(x, n).proportion_ci(confidence, peer), abs=1e-10)


@pytest.mark.parametrize(
    ("name", "support"),
    [
        ("jeffreys", stats.beta(47.5, 3.5).interval(0.95)),
        ("wald", (0.94 - 1.959963985 * (0.94 * 0.06 / 50) ** 0.5, 1)),
        ("agresti-coull", (0.8316, 0.9856)),
    ],
)
def test_47_of_50(name, support):
    found = number_from({"failures": 3, "trials": 50}, estimator=name)
    assert found.support == approx(support, abs=1e-4)
    assert found.core == (0.94, 0.94)


def test_a_record_counts_failures_in_a_fault_tree():
    found = number_from({"successes": 47, "trials": 50}, "fault-tree", confidence=0.9)
    assert found.support == approx((0.01655185919, 0.1478371764))


def test_no_failures_is_ordinary_data():
    result = study({"P": {"successes": 18, "trials": 18}}).run(confidence=0.99)
    assert result.output().support == approx((0.005 ** (1 / 18), 1))
    assert not result.warnings


def test_a_tiny_failure_share_keeps_its_digits():
    found = number_from({"failures": 0, "trials": 10**15}, "fault-tree")
    assert found.support[1] == approx(-np.log(0.025) / 1e15, rel=1e-9, abs=0)


def test_an_interval_of_no_width_is_told():
    result = study({"P": {"successes": 18, "trials": 18}}).run(estimator="wald")
    assert "P: the wald interval has no width" in result.warnings[0]


@pytest.mark.parametrize(("name", "law"), [("student-t", stats.t(11)), ("normal", stats.norm())])
def test_means_with_uneven_tails(name, law):
    found = number_from({"samples": SAMPLE}, estimator=name, tails=[0.01, 0.04])
    assert found.support == approx(np.mean(SAMPLE) + law.ppf([0.01, 0.96]) * stats.sem(SAMPLE))


def test_bootstrap_agrees_with_scipy_and_repeats():
    choice = {"name": "bootstrap", "resamples": 100_000}
    found, again = (number_from({"samples": SAMPLE}, estimator=choice).support for _ in range(2))
    peer = stats.bootstrap([SAMPLE], np.mean, n_resamples=100_000, rng=1).confidence_interval
    assert found == again == approx(tuple(peer), abs=2.5e-3)
    assert number_from({"samples": [0.5, 0.5]}, estimator="bootstrap").support == (0.5, 0.5)


@pytest.mark.parametrize("failures", [0, 3])
def test_field_records_take_chi_square_quantiles(failures):
    rate = {"failures": failures, "exposure": 4e4}
    found = study({"P": {"rate": rate}}, times=[10]).run(confidence=0.9).runs[0].inputs[0]
    lower = stats.chi2.ppf(0.05, 2 * failures) if failures else 0
    assert found.name == "P.rate"
    assert found.number.support == approx(
        (lower / 8e4, stats.chi2.ppf(0.95, 2 * failures + 2) / 8e4)
    )


def test_a_chosen_estimator_serves_the_inputs_that_it_accepts():
    inputs = {
        "A": {"successes": 9, "trials": 10},
        "B": {"n": 5, "mean": 0.5, "sd": 0.01},
        "C": {"successes": 9, "trials": 10, "estimator": "jeffreys"},
    }
    run = study(inputs, "series(A, B, C)").run(estimator="wilson").runs[0]
    assert [item.methods["estimator"] for item in run.inputs] == ["wilson", "student-t", "jeffreys"]
    assert (
        "applies to none" in study(inputs, "series(A, B, C)").run(estimator="bootstrap").warnings[0]
    )
