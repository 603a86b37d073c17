"""Legends that give the columns' units, and figures that other columns already imply."""

import math

import openpyxl
import pytest

import fuzzyfw

PARTS = "Tag,Failure rate,MTTR\nA,100,8"


@pytest.fixture
def run(tmp_path):
    def run(*sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for text in sheets:
            sheet = book.create_sheet()
            for line in text.split("\n"):
                sheet.append(line.split(","))
        book.save(path := tmp_path / "table.xlsx")
        study = {"data": {"file": str(path), "time_unit": "hours"}, "times": [1000]}
        result = fuzzyfw.load(study | {"model": {"kind": "fault-tree", "top": "A"}}).run()
        return result.output().crisp, " ".join(result.warnings)

    return run


def unavailability(rate, repair_time):
    total = rate + 1 / repair_time
    return rate / total * -math.expm1(-1000 * total)


@pytest.mark.parametrize(
    "legend",
    [
        "Field,Unit\nFailure rate,per million hours\nMTTR,days",
        "Parameter,Units\nFailure rate,1e-6/h\nMTTR,d",
        "Column,Meaning,Unit\nTag,Our tag,-\nFailure rate,All modes,FPMH\nMTTR,Hands on,days",
        "Column,Meaning\nFailure rate,Failures per million hours\nMTTR,Time to mend it in days",
    ],
)
def test_a_legend_gives_the_units(run, legend):
    value, warnings = run(PARTS, legend)
    assert value == pytest.approx(unavailability(1e-4, 192))
    assert "'MTTR' was given the unit" in warnings


@pytest.mark.parametrize("layout", ["{parts}\n\n{legend}", "{legend}\n\n{parts}"])
def test_a_legend_may_share_the_sheet(run, layout):
    legend = "Field,Unit\nFailure rate,per million hours\nMTTR,days"
    value, _ = run(layout.format(parts=PARTS, legend=legend))
    assert value == pytest.approx(unavailability(1e-4, 192))


def test_a_header_outranks_a_legend(run):
    value, warnings = run("Tag,Rate (1/h),MTTR (h)\nA,1e-4,8", "Field,Unit\nMTTR,days")
    assert value == pytest.approx(unavailability(1e-4, 8))
    assert "names another" in warnings


@pytest.mark.parametrize("remark", ["rate is for both pumps", "combined figure", "for the pair"])
def test_a_remark_that_the_rate_is_of_the_whole_row_is_reported(run, remark):
    assert remark in run(f"Tag,Qty,FIT,Remarks\nA,2,2000,{remark}")[1]


@pytest.mark.parametrize(
    ("table", "fitting", "other", "expected"),
    [
        ("Tag,Beta,Eta,MTTF,Suspensions\nA,2,5000,{},30", 4431, 3000, -math.expm1(-0.04)),
        ("Tag,MTBF,MTTR,Availability\nA,2400,2,{}", 0.99917, 0.99, unavailability(1 / 2400, 2)),
    ],
)
def test_a_derived_figure_passes_only_if_it_fits(run, table, fitting, other, expected):
    assert run(table.format(fitting))[0] == pytest.approx(expected)
    with pytest.raises(fuzzyfw.InputError, match="reads both as"):
        run(table.format(other))


def test_a_count_and_its_product_are_not_taken_for_bounds(run):
    with pytest.raises(fuzzyfw.InputError, match="N: quantity"):
        run("Tag,N,FIT,Nλ\nA,2,1000,2000\nB,3,1000,3000")
