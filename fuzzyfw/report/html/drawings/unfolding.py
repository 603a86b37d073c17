"""A structure unfolded from its tops onto sheets. A gate that finds no room is a transfer.

A structure of a few hundred events is drawn whole. Of a larger one, the critical paths come first.
"""

from collections import Counter, deque
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from fuzzyfw.core.graphs import reachable
from fuzzyfw.reliability import Gate, Structure
from fuzzyfw.report.html.drawings.sheet import Sheet
from fuzzyfw.report.lettering import counted

_WHOLE_EVENTS, _WHOLE_SHEETS = 600, 250
_SHEETS_OF_A_LARGE_ONE = 12
_MOST_DEPTH = 8


class Marks(NamedTuple):
    """What is written on a structure: `labels` and events' `figures` by name, and what is critical.

    `ranks` has the place of each critical event, and `paths` the pairs of a gate's node and its
    argument's that lead to them. `anchor` starts the name of each sheet in the page.
    `outputs` has the outputs' figures, at the last time.
    """

    labels: Mapping[str, str] = {}
    figures: Mapping[str, str] = {}
    ranks: Mapping[str, int] = {}
    paths: frozenset[tuple[int, int]] = frozenset()
    anchor: str = "sheet"
    outputs: Mapping[str, str] = {}


@dataclass(eq=False)
class Item:
    """An event or a gate on a sheet. A gate that is not `open` is a transfer, to `link`."""

    name: str
    node: int
    gate: Gate | None = None
    label: str = ""
    note: str = ""
    repeated: bool = False
    critical: bool = False
    open: bool = False
    link: str = ""
    children: list["Item"] = field(default_factory=list)

    @property
    def look(self) -> str:
        """Return the CSS classes of the item's box."""
        kind = "gate" if self.gate else "event"
        return (
            kind + (" repeated" if self.repeated else "") + (" critical" if self.critical else "")
        )

    def walk(self) -> Iterator["Item"]:
        """Yield this item and every item under it."""
        yield self
        for child in self.children:
            yield from child.walk()


class Layout(NamedTuple):
    """`whole` names a top that has no name, and `key` explains the drawing.

    `room(gate)` is how many of the gate's arguments a sheet can hold. With `continues`, those of
    any gate can go on on another sheet, and else only those of AND, OR and XOR.
    """

    whole: str
    fits: Callable[[Item], bool]
    room: Callable[[Gate], int]
    draw: Callable[[Item], Sheet]
    key: str
    continues: bool = False


def unfold(structure: Structure, marks: Marks, layout: Layout) -> list[Sheet]:
    """Return the sheets on which a structure is drawn, with their captions and links."""
    book = _Book(structure, marks, layout)
    tops = book.unfolded()
    sheets = [layout.draw(top) for top in tops]
    for number, (top, sheet) in enumerate(zip(tops, sheets, strict=True), 1):
        sheet.anchor = f"{marks.anchor}-{number}"
        if len(tops) > 1:
            sheet.caption = f"Sheet {number}: {top.name}." if top.name else f"Sheet {number}."
        sheet.sources = {n: f"{marks.anchor}-{n}" for n in book.sources.get(number, ())}
    items = [item for top in tops for item in top.walk()]
    drawn = len({item.name for item in items if item.gate is None})
    words = [sheets[0].caption, layout.key]
    if any(item.link for item in items):
        words.append("A branch that goes on elsewhere links to its sheet.")
    if any(item.repeated for item in items):
        words.append("A shaded box stands in several places, and counts as one.")
    if marks.ranks:
        words.append("Heavy orange marks the most critical events, and the likeliest path to each.")
    if drawn < len(structure.events):
        start = "the critical paths and the top are" if marks.ranks else "the top is"
        words.append(f"Only {start} drawn: {drawn:,} of the {len(structure.events):,} events.")
    sheets[0].caption = " ".join(filter(None, words))
    return sheets


class _Book:
    def __init__(self, structure: Structure, marks: Marks, layout: Layout) -> None:
        self._structure, self._marks, self._layout = structure, marks, layout
        self._uses = Counter(node for gate in structure.gates for node in gate.arguments)
        self._on_path = {node for pair in marks.paths for node in pair}
        self._sheet_of: dict[Gate | None, int] = {}
        self.sources: dict[int, dict[int, None]] = {}
        """For each sheet, the other sheets that refer to it."""

    def unfolded(self) -> list[Item]:
        """Return the top item of each sheet, with every transfer linked to its sheet."""
        whole = len(self._structure.events) <= _WHOLE_EVENTS
        tops = self._sheets(_WHOLE_SHEETS if whole else _SHEETS_OF_A_LARGE_ONE)
        for number, top in enumerate(tops, 1):
            for item in top.walk():
                if item.gate and not item.open:
                    self._refer(item, item.gate, number)
        return tops

    def _sheets(self, most: int) -> list[Item]:
        """Return the top items of at most `most` sheets, those on critical paths first."""
        named = self._structure.tops or {self._layout.whole: self._structure.top_nodes[0]}
        waiting = deque(self._item(node) for node in named.values())
        for item, name in zip(waiting, named, strict=True):
            item.name = item.name or name
        tops: list[Item] = []
        while waiting and len(tops) < most:
            item = waiting.popleft()
            if item.gate is not None and item.gate in self._sheet_of:
                continue
            tops.append(Item(item.name, item.node, item.gate, item.label, item.note))
            tops[-1].critical = item.node in self._on_path
            self._fill(tops[-1], len(tops))
            closed = [x for x in tops[-1].walk() if x.gate and not x.open]
            waiting.extendleft(reversed([x for x in closed if x.critical]))
            waiting.extend(x for x in closed if not x.critical)
        return tops

    def _fill(self, top: Item, number: int) -> None:
        """Open gates for as long as the sheet holds them: critical ones, then the highest."""
        queue = deque([(top, 0)])
        while queue:
            item, depth = queue.popleft()
            if item.gate is None or item.gate in self._sheet_of or depth > _MOST_DEPTH:
                continue
            item.open, item.children = True, self._children(item, item.gate)
            if item is top or self._layout.fits(top):
                self._sheet_of[item.gate] = number
                queue.extendleft((x, depth + 1) for x in item.children if x.critical)
                queue.extend((x, depth + 1) for x in item.children if not x.critical)
            else:
                item.open, item.children = False, []

    def _children(self, item: Item, gate: Gate) -> list[Item]:
        """Return an item for each argument of the gate.

        A last one stands for those with no room.
        """

        def child(node: int) -> Item:
            found = self._item(node)
            found.critical = (item.node, node) in self._marks.paths
            return found

        room = self._layout.room(gate)
        if len(gate.arguments) <= room:
            return [*map(child, gate.arguments)]
        rest = gate.arguments[room - 1 :]
        splits = gate.connective in ("and", "or", "xor")
        name = f"{len(rest):,} more"
        more = Item(name, item.node, Gate(gate.connective if splits else "more", rest, name=name))
        more.critical = any((item.node, node) in self._marks.paths for node in rest)
        if not (splits or self._layout.continues):
            self._sheet_of[more.gate] = 0
        return [*map(child, gate.arguments[: room - 1]), more]

    def _item(self, node: int) -> Item:
        """Return a new, closed item for the event or the gate at this node."""
        names, labels, repeated = self._structure.events, self._marks.labels, self._uses[node] > 1
        if node < len(names):
            name = names[node]
            note = self._marks.figures.get(name, "")
            if rank := self._marks.ranks.get(name):
                note = f"#{rank}  {note}".strip()
            return Item(name, node, None, labels.get(name, ""), note, repeated)
        gate = self._structure.gates[node - len(names)]
        if gate.connective in ("and", "or") and len(gate.arguments) == 1:
            index = gate.arguments[0] - len(names)
            if index >= 0 and not self._structure.gates[index].name:  # as a house event is written
                node = gate.arguments[0]
                gate = self._structure.gates[index]._replace(name=gate.name)
        return Item(gate.name, node, gate, labels.get(gate.name, ""), repeated=repeated)

    def _refer(self, item: Item, gate: Gate, here: int) -> None:
        """Note on a transfer which sheet has its gate, or else how many events it hides."""
        number = self._sheet_of.get(gate)
        if number == here:
            item.note = "this sheet"
        elif number:
            item.note, item.link = f"sheet {number}", f"{self._marks.anchor}-{number}"
            self.sources.setdefault(number, {})[here] = None
        else:
            item.note = f"{counted(self._events_under(gate), 'event')} more"

    def _events_under(self, gate: Gate) -> int:
        """Return the number of different events below a gate."""
        count, gates = len(self._structure.events), self._structure.gates
        below = reachable(
            gate.arguments, lambda x: gates[x - count].arguments if x >= count else ()
        )
        return sum(node < count for node in below)
