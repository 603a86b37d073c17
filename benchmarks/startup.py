"""The time of a whole small run, beside that of importing numpy and scipy.special."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

ROUNDS = 21
STUDY = Path(__file__).parents[1] / "configs" / "mohana-series.yaml"
PEER = [sys.executable, "-c", "import numpy, scipy.special"]
OURS = [str(Path(sys.executable).with_name("fuzzyfw")), "run", str(STUDY)]


def seconds(command):
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def main():
    rounds = [(seconds(OURS), seconds(PEER)) for _ in range(ROUNDS)]
    ours, peer = map(statistics.median, zip(*rounds, strict=True))
    print("| `fuzzyfw run` | the imports alone | ratio |\n|---|---|---|")
    print(f"| {ours:.3f} s | {peer:.3f} s | {ours / peer:.2f} |")


if __name__ == "__main__":
    main()
