"""Common mistakes in YAML, each with a hint on how to correct it."""

import re

import yaml

from fuzzyfw.core.errors import InputError, Place
from fuzzyfw.core.notes import warn
from fuzzyfw.files.documents.outline import Outline

_COMMA_NUMBER = re.compile(r"[-+]?\d[\d.]*,\d[\d,]*(?:[eE][-+]?\d+)? ?%?")
_SPACED_LIST = re.compile(r"\[ *+([-\d.,]++(?<=,) [-\d., ]*+)\]")
_ODD_PAIR = re.compile(r"-?(?:0,\d*[1-9]0*|\d+,0\d+|[1-9]\d{0,2}(?:,\d{3})+)")
_UNPRINTABLE = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]")
_USE_A_POINT = "Write decimals with a point, and thousands without a separator."
_HINTS = {  # by a phrase of the parser's complaint
    "mapping values are not allowed": "Line the key up with the others, or quote text with ': '.",
    "expected key": "Line the key up with the others. Quotes go around the whole of a value.",
    "expected '-'": "Line the item up with the others of its list.",
    "expected ':'": "Put a colon and a space after the key.",
    "expected ',' or": "Look for a missing comma or closing bracket.",
    "quoted scalar": "Close the quote. Text with a backslash goes in single quotes.",
    "cannot start any token": "Put the text in quotes.",
}


def syntax_error(error: Exception, text: str, outline: Outline) -> InputError:
    """Return the parser's complaint as an error at the line where its cause most likely lies."""
    if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
        found = _UNPRINTABLE.search(text)
        line = text.count("\n", 0, found.start()) + 1 if found else None
        return outline.error("there is an unprintable character", "Remove it.", line)
    complaint = f"{error.problem} {error.context or ''}".strip()
    lines = text.split("\n")
    line = min(error.problem_mark.line + 1, len(lines))
    if "nesting depth" in complaint:  # the scanner looks ahead, and may meet its own limit first
        return outline.too_deep(line)
    if re.match(r"[ -]*\t", lines[line - 1]):
        return outline.error("a tab is used to indent", "YAML indents with spaces only.", line)
    if error.context_mark and re.search("flow|quoted|simple key", complaint):
        line = error.context_mark.line + 1  # where the unfinished thing began
    hint = next((hint for phrase, hint in _HINTS.items() if phrase in complaint), "")
    return outline.error(f"this is not valid YAML: {complaint}", hint, line)


def check_text(text: str, line: int, outline: Outline) -> None:
    """Refuse unquoted text that was meant as a number."""
    if "," in text and _COMMA_NUMBER.fullmatch(text):
        raise outline.error(f"the number '{text}' has a comma", _USE_A_POINT, line)


def check_lone_key(key: str, earlier: str, line: int, outline: Outline) -> None:
    """Refuse a key in braces that has no value because of a misplaced comma or colon.

    `earlier` is the value before it, which the comma has cut short.
    """
    if re.match(r"\([-.\d]", earlier):
        raise outline.error("a list is in round brackets", "Use square ones: [1, 2, 3].", line)
    if earlier.count("(") > earlier.count(")"):
        cause = f"a comma inside braces cuts the formula '{earlier}, {key}' short"
        raise outline.error(cause, "Put the whole formula in quotes.", line)
    check_text(f"{earlier},{key}", line, outline)
    if ":" in key or "=" in key:
        corrected = re.sub(" ?[:=] ?", ": ", key, count=1)
        raise outline.error(f"'{key}' has no value", f"Write '{corrected}'.", line)


def warn_of_decimal_commas(text: str, outline: Outline) -> None:
    """Warn of a list such as `[0,81, 0,79]`, which is four numbers but was likely meant as two."""
    for found in _SPACED_LIST.finditer(text):
        items = [item.strip() for item in found[1].split(", ")]
        if all(item.count(",") == 1 and "." not in item for item in items) or any(
            _ODD_PAIR.fullmatch(item[:40]) for item in items
        ):
            place = Place(outline.file, text.count("\n", 0, found.start()) + 1)
            count = found[0].count(",") + 1
            warn(f"{place}: a list reads as {count} numbers, not {len(items)}. {_USE_A_POINT}")
            return
