"""Which combinations keep their promise, and which of those is the narrowest."""

import math
from collections.abc import Sequence

import numpy as np

from fuzzyfw.core.arrays import floats
from fuzzyfw.core.results import Run

ERRORS = 3
"""Monte Carlo errors to allow. With fewer, some row of a long table would always fall short."""

FEWEST_TRIALS = 500
"""With fewer, a method that misses 8% of the time would usually pass for one that misses 5%."""


def allowance(probability: float, trials: int) -> float:
    """Return how far the share of the trials may differ from a probability by chance alone."""
    return ERRORS * math.sqrt(probability * (1 - probability) / trials)


def falls_short(run: Run, trials: int) -> bool:
    """Return whether any output's support holds the truth less often than its confidence."""
    least = run.methods["confidence"] - allowance(run.methods["confidence"], trials)
    return any(x.calibration and x.calibration.coverage < least for x in run.outputs)


def uneven_misses(run: Run, trials: int) -> dict[int, float]:
    """Return the share of the misses below (key 0) and above (key 1), if over that tail."""
    found = [output.calibration for output in run.outputs if output.calibration]
    worst = np.fmax.reduce([(x.truth_below, x.truth_above) for x in found]).tolist()
    sides = enumerate(zip(worst, run.methods["tails"], strict=True))
    return {side: x for side, (x, tail) in sides if x > tail + allowance(tail, trials)}


def recommended(runs: Sequence[Run], trials: int) -> list[int]:
    """Return the index of the narrowest run that does not fall short, for each confidence.

    The highest confidence comes first. Runs that also keep to the tail on each side are preferred.
    """
    sound: dict[float, list[int]] = {}
    for index, run in enumerate(runs if trials >= FEWEST_TRIALS else ()):
        tested = any(x.calibration and x.calibration.coverage >= 0 for x in run.outputs)
        if tested and not falls_short(run, trials):
            sound.setdefault(run.methods["confidence"], []).append(index)
    best = []
    for _, group in sorted(sound.items(), reverse=True):
        even = [index for index in group if not uneven_misses(runs[index], trials)] or group
        best.append(even[_index_of_narrowest([runs[index] for index in even])])
    return best


def _index_of_narrowest(runs: Sequence[Run]) -> int:
    """Return the index of the run whose widths rank lowest on average. The RMSE breaks a tie."""
    found = [
        {(x.name, x.time): x.calibration for x in run.outputs if x.calibration} for run in runs
    ]
    common = [key for key in found[0] if all(key in own for own in found)]

    def ranks(figure: str) -> list[int]:
        """Return for each run how often another has a lower figure, over the shared outputs."""
        values = floats(
            [[float(f"{getattr(x[key], figure):.6g}") for x in found] for key in common]
        )
        beaten = sum(np.searchsorted(np.sort(row), row) for row in values) + np.zeros(
            len(runs), int
        )
        return list(beaten)

    return min(zip(ranks("mean_width"), ranks("rmse"), range(len(runs)), strict=True))[-1]
