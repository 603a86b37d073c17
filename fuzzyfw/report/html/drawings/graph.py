"""A network or a chain of states: nodes in layers, and links that bend round what is in the way."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from fuzzyfw.core.arrays import Array, floats
from fuzzyfw.core.drawing import Drawing, Link
from fuzzyfw.report.html.drawings.layers import positions_across
from fuzzyfw.report.html.drawings.sheet import WIDTH, Box, Sheet, Stroke
from fuzzyfw.report.lettering import breadth, shortened

_MOST_NODES, _MOST_LINKS, _MOST_ABREAST = 14, 26, 5
_NODE_HEIGHT, _LABEL_HEIGHT, _DIGIT = 38, 14, 6.5
_SHARES = np.linspace(0, 1, 101)[:, None]
_BENDS = (0, *(sign * bend for bend in (22, 45, 70, 100, 135, 175, 220) for sign in (1, -1)))
_LABEL_PLACES = (50, 42, 58, 34, 66, 26, 74)  # among the shares
_KEYS = {
    "chain": "States with their degrees of success, from the starting one. Arrows carry rates.",
    "network": "Each link carries the name of its component, and leads both ways.",
    "directed network": "Each arrow carries the name of its component.",
}


def draw(drawing: Drawing) -> Sheet:
    """Return the sheet of a network or a chain, or of the part nearest its first node."""
    linked = {
        node: node for link in drawing.links for node in link[:2] if node not in drawing.nodes
    }
    drawing = replace(drawing, nodes={**drawing.nodes, **linked})
    links = _merged(drawing.links) if drawing.style == "chain" else list(drawing.links)
    depths = _distances(drawing, links)
    links = [link for link in links if link.start in depths and link.end in depths]
    if drawing.style == "chain":
        depths = _layers_of_states([node for node in drawing.nodes if node in depths], links)
    boxes = _boxes(depths, links, drawing.nodes)
    router = _Router(list(boxes.values()), arrows=drawing.style != "network")
    kept = [link for link in links if link.start != link.end][:_MOST_LINKS]
    for link in sorted(kept, key=lambda link: abs(depths[link.start] - depths[link.end])):
        router.add(boxes[link.start], boxes[link.end], link.label)
    sheet = router.sheet()
    sheet.caption = _KEYS[drawing.style]
    if len(depths) < len(drawing.nodes) or len(kept) < len(links):
        noun = "states" if drawing.style == "chain" else "nodes"
        sheet.caption += f" Only {len(depths)} of the {len(drawing.nodes):,} {noun} are drawn, "
        sheet.caption += f"those nearest the first, with {len(kept)} of the links."
    return sheet


def _merged(links: Sequence[Link]) -> list[Link]:
    """Return one link for each pair of states, whose label is the sum of their rates."""
    labels = defaultdict(list)
    for start, end, label in links:
        labels[start, end].append(label)
    return [Link(*ends, " + ".join(words)) for ends, words in labels.items()]


def _distances(drawing: Drawing, links: Sequence[Link]) -> dict[str, int]:
    """Return the distance from the first node of each node that is drawn."""
    neighbours: dict[str, list[str]] = {node: [] for node in drawing.nodes}
    for start, end, _ in links:
        neighbours[start].append(end)
        if drawing.style == "network":
            neighbours[end].append(start)
    small = len(drawing.nodes) <= _MOST_NODES and len(links) <= _MOST_LINKS
    depths: dict[str, int] = {}
    seen: set[str] = set()
    for seed in drawing.nodes if small else [next(iter(drawing.nodes))]:
        queue = [] if seed in seen else [(seed, max(depths.values(), default=-1) + 1)]
        seen.add(seed)
        for node, depth in queue:
            if not small and len(depths) == _MOST_NODES // 2:
                break
            depths[node] = depth
            fresh = [other for other in dict.fromkeys(neighbours[node]) if other not in seen]
            seen.update(fresh)
            queue += [(other, depth + 1) for other in fresh]
    return depths


def _layers_of_states(nodes: Sequence[str], links: Sequence[Link]) -> dict[str, int]:
    """Return each state's layer, which is one beyond all the earlier states it is linked with."""
    depths: dict[str, int] = {}
    for node in nodes:
        linked = [a if b == node else b for a, b, _ in links if node in (a, b)]
        earlier = [depths[other] for other in linked if other in depths]
        depths[node] = max(earlier, default=max(depths.values(), default=-1)) + 1
    return depths


def _boxes(
    depths: Mapping[str, int], links: Sequence[Link], captions: Mapping[str, str]
) -> dict[str, Box]:
    """Return each node's box, in layers from left to right, or top down if they are too many."""
    layers = [[n for n in depths if depths[n] == depth] for depth in sorted({*depths.values()})]
    width = float(np.clip(max(breadth(captions[node]) for node in depths) * 7.6 + 20, 40, 96))
    label = max((_label_width(link.label) for link in links), default=0)
    step = min((WIDTH - width - 8) / max(len(layers) - 1, 1), width + max(label + 60, 110))
    across = positions_across(layers, [(link.start, link.end) for link in links], lambda _: 1.0)
    spread = max(across.values()) - min(across.values())
    upright = step < width + min(label, 70) + 24 and spread <= _MOST_ABREAST - 1 + 1e-9
    boxes = {}
    for depth, layer in enumerate(layers):
        for node in layer:
            x, y = depth * step, across[node] * 112
            if upright:
                x, y = across[node] * 165, depth * min(92, 920 / len(layers))
            boxes[node] = Box(x, y, width, _NODE_HEIGHT, "state", captions[node])
    return boxes


def _label_width(label: str) -> float:
    """Return the width of the box that a link's label needs."""
    return breadth(shortened(label, 28)) * _DIGIT + 8


def _inside(points: Array, box: Box, margin: float) -> NDArray[np.bool_]:
    """Return for each point whether it lies within the margin around the box."""
    reach = [box.width / 2 + margin, box.height / 2 + margin]
    return np.asarray((np.abs(points - [box.x, box.y]) <= reach).all(axis=-1))


def _clear_of(points: Array, node: Box) -> NDArray[np.bool_]:
    """Return for each point whether it lies outside the node, which has round ends."""
    x, y = np.abs(points - [node.x, node.y]).T
    return np.asarray(
        np.hypot(np.maximum(x - (node.width - node.height) / 2, 0), y) > node.height / 2
    )


def _touch(a: Box, b: Box) -> bool:
    """Return whether two boxes overlap or nearly do."""
    return (
        2 * abs(a.x - b.x) < a.width + b.width + 8 and 2 * abs(a.y - b.y) < a.height + b.height + 4
    )


class _Router:
    """Gives each link in turn the bend, and its label the place, that collide least."""

    def __init__(self, nodes: list[Box], arrows: bool) -> None:
        self._nodes, self._arrows = nodes, arrows
        self._labels: list[Box] = []
        self._curves: list[Array] = []

    def add(self, start: Box, end: Box, label: str) -> None:
        """Add a link and its label, with the bend and the place that collide least."""
        drawn = np.concatenate([np.empty((0, 2)), *self._curves])
        options = []
        for bend in _BENDS:
            curve = self._curve(start, end, bend)
            visible = curve[_clear_of(curve, start) & _clear_of(curve, end)]
            cost = self._cost(visible, drawn) + abs(bend) / 12
            for rank, place in enumerate(_LABEL_PLACES):
                x, y = curve[place]
                box = Box(x, y, _label_width(label), _LABEL_HEIGHT, "label", label)
                clashes = sum(_touch(box, other) for other in (*self._nodes, *self._labels))
                hidden = _inside(drawn, box, 2).sum()
                options.append((cost + rank + 300 * clashes + 8 * hidden, visible, box))
        _, visible, box = min(options, key=lambda option: option[0])
        self._curves.append(visible)
        self._labels += [box] if label else []

    def sheet(self) -> Sheet:
        """Return the sheet of the nodes and of the links that were added."""
        boxes = [*self._nodes, *self._labels]
        corners = [
            (box.x + i * box.width / 2, box.y + j * box.height / 2)
            for box, i, j in product(boxes, (-1, 1), (-1, 1))
        ]
        points = np.concatenate([corners, *self._curves])
        origin = points.min(axis=0) - 4
        sheet = Sheet(*(points.max(axis=0) + 4 - origin))
        sheet.boxes += [box._replace(x=box.x - origin[0], y=box.y - origin[1]) for box in boxes]
        for curve in self._curves:
            sheet.line(*(curve - origin))
            if self._arrows:
                sheet.strokes.append(_arrowhead(curve - origin))
        return sheet

    def _cost(self, curve: Array, drawn: Array) -> float:
        """Return a penalty for the nodes, labels and earlier curves that this curve runs into."""
        crossed = sum(_inside(curve, box, 8).sum() for box in self._labels)
        blocked = sum(_inside(curve[10:-10], box, 5).sum() for box in self._nodes)
        gaps = np.abs(curve[::2, None] - drawn[::2]).max(axis=-1).min(axis=-1, initial=np.inf)
        return float(40 * blocked + 8 * crossed + 2 * (gaps < 7).sum())

    @staticmethod
    def _curve(start: Box, end: Box, bend: float) -> Array:
        """Return points on a parabola between two boxes, whose middle lies `bend` to one side."""
        a, b = floats(start[:2]), floats(end[:2])
        across = (b - a)[::-1] * [1, -1] / np.hypot(*(b - a))
        return floats(a + _SHARES * (b - a) + 4 * _SHARES * (1 - _SHARES) * bend * across)


def _arrowhead(curve: Array) -> Stroke:
    """Return the stroke of an arrowhead at the end of the curve."""
    heading = (curve[-1] - curve[-3]) / np.hypot(*(curve[-1] - curve[-3]))
    barbs = (side * 3.5 * heading[::-1] * [1, -1] - 9 * heading for side in (1, -1))
    return Stroke("M0 0" + "".join(f"L{x:.1f} {y:.1f}" for x, y in barbs) + "Z", "dot", *curve[-1])
