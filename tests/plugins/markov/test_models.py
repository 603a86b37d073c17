"""Whole studies, against closed forms, simulated paths and dense grids."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

import fuzzyfw
from fuzzyfw.plugin import InputError, NotApplicable
from tests.plugins.markov.random_chains import shortfall


def markov(states, transitions, inputs=None, times=(200,), **model):
    listed = [{"from": a, "to": b, "rate": rate} for a, b, rate in transitions]
    model = {"start": next(iter(states)), "states": states, "transitions": listed, **model}
    return {"inputs": inputs or {}, "model": {"kind": "markov", **model}, "times": list(times)}


def degradable(units, rate, coverage, times, **model):
    model = {"kind": "degradable", "units": units, "rate": "lam", "coverage": "c", **model}
    return {"inputs": {"lam": rate, "c": coverage}, "model": model, "times": times}


def run(study, **methods):
    return fuzzyfw.load(study).run(**methods)


def triangle(*points):
    return {"triangular": list(points)}


def cut(points, level):
    low, best, high = points
    return low + level * (best - low), high - level * (high - best)


def three_units(rate, c, time):
    """The paper's reliability, and the chances that 1, 2 and 3 units work."""
    x = np.exp(-rate * time)
    reliability = c**2 * x + 2 * c * (1 - c) * x**2 + (1 - c) ** 2 * x**3
    return reliability, [3 * c**2 * x * (1 - x) ** 2, 3 * c * x**2 * (1 - x), x**3]


def test_three_units_have_the_closed_form():
    result = run(degradable(3, 0.000521, 0.7928, [500]))
    reliability, chances = three_units(0.000521, 0.7928, 500)
    assert result.output("reliability").value == pytest.approx(0.6991653017) == reliability
    assert result.output("mttf").value == pytest.approx(1549.156647)
    for k in (1, 2, 3):
        classical = sum(chances[k - 1 :])
        assert result.output(f"at_least_{k}").value == pytest.approx(classical, rel=1e-12)
        assert result.output(f"fuzziness_{k}").value == pytest.approx(reliability - classical)


def test_the_papers_table(configs):
    result = run(configs / "sharma-table.yaml")
    printed = [1, 0.8877, 0.7893, 0.7029, 0.6268, 0.5597, 0.5004, 0.4479]
    computed = [result.output("reliability", 100 * row).value for row in range(8)]
    assert computed == pytest.approx(printed, abs=1.5e-4)


@settings(max_examples=8)
@given(st.integers(1, 30), st.sampled_from([(0, 0.3, 0.5), (0.7, 0.9, 1)]))
def test_degradable_is_short_for_a_markov_model(units, coverage):
    short = degradable(
        units, triangle(1e-3, 2e-3, 3e-3), triangle(*coverage), [0, 300], at_least=[1]
    )
    counts = range(units, 0, -1)
    transitions = [(k, k - 1, f"{k} * lam * c") for k in counts]
    transitions += [(k, 0, f"{k} * lam * (1 - c)") for k in counts]
    states = {str(k): k / units for k in (*counts, 0)}
    by_formula = run(short)
    for output in run(markov(states, transitions, short["inputs"], [0, 300])).runs[0].outputs:
        same = by_formula.output(output.name, output.time)
        assert (output.value, *output.support) == pytest.approx((same.value, *same.support), 1e-8)
        assert (output.bounds, same.bounds) == ("searched", "exact")


def test_simulated_paths_agree():
    degrees = np.array([1, 0.8, 0.5, 0.2, 0])
    rates = np.array(
        [[0, 3, 1, 0, 0], [9, 0, 2, 1, 0], [2, 4, 0, 2, 1], [0, 0, 5, 0, 3], [4, 0, 0, 0, 0]]
    )
    rng, paths, horizon = np.random.default_rng(1), 100_000, 0.8
    state, clock, lowest = np.ones(paths, int), np.zeros(paths), np.full(paths, 0.8)
    now, worst, life = np.zeros((3, paths))
    while (live := np.flatnonzero((lowest > 0) | (clock < horizon))).size:
        with np.errstate(divide="ignore"):
            waits = rng.exponential(size=(live.size, 5)) / rates[state[live]]
        stay = waits.min(axis=1)
        seen = live[(clock[live] <= horizon) & (horizon < clock[live] + stay)]
        now[seen], worst[seen] = degrees[state[seen]], lowest[seen]
        life[live] += stay * lowest[live]
        clock[live] += stay
        state[live] = waits.argmin(axis=1)
        lowest = np.minimum(lowest, degrees[state])
    transitions = [(int(a), int(b), int(rates[a, b])) for a, b in np.argwhere(rates)]
    states = dict(zip("01234", degrees.tolist(), strict=True))
    result = run(markov(states, transitions, times=[horizon], start=1))
    for name, sample in {"availability": now, "reliability": worst, "mttf": life}.items():
        error = sample.std() / np.sqrt(paths)
        assert result.output(name).value == pytest.approx(sample.mean(), abs=4 * error)


@pytest.mark.parametrize("evaluator", ["markov", "exact"])
def test_the_effect_of_fuzziness_matches_a_dense_grid(evaluator):
    rate, coverage, times = (2e-4, 6e-4, 3e-3), (0.3, 0.8, 1), [100, 1000, 2500]
    result = run(degradable(3, triangle(*rate), triangle(*coverage), times), evaluator=evaluator)
    for time, level in ((t, level) for t in times for level in (0, 0.335, 0.7)):
        grid = np.ix_(np.linspace(*cut(rate, level), 2000), np.linspace(*cut(coverage, level), 300))
        reliability, chances = three_units(*grid, time)
        for k in (1, 2, 3):
            effect, output = (
                reliability - sum(chances[k - 1 :]),
                result.output(f"fuzziness_{k}", time),
            )
            assert output.number.cut(level) == pytest.approx((effect.min(), effect.max()), abs=5e-6)
            assert output.bounds == "exact"


def test_a_best_rate_of_maintenance_inside_the_cut_is_found():
    transitions = [("new", "worn", "wear"), ("worn", "broken", 0.05), ("broken", "new", 0.01)]
    transitions += [(state, "service", "visits") for state in ("new", "worn")]
    transitions += [("service", "new", 2.0)]
    states = {"new": 1, "worn": 0.9, "service": 0, "broken": 0}
    wear, visits = (0.005, 0.01, 0.02), (0.01, 0.1, 1)
    inputs = {"wear": triangle(*wear), "visits": triangle(*visits)}
    output = run(markov(states, transitions, inputs)).output("availability")
    for level in (0, 0.5):
        w, v = np.meshgrid(np.linspace(*cut(wear, level), 3), np.linspace(*cut(visits, level), 600))
        q = np.zeros((*w.shape, 4, 4))
        q[..., 0, 1], q[..., 0, 2], q[..., 1, 2] = w, v, v
        q[..., 1, 3], q[..., 3, 0], q[..., 2, 0] = 0.05, 0.01, 2
        grid = expm(200 * (q - q.sum(axis=-1)[..., None] * np.eye(4)))[..., 0, :] @ [1, 0.9, 0, 0]
        assert grid.max() > grid[[0, -1]].max() + 1e-3
        assert output.number.cut(level) == pytest.approx((grid.min(), grid.max()), abs=1e-6)


def test_many_fuzzy_rates():
    inputs = {f"r{i}": {"value": i + 1, "spread": 0.2} for i in range(9)}
    states = {str(i): float(i < 9) for i in range(10)}
    result = run(markov(states, [(i, i + 1, f"r{i}") for i in range(9)], inputs, [2]))
    mean = sum(1 / k for k in range(1, 10))
    assert result.output("mttf").support == pytest.approx((mean / 1.2, mean / 0.8), rel=1e-12)
    ends = [1 - (1 - np.exp(-2 * factor)) ** 9 for factor in (1.2, 0.8)]
    assert result.output("reliability").support == pytest.approx(ends, rel=1e-12)


def test_a_vague_rate_gives_two_layers():
    rate = {"vague": [1e-3, 2e-3, 4e-3], "heights": [0.6, 0.9]}
    number = run(markov({"up": 1, "down": 0}, [("up", "down", rate)])).output().number
    assert sorted(layer.height for layer in number.layers) == [0.6, 0.9]
    for layer in number.layers:
        assert np.ravel(layer.at(layer.height / 2)) == pytest.approx(np.exp([-0.6, -0.3]))


def test_a_stiff_fuzzy_chain_keeps_its_digits():
    inputs = {"lam": triangle(5e-10, 1e-9, 2e-9), "mu": triangle(50, 100, 200)}
    transitions = [("a", "b", "2 * lam"), ("b", "c", "lam"), ("b", "a", "mu")]
    result = run(markov({"a": 1, "b": 1, "c": 0}, transitions, inputs, [1e19]))
    means = np.array([(3 * lam + mu) / (2 * lam**2) for lam, mu in ((2e-9, 50), (5e-10, 200))])
    assert result.output("mttf").support == pytest.approx(means, rel=1e-13)
    assert result.output("reliability").support == pytest.approx(np.exp(-1e19 / means), rel=1e-12)


def test_an_infinite_mttf_is_reported_so():
    result = run(markov({"new": 1, "worn": 0.5}, [("new", "worn", triangle(1, 2, 3))]))
    assert result.output("mttf").value == np.inf
    assert "may stay for ever" in result.warnings[0]
    assert '"value": "inf"' in result.to_json() or '"value":"inf"' in result.to_json()


def test_a_rate_that_may_be_zero_leaves_the_mttf_unbounded():
    result = run(two_states(triangle(0, 1, 2)))
    assert result.output("mttf").support == (0.5, np.inf)
    assert "no upper bound" in result.warnings[0]


def test_a_long_fuzzy_chain_with_a_degree_for_each_state():
    """Units that fail and are mended independently are each up with the same chance."""
    units, time = 1500, 40
    transitions = [(i, i + 1, f"{units - i} * lam") for i in range(units)]
    transitions += [(i + 1, i, f"{i + 1} * mu") for i in range(units)]
    states = {str(i): 1 - i / units for i in range(units + 1)}
    inputs = {"lam": triangle(0.01, 0.02, 0.03), "mu": triangle(0.04, 0.05, 0.06)}
    result = run(markov(states, transitions, inputs, [time], mttf=False))
    lam, mu = np.array(cut((0.01, 0.02, 0.03), 0.3))[::-1], np.array(cut((0.04, 0.05, 0.06), 0.3))
    up = (mu + lam * np.exp(-(lam + mu) * time)) / (lam + mu)
    assert result.output("availability").number.cut(0.3) == pytest.approx(up, abs=1e-8)
    assert np.all(result.output("reliability").number.cut(0.3) < up)


def test_without_times_only_the_mttf_is_given():
    result = run(markov({"up": 1, "down": 0, "idle": 1}, [("up", "down", 0.5)], times=[]))
    assert [(output.name, output.value) for output in result.runs[0].outputs] == [("mttf", 2)]
    assert ["only the MTTF" in result.warnings[0], "idle" in result.warnings[1]] == [True, True]


def test_degradable_without_times_gives_its_mttf():
    (output,) = run(degradable(3, triangle(1, 2, 4), 1, [])).runs[0].outputs
    assert (output.name, output.support) == ("mttf", (0.25, 1))


def test_a_share_of_a_rate_is_clipped_at_one():
    inputs = {"c": {"value": 0.95, "spread": 0.2}}
    result = run(markov({"up": 1, "down": 0}, [("up", "down", "0.01 * (1 - c)")], inputs))
    assert result.output("reliability").support == pytest.approx((np.exp(-0.48), 1))
    assert "clipped" in result.warnings[0]


def test_many_units_report_fewer_thresholds():
    result = run(degradable(5000, 1e-3, 1, [100]))
    assert result.output("reliability").value == pytest.approx(np.exp(-0.1), rel=1e-10)
    assert result.output("at_least_4000").value == pytest.approx(1)
    assert "each tenth" in result.warnings[0]


@pytest.mark.parametrize("units", [200, 201])
def test_many_units_match_the_chain_written_out(units):
    counts = range(units, 0, -1)
    transitions = [(k, k - 1, k * 0.99e-3) for k in counts] + [(k, 0, k * 1e-5) for k in counts]
    short = run(degradable(units, 1e-3, 0.99, [300], at_least=[150]))
    profust, classical = (
        run(markov({str(k): degree(k) for k in (*counts, 0)}, transitions, times=[300])).output()
        for degree in (lambda k: k / units, lambda k: float(k >= 150))
    )
    found = [short.output(name).value for name in ("reliability", "at_least_150", "fuzziness_150")]
    expected = [profust.value, classical.value, profust.value - classical.value]
    assert found == pytest.approx(expected, rel=1e-10)


def test_a_large_fuzzy_chain_that_stays_near_its_start():
    """A queue that is served faster than it fills has a geometric length."""
    transitions = [(i, i + 1, "lam") for i in range(119)] + [(i + 1, i, 1) for i in range(119)]
    states = {str(i): float(i < 3) for i in range(120)}
    result = run(markov(states, transitions, {"lam": triangle(1e-4, 0.01, 0.1)}, [200]))
    for level in (0, 0.4):
        load = np.array(cut((1e-4, 0.01, 0.1), level))[::-1]
        assert result.output("availability").number.cut(level) == pytest.approx(1 - load**3, 1e-10)
        mean = 3 / load + 2 / load**2 + 1 / load**3
        assert result.output("mttf").number.cut(level) == pytest.approx(mean, rel=1e-8)


def test_the_drawing_starts_at_the_start():
    study = markov({"down": 0, "up": 1}, [("up", "down", "2 * lam")], {"lam": 1}, start="up")
    drawing = fuzzyfw.load(study)._analysis.system.drawing()
    assert list(drawing.nodes.values()) == ["up (1)", "down (0)"]
    assert drawing.links == [("up", "down", "2 * lam")]


def two_states(rate, inputs=None, **model):
    return markov({"up": 1, "down": 0}, [("up", "down", rate)], inputs, **model)


@pytest.mark.parametrize(
    ("study", "said"),
    [
        (two_states(-1), r"transitions\[0\].rate: the rate from up to down is -1"),
        (two_states("lam", {"lam": -1}), "inputs.lam: a rate cannot be negative"),
        (two_states("2 * lam", {"lam": triangle(-1, 1, 2)}), "inputs.lam: .* cannot be negative"),
        (two_states("a - b", {"a": triangle(1, 3, 4), "b": 2}), "is -1 where a is 1 and b is 2"),
        (two_states("1 / t", {"t": triangle(0, 1, 2)}), "is inf where t is 0"),
        (two_states("2 * lamb", {"lam": 1}), "unknown input 'lamb'. Did you mean 'lam'"),
        (two_states("2 lam", {"lam": 1}), "operator is missing"),
        (two_states("lam", {"lam": {"rate": 1, "repair_time": 2}}), "is a lifetime"),
        (two_states(1e200, times=[1e200]), "times: a rate of 1e.200 times a time"),
        (two_states(1, start="upp"), "start: unknown state 'upp'. Did you mean 'up'"),
        (two_states(1, max_states=1), "2 states are more than the limit of 1"),
        (two_states(1, times=[], mttf=False), "needs times"),
        (markov({"up": 1}, [("up", "dwn", 1)]), r"transitions\[0\].to: unknown state 'dwn'"),
        (markov({"up": 1}, [("up", "up", 1)]), "to itself"),
        (markov({"up": 1.5}, []), "states.up: the degree of success of 'up' is 1.5"),
        (degradable(3, 1, 1.2, [1]), "a coverage lies between 0 and 1"),
        (degradable(0, 1, 1, [1]), "units"),
        (degradable(10**9, 1, 1, [1]), "limit"),
        (degradable(3, 1, 1, [1], at_least=[4]), "more than the 3 units"),
    ],
)
def test_bad_input_is_named(study, said):
    with pytest.raises(InputError, match=said):
        run(study)


def test_the_evaluator_refuses_other_models():
    with pytest.raises(NotApplicable):
        run({"inputs": {"a": 0.5}, "model": {"kind": "blocks", "top": "a"}}, evaluator="markov")


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_a_dense_grid_finds_nothing_beyond_the_cuts_of_a_random_chain(seed):
    assert shortfall(seed) <= 1e-6


def test_a_dip_in_the_lowest_decade_of_a_rate():
    """The least, from expm on a dense grid, is at x = 0.0142."""
    transitions = [("new", "worn", 0.1), ("new", "shop", "0.1 * x"), ("worn", "new", 0.005)]
    transitions += [("worn", "down", "2 * x"), ("down", "shop", "x"), ("shop", "new", 0.1)]
    states, inputs = (
        {"new": 1, "worn": 0.8, "down": 0, "shop": 0},
        {"x": triangle(0.005, 0.05, 0.5)},
    )
    result = run(markov(states, transitions, inputs, [100], mttf=False))
    assert result.output("availability").support[0] == pytest.approx(0.31576066317)
