"""The model `safety-function`, against closed forms, enumeration and the equal fault tree."""

import json
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad
from scipy.special import gammaincinv

import fuzzyfw

YEAR = 8760
PAIR = {"vote": "1oo2", "undetected": 2e-6, "beta": 0.1, "test_interval": YEAR}
FULL = PAIR | {"detected": 3e-6, "beta_detected": 0.05, "repair_time": 8, "test_coverage": 0.9}


def study(subsystems, top=None, **model):
    keys = {"kind": "safety-function", "subsystems": subsystems} | model
    return fuzzyfw.load({"model": keys} | (top or {}))


def crisp(subsystems, top=None, **model):
    return {x.name: x.crisp for x in study(subsystems, top, **model).run().runs[0].outputs}


@pytest.mark.parametrize("rate", [1e-12, 1e-6, 1e-3, 5.0])
def test_one_channel_has_its_closed_form_at_any_rate(rate):
    found = crisp({"s": {"vote": "1oo1", "undetected": rate, "test_interval": YEAR}})
    x = rate * YEAR
    expected = x / 2 - x * x / 6 if x < 1e-6 else 1 + math.expm1(-x) / x
    assert found["pfd_avg"] == pytest.approx(expected, rel=1e-9)
    assert found["pfh"] == pytest.approx(-math.expm1(-x) / YEAR, rel=1e-9)
    assert found["rrf"] == pytest.approx(1 / expected)


@pytest.mark.parametrize(
    ("coverage", "exact", "annex_b"),
    [(0.6, 3.818e-10, 1.570e-10), (0.9, 2.508e-11, 2.622e-12), (0.99, 3.700e-13, 5.068e-15)],
)
def test_the_standards_pfh_can_be_far_too_low_and_a_run_says_so(coverage, exact, annex_b):
    keys = {"vote": "1oo3", "dangerous": 5e-6, "diagnostic_coverage": coverage, "beta": 0}
    subsystems = {"s": keys | {"test_interval": 4380, "repair_time": 8}}
    for equations, expected in (("exact", exact), ("iec-61508", annex_b)):
        run = study(subsystems, equations=equations).run().runs[0]
        assert run.output("pfh").crisp == pytest.approx(expected, rel=1e-3, abs=0)
        assert any("over 10%" in warning for warning in run.warnings)


def test_the_standards_pfd_of_two_out_of_three():
    found = crisp({"s": FULL | {"vote": "2oo3"}}, equations="iec-61508", mission_time=10 * YEAR)
    own, wait = 0.9 * 2e-6 + 0.95 * 3e-6, 0.9 * YEAR + 0.1 * 10 * YEAR
    channel, group = (0.4 * (wait / n + 8) + 0.6 * 8 for n in (2, 3))
    expected = 6 * own**2 * channel * group + 0.1 * 2e-6 * (wait / 2 + 8) + 0.05 * 3e-6 * 8
    assert found["pfd_avg"] == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("needed", [1, 2, 3])
def test_diverse_channels_against_an_enumeration_of_their_states(needed):
    rates, intervals = [(2e-5, 1e-4), (5e-5, 0.0), (1e-5, 3e-4)], [1000, 2000, 1500]
    channels = [
        {"undetected": u, "detected": d, "test_interval": interval}
        for (u, d), interval in zip(rates, intervals, strict=True)
    ]
    keys = {"vote": f"{needed}oo3", "channels": channels, "beta": 0, "repair_time": 20}

    def at(time, which):
        chances, total = [], [0.0, 0.0]
        for (u, d), interval in zip(rates, intervals, strict=True):
            sound = math.exp(-u * (time % interval))
            repair = d / (d + 0.05) * -math.expm1(-(d + 0.05) * time)
            chances.append(
                {"up": sound * (1 - repair), "seen": sound * repair, "unseen": 1 - sound}
            )
        for states in product(chances[0], repeat=3):
            chance = math.prod(x[state] for x, state in zip(chances, states, strict=True))
            up = [rate for rate, state in zip(rates, states, strict=True) if state == "up"]
            total[0] += chance * (len(up) < needed)
            total[1] += (
                chance * (len(up) == needed) * sum(u + d * ("unseen" in states) for u, d in up)
            )
        return total[which]

    found = crisp({"s": keys})
    for which, name in enumerate(("pfd_avg", "pfh")):
        integral = quad(at, 0, 2000, (which,), points=[100, 1000, 1500], epsabs=0)[0]
        assert found[name] == pytest.approx(integral / 2000, rel=1e-8)


def test_like_channels_in_a_list_are_the_plain_vote():
    listed = FULL | {"channels": [{"undetected": 2e-6}, {"undetected": 2e-6}]}
    assert crisp({"s": listed}, mission_time=1e5) == pytest.approx(
        crisp({"s": FULL}, mission_time=1e5), rel=1e-10
    )


def test_the_equal_fault_tree_has_the_same_mean_importance_and_cut_sets():
    tested = {"periodic_test": {"rate": 2e-6, "interval": YEAR, "test_coverage": 0.9}}
    members = ["s.1", "s.2", "s.3"]
    model = {"kind": "fault-tree", "top": 'at_least(2, "s.1", "s.2", "s.3")', "average": True}
    model["common_cause"] = [{"members": members, "beta": 0.1, "name": "s.common"}]
    tree = {"inputs": dict.fromkeys(members, tested), "model": model, "times": [3 * YEAR]}
    function = study({"s": PAIR | {"vote": "2oo3", "test_coverage": 0.9}}, mission_time=3 * YEAR)
    ours, theirs = (
        x.run(importance=True, cut_sets=9).runs[0] for x in (function, fuzzyfw.load(tree))
    )
    assert ours.output().crisp == pytest.approx(theirs.output().crisp, rel=1e-9)
    for one, other in zip(ours.importance, theirs.importance, strict=True):
        assert one.name == other.name
        for measure in ("birnbaum", "criticality", "diagnosis", "raw", "rrw", "probability"):
            assert getattr(one, measure) == pytest.approx(getattr(other, measure), rel=1e-7)
    found, expected = (
        {x.events: x.probability for x in run.cut_sets.top} for run in (ours, theirs)
    )
    assert found == pytest.approx(expected)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    st.sampled_from(["1oo1", "1oo2", "2oo2", "2oo3", "3oo4"]),
    st.floats(-7, -3.5),
    st.sampled_from(["exact", "iec-61508"]),
    st.permutations(["undetected", "detected", "beta", "beta_detected", "test_coverage"]),
)
def test_every_point_of_the_box_lies_in_the_support(vote, power, equations, keys):
    ends = {"undetected": (10**power / 3, 10**power), "detected": (0, 1e-5), "beta": (0, 0.3)}
    ends |= {"beta_detected": (0, 0.2), "test_coverage": (0.5, 1)}
    fuzzy = {
        key: {"triangular": [ends[key][0], np.mean(ends[key]), ends[key][1]]} for key in keys[:2]
    }
    subsystems = {"a": FULL | {"vote": vote} | fuzzy, "b": PAIR}
    loaded = study(subsystems, mission_time=2 * YEAR, equations=equations)
    outputs = loaded.run().runs[0].outputs
    points = []
    for values in product(*(np.linspace(*ends[key], 3).tolist() for key in fuzzy)):
        point = {"a": subsystems["a"] | dict(zip(fuzzy, values, strict=True)), "b": PAIR}
        points.append(crisp(point, mission_time=2 * YEAR, equations=equations))
    for output in outputs:
        (lower, upper), values = output.support, [point[output.name] for point in points]
        assert lower * (1 - 1e-8) <= min(values) <= max(values) <= upper * (1 + 1e-8)
        if output.bounds == "exact":
            assert (min(values), max(values)) == pytest.approx((lower, upper), rel=1e-8, abs=0)


def test_one_record_feeds_every_share_of_its_rate_as_one_quantity():
    record = {"failures": 6, "exposure": 5.6e6}
    top = {"methods": {"evaluator": "confidence", "tails": [0, 0.3]}}
    found = study({"s": FULL | {"undetected": record}}, top, mission_time=1e5).run().output()
    limit = crisp({"s": FULL | {"undetected": gammaincinv(7, 0.7) / 5.6e6}}, mission_time=1e5)
    assert found.support[1] == pytest.approx(limit["pfd_avg"], rel=0.015)


def test_the_unit_of_time_changes_nothing_and_pfh_stays_per_hour():
    keys = FULL | {"undetected": "2000 FIT", "detected": "3e-6 per h", "repair_time": "8 h"}
    in_years = crisp({"s": keys | {"test_interval": 1}}, {"time_unit": "years"}, mission_time=10)
    assert in_years == pytest.approx(crisp({"s": FULL}, mission_time="10 years"), rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vote": "3oo2"}, "needs 3 working channels out of 2"),
        ({"vote": "1oo2D"}, "not a vote"),
        ({"test_coverage": 90}, "between 0 and 1"),
        ({"test_coverage": {"triangular": [0.8, 0.9, 1.1]}}, "between 0 and 1"),
        ({"repair_time": "2 years"}, "beyond the test interval"),
        ({"repair_time": {"triangular": [9000, 9500, 9900]}}, "beyond the test interval"),
        ({"repair_time": None}, "need a repair_time"),
        ({"beta": None}, "needs a beta"),
        ({"beta": "5 FIT"}, "is a share"),
        ({"dangerous": 1e-6}, "cannot be given by"),
        ({"test_interval": "20 years"}, "beyond mission_time"),
        ({"test_interval": {"triangular": [1e3, 2e3, 3e3]}}, "one length of time"),
        ({"test_interval": "5 FIT"}, "one length of time"),
        ({"undetected": "8 h"}, "is a time"),
        ({"channels": [{}]}, "list of 2 channels"),
        ({"undetcted": 1}, "undetected"),
    ],
)
def test_a_slip_is_refused_with_its_cause(changes, words):
    keys = {key: x for key, x in (FULL | changes).items() if x is not None}
    with pytest.raises(fuzzyfw.InputError, match=words):
        crisp({"s": keys}, mission_time=10 * YEAR)


def test_an_imperfect_test_needs_a_mission_time():
    with pytest.raises(fuzzyfw.InputError, match="mission_time"):
        crisp({"s": FULL})


def test_the_report_has_the_bands_the_shares_the_curve_and_the_scope():
    pair = PAIR | {"undetected": {"triangular": [0, 2e-6, 5e-6]}}
    result = study({"<b>valves": pair, "logic": PAIR | {"vote": "1oo1"}}).run()
    page = result.to_html()
    for words in ("SIL 3", "hardware fault tolerance", "probability of being failed", "1/2"):
        assert words in page
    assert "neither architectural constraints nor systematic capability" in page
    assert "<b>valves" not in page
    assert "PFDavg of 0.0097 is in the band of SIL 2" in " ".join(str(result).split())


@pytest.mark.parametrize(
    "keys", [{"vote": "1oo1"}, {}, {"beta": 0}, {"vote": "2oo3", "beta": "5%"}]
)
def test_a_record_without_failures_has_resolved_cuts(keys):
    record = {"undetected": {"failures": 0, "exposure": "300 years"}}
    found = study({"s": PAIR | record | keys}).run().runs[0]
    assert not any("resolved" in warning for warning in found.warnings)
    for level in (0, 0.9, 0.9999):
        rate = (1 - level) * -math.log(0.025) / (300 * YEAR)
        expected = crisp({"s": PAIR | keys | {"undetected": rate}})["rrf"]
        assert found.output("rrf").number.cut(level) == pytest.approx((expected, math.inf))


@pytest.mark.parametrize(
    ("interval", "top", "warned"),
    [(1, {}, True), ("24 h", {}, False), (YEAR, {}, False), (1, {"time_unit": "years"}, False)],
)
def test_a_short_interval_without_a_unit_gets_a_warning(interval, top, warned):
    found = study({"s": PAIR | {"test_interval": interval}}, top).run().runs[0]
    assert any("is read as hours" in warning for warning in found.warnings) == warned


@pytest.mark.parametrize("inner", ["hours", "years"])
@pytest.mark.parametrize("outer", ["hours", "years"])
@pytest.mark.parametrize("from_file", [False, True])
def test_a_chained_pfh_is_converted_from_per_hour(tmp_path, inner, outer, from_file):
    keys = {"vote": "1oo1", "undetected": "100 FIT", "test_interval": "1 year"}
    model = {"kind": "safety-function", "subsystems": {"s": keys}}
    (path := tmp_path / "sif.json").write_text(json.dumps({"model": model, "time_unit": inner}))
    trip = {"study": str(path) if from_file else fuzzyfw.load(path).run(), "output": "pfh"}
    tree = {"inputs": {"trip": trip}, "model": {"kind": "fault-tree", "top": "trip"}}
    found = fuzzyfw.load(tree | {"time_unit": outer, "times": ["1 year"]}).run()
    assert found.output().crisp == pytest.approx(1e-7 * YEAR, rel=2e-3)


@pytest.mark.parametrize(
    ("rate", "interval", "warning"),
    [
        (1e-6, 1, "makes it only 0.11 FIT"),
        (0.01, 8760, "8760 is read as years"),
        (0.01, 1, None),
        ("0.1 FIT", "20 years", None),
    ],
)
def test_bare_figures_that_look_like_hours_get_a_warning_in_years(rate, interval, warning):
    keys = {"vote": "1oo1", "undetected": rate, "test_interval": interval}
    warnings = study({"s": keys}, {"time_unit": "years"}).run().runs[0].warnings
    found = [text for text in warnings if "is read " in text]
    assert [warning in text for text in found] == ([True] if warning else [])


RATE_FORMS = {
    "plain": lambda x: x,
    "triangular": lambda x: {"triangular": [x / 2, x, 2 * x]},
    "spread": lambda x: {"value": x, "spread": 0.2},
    "pooled": lambda x: {"estimates": [{"triangular": [x / 2, x, 2 * x]}] * 2},
    "record": lambda x: {"failures": 2, "exposure": 2 / x},
    "named": lambda x: "shared",
}


@pytest.mark.parametrize("form", RATE_FORMS)
@pytest.mark.parametrize(
    ("rate", "unit", "warning"),
    [
        (5e-7, "years", "makes it only"),
        (0.004, "hours", "is very high"),
        (200, "hours", "is very high"),
        (0.004, "years", None),
        (5e-7, "hours", None),
    ],
)
def test_a_bare_rate_in_the_wrong_unit_gets_a_warning_in_any_form(form, rate, unit, warning):
    keys = {"vote": "1oo1", "undetected": RATE_FORMS[form](rate), "test_interval": "1 year"}
    top = {"time_unit": unit, "inputs": {"shared": RATE_FORMS["triangular"](rate)}}
    found = [x for x in study({"s": keys}, top).run().warnings if "unit beside it" in x]
    assert [warning in text for text in found] == ([True] if warning else [])


@pytest.mark.parametrize(
    "rate",
    [
        {"triangular": ["1 FIT", "2 FIT", "4 FIT"]},
        {"value": "2 FIT", "spread": 0.2},
        {"failures": 1, "exposure": "1e9 hours"},
    ],
)
def test_a_low_fuzzy_rate_with_its_unit_gets_no_warning(rate):
    keys = {"vote": "1oo1", "undetected": rate, "test_interval": "1 year"}
    warnings = study({"s": keys}, {"time_unit": "years"}).run().warnings
    assert not [text for text in warnings if "unit beside it" in text]
