"""The time to load large and hostile tables, beside that of another installation.

    python benchmarks/tables.py [PYTHON]

PYTHON is the interpreter of the other installation, such as the last release. Each figure is the
least CPU time of three loads in one process.
"""

import csv
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl

ROWS = 10_000
LOAD = """
import contextlib, sys, time
import fuzzyfw
study = {"data": sys.argv[1], "model": {"kind": "fault-tree", "top": "E0"}}
times = []
for _ in range(3):
    start = time.process_time()
    with contextlib.suppress(*[fuzzyfw.InputError] * ("long" in sys.argv[1])):
        fuzzyfw.load(study if "events" in sys.argv[1] else sys.argv[1])
    times.append(time.process_time() - start)
    if times[-1] > 5:
        break
print(min(times))
"""


def tables():
    """Return the rows of each table by its file's name."""
    plain = [["Event", "Probability"], *([f"E{i}", (i + 1) * 1e-6] for i in range(ROWS))]
    fuzzy = [plain[0], *([f"E{i}", f"({i + 1}e-6, 0.02, 0.04)"] for i in range(ROWS))]
    modes = ([f"M{i}", i % 10 + 1, i % 7 + 1, i % 9 + 1] for i in range(ROWS))
    gates = ([f"G{i}", "OR", f"G{2 * i + 1}, G{2 * i + 2}"] for i in range(ROWS))
    leaves = ([f"G{i}", 1e-6] for i in range(ROWS, 2 * ROWS + 1))
    return {
        "events.csv": plain,
        "events.xlsx": plain,
        "fuzzy-events.csv": fuzzy,
        "fmea.csv": [["Failure mode", "S", "O", "D"], *modes],
        "gates.csv": [["Gate", "Type", "Inputs"], *gates, [], plain[0], *leaves],
        "events-long-cell.csv": [plain[0], ["E0", "1" * 20_000 + "x"]],
    }


def save(rows, path):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        return
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(path)


def seconds(python, path):
    command = [python, "-c", LOAD, path.name]
    return float(subprocess.run(command, cwd=path.parent, check=True, capture_output=True).stdout)


def main():
    other = sys.argv[1] if len(sys.argv) > 1 else sys.executable
    print("| table | this installation | the other | ratio |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        for name, rows in tables().items():
            save(rows, path := Path(folder, name))
            ours, theirs = (seconds(python, path) for python in (sys.executable, other))
            print(f"| {name} | {ours:.3f} s | {theirs:.3f} s | {ours / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    main()
