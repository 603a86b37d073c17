"""Running the studies of the crossing test, and comparing their results."""

import numpy as np
import pytest

import fuzzyfw
from fuzzyfw.plugin import NotApplicable
from tests.crossing.systems import FAILURE

SHARES_OF_THE_HEIGHT = (0, 0.35, 0.8)


def run(keys, **options):
    """Return the one run of a study, or None if a chosen method does not apply to it."""
    try:
        return fuzzyfw.load(keys).run(**options).runs[0]
    except NotApplicable:
        return None


def pinned(keys, values):
    """Return the study with each of these inputs known exactly."""
    return keys | {"inputs": keys["inputs"] | {name: float(x) for name, x in values.items()}}


def figures(output):
    """Return the crisp result, and the two ends of some cuts, as rows of two."""
    cuts = [output.number.cut(x * output.number.cuts.height) for x in SHARES_OF_THE_HEIGHT]
    return np.array([(output.crisp, output.crisp), *cuts])


def figures_of_failure(found, kind, time=None):
    """Return `figures` of the probability of failure, whichever way round the model gives it."""
    if kind in FAILURE:
        return figures(found.output(FAILURE[kind], time))
    return 1 - figures(found.output("reliability", time))[:, ::-1]


def close(expected, *bounds):
    """Compare to the accuracy that results with these `bounds` promise."""
    return pytest.approx(expected, rel=0.08 if "sampled" in bounds else 2e-5, abs=1e-12)
