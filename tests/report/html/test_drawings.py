from itertools import combinations, product

from hypothesis import given
from hypothesis import strategies as st

from fuzzyfw.plugin import Drawing, Link
from fuzzyfw.reliability import Gate, Structure
from fuzzyfw.report.html.drawings import blocks, graph, tree
from fuzzyfw.report.html.drawings.sheet import WIDTH
from fuzzyfw.report.html.drawings.unfolding import Marks, unfold

LAYOUTS = st.sampled_from([tree.LAYOUT, blocks.LAYOUT])


@st.composite
def structures(draw):
    """Each gate takes the one before it, and the top takes all events, so none is loose."""
    count, gates = draw(st.integers(1, 32)), []
    for index in range(draw(st.integers(0, 7))):
        nodes = draw(st.sets(st.integers(0, count + index - 1), min_size=1, max_size=5))
        nodes |= {count + index - 1}
        connective = draw(st.sampled_from(["and", "or", "at_least"]))
        gates.append(Gate(connective, tuple(nodes), int(connective == "at_least"), f"g{index}"))
    loose = set(range(count)) - {node for gate in gates for node in gate.arguments}
    top = Gate(draw(st.sampled_from(["and", "or"])), (*loose, count + len(gates) - 1), name="top")
    return Structure(tuple(f"e{index}" for index in range(count)), (*gates, top))


def overlap(a, b):
    return 2 * abs(a.x - b.x) < a.width + b.width and 2 * abs(a.y - b.y) < a.height + b.height


def assert_tidy(sheet):
    assert not [(a, b) for a, b in combinations(sheet.boxes, 2) if overlap(a, b)]
    for box in (box for box in sheet.boxes if box.look != "aside"):
        assert box.width / 2 <= box.x <= sheet.width - box.width / 2
        assert box.height / 2 <= box.y <= sheet.height - box.height / 2


@given(structures(), LAYOUTS, st.sampled_from(["", "a label"]))
def test_every_event_is_drawn_or_the_caption_says_not(structure, layout, label):
    names = [*structure.events, *(gate.name for gate in structure.gates)]
    marks = Marks(dict.fromkeys(names, label), dict.fromkeys(names, "0.1"))
    sheets = unfold(structure, marks, layout)
    drawn = {box.name for sheet in sheets for box in sheet.boxes if box.look.startswith("event")}
    told = f"{len(drawn)} of the {len(structure.events)} events" in sheets[0].caption
    assert told != (drawn == set(structure.events))
    assert not told or layout is blocks.LAYOUT
    for sheet in sheets:
        assert sheet.width <= WIDTH
        assert_tidy(sheet)


def test_series_runs_across_and_parallel_down():
    structure = Structure(("a", "b", "c"), (Gate("or", (0, 1)), Gate("and", (3, 2))))
    (sheet,) = unfold(structure, Marks(), blocks.LAYOUT)
    a, b, c = sheet.boxes
    assert a.x == b.x < c.x
    assert a.y < c.y < b.y


def test_a_repeated_gate_is_drawn_once():
    gates = (Gate("and", (0, 1), name="g"), Gate("not", (2,)), Gate("or", (2, 3), name="top"))
    (sheet,) = unfold(Structure(("a", "b"), gates), Marks(), tree.LAYOUT)
    names = [box.name for box in sheet.boxes]
    assert (names.count("a"), names.count("g"), names.count("this sheet")) == (1, 2, 1)


def test_a_chain_of_ten_thousand_gates_is_summed_up():
    count = 10_001
    gates = [Gate("or", (0, 1))]
    gates += [Gate(("or", "and")[i % 2], (i + 1, count + i - 1)) for i in range(1, count - 1)]
    structure = Structure(tuple(f"e{i}" for i in range(count)), tuple(gates))
    for layout in (tree.LAYOUT, blocks.LAYOUT):
        sheets = unfold(structure, Marks(), layout)
        drawn = sum(box.look == "event" for sheet in sheets for box in sheet.boxes)
        assert f"{drawn} of the 10,001 events" in sheets[0].caption
        assert any(f"{count - drawn:,} events" in box.detail + box.name for box in sheets[-1].boxes)


def test_the_chain_of_three_parts_is_whole_and_tidy():
    states = ["".join(bits) for bits in product("01", repeat=3)]
    pairs = [(a, b) for a in states for b in states if (int(a, 2) ^ int(b, 2)).bit_count() == 1]
    nodes = {state: state for state in sorted(states, key=lambda state: state.count("1"))}
    sheet = graph.draw(Drawing(nodes, [Link(a, b, "fail" if a < b else "hint") for a, b in pairs]))
    assert len(sheet.boxes) == 8 + 24
    assert_tidy(sheet)


def test_an_arrow_ends_at_its_target():
    sheet = graph.draw(Drawing({"up": "up", "down": "down"}, [Link("down", "up", "repair")]))
    up, down, _ = sheet.boxes
    (head,) = (stroke for stroke in sheet.strokes if stroke.look == "dot")
    assert up.x < head.x < up.x + up.width < down.x


def test_a_long_chain_is_summed_up():
    nodes = {str(index): str(index) for index in range(10_000)}
    sheet = graph.draw(Drawing(nodes, [Link(str(i), str(i + 1), "r") for i in range(9_999)]))
    assert "of the 10,000 states" in sheet.caption
    assert_tidy(sheet)
