"""The assessments that a study asks for, and the checks on what they return."""

import json
from collections.abc import Mapping
from numbers import Integral, Real
from typing import Any, get_origin

import numpy as np

from fuzzyfw.core.errors import InputError, inside
from fuzzyfw.core.notes import Cell, Table
from fuzzyfw.core.results import AssessmentResult, Limit
from fuzzyfw.host.assessments import Assessment, AssessmentContext
from fuzzyfw.host.method import blaming, fault_of, options_of
from fuzzyfw.study.definition import Definition


def assessments_asked_for(definition: Definition) -> dict[str, Assessment]:
    """Return the assessments that the study has a key for, by that key and in its order."""
    offered = definition.registry.names(Assessment.kind)
    found = {}
    for key, written in definition.document.data.items():
        if key in offered and written is not False:
            with inside(key):
                found[key] = _made_from(written, key, definition)
    return found


def checked_answer(assessment: Assessment, context: AssessmentContext) -> AssessmentResult:
    """Return what an assessment finds as plain data, or raise a PluginError that says why not."""
    with blaming(assessment):
        found = assessment.assess(context)
        if not isinstance(found, AssessmentResult) or not isinstance(found.headline, str):
            cause = f"returned {found!r:.60}, not an AssessmentResult of tables and a sentence"
            raise fault_of(assessment, cause)
        if isinstance(found.tables, Table):
            raise fault_of(assessment, "returned one Table in place of a list of them")
        tables = [_plain_table(assessment, table) for table in found.tables]
        data = json.loads(json.dumps(found.data, default=_plain_value))
        if not all(isinstance(limit, Limit) for limit in found.limits):
            raise fault_of(assessment, f"returned {found.limits!r:.60}, not a list of Limit")
    return AssessmentResult(tables, found.headline, data, tuple(found.limits))


def _made_from(written: Any, key: str, definition: Definition) -> Assessment:
    """Return the assessment with the options that the study gives under its key."""
    registry = definition.registry
    declared = options_of(registry.find(Assessment.kind, key).method)
    first = next(iter(declared), None)
    takes_list = first is not None and get_origin(declared[first].hint) is list
    is_one_item = (
        takes_list and isinstance(written, Mapping) and declared.keys().isdisjoint(written)
    )
    if written is True or (isinstance(written, Mapping) and not (written and is_one_item)):
        options = {} if written is True else dict(written)
        if "name" in options:
            raise InputError(f"'{key}' has no option 'name'", "Leave it out.", at=("name",))
        return registry.create(Assessment, {"name": key, **options})
    if first is None:
        raise InputError(f"'{key}' has no options", f"Write {key}: true.")
    try:
        return registry.create(
            Assessment, {"name": key, first: [written] if is_one_item else written}
        )
    except InputError as error:
        if error.at[:1] == (first,):  # the study does not spell this option out
            error.at = error.at[2 if is_one_item else 1 :]
        raise


def _plain_table(assessment: Assessment, table: object) -> Table:
    """Return a copy of the table that holds only Python's own texts and numbers."""
    if not isinstance(table, Table):
        raise fault_of(assessment, f"returned {table!r:.60} among its tables, not a Table")
    headings = [str(heading) for heading in table.columns]
    rows = [[_plain_cell(cell) for cell in row] for row in table.rows]
    if len(set(headings)) < len(headings) or any(len(row) != len(headings) for row in rows):
        need = "different headings, and in each row one cell for each of them"
        raise fault_of(assessment, f"returned the table '{table.title}', which needs {need}")
    return Table(str(table.title), headings, rows)


def _plain_cell(cell: object) -> Cell:
    """Return a cell as None, a text, an int or a float. Raise TypeError for anything else."""
    if isinstance(cell, np.ndarray | np.generic) and cell.size == 1:
        cell = cell.item()
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if cell is None or isinstance(cell, str):
        return cell
    if isinstance(cell, Real):
        return int(cell) if isinstance(cell, Integral) else float(cell)
    raise TypeError(f"a cell is a text, a number or None, not {cell!r:.60}")


def _plain_value(value: object) -> Any:
    """Return an array or a mapping as data that JSON can hold. Raise TypeError for the rest."""
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"`data` holds {value!r:.60}, which JSON cannot")
