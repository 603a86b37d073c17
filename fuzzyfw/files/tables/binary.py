"""Excel's binary files, .xls and .xlsb, which a process of their own reads."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.details import TextRun, details_of, join_runs, mark_row, with_details
from fuzzyfw.files.tables.grid import MOST_CELLS, Merge, Row, cell_text
from fuzzyfw.files.tables.number_formats import duration_cell, number_cell, parse_number_format

_SECONDS, _SECONDS_A_BYTE = 20, 2e-5  # after so long, the file is taken for damaged


class BinaryBook:
    """See `binary_child` for what that process gives."""

    def __init__(self, stream: BinaryIO, file: str) -> None:
        stream.seek(0)
        data = stream.read()
        script = Path(__file__).with_name("binary_child.py")
        done = subprocess.run(
            [sys.executable, "-P", script, str(MOST_CELLS)],
            input=data,
            capture_output=True,
            timeout=_SECONDS + len(data) * _SECONDS_A_BYTE,
            check=True,
        )
        self._content = json.loads(done.stdout)
        if self._content is None:
            raise OverflowError
        self.sheets = {title: sheet["is_visible"] for title, sheet in self._content.items()}
        self.shows_formats = all("marks" in sheet for sheet in self._content.values())
        if not self.shows_formats:
            warn(
                f"{file}: number formats and hidden or struck rows cannot be seen in this file, "
                "and cells with errors look empty. If it has any, save it as .xlsx."
            )

    def merges(self, title: str) -> list[Merge]:
        ranges = self._content[title]["merges"]
        return [Merge(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in ranges]

    def rows(self, title: str) -> Iterator[Row]:
        sheet = self._content[title]
        values, marks = sheet["rows"], sheet.get("marks", [])
        hidden_rows, hidden_columns = (
            set(sheet.get(x, ())) for x in ("hidden_rows", "hidden_columns")
        )
        for index in range(max(len(values), len(marks))):
            row = dict(enumerate(values[index])) if index < len(values) else {}
            marked = {mark["column"]: mark for mark in marks[index]} if index < len(marks) else {}
            width = max([*row, *marked], default=-1) + 1
            cells = [_cell(row.get(at), marked.get(at, {})) for at in range(width)]
            comments = {at: mark["comment"] for at, mark in marked.items() if "comment" in mark}
            yield Row(index + 1, mark_row(cells, index in hidden_rows, hidden_columns, comments))


def _cell(value: Any, mark: dict[str, Any]) -> str:
    is_struck = mark.get("is_struck", False)
    if "runs" in mark:
        return join_runs((TextRun(*run) for run in mark["runs"]), is_struck)
    if "error" in mark:
        text = str(mark["error"])
    elif isinstance(value, dict):
        text = duration_cell(value["hours"])
    elif type(value) in (int, float):
        text = number_cell(value, parse_number_format(mark.get("format", "")))
    else:
        text = cell_text(value)
    return with_details(text, details_of(text)._replace(is_struck=is_struck and bool(text)))
