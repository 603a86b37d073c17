"""The lifetime distributions, built in and a stranger's, against scipy and dense grids."""

import math

import jsonschema
import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.integrate import quad
from scipy.linalg import expm

import fuzzyfw
from fuzzyfw.core.errors import PluginError
from fuzzyfw.host.registry import Registry
from fuzzyfw.plugin import (
    LAWS,
    Condition,
    Domain,
    InputError,
    Lifetime,
    LifetimeParameter,
    Part,
    option,
)
from fuzzyfw.study.inputs.forms import FormReader
from fuzzyfw.study.schema import study_schema

POSITIVE = Domain("a positive number", 0.0, open_below=True)


class LogLogistic(Lifetime):
    name = "log-logistic"
    parameters = {"scale": LifetimeParameter(POSITIVE, -1), "shape": LifetimeParameter(POSITIVE, 0)}
    delay: float = option(0.0, "The time before which nothing fails.")

    def cumulative_hazard(self, time, scale, shape):
        return np.log1p((np.maximum(time - self.delay, 0) / scale) ** shape)


class Stressed(Lifetime):
    """The failure rate is least at a load of 1, so corners miss the best case."""

    name = "stressed"
    parameters = {"load": LifetimeParameter(POSITIVE), "rate": LifetimeParameter(POSITIVE, 1)}

    def cumulative_hazard(self, time, load, rate):
        return rate * (load + 1 / load) * time


def run(inputs, top="a", times=(1000,), kind="blocks", plugins=(LogLogistic, Stressed)):
    model = {"kind": kind, **(top if isinstance(top, dict) else {"top": top})}
    return fuzzyfw.load(
        {"inputs": inputs, "model": model, "times": [*times]}, plugins=plugins
    ).run()


def triangle(*points):
    return {"triangular": list(points)}


def written_law(name, keys):
    return FormReader({}, Registry()).read({name: dict.fromkeys(keys, 1)}, ()).distribution


def condition(name, times, **roles):
    arguments = {role: np.full((1, 1, 1), float(value)) for role, value in roles.items()}
    found = written_law(name, roles).condition(np.array(times, float)[:, None], **arguments)
    assert found.failed + found.working == pytest.approx(1)
    return found.failed.ravel()


@pytest.mark.parametrize(("rate", "repair_rate"), [(1e-3, 0.02), (1e-3, 0), (0, 0.02), (0, 0)])
def test_glm_is_a_chain_of_two_states(rate, repair_rate):
    generator = np.array([[-rate, rate], [repair_rate, -repair_rate]])
    expected = [([0.9, 0.1] @ expm(generator * time))[1] for time in (0, 70)]
    found = condition("glm", [0, 70], on_demand=0.1, rate=rate, repair_rate=repair_rate)
    assert found == pytest.approx(expected)


def test_a_periodic_test_renews_the_part_just_after_its_instant():
    found = condition(
        "periodic_test", [0, 30, 31, 130, 135], rate=0.01, interval=100, first_test=30
    )
    assert found == pytest.approx(1 - np.exp(-0.01 * np.array([0, 30, 1, 100, 5])))


def test_a_share_scales_the_failures():
    found = condition("weibull", [50], scale=100, shape=2, share=0.2)
    assert found == pytest.approx(0.2 * (1 - np.exp(-0.25)))


def test_a_table_is_read_at_its_times_and_no_other():
    table = {"20": 0.2, "1e1": 0.1, "30": 0.5}
    assert condition("tabulated", [10, 30], **table) == pytest.approx([0.1, 0.5])
    with pytest.raises(InputError, match="no value at time 15"):
        condition("tabulated", [15], **table)


@pytest.mark.parametrize("roles", [[], ["soon"], ["-1"], ["10", "1e1"]])
def test_a_table_needs_distinct_times(roles):
    with pytest.raises(InputError):
        written_law("tabulated", roles)


@pytest.mark.parametrize(
    ("written", "peer"),
    [({"lognormal": {"median": 900, "sigma": x}}, stats.lognorm(x, 0, 900)) for x in (0.02, 1, 6)]
    + [({"gamma": {"shape": x, "scale": 40}}, stats.gamma(x, 0, 40)) for x in (0.05, 2.5, 900)]
    + [({"log-logistic": {"scale": 1e-6, "shape": x}}, stats.fisk(x, 0, 1e-6)) for x in (1.1, 30)]
    + [({"log-logistic": {"scale": 70, "shape": 3, "delay": 50}}, stats.fisk(3, 50, 70))],
)
def test_both_tails_and_the_mean_are_those_of_scipy(written, peer):
    times = sorted({0.0, *peer.ppf([1e-12, 0.5, 1 - 1e-9]).tolist()})
    for kind, name, curve in [
        ("blocks", "reliability", "sf"),
        ("fault-tree", "probability", "cdf"),
    ]:
        result = run({"a": written}, times=times, kind=kind)
        found = [result.output(name, time).value for time in times]
        assert found == approx(getattr(peer, curve)(times), rel=1e-6, abs=0)
        assert result.output("mttf").value == approx(peer.mean(), rel=1e-7)


def test_a_fuzzy_sigma_gives_exact_cuts_on_both_sides_of_the_median():
    written = {"lognormal": {"median": triangle(800, 1000, 1300), "sigma": triangle(0.2, 0.5, 1)}}
    result = run({"a": written}, times=[500, 1000, 2000])
    median, sigma = np.meshgrid(np.linspace(800, 1300, 21), np.linspace(0.2, 1, 21))
    for time in (500, 1000, 2000):
        grid, found = stats.lognorm.sf(time, sigma, 0, median), result.output("reliability", time)
        assert (found.support, found.bounds) == (approx((grid.min(), grid.max())), "exact")
    assert result.output("mttf").support == approx((800 * math.exp(0.02), 1300 * math.exp(0.5)))


def test_a_network_of_unlike_lifetimes():
    inputs = {
        "a": {"log-logistic": {"scale": 300, "shape": 0.8}},
        "b": {"gamma": {"shape": triangle(2, 3, 4), "scale": 500}},
        "c": {"rate": 1e-3},
    }
    edges = [["s", "m", "a"], ["s", "m", "c"], ["m", "t", "b"]]
    mttf = run(inputs, {"source": "s", "sink": "t", "edges": edges}, kind="network").output("mttf")

    def survival(t, shape):
        both = stats.fisk.cdf(t, 0.8, 0, 300) * -math.expm1(-t / 1000)
        return (1 - both) * stats.gamma.sf(t, shape, 0, 500)

    assert mttf.support == approx([quad(survival, 0, 4e4, (shape,))[0] for shape in (2, 4)])
    assert mttf.bounds == "exact"


@pytest.mark.parametrize("shape", [0.5, 1])
def test_a_tail_too_long_for_a_mean(shape):
    result = run({"a": {"log-logistic": {"scale": 300, "shape": shape}}})
    assert result.output("mttf").support == (math.inf, math.inf)


def test_a_parameter_with_no_trend_is_searched_and_marked():
    result = run(
        {"a": {"stressed": {"load": triangle(0.5, 1.5, 4), "rate": triangle(1, 2, 3)}}}, times=[0.1]
    )
    assert result.output("reliability").support == approx(np.exp([-0.3 * 4.25, -0.2]))
    assert result.output("mttf").support == approx((1 / 12.75, 1 / 2))
    assert {x.bounds for x in result.runs[0].outputs} == {"searched"}
    crisp_load = run({"a": {"stressed": {"load": 2, "rate": triangle(1, 2, 3)}}}, times=[0.1])
    assert {x.bounds for x in crisp_load.runs[0].outputs} == {"exact"}


@pytest.mark.parametrize(
    ("members", "said"),
    [
        ({"cumulative_hazard": lambda self, time, **_: -time}, "outside"),
        ({"cumulative_hazard": lambda self, time: time}, "'stressed' .* failed: TypeError"),
        ({"condition": lambda self, time, **_: Condition(np.ones(7), np.zeros(7))}, "failed"),
    ],
)
def test_a_faulty_lifetime_is_blamed(members, said):
    with pytest.raises(PluginError, match=said):
        run(
            {"a": {"stressed": {"load": 2, "rate": 1}}}, plugins=[type("Bad", (Stressed,), members)]
        )


@pytest.mark.parametrize(
    ("members", "said"),
    [
        ({"parameters": {"rate": POSITIVE}}, "needs as `parameters`"),
        ({"cumulative_hazard": None}, "does not define"),
    ],
)
def test_an_incomplete_lifetime_is_left_out(members, said):
    assert said in Registry([type("Bad", (Stressed,), members)]).faults[0]


def test_a_stranger_does_not_take_a_built_in_name():
    rival = type("Rival", (LogLogistic,), {"name": "weibull"})
    result = run({"a": {"weibull": {"scale": 1000, "shape": 2}}}, plugins=[rival])
    assert result.output("reliability").value == approx(math.exp(-1))


def test_the_schema_knows_a_strangers_keys():
    valid = jsonschema.Draft7Validator(study_schema(Registry([LogLogistic]))).is_valid
    keys = {"scale": triangle(1, 2, 3), "shape": 2}
    assert valid({"inputs": {"a": {"log-logistic": keys | {"delay": 1}}}})
    assert not valid({"inputs": {"a": {"log-logistic": keys | {"sigma": 1}}}})
    assert not valid({"inputs": {"a": {"lognormal": {"median": 1}}}})


def test_the_earlier_names():
    law = next(law for law in LAWS if law.name == "weibull")
    assert ([x.trend for x in law.roles.values()], law.restored) == ([-1, 0], False)
    assert law.condition(2.0, scale=2.0, shape=3.0).working == approx(math.exp(-1))
    assert Part(law, {"scale": "x", "shape": "y"}).as_weibull({"x": 5, "y": 2}) == (5, 2)


def run_proof_test(times=(1000,), **keys):
    schedule = {"rate": 1e-4, "interval": "month", "first_test": 365, "repair_rate": 0.05}
    inputs = {"month": 730, "a": {"periodic_test": schedule | keys}}
    model = {"kind": "fault-tree", "top": "a"}
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": list(times)}).run()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"test_duration": 800}, "inputs.a.periodic_test.test_duration: the test lasts 800"),
        ({"test_duration": 800, "share": 0.1}, "longer than its interval, 730"),
        ({"available_in_test": 0.5}, "available_in_test: this is a switch"),
        ({"available_in_test": False}, "write 0"),
        ({"repair_time": 8}, "1 divided by the repair time"),
        ({"test_coverag": 0.9}, "Did you mean 'test_coverage'"),
    ],
)
def test_a_proof_test_that_makes_no_sense_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        run_proof_test(**keys)


def test_an_imperfect_test_counts_from_its_instant_except_the_first():
    """SCRAM gives the same at 365, 1095 and 1099."""
    result = run_proof_test([365, 1094.99, 1095, 1099], test_duration=4, available_in_test=0)
    first, peak, *in_test = (output.crisp for output in result.runs[0].outputs)
    assert first == approx(-math.expm1(-365e-4))
    assert peak == approx(-math.expm1(-726e-4), rel=2e-3)
    assert in_test == approx([1, 1])
