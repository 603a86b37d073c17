"""Legends that stand outside a model's table, such as a note "Severity: 1 = catastrophic".

Only the model can judge what its numbers mean. So a legend is written into the header of its
column, where the model looks for one. One that fits no column gives a warning.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence

from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.details import details_of
from fuzzyfw.files.tables.grid import HEADER_ROWS, Grid, shown
from fuzzyfw.study.tables.block import Block, is_lone, text_of
from fuzzyfw.study.tables.plain import PlainSheet

_NUMBER = r"(?<![\w.,/-])(\d\d?)"
_WORDS = r" ?([^\W\d][^\d=()]*)"
_ENTRY = re.compile(rf"{_NUMBER} ?(?:=|:|[-–] |is\b|means\b|(?=the\b)){_WORDS}")
_WHOLE_NUMBER = re.compile(r"\d\d?")
_COMMON_WORDS = {"rating", "score", "scale", "level", "rank", "ranking", "risk", "the", "failure"}
_LONGEST_TEXT = 2000

_Legend = dict[int, str]


def add_legends(
    sheet: PlainSheet,
    block: Block,
    other_sheets: Iterable[Grid],
    is_recognised: Callable[[Sequence[str]], bool],
) -> None:
    """Add the legends in comments, notes and `other_sheets` to the headers of their columns."""
    columns = {at: x for at, x in enumerate(sheet.headers) if x and _holds_grades(sheet, at)}
    if not columns:
        return
    found = [x for grid in other_sheets for x in _in_tables(grid, columns)]
    texts = [(text, [at], 0) for at, text in _header_comments(block) if at in columns]
    for row in [*block.notes, *filter(is_lone, sheet.rows)][:HEADER_ROWS]:
        texts.append((text_of(row), _columns_named(text_of(row), columns), row.line))
    for text, named, line in texts:
        legend = {int(n): words for n, words in _ENTRY.findall(text[:_LONGEST_TEXT])}
        # A lone number is part of a title, as in "Step 1: severity", unless it is equated.
        if named and (len(legend) > 1 or (legend and "=" in text)):
            found.append((named, legend))
            sheet.explained_lines.add(line)
        elif len(legend) > 1:
            sheet.explained_lines.add(line)
            warn(
                f"{sheet.place()}: the note {shown(text)} seems to explain a scale, and was not "
                "read. Write it into its column's header, as in 'Severity (1 = minor)'."
            )
    headers = list(sheet.headers)
    for named, legend in found:
        ends = sorted({min(legend), max(legend)})
        words = (" ".join(re.findall(r"[^\W\d]+(?:'t)?", legend[end]))[:60] for end in ends)
        written = ", ".join(f"{end} = {x}" for end, x in zip(ends, words, strict=True))
        for at in named:
            headers[at] += f" ({written})"
    if is_recognised(headers):  # A model that insists on exact headers keeps them.
        sheet.headers = headers


def _holds_grades(sheet: PlainSheet, column: int) -> bool:
    """Return whether most filled cells of a column are small whole numbers."""
    cells = [row.cells[column] for row in sheet.rows[:HEADER_ROWS] if row.cells[column]]
    return 2 * sum(bool(_WHOLE_NUMBER.fullmatch(cell)) for cell in cells) > len(cells)


def _header_comments(block: Block) -> Iterator[tuple[int, str]]:
    """Yield each comment on a header, with the index of its column."""
    end = block.rows[0].line if block.rows else block.line
    for row in (row for row in block.grid.rows if block.line <= row.line < end):
        for at, cell in enumerate(row.cells[block.left :]):
            if comment := details_of(cell).comment:
                yield at, comment


def _columns_named(text: str, columns: dict[int, str]) -> list[int]:
    """Return the columns that a text names, or none if it names columns of different kinds."""
    words = set(re.findall(r"[^\W\d]+", text[:_LONGEST_TEXT].lower())) - _COMMON_WORDS
    named = {
        at: word
        for at, header in columns.items()
        for own in re.findall(r"[^\W\d]+", header.lower())
        for word in words
        if (word.startswith(own) if len(own) > 2 else word == own == header.lower())
    }
    return list(named) if len(set(named.values())) == 1 else []


def _in_tables(grid: Grid, columns: dict[int, str]) -> Iterator[tuple[list[int], _Legend]]:
    """Yield the legends on a sheet that lists numbers beside words, each with its columns."""
    legends: dict[tuple[int, ...], _Legend] = defaultdict(dict)
    title, heading = grid.title, dict[int, str]()
    for row in grid.rows[:HEADER_ROWS]:
        numbered = [at for at, cell in enumerate(row.cells) if _WHOLE_NUMBER.fullmatch(cell)]
        if not numbered and is_lone(row):
            title, heading = text_of(row), {}
        elif not numbered:
            heading = dict(enumerate(row.cells))
        for at, cell in enumerate(row.cells if numbered else ()):
            if cell[:1].isalpha():
                nearest = max((x for x in numbered if x < at), default=numbered[0])
                subjects = (heading.get(at, ""), heading.get(nearest, ""), title)
                named = next(filter(None, (_columns_named(x, columns) for x in subjects)), [])
                legends[tuple(named)].setdefault(int(row.cells[nearest]), cell)
    for key, legend in legends.items():
        if key and len(legend) > 1 and min(legend) <= 1:  # A scale lists its first grade.
            yield list(key), legend
