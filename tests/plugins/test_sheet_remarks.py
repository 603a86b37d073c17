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
        ("Risk|Likelihood|Impact|Status\na|4|3|Gone\nb|1|1|Open", "'Gone' (row 2)"),
        ("Mode|S|O|D|Remarks\na|4|3|2|Entfallen", "'Entfallen' (row 2)"),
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


GATES = "Gate|Type|Inputs|Notes\nT|OR|A, B|"


@pytest.mark.parametrize(
    ("text", "quoted", "option", "expected"),
    [
        (f"{GATES}B gilt nicht", "'B gilt nicht' (row 2)", "columns={Notes: ignore}", [0.98]),
        (f"{GATES}\n\nAND in winter", "'AND in winter' (row 4)", "rows={4: ignore}", [0.98]),
        (f"{REGISTER}\n\nDrip is gone", "'Drip is gone' (row 5)", "rows={5: ignore}", [3, 16]),
        ("Mode|S|O|D|Remarks\na|4|3|2|O is 1", "'O is 1'", "columns={Remarks: ignore}", [24]),
    ],
)
def test_free_text_is_quoted_until_it_is_declared(tmp_path, text, quoted, option, expected):
    result = run(tmp_path, text, **({"Parts": PARTS} if "Gate" in text else {}))
    [warning] = result.warnings
    assert quoted in warning
    assert option in warning
    key, value = option.split("=")
    settings = {f"data.{key}": dict(x.split(": ") for x in value[1:-1].split(", "))}
    declared = fuzzyfw.load(tmp_path / "book.xlsx", settings=settings, strict=True).run()
    assert values(result) == values(declared) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "Mode|S|O|D|Status|Action status\na|4|3|2|Open|Done\nb|1|1|1|Open|Late",
        "Gate|Description|Type|Inputs\nT|B removed|OR|A, B\n\nThe events\n" + PARTS,
    ],
)
def test_labels_titles_and_a_shared_status_are_quiet(tmp_path, text):
    assert not run(tmp_path, text).warnings


@pytest.mark.parametrize(
    "text",
    [
        "Failure mode|Severity class|Beta|Failure mode ratio|Failure rate|Cm\na|II|1|1|2|2",
        "Failure modes and causes|Compensating provisions|Severity class\na|Spare|I",
        "Failure mode|Severity|Probability level\na|III|B",
        "Failure mode|Severity class|Occurrence\na|4|3",
    ],
)
def test_a_criticality_sheet_is_refused_as_such(tmp_path, text):
    with pytest.raises(fuzzyfw.InputError, match="MIL-STD-1629"):
        run(tmp_path, text)


@pytest.mark.parametrize(("comment", "count"), [("Changed to AND", 1), ("Source: drawing", 0)])
def test_a_comment_on_a_cell_that_is_read_is_named(tmp_path, comment, count):
    result = run(tmp_path, "Gate|Type|Inputs\nT|OR|A, B", {"B2": comment}, Parts=PARTS)
    assert sum(comment in x for x in result.warnings) == count


@pytest.mark.parametrize(
    ("header", "other_date", "is_warned_of"),
    [
        ("Date closed", "", True),
        ("Date handed over", "-", True),
        ("Date", "2024-01-05", False),
        ("Due date", "", False),
        ("Action date", "", False),
    ],
)
def test_an_unknown_date_on_some_rows_is_named(tmp_path, header, other_date, is_warned_of):
    result = run(tmp_path, f"Risk|Likelihood|Impact|{header}\na|4|3|{other_date}\nb|2|5|2024-03-01")
    assert values(result) == [12, 10]
    assert any(header in warning for warning in result.warnings) == is_warned_of


def test_a_foreign_fmea_is_asked_for_its_failure_modes(tmp_path):
    with pytest.raises(fuzzyfw.InputError, match="no column is headed failure mode"):
        run(tmp_path, "Modo de falla|S|O|D|NPR\nFuga|7|4|6|168")
