"""The columns that say where each input comes from, and that hold a note on it."""

import re
from collections.abc import Sequence

from fuzzyfw.files.tables.cells import is_missing
from fuzzyfw.files.tables.grid import Row, fold
from fuzzyfw.study.tables.headers import Column

_HEADERS = {
    "source": re.compile(
        r"(?:data|literature|information|evidence|rate|failurerate|failuredata)?"
        r"(?:sources?|references?|citations?|provenance)(?:of(?:the)?data|references?|documents?)?"
    ),
    "note": re.compile(r"notes?"),
}


def annotation_headed(header: str) -> str | None:
    """Return "source" or "note" if the header names one of these, and else None."""
    return next((key for key, words in _HEADERS.items() if words.fullmatch(fold(header))), None)


def take_chosen_annotations(columns: Sequence[Column]) -> dict[int, str]:
    """Return the columns that the user chose as `source` or `note`, and hide them from the rest."""
    chosen = {column.index: str(column.key) for column in columns if column.key in _HEADERS}
    for index in chosen:
        columns[index].key = "ignore"
    return chosen


def annotations_in(row: Row, keys_by_column: dict[int, str]) -> dict[str, str]:
    """Return a row's source and note. The texts of several columns of one kind are joined."""
    found: dict[str, str] = {}
    for index, key in keys_by_column.items():
        if not is_missing(text := row.cells[index]):
            found[key] = f"{found[key]}; {text}" if key in found else str(text)
    return found


def join_annotations(earlier: dict[str, str], later: dict[str, str]) -> None:
    """Add a later row's source and note to those of the same input, each text once."""
    for key, text in later.items():
        if key not in earlier:
            earlier[key] = text
        elif f"; {text}; " not in f"; {earlier[key]}; ":
            earlier[key] += f"; {text}"
