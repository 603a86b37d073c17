"""A fault tree from the top down, with the usual symbols. Events stack where width is short."""

from fuzzyfw.reliability import Gate
from fuzzyfw.report.html.drawings.sheet import WIDTH, Box, Sheet, circle
from fuzzyfw.report.html.drawings.unfolding import Item, Layout

_COLUMNS = 8
_MOST_STACKED = 4
_MOST_HEIGHT = 900
_WIDEST_COLUMN = 140
_BOX, _LABELLED_BOX = 32, 58
_BELOW_GATE = 58
_BELOW_LEAF = 42

_OR = "M-15 28Q0 18 15 28Q15 10 0 0Q-15 10 -15 28Z"
_AND = "M-15 26V15a15 15 0 0 1 30 0V26Z"
_OTHER = "M-15 0H15V26H-15Z"
_SYMBOLS = {
    "and": _AND,
    "or": _OR,
    "at_least": _OR,
    "xor": _OR + "M-15 32Q0 22 15 32Q0 22 -15 32",
    "not": "M-13 27H13L0 7ZM-3.5 3.5a3.5 3.5 0 1 0 7 0a3.5 3.5 0 1 0 -7 0",
    "pand": _AND + "M-15 26L0 0L15 26",
    "por": _OR + "M-11 25L0 0L11 25",
    "spare": _OTHER + "M-15 14H15M-5 14V26M5 14V26",
    "fdep": "M-8 0H15V26H-8L-16 13ZM-8 0V26",
    "seq": _OTHER + "M-10 13H10M4 8L10 13M10 13L4 18",
    "mutex": _OTHER + "M-7 6L7 20M7 6L-7 20",
}
UNORDERED = ("and", "or", "at_least", "xor", "mutex")
_TRANSFER = "M0 -8L9 8H-9Z"


class _Arrangement:
    """Each gate's children in columns: an open gate alone, the rest in stacks of `stacked`."""

    def __init__(self, top: Item, stacked: int) -> None:
        self.top, self.stacked = top, stacked
        self.box = _LABELLED_BOX if any(item.label for item in top.walk()) else _BOX

    def slots(self, item: Item) -> list[list[Item]]:
        """Return an item's children as columns: each open gate alone, and the others in stacks."""
        if self.stacked == 1 or (item.gate and item.gate.connective not in UNORDERED):
            return [[child] for child in item.children]
        leaves = [child for child in item.children if not child.open]
        stacks = [leaves[i : i + self.stacked] for i in range(0, len(leaves), self.stacked)]
        return [*stacks, *([child] for child in item.children if child.open)]

    def columns(self, item: Item) -> int:
        """Return how many columns an item needs, with everything under it."""
        return max(1, sum(self.columns(slot[0]) for slot in self.slots(item)))

    def height(self, item: Item) -> int:
        """Return the height of an item, with everything under it."""
        if not item.open:
            return self.box + _BELOW_LEAF
        below = (sum(map(self.height, slot)) for slot in self.slots(item))
        return self.box + _BELOW_GATE + max(below, default=0)

    def fits(self) -> bool:
        """Return whether the whole tree fits on one sheet."""
        return self.columns(self.top) <= _COLUMNS and self.height(self.top) <= _MOST_HEIGHT


def _arrange(top: Item) -> _Arrangement:
    """Return the arrangement with the shortest stacks that fits, or else that with the tallest."""
    plans = [_Arrangement(top, stacked) for stacked in range(1, _MOST_STACKED + 1)]
    return next((plan for plan in plans if plan.fits()), plans[-1])


def _draw(top: Item) -> Sheet:
    """Return the sheet of the fault tree under this top."""
    plan = _arrange(top)
    pitch = min(_WIDEST_COLUMN, WIDTH / plan.columns(top))
    sheet = Sheet(pitch * plan.columns(top), plan.height(top) - 4)
    _Drafter(plan, pitch, sheet).place(top, 0, 2)
    return sheet


class _Drafter:
    def __init__(self, plan: _Arrangement, pitch: float, sheet: Sheet) -> None:
        self.plan, self.pitch, self.sheet = plan, pitch, sheet
        self.breadth = pitch - (8 if plan.stacked == 1 else 14)

    def place(self, item: Item, left: float, y: float) -> float:
        """Draw the item and all under it, and return the x of its centre."""
        if item.gate is None or not item.open:
            return self._leaf(item, left + self.pitch / 2, y)
        rail, taps = y + self.plan.box + _BELOW_GATE - 12, []
        slots = self.plan.slots(item)
        for slot in slots:
            taps.append(self._slot(slot, left, rail))
            left += self.pitch * self.plan.columns(slot[0])
        x = (taps[0][1] + taps[-1][1]) / 2 if taps else left + self.pitch / 2
        if taps:
            self.sheet.line((taps[0][0], rail), (max(x, taps[-1][0]), rail))
            self.sheet.line((x, y), (x, rail))
        for slot, (tap, _) in zip(slots, taps, strict=True):
            if any(child.critical for child in slot):
                self.sheet.line((x, y), (x, rail), (tap, rail), look="critical")
        self._gate(item, item.gate, x, y)
        return x

    def _slot(self, slot: list[Item], left: float, rail: float) -> tuple[float, float]:
        """Draw one column of children, and return the x of its hanging point and its centre."""
        y = rail + 12
        if len(slot) == 1:
            x = self.place(slot[0], left, y)
            self.sheet.line((x, rail), (x, y), look=_look_of_line(slot[0]))
            return x, x
        for item in slot:
            middle = y + self.plan.box / 2
            points = (left + 1.5, rail), (left + 1.5, middle), (left + 7, middle)
            self.sheet.line(*points, look=_look_of_line(item))
            self.place(item, left, y)
            y += self.plan.height(item)
        return left + 1.5, left + self.pitch / 2

    def _gate(self, item: Item, gate: Gate, x: float, y: float) -> None:
        """Draw a gate's box, its symbol and the word for its logic."""
        constant = "" if gate.arguments else "always" if gate.connective == "and" else "never"
        name = item.name or constant
        height = self.plan.box
        if name:
            box = Box(x, y + height / 2, self.breadth, height, item.look, name, item.label)
            self.sheet.boxes.append(box)
        y += height + 6
        vote = f"{gate.k}/{len(gate.arguments)}" if gate.connective == "at_least" else ""
        self.sheet.symbol(
            "M-12 26V11L0 0L12 11V26Z" if constant else _SYMBOLS.get(gate.connective, _OTHER), x, y
        )
        words = constant or vote or gate.connective.upper()
        room = min(50, self.pitch / 2 - 16)
        self.sheet.boxes.append(Box(x + 18 + room / 2, y + 14, room, 13, "aside", words))

    def _leaf(self, item: Item, x: float, y: float) -> float:
        """Draw an event or a transfer, and return the x of its centre."""
        height = self.plan.box
        name = item.name or (item.gate.connective.upper().replace("_", " ") if item.gate else "")
        self.sheet.boxes.append(
            Box(x, y + height / 2, self.breadth, height, item.look, name, item.label, item.link)
        )
        self.sheet.line((x, y + height), (x, y + height + 6))
        self.sheet.symbol(_TRANSFER if item.gate else circle(8), x, y + height + 13)
        if item.note:
            note = Box(x, y + height + 29, self.breadth, 13, "label", item.note, link=item.link)
            self.sheet.boxes.append(note)
        return x


def _look_of_line(item: Item) -> str:
    """Return the CSS class of the line that leads to an item."""
    return "critical" if item.critical else "line"


LAYOUT = Layout(
    "top event",
    lambda top: _arrange(top).fits(),
    lambda _: _COLUMNS * _MOST_STACKED,
    _draw,
    "A circle marks a basic event, with its best estimate or its lifetime distribution.",
    continues=True,
)
