"""A study as the sheets of a workbook, which reads back as the same study.

Inputs go on the sheets where people expect them. The sheets are then read back, and whatever
they did not give, or gave differently, goes on the sheet Settings as a key with a YAML value.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from fuzzyfw.core.errors import InputError
from fuzzyfw.core.notes import Cell, Table, taking_notes
from fuzzyfw.files.documents.writing import dump_value
from fuzzyfw.files.tables.grid import Grid, Row, cell_text
from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.host.evidence import DESCRIBING_KEYS
from fuzzyfw.host.method import blaming
from fuzzyfw.host.models import Model
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.evidence_forms import EvidenceForms
from fuzzyfw.study.settings import KEYS
from fuzzyfw.study.tables.reader import TableReader
from fuzzyfw.study.tables.sources import Source

_HEADERS = {
    "value": "Value",
    "failure_probability": "Failure probability",
    "reliability": "Reliability",
    "rate": "Failure rate",
    "lower": "Lower",
    "upper": "Upper",
    "spread": "Spread",
    "error_factor": "Error factor",
    "repair_time": "Repair time",
}
"""The headers of the keys that no form of evidence declares."""
_ALWAYS = ("value", "lower", "upper")
_WIDEST_SETTING = 100
_GUIDE = [
    "Run this workbook with: fuzzyfw run FILE.xlsx --report report.html",
    "`fuzzyfw check FILE.xlsx` shows how each sheet, column and row is read.",
    "Events: give each row a Value, alone or with Lower and Upper, or its test record or rate.",
    "A Definition is any input, as a study file writes it.",
    "Opinions: a column for each expert, with words such as low, medium and high.",
    "Settings: any key of a study, such as title, times or methods.defuzzifier.",
    "A sheet or a column with (ignore) in its name is left out.",
]


def as_tables(study: Mapping[str, Any], model: Model, registry: Registry) -> list[Table]:
    """Return the sheets of a study. They read back with no guess, so a strict reading passes."""
    declared = EvidenceForms(registry).keys
    headers = _HEADERS | {key: x.headers[0] for key, x in declared.items()}
    headers |= {"definition": "Definition", "source": "Source", "note": "Note"}
    with blaming(model):
        own = [table for table in model.write_sheets(study) if table.rows]
    shared = [*_experts(study.get("experts", {})), *_scale(study.get("scale", {}))]
    shared = [
        x
        for x in shared
        if _read_back([x], {}, registry).get(x.title.lower()) == study[x.title.lower()]
    ]
    given = {key: study[key] for key in ("scale", "experts", "scores", "times") if key in study}
    inputs = dict(study.get("inputs", {}))
    while True:
        tables = [*own, *_inputs(inputs, study, headers), *shared]
        found = _read_back([x for x in tables if x not in shared], given, registry)
        kept = {
            name: x
            for name, x in inputs.items()
            if _is_same(found.get("inputs", {}).get(name), x, study.get("labels", {}).get(name))
        }
        if len(kept) == len(inputs) and (found or not own):
            break
        own, inputs = own if found or inputs else [], kept
    held = {
        "inputs": inputs,
        "model": [key for key in found.get("model", {}) if key != "kind"],
        "labels": [
            x
            for x, text in study.get("labels", {}).items()
            if x in inputs or found.get("labels", {}).get(x) == text
        ],
    }
    rest = {
        key: {x: y for x, y in value.items() if x not in held[key]} if key in held else value
        for key, value in study.items()
        if key not in [table.title.lower() for table in shared]
    }
    rows = [row for key in KEYS if rest.get(key, {}) != {} for row in _settings(key, rest[key], 1)]
    for key in (key for key in rest if key in registry.names("assessment")):
        rows += _settings(key, True if rest[key] == {} else rest[key], 1)
    guide = Table("Guide (ignore)", ("How to use this workbook",), [[line] for line in _GUIDE])
    return [Table("Settings", ("Setting", "Value"), rows), *tables, guide]


def _read_back(
    tables: Sequence[Table], given: Mapping[str, Any], registry: Registry
) -> dict[str, Any]:
    """Return the keys that these sheets give, or none if a strict reading would refuse them."""
    grids = [
        Grid(
            x.title,
            x.title,
            [Row(at, list(map(cell_text, row))) for at, row in enumerate([x.columns, *x.rows], 1)],
        )
        for x in tables
    ]
    try:
        with taking_notes() as notes:
            found = TableReader(given, registry, strict=True).read([Source(TableFile(""), grids)])
    except InputError:
        return {}
    return {} if notes.warnings else found.data


def _is_same(found: Any, written: Any, label: str | None) -> bool:
    def whole(form: Any) -> Any:
        return {"label": label} | (form if isinstance(form, dict) else {"value": form})

    return found is not None and bool(whole(found) == whole(written))


def _inputs(
    inputs: Mapping[str, Any], study: Mapping[str, Any], headers: Mapping[str, str]
) -> Iterator[Table]:
    """Yield the sheets Events and Opinions."""
    experts = list(study.get("experts", ()))
    pools = [
        x
        for x in inputs.values()
        if isinstance(x, dict) and x.keys() - {*DESCRIBING_KEYS, "weights"} == {"opinions"}
    ]
    weights = pools[0].get("weights") if pools and not experts else None
    if not experts:
        count = len(weights) if weights else max((len(x["opinions"]) for x in pools), default=0)
        experts = [f"Expert {number}" for number in range(1, count + 1)]
    events: list[tuple[list[Cell], dict[str, Any]]] = []
    opinions: list[list[Cell]] = []
    annotated = [key for key in ("source", "note") if any(key in x for x in pools)]
    for name, written in inputs.items():
        form = dict(written) if isinstance(written, dict) else {"value": written}
        texts = {key: form.pop(key) for key in ("source", "note") if key in form}
        start: list[Cell] = [name, form.pop("label", None) or study.get("labels", {}).get(name)]
        words = form.get("opinions")
        has_all_views = isinstance(words, dict | list) and len(words) == len(experts)
        if (
            has_all_views
            and words
            and form.keys() <= {"opinions", "weights"}
            and form.get("weights") == weights
        ):
            by_expert = (
                words if isinstance(words, dict) else dict(zip(experts, words, strict=False))
            )
            opinions.append([*start, *map(by_expert.get, experts), *map(texts.get, annotated)])
        else:
            events.append((start, _cells(form, headers) | texts))
    if events:
        keys = [key for key in headers if key in _ALWAYS or any(key in x for _, x in events)]
        rows = [[*start, *map(cells.get, keys)] for start, cells in events]
        yield Table("Events", ("Event", "Description", *(headers[key] for key in keys)), rows)
    if opinions:
        if weights and all(isinstance(weight, int | float) for weight in weights):
            opinions.append(["Weights", None, *weights, *[None] * len(annotated)])
        columns = ("Event", "Description", *experts, *(headers[key] for key in annotated))
        yield Table("Opinions", columns, opinions)


def _cells(form: dict[str, Any], headers: Mapping[str, str]) -> dict[str, Any]:
    """Return an input's cells by key, or else its definition as a study file writes it."""
    cells = dict(form)
    if list(form) == ["triangular"]:
        cells = dict(zip(("lower", "value", "upper"), form["triangular"], strict=False))
    if form.get("meaning") in ("probability", "reliability") and "value" in cells:
        cells[cells.pop("meaning").replace("prob", "failure_prob")] = cells.pop("value")
    is_plain = all(key in headers and type(x) in (int, float) for key, x in cells.items())
    if is_plain and not cells.keys() >= {"successes", "failures"}:
        return cells
    return {"definition": dump_value(form["value"] if list(form) == ["value"] else form)}


def _experts(experts: Mapping[str, Any]) -> Iterator[Table]:
    profiles = {name: x if isinstance(x, dict) else {"weight": x} for name, x in experts.items()}
    keys = list(dict.fromkeys(key for profile in profiles.values() for key in profile))
    headers = [
        key.capitalize() + (" (years)" if key in ("experience", "age") else "") for key in keys
    ]
    if profiles:
        rows = [[name, *map(profile.get, keys)] for name, profile in profiles.items()]
        yield Table("Experts", ("Expert", *headers), rows)


def _scale(scale: Mapping[str, Any]) -> Iterator[Table]:
    if scale:
        points = [next(iter(x.values())) if isinstance(x, dict) else x for x in scale.values()]
        yield Table(
            "Scale",
            ("Word", "Points"),
            [[x, dump_value(y)] for x, y in zip(scale, points, strict=True)],
        )


def _is_plain_text(text: str) -> bool:
    """Return whether a text can stand in a cell of Settings without being taken for YAML."""
    return text[:1] not in ("", "{", "[")


def _settings(path: str, value: Any, depth: int) -> Iterator[list[Cell]]:
    """Yield a row for each key. A long mapping is spread over several."""
    if path == "assumptions" and isinstance(value, list) and all(map(_is_plain_text, value)):
        yield from ([path, text] for text in value)
        return
    if path.startswith("document.") and isinstance(value, str) and _is_plain_text(value):
        yield [path, value]
        return
    is_prose = path == "title" or (path.startswith("labels.") and depth == 2)
    text = str(value) if is_prose else dump_value(value)
    has_keys = isinstance(value, dict) and value and all(x and '"' not in x for x in value)
    if has_keys and (depth == 1 or len(text) > _WIDEST_SETTING):
        for key, item in value.items():
            is_plain = key == key.strip() and not set(key) & set(".[]()")
            name = key if is_plain else f'"{key}"'
            yield from _settings(f"{path}.{name}", item, depth + 1)
        return
    is_number = type(value) in (int, float) and abs(value) < 1e15
    yield [path, value if is_number else text]
