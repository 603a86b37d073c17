"""Sheets that list inputs between spaces, and registers with one unknown header."""

import openpyxl
import pytest

import fuzzyfw


@pytest.mark.parametrize(
    ("gates", "expected"),
    [
        ([("TOP", "OR", "G1 C"), ("G1", "AND", "A B")], 1 - 0.98 * 0.95),
        ([("TOP", "2 of 3", "A B C")], 0.02 + 0.005 + 0.01 - 2 * 0.001),
        ([("TOP", "OR", "P1 A")], 0.3),
    ],
)
def test_letters_between_spaces_are_inputs(tmp_path, gates, expected):
    book = openpyxl.Workbook()
    for row in [("Gate", "Type", "Inputs"), *gates]:
        book.active.append(row)
    events = book.create_sheet("Events")
    for row in [("Event", "Probability"), ("A", 0.1), ("B", 0.2), ("C", 0.05), ("P1 A", 0.3)]:
        events.append(row)
    book.save(tmp_path / "tree.xlsx")
    assert fuzzyfw.load(tmp_path / "tree.xlsx").run().output().value == pytest.approx(expected)


def test_a_register_is_not_asked_for_a_detection(tmp_path):
    path = tmp_path / "register.csv"
    path.write_text("Risk,Likelihood (1 in N years),Impact\nLate,2,3\nTip,10,5\n")
    with pytest.raises(fuzzyfw.InputError, match="no column is headed occurrence, and these"):
        fuzzyfw.load(path).run()
