"""Excel's .xlsx files, read as a stream of rows with the details of their cells.

When openpyxl streams a sheet, it passes over hidden rows, comments and rich text, and it gives
either a formula or its result. It cannot open Strict Open XML. So the XML is read here.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from typing import BinaryIO, NamedTuple
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from fuzzyfw.core.notes import warn
from fuzzyfw.files.tables.details import TextRun, details_of, join_runs, mark_row, with_details
from fuzzyfw.files.tables.grid import Merge, Row
from fuzzyfw.files.tables.number_formats import NumberFormat, number_cell, parse_number_format
from fuzzyfw.files.tables.xml_parts import attributes, elements

_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384  # Excel's own limits
_MERGE = re.compile(rb"""mergeCell\s+ref=["']([A-Z]{1,3}\d{1,7}):([A-Z]{1,3}\d{1,7})["']""")
_ESCAPE = re.compile(r"_x((?![Dd][89A-Fa-f])[0-9A-Fa-f]{4})_")
_TRUE = ("1", "true")
# A file names these formats by number alone. The other built-in ones show plain numbers.
_BUILT_IN_FORMATS = {
    **dict.fromkeys(map(str, [*range(14, 23), 45, 47]), "yyyy-mm-dd h:mm"),
    "9": "0%",
    "10": "0.00%",
    "46": "[h]:mm:ss",
}


class _Style(NamedTuple):
    number_format: NumberFormat = NumberFormat()
    is_struck: bool = False


class XlsxBook:
    shows_formats = True

    def __init__(self, stream: BinaryIO, file: str) -> None:
        self._file, self._archive = file, zipfile.ZipFile(stream)
        book = next(name for name in self._archive.namelist() if name.endswith("workbook.xml"))
        links = self._links(book)
        self.sheets: dict[str, bool] = {}
        self._parts: dict[str, str] = {}
        self._settings: dict[str, str] = {}
        for element in elements(self._archive, book, "sheet", "workbookPr", "calcPr"):
            given = attributes(element)
            if element.tag != "sheet":
                self._settings |= given
            elif given.get("id") and links[given["id"]][0] == "worksheet":
                title = _unescaped(given["name"])
                self.sheets[title] = given.get("state", "visible") == "visible"
                self._parts[title] = links[given["id"]][1]
        shared = dict(links.values())
        self._styles = self._read_styles(shared["styles"]) if "styles" in shared else {}
        self._strings: list[str | list[TextRun]] = []
        if "sharedStrings" in shared:
            self._strings += map(_rich_text, elements(self._archive, shared["sharedStrings"], "si"))
        self._must_warn_of_manual_calculation = self._settings.get("calcMode") == "manual"

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """Return the kind and the path of each part that a part refers to, by the link's id."""
        folder, name = posixpath.split(part)
        listing, present = posixpath.join(folder, "_rels", f"{name}.rels"), self._archive.namelist()
        links = {}
        for link in elements(self._archive, listing, "Relationship") if listing in present else ():
            kind = link.attrib["Type"].rpartition("/")[2]
            path = posixpath.join(folder, unquote(link.attrib["Target"]))
            path = posixpath.normpath(path).lstrip("/")
            if path in present or kind.endswith("sheet"):
                links[link.attrib["Id"]] = kind, path
        return links

    def _read_styles(self, part: str) -> dict[str | None, _Style]:
        """Return the styles by the number with which a cell refers to them."""
        codes, struck_fonts, formats = dict(_BUILT_IN_FORMATS), set(), []
        for group in elements(self._archive, part, "numFmts", "fonts", "cellXfs"):
            if group.tag == "numFmts":
                codes |= {x.get("numFmtId", ""): x.get("formatCode", "") for x in group}
            elif group.tag == "fonts":
                struck_fonts = {str(at) for at, font in enumerate(group) if _is_struck(font)}
            else:
                formats = [(x.get("numFmtId", ""), x.get("fontId")) for x in group]
        return {
            str(at): _Style(parse_number_format(codes.get(code, "")), font in struck_fonts)
            for at, (code, font) in enumerate(formats)
        }

    def merges(self, title: str) -> list[Merge]:
        """Return the merged ranges. They stand after the rows, so a quick search finds them."""
        found, tail = set(), b""
        with self._archive.open(self._parts[title]) as part:
            while block := part.read(1 << 20):
                if b"mergeCell" in (text := tail + block):
                    found.update(_MERGE.findall(text))
                tail = text[-60:]
        return [Merge(*_position(a.decode()), *_position(b.decode())) for a, b in found]

    def _comments(self, title: str) -> dict[int, dict[int, str]]:
        """Return the comments of a sheet, by line and column."""
        comments: dict[int, dict[int, str]] = {}
        parts = dict(self._links(self._parts[title]).values())
        if "comments" in parts:
            for comment in elements(self._archive, parts["comments"], "comment"):
                line, column = _position(comment.attrib["ref"].partition(":")[0])
                text = "".join(piece.text or "" for piece in comment.iter("t"))
                comments.setdefault(line, {})[column] = _unescaped(text).strip()
        return comments

    def rows(self, title: str) -> Iterator[Row]:
        comments, line = self._comments(title), 0
        hidden_columns: set[int] = set()
        for element in elements(self._archive, self._parts[title], "col", "row"):
            if element.tag == "col":
                if _is_hidden(element, "width"):
                    first, last = int(element.attrib["min"]), int(element.attrib["max"])
                    hidden_columns.update(range(max(first - 1, 0), min(last, _MOST_COLUMNS)))
                continue
            line = int(float(element.get("r", line + 1)))
            if line > _MOST_ROWS:
                raise ValueError("more rows than a sheet can have")
            cells = self._cells(element)
            is_hidden = _is_hidden(element, "ht")
            if is_hidden or hidden_columns or line in comments:
                cells = mark_row(cells, is_hidden, hidden_columns, comments.get(line, {}))
            yield Row(line, cells)

    def _cells(self, row: Element) -> list[str]:
        cells: list[str] = []
        column = -1
        for element in row.findall("c"):
            reference = element.get("r")
            column = _column_index(reference.rstrip("0123456789")) if reference else column + 1
            if len(element):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = self._cell(element)
        return cells

    def _cell(self, element: Element) -> str:
        style = self._styles.get(element.get("s", "0")) or _Style()
        kind, value = element.get("t", "n"), element.findtext("v")
        formula = element.find("f")
        text: str | list[TextRun]
        if formula is not None and not self._has_result(kind, value):
            text = f"={formula.text or '...'}"  # It stays as written, so that it is refused.
        elif kind == "inlineStr":
            inline = element.find("is")
            text = "" if inline is None else _rich_text(inline)
        elif not value:
            return ""
        elif kind == "n":
            text = self._number(value, style.number_format)
        elif kind == "s":
            text = self._strings[int(value)]
        elif kind == "b":
            text = str(value in _TRUE)
        elif kind == "d":
            text = _iso_date(value, style.number_format)
        else:
            text = _unescaped(value).strip()
        if isinstance(text, list):
            return join_runs(text, style.is_struck)
        if style.is_struck and text:
            return with_details(text, details_of(text)._replace(is_struck=True))
        return text

    def _has_result(self, kind: str, value: str | None) -> bool:
        """Return whether a formula was ever calculated.

        Libraries that write formulas save no result, or a 0 and a request to calculate on opening.
        """
        if self._must_warn_of_manual_calculation:
            self._must_warn_of_manual_calculation = False
            warn(f"{self._file}: calculation is set to manual, so formulas may be out of date.")
        if kind != "n":
            return value is not None or kind == "inlineStr"
        is_placeholder = self._settings.get("fullCalcOnLoad") in _TRUE and not float(value or 0)
        return bool(value) and not is_placeholder

    def _number(self, text: str, number_format: NumberFormat) -> str:
        value = int(text) if text.lstrip("-").isdecimal() and len(text) < 300 else float(text)
        if number_format.kind != "date":
            return number_cell(value, number_format)
        from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

        epoch = MAC_EPOCH if self._settings.get("date1904") in _TRUE else WINDOWS_EPOCH
        try:
            return str(from_excel(value, epoch))
        except (OverflowError, ValueError):
            return "#VALUE!"


def _iso_date(text: str, number_format: NumberFormat) -> str:
    """Return the cell for a date or a duration that Strict Open XML has spelt out."""
    from openpyxl.utils.datetime import from_ISO8601, to_excel

    moment = from_ISO8601(text)
    if number_format.kind == "duration":
        return number_cell(to_excel(moment), number_format)
    return str(moment)


def _rich_text(item: Element) -> str | list[TextRun]:
    """Return the text of a string, or its runs if it has several styles."""
    plain = _unescaped(item.findtext("t") or "")
    runs = [
        TextRun(
            _unescaped(run.findtext("t") or ""),
            run.find("rPr/vertAlign[@val='superscript']") is not None,
            None if (font := run.find("rPr")) is None else _is_struck(font),
        )
        for run in item.findall("r")
    ]
    return [TextRun(plain), *runs] if runs else plain.strip()


def _is_struck(font: Element) -> bool:
    strike = font.find("strike")
    return strike is not None and strike.get("val", "1") in _TRUE


def _is_hidden(row_or_column: Element, size: str) -> bool:
    return row_or_column.get("hidden") in _TRUE or row_or_column.get(size) == "0"


def _unescaped(text: str) -> str:
    """Return text with escapes such as _x000D_ resolved, and with plain line ends."""
    if "_x" not in text:
        return text
    text = _ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _position(reference: str) -> tuple[int, int]:
    """Return the line and the column's index of a cell such as B3."""
    letters = reference.rstrip("0123456789")
    return int(reference[len(letters) :]), _column_index(letters)


@lru_cache(maxsize=_MOST_COLUMNS)
def _column_index(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError("this names no column")
    number = 0
    for letter in letters.upper():
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1
