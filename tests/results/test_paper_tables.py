"""Digits, columns and pivots, and the files that commands write for a paper."""

import pytest

import fuzzyfw
from fuzzyfw.report.paper import to_digits

STUDY = {
    "inputs": {"a": {"rate": {"triangular": [1e-5, 2e-5, 6e-5]}}},
    "model": {"kind": "fault-tree", "top": "a"},
    "times": [1234, 8765],
}
METHODS = ["centroid", "signed-distance"]


@pytest.fixture(scope="module")
def compared():
    return fuzzyfw.load(STUDY).compare(defuzzifier=METHODS)


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        (0.54, 3, "0.540"),
        (0.99996, 2, "0.99996"),
        (12345.0, 2, "12000"),
        (123.0, 3, "123"),
        (-1.25e-7, 1, "-1e-07"),
        (1.0, 2, "1.0"),
    ],
)
def test_significant_digits(value, digits, text):
    assert to_digits(value, digits) == text


def test_a_pivot_has_a_column_for_each_method_and_keeps_the_times_whole(compared):
    table = compared.to_frame(pivot="defuzzifier", digits=2)
    assert list(table.columns) == ["output", "time", *METHODS]
    for method, run in zip(METHODS, compared.runs, strict=True):
        assert list(table[method]) == [float(f"{x.value:.2g}") for x in run.outputs]
    assert list(table["time"][:2]) == [1234, 8765]
    latex = compared.to_latex(pivot="defuzzifier", digits=2)
    assert f"& $8765$ & ${table['centroid'][1]:#.2g}$ &" in latex


def test_columns_choose_and_order(compared):
    assert list(compared.to_frame(columns=["upper", "output"]).columns) == ["upper", "output"]
    wide = compared.to_frame(pivot="time", columns=["lower", "upper"])
    assert list(wide.columns[2:4]) == ["time 1234: lower", "time 1234: upper"]


def test_digits_reach_the_intervals_at_full_precision():
    result = fuzzyfw.load(STUDY).run()
    assert "[{:#.9g},\\ {:#.9g}]".format(*result.output().support) in result.to_latex(digits=9)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"digits": 0}, "from 1 to 17"),
        ({"columns": ["vaule"]}, "value"),
        ({"pivot": "defuzzifier", "columns": ["output", "value"]}, "share one cell"),
    ],
)
def test_bad_options_are_refused(compared, options, words):
    with pytest.raises(fuzzyfw.InputError, match=words):
        compared.to_latex(**options)


def test_a_command_writes_latex_and_a_figure(cli, configs, tmp_path):
    study, table, figure = configs / "tank-revision-a.yaml", tmp_path / "t.tex", tmp_path / "f.pdf"
    assert cli("run", study, "--latex", table, "--digits", "2", "--figure", figure).status == 0
    assert "$0.0070$" in table.read_text()
    assert figure.read_bytes().startswith(b"%PDF")
    assert cli("run", study, "--figure", tmp_path / "f.yaml").status == 2


@pytest.mark.parametrize("side", ["at_most", "at_least"])
def test_digits_leave_the_limit_of_a_target_whole(side):
    result = fuzzyfw.load(STUDY | {"targets": [{"output": "probability", side: 0.0412}]}).run()
    column = side.replace("_", " ")
    assert set(result.to_frame("targets", digits=1)[column]) == {0.0412}
    assert "$0.0412$" in result.to_latex("targets", digits=1)
    assert "$0.0412$" in result.to_latex("targets", digits=1, columns=[column])


@pytest.mark.parametrize("compare", [False, True])
@pytest.mark.parametrize(
    ("digits", "birnbaum", "support"),
    [(2, "0.13", r"[0.012,\ 0.23]"), (7, "0.1250432", r"[0.01234567,\ 0.2345678]")],
)
def test_importance_is_rounded_once_to_the_digits_asked_for(compare, digits, birnbaum, support):
    # Under an AND gate, the Birnbaum importance of `a` is the probability of `b`.
    inputs = {"a": 0.5, "b": {"triangular": [0.01234567, 0.1250432, 0.2345678]}}
    study = fuzzyfw.load({"inputs": inputs, "model": {"kind": "fault-tree", "top": "and(a, b)"}})
    if compare:
        result = study.compare(defuzzifier=METHODS, importance=True)
    else:
        result = study.run(importance=True)
    latex = result.to_latex("importance", digits=digits)
    assert f"a & ${birnbaum}$ &" in latex
    assert f"a & ${support}$ &" in latex
