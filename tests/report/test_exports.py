"""Every export holds the same figures, for every shape of result. All figures are made up."""

import csv
import io
import math
from dataclasses import replace

import pytest
from openpyxl import load_workbook
from pytest import approx

import fuzzyfw
from fuzzyfw.results.background import Background

TREE = {
    "inputs": {"a": {"triangular": [0.1, 0.2, 0.3]}, "b": {"failures": 2, "trials": 90}},
    "model": {"kind": "fault-tree", "top": "or(a, b)"},
}
SHAPES = {
    "tree": lambda _: fuzzyfw.load(TREE).run(importance=True, cut_sets=3),
    "times": lambda configs: fuzzyfw.load(configs / "lifetimes.yaml").run(),
    "ranking": lambda configs: fuzzyfw.load(configs / "fmea-ranking.yaml").run(),
    "vague": lambda configs: fuzzyfw.load(configs / "chavan-grinding.yaml").run(),
    "rules": lambda configs: fuzzyfw.load(configs / "fmea.yaml").run(),
    "comparison": lambda _: fuzzyfw.load(TREE).compare(confidence=[0.8, 0.9], importance=True),
    "calibration": lambda _: fuzzyfw.load(TREE).calibrate(trials=20),
}


def sheet_rows(path, name):
    headings, *rows = load_workbook(path)[name].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


@pytest.mark.parametrize("shape", SHAPES)
def test_the_exports_agree_with_the_json(shape, configs, tmp_path):
    result = SHAPES[shape](configs)
    outputs = [output for run in result.to_dict()["runs"] for output in run["outputs"]]
    expected = [
        [x["value"], x["crisp"], x["cuts"]["lower"][0], x["cuts"]["upper"][0]] for x in outputs
    ]
    result.to_xlsx(tmp_path / "out.xlsx")
    for rows in (
        csv.DictReader(io.StringIO(result.to_csv())),
        result.to_frame().to_dict("records"),
        sheet_rows(tmp_path / "out.xlsx", "Results"),
    ):
        found = [[float(row[key]) for key in ("value", "crisp", "lower", "upper")] for row in rows]
        assert found == [approx(row, rel=1e-12) for row in expected]


@pytest.mark.parametrize("shape", ["tree", "rules", "comparison"])
def test_a_record_is_shown_without_its_study(shape, configs, tmp_path):
    live = SHAPES[shape](configs)
    stored = fuzzyfw.Result(replace(live._record, background=Background()))
    for export in (
        repr,
        lambda x: x.to_dict()["runs"],
        fuzzyfw.Result.to_csv,
        fuzzyfw.Result.to_latex,
    ):
        assert export(stored) == export(live)
    stored.to_xlsx(tmp_path / "out.xlsx")
    assert sheet_rows(tmp_path / "out.xlsx", "Results")
    page = stored.to_html()
    assert f"{live.runs[0].output().value:.6g}" in page
    assert "study.yaml" not in page
    assert ("What contributes most" in page) == (shape == "tree")


def test_every_export_has_the_fuzzy_importance_measures(tmp_path):
    result = SHAPES["tree"](None)
    first = result.runs[0].importance[0]
    result.to_xlsx(tmp_path / "out.xlsx")
    row = sheet_rows(tmp_path / "out.xlsx", "Importance")[0]
    assert [row["fim"], row["fuim"]] == approx([first.fim, first.fuim])
    for text in (repr(result), result.to_html(), result.to_latex("importance")):
        assert f"{first.fim:.4g}" in text
        assert f"{first.fuim:.4g}" in text


def test_cut_sets_alone_go_into_every_export(tmp_path):
    model = {"kind": "fault-tree", "top": "or(a, and(b, c))", "events": ["a", "b", "c"]}
    result = fuzzyfw.load({"model": model}).run(cut_sets=5)
    result.to_xlsx(tmp_path / "out.xlsx")
    assert sheet_rows(tmp_path / "out.xlsx", "Cut sets")[1]["events"] == "b, c"
    texts = [repr(result), result.to_html(), result.to_latex(), result.to_latex("cut_sets")]
    assert all("b, c" in text for text in [*texts, result.to_csv(), result.to_csv("cut_sets")])
    with pytest.raises(fuzzyfw.InputError, match="only cut sets"):
        result.plot()


def test_of_alone_leads_with_that_output(configs):
    study = fuzzyfw.load(configs / "lifetimes.yaml")
    result = study.run(of="mttf")
    assert result.to_dict()["runs"][0]["of"] == "mttf"
    assert repr(result).splitlines()[2].startswith("The mean time to failure")
    assert 'class="headline">The mean time to failure' in result.to_html()
    with pytest.raises(fuzzyfw.InputError, match="unknown output 'mtf'"):
        study.run(of="mtf")


@pytest.mark.parametrize("kind", ["fault-tree", "blocks"])
def test_an_average_leads_with_its_sil_band(kind):
    """The last instant, at 0.0139, is in the band of SIL 1, and the average in that of SIL 2."""
    rate = {"triangular": [1e-7, 1.6e-6, 3e-6]}
    model = {"kind": kind, "top": "a", "average": True}
    result = fuzzyfw.load({"inputs": {"a": {"rate": rate}}, "model": model, "times": [8760]}).run()
    exposure = 1.6e-6 * 8760
    mean = -math.expm1(-exposure) / exposure
    assert result.output().crisp == approx(mean if kind == "blocks" else 1 - mean)
    for text in (" ".join(repr(result).split()), result.to_html()):
        assert "from time 0 to 8760 is about" in text
        assert "is in the band of SIL 2." in text
        assert "in the band of SIL 3 at best, and in the band of SIL 1 at worst" in text


@pytest.mark.parametrize(
    ("kind", "points", "words"),
    [
        ("fault-tree", [4e-4, 9.98e-4, 2e-3], "0.000998 is in the band of SIL 3"),
        ("fault-tree", [4e-4, 5e-4, 9.98e-4], "between 0.0004 and 0.000998"),
        ("blocks", [0.998, 0.999002, 0.9996], "1 − 0.999002 is in the band of SIL 3"),
    ],
)
def test_an_average_is_not_rounded_into_another_sil_band(kind, points, words):
    inputs = {"a": {"triangular": points}, "b": {"rate": 0}}
    model = {"kind": kind, "top": "series(a, b)" if kind == "blocks" else "or(a, b)"}
    study = fuzzyfw.load({"inputs": inputs, "model": model | {"average": True}, "times": [10]})
    assert words in " ".join(repr(study.run()).split())


@pytest.mark.parametrize("of", ["average", "probability"])
def test_tables_of_importance_and_cut_sets_name_their_output(of):
    model = {"kind": "fault-tree", "top": "a", "average": True}
    study = fuzzyfw.load({"inputs": {"a": {"rate": 0.01}}, "model": model, "times": [10]})
    result = study.run(importance=True, cut_sets=1, of=of)
    for table in ("importance", "cut_sets"):
        assert list(result.to_frame(table)["of"]) == [of]


def test_the_reading_of_a_table_is_shown_and_is_no_warning(tmp_path):
    result = fuzzyfw.Result(replace(SHAPES["tree"](None)._record, reading=["'<λ>' is the rate."]))
    reading = result.to_dict()["reading"]
    assert reading == ["'<λ>' is the rate."]
    assert not set(reading) & set(result.warnings)
    assert all("How the tables were read" in text for text in (repr(result), result.to_html()))
    result.to_xlsx(tmp_path / "out.xlsx")
    assert [[*row.values()] for row in sheet_rows(tmp_path / "out.xlsx", "Reading")] == [
        [line] for line in reading
    ]
