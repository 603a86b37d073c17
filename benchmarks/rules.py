"""Rule inference beside C++ fuzzylite, ferrifuzz and skfuzzy.control, in one run.

Usage: python benchmarks/rules.py [ROWS_TO_STREAM]

It needs Debian's `fuzzylite`, and `pip install ferrifuzz networkx`. Every engine gets one core.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1", RAYON_NUM_THREADS="1")

import itertools
import random
import re
import subprocess
import sys
import tempfile
import time
import warnings
from functools import partial
from pathlib import Path

import ferrifuzz
import numpy as np
import skfuzzy
from skfuzzy import control

import fuzzyfw

HERE = Path(__file__).parent
ROWS = dict(zip("abc", np.random.default_rng(0).uniform(0, 10, (3, 500_000)), strict=True))


def first(count):
    return {name: column[:count] for name, column in ROWS.items()}


def seconds(work, repeats=5):
    def once():
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return min(once() for _ in range(repeats))


def definition(file):
    """The terms' parameters by variable, and the rules' text, for the peers that read no FLL."""
    variables, rules = {}, []
    for line in file.read_text().splitlines():
        key, _, text = line.strip().partition(": ")
        if key.endswith("Variable"):
            terms = variables[text] = {}
        elif key == "term":
            name, _, *numbers = text.split()
            terms[name] = [float(number) for number in numbers]
        elif key == "rule":
            rules.append(text)
    return variables, rules


def fuzzylite(file, folder):
    """Its own timing of a row, and its answers to the first rows."""
    rows, answers = folder / "rows.fld", folder / "answers.fld"
    np.savetxt(rows, np.column_stack([*first(20_000).values()]), header="a b c", comments="")
    run = partial(subprocess.run, capture_output=True, text=True, check=True)
    times = run(["fuzzylite", "benchmark", file, rows, "5"]).stdout.split()[-5:]
    run(["fuzzylite", "-i", file, "-of", "fld", "-d", rows, "-o", answers, "-decimals", "9"])
    return min(map(float, times)) / 1e9 / 20_000, np.loadtxt(answers, skiprows=1)[:, -1]


def in_ferrifuzz(file):
    variables, rules = definition(file)
    sugeno = "sugeno" in file.name
    system = ferrifuzz.FuzzySystem(
        defuzz_method="weighted_average" if sugeno else "centroid", resolution=100
    )
    for name, terms in variables.items():
        variable = ferrifuzz.Variable(name, 0, 100 if name == "y" else 10)
        for key, points in terms.items() if name != "y" or not sugeno else ():
            shape = ferrifuzz.mf.triangle if len(points) == 3 else ferrifuzz.mf.gaussian
            variable[key] = shape(*points)
        (system.add_output if name == "y" else system.add_input)(variable)
    for key, (*slopes, constant) in variables["y"].items() if sugeno else ():
        system.add_consequent("y", key, dict(zip("abc", slopes, strict=True)), bias=constant)
    for rule in rules:
        system += rule
    return system


def in_skfuzzy(file):
    variables, rules = definition(file)
    peers = {name: control.Antecedent(np.linspace(0, 10, 101), name) for name in "abc"}
    peers["y"] = control.Consequent(np.linspace(0, 100, 101), "y")
    for name, peer in peers.items():
        for key, points in variables[name].items():
            peer[key] = skfuzzy.trimf(peer.universe, points)
    terms = (zip(peers.values(), rule.split()[3::4], strict=True) for rule in rules)
    clauses = ([peer[key] for peer, key in rule] for rule in terms)
    system = control.ControlSystem([control.Rule(a & b & c, y) for a, b, c, y in clauses])
    return control.ControlSystemSimulation(system, cache=False)


def throughput(folder):
    print("| Batch, 125 rules | Rows a second | × fuzzylite | × ferrifuzz | Off fuzzylite by |")
    print("|---|---:|---:|---:|---:|")
    exact = {"inference": {"name": "mamdani", "grid": "exact"}}
    mamdani, bells = HERE / "mamdani-125.fll", folder / "bells.fll"
    bells.write_text(
        re.sub(r"Triangle -?\d+ (\d+) \d+\n", r"Gaussian \1 10\n", mamdani.read_text())
    )
    for file, variants in [
        (mamdani, {"Mamdani, the file's 100 midpoints": {}, "Mamdani, exact centroid": exact}),
        (bells, {"Mamdani with Gaussian conclusions, no grid": exact}),
        (HERE / "sugeno-125.fll", {"Sugeno, first order": {}}),
    ]:
        in_rust = partial(in_ferrifuzz(file).compute_batch, first(50_000))
        for title, methods in variants.items():
            infer = partial(fuzzyfw.load(file).infer, ROWS, **methods)
            rounds = []
            for _ in range(3):  # in turns, so that a busy spell does not fall on one engine
                compiled, expected = fuzzylite(file, folder)
                rust, ours = seconds(in_rust) / 50_000, seconds(infer) / ROWS["a"].size
                rounds.append((compiled, rust, ours))
            compiled, rust, ours = np.min(rounds, axis=0)
            off = np.abs(infer()["y"][: expected.size] - expected).max()
            ratios = f"{compiled / ours:.1f} | {rust / ours:.1f}"
            print(f"| {title} | {1 / ours:,.0f} | {ratios} | {off:.0e} |")


def one_row():
    file, row = HERE / "mamdani-125.fll", {"a": 3.3, "b": 6.1, "c": 8.2}
    simulation, study = in_skfuzzy(file), fuzzyfw.load(file)

    def peer():
        simulation.inputs(row)
        simulation.compute()

    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        theirs = seconds(peer)
    ours = seconds(partial(study.infer, row), 1000)
    assert abs(study.infer(row)["y"] - simulation.output["y"]) < 0.05
    print(f"| One row, Mamdani | {ours * 1e6:.0f} µs, 1/{theirs / ours:.0f} of skfuzzy.control's |")


def loading(folder):
    head = (HERE / "mamdani-125.fll").read_text().partition("  rule:")[0]
    hedged = [
        f"{hedge}t{i}" for hedge in ("", "not ", "very ", "somewhat ", "seldom ") for i in range(5)
    ]
    rules = [
        f"  rule: if a is {a} and b is {b} and c is {c} then y is t{index % 5}\n"
        for index, (a, b, c) in enumerate(itertools.product(hedged, repeat=3))
    ]
    random.Random(0).shuffle(rules)

    def load(count, copies):
        file = folder / "many.fll"
        file.write_text(head + "".join(rules[:count]))
        row = dict.fromkeys("abc", 1)
        return seconds(lambda: [fuzzyfw.load(file).infer(row) for _ in range(copies)]) / copies

    # Timings of equal length are disturbed alike.
    small, large = load(1_500, 10), load(15_000, 1)
    print(f"| Loading 15,000 rules | {large:.2f} s, {large / small:.1f} × the time of 1,500 |")


def streaming(folder, count):
    file, block = folder / "rows.csv", np.column_stack([*first(100_000).values()])
    text = "".join(f"{a:.4f},{b:.4f},{c:.4f}\n" for a, b, c in block.tolist())
    with file.open("w") as rows:
        rows.writelines(["a,b,c\n", *[text] * (count // 100_000)])
    # A child's peak starts from its parent's, so a small process stands between.
    watch = (
        "import resource, subprocess, sys;"
        "child = subprocess.Popen(sys.argv[1:], stdout=subprocess.PIPE);"
        "lines = sum(1 for _ in child.stdout); child.wait();"
        "print(lines - 1, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    command = [Path(sys.executable).with_name("fuzzyfw"), "infer", HERE / "mamdani-125.fll"]
    start = time.perf_counter()
    report = subprocess.check_output([sys.executable, "-c", watch, *command, "--data", file])
    answered, peak = map(int, report.split())
    elapsed = time.perf_counter() - start
    print(f"| Streaming {answered:,} rows of CSV | {peak / 1024:.0f} MB at most, {elapsed:.0f} s |")


def main():
    with tempfile.TemporaryDirectory() as name:
        throughput(Path(name))
        print("\n| Measure | Result |\n|---|---|")
        one_row()
        loading(Path(name))
        streaming(Path(name), int(sys.argv[1]) if sys.argv[1:] else 10_000_000)


if __name__ == "__main__":
    main()
