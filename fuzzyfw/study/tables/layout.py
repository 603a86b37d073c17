"""Finding the tables on a sheet: their headers on one row or several, and the text around them."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, zip_longest
from typing import Any, TypeAlias

from fuzzyfw.files.tables.cells import fill_dittos, is_missing, spelt
from fuzzyfw.files.tables.grid import (
    HEADER_ROWS,
    MOST_CELLS,
    Grid,
    Row,
    Spanned,
    fold,
    is_comment,
    refuse_split_cell,
    too_many_cells,
)
from fuzzyfw.study.tables.block import Block, is_lone
from fuzzyfw.study.tables.headers import AsWord, Header, joined, split_header
from fuzzyfw.study.tables.vocabulary import STATISTICS, WEIGHTS_ROW, dimension_of, key_of
from fuzzyfw.study.units import is_unit

KindOf: TypeAlias = Callable[[list[Header], Sequence[Row]], Any]
"""The kind of table that has these headers and these first rows, or None."""

_MOST_TABLES = 100


class Layout:
    """Finds the tables on one sheet."""

    def __init__(self, grid: Grid, kind_of: KindOf, as_word: AsWord) -> None:
        self._grid, self._kind_of, self._as_word = grid, kind_of, as_word
        self._rows = grid.rows

    def blocks(self) -> Iterator[Block]:
        """Yield the tables, which may stand below one another or side by side."""
        rows, done = self._rows, 0
        found = next(filter(None, map(self._header_at, range(min(len(rows), HEADER_ROWS)))), None)
        for _ in range(_MOST_TABLES):
            if found is None:
                return
            start, stop, headers, kind = found
            found = next(self._later_headers(stop, headers), None)
            end = found[0] if found else len(rows)
            while found and end > stop and is_lone(rows[end - 1]):  # titles of the next table
                end -= 1
            block = Block(self._grid, kind, rows[start].line, headers, [], rows[done:start])
            self._fill(block, rows[stop:end], rows[start:stop])
            yield from self._side_by_side(block)
            done = end
        raise too_many_cells(self._grid.file)

    def _header_at(self, index: int) -> tuple[int, int, list[Header], Any] | None:
        """Return the first and the end of the header's rows, the headers, and the kind of table."""
        rows = self._rows
        if self._heads_next_row(index) and self._header_at(index + 1):
            return None
        start, stop = index, index + 1
        headers: list[Header] = [(cell,) for cell in rows[index].cells]
        while stop < min(len(rows), index + 3) and self._is_subheader(headers, rows[stop]):
            headers, stop = _with_row_below(headers, rows[stop].cells), stop + 1
        if index and self._heads_next_row(index - 1):
            headers, start = _with_row_above(rows[index - 1].cells, headers), index - 1
        kind = self._kind_of(headers, rows[stop : stop + 5])
        return (start, stop, headers, kind) if kind else None

    def _heads_next_row(self, index: int) -> bool:
        """Return whether a row names groups of the columns below, but not the first of them."""
        if index + 1 >= len(self._rows):
            return False
        row, below = self._rows[index : index + 2]
        first = _first_filled(below.cells)
        is_merged = Spanned in map(type, row.cells[first + 2 :]) and not is_lone(row)
        is_group = _first_filled(row.cells) > first or (
            is_merged and row.cells[first] != below.cells[first]
        )
        if not is_group or below.line != row.line + 1 or any(map(_is_number, row.cells)):
            return False
        return all(key_of(cell) or not self._is_data(cell) for cell in below.cells)

    def _is_data(self, cell: str) -> bool:
        return bool(_is_number(cell) or self._as_word(cell) or re.match(r"[(\[] ?[\d.]+[,;]", cell))

    def _is_subheader(self, headers: list[Header], row: Row) -> bool:
        """Return whether a nameless row continues the header, with units or parts of a group."""
        tops = [joined(header) for header in headers]
        if not any(tops) or row.cells == tops:
            return False
        first = _first_filled(tops)
        corner = row.cells[first] if first < len(row.cells) else ""
        if _first_filled(row.cells) < first or not (
            fold(corner) in ("", "unit", "units") or corner == headers[first][-1]
        ):
            return False
        pairs = list(zip_longest(headers, row.cells, fillvalue=""))
        data = [
            cell
            for header, cell in pairs
            if self._is_data(cell) and not (is_unit(cell) and _holds_times(header))
        ]
        if not data:
            return True
        has_group = any(
            cell and (not x or not x[-1] or type(x[-1]) is Spanned) for x, cell in pairs
        )
        are_parts = all(key_of(cell) in STATISTICS for cell in data) and len(set(data)) > 1
        are_counted = (
            len(data) > 1
            and data[0] == "1"
            and all(
                later in ("1", str(int(one) + 1))
                for one, later in pairwise(data)
                if one.isdecimal()
            )
        )
        return has_group and (are_parts or are_counted)

    def _later_headers(
        self, stop: int, headers: list[Header]
    ) -> Iterator[tuple[int, int, list[Header], Any]]:
        """Yield the headers of further tables, which follow an empty row and perhaps titles."""
        rows, after_gap = self._rows, False
        for index in range(stop + 1, len(rows) - 1):
            row, before = rows[index], rows[index - 1]
            after_gap = row.line > before.line + 1 or (after_gap and is_lone(before))
            if not after_gap or is_lone(row):
                continue
            rest = [cell for cell in row.cells if cell][1:]
            if any(_is_number(x) and not key_of(x) for x in rest) or all(map(self._as_word, rest)):
                continue
            if _is_answer_no(row):
                continue
            found = self._header_at(index) or (
                self._heads_next_row(index) and self._header_at(index + 1)
            )
            if found and found[0] >= stop and not _is_same(found[2], headers):
                yield found

    def _fill(self, block: Block, rows: list[Row], header_rows: list[Row]) -> None:
        """Sort the rows below a header into the block's rows and its notes."""
        named = len(block.headers)
        width = max(named, max((len(row.cells) for row in rows), default=0))
        if width * len(rows) > MOST_CELLS:
            raise too_many_cells(self._grid.file)
        block.headers += [()] * (width - named)
        repeated = [row.cells for row in header_rows]  # as in files that were joined end to end
        for row in rows:
            cells = row.cells
            if is_comment(cells, named, bool(self._grid.separator)) or (
                Spanned in map(type, cells) and is_lone(row)
            ):
                block.notes.append(row)
            elif cells not in repeated:
                if len(cells) > named:
                    refuse_split_cell(cells[named:], self._grid.separator, block.place(row.line))
                is_short = len(cells) < width
                block.rows.append(
                    Row(row.line, cells + [""] * (width - len(cells))) if is_short else row
                )
        block.rows = fill_dittos(block.rows)
        above = [
            x for x in block.notes if WEIGHTS_ROW.fullmatch(fold(x.cells[_first_filled(x.cells)]))
        ]
        for row in above:
            if not is_lone(row):
                block.notes.remove(row)
                block.rows.insert(0, Row(row.line, (row.cells + [""] * width)[:width]))

    def _side_by_side(self, block: Block) -> Iterator[Block]:
        """Yield the tables in a block. An empty column parts two, if each has its own header."""
        heads = block.headers
        gaps = (at for at in range(2, len(heads) - 2) if any(heads[at + 1]) and not any(heads[at]))
        for gap in islice(gaps, _MOST_TABLES):
            if any(row.cells[gap] for row in block.rows):
                continue
            sides = [
                replace(
                    block,
                    headers=block.headers[part],
                    rows=[Row(x.line, x.cells[part]) for x in block.rows if any(x.cells[part])],
                    left=block.left + (part.start or 0),
                )
                for part in (slice(gap), slice(gap + 1, None))
            ]
            for side in sides:
                side.kind = self._kind_of(side.headers, side.rows[:5])
            if all(side.kind for side in sides):
                yield sides[0]
                yield from self._side_by_side(sides[1])
                return
        yield block


def _is_answer_no(row: Row) -> bool:
    """Return whether only a "no" after its first cell would head the names, so that it is data."""
    filled = [cell for cell in row.cells if cell]
    names = [cell for cell in filled if key_of(cell) == "name"]
    return bool(names) and all(fold(x) == "no" for x in names) and fold(filled[0]) != "no"


def _holds_times(header: Sequence[str]) -> bool:
    """Return whether a header is that of times, below which `h` is hours and not High."""
    return dimension_of(key_of(split_header("".join(header))[0])) == "time"


def _is_number(cell: str) -> bool:
    return bool(cell) and spelt(cell) is not None and not is_unit(cell)


def _first_filled(cells: Sequence[str]) -> int:
    return next(at for at, cell in enumerate(cells) if cell)


def _is_same(one: list[Header], other: list[Header]) -> bool:
    return list(filter(None, map(joined, one))) == list(filter(None, map(joined, other)))


def _with_row_below(headers: list[Header], cells: list[str]) -> list[Header]:
    """Return the headers with a further row. An empty one belongs to the group on its left."""
    tops: list[Header] = []
    pairs = list(zip_longest(headers, cells, fillvalue=""))
    for index, (header, cell) in enumerate(pairs):
        inherits = cell and not any(header) and index and pairs[index - 1][1]
        tops.append(tops[-1] if inherits else tuple(header))
    below: list[Header] = []
    counts = Counter(tops)
    for top, (_, cell) in zip(tops, pairs, strict=True):
        if is_missing(cell.strip("()[]")) or cell in top or fold(cell) in ("unit", "units"):
            below.append(top)
            continue
        # Below a header of its own, a short or unknown word such as "s" or "bar" is a unit.
        is_alone = any(top) and counts[top] == 1 and key_of(split_header(top[-1])[0])
        is_aside = (
            is_alone
            and cell[0] not in "(["
            and (is_unit(cell) or len(cell) < 2 or not key_of(split_header(cell)[0]))
        )
        below.append((*top, f"({cell})" if is_aside else cell))
    return below


def _with_row_above(cells: list[str], headers: list[Header]) -> list[Header]:
    """Return the headers under their groups, which reach over the bounds or experts that follow."""
    is_merged, group = Spanned in map(type, cells), ""
    above: list[Header] = []
    for cell, header in zip_longest(cells[: len(headers)], headers, fillvalue=""):
        key = key_of(split_header(header[0])[0]) if header else None
        goes_on = key in (*STATISTICS, "opinion") or (key is None and any(header))
        group = cell or (group if goes_on and not is_merged else "")
        above.append((group, *header) if group and group not in header else tuple(header))
    return above
