"""Studies read from self-contained files, each with its own initiating events, as one study.

What two files define alike is shared. Where they differ, each keeps its own version, and the later
one's name gets the file's stem.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from fuzzyfw.plugin import Document, KeyPath, listing, quote_name, warn
from fuzzyfw_plugins.openpsa.formulas import above, joined, renamed, unused_name, users_of

_SECTIONS = ("inputs", "gates", "sequences", "consequences")


def merged(documents: Mapping[str, Document]) -> Document:
    """Return one study made of the `documents`, which are given by the stems of their files."""
    whole: dict[str, dict[str, Any]] = {key: {} for key in (*_SECTIONS, "labels", "events")}
    first = next(iter(documents))
    data: dict[str, Any] = {"title": f"{first} and {len(documents) - 1} more"}
    result = Document(data, {(): documents[first].places[()]})
    differing: list[str] = []
    for stem, document in documents.items():
        model = document.data["model"]
        own: dict[str, dict[str, Any]] = {
            key: (model | document.data).get(key, {}) for key in whole
        }
        names = _new_names(own, whole, stem)
        for name in (name for name in names if name in own["inputs"]):
            differing.append(names[name])
            others = f"some files keep a value of their own, such as '{names[name]}'"
            result.if_replaced[name] = f"the input '{name}' is not replaced everywhere: {others}"
        outputs = {
            x: unused_name(f"{x} ({stem})", whole[key])
            for key in ("sequences", "consequences")
            for x in own[key]
            if x in whole[key]
        }
        renaming = _Renaming(names, model.get("constraint", "true"))
        for key in _SECTIONS:
            new_names = names if key in ("inputs", "gates") else outputs
            at: KeyPath = (key,) if key == "inputs" else ("model", key)
            for name, written in own[key].items():
                if (new := new_names.get(name, name)) not in whole[key]:
                    whole[key][new] = renaming.of(key, written, outputs)
                    if place := document.places.get((*at, name)):
                        result.places[(*at, new)] = place
        for name, label in own["labels"].items():
            whole["labels"].setdefault(outputs.get(name) or names.get(name, name), label)
        whole["events"] |= dict.fromkeys(own["events"])
        data |= {"times": document.data["times"]} if "times" in document.data else {}
        result.if_replaced.update(document.if_replaced)
    if differing:
        warn(f"the files give some inputs other values, which they keep as {listing(differing)}")
    data |= {"inputs": whole.pop("inputs"), "labels": whole.pop("labels")}
    keys = whole | {"events": list(whole["events"])}
    data["model"] = {"kind": "event-tree"} | {key: x for key, x in keys.items() if x}
    return result


def _new_names(own: Mapping[str, Any], whole: Mapping[str, Any], stem: str) -> dict[str, str]:
    """Return new names for the inputs and gates that differ from their earlier namesakes.

    Those that depend on one that differs get a new name too.
    """
    earlier = {key: whole[key] for key in ("inputs", "gates")}
    shared = {x: key for key in earlier for x in own[key] if any(x in y for y in earlier.values())}
    differing = [quote_name(x) for x, key in shared.items() if earlier[key].get(x) != own[key][x]]
    if not differing:
        return {}
    users = users_of(own["gates"])
    for name, written in own["inputs"].items():
        for parameter in _references(written):
            users[quote_name(parameter)].append(quote_name(name))
    changed = above(differing, users)
    taken = [*earlier.values(), own["inputs"], own["gates"]]
    return {x: unused_name(f"{x} ({stem})", *taken) for x in shared if quote_name(x) in changed}


def _references(written: Any) -> Iterator[str]:
    """Yield the names of the other inputs that an input refers to."""
    if isinstance(written, str):
        yield written
    elif isinstance(written, dict):
        for key, inner in written.items():
            yield from () if key in ("label", "bounds") else _references(inner)


class _Renaming:
    """One file's keys under the new names. Its constraint moves into its sequences."""

    def __init__(self, names: Mapping[str, str], constraint: str) -> None:
        self._names, self._constraint = names, constraint
        self._quoted = {quote_name(old): quote_name(new) for old, new in names.items()}

    def of(self, section: str, written: Any, outputs: Mapping[str, str]) -> Any:
        if section == "consequences":
            return {outputs.get(name, name): weight for name, weight in written.items()}
        return {"inputs": self._input, "gates": self._formula}.get(section, self._sequence)(written)

    def _input(self, written: Any) -> Any:
        if isinstance(written, dict):
            return {
                k: x if k in ("label", "bounds") else self._input(x) for k, x in written.items()
            }
        return self._names.get(written, written) if isinstance(written, str) else written

    def _formula(self, written: Any) -> Any:
        return renamed(written, lambda x: self._quoted.get(x, x)) if self._names else written

    def _sequence(self, written: Any) -> Any:
        if isinstance(written, list):
            return list(map(self._sequence, written))
        if isinstance(written, dict):
            factors = list(map(self._input, written.get("factors", ())))
            own = {"frequency": self._input(written["frequency"])} if "frequency" in written else {}
            return {"when": self._sequence(written["when"]), **own, "factors": factors}
        both = [x for x in (written, self._constraint) if x != "true"]
        return self._formula(joined("and", both))
