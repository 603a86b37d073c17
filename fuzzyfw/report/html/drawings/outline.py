"""A structure as an indented list, which the page folds and searches."""

from collections.abc import Sequence
from typing import NamedTuple

from fuzzyfw.reliability import Gate, Structure
from fuzzyfw.report.html.drawings.tree import UNORDERED
from fuzzyfw.report.html.drawings.unfolding import Marks

_MOST_LINES = 30_000


class Line(NamedTuple):
    """A gate's arguments follow its first line, which has the `anchor`. Others `link` to that."""

    depth: int
    name: str
    logic: str
    label: str
    figure: str
    critical: bool
    anchor: str = ""
    link: str = ""


class Outline(NamedTuple):
    lines: Sequence[Line]
    caption: str


def outline(structure: Structure, marks: Marks) -> Outline:
    """Return the structure as indented lines, in which a repeated gate links to its first place."""
    count = len(structure.events)
    on_path = {node for pair in marks.paths for node in pair}
    named = structure.tops or {"": structure.top_nodes[0]}
    stack = [(node, 0, node in on_path, name) for name, node in [*named.items()][::-1]]
    lines: list[Line] = []
    listed = set()
    while stack and len(lines) < _MOST_LINES:
        node, depth, critical, name = stack.pop()
        if node < count:
            name = structure.events[node]
            label, figure = marks.labels.get(name, ""), marks.figures.get(name, "")
            lines.append(Line(depth, name, "", label, figure, critical))
            continue
        gate, anchor = structure.gates[node - count], f"{marks.anchor}-gate-{node}"
        name = gate.name or name
        line = Line(depth, name, _logic(gate), marks.labels.get(name, ""), "", critical)
        if node in listed:
            lines.append(line._replace(link=anchor))
            continue
        listed.add(node)
        lines.append(line._replace(anchor=anchor))
        # Critical arguments come first, so that their gates are unfolded on the critical path.
        below = [(x, depth + 1, (node, x) in marks.paths, "") for x in reversed(gate.arguments)]
        stack += sorted(below, key=lambda entry: entry[2] and gate.connective in UNORDERED)
    part = f"The first {_MOST_LINES:,} lines" if stack else "All"
    caption = f"{part} of the {count:,} events and {len(structure.gates):,} gates, as an outline."
    return Outline(lines, caption)


def _logic(gate: Gate) -> str:
    """Return a gate's logic in a word or two, such as "OR" or "2 of 3"."""
    if gate.connective == "at_least":
        return f"{gate.k} of {len(gate.arguments)}"
    if not gate.arguments:
        return "always" if gate.connective == "and" else "never"
    return gate.connective.upper()
