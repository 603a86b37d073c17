"""A stored result as another study's input."""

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
