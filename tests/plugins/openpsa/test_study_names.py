"""How a study refers to what a file defines, and what it is told when values are missing."""

import pytest

import fuzzyfw
from tests.plugins.openpsa.mef import event, gate, model, parameter, probability, single, use, x

TWO_TOPS = model(
    gate("first", x("or", "a", "b")),
    gate("second", x("and", "a", "b")),
    event("a", 0.1),
    event("b", 0.2),
)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({"top": "FT.second"}, 0.02),
        ({"top": "and(FT.first, not(FT.a))"}, 0.18),
        ({"top": "own", "gates": {"own": 'not("FT.first")'}}, 0.72),
    ],
)
def test_a_study_may_use_a_full_path(saved, keys, expected):
    assert probability(saved(TWO_TOPS), model=keys) == pytest.approx(expected)


@pytest.mark.parametrize("declared", ["", "b", "bc", "bcd"])
def test_all_events_without_a_value_are_named_at_once(saved, declared):
    file = saved(model(gate("top", x("or", *"abcd")), event("a", 0.1), *map(event, declared)))
    with pytest.raises(fuzzyfw.InputError, match="no value") as caught:
        probability(file, inputs={"c": 0.5})
    assert set(caught.value.cause.split(": ")[1].replace("'", "").split(", ")) == {"b", "d"}
    assert probability(file, inputs=dict.fromkeys("bcd", 0.0)) == pytest.approx(0.1)


@pytest.mark.parametrize("defined", [{}, {"unit": "hours-1"}])
def test_a_reference_in_another_unit_than_its_parameter_is_refused(saved, defined):
    life = x("exponential", use("r", unit="years-1"), x("system-mission-time"))
    with pytest.raises(fuzzyfw.InputError, match="years-1"):
        probability(saved(single(life, parameter("r", 1e-4, **defined))))
