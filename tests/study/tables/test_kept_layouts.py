"""Layouts from older reports, Weibull summaries and maintenance systems. The data is made up."""

import math

import pandas as pd
import pytest

import fuzzyfw

WEIBULL = -math.expm1(-(0.2**2))


def failed(rate):
    return -math.expm1(-1000 * rate)


@pytest.mark.parametrize(
    ("table", "expected", "warning"),
    [
        ("Event,Probability\na,1.0-3", 1e-3, "powers of ten"),
        ("Event,Rate\na,3.0-6\nb,7.0-5", failed(3e-6), "powers of ten"),
        ("Event,Rate,EF\na,3.0-6,3\nb,1.0-5,3", failed(3e-6), "powers of ten"),
        ("Event,Rate\na,3.0-06", failed(3e-6), None),
        ("Event,Probability\na,2.5(-3)", 2.5e-3, None),
        ("Event,Probability\na,2.5D-03", 2.5e-3, None),
        ("Event,Probability (%)\na,1.0-3", 0.02, None),
        ("Event,Rate (1/year)\na,1.0-3", 1, "read as ranges"),
        ("Event,Type,Value\na,Hourly,2e-5\nb,Demand,1e-3", failed(2e-5), None),
        ("Event,Type,Failure rate\na,Demand,1e-3\nb,Hourly,2e-5", 1e-3, None),
        ("Event,Type,Rate (1/h)\na,Demand,1e-3", failed(1e-3), "not read as per demand"),
        ("Event,Probability,State\na,1e-3,TRUE\nb,0.1,Normal", 1e-3, "true or false"),
        ("Part,Beta,Eta,R²,B10\na,2,5000,0.98,1623", WEIBULL, None),
        ("Part,Beta,Eta,B10\na,2,5000,900", WEIBULL, "does not agree"),
        ("Event,Probability,Remark\na,1e-3,take as zero", 1e-3, "take as zero"),
        ("Part,Slope,Eta\na,2,5000", WEIBULL, None),
        ("Asset,MTBF (h)\na,20000\nb,100", failed(5e-5), None),
        (pd.DataFrame({"asset_id": ["a"], "mtbf_hrs": [2e4]}), failed(5e-5), None),
    ],
)
def test_a_layout_is_read_as_its_author_meant(tmp_path, table, expected, warning):
    if isinstance(table, str):
        (path := tmp_path / "table.csv").write_text(table, encoding="utf-8")
        table = str(path)
    study = {"data": table, "times": [1000], "model": {"kind": "fault-tree", "top": "a"}}
    result = fuzzyfw.load(study).run().to_dict()
    (run,) = result["runs"]
    warnings = str([*result.get("warnings", ()), *run.get("warnings", ())])
    assert run["outputs"][0]["crisp"] == pytest.approx(expected)
    assert warning in warnings if warning else warnings == "[]"
