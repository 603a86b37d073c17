"""What is not read may speak against the reading, and is then named in a message."""

import math

import openpyxl
import pytest
from openpyxl.comments import Comment

import fuzzyfw

SHARES = "Tag,Qty,FIT,Contribution (%)\nA,4,4000,{}\nB,2,1000,{}"


@pytest.fixture
def load(tmp_path):
    def load(table, strict=False, **options):
        if isinstance(table, str):
            (path := tmp_path / "table.csv").write_text(table, encoding="utf-8")
        else:
            table.save(path := tmp_path / "table.xlsx")
        study = {"data": {"file": str(path), **options}, "times": [1000]}
        return fuzzyfw.load(study | {"model": {"kind": "fault-tree", "top": "A"}}, strict=strict)

    return load


def commented(text):
    book = openpyxl.Workbook()
    book.active.append(["Tag", "Failure rate (1/h)"])
    book.active.append(["A", 2e-6])
    book.active["B2"].comment = Comment(text, "author")
    return book


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (commented("Vendor quotes this per year"), "Vendor quotes"),
        (commented("Source: the vendor, per year"), "names another"),
        (commented("For the motor alone"), "motor alone"),
        ("Tag,Rate (1/h),Remarks\nA,0.04,quoted per year", "quoted per year"),
        ("Tag,Description,FIT\nA,Cooling fan (x4),10", "several parts.*Cooling fan"),
        ("Tag,Description,FIT\nA,2 off solenoid,10", "several parts.*solenoid"),
        ("Tag,Description,MTBF\nA,3x relay,10", "several parts.*relay"),
        ("Tag,MTBF (h),MTTR (h),Spares lead time (weeks)\nA,5000,8,6", "add to the repair"),
        ("Tag,MTBF (h),MTTR (h),Lead time\nA,5000,8,30 days", "add to the repair"),
        ("Tag,Rate (1/h),Note\nA,0.04,a\n\na) per year", r"a\) per year"),
        ("Rates already include the quantity\n\nTag,Qty,FIT\nA,4,10", "multiplied by 'Qty'"),
        ("99999 = no data\n\nTag,MTBF (h)\nA,99999", "99999 under 'MTBF"),
    ],
)
def test_a_doubt_is_named_in_a_warning_and_refused_when_strict(load, table, words):
    assert load(table).run().warnings
    with pytest.raises(fuzzyfw.InputError, match=words):
        load(table, strict=True)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (SHARES.format(80, 20), "shares of the rates.*Qty: ignore"),
        ("Tag,Model,Shape,Scale (h)\nA,Lognormal,0.8,2000", "'Lognormal'"),
        ("Tag,Model,MTTF (h)\nA,Weibull,2000", "'Weibull'"),
        ("Tag,Number installed,FIT\nA,4,10", "Number installed: quantity"),
        ("Tag,Value,Unit\nA,1e-5,/h\nB,1e-3,/d", "write 'per demand'"),
        ("Tag,FIT,π·Q\nA,10,2.5", 'columns: {"π·Q"'),
    ],
)
def test_a_contradiction_is_refused(load, table, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        load(table)


@pytest.mark.parametrize(
    ("table", "options", "hazard"),
    [
        (SHARES.format(89, 11), {}, 0.016),
        (SHARES.format(80, 20), {"columns": {"Qty": "ignore"}}, 0.004),
        (commented("Reviewer:\nSource: handbook, page 12"), {}, 0.002),
        ("Tag,Rate (1/h),notes\nA,2e-6,cleaned twice per year", {}, 0.002),
        ("Tag,Description,FIT\nA,Cable 3 x 25 to terminal X4,10", {}, 1e-5),
        ("Tag,Description,FIT\nA,Fan (x4),10", {"columns": {"Description": "label"}}, 1e-5),
        ("Tag,Installed,FIT,Lead time (weeks)\nA,2019,10,6", {}, 1e-5),
        ("Tag,Model,Shape,Scale (h)\nA,Weibull,2,2000", {}, 0.25),
    ],
)
def test_what_agrees_with_the_reading_passes_when_strict(load, table, options, hazard):
    result = load(table, strict=True, **options).run()
    assert result.output("probability").crisp == pytest.approx(-math.expm1(-hazard))
