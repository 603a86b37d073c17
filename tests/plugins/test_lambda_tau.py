from itertools import product

import numpy as np
import pytest
from scipy.integrate import quad

import fuzzyfw
from fuzzyfw.core.errors import NotApplicable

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
    assert "repeated event (a)" in run("and(or(a, b), or(a, c))").warnings[0]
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
