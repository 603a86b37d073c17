"""What a user may say about a table where the file alone is ambiguous."""

import json
import re
from typing import Annotated, Any, Literal

import msgspec
from msgspec import Meta

from fuzzyfw.core.errors import InputError, unknown
from fuzzyfw.files.validation import validated

DECIMAL_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}


class TableFile(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """A table of inputs."""

    file: Annotated[
        str, Meta(description="A CSV or TSV file or a workbook, relative to the study.")
    ]
    sheet: Annotated[str | int | None, Meta(description="The one sheet to read.")] = None
    decimal: Annotated[
        Literal["point", "comma", ".", ","] | None, Meta(description="The decimal mark.")
    ] = None
    encoding: Annotated[str | None, Meta(description="The encoding, such as cp1250.")] = None
    columns: Annotated[
        dict[str, str], Meta(description="For a header, the key that it stands for, or 'ignore'.")
    ] = {}
    rows: Annotated[
        dict[str, Literal["input", "weights", "ignore"]],
        Meta(description="For a row's name or its line number, what the row holds."),
    ] = {}
    units: Annotated[
        dict[str, str | float], Meta(description="For a header, its unit, such as 'per 1e6 h'.")
    ] = {}
    time_unit: Annotated[
        str | None, Meta(description="The unit of the study's times, to which all are converted.")
    ] = None
    transposed: Annotated[
        bool | None, Meta(description="Whether each input has a column and not a row.")
    ] = None

    def advice_for(self, option: str, key: str, value: str) -> str:
        """Return how the user sets one key of `columns`, `rows` or `units`."""
        return self.advice_for_each(option, [key], value)

    def advice_for_each(self, option: str, keys: list[str], value: str) -> str:
        """Return how the user sets several keys of an option to one value."""

        def written(key: str) -> str:
            is_plain = re.fullmatch(r"\w[\w ./()%-]*", key)
            return key if is_plain else json.dumps(key, ensure_ascii=not key.isprintable())

        return self.advice(option, "{" + ", ".join(f"{written(x)}: {value}" for x in keys) + "}")

    def advice(self, option: str, value: str) -> str:
        """Return how the user sets an option."""
        return f"`data: {{file: {self.file}, {option}: {value}}}`"


class CommandLineTable(TableFile, frozen=True):
    """A table whose options are flags."""

    def advice(self, option: str, value: str) -> str:
        return f"`--{option} {value}`"


class StudyWorkbook(TableFile, frozen=True):
    """A workbook that is the whole study, so that its options stand on its own Settings sheet."""

    def advice(self, option: str, value: str) -> str:
        return f"`--set 'data.{option}={value}'` (or that key and value on a sheet Settings)"


def table_file(written: Any, kind: type[TableFile] = TableFile) -> TableFile:
    """Check one entry of a study's `data`."""
    options = {"file": written} if isinstance(written, str) else written
    if not isinstance(options, dict) or not options:
        raise InputError("this must name a table", "Write a path, or {file: PATH} with options.")
    if options.get("decimal") not in (None, *DECIMAL_MARKS):
        raise unknown("decimal mark", options["decimal"], ["point", "comma"], at=("decimal",))
    checked: TableFile = validated(options, kind)
    return checked
