import math
import random
from pathlib import Path

import pytest

import fuzzyfw
from fuzzyfw.core.notes import taking_notes
from fuzzyfw.plugin import NotApplicable
from fuzzyfw.study.convert import convert
from fuzzyfw_plugins.openpsa import OpenPsa
from tests.plugins.openpsa.mef import gate, model, needs_scram, probability, run, scram, single
from tests.plugins.openpsa.test_expressions import DEVIATES, OF_TIME
from tests.plugins.openpsa.test_files import RICH
from tests.plugins.openpsa.test_gates import EVENTS, brute_force, random_formula


@pytest.fixture
def written(saved):
    def write(study):
        with taking_notes() as notes:
            file = saved(OpenPsa().write(study), "written.xml")
        return file, " ".join(notes.warnings)

    return write


@pytest.fixture
def rewritten(saved, written):
    return lambda text, times=(): written(OpenPsa().read([saved(text)], times).data)[0]


def tree(top, /, **inputs):
    return {"inputs": inputs, "model": {"kind": "fault-tree", "top": top}}


@pytest.mark.parametrize("seed", range(25))
def test_any_formula_keeps_its_meaning(rewritten, seed):
    text, truth = random_formula(random.Random(seed), 1 + seed % 3)
    file = rewritten(model(gate("top", text), *EVENTS))
    assert probability(file) == pytest.approx(brute_force(truth))


@needs_scram
@pytest.mark.parametrize("seed", range(25))
def test_scram_finds_that_meaning_unless_a_warning_doubts_it(saved, written, seed):
    text, truth = random_formula(random.Random(seed), 1 + seed % 3)
    file, warnings = written(OpenPsa().read([saved(model(gate("top", text), *EVENTS))], []).data)
    assert scram(file) == brute_force(truth) or "SCRAM" in warnings


@needs_scram
@pytest.mark.parametrize("text", [*map(single, OF_TIME), RICH])
def test_scram_reads_every_law(saved, rewritten, text):
    file = rewritten(text, [300, 5000])
    for time in (300, 5000):
        assert probability(saved(text), times=[time]) == scram(file, time=time)


@pytest.mark.parametrize("deviate", [deviate for deviate, _ in DEVIATES[:4]])
def test_an_interval_that_a_deviate_has_survives(saved, rewritten, deviate):
    before, after = (
        run(file).output() for file in (saved(single(deviate)), rewritten(single(deviate)))
    )
    assert (after.crisp, *after.support) == pytest.approx((before.crisp, *before.support))


@pytest.mark.parametrize(("time", "hazard"), [(200, 0), (800, 0.25)])
def test_the_location_of_a_weibull_survives(tmp_path, time, hazard):
    life = {"weibull": {"scale": 1000, "shape": 2, "location": 300}}
    study = fuzzyfw.load(tree("pump", pump=life) | {"times": [time]})
    with taking_notes():
        convert(study._analysis, tmp_path / "pump.xml")
    assert probability(tmp_path / "pump.xml", times=[time]) == pytest.approx(-math.expm1(-hazard))


def test_any_other_interval_is_lost_with_a_warning(written):
    file, warnings = written(tree("pump", pump={"value": 0.1, "interval": [0.0, 0.15]}))
    assert run(file).output().support == (0.1, 0.1)
    assert warnings.endswith("pump")


@needs_scram
def test_names_are_made_fit_and_stay_distinct(written):
    names = ["a b", "a_b", "a.b", "1", "-x--y-", "<&>", "top", "part-1", "насос", "😀", "A_B"]
    top = "and(" + ", ".join(f'not("{name}")' for name in names) + ")"
    file, warnings = written({**tree(top, **dict.fromkeys(names, 0.5)), "title": "R&D <\x01>"})
    assert scram(file) == 0.5 ** len(names)
    assert "'a b' as a_b_" in warnings
    assert "<&>" in [one.label for one in run(file).inputs]


@needs_scram
def test_blocks_become_the_tree_of_their_failure(written):
    inputs = {"a": 0.9, "b": {"value": 0.8, "interval": [0.7, 0.9]}, "c": {"rate": 1e-4}}
    inputs |= {"d": {"rate": 1e-3, "repair_time": 50}, "e": 0.6}
    blocks = {"kind": "blocks", "top": "series(S, at_least(3, a, b, c, d))"}
    study = {
        "inputs": inputs,
        "model": {**blocks, "subsystems": {"S": "parallel(a, e)"}},
        "times": [900],
    }
    file, warnings = written(study)
    assert scram(file, time=900) == 1 - fuzzyfw.load(study).run().runs[0].output().crisp
    assert "mission time" in warnings


def test_only_what_lies_under_the_top_is_written(written):
    study = tree("one", a=0.1, b=0.2)
    study["model"]["gates"] = {"one": "not(a)", "two": "not(b)"}
    assert probability(written(study)[0]) == pytest.approx(0.9)


def test_a_deep_formula_needs_no_recursion(written):
    file, _ = written(tree("not(" * 2001 + "a" + ")" * 2001, a=0.1))
    assert probability(file) == pytest.approx(0.9)


def test_other_models_are_refused(written):
    with pytest.raises(NotApplicable, match="markov"):
        written({"model": {"kind": "markov"}})


@needs_scram
def test_convert_hands_a_studys_own_data_to_scram(cli, tmp_path):
    study, target = Path(__file__).parents[3] / "configs" / "plant.yaml", tmp_path / "out.xml"
    assert cli("convert", study, target).status == 0
    assert scram(target) == fuzzyfw.load(study).run().runs[0].output(time=8760).crisp


def test_an_average_and_a_steady_state_are_lost_with_a_warning(written):
    study = tree("pump", pump={"rate": 1e-3, "repair_time": 20})
    assert "no steady state" in written(study)[1]
    study["model"]["average"] = True
    assert "average over time" in written(study | {"times": [100]})[1]
