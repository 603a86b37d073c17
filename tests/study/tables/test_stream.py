import csv
import io
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.core.notes import following_progress, taking_notes
from fuzzyfw.files.tables import opening
from fuzzyfw.files.tables.stream import csv_cell, open_rows
from fuzzyfw.plugin import InputError
from tests.damage import damaged


def stream(path, names=("a", "b"), **options):
    """The numbers by row, the echo with its header, and the lines."""
    with taking_notes(), open_rows(path, names, **options) as rows:
        chunks = list(rows)
    numbers = [row for chunk in chunks for row in zip(*chunk.numbers.values(), strict=True)]
    echo = [
        ",".join(map(csv_cell, rows.header)),
        *(text for chunk in chunks for text in chunk.echo),
    ]
    return numbers, echo, [line for chunk in chunks for line in chunk.lines]


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n1.5,-2\n3,4000\n",
        "a;b\r\n1,5;-2\r\n3;4000",
        "a;b\n1,5;-2\n3;4.000",
        "A (m)\tB\n1.5\t-2\n3\t4000".encode("utf-16"),
        "a b\n1.5 -2\n3 4000\n",
        "Log of May\n\na, b,\n(m), (s),\n1.5, −2,\n\n3, 4000,\n,,\n",
        'a,b\n150.0%,-2\n3,"4,000"\n',
        {"S": [[None, "a", "b"], [None, 1.5, -2], [None, 3, 4000]]},
    ],
)
def test_an_ordinary_file_streams_as_the_clean_one(save, content):
    numbers, echo, _ = stream(save(content))
    assert numbers == [(1.5, -2), (3, 4000)]
    assert echo == ["a,b", "1.5,-2", "3,4000"]


def test_a_lone_column_keeps_its_decimal_commas(save):
    assert stream(save("a\n1,5\n2\n"), ["a"])[0] == [(1.5,), (2,)]


def test_missing_cells_are_nan_and_rows_keep_their_lines(save):
    numbers, _, lines = stream(save("a,b\n1,\n\nn/a,2\n3\n"))
    np.testing.assert_equal(numbers, [(1, np.nan), (np.nan, 2), (3, np.nan)])
    assert lines == [2, 4, 5]


def test_a_failed_formula_or_a_lone_empty_cell_is_a_missing_input(save):
    numbers, echo, _ = stream(save('a\n#DIV/0!\n""\n-inf\n2\n'), ["a"])
    np.testing.assert_equal(numbers, [(np.nan,)] * 3 + [(2,)])
    assert echo == ["a", "", "", "", "2"]


@pytest.mark.parametrize(("text", "told"), [("1,2\n,\n3,4", 1), ("1,2\n\n3,4\n,\n", 0)])
def test_skipping_a_row_of_empty_cells_among_the_others_is_told(save, text, told):
    with taking_notes() as notes, open_rows(save(f"a,b\n{text}"), ["a", "b"]) as rows:
        assert sum(len(chunk.echo) for chunk in rows) == 2
    assert ["csv:3: empty rows" in warning for warning in notes.warnings] == [True] * told


@pytest.mark.parametrize("formula", ["=1+1", "@SUM(A1)", "-2+3", '"+A1"'])
def test_an_echoed_cell_is_no_formula(save, formula):
    _, echo, _ = stream(save(f"id,b,a\n{formula},1,2\n-5,1,2"))
    assert echo[1:] == ["'" + formula.strip('"') + ",1,2", "-5,1,2"]


def test_words_and_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(b"a,b\n1, very H \n2,n/a\n")))
    with open_rows(Path("-"), ["a"], ["b"]) as rows:
        assert [chunk.words for chunk in rows] == [{"b": ["very H", ""]}]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,bb\n1,2", "csv:1: there is no column 'b'. Did you mean 'bb'"),
        ("1,2\n3,4", "should name these columns: a, b"),
        ("a,b,a\n1,2,3", "two columns"),
        ("a,b\n1,2\n1,high", "csv:3: b: 'high' is not a number"),
        ("a,b\n1,2,5\n1,2,5", "csv:2: this row has more cells"),
        ("a;b\n1;1,234", "csv:2: b: '1,234' may be .*--decimal point"),
        ("", "empty"),
    ],
)
def test_a_fault_is_named_with_its_line(save, content, words):
    with pytest.raises(InputError, match=words):
        stream(save(content))


def test_a_later_chunk_cannot_overturn_a_reading_in_silence(save, monkeypatch):
    monkeypatch.setattr(opening, "_BLOCK_BYTES", 64)
    with pytest.raises(InputError, match=r"'1\.234' may be"):
        stream(save("a\tb\n" + "1.234\t1\n" * 300 + "0,5\t1\n"))


def test_progress_ends_at_the_size_of_the_file(save, monkeypatch):
    monkeypatch.setattr(opening, "_BLOCK_BYTES", 1000)
    told = []
    with following_progress(lambda _, *figures: told.append(figures)):
        stream(save("a,b\n" + "1,2\n" * 599))
    assert told == [(1000, 2400), (2000, 2400), (2400, 2400)]


NUMBERS = st.floats(allow_nan=False, allow_infinity=False)
NOTES = st.text('x,;"\n\t ü', max_size=4).map(lambda text: f"n{text}n")


@settings(derandomize=True, deadline=None, max_examples=80)
@given(
    st.lists(st.tuples(NOTES, NUMBERS, NUMBERS), min_size=1, max_size=6),
    st.sampled_from(",;\t"),
    st.sampled_from(["point", "comma"]),
    st.integers(8, 300),
)
def test_what_csv_writes_is_read_wherever_blocks_end(save, table, separator, decimal, block):
    table = table * 50
    mark = "." if decimal == "point" else ","
    text = io.StringIO()
    cells = [(note, *(repr(x).replace(".", mark) for x in pair)) for note, *pair in table]
    csv.writer(text, delimiter=separator).writerows([("note", "a", "b"), *cells])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(opening, "_BLOCK_BYTES", block)
        numbers, echo, _ = stream(save(text.getvalue()), decimal=decimal)
    assert numbers == [(a, b) for _, a, b in table]
    assert [(note, float(a), float(b)) for note, a, b in csv.reader(echo[1:])] == table


@settings(derandomize=True, deadline=None, max_examples=300)
@given(damaged(b'id,a,b\n"x, y",1.5,2\nz,3,4e-2\n') | damaged(b"a;b\n1,5;2\n3;4\n"))
def test_damage_gives_rows_or_a_clean_error(save, content):
    try:
        numbers, echo, lines = stream(save(content))
    except InputError as error:
        assert error.place.file.endswith("table.csv")  # noqa: PT017
    else:
        assert len(numbers) == len(lines) == len(echo) - 1
        assert len({len(cells) for cells in csv.reader(echo)}) == 1
