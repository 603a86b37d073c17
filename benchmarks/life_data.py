"""Life data: the coverage of the limits beside Wald's and profile likelihood's, and the speed.

    pip install surpyval
    python benchmarks/life_data.py [coverage] [speed]

Times are CPU seconds on one thread. It exits with 1 if a target is missed. The `speed` part is
skipped without SurPyval.
"""

import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import resource
import sys
import tempfile
import time
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import numpy as np
from scipy.special import logsumexp, ndtri

import fuzzyfw
from fuzzyfw_plugins.life_data.data import LifeData
from fuzzyfw_plugins.life_data.fit import LifeFit
from fuzzyfw_plugins.life_data.joint import weighted_scores

SAMPLES = 1500
TAIL = 0.05
TRUE_LOG_LIVES = np.log(-np.log1p(-np.array([0.01, 0.1, 0.5])))  # B1, B10 and B50
SETTINGS = [  # how the watching ends, the units, and the failures expected
    ("complete", 5, 5),
    ("at a failure", 20, 5),
    ("at a time", 10, 5),
    ("at a time", 50, 5),
    ("at a time", 100, 20),
    ("staggered", 50, 5),
    ("staggered", 30, 10),
]


def sample(ending, units, failures, generator):
    """Return ages and which are failures. All methods are invariant, so the shape may be 1."""
    lives = generator.exponential(size=units)
    if ending == "staggered":
        ends, spans = (np.arange(units) + 0.5) / units, np.geomspace(0.01, 100, 2000)
        ends *= np.interp(failures, -np.expm1(-spans[:, None] * ends).sum(axis=1), spans)
    elif ending == "at a time":
        ends = -np.log1p(-failures / units)
    else:
        ends = np.sort(lives)[failures - 1]
    return np.minimum(lives, ends), lives <= ends


def held_by_fuzzyfw(fit):
    """Return `[lower | upper limit, life]`: whether that one-sided limit holds the truth."""
    *scores, weights = weighted_scores()
    below = []
    for side in ("lower", "upper"):
        drawn = fit.draw(*scores, side)
        lives = np.log(drawn["scale"]) + TRUE_LOG_LIVES[:, None] / drawn["shape"]
        below.append((lives < TRUE_LOG_LIVES[:, None]) @ weights)
    return [np.max(below, axis=0) >= TAIL, np.min(below, axis=0) <= 1 - TAIL]


def held_by_score(errors):
    """Return the same for a method whose estimate lies so many standard errors above the truth."""
    return [errors <= -ndtri(TAIL), errors >= ndtri(TAIL)]


def wald_and_profile(fit, ages, failed):
    """Return each life's error in standard errors by Wald's method, and by profile likelihood."""
    logs, shape, location = np.log(ages), fit.best["shape"], np.log(fit.best["scale"])
    z, count = shape * (logs - location), failed.sum()
    cross = np.exp(z) @ z
    covariance = np.linalg.inv([[count, cross], [cross, count + np.exp(z) @ z**2]]) / shape**2
    gradients = np.column_stack([np.ones(3), TRUE_LOG_LIVES])
    errors = location + TRUE_LOG_LIVES / shape - TRUE_LOG_LIVES
    wald = errors / np.sqrt(((gradients @ covariance) * gradients).sum(axis=1))
    shapes = np.geomspace(min(shape, 1) / 8, max(shape, 1) * 4, 120)
    shifts = (shapes - 1) * TRUE_LOG_LIVES[:, None]
    hazards = np.exp(logsumexp(shapes[:, None] * logs, axis=1) - shifts)
    heights = count * (np.log(shapes) - shifts) + (shapes - 1) * logs[failed].sum() - hazards
    return wald, np.sign(errors) * np.sqrt(2 * (fit.log_likelihood - heights.max(axis=1)).clip(0))


def coverage():
    """Print the worst coverage over B1, B10 and B50, and return whether the target is met."""
    print(f"One-sided 95% limits on life, safe / other side, in % of {SAMPLES:,} samples")
    print("| Watching ends | Units | Failures expected | fuzzyfw | Profile likelihood | Wald |")
    worst = 1.0
    for seed, (ending, units, failures) in enumerate(SETTINGS):
        generator, held = np.random.default_rng(seed), []
        while len(held) < SAMPLES:
            ages, failed = sample(ending, units, failures, generator)
            if failed.sum() < 2:  # such data are refused
                continue
            rows = ages, np.where(failed, ages, np.inf), np.ones(units), np.zeros(units)
            try:
                fit = LifeFit(LifeData(*rows, ending == "at a failure"), "weibull", None)
            except fuzzyfw.InputError:
                continue
            with np.errstate(all="ignore"):
                wald, profile = wald_and_profile(fit, ages, failed)
                held.append([held_by_fuzzyfw(fit), held_by_score(profile), held_by_score(wald)])
        shares = np.mean(held, axis=0).min(axis=-1)
        cells = " | ".join(f"{100 * safe:.1f} / {100 * other:.1f}" for safe, other in shares)
        print(f"| {ending} | {units} | {failures} | {cells} |", flush=True)
        worst = min(worst, shares[0, 0])
    return worst >= 0.94


def speed():
    """Print a whole run's time on 100,000 rows beside SurPyval's fit, and the memory it took."""
    if not find_spec("surpyval"):
        print("SurPyval is not installed, so the speed is not measured.")
        return True
    generator = np.random.default_rng(0)
    lives, ends = 1000 * generator.weibull(2, 100_000), generator.uniform(1, 1500, 100_000)
    ages, survived = np.minimum(lives, ends).round(4), lives > ends
    with tempfile.TemporaryDirectory() as folder:
        rows = (f"{age},{'FS'[int(x)]}\n" for age, x in zip(ages, survived, strict=True))
        (table := Path(folder, "fleet.csv")).write_text("Hours,Status\n" + "".join(rows))

        def whole_run(lifetime, mttf):
            model = {"kind": "blocks", "top": "a", "mttf": mttf}
            keys = {"inputs": {"a": {lifetime: {"file": table}}}, "model": model, "times": [500]}
            return fuzzyfw.load(keys).run()

        cases = product(("weibull", "lognormal"), (False, True))
        own = {case: least_time(whole_run, *case) for case in cases}
    memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    import surpyval

    peers = {"weibull": surpyval.Weibull, "lognormal": surpyval.LogNormal}
    ratios = []
    for (name, mttf), seconds in own.items():
        peer = least_time(peers[name].fit, ages, survived.astype(int))
        ratios.append(seconds / peer)
        name += " with its MTTF" if mttf else ""
        print(f"{name}: {seconds:.2f} s, SurPyval's fit {peer:.2f} s, ratio {ratios[-1]:.2f}")
    print(f"Peak memory: {memory:.0f} MB")
    return max(ratios) <= 2 and memory < 500


def least_time(work, *arguments):
    """Return the CPU time of the quickest of three calls, so that imports are not counted."""
    times = []
    for _ in range(3):
        start = time.process_time()
        work(*arguments)
        times.append(time.process_time() - start)
    return min(times)


if __name__ == "__main__":
    parts = {"speed": speed, "coverage": coverage}
    met = [parts[name]() for name in sys.argv[1:] or parts]
    sys.exit(0 if all(met) else 1)
