"""What `solve` costs beside one run, and how often a target that is just missed is called met.

Usage: python benchmarks/targets.py [DATA_SETS]

Times are CPU times on one core. The script fails if a search takes over 20 runs, or if `met` at 90%
comes more often than one time in ten by over three Monte Carlo errors.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1")

import math
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np

import fuzzyfw

CONFIGS = Path(__file__).parents[1] / "configs"
MOST_RUNS = 20


def tree(inputs, top, target, **keys):
    model = {"kind": "fault-tree", "top": top, **keys.pop("model", {})}
    return {"inputs": inputs, "model": model, "targets": [target], **keys}


QUESTIONS = {
    "trials for a success run": (
        tree({"a": {"failures": 0, "trials": 5}}, "a", {"at_most": 1e-3, "confidence": 0.95}),
        "inputs.a.trials",
    ),
    "a supplier's worst rate": (
        tree({"a": {"rate": 1e-7}, "b": 1e-3}, "or(a, b)", {"at_most": 0.01}, times=[1000]),
        "inputs.a.rate",
    ),
    "the longest test interval": (
        tree(
            {"a": {"periodic_test": {"rate": 3e-6, "interval": 8760}}},
            "a",
            {"output": "average", "at_most": 1e-3},
            times=[87600],
            model={"average": True},
        ),
        "inputs.a.periodic_test.interval",
    ),
    "hours of service, with two records": (CONFIGS / "targets.yaml", "inputs.pump.rate.exposure"),
}

# Each system has its top, its true probabilities of failure, and the trials in each record.
SYSTEMS = {
    "one part": ("a", {"a": 0.05}, 140),
    "three in series": ("or(a, b, c)", {"a": 0.02, "b": 0.02, "c": 0.02}, 115),
    "two in parallel": ("and(a, b)", {"a": 0.2, "b": 0.2}, 40),
    "a pair and a single part": ("or(and(a, b), c)", {"a": 0.2, "b": 0.2, "c": 0.03}, 60),
}


def seconds(work):
    """Return the least CPU time of three calls."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def cost_of_solving(source, key):
    """Return the runs that a search takes, and its time beside that of one load and run."""
    runs = fuzzyfw.load(source).solve(key).runs
    solving = seconds(lambda: fuzzyfw.load(source).solve(key))
    return runs, solving / seconds(lambda: fuzzyfw.load(source).run())


def share_called_met(top, truth, trials, data_sets):
    """Return how often simulated records meet a limit that lies 0.1% below the truth."""
    true_result = fuzzyfw.load(tree(truth, top, {"at_most": 1})).run().output().crisp
    target = {"at_most": 0.999 * true_result, "confidence": 0.9}

    @cache
    def is_met(counts):
        inputs = {k: {"failures": x, "trials": trials} for k, x in zip(truth, counts, strict=True)}
        # The pipeline gives the verdict alone, without the search for the confidence achieved.
        [limit] = fuzzyfw.load(tree(inputs, top, target))._analysis.pipeline().limits()
        return limit.verdict == "met"

    drawn = np.random.default_rng(0).binomial(trials, [*truth.values()], (data_sets, len(truth)))
    return sum(is_met(tuple(counts)) for counts in drawn.tolist()) / data_sets


def main(data_sets=400):
    faults = []
    print("| Solving for | Runs | Time ÷ one run |\n|---|--:|--:|")
    for name, question in QUESTIONS.items():
        runs, ratio = cost_of_solving(*question)
        print(f"| {name} | {runs} | {ratio:.1f} |", flush=True)
        faults += [name] if runs > MOST_RUNS else []
    print(f"\n| System | `met` at 90%, of {data_sets} data sets |\n|---|--:|")
    for name, system in SYSTEMS.items():
        share = share_called_met(*system, data_sets)
        print(f"| {name} | {share:.1%} |", flush=True)
        faults += [name] if share > 0.1 + 3 * math.sqrt(0.09 / data_sets) else []
    return f"Over the limit: {', '.join(faults)}" if faults else 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
