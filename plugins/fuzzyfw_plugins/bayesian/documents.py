"""What the readers of network files share: from nodes to the keys of a study."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from fuzzyfw.plugin import Document, InputError, KeyPath, Place
from fuzzyfw_plugins.bayesian.network import state_for_truth
from fuzzyfw_plugins.bayesian.rows import REST, require_probabilities, require_sum_of_one


@dataclass
class FileNode:
    """`keys` are those of the node in a study, apart from its states."""

    name: str
    states: list[str]
    place: Place
    keys: dict[str, Any] = field(default_factory=dict)
    row_places: dict[int, Place] = field(default_factory=dict)


def numbers(words: Iterable[str], node: str, place: Place) -> list[float]:
    """Return the words as finite numbers, or raise an error that names the node."""
    found = []
    for word in words:
        try:
            found.append(float(word))
        except ValueError:
            found.append(math.nan)
        if not math.isfinite(found[-1]) or "_" in word:
            cause = f"'{word[:40]}' among the probabilities of '{node}' is not a number"
            raise InputError(cause, "Write them as 0.25 or 1e-3.", place=place)
    return found


def require_count(values: Sequence[object], needed: int, node: str, place: Place) -> None:
    if len(values) != needed:
        cause = f"the node '{node}' has {len(values):,} values here, not {needed:,}"
        raise InputError(cause, "Check its states and those of its parents.", place=place)


def as_document(nodes: Sequence[FileNode], file: str) -> Document:
    """Return the study of a network with these nodes."""
    if not nodes:
        raise InputError("the file holds no node", place=Place(file))
    model: dict[str, Any] = {"kind": "bayesian-network", "nodes": {}}
    document = Document({"inputs": {}, "model": model}, {(): Place(file)})
    names = {node.name for node in nodes}
    for node in nodes:
        if node.name in model["nodes"]:
            raise InputError(f"the node '{node.name}' is defined twice", place=node.place)
        is_root = "table" in node.keys and not node.keys["parents"]
        keys = {"table": _root_row(node, names, document)} if is_root else node.keys
        model["nodes"][node.name] = {"states": node.states, **keys}
        at: KeyPath = ("model", "nodes", node.name)
        document.places[at] = node.place
        document.places |= {(*at, "table", i): place for i, place in node.row_places.items()}
    return document


def _root_row(node: FileNode, names: Collection[str], document: Document) -> list[Any]:
    """Return a root's row. With two states, the rarer one's probability becomes an input."""
    row: list[float] = node.keys["table"][0]
    if len(row) != 2:
        return row
    try:
        require_probabilities(row, node.name)
        require_sum_of_one(sum(row), 2, node.name)
    except InputError as error:
        error.place = node.row_places.get(0, node.place)
        raise
    yes = state_for_truth(True, node.states)
    rarer = (yes or 0) if row[0] == row[1] else row.index(min(row))
    document.data["inputs"][node.name] = row[rarer] / sum(row)
    document.places["inputs", node.name] = node.place
    if yes not in (None, rarer):
        state = f"{node.name}={node.states[rarer]}"
        document.if_replaced[node.name] = (
            f"the input '{node.name}' is the probability of {state}, the file's rarer state"
        )
    return [node.name, REST if REST not in names else None][:: -1 if rarer else 1]
