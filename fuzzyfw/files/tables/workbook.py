"""Workbooks of any kind, as rows of text in which merged cells are filled."""

import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import chain, dropwhile, islice
from typing import BinaryIO, Protocol

from fuzzyfw.core.errors import InputError, Place, listing, unknown
from fuzzyfw.core.notes import progress, warn
from fuzzyfw.files.tables.details import DetailedCell, details_of, with_details
from fuzzyfw.files.tables.grid import (
    HEADER_ROWS,
    MOST_CELLS,
    Batch,
    IsHeader,
    Merge,
    NoHeader,
    Row,
    Spanned,
    Stored,
    StreamedTable,
    find_header,
    shown,
    too_many_cells,
)
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.files.text import MOST_BYTES

_SAVE_AGAIN = "Save it as .xlsx or as CSV, without a password."
_BATCH_ROWS = 10_000


class _Reader(Protocol):
    sheets: dict[str, bool]
    """Each title, and whether the sheet is visible."""
    shows_formats: bool

    def merges(self, title: str) -> list[Merge]: ...

    def rows(self, title: str) -> Iterator[Row]: ...


class Workbook:
    def __init__(self, stream: BinaryIO, file: str, streamed: bool = False) -> None:
        self.file = file
        with _reporting_damage(file):
            parts = zipfile.ZipFile(stream).infolist() if zipfile.is_zipfile(stream) else []
            held = (part for part in parts if not (streamed and "/worksheets/" in part.filename))
            if sum(part.file_size for part in held) > MOST_BYTES:
                limit = f"the size limit of {MOST_BYTES // 1_000_000} MB"
                cause = f"unpacked, the workbook is over {limit}"
                raise InputError(cause, "Save the sheet as CSV.", place=Place(file))
            names = {part.filename for part in parts}
            self._reader = _reader(stream, file, names)
        self.sheets, self.shows_formats = self._reader.sheets, self._reader.shows_formats

    def titles(self, chosen: str | int | None) -> list[str]:
        """Return the title of the chosen sheet, or else of all that are visible."""
        if chosen is None:
            return [title for title, is_visible in self.sheets.items() if is_visible]
        by_number = {str(number): title for number, title in enumerate(self.sheets, 1)}
        by_name = {title.strip().casefold(): title for title in self.sheets}
        title = (by_number | by_name).get(str(chosen).strip().casefold())
        if title is None:
            raise unknown("sheet", chosen, self.sheets, place=Place(self.file))
        return [title]

    def rows(self, title: str) -> Iterator[Row]:
        """Yield the rows that hold something."""
        task, done = f"Reading {self.file}", 0
        with _reporting_damage(self.file):
            rows = _filled(self._reader.rows(title), self._reader.merges(title))
        while True:
            with _reporting_damage(self.file):
                batch = list(islice(rows, _BATCH_ROWS if done else HEADER_ROWS))
            done += len(batch)
            progress(task, done, None if batch else done)
            if not batch:
                return
            for row in batch:
                self._warn_of_struck_parts(title, row)
            yield from batch

    def _warn_of_struck_parts(self, title: str, row: Row) -> None:
        for cell in row.cells:
            if type(cell) is DetailedCell and cell.details.struck_part:
                place = Place(f"{self.file}[{title}]", row.line)
                struck = shown(cell.details.struck_part)
                warn(f"{place}: {struck} is struck through, so the cell was read as {shown(cell)}.")


def _reader(stream: BinaryIO, file: str, parts: set[str]) -> _Reader:
    if any(part.endswith("workbook.xml") for part in parts):
        from fuzzyfw.files.tables.xlsx import XlsxBook

        return XlsxBook(stream, file)
    if "content.xml" in parts:
        from fuzzyfw.files.tables.ods import OdsBook

        return OdsBook(stream)
    from fuzzyfw.files.tables.binary import BinaryBook

    return BinaryBook(stream, file)


def _filled(rows: Iterable[Row], merges: list[Merge]) -> Iterator[Row]:
    """Yield the rows with merged cells filled. A row that only a merge reaches is left out."""
    waiting, copies = sorted(merges, reverse=True), 0
    active: dict[Merge, str] = {}
    for line, cells in rows:
        if not any(cells):
            continue
        while waiting and waiting[-1].top <= line:
            merge = waiting.pop()
            if merge.top == line and merge.left < len(cells) and cells[merge.left]:
                active[merge] = cells[merge.left]
        if active:
            active = {merge: text for merge, text in active.items() if merge.bottom >= line}
        for merge, text in active.items():
            across = merge.right - merge.left
            if (copies := copies + across + 1) > MOST_CELLS:
                raise OverflowError
            cells += [""] * (merge.right + 1 - len(cells))
            copy = text if type(text) is Stored else with_details(Spanned(text), details_of(text))
            cells[merge.left : merge.right + 1] = [text, *[copy] * across]
        while not cells[-1]:  # formatting may reach far beyond the data
            cells.pop()
        yield Row(line, cells)


def read_workbook(book: Workbook, options: TableFile, is_header: IsHeader) -> StreamedTable:
    """Return the one table that is sought. Its sheet is the one on which a header appears."""
    sheets = {title: map(_unspanned, book.rows(title)) for title in book.titles(options.sheet)}
    heads = {title: list(islice(rows, HEADER_ROWS)) for title, rows in sheets.items()}
    headers = {
        title: header for title, head in heads.items() if (header := find_header(head, is_header))
    }
    if not headers:
        raise NoHeader([row for head in heads.values() for row in head])
    title, header = next(iter(headers.items()))
    if len(headers) > 1:
        cause = f"several sheets hold a table: {listing(headers)}"
        hint = f"Choose one with {options.advice('sheet', title)}."
        raise InputError(cause, hint, place=Place(book.file))
    width = max(len(row.cells) for row in heads[title] if row.line >= header.line)
    header.cells.extend([""] * (width - len(header.cells)))

    def is_in_header(row: Row) -> bool:
        """Return whether a row is part of the header, which repeats if merged downwards."""
        pairs = zip(row.cells, header.cells, strict=False)
        return row.line <= header.line or any(cell and cell is top for cell, top in pairs)

    below = dropwhile(is_in_header, chain(heads[title], sheets[title]))
    batches = iter(lambda: list(islice(below, _BATCH_ROWS)), [])
    above = [row for row in heads[title] if row.line < header.line]
    file = f"{book.file}[{title}]"
    return StreamedTable(file, header, map(Batch.of, batches), above=above, sheet=title)


def _unspanned(row: Row) -> Row:
    if Spanned not in map(type, row.cells):
        return row
    return Row(row.line, ["" if type(cell) is Spanned else cell for cell in row.cells])


@contextmanager
def _reporting_damage(file: str) -> Iterator[None]:
    try:
        yield
    except (InputError, MemoryError):
        raise
    except OverflowError:
        raise too_many_cells(file) from None
    except Exception as error:  # a damaged part causes any error
        from defusedxml import DefusedXmlException

        if isinstance(error.__cause__ or error, DefusedXmlException):
            raise InputError("XML entities are refused", _SAVE_AGAIN, place=Place(file)) from None
        cause = "this is not a workbook, or it is damaged"
        raise InputError(cause, _SAVE_AGAIN, place=Place(file)) from error
