import numpy as np
import pytest
from scipy import stats

import fuzzyfw
from fuzzyfw import InputError
from fuzzyfw.compare.calibration.trials import Trials
from fuzzyfw.plugin import Defuzzifier, Estimator, NotApplicable, PassFail, Sample
from tests.compare.samples import loop, one_input

TRIALS = 4000


def figures(result):
    return [[output.calibration for output in run.outputs] for run in result.runs]


def assert_near(found, coverage):
    assert abs(found.coverage - coverage) < 4 * found.coverage_error
    assert found.coverage_error == pytest.approx((coverage * (1 - coverage) / TRIALS) ** 0.5, 0.2)


@pytest.mark.parametrize("kind", ["blocks", "fault-tree"])
@pytest.mark.parametrize(("ours", "theirs"), [("wilson", "wilson"), ("clopper-pearson", "exact")])
def test_against_the_exact_binomial(kind, ours, theirs):
    truth = 0.9 if kind == "blocks" else 0.1
    counts = np.arange(31)
    chances = stats.binom.pmf(counts, 30, truth)
    low, high = np.array([stats.binomtest(k, 30).proportion_ci(0.9, theirs) for k in counts]).T
    errors = (low + 2 * counts / 30 + high) / 4 - truth

    study = one_input({"successes": 27, "trials": 30}, kind)
    [[found]] = figures(study.calibrate(trials=TRIALS, estimator=ours, confidence=0.9))
    assert found.truth == pytest.approx(truth)
    assert_near(found, chances @ ((low <= truth) & (truth <= high)))
    assert found.mean_width == pytest.approx(chances @ (high - low), rel=0.02)
    assert found.rmse == pytest.approx((chances @ errors**2) ** 0.5, rel=0.05)
    assert found.bias == pytest.approx(chances @ errors, abs=4 * found.rmse / TRIALS**0.5)


@pytest.mark.parametrize(
    "written", [{"n": 4, "mean": 0.5, "sd": 0.02}, {"samples": [0.47, 0.51, 0.51, 0.51]}]
)
def test_samples_against_the_t_distribution(written):
    result = one_input(written).calibrate(trials=TRIALS, estimator=["student-t", "normal"])
    [student], [normal] = figures(result)
    assert_near(student, 0.95)
    assert_near(normal, 1 - 2 * stats.t.sf(stats.norm.ppf(0.975), 3))
    assert student.rmse == pytest.approx(0.02 / 4**0.5, rel=0.05)
    assert student.rmse == pytest.approx(normal.rmse, rel=1e-9), "they must see the same draws"


def test_drawn_observations_have_the_drawn_mean_and_deviation():
    class FromValues(Estimator):
        name, takes = "from-values", (Sample,)

        def interval(self, evidence, below, above):
            mean = evidence.values.mean(axis=-1, keepdims=evidence.values.ndim > 1)
            error = stats.sem(evidence.values, axis=-1).reshape(np.shape(mean))
            return mean + stats.t.ppf(below, 3) * error, mean + stats.t.isf(above, 3) * error

    study = one_input({"samples": [0.47, 0.51, 0.5, 0.52]}, plugins=[FromValues])
    [ours], [theirs] = figures(study.calibrate(trials=300, estimator=["student-t", "from-values"]))
    assert (ours.coverage, ours.mean_width) == pytest.approx((theirs.coverage, theirs.mean_width))


def test_field_records_against_the_poisson_distribution():
    counts = np.arange(60)
    low = np.nan_to_num(stats.chi2.ppf(0.1, 2 * counts) / 2)
    held = (low <= 4) & (stats.chi2.ppf(0.9, 2 * counts + 2) / 2 >= 4)
    study = one_input({"rate": {"failures": 4, "exposure": 1e4}}, times=[0, 1000])
    [[at_start, later, mttf]] = figures(study.calibrate(trials=TRIALS, confidence=0.8))
    assert (at_start.coverage, at_start.rmse) == (1, 0)
    assert_near(later, stats.poisson.pmf(counts, 4) @ held)
    assert (mttf.coverage, mttf.mean_width) == (later.coverage, np.inf)


def test_a_short_cut_is_held_to_the_exact_truth():
    inputs = {name: {"n": 50, "mean": 0.1, "sd": 0.001} for name in "ABC"}
    model = {"kind": "fault-tree", "top": "and(or(A, B), or(A, C))"}
    study = fuzzyfw.load({"inputs": inputs, "model": model})
    [exact], [twice] = figures(study.calibrate(trials=200, evaluator=["exact", "gate-by-gate"]))
    assert exact.truth == twice.truth == pytest.approx(0.109)
    assert (exact.coverage > 0.9, twice.coverage) == (True, 0)
    assert twice.bias == pytest.approx(0.19**2 - 0.109, rel=1e-3)


def test_the_seed_decides():
    first, again, other = (figures(loop().calibrate(trials=700, seed=x)) for x in (5, 5, 6))
    assert first == again != other


VARIED = [
    {"shape": ["trapezoidal", "pentagon-mohana", "vague", "gaussian", "confidence-curve"]},
    {"shape": "pentagon", "shape.inner_confidence": 0.5, "estimator": ["bootstrap", "jeffreys"]},
    {"estimator": ["agresti-coull", "wald", "normal"], "aggregator": ["sugeno", "union"]},
    {"evaluator": ["vertex", "weakest-t-norm", "gate-by-gate", "rare-event", "mcub"]},
    {"defuzzifier": ["centroid", "bisector", "chen-hwang", "graded-mean", "mean-of-maxima"]},
]


@pytest.mark.parametrize("vary", VARIED, ids=lambda vary: ", ".join(vary))
def test_built_ins_take_batches_and_agree_with_single_trials(vary, monkeypatch):
    inputs = {
        "pump": {"samples": [0.8, 0.83, 0.78, 0.9, 0.85]},
        "spare": {"estimates": [{"successes": 8, "trials": 10}, {"value": 0.7, "spread": 0.1}]},
        "valve": {"successes": 19, "trials": 20},
    }
    with monkeypatch.context() as patch:
        patch.setattr(Trials, "_one_by_one", None)
        batched = loop(inputs=inputs).calibrate(trials=6, **vary)
    monkeypatch.setattr(Trials, "_in_batches", lambda *_: None)
    singly = loop(inputs=inputs).calibrate(trials=6, **vary)
    assert not batched.skipped
    for [first], [second] in zip(figures(batched), figures(singly), strict=True):
        assert (first.coverage, first.mean_width) == pytest.approx(
            (second.coverage, second.mean_width)
        )
        assert first.bias == pytest.approx(second.bias, abs=1e-4 * second.mean_width)


def test_methods_that_cannot_take_a_batch_work_trial_by_trial():
    class Scalar(Defuzzifier):
        name = "scalar"

        def of_cuts(self, cuts):
            return cuts.core[0].item()

    class Muddling(Defuzzifier):
        name = "muddling"

        def of_cuts(self, cuts):
            return np.full_like(cuts.core[0], cuts.core[0].mean())

    choices = ["smallest-of-maxima", "scalar", "muddling"]
    result = loop([Scalar, Muddling]).calibrate(trials=30, defuzzifier=choices)
    right, *others = (found.rmse for [found] in figures(result))
    assert others == pytest.approx([right, right])


def test_trials_without_an_answer_are_misses_and_are_told():
    class Fussy(Estimator):
        name, takes = "fussy", (PassFail,)

        def interval(self, evidence, below, above):
            if np.any(evidence.count == evidence.trials):
                raise NotApplicable("no failure was seen")
            return 0.0, 1.0

    study = one_input({"successes": 9, "trials": 10}, plugins=[Fussy])
    result = study.calibrate(trials=TRIALS, estimator="fussy")
    assert_near(result.output().calibration, 1 - 0.9**10)
    assert "gave no answer and count as misses" in result.warnings[0]
    assert "no failure was seen" in result.warnings[0]


def test_it_says_what_is_drawn_and_what_is_held():
    found = loop().calibrate(trials=10, seed=3).to_dict()
    assert (found["trials"], found["seed"]) == (10, 3)
    assert found["sampling"] == {"normal": ["pump"], "binomial": ["spare"], "held": ["valve"]}
    assert {"coverage", "mean_width", "bias", "rmse"} < found["runs"][0]["outputs"][0].keys()


def test_evidence_without_failures_gets_a_warning():
    result = one_input({"successes": 18, "trials": 18}).calibrate(trials=10)
    assert result.output().calibration.coverage == 1
    assert result.warnings[0].startswith("P: the evidence has no failures")


@pytest.mark.parametrize(
    ("options", "words"),
    [({"trials": 0}, "trials"), ({"trials": 10**9}, "limit"), ({"seed": -1}, "seed")],
)
def test_bad_options(options, words):
    with pytest.raises(InputError, match=words):
        loop().calibrate(**options)


def test_a_study_without_evidence_is_refused():
    with pytest.raises(InputError, match="no input has evidence"):
        one_input({"value": 0.5, "spread": 0.1}).calibrate()


def test_each_level_and_each_side_against_the_binomial():
    counts = np.arange(31)
    weights = stats.binom.pmf(counts, 30, 0.3)
    study = one_input({"failures": 9, "trials": 30}, "fault-tree")
    found = study.calibrate(trials=TRIALS, shape="confidence-curve").output().calibration
    assert [level for level, _ in found.curve] == [0.2, 0.5, 0.8, 0.9, 0.95]
    for level, coverage in found.curve:
        low, high = np.array([stats.binomtest(k, 30).proportion_ci(level) for k in counts]).T
        assert coverage == pytest.approx(weights @ ((low <= 0.3) & (high >= 0.3)), abs=0.025)
    sides = weights @ (low > 0.3), weights @ (high < 0.3)
    assert (found.truth_below, found.truth_above) == pytest.approx(sides, abs=0.006)


def test_other_truths_expose_an_estimator_that_a_clean_record_flatters():
    study = one_input({"failures": 0, "trials": 40}, "fault-tree")
    vary = {"trials": 1000, "estimator": ["wald", "clopper-pearson"]}
    assert study.calibrate(**vary).to_dict()["recommended"] == []
    result = study.calibrate(truths=6, **vary)
    [wald], [exact] = figures(result)
    assert 0 < wald.truth < 1 - 0.025 ** (1 / 40)
    assert wald.truth_above == pytest.approx((1 - wald.truth) ** 40, abs=0.05)
    assert wald.coverage < 0.9 < 0.95 < exact.coverage
    assert result.to_dict()["recommended"] == [1]
    assert "use clopper-pearson (number 2)" in repr(result)


def test_too_few_trials_give_no_recommendation():
    assert loop().calibrate(trials=50).to_dict()["recommended"] == []
