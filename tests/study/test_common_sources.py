"""Chained inputs that lead back to one study count as independent, and a warning says so."""

import json

import pytest

import fuzzyfw


@pytest.fixture
def tree(tmp_path):
    def write(file, top, inputs, **keys):
        study = {"inputs": inputs, "model": {"kind": "fault-tree", "top": top}, **keys}
        (tmp_path / file).write_text(json.dumps(study))
        return tmp_path / file

    return write


def about_independence(path):
    [run] = fuzzyfw.load(path).run().runs
    return [warning for warning in run.warnings if "count as independent" in warning]


@pytest.mark.parametrize("second", ["power.json", "b.json", "deeper.json"])
def test_a_support_system_reached_by_two_routes_is_named(tree, second):
    tree("power.json", "grid", {"grid": 0.1})
    for train in ("a.json", "b.json"):
        tree(train, "or(power, pump)", {"power": {"study": "power.json"}, "pump": 0.2})
    tree("deeper.json", "b", {"b": {"study": "b.json"}})
    top = tree("top.json", "and(x, y)", {"x": {"study": "a.json"}, "y": {"study": second}})
    [warning] = about_independence(top)
    assert "x, y all draw on power.json" in warning
    other = 0.1 if second == "power.json" else 0.28
    assert fuzzyfw.load(top).run().output().crisp == pytest.approx(0.28 * other)


def test_alike_components_and_unrelated_studies_get_no_warning(tree):
    tree("power.json", "grid", {"grid": 0.1})
    tree("a.json", "power", {"power": {"study": "power.json"}})
    tree("b.json", "pump", {"pump": 0.2})
    inputs = {
        "x": {"study": "a.json"},
        "y": {"study": "./a.json", "output": "probability"},
        "z": {"study": "b.json"},
    }
    assert not about_independence(tree("top.json", "and(x, y, z)", inputs))


def test_two_spellings_of_a_path_are_one_study(tree):
    tree("life.json", "a", {"a": {"rate": 0.001}}, times=[1, 2])
    inputs = {
        "x": {"study": "life.json", "output": "probability", "time": 1},
        "y": {"study": "./life.json", "output": "probability", "time": 2},
    }
    [warning] = about_independence(tree("top.json", "and(x, y)", inputs))
    assert "x, y all come from life.json" in warning


@pytest.mark.parametrize(("evaluator", "count"), [("monte-carlo", 1), ("exact", 0)])
def test_a_common_rate_matters_only_if_it_is_sampled(tree, evaluator, count):
    keys = {"methods": {"evaluator": evaluator}}
    tree("rate.json", "a", {"a": {"triangular": [0.01, 0.02, 0.04]}}, **keys)
    for train in ("a.json", "b.json"):
        tree(train, "a", {"a": {"rate": {"study": "rate.json"}}}, times=[1], **keys)
    inputs = {
        name: {"study": f"{name}.json", "output": "probability", "time": 1} for name in ("a", "b")
    }
    assert len(about_independence(tree("top.json", "and(a, b)", inputs, **keys))) == count
