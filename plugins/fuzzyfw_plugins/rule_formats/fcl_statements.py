"""Cutting FCL into statements. Semicolons are optional, since fuzzylite leaves some out."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from fuzzyfw.plugin import InputError, Place

_COMMENT = re.compile(r"\(\*.*?(?:\*\)|\Z)|/\*.*?(?:\*/|\Z)|(?://|#)[^\n]*", re.DOTALL)
_SECTION = r"(?:END_)?(?:FUNCTION_BLOCK|FUZZIFY|DEFUZZIFY|RULEBLOCK|OPTIONS?)|END_VAR|VAR(?:_\w+)?"
_ITEM = r"(?:TERM|RULE|METHOD|DEFAULT|RANGE|LOCK|ENABLED|ACCU|ACT)\b|(?:AND|OR)\s*+:"
# A statement runs to a semicolon, or to a line that starts another. `term IS` starts none.
_END = re.compile(
    rf";|\n[^\S\n]*+(?=(?:{_ITEM}|(?:{_SECTION})\b)(?!\s++IS\b))|(?=\bEND_(?:VAR|{_SECTION})\b)",
    re.IGNORECASE,
)
_BEFORE_LONE_NAME = rf"\s++(?!(?:{_SECTION})\b)(?=\w++[^\S\n]*+\n)"  # on a later line
_HEADING = re.compile(
    rf"(?:(FUNCTION_BLOCK|RULEBLOCK)\b(?:{_BEFORE_LONE_NAME}|[^\S\n]*+)"
    rf"(?!(?:{_ITEM}|VAR_))([^\n;]*?)"
    rf"(?=[\n;]|\Z|\s(?:{_ITEM}|VAR_))"
    r"|((?:DE)?FUZZIFY)\s++([^\s;]++)"
    r"|((?:END_)?(?:FUNCTION_BLOCK|RULEBLOCK|OPTIONS?)|END_(?:VAR|(?:DE)?FUZZIFY)"
    r"|VAR(?:_INPUT|_OUTPUT)?)\b(?!\s*+[:,]))",
    re.IGNORECASE,
)
_BLANK = re.compile(r"[\s;]*")


class Statement(NamedTuple):
    line: int
    heading: str  # the keyword, in capitals, that opens or closes a block; or ""
    text: str  # the name after a heading, or else the whole statement
    closed: bool = True  # by a semicolon


def statements(text: str, file: str) -> Iterator[Statement]:
    text = _COMMENT.sub(lambda comment: _blanked(comment, file), text)
    position = counted = 0
    line = 1
    while (start := _skip_blanks(text, position)) < len(text):
        line, counted = line + text.count("\n", counted, start), start
        if heading := _HEADING.match(text, start):
            keyword = heading[1] or heading[3] or heading[5]
            yield Statement(line, keyword.upper(), (heading[2] or heading[4] or "").strip())
            position = heading.end()
        else:
            end = _END.search(text, start + 1)
            position = end.start() if end else len(text)
            yield Statement(line, "", text[start:position].strip(), text.startswith(";", position))


def _skip_blanks(text: str, position: int) -> int:
    blanks = _BLANK.match(text, position)
    return blanks.end() if blanks else position


def _blanked(comment: re.Match[str], file: str) -> str:
    closer = {"(*": "*)", "/*": "*/"}.get(comment[0][:2], "")
    if not comment[0][2:].endswith(closer):
        place = Place(file, comment.string.count("\n", 0, comment.start()) + 1)
        raise InputError("this comment never ends", f"Close it with {closer}.", place=place)
    return " " + "\n" * comment[0].count("\n")
