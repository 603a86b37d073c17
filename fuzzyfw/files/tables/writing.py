"""Tables as an .xlsx workbook. Text stays text, even where it looks like a formula."""

import io
import math
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import Cell, Table

_NOT_IN_XML = re.compile("[^\t\n -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_MOST_LETTERS, _MOST_ROWS, _MOST_COLUMNS = 32_767, 1_048_575, 16_384  # Excel's limits
_WIDEST_COLUMN = 70


def as_xlsx(tables: Iterable[Table]) -> bytes:
    """Return the bytes of a workbook with a sheet for each table, named by its title."""
    from openpyxl import Workbook

    tables = list(tables)
    for table in tables:
        _check_size(table)
    book, packed = Workbook(write_only=True), io.BytesIO()
    try:
        _add_sheets(book, tables)
        for sheet in book.worksheets:
            sheet.close()
        book.save(packed)
    except OSError as error:  # openpyxl keeps each sheet in a temporary file
        for sheet in book.worksheets:
            _abandon(sheet)
        reason = str(error.strerror or error).lower()
        cause = f"cannot write the workbook's temporary files: {reason}"
        raise InputError(cause, "Free some space, or set TMPDIR to another folder.") from None
    return packed.getvalue()


def _abandon(sheet: Any) -> None:
    """Close a half-written sheet now, since it would print a traceback if closed at exit."""
    for stream in (sheet._rows, sheet._writer):
        with suppress(Exception):
            stream.close()


def _add_sheets(book: Any, tables: Iterable[Table]) -> None:
    from openpyxl.styles import Font, PatternFill
    from openpyxl.utils import get_column_letter

    for table in tables:
        sheet = book.create_sheet(re.sub(r"[][:*?/\\]", " ", table.title)[:31])
        sheet.freeze_panes = "A2"
        for number, column in enumerate(zip(table.columns, *table.rows[:200], strict=False), 1):
            letters = max(len(cell) if isinstance(cell, str) else 10 for cell in column)
            width = min(letters + 3, _WIDEST_COLUMN)
            sheet.column_dimensions[get_column_letter(number)].width = width
        header = [_text_cell(sheet, text) for text in table.columns]
        for cell in header:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="DDE5EE")
        sheet.append(header)
        for row in table.rows:
            sheet.append([_cell(sheet, value) for value in row])


def _check_size(table: Table) -> None:
    longest = max((len(x) for row in table.rows for x in row if isinstance(x, str)), default=0)
    for count, most, noun in [
        (longest, _MOST_LETTERS, "characters in a cell"),
        (len(table.rows), _MOST_ROWS, "rows"),
        (len(table.columns), _MOST_COLUMNS, "columns"),
    ]:
        if count > most:
            cause = f"the sheet '{table.title}' needs {count:,} {noun}, and Excel allows {most:,}"
            raise InputError(cause, "Write another kind of file.")


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, float) and not math.isfinite(value):
        value = None if math.isnan(value) else str(value)
    return _text_cell(sheet, value) if value and isinstance(value, str) else value


def _text_cell(sheet: Any, text: str) -> Any:
    from openpyxl.cell import WriteOnlyCell

    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub(" ", text))
    cell.data_type = "s"
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when the user edits it
    return cell
