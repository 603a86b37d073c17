"""Where the model does not say whether it needs successes or failures, a doubtful use is told."""

import pytest

import fuzzyfw

SUCCESSES = {"successes": 45, "trials": 50}
FAILURES = {"failures": 5, "trials": 50}


def run_in_sequence(inputs, *rates):
    """Return the run of a chain that passes through one state for each rate, and then fails."""
    model = {
        "kind": "markov",
        "start": "s0",
        "states": {f"s{i}": int(i < len(rates)) for i in range(len(rates) + 1)},
        "transitions": [
            {"from": f"s{i}", "to": f"s{i + 1}", "rate": rate} for i, rate in enumerate(rates)
        ],
    }
    return fuzzyfw.load({"inputs": inputs, "model": model}).run().runs[0]


@pytest.mark.parametrize("reliability", [SUCCESSES, {"value": 0.9, "meaning": "reliability"}])
@pytest.mark.parametrize(
    ("rates", "mttf", "is_doubtful"),
    [
        (["2 * r"], 1 / 1.8, True),
        (["r + lam"], 1 / 2.9, True),
        (["2 * (1 - r)"], 5, False),
        (["lam * r"], 1 / 1.8, False),
        (["0.002 * r"], 1 / 0.0018, False),
        (["2 * r", "r"], 15, False),  # as a rate by itself, r counts its failures throughout
    ],
)
def test_a_reliability_as_a_term_of_a_rate_gets_a_warning(reliability, rates, mttf, is_doubtful):
    found = run_in_sequence({"r": reliability, "lam": 2}, *rates)
    assert found.output("mttf").crisp == pytest.approx(mttf)
    assert any("grows in step with r" in warning for warning in found.warnings) == is_doubtful


@pytest.mark.parametrize(
    ("estimates", "formula", "mttf", "is_doubtful"),
    [
        ([FAILURES, SUCCESSES], "0.5 * share", 1 / 0.05, True),
        ([SUCCESSES, FAILURES], "0.5 * share", 1 / 0.45, True),
        ([SUCCESSES, SUCCESSES], "0.5 * share", 1 / 0.45, False),
        ([SUCCESSES, FAILURES], "share", 10, False),
    ],
)
def test_a_pool_whose_order_decides_gets_a_warning(estimates, formula, mttf, is_doubtful):
    found = run_in_sequence({"share": {"estimates": estimates}}, formula)
    assert found.output("mttf").crisp == pytest.approx(mttf)
    assert any("successes with failures" in warning for warning in found.warnings) == is_doubtful
