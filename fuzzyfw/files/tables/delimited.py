"""Text tables. The separator is the one under which a header appears."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.files.tables.grid import (
    HEADER_ROWS,
    Batch,
    IsHeader,
    NoHeader,
    Row,
    StreamedTable,
    find_header,
)

MOST_LINE_LENGTH = 10_000_000

_SEPARATORS = "\t;|,"  # a tie goes to the first, so that 1,5 in a lone column stays whole
_EXCEL_HINT = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_END = "\0"  # no decoded text holds it


def read_delimited(texts: Iterable[str], file: str, is_header: IsHeader) -> StreamedTable:
    blocks = _whole_lines(texts, file)
    head: list[str] = []
    while len(head) < HEADER_ROWS and (block := next(blocks, None)):
        head += block
    try:
        separator, header, length = _choose_separator(head[:HEADER_ROWS], is_header)
    except NoHeader:
        _refuse_long_cell(head[:HEADER_ROWS], file)
        raise
    done = header.line - 1 + length
    batches = _batches(chain([head[done:]], blocks), separator, file, done + 1)
    above = _head_rows(head[: header.line - 1], separator)
    return StreamedTable(file, header, batches, separator, above)


def _refuse_long_cell(head: list[str], file: str) -> None:
    """Name a cell that is too long to read, since it hides the rows from there on."""
    limit = csv.field_size_limit()
    for line, text in enumerate(head, 1):
        if len(text) > limit and not any(_head_rows([text], x) for x in _SEPARATORS):
            cause = f"a cell is over the limit of {limit:,} characters"
            raise InputError(cause, "Shorten it, or remove its column.", place=Place(file, line))


def _whole_lines(texts: Iterable[str], file: str) -> Iterator[list[str]]:
    rest = ""
    for text in texts:
        *lines, rest = (rest + text).split("\n")
        if len(rest) > MOST_LINE_LENGTH:
            cause = f"a line is over the limit of {MOST_LINE_LENGTH:,} characters"
            raise InputError(cause, "Put each row on a line of its own.", place=Place(file))
        if lines:
            yield lines
    if rest:
        yield [rest]


def _reader(lines: Iterable[str], separator: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)


def _choose_separator(head: list[str], is_header: IsHeader) -> tuple[str, Row, int]:
    """Return the separator, the header, and how many lines the header takes."""
    hint = _EXCEL_HINT.match(head[0]) if head else None
    separators = hint[1] if hint and hint[1] != '"' else _SEPARATORS
    splits = {separator: _head_rows(head, separator) for separator in separators}
    headers = {
        separator: header
        for separator, rows in splits.items()
        if (header := find_header(rows, is_header))
    }
    if not headers:
        splits[" "] = _head_rows([line.strip() for line in head], " ")
        # A title splits at its spaces too, but not into as many cells as the rows below it.
        header = find_header(
            splits[" "], lambda cells, below: is_even(cells, below) and is_header(cells, below)
        )
        if header is None:
            raise NoHeader([row for separator in separators for row in splits[separator]])
        headers[" "] = header
    separator = max(headers, key=lambda separator: len(headers[separator].cells))
    header = headers[separator]
    following = (row.line for row in splits[separator] if row.line > header.line)
    # If the next row cannot be split, the header takes one line more than it has line ends.
    after = next(following, header.line + 1 + "".join(header.cells).count("\n"))
    return separator, header, after - header.line


def is_even(cells: list[str], below: list[Row]) -> bool:
    return bool(below) and all(len(row.cells) == len(cells) for row in below)


def _head_rows(head: list[str], separator: str) -> list[Row]:
    reader = _reader((line + "\n" for line in head), separator)
    rows, line = [], 1
    with suppress(csv.Error):
        for cells in reader:
            rows.append(Row(line, [cell.strip() for cell in cells]))
            line = reader.line_num + 1
    return rows


def _batches(blocks: Iterable[list[str]], separator: str, file: str, line: int) -> Iterator[Batch]:
    unfinished: list[str] = []
    for block in blocks:
        texts = unfinished + block
        if _is_a_row_a_line(texts, separator):
            unfinished = []
            yield Batch(range(line, line + len(texts)), partial(_reader, texts, separator), texts)
        else:
            rows, unfinished = _quoted_rows(texts, separator, file, line)
            yield Batch.of(rows)
        line += len(texts) - len(unfinished)
    if unfinished:
        raise _open_quote(Place(file, line))


def _is_a_row_a_line(texts: list[str], separator: str) -> bool:
    if max(map(len, texts), default=0) > csv.field_size_limit():
        return False
    if '"' not in "".join(texts):
        return True
    try:
        return sum(1 for _ in _reader([*texts, _END], separator)) > len(texts)
    except csv.Error:
        return False


def _quoted_rows(
    texts: list[str], separator: str, file: str, first: int
) -> tuple[list[Row], list[str]]:
    """Return rows whose cells may hold line ends, and the lines of a last row that goes on."""
    lines = [text + "\n" for text in texts]
    reader = _reader([*lines, _END], separator)
    rows: list[Row] = []
    done = 0
    try:
        for cells in reader:
            if reader.line_num > len(lines):
                break
            if reader.line_num > done + 1:  # a stray quote must not swallow the rows below it
                next(_reader(lines[done : reader.line_num], separator, strict=True))
            rows.append(Row(first + done, cells))
            done = reader.line_num
    except csv.Error:
        raise _open_quote(Place(file, first + done)) from None
    return rows, texts[done:]


def _open_quote(place: Place) -> InputError:
    limit = csv.field_size_limit()
    cause = f"a quote is not closed, or a cell is over the limit of {limit:,} characters"
    return InputError(cause, 'Close the quote. A quote inside a cell is doubled: "".', place=place)
