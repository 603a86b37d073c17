import re
import shutil
import subprocess

import numpy as np
import pytest
from pytest import approx
from scipy import stats

import fuzzyfw

ENDS = [0.025, 0.975]


def run(top, inputs, **keys):
    study = {"inputs": inputs, "model": {"kind": "fault-tree", "top": top}, **keys}
    return fuzzyfw.load(study).run(evaluator="monte-carlo")


def workings(result):
    tables = result.runs[0].workings
    return {key: x for table in tables for key, x in zip(table.columns, table.rows[0], strict=True)}


def about(**distribution):
    return {"value": 0.2, "interval": [0.1, 0.3], "distribution": distribution}


@pytest.mark.parametrize(
    ("written", "law"),
    [
        ({"failures": 0, "trials": 30}, stats.beta(0.5, 30.5)),
        ({"successes": 25, "trials": 30}, stats.beta(5.5, 25.5)),
        ({"failures": 3, "exposure": 1000}, stats.gamma(3.5, scale=1e-3)),
        ({"n": 10, "mean": 0.5, "sd": 0.03}, stats.t(9, 0.5, 0.03 / 10**0.5)),
        ({"value": 1e-3, "error_factor": 3}, stats.lognorm(np.log(3) / 1.644854, scale=1e-3)),
        ({"triangular": [0.1, 0.2, 0.6]}, stats.triang(0.2, 0.1, 0.5)),
        ({"trapezoidal": [0.1, 0.2, 0.4, 0.6]}, stats.trapezoid(0.2, 0.6, 0.1, 0.5)),
        (about(uniform=[0.1, 0.3]), stats.uniform(0.1, 0.2)),
        (about(beta=[2, 8]), stats.beta(2, 8)),
        (about(gamma=[20, 0.01]), stats.gamma(20, scale=0.01)),
        (about(normal=[0.2, 0.02]), stats.norm(0.2, 0.02)),
    ],
)
def test_each_input_has_its_distribution(written, law):
    result = run("a", {"a": written})
    assert result.output().support == approx(law.ppf(ENDS), rel=0.02)
    assert result.output().number.cut(0.5) == approx(law.ppf([0.25, 0.75]), rel=0.01)
    found = workings(result)
    assert [found["mean"], found["standard deviation"]] == approx([law.mean(), law.std()], 0.02)
    assert [found["5%"], found["median"], found["95%"]] == approx(law.ppf([0.05, 0.5, 0.95]), 0.02)


def test_equal_inputs_are_independent_and_an_alias_is_not():
    written, sigma = {"value": 1e-3, "error_factor": 2}, np.log(2) / 1.644854
    for other, spread in ((written, 2**0.5 * sigma), ("a", 2 * sigma)):
        expected = stats.lognorm.ppf(ENDS, spread, scale=1e-6)
        assert run("and(a, b)", {"a": written, "b": other}).output().support == approx(
            expected, 0.02
        )


def test_over_time_with_the_mttf():
    result = run("a", {"a": {"failures": 3, "exposure": 1e4}}, times=[10, 1000])
    rates = stats.gamma.ppf(ENDS, 3.5, scale=1e-4)
    assert result.output("probability", 1000).support == approx(-np.expm1(-1000 * rates), 0.01)
    assert result.output("mttf").support == approx(1 / rates[::-1], rel=0.01)
    assert [row[1] for row in result.runs[0].workings[-1].rows] == [10, 1000, None]


def test_clipped_draws_are_told():
    assert "were clipped" in run("a", {"a": {"value": 0.09, "error_factor": 10}}).warnings[0]


@pytest.mark.parametrize("written", [{}, {"beta": [1]}, {"gamma": [0, 1]}, {"cauchy": [0, 1]}])
def test_a_faulty_distribution_is_refused(written):
    with pytest.raises(fuzzyfw.InputError, match=r"inputs\.a\.distribution"):
        run("a", {"a": about(**written)})


def deviate(family, *numbers):
    arguments = "".join(f'<float value="{x}"/>' for x in numbers)
    return f"<{family}-deviate>{arguments}</{family}-deviate>"


EVENTS = {
    "a": deviate("lognormal", 0.02, 3, 0.95),
    "b": '<mul><float value="0.5"/><parameter name="p"/></mul>',
    "c": '<parameter name="p"/>',
    "d": f"<mul>{deviate('uniform', 0.01, 0.05)}{deviate('gamma', 4, 0.1)}</mul>",
}
DEFINED = "".join(
    f'<define-basic-event name="{k}">{x}</define-basic-event>' for k, x in EVENTS.items()
)
MODEL = f"""<opsa-mef><define-fault-tree name="t">
<define-gate name="top"><or><gate name="g"/><gate name="h"/></or></define-gate>
<define-gate name="g"><and><basic-event name="a"/><basic-event name="d"/></and></define-gate>
<define-gate name="h"><and><basic-event name="b"/><basic-event name="c"/></and></define-gate>
</define-fault-tree><model-data>{DEFINED}
<define-parameter name="p">{deviate("beta", 1.5, 40)}</define-parameter>
</model-data></opsa-mef>"""


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.xml").write_text(MODEL)
    return tmp_path / "model.xml"


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_deviates_against_scram(model):
    options = ["--bdd", "--uncertainty", "true", "--num-trials", "200000", "--seed", "1"]
    report = subprocess.run(["scram", *options, model], capture_output=True, text=True).stdout
    found = workings(fuzzyfw.load(model).run(evaluator="monte-carlo"))
    for ours, theirs in (("mean", "mean"), ("standard deviation", "standard-deviation")):
        assert found[ours] == approx(float(re.search(f'<{theirs} value="(.*?)"', report)[1]), 0.02)


def test_a_changed_interval_drops_the_deviate(model):
    settings = {"inputs.a.value": 0.5, "inputs.a.interval": [0.4, 0.6]}
    found = workings(fuzzyfw.load(model, settings=settings).run(evaluator="monte-carlo"))
    assert found["mean"] == approx(0.5 * 0.03 * 0.4 + 0.5 * stats.beta(1.5, 40).moment(2), 0.01)


@pytest.mark.parametrize(
    ("estimate", "is_told"),
    [
        ({"value": 0.1, "interval": [0, 0.2], "distribution": {"uniform": [0, 0.2]}}, True),
        ({"estimates": [{"value": 0.1, "interval": [0, 0.2], "draw": "site"}, 0.1]}, True),
        ({"triangular": [0, 0.1, 0.2]}, False),
    ],
)
def test_a_pool_tells_that_it_drops_distributions_and_shared_draws(estimate, is_told):
    keys = {
        "inputs": {"pump": {"estimates": [estimate, 0.1]}},
        "model": {"kind": "fault-tree", "top": "pump"},
    }
    warnings = fuzzyfw.load(keys).run(evaluator="monte-carlo").warnings
    assert any("a pool is drawn from the density" in x for x in warnings) == is_told
