"""The one way into a table. Its first bytes tell the kind of file, since suffixes often lie."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import progress
from fuzzyfw.files.decoding import decode
from fuzzyfw.files.tables.delimited import is_even, read_delimited
from fuzzyfw.files.tables.grid import (
    HEADER_ROWS,
    MOST_CELLS,
    Grid,
    IsHeader,
    NoHeader,
    Row,
    StreamedTable,
    too_many_cells,
)
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.files.tables.workbook import Workbook, read_workbook
from fuzzyfw.files.text import check_size, reading

_BLOCK_BYTES = 1 << 20
_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


@contextmanager
def open_table(
    path: Path, options: TableFile, is_header: IsHeader, streamed: bool
) -> Iterator[StreamedTable]:
    """Open the table in a file. A `streamed` one has no size limit, and `-` is standard input."""
    with _opened(path, options, streamed) as (file, content):
        if isinstance(content, Workbook):
            yield read_workbook(content, options, is_header)
        else:
            yield read_delimited(content, file, is_header)


def read_grids(
    path: Path, options: TableFile, is_header: IsHeader
) -> tuple[list[Grid], list[Grid]]:
    """Return the sheets to read, and the first rows of the others. A text file is one sheet.

    `is_header` helps to find the separator of a text file.
    """
    with _opened(path, options, streamed=False) as (file, content):
        if not isinstance(content, Workbook):
            return [_text_grid(list(content), file, is_header)], []
        chosen, book = content.titles(options.sheet), content

        def grid(title: str, most: int | None = None) -> Grid:
            rows = _within_limit(islice(book.rows(title), most), file)
            return Grid(
                f"{file}[{title}]", title, rows, None, book.shows_formats, not book.sheets[title]
            )

        others = [grid(x, HEADER_ROWS) for x in book.sheets if x not in chosen]
        return list(map(grid, chosen)), others


def _text_grid(texts: list[str], file: str, is_header: IsHeader) -> Grid:
    try:
        table = read_delimited(texts, file, is_header)
    except NoHeader:  # any row will do that splits like those below it
        table = read_delimited(texts, file, lambda x, below: len(x) > 1 and is_even(x, below))
    below = (
        Row(line, list(map(str.strip, cells)))
        for batch in table.batches
        for line, cells in zip(batch.lines, batch.cells(), strict=True)
    )
    rows = _within_limit(chain(table.above, [table.header], below), file)
    return Grid(file, Path(file).stem, rows, table.separator)


def _within_limit(rows: Iterable[Row], file: str) -> list[Row]:
    kept, cells = [], 0
    for row in rows:
        if any(row.cells):
            kept.append(row)
            if (cells := cells + len(row.cells)) > MOST_CELLS:
                raise too_many_cells(file)
    return kept


@contextmanager
def _opened(
    path: Path, options: TableFile, streamed: bool
) -> Iterator[tuple[str, Workbook | Iterator[str]]]:
    piped = streamed and str(path) == "-"
    file = "standard input" if piped else str(path)
    with nullcontext(sys.stdin.buffer) if piped else reading(path) as stream:
        size = None if piped else os.fstat(stream.fileno()).st_size or None
        if not streamed:
            check_size(size or 0, file)
        head = stream.read(_BLOCK_BYTES)
        if head.startswith((_ZIP, _OLD_OFFICE)):
            if not stream.seekable():
                stream = io.BytesIO(b"".join(_blocks(head, stream, file, size, streamed=False)))
            yield file, Workbook(stream, file, streamed)
        elif options.sheet is not None:
            raise InputError("a text file has no sheets", "Leave out 'sheet'.", place=Place(file))
        else:
            blocks = _blocks(head, stream, file, size, streamed)
            hint = f"name the encoding, as in {options.advice('encoding', 'cp1250')}"
            yield file, decode(blocks, file, options.encoding, hint)


def _blocks(
    block: bytes, stream: BinaryIO, file: str, size: int | None, streamed: bool
) -> Iterator[bytes]:
    task, done = f"Reading {file}", 0
    while block:
        yield block
        done += len(block)
        if not streamed:
            check_size(done, file)
        block = stream.read(_BLOCK_BYTES)
        progress(task, done, size if block else done)
