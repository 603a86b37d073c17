"""An Open-PSA file as a tree of elements, with the files that it includes put in place."""

import re
from dataclasses import dataclass
from pathlib import Path

from fuzzyfw.plugin import InputError, Place, XmlElement, read_text

MOST_DEPTH = 200
MOST_INCLUDES = 10_000
MOST_INCLUDED_CHARACTERS = 100_000_000

_ADDRESS = re.compile(r"[a-zA-Z][\w+.-]+:|[/\\]{2}")
_POINTER = re.compile(r"xpointer\(\s*((?:/(?:[\w-]+|\*))+)\s*\)")
_ANNOTATIONS = ("label", "attributes")
# XFTA's spellings, with the standard tag and attributes of each.
_SYNONYMS: dict[str, tuple[str, dict[str, str]]] = {
    "open-psa": ("opsa-mef", {}),
    "mission-time": ("system-mission-time", {}),
    "true": ("constant", {"value": "true"}),
    "false": ("constant", {"value": "false"}),
}


class Element(XmlElement):
    """An element, with the parts that the format gives to many."""

    __slots__ = ()

    @property
    def content(self) -> list["Element"]:
        """The children other than <label> and <attributes>."""
        return [child for child in self.children if child.tag not in _ANNOTATIONS]

    @property
    def label(self) -> str:
        labels = [child.text for child in self.children if child.tag == "label"]
        return " ".join(" ".join(labels).split())

    def child(self, tag: str) -> "Element":
        """Return the first child with this tag, which the grammar requires."""
        return self.all(tag)[0]

    @property
    def name(self) -> str:
        return self.attributes.get("name", "").strip()

    @property
    def truth(self) -> bool:
        return self.get("value").lower() in ("true", "1")


def read_elements(path: Path) -> Element:
    """Return the root element of a file, in the standard spelling and with its includes read."""
    holder = Element("", {}, [Element.parse(read_text(path), str(path))], str(path), 1)
    _Includer().complete(holder, 0, (path,))
    if len(holder.children) != 1:
        raise holder.error("the file must have one root element", "Put <opsa-mef> around all.")
    return holder.children[0]


@dataclass
class _Includer:
    """Counts how much more may be included, so that includes cannot multiply without end."""

    includes: int = MOST_INCLUDES
    characters: int = MOST_INCLUDED_CHARACTERS

    def complete(self, parent: Element, depth: int, files: tuple[Path, ...]) -> None:
        """Standardise all that is inside `parent`, and replace each include by what it names.

        `files` are the files that include one another, down to that of `parent`.
        """
        if depth >= MOST_DEPTH:
            cause = f"the nesting is over the depth limit of {MOST_DEPTH} elements"
            hint = "Name an inner part: chains of names have no limit."
            raise parent.children[0].error(cause, hint)
        children = []
        for element in parent.children:
            if element.tag in _SYNONYMS:
                element.tag, implied = _SYNONYMS[element.tag]
                element.attributes |= implied
            if element.text and element.tag not in ("label", "attribute"):
                raise InputError(
                    f"<{element.tag}> holds the stray text '{' '.join(element.text.split())[:40]}'",
                    "Look for a lost '<'. A remark belongs in a <label> or a comment.",
                    place=Place(element.file, element.text_line),
                )
            if element.tag == "include":
                children += self._included(element, depth, files)
                continue
            if element.children:
                self.complete(element, depth + 1, files)
            children.append(element)
        parent.children = children

    def _included(self, include: Element, depth: int, files: tuple[Path, ...]) -> list[Element]:
        """Return the elements that XInclude's `href`, or the format's own `file`, names."""
        from urllib.parse import unquote

        name = include.get("file") or unquote(include.get("href"))
        if not name:
            raise include.error("<include> names no file", 'Add href="...".')
        if _ADDRESS.match(name):
            raise include.error(f"'{name}' is not a local file", "Copy it here, and give its path.")
        if include.get("parse", "xml") != "xml":
            raise include.error("only XML can be included", "Remove `parse`.")
        path = files[-1].parent / name.replace("\\", "/")
        try:
            text = read_text(path)
        except InputError as error:
            raise include.error(f"cannot include '{name}': {error.cause}", error.hint) from None
        if any(map(path.samefile, filter(Path.exists, files))):
            raise include.error(f"'{name}' includes itself, in a circle", "Remove this include.")
        self._spend(include, len(text))
        holder = Element("", {}, [Element.parse(text, str(path))], str(path), 1)
        self.complete(holder, depth + 2, (*files, path))  # an include takes two frames of the stack
        return [element for root in holder.children for element in _pointed_at(include, root)]

    def _spend(self, include: Element, characters: int) -> None:
        self.includes -= 1
        self.characters -= characters
        if min(self.includes, self.characters) < 0:
            limit = f"{MOST_INCLUDES:,} files or {MOST_INCLUDED_CHARACTERS // 1_000_000} MB"
            raise include.error(f"the includes are over the limit of {limit} in all")


def _pointed_at(include: Element, root: Element) -> list[Element]:
    pointer = include.get("xpointer")
    if not pointer:
        return root.children if root.tag == "opsa-mef" else [root]
    path = _POINTER.fullmatch(pointer)
    if path is None:
        hint = "Use a plain path, such as xpointer(/opsa-mef/*)."
        raise include.error(f"the xpointer '{pointer}' is not supported", hint)
    found, candidates = [], [root]
    for step in path[1].split("/")[1:]:
        found = [element for element in candidates if step in ("*", element.tag)]
        candidates = [child for element in found for child in element.children]
    if not found:
        raise include.error(f"the xpointer '{pointer}' finds nothing in {root.file}")
    return found
