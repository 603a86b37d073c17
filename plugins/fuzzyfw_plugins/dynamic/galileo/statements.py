"""The text of a Galileo file as statements."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyfw.plugin import InputError, Place

_TOKEN = re.compile(
    r"""(?P<space>\s+|//[^\n]*|/\*.*?\*/)
    | "(?P<quoted>[^"\n]*)"
    | (?P<end>;)
    | (?P<word>(?:<=|[ \t]*=[ \t]*|[^\s;"/]|/(?![/*]))+)
    | (?P<unclosed>.)""",
    re.DOTALL | re.VERBOSE,
)


class Statement(NamedTuple):
    """The first word is the `name`. A setting such as `lambda = 2` is one word, without spaces."""

    name: str
    words: list[str]
    place: Place

    def error(self, cause: str, hint: str = "") -> InputError:
        return InputError(cause, hint, place=self.place)


def read_statements(text: str, file: str) -> Iterator[Statement]:
    """Yield the statements of a file, without its comments."""
    line, first_line, words = 1, 1, list[str]()
    for token in _TOKEN.finditer(text):
        kind = token.lastgroup
        if kind == "unclosed":
            what = "quotation mark" if token[0] == '"' else "comment"
            raise InputError(f"a {what} is not closed", "Close it.", place=Place(file, line))
        if kind == "end" and words:
            yield Statement(words[0], words[1:], Place(file, first_line))
            words = []
        elif kind in ("quoted", "word"):
            first_line = first_line if words else line
            words.append(token["quoted"] if kind == "quoted" else "".join(token[0].split()))
        line += token[0].count("\n")
    if words:
        cause = f"the statement of '{words[0][:40]}' does not end"
        raise InputError(
            cause, "Add ';', or see if the file is cut short.", place=Place(file, first_line)
        )
