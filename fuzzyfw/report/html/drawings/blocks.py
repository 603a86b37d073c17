"""A reliability block diagram: series from left to right, and alternatives one under another."""

from fuzzyfw.reliability import Gate
from fuzzyfw.report.html.drawings.sheet import WIDTH, Box, Sheet, circle
from fuzzyfw.report.html.drawings.unfolding import Item, Layout

_BLOCK_WIDTH, _LEAD = 100, 8
_RAIL, _VOTER, _FRAME, _HEADING, _END = 10, 46, 5, 15, 14
_MOST_HEIGHT = 860


def _height(item: Item) -> int:
    """Return the height of an item's block, which is greater if it has a label."""
    return 34 + 24 * bool(item.label)


def _margins(item: Item, top: bool) -> tuple[float, float]:
    """Return the room beside and above an item, which a named subsystem needs for its frame."""
    return (_FRAME, _HEADING) if item.name and not top else (0, 0)


def _size(item: Item, top: bool = False) -> tuple[float, float]:
    """Return the width and the height of an item with everything in it."""
    if item.gate is None or not item.children:
        return _BLOCK_WIDTH + 2 * _LEAD, _height(item) + 12
    widths, heights = zip(*map(_size, item.children), strict=True)
    side, above = _margins(item, top)
    if item.gate.connective == "and":
        return sum(widths) + 2 * side, max(heights) + 2 * above
    return max(widths) + _RAIL + _outlet_width(item.gate) + 2 * side, sum(heights) + 2 * above


def _outlet_width(gate: Gate) -> float:
    """Return the width to the right of a gate's alternatives, with room for a voter if needed."""
    return _RAIL if gate.connective == "or" else _RAIL + _VOTER


def _fits(top: Item) -> bool:
    """Return whether the diagram under this top fits on one sheet."""
    width, height = _size(top, True)
    return width + 2 * _END <= WIDTH and height <= _MOST_HEIGHT


def _draw(top: Item) -> Sheet:
    """Return the sheet of the block diagram under this top."""
    width, height = _size(top, True)
    sheet = Sheet(width + 2 * _END, height)
    for end, joint in ((4, _END), (sheet.width - 4, sheet.width - _END)):
        sheet.line((end, height / 2), (joint, height / 2))
        sheet.symbol(circle(3), end, height / 2, "dot")
    _place(sheet, top, _END, height / 2, True)
    return sheet


def _place(sheet: Sheet, item: Item, left: float, y: float, top: bool = False) -> None:
    """Draw the item around the line that runs through it at `y`."""
    width, height = _size(item, top)
    if item.gate is None or not item.children:
        _draw_block(sheet, item, left, y)
        return
    side, above = _margins(item, top)
    if side:
        frame = f"M2 0H{width - 2}V{height - above - 2}H2Z"
        sheet.symbol(frame, left, y - height / 2 + above - 1, "frame")
        middle = left + width / 2, y - height / 2 + above / 2
        sheet.boxes.append(Box(*middle, width - 4, 13, "aside", item.name))
        sheet.line((left, y), (left + side, y))
        sheet.line((left + width - side, y), (left + width, y))
    if item.gate.connective != "and":
        _draw_alternatives(sheet, item, item.gate, (left + side, left + width - side), y)
        return
    left += side
    for child in item.children:
        _place(sheet, child, left, y)
        left += _size(child)[0]


def _draw_alternatives(
    sheet: Sheet, item: Item, gate: Gate, ends: tuple[float, float], y: float
) -> None:
    """Draw a gate's arguments one under another, joined at both `ends`, with any voter."""
    start, end = ends[0] + _RAIL, ends[1] - _outlet_width(gate)
    sheet.line((ends[0], y), (start, y))
    sheet.line((end, y), (ends[1], y))
    edge = y - sum(_size(child)[1] for child in item.children) / 2
    for child in item.children:
        width, height = _size(child)
        row, left = edge + height / 2, (start + end - width) / 2
        sheet.line((start, y), (start, row), (left, row))
        sheet.line((left + width, row), (end, row), (end, y))
        _place(sheet, child, left, row)
        edge += height
    if gate.connective != "or":
        vote = f"{gate.k}/{len(gate.arguments)}" if gate.k else gate.connective
        sheet.boxes.append(Box(end + _outlet_width(gate) / 2, y, _VOTER - 4, 22, "state", vote))


def _draw_block(sheet: Sheet, item: Item, left: float, y: float) -> None:
    """Draw one block, on the line that runs through it at `y`."""
    sheet.line((left, y), (left + _BLOCK_WIDTH + 2 * _LEAD, y))
    name, detail = item.name or "subsystem", "\n".join(filter(None, [item.note, item.label]))
    if item.gate and item.open:
        detail = "always works" if item.gate.connective == "and" else "never works"
    centre = left + _LEAD + _BLOCK_WIDTH / 2
    sheet.boxes.append(
        Box(centre, y, _BLOCK_WIDTH, _height(item), item.look, name, detail, item.link)
    )


LAYOUT = Layout(
    "the system",
    _fits,
    lambda gate: 6 if gate.connective == "and" else 12,
    _draw,
    "The system works while working blocks join its ends. Each shows its estimate or lifetime.",
)
