"""YAML 1.2, built from the events of libyaml, which is many times faster than Python parsers.

Building the values here keeps out the surprises of YAML 1.1: `NO` and `2024-01-05` are text,
`1e-4` is a number, and a key is always a name.
"""

import math
import re
from collections.abc import Iterator
from typing import Any

import yaml

from fuzzyfw.core.errors import InputError, KeyPath, unknown
from fuzzyfw.core.numerals import parse_number
from fuzzyfw.files.documents import yaml_slips
from fuzzyfw.files.documents.outline import MOST_NESTING, Outline, is_prose, read_percentage

MOST_ALIASED_VALUES = 1_000_000
_CHARACTERS_A_VALUE = 100

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_WORDS_AND_INFINITIES = {**_WORDS, ".inf": math.inf, "+.inf": math.inf, "-.inf": -math.inf}
_CONSTANTS = {
    spelling: value
    for word, value in _WORDS_AND_INFINITIES.items()
    for spelling in (word, word.title(), word.upper())
}
_WHOLE = re.compile(r"[-+]?[0-9]{1,18}|(0x[0-9a-fA-F]{1,15}|0o[0-7]{1,20})")
_IDLE_INDENT = re.compile(r"^[ \t]++(?=#|$)", re.MULTILINE)
NUMBER_STARTS = frozenset("0123456789+-.−–")
_CORE = "tag:yaml.org,2002:"
_TEXT_TAGS = {"!", _CORE + "str"}
_TAGS = {
    None,
    *_TEXT_TAGS,
    *(_CORE + tag for tag in ("int", "float", "bool", "null", "map", "seq")),
}


def parse(text: str, outline: Outline) -> Any:
    """Return the data of a YAML text, or None if it is empty, and add its lines to `outline`."""
    if "\t" in text:  # YAML 1.2 allows tabs on empty lines and before comments; libyaml does not
        text = _IDLE_INDENT.sub(lambda indent: " " * len(indent[0]), text)
    try:
        data = _Builder(text, outline).stream()
    except (yaml.YAMLError, UnicodeError) as error:
        raise yaml_slips.syntax_error(error, text, outline) from None
    yaml_slips.warn_of_decimal_commas(text, outline)
    return data


def plain_scalar(text: str) -> Any:
    """Return the number, truth value or None that unquoted text stands for, or else the text."""
    if text in _CONSTANTS:
        return _CONSTANTS[text]
    if text[0] not in NUMBER_STARTS:
        return text
    if whole := _WHOLE.fullmatch(text):
        return int(text, 0 if whole[1] else 10)
    number = parse_number(text)
    return text if number is None else number


class _Builder:
    """Builds plain data from the parser's events, and records the line of each key."""

    def __init__(self, text: str, outline: Outline) -> None:
        self.outline = outline
        self.next_event: Any = _Loader(text).get_event
        self.anchors: dict[str, Any] = {}
        self.aliased = 0
        self.numbered_keys: set[str] = set()
        self.spellings: dict[KeyPath, str] = {}

    def stream(self) -> Any:
        """Return the data of the one document in the file."""
        data = None
        self.next_event()
        for start in self.events_until(yaml.StreamEndEvent):
            document = self.value(self.next_event(), ())
            self.next_event()
            if data is not None and document is not None:
                raise self.error("a second document starts here", "Keep one study a file.", start)
            data = data if document is None else document
        self.restore_names(data)
        return data

    def events_until(self, end: type) -> Iterator[Any]:
        while type(event := self.next_event()) is not end:
            yield event

    def value(self, event: Any, keys: KeyPath) -> Any:
        kind = type(event)
        if kind is yaml.AliasEvent:
            return self.copy(self.anchored(event), len(keys), event)
        if event.tag not in _TAGS:
            hint = "Remove it, or quote text that starts with '!'."
            raise self.error(f"the tag '{event.tag.replace(_CORE, '!!')}' is not read", hint, event)
        if kind is yaml.ScalarEvent:
            value = self.scalar(event, keys)
        elif kind is yaml.SequenceStartEvent:
            value = self.sequence(keys)
        else:
            value = self.mapping(keys, event.flow_style)
        if event.anchor:
            self.anchors[event.anchor] = value
        return value

    def scalar(self, event: Any, keys: KeyPath) -> Any:
        text = event.value
        if event.tag in _TEXT_TAGS or (text and is_prose(keys)):
            return text
        if event.style and not event.tag:
            return read_percentage(text, keys)
        value = plain_scalar(text)
        if type(value) is str:
            yaml_slips.check_text(text, event.start_mark.line + 1, self.outline)
        elif text[:1] in NUMBER_STARTS and text != str(value):
            self.spellings[keys] = text
        return value

    def sequence(self, keys: KeyPath) -> list[Any]:
        items: list[Any] = []
        for event in self.events_until(yaml.SequenceEndEvent):
            item_keys = (*keys, len(items))
            self.outline.add(item_keys, event.start_mark.line + 1)
            items.append(self.value(event, item_keys))
        return items

    def mapping(self, keys: KeyPath, in_braces: bool) -> dict[str, Any]:
        items: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        earlier = None
        for key_event in self.events_until(yaml.MappingEndEvent):
            key, line = self.key(key_event), key_event.start_mark.line + 1
            event = self.next_event()
            if in_braces and getattr(event, "value", None) == "" and not event.style:
                yaml_slips.check_lone_key(key, getattr(earlier, "value", ""), line, self.outline)
            item_keys = (*keys, key)
            self.outline.add(item_keys, line)
            if key == "<<":
                merged = self.merge(self.value(event, item_keys), key_event)
            else:
                items[key] = self.value(event, item_keys)
            earlier = event
        return merged | items if merged else items

    def key(self, event: Any) -> str:
        if type(event) is not yaml.ScalarEvent:
            raise self.error("a key must be a name", "Check the brackets and colons.", event)
        key: str = event.value
        if key[:1] in NUMBER_STARTS:
            self.numbered_keys.add(key)
        if event.anchor:
            self.anchors[event.anchor] = key
        return key

    def merge(self, value: Any, event: Any) -> dict[str, Any]:
        """Return the keys that `<<` brings in. Of several mappings, the first has priority."""
        sources = value if isinstance(value, list) else [value]
        if not all(isinstance(source, dict) for source in sources):
            raise self.error("'<<' merges mappings only", "Write <<: *anchor.", event)
        return {key: item for source in reversed(sources) for key, item in source.items()}

    def anchored(self, event: Any) -> Any:
        """Return the value that an alias refers to."""
        if event.anchor not in self.anchors:
            place = self.error("", "", event).place
            raise unknown("anchor", event.anchor, self.anchors, place=place)
        return self.anchors[event.anchor]

    def copy(self, value: Any, depth: int, alias: Any) -> Any:
        """Return a deep copy of an alias's value, so that `--set` changes one place only."""
        self.aliased += 1 + (len(value) // _CHARACTERS_A_VALUE if isinstance(value, str) else 0)
        if self.aliased > MOST_ALIASED_VALUES:
            cause = f"alias expansion passes the limit of {MOST_ALIASED_VALUES:,} values"
            raise self.error(cause, "Write it once, and refer to it by name.", alias)
        if depth > MOST_NESTING:
            raise self.outline.too_deep(alias.start_mark.line + 1)
        if isinstance(value, dict):
            return {key: self.copy(item, depth + 1, alias) for key, item in value.items()}
        if isinstance(value, list):
            return [self.copy(item, depth + 1, alias) for item in value]
        return value

    def restore_names(self, data: Any) -> None:
        """Turn a value such as `01` or `1.10` back into text if some key is spelt that way."""
        for keys, text in self.spellings.items():
            if text in self.numbered_keys and "<<" not in keys:
                holder = data
                for key in keys[:-1]:
                    holder = holder[key]
                holder[keys[-1]] = text

    def error(self, cause: str, hint: str, event: Any) -> InputError:
        return self.outline.error(cause, hint, event.start_mark.line + 1)
