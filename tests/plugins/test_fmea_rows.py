"""Rows, sheets and legends of an FMEA that would change the ranking if taken at face value."""

import openpyxl
import pytest

import fuzzyfw


def run(tmp_path, text="", **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in (sheets or {"FMEA": text}).items():
        sheet = book.create_sheet(title)
        for row in rows.split("\n"):
            sheet.append([int(x) if x.isdecimal() else x or None for x in row.split("|")])
    book.save(tmp_path / "fmea.xlsx")
    return fuzzyfw.load(tmp_path / "fmea.xlsx").run()


def risks(result):
    return {output.name: output.crisp for output in result.runs[0].outputs}


@pytest.mark.parametrize(
    "text",
    [
        "Mode|S|O|Detection (10 = certain to detect, 1 = undetectable)\nleak|7|4|6",
        "Mode|S|O|Detection (1 = cannot be detected)\nleak|7|4|6",
        "Mode|Severity (1 = catastrophic, 4 = negligible)|O|D\nleak|1|4|6",
        "Mode|S|Occurrence (5 = improbable)|D\nleak|1|4|6",
        "Hazard|Severity|Likelihood\nburst|1 - Catastrophic|3\ndrip|4 - Minor|3",
        "Hazard|Severity|Likelihood\nburst|2|Frequent (2)\ndrip|4|Remote (4)",
    ],
)
def test_a_reversed_scale_is_refused(tmp_path, text):
    with pytest.raises(fuzzyfw.InputError, match="is reversed"):
        run(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "Mode|S|O|Detection (1 = almost certain, 10 = none)\nleak|7|4|6",
        "Mode|Severity (1 = not serious)|Occurrence (10 = almost certain)|D\nleak|7|4|6",
        "Mode|S|O|D\nleak|7 - High|4 - Low|6 - Low",
        "Mode|S|Occurrence (1 = highly unlikely)|D\nleak|7|4|6",
    ],
)
def test_a_usual_scale_passes(tmp_path, text):
    result = run(tmp_path, text)
    assert (risks(result), list(result.warnings)) == ({"leak": 168}, [])


@pytest.mark.parametrize(
    "row", ["Pump average||7|4|6", "|Worst case|9|9|9", "|Action threshold|9|5|5"]
)
def test_a_row_of_statistics_is_no_mode(tmp_path, row):
    result = run(tmp_path, f"Item|Mode|S|O|D\nPump|Total loss|7|4|6\n{row}")
    assert risks(result) == {"Total loss": 168}
    assert "sums the others up" in " ".join(result.warnings)


def test_a_row_of_questions_is_no_mode(tmp_path):
    text = "Mode|S|O|D\nWhat fails?|How bad?|How often?|How well seen?\nleak|7|4|6"
    assert risks(run(tmp_path, text)) == {"leak": 168}


@pytest.mark.parametrize("second", ["|After", "leak|Residual"])
def test_a_row_after_action_belongs_to_the_mode_above(tmp_path, second):
    result = run(tmp_path, f"Mode|Stage|S|O|D\nleak|Before|7|4|6\n{second}|7|1|2")
    assert (risks(result), list(result.warnings)) == ({"leak": 168}, [])
    assert result.to_dict()["runs"][0]["ranking"]["columns"]["RPN after action"] == [14]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("Mode|S|O|Detection (10 = high)\nleak|7|4|6", "which end is worse"),
        ("ID|Mode|S|O|D\nExample|leak|9|9|9\n1|jam|1|2|3", "template's example"),
        ("Effect|S|Mode|Cause|O|D\nscrap|4|small|worn|3|4\ncrash|9||wrong|2|5", "worst effect"),
    ],
)
def test_a_doubt_is_told(tmp_path, text, warning):
    assert warning in " ".join(run(tmp_path, text).warnings)


@pytest.mark.parametrize(
    ("title", "rows", "is_repeat"),
    [
        ("After action", "1|leak|7|1|2", True),
        ("Top 10", "1|leak|7|4|6", True),
        ("Nachher", "1|leak|7|1|2\n2|jam|1|1|1", True),
        ("Motor", "1|leak|7|1|2\n2|burns|1|1|1", False),
    ],
)
def test_a_sheet_that_repeats_another_is_told(tmp_path, title, rows, is_repeat):
    header = "ID|Mode|S|O|D\n"
    result = run(tmp_path, Pump=header + "1|leak|7|4|6\n2|jam|1|2|3", **{title: header + rows})
    assert ("ranked twice" in " ".join(result.warnings)) == is_repeat


def test_several_impacts_need_an_overall_one(tmp_path):
    with pytest.raises(fuzzyfw.InputError, match="a part of the severity"):
        run(tmp_path, "Risk|Likelihood|Severity (People)|Severity (Asset)\nlate|4|1|5")
