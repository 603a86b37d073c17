"""Combinations of methods, scored against observations."""

import csv
import io
import json

import numpy as np
import pytest

import fuzzyfw

TERMS = {"lo": {"triangular": [0, 0, 6]}, "hi": {"triangular": [2, 10, 10]}}
RULES = ["if a is lo and b is lo then y is lo and z is hi", "if a is hi or b is hi then y is hi"]
VARIABLES = {name: {"range": [0, 10], "terms": TERMS} for name in "abyz"}
STUDY = {"model": {"kind": "rules", "variables": VARIABLES, "rules": RULES}}
INPUTS = dict(zip("ab", np.random.default_rng(0).uniform(0, 10, (2, 30)), strict=True))
TWO = {"defuzzifier": ["centroid", "bisector"]}


def errors(result):
    return [run["errors"] for run in json.loads(result.to_json())["runs"]]


@pytest.mark.filterwarnings("ignore:.*no rule fires for z")
def test_the_methods_that_made_the_observations_rank_first():
    made_by = {"name": "mamdani", "conjunction": "product", "disjunction": "bounded-sum"}
    made_by |= {"aggregation": "sum", "implication": "product"}
    study = fuzzyfw.load(STUDY)
    observed = study.infer(INPUTS, inference=made_by, defuzzifier="bisector")["y"]
    result = study.compare(observations=INPUTS | {"y": observed})
    [best] = [x for x, [y] in zip(result.runs, errors(result), strict=True) if y["rank"] == 1]
    assert (best.methods["inference"], best.methods["defuzzifier"]["name"]) == (made_by, "bisector")


def test_gaps_and_unanswered_rows_are_counted_apart():
    rows = {"a": [0, 0, np.nan, 9, 0], "b": [0, 0, 1, 9, 0], "z": [9, 6, 1, 1, None]}
    result = fuzzyfw.load(STUDY).compare(observations=rows, defuzzifier=["centroid"])
    misses = np.array([9, 6]) - 22 / 3
    expected = {"rmse": np.sqrt(np.mean(misses**2)), "mae": np.abs(misses).mean(), "rank": 1}
    assert errors(result) == [[pytest.approx({"name": "z", "rows": 3, "unanswered": 1} | expected)]]
    assert "1 of 5 observations lack an input, and are left out" in result.warnings
    assert "1 of 4 observations lack z, and are left out for it" in result.warnings


def test_an_unanswered_row_keeps_its_number_when_earlier_rows_are_left_out():
    rows = {"a": [np.nan, np.nan, 0, 9], "b": [0, 0, 0, 9], "z": [1, 1, 1, 1]}
    result = fuzzyfw.load(STUDY).compare(observations=rows, defuzzifier=["centroid"])
    assert any("no rule fires for z (first in row 4)" in x for x in result.warnings)


def test_no_combination_wins_by_leaving_hard_rows_unanswered():
    rows = {"a": [0, 4], "b": [0, 4], "z": [22 / 3, 0]}
    vary = {"inference.conjunction": ["bounded-difference", "min"]}
    [shirker], [worker] = errors(fuzzyfw.load(STUDY).compare(observations=rows, **vary))
    assert shirker["rmse"] < worker["rmse"]
    assert (shirker["unanswered"], shirker["rank"], worker["rank"]) == (1, 2, 1)


@pytest.mark.parametrize("inputs", [{}, {"inputs": {"a": 1, "b": 2}}])
def test_every_export_has_the_errors(inputs, cli, tmp_path):
    import openpyxl

    study, seen = tmp_path / "study.json", tmp_path / "seen.csv"
    study.write_text(json.dumps(STUDY | inputs))
    seen.write_text("a;B;Measured\n0;0;3,2345\n")
    arguments = [
        "--observations",
        seen,
        "--column",
        "y=Measured",
        "--vary",
        "defuzzifier=centroid,bisector",
    ]
    files = [tmp_path / name for name in ("r.html", "r.xlsx", "r.tex", "r.json")]
    done = cli(
        "compare", study, *arguments, "--report", files[0], "--xlsx", files[1], "--latex", files[2]
    )
    for text in (done.out, files[0].read_text("utf-8"), files[2].read_text("utf-8")):
        assert "1.2345" in text  # the centroid of `lo` is 2
    cells = [x for sheet in openpyxl.load_workbook(files[1]) for row in sheet.values for x in row]
    assert pytest.approx(1.2345) in cells
    first = next(csv.DictReader(io.StringIO(cli("compare", study, *arguments, "--csv").out)))
    assert float(first["rmse"]) == pytest.approx(1.2345)
    files[3].write_text(cli("compare", study, *arguments, "--json").out)
    assert "1.2345" in cli("show", files[3]).out
    assert cli("verify", files[3]).status == 0
    seen.write_text("a;B;Measured\n0;0;4\n")
    assert cli("verify", files[3]).status != 0


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ({"a": [1], "b": [1]}, "no column for an output"),
        ({"a": [1], "y": [1]}, "'b' has no value"),
        ({"a": [1], "b": [1], "y": ["bad"]}, "not all numbers"),
        ({"a": [1], "b": [1], "y": [1, 2]}, "one value for each row"),
        ({"a": [1], "b": [None], "y": [1]}, "no complete observation"),
    ],
)
def test_unusable_observations_are_refused(rows, said):
    with pytest.raises(fuzzyfw.InputError, match=said):
        fuzzyfw.load(STUDY).compare(observations=rows, **TWO)


def test_infer_keeps_an_observed_column_apart(cli, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(STUDY))
    (tmp_path / "rows.csv").write_text("a,b,y,observed y\n0,0,7,8\n")
    done = cli("infer", tmp_path / "study.json", "--data", tmp_path / "rows.csv")
    [row] = csv.DictReader(io.StringIO(done.out))
    assert (row["observed observed y"], row["observed y"]) == ("7", "8")
    assert float(row["y"]) == pytest.approx(2)


@pytest.mark.parametrize("title", ["y", "observed y", "Observed_Y (mm)"])
def test_a_table_that_infer_printed_is_scored_on_its_observations(title, cli, tmp_path):
    study, rows = tmp_path / "study.json", tmp_path / "rows.csv"
    study.write_text(json.dumps(STUDY))
    rows.write_text(f"a,b,{title}\n0,0,7\n")
    rows.write_text(cli("infer", study, "--data", rows).out)
    [row] = csv.DictReader(io.StringIO(rows.read_text()))
    for source in (rows, {name: [float(cell)] for name, cell in row.items()}):
        result = fuzzyfw.load(STUDY).compare(observations=source, defuzzifier=["centroid"])
        assert errors(result)[0][0]["rmse"] == pytest.approx(5)  # the centroid of `lo` is 2
        assert any("the observed y is read from the column" in x for x in result.warnings)


def test_a_second_column_for_an_output_is_named(tmp_path):
    (tmp_path / "rows.csv").write_text("a,b,Y (mm),y\n0,0,7,2\n")
    result = fuzzyfw.load(STUDY).compare(observations=tmp_path / "rows.csv", **TWO)
    assert any("from the column 'y', and not from 'Y (mm)'" in x for x in result.warnings)


def test_varying_an_option_of_a_norm_by_its_path_says_how_to_write_it():
    with pytest.raises(fuzzyfw.InputError, match="name: NAME, power: A"):
        fuzzyfw.load(STUDY).compare(
            observations=INPUTS | {"y": INPUTS["a"]}, **{"inference.conjunction.power": [1, 2]}
        )


def warnings_of(table):
    return " ".join(fuzzyfw.load(STUDY).compare(observations=table, **TWO).warnings)


@pytest.mark.parametrize("title", ["actual y", "Y_measured (mm)", "trueY"])
def test_a_column_with_the_outputs_name_among_its_words_is_named(title):
    said = warnings_of(INPUTS | {"y": INPUTS["a"], title: INPUTS["b"], "day": INPUTS["b"]})
    assert f"and not from '{title}'. " in said


def test_the_mark_may_follow_the_name():
    table = {"a": [0], "b": [0], "y": [2], "Y (observed)": [7]}
    result = fuzzyfw.load(STUDY).compare(observations=table, defuzzifier=["centroid"])
    assert errors(result)[0][0]["rmse"] == pytest.approx(5)


def test_a_code_for_a_missing_observation_is_named():
    assert "-999 in y" in warnings_of(INPUTS | {"y": np.r_[-999, -999, np.nan, INPUTS["a"][3:]]})


@pytest.mark.parametrize("summary", [np.sum, np.mean])
def test_a_summary_row_is_named(summary):
    table = INPUTS | {"y": INPUTS["a"]}
    assert "the last row" not in warnings_of(table)
    assert "the last row" in warnings_of(
        {x: np.r_[c, summary(c).round(2)] for x, c in table.items()}
    )


def test_learning_from_a_table_that_infer_printed(cli, tmp_path):
    study, rows, learnt = tmp_path / "study.json", tmp_path / "rows.csv", tmp_path / "learnt.yaml"
    variables = {name: VARIABLES[name] for name in "ay"}
    rules = ["if a is lo then y is lo", "if a is hi then y is hi"]
    study.write_text(
        json.dumps({"model": {"kind": "rules", "variables": variables, "rules": rules}})
    )
    rows.write_text("a,y\n" + "".join(f"{a},{a / 2 + 3}\n" for a in range(11)))
    tune = ("learn", rows, "--target", "y", "--start", study, "--to", learnt)
    from_observations = cli(*tune).out
    rows.write_text(cli("infer", study, "--data", rows).out)
    learnt.unlink()
    tuned = cli(*tune)
    assert tuned.out == from_observations
    assert "read from the column 'observed y'" in tuned.err
    for target in ("y", "observed y"):
        learnt.unlink()
        assert "named like the target" in cli("learn", rows, "--target", target, "--to", learnt).err


@pytest.mark.parametrize(
    ("above", "below", "named"),
    [
        ([np.mean], [], "the first row equals"),
        ([], [np.mean, np.max], "row 31 equals"),
        ([], [np.median], "the last row equals the median"),
        ([np.median], [], "the first row equals the median"),
        ([], [np.std], "the last row equals the standard deviation"),
        ([], [lambda x: x.std(ddof=1)], "the last row equals the standard deviation"),
        ([], [np.min, np.max, np.mean], "the last row equals"),
        ([np.min, np.sum], [], "row 2 equals"),
    ],
)
def test_a_summary_is_named_at_either_end_and_among_others(above, below, named):
    table = INPUTS | {"y": INPUTS["a"]}
    assert "the sum or the mean" not in warnings_of(table)
    summed = {x: np.r_[[f(c) for f in above], c, [f(c) for f in below]] for x, c in table.items()}
    assert named in warnings_of(summed)


def test_a_middling_row_of_ratings_is_not_taken_for_the_median():
    ratings = [1, 2, 2, 2, 4, 4, 2]
    assert "summary" not in warnings_of(dict.fromkeys("aby", ratings))


@pytest.mark.filterwarnings("ignore:.*no rule fires for z")
def test_answers_given_as_observations_are_named():
    answers = fuzzyfw.load(STUDY).infer(INPUTS)["y"]
    assert "equals the model's answer" in warnings_of(INPUTS | {"y": answers})
    assert "equals the model's answer" not in warnings_of(INPUTS | {"y": answers + 0.01})


@pytest.mark.parametrize(("factor", "warned"), [(0.01, True), (1, False), (1000, True)])
def test_observations_in_another_unit_are_named(factor, warned):
    assert ("same unit" in warnings_of(INPUTS | {"y": (1 + INPUTS["a"]) * factor})) == warned


def test_learning_names_the_workings_that_infer_printed(cli, tmp_path):
    study, rows, learnt = tmp_path / "study.json", tmp_path / "rows.csv", tmp_path / "learnt.yaml"
    study.write_text(json.dumps(STUDY))
    rows.write_text("a,b,seen\n" + "".join(f"{a / 3},{a % 7},{a % 5}\n" for a in range(30)))
    rows.write_text(cli("infer", study, "--data", rows, "--explain").out)
    said = cli("learn", rows, "--target", "seen", "--ignore", "z", "--rules", "1", "--to", learnt)
    assert "the inputs include 'a is lo'" in said.err


@pytest.mark.parametrize("label", ["Max", "Upper quartile", "Subtotal:", "Std dev", "Maxwell"])
def test_a_row_that_is_labelled_as_a_summary_is_named_wherever_it_stands(cli, tmp_path, label):
    study, table = tmp_path / "study.json", tmp_path / "rows.csv"
    study.write_text(json.dumps(STUDY))
    rows = [f"{label if a == 12 else f'unit {a}'},{a / 3},{a % 7},{a % 5}" for a in range(30)]
    table.write_text("\n".join(["unit,a,b,y", *rows]))
    scored = cli("compare", study, "--observations", table, "--vary", "defuzzifier=centroid")
    options = ("--ignore", "unit", "--rules", "1", "--to", tmp_path / "learnt.yaml")
    for outcome in scored, cli("learn", table, "--target", "y", *options):
        assert outcome.status == 0
        assert ("in line 14" in " ".join(outcome.err.split())) == (label != "Maxwell")
