"""Observations in a workbook whose cells are struck through, hidden or never calculated."""

import openpyxl
import pytest
from openpyxl.styles import Font

import fuzzyfw

VARIABLES = {
    "a": {"range": [0, 10], "terms": {"some": {"trapezoidal": [0, 0, 10, 10]}}},
    "y": {"range": [0, 10], "terms": {"five": {"constant": 5}}},
}
MODEL = {"kind": "rules", "variables": VARIABLES, "rules": ["if a is some then y is five"]}


@pytest.fixture
def sheet():
    sheet = openpyxl.Workbook().active
    for row in [("a", "y"), (1, 4), (2, 9), (7, 7)]:
        sheet.append(row)
    return sheet


def error_and_json(sheet, folder, struck=()):
    for cell in struck:
        sheet[cell].font = Font(strike=True)
    sheet.parent.save(folder / "seen.xlsx")
    study = fuzzyfw.load({"model": MODEL})
    result = study.compare(observations=folder / "seen.xlsx")
    return result.to_frame("errors")["mae"].iloc[0], result.to_json()


def test_a_struck_row_is_left_out(sheet, tmp_path):
    error, text = error_and_json(sheet, tmp_path, ["A3", "B3"])
    assert error == pytest.approx(3 / 2)
    assert ":3: this row is struck through" in text


@pytest.mark.parametrize("cell", ["A3", "B3", "B1"])
def test_a_lone_struck_cell_is_refused(sheet, tmp_path, cell):
    with pytest.raises(fuzzyfw.InputError, match="is struck through"):
        error_and_json(sheet, tmp_path, [cell])


@pytest.mark.parametrize(("kind", "key"), [("row", 3), ("column", "B")])
def test_what_is_hidden_is_read_with_a_warning(sheet, tmp_path, kind, key):
    getattr(sheet, f"{kind}_dimensions")[key].hidden = True
    error, text = error_and_json(sheet, tmp_path)
    assert error == pytest.approx(7 / 3)
    assert {"row": "this row is hidden", "column": "column of y is hidden"}[kind] in text


@pytest.mark.parametrize("cell", ["A3", "B3"])
def test_a_formula_without_a_result_is_named_as_one(sheet, tmp_path, cell):
    sheet[cell] = "=A2+1"
    with pytest.raises(fuzzyfw.InputError, match="has no saved result"):
        error_and_json(sheet, tmp_path)
