import hashlib
import html
import json
import re
import shlex
import shutil
from pathlib import Path

import pytest

import fuzzyfw
from fuzzyfw.plugin import Inference, Table
from fuzzyfw.report.html.grids import laid_out
from tests.report.studies import HOSTILE, degrading, hostile, rules_with_a_gap

STUDIES = ("chained", "fmea", "lata", "markov-repair", "opinions", "ram-mttf", "spreadsheet")


def text_of(page):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def copied_study(page):
    return html.unescape(re.findall(r"<pre>(.*?)</pre>", page, re.DOTALL)[-1])


def answers(printed):
    return [run["outputs"] for run in json.loads(printed)["runs"]]


@pytest.fixture
def folder(configs, tmp_path, monkeypatch):
    shutil.copytree(configs, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize(
    "command",
    [
        *(f"run {study}.yaml" for study in STUDIES),
        "run plant.xml --spread 0.2 --importance --cut-sets 3",
        "compare mohana-series.yaml --vary confidence=0.5,0.9 --vary shape=vague,gaussian",
        "calibrate mohana-series.yaml --trials 40 --seed 7",
    ],
)
def test_the_page_gives_the_results_and_a_study_that_repeats_them(command, folder, cli):
    status, printed, _ = cli(*command.split(), "--json", "--report", "out.html")
    page = Path("out.html").read_text(encoding="utf-8")
    assert status == 0
    assert f"fuzzyfw {command} --json --report out.html" in text_of(page)
    assert "cannot be drawn" not in page
    for output in answers(printed)[0][-1:] if "calibrate" not in command else ():
        assert f'data-key="{output["value"]!r}"' in page
    study = copied_study(page)
    Path("study.yaml").write_text(study, encoding="utf-8")
    again = shlex.split(study.partition("\n")[0].partition(": fuzzyfw ")[2])
    assert answers(cli(*again, "--json").out) == answers(printed)


def test_choices_made_in_python_are_written_into_the_study(folder):
    result = fuzzyfw.load("mohana-series.yaml").run(shape="gaussian", confidence=0.5)
    result.to_html("out.html")
    Path("study.yaml").write_text(copied_study(Path("out.html").read_text("utf-8")), "utf-8")
    assert fuzzyfw.load("study.yaml").run().to_dict()["runs"] == result.to_dict()["runs"]


def test_the_terminal_and_the_page_agree(folder, cli):
    grid = [
        "shape=triangular,pentagon,vague,gaussian",
        "evaluator=exact,weakest-t-norm",
        "defuzzifier=centroid,bisector",
    ]
    flags = [f"--vary={axis}" for axis in grid]
    printed = cli("compare", "mohana-grinding.yaml", *flags, "--report", "out.html").out
    page = text_of(Path("out.html").read_text(encoding="utf-8"))
    figures = re.findall(r"\d\.\d+(?:e-\d+)?|\d+%", printed)
    assert len(figures) > 48
    assert [figure for figure in figures if figure not in page] == []
    for told in ("student-t estimator", "weakest-t-norm evaluator", "Formula", "Assumes", "Source"):
        assert told in page


def test_skipped_combinations_and_warnings_are_told(folder):
    result = fuzzyfw.load("mohana-grinding.yaml").compare(evaluator=["rare-event", "markov"])
    result.to_html("out.html")
    page = text_of(Path("out.html").read_text(encoding="utf-8"))
    assert re.search("Skipped which why evaluator markov .*does not apply", page)
    assert result.warnings[0] in page


@pytest.mark.parametrize(
    ("study", "fed_by"),
    [("spreadsheet", "spreadsheet.csv"), ("plant", "plant.xml"), ("chained", "wear-rate.yaml")],
)
def test_every_file_is_named_with_its_digest(study, fed_by, folder):
    fuzzyfw.load(f"{study}.yaml").run().to_html("out.html")
    digest = hashlib.sha256(Path(fed_by).read_bytes()).hexdigest()
    assert f"{fed_by} {digest}" in text_of(Path("out.html").read_text(encoding="utf-8"))


@pytest.mark.parametrize(
    ("target", "cause"),
    [
        ("nowhere/out.html", "Make its folder first"),
        (".", "cannot write the file"),
        ("spreadsheet.yaml", "the study's own files"),
        ("spreadsheet.csv", "the study's own files"),
        ("link.html", "the study's own files"),
        ("plant.xml", "a file that is not HTML"),
    ],
)
def test_a_bad_path_costs_neither_the_result_nor_a_file(target, cause, folder, cli):
    Path("link.html").hardlink_to("spreadsheet.yaml")
    before = {file: file.read_bytes() for file in folder.iterdir()}
    status, printed, complaint = cli("run", "spreadsheet.yaml", "--report", target)
    assert (status, "reliability" in printed) == (2, True)
    assert cause in complaint
    assert {file: file.read_bytes() for file in folder.iterdir()} == before


def test_an_earlier_report_is_replaced_whatever_its_name(tmp_path):
    for title in ("first", "second"):
        fuzzyfw.load(rules_with_a_gap(7) | {"title": title}).run().to_html(tmp_path / "report")
    assert "<title>second</title>" in (tmp_path / "report").read_text(encoding="utf-8")


def test_a_plugin_that_fails_on_the_surface_costs_only_that_plot(tmp_path):
    class Timid(Inference):
        """Refuses large values."""

        name = "timid"

        def prepare(self, system, defuzzifier):
            return system.concluding(lambda x, _: {"y": x["a"] if x["a"].max() < 5 else 1 / 0})

    fuzzyfw.load(rules_with_a_gap(1), plugins=[Timid]).run(inference="timid").to_html(
        tmp_path / "o"
    )
    page = text_of((tmp_path / "o").read_text(encoding="utf-8"))
    assert "the plot 'surfaces' cannot be drawn: the inference 'timid'" in page
    assert "Refuses large values." in page


@pytest.mark.parametrize(
    "study", [degrading(0), degrading({"triangular": [0, 1, 2]}), rules_with_a_gap(7)]
)
@pytest.mark.filterwarnings("error")
def test_comparisons_of_infinite_and_missing_results(study, tmp_path):
    fuzzyfw.load(study).compare(defuzzifier=["centroid", "mean-of-maxima"]).to_html(tmp_path / "o")
    page = text_of((tmp_path / "o").read_text(encoding="utf-8"))
    assert "to ∞" in page or "no answer" in page
    assert " nan " not in page


def test_a_notebook_gets_no_script_and_no_loose_style():
    study = fuzzyfw.load(hostile())
    for shown in (study.run(importance=True)._repr_html_(), study.compare()._repr_html_()):
        assert "<svg" in shown
        assert not re.search("<script|<img", shown)
        assert all(name in text_of(shown) for name in HOSTILE)
        (style,) = re.findall("<style>(.*?)</style>", shown, re.DOTALL)
        assert all(line.startswith(".fuzzyfw") for line in style.split("\n") if "{" in line)


def test_a_wide_table_is_split_and_loses_nothing():
    columns = [f"c{index}" for index in range(30)]
    grids = list(laid_out(Table("wide", columns, [[1 / (7 + index) for index in range(30)]])))
    assert len(grids) > 2
    assert [column.heading for grid in grids for column in grid.columns[1:]] == columns[1:]
    assert {grid.columns[0].heading for grid in grids} == {"c0"}


def test_a_table_that_is_cut_short_says_so():
    (grid,) = laid_out(Table("long", ["n"], [[n] for n in range(6000)]))
    assert len(grid.rows) < 6000
    assert "6,000 rows" in grid.note
