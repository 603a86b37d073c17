"""The files that a study's `data` names, and what to say of the sheets that gave nothing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from fuzzyfw.core.errors import InputError, Place, listing
from fuzzyfw.core.notes import show
from fuzzyfw.files.document import Document
from fuzzyfw.files.tables.cells import spelt, split_list
from fuzzyfw.files.tables.details import is_struck_row
from fuzzyfw.files.tables.grid import HEADER_ROWS, Grid, Row, Spanned, fold, shown
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.study.tables.block import Block, text_of
from fuzzyfw.study.tables.context import Prose
from fuzzyfw.study.tables.headers import AsWord, read_headers, split_header
from fuzzyfw.study.tables.ledger import LEDGER_HEADINGS, report_unread
from fuzzyfw.study.tables.settings import is_prose_setting
from fuzzyfw.study.tables.unread import is_about_document
from fuzzyfw.study.tables.vocabulary import WEIGHTS_ROW, key_of

_AGE = re.compile(r"(?i)\b(?:ages?|time|hours|days|months|years|cycles|km|miles|life)\b")
_STATUS = re.compile(r"(?i)(?:status|state|failed|censor\w*|susp\w*|survived)\W*(?:\(.*)?")


@dataclass
class Source:
    """One entry of `data`. `others` are the first rows of the sheets that it leaves out."""

    options: TableFile
    grids: list[Grid]
    others: list[Grid] = field(default_factory=list)
    at: tuple[int, ...] = ()
    blocks: list[Block] = field(default_factory=list)

    def sheets_without_tables(self) -> list[Grid]:
        """Return the visible sheets that hold no known table, and are not marked to be ignored."""
        with_tables = {block.grid.file for block in self.blocks}
        return [
            grid
            for grid in [*self.grids, *self.others]
            if not (grid.file in with_tables or grid.is_hidden or "(ignore" in grid.title.lower())
        ]


def prose_in(source: Source) -> list[Prose]:
    """Return the titles and notes of a file's tables, and the text on its sheets with no table."""
    found: list[Prose] = []
    for block in source.blocks:
        rows = _prose_of(block, source) if block.kind == "settings" else block.notes[:HEADER_ROWS]
        owner = None if block.kind == "settings" else block
        found += [Prose(text_of(row), Place(block.grid.file, row.line), owner) for row in rows]
    for grid in source.sheets_without_tables():
        for row in grid.rows[:HEADER_ROWS]:
            is_other_table = sum(map(bool, row.cells)) > 2 and Spanned not in map(type, row.cells)
            if not is_other_table and not is_struck_row(row.cells):
                found.append(Prose(text_of(row), Place(grid.file, row.line), None))
    return found


def legend_in(source: Source) -> list[tuple[list[str], Place]]:
    """Return the rows of a file that may explain a header, with their places."""
    rows = [(block.grid, row) for block in source.blocks for row in block.notes[:HEADER_ROWS]]
    rows += [(x.grid, row) for x in source.blocks if x.kind == "legend" for row in x.rows]
    with_tables = {block.grid.file for block in source.blocks}
    for grid in [*source.grids, *source.others]:
        if not (grid.file in with_tables or grid.is_hidden or "(ignore" in grid.title.lower()):
            rows += [(grid, row) for row in grid.rows[:HEADER_ROWS]]
    found = []
    for grid, row in rows:
        cells = [cell for cell in row.cells if cell and type(cell) is not Spanned]
        if len(cells) > 1 and not any(map(spelt, cells)) and not is_struck_row(row.cells):
            found.append((cells, Place(grid.file, row.line)))
    return found


def _prose_of(settings: Block, source: Source) -> list[Row]:
    """Return the rows of a table of settings that may state a unit for the file's inputs."""
    inputs = (block for block in source.blocks if block.kind == "inputs")
    cells = {cell for block in inputs for row in block.rows for cell in row.cells}
    return [row for row in settings.rows if is_prose_setting(row, cells)]


def account_for_sheets(
    source: Source, sources: list[Source], found: Document, as_word: AsWord
) -> None:
    """Refuse a file that gave nothing, and list the sheets that were not read."""
    first = next(iter(source.grids), Grid(source.options.file, "", []))
    file = first.file.removesuffix(f"[{first.title}]")
    kinds = {block.kind for block in source.blocks if block.rows or block.kind == "settings"}
    gave_keys = any(place.file.startswith(file) for place in found.places.values())
    gave_labels = "labels" in kinds and len(sources) > 1
    if not (kinds - {"inputs", "labels", "legend"} or gave_keys or gave_labels):
        for grid in source.grids:
            if any(_heads_life_data(row.cells) for row in grid.rows[:HEADER_ROWS]):
                raise _misplaced_life_data(source.options, Place(grid.file))
        if any(block.kind == "inputs" and not block.rows for block in source.blocks):
            raise InputError("there is no data below the header", place=Place(file))
        heads = [row for grid in source.grids for row in grid.rows[:HEADER_ROWS]]
        raise no_header(heads, source.options, file)
    read = {block.grid.file for each in sources for block in each.blocks}
    rows = []
    for grid in (grid for grid in [*source.grids, *source.others] if grid.file not in read):
        is_ignored = "(ignore" in grid.title.lower()
        is_chosen = any(grid is x for x in source.grids) and not is_ignored
        rows.append(
            [
                f"sheet {grid.title}",
                "",
                "no table" if is_chosen else "hidden" if grid.is_hidden else "left out",
            ]
        )
        if is_chosen and any(_heads_life_data(row.cells) for row in grid.rows[:HEADER_ROWS]):
            error = _misplaced_life_data(source.options, Place(grid.file))
            report_unread(f"{error.cause}. {error.hint.removesuffix('.')}", Place(grid.file))
        elif not is_ignored:
            _check_unread(grid, is_chosen, found, as_word)
    if rows:
        show(f"{file}: sheets that were not read", LEDGER_HEADINGS, rows)


def _heads_life_data(cells: Sequence[str]) -> bool:
    """Return whether a row looks like the header of units' ages with their status."""
    return any(map(_AGE.search, cells)) and any(map(_STATUS.fullmatch, cells))


def _misplaced_life_data(options: TableFile, place: Place) -> InputError:
    """Return the error that says how an input names a table of life data."""
    sheet = re.search(r"\[([^[]*)\]$", place.file)
    keys = f"file: {options.file}" + (f", sheet: {sheet[1]}" if sheet else "")
    hint = f"Name it under an input, as in `pump: {{weibull: {{{keys}}}}}`."
    return InputError("this seems to be life data, which `data` does not read", hint, place=place)


def _check_unread(grid: Grid, is_chosen: bool, found: Document, as_word: AsWord) -> None:
    """Report a sheet that was not read, if it holds figures. Weights or a scale would matter."""
    rows = [row.cells for row in grid.rows[:HEADER_ROWS]]
    with_numbers = [cells for cells in rows if any(spelt(split_list(x)[0]) for x in cells if x)]
    rated = sum(any(as_word(x) and not spelt(x) for x in row) for row in with_numbers)
    has_weights = any(
        WEIGHTS_ROW.fullmatch(fold(x)) and len(x) > 2 for row in [[grid.title], *rows] for x in row
    )
    forms = (form for form in found.data["inputs"].values() if isinstance(form, dict))
    place = Place(grid.file)
    has_views = any("opinions" in form or "estimates" in form for form in forms)
    figures = [x for x in with_numbers if not is_about_document(next(filter(None, x)))]
    if with_numbers and has_views and (has_weights or rated > 1):
        cause = "this sheet seems to hold weights or a scale, but is "
        remedy = "Head it Expert and Weight, or Word and Points."
        if is_chosen:
            report_unread(cause + "not understood", place, remedy, "(ignore) in its name")
        report_unread(cause + ("hidden" if grid.is_hidden else "left out by `sheet`"), place)
    elif is_chosen and figures:
        report_unread("no table was recognised on this sheet, so it was ignored", place)
    elif grid.is_hidden and figures:
        report_unread("this sheet is hidden, so it was ignored", place)


def no_header(rows: list[Row], options: TableFile, file: str) -> InputError:
    """Return the error that says what the likeliest header lacks."""

    def likeness(row: Row) -> tuple[bool, int]:
        keys = {key_of(split_header(cell)[0]) for cell in row.cells}
        return "name" in keys, sum(bool(cell) and not spelt(cell) for cell in row.cells)

    header = max(
        (row for row in rows[: 5 * HEADER_ROWS] if any(row.cells)), key=likeness, default=None
    )
    if header is None:
        return InputError("the file is empty", place=Place(file))
    columns = [x for x in read_headers([(cell,) for cell in header.cells], options) if x.header]
    if _heads_life_data(header.cells):
        return _misplaced_life_data(options, Place(file, header.line))
    if any(column.key == "name" for column in columns):
        cause, key = "no column holds data such as 'mean' or 'trials', or opinions", "KEY"
    else:
        cause, key = "no column is called 'name', 'component' or 'event'", "name"
    strangers = [column for column in columns if not column.key]
    if key == "KEY":  # The likeliest column of data is one that has a unit.
        strangers.sort(key=lambda column: not column.unit)
    stranger = strangers[0].header[:60] if strangers else "HEADER"
    advice = options.advice_for("columns", stranger, key)
    found = listing(shown(column.header) for column in columns)
    hint = (
        f"The headers are {found}. Only the usual English ones are known, such as Failure rate, "
        f"MTBF, Probability, or Failures with Exposure: rename one, or use {advice}. "
        "For an FMEA, map them to failure mode, severity, occurrence and detection."
    )
    return InputError(cause, hint, place=Place(file, header.line))
