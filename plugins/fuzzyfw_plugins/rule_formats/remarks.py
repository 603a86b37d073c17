"""Comments in which a written file keeps what its format has no place for."""

import json
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from fuzzyfw.plugin import InputError

_MARK = "fuzzyfw: "
_COMMENT = re.compile(rf"[ \t]*(?:#|%|//) ?{_MARK}(\{{.*)")


class Remark(msgspec.Struct, forbid_unknown_fields=True, omit_defaults=True):
    """The true `name` of a variable and of its `terms`, and further `keys` of it.

    With no `variable`, the name is the title.
    """

    variable: str = ""
    name: str = ""
    terms: dict[str, str] = {}
    keys: dict[str, Any] = {}

    def __str__(self) -> str:
        return _MARK + json.dumps(msgspec.to_builtins(self), ensure_ascii=False)

    @staticmethod
    def parse(text: str) -> "Remark":
        try:
            return msgspec.json.decode(text, type=Remark)
        except (msgspec.DecodeError, RecursionError, UnicodeError) as error:
            cause = f"this comment from `fuzzyfw convert` is damaged ({error})"
            raise InputError(cause, "Correct it or remove it.") from None


def find_remarks(text: str) -> Iterator[tuple[int, str]]:
    """Yield the line number and the JSON text of each such comment."""
    for number, line in enumerate(text.split("\n") if _MARK in text else (), 1):
        if comment := _COMMENT.match(line):
            yield number, comment[1]
