"""Drawings of a model, as boxes and lines for the page's template."""

from collections.abc import Iterator, Sequence

from fuzzyfw.core.drawing import Drawing, Illustration
from fuzzyfw.core.errors import InputError
from fuzzyfw.core.results import Importance
from fuzzyfw.reliability import EventTreeDrawing, TreeDrawing
from fuzzyfw.report.html.drawings import blocks, causal, event_tree, graph, tree
from fuzzyfw.report.html.drawings.critical import critical_events, critical_paths
from fuzzyfw.report.html.drawings.outline import Outline, outline
from fuzzyfw.report.html.drawings.sheet import Sheet
from fuzzyfw.report.html.drawings.standalone import as_svg
from fuzzyfw.report.html.drawings.unfolding import Marks, unfold

__all__ = ["Marks", "Outline", "Sheet", "drawn", "model_as_svg"]

_SHEETS_WITHOUT_AN_OUTLINE = 2


def drawn(
    drawing: Illustration, marks: Marks, importance: Sequence[Importance] = ()
) -> Iterator[Sheet | Outline]:
    """Yield the sheets of one drawing, and an outline of a large tree. Unknown kinds give none."""
    if isinstance(drawing, Drawing) and drawing.nodes:
        is_causal = drawing.style == "causal"
        yield causal.draw(drawing, marks.labels) if is_causal else graph.draw(drawing)
    elif isinstance(drawing, EventTreeDrawing):
        yield from event_tree.draw(drawing, marks.labels, marks.outputs)
    elif isinstance(drawing, TreeDrawing):
        yield from _tree_sheets(drawing, marks, importance)


def model_as_svg(model: str, drawings: Sequence[Illustration], marks: Marks) -> str:
    """Return all the drawings of a model as one SVG image. `model` names its kind."""
    parts = (part for drawing in drawings for part in drawn(drawing, marks))
    sheets = [part for part in parts if isinstance(part, Sheet)]
    if not sheets:
        hint = "A result's `plot` shows its inputs and outputs, and the terms of rules."
        raise InputError(f"this {model} model has no drawing", hint)
    return as_svg(sheets)


def _tree_sheets(
    drawing: TreeDrawing, marks: Marks, importance: Sequence[Importance]
) -> Iterator[Sheet | Outline]:
    """Yield the sheets of a fault tree or block diagram, after an outline if there are many."""
    structure, of_blocks = drawing.structure, drawing.style == "blocks"
    figures = {
        name: marks.figures.get(source, "") if isinstance(source, str) else source.distribution.name
        for name, source in zip(structure.events, drawing.sources, strict=True)
    }
    ranked = critical_events(importance)
    marks = marks._replace(
        figures=figures,
        ranks={event.name: rank for rank, event in enumerate(ranked, 1) if event.name in figures},
        paths=critical_paths(structure, importance, top_fails=not of_blocks),
    )
    sheets = unfold(structure, marks, blocks.LAYOUT if of_blocks else tree.LAYOUT)
    if len(sheets) > _SHEETS_WITHOUT_AN_OUTLINE:
        yield outline(structure, marks)
    yield from sheets
