"""One drawing. Words stand in boxes, where the browser wraps them and cuts what does not fit."""

from dataclasses import dataclass, field
from typing import NamedTuple

WIDTH = 768
"""Of the page's column, in the units of a drawing."""


class Box(NamedTuple):
    """`x` and `y` are its centre, and `look` is its class in the style sheet.

    `link` is the anchor of the sheet to which it leads.
    """

    x: float
    y: float
    width: float
    height: float
    look: str
    name: str
    detail: str = ""
    link: str = ""


class Stroke(NamedTuple):
    """An SVG path, moved to `x` and `y`."""

    path: str
    look: str = "line"
    x: float = 0
    y: float = 0


@dataclass
class Sheet:
    """`sources` has the numbers of the sheets that refer to this one, with their anchors."""

    width: float
    height: float
    caption: str = ""
    strokes: list[Stroke] = field(default_factory=list)
    boxes: list[Box] = field(default_factory=list)
    anchor: str = ""
    sources: dict[int, str] = field(default_factory=dict)

    def line(self, *points: tuple[float, float], look: str = "line") -> None:
        """Add a line through these points."""
        self.strokes.append(Stroke("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in points), look))

    def symbol(self, path: str, x: float, y: float, look: str = "symbol") -> None:
        """Add an SVG path, moved to `x` and `y`."""
        self.strokes.append(Stroke(path, look, x, y))


def circle(radius: float) -> str:
    """Return the SVG path of a circle around the origin."""
    arc = f"a{radius} {radius} 0 1 0"
    return f"M{-radius} 0{arc} {2 * radius} 0{arc} {-2 * radius} 0"
