"""Results at the ends of the range of floats either keep their digits or say that they do not."""

import pytest
from pytest import approx

import fuzzyfw

RARE_FAILURES = {
    "failures": lambda trials: {"failures": 1, "trials": trials},
    "successes": lambda trials: {"successes": trials - 1, "trials": trials},
    "probability": lambda trials: {"value": 1 / trials, "meaning": "probability"},
}


def run_beside_equal_part(form, trials, kind, top):
    """Return the criticality of a part in series with an equally reliable one, and the warnings."""
    inputs = {"a": RARE_FAILURES[form](trials), "b": {"rate": 1 / trials}}
    study = fuzzyfw.load({"inputs": inputs, "model": {"kind": kind, "top": top}, "times": [1]})
    [run] = study.run(importance=True).runs
    [part] = [event for event in run.importance if event.name == "a"]
    return part.criticality, " ".join(run.warnings)


@pytest.mark.parametrize("form", RARE_FAILURES)
def test_a_reliability_too_near_one_is_warned_of(form):
    _, warnings = run_beside_equal_part(form, 10**15, "blocks", "series(a, b)")
    assert "fewer than six digits" in warnings


@pytest.mark.parametrize("form", RARE_FAILURES)
@pytest.mark.parametrize(
    ("trials", "kind", "top"),
    [(10**9, "blocks", "series(a, b)"), (10**15, "fault-tree", "or(a, b)")],
)
def test_there_is_no_warning_where_the_digits_are_kept(form, trials, kind, top):
    criticality, warnings = run_beside_equal_part(form, trials, kind, top)
    assert criticality == approx(0.5, rel=1e-6)
    assert "six digits" not in warnings


@pytest.mark.parametrize(("probability", "is_warned"), [(1e-90, False), (1e-130, True)])
def test_a_consequence_that_underflows_is_warned_of(probability, is_warned):
    model = {
        "kind": "event-tree",
        "branches": ["a", "b"],
        "sequences": {"both": ["yes", "yes"]},
        "consequences": {"cost": {"both": 5}},
    }
    study = fuzzyfw.load({"inputs": {"a": probability, "b": probability}, "model": model})
    [run] = study.run().runs
    assert ("may lose digits" in " ".join(run.warnings)) == is_warned
    tolerance = 1e-3 if is_warned else 1e-12
    assert run.output("cost").crisp == approx(5 * probability**2, rel=tolerance, abs=0)
