"""Learning with the defaults, beside anfis-toolbox with its own, and on large tables.

    pip install anfis-toolbox
    python benchmarks/learning.py [peer] [large]

Times are CPU seconds on one thread. Those of fuzzyfw include the fit that measures the held-out
error. It takes about two and a half minutes, nearly all of it in the peer.
It exits with 1 if a target is missed. The `peer` part is skipped without anfis-toolbox.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import time
import warnings
from functools import partial
from importlib.util import find_spec

import numpy as np

import fuzzyfw

PEER_TERMS = (2, 3)  # the targets are set against the last, which is its default


def mackey_glass():
    """Return 500 rows to fit and 500 to test, of x(t + 6) from x(t − 18), ..., x(t − 6), x(t)."""

    def slope(now, delayed):
        return 0.2 * delayed / (1 + delayed**10) - 0.1 * now

    series = [0.0] * 170 + [1.2]
    for _ in range(11_300):  # Heun's method in steps of 0.1, with a delay of 17
        first = slope(series[-1], series[-171])
        second = slope(series[-1] + 0.1 * first, series[-170])
        series.append(series[-1] + 0.05 * (first + second))
    values, times = np.array(series[170::10]), np.arange(118, 1118)
    x, y = values[times[:, None] - [18, 12, 6, 0]], values[times + 6]
    return (x[:500], y[:500]), (x[500:], y[500:])


def friedman(rows, inputs):
    """Return rows to fit and 2,000 to test of Friedman's first function, with noise of 1."""
    random = np.random.default_rng(1)
    x = random.uniform(size=(rows + 2000, inputs))
    y = 10 * np.sin(np.pi * x[:, 0] * x[:, 1]) + 20 * (x[:, 2] - 0.5) ** 2
    y += 10 * x[:, 3] + 5 * x[:, 4] + random.normal(size=len(x))
    return (x[:rows], y[:rows]), (x[rows:], y[rows:])


def columns(x):
    return {f"x{index}": column for index, column in enumerate(x.T)}


def fit_ours(x, y):
    study = fuzzyfw.learn(columns(x) | {"y": y}, "y")
    return lambda rows: study.infer(columns(rows))["y"]


def fit_peer(x, y, terms):
    from anfis_toolbox import ANFISRegressor

    return ANFISRegressor(n_mfs=terms, random_state=0).fit(x, y).predict


def measure(fit, fitting, test):
    """Return the test RMSE, and the CPU seconds of the fit."""
    start = time.process_time()
    predict = fit(*fitting)
    seconds = time.process_time() - start
    return np.sqrt(np.mean((np.ravel(predict(test[0])) - test[1]) ** 2)), seconds


def beside_the_peer():
    """Print both libraries' errors and times, and return whether the targets are met."""
    if not find_spec("anfis_toolbox"):
        print("anfis-toolbox is not installed, so the comparison is skipped.")
        return True
    met = True
    for name, data in {"Mackey-Glass": mackey_glass(), "Friedman 1": friedman(1000, 5)}.items():
        ours, our_time = measure(fit_ours, *data)
        print(f"{name}: RMSE {ours:.3g} in {our_time:.2f} s")
        for terms in PEER_TERMS:
            peers, peer_time = measure(partial(fit_peer, terms=terms), *data)
            print(
                f"  anfis-toolbox, {terms} terms an input: RMSE {peers:.3g} in {peer_time:.1f} s; "
                f"time ratio {our_time / peer_time:.3f}"
            )
            if terms == PEER_TERMS[-1]:
                met &= ours < peers and our_time <= peer_time / 5
    return met


def large_tables():
    """Print the cost of tables with ten inputs, and return whether the targets are met."""
    seconds = {}
    for rows in (1000, 10_000, 100_000):
        error, seconds[rows] = measure(fit_ours, *friedman(rows, 10))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (1e6 if sys.platform == "darwin" else 1e3)
        print(f"{rows:,} rows: RMSE {error:.3f} in {seconds[rows]:.1f} s, peak {megabytes:.0f} MB")
    return seconds[100_000] < min(60, 12 * seconds[10_000]) and megabytes < 1000


if __name__ == "__main__":
    warnings.filterwarnings("ignore", module="fuzzyfw")
    fit_ours(*friedman(50, 5)[0])  # so that no time is spent on imports below
    parts = {"large": large_tables, "peer": beside_the_peer}  # the peer's memory must not count
    results = [part() for name, part in parts.items() if name in (sys.argv[1:] or parts)]
    sys.exit(0 if all(results) else 1)
