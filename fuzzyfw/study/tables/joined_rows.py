"""Rows of one name that a column such as Site tells apart, and that make one input together."""

from collections.abc import Sequence
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.files.tables.grid import Row, fold, shown
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.vocabulary import vocabulary


def joining_column(
    columns: Sequence[Column], rows: Sequence[Row], names: int
) -> tuple[Column, str] | None:
    """Return the column that tells rows of one name apart, and the key that lists them, or None."""
    keys = vocabulary().joining_keys
    found = [x for x in columns if x.key is None and not x.reason and fold(x.header) in keys]
    if not found or not any(column.key == "failures" for column in columns):
        return None
    if len({row.cells[names] for row in rows} - {""}) == len(rows):
        return None
    best = max(found, key=lambda x: len({(row.cells[names], row.cells[x.index]) for row in rows}))
    return best, keys[fold(best.header)]


def joined_form(key: str, rows: Sequence[tuple[str, Any]]) -> Any:
    """Return the one input that rows give, each with the text of its cell in the joining column.

    The evidence of the rows is listed under `key`. All else, such as a repair time, must agree.
    """
    labels, forms = [label for label, _ in rows], [form for _, form in rows]
    if repeated := [label for label in labels if labels.count(label) > 1]:
        cause = f"two of its rows are both for {shown(repeated[0])}"
        raise InputError(cause, "Keep one of them, or tell them apart.")
    if not all(isinstance(form, dict) for form in forms):
        raise InputError("only rows that each hold a record can be pooled", "Keep one row.")
    key_sets = [set(keys) for keys in vocabulary().every_key_set]
    holders = [x for x, inner in forms[0].items() if _holds_evidence(inner, key_sets)]
    if all(set(form) in key_sets for form in forms):
        shared = {x for keys in key_sets if key in keys for x in keys}
        own = {label: {x: form[x] for x in form if x not in shared} for label, form in rows}
        return {key: own} | _agreed([{x: form[x] for x in form if x in shared} for form in forms])
    if not holders or not all(holders[0] in form for form in forms):
        cause = "only rows that each hold a record, and agree in all else, can be pooled"
        raise InputError(cause, "Fill in the same columns in each row, or keep one row.")
    inner = joined_form(key, [(label, form[holders[0]]) for label, form in rows])
    return _agreed([form | {holders[0]: inner} for form in forms])


def _holds_evidence(form: Any, key_sets: Sequence[set[str]]) -> bool:
    """Return whether the form is evidence, or has evidence at any depth."""
    if not isinstance(form, dict):
        return False
    return set(form) in key_sets or any(_holds_evidence(x, key_sets) for x in form.values())


def _agreed(forms: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Return the keys of all the forms, or raise InputError where two give different values."""
    agreed: dict[str, Any] = {}
    for key, value in (item for form in forms for item in form.items()):
        if agreed.setdefault(key, value) != value:
            raise InputError(f"its rows differ in '{key}'", "Give them all the same value.")
    return agreed
