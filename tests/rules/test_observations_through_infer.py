"""A table's observations survive `infer`, and a row that holds no data is refused with advice."""

import subprocess
import sys
from pathlib import Path

import pytest

import fuzzyfw

STUDY = """
model:
  kind: rules
  variables:
    wear: {range: [0, 10], terms: {any: {trapezoidal: [0, 0, 10, 10]}}}
    risk: {range: [0, 10], terms: {mid: {triangular: [0, 5, 10]}}}
  rules: [if wear is any then risk is mid]
"""


@pytest.fixture
def study(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text(STUDY)
    return path


@pytest.mark.parametrize("header", ["Observed risk", "Risk (observed)", "risk_observed"])
def test_the_marked_column_is_still_scored_after_infer(study, tmp_path, header):
    table = tmp_path / "seen.csv"
    table.write_text(f"wear,risk,{header}\n2,1,4\n7,1,6\n")
    command = [Path(sys.executable).with_name("fuzzyfw"), "infer", study, "--data", table]
    table.write_bytes(subprocess.run(command, capture_output=True, check=True).stdout)
    errors = fuzzyfw.load(study).compare(observations=table).to_frame("errors")
    # The centroid is 5 in both rows, which misses 4 and 6 by 1. The stale column would give 4.
    assert errors["rmse"].median() == pytest.approx(1)


def test_a_row_of_units_is_refused_with_advice(study, tmp_path):
    table = tmp_path / "seen.csv"
    table.write_text("wear,risk\nmm,-\n2,4\n7,6\n")
    with pytest.raises(fuzzyfw.InputError, match="remove any row of units"):
        fuzzyfw.load(study).compare(observations=table)
