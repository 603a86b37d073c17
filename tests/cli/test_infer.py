import csv
import io
from pathlib import Path

import pytest

import fuzzyfw

CONFIGS = Path(__file__).parents[2] / "configs"
FMEA = CONFIGS / "fmea.yaml"
ROW = ["--input", "severity=7", "--input", "occurrence=4", "--input", "detection=6"]
RISK = repr(
    fuzzyfw.load(FMEA).infer({"severity": 7, "occurrence": 4, "detection": 6})["risk"].item()
)


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_one_row_in_full_precision_with_its_workings(cli):
    assert table(cli("infer", FMEA, *ROW).out)[0]["risk"] == RISK
    explained = cli("infer", FMEA, *ROW, "--explain").out
    assert "Grades" in explained
    assert "8 of 27 rules fire" in explained


def test_a_long_table_has_one_header_and_one_warning(cli, tmp_path):
    file = tmp_path / "rows.csv"
    file.write_text(
        "mode,detection,severity,occurrence\n=A1,6,7,\n" + "seal,6,7,4\n" * 120_000 + "x,,,\n"
    )
    done = cli("infer", FMEA, "--data", file)
    lines = done.out.splitlines()
    assert lines[:2] == ["mode,detection,severity,occurrence,risk", "'=A1,6,7,,"]
    assert lines[2:-1] == [f"seal,6,7,4,{RISK}"] * 120_000
    assert done.err.count("warning") == 1
    assert "2 of 120,002 rows" in done.err


def test_a_table_s_workings_are_columns(cli):
    row = table(cli("infer", FMEA, "--data", CONFIGS / "fmea-modes.csv", "--explain").out)[0]
    assert (row["detection is remote"], row["rule 14"]) == ("0.25", "0.25")


def test_a_table_of_words(cli, tmp_path):
    file, study = tmp_path / "words.csv", CONFIGS / "ram-availability.yaml"
    file.write_text("unit,controller,human\nvery H,H,L\nH,,L\n")
    answers = [row["availability"][:6] for row in table(cli("infer", study, "--data", file).out)]
    assert answers == ["0.4938", ""]
    file.write_text("unit,controller,human\nvery H,H,L\nH,HH,L\n")
    assert "words.csv:3: controller has no term 'HH'" in cli("infer", study, "--data", file).err


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        ([], "--input severity=..."),
        (ROW[:4], "'detection' has no value"),
        ([*ROW, "--input", "severty=1"], "Did you mean 'severity'"),
        ([*ROW, *ROW[:2]], "twice"),
        ([*ROW[:4], "--input", "detection=hihg"], "not a number"),
    ],
)
def test_a_faulty_command_is_refused(cli, arguments, said):
    done = cli("infer", FMEA, *arguments)
    assert (done.status, done.out) == (2, "")
    assert said in done.err


def test_columns_are_found_by_short_names_or_as_told(cli, tmp_path):
    file = tmp_path / "rows.csv"
    file.write_text("Sev.,O,Detection rating,Owner\n7,4,6,x\n")
    done = cli("infer", FMEA, "--data", file)
    assert table(done.out)[0]["risk"] == RISK
    assert "'Sev.' as severity" in done.err
    file.write_text("S,Sev,O,D\n1,7,4,6\n")
    assert "--column severity=HEADER" in cli("infer", FMEA, "--data", file).err
    assert (
        table(cli("infer", FMEA, "--data", file, "--column", "severity=sev").out)[0]["risk"] == RISK
    )


def test_words_and_fuzzy_numbers_are_answered_as_by_run(cli, tmp_path):
    file = tmp_path / "rows.csv"
    rows = ["7,4,6", '7,"(3, 4, 6)",6', "7,Often,6", "Minor,4,6", "minor,,6"]
    file.write_text("\n".join(["severity,occurrence,detection", *rows]))
    scale = ("--set", "scale={often: [3, 4, 6]}")
    found = table(cli("infer", FMEA, "--data", file, *scale).out)
    figures = [[float(x or "nan") for x in [*row.values()][3:]] for row in found]
    minor = {"inputs.severity": {"trapezoidal": [1, 1, 2, 5]}, "inputs.occurrence": 4}
    runs = [fuzzyfw.load(FMEA, settings=x).run().runs[0].output() for x in ({}, minor)]
    assert figures[0] == [float(RISK)] * 3
    assert figures[1] == figures[2] == pytest.approx([runs[0].value, *runs[0].support])
    assert figures[3] == pytest.approx([runs[1].value, *runs[1].support])
    assert found[4]["risk"] == ""
    assert "rows.csv:4: occurrence: 'Often' is not" in cli("infer", FMEA, "--data", file).err


def test_an_fmea_model_takes_a_row_for_each_mode():
    modes = {"leak": {"severity": 1, "occurrence": 1, "detection": 1}}
    study = fuzzyfw.load({"scale": {"H": [6, 7, 8]}, "model": {"kind": "fmea", "modes": modes}})
    found = study.infer({"severity": [3, "H"], "occurrence": 4, "detection": 2})
    assert [y for x in found.values() for y in x] == pytest.approx([24, 56, 24, 48, 24, 64])
