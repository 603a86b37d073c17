"""Markov models beside a plain loop of scipy.linalg.expm, and the memory of a large chain.

The loop visits 101 levels, the four corners of two fuzzy inputs and every time, for the
availability alone. It is timed on a few levels and scaled up, and its cuts are checked against
ours. Our time is that of `load` and `run`, for every output. Times are CPU times on one thread.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context

import numpy as np
from scipy.linalg import expm

import fuzzyfw

LEVELS = 101
INPUTS = {"lam": (8e-4, 1e-3, 1.2e-3), "mu": (0.04, 0.05, 0.06), "c": (0.7, 0.8, 0.9)}


def study(model, names, times):
    inputs = {name: {"triangular": list(INPUTS[name])} for name in names}
    return {"inputs": inputs, "model": model, "times": times}


def repairable(states, times, failed, pace=1.0):
    """Units fail, and one crew mends them. State i has i down; it succeeds to 1, 0.5 or 0."""
    degrees = [1.0 if i < failed / 2 else 0.5 if i < failed else 0.0 for i in range(states)]
    wear = pace * np.arange(states - 1, 0, -1)
    transitions = [{"from": i, "to": i + 1, "rate": f"{k} * lam"} for i, k in enumerate(wear)]
    transitions += [{"from": i + 1, "to": i, "rate": "mu"} for i in range(states - 1)]
    model = {"kind": "markov", "start": 0, "transitions": transitions}
    model["states"] = {str(i): degree for i, degree in enumerate(degrees)}

    def rates(lam, mu):
        return np.diag(wear * lam, 1) + np.diag(np.full(states - 1, mu), -1)

    return study(model, ["lam", "mu"], times), rates, degrees


def degradable(units, times):
    working = np.arange(units, 0, -1)

    def rates(lam, c):
        matrix = np.diag(working * lam * c, 1)
        matrix[:-1, -1] += working * lam * (1 - c)
        return matrix

    model = {"kind": "degradable", "units": units, "rate": "lam", "coverage": "c"}
    return study(model, ["lam", "c"], times), rates, np.append(working / units, 0)


def plain_loop(data, rates, degrees, levels):
    cuts = []
    for level in levels:
        points = (INPUTS[name] for name in data["inputs"])
        ends = [(a + level * (b - a), c - level * (c - b)) for a, b, c in points]
        curves = []
        for corner in product(*ends):
            matrix = rates(*corner)
            generator = matrix - np.diag(matrix.sum(axis=1))
            curves.append([expm(generator * t)[0] @ degrees for t in data["times"]])
        cuts.append(np.transpose([np.min(curves, axis=0), np.max(curves, axis=0)]))
    return cuts


def timed(work):
    """The answer, and the least time of three."""
    spans = []
    for _ in range(3):
        start = time.process_time()
        answer = work()
        spans.append(time.process_time() - start)
    return answer, min(spans)


def compare(label, chain, sampled):
    data = chain[0]
    levels = np.linspace(0, 0.9, sampled)
    result, ours = timed(lambda: fuzzyfw.load(data).run())
    theirs, loop = timed(lambda: plain_loop(*chain, levels))
    loop *= LEVELS / sampled
    curve = [result.output("availability", t).number for t in data["times"]]
    found = [[number.cut(level) for number in curve] for level in levels]
    np.testing.assert_allclose(found, theirs, rtol=1e-7)
    outputs = len(result.runs[0].outputs)
    print(f"| {label} | {outputs} | {ours:.3f} s | {loop:.2f} s | {loop / ours:.1f} |", flush=True)


def large_chain(failed, pace):
    start = time.process_time()
    fuzzyfw.load(repairable(10_000, [250, 500, 750, 1000], failed, pace)[0]).run()
    return time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def main():
    hundred = [10 * k for k in range(1, 101)]
    print("| Chain | Outputs | fuzzyfw | expm loop | Times faster |\n|---|---|---|---|---|")
    compare("4 states with repair, 100 times", repairable(4, hundred, 3), 20)
    compare("200 states with repair, 10 times", repairable(200, hundred[9::10], 120, 2), 3)
    compare("`degradable`, 3 units, 100 times", degradable(3, hundred), 20)
    compare("`degradable`, 199 units, 10 times", degradable(199, hundred[9::10]), 3)
    print("\n| 10,000 states with repair, 4 times | Time | Peak memory |\n|---|---|---|")
    for label, shape in {"Stays near its start": (200, 0.002), "Drifts far": (9999, 1)}.items():
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            seconds, megabytes = pool.submit(large_chain, *shape).result()
        print(f"| {label} | {seconds:.1f} s | {megabytes:.0f} MB |", flush=True)


if __name__ == "__main__":
    main()
