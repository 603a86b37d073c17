"""The Aralia fault trees, beside `scram --bdd --probability true -l 1`.

Set FUZZYFW_CORPUS to a folder that holds aralia/*.xml. SCRAM gives one crisp probability. We give
every cut of the fuzzy one, with a spread of 20% on each event. Times are CPU times. Trees that
SCRAM does not finish in 20 s are listed apart; it refuses nus9601 for a repeated argument.
`--each` adds a row for every tree.
"""

import os

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import json
import math
import re
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

SCRAM = ["scram", "--bdd", "--probability", "true", "-l", "1"]
OURS = [str(Path(sys.executable).with_name("fuzzyfw")), "run", "--spread", "0.2", "--json"]
SCRAM_SECONDS = 20


class Process(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    output: str


class Calls(NamedTuple):
    """Seconds for `load(...).run()`, plain and with each extra."""

    plain: float
    importance: float
    cut_sets: float


def process(command, most_seconds=600):
    def limit():
        resource.setrlimit(resource.RLIMIT_CPU, (most_seconds, most_seconds))

    with tempfile.TemporaryFile("w+") as output:
        child = subprocess.Popen(
            command, stdout=output, stderr=subprocess.DEVNULL, preexec_fn=limit
        )
        _, status, usage = os.wait4(child.pid, 0)
        child.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        seconds = usage.ru_utime + usage.ru_stime
        return Process(seconds, usage.ru_maxrss / 1024, child.returncode, answer(output.read()))


def answer(printed):
    """The crisp probability in either program's output."""
    if printed.startswith("{"):
        return str(json.loads(printed)["runs"][0]["outputs"][0]["crisp"])
    found = re.search(r'<sum-of-products[^>]* probability="([^"]+)"', printed)
    return found[1] if found else ""


def calls(path):
    import fuzzyfw  # late, or the children's peak memory would start from ours

    def seconds(**extras):
        start = time.process_time()
        [run] = fuzzyfw.load(path, spread=0.2).run(**extras).runs
        run.output().number.cuts.at(run.levels(1.0))
        return time.process_time() - start

    return Calls(seconds(), seconds(importance=True), seconds(cut_sets=10))


def table(heading, rows):
    for row in (heading, ["---"] * len(heading), *rows):
        print("|", " | ".join(row), "|")
    print()


def ratio_row(label, ours, theirs, unit):
    return [label, f"{ours:.3g} {unit}", f"{theirs:.3g} {unit}", f"{ours / theirs:.2f}"]


def outcome(done):
    ended = "stopped" if done.status < 0 else "refused" if done.status else "solved"
    return f"{ended} after {done.seconds:.0f} s, {done.megabytes:.0f} MB"


def main():
    trees = sorted(Path(os.environ["FUZZYFW_CORPUS"], "aralia").glob("*.xml"))
    scram = {tree: process([*SCRAM, tree], SCRAM_SECONDS) for tree in trees}
    with tempfile.TemporaryDirectory() as bytecode:  # which an installed package has
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = bytecode
        process([*OURS, trees[0]])
        whole = {tree: process([*OURS, tree]) for tree in trees}
    easy = [tree for tree in trees if scram[tree].status == 0]
    for tree in easy:
        assert math.isclose(float(whole[tree].output), float(scram[tree].output), rel_tol=1e-5)
    calls(easy[0])  # the imports belong to the whole-process figure
    timed = {tree: calls(tree) for tree in easy}

    total = Calls(*map(sum, zip(*timed.values(), strict=True)))
    theirs, ours = (sum(runs[tree].seconds for tree in easy) for runs in (scram, whole))
    peaks = [max(runs[tree].megabytes for tree in easy) for runs in (whole, scram)]
    table(
        [f"Over {len(easy)} trees", "fuzzyfw", "SCRAM", "Ratio"],
        [
            ratio_row("`load(file, spread=0.2).run()`", total.plain, theirs, "s"),
            ratio_row("Whole process, with JSON", ours, theirs, "s"),
            ratio_row("Peak memory", *peaks, "MB"),
        ],
    )
    table(
        ["Loading and running", "With it", "Without", "Ratio"],
        [
            ratio_row("Importance", total.importance, total.plain, "s"),
            ratio_row("Ten cut sets", total.cut_sets, total.plain, "s"),
        ],
    )
    hard = [tree for tree in trees if tree not in easy]
    rows = [[tree.stem, outcome(whole[tree]), outcome(scram[tree])] for tree in hard]
    table(["Tree", "fuzzyfw", "SCRAM"], rows)
    if "--each" in sys.argv:
        rows = [ratio_row(tree.stem, timed[tree].plain, scram[tree].seconds, "s") for tree in easy]
        table(["Tree", "fuzzyfw", "SCRAM", "Ratio"], rows)


if __name__ == "__main__":
    main()
