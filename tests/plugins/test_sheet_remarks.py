"""What a model's sheet says outside the cells that are read: legends, remarks and comments."""

import openpyxl
import pytest
from openpyxl.comments import Comment

import fuzzyfw

REGISTER = "Failure mode|Severity|Likelihood\nburst|1|3\ndrip|4|4"
PARTS = "Name|Probability\nA|0.9\nB|0.8"


def run(tmp_path, first, comments=(), **others):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in {"First": first, **others}.items():
        sheet = book.create_sheet(title)
        for row in rows.split("\n"):
            sheet.append([int(x) if x.isdecimal() else x or None for x in row.split("|")])
    for cell, text in dict(comments).items():
        book["First"][cell].comment = Comment(text, "")
    book.save(tmp_path / "book.xlsx")
    return fuzzyfw.load(tmp_path / "book.xlsx").run()


def values(result):
    return [output.crisp for output in result.runs[0].outputs]


def layouts(one, four):
    legend = f"1 = {one}, 4 = {four}"
    return [
        {"first": f"{REGISTER}\n\nSeverity: {legend}"},
        {"first": f"Severity: {legend}\n\n{REGISTER}"},
        {"first": REGISTER, "comments": {"B1": legend}},
        {"first": REGISTER, "Key": f"Severity|Meaning\n1|{one}\n4|{four}"},
        {"first": f"Hazard|Severity|Severity class|Likelihood\na|1|{one}|3\nb|4|{four}|4"},
    ]


@pytest.mark.parametrize("layout", layouts("catastrophic", "negligible"))
def test_a_reversed_legend_is_refused_wherever_it_stands(tmp_path, layout):
    with pytest.raises(fuzzyfw.InputError, match="is reversed"):
        run(tmp_path, **layout)


@pytest.mark.parametrize("layout", layouts("negligible", "catastrophic"))
def test_a_usual_legend_changes_nothing(tmp_path, layout):
    result = run(tmp_path, **layout)
    assert values(result) == [3, 16]
    assert not [x for x in result.warnings if "no table" not in x]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (f"1 is the worst rating and 10 the best\n\n{REGISTER}", "explain a scale"),
        ("Risk|Likelihood|Impact|Status\na|4|3|Closed - gone", "withdrawn"),
        ("Mode|S|O|D|Remarks\na|4|3|2|Deleted in rev C", "withdrawn"),
        ("Risk|Likelihood|Impact|Risk rating (L+I)\na|4|3|7", "adds the ratings"),
        ("Risk|Likelihood|Impact|Control effectiveness\na|4|3|80%", "rates the controls"),
        ("Risk|Probability (%)|Impact\na|5|3", "not as 0.2"),
    ],
)
def test_what_speaks_against_a_ranking_is_named(tmp_path, text, warning):
    assert warning in " ".join(run(tmp_path, text).warnings)


def test_a_numbered_title_is_no_legend(tmp_path):
    assert not run(tmp_path, f"Step 1: critical severity review\n\n{REGISTER}").warnings


def test_a_closed_action_withdraws_no_mode(tmp_path):
    text = "Mode|S|O|D|Action|Status\na|4|3|2|Removed from the line|Closed"
    assert not run(tmp_path, text).warnings


def test_a_sheet_of_closed_risks_is_named(tmp_path):
    result = run(tmp_path, REGISTER, Closed="Risk|Likelihood|Impact\nold|5|5")
    assert "no longer count" in " ".join(result.warnings)


@pytest.mark.parametrize("label", ["Subtotal pumps", "Pump total"])
def test_the_total_of_a_section_is_no_mode(tmp_path, label):
    text = f"Mode|S|O|D\nPump\na|4|3|2\nb|2|2|2\n{label}|6|5|4"
    assert values(run(tmp_path, text)) == [24, 8]


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        ("Parallel|A, B|B is a cold standby", "a standby"),
        ("Parallel|A, B|2 x 50% pumps", "more than one input"),
        ("Parallel|A, B|A must fail before B", "an order"),
        ("Series|A, B|B was removed in rev 3", "B being removed"),
        ("Parallel|A, B|2 x 100% pumps", None),
    ],
)
def test_a_remark_against_the_logic_is_named(tmp_path, row, warning):
    result = run(tmp_path, f"Subsystem|Type|Inputs|Notes\nS|{row}", Parts=PARTS)
    said = " ".join(result.warnings)
    assert warning in said if warning else "speaks of" not in said


@pytest.mark.parametrize(("comment", "count"), [("Changed to AND", 1), ("Source: drawing", 0)])
def test_a_comment_on_a_cell_that_is_read_is_named(tmp_path, comment, count):
    result = run(tmp_path, "Gate|Type|Inputs\nT|OR|A, B", {"B2": comment}, Parts=PARTS)
    assert sum(comment in x for x in result.warnings) == count
