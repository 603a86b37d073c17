"""Methods described from their own declarations, for `fuzzyfw plugins` and for the docs."""

import json
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import msgspec
from msgspec import inspect as types

from fuzzyfw.core.notes import Table
from fuzzyfw.files.text import write_atomically
from fuzzyfw.host.discovery import Entry
from fuzzyfw.host.evidence import InputForm, key_sets_of
from fuzzyfw.host.kinds import KINDS, plural
from fuzzyfw.host.method import BUILT_IN, REQUIRED, Option, documentation, options_of
from fuzzyfw.host.registry import Registry

_NOUNS: dict[type, str] = {
    types.FloatType: "number",
    types.IntType: "whole number",
    types.StrType: "text",
    types.BoolType: "true or false",
    types.AnyType: "any",
}
_LIMITS = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
_EVIDENCE = {
    "Sample": "samples",
    "PassFail": "pass/fail records",
    "FieldRecord": "failures in an exposure",
}


def listed(entry: Entry) -> dict[str, str]:
    """Return a method's kind, name, package and summary."""
    summary = documentation(entry.method)["summary"]
    return {"kind": entry.kind, "name": entry.name, "package": entry.package, "summary": summary}


def facts(entry: Entry) -> dict[str, str]:
    """Return what a method says of itself after its summary, by heading."""
    parts = documentation(entry.method)
    names = (evidence.__name__ for evidence in getattr(entry.method, "takes", ()))
    parts |= {
        "takes": ", ".join(_EVIDENCE.get(name, name) for name in names),
        "suffixes": " ".join(getattr(entry.method, "suffixes", ())),
    }
    if issubclass(entry.method, InputForm):
        key_sets = (f"`{{{', '.join(keys)}}}`" for keys in key_sets_of(entry.method))
        under = f"Under `{entry.method.under}`, any of " if entry.method.under else ""
        parts["written"] = under + " or ".join(key_sets)
        parts["keys"] = " ".join(
            f"`{x}`: {key.description}" for x, key in entry.method.keys.items()
        )
    order = ("details", "written", "keys", "takes", "suffixes", "formula", "assumes", "source")
    return {key: parts[key] for key in order if parts.get(key)}


def options_table(entry: Entry) -> Table:
    """Return a table of a method's options, with their values, defaults and meanings."""
    rows = [
        [key, _allowed_values(spec), _default_text(spec), spec.description]
        for key, spec in options_of(entry.method).items()
    ]
    return Table("", ("option", "values", "default", "meaning"), rows)


def as_markdown(registry: Registry) -> str:
    """Return the text of the page docs/methods.md."""
    kinds = ", ".join(f"[{plural(kind)}](#{plural(kind)})" for kind in KINDS)
    blocks = [
        "<!-- `make docs` writes this page from the methods' docstrings. Edit those. -->",
        "# The built-in methods",
        "A study chooses a method by its name, or as `{name: ..., option: value}`. A model's\n"
        "options are the keys under `model`. `fuzzyfw plugins NAME` shows the same for any\n"
        "installed method.",
        f"The kinds: {kinds}.",
    ]
    for kind, base in KINDS.items():
        purpose = documentation(base)["summary"].partition(". ")[0].rstrip(".")
        blocks += [f"## {plural(kind).capitalize()}", f"{purpose}."]
        entries = (entry for entry in registry.of_kind(kind) if entry.package == BUILT_IN)
        blocks += [block for entry in entries for block in _section(entry) if block]
    return "\n\n".join(blocks) + "\n"


def _section(entry: Entry) -> Iterator[str]:
    """Yield the blocks of Markdown that describe one method."""
    yield f"### {entry.name}"
    yield _escaped(listed(entry)["summary"])
    yield "\n".join(f"- **{k.capitalize()}:** {_escaped(x)}" for k, x in facts(entry).items())
    table = options_table(entry)
    if table.rows:
        rows = [[f"`{key}`", *(_escaped(str(x)) for x in cells)] for key, *cells in table.rows]
        head = [[column.capitalize() for column in table.columns], ["---"] * len(table.columns)]
        yield "\n".join(f"| {' | '.join(row)} |" for row in [*head, *rows])


def _escaped(prose: str) -> str:
    """Return the text with Markdown's signs escaped, except between backticks."""
    signs = str.maketrans({sign: f"\\{sign}" for sign in "*_|<"})
    parts = prose.split("`")
    return "`".join(part if i % 2 else part.translate(signs) for i, part in enumerate(parts))


def _default_text(spec: Option) -> str:
    """Return an option's default as text."""
    if spec.default is REQUIRED:
        return "(required)"
    if isinstance(spec.default, str | None):
        return spec.default or ""
    return json.dumps(msgspec.to_builtins(spec.default, enc_hook=str))


def _allowed_values(spec: Option) -> str:
    """Return words for the values that an option takes."""
    return f"any {spec.kind}" if spec.kind else _type_in_words(types.type_info(spec.hint))


def _type_in_words(info: Any) -> str:
    """Return words for one of msgspec's types and its limits, such as "number, above 0"."""
    match info:
        case types.Metadata():
            return _type_in_words(info.type)
        case types.UnionType():
            members = [member for member in info.types if not isinstance(member, types.NoneType)]
            texts = [member for member in members if isinstance(member, types.StrType)]
            if texts:  # a name may look like a number or a truth value
                members = [m for m in members if not isinstance(m, types.IntType | types.BoolType)]
            return " or ".join(map(_type_in_words, members))
        case types.LiteralType():
            return ", ".join(map(str, info.values))
        case types.TupleType():
            return f"list of {len(info.item_types)}"
        case types.CollectionType():
            return "list"
    limits = [(word, getattr(info, key, None)) for key, word in _LIMITS.items()]
    said = [f"{word} {limit:.10g}" for word, limit in limits if limit is not None]
    return ", ".join([_NOUNS.get(type(info), "mapping"), *said])


if __name__ == "__main__":
    write_atomically(Path(sys.argv[1]), as_markdown(Registry()))
