"""Saying in words how a column and a row were read, so that a user can see a misreading."""

from typing import Any

from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.study.tables.headers import Column
from fuzzyfw.study.tables.vocabulary import SHAPES, expert_number, key_of
from fuzzyfw.study.units import NO_UNIT, parse_unit

_NOUNS = {
    "rate": "failure rate",
    "mttf": "MTTF",
    "n": "sample size",
    "sd": "standard deviation",
    "lower": "lower bound",
    "upper": "upper bound",
    "quantity": "number of like parts, any of which fails it",
    "factor": "factor of the rate",
    "scale": "Weibull scale",
    "location": "Weibull location",
}
_MEANINGS = {
    "probability": "fails with the probability",
    "reliability": "works with the probability",
    "rate": "happens at",
}
_LONGEST = 200


def column_in_words(column: Column, weight: float | None, time: str | None) -> str:
    """Return what a column was read as, with its factor. `time` is the study's unit of time."""
    words = _noun(column.key)
    if column.owner:
        words += f" of the {_noun(column.owner)}"
    if (column.expert and key_of(column.expert) != "opinion") or expert_number(column.expert or ""):
        words += f" by {column.expert}" + ("" if weight is None else f", weight {weight:g}")
    unit = NO_UNIT if column.dimension in (None, "text") else parse_unit(column.unit) or NO_UNIT
    if column.dimension in ("count", "ratio"):
        unit = unit._replace(time=None)
    elif column.dimension == "probability" and unit.time and not unit.is_per:
        unit = NO_UNIT  # a mission time
    factor = (unit.factor_to(time) if time else None) or unit.factor
    if factor != 1:
        words += f", × {float(factor):g}"
    if unit.time:
        time = time or unit.time
        words += f", per {time[:-1]}" if unit.is_per else f", in {time}"
    return words + (", per demand" if unit.is_per_demand else "")


def _noun(key: str | None) -> str:
    return _NOUNS.get(str(key), str(key).replace("_", " "))


def input_in_words(form: Any, time: str | None) -> str:
    """Return what an input says, to follow its name: "fails at 1e-06 per hour, and ..."."""
    per, units = f"per {time[:-1] if time else 'unit of time'}", time or "units of time"
    if not isinstance(form, dict):
        return f"is {_figure(form)}"
    if isinstance(tested := form.get("periodic_test"), dict) and "interval" in tested:
        failing = f"fails at {_figure(tested.get('rate'))} {per}"
        return f"{failing}, unnoticed until its test every {_figure(tested['interval'])} {units}"
    if "rate" in form:
        failing = f"fails at {_figure(form['rate'])} {per}"
        if "repair_time" not in form:
            return f"{failing}, and is not repaired"
        repair = f"is repaired in {_figure(form['repair_time'])} {units}"
        return f"{failing}, is noticed at once, and {repair}"
    if isinstance(life := form.get("weibull"), dict):
        parts = [
            f"{key} {_figure(x)}" + ("" if key == "shape" else f" {units}")
            for key, x in life.items()
        ]
        return f"has a Weibull life with {', '.join(parts)}"
    if form.keys() >= {"failures", "exposure"}:
        rest = {key: x for key, x in form.items() if key not in ("failures", "exposure")}
        record = f"has failed {form['failures']} times in {_figure(form['exposure'])} {units}"
        return record + (f", with {_figure(rest)}" if rest else "")
    if (meaning := form.get("meaning")) in _MEANINGS:
        return f"{_MEANINGS[meaning]} {_figure(form)}" + (f" {per}" if meaning == "rate" else "")
    return f"is {_figure(form)}"


def _figure(form: Any) -> str:
    """Return a number, a fuzzy number, some evidence or some views in a few words."""
    if isinstance(form, float | int):
        return f"{form:g}"
    if not isinstance(form, dict) or not form:
        return str(form)[:_LONGEST]
    key, first = next(iter(form.items()))
    if key in ("opinions", "estimates") and isinstance(first, dict | list):
        views = list(first.values() if isinstance(first, dict) else first)
        return f"the pool of {len(views)} {key} ({', '.join(map(_figure, views[:8]))[:_LONGEST]})"
    if key == "triangular" and isinstance(first, list) and len(first) == 3:
        return f"{_figure(first[1])} (from {_figure(first[0])} to {_figure(first[2])})"
    if key in SHAPES and isinstance(first, list):
        return f"the {key} number ({', '.join(map(_figure, first))})"
    if isinstance(spread := form.get("spread"), float):
        return f"{_figure(form.get('value'))} ± {100 * spread:g}%"
    if "error_factor" in form:
        median, factor = _figure(form.get("value")), _figure(form["error_factor"])
        return f"{median} (the median, with an error factor of {factor})"
    if isinstance(ends := form.get("interval"), list) and len(ends) == 2:
        return _figure({"triangular": [ends[0], form.get("value"), ends[1]]})
    if key == "value":
        return _figure(first)
    if key == "samples" and isinstance(first, list):
        return f"the mean of {len(first)} observations, the first of which is {_figure(first[0])}"
    return dump_value({key: x for key, x in form.items() if key != "meaning"})[:_LONGEST]
