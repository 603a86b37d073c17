"""An event tree from left to right, and the bow-tie of its initiator's causes and its sequences."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

from fuzzyfw.reliability import EventTreeDrawing, Structure
from fuzzyfw.report.html.drawings.sheet import WIDTH, Box, Sheet, circle

_Path: TypeAlias = tuple[str, tuple[bool | None, ...]]

_MOST_PATHS = 120
_HEADER, _ROW, _START, _NAME, _FIGURE = 52, 22, 96, 140, 76
_WIDEST_COLUMN, _NARROWEST_NAMED, _NARROWEST_WORDED, _NARROWEST_NUMBERED = 130, 64, 26, 22
_MOST_WINGS, _WING_ROW, _WING_BOX, _KNOT = 12, 48, 124, 270


def draw(
    drawing: EventTreeDrawing, labels: Mapping[str, str], figures: Mapping[str, str]
) -> Iterator[Sheet]:
    """Yield any bow-tie, and then the event tree. `figures` has each sequence's crisp value."""
    if drawing.causes and drawing.causes.gates and drawing.causes.gates[-1].arguments:
        yield _bow_tie(drawing, drawing.causes, labels, figures)
    yield _Tree(drawing, labels, figures).sheet


class _Tree:
    def __init__(
        self, drawing: EventTreeDrawing, labels: Mapping[str, str], figures: Mapping[str, str]
    ) -> None:
        self._labels, self._figures, self._rows = labels, dict(figures), 0
        paths, count = drawing.paths[:_MOST_PATHS], len(drawing.branches)
        self._column = min(_WIDEST_COLUMN, (WIDTH - _START - _NAME - _FIGURE) / max(count, 1))
        self._end = _START + self._column * count
        self.sheet = sheet = Sheet(self._end + _NAME + _FIGURE, _HEADER + _ROW * len(paths) + 4)
        named = self._column >= _NARROWEST_NAMED
        self._heading(0, _START, drawing.initiator, labels.get(drawing.initiator, ""))
        step = math.ceil(_NARROWEST_NUMBERED / self._column)  # else the numbers would not fit
        for index, name in enumerate(drawing.branches):
            words = (name, labels.get(name, "")) if named else (str(index + 1), "")
            if (index + 1) % step == 0:
                width = self._column * step
                self._heading(_START + (index + 0.5) * self._column - width / 2, width, *words)
        y = self._fork(paths, 0)
        sheet.line((4, y), (_START, y))
        sheet.symbol(circle(3), 4, y, "dot")
        sheet.caption = (
            "The event tree. A path goes up where a branch does not occur, and down where it does. "
            "A sequence's value is at the best estimates, and over all its paths."
        )
        if self._column < _NARROWEST_WORDED:
            sheet.caption += " A dot marks a branch that occurs."
        if not named:
            legend = (f"{i} {labels.get(x, x)}" for i, x in enumerate(drawing.branches, 1))
            sheet.caption += f" The branches: {'; '.join(legend)}."
        if len(paths) < len(drawing.paths):
            sheet.caption += f" Only {len(paths)} of the {len(drawing.paths):,} paths are drawn."

    def _heading(self, left: float, width: float, name: str, label: str) -> None:
        """Draw the heading of one column."""
        look = "gate" if not left or self._column >= _NARROWEST_WORDED else "label"
        self.sheet.boxes.append(Box(left + width / 2, 23, width - 2, 44, look, name, label))

    def _fork(self, paths: Sequence[_Path], branch: int) -> float:
        """Draw paths that run together as far as `branch`, and return the height of their fork."""
        x = _START + self._column * branch
        if branch == len(paths[0][1]):
            ends = [self._sequence(name) for name, _ in paths]
        else:
            ends = []
            for state, word in ((False, "no"), (None, "any"), (True, "yes")):
                if own := [path for path in paths if path[1][branch] is state]:
                    ends.append(y := self._fork(own, branch + 1))
                    self.sheet.line((x, y), (x + self._column, y))
                    if state is None and len(own) == len(paths):
                        continue  # no fork here
                    if self._column >= _NARROWEST_WORDED:
                        self.sheet.boxes.append(Box(x + 15, y - 7, 24, 12, "aside", word))
                    elif state:
                        self.sheet.symbol(circle(2), x + self._column / 2, y, "dot")
        self.sheet.line((x, ends[0]), (x, ends[-1]))
        return (ends[0] + ends[-1]) / 2

    def _sequence(self, name: str) -> float:
        """Draw the end of a path with its sequence's name and value, and return its height."""
        y = _HEADER + _ROW * (self._rows + 0.5)
        self._rows += 1
        self.sheet.line((self._end, y), (self._end + 6, y))
        label = self._labels.get(name)
        words = f"{name}: {label}" if label else name
        self.sheet.boxes += [
            Box(self._end + 5 + _NAME / 2, y, _NAME - 8, 13, "aside", words),
            Box(
                self._end + _NAME + _FIGURE / 2,
                y,
                _FIGURE,
                13,
                "aside",
                self._figures.pop(name, "as above"),
            ),
        ]
        return y


def _bow_tie(
    drawing: EventTreeDrawing,
    causes: Structure,
    labels: Mapping[str, str],
    figures: Mapping[str, str],
) -> Sheet:
    """Return the sheet with the initiator's causes on the left and the sequences on the right."""
    top = causes.gates[-1]
    names = [*causes.events, *(gate.name or gate.connective.upper() for gate in causes.gates)]
    paths = defaultdict(list)
    for name, states in drawing.paths:
        taken = zip(drawing.branches, states, strict=True)
        words = (("not " if not state else "") + x for x, state in taken if state is not None)
        paths[name].append(", ".join(words))
    left, right = top.arguments[:_MOST_WINGS], list(paths)[:_MOST_WINGS]
    sheet = Sheet(WIDTH, _WING_ROW * max(len(left), len(right), 2))
    middle = sheet.height / 2

    def height(index: int, count: int) -> float:
        return middle + (index - (count - 1) / 2) * _WING_ROW

    for index, node in enumerate(left):
        y, look = height(index, len(left)), "event" if node < len(causes.events) else "gate"
        sheet.line((_WING_BOX, y), (_WING_BOX + 20, y), (_KNOT - 52, middle))
        name = names[node]
        sheet.boxes.append(Box(_WING_BOX / 2, y, _WING_BOX, 40, look, name, labels.get(name, "")))
    start, end = _KNOT + 100, WIDTH - _WING_BOX
    for index, name in enumerate(right):
        y, (first, *others) = height(index, len(right)), paths[name]
        sheet.line((_KNOT + 52, middle), (start, y), (end, y))
        figure = figures.get(name, "")
        sheet.boxes.append(Box(end + _WING_BOX / 2, y, _WING_BOX, 40, "event", name, figure))
        for offset, line in ((-8, first), (8, "; ".join(f"or {path}" for path in others))):
            if line:
                sheet.boxes.append(
                    Box((start + end) / 2, y + offset, end - start - 8, 13, "label", line)
                )
    initiator = drawing.initiator
    sheet.boxes.append(Box(_KNOT, middle, 108, 52, "state", initiator, labels.get(initiator, "")))
    needs = {"or": "any one", "and": "all", "at_least": f"at least {top.k}"}.get(top.connective)
    sheet.caption = (
        f"The bow-tie. On the left are the causes of {initiator}, "
        + (f"of which {needs} must occur. " if needs else f"joined by {top.connective.upper()}. ")
        + "On the right are the sequences, each with its paths and its value at the best estimates."
    )
    if len(left) < len(top.arguments) or len(right) < len(paths):
        sheet.caption += f" Each side shows only its first {_MOST_WINGS}."
    return sheet
