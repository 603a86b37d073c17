"""A workbook's cells keep what a user sees in them, in each kind of file."""

import re
import zipfile
from datetime import timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font

import fuzzyfw
from fuzzyfw.files.tables.details import details_of, is_error, is_hidden_row, is_struck_row
from fuzzyfw.files.tables.grammar import parse_cell
from fuzzyfw.files.tables.grid import is_comment
from fuzzyfw.files.tables.opening import read_grids
from fuzzyfw.files.tables.options import TableFile


def rows_of(path):
    [grid], _ = read_grids(path, TableFile(str(path)), lambda *_: True)
    return [row.cells for row in grid.rows]


def saved(path, *values, number_format="General"):
    book = openpyxl.Workbook()
    for column, value in enumerate(values, 1):
        book.active.cell(1, column, value).number_format = number_format
    book.save(path)
    return path


def rewritten(path, change):
    with zipfile.ZipFile(path) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(path, "w") as target:
        for name, content in parts.items():
            target.writestr(name, change(content))
    return path


def marked_xlsx(folder):
    book = openpyxl.Workbook()
    sheet = book.active
    power = CellRichText("10", TextBlock(InlineFont(vertAlign="superscript"), "5"))
    for row in [[0.05, 500, timedelta(hours=36), power, "#N/A", "aside"], ["old"], ["filtered"]]:
        sheet.append(row)
    sheet["A1"].number_format, sheet["B1"].number_format = "0%", '0 "FIT"'
    sheet["B1"].comment = Comment("per year", "")
    sheet["A2"].font = Font(strike=True)
    sheet.row_dimensions[3].hidden = sheet.column_dimensions["F"].hidden = True
    book.save(folder / "marked.xlsx")
    return folder / "marked.xlsx"


def marked_strict_xlsx(folder):
    def strict(xml):
        usual = rb"schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006"
        return re.sub(usual, rb"purl.oclc.org/ooxml/\1", xml)

    return rewritten(marked_xlsx(folder), strict)


def marked_ods(folder):
    def cell(text, given='office:value-type="string"'):
        return f"<table:table-cell {given}>{text}</table:table-cell>"

    def words(text, given='office:value-type="string"'):
        return cell(f"<text:p>{text}</text:p>", given)

    styles = (
        '<number:number-style style:name="N"><number:number/><number:text> FIT</number:text>'
        '</number:number-style><style:style style:name="fit" style:data-style-name="N"/>'
        '<style:style style:name="up"><style:text-properties style:text-position="super 58%"/>'
        '</style:style><style:style style:name="struck">'
        '<style:text-properties style:text-line-through-style="solid"/></style:style>'
        '<style:style style:name="old" style:parent-style-name="struck"/>'
    )
    first = [
        cell("", 'office:value-type="percentage" office:value="0.05"'),
        cell(
            "<office:annotation><text:p>per year</text:p></office:annotation>",
            'office:value-type="float" office:value="500" table:style-name="fit"',
        ),
        cell("", 'office:value-type="time" office:time-value="PT36H00M00S"'),
        words('10<text:span text:style-name="up">5</text:span>'),
        words("#N/A", 'table:formula="of:=NA()"'),
        words("aside"),
    ]
    old = words("old", 'office:value-type="string" table:style-name="old"')
    table = (
        '<table:table-column table:number-columns-repeated="5"/>'
        '<table:table-column table:visibility="collapse"/>'
        f"<table:table-row>{''.join(first)}</table:table-row><table:table-row>{old}"
        f'</table:table-row><table:table-row table:visibility="filter">{words("filtered")}'
        "</table:table-row>"
    )
    spaces = " ".join(f'xmlns:{x}="{x}"' for x in ("office", "table", "text", "style", "number"))
    with zipfile.ZipFile(folder / "marked.ods", "w") as packed:
        packed.writestr(
            "content.xml",
            f"<office:document-content {spaces}>{styles}"
            f'<table:table table:name="S">{table}</table:table></office:document-content>',
        )
    return folder / "marked.ods"


def marked_xls(folder):
    """The file was written with xlwt, which cannot write comments."""
    return Path(__file__).with_name("marked.xls")


@pytest.mark.parametrize("make", [marked_xlsx, marked_strict_xlsx, marked_ods, marked_xls])
def test_each_kind_of_workbook_keeps_the_details(tmp_path, make):
    first, struck, hidden = rows = rows_of(make(tmp_path))
    assert rows == [["5%", "500", "36 h", "10⁵", "#N/A", "aside"], ["old"], ["filtered"]]
    assert parse_cell(first[1]).unit == "FIT"
    assert is_error(first[4])
    assert [details_of(cell).hidden for cell in first] == [""] * 5 + ["column"]
    assert [is_struck_row(row) for row in (first, struck, hidden)] == [False, True, False]
    assert [is_hidden_row(row) for row in (first, struck, hidden)] == [False, False, True]
    assert make is marked_xls or details_of(first[1]).comment == "per year"


@pytest.mark.parametrize(
    ("code", "value", "number", "unit"),
    [
        ("0.0%", 0.005, "0.5%", ""),
        ('0.0"%"', 0.5, "0.5", "%"),
        ("0.0\\%", 0.5, "0.5", "%"),
        ("0.0_%", 0.5, "0.5", ""),
        ('0.00E+00" /h"', 2e-6, "2e-06", "/h"),
        ('General" days"', 3, "3", "days"),
        ('#,##0,"kh"', 50_000, "50.0", "kh"),
        ('"FM-"000', 7, "7", ""),
        ("#,##0.00_);[Red](#,##0.00)", 1.234, "1.234", ""),
        ("# ?/?", 0.5, "0.5", ""),
        ("h:mm", 0.1875, "4.5", "h"),
        ("[mm]:ss", 0.03125, "0.75", "h"),
    ],
)
def test_a_number_format_gives_its_unit(tmp_path, code, value, number, unit):
    [[cell]] = rows_of(saved(tmp_path / "t.xlsx", value, number_format=code))
    assert parse_cell(cell)[1:3] == ((number,), unit)


def test_escapes_are_resolved_once(tmp_path):
    path = saved(tmp_path / "t.xlsx", "A_x000D_\nB", "_x005F_x000D_")
    assert rows_of(path) == [["A\nB", "_x000D_"]]


def test_a_struck_part_of_a_cell_is_left_out_and_told(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Event", "Probability"])
    book.active.append(["A", CellRichText(TextBlock(InlineFont(strike=True), "0.3"), " 0.2")])
    book.save(tmp_path / "t.xlsx")
    study = {"data": str(tmp_path / "t.xlsx"), "model": {"kind": "fault-tree", "top": "A"}}
    result = fuzzyfw.load(study).run()
    assert result.output().crisp == pytest.approx(0.2)
    assert "'0.3' is struck through" in result.warnings[0]


def test_entities_are_refused(tmp_path):
    declared = b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'
    path = rewritten(saved(tmp_path / "t.xlsx", 1), lambda x: x.replace(b"<worksheet", declared))
    with pytest.raises(fuzzyfw.InputError, match="entities"):
        rows_of(path)


@pytest.mark.parametrize(
    ("cells", "is_text", "expected"),
    [
        (["# 2 bearing cracks", "10", "9", "9"], True, False),
        (["# of starts", "10", "9", "9"], False, False),
        (["# old entry", "10", "9", "9"], True, True),
        (["# 3 pumps", "tested in May"], True, True),
        (["# a note", "", "", ""], False, True),
    ],
)
def test_a_name_may_begin_with_a_number_sign(cells, is_text, expected):
    assert is_comment(cells, 4, is_text) == expected


@pytest.mark.parametrize("before", ["", "jam,1,2,3,\n"])
def test_a_cell_past_the_limit_is_named(tmp_path, before):
    (tmp_path / "t.csv").write_text(f"Mode,S,O,D,Notes\n{before}leak,7,4,6,{'x' * 140_000}\n")
    with pytest.raises(fuzzyfw.InputError, match="131,072"):
        fuzzyfw.load(tmp_path / "t.csv")
