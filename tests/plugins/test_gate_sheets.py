"""In a sheet of gates, a column that bears on the logic is read or refused."""

import pytest

import fuzzyfw

A, B, C = 0.1, 0.2, 0.5


def run(tmp_path, text, kind="fault-tree"):
    (tmp_path / "gates.csv").write_text(text.replace("|", "\t"), encoding="utf-8")
    inputs = {"A": A, "B": B} | ({"C": C} if "C" in text.partition("\n")[2] else {})
    study = {"data": str(tmp_path / "gates.csv"), "inputs": inputs, "model": {"kind": kind}}
    return fuzzyfw.load(study).run()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Gate|Type|Inputs|Condition\nTOP|INHIBIT|A|B", A * B),
        ("Gate|Type|Inputs|Condition\nTOP|INHIBIT|A, B|B", A * B),
        ("Gate|Type|Inputs|Negated\nTOP|AND|A, B|yes", 1 - A * B),
        ("Gate|Type|Inputs|Negated\nTOP|AND|A, B|no", A * B),
        ("Gate|Type|Inputs|NOT\nTOP|AND|A, B|B", A * (1 - B)),
        ("Gate|Type|Inputs|Inputs (negated)\nTOP|AND|A|B", A * (1 - B)),
        ("Gate|Type|Input|Negated input\nTOP|AND|A|\n||B|x", A * (1 - B)),
        ("ID|Type|Parent|Negated\nTOP|AND||\nA|Basic|TOP|\nB|Basic|TOP|yes", A * (1 - B)),
        ("ID|Node type|Gate type|Parent\nTOP|Gate|AND|\nA|Basic||TOP\nB|Basic||TOP", A * B),
        ("Gate|Type|Inputs|k|n\nTOP|Vote|A, B, C|3|3", A * B * C),
        ("Gate|Type|Inputs|k\nTOP|2 of 2|A, B|2\nTOP|2 of 2|A, B|2", A * B),
        ("Gate|Type|Inputs|Enabled|Qty\nTOP|AND|A, B|yes|1", A * B),
        ("Gate|Type|Inputs|Tree\nTOP|AND|A, G|TOP\nG|AND|B, C|TOP", A * B * C),
    ],
)
def test_the_logic_in_further_columns_is_read(tmp_path, text, expected):
    assert run(tmp_path, text).output().crisp == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Gate|Type|Inputs\nTOP|INHIBIT|A", "has no condition"),
        ("Gate|Type|Inputs|Condition\nTOP|OR|A|B", "is no INHIBIT gate"),
        ("Gate|Type|Input|Negated\nTOP|AND|A|\n||B|x", "or one of its inputs"),
        ("Gate|Type|Inputs|Negated input\nTOP|AND|A, B|yes", "which input is negated"),
        ("Gate|Type|Inputs|k\nTOP|OR|A, B, C|2", "but needs 2 inputs"),
        ("Gate|Type|Inputs|k|n\nTOP|Vote|A, B|2|3", "2 of 3, but has 2 inputs"),
        ("Gate|Type|Inputs|Enabled\nTOP|OR|A, G|yes\nG|OR|B|no", "switches gates off"),
        ("Gate|Type|Inputs|CCF beta\nTOP|AND|A, B|0.1", "states a dependence"),
        ("Gate|Type|Inputs|Also\nTOP|OR|A|G\nG|AND|B, C|", "names 'G'"),
        ("Gate|Type|Inputs\nTOP|OR|A, G\nG|AND|B, C\nTOP|OR|A, B", "given twice"),
        ("Gate|Type|Input 1|Input 2\nTOP|OR|A|#REF!", "the error #REF!"),
    ],
)
def test_logic_that_is_not_understood_is_refused(tmp_path, text, cause):
    with pytest.raises(fuzzyfw.InputError, match=cause):
        run(tmp_path, text)


@pytest.mark.parametrize("column", ["Required", "Qty", "Standby"])
def test_the_redundancy_of_a_block_is_not_passed_over(tmp_path, column):
    with pytest.raises(fuzzyfw.InputError, match=r"needs 2 inputs|counts like|redundancy"):
        run(tmp_path, f"Block|Type|Parts|{column}\nPlant|Parallel|A, B, C|2", "blocks")


def test_a_column_that_only_events_fill_is_theirs(tmp_path):
    text = "ID,Type,Parent,n,Mean,SD\nTOP,AND,,,,\nA,Basic,TOP,9,0.1,0.01\nB,Basic,TOP,9,0.2,0.01"
    (tmp_path / "tree.csv").write_text(text)
    assert fuzzyfw.load(tmp_path / "tree.csv").run().output().crisp == pytest.approx(A * B)


def test_a_column_of_blocks_names_inputs(tmp_path):
    (tmp_path / "blocks.csv").write_text("Block,Reliability\nA,0.9\nB,0.8")
    model = {"kind": "blocks", "top": "parallel(A, B)"}
    result = fuzzyfw.load({"data": str(tmp_path / "blocks.csv"), "model": model}).run()
    assert result.output().crisp == pytest.approx(0.98)
