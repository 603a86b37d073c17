"""Every installed norm, under every key that it can serve, against inference on a dense grid."""

from functools import reduce

import numpy as np
import pytest

import fuzzyfw
from tests.crossing.registered import ROUNDS, methods_of

NORMS = {name: norm() for name, norm in methods_of("norm").items()}
DEFAULTS = {"conjunction": "min", "disjunction": "max", "implication": "min", "aggregation": "max"}
CORNERS = {"lo": [-6, 1, 8], "mid": [-1, 5, 11], "hi": [2, 9, 16]}
CONSTANTS = {"lo": 1, "mid": 4, "hi": 9}
RULES = [
    "if a is lo and b is not hi and b is mid then y is lo",
    "if a is mid or b is lo then y is mid with 0.7",
    "if a is hi then y is hi with 0.6",
    "if b is hi then y is hi with 0.3",
]
GAMMA = 0.3
LOWER_HEIGHT = 0.8
GRID = (np.arange(4000)[:, None] + 0.5) / 400


def serves(norm, key):
    try:
        return bool(norm.function_for(key))
    except fuzzyfw.InputError:
        return False


USES = [(name, key) for name, norm in NORMS.items() for key in DEFAULTS if serves(norm, key)]


def join(operators, key, *grades):
    norm, grades = NORMS[operators[key]], np.broadcast_arrays(*grades)
    function = norm.function_for(key)
    if function == "compensating_and":
        return norm.compensating_and(np.array(grades), GAMMA)
    return reduce(getattr(norm, function), grades)


def grade(x, term, height=1):
    return np.interp(x, CORNERS[term], [0, height, 0])


def fired(operators, a, b, height=1, other_height=1):
    """Return each rule's term and strength in one layer. `not` reads the other layer."""
    all_of = grade(a, "lo", height), 1 - grade(b, "hi", other_height), grade(b, "mid", height)
    any_of = grade(a, "mid", height), grade(b, "lo", height)
    return [
        ("lo", join(operators, "conjunction", *all_of)),
        ("mid", 0.7 * join(operators, "disjunction", *any_of)),
        ("hi", 0.6 * grade(a, "hi", height)),
        ("hi", 0.3 * grade(b, "hi", height)),
    ]


def aggregate(operators, a, b, height=1, other_height=1):
    sets = [
        join(operators, "implication", strength, grade(GRID, term, height))
        for term, strength in fired(operators, a, b, height, other_height)
    ]
    return join(operators, "aggregation", *sets)


def mamdani(operators, a, b):
    grades = aggregate(operators, a, b)
    return (grades * GRID).sum(axis=0) / grades.sum(axis=0)


def sugeno(operators, a, b):
    low, middle, *high = (strength for _, strength in fired(operators, a, b))
    weights = [low, middle, join(operators, "aggregation", *high)]
    return np.average(np.array([*CONSTANTS.values()])[:, None] + 0 * a, axis=0, weights=weights)


def type_2(operators, a, b):
    """Return the middle of the centroids' interval, by trying every switch between the layers."""
    lower = aggregate(operators, a, b, LOWER_HEIGHT, 1)
    extra = aggregate(operators, a, b, 1, LOWER_HEIGHT) - lower

    def centroids(order):
        moment = (lower * GRID).sum(axis=0) + (extra * GRID)[order].cumsum(axis=0)
        return moment / (lower.sum(axis=0) + extra[order].cumsum(axis=0))

    return (centroids(np.s_[:]).min(axis=0) + centroids(np.s_[::-1]).max(axis=0)) / 2


REFERENCES = {"mamdani": mamdani, "sugeno": sugeno, "interval-type-2": type_2}


def study_of(inference, operators):
    terms = {name: {"triangular": corners} for name, corners in CORNERS.items()}
    if inference == "interval-type-2":
        terms = {
            name: {"upper": x, "lower": x | {"height": LOWER_HEIGHT}} for name, x in terms.items()
        }
    variables = {name: {"range": [0, 10], "terms": terms} for name in "aby"}
    if inference == "sugeno":
        variables["y"]["terms"] = {name: {"constant": z} for name, z in CONSTANTS.items()}
    model = {"kind": "rules", "variables": variables, "rules": RULES, "gamma": GAMMA} | operators
    return fuzzyfw.load({"model": model, "methods": {"inference": inference}})


@pytest.mark.parametrize("seed", range(ROUNDS))
@pytest.mark.parametrize(("name", "key"), USES)
def test_a_norm_gives_the_answers_of_its_own_functions(name, key, seed):
    operators = DEFAULTS | {key: name}
    a, b = np.random.default_rng(seed).uniform(3, 7, (2, 2))
    for inference, reference in REFERENCES.items():
        with np.errstate(invalid="ignore"):
            expected = reference(operators, a, b)
        if np.isnan(expected).any():  # A drastic implication leaves no area to take a centroid of.
            continue
        found = study_of(inference, operators).infer({"a": a, "b": b})["y"]
        # A set with a jump is summed on the grid only to about the width of a cell.
        assert found == pytest.approx(expected, abs=3e-3), inference
