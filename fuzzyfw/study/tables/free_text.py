"""Free text in a table: remarks, statuses, and notes under the table.

Such text may withdraw a row or correct it, in any words and any language. So it is never
interpreted. One warning quotes it, and the user judges.
"""

import re
from collections.abc import Sequence

from fuzzyfw.core.errors import MOST_NAMES_LISTED
from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import Row, Spanned, shown
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.block import Block, text_of
from fuzzyfw.study.tables.headers import joined
from fuzzyfw.study.tables.ledger import report_unread

_REMARKS = re.compile(r"(?i)\b(?:remarks?|comments?|notes?|history|justification|rationale)\b")
_STATUS = re.compile(r"(?i)\bstatus\b")
_MOST_QUOTED = 3


def heads_free_text(header: str) -> bool:
    """Return whether a header is that of remarks or of a status."""
    return bool(_REMARKS.search(header) or _STATUS.search(header))


class FreeText:
    """Collects the free text of one table. Call `report` when all of it has been added."""

    def __init__(self, block: Block, options: TableFile) -> None:
        self._block, self._options = block, options
        self._lines_by_text: list[dict[str, int]] = []  # one for each column, and one for the notes
        self._headers: list[str] = []
        self._note_lines: list[int] = []

    def add_column(self, index: int, rows: Sequence[Row]) -> None:
        """Add a column's texts, unless it is a status that all rows share."""
        header = joined(self._block.headers[index]) or f"column {index + 1}"
        is_status = _STATUS.search(header) and not _REMARKS.search(header)
        if is_status and len({row.cells[index].casefold() for row in rows}) < 2:
            return
        lines: dict[str, int] = {}
        for row in rows:
            if not is_missing(cell := row.cells[index]) and type(cell) is not Spanned:
                lines.setdefault(cell, row.line)
        if lines:
            self._lines_by_text.append(lines)
            self._headers.append(header)

    def add_notes(self, notes: Sequence[Row]) -> None:
        """Add the notes under the table."""
        if notes:
            self._lines_by_text.append({text_of(row): row.line for row in notes})
            self._note_lines = sorted(row.line for row in notes)

    def report(self) -> None:
        """Give one warning that quotes the first few texts, taking from each column in turn."""
        texts = sorted(
            (turn, line, text)
            for lines in self._lines_by_text
            for turn, (text, line) in enumerate(lines.items())
        )
        if not texts:
            return
        # Each note speaks of the whole table, so more of them are quoted than of remarks.
        most = max(_MOST_QUOTED, min(len(self._note_lines), MOST_NAMES_LISTED))
        quoted = ", ".join(
            f"{shown(text)} ({self._block.row_name(line)})" for _, line, text in texts[:most]
        )
        if len(texts) > most:
            quoted += f" and {len(texts) - most} more"
        choices = {"columns": self._headers, "rows": list(map(str, self._note_lines))}
        advice = " and ".join(
            self._options.advice_for_each(option, keys, "ignore")
            for option, keys in choices.items()
            if keys
        )
        cause = f"free text was not interpreted: {quoted}. If it only describes, use {advice}"
        report_unread(cause, self._block.place())
