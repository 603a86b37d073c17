"""The first output of each template's study, worked out from the formulas with scipy alone."""

import numpy as np
from pytest import approx
from scipy import integrate, optimize, stats


def triangle(low, peak, high):
    return lambda alpha: np.array([low + alpha * (peak - low), high - alpha * (high - peak)])


def mid_p(successes, trials):
    def excess(p, tail):
        count = stats.binom(trials, p)
        return count.sf(successes) + count.pmf(successes) / 2 - tail

    low, high = (optimize.brentq(excess, 0, 1, (tail,), xtol=1e-14) for tail in (0.025, 0.975))
    return triangle(low, successes / trials, high)


def pumps_and_valve(alpha):
    pump, spare, valve = (mid_p(*x)(alpha) for x in [(18, 20), (48, 50), (199, 200)])
    return (1 - (1 - pump) * (1 - spare)) * valve


def cold_spare(alpha):
    hazard = 100 * triangle(5e-4, 1e-3, 2e-3)(alpha)[::-1]
    return np.exp(-hazard) * (1 + triangle(0.9, 0.95, 1)(alpha) * hazard)


def bridge(alpha):
    a = triangle(stats.beta.ppf(0.025, 45, 6), 0.9, stats.beta.ppf(0.975, 46, 5))(alpha)
    return a * (1 - 0.1 * (1 - 0.9 * 0.99)) + (1 - a) * 0.9 * (1 - 0.1 * 0.19)


PUMP, VALVE = triangle(0.8, 0.9, 0.96), triangle(0.94, 0.98, 1)
HOEFFDING = np.sqrt(np.log(40) / 1000)
STOPPED = triangle(-np.log(0.975) / 2e4, 1 / 2e4, -np.log(0.025) / 2e4)
SMALL = triangle(1e-4, 2e-4, 4e-4)
CUTS = {
    "aggregator": lambda alpha: np.sqrt(SMALL(alpha) * triangle(0.01, 0.02, 0.04)(alpha)),
    "assessment": triangle(0, 0, 1 - 0.025**0.01),
    "conversion": lambda alpha: 10 ** (-6 * (1 - triangle(0.3, 0.5, 0.7)(alpha))),
    "defuzzifier": lambda alpha: 0.98 * PUMP(alpha),
    "estimator": lambda alpha: 0.98 * triangle(0.9 - HOEFFDING, 0.9, 0.9 + HOEFFDING)(alpha),
    "evaluator": lambda alpha: PUMP(alpha / 2) * VALVE(alpha / 2),
    "evidence": lambda alpha: np.exp(-1000 * (STOPPED(alpha)[::-1] + 1e-5)),
    "format": bridge,
    "inference": lambda alpha: 20 + 5 * triangle(2, 3, 5)(alpha),
    "learner": lambda alpha: 10 + 2 * triangle(2, 3, 5)(alpha),
    "lifetime": lambda alpha: np.exp(-1000 * np.expm1(0.5) * SMALL(alpha)[::-1]),
    "model": cold_spare,
    "norm": lambda alpha: 5 * triangle(2, 3, 5)(alpha),
    "shape": lambda alpha: 0.98 * (0.9 + (1 - alpha) ** 2 * np.array([-0.18, 0.09])),
    "example": pumps_and_valve,
}


def assert_right(name, result):
    """Check the value and two cuts in the JSON result of a kind's template, or of `example`."""
    cut, output = CUTS[name], result["runs"][0]["outputs"][0]
    if name == "example":
        value = cut(0.1)[0]
    elif name in (
        "inference",
        "learner",
        "norm",
    ):  # a rule base's default defuzzifier is the centroid
        value = (cut(0).sum() + cut(1)[0]) / 3
    else:
        weights = [0.75, 0.25] if name == "defuzzifier" else [0.5, 0.5]
        value, _ = integrate.quad(lambda alpha: cut(alpha) @ weights, 0, 1)
    assert output["value"] == approx(value, rel=1e-6)
    for index in (0, 50):
        ends = [output["cuts"][side][index] for side in ("lower", "upper")]
        assert ends == approx(cut(output["cuts"]["alpha"][index]), rel=1e-6)
