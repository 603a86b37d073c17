"""Rows for inference, a chunk at a time, so that memory does not grow with the file."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from fuzzyfw.core.errors import InputError, Place, listing, suggest
from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.cells import Numerals, is_missing, spelt
from fuzzyfw.files.tables.details import details_of, is_error, is_hidden_row, is_struck_row
from fuzzyfw.files.tables.grid import Batch, NoHeader, Row, StreamedTable, fold, shown, split_unit
from fuzzyfw.files.tables.opening import open_table
from fuzzyfw.files.tables.options import CommandLineTable, TableFile, table_file
from fuzzyfw.files.tables.tidy import FORMULA_STARTS, read_tidy

_NEEDS_CARE = re.compile(r'[,"\n]|^[=+@-]')
_INFINITE = re.compile(r"[-+]?inf(?:inity)?", re.IGNORECASE)
_ROWS_TO_LEARN_FROM = 100

_TextReader: TypeAlias = Callable[[str, str], object]
"""Reads a cell that is not a number, given its column's name."""


@dataclass(frozen=True)
class Chunk:
    """Some rows: the columns asked for, and each row again as a line of plain CSV."""

    numbers: dict[str, Any]  # floats, or objects where `read_text` had to read a cell
    words: dict[str, list[str]]
    echo: list[str]
    lines: Sequence[int]


class Rows:
    """The chunks of a table. They can be gone through once."""

    def __init__(
        self,
        table: StreamedTable,
        options: TableFile,
        titles: Mapping[str, str],
        words: Sequence[str],
        read_text: _TextReader | None,
    ) -> None:
        self._read_text = read_text
        self.place = table.place
        self._table = table
        self._empty_line: int | None = None
        self._warned: set[str] = set()
        self._numerals = Numerals(options, table.file, table.separator)
        near = _near_matches(table.header.cells, titles)
        if near:
            read = listing(f"{shown(table.header.cells[at])} as {x}" for x, (at,) in near.items())
            warn(
                f"{table.place(table.header.line)}: columns were read by their short names: {read}"
            )
        found = _match(table.header.cells, titles) | near
        if len({at for columns in found.values() for at in columns[:1]}) < len(found):
            raise InputError("two inputs have one column", "Correct --column.", place=table.place())
        for name, columns in found.items():
            if len(columns) > 1:
                place = table.place(table.header.line)
                raise InputError(f"two columns are called '{name}'", "Keep one.", place=place)
        self._numeric = {name: found[name][0] for name in titles if name not in words}
        self._worded = {name: found[name][0] for name in words}
        headers = dict(enumerate(table.header.cells)) | {at: name for name, (at,) in found.items()}
        for name, (at,) in found.items():
            if details_of(table.header.cells[at]).is_struck:
                cause = f"the column of {name} is needed, but its header is struck through"
                hint = "Remove the strike, or name another column with --column."
                raise InputError(cause, hint, place=table.place(table.header.line))
        self._width = len(headers)
        self._echoed = [
            at for at, title in headers.items() if title or (at == 0 and table.separator)
        ]
        self.header = [headers[at] for at in self._echoed]

    def __iter__(self) -> Iterator[Chunk]:
        for batch in self._table.batches:
            self._learn(list(islice(self._table.rows(batch), _ROWS_TO_LEARN_FROM)))
            if chunk := self._read_tidy(batch) or self._read_with_care(batch):
                if self._empty_line and self._empty_line < chunk.lines[-1]:
                    place = self.place(self._empty_line)
                    warn(f"{place}: empty rows were skipped. For a row with no answer, write NaN.")
                yield chunk

    def _learn(self, rows: list[Row]) -> None:
        try:
            self._numerals.learn(row.cells[at] for row in rows for at in self._numeric.values())
        except InputError as error:
            error.place = self.place()
            raise

    def _read_tidy(self, batch: Batch) -> Chunk | None:
        separator, mark = self._table.separator, self._numerals.mark
        if not (separator and batch.texts) or self._worded or len(self._echoed) < self._width:
            return None
        read = read_tidy(batch.texts, separator, mark, self._numeric.values(), self._width)
        if read is None:
            return None
        numbers = {name: read[0][at] for name, at in self._numeric.items()}
        return Chunk(numbers, {}, read[1], batch.lines)

    def _read_with_care(self, batch: Batch) -> Chunk | None:
        rows = list(self._table.rows(batch))
        if len(rows) < len(batch.lines):
            self._empty_line = self._empty_line or self._first_empty(batch, rows)
        if rows and rows[0].line == self._table.header.line + 1 and self._holds_units(rows[0]):
            del rows[0]
        if not self._table.separator:  # Only a workbook can strike or hide a cell.
            rows = [row for row in rows if self._stands(row)]
        if not rows:
            return None
        self._learn(rows)
        lines = [row.line for row in rows]
        columns = list(zip(*(row.cells for row in rows), strict=True))
        numbers, echoes = {}, {}
        for name, at in self._numeric.items():
            numbers[name], echoes[at] = self._read_column(name, columns[at], lines)
        words = {
            name: ["" if is_missing(cell) or is_error(cell) else cell for cell in columns[at]]
            for name, at in self._worded.items()
        }
        echoed = (echoes.get(at) or map(csv_cell, columns[at]) for at in self._echoed)
        return Chunk(numbers, words, list(map(",".join, zip(*echoed, strict=True))), lines)

    def _stands(self, row: Row) -> bool:
        """Return whether a row is to be read, which it is unless it is struck through.

        Warn of what is struck or hidden, and refuse a struck cell in a column that is read.
        """
        if is_struck_row(row.cells):
            self._warn_once(row, "this row is struck through, so it and any like it were left out")
            return False
        read = self._numeric | self._worded
        for name, at in read.items():
            details = details_of(row.cells[at])
            if details.is_struck:
                cause = f"{name}: {shown(row.cells[at])} is struck through, but its row is not"
                hint = "Empty the cell, strike the whole row, or remove the strike."
                raise InputError(cause, hint, place=self.place(row.line))
            if details.hidden == "column":
                self._warn_once(row, f"the column of {name} is hidden, and was read")
        if is_hidden_row(row.cells):
            self._warn_once(row, "this row is hidden, but it and any like it were read")
        return True

    def _warn_once(self, row: Row, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{self.place(row.line)}: {message}.")

    def _first_empty(self, batch: Batch, rows: list[Row]) -> int | None:
        """Return the first skipped line that may have been meant for a row of missing inputs."""
        kept = {row.line for row in rows}
        for line, cells in zip(batch.lines, batch.cells(), strict=True):
            if line not in kept and not any(cells) and (cells or self._width == 1):
                return line
        return None

    def _holds_units(self, row: Row) -> bool:
        cells = [row.cells[at] for at in self._numeric.values()]
        return bool(cells) and all(re.fullmatch(r"[(\[]\D.*[)\]]", cell) for cell in cells)

    def _read_column(
        self, name: str, cells: Sequence[str], lines: list[int]
    ) -> tuple[Any, list[str]]:
        """Return the numbers, and their text with decimal points."""
        mark = self._numerals.mark
        numbers, texts = [], [cell.replace(mark or ".", ".") for cell in cells]
        for index, cell in enumerate(cells):
            try:
                number = float(texts[index]) if mark == "." or "." not in cell else math.nan
            except ValueError:
                number = math.nan
            if not math.isfinite(number):
                try:
                    number, texts[index] = self._read_cell(name, cell)
                except InputError as error:
                    place = self.place(lines[index])
                    raise InputError(f"{name}: {error.cause}", error.hint, place=place) from None
            numbers.append(number)
        return np.array(numbers), texts

    def _read_cell(self, name: str, cell: str) -> tuple[Any, str]:
        try:
            has_failed = is_error(cell) or _INFINITE.fullmatch(cell)
            number = math.nan if has_failed else self._numerals.read(cell)
        except InputError:
            is_formula = cell.startswith("=") and not self._table.separator
            if self._read_text is None or spelt(cell) or is_formula:
                raise
            return self._read_text(name, cell), csv_cell(cell)
        return number, "" if math.isnan(number) else repr(number).removesuffix(".0")


@contextmanager
def open_rows(
    path: Path,
    names: Sequence[str],
    words: Sequence[str] = (),
    headers: Mapping[str, str] | None = None,
    read_text: _TextReader | None = None,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Iterator[Rows]:
    """Stream a table that has a column of numbers for `names`, and of text for `words`.

    `headers` gives the header of any column that is not called by its name.
    """
    written = {"file": str(path), "sheet": sheet, "decimal": decimal, "encoding": encoding}
    options = table_file(written, CommandLineTable)
    wanted = {name: name for name in (*names, *words)} | dict(headers or {})

    def is_header(cells: list[str], below: list[Row]) -> bool:
        return len(cells) >= len(wanted) and all(
            (_match(cells, wanted) | _near_matches(cells, wanted)).values()
        )

    with ExitStack() as stack:
        try:
            table = stack.enter_context(open_table(path, options, is_header, streamed=True))
        except NoHeader as failure:
            file = "standard input" if str(path) == "-" else str(path)
            raise _missing_column(failure.rows, wanted, file) from None
        yield Rows(table, options, wanted, words, read_text)


def names_with_columns(header: list[str], titles: Mapping[str, str]) -> list[str]:
    """Return those of the names whose title, or one that is alike, stands in the header."""
    return [name for name, columns in _match(header, titles).items() if columns]


def _match(header: list[str], titles: Mapping[str, str]) -> dict[str, list[int]]:
    """Return each name's columns: those with its exact title, or else with one that is alike."""
    found = {x: [at for at, cell in enumerate(header) if cell == titles[x]] for x in titles}
    for simplify in (fold, lambda cell: fold(split_unit(cell)[0])):
        taken = {at for columns in found.values() for at in columns}
        free = {at: simplify(cell) for at, cell in enumerate(header) if cell and at not in taken}
        for name, title in titles.items():
            if not found[name]:
                found[name] = [at for at, cell in free.items() if cell == fold(title)]
                free = {at: cell for at, cell in free.items() if at not in found[name]}
    return found


def _near_matches(header: list[str], titles: Mapping[str, str]) -> dict[str, list[int]]:
    """Return, for each name that has no column, the one column whose header is short for it.

    `T` and `Temp.` are short for `temperature`, and a header may add a word such as `rating`. A
    header that fits two names is not used.
    """
    found = _match(header, titles)
    taken = {at for columns in found.values() for at in columns}
    free = {
        at: fold(re.sub(r"(?i)[ _](rating|score|rank(ing)?|value)$", "", split_unit(cell)[0]))
        for at, cell in enumerate(header)
        if cell[:1].isalpha() and at not in taken
    }
    fits = [
        (name, at)
        for name in titles
        for at, cell in free.items()
        if not found[name] and titles[name] == name and cell and fold(name).startswith(cell)
    ]
    return {
        name: [at]
        for name, at in fits
        if sum(other == name or column == at for other, column in fits) == 1
    }


def _missing_column(rows: Sequence[Row], titles: Mapping[str, str], file: str) -> InputError:
    def likeness(row: Row) -> tuple[int, int]:
        words = sum(bool(cell) and not spelt(cell) for cell in row.cells)
        return sum(map(bool, _match(row.cells, titles).values())), words

    hint = f"The header should name these columns: {listing(titles.values())}."
    header = max((row for row in rows if any(row.cells)), key=likeness, default=None)
    if header is None:
        return InputError("the file is empty", hint, place=Place(file))
    found = _match(header.cells, titles) | _near_matches(header.cells, titles)
    name = next((name for name, columns in found.items() if not columns), next(iter(titles)))
    nearest = suggest(titles[name], (cell for cell in header.cells if cell not in titles.values()))
    hint = f"{hint} Or give --column {name}=HEADER."
    if nearest.startswith("Did"):
        hint = f"{nearest} {hint}"
    cause = f"there is no column {shown(titles[name])}"
    return InputError(cause, hint, place=Place(file, header.line))


def csv_cell(text: str) -> str:
    """Return a cell of plain CSV, which a spreadsheet will not take for a formula."""
    if not _NEEDS_CARE.search(text):
        return text
    if text.startswith(FORMULA_STARTS) and len(text) > 1 and not spelt(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if re.search('[,"\n]', text) else text
