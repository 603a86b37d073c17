"""Reading the Bayesian Interchange Format, in the spellings of bnlearn, pyAgrum and JavaBayes."""

import math
import re
from bisect import bisect_right
from collections.abc import Iterator
from itertools import product
from pathlib import Path

from fuzzyfw.plugin import Document, InputError, Place, listing, read_text, unknown
from fuzzyfw_plugins.bayesian.documents import FileNode, as_document, numbers, require_count
from fuzzyfw_plugins.bayesian.network import MOST_CELLS

# Comments and properties are blanked out. `text` is kept: a string, or a state called "property".
_IGNORED = re.compile(
    r"""(?P<text>"[^"\n]*"|\]\s*\{\s*property)
    | (?<=[{;]) (?:\s++|//[^\n]*+|/\*.*?\*/)*+ property\b (?:(?<!\w)"[^"]*"|[^;])*+ (?:;|\Z)
    | //[^\n]* | /\*.*?(?:\*/|\Z)""",
    re.DOTALL | re.IGNORECASE | re.VERBOSE,
)
_BODY = r"""(?:"[^"\n]*"|[^{}"]++|\{(?:"[^"\n]*"|[^{}"]++)*+\})*+"""
_BLOCK = re.compile(
    rf"""(network|variable|probability)\b((?:"[^"\n]*"|[^{{}}"]++)*+)\{{({_BODY})\}}[\s;]*""",
    re.IGNORECASE,
)
_STATES = re.compile(r"\s*type\s+discrete\s*\[\s*(\d{1,9})\s*\]\s*\{(.*)\}[\s;]*", re.I | re.S)
_ENTRY = re.compile(r"""\s*+((?:"[^"\n]*"|[^;"]++)*+);?""")
_ROW = re.compile(r"(?:(table|default)\b|\((.*)\))(.*)", re.IGNORECASE | re.DOTALL)
_NAME = re.compile(r'"([^"]*)"|([^\s,|"]+)')


def read_bif(path: Path) -> Document:
    """Return the study that a BIF file describes."""
    return _Reader(path).read()


def _names(text: str) -> list[str]:
    return [quoted or plain for quoted, plain in _NAME.findall(text)]


def _blank_out(match: re.Match[str]) -> str:
    """Return a string unchanged, and for a comment or a property only its line breaks."""
    return match["text"] or " " + "\n" * match[0].count("\n")


class _Reader:
    def __init__(self, path: Path) -> None:
        self._file = str(path)
        self._text = _IGNORED.sub(_blank_out, read_text(path))
        self._line_starts = [0, *(x.end() for x in re.finditer("\n", self._text))]
        self._nodes: dict[str, FileNode] = {}

    def read(self) -> Document:
        blocks = list(self._blocks())
        for block in (x for x in blocks if x[1].lower() == "variable"):
            self._declare(block)
        for block in (x for x in blocks if x[1].lower() == "probability"):
            self._read_table(block)
        if node := next((x for x in self._nodes.values() if not x.keys), None):
            cause = f"the node '{node.name}' has no probabilities"
            raise InputError(cause, "Add a `probability` block for it.", place=node.place)
        return as_document(list(self._nodes.values()), self._file)

    def _place(self, offset: int) -> Place:
        return Place(self._file, bisect_right(self._line_starts, offset))

    def _blocks(self) -> Iterator[re.Match[str]]:
        offset = len(self._text) - len(self._text.lstrip())
        while offset < len(self._text):
            block = _BLOCK.match(self._text, offset)
            if block is None:
                start = self._text[offset : offset + 40].splitlines()[0]
                cause = f"'{start}' does not start a whole network, variable or probability block"
                hint = "This is XML, not BIF's text." if start[0] == "<" else "Check the braces."
                raise InputError(cause, hint, place=self._place(offset))
            yield block
            offset = block.end()

    def _declare(self, block: re.Match[str]) -> None:
        place, names, kind = (
            self._place(block.start()),
            _names(block[2]),
            _STATES.fullmatch(block[3]),
        )
        if len(names) != 1 or kind is None:
            hint = "Write variable NAME { type discrete [ 2 ] { yes, no }; }."
            raise InputError(f"the variable '{listing(names)}' cannot be read", hint, place=place)
        (name,), states = names, _names(kind[2])
        if len(states) != int(kind[1]) or not 0 < len(states) == len(set(states)):
            cause = f"the node '{name}' should list {kind[1]} different states"
            raise InputError(cause, f"It lists: {listing(states)}.", place=place)
        if name in self._nodes:
            raise InputError(f"the node '{name}' is defined twice", place=place)
        self._nodes[name] = FileNode(name, states, place)

    def _read_table(self, block: re.Match[str]) -> None:
        place = self._place(block.start())
        names = _names(block[2].strip().removeprefix("(").removesuffix(")")) or [""]
        if strange := [name for name in names if name not in self._nodes]:
            raise unknown("node", strange[0], self._nodes, place=place)
        node, *parents = (self._nodes[name] for name in names)
        if node.keys:
            raise InputError(f"the node '{node.name}' has two tables", place=place)
        if math.prod(len(x.states) for x in (node, *parents)) > MOST_CELLS // 10:
            cause = f"the table of '{node.name}' passes the limit of {MOST_CELLS // 10:,} cells"
            raise InputError(cause, "Give it fewer parents.", place=place)
        index = {states: i for i, states in enumerate(product(*(x.states for x in parents)))}
        rows: dict[int | None, list[float]] = {}  # the default is under None
        for entry in _ENTRY.finditer(self._text, *block.span(3)):
            if entry[1]:
                here = self._place(entry.start(1))
                for i, row in self._rows(entry[1], node, parents, index, here).items():
                    if rows.setdefault(i, row) is not row:
                        raise InputError(f"a row of '{node.name}' is given twice", place=here)
                    node.row_places[i or 0] = here
        if missing := [x for x, i in index.items() if i not in rows and None not in rows]:
            cause = f"the table of '{node.name}' has no row for ({listing(missing[0])})"
            raise InputError(cause, "Add it, or a `default` row.", place=place)
        table = [rows.get(i) or list(rows[None]) for i in index.values()]
        node.keys, node.place = {"parents": names[1:], "table": table}, place

    def _rows(
        self,
        entry: str,
        node: FileNode,
        parents: list[FileNode],
        index: dict[tuple[str, ...], int],
        place: Place,
    ) -> dict[int | None, list[float]]:
        """Return the rows that one entry of a table gives, by index, with None for the default."""
        parts = _ROW.fullmatch(entry)
        if parts is None:
            cause = f"'{entry.splitlines()[0][:40]}' is not a row of the table of '{node.name}'"
            raise InputError(cause, "Write (yes, no) 0.1, 0.9; or table 0.1, 0.9;", place=place)
        values = numbers(parts[3].replace(",", " ").split(), node.name, place)
        if (parts[1] or "").lower() == "table":  # the node's own state changes slowest
            require_count(values, len(index) * len(node.states), node.name, place)
            return {i: values[i :: len(index)] for i in index.values()}
        require_count(values, len(node.states), node.name, place)
        if parts[1]:
            return {None: values}
        states = tuple(_names(parts[2]))
        if states in index:
            return {index[states]: values}
        for state, parent in zip(states, parents, strict=False):
            if state not in parent.states:
                cause = f"in the table of '{node.name}', '{parent.name}' has no state '{state}'"
                raise InputError(cause, f"Its states are {listing(parent.states)}.", place=place)
        cause = f"a row of '{node.name}' names {len(states)} states for {len(parents)} parents"
        raise InputError(cause, place=place)
