"""A stranger's evidence, estimator and lifetime in every part of a run. The data is made up."""

import math
from dataclasses import dataclass

import jsonschema
import numpy as np
import openpyxl
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import (
    REQUIRED,
    Estimator,
    Evidence,
    FieldRecord,
    InputForm,
    InputKey,
    Lifetime,
    PassFail,
    Sample,
    option,
)
from fuzzyfw.study.schema import study_schema
from fuzzyfw.testing import ContractError, check_contract

LEVELS = np.array([0.025, 0.975])


@dataclass(frozen=True, eq=False)
class StoppedTest(Evidence):
    failures: int
    duration: float
    meaning = "rate"
    sampling = "gamma"

    @property
    def best(self):
        return self.failures / self.duration

    def quantiles(self, levels, side):
        return stats.gamma.ppf(levels, self.failures) / self.duration

    def simulate(self, truth, generator, size):
        return StoppedTest(self.failures, generator.gamma(self.failures, size=size) / truth)


class Stopped(InputForm):
    """A test that ended at its last failure."""

    name = "stopped"
    keys = {
        "failures": InputKey(int, "The failures.", unit="count"),
        "stopped_after": InputKey(float, "The time.", unit="time", headers=["Last failure at"]),
    }

    def read(self, keys):
        return StoppedTest(keys["failures"], keys["stopped_after"])


@dataclass(frozen=True, eq=False)
class BetaPosterior(Evidence):
    a: float
    b: float
    meaning = "probability"

    @property
    def best(self):
        return self.a / (self.a + self.b)

    def quantiles(self, levels, side):
        return stats.beta.ppf(levels, self.a, self.b)


class Updated(InputForm):
    """A pass/fail record with one key more than the built-in form has."""

    name = "updated"
    keys = {
        "failures": InputKey(int, "The failures."),
        "trials": InputKey(int, "The trials."),
        "belief": InputKey(tuple[float, float], "The beta prior."),
    }

    def read(self, keys):
        (a, b), failures = keys["belief"], keys["failures"]
        return BetaPosterior(a + failures, b + keys["trials"] - failures)


STOPPED = {"failures": 4, "stopped_after": 20000}
UPDATED = {"failures": 3, "trials": 10, "belief": [2, 40]}


def keys_of(pump, kind="fault-tree", **more):
    return {"inputs": {"pump": pump}, "model": {"kind": kind, "top": "pump"}, **more}


def load(pump, kind="fault-tree", plugins=(Stopped, Updated), **more):
    return fuzzyfw.load(keys_of(pump, kind, **more), plugins=plugins)


@pytest.mark.parametrize("evaluator", ["exact", "confidence", "monte-carlo"])
def test_a_strangers_rate_is_a_lifetime_under_each_evaluator(evaluator):
    output = load(STOPPED, times=[1000]).run(evaluator=evaluator).output()
    assert output.crisp == approx(1 - math.exp(-0.2))
    assert output.support == approx(1 - np.exp(-stats.gamma.ppf(LEVELS, 4) / 20), rel=0.01)


@pytest.mark.parametrize("evaluator", ["exact", "confidence", "monte-carlo"])
def test_evidence_without_a_complement_is_turned_round_by_the_host(evaluator):
    result = load(UPDATED, "blocks").run(evaluator=evaluator)
    assert result.output().support == approx(stats.beta.ppf(LEVELS, 47, 5), rel=0.003)
    assert any("1 minus that" in warning for warning in result.warnings)


def test_a_strangers_exact_interval_is_calibrated_at_its_level():
    [run] = load(STOPPED, times=[1000]).calibrate(trials=2000).runs
    assert run.output().calibration.coverage == approx(0.95, abs=0.015)


def test_a_strangers_evidence_is_shown_in_the_reports():
    study = load(STOPPED, times=[1000])
    assert "estimator" not in study.run().runs[0].used
    assert "gamma" in study.calibrate(trials=100).to_html()


def test_calibration_names_evidence_that_cannot_be_simulated():
    with pytest.raises(fuzzyfw.InputError, match="BetaPosterior cannot be simulated"):
        load(UPDATED).calibrate(trials=100)


def test_a_strangers_evidence_is_pooled_with_a_built_in_record():
    pool = {"estimates": [STOPPED, {"failures": 8, "exposure": 20000}]}
    assert load(pool, times=[1000]).run().output().crisp == approx(1 - math.exp(-0.3))


def test_forms_that_share_keys_leave_each_other_alone():
    assert load({"failures": 3, "trials": 10}).run().output().crisp == approx(0.3)
    with pytest.raises(fuzzyfw.InputError, match=r"nearest form is \{failures, stopped_after\}"):
        load({"stopped_after": 10})
    with pytest.raises(fuzzyfw.InputError, match=r"pump\.belief"):
        load(UPDATED | {"belief": [1]})


def test_a_built_in_form_wins_and_two_strangers_clash():
    class Rival(Stopped):
        name = "rival"
        keys = Stopped.keys | {"exposure": InputKey(float, "The time.")}
        key_sets = [("failures", "exposure"), ("failures", "stopped_after")]

    plugins = [Stopped, Rival]
    record = load({"failures": 1, "exposure": 10}, plugins=plugins).run()
    assert record.output().crisp == approx(0.1)
    with pytest.raises(fuzzyfw.InputError, match=r"rival.*stopped.* each read"):
        load(STOPPED, plugins=plugins)


def test_the_schema_has_a_strangers_keys():
    schema = jsonschema.Draft7Validator(study_schema(Registry([Stopped])))
    assert schema.is_valid(keys_of(STOPPED))
    assert not schema.is_valid(keys_of(STOPPED | {"failures": 1.5}))
    assert not schema.is_valid(keys_of(UPDATED))


@pytest.mark.parametrize(
    ("members", "promise"),
    [
        ({"quantiles": lambda self, levels, side: 1e-3 * (1 - levels)}, "has_rising_quantiles"),
        ({"best": property(lambda self: 1 / self.duration / 99)}, "orders_its_sides"),
        (
            {"simulate": lambda self, truth, generator, size: StoppedTest(4, np.ones(size))},
            "simulates_from_the_truth",
        ),
    ],
)
def test_the_contract_finds_wrong_evidence(members, promise):
    class Wrong(Stopped):
        """It breaks one promise."""

        def read(self, keys):
            return type("Broken", (StoppedTest,), members)(keys["failures"], keys["stopped_after"])

    with pytest.raises(ContractError, match=promise):
        check_contract(Wrong, keys_of(STOPPED, times=[1000]))


@pytest.mark.parametrize(
    ("evidence", "limits"),
    [
        (PassFail(3, 10), stats.binomtest(3, 10).proportion_ci()),
        (PassFail(0, 10), stats.binomtest(0, 10).proportion_ci()),
        (PassFail(10, 10), stats.binomtest(10, 10).proportion_ci()),
        (FieldRecord(3, 100), stats.chi2.ppf(LEVELS, [6, 8]) / 200),
        (FieldRecord(0, 100), (0, math.log(40) / 100)),
        (Sample(9, 5, 3), stats.t.interval(0.95, 8, 5, 1)),
    ],
)
def test_built_in_quantiles_give_the_exact_limits(evidence, limits):
    found = evidence.quantiles(LEVELS, "lower")[0], evidence.quantiles(LEVELS, "upper")[1]
    assert found == approx(tuple(limits))


class Posterior(Estimator):
    """The credible interval under a Beta(1, 99) prior."""

    name = "posterior"
    takes = (PassFail,)

    def interval(self, evidence, below, above):
        posterior = stats.beta(1 + evidence.count, 99 + evidence.trials - evidence.count)
        return posterior.ppf(below), posterior.isf(above)

    def estimate(self, evidence):
        return (1 + evidence.count) / (100 + evidence.trials)


RECORD = {"failures": 3, "trials": 10}


def test_an_estimator_gives_its_own_best_estimate():
    output = load(RECORD, plugins=[Posterior]).run(estimator="posterior").output()
    assert output.crisp == approx(4 / 110)
    assert output.support == approx(stats.beta.ppf(LEVELS, 4, 106))


def test_calibration_draws_from_the_record_and_not_from_the_estimators_best():
    study = load(RECORD, plugins=[Posterior], methods={"estimator": "posterior"})
    # Even ten failures in ten give an upper limit of 0.16, far below the truth of 0.3.
    assert study.calibrate(trials=200).runs[0].output().calibration.coverage == 0


@pytest.mark.parametrize(
    ("pump", "methods", "is_used", "said"),
    [
        (RECORD, {"estimator": "wilson"}, True, ""),
        (RECORD, {"evaluator": "monte-carlo"}, False, ""),
        (RECORD, {"estimator": "wilson", "evaluator": "confidence"}, False, "plays no part"),
        (RECORD, {"estimator": "posterior", "evaluator": "monte-carlo"}, True, "`crisp` alone"),
        ({"estimates": [RECORD, RECORD]}, {"evaluator": "monte-carlo"}, True, ""),
        ({"value": 0.1, "spread": 0.1}, {"evaluator": "monte-carlo"}, False, ""),
    ],
)
def test_an_estimator_is_listed_only_where_it_played_a_part(pump, methods, is_used, said):
    [run] = load(pump, plugins=[Posterior]).run(**methods).runs
    assert ("estimator" in run.used) == is_used
    about_it = [warning for warning in run.warnings if "estimator" in warning]
    assert [said in warning for warning in about_it] == [True] * bool(said)


class Known(Lifetime):
    """A constant rate that is an option, so that the lifetime has no parameters."""

    name = "known"
    life: float = option(REQUIRED, "The mean life.")
    parameters = {}

    def cumulative_hazard(self, time):
        return time / self.life


@pytest.mark.parametrize(
    "other", [{"known": {"life": 400}}, {"rate": {"value": 1 / 400, "spread": 0.1}}]
)
@pytest.mark.parametrize("evaluator", ["exact", "monte-carlo", "confidence"])
@pytest.mark.parametrize("kind", ["fault-tree", "bayesian-network"])
def test_a_lifetime_may_have_options_alone(kind, evaluator, other):
    keys = {"inputs": {"a": {"known": {"life": 100}}, "b": other}, "times": [40, 80]}
    study = fuzzyfw.load(keys | {"model": {"kind": kind, "top": "or(a, b)"}}, plugins=[Known])
    result = study.run(evaluator=evaluator, importance=kind == "fault-tree")
    assert result.output(time=80).crisp == approx(1 - math.exp(-1))
    if kind == "fault-tree":
        assert result.output("mttf").crisp == approx(80)


@pytest.mark.parametrize("header", ["Last failure at", "stopped_after", "Last failure at (h)"])
def test_a_table_has_a_strangers_headers(header, tmp_path):
    table = tmp_path / "tests.csv"
    table.write_text(f"Event,Failures,{header}\npump,4,20000\n")
    keys = {"data": str(table), "model": {"kind": "fault-tree", "top": "pump"}, "times": [1000]}
    output = fuzzyfw.load(keys, plugins=[Stopped]).run().output()
    assert output.support == approx(1 - np.exp(-stats.gamma.ppf(LEVELS, 4) / 20))


def test_convert_gives_a_strangers_keys_columns_in_a_workbook(cli, tmp_path):
    assert cli("new-plugin", "own", "--kind", "evidence", "--into", tmp_path).status == 0
    plugin, workbook = tmp_path / "fuzzyfw_own.py", tmp_path / "study.xlsx"
    assert cli("convert", tmp_path / "study.yaml", workbook, "--plugin", plugin).status == 0
    headers, pump, _ = openpyxl.load_workbook(workbook)["Events"].values
    assert dict(zip(headers, pump, strict=True))["Stopped after"] == 20000
    output = fuzzyfw.load(workbook, plugins=[plugin]).run().output()
    assert output.crisp == approx(math.exp(-1000 * (1 / 20000 + 1e-5)))
