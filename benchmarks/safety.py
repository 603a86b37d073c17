"""Safety functions: the cost of cuts and long missions, and checks by PyPFD and a simulation.

Times are the least CPU time of several runs in this process, each with the study read afresh.
The peer comes from `pip install PyPFD`.
"""

import sys
import time
from itertools import product

import numpy as np

import fuzzyfw

YEAR = 8760
SEED = 0


def three_subsystems(fuzzy: bool, years: int = 10, interval: int = YEAR) -> dict:
    """Return a made-up function. If `fuzzy`, its undetected rates, a beta and a coverage are."""

    def about(low: float, best: float, high: float):
        return {"triangular": [low, best, high]} if fuzzy else best

    shared = {"test_interval": interval, "repair_time": 8, "detected": 2e-6}
    betas = {"beta": 0.1, "beta_detected": 0.01}
    subsystems = {
        "sensors": {"vote": "2oo3", "undetected": about(1e-6, 2e-6, 4e-6), **betas, **shared},
        "logic": {"vote": "1oo1", "undetected": about(5e-8, 1e-7, 3e-7), **shared},
        "valves": {"vote": "1oo2", "undetected": about(1e-6, 3e-6, 5e-6), **betas, **shared}
        | {"beta": about(0.03, 0.1, 0.14), "test_coverage": about(0.8, 0.9, 0.95)},
    }
    model = {"kind": "safety-function", "mission_time": years * YEAR, "subsystems": subsystems}
    return {"model": model}


def seconds(study: dict) -> float:
    """Return the least CPU time of reading and running the study."""
    times = []
    for _ in range(9):
        start = time.process_time()
        fuzzyfw.load(study).run()
        times.append(time.process_time() - start)
    return min(times)


def crisp(keys: dict, **model) -> tuple[float, float]:
    """Return the PFDavg and the PFH of one subsystem."""
    study = {"model": {"kind": "safety-function", "subsystems": {"s": keys}, **model}}
    run = fuzzyfw.load(study).run().runs[0]
    return run.output("pfd_avg").crisp, run.output("pfh").crisp


def against_pypfd() -> tuple[int, float]:
    """Return the number of cases, and the greatest relative difference from PyPFD's PFDavg."""
    from PyPFD import PyPFDRBDAvg as peer  # noqa: N813

    votes = [(m, n) for n in (1, 2, 3) for m in range(1, n + 1)]
    grid = product(votes, (5e-8, 2e-6), (0, 4e-6), (0.02, 0.1), (6, 24), (1, 0.8))
    errors = []
    for (m, n), du, dd, beta, months, coverage in grid:
        keys = {"vote": f"{m}oo{n}", "undetected": du, "detected": dd, "beta": beta}
        keys |= {"beta_detected": beta / 2, "test_interval": months * 730, "repair_time": 8}
        keys |= {"test_coverage": coverage}
        ours = crisp(keys, equations="iec-61508", mission_time=10 * YEAR)[0]
        theirs = peer.pfd_RBD_avg_MooN_1pt(m, n, du, dd, beta, beta / 2, 120, months, coverage, 8)
        errors.append(abs(ours / theirs - 1))
    return len(errors), max(errors)


def simulate(needed: int, count: int, keys: dict, mission: float, missions: int) -> np.ndarray:
    """Return each mission's share of time spent failed, and its counted failures per hour.

    All missions advance together, each to its own next event. The last part is the common cause.
    """
    random, interval = np.random.default_rng(SEED), keys["test_interval"]
    shares = [np.append(np.full(count, 1 - keys[x]), keys[x]) for x in ("beta", "beta_detected")]
    undetected, coverage = keys["undetected"] * shares[0], keys["test_coverage"]
    failing = np.array(
        [undetected * coverage, undetected * (1 - coverage), keys["detected"] * shares[1]]
    )
    state = np.zeros((missions, 3, count + 1), bool)  # found by tests, never found, detected
    now, tests = np.zeros(missions), np.ones(missions)
    down, failures = np.zeros(missions), np.zeros(missions)

    def is_failed() -> np.ndarray:
        parts = state.any(axis=1)
        return parts[:, -1] | (parts[:, :-1].sum(axis=1) > count - needed)

    while (now < mission).any():
        rates = np.where(state, np.array([0, 0, 1 / keys["repair_time"]])[:, None], failing)
        rates = rates.reshape(missions, -1).cumsum(axis=1)
        event = now + random.exponential(size=missions) / rates[:, -1]
        stop, was_failed = np.minimum(tests * interval, mission), is_failed()
        happens = event < stop
        down += was_failed * (np.minimum(event, stop) - now)
        now = np.minimum(event, stop)
        which = (rates < random.random((missions, 1)) * rates[:, -1:]).sum(axis=1)
        state.reshape(missions, -1)[happens, which[happens]] ^= True
        # A detected common cause reveals every channel, so the function trips.
        is_unseen = state[:, :2].any(axis=(1, 2)) & ~state[:, 2, -1]
        failures += happens & ~was_failed & is_failed() & is_unseen
        state[~happens, 0], tests = False, tests + ~happens
    return np.array([down, failures]) / mission


def against_simulation(missions: int) -> float:
    """Print the exact model beside a simulation, and return the worst gap in standard errors."""
    keys = {"undetected": 3e-5, "detected": 1e-4, "beta": 0.05, "beta_detected": 0.02}
    keys |= {"test_interval": YEAR, "test_coverage": 0.8, "repair_time": 100}
    worst = 0.0
    for needed, count in ((1, 2), (2, 3), (1, 3), (2, 4)):
        exact = crisp(keys | {"vote": f"{needed}oo{count}"}, mission_time=3 * YEAR)
        samples = simulate(needed, count, keys, 3 * YEAR, missions)
        for name, value, sample in zip(("PFDavg", "PFH"), exact, samples, strict=True):
            error = sample.std() / missions**0.5
            worst = max(worst, abs(value - sample.mean()) / error)
            print(
                f"{needed}oo{count} {name}: {value:.4g} against {sample.mean():.4g} ± {error:.1g}"
            )
    return worst


def main() -> int:
    """Print each figure, and return 1 if any misses its limit."""
    ratio = seconds(three_subsystems(True)) / seconds(three_subsystems(False))
    print(f"three subsystems over ten years: all cuts take {ratio:.1f} times the crisp run")
    short, long = (seconds(three_subsystems(True, years, 730)) for years in (5, 25))
    print(f"monthly tests: 25 years take {long / short:.1f} times as long as 5 ({long:.2f} s)")
    cases, error = against_pypfd()
    print(f"the standard's equations differ from PyPFD by at most {error:.1e} in {cases} cases")
    worst = against_simulation(50_000)
    print(f"the exact model is within {worst:.1f} standard errors of the simulation")
    return int(ratio >= 5 or long / short > 6.5 or error > 1e-12 or worst > 4)


if __name__ == "__main__":
    sys.exit(main())
