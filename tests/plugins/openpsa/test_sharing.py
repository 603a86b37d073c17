"""Parameters that several events draw on."""

import pytest

import fuzzyfw
from tests.plugins.openpsa.mef import event, gate, model, parameter, run, use, x

CHANCE = parameter("p", x("uniform-deviate", 0.1, 0.3))
SAME, OPPOSITE = x("mul", 1, use("p")), x("sub", 1, use("p"))
BOTH = gate("top", x("and", "a", "b"))


@pytest.mark.parametrize(
    "definitions",
    [
        [event("a", SAME), event("b", OPPOSITE)],
        [event("a", use("p")), event("b", OPPOSITE)],
        [
            event("a", use("q")),
            event("b", use("r")),
            parameter("q", SAME),
            parameter("r", OPPOSITE),
        ],
    ],
)
def test_a_deviate_shared_through_arithmetic_gives_outer_bounds(saved, definitions):
    [result] = fuzzyfw.load(saved(model(BOTH, CHANCE, *definitions))).run(importance=True).runs
    assert result.output().support == pytest.approx((0.105 * 0.705, 0.295 * 0.895))
    assert {result.output().bounds, *(each.bounds for each in result.importance)} == {"outer"}
    assert "too wide" in result.warnings[0]


def test_a_deviate_shared_as_it_stands_is_exact(saved):
    result = run(saved(model(BOTH, CHANCE, event("a", use("p")), event("b", use("p")))))
    assert result.output().support == pytest.approx((0.105**2, 0.295**2))
    assert (result.output().bounds, result.warnings) == ("exact", [])


def test_a_study_that_replaces_the_sharing_events_is_exact(saved):
    file = saved(model(BOTH, CHANCE, event("a", SAME), event("b", OPPOSITE)))
    assert run(file, inputs={"a": 0.1, "b": 0.2}, spread=0.1).output().bounds == "exact"


def test_an_input_named_like_a_worked_in_parameter_is_explained(saved):
    file = saved(model(BOTH, parameter("p", 0.2), event("a", SAME), event("b", OPPOSITE)))
    result = run(file, inputs={"p": 0.5})
    assert result.output().crisp == pytest.approx(0.16)
    assert "'p' is worked into the file's numbers" in result.warnings[0]
