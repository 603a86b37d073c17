"""Which modules a small study loads. Every start pays for them, and counting needs no clock."""

import re
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest

ROOT = Path(__file__).parents[2]
SCRIPT = """import sys
from fuzzyfw.cli import main
status = main(sys.argv[1:])
print(*sys.modules, file=sys.stderr)
sys.exit(status)"""
STUDY = """inputs: {a: {triangular: [0.8, 0.9, 0.95]}, b: 0.9}
model: {kind: blocks, top: 'series(a, b)'}"""
LIBRARIES = {"click", "msgspec", "numpy", "pluggy", "typing_extensions", "yaml"}
NOT_NEEDED = (
    "numpy.ma",
    "numpy.random",
    "fuzzyfw.compare.calibration",
    "fuzzyfw.reliability.markov",
    "fuzzyfw.report.html",
    "fuzzyfw.rules",
    "fuzzyfw.study.tables",
    "fuzzyfw.testing",
)
# The only modules of built-in plugins that may load though they declare no method, hook or option.
HELPERS = {
    "fuzzyfw_plugins",
    "fuzzyfw_plugins.sampling.quantiles",
    "fuzzyfw_plugins.sampling.simulation",
}


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """The modules that running the smallest study adds to those of a bare Python."""
    study = tmp_path_factory.mktemp("start") / "study.yaml"
    study.write_text(STUDY, encoding="utf-8")
    bare = "import sys; print(*sys.modules, file=sys.stderr)"
    before, after = (
        subprocess.run([sys.executable, "-c", *words], capture_output=True, text=True, check=True)
        for words in ([bare], [SCRIPT, "run", study, "--json"])
    )
    return set(after.stderr.split()) - set(before.stderr.split())


def test_only_light_libraries_load(loaded):
    packages = {name.partition(".")[0] for name in loaded if not name.startswith("_")}
    others = packages - sys.stdlib_module_names - {"fuzzyfw", "fuzzyfw_plugins", "cython_runtime"}
    assert {"numpy"} <= others <= LIBRARIES


def test_parts_that_the_study_does_not_use_stay_unloaded(loaded):
    assert "fuzzyfw.reliability" in loaded
    assert loaded.isdisjoint(NOT_NEEDED)


def test_scipy_does_not_load_numpys_test_helpers_but_a_plugin_still_can(configs):
    script = """import sys
from fuzzyfw.cli import program
assert program() == 0 and "scipy.special" in sys.modules
assert "numpy.testing._private" not in sys.modules
from numpy.testing import assert_allclose
assert_allclose(1, 1)"""
    study = configs / "mohana-series.yaml"
    subprocess.run([sys.executable, "-c", script, "run", study], check=True)


def test_a_plugin_loads_only_the_modules_that_declare_its_methods(loaded):
    from fuzzyfw.host.registry import Registry

    declaring = {base.__module__ for entry in Registry().entries for base in entry.method.__mro__}
    declaring |= {keys.__module__ for keys in msgspec.Struct.__subclasses__()}
    entry_points = re.findall(r'"(fuzzyfw_plugins\.\w+)"', (ROOT / "pyproject.toml").read_text())
    of_plugins = {name for name in loaded if name.startswith("fuzzyfw_plugins")}
    unused = of_plugins - declaring - set(entry_points) - HELPERS
    assert of_plugins >= set(entry_points)
    assert not unused, "Import these inside the functions that use them."
