"""A directed acyclic graph in layers, from causes to effects, after Sugiyama's method."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise

from fuzzyfw.core.drawing import Drawing
from fuzzyfw.core.graphs import post_order
from fuzzyfw.report.html.drawings.layers import positions_across
from fuzzyfw.report.html.drawings.sheet import WIDTH, Box, Sheet, Stroke

_MOST_NODES, _MOST_LINKS = 120, 240
_WIDEST, _NARROWEST, _HEIGHT = 150, 96, 40
_GAP, _MARGIN, _LANE = 34, 8, 7  # between layers, between nodes, and for a link that passes by


def draw(drawing: Drawing, labels: Mapping[str, str]) -> Sheet:
    """Return the sheet of a causal graph, left to right or top down, whichever fits better."""
    parents = _parents_drawn(drawing)
    layers, routes = _layers(parents)
    steps = [pair for route in routes for pair in pairwise(route)]
    width = min(_WIDEST, max(_NARROWEST, (WIDTH - 2 + _GAP) / len(layers) - _GAP))
    across = positions_across(layers, steps, lambda x: _HEIGHT + _MARGIN if x in parents else _LANE)
    length, upright = len(layers) * (width + _GAP) - _GAP, False
    if length > WIDTH:
        other = positions_across(
            layers, steps, lambda x: width + _MARGIN if x in parents else _LANE
        )
        upright = max(other.values()) + width / 2 < length
        across = other if upright else across
    deep, broad = (_HEIGHT, width) if upright else (width, _HEIGHT)
    along = {x: 1 + deep / 2 + i * (deep + _GAP) for i, layer in enumerate(layers) for x in layer}

    def at(a: float, b: float) -> tuple[float, float]:
        return (b, a) if upright else (a, b)

    def path(*points: tuple[float, float]) -> str:
        return " ".join("{:.1f} {:.1f}".format(*at(*point)) for point in points)

    sheet = Sheet(*at(max(along.values()) + deep / 2 + 1, max(across.values()) + broad / 2 + 4))
    for route in routes:
        commands = "M" + path((along[route[0]] + deep / 2, across[route[0]]))
        for one, other_end in pairwise(route):
            start, y = along[one] + deep / 2, across[other_end]
            bend = start + _GAP * 0.4
            commands += "C" + path((bend, across[one]), (bend, y), (start + _GAP - 7, y))
            commands += "L" + path((start + _GAP + (0 if other_end in parents else deep), y))
        sheet.strokes.append(Stroke(commands))
    for node in parents:
        x, y = along[node], across[node]
        name, _, detail = drawing.nodes.get(node, node).partition("\n")
        look = ("gate" if parents[node] else "") + (" repeated" if node in drawing.shaded else "")
        detail = "\n".join(filter(None, [detail, labels.get(node)]))
        sheet.boxes.append(Box(*at(x, y), width, _HEIGHT, look, name, detail))
        if parents[node]:
            sheet.symbol(f"M0 0L{path((-7, -3), (-7, 3))}Z", *at(x - deep / 2, y), "dot")
    sheet.caption = "Arrows lead from causes to effects."
    sheet.caption += " Shaded nodes are observed." if drawing.shaded else ""
    if len(parents) < len(drawing.nodes):
        sheet.caption += f" Only {len(parents)} of the {len(drawing.nodes):,} nodes are drawn."
    return sheet


def _parents_drawn(drawing: Drawing) -> dict[str, list[str]]:
    """Return the parents of each node that is drawn.

    Shaded nodes and last effects are kept first.
    """
    parents: dict[str, list[str]] = {node: [] for node in drawing.nodes}
    for start, end, _ in drawing.links:
        parents.setdefault(start, [])
        parents.setdefault(end, []).append(start)
    causes = {start for start, _, _ in drawing.links}
    kept: dict[str, None] = {}
    links = 0
    for first in [*drawing.shaded, *(node for node in parents if node not in causes)]:
        queue = [first]
        for node in queue:
            if node not in kept and len(kept) < _MOST_NODES and links <= _MOST_LINKS:
                kept[node] = None
                links += min(len(parents[node]), _MOST_NODES)
                queue += parents[node]
    return {node: [x for x in parents[node] if x in kept] for node in kept}


def _layers(
    parents: Mapping[str, Sequence[str]],
) -> tuple[list[list[Hashable]], list[list[Hashable]]]:
    """Return the nodes in layers from causes to effects, and each link's route through them.

    Each node stands just before its first child. A link has a stop in each layer that it passes.
    """
    steps_left = dict.fromkeys(parents, 0)
    order = post_order(parents, parents.__getitem__)
    for node in reversed(order):
        for parent in parents[node]:
            steps_left[parent] = max(steps_left[parent], steps_left[node] + 1)
    layers: list[dict[Hashable, None]] = [{} for _ in range(max(steps_left.values()) + 1)]
    routes: list[list[Hashable]] = []
    for node, depth in steps_left.items():
        layers[depth][node] = None
        for parent in parents[node]:
            stops = [(parent, i) for i in range(steps_left[parent] - 1, depth, -1)]
            for stop in stops:  # the links of one parent share their stops
                layers[stop[1]][stop] = None
            routes.append([parent, *stops, node])
    return [list(layer) for layer in reversed(layers)], routes
