import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from fuzzyfw.core.notes import taking_notes
from fuzzyfw.files.documents import parse_value, read_document
from fuzzyfw.files.documents.writing import dump_document
from fuzzyfw.plugin import InputError
from tests.damage import damaged

STUDY = {
    "title": "5%",
    "inputs": {"NO": 1e-4, "feed pump": {"value": 0.9, "spread": 0.05}, "v": {"samples": [1, 2.5]}},
    "model": {"transitions": [{"from": "a"}, {"from": "b"}]},
}
TEXTS = {
    ".yaml": """title: 5%
inputs:
  NO: 1e-4
  feed pump: {value: 0.9, spread: 5%}
  v: &v
    samples: [1,
      2.5]
model:
  transitions:
    - from: a
    - from: b
""",
    ".json": """{"title": "5%",
"inputs": {
  "NO": 1e-4,
  "feed pump": {"value": 0.9, "spread": "5%"},
  "v": {
    "samples": [1,
      2.5]}},
"model": {
  "transitions": [
    {"from": "a"},
    {"from": "b"}]}}
""",
    ".toml": """title = "5%"
[inputs]
NO = 1e-4
"feed pump" = {value = 0.9, spread = "5%"}
[inputs.v]
samples = [1, # [ a comment
  2.5]
[[model.transitions]]
from = "a"
[[model.transitions]]
from = "b"
""",
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("documents")

    def read(content, suffix=".yaml"):
        path = folder / f"study{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_document(path)

    return read


@pytest.mark.parametrize("suffix", TEXTS)
@pytest.mark.parametrize(
    ("encoding", "line_end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r")]
)
def test_each_syntax_gives_the_same_data_and_lines(read, suffix, encoding, line_end):
    document = read(TEXTS[suffix].replace("\n", line_end).encode(encoding), suffix)
    assert document.data == STUDY
    assert document.place_of(("inputs", "feed pump", "spread")).line == 4
    assert document.place_of(("inputs", "v", "samples", 1)).line == 7
    assert document.place_of(("model", "transitions", 1, "from")).line == 11


@pytest.mark.parametrize(
    ("suffix", "text", "line", "words"),
    [
        (".yaml", "a:\n  b: 1\n  b: 2", 3, "'b' is repeated.*line 2"),
        (".json", '{"a": {\n"b": 1,\n"b": 2}}', 3, "'b' is repeated.*line 2"),
        (".toml", "[a]\nb = 1\nb = 2", 3, "'b' is repeated.*line 2"),
        (".toml", "[a]\nb = 1\n[a]", 3, "'a' is repeated"),
        (".yaml", "a:\n\tb: 1", 2, "tab"),
        (".yaml", "a: 1\nb: {mean: 0,8}", 2, "'0,8' has a comma"),
        (".yaml", "a: 1\nb: 0,8", 2, "'0,8' has a comma"),
        (".yaml", "m: {top: series(a, b)}", 1, "in quotes"),
        (".yaml", "m: {triangular: (1, 2, 3)}", 1, "square"),
        (".yaml", "m: {n:10}", 1, "n: 10"),
        (".yaml", "a: [1, 2\nb: 3", 1, "closing bracket"),
        (".yaml", "a: 1\n---\nb: 2", 2, "second document"),
        (".yaml", "a: !!python/object:os.system x", 1, "tag"),
        (".yaml", "a: &pump 1\nb: *pmup", 2, "Did you mean 'pump'"),
        (".yaml", "# nothing", None, "empty"),
        (".json", '{"a": 1,\n"b": 2,}', 2, "Remove the comma"),
        (".toml", "a = 1\nb = 5%", 2, "in quotes"),
    ],
)
def test_a_slip_is_named_with_its_line(read, suffix, text, line, words):
    with pytest.raises(InputError, match=words) as caught:
        read(text, suffix)
    assert caught.value.place.line == line


def test_tabs_may_stand_where_they_indent_nothing(read):
    assert read("a:\t1\n\t\n\t# a note\nb: 2").data == {"a": 1, "b": 2}


@pytest.mark.parametrize(
    ("written", "is_odd"),
    [
        *((odd, True) for odd in ("[1,5, 2,5]", "[0.8, 0,79]", "[0, 1,000, 5,000]")),
        *((plain, False) for plain in ("[0,0,5]", "[0, 100, 200]", "[0.1,0.2, 0.3]", "[1,2, 3]")),
    ],
)
def test_commas_inside_the_numbers_of_a_list_get_a_warning(read, written, is_odd):
    with taking_notes() as notes:
        read(f"a: {written}")
    assert bool(notes.warnings) == is_odd


def test_aliases_are_copies_and_merges_yield_to_own_keys(read):
    data = read("a: &a {n: 3, sd: 1}\nb: {<<: *a, sd: 2}\nc: *a").data
    assert data["b"] == {"n": 3, "sd": 2}
    assert data["c"] == data["a"]
    assert data["c"] is not data["a"]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("at_least(1, A, B)", "at_least(1, A, B)"),
        ("7%", 0.07),
        ("[1e-4, 010, on]", [1e-4, 10, "on"]),
        ("{name: vague, heights: [0.8, 1]}", {"name": "vague", "heights": [0.8, 1]}),
        ("2024-01-05", "2024-01-05"),
        ("", None),
    ],
)
def test_values_from_the_command_line(text, value):
    assert parse_value(text) == value


NAMES = st.text(max_size=8).filter(lambda text: text != "<<" and not text.endswith("%"))
VALUES = st.recursive(
    NAMES | st.booleans() | st.integers(-(10**15), 10**15) | st.floats(allow_nan=False),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(NAMES, inner, max_size=4),
    max_leaves=12,
)


@pytest.mark.parametrize("suffix", TEXTS)
@settings(derandomize=True, deadline=None, max_examples=60)
@given(data=st.dictionaries(NAMES, VALUES, min_size=1, max_size=3))
def test_what_is_written_reads_back(read, suffix, data):
    assert read(dump_document(data, suffix), suffix).data == data


@pytest.mark.parametrize("suffix", TEXTS)
@settings(derandomize=True, deadline=None, max_examples=150)
@given(data=st.data())
def test_damage_gives_data_or_an_error_that_names_the_file(read, suffix, data):
    with taking_notes():
        try:
            place = read(data.draw(damaged(TEXTS[suffix].encode())), suffix).place_of(())
        except InputError as error:
            place = error.place
    assert place.file.endswith(suffix)


def test_written_yaml_means_the_same_to_pyyaml(read):
    data = {"small": 1e-05, "large": [1e22], "text": ["1e-4", "no", "0o7", "a\xa0b", "1,5"]}
    text = dump_document(data, ".yaml")
    assert yaml.safe_load(text) == read(text, ".yaml").data == data
