import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import stats

from fuzzyfw import InputError, number
from tests.studies import installed, number_from, study

INTERVAL = {"value": 0.5, "interval": [0.1, 0.7]}
LEVELS = np.linspace(0, 1, 101)

chances = st.floats(0, 1).map(lambda x: round(x, 4))
evidence = st.one_of(
    st.integers(0, 20).map(lambda x: {"successes": x, "trials": 20}),
    st.lists(chances, min_size=2, max_size=6).map(lambda values: {"samples": values}),
    st.builds(dict, value=chances, spread=st.sampled_from([0, 0.1, 1.5])),
    chances,
)


@pytest.mark.parametrize(
    ("shape", "half_cut", "core"),
    [
        ("triangular", (0.3, 0.6), (0.5, 0.5)),
        ("trapezoidal", (0.2, 0.65), (0.3, 0.6)),
        ({"name": "trapezoidal", "core": 0.25}, (0.25, 0.625), (0.4, 0.55)),
        ("pentagon", (0.3, 0.6), (0.5, 0.5)),
        ({"name": "pentagon", "shoulder": 0.8}, (0.225, 0.6375), (0.5, 0.5)),
        ("pentagon-mohana", (0.2, 0.65), (0.3, 0.6)),
        ("gaussian", (0.5 - 0.4 * 1.17741002 / 3, 0.5 + 0.2 * 1.17741002 / 3), (0.5, 0.5)),
    ],
)
def test_from_an_interval(shape, half_cut, core):
    found = number_from(INTERVAL, shape=shape)
    assert found.support == approx((0.1, 0.7))
    assert found.cut(0.5) == approx(half_cut)
    assert found.core == approx(core)


def test_confidence_curve_is_held_at_the_chosen_confidence():
    found = number_from({"n": 9, "mean": 0.5, "sd": 0.03}, shape="confidence-curve", confidence=0.9)
    for level, confidence in [(0, 0.9), (0.05, 0.9), (0.3, 0.7), (0.99, 0.01)]:
        assert found.cut(level) == approx(stats.t.interval(confidence, 8, 0.5, 0.01))


def test_pentagon_takes_its_shoulders_from_a_second_interval():
    sample, shape = {"n": 9, "mean": 0.5, "sd": 0.03}, {"name": "pentagon", "inner_confidence": 0.5}
    assert number_from(sample, shape=shape).cut(0.5) == approx(stats.t.interval(0.5, 8, 0.5, 0.01))
    with pytest.raises(InputError, match="exceeds the outer interval"):
        number_from(sample, shape=shape, confidence=0.4)


def test_a_written_mohana_pentagon_follows_definition_4():
    found = number("pentagon-mohana", [0, 1, 4, 5, 9])
    assert found.core == (0 + (4 - 1), 9 - (5 - 4))


def test_vague_layers_may_have_their_own_points():
    found = number("vague", [0, 2, 3, 6], truth=[1, 2.5, 4], heights=[0.6, 0.9])
    assert found.truth_cuts.support == (1, 4)
    with pytest.raises(InputError, match="reaches outside"):
        number("vague", [1, 2, 3], truth=[0, 2, 3])
    with pytest.raises(InputError, match="not in order"):
        number("vague", [1, 2, 3], heights=[1, 0.8])


@pytest.mark.parametrize("shape", installed("shape"))
@given(a=evidence, b=evidence, top=st.sampled_from(["or(A, B)", "xor(A, B)", "and(A, not(B))"]))
def test_cuts_are_nested_chances(shape, a, b, top):
    output = study({"A": a, "B": b}, top, "fault-tree").run(shape=shape).output()
    for layer in output.number.layers:
        lower, upper = layer.at(LEVELS * layer.height)
        assert np.diff([0, *lower, *upper[::-1], 1]).min() >= -1e-12
    assert output.support[0] - 1e-12 <= min(output.value, output.crisp)
    assert output.support[1] + 1e-12 >= max(output.value, output.crisp)


@pytest.mark.parametrize("evaluator", installed("evaluator"))
@pytest.mark.parametrize("shape", installed("shape"))
def test_every_shape_works_with_every_evaluator_and_defuzzifier(shape, evaluator):
    inputs = {
        "A": {"failures": 2, "trials": 40},
        "B": {"n": 6, "mean": 0.1, "sd": 0.02},
        "C": INTERVAL,
    }
    tree = study(inputs, "or(and(A, C), and(B, C))", "fault-tree")
    if evaluator in ("markov", "lambda-tau"):
        with pytest.raises(InputError, match=evaluator):
            tree.run(shape=shape, evaluator=evaluator)
        return
    for defuzzifier in installed("defuzzifier"):
        output = tree.run(shape=shape, evaluator=evaluator, defuzzifier=defuzzifier).output()
        assert 0 < output.support[0] < output.value < output.support[1] < 0.3
