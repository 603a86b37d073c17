"""Reading GeNIe's XDSL."""

import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from fuzzyfw.plugin import Document, InputError, XmlElement, listing, read_text, unknown, warn
from fuzzyfw_plugins.bayesian.documents import FileNode, as_document, numbers, require_count

_KINDS = ("cpt", "deterministic", "noisymax")
_AGRUM_ORDER = (
    "pyAgrum wrote this file, so its tables are read as pyAgrum 3.3 orders them, with the first "
    "parent changing fastest; GeNIe would read them otherwise"
)


def read_xdsl(path: Path) -> Document:
    """Return the study that a GeNIe file describes."""
    root = XmlElement.parse(read_text(path), str(path))
    if root.tag != "smile" or not root.all("nodes"):
        raise root.error("this is not a network from GeNIe, which has <nodes> inside <smile>")
    if dynamic := root.all("dynamic"):
        hint = "Unroll it in GeNIe, and save that."
        raise dynamic[0].error("a dynamic Bayesian network cannot be read", hint)
    section = root.all("nodes")[0].children
    extensions = [x for holder in root.all("extensions") for x in holder.descendants()]
    nodes = [_declared(element) for element in section]
    by_name = {node.name: node for node in nodes}
    by_agrum = any(x.tag == "genie" and x.get("app").startswith("aGrUM") for x in extensions)
    for element, node in zip(section, nodes, strict=True):
        node.keys = _keys(element, node, by_name)
        if by_agrum and len(node.keys.get("parents", ())) > 1:
            node.keys["parents"].reverse()
            warn(_AGRUM_ORDER)
    document = as_document(nodes, str(path))
    names = {x.get("id"): _words(x, "name") for x in extensions if x.tag == "node"}
    labels = {key: " ".join(x) for key, x in names.items() if key in by_name and x}
    document.data["labels"] = {key: label for key, label in labels.items() if label != key}
    return document


def _words(element: XmlElement, tag: str) -> list[str]:
    """Return the words in the first child with this tag, or none if there is no such child."""
    children = element.all(tag)
    return children[0].text.split() if children else []


def _declared(element: XmlElement) -> FileNode:
    """Return a node with its name and states, but without its probabilities yet."""
    name, place = element.get("id"), element.place
    if element.tag not in _KINDS:
        cause = f"the node '{name}' is of the kind <{element.tag}>, which is not read"
        raise InputError(
            cause, "In GeNIe, make it a general chance node or delete it.", place=place
        )
    states = [state.get("id") for state in element.all("state")]
    if not (name and states and all(states)):
        raise InputError(f"the node '{name}' lacks its id or its states", place=place)
    return FileNode(name, states, place)


def _keys(element: XmlElement, node: FileNode, nodes: Mapping[str, FileNode]) -> dict[str, Any]:
    """Return a node's keys in a study, apart from its states."""
    names = _words(element, "parents")
    if strange := [name for name in names if name not in nodes]:
        raise unknown(f"parent of '{node.name}',", strange[0], nodes, place=node.place)
    parents = [nodes[name] for name in names]
    if element.tag == "noisymax":
        return _noisy_max(element, node, parents)
    count = math.prod(len(parent.states) for parent in parents)
    if element.tag == "cpt":
        return {"parents": names, "table": _rows(element, "probabilities", node, count)}
    results = _words(element, "resultingstates")
    require_count(results, count, node.name, node.place)
    if strange := [x for x in results if x not in node.states]:
        cause = f"the node '{node.name}' has no state '{strange[0]}'"
        raise InputError(cause, f"Its states are {listing(node.states)}.", place=node.place)
    return {"parents": names, "table": [[float(x == y) for y in node.states] for x in results]}


def _rows(element: XmlElement, tag: str, node: FileNode, count: int) -> list[list[float]]:
    values, size = (
        numbers(_words(element, tag), node.name, node.place),
        len(node.states),
    )
    require_count(values, count * size, node.name, node.place)
    return [values[start : start + size] for start in range(0, len(values), size)]


def _noisy_max(element: XmlElement, node: FileNode, parents: Sequence[FileNode]) -> dict[str, Any]:
    """Return the keys of a noisy-MAX node.

    In the file each parent has a row for each state, the strongest first, and the last row is the
    leak.
    """
    count = sum(len(parent.states) for parent in parents)
    *rows, leak = _rows(element, "parameters", node, count + 1)
    strengths = _words(element, "strengths")
    require_count(strengths, count, node.name, node.place)
    effects, start = {}, 0
    for parent in parents:
        end = start + len(parent.states)
        by_state = dict(zip(strengths[start:end], rows[start:end], strict=True))
        indices = [str(i) for i in range(len(parent.states))]
        if by_state.keys() != set(indices) or any(rows[end - 1][:-1]) or parent.name in effects:
            cause = f"the strengths of '{parent.name}' do not fit the noisy-MAX '{node.name}'"
            hint = "They order its states, and the last of those has no effect."
            raise InputError(cause, hint, place=node.place)
        effects[parent.name], start = [by_state[i] for i in indices], end
    return {"noisy_max": effects, "otherwise": leak}
