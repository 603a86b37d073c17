"""BIF and XDSL, against sums worked out from the samples."""

from pathlib import Path

import pytest
from pytest import approx

import fuzzyfw
from fuzzyfw.plugin import InputError

BIF, XDSL = (Path(__file__).with_name(f"sample.{suffix}") for suffix in ("bif", "xdsl"))


def test_bif_and_an_input_that_overrides_the_rarer_state():
    def alarm(stops):
        level = 0.01 + stops * (0.2 * 0.89 + 0.3 * 0.39)
        return 0.1 + 0.7 * level

    assert fuzzyfw.load(BIF).run().output("alarm=on").value == approx(alarm(0.1))
    spread = fuzzyfw.load(BIF, spread=0.2).run().output("alarm=on")
    assert spread.support == approx((alarm(0.08), alarm(0.12)))
    study = {"inputs": {"pump": {"triangular": [0.2, 0.3, 0.6]}}, "model": {"file": str(BIF)}}
    assert fuzzyfw.load(study).run().output("alarm=on").support == approx((alarm(0.2), alarm(0.6)))


def test_an_input_overrides_one_state_of_a_root_with_three():
    model = {"file": str(BIF), "query": "rain"}
    study = {"inputs": {"rain=5+": {"triangular": [0.2, 0.4, 0.6]}}, "model": model}
    supports = [x.support for x in fuzzyfw.load(study).run().runs[0].outputs]
    assert supports == [approx(x) for x in [(0.25, 0.5), (0.15, 0.3), (0.2, 0.6)]]


def test_xdsl():
    run = fuzzyfw.load(XDSL, settings={"model.query": ["level", "alarm"]}).run().runs[0]
    below_high = 0.99 * (0.5 + 0.3 * 0.9 + 0.2 * 0.6)  # while the pump works
    normal = 0.95 * (0.9 + 0.1 * 0.2) * (0.5 + 0.3 * 0.7 + 0.2 * 0.2)
    assert run.output("level=high").value == approx(1 - 0.95 * below_high)
    assert run.output("level=normal").value == approx(normal)
    alarm = 0.9 * 0.8 * (1 - below_high) + 0.1 * (0.7 - 0.6 * 0.5 * below_high)
    assert run.output("alarm=on").value == approx(alarm)
    assert run.labels["pump"] == "Drain & pump"


def test_pyagrum_orders_a_table_in_its_own_way(tmp_path):
    text = XDSL.read_text().replace("<genie>", '<genie app="aGrUM 3.3.1">')
    (copy := tmp_path / "a.xdsl").write_text(text.replace("0.8 0.2 0.1 0.9", "0.1 0.9 0.8 0.2"))
    theirs, usual = (fuzzyfw.load(file).run().runs[0] for file in (copy, XDSL))
    assert theirs.output().value == approx(usual.output().value)
    assert "pyAgrum wrote" in theirs.warnings[0]


@pytest.mark.parametrize(
    ("sample", "old", "new", "said"),
    [
        (BIF, "0.4, 0.6", "0.4, 0.5", ":13: .*'level' given pump=stops, rain=<5 sum to 0.9"),
        (BIF, "0.9, 0.1; }", "0.9, 0.2; }", ":9: .*'pump' sum to 1.1"),
        (BIF, "(stops, <5)", "(stop, <5)", ":13: .*'pump' has no state 'stop'"),
        (BIF, "(stops, <5)", "(stops, 5+)", ":13: .*given twice"),
        (BIF, "default 0.01, 0.99;", "", r"no row for \(works, none\)"),
        (BIF, "( pump ) { table 0.9, 0.1", "( pump | alarm ) { default 0.9, 0.1", "circle"),
        (BIF, "0.8 0.1", "0.8 nan", "'nan' among the probabilities of 'alarm'"),
        (XDSL, "0.7 0.3<", "0.7<", ":21: .*'alarm' has 7 values here, not 8"),
        (XDSL, "deterministic", "decision", "'spill' is of the kind <decision>"),
        (XDSL, "1 0 2 1 0", "1 0 2 2 0", "strengths of 'rain'"),
        (XDSL, "yes no no", "yes no maybe", "'spill' has no state 'maybe'"),
        (XDSL, "<smile", '<!DOCTYPE smile [<!ENTITY a "b">]><smile', "entities"),
    ],
)
def test_faults_are_placed(sample, old, new, said, tmp_path):
    (copy := tmp_path / sample.name).write_text(sample.read_text().replace(old, new))
    with pytest.raises(InputError, match=said):
        fuzzyfw.load(copy).run()
