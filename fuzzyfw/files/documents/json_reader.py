"""JSON. The standard library gives the values, and a scan of the tokens gives the lines."""

import json
import re
from typing import Any

from fuzzyfw.core.errors import KeyPath
from fuzzyfw.files.documents.outline import Outline, plain_data

_TOKEN = re.compile(r'"(?:[^"\\]++|\\.)*+"|[][{}\n]|[^][{}\s,:"]+')
_SLIPS = {
    r",\s*[]}]": "Remove the comma before the closing bracket.",
    r"[,\s]*(//|/\*|#)": "JSON has no comments; a YAML or TOML study may have them.",
    r"[,\s]*['\u201c\u201d]": 'Use straight double quotes: ".',
    r"[,\s]*%": 'Put a percentage in quotes: "5%".',
}


def parse(text: str, outline: Outline) -> Any:
    """Return the data of a JSON text, or None if it is empty, and add its lines to `outline`."""
    if not text.strip():
        return None
    try:
        data = json.loads(text, strict=False, parse_int=_whole_number)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON: {error.msg.lower().removesuffix(' at')}"
        cause += f" at column {error.colno}"
        raise outline.error(cause, _hint(text, error.pos), error.lineno) from None
    except RecursionError:
        raise outline.too_deep(None) from None
    _record_lines(text, outline)
    return plain_data(data)


def _whole_number(digits: str) -> float:
    """Return the digits as an int, or as a float if there are very many."""
    return int(digits) if len(digits) < 20 else float(digits)


def _hint(text: str, position: int) -> str:
    """Return advice on the common mistake at this position, or "" if none is recognised."""
    before = text[:position].rstrip()
    rest = text[len(before.removesuffix(",")) :][:200]
    return next((hint for slip, hint in _SLIPS.items() if re.match(slip, rest)), "")


def _record_lines(text: str, outline: Outline) -> None:
    """Add the line of each key and list item to `outline`. The text must be valid JSON."""
    line = 1
    keys: KeyPath = ()
    opened: list[tuple[KeyPath, bool]] = []  # the keys of each open bracket; is it a list?
    counts: list[int] = []  # how many keys and values each has held
    for token in map(re.Match.group, _TOKEN.finditer(text)):
        if token == "\n":
            line += 1
        elif token in ("]", "}"):
            opened.pop()
            counts.pop()
        else:
            if opened:
                parent, is_list = opened[-1]
                if is_list or counts[-1] % 2 == 0:
                    keys = (*parent, counts[-1] if is_list else _key(token))
                    outline.add(keys, line)
                counts[-1] += 1
            if token in ("[", "{"):
                opened.append((keys, token == "["))
                counts.append(0)
            line += token.count("\n")


def _key(token: str) -> str:
    """Return the text of a quoted key."""
    return json.loads(token, strict=False) if "\\" in token else token[1:-1]
