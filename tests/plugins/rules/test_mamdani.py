from fractions import Fraction
from functools import reduce

import numpy as np
import pytest
import skfuzzy
from hypothesis import given, settings
from hypothesis import strategies as st
from skfuzzy import control

from fuzzyfw.plugin import NotApplicable
from fuzzyfw.rules.operators import S_NORMS, T_NORMS
from fuzzyfw_plugins.defuzzifiers.areas import Centroid
from tests.plugins.rules.bases import LOW_HIGH, SLOPES, answer, dialled, noted, study, with_gap

seeds = st.integers(0, 2**32 - 1)
X = (np.arange(400_000) + 0.5) / 40_000


def seeded(examples):
    return settings(max_examples=examples)


def by_brute_force(sets, strengths, implication="min", aggregation="max", x=X):
    implied = (T_NORMS[implication](s, np.full(1, w)) for s, w in zip(sets, strengths, strict=True))
    grades = reduce(S_NORMS[aggregation], implied)
    return x @ grades / grades.sum()


@pytest.mark.parametrize("scale", [1e-18, 1, 1e12])
def test_the_centroid_of_straight_terms_is_exact_at_any_scale(scale):
    # Cut at 3/4 and 1/2, the outline runs through these points.
    outline = [(0, 0), (1.5, 0.75), (3, 0.75), (4, 0.5), (7, 0.5), (8, 0)]
    x, y = ([Fraction(point[axis]) for point in outline] for axis in (0, 1))
    sides = list(zip(x, x[1:], y, y[1:], strict=False))
    area = sum((b - a) * (p + q) / 2 for a, b, p, q in sides)
    moment = sum((b - a) * (p * (2 * a + b) + q * (a + 2 * b)) / 6 for a, b, p, q in sides)
    terms = [{"triangular": [scale * p for p in points]} for points in ([0, 2, 6], [2, 6, 8])]
    found = answer(dialled(terms, [0, 10 * scale]), 0.75, 0.5)
    assert found == pytest.approx(scale * float(moment / area), rel=1e-14, abs=0)


@seeded(15)
@given(seeds, st.sampled_from(["min", "product"]), st.sampled_from(["max", "sum"]))
def test_random_trapezoids_agree_with_a_fine_grid(seed, implication, aggregation):
    random = np.random.default_rng(seed)
    points = np.sort(random.integers(-1, 12, (4, 4))) + np.array([0, 0, 1, 1])
    points[0], strengths = [2, 2, 3, 7], random.random(4)
    terms = [{"trapezoidal": row} for row in points.tolist()]
    base = dialled(terms, [0, 10], implication=implication, aggregation=aggregation)
    sets = [skfuzzy.trapmf(X, row) for row in points]
    expected = by_brute_force(sets, strengths, implication, aggregation)
    assert answer(base, *strengths) == pytest.approx(expected, rel=1e-8)


class Traced(Centroid):
    """The same centroid from another package, which is handed each row's set."""

    name = "traced"


@seeded(25)
@given(seeds)
def test_the_closed_form_is_the_centroid_of_the_traced_set(seed):
    random = np.random.default_rng(seed)
    x, grades = np.sort(random.integers(-2, 13, (4, 5))), random.integers(0, 5, (4, 5)) / 4
    terms = [{"polyline": points} for points in np.stack([x, grades], axis=-1).tolist()]
    strengths = random.random((4, 1100)) * random.choice([0, 1e-9, 1, 1], (4, 1100))
    base = dialled(terms, [0, 10], plugins=[Traced])
    (found, expected), _ = noted(
        lambda: [answer(base, *strengths, defuzzifier=name) for name in ("centroid", "traced")]
    )
    assert found == pytest.approx(expected, rel=1e-7, abs=1e-12, nan_ok=True)
    alone, _ = noted(lambda: answer(base, *strengths[:, 7]))
    assert np.array_equal(alone, found[7], equal_nan=True)


@seeded(10)
@given(seeds)
def test_the_tables_of_curved_terms_give_the_centroid_of_the_traced_set(seed):
    random = np.random.default_rng(seed)
    (a, b, c), widths = (
        random.uniform(-1, 11, 3).tolist(),
        (10 ** random.uniform(-2, 0.5, 3)).tolist(),
    )
    terms = [
        {"gaussmf": {"mean": a, "sigma": widths[0]}},
        {"gbellmf": [widths[1], 2, b], "height": 0.7},
        {"spike": [c, widths[2]]},
        {"pimf": np.sort(random.uniform(0, 10, 4)).tolist()},
        {"trapmf": [3, 3, 4, 6]},
    ]
    strengths = random.random((5, 40)) * random.choice([1e-40, 1e-7, 1], (5, 40))
    strengths[:, 0] = 1e-60
    base = dialled(terms, [0, 10], plugins=[Traced])
    found = answer(base, *strengths)
    assert found == pytest.approx(answer(base, *strengths, defuzzifier="traced"), abs=5e-6)
    assert answer(base, *strengths[:, 7]) == found[7]


@pytest.mark.parametrize("defuzzifier", ["centroid", "traced"])
def test_the_notch_where_two_sigmoids_cross_is_not_overlooked(defuzzifier):
    term = {"dsigmf": {"center1": 3, "slope1": 0.5, "center2": 4.1, "slope2": 9}}
    expected = by_brute_force([abs(skfuzzy.dsigmf(X, 3, 0.5, 4.1, 9))], [0.003])
    found = answer(dialled([term], [0, 10], plugins=[Traced]), 0.003, defuzzifier=defuzzifier)
    assert found == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("implication", "aggregation"),
    [*((t, "max") for t in T_NORMS), *(("min", s) for s in S_NORMS if s[:3] not in ("dra", "max"))],
)
def test_curved_terms_are_right_to_a_millionth(implication, aggregation):
    terms = [
        {"gaussmf": {"mean": 2, "sigma": 0.7}},
        {"pimf": [3, 5, 5.5, 9]},
        {"sigmf": {"center": 8, "slope": 4}},
    ]
    sets = [skfuzzy.gaussmf(X, 2, 0.7), skfuzzy.pimf(X, 3, 5, 5.5, 9), skfuzzy.sigmf(X, 8, 4)]
    strengths = np.array([[0.9, 0.4, 0.65], [1e-9, 0.3, 0.999], [0.2, 1, 0]])
    base = dialled(terms, [0, 10], implication=implication, aggregation=aggregation)
    expected = [by_brute_force(sets, row, implication, aggregation) for row in strengths]
    jumps = "nilpotent" in implication + aggregation  # the grid, not the answer, is then coarse
    assert answer(base, *strengths.T) == pytest.approx(expected, rel=1e-5 if jumps else 1e-6)


@pytest.mark.parametrize("strength", [0.3, 1e-30])
@pytest.mark.parametrize(("side", "defuzzifier"), [(-1, "smallest"), (1, "largest")])
def test_the_ends_of_a_plateau_are_found(strength, side, defuzzifier):
    bell = dialled([{"gaussmf": {"mean": 5, "sigma": 0.3}}], [0, 10])
    wedge = dialled([{"triangular": [2, 5, 8]}], [0, 10])
    found = [answer(b, strength, defuzzifier=f"{defuzzifier}-of-maxima") for b in (bell, wedge)]
    reaches = np.array([0.3 * np.sqrt(-2 * np.log(strength)), 3 * (1 - strength)])
    assert found == pytest.approx(5 + side * reaches, rel=1e-6)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
@seeded(12)
@given(seeds)
def test_random_systems_agree_with_skfuzzy_control(seed):
    random, grid = np.random.default_rng(seed), np.linspace(0, 10, 1001)
    peers = {name: control.Antecedent(grid, name) for name in "ab"}
    peers["y"], variables = control.Consequent(grid, "y"), {}
    for name, peer in peers.items():
        points = np.sort(random.choice(21, (2, 3), replace=False) / 2).tolist()
        mean, sigma = random.uniform(1, 9), random.uniform(2, 3)
        peer["p"], peer["q"] = (skfuzzy.trimf(grid, row) for row in points)
        peer["r"] = skfuzzy.gaussmf(grid, mean, sigma)
        terms = {key: {"triangular": row} for key, row in zip("pq", points, strict=True)}
        terms["r"] = {"gaussmf": {"mean": mean, "sigma": sigma}}
        variables[name] = {"range": [0, 10], "terms": terms}
    a, b, y = peers.values()
    texts, rules = ["if a is r then y is p"], [control.Rule(a["r"], y["p"])]
    for (s, t, u), v in zip(random.choice([*"pqr"], (3, 3)).tolist(), "pqr", strict=True):
        weight = round(random.uniform(0.2, 1), 2)
        texts.append(f"if (a is {s} or b is {t}) and b is not {u} then y is {v} with {weight}")
        rules.append(control.Rule((a[s] | b[t]) & ~b[u], y[v] % weight))
    simulation = control.ControlSystemSimulation(control.ControlSystem(rules))
    rows = {name: random.uniform(0, 10, 3) for name in "ab"}
    simulation.inputs(rows)
    simulation.compute()
    assert study(variables, texts).infer(rows)["y"] == pytest.approx(
        simulation.output["y"], abs=1e-3
    )


def test_rules_with_one_conclusion_each_count_in_a_sum():
    rules = ["if w is up then y is lo", "if w is down then y is lo", "if w is up then y is hi"]
    base = study({"w": SLOPES, "y": LOW_HIGH}, rules, aggregation="sum")
    low, high = skfuzzy.trimf(X, [0, 0, 5]), skfuzzy.trimf(X, [5, 10, 10])
    expected = by_brute_force([low, low, high], [0.3, 0.7, 0.3], aggregation="sum")
    assert base.infer({"w": 0.3})["y"] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize(
    ("hedge", "acts_on", "power", "strength"),
    [("very", "term", 2, 0.6), ("somewhat", "term", 0.5, 0.6), ("very", "strength", 1, 0.36)],
)
def test_a_hedge_in_a_conclusion(hedge, acts_on, power, strength):
    base = study(
        {"w": SLOPES, "y": LOW_HIGH | {"hedges": acts_on}}, [f"if w is up then y is {hedge} lo"]
    )
    expected = by_brute_force([skfuzzy.trimf(X, [0, 0, 5]) ** power], [strength])
    assert base.infer({"w": 0.6})["y"] == pytest.approx(expected, rel=1e-6)


def test_a_grid_is_honoured_and_can_be_overridden():
    base = dialled([{"linzmf": [0, 4]}], [0, 4], output={"resolution": 2})
    assert answer(base, 1) == pytest.approx(1 * 0.75 + 3 * 0.25)
    points = {"name": "mamdani", "grid": "points", "resolution": 3}
    assert answer(base, 1, inference=points) == pytest.approx(2 * 0.5 / 1.5)
    assert answer(base, 1, inference={"name": "mamdani", "grid": "exact"}) == pytest.approx(4 / 3)


@seeded(15)
@given(seeds, st.sampled_from(["min", "einstein-product"]), st.sampled_from(["max", "sum"]))
def test_a_grid_gives_the_plain_sum(seed, implication, aggregation):
    random, x = np.random.default_rng(seed), np.arange(0.05, 10, 0.1)
    points = random.uniform(0, 7, (5, 1)) + random.uniform(0.1, 1.5, (5, 3)).cumsum(axis=1)
    terms, strengths = [{"trimf": row} for row in points.tolist()], random.random(5)
    keys = {"implication": implication, "aggregation": aggregation}
    base = dialled(terms, [0, 10], output={"resolution": 100}, **keys)
    expected = by_brute_force([skfuzzy.trimf(x, row) for row in points], strengths, **keys, x=x)
    assert answer(base, *strengths) == pytest.approx(expected, rel=1e-12)


def test_discrete_terms_make_a_discrete_set():
    terms = [{"discrete": [[1, 1], [3, 0.5]]}, {"triangular": [2, 2, 2]}]
    assert answer(dialled(terms, [0, 10]), 0.8, 0.1) == pytest.approx((0.8 + 0.2 + 1.5) / 1.4)


def test_the_study_s_defuzzifier_outranks_each_output_s():
    variables = {"w": SLOPES, "y": LOW_HIGH, "z": LOW_HIGH | {"defuzzifier": "largest-of-maxima"}}
    base = study(variables, ["if w is up then y is lo and z is lo"])
    assert base.infer({"w": 1}) == pytest.approx({"y": 5 / 3, "z": 0}, abs=1e-6)
    assert base.infer({"w": 1}, defuzzifier="centroid") == pytest.approx({"y": 5 / 3, "z": 5 / 3})


def test_the_inference_s_operators_outrank_a_block_s():
    block = {"conjunction": "product", "rules": ["if w is up and w is down then y is lo"]}
    base = study({"w": SLOPES, "y": LOW_HIGH}, [block])
    assert base.explain({"w": 0.3}).strengths == pytest.approx([0.21])
    blend = {"name": "mamdani", "conjunction": "compensatory", "gamma": 0.25}
    assert base.explain({"w": 0.3}, inference=blend).strengths == pytest.approx([0.4])


@pytest.mark.parametrize("term", [{"trimf": [1, 2, 7]}, {"cosine": {"center": 2, "width": 5}}])
def test_rows_do_not_affect_one_another(term):
    base = dialled([term, {"trapmf": [3, 6, 8, 8]}], [0, 10])
    strengths = np.random.default_rng(0).uniform(-0.3, 1, (2, 3000)).clip(0)
    together, _ = noted(lambda: answer(base, *strengths))
    alone, _ = noted(lambda: [answer(base, *row) for row in strengths.T[::100]])
    assert np.isnan(together).any()
    assert together[::100] == pytest.approx(np.array(alone), rel=1e-13, nan_ok=True)


def test_an_exact_centroid_has_the_same_last_digit_in_any_batch():
    base = dialled([{"trimf": [0, 2, 7]}, {"trimf": [1, 5, 8]}, {"linsmf": [3, 9]}], [0, 10])
    strengths = np.random.default_rng(0).random((3, 50))
    assert answer(base, *strengths).tolist() == [answer(base, *row) for row in strengths.T]


def test_sugeno_does_not_apply_to_sets():
    with pytest.raises(NotApplicable, match="mamdani"):
        with_gap().infer({"a": 1}, inference="sugeno")
