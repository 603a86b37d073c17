"""Opening the table that one input names, and reading its columns of numbers."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.errors import InputError, Place, unknown
from fuzzyfw.files.tables.cells import Numerals, fill_dittos
from fuzzyfw.files.tables.details import DetailedCell, details_of
from fuzzyfw.files.tables.frames import FRAME, Frame
from fuzzyfw.files.tables.grid import NoHeader, Row, fold, split_unit
from fuzzyfw.files.tables.opening import open_table
from fuzzyfw.files.tables.options import TableFile, table_file
from fuzzyfw.host.data_tables import DataTable
from fuzzyfw.study.units import NO_UNIT, Unit, parse_unit

_NUMBER = re.compile(r"[<>]? ?[-+]?[.,]?\d[\d.,' \u00a0\u202f]*(?:[eE][-+]?\d+)? ?\+?")


class InputTable(TableFile, frozen=True):
    """A table whose options stand beside an input's `file`."""

    def advice(self, option: str, value: str) -> str:
        """Return how the user sets an option."""
        return f"`{option}: {value}` beside `file`"


class OpenedTable(DataTable):
    """A whole table in memory, by columns.

    Attributes
    ----------
    path : Path or None
        The file, or None for a DataFrame.
    reading : list of str
        The lines that say how it was read.
    """

    def __init__(
        self,
        written: Mapping[str, Any],
        folder: Path,
        time_unit: str | None,
        kind: type[TableFile] = InputTable,
    ) -> None:
        frame = written["file"] if isinstance(written["file"], Frame) else None
        self._options = table_file({**written, "file": FRAME} if frame else dict(written), kind)
        self._time_unit = time_unit
        self._first_unit: tuple[str, str] | None = None
        self.reading: list[str] = []
        self.path = None if frame else folder / self._options.file.replace("\\", "/")
        if frame:
            self._file, separator, (header, *rows) = FRAME, None, frame.rows
        else:
            assert self.path is not None
            self._file, separator, header, rows = _read_rows(self.path, self._options)
        rows = fill_dittos([row for row in rows if any(row.cells)])
        self._header_line, self._lines = header.line, [row.line for row in rows]
        if not rows:
            raise InputError("the table has no rows below its header", place=self.place())
        self.headers = header.cells
        self._columns: list[Sequence[str]] = list(zip(*(row.cells for row in rows), strict=True))
        self._numerals = Numerals(self._options, self._file, separator)
        self.chosen = self._chosen_meanings()
        if separator is None and not frame:
            self._refuse_struck_cells()

    def __len__(self) -> int:
        return len(self._lines)

    def cells(self, column: int) -> Sequence[str]:
        return self._columns[column]

    def counts(self, column: int) -> Array:
        return self._numbers(self._columns[column], whole=True)

    def times(self, column: int, texts: Sequence[str] | None = None) -> Array:
        numbers = self._numbers(self._columns[column] if texts is None else texts, whole=False)
        header, unit = self.headers[column], self._unit_of(column)
        if unit.time and self._first_unit is None:
            self._first_unit = header, unit.time
        if (
            not self._time_unit
            and self._first_unit
            and unit.time not in (None, self._first_unit[1])
        ):
            cause = f"'{header}' and '{self._first_unit[0]}' are in different units"
            raise InputError(cause, "Give both in one unit.", place=self.place())
        factor = unit.factor_to(self._time_unit) if self._time_unit else unit.factor
        if factor is None or unit.is_per or unit.is_percent:
            cause = f"the unit of '{header}' cannot be converted to {self._time_unit or 'a time'}"
            raise InputError(cause, "Give the column in the study's unit.", place=self.place())
        if factor != 1:
            self.summarise(f"'{header}' was multiplied by {float(factor):g}, for its unit.")
        return numbers * float(factor)

    def place(self, row: int | None = None) -> Place:
        return Place(self._file, (self._header_line if row is None else self._lines[row]) or None)

    def advice(self, header: str, meaning: str) -> str:
        if type(self._options) is not InputTable:
            return self._options.advice("column", json.dumps(f"{header}={meaning}"))
        return self._options.advice_for("columns", header, meaning)

    def summarise(self, sentence: str) -> None:
        name = (
            self._file if self.path is None else self._file.replace(str(self.path), self.path.name)
        )
        if (line := f"{name}: {sentence}") not in self.reading:
            self.reading.append(line)

    def _chosen_meanings(self) -> list[str | None]:
        """Return what the option `columns` says of each column, and refuse a header not there."""
        chosen: list[str | None] = [None] * len(self.headers)
        for name, meaning in self._options.columns.items():
            whole = [at for at, x in enumerate(self.headers) if fold(x) == fold(name)]
            bare = [at for at, x in enumerate(self.headers) if fold(split_unit(x)[0]) == fold(name)]
            if not (whole or bare):
                raise unknown("column", name, self.headers, at=("columns", name))
            for at in whole or bare:
                chosen[at] = meaning
        return chosen

    def _unit_of(self, column: int) -> Unit:
        """Return the unit that a column's header or the format of its cells states."""
        words, stated = split_unit(self.headers[column])
        stated = stated or details_of(self._columns[column][0]).format_unit
        if stated and (unit := parse_unit(stated)):
            return unit
        if stated and (self._time_unit or re.search(r"\d", stated)):
            cause = f"'{stated}' in the header '{self.headers[column]}' is not a known unit"
            raise InputError(cause, "Write a unit such as (h), or none.", place=self.place())
        named = (parse_unit(word) for word in re.findall(r"[^\W_]+", words) if len(word) > 1)
        last = parse_unit("h") if re.search(r"[\s_]h$", words) else None
        return next((x for x in (*named, last) if x and x.time and not x.is_per), NO_UNIT)

    def _numbers(self, texts: Sequence[str], whole: bool) -> Array:
        """Return the number in each text, by the table's decimal mark."""
        joined = "".join(texts)
        if "," in joined or "." in joined:
            self._numerals.learn(texts)
        has_plain_points = "." not in joined or (self._numerals.mark == "." and not whole)
        if has_plain_points and not re.search(r"[^0-9.eE+-]", joined):
            with suppress(ValueError):
                if not np.isinf(found := floats([float(x or "nan") for x in texts])).any():
                    return found
        numbers = np.empty(len(texts))
        for row, text in enumerate(texts):
            try:
                numbers[row] = self._numerals.read(text, whole)
            except InputError as error:
                error.place = self.place(row)
                raise
        return numbers

    def _refuse_struck_cells(self) -> None:
        """Refuse a cell that is struck through, since its row may or may not be meant to count."""
        for column, chosen in zip(self._columns, self.chosen, strict=True):
            for row, cell in enumerate(() if chosen == "ignore" else column):
                if isinstance(cell, DetailedCell) and cell.details.is_struck:
                    hint = "Delete the row, or remove the line through it."
                    raise InputError(f"'{cell}' is struck through", hint, place=self.place(row))


def _read_rows(path: Path, options: TableFile) -> tuple[str, str | None, Row, list[Row]]:
    """Return the table's name for messages, its separator, its header and the rows below that."""
    try:
        with open_table(path, options, _is_header, streamed=False) as table:
            if lost := next((x for x in table.above if _holds_only_numbers(x.cells)), None):
                hint = "Put the header above all the data."
                raise InputError(
                    "numbers stand above the header", hint, place=table.place(lost.line)
                )
            rows = [row for batch in table.batches for row in table.rows(batch)]
            return table.file, table.separator, table.header, rows
    except NoHeader:
        hint = "Put the names of the columns directly above the numbers."
        raise InputError("the table has no header", hint, place=Place(str(path))) from None


def _holds_only_numbers(cells: Sequence[str]) -> bool:
    """Return whether a row has cells, and each of them is a number."""
    return any(cells) and all(_NUMBER.fullmatch(x) for x in cells if x)


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Return whether a row of words stands directly above a row that holds a number."""
    is_unsplit = len(cells) == 1 and re.search(r"[,;\t|]", split_unit(cells[0])[0])
    if not below or is_unsplit or any(map(_NUMBER.fullmatch, cells)):
        return False
    return any(map(_NUMBER.fullmatch, below[0].cells))
