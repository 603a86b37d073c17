import openpyxl
import pytest

import fuzzyfw


@pytest.mark.parametrize(
    ("cells", "is_merged"),
    [
        (["Halve the pump's figure"], False),
        (["Halve the pump's figure"], True),
        (["Note", "Halve the pump's figure"], False),
        ([None, "Halve the pump's figure"], False),
    ],
)
def test_a_footnote_is_quoted_until_an_option_settles_it(tmp_path, cells, is_merged):
    book = openpyxl.Workbook()
    for row in (["Event", "Probability", "Maker"], ["pump", 0.004], ["fan", 0.5], [], cells):
        book.active.append(row)
    if is_merged:
        book.active.merge_cells("A5:C5")
    book.save(tmp_path / "events.xlsx")
    data = {"file": str(tmp_path / "events.xlsx")}
    model = {"kind": "fault-tree", "top": "and(pump, fan)"}

    result = fuzzyfw.load({"data": data, "model": model}).run()
    assert result.output().crisp == pytest.approx(0.002)
    (warning,) = result.warnings
    assert "free text was not interpreted" in warning
    assert "Halve the pump" in warning

    settled = {"data": data | {"rows": {"5": "ignore"}}, "model": model}
    assert not fuzzyfw.load(settled, strict=True).run().warnings
