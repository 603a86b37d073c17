"""Points drawn in the box of the inputs lie in the cut, and ends marked `exact` are reached."""

from itertools import product
from pathlib import Path
from random import Random

import numpy as np
import pytest

import fuzzyfw
from tests.crossing.registered import ROUNDS, methods_of
from tests.crossing.running import close, pinned, run
from tests.crossing.systems import KINDS_AND_LIFETIMES, WRITERS, draw_for

CONFIGS = Path(__file__).parents[2] / "configs"
pytestmark = pytest.mark.parametrize("seed", range(ROUNDS))


def assert_inside(values, cut, name):
    slack = 2e-5 * max(abs(cut[0]), abs(min(cut[1], 1e300))) + 1e-12
    assert cut[0] - slack <= min(values), name
    assert max(values) <= cut[1] + slack, name


@pytest.mark.parametrize(("kind", "lifetime"), KINDS_AND_LIFETIMES)
def test_the_cut_holds_every_point_and_exact_ends_are_reached(kind, lifetime, seed):
    random = Random(f"{kind} {lifetime} {seed}")
    keys = draw_for(kind, lifetime, seed).study(kind)
    found = run(keys)
    level = random.choice([0, 0.4]) * min(x.number.cuts.height for x in found.inputs)
    box = {x.name: sorted(set(x.number.cut(level))) for x in found.inputs}
    points = [*product(*box.values())]
    points += [[random.uniform(ends[0], ends[-1]) for ends in box.values()] for _ in range(3)]
    runs = [run(pinned(keys, dict(zip(box, point, strict=True)))) for point in points]
    at_points = np.array([[output.crisp for output in x.outputs] for x in runs])
    for output, values in zip(found.outputs, at_points.T, strict=True):
        cut = output.number.cut(level)
        assert_inside(values, cut, output.name)
        if output.bounds == "exact":
            assert (min(values), max(values)) == close(cut), output.name


@pytest.mark.parametrize("kind", [x for x in methods_of("model") if x not in WRITERS])
def test_knowing_an_input_only_narrows_the_example_of_any_other_model(kind, seed):
    """A model that cannot express the random systems joins through its bundled example."""
    examples = [
        x for x in sorted(CONFIGS.glob("*.yaml")) if f"kind: {kind}" in x.read_text("utf-8")
    ]
    assert examples, f"the model '{kind}' needs an example in configs/"
    example = examples[-1 - seed % len(examples)]
    found = fuzzyfw.load(example, spread=0.05).run().runs[0]
    random = Random(seed)
    named = [x for x in found.inputs if "." not in x.name]
    known = {f"inputs.{x.name}": random.uniform(*x.number.support) for x in named[:1]}
    narrowed = fuzzyfw.load(example, spread=0.05, settings=known).run().runs[0]
    for wide, narrow in zip(found.outputs, narrowed.outputs, strict=True):
        assert_inside([narrow.crisp], wide.support, wide.name)
