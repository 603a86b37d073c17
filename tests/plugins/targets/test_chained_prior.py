"""A verdict on another study's result says what that result may rest on."""

import math

import pytest
from scipy.stats import gamma

import fuzzyfw

PUMP = """
inputs:
  pump: {failures: 2, exposure: 500000, prior: {gamma: [1.5, 2e-6]}}
model: {kind: fault-tree, top: pump, mttf: false}
times: [1000]
"""
PLANT = """
inputs:
  feed: {study: pump.yaml}
model: {kind: fault-tree, top: feed}
targets:
  - {at_most: 0.018, confidence: 90%}
"""


def test_a_chained_result_enters_at_its_own_level_with_a_word_on_priors(tmp_path):
    (tmp_path / "pump.yaml").write_text(PUMP)
    (tmp_path / "plant.yaml").write_text(PLANT)
    (target,) = fuzzyfw.load(tmp_path / "plant.yaml").run().to_dict()["runs"][0]["targets"]
    assert target["bound"] == pytest.approx(-math.expm1(-gamma.ppf(0.975, 3.5) / 1000))
    assert any("priors" in caveat for caveat in target["caveats"])
