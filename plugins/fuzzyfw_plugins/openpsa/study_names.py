"""Fitting the names in a study to those of the Open-PSA files that it reads."""

from collections.abc import Mapping
from typing import Any

from fuzzyfw.plugin import InputError, Place, quote_name
from fuzzyfw_plugins.openpsa.formulas import renamed

_MOST_NAMES_SHOWN = 100


def resolve_paths(study: dict[str, Any], names: Mapping[str, str]) -> None:
    """In the study's formulas, replace each full path such as `FT.top` by its name in `names`."""
    model = study["model"]
    gates = model["gates"] if isinstance(model.get("gates"), dict) else {}
    defined = {*gates, *study.get("inputs", ())}
    paths = {path: name for path, name in names.items() if path not in defined}
    quoted = {
        written: quote_name(name)
        for path, name in paths.items()
        for written in (quote_name(path), f'"{path}"')
    }
    for holder, keys in ((model, ("top", "constraint", "initiator")), (gates, list(gates))):
        for key in keys:
            if isinstance(formula := holder.get(key), str) and "." in formula:
                holder[key] = paths.get(formula) or renamed(formula, lambda x: quoted.get(x, x))


def require_values(study: Mapping[str, Any], undeclared: Mapping[str, Place]) -> None:
    """Refuse events that the files use but nothing defines, and name all that lack a value.

    One such event alone is left to the model, whose message suggests a similar name.
    """
    model = study["model"]
    gates, events = model.get("gates"), model.get("events")
    defined = {*(gates if isinstance(gates, dict) else ()), *study.get("inputs", ())}
    declared = [x for x in events if isinstance(x, str)] if isinstance(events, list) else []
    unknown = [name for name in undeclared if name not in defined and name not in declared]
    lacking = [*unknown, *(name for name in declared if name not in defined)]
    if unknown and len(lacking) > 1:
        rest = len(lacking) - _MOST_NAMES_SHOWN
        listed = ", ".join(lacking[:_MOST_NAMES_SHOWN]) + (
            f" and {rest:,} more" if rest > 0 else ""
        )
        hint = "Check their spelling, give them under 'inputs', or add the file that defines them."
        cause = f"{len(lacking):,} events have no value: {listed}"
        raise InputError(cause, hint, place=undeclared[unknown[0]])
