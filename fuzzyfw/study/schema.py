"""The JSON Schema of a study file, from the same declarations that check a study."""

import re
from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias, cast

import msgspec

from fuzzyfw.files.tables.options import TableFile
from fuzzyfw.host.discovery import Entry
from fuzzyfw.host.evidence import DESCRIBING_KEYS, TABLE_OPTIONS, InputForm, key_sets_of
from fuzzyfw.host.kinds import KINDS
from fuzzyfw.host.lifetimes import Lifetime
from fuzzyfw.host.method import BUILT_IN, REQUIRED, Option, documentation, options_of
from fuzzyfw.host.registry import Registry
from fuzzyfw.study.choices import METHOD_KEYS, NUMBER_KEYS
from fuzzyfw.study.definition import FORMAT, Assumptions, DocumentKeys
from fuzzyfw.study.experts import Experts, Scores
from fuzzyfw.study.inputs.forms import FIELDS, FORMS, OWN_METHODS, StatedMeaning
from fuzzyfw.study.settings import KEYS
from fuzzyfw.study.times import Times

Schema: TypeAlias = dict[str, Any]

_WITH_UNIT = r"^\s*[-+]?[0-9.]+([eE][-+]?[0-9]+)?\s*(%\s*$|[^-+0-9.,eE\s])"
_NO_METHOD = {"score": ["none"], "estimator": ["by-evidence", {"name": "by-evidence"}]}
_NOT_CHOSEN = (
    "model",
    "lifetime",
    "evidence",
    "assessment",
    "learner",
)  # these are written in forms of their own
_DESCRIPTIONS = {
    "format": "The version of these keys.",
    "title": "The heading of results and reports.",
    "inputs": "What is known of each component, by its name.",
    "data": "One table of inputs, or a list of them.",
    "model": "How the inputs form a system: a `kind` with its keys, or another tool's `file`.",
    "labels": "A description of any input, output or part of the model, by its name.",
    "times": "The times at which lifetimes and state models are read.",
    "time_unit": "The unit of the study's times, to which `250 FIT` or `2 years` is converted.",
    "scale": "The words of opinions, each with its fuzzy number.",
    "experts": "Each expert's weight, or a profile that is scored to give it.",
    "scores": "For a criterion of the experts' profiles, the score of each class.",
    "methods": "The methods to use in place of the defaults.",
    "compare": "Keys of `methods` with the values to try, or a list of named combinations.",
    "document": "What identifies this study as a document, such as its `id` and `revision`.",
    "assumptions": "What the study takes for granted, as a list of sentences.",
    "studies": "Whole studies by file name, which `study` then reads in place of those files.",
}


def study_schema(registry: Registry) -> Schema:
    """Return the JSON Schema of a study, in draft 7, which editors know best.

    Faults that depend on a study's own names are left to `fuzzyfw check`.
    """
    return _SchemaWriter(registry).study()


class _SchemaWriter:
    """Builds the schema, and collects the definitions that its parts refer to."""

    def __init__(self, registry: Registry) -> None:
        self._registry = registry
        self._definitions: dict[str, Schema] = {}

    def study(self) -> Schema:
        """Return the schema of a whole study."""
        self._definitions |= {kind: self._choice(kind) for kind in KINDS if kind not in _NOT_CHOSEN}
        methods = {key: _ref(base.kind) for key, base in METHOD_KEYS.items()}
        methods |= {key: _any_of(methods[key], {"enum": x}) for key, x in _NO_METHOD.items()}
        methods |= {key: self._of_type(hint) for key, hint in NUMBER_KEYS.items()}
        self._definitions |= {"input": self._input(), "written": _any_of(*self._written_numbers())}
        grid = {key: _one_or_more(choice) for key, choice in methods.items()}
        # JSON Schema's patterns allow only special signs to be escaped, unlike `re.escape`.
        names = self._registry.names("assessment")
        asked = (re.sub(r"[\\^$.*+?()[\]{}|]", r"\\\g<0>", name) for name in names)
        swept = [*KEYS, "spread", *asked]
        paths = rf"^({'|'.join(METHOD_KEYS)})\.|^({'|'.join(swept)})(\.|$)"
        dotted: Schema = {"patternProperties": {paths: {}}}
        word = _any_of(self._of_type(float | list[float]), _ref("written"))
        keys: dict[str, Schema] = {
            "format": {"const": FORMAT},
            "title": {"type": ["string", "number"]},
            "inputs": {"type": "object", "additionalProperties": _ref("input")},
            "data": _one_or_more(self._of_type(str | TableFile)),
            "model": self._model(),
            "labels": self._of_type(dict[str, str]),
            "document": self._of_type(DocumentKeys),
            "assumptions": self._of_type(Assumptions),
            "studies": {"type": "object", "additionalProperties": {"$ref": "#"}},
            "times": self._of_type(Times),
            "time_unit": {"type": "string"},
            "scale": {"type": "object", "additionalProperties": word},
            "experts": self._of_type(Experts),
            "scores": self._of_type(Scores),
            "methods": _keys({key: _any_of(x, {"type": "null"}) for key, x in methods.items()}),
            "compare": _any_of(_keys(grid) | dotted, _list(_keys(grid | {"name": {}}) | dotted)),
        }
        described = {
            key: {"description": _DESCRIPTIONS[key], **_any_of(keys[key], {"type": "null"})}
            for key in KEYS
        }
        return {
            "$schema": "http://json-schema.org/draft-07/schema#",
            "title": "A fuzzyfw study",
            **_keys({"$schema": {"type": "string"}, **described, **self._assessments()}),
            "definitions": self._definitions,
        }

    def _choice(self, kind: str) -> Schema:
        """Return the schema of a choice of this kind: a name, or a name with options.

        Options without a name belong to the method chosen so far, so those of any method pass.
        """
        entries = self._registry.of_kind(kind)
        nameless: Schema = {key: {} for entry in entries for key in options_of(entry.method)}
        with_options = {
            "type": "object",
            "properties": {"name": self._names(kind)},
            "allOf": [self._options_if("name", entry) for entry in entries],
            "if": {"required": ["name"]},
            "else": _keys(nameless),
        }
        return _any_of(self._names(kind), with_options)

    def _assessments(self) -> dict[str, Schema]:
        """Return the schema of each assessment's key: its options, a flag, or its first option."""
        schemas = {}
        for entry in self._registry.of_kind("assessment"):
            options = self._options(entry)
            forms = _any_of(_keys(options), {"type": ["boolean", "null"]}, *[*options.values()][:1])
            schema = {"description": documentation(entry.method)["summary"], **forms}
            schemas[self._spellings(entry)[0]] = schema
        return schemas

    def _model(self) -> Schema:
        """Return the schema of `model`, where a file may supply what the kind requires."""
        files = {"file": _one_or_more({"type": "string"}), "format": _ref("format")}
        entries = self._registry.of_kind("model")
        return {
            "type": "object",
            "properties": {"kind": self._names("model"), **files},
            "allOf": [self._options_if("kind", entry, files) for entry in entries],
            "anyOf": [{"required": ["kind"]}, {"required": ["file"]}],
        }

    def _options_if(self, key: str, entry: Entry, unless: Iterable[str] = ()) -> Schema:
        """Return the schema that applies the method's options if `key` names that method.

        Its required options may be left out where a key of `unless` is given.
        """
        options = options_of(entry.method)
        required = [name for name, spec in options.items() if spec.default is REQUIRED]
        excuses = [{"required": [name]} for name in unless]
        return {
            "if": {"properties": {key: {"enum": self._spellings(entry)}}, "required": [key]},
            "then": _keys({name: {} for name in (key, *unless)} | self._options(entry))
            | _any_of({"required": required}, *excuses),
        }

    def _names(self, kind: str) -> Schema:
        """Return the schema of the name of any method of this kind."""
        entries = self._registry.of_kind(kind)
        summaries = [documentation(entry.method)["summary"] for entry in entries]
        names = self._registry.names(kind)
        in_full = "|".join(
            _escape_for_pattern(f"{entry.package}:{entry.name}") for entry in entries
        )
        return _any_of(
            {"enum": names, "enumDescriptions": summaries},
            {"type": "string", "pattern": f"^({in_full})$"},  # valid, but not worth offering
        )

    def _spellings(self, entry: Entry) -> list[str]:
        """Return the names that pick this method."""
        plain = [entry.name] if entry.name in self._registry.names(entry.kind) else []
        return [*plain, f"{entry.package}:{entry.name}"]

    def _options(self, entry: Entry) -> dict[str, Schema]:
        """Return the schema of each of the method's options."""
        return {key: self._option(spec) for key, spec in options_of(entry.method).items()}

    def _option(self, spec: Option) -> Schema:
        """Return the schema of one option, with its description and default."""
        schema = {"description": spec.description}
        if spec.default is not REQUIRED and spec.default is not None:
            schema["default"] = msgspec.to_builtins(spec.default, enc_hook=str)
        return schema | _any_of(_ref(spec.kind) if spec.kind else self._of_type(spec.hint))

    def _input(self) -> Schema:
        """Return the schema of an input in any form."""
        several = _list(_ref("input")) | {"minItems": 1}
        by_expert = {"type": "object", "additionalProperties": _ref("input"), "minProperties": 1}
        fields = {key: self._of_type(hint) for key, hint in FIELDS.items()}
        fields |= {"estimates": _any_of(several, by_expert), "weights": several}
        forms = [x for entry in self._registry.of_kind("evidence") for x in self._evidence(entry)]
        forms += [
            self._form({key: fields[key] for key in (*needed, *extra)}, needed)
            for needed, extra in FORMS.items()
        ]
        forms.append(self._form(dict.fromkeys(("rate", "repair_time"), _ref("input")), ["rate"]))
        for entry in self._registry.of_kind("lifetime"):
            names = set(self._spellings(entry))
            if entry.package == BUILT_IN:
                names.add(entry.name)
            forms += [self._form({name: self._lifetime(entry)}, [name]) for name in sorted(names)]
        return _any_of({"type": ["number", "string"]}, *forms, _ref("written"))

    def _evidence(self, entry: Entry) -> list[Schema]:
        """Return the schema of each set of keys that a form of evidence reads."""
        form = cast(type[InputForm], entry.method)
        if form.under:
            beside = ["repair_time"] if form.under not in self._registry.names("lifetime") else []
            others = dict.fromkeys(beside, _ref("input"))
            return [self._form({form.under: self._fitted(form), **others}, [form.under])]
        keys = {
            name: {"description": key.description, **_any_of(self._of_type(key.type))}
            for name, key in form.keys.items()
        }
        return [self._form({x: keys[x] for x in names}, names) for names in key_sets_of(form)]

    def _fitted(self, form: type[InputForm]) -> Schema:
        """Return the schema of the data that a form fits."""
        types = {name: str if name == "file" else key.type for name, key in form.keys.items()}
        keys = {name: _any_of(self._of_type(hint)) for name, hint in types.items()}
        keys = {name: {"description": form.keys[name].description, **x} for name, x in keys.items()}
        if "file" in keys:
            options = {x.name: x.type for x in msgspec.structs.fields(TableFile)}
            keys |= {name: self._of_type(options[name]) for name in TABLE_OPTIONS}
        if form.under in self._registry.names("lifetime"):
            keys["age"] = self._of_type(float)
        return _keys(keys, []) | {"anyOf": [{"required": list(x)} for x in key_sets_of(form)]}

    def _lifetime(self, entry: Entry) -> Schema:
        """Return the schema of a lifetime's parameters and options."""
        distribution = cast(type[Lifetime], entry.method)
        inputs = dict.fromkeys([*distribution.parameters, "share", "age"], _ref("input"))
        required = [key for key in distribution.parameters if key not in distribution.defaults]
        schema = _keys(inputs | self._options(entry), required)
        if distribution.for_keys is not Lifetime.for_keys:
            schema["additionalProperties"] = _ref("input")
        for other in self._registry.of_kind("evidence"):
            form = cast(type[InputForm], other.method)
            if form.under in distribution.parameters:
                schema["properties"][form.under] = _any_of(_ref("input"), self._fitted(form))
        return schema | {"description": documentation(distribution)["summary"]}

    def _written_numbers(self) -> list[Schema]:
        """Return the schema of a number written in each shape."""
        points = self._of_type(list[float]) | {"description": "The points, from the lowest."}
        return [
            self._form({name: points, **self._options(entry)}, [name])
            for entry in self._registry.of_kind("shape")
            for name in self._spellings(entry)
        ]

    def _form(self, keys: Mapping[str, Schema], required: Iterable[str]) -> Schema:
        """Return the schema of one form: its keys, and those that any input may have."""
        own = {key: _ref(key) for key in OWN_METHODS} | {"meaning": self._of_type(StatedMeaning)}
        texts = {key: {"type": ["string", "number"]} for key in DESCRIBING_KEYS}
        return _keys({**keys, **texts, **own}, required)

    def _of_type(self, hint: Any) -> Schema:
        """Return the schema of a type, and add the structs in it to the definitions."""
        prefix = f"{len(self._definitions)}."  # plugins' structs may share a name
        (schema,), structs = msgspec.json.schema_components(
            [hint],
            ref_template=f"#/definitions/{prefix}{{name}}",
            schema_hook=lambda _: {"not": False},
        )
        self._definitions |= {prefix + name: _as_written(x) for name, x in structs.items()}
        written: Schema = _as_written(schema)
        return written


def _as_written(schema: Any) -> Any:
    """Return msgspec's schema in draft 7, changed to accept `5%` or `2 years` as a number."""
    if isinstance(schema, list):
        return list(map(_as_written, schema))
    if not isinstance(schema, dict):
        return schema
    schema = {key: x if key == "default" else _as_written(x) for key, x in schema.items()}
    if "prefixItems" in schema:
        schema["items"] = schema.pop("prefixItems")
    if schema.get("type") == "number":
        schema |= {"type": ["number", "string"], "pattern": _WITH_UNIT}
    return schema


def _escape_for_pattern(name: str) -> str:
    """Return the name escaped for a JavaScript pattern, which `re.escape` would overdo."""
    return "".join(f"\\{sign}" if sign in r"\^$.*+?()[]{}|" else sign for sign in name)


def _keys(keys: Mapping[str, Schema], required: Iterable[str] = ()) -> Schema:
    """Return the schema of a mapping with these keys and no others."""
    schema = {"type": "object", "properties": keys, "additionalProperties": False}
    return schema | ({"required": list(required)} if required else {})


def _ref(name: str) -> Schema:
    """Return a schema that refers to the definition of this name."""
    return {"$ref": f"#/definitions/{name}"}


def _any_of(*schemas: Schema) -> Schema:
    """Return a schema that accepts whatever one of these accepts."""
    return {"anyOf": list(schemas)}


def _list(item: Schema) -> Schema:
    """Return the schema of a list of such items."""
    return {"type": "array", "items": item}


def _one_or_more(item: Schema) -> Schema:
    """Return a schema that accepts one such item, or a list of them."""
    return _any_of(item, _list(item))
