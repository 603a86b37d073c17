from itertools import combinations, product

import numpy as np
import pytest
from scipy.integrate import quad

import fuzzyfw
from fuzzyfw.plugin import LAWS, Condition, Lifetime, NotApplicable

PARTS = {"a": (1e-3, 5), "b": (2e-3, 10), "c": (4e-4, 30)}


def run(top, parts=PARTS, kind="fault-tree", times=(), spread=None, evaluator="lambda-tau"):
    inputs = {name: {"rate": r, "repair_time": t} for name, (r, t) in parts.items() if name in top}
    study = {"inputs": inputs, "model": {"kind": kind, "top": top}, "times": list(times)}
    return fuzzyfw.load(study, spread=spread).run(evaluator=evaluator)


def rate_and_time(result):
    return result.output("failure_rate").value, result.output("repair_time").value


def either(*parts):
    rate = sum(r for r, _ in parts)
    return rate, sum(r * t for r, t in parts) / rate


def both(*parts):
    rates, times = (np.prod(column, axis=0) for column in zip(*parts, strict=True))
    d = sum(times / t for _, t in parts)
    return d * rates, times / d


A, B, C = PARTS.values()


@pytest.mark.parametrize(
    ("tree", "blocks", "expected"),
    [
        ("or(a, b, c)", "series(a, b, c)", either(A, B, C)),
        ("and(a, b, c)", "parallel(a, b, c)", both(A, B, C)),
        ("and(or(a, b), c)", "parallel(series(a, b), c)", both(either(A, B), C)),
        (
            "at_least(2, a, b, c)",
            "at_least(2, a, b, c)",
            either(both(A, B), both(A, C), both(B, C)),
        ),
        ("at_least(3, a, b, c)", "at_least(1, a, b, c)", both(A, B, C)),
    ],
)
def test_gates_follow_the_printed_rules(tree, blocks, expected):
    assert rate_and_time(run(tree)) == pytest.approx(expected, rel=1e-12)
    assert rate_and_time(run(blocks, kind="blocks")) == pytest.approx(expected, rel=1e-12)


def test_the_measures_at_the_top():
    rate, time = either(A, B)
    s = rate + 1 / time

    def availability(t):
        return 1 / time / s + rate / s * np.exp(-s * t)

    result = run("or(a, b)", times=[0, 12])
    assert result.output("mtbf").value == pytest.approx(1 / rate + time)
    for t in (0, 12):
        found = [
            result.output(x, t).value for x in ("availability", "reliability", "expected_failures")
        ]
        assert found == pytest.approx(
            [availability(t), np.exp(-rate * t), rate * quad(availability, 0, t)[0]]
        )
    assert run("or(a, b)").output("availability").value == pytest.approx(availability(np.inf))


def test_light_loads_come_close_to_the_exact_answer():
    light = {name: (rate / 1000, time) for name, (rate, time) in PARTS.items()}
    down = 1 - run("at_least(2, a, b, c)", light).output("availability").value
    exact = run("at_least(2, a, b, c)", light, evaluator="exact").output().value
    assert down == pytest.approx(exact, rel=1e-4)


def test_cuts_are_the_extremes_over_every_corner():
    parts = PARTS | {"d": (3e-5, 7), "e": (1e-5, 3)}
    result = run("or(and(or(a, b), c), d, e)", parts, spread=0.4)
    for level in (0, 0.5):
        factors = 1 + 0.4 * (1 - level) * np.array(list(product((-1, 1), repeat=10))).T
        a, b, c, d, e = factors.reshape(5, 2, -1) * np.array(list(parts.values()))[..., None]
        rate, time = either(both(either(a, b), c), d, e)
        for name, x in {"failure_rate": rate, "repair_time": time, "mtbf": 1 / rate + time}.items():
            assert result.output(name).number.cut(level) == pytest.approx((x.min(), x.max()), 1e-8)


def test_a_part_that_has_never_failed():
    result = run("a", {"a": ({"failures": 0, "exposure": 1000}, 8)}, times=[10])
    assert result.output("repair_time").support == pytest.approx((8, 8))
    assert result.output("mtbf").crisp == np.inf
    assert result.output("availability").crisp == 1


def test_it_warns_where_its_assumptions_fail():
    assert not run("and(a, b)").warnings
    assert "above 0.1 for a" in run("and(a, b)", PARTS | {"a": (0.1, 5)}).warnings[0]


def test_it_refuses_with_a_reason():
    with pytest.raises(NotApplicable, match="no rule for the gate 'not'"):
        run("and(a, not(b))")
    with pytest.raises(NotApplicable, match="a rate and a repair time for p"):
        fuzzyfw.load({"inputs": {"p": 0.1}, "model": {"kind": "fault-tree", "top": "p"}}).run(
            evaluator="lambda-tau"
        )


def test_a_bridge_is_read_by_its_minimal_cut_sets():
    parts = PARTS | {"d": (3e-3, 2), "e": (5e-4, 8)}
    edges = [["s", 1, "a"], ["s", 2, "b"], [1, 2, "c"], [1, "t", "d"], [2, "t", "e"]]
    inputs = {name: {"rate": r, "repair_time": t} for name, (r, t) in parts.items()}
    model = {"kind": "network", "source": "s", "sink": "t", "edges": edges}
    result = fuzzyfw.load({"inputs": inputs, "model": model}).run(evaluator="lambda-tau")
    expected = either(*(both(*map(parts.get, cut)) for cut in ("ab", "de", "ace", "bcd")))
    assert rate_and_time(result) == pytest.approx(expected, rel=1e-12)
    assert not result.warnings


def test_a_part_that_never_fails_has_no_say_in_the_repair_time():
    parts = {"a": (0, 100), "b": ({"triangular": [0, 1e-3, 2e-3]}, 5)}
    assert run("or(a, b)", parts).output("repair_time").support == pytest.approx((5, 5))


def test_instant_repairs_make_an_instant_repair():
    assert rate_and_time(run("and(a, b)", {"a": (1e-3, 0), "b": (2e-3, 0)})) == (0, 0)


def load(top, parts=PARTS, **keys):
    inputs = {name: {"rate": r, "repair_time": t} for name, (r, t) in parts.items()}
    keys = {"inputs": inputs, "model": {"kind": "fault-tree", "top": top}} | keys
    return fuzzyfw.load(keys | {"methods": {"evaluator": "lambda-tau"}})


@pytest.mark.parametrize("seed", range(12))
def test_shared_components_give_the_sum_over_cut_sets_found_by_brute_force(seed):
    random = np.random.default_rng(seed)
    parts = {x: (random.uniform(1e-4, 1e-3), random.uniform(1, 9)) for x in "uvwxyz"}
    groups = [(random.integers(1, 4), set(random.choice([*parts], 3, False))) for _ in range(3)]
    votes = (f"at_least({k}, {', '.join(sorted(group))})" for k, group in groups)
    cuts = []
    for failed in (set(x) for size in range(1, 7) for x in combinations(parts, size)):
        fails = sum(len(failed & group) >= k for k, group in groups) >= 2
        if fails and not any(cut <= failed for cut in cuts):
            cuts.append(failed)
    outages = [both(*map(parts.get, cut)) for cut in cuts]
    study = load(f"at_least(2, {', '.join(votes)})", parts)
    result = study.run(importance=True, cut_sets=0)
    assert rate_and_time(result) == pytest.approx(either(*outages), rel=1e-12)
    assert result.runs[0].cut_sets.count == len(cuts)
    for output, sizes in (
        ("failure_rate", [r for r, _ in outages]),
        ("availability", np.prod(outages, 1)),
    ):
        for event in study.run(importance=True, of=output).runs[0].importance:
            own = sum(size for size, cut in zip(sizes, cuts, strict=True) if event.name in cut)
            assert event.criticality == pytest.approx(own / sum(sizes), rel=1e-7, abs=1e-12)


def test_a_house_event_hides_the_sets_that_it_makes_needless():
    assert rate_and_time(run("and(a, or(b, true))")) == pytest.approx(A, rel=1e-12)


def test_the_cuts_with_a_shared_component_are_those_of_its_cut_sets():
    shared, plain = (run(x, spread=0.3) for x in ("and(or(a, b), or(a, c))", "or(a, and(b, c))"))
    for name in ("failure_rate", "repair_time", "mtbf", "availability"):
        assert shared.output(name).support == pytest.approx(plain.output(name).support, rel=1e-9)


@pytest.mark.parametrize("top", ["or(a, and(b, c))", "and(or(a, b), or(a, c))"])
def test_interval_arithmetic_puts_each_occurrence_at_its_own_end(top):
    by_intervals = {"name": "lambda-tau", "arithmetic": "interval"}
    wide, true = (
        run(top, times=[9], spread=0.2, evaluator=x) for x in (by_intervals, "lambda-tau")
    )
    ends, (rate, time) = np.array([0.8, 1.2]), both(B, C)
    rates, times = rate * ends**3, time * ends**2 / ends[::-1]
    total = A[0] * ends + rates
    assert wide.output("failure_rate").support == pytest.approx(total)
    expected = (A[0] * A[1] * ends**2 + rates * times) / total[::-1]
    assert wide.output("repair_time").support == pytest.approx(expected)
    for output in true.runs[0].outputs:
        lower, upper = wide.output(output.name).support
        assert lower * (1 - 1e-12) <= output.support[0] < output.support[1] <= upper * (1 + 1e-12)
    with pytest.raises(NotApplicable, match="may be 0"):
        run(top, spread=1, evaluator=by_intervals)


def test_a_lifetime_is_judged_by_what_it_computes():
    [original] = [law for law in LAWS if law.name == "repairable"]

    class Copy(Lifetime):
        """The same as the built-in."""

        name, parameters = "copy", original.parameters

        def condition(self, time, **parameters):
            return original.condition(time, **parameters)

    class Other(type(original)):
        """It is down half as often."""

        name = "other"

        def condition(self, time, **parameters):
            failed = original.condition(time, **parameters).failed / 2
            return Condition(failed, 1 - failed)

    def rate(law):
        inputs = {"a": {law: {"rate": 1e-3, "repair_time": 5}}}
        keys = {"inputs": inputs, "model": {"kind": "fault-tree", "top": "a"}, "times": [1]}
        return fuzzyfw.load(keys, plugins=[Copy, Other]).run(evaluator="lambda-tau").output().crisp

    assert rate("copy") == 1e-3
    with pytest.raises(NotApplicable):
        rate("other")


@pytest.mark.parametrize("output", ["failure_rate", "availability"])
@pytest.mark.parametrize(
    "top",
    [
        "or(e, and(a, b, c, d))",
        "and(or(e, a), or(e, and(b, c, d)))",
        "or(e, and(a, b, c, d), and(e, a, needless))",
    ],
)
def test_importance_keeps_its_digits_beside_a_dominant_component(top, output):
    rates = dict.fromkeys("abcd", 1e-7) | {"e": 1e-4, "needless": 1e-3}
    inputs = {name: {"rate": x, "repair_time": 8} for name, x in rates.items() if name in top}
    study = fuzzyfw.load({"inputs": inputs, "model": {"kind": "fault-tree", "top": top}})
    [result] = study.run(evaluator="lambda-tau", importance=True, of=output).runs
    slope = 8e-7**3 * (4 if output == "failure_rate" else 1)
    for event in result.importance:
        expected = {"e": 1, "needless": 0}.get(event.name, slope)
        assert event.birnbaum == pytest.approx(expected, rel=1e-12, abs=0)
