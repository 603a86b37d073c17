"""A script that reads a workbook from standard input and prints its sheets as JSON.

On a damaged .xls file calamine may panic, which prints a Rust backtrace. So it runs in a process
of its own, with limits on time and memory. Calamine gives the values. It drops errors and styles,
which xlrd adds for an .xls file.
"""

import io
import json
import sys
from contextlib import suppress
from datetime import timedelta
from itertools import pairwise
from typing import Any


def main(most_cells: int) -> None:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if sys.platform == "linux":
        import resource

        limit = resource.getrlimit(resource.RLIMIT_DATA)[0]
        size = 4 << 30 if limit < 0 else min(limit, 4 << 30)
        resource.setrlimit(resource.RLIMIT_DATA, (size, size))
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    data = sys.stdin.buffer.read()
    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets: dict[str, dict[str, Any]] = {}
    for about in (x for x in book.sheets_metadata if x.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(about.name)
        last_row, last_column = sheet.end or (0, 0)
        if last_row * last_column > most_cells:
            return print("null")
        sheets[about.name] = {
            "is_visible": about.visible == SheetVisibleEnum.Visible,
            "merges": sheet.merged_cell_ranges or [],
            "rows": sheet.to_python(skip_empty_area=False),
        }
    with suppress(Exception):  # The sheets then lack their marks, of which the parent warns.
        import xlrd

        styled = xlrd.open_workbook(file_contents=data, formatting_info=True, logfile=io.StringIO())
        for title, content in sheets.items():
            content |= _details(styled.sheet_by_name(title))
    return print(json.dumps(sheets, default=_plain))


def _plain(value: object) -> object:
    return {"hours": value.total_seconds() / 3600} if isinstance(value, timedelta) else str(value)


def _details(sheet: Any) -> dict[str, Any]:
    """Return the hidden rows and columns of an xlrd sheet, and the marks of its cells by row."""
    marks = (
        [_mark(sheet, row, column) for column in range(sheet.ncols)] for row in range(sheet.nrows)
    )
    return {
        "hidden_rows": [at for at, row in sheet.rowinfo_map.items() if row.hidden],
        "hidden_columns": [at for at, column in sheet.colinfo_map.items() if column.hidden],
        "marks": [[mark for mark in row if len(mark) > 1] for row in marks],
    }


def _mark(sheet: Any, row: int, column: int) -> dict[str, Any]:
    """Return a cell's column, and whatever is known of the cell beside its value."""
    import xlrd

    book, cell = sheet.book, sheet.cell(row, column)
    mark: dict[str, Any] = {"column": column}
    if note := sheet.cell_note_map.get((row, column)):
        mark["comment"] = note.text.strip()
    if cell.ctype in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
        return mark
    style = book.xf_list[cell.xf_index]
    if book.font_list[style.font_index].struck_out:
        mark["is_struck"] = True
    if cell.ctype == xlrd.XL_CELL_ERROR:
        mark["error"] = xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    elif cell.ctype == xlrd.XL_CELL_NUMBER and style.format_key:
        mark["format"] = book.format_map[style.format_key].format_str or ""
    elif changes := sheet.rich_text_runlist_map.get((row, column)):
        starts = [(0, style.font_index), *changes, (len(cell.value), 0)]
        runs = ((cell.value[a:b], book.font_list[font]) for (a, font), (b, _) in pairwise(starts))
        mark["runs"] = [(text, font.escapement == 1, bool(font.struck_out)) for text, font in runs]
    return mark


if __name__ == "__main__":
    main(int(sys.argv[1]))
