"""Opening the table that one input names, and reading its columns of numbers."""

import csv
import io
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from fuzzyfw.core.arrays import Array
from fuzzyfw.core.errors import InputError, Place, unknown
from fuzzyfw.core.notes import taking_notes, warn
from fuzzyfw.files.tables.cells import Numerals, fill_dittos
from fuzzyfw.files.tables.delimited import read_delimited
from fuzzyfw.files.tables.details import DetailedCell, details_of
from fuzzyfw.files.tables.frames import FRAME, Frame
from fuzzyfw.files.tables.grid import Batch, NoHeader, Row, StreamedTable, fold, split_unit
from fuzzyfw.files.tables.opening import open_table
from fuzzyfw.files.tables.options import TableFile, table_file
from fuzzyfw.host.data_tables import DataTable
from fuzzyfw.study.tables.stated_units import statements_in_comment
from fuzzyfw.study.units import NO_UNIT, SECONDS_IN, Unit, parse_unit

_SETTLE = "Correct the table, or settle the point with its options."
_CELLS_AT_ONCE = 256
_COUNTED = re.compile(r"(?i)cycles|starts|demands|operations")  # "Start" alone is a moment
_MULTIPLIER = re.compile(
    r"(?i)(?:(?<![a-z])x|[×*/]) ?1(?:0|e|[,.]0)|10\^|10[²³⁶]|(?<![\d.,])1?,?0{2,}'?s\b"
    r"|(?<![\d.,])1,?0{2,}[ _]?(?:$|h|cycles|km|miles|days)|hundred|thousand|million|\bk[ -][a-z]"
)
_LAST_SYMBOL = re.compile(r"(?<=[\s_.,/-])[dwmysDWMY]$")  # A capital S may mean "suspended".
_WORD_BOUNDARY = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"
    r"|(?i:(?<=[a-z]{2})(?=(?:minutes|hours|hrs|days|weeks|months|years|yrs|cycles)$))"
)
_DATE_OR_ORDINAL = re.compile(r"(?i)second|day|week|month|year")  # as in "Week 12"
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
        *,
        strict: bool = False,
    ) -> None:
        source = written["file"]
        is_file = not (isinstance(source, Frame) or (isinstance(source, str) and "\n" in source))
        name = FRAME if isinstance(source, Frame) else "the table in the study"
        self._options = table_file(dict(written) if is_file else {**written, "file": name}, kind)
        self._time_unit, self._strict = time_unit, strict
        self._time_columns: dict[str, Unit] = {}
        self.reading: list[str] = []
        self.path = folder / self._options.file.replace("\\", "/") if is_file else None
        with _opened(self.path or source, self._options) as table:
            self._file, separator, self.headers = table.file, table.separator, table.header.cells
            self._header_line, self._sheet = table.header.line, table.sheet
            self._titles = [(row.line, " ".join(filter(None, row.cells))) for row in table.above]
            self._lines, self._columns = _read_columns(table)
        if not self._lines:
            raise InputError("the table has no rows below its header", place=self.place())
        self._numerals = Numerals(self._options, self._file, separator)
        self.chosen = self._chosen_meanings()
        if separator is None:
            self._refuse_struck_cells()

    def __len__(self) -> int:
        return len(self._lines)

    def cells(self, column: int) -> Sequence[str]:
        return self._columns[column]

    def counts(self, column: int) -> Array:
        with self._refusing_guesses(_SETTLE):
            return self._numbers(self._columns[column], whole=True)

    def times(self, column: int, texts: Sequence[str] | None = None) -> Array:
        with self._refusing_guesses(_SETTLE):
            numbers = self._numbers(self._columns[column] if texts is None else texts, whole=False)
        header, unit = self.headers[column], self._unit_of(column)
        self._refuse_units_in_cells(column, unit)
        self._refuse_units_in_titles(column, unit)
        self._refuse_meaning_in_formats(column)
        self._refuse_mixed_units(header, unit)
        factor = unit.factor_to(self._time_unit) if self._time_unit else unit.factor
        if unit.is_per_demand and self._time_unit in SECONDS_IN:
            factor = None  # cycles and starts are no time on the clock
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

    def leave_unread(self, column: int, consequence: str) -> None:
        with self._refusing_guesses(f"Write {self.advice(self.headers[column], 'ignore')}."):
            warn(f"the column '{self.headers[column]}' was not read, {consequence}")

    @contextmanager
    def _refusing_guesses(self, hint: str) -> Iterator[None]:
        """Within a `with` block, turn each warning into an error if the reading is strict."""
        with taking_notes() as notes:
            yield
        if self._strict and notes.warnings:
            cause = "a strict reading refuses what is guessed or not read: " + " ".join(
                notes.warnings
            )
            raise InputError(cause.removesuffix("."), hint, place=Place(self._file))
        notes.repeat()

    def summarise(self, sentence: str) -> None:
        name = (
            self._file if self.path is None else self._file.replace(str(self.path), self.path.name)
        )
        if (line := f"{name}: {sentence}") not in self.reading:
            self.reading.append(line)

    def as_keys(self) -> dict[str, str]:
        """Return the keys that hold this table's own text, so that a study needs no file."""
        headers = [  # text has no number formats, so their unit moves into the header
            f"{header} ({unit})" if unit and not split_unit(header)[1] else header
            for header, unit in zip(self.headers, map(_format_unit, self._columns), strict=True)
        ]
        rows = chain([headers], zip(*self._columns, strict=True))
        if re.search(r'["\t\r\n]', "".join(map("".join, [self.headers, *self._columns]))):
            csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n").writerows(rows)
            whole = text.getvalue()
        else:
            whole = "\n".join(map("\t".join, rows)) + "\n"
        return {"file": whole, "decimal": "comma" if self._numerals.mark == "," else "point"}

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

    def _refuse_mixed_units(self, header: str, unit: Unit) -> None:
        """Refuse a column of times whose unit cannot be squared with those of the ones before."""
        for other, known in self._time_columns.items():
            if not self._time_unit and unit.time and known.time not in (None, unit.time):
                cause = f"'{header}' and '{other}' are in different units"
                raise InputError(cause, "Give both in one unit.", place=self.place())
            for bare, own, stated in ((header, unit, known), (other, known, unit)):
                if own == NO_UNIT and stated.factor_to(self._time_unit or stated.time or "") != 1:
                    cause = f"only one of '{other}' and '{header}' states its unit"
                    hint = f"Write the unit of '{bare}' in its header too, such as (h)."
                    raise InputError(cause, hint, place=self.place())
        self._time_columns[header] = unit

    def _refuse_units_in_cells(self, column: int, unit: Unit) -> None:
        """Refuse a column that names each row's unit, unless the times are read in that unit."""
        read_in = unit.time or self._time_unit
        for header, cells, chosen in zip(self.headers, self._columns, self.chosen, strict=True):
            if chosen or not (first := next(filter(None, cells), "")) or not _time_named(first):
                continue
            named = {_time_named(cell) for cell in set(cells) if cell}
            is_one_letter = all(len(cell) < 2 for cell in cells)  # such as S, for a survivor
            if None in named or (is_one_letter and not re.search(r"(?i)unit|uom", header)):
                continue
            if len(named) > 1 or (read_in and named != {read_in}):
                ages = self.headers[column]
                cause = f"the column '{header}' gives units that '{ages}' is not read in"
                hint = f"Give all of '{ages}' in one unit, and write that unit in its header."
                raise InputError(cause, hint, place=self.place())

    def _refuse_units_in_titles(self, column: int, unit: Unit) -> None:
        """Refuse a unit in a title, a comment or the sheet's name, if it would change the times."""
        header = self.headers[column]
        texts = [*self._titles, (self._header_line, details_of(header).comment)]
        sources = [(line, f"'{prose}'", _units_in_prose(prose)) for line, prose in texts]
        sources.append((0, f"the sheet's name '{self._sheet}'", _units_in_name(self._sheet)))
        for line, source, units in sources:
            for stated in units:
                if stated is None or stated.is_per or stated.is_percent or stated.is_per_demand:
                    continue
                is_other_time = not unit.time and self._time_unit not in (None, stated.time)
                if (stated.time and is_other_time) or (unit.factor == 1 and stated.factor != 1):
                    raise InputError(
                        f"{source} names a unit that the header '{header}' does not",
                        "Write the column's whole unit in its header, such as (days) or (1000 h), "
                        "and take it out of that text.",
                        place=Place(self._file, line or None),
                    )

    def _refuse_meaning_in_formats(self, column: int) -> None:
        """Refuse a workbook's times whose number formats show a plus, or differing units."""
        cells = self._columns[column]
        if not isinstance(next(filter(None, cells), ""), DetailedCell):
            return
        first = _format_unit(cells)
        for row, cell in enumerate(cells):
            details = details_of(cell)
            shown = details.format_unit
            if details.shows_plus:
                cause = f"the + after {cell} is only in the cell's number format"
                hint = "Type the + into the cell, or add a column Status of F and S."
            elif shown and (parse_unit(shown) or shown) != (parse_unit(first) or first):
                cause = f"the number formats of this column show both '{first}' and '{shown}'"
                hint = "Give the whole column in one unit, and write that unit in its header."
            else:
                continue
            raise InputError(cause, hint, place=self.place(row))

    def _unit_of(self, column: int) -> Unit:
        """Return the unit that a column's header or the format of its cells states."""
        words, stated = split_unit(self.headers[column])
        words = re.sub(r"[^\W_]+", lambda word: _spaced(word[0]), words)
        if _MULTIPLIER.search(words):
            cause = f"the header '{self.headers[column]}' seems to scale its numbers"
            hint = "Write the whole unit in brackets, such as Age (1000 h)."
            raise InputError(cause, hint, place=self.place())
        stated = stated or _format_unit(self._columns[column])
        unit = parse_unit(stated) if stated else None
        if unit and (unit.time or unit.is_per_demand):
            return unit
        if stated and not unit and (self._time_unit or re.search(r"\d", stated)):
            cause = f"'{stated}' in the header '{self.headers[column]}' is not a known unit"
            raise InputError(cause, "Write a unit such as (h), or none.", place=self.place())
        named = (parse_unit(word) for word in re.findall(r"[^\W_]+", words) if len(word) > 1)
        last = parse_unit("h") if re.search(r"[\s_.,/-]h$", words) else None
        units = [x for x in (*named, last) if x and not x.is_per]
        counted = next((x for x in units if x.is_per_demand and _COUNTED.search(words)), NO_UNIT)
        in_words = next((x for x in units if x.time), counted)
        if self._time_unit and in_words == NO_UNIT and (symbol := _LAST_SYMBOL.search(words)):
            # The letter may also be a label, as when pandas merges two columns into age_x, age_y.
            cause = f"'{symbol[0]}' in the header '{self.headers[column]}' may be a unit"
            hint = "Write the unit in brackets, such as (days) or (h)."
            raise InputError(cause, hint, place=self.place())
        if unit:  # a bare factor, as in "Days (x1000)"
            return unit._replace(time=in_words.time, factor=unit.factor * in_words.factor)
        return in_words

    def _numbers(self, texts: Sequence[str], whole: bool) -> Array:
        """Return the number in each text, by the table's decimal mark."""
        joined = "".join(texts)
        signs = {sign for sign in ".," if sign in joined}
        for start in range(0, len(texts), _CELLS_AT_ONCE):
            if signs <= self._numerals.marks:  # the rest can show no other decimal mark
                break
            self._numerals.learn(texts[start : start + _CELLS_AT_ONCE])
        has_plain_points = "." not in joined or (self._numerals.mark == "." and not whole)
        if has_plain_points and not re.search(r"[^0-9.eE+-]", joined):
            filled = texts if all(texts) else [x or "nan" for x in texts]
            with suppress(ValueError):
                if not np.isinf(found := np.fromiter(map(float, filled), float)).any():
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


@contextmanager
def _opened(source: Path | Frame | str, options: TableFile) -> Iterator[StreamedTable]:
    """Open a file, a DataFrame, or the text of a table that the study holds."""
    try:
        if isinstance(source, Frame):
            header, *rows = source.rows
            yield StreamedTable(FRAME, header, iter([Batch.of(rows)]))
        elif isinstance(source, str):
            yield read_delimited([source], options.file, _is_header)
        else:
            with open_table(source, options, _is_header, streamed=False) as table:
                yield table
    except NoHeader:
        hint = (
            "Put the names of the columns directly above the numbers. Write a unit in the "
            "header, as in `Age (days)`, and remove it from cells such as `50 days`."
        )
        place = Place(str(source) if isinstance(source, Path) else options.file)
        raise InputError("the table has no header", hint, place=place) from None


def _read_columns(table: StreamedTable) -> tuple[list[int], list[list[str]]]:
    """Return the line of each row that holds data, and the cells of each column."""
    if lost := next((x for x in table.above if _holds_only_numbers(x.cells)), None):
        hint = "Put the header above all the data."
        raise InputError("numbers stand above the header", hint, place=table.place(lost.line))
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in table.header.cells]
    for batch in table.batches:
        cells = _tidy_cells(table, batch)
        if cells is None:
            rows = fill_dittos([row for row in table.rows(batch) if any(row.cells)])
            cells = [cell for row in rows for cell in row.cells]
            lines += [row.line for row in rows]
        else:
            lines += batch.lines
        for index, column in enumerate(columns):
            column += cells[index :: len(columns)]
    return lines, columns


def _tidy_cells(table: StreamedTable, batch: Batch) -> list[str] | None:
    """Return all the cells of plain, even lines in one quick split, or None at any oddity."""
    separator, texts, header = table.separator, batch.texts, table.header.cells
    if not (separator and texts) or separator == " ":
        return None
    joined = separator.join(texts)
    is_even = set(map(str.count, texts, repeat(separator))) == {len(header) - 1}
    has_empty_row = separator * (len(header) - 1) in texts
    is_odd = not joined.isascii() or any(sign in joined for sign in ('"', "'", "#", " ", "\r"))
    if is_odd or has_empty_row or not is_even or separator.join(header) in texts:
        return None
    return None if "\t" in joined and separator != "\t" else joined.split(separator)


def _spaced(word: str) -> str:
    """Return a name such as "AgeDays" or "agedays" with spaces between its words."""
    return word if parse_unit(word) else _WORD_BOUNDARY.sub(" ", word)


def _format_unit(cells: Sequence[str]) -> str:
    """Return the first unit that the number format of one of these cells shows, or ""."""
    formatted = (x.details.format_unit for x in cells if isinstance(x, DetailedCell))
    return next(filter(None, formatted), "")


def _units_in_prose(prose: str) -> list[Unit | None]:
    """Return the units that a text states, with None for each that is not known."""
    return [statement.unit for statement in statements_in_comment(prose)]


def _units_in_name(name: str) -> list[Unit | None]:
    """Return the units in a sheet's name, where a bare word counts too, as in "fleet_days"."""
    words = re.findall(r"[^\W\d_]{2,}", name)
    bare = [parse_unit(word) for word in words if not _DATE_OR_ORDINAL.fullmatch(word)]
    stated = [*_units_in_prose(name), parse_unit(split_unit(name)[1])]
    return stated + [unit for unit in bare if unit and unit.time]


def _time_named(cell: str) -> str | None:
    """Return the unit of time or wear that a cell names with no number, or None."""
    unit = parse_unit(cell) if cell.isalpha() else None
    return unit.time if unit and not unit.is_per else None


def _holds_only_numbers(cells: Sequence[str]) -> bool:
    """Return whether a row has cells, and each of them is a number."""
    return any(cells) and all(_NUMBER.fullmatch(x) for x in cells if x)


def _is_header(cells: list[str], below: list[Row]) -> bool:
    """Return whether a row of words stands directly above a row that holds a number."""
    is_unsplit = len(cells) == 1 and re.search(r"[,;\t|]", split_unit(cells[0])[0])
    if not below or is_unsplit or any(map(_NUMBER.fullmatch, cells)):
        return False
    return any(map(_NUMBER.fullmatch, below[0].cells))
