"""A stranger's subclass and copy of each kind of built-in, beside the built-in, in one run.

Usage: python benchmarks/strangers.py

It prints ratios of CPU time, and fails if one is over 1.2 or if an answer differs.
"""

import os

os.environ.update(OPENBLAS_NUM_THREADS="1")

import inspect
import sys
import time
from functools import partial
from pathlib import Path
from types import ModuleType

import numpy as np

import fuzzyfw
from fuzzyfw.host.registry import Registry

HERE = Path(__file__).parent
MOST = 1.2
ROUNDS = 9
LEAST_SECONDS = 0.05
ROWS = dict(zip("abc", np.random.default_rng(0).uniform(0, 10, (3, 20_000)), strict=True))


def versions(kind, name):
    """Return the built-in class, a subclass that only renames it, and a copy of its source."""
    built_in = Registry().find(kind, name).method
    module = sys.modules[f"copy_{kind}_{name}"] = ModuleType(f"copy_{kind}_{name}")
    source = inspect.getsource(inspect.getmodule(built_in))
    exec(source.replace(f'name = "{name}"', 'name = "copy"'), vars(module))
    subclass = type("Subclass", (built_in,), {"name": "subclass", "__doc__": built_in.__doc__})
    return built_in, subclass, getattr(module, built_in.__name__)


def rule_base(curved):
    """Return a made-up Mamdani study with three inputs and nine rules."""

    def term(peak):
        bell = {"gaussmf": {"mean": peak, "sigma": 2}}
        return bell if curved else {"triangular": [peak - 5, peak, peak + 5]}

    variable = {"range": [0, 10], "terms": {"lo": term(0), "mid": term(5), "hi": term(10)}}
    rules = [f"if {x} is {word} then y is {word}" for x in "abc" for word in variable["terms"]]
    return {
        "model": {"kind": "rules", "variables": dict.fromkeys("abcy", variable), "rules": rules}
    }


def infer(source, kind, method):
    return fuzzyfw.load(source).infer(ROWS, **{kind: method})["y"].tolist()


def run(file, kind, method):
    [done] = fuzzyfw.load(HERE.parent / "configs" / file).run(**{kind: method}).runs
    return [output.value for output in done.outputs]


def compare(file, kind, method):
    study = fuzzyfw.load(HERE.parent / "configs" / file, plugins=[method])
    confidences = np.linspace(0.5, 0.99, 50).tolist()
    result = study.compare(**{kind: [method.name]}, confidence=confidences)
    return [done.outputs[0].value for done in result.runs]


CASES = [
    ("infer, straight terms", partial(infer, rule_base(False)), "defuzzifier", "centroid"),
    ("infer, curved terms", partial(infer, rule_base(True)), "defuzzifier", "centroid"),
    ("infer, straight terms", partial(infer, rule_base(False)), "defuzzifier", "bisector"),
    ("infer, straight terms", partial(infer, rule_base(False)), "inference", "mamdani"),
    ("run, a fault tree", partial(run, "plant.yaml"), "evaluator", "exact"),
    ("run, opinions", partial(run, "opinions.yaml"), "aggregator", "similarity"),
    ("run, opinions", partial(run, "opinions.yaml"), "conversion", "onisawa"),
    ("compare, 50 levels", partial(compare, "mohana-grinding.yaml"), "shape", "triangular"),
    ("compare, 50 levels", partial(compare, "mohana-grinding.yaml"), "estimator", "student-t"),
    ("compare, 50 levels", partial(compare, "mohana-grinding.yaml"), "evaluator", "exact"),
    ("compare, 50 levels", partial(compare, "mohana-grinding.yaml"), "defuzzifier", "centroid"),
]


def cpu_seconds(work, repeats):
    start = time.process_time()
    for _ in range(repeats):
        work()
    return (time.process_time() - start) / repeats


def main():
    worst = 0.0
    print(f"{'work':24}{'method':26}{'built-in':>10}{'subclass':>10}{'copy':>7}")
    for title, work, kind, name in CASES:
        works = [partial(work, kind, method) for method in versions(kind, name)]
        first, *others = (each() for each in works)
        assert all(other == first for other in others), f"the answers of {name} differ"
        repeats = 1 + int(LEAST_SECONDS / cpu_seconds(works[0], 1))
        rounds = np.array([[cpu_seconds(x, repeats) for x in works] for _ in range(ROUNDS)])
        subclass, copy = np.median(rounds[:, 1:] / rounds[:, :1], axis=0)
        worst = max(worst, subclass, copy)
        built_in = f"{1000 * rounds[:, 0].min():.1f} ms"
        print(f"{title:24}{kind + ' ' + name:26}{built_in:>10}{subclass:10.2f}{copy:7.2f}")
    if worst > MOST:
        sys.exit(f"a stranger takes {worst:.2f} times the built-in's time")


if __name__ == "__main__":
    main()
