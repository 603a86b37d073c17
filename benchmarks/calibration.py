"""An attempt to break `confidence`: its worst coverage beside that of `exact` and `monte-carlo`.

Usage: python benchmarks/calibration.py [WORD ...]

A word picks the systems whose title holds it, and `Curved` picks the second table. All records are
made up. Each system of the first table is calibrated at several truths from across its inputs'
supports. The large tree needs FUZZYFW_CORPUS, a folder that holds aralia/*.xml. It all takes about
fifteen minutes on one core.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import sys

import numpy as np
from sampling import with_records

import fuzzyfw

EVALUATORS = ["confidence", "exact", "monte-carlo"]


def records(*pairs):
    return [{"failures": failures, "trials": trials} for failures, trials in pairs]


def rates(*pairs):
    return [{"failures": failures, "exposure": hours} for failures, hours in pairs]


def tree(top, inputs, **keys):
    """The inputs are called a0, a1 and so on, and ALL stands for all of them."""
    named = {f"a{index}": written for index, written in enumerate(inputs)}
    model = {"kind": "fault-tree", "top": top.replace("ALL", ", ".join(named))}
    return {"inputs": named, "model": model, **keys}


def sample(n, mean, sd):
    return {"n": n, "mean": mean, "sd": sd}


BRIDGE = "or(and(a0, a1), and(a2, a3), and(a0, a4, a3), and(a1, a4, a2))"
PAIRS = "or(and(a0, a1), and(a2, a3), and(a4, a5), and(a6, a7))"
SYSTEMS = {
    "5 in series": tree("or(ALL)", records((1, 50), (3, 200), (2, 100), (8, 400), (0, 80))),
    "100 in series": tree("or(ALL)", records((1, 10_000), (0, 10_000)) * 50),
    "3 in parallel": tree("and(ALL)", records((2, 30), (5, 50), (9, 60))),
    "3 in parallel, many failures": tree("and(ALL)", records((300, 900), (200, 800), (90, 500))),
    "2 of 4 voting": tree("at_least(2, ALL)", records((2, 80), (1, 60), (4, 100), (3, 90))),
    "A bridge": tree(BRIDGE, records((3, 60), (2, 50), (5, 120), (1, 40), (6, 50))),
    "No failures, 4 pairs": tree(PAIRS, records((0, 50), (0, 300)) * 4),
    "No failures, 10 in series": tree("or(ALL)", records((0, 500)) * 10),
    "Sizes of 5 and 100,000, in series": tree("or(ALL)", records((0, 5), *[(900, 100_000)] * 4)),
    "Sizes of 8 and 20,000, 4 pairs": tree(PAIRS, records((1, 8), *[(400, 20_000)] * 7)),
    "Shared records": tree(
        "or(and(a0, a3), and(a4, a1), and(a2, a5))",
        [*records((4, 100), (0, 20), (6, 300)), "a0", "a0", "a2"],
    ),
    "Rates, and the MTTF": tree(
        "or(and(a0, a1), a2)", rates((2, 5e3), (5, 2e4), (1, 1e5)), times=[1000]
    ),
    "Rates with sampled repair times": tree(
        "or(and(a0, a1), a2)",
        [{"rate": x, "repair_time": sample(8, 20, 8)} for x in rates((3, 4e3), (6, 9e3), (1, 5e5))],
    ),
    "Records, a sample and a fuzzy number": tree(
        "or(and(a0, a1), and(a2, a3))",
        [*records((2, 60), (4, 90)), sample(6, 0.04, 0.01), {"value": 0.05, "spread": 0.1}],
    ),
    "5 samples in parallel": tree("and(ALL)", [sample(30, 0.2, 0.1)] * 5),
    "20 samples in parallel": tree("and(ALL)", [sample(30, 0.2, 0.1)] * 20),
    "30 samples of 3, near 0": tree("or(ALL)", [sample(3, 0.002, 0.002)] * 30),
    "A NOT gate (boxes)": tree("or(and(a0, not(a1)), a2)", records((5, 60), (20, 50), (1, 90))),
    "A Markov model (boxes)": {
        "inputs": {"rate": rates((4, 2e4))[0], "coverage": {"successes": 45, "trials": 50}},
        "model": {"kind": "degradable", "units": 2, "rate": "rate", "coverage": "coverage"},
        "times": [1000],
    },
}


def behind_barriers(inputs, time):
    """Each part fails the system only if its own barrier fails too, so the parts add up."""
    count = len(inputs)
    top = ", ".join(f"and(a{i}, a{count + i})" for i in range(count))
    study = tree(f"or({top})", [*inputs, *[1e-4] * count])
    return without_mttf(study) | {"times": [time]} if time else study


def on_shared_records(inputs, parts=2):
    """Groups of redundant parts in series. All the parts of a group rest on one record."""
    count = len(inputs)
    groups = (", ".join(f"a{i + count * j}" for j in range(parts)) for i in range(count))
    top = ", ".join(f"and({group})" for group in groups)
    return tree(f"or({top})", [*inputs, *[f"a{i}" for i in range(count)] * (parts - 1)])


def lives(count, failures, exposure=1000):
    return [{"rate": x} for x in rates((failures, exposure)) * count]


def without_mttf(study):
    return study | {"model": study["model"] | {"mttf": False}}


def cold_standby(count, failures):
    steps = [{"from": i, "to": i + 1, "rate": f"a{i}"} for i in range(count)]
    states = {i: float(i < count) for i in range(count + 1)}
    return {
        "inputs": {f"a{i}": rates((failures, 1000))[0] for i in range(count)},
        "model": {"kind": "markov", "start": 0, "states": states, "transitions": steps},
    }


REPAIRED = [x | {"repair_time": 300} for x in lives(10, 3)]
CURVED = {
    "20 rates, 3 failures each, a mission of a tenth of the exposure": behind_barriers(
        lives(20, 3), 100
    ),
    "The same, a third of the exposure": behind_barriers(lives(20, 3), 333),
    "20 rates, 1 failure each, a mission as long as the exposure": behind_barriers(
        lives(20, 1), 1000
    ),
    "3 such rates": behind_barriers(lives(3, 1), 1000),
    "8 rates, 1 failure each, 0.15 of the exposure": behind_barriers(lives(8, 1), 150),
    "10 rates without a failure, 0.15 of the exposure": behind_barriers(lives(10, 0), 150),
    "Unavailability of 10 slowly repaired parts": behind_barriers(REPAIRED, None),
    "10 in parallel, λt = 2": without_mttf(tree("and(ALL)", lives(10, 10), times=[200])),
    "3 of 20 rates": without_mttf(tree("at_least(3, ALL)", lives(20, 1), times=[100])),
    "MTTF of 6 in parallel, 5 failures each": tree("and(ALL)", lives(6, 5), times=[20]),
    "MTTF of 6 in cold standby (boxes)": cold_standby(6, 5),
    "20 pairs, each on one record of 1 failure": on_shared_records(records((1, 200)) * 20),
    "10 pairs, each on one record of 20 failures": on_shared_records(records((20, 200)) * 10),
    "4 pairs, each on one record of 5 failures": on_shared_records(records((5, 200)) * 4),
    "3 triples, each on one record of 10 failures": on_shared_records(records((10, 200)) * 3, 3),
    "5 repaired pairs, each on one record and one sample": on_shared_records(
        [{"rate": rates((4, 1e4))[0], "repair_time": sample(6, 20, 8)}] * 5
    ),
}


def curved_row(title, study, trials=500):
    """Print each side's coverage, for the MTTF if the title names it and else the first output."""
    # Evidence without a failure would be drawn as itself, so other truths are needed.
    truths = 4 if "without a failure" in title else 1
    result = fuzzyfw.load(study).calibrate(
        trials=trials, truths=truths, evaluator=EVALUATORS[:2], jobs=1
    )
    index = -1 if "MTTF" in title else 0
    own, exact = (run.outputs[index] for run in result.runs)
    found = own.calibration
    width = found.mean_width / exact.calibration.mean_width
    cells = [
        f"{truths} × {trials:,}",
        f"{1 - found.truth_below:.1%}",
        f"{1 - found.truth_above:.1%}",
        f"{width:.2f}" if np.isfinite(width) else "unbounded",
        "yes" if own.bounds == "approximate" else "no",
    ]
    print("|", " | ".join([title, *cells]), "|", flush=True)


def row(title, study, trials=500):
    truths = 2 if len(study["inputs"]) > 20 else 4
    result = fuzzyfw.load(study).calibrate(trials=trials, truths=truths, evaluator=EVALUATORS)
    found = [[output.calibration for output in run.outputs] for run in result.runs]
    if trials == 500 and 0.92 < min(x.coverage for x in found[0]) < 0.95:
        return row(title, study, 2000)  # too close to call
    worst = [f"{min(x.coverage for x in own):.1%}" for own in found]
    sides = np.max([(x.truth_below, x.truth_above) for x in found[0]], axis=0)
    margin = min(coverage - level for x in found[0] for level, coverage in x.curve[:-1])
    widths = [f"{found[i][0].mean_width / found[1][0].mean_width:.2f}" for i in (0, 2)]
    cells = [
        f"{truths} × {trials:,}",
        worst[0],
        f"{sides[0]:.1%}, {sides[1]:.1%}",
        *worst[1:],
        *widths,
    ]
    print("|", " | ".join([title, *cells]), "|", flush=True)
    print(f"    inner cuts: {margin:+.1%}", *result.runs[0].warnings, sep="; ", file=sys.stderr)
    return None


def is_chosen(title):
    return not sys.argv[1:] or any(word in title for word in sys.argv[1:])


def main():
    systems = dict(SYSTEMS)
    if "FUZZYFW_CORPUS" in os.environ:
        systems["The Aralia tree das9201, 122 events"] = with_records("das9201")
    coverages = "`confidence` | Below, above | `exact` | `monte-carlo`"
    print(f"| System | Trials | {coverages} | Width of `confidence` | Of `monte-carlo` |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|")
    for title, study in systems.items():
        if is_chosen(title):
            row(title, study)
    print("\n| System | Trials | Lower end | Upper end | Width | Warned |")
    print("|---|--:|--:|--:|--:|---|")
    for title, study in CURVED.items():
        if is_chosen(f"Curved: {title}"):
            curved_row(title, study)


if __name__ == "__main__":
    main()
