"""A stored result as another study's input."""

import json
import math

import pytest

import fuzzyfw

TREE = {"kind": "fault-tree", "top": "a"}


def stored(folder, **keys):
    path = folder / "result.json"
    path.write_text(fuzzyfw.load({"model": TREE, "times": [1, 2], **keys}).run().to_json())
    return path


@pytest.mark.parametrize("unit", ["years", "yr", "from a table"])
@pytest.mark.parametrize(("outer", "year"), [("hours", 8760), ("years", 1)])
def test_a_reopened_result_keeps_its_unit_of_time(tmp_path, unit, outer, year):
    (table := tmp_path / "rates.csv").write_text("Event,Rate (per year)\na,1\n")
    keys = {"inputs": {"a": {"rate": 1}}, "time_unit": unit}
    if unit == "from a table":
        keys = {"data": str(table)}
    result = fuzzyfw.open_result(stored(tmp_path, **keys))
    life = {"weibull": {"shape": 1, "scale": result.output("mttf")}}
    for form in (life, {"study": result, "output": "probability", "time": f"{year} {outer}"}):
        study = {"inputs": {"a": form}, "model": TREE, "times": [year], "time_unit": outer}
        assert fuzzyfw.load(study).run().output().crisp == pytest.approx(-math.expm1(-1))


def test_a_stored_result_that_is_named_as_a_study_is_refused_as_such(tmp_path):
    path = stored(tmp_path, inputs={"a": {"rate": 1}})
    with pytest.raises(fuzzyfw.InputError, match="is a stored result, not a study"):
        fuzzyfw.load({"inputs": {"a": {"study": str(path)}}, "model": TREE}).run()


@pytest.mark.parametrize("route", ["file", "table", "result", "output"])
@pytest.mark.parametrize(
    "methods", [{"confidence": 0.6}, {"tails": [0.01, 0.2]}], ids=["confidence", "tails"]
)
@pytest.mark.parametrize("is_same_level", [False, True])
def test_a_reopened_result_keeps_an_inherited_level(tmp_path, route, methods, is_same_level):
    inner = tmp_path / "inner.yaml"
    record = {"a": {"failures": 3, "trials": 100}}
    inner.write_text(json.dumps({"inputs": record, "model": TREE, "methods": methods}))
    first = fuzzyfw.load(inner).run()
    given = {"file": {"study": str(inner)}, "result": first, "output": first.output()}
    keys = {"inputs": {"a": given.get(route)}}
    if route == "table":
        (table := tmp_path / "events.csv").write_text(f"Event,Study\na,{inner}\n")
        keys = {"data": str(table)}
    middle = fuzzyfw.load({"model": TREE, **keys}).run(**(methods if is_same_level else {}))
    (path := tmp_path / "result.json").write_text(middle.to_json())
    result = fuzzyfw.open_result(path)
    # The Clopper-Pearson limit is 0.0545 at 80%, and 0.0656 at 90%.
    for form in (result, result.output()):
        for level, verdict in ((0.8, "met"), (0.9, "undecided")):
            targets = [{"at_most": 0.06, "confidence": level}]
            outer = fuzzyfw.load({"inputs": {"a": form}, "model": TREE, "targets": targets})
            assert outer.run().to_dict()["runs"][0]["targets"][0]["verdict"] == verdict
