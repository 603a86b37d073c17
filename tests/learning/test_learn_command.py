"""`fuzzyfw learn`, its tables and its report."""

from pathlib import Path

import pytest
from pytest import approx

import fuzzyfw

LEARN = ("learn", "rows.csv", "--target", "risk", "--to", "out.yaml")


@pytest.fixture(autouse=True)
def rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lines = [f"P{x};{x},5;{2 * x + 1}" for x in range(12)]
    Path("rows.csv").write_text("\n".join(["tag;<b>wear $x$;Risk", *lines, "P12;;3"]))


def test_it_reads_a_european_table_and_reports_names_as_text(cli):
    status, out, err = cli(*LEARN, "--ignore", "tag", "--report", "out.html")
    assert status == 0
    assert "Learnt 1 rule for Risk from 12 rows" in out
    assert "a straight line" in out
    assert "1 of 13 rows are left out" in err
    assert fuzzyfw.load("out.yaml").infer({"<b>wear $x$": 3})["Risk"] == approx(6)
    page = Path("out.html").read_text("utf-8")
    assert page.count("<svg") == 2
    assert "<b>wear" not in page


def test_tuning_shows_the_terms_before_and_after(cli, configs):
    start = ("--start", configs / "pump-expert.yaml", "--report", "out.html")
    done = cli("learn", configs / "pump-records.csv", "--target", "rate", "--to", "t.yaml", *start)
    assert "[1, 4, 10]" in done.out
    assert "vibration, after" in Path("out.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ((), "rows.csv:2: tag: 'P0' is not a number"),
        (("--ignore", "tga"), "unknown column 'tga'"),
        (("--target", "rsk"), "Did you mean 'Risk'?"),
        (("--start", "out.yaml"), "this file is also being read"),
        (("--to", "rows.csv"), "does not tell which kind of file"),
        (("--ignore", "tag", "--report", "rows.csv"), "the report would overwrite"),
    ],
)
def test_bad_input_is_refused_and_the_table_is_kept(cli, more, message):
    before = Path("rows.csv").read_text()
    status, _, err = cli(*LEARN, *more)
    assert status == 2
    assert message in err
    assert Path("rows.csv").read_text() == before
