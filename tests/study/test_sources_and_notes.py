"""Sources, notes, assumptions and embedded studies. All figures are made up."""

import pytest

import fuzzyfw
from fuzzyfw.cli import main

STUDY = """
document: {id: HZ-1, revision: 1.10, number: "007", authors: [A, B]}
assumptions: [All rates are per year., "[draft] 5%"]
times: [100]
inputs:
  a: {failures: 2, trials: 400, source: "Log, 2024", note: 5%}
  b: {rate: {value: 1e-4, source: Handbook}, repair_time: 8, source: Vendor, note: "=1+1"}
  c: {opinions: [low, medium], source: Workshop}
  d: {value: 0.1, source: 2024, note: Superseded figures were not used.}
model: {kind: fault-tree, top: "or(a, b, c, d)"}
"""
EXPECTED = {
    "a": ("Log, 2024", "5%"),
    "b.rate": ("Handbook", "=1+1"),
    "b.repair_time": ("Vendor", "=1+1"),
    "c": ("Workshop", ""),
    "d": ("2024", "Superseded figures were not used."),
}


def annotations(result):
    return {x.name: (x.source, x.note) for x in result.runs[0].inputs}


def from_table(tmp_path, text, **options):
    (tmp_path / "parts.csv").write_text(text)
    data = {"file": str(tmp_path / "parts.csv"), **options}
    return fuzzyfw.load({"data": data, "model": {"kind": "fault-tree", "top": "a"}}).run()


@pytest.mark.parametrize("suffix", [".yaml", ".toml", ".json", ".xlsx"])
def test_they_survive_convert(tmp_path, suffix):
    (tmp_path / "a.yaml").write_text(STUDY)
    assert main(["convert", str(tmp_path / "a.yaml"), str(tmp_path / f"b{suffix}")]) == 0
    study = fuzzyfw.load(tmp_path / f"b{suffix}")
    data = study._analysis.definition.document.data
    assert annotations(study.run()) == EXPECTED
    assert data["assumptions"] == ["All rates are per year.", "[draft] 5%"]
    assert data["document"] == {
        "id": "HZ-1",
        "revision": "1.10",
        "number": "007",
        "authors": ["A", "B"],
    }


def test_a_model_format_says_that_it_drops_them(tmp_path, capsys):
    (tmp_path / "a.yaml").write_text(STUDY)
    assert main(["convert", str(tmp_path / "a.yaml"), str(tmp_path / "b.xml")]) == 0
    assert "does not hold the sources" in capsys.readouterr().err


def test_notes_are_read_but_remarks_get_a_warning(tmp_path):
    table = "Event,Probability,Data source,{}\na,0.1,Log,Checked twice\n"
    read = from_table(tmp_path, table.format("Notes"))
    assert annotations(read) == {"a": ("Log", "Checked twice")}
    assert not read.warnings
    remarked = from_table(tmp_path, table.format("Remarks"))
    assert annotations(remarked) == {"a": ("Log", "")}
    assert "free text was not interpreted" in remarked.warnings[0]
    chosen = from_table(tmp_path, table.format("Remarks"), columns={"Remarks": "note"})
    assert annotations(chosen) == annotations(read)
    assert not chosen.warnings


def test_a_note_that_withdraws_its_row_still_gets_a_warning(tmp_path):
    result = from_table(tmp_path, "Event,Probability,Note\na,0.1,Superseded\n")
    assert "may bear on the answer" in result.warnings[0]


def test_the_rows_of_one_input_join_their_sources(tmp_path):
    table = "Event,Observation,Source\na,0.1,Rig 1\na,0.12,Rig 2\na,0.11,Rig 1\n"
    assert annotations(from_table(tmp_path, table)) == {"a": ("Rig 1; Rig 2", "")}


def test_an_embedded_study_stands_in_for_its_file():
    def tree(top, **inputs):
        return {"inputs": inputs, "model": {"kind": "fault-tree", "top": top}}

    studies = {
        "sub/inner.yaml": tree("and(x, y)", x=0.5, y={"study": "../deep.yaml"}),
        "deep.yaml": tree("z", z=0.2),
    }
    outer = tree("a", a={"study": "sub/inner.yaml"}) | {"studies": studies}
    assert fuzzyfw.load(outer).run().output().crisp == pytest.approx(0.1)
