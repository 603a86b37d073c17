"""What `learn` says of doubtful tables, and what is said when its study is used elsewhere."""

import warnings

import numpy as np
import pytest
from pytest import approx

import fuzzyfw

WEAR = np.arange(1.0, 22)


def learnt(target="rate"):
    return fuzzyfw.learn({"wear": WEAR, target: WEAR / 100}, target, rules=1)


@pytest.mark.parametrize(
    ("wear", "message"),
    [
        (np.tile(WEAR, 2), "21 of 42 rows repeat an earlier row"),
        (np.append(WEAR, WEAR.sum()), "far from the rest.*231 in wear"),
        (np.append(WEAR, -999), "far from the rest.*-999 in wear"),
    ],
)
def test_copies_totals_and_codes_get_a_warning(wear, message):
    with pytest.warns(Warning, match=message):
        fuzzyfw.learn({"wear": wear, "rate": wear / 100}, "rate", rules=1)


def test_a_plain_table_gets_no_warning():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert learnt().learnt["rows"] == 21


@pytest.mark.parametrize("suffix", ["fis", "fll"])
def test_a_rule_file_says_that_it_lacks_the_record(tmp_path, suffix):
    with pytest.warns(Warning, match=r"lacks: inputs.*model\.learnt"):
        learnt().save(tmp_path / f"rules.{suffix}")


@pytest.mark.parametrize(
    ("target", "keys", "message"),
    [
        ("Rate (per 1e6 h)", {}, "multiply it by 1e-06"),
        ("Rate [FIT]", {"time_unit": "hours"}, "multiply it by 1e-09"),
        ("Rate (1/h)", {"time_unit": "years"}, "multiply it by 8760"),
        ("Rate (per year)", {}, "times must be in years"),
        ("MTTF (h)", {"time_unit": "hours"}, "cannot have the unit 'h'"),
        ("Rate (1/h)", {"time_unit": "hours"}, None),
        ("Rate (pump)", {}, None),
    ],
)
def test_a_chained_output_warns_of_the_unit_in_its_name(tmp_path, target, keys, message):
    learnt(target).save(path := tmp_path / "learnt.yaml")
    plant = {
        "inputs": {"pump": {"rate": {"study": str(path)}}},
        "model": {"kind": "blocks", "top": "pump"},
        "times": [10],
    }
    result = fuzzyfw.load(plant | keys).run()
    assert result.output().value == approx(np.exp(-1.1), rel=1e-4)
    assert [message in text for text in result.warnings] == ([True] if message else [])
