"""Nothing in a table is passed over in silence: units, headers, columns, rows, and strictness."""

import math

import openpyxl
import pytest
from openpyxl.styles import Font
from scipy.stats import lognorm, weibull_min

import fuzzyfw
from fuzzyfw.plugin import FieldRecord, InputForm, InputKey
from fuzzyfw.study.convert import convert
from fuzzyfw.study.units import parse_unit


@pytest.fixture
def load(save):
    def load(layout, top="A", strict=False, options=None, **keys):
        path = layout if hasattr(layout, "suffix") else save({"S": layout}, "table.xlsx")
        data = {"file": str(path), **(options or {})}
        study = {"data": data, "model": {"kind": "fault-tree", "top": top}, "times": [1000]}
        return fuzzyfw.load(study | keys, strict=strict)

    return load


def failing(hazard):
    return -math.expm1(-hazard)


@pytest.mark.parametrize(
    ("text", "factor", "time", "is_per"),
    [
        ("FIT", 1e-9, "hours", True),
        ("AFR %", 0.01, "years", True),
        ("1/Mio. h", 1e-6, "hours", True),
        ("(10^6 h)^-1", 1e-6, "hours", True),
        ("per reactor-year", 1, "years", True),
        ("h/failure", 1, "hours", False),
        ("1000 pump-hours", 1000, "hours", False),
    ],
)
def test_a_unit_is_parsed(text, factor, time, is_per):
    unit = parse_unit(text)
    assert (float(unit.factor), unit.time, unit.is_per) == (factor, time, is_per)


@pytest.mark.parametrize(
    "text",
    [
        "± 10%",
        "1% - 10%",
        "5-10 years",
        "per km-year",
        "h/year",
        "lakh h",
        "working days",
        "10 100",
    ],
)
def test_a_unit_with_anything_left_over_is_none(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize(
    ("layout", "probability"),
    [
        ("Tag|Qty|FIT\nA|4|500", failing(2e-3)),
        ("Tag|Qty|FIT|Total\nA|4|500|2000", failing(2e-3)),
        ("Tag|Failure rate λ (1/h)|FIT|Stock qty\nA|2e-6|2000|3", failing(2e-3)),
        ("Parameter|Unit|A|B\nFailure rate|FIT|500|1\nQty|-|4|1", failing(2e-3)),
        ("MTBF in days\n\nTag|MTBF|MTTR|MTTR unit\nA|1|60|minutes", 1 / 25),
        ("Tag|Qty|PFD\nA|3|0.1", 1 - 0.9**3),
        ("Tag|Qty|Reliability\nA|3|0.9", 1 - 0.9**3),
        ("Tag|Qty|Eta|Beta|Gamma\nA|3|2000|2.5|200", 1 - weibull_min.sf(1000, 2.5, 200, 2000) ** 3),
        ("Tag|λDU (FIT)|Test interval (days)\nA|1000|25", failing(1e-6 * 400)),
        ("Tag|Failure rate (AFR %)\nA|8.76%", failing(0.01)),
        ("Tag|Failures|Operating years\nA|2|10", failing(2000 / 87_600)),
        ("|×10⁻⁶\nTag|Rate (1/h)\nA|2", failing(2e-3)),
        ("Tag|n|Mean reliability|SD\nA|10|0.95|0.01", 0.05),
        ("Tag|Sample (FIT)\nA|800\nA|1200", failing(1e-3)),
        ("Tag|MTBF (h)|<\n^|Expert 1|Expert 2\nA|1000|3000", failing(0.5)),
        ("Tag|Reliability (1 year)\nA|0.9", 0.1),
        ("Tag|Mean|EF\nA|0.001|10", 0.001 / lognorm.mean(math.log(10) / 1.6448536269514722)),
    ],
)
def test_a_column_that_bears_on_the_answer_is_read(load, layout, probability):
    study = load(layout, strict=True, options={"time_unit": "hours"})
    assert study.run().output("probability").crisp == pytest.approx(probability, rel=1e-9)


def test_an_mttf_gets_its_spread_before_it_is_inverted(load):
    result = load("Tag|MTTF|Spread\nA|1000|50%").run()
    assert result.output("mttf").support == pytest.approx((500, 1500))


def test_the_location_of_a_weibull_adds_to_its_mean_life(load):
    result = load("Tag|Eta|Beta|Gamma\nA|800|2.5|200").run()
    assert result.output("mttf").crisp == pytest.approx(weibull_min.mean(2.5, 200, 800), rel=1e-6)


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("Tag|FIT|Duty cycle\nA|500|50%", r"Duty cycle: factor.*Duty cycle: ignore"),
        ("Tag|Stück|FIT\nA|4|500", r"Stück: quantity.*Stück: ignore"),
        ("Tag|Qty|Probability\nA|4|0.1", "quantity cannot be applied"),
        ("Tag|Qty|FIT|Voting\nA|2|500|1oo2", "parts in series"),
        ("Tag|λDU (FIT)|MTTR (h)\nA|500|8", "Test interval"),
        ("Tag|FIT|MTTR (h)|Detection\nA|500|8|Proof test", "Test interval"),
        ("Tag|FIT|MTTR (h)|Test interval (h)\nA|500|8|8760", "repaired at once"),
        ("Tag|Sample|Status\nA|0.1|F\nA|0.2|S", "survivors"),
        ("Tag|FIT|Include\nA|500|no", "switch rows"),
        ("Tag|Rate (per widget)\nA|2", "'per widget'"),
        ("Tag|Rate|Unit\nA|2|pro Mio Std", "'pro Mio Std' is not understood"),
        ("Event|Ann before|Bob before|Ann after|Bob after\nA|H|H|L|M", "one of two"),
        ("Event|Expert|Opinion\nA|Ann|H\nA|Ann|L", "two views"),
    ],
)
def test_a_column_that_cannot_be_read_is_refused(load, layout, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        load(layout)


def test_columns_that_the_user_calls_factors_multiply_the_rate(load):
    options = {"columns": {"Duty": "factor", "πE": "factor"}}
    study = load("Tag|FIT|Duty|πE\nA|500|50%|8", strict=True, options=options)
    assert study.run().output("probability").crisp == pytest.approx(failing(2e-3))


@pytest.mark.parametrize(
    ("layout", "words"),
    [
        ("Tag|FIT|Farbe\nA|500|rot", "'Farbe'"),
        ("Tag|FIT|Designators\nA|500|R1, R2", "several parts"),
        ("Tag|FIT|Notes\nA|500|2 off", "'2 off'"),
        ("Tag|FIT\nA|500\nB|1\nSubtotal|501\nC|1", "'Subtotal'"),
        ("Environment factor|2.5\n\nTag|FIT\nA|500", "'Environment factor'"),
        ("Converted from FIT\n\nTag|Rate\nA|5e-7", "names a unit"),
        ("Tag|Rate\nA|5e-7\nB|20 FIT", "only some cells have a unit"),
        ("Event|Round 1|<|Round 2|<\n^|E1|E2|E1|E2\nA|H|H|L|M", "earlier round"),
        ("Event|E1|E2|Agreed\nA|H|L|M", "conclusion"),
    ],
)
def test_a_guess_is_a_warning_and_a_strict_reading_refuses_it(load, layout, words):
    assert words in " ".join(load(layout).run().warnings)
    with pytest.raises(fuzzyfw.InputError, match=f"strict.*{words}"):
        load(layout, strict=True)


def test_only_a_strict_reading_objects_to_unlisted_experts(load):
    layout = "Event|Ann|Bob\nA|H|L"
    assert "expert" not in " ".join(load(layout).run().warnings)
    with pytest.raises(fuzzyfw.InputError, match="'Ann' was taken for an expert"):
        load(layout, strict=True)
    assert load(layout, strict=True, experts={"Ann": 1, "Bob": 1}).run().output().crisp > 0


def test_struck_and_hidden_rows_are_told(load, save):
    path = save({"S": "Tag|PFD\nA|0.5\nA|0.1\nB|0.2\nC|0.3"}, "marked.xlsx")
    book = openpyxl.load_workbook(path)
    for cell in (*book["S"][2], *book["S"][5]):
        cell.font = Font(strike=True)
    book["S"].row_dimensions[4].hidden = True
    book.save(path)
    result = load(path, "or(A, B)").run()
    assert result.output().crisp == pytest.approx(1 - 0.9 * 0.8)
    assert "struck through was ignored: 'A' (row 2)" in " ".join(result.warnings)
    assert "hidden rows were read like the others: 'B'" in " ".join(result.warnings)
    with pytest.raises(fuzzyfw.InputError, match=r":5: the model uses 'C'"):
        load(path, "C")
    assert load(path, "C", options={"rows": {"5": "input"}}).run().output().crisp == 0.3


def test_a_gate_may_be_repeated_only_unchanged(save):
    sheets = {"One": "Gate|Type|Inputs\nG|OR|A, B", "Events": "Tag|PFD\nA|0.1\nB|0.2"}
    same = save(sheets | {"Two": sheets["One"]}, "same.xlsx")
    assert fuzzyfw.load(same).run().output().crisp == pytest.approx(0.28)
    with pytest.raises(fuzzyfw.InputError, match=r"\[Two\]:2: 'G' is given twice.*\[One\]:2"):
        fuzzyfw.load(save(sheets | {"Two": "Gate|Type|Inputs\nG|AND|A, B"}, "twice.xlsx"))


def test_the_reading_is_shown_and_is_no_warning(cli, save):
    sheets = {
        "Gates": "Gate|Type|Inputs\nTOP|OR|valve, pump",
        "Parts": "Tag|λ (FIT)|MTTR (h)|Maker\nvalve|1000|8|Acme\npump|1|2|Acme",
    }
    outcome = cli("run", save(sheets, "shown.xlsx"), "--set", "times=[10]", "--strict")
    shown = " ".join(outcome.out.split())
    assert "'λ (FIT)' as failure rate, × 1e-09, per hour" in shown
    assert "fails at 1e-06 per hour, is noticed at once, and is repaired in 8 hours" in shown
    assert (outcome.status, outcome.err) == (0, "")


@pytest.mark.parametrize("name", ["opinions", "lifetimes", "plant", "markov-repair", "fmea"])
def test_what_convert_writes_passes_a_strict_reading(configs, tmp_path, name):
    convert(fuzzyfw.load(configs / f"{name}.yaml")._analysis, tmp_path / "study.xlsx")
    assert fuzzyfw.load(tmp_path / "study.xlsx", strict=True).run().output().value > 0


class StoppedTest(InputForm):
    """A test that ran until a set number of failures."""

    name = "stopped-test"
    keys = {
        "failures": InputKey(int, "The failures.", unit="count"),
        "stopped_after": InputKey(
            float, "The time.", unit="time", headers=["Time of last failure"]
        ),
    }

    def read(self, keys):
        return FieldRecord(keys["failures"], keys["stopped_after"])


def test_a_plugins_form_of_evidence_is_read_and_written(save, tmp_path):
    path = save({"S": "Tag|Failures|Time of last failure (days)\nA|3|500"}, "stopped.xlsx")
    keys = {"data": {"file": str(path), "time_unit": "h"}, "times": [1000]}
    keys["model"] = {"kind": "fault-tree", "top": "A"}
    study = fuzzyfw.load(keys, plugins=[StoppedTest], strict=True)
    assert study.run().output("probability").crisp == pytest.approx(failing(0.25))
    convert(study._analysis, tmp_path / "back.xlsx")
    header, row = openpyxl.load_workbook(tmp_path / "back.xlsx")["Events"].values
    assert dict(zip(header, row, strict=True))["Time of last failure"] == 12_000


@pytest.mark.parametrize("brackets", ["(" * 50_000, "()" * 25_000, "(a" * 25_000])
def test_a_header_of_brackets_is_refused(load, save, brackets):
    with pytest.raises(fuzzyfw.InputError):
        load(save(f"Tag,Rate {brackets}\nA,1e-6\n"))
