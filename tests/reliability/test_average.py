"""The mean over time, against closed forms and scipy."""

from itertools import product
from math import exp, expm1, gamma

import numpy as np
import pytest
from scipy.integrate import quad

import fuzzyfw


def averaged(inputs, top, times, kind="fault-tree"):
    model = {"kind": kind, "top": top, "average": True}
    return fuzzyfw.load({"inputs": inputs, "model": model, "times": times})


def proof_tested(rate, interval, first_test):
    return {"periodic_test": {"rate": rate, "interval": interval, "first_test": first_test}}


def test_one_tested_channel_at_each_end_of_its_rate():
    def mean(rate):
        return 1 + expm1(-rate * 730) / (rate * 730)

    study = averaged(
        {"a": proof_tested({"triangular": [1e-6, 2e-6, 9e-5]}, 730, 730)}, "a", [0, 73000]
    )
    output = study.run().output("average")
    assert (output.crisp, *output.support) == pytest.approx([*map(mean, (2e-6, 1e-6, 9e-5))], 1e-9)
    assert output.bounds == "exact"
    assert study.run().output("average", 0).crisp == 0


def test_staggered_tests_between_which_the_time_ends():
    inputs = {"a": proof_tested(1e-4, 1000, 1000), "b": proof_tested(2e-4, 1000, 500)}

    def both(t):
        return expm1(-1e-4 * (t % 1000)) * expm1(-2e-4 * (t if t < 500 else (t - 500) % 1000))

    expected = quad(both, 0, 2222, points=[500, 1000, 1500, 2000], epsabs=0)[0] / 2222
    found = averaged(inputs, "and(a, b)", [2222, 9000]).run().output("average", 2222)
    assert found.crisp == pytest.approx(expected, rel=1e-9)


def test_a_repair_far_quicker_than_the_mission_is_seen():
    rate, total, time = 1e-4, 1e-4 + 1 / 2, 1e5
    expected = rate / total * (1 - 1 / (total * time))
    study = averaged({"a": {"rate": rate, "repair_time": 2}}, "a", [time])
    assert study.run().output("average").crisp == pytest.approx(expected, rel=1e-9)


def test_blocks_with_a_steep_start_and_a_fuzzy_shape():
    law = {"weibull": {"scale": 100, "shape": {"triangular": [0.3, 0.5, 0.6]}}}
    output = averaged({"a": law}, "a", [50], "blocks").run().output("average")
    means = [quad(lambda t, k=k: exp(-((t / 100) ** k)), 0, 50)[0] / 50 for k in (0.5, 0.3, 0.6)]
    assert (output.crisp, *output.support) == pytest.approx(means, rel=1e-7)


def test_constant_events_average_to_themselves_and_need_times():
    study = averaged({"a": 0.25}, "a", [1, 2])
    assert [x.crisp for x in study.run().runs[0].outputs] == pytest.approx([0.25] * 3)
    assert study.run(importance=True).runs[0].importance[0].criticality == 1
    with pytest.raises(fuzzyfw.InputError, match="needs times"):
        fuzzyfw.load(
            {"inputs": {"a": 0.1}, "model": {"kind": "blocks", "top": "a", "average": True}}
        )


def test_a_sudden_wear_out_is_found_by_halving():
    law = {"weibull": {"scale": 123.4, "shape": 3000}}
    found = averaged({"a": law}, "a", [1000]).run().output("average")
    assert found.crisp == pytest.approx(1 - 123.4 * gamma(1 + 1 / 3000) / 1000, rel=1e-9)


SCHEDULES = {"a": (2e-4, 1000), "b": (1e-4, 4000), "c": (1e-5, 500)}
TESTED = {name: proof_tested(rate, every, every) for name, (rate, every) in SCHEDULES.items()}


def mean_over_4100(function, **held):
    """The mean of a function of the three probabilities, of which some may be held at 0 or 1."""

    def curve(t):
        own = {name: -expm1(-rate * (t % every)) for name, (rate, every) in SCHEDULES.items()}
        return function(**own | held)

    return quad(curve, 0, 4100, points=range(500, 4100, 500), epsabs=0)[0] / 4100


def top(a, b, c):
    return 1 - (1 - a * b) * (1 - c)


@pytest.mark.parametrize(
    ("kind", "formula"),
    [("fault-tree", "or(and(a, b), c)"), ("blocks", "series(parallel(a, b), c)")],
)
def test_the_average_leads_and_has_importance_and_cut_sets(kind, formula):
    [run] = averaged(TESTED, formula, [4100], kind).run(importance=True, cut_sets=1).runs
    assert run.output().name == run.of == "average"
    whole = mean_over_4100(top)
    for event in run.importance:
        failed, sound = (mean_over_4100(top, **{event.name: state}) for state in (1, 0))
        jointly = mean_over_4100(lambda x=event.name, **p: p[x] * top(**p | {x: 1}))
        found = event.birnbaum, event.criticality, event.diagnosis, event.raw, event.rrw
        expected = failed - sound, 1 - sound / whole, jointly / whole, failed / whole, whole / sound
        assert found == pytest.approx(expected, rel=1e-7)
    [first] = run.cut_sets.top  # At the last instant, c alone would be the likeliest.
    assert (run.cut_sets.count, first.events) == (2, ("a", "b"))
    assert first.probability == pytest.approx(mean_over_4100(lambda a, b, c: a * b), rel=1e-8)


def test_the_likeliest_cut_sets_on_average_need_not_have_the_highest_peaks():
    inputs = {f"e{i}": {"weibull": {"scale": 1000 + i, "shape": 30}} for i in range(70)}
    study = averaged(inputs | {"steady": 0.05}, f"or(steady, {', '.join(inputs)})", [990])
    assert study.run(cut_sets=1).runs[0].cut_sets.top[0].events == ("steady",)


def test_uncertainty_importance_of_the_average_is_the_width_that_goes():
    def study(**known):
        inputs = {
            name: proof_tested(known.get(name, {"value": rate, "spread": 0.5}), every, every)
            for name, (rate, every) in SCHEDULES.items()
        }
        return averaged(inputs, "or(and(a, b), c)", [4100])

    whole = np.ptp(study().run().output().support)
    for event in study().run(importance=True).runs[0].importance:
        left = np.ptp(study(**{event.name: SCHEDULES[event.name][0]}).run().output().support)
        assert event.uncertainty == pytest.approx(1 - left / whole, rel=1e-6)


@pytest.mark.parametrize("unit", [1, 1 / 8760, 1 / 730, 1 / 24, 0.1, 3600])
def test_no_unit_of_time_changes_a_test_instant_or_the_average(unit):
    schedule = {"rate": 1e-5 / unit, "interval": 876 * unit, "first_test": 300 * unit}
    hours = [300 + 876 * count for count in range(60)]
    imperfect = dict.fromkeys(["rate_in_test", "test_harm", "bad_restart", "available_in_test"], 0)
    imperfect |= {"repair_rate": 1 / unit, "test_duration": 4 * unit, "test_coverage": 1}

    def curve(law, keys, hours):
        study = averaged({"a": {law: schedule | keys}}, "a", [x * unit for x in hours])
        outputs = study.run().runs[0].outputs
        return [x.crisp for x in outputs if x.name == "probability"], outputs[len(hours) - 1].crisp

    instants, mean = curve("periodic_test", {}, hours)
    assert instants == pytest.approx([-expm1(-3e-3), *[-expm1(-876e-5)] * 59], rel=1e-9)
    down = [span + expm1(-1e-5 * span) / 1e-5 for span in (300, 876)]
    assert mean == pytest.approx((down[0] + 59 * down[1]) / hours[-1], rel=1e-8)
    # A component that is off line for its test is down at both ends of the test.
    ends = sorted(start + late for start, late in product(hours[1:20], (0, 4)))
    assert curve("periodic_test", imperfect, ends)[0] == pytest.approx([1] * 38)


def test_an_open_psa_test_with_repair_has_an_average(tmp_path):
    from scipy.linalg import expm

    numbers = "".join(f'<float value="{x}"/>' for x in (1e-3, 0.05, 100, 100))
    (tmp_path / "m.xml").write_text(
        '<opsa-mef><define-fault-tree name="T"><define-gate name="top"><basic-event name="v"/>'
        f'</define-gate><define-basic-event name="v"><periodic-test>{numbers}<system-mission-time/>'
        "</periodic-test></define-basic-event></define-fault-tree></opsa-mef>"
    )
    # The states are working, failed and under repair. A fourth entry adds up the downtime.
    rates = np.array([[-1e-3, 1e-3, 0, 0], [0, 0, 0, 1], [0.05, 0, -0.05, 1], [0, 0, 0, 0]])
    downtime = np.linalg.matrix_power(expm(100 * rates) @ np.eye(4)[[0, 2, 2, 3]], 3)[0, 3]
    keys = {"model": {"file": str(tmp_path / "m.xml"), "average": True}, "times": [300]}
    assert fuzzyfw.load(keys).run().output().crisp == pytest.approx(downtime / 300, rel=1e-8)


def test_a_tabulated_event_is_refused_with_the_reason():
    with pytest.raises(fuzzyfw.InputError, match="an average needs every probability at all times"):
        averaged({"a": {"tabulated": {"10": 0.1}}}, "a", [10]).run()
