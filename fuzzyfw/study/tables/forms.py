"""From the cells of one row to an input as a study file would write it."""

import math
from collections.abc import Collection, Sequence
from typing import Any, TypeAlias

from fuzzyfw.core.errors import InputError, listing
from fuzzyfw.study.tables.headers import SHAPES

Cells: TypeAlias = dict[str, Any]

_EVIDENCE = [
    ("n", "mean", "sd"),
    ("successes", "trials"),
    ("failures", "trials"),
    ("failures", "exposure"),
    ("samples",),
    ("study",),
]
_ESTIMATES = [
    ("value", "spread"),
    ("value", "error_factor"),
    *((shape,) for shape in SHAPES),
    ("points",),
    ("value", "lower", "upper"),
]
_COMPANIONS = {"study": "output", "vague": "heights"}
_BY_POINTS = {3: "triangular", 4: "trapezoidal", 5: "pentagon"}
_OWN_OPTIONS = ("label", "estimator", "shape", "aggregator")


class Incomplete(Exception):
    """A row's cells make no input."""


def nearest_form(given: Collection[str], offered: Collection[str | None]) -> tuple[str, ...]:
    """The form that a row with the `given` keys was meant for, in a table of `offered` ones."""
    forms = [*_EVIDENCE, *_ESTIMATES, ("rate", "repair_time"), ("scale", "shape")]
    return max(
        (form for form in forms if not set(form) <= set(given)),
        key=lambda form: [sum(key in keys for key in form) for keys in (given, offered)],
    )


def take_form(cells: Cells) -> Any:
    """Remove the cells that make the input, and return it. Those left over are not needed."""
    _derive(cells)
    spread = cells.get("spread")
    if "scale" in cells or isinstance(cells.get("shape"), float):
        return _weibull(cells)
    if cells.keys() >= {"failures", "exposure"}:
        rate = _quantity(cells)
        if "repair_time" not in cells:
            return rate
    elif "rate" in cells and "trials" not in cells:
        rate = _parameter("rate", cells)
    else:
        return _quantity(cells)
    if (time := cells.pop("repair_time", None)) is None:
        return {"rate": rate}
    return {"rate": rate, "repair_time": {"value": time, "spread": spread} if spread else time}


def take_options(cells: Cells) -> Cells:
    return {key: cells.pop(key) for key in _OWN_OPTIONS if key in cells}


def _derive(cells: Cells) -> None:
    """Put what is known under the keys of a study."""
    if cells.keys() >= {"reliability", "failure_probability"} and "trials" not in cells:
        raise _two_readings(["reliability"], ["failure_probability"])
    for given, key, convert in [
        ("variance", "sd", math.sqrt),
        ("mttf", "rate", lambda time: 1 / time),
        ("repair_rate", "repair_time", lambda rate: 1 / rate),
        ("reliability", "value", float),
        ("failure_probability", "value", float),
    ]:
        if given in cells and key not in cells:
            try:
                cells[key] = convert(cells.pop(given))
            except (ValueError, ZeroDivisionError):
                raise InputError(f"{given} must be above 0") from None
    counts = cells.keys() & {"successes", "failures"}
    if counts and "n" in cells and not cells.keys() & {"trials", "mean", "exposure"}:
        cells["trials"] = cells.pop("n")
    if len(counts) == 2:
        total = cells["successes"] + cells.pop("failures")
        if cells.setdefault("trials", total) != total:
            raise InputError(f"successes and failures add up to {total}, not {cells['trials']}")
    if "mean" in cells and cells.keys() & {"spread", "error_factor", "lower"} and "sd" not in cells:
        cells.setdefault("value", cells.pop("mean"))


def _weibull(cells: Cells) -> Cells:
    if not all(isinstance(cells.get(key), float) for key in ("scale", "shape")):
        raise Incomplete
    return {"weibull": {"shape": cells.pop("shape"), "scale": _parameter("scale", cells)}}


def _parameter(key: str, cells: Cells) -> Any:
    """A rate or a scale, with the spread or the bounds beside it."""
    if rivals := sorted(cells.keys() & {"value", "mean", "samples", "points", *SHAPES}):
        raise _two_readings((key,), rivals)
    cells["value"] = cells.pop(key)
    return _quantity(cells)


def _two_readings(one: Sequence[str], other: Sequence[str]) -> InputError:
    return InputError(
        f"the row reads both as ({listing(one)}) and as ({listing(other)})",
        "Empty the cells of one, or set a column to 'ignore' with the table's option 'columns'.",
    )


def _quantity(cells: Cells) -> Any:
    """Evidence outranks the figures that a spreadsheet works out from it."""
    if "samples" in cells and len(cells["samples"]) == 1 and "value" in cells:
        raise InputError(
            "the row has both a sample and a value",
            "If the first only numbers the rows, remove it, and call the second 'sample'.",
        )
    for forms in (_EVIDENCE, _ESTIMATES):
        whole = [form for form in forms if cells.keys() >= set(form)]
        if ("samples",) in whole and len(cells["samples"]) > 1:
            whole = [form for form in whole if "mean" not in form]
        if len(whole) > 1:
            raise _two_readings(whole[0], whole[1])
        if whole:
            return _written(whole[0], cells)
    if "value" in cells and not cells.keys() & {"sd", "lower", "upper"}:
        return cells.pop("value")
    if "opinions" in cells and not cells.keys() & {"mean", "sd", "trials", "failures", "value"}:
        views = cells.pop("opinions")
        return {"estimates" if all(type(view) is float for view in views) else "opinions": views}
    raise Incomplete


def _written(keys: tuple[str, ...], cells: Cells) -> Cells:
    form = {key: cells.pop(key) for key in keys}
    if "lower" in form:
        form = {"triangular": [form["lower"], form["value"], form["upper"]]}
    if "points" in form:
        shape = cells.pop("shape", None) or _BY_POINTS.get(len(form["points"]))
        if shape is None:
            cause = f"{len(form['points'])} points make no shape"
            raise InputError(cause, "Give 3, 4 or 5, or name the shape in a column 'shape'.")
        form = {shape.lower(): form["points"]}
    companions = (_COMPANIONS[key] for key in list(form) if _COMPANIONS.get(key) in cells)
    return form | {key: cells.pop(key) for key in companions}
