"""LibreOffice's .ods files, read with the details of their cells."""

import re
import zipfile
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple
from xml.etree.ElementTree import Element

from fuzzyfw.files.tables.details import (
    CellDetails,
    TextRun,
    details_of,
    join_runs,
    mark_row,
    with_details,
)
from fuzzyfw.files.tables.grid import MOST_CELLS, Merge, Row
from fuzzyfw.files.tables.number_formats import NumberFormat, duration_cell, number_cell
from fuzzyfw.files.tables.xml_parts import attributes, elements

_MOST_COLUMNS = 16_384
_DEEPEST_INHERITANCE = 20
_TIME = re.compile(r"(-?)P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")
_WHITE_SPACE = {"s": " ", "tab": "\t", "line-break": "\n"}


class _Sheet(NamedTuple):
    rows: list[Row]
    merges: list[Merge]
    column_styles: list[str]
    hidden_columns: set[int]


class _Styles:
    """The styles of a file by their names. A style inherits what it does not set."""

    def __init__(self) -> None:
        self._properties: dict[str, dict[str, str]] = {}
        self._formats: dict[str, CellDetails] = {}

    def add(self, element: Element) -> None:
        name = attributes(element).get("name", "")
        if element.tag == "style":
            self._properties[name] = {
                k: v for x in element.iter() for k, v in attributes(x).items()
            }
            return
        numbers = [at for at, part in enumerate(element) if part.tag.endswith("number")]
        if numbers:
            after = element[numbers[-1] + 1 :]
            unit = "".join(part.text or "" for part in after if part.tag == "text").strip()
            unit = unit if re.search(r"[\w%‰]", unit) else ""
            divisor = int(float(attributes(element[numbers[-1]]).get("display-factor", 1)))
            self._formats[name] = CellDetails(format_unit=unit, format_divisor=divisor or 1)

    def get(self, style: str, key: str) -> str | None:
        for _ in range(_DEEPEST_INHERITANCE):
            properties = self._properties.get(style, {})
            if key in properties or "parent-style-name" not in properties:
                return properties.get(key)
            style = properties["parent-style-name"]
        return None

    def is_struck(self, style: str) -> bool | None:
        """Return whether a style strikes text through, or None if it does not say."""
        line = self.get(style, "text-line-through-style")
        return None if line is None else line != "none"

    def is_raised(self, style: str) -> bool:
        return bool(re.match("super|[1-9]", self.get(style, "text-position") or ""))

    def format_details(self, style: str) -> CellDetails:
        return self._formats.get(self.get(style, "data-style-name") or "", CellDetails())


class OdsBook:
    shows_formats = True

    def __init__(self, stream: BinaryIO) -> None:
        self.sheets: dict[str, bool] = {}
        self._sheets: dict[str, _Sheet] = {}
        self._styles, self._cell_count = _Styles(), 0
        archive, style_tags = zipfile.ZipFile(stream), ("style", "number-style")
        if "styles.xml" in archive.namelist():
            for element in elements(archive, "styles.xml", *style_tags):
                self._styles.add(element)
        sheet, line = _Sheet([], [], [], set()), 1
        tags = ("table", "table-column", "table-row", *style_tags)
        for element in elements(archive, "content.xml", *tags):
            given = attributes(element)
            if element.tag == "table-row":
                repeats = int(given.get("number-rows-repeated", 1))
                self._add_rows(sheet, element, range(line, line + repeats))
                line += repeats
            elif element.tag == "table-column":
                _add_columns(sheet, given)
            elif element.tag == "table":
                display = self._styles.get(given.get("style-name", ""), "display")
                if "name" in given:  # A table with no name is the cache of a link.
                    self.sheets[given["name"]] = display != "false"
                    self._sheets[given["name"]] = sheet
                sheet, line = _Sheet([], [], [], set()), 1
            else:
                self._styles.add(element)

    def merges(self, title: str) -> list[Merge]:
        return self._sheets[title].merges

    def rows(self, title: str) -> Iterator[Row]:
        return (Row(line, list(cells)) for line, cells in self._sheets[title].rows)

    def _add_rows(self, sheet: _Sheet, row: Element, lines: range) -> None:
        """Add one row of the XML, which stands for several if they are alike."""
        cells: list[str] = []
        comments, stop = {}, 0
        for element in row:
            given = attributes(element)
            start, stop = stop, stop + int(given.get("number-columns-repeated", 1))
            down, across = (int(given.get(f"number-{x}-spanned", 1)) for x in ("rows", "columns"))
            if down * across > 1:
                sheet.merges.append(Merge(lines[0], start, lines[0] + down - 1, start + across - 1))
            style = given.get("style-name") or "".join(sheet.column_styles[start : start + 1])
            text, note = self._cell(element, given, style), element.find("annotation")
            if (text or note is not None) and stop > _MOST_COLUMNS:
                raise OverflowError
            if text:
                cells += [""] * (start - len(cells)) + [text] * (stop - start)
            if note is not None:
                comments[start] = join_runs(self._paragraphs(note))
        if cells:
            self._cell_count += len(lines) * len(cells)
            if self._cell_count > MOST_CELLS:
                raise OverflowError
            is_hidden = attributes(row).get("visibility", "visible") != "visible"
            if is_hidden or sheet.hidden_columns or comments:
                cells = mark_row(cells, is_hidden, sheet.hidden_columns, comments)
            sheet.rows.extend(Row(line, cells) for line in lines)

    def _cell(self, element: Element, given: dict[str, str], style: str) -> str:
        kind, is_struck = given.get("value-type"), bool(self._styles.is_struck(style))
        shown = join_runs(self._paragraphs(element), is_struck)
        if kind == "error" or ("formula" in given and shown.startswith(("#", "Err:"))):
            return shown or "#VALUE!"
        if kind == "percentage":
            text = number_cell(float(given["value"]), NumberFormat("percentage"))
        elif kind in ("float", "currency"):
            number_format = NumberFormat("number", self._styles.format_details(style))
            text = number_cell(float(given["value"]), number_format)
        elif kind == "time" and (time := _TIME.fullmatch(given["time-value"])):
            days, hours, minutes, seconds = map(float, time.groups("0")[1:])
            total = 24 * days + hours + minutes / 60 + seconds / 3600
            text = duration_cell(-total if time[1] else total)
        elif kind == "date":
            text = given["date-value"].replace("T", " ")
        elif kind == "boolean":
            text = given["boolean-value"].title()
        elif "formula" in given and not (kind or len(element)):
            return "=" + given["formula"].partition("=")[2]  # It was never calculated.
        else:
            return shown or given.get("string-value", "").strip()
        return with_details(text, details_of(text)._replace(is_struck=is_struck))

    def _paragraphs(self, holder: Element) -> Iterator[TextRun]:
        for paragraph in holder.findall("p"):
            yield from self._runs(paragraph, TextRun(""))
            yield TextRun("\n")

    def _runs(self, element: Element, outer: TextRun) -> Iterator[TextRun]:
        """Yield the text of a paragraph or a span, which has the style of `outer` or its own."""
        if style := attributes(element).get("style-name"):
            is_struck = self._styles.is_struck(style)
            is_struck = outer.is_struck if is_struck is None else is_struck
            outer = TextRun("", outer.is_raised or self._styles.is_raised(style), is_struck)
        yield outer._replace(text=_WHITE_SPACE.get(element.tag, element.text or ""))
        for child in element:
            yield from self._runs(child, outer)
            yield outer._replace(text=child.tail or "")


def _add_columns(sheet: _Sheet, given: dict[str, str]) -> None:
    start = len(sheet.column_styles)
    count = min(int(given.get("number-columns-repeated", 1)), _MOST_COLUMNS - start)
    sheet.column_styles.extend([given.get("default-cell-style-name", "")] * count)
    if given.get("visibility", "visible") != "visible":
        sheet.hidden_columns.update(range(start, start + count))
