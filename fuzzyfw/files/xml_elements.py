"""Parsing XML into elements that know their file and line."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Generic, NoReturn, Self, TypeVar
from xml.parsers import expat

from fuzzyfw.core.errors import InputError, Place

_ENTITY = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:]]>|\Z)|&(?!(?:amp|lt|gt|quot|apos);)([\w.:-]+);",
    re.DOTALL,
)


@dataclass(slots=True, eq=False)
class XmlElement:
    """An element of an XML file. A format may subclass it to add methods.

    Attributes
    ----------
    tag : str
        Its name, without any namespace prefix.
    attributes : dict of str to str
    children : list
    file, line : str and int
        Where it starts.
    text, text_line : str and int
        The text directly inside it, and the line on which that starts. Both are empty or 0 if
        it holds only white space.
    """

    tag: str
    attributes: dict[str, str]
    children: list[Self]
    file: str
    line: int
    text: str = ""
    text_line: int = 0

    @classmethod
    def parse(cls, text: str, file: str) -> Self:
        """Return the root element of the XML `text`, which errors say is from `file`.

        Entities and a DTD's default attributes are refused, so nothing is fetched or expanded.

        Examples
        --------
        >>> XmlElement.parse("<tree>\\n<gate name='top'/></tree>", "a.xml").children[0].place
        Place(file='a.xml', line=2)
        """
        return _Parser(cls, text, file).root()

    @property
    def place(self) -> Place:
        """The file and line on which the element starts."""
        return Place(self.file, self.line)

    def get(self, attribute: str, default: str = "") -> str:
        """Return an attribute without the space around it, or `default` if it is blank."""
        return self.attributes.get(attribute, "").strip() or default

    def all(self, tag: str) -> list[Self]:
        """Return the children that have this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator[Self]:
        """Yield all the elements inside this one, in the order of the file."""
        pending = self.children[::-1]
        while pending:
            yield (element := pending.pop())
            pending += reversed(element.children)

    def error(self, cause: str, hint: str = "") -> InputError:
        """Return an error that points at this element."""
        return InputError(cause, hint, place=self.place)


_Element = TypeVar("_Element", bound=XmlElement)


class _Parser(Generic[_Element]):
    def __init__(self, kind: type[_Element], text: str, file: str) -> None:
        # XML forbids blank lines before the declaration, but editors leave them.
        self.kind, self.file, self.text = kind, file, text.lstrip()
        self.blank_lines = text.count("\n", 0, len(text) - len(self.text))
        self.open = [kind("", {}, [], file, 1)]
        self.expat = expat.ParserCreate()
        self.expat.buffer_text = True
        self.expat.StartElementHandler = self._start
        self.expat.EndElementHandler = lambda _: self.open.pop()
        self.expat.CharacterDataHandler = self._add_text
        self.expat.StartDoctypeDeclHandler = self._refuse_references
        self.expat.EntityDeclHandler = lambda name, *_: self._refuse_entity(name, self._line)
        self.expat.AttlistDeclHandler = self._refuse_defaults

    def root(self) -> _Element:
        try:
            self.expat.Parse(self.text, True)
        except expat.ExpatError as error:
            raise self._malformed(error) from None
        return self.open[0].children[0]

    @property
    def _line(self) -> int:
        return self.expat.CurrentLineNumber + self.blank_lines

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        element = self.kind(tag.rpartition(":")[2], attributes, [], self.file, self._line)
        self.open[-1].children.append(element)
        self.open.append(element)

    def _add_text(self, text: str) -> None:
        holder = self.open[-1]
        if holder.text:
            holder.text += text
        elif not text.isspace():  # expat stands at the end of the text
            holder.text, holder.text_line = text, self._line - text.lstrip().count("\n")

    def _refuse_references(self, *_: object) -> None:
        """Refuse entity references, which expat silently drops if the file names a DTD."""
        for found in _ENTITY.finditer(self.text):
            if found[1]:
                line = 1 + self.blank_lines + self.text.count("\n", 0, found.start())
                self._refuse_entity(found[1], line)

    def _refuse_entity(self, name: str, line: int) -> NoReturn:
        cause = f"XML entities are refused, and this file has the entity '{name}'"
        raise InputError(cause, "Write its text in its place.", place=Place(self.file, line))

    def _refuse_defaults(self, tag: str, name: str, _: str, default: str | None, *__: int) -> None:
        if default is not None:
            cause = f"a DTD's default for `{name}` of <{tag}> is not supported"
            raise InputError(cause, "Write the attribute out.", place=Place(self.file, self._line))

    def _malformed(self, error: expat.ExpatError) -> InputError:
        reason, unclosed = expat.ErrorString(error.code), self.open[-1]
        if not self.text:
            return InputError("the file is empty", place=Place(self.file))
        hint = f"Look near column {error.offset + 1}."
        if unclosed.tag and reason in ("mismatched tag", "no element found"):
            hint = f"Close the <{unclosed.tag}> of line {unclosed.line}."
        place = Place(self.file, error.lineno + self.blank_lines)
        return InputError(f"this is not well-formed XML: {reason}", hint, place=place)
